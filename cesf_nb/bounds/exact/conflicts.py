"""Find *conflicts*, paths of two colours that cross an odd number of times, and choose one to branch on.

The proof rests on `_extract_tree`, on `_crossing_row` and on the parities in `_insert_conflict`. The rest is a form of
strong branching, and only decides how soon the search ends.
"""

import math

import numpy as np

from cesf_nb.bounds.exact.exact_workspace import (
    CONFLICT,
    EMPTY_STATE,
    GOAL_STATE,
    ExactWorkspace,
    PathEnds,
    has_bit,
    pair_parity,
    precedes,
)
from cesf_nb.geometry.plane import magnitude
from cesf_nb.geometry.records import Array, Record
from cesf_nb.jit import borrow, inner, kernel, widen

_MAX_CANDIDATE_CONFLICTS = 31
"""The candidates are weighed side by side. Each has one bit in either half of an int64."""

_N_RISE_LEVELS = 64  # into which the slack is divided, to measure what a change of parity costs
_SUBTREE_DECAY = 6.0  # a child whose bound rises by a share r of the slack is expected to take exp(-decay * r) work

_BYTE_BITS = 8
_BYTE_VALUES = 1 << _BYTE_BITS

_PATH_PAIR_WORK = 3
_STATE_PARITY_WORK = 2
_ARC_PARITY_WORK = 8
_RISE_ESTIMATE_WORK = 3000


@inner
def _extract_tree(space: ExactWorkspace, diagram: Record, size: int, rays: Array, states: Array, marks: Array) -> int:
    """Append the shortest tree of a diagram to `node_forest[:size]`, and return the new size.

    For each terminal, `rays` gets the foreign points whose rays its path to the root crosses an odd number of times.
    `states` and `marks` are scratch space, with an item for each vertex of the forest.
    """
    states[size] = GOAL_STATE
    marks[size] = 0
    space.node_forest[size]["parent"] = -1
    current = size
    size += 1

    while current < size:
        if size + 3 > len(states):  # Two children, and the root of the next tree.
            space.status[0]["out_of_memory"] = 1
            return 0

        arc = space.arcs[space.best_arcs[diagram["first_best"] + states[current]]]
        vertex = space.node_forest[current]
        vertex["position"] = space.vertices[arc["vertex"]]["position"]
        vertex["point"] = space.vertices[arc["vertex"]]["point"]
        if arc["left"] == EMPTY_STATE:
            rays[vertex["point"]] = marks[current]

        for state, part_marks in ((arc["left"], arc["left_marks"]), (arc["right"], arc["right_marks"])):
            if state != EMPTY_STATE:
                states[size] = state
                marks[size] = marks[current] ^ part_marks
                space.node_forest[size]["parent"] = current
                size += 1
        current += 1
    return size


@inner
def _crossing_row(space: ExactWorkspace, rays: Array, a: int) -> int:
    """Row a of a bit matrix M that gives the parity with which any two paths cross.

    For the paths from a to b and from c to d, that is M[a, c] ^ M[a, d] ^ M[b, c] ^ M[b, d].
    """
    row = rays[a]
    for c in range(len(rays)):
        if has_bit(rays[c], a) != precedes(space.points[a], space.points[c]):
            row ^= 1 << c
    return row


@inner
def _insert_conflict(candidates: Array, span: float, ends: PathEnds, red: int, blue: int, rays: Array) -> None:
    """Insert a conflict among the `candidates`, which are sorted by their span. The last one drops out."""
    slot = len(candidates) - 1
    while slot > 0 and candidates[slot - 1]["span"] > span:
        candidates[slot] = candidates[slot - 1]
        slot -= 1

    a, b, c, d = ends
    conflict = candidates[slot]
    conflict["span"] = span
    conflict["colors"][0] = red
    conflict["colors"][1] = blue
    conflict["parities"][0] = pair_parity(rays[a] ^ rays[b], c, d)
    conflict["parities"][1] = pair_parity(rays[c] ^ rays[d], a, b)
    for i in range(len(ends)):
        conflict["ends"][i] = ends[i]


@inner
def _find_candidates(space: ExactWorkspace, rays: Array, candidates: Array) -> int:
    """Fill `candidates` with the conflicts of least span, and return how many were found."""
    rows = np.empty(len(rays), np.int64)
    for a in range(len(rays)):
        rows[a] = _crossing_row(space, rays, a)
    for i in range(len(candidates)):
        candidates[i]["span"] = math.inf

    starts = space.starts
    count = 0
    for red in range(len(starts) - 1):
        for a in range(widen(starts[red]), widen(starts[red + 1])):
            for b in range(widen(starts[red]), a):
                red_row = rows[a] ^ rows[b]
                red_span = magnitude(space.points[a] - space.points[b])
                for blue in range(red):
                    for c in range(widen(starts[blue]), widen(starts[blue + 1])):
                        for d in range(widen(starts[blue]), c):
                            if pair_parity(red_row, c, d):
                                count += 1
                                span = red_span + magnitude(space.points[c] - space.points[d])
                                if span < candidates[-1]["span"]:
                                    _insert_conflict(candidates, span, (a, b, c, d), red, blue, rays)
                    space.status[0]["work"] += _PATH_PAIR_WORK * (starts[blue + 1] - starts[blue]) ** 2
    return min(count, len(candidates))


@inner
def _build_lookup(candidates: Array, n_points: int) -> Array:
    """A table for `_parity_changes`, with an entry for each byte of a set of points and each value of that byte.

    Bit i of an entry's lower half says that those points hold just one end of the first path of candidate i. The upper
    half says the same of the second paths. The entries of the bytes of a set combine by exclusive or.
    """
    n_bytes = (n_points + _BYTE_BITS - 1) // _BYTE_BITS
    lookup = np.zeros(n_bytes * _BYTE_VALUES, np.int64)
    for i in range(len(candidates)):
        ends = candidates[i]["ends"]
        for end in range(len(ends)):
            byte = ends[end] // _BYTE_BITS
            value = 1 << (ends[end] % _BYTE_BITS)
            path = end // 2
            lookup[byte * _BYTE_VALUES + value] |= 1 << (path * _MAX_CANDIDATE_CONFLICTS + i)

    for start in range(0, len(lookup), _BYTE_VALUES):
        for value in range(1, _BYTE_VALUES):
            without_lowest = value & (value - 1)
            lookup[start + value] = lookup[start + without_lowest] ^ lookup[start + value - without_lowest]
    return lookup


@inner
def _parity_changes(lookup: Array, arc: Record) -> int:
    """The set of candidates whose parity an arc changes. This does for all what `parity_restriction` does for one."""
    left = 0
    right = 0
    for byte in range(len(lookup) // _BYTE_VALUES):
        shift = _BYTE_BITS * byte
        left ^= lookup[byte * _BYTE_VALUES + ((arc["left_marks"] >> shift) & (_BYTE_VALUES - 1))]
        right ^= lookup[byte * _BYTE_VALUES + ((arc["right_marks"] >> shift) & (_BYTE_VALUES - 1))]

    by_left = left & (left >> _MAX_CANDIDATE_CONFLICTS)
    by_right = right & (right >> _MAX_CANDIDATE_CONFLICTS)
    return by_left ^ by_right


@inner
def _find_state_parities(space: ExactWorkspace, diagram: Record, lookup: Array) -> None:
    """Write to `choices`, for each state, the set of candidates in which the shortest way to make it is odd."""
    parities = space.choices
    n_states = diagram["n_states"]
    unknown = -1
    for state in range(n_states):
        has_arc = state != EMPTY_STATE and space.best_arcs[diagram["first_best"] + state] >= 0
        parities[state] = unknown if has_arc else 0

    is_settled = False
    while not is_settled:
        is_settled = True
        for i in range(GOAL_STATE + 1, n_states + 1):
            state = i if i < n_states else GOAL_STATE  # The goal needs the other states, so it comes last.
            if parities[state] == unknown:
                arc = space.arcs[space.best_arcs[diagram["first_best"] + state]]
                if parities[arc["left"]] != unknown and parities[arc["right"]] != unknown:
                    parities[state] = parities[arc["left"]] ^ parities[arc["right"]] ^ _parity_changes(lookup, arc)
                    is_settled = False
        space.status[0]["work"] += _STATE_PARITY_WORK * n_states


@inner
def _estimate_rises(
    space: ExactWorkspace, diagram: Record, color: int, slack: float, lookup: Array, candidates: Array
) -> None:
    """Estimate what it costs a colour to change its parity in each candidate, and write that to their `rises`.

    Give each state the parities of the shortest way to make it. A tree with another parity has an arc that disagrees
    with those, and so is no shorter than the shortest tree through such an arc.
    """
    _find_state_parities(space, diagram, lookup)
    parities = space.choices

    disagreeing = np.zeros(_N_RISE_LEVELS, np.int64)  # for each level of rise, a set of candidates
    for i in range(diagram["first_arc"], diagram["end_arc"]):
        arc = space.arcs[i]
        rise = (arc["through"] - diagram["shortest"]) / slack * _N_RISE_LEVELS
        if rise < _N_RISE_LEVELS:
            by_this_arc = parities[arc["left"]] ^ parities[arc["right"]] ^ _parity_changes(lookup, arc)
            disagreeing[int(max(rise, 0.0))] |= parities[arc["head"]] ^ by_this_arc
    space.status[0]["work"] += _ARC_PARITY_WORK * (diagram["end_arc"] - diagram["first_arc"]) + _RISE_ESTIMATE_WORK

    for i in range(len(candidates)):
        for path in range(2):
            if candidates[i]["colors"][path] == color:
                level = 0
                while level < _N_RISE_LEVELS and not has_bit(disagreeing[level], i):
                    level += 1
                candidates[i]["rises"][path] = level / _N_RISE_LEVELS


@kernel
def choose_conflict(workspace: ExactWorkspace, slack: float) -> int:
    """Put the shortest trees of the top frame in `node_forest`. If they have no conflict, return that forest's size.

    Otherwise give the frame the conflict that promises to raise the bounds of both children most, and return 0. The
    `slack` is how far the frame's bound is below the cutoff.
    """
    space = borrow(workspace)
    depth = space.status[0]["depth"]
    n_colors = len(space.starts) - 1

    size = 0
    rays = np.zeros(len(space.points), np.int64)
    states = np.empty(len(space.node_forest), np.int64)
    marks = np.empty(len(space.node_forest), np.int64)
    for color in range(n_colors):
        size = _extract_tree(space, space.diagrams[depth * n_colors + color], size, rays, states, marks)

    candidates = np.zeros(_MAX_CANDIDATE_CONFLICTS, CONFLICT)
    n_candidates = _find_candidates(space, rays, candidates)
    if n_candidates == 0:
        return size

    # Unused slots have the colour 0, which is therefore weighed whenever there are any.
    colors_involved = 0
    for i in range(len(candidates)):
        colors_involved |= (1 << candidates[i]["colors"][0]) | (1 << candidates[i]["colors"][1])
    candidates = candidates[:n_candidates]
    lookup = _build_lookup(candidates, len(space.points))
    for color in range(n_colors):
        if has_bit(colors_involved, color):
            _estimate_rises(space, space.diagrams[depth * n_colors + color], color, slack, lookup, candidates)

    least_work = math.inf
    for i in range(n_candidates):
        rises = candidates[i]["rises"]
        expected_work = math.exp(-_SUBTREE_DECAY * rises[0]) + math.exp(-_SUBTREE_DECAY * rises[1])
        if expected_work < least_work:
            least_work = expected_work
            space.conflicts[depth] = candidates[i]
    return 0
