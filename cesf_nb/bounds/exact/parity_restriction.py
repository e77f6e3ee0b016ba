"""Restrict a diagram to the trees in which one path has a given parity, by an inside-outside algorithm.

For the ends (a, b, c, d) of a conflict, a colour's parity counts the crossings of its own path with the rays of the
other two ends. Each state s is split into the *half states* 2s and 2s + 1, by the parity of that count so far. One pass
over the arcs finds the shortest way to make each half state (`inside`), and a second the shortest way to complete it to
a whole tree (`outside`). A third copies the arcs that a short enough tree can use.
"""

import math

from cesf_nb.bounds.exact.exact_workspace import (
    EMPTY_STATE,
    GOAL_STATE,
    TRIMMING_RULE,
    ExactWorkspace,
    PathEnds,
    color_mask,
    pair_parity,
)
from cesf_nb.geometry.records import Record
from cesf_nb.jit import borrow, inner, kernel

_TRIMMING_TOLERANCE = 1e-11  # so that rounding drops no arc of a tree that is shorter than the limit
_ANY_FINITE_LENGTH = 1e300  # the limit without trimming, which drops only the arcs that no tree uses

_PARITY_PAIRS = 4  # An arc has a copy for each pair of parities of its parts: left + 2 * right.
_MAX_STATES_PER_ARC = 3 * _PARITY_PAIRS

_ARC_SCAN_WORK = 2
_ARC_RELAX_WORK = 6
_ARC_READ_WORK = 8
_ARC_WRITE_WORK = 10


@inner
def _parity_change(arc: Record, ends: PathEnds) -> int:
    """1 if an arc changes the parity, and otherwise 0.

    A part's stem does so if the path runs along it, which means that the part has just one of the path's ends, and if
    it crosses just one of the two rays. The test is the same for both colours of a conflict.
    """
    a, b, c, d = ends
    by_left = pair_parity(arc["left_marks"], a, b) & pair_parity(arc["left_marks"], c, d)
    by_right = pair_parity(arc["right_marks"], a, b) & pair_parity(arc["right_marks"], c, d)
    return by_left ^ by_right


@inner
def _may_form_cycle(a: Record, b: Record, terminals: int) -> bool:
    """Whether two arcs only move the same subset from place to place, so that either may need the other."""
    is_same_subset = ((a["left_marks"] ^ b["left_marks"]) & terminals) == 0
    return a["right"] == EMPTY_STATE and b["right"] == EMPTY_STATE and is_same_subset


@inner
def _relax_inside(space: ExactWorkspace, index: int, ends: PathEnds) -> bool:
    """Lower the inside lengths of an arc's head, and say whether any fell. `choices` notes the best copy of an arc."""
    arc = space.arcs[index]
    inside = space.inside
    head = 2 * arc["head"] + _parity_change(arc, ends)
    left = 2 * arc["left"]
    right = 2 * arc["right"]

    has_changed = False
    for parity in range(2):  # of both parts together
        with_even_right = inside[left + parity] + inside[right]
        with_odd_right = inside[left + 1 - parity] + inside[right + 1]
        length = min(with_even_right, with_odd_right) + arc["length"]
        if length < inside[head ^ parity]:
            inside[head ^ parity] = length
            parity_pair = parity if with_even_right <= with_odd_right else (1 - parity) + 2
            space.choices[head ^ parity] = _PARITY_PAIRS * index + parity_pair
            has_changed = True
    return has_changed


@inner
def _relax_outside(space: ExactWorkspace, index: int, ends: PathEnds) -> bool:
    """Lower the outside lengths of an arc's parts, and say whether any of the left part fell."""
    arc = space.arcs[index]
    inside = space.inside
    outside = space.outside
    head = 2 * arc["head"] + _parity_change(arc, ends)
    left = 2 * arc["left"]
    right = 2 * arc["right"]

    has_changed = False
    for parity in range(2):  # of the part that is updated
        with_even_other = outside[head ^ parity] + arc["length"]
        with_odd_other = outside[head ^ parity ^ 1] + arc["length"]

        outside_left = min(with_even_other + inside[right], with_odd_other + inside[right + 1])
        has_changed |= outside_left < outside[left + parity]
        outside[left + parity] = min(outside[left + parity], outside_left)

        outside_right = min(with_even_other + inside[left], with_odd_other + inside[left + 1])
        outside[right + parity] = min(outside[right + parity], outside_right)
    return has_changed


@inner
def _relax_arcs(
    space: ExactWorkspace, start: int, stop: int, step: int, ends: PathEnds, terminals: int, limit: float
) -> None:
    """Relax the arcs in `range(start, stop, step)`: forwards for the inside lengths, or backwards for the outside ones.

    A block of arcs that may form cycles is repeated until nothing changes, as in the Bellman-Ford algorithm.
    """
    work = 0
    while start != stop:
        i = start
        has_changed = False
        while i == start or (i != stop and _may_form_cycle(space.arcs[start], space.arcs[i], terminals)):
            if space.arcs[i]["through"] <= limit:
                has_changed |= _relax_inside(space, i, ends) if step > 0 else _relax_outside(space, i, ends)
                work += _ARC_RELAX_WORK
            work += _ARC_SCAN_WORK
            i += step

        if not (has_changed and space.arcs[start]["right"] == EMPTY_STATE):
            start = i
    space.status[0]["work"] += work


@inner
def _state_of_half(space: ExactWorkspace, diagram: Record, half_state: int) -> int:
    """The state of the new `diagram` that stands for a half state of the old one. It is added if it is new."""
    if space.state_ids[half_state] < 0:
        space.state_ids[half_state] = diagram["n_states"]
        space.best_arcs[diagram["first_best"] + diagram["n_states"]] = -1
        diagram["n_states"] += 1
    return space.state_ids[half_state]


@inner
def _copy_arcs(space: ExactWorkspace, first: int, end: int, diagram: Record, ends: PathEnds, limit: float) -> None:
    """Give the new `diagram` those copies of `arcs[first:end]` that are in some tree within the `limit`."""
    status = space.status[0]
    for i in range(first, end):
        arc = space.arcs[i]
        if arc["through"] > limit:
            continue
        if max(diagram["end_arc"], diagram["first_best"] + diagram["n_states"]) + _MAX_STATES_PER_ARC > len(space.arcs):
            status["out_of_memory"] = 1
            return

        head_of_even_parts = 2 * arc["head"] + _parity_change(arc, ends)
        n_copies = 2 if arc["right"] == EMPTY_STATE else _PARITY_PAIRS  # An empty part is even.
        for parity_pair in range(n_copies):
            left_parity = parity_pair & 1
            right_parity = parity_pair >> 1
            head = head_of_even_parts ^ left_parity ^ right_parity
            left = 2 * arc["left"] + left_parity
            right = 2 * arc["right"] + right_parity
            through = space.outside[head] + arc["length"] + space.inside[left] + space.inside[right]
            if through <= limit:
                space.arcs[diagram["end_arc"]] = arc
                copy = space.arcs[diagram["end_arc"]]
                copy["left"] = _state_of_half(space, diagram, left)
                copy["right"] = _state_of_half(space, diagram, right)
                copy["head"] = _state_of_half(space, diagram, head)
                copy["through"] = through
                if space.choices[head] == _PARITY_PAIRS * i + parity_pair:
                    space.best_arcs[diagram["first_best"] + copy["head"]] = diagram["end_arc"]
                diagram["end_arc"] += 1

    status["work"] += _ARC_READ_WORK * (end - first) + _ARC_WRITE_WORK * (diagram["end_arc"] - diagram["first_arc"])


@kernel
def restrict_parity(
    workspace: ExactWorkspace, slot: int, color: int, ends: PathEnds, parity: int, limit: float
) -> bool:
    """Replace `diagrams[slot]` by the diagram of its trees that have a `parity` and are no longer than `limit`.

    Returns False if no such tree is shorter than the limit, or if the memory ran out. The old arcs stay as they are.
    """
    space = borrow(workspace)
    status = space.status[0]
    diagram = space.diagrams[slot]
    first, end = diagram["first_arc"], diagram["end_arc"]
    terminals = color_mask(space, color)
    arc_limit = limit + _TRIMMING_TOLERANCE if status["rules"] & TRIMMING_RULE else _ANY_FINITE_LENGTH

    n_half_states = 2 * diagram["n_states"]
    if n_half_states > len(space.inside) or status["n_best_arcs"] + 2 > len(space.best_arcs):
        status["out_of_memory"] = 1
    if status["out_of_memory"]:
        return False

    for half_state in range(n_half_states):
        space.inside[half_state] = math.inf
        space.outside[half_state] = math.inf
        space.state_ids[half_state] = -1
    empty = 2 * EMPTY_STATE
    goal = 2 * GOAL_STATE + parity
    space.inside[empty] = 0.0
    space.outside[goal] = 0.0

    _relax_arcs(space, first, end, 1, ends, terminals, arc_limit)
    diagram["shortest"] = space.inside[goal]
    if diagram["shortest"] >= limit:
        return False
    _relax_arcs(space, end - 1, first - 1, -1, ends, terminals, arc_limit)

    # The new diagram goes after all others. Its first two states are again EMPTY_STATE and GOAL_STATE.
    diagram["first_arc"] = status["n_arcs"]
    diagram["end_arc"] = status["n_arcs"]
    diagram["first_best"] = status["n_best_arcs"]
    diagram["n_states"] = 0
    _state_of_half(space, diagram, empty)
    _state_of_half(space, diagram, goal)
    _copy_arcs(space, first, end, diagram, ends, arc_limit)
    status["n_arcs"] = diagram["end_arc"]
    status["n_best_arcs"] = diagram["first_best"] + diagram["n_states"]
    return not status["out_of_memory"]
