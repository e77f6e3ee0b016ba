"""The *diagram* of a colour: all its trees up to a length, as a directed hypergraph that shares their common parts.

A *state* is a subset of terminals that hangs from a point, or from a Steiner point of some full tree. An *arc* makes a
state from two others, its *parts*, either of which may be empty. A tree is a choice of arcs that makes `GOAL_STATE`
from `EMPTY_STATE`.

A ray runs straight down from each point. Arcs mark which rays of foreign points they cross, since that tells on which
side a path passes those points. A tree that touches a foreign point can pass on either side, so an arc of no length
flips that mark.
"""

import math

import numpy as np

from cesf_nb.bounds.exact.branch_listing import TINY_DIVISOR, listing_limit
from cesf_nb.bounds.exact.branch_shapes import full_tree_length, top_position
from cesf_nb.bounds.exact.exact_workspace import (
    EMPTY_STATE,
    GOAL_STATE,
    ExactWorkspace,
    color_mask,
    current_terminals,
    has_bit,
    must_stop,
    precedes,
    table_row,
)
from cesf_nb.bounds.full_trees.branches import LEFT_60, RIGHT_60
from cesf_nb.geometry.plane import dot
from cesf_nb.geometry.predicates import orient
from cesf_nb.geometry.records import Record
from cesf_nb.geometry.sorting import argsort
from cesf_nb.jit import borrow, inner, kernel, widen

_Part = tuple[int, int, int]
"""A part of an arc: its state, its marks, and the set of foreign points that its stem grazes."""

_NO_PART = (EMPTY_STATE, 0, 0)

_GRAZING_DISTANCE = 1e-9
"""A Steiner point is off by far less, so only a point this near to its edges can seem to be on the wrong side."""

_RAY_TEST_WORK = 5
_ROOT_TEST_WORK = 5
_NEW_ARC_WORK = 50
_LOAD_VISIT_WORK = 3
_SUBSET_SPLIT_WORK = 2


@inner
def _rays_of_stem(space: ExactWorkspace, index: int, heading: complex, end: complex, end_point: int) -> tuple[int, int]:
    """Two sets of foreign points: those whose rays a branch's stem crosses, and those that it may run through.

    The stem ends at the position `end`, which is the point `end_point`, or a Steiner point if that is -1. The stem's
    own ends are in neither set.
    """
    is_leaf = space.branches[index]["left"] < 0
    is_exact = is_leaf and end_point >= 0
    skipped = color_mask(space, space.status[0]["color"])
    if is_leaf:
        skipped |= 1 << index
    if end_point >= 0:
        skipped |= 1 << end_point

    start = top_position(space.branches[index], heading)
    a, b = (start, end) if precedes(start, end) else (end, start)
    crossed = 0
    grazed = 0
    for i in range(len(space.points)):
        if has_bit(skipped, i):
            continue
        point = space.points[i]
        if precedes(a, point) != precedes(b, point):
            side = orient(a.real, a.imag, b.real, b.imag, point.real, point.imag)
            if side > 0:
                crossed |= 1 << i
            elif side == 0:
                grazed |= 1 << i

        if not is_exact:
            along = dot(point - a, b - a) / (dot(b - a, b - a) + TINY_DIVISOR)
            offset = point - a - (b - a) * min(max(along, 0.0), 1.0)
            if dot(offset, offset) < _GRAZING_DISTANCE * _GRAZING_DISTANCE:
                grazed |= 1 << i

    space.status[0]["work"] += _RAY_TEST_WORK * len(space.points)
    return crossed, grazed


@inner
def _new_state(space: ExactWorkspace, position: complex, point: int) -> int:
    """Add a state that hangs from a point, or from a Steiner point if `point` is -1."""
    status = space.status[0]
    if status["n_vertices"] == len(space.vertices):
        status["out_of_memory"] = 1
        return EMPTY_STATE

    space.vertices[status["n_vertices"]]["position"] = position
    space.vertices[status["n_vertices"]]["point"] = point
    status["n_vertices"] += 1
    diagram = space.diagrams[status["color"]]
    diagram["n_states"] += 1
    return diagram["n_states"] - 1


@inner
def _point_state(space: ExactWorkspace, subset: int, point: int) -> int:
    """The state in which a subset hangs from a point. It is added if it is new."""
    key = subset * len(space.points) + point
    if space.state_ids[key] == EMPTY_STATE:
        space.state_ids[key] = _new_state(space, space.points[point], point)
    return widen(space.state_ids[key])


@inner
def _add_arcs(space: ExactWorkspace, head: int, length: float, left: _Part, right: _Part) -> None:
    """Add an arc that makes the state `head`, once for each choice of sides at the points that its parts graze."""
    status = space.status[0]
    left_state, left_marks, left_grazed = left
    right_state, right_marks, right_grazed = right
    first_vertex = status["n_vertices"] - space.diagrams[status["color"]]["n_states"]

    # The flips count down through the subsets of the grazed points, like the two digits of a number.
    left_flips = left_grazed
    right_flips = right_grazed
    while not status["out_of_memory"]:
        arc = space.arcs[status["n_arcs"]]
        arc["head"] = head
        arc["left"] = left_state
        arc["right"] = right_state
        arc["length"] = length
        arc["through"] = 0.0
        arc["left_marks"] = left_marks ^ left_flips
        arc["right_marks"] = right_marks ^ right_flips
        arc["vertex"] = first_vertex + head
        status["n_arcs"] += 1
        status["work"] += _NEW_ARC_WORK
        if 2 * status["n_arcs"] >= len(space.arcs):  # `_sort_arcs` needs room for a copy.
            status["out_of_memory"] = 1

        if left_flips == 0 and right_flips == 0:
            return
        if left_flips == 0:
            right_flips = (right_flips - 1) & right_grazed
        left_flips = (left_flips - 1) & left_grazed


@inner
def _branch_state(
    space: ExactWorkspace, index: int, subset: int, heap_index: int, heading: complex, outside: float
) -> int:
    """The state of a branch with a load, in the full tree that is being added. A new one is queued for splitting."""
    status = space.status[0]
    branch = space.branches[index]
    if branch["left"] < 0:
        return _point_state(space, subset, index)

    for i in range(status["n_queued"] - 1, -1, -1):
        status["work"] += 1
        known = space.queue[i]
        if known["heap_index"] == heap_index and known["subset"] == subset:
            known["outside"] = min(known["outside"], outside)
            return widen(known["state"])

    queued = space.queue[status["n_queued"]]
    queued["heading"] = heading
    queued["outside"] = outside
    queued["subset"] = subset
    queued["heap_index"] = heap_index
    queued["branch"] = index
    queued["state"] = _new_state(space, top_position(branch, heading), -1)
    if status["n_queued"] == len(space.queue) - 1:
        status["out_of_memory"] = 1
    if not status["out_of_memory"]:
        status["n_queued"] += 1
    return widen(queued["state"])


@inner
def _split_load(space: ExactWorkspace, queued: Record) -> None:
    """Add an arc for each way to share a queued branch's load between its two children."""
    first, _ = current_terminals(space)
    branch = space.branches[queued["branch"]]
    left_index = widen(branch["left"])
    right_index = widen(branch["right"])
    left = space.branches[left_index]
    right = space.branches[right_index]

    position = top_position(branch, queued["heading"])
    left_heading = queued["heading"] * RIGHT_60
    right_heading = queued["heading"] * LEFT_60
    left_crossed, left_grazed = _rays_of_stem(space, left_index, left_heading, position, -1)
    right_crossed, right_grazed = _rays_of_stem(space, right_index, right_heading, position, -1)

    for j in range(right["first_load"], right["end_load"]):
        space.by_subset[space.loads[j]["subset"]] = j

    for i in range(left["first_load"], left["end_load"]):
        space.status[0]["work"] += _LOAD_VISIT_WORK
        left_subset = space.loads[i]["subset"]
        right_subset = queued["subset"] ^ left_subset
        j = space.by_subset[right_subset]  # This may be left over from another branch.
        is_load_of_right = right["first_load"] <= j < right["end_load"] and space.loads[j]["subset"] == right_subset
        if left_subset & right_subset or not is_load_of_right:
            continue

        left_cost = space.loads[i]["cost"]
        right_cost = space.loads[j]["cost"]
        outside = queued["outside"]
        if outside + left_cost + right_cost <= listing_limit(space):
            heap_index = 2 * queued["heap_index"]
            left_state = _branch_state(space, left_index, left_subset, heap_index, left_heading, outside + right_cost)
            right_state = _branch_state(
                space, right_index, right_subset, heap_index + 1, right_heading, outside + left_cost
            )
            left_part = (left_state, (left_subset << first) | left_crossed, left_grazed)
            right_part = (right_state, (right_subset << first) | right_crossed, right_grazed)
            _add_arcs(space, widen(queued["state"]), 0.0, left_part, right_part)


@inner
def _add_full_tree(space: ExactWorkspace, index: int, point: int, length: float) -> None:
    """Add the arcs of the full tree in which a branch's stem ends at a point. The top arc bears the whole length."""
    status = space.status[0]
    first, count = current_terminals(space)
    all_terminals = (1 << count) - 1
    branch = space.branches[index]
    heading = (space.points[point] - branch["eq_point"]) * (1 / length)
    status["n_queued"] = 0
    status["work"] += _LOAD_VISIT_WORK * (branch["end_load"] - branch["first_load"])

    crossed = -1  # The rays are worked out when the first load needs them.
    grazed = 0
    for i in range(branch["first_load"], branch["end_load"]):
        subset = space.loads[i]["subset"]
        outside = length + space.table[table_row(space, all_terminals - subset) + point]
        if has_bit(subset << first, point) or outside + space.loads[i]["cost"] > listing_limit(space):
            continue
        if crossed < 0:
            crossed, grazed = _rays_of_stem(space, index, heading, space.points[point], point)
        if grazed and branch["left"] < 0:  # An edge that runs through a foreign point is left to its two halves.
            return

        state = _branch_state(space, index, subset, 1, heading, outside)
        part = (state, (subset << first) | crossed, grazed)
        _add_arcs(space, _point_state(space, subset, point), length, part, _NO_PART)

    n_done = 0
    while n_done < status["n_queued"]:
        _split_load(space, space.queue[n_done])
        n_done += 1


@inner
def _add_point_states(space: ExactWorkspace, subset: int) -> None:
    """Add the states in which a subset hangs from a point of a short enough tree. `by_subset` notes those points."""
    first, count = current_terminals(space)
    row = table_row(space, subset)
    rest_row = table_row(space, (1 << count) - 1 - subset)
    marks = subset << first
    points = 0

    for point in range(len(space.points)):
        if space.table[row + point] + space.table[rest_row + point] <= listing_limit(space):
            points |= 1 << point
            state = _point_state(space, subset, point)
            if marks == 1 << point:  # A terminal hangs from itself for nothing.
                _add_arcs(space, state, 0.0, _NO_PART, _NO_PART)
            elif not first <= point < first + count:  # The tree may change sides at a foreign point.
                _add_arcs(space, state, 0.0, (state, marks | (1 << point), 0), _NO_PART)
    space.by_subset[subset] = points


@inner
def _add_unions(space: ExactWorkspace, subset: int) -> None:
    """Add the arcs that make a subset from two smaller ones that hang from the same point."""
    points = space.by_subset[subset]
    if points == 0:
        return
    first, count = current_terminals(space)
    rest_row = table_row(space, (1 << count) - 1 - subset)

    without_lowest = subset & (subset - 1)  # The lowest terminal stays on the left, so that each split comes once.
    right = without_lowest
    while right:
        space.status[0]["work"] += _SUBSET_SPLIT_WORK
        left = subset - right
        left_marks = left << first
        right_marks = right << first
        common_points = points & space.by_subset[left] & space.by_subset[right]
        if common_points:
            for point in range(len(space.points)):
                # If the point is itself in the subset, it must be one of the two parts alone.
                is_allowed = not has_bit(subset << first, point) or (1 << point) in (left_marks, right_marks)
                if not (has_bit(common_points, point) and is_allowed):
                    continue
                cost = space.table[table_row(space, left) + point] + space.table[table_row(space, right) + point]
                if cost + space.table[rest_row + point] <= listing_limit(space):
                    left_part = (_point_state(space, left, point), left_marks, 0)
                    right_part = (_point_state(space, right, point), right_marks, 0)
                    _add_arcs(space, _point_state(space, subset, point), 0.0, left_part, right_part)
        right = (right - 1) & without_lowest


@inner
def _sort_arcs(space: ExactWorkspace, diagram: Record) -> None:
    """Sort the arcs by their subset, and within a subset put those with two parts first.

    Every arc then follows the arcs that make its parts, except that those with one part can form cycles.
    """
    start, end = diagram["first_arc"], diagram["end_arc"]
    first, _ = current_terminals(space)
    terminals = color_mask(space, space.status[0]["color"])
    keys = np.empty(end - start)
    for i in range(end - start):
        arc = space.arcs[start + i]
        subset = ((arc["left_marks"] | arc["right_marks"]) & terminals) >> first
        keys[i] = 2 * subset + 1 if arc["right"] == EMPTY_STATE else 2 * subset
        space.arcs[end + i] = arc

    order = argsort(keys)
    for i in range(end - start):
        space.arcs[start + i] = space.arcs[end + order[i]]


@kernel
def build_diagram(workspace: ExactWorkspace) -> None:
    """Make the diagram of the current colour from its list of branches."""
    space = borrow(workspace)
    status = space.status[0]
    first, count = current_terminals(space)
    n_subsets = 1 << (count - 1)  # those without the root
    diagram = space.diagrams[status["color"]]
    diagram["first_arc"] = status["n_arcs"]
    diagram["n_states"] = 0
    for i in range(len(space.points) * n_subsets):
        space.state_ids[i] = EMPTY_STATE

    # The first two states are EMPTY_STATE and GOAL_STATE.
    _new_state(space, 0j, -1)
    _point_state(space, n_subsets - 1, first + count - 1)
    if count == 1:
        _add_arcs(space, GOAL_STATE, 0.0, _NO_PART, _NO_PART)

    for index in range(status["n_branches"]):
        if must_stop(space):
            break
        for point in range(len(space.points)):
            length = full_tree_length(space.branches[index], space.points[point])
            if length < math.inf:
                _add_full_tree(space, index, point, length)
    status["work"] += _ROOT_TEST_WORK * len(space.points) * status["n_branches"]

    for subset in range(1, n_subsets):
        if must_stop(space):
            return
        _add_point_states(space, subset)
        _add_unions(space, subset)

    diagram["end_arc"] = status["n_arcs"]
    if not must_stop(space):
        _sort_arcs(space, diagram)
