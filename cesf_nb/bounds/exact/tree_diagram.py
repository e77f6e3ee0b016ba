"""The *diagram* of a colour: all its trees up to a length, with their common parts shared.

A *state* is a set of terminals that hangs from a point, or from a junction of some full tree. An *arc* makes a state
from two others, or from one. A tree is a choice of arcs that makes the state `WHOLE` from `NOTHING`.

A ray runs straight down from each point. Arcs note which rays of foreign points they cross, since that tells on which
side a path passes them. A tree that touches a foreign point can pass on either side, so an arc of no length flips it.
"""

import math

import numpy as np

from cesf_nb.bounds.exact.branch_listing import limit_of
from cesf_nb.bounds.exact.branch_shapes import BACK, SIXTH, full_length, position
from cesf_nb.bounds.exact.space import NOTHING, WHOLE, Space, is_over, members, own_points, precedes, row
from cesf_nb.geometry.plane import dot
from cesf_nb.geometry.predicates import orient
from cesf_nb.geometry.records import Record
from cesf_nb.geometry.sorting import argsort
from cesf_nb.jit import borrow, inner, kernel

_GRAZE = 1e-9  # a junction is off by far less, so only a point this near to its edges can be on the wrong side


@inner
def _rays(space: Space, a: complex, b: complex, ends: int, is_exact: bool) -> tuple[int, int]:
    """The foreign points, but for `ends`, whose rays a segment crosses; and those that it may run through."""
    crossed = 0
    grazed = 0
    skipped = ends | members(space, space.tally[0]["color"])
    a, b = (a, b) if precedes(a, b) else (b, a)
    for i in range(len(space.points)):
        point = space.points[i]
        if skipped >> i & 1:
            continue
        if precedes(a, point) != precedes(b, point):
            side = orient(a.real, a.imag, b.real, b.imag, point.real, point.imag)
            crossed = crossed | int(side > 0) << i
            grazed = grazed | int(side == 0) << i
        if not is_exact:
            miss = point - a - (b - a) * min(max(dot(point - a, b - a) / (dot(b - a, b - a) + 1e-300), 0.0), 1.0)
            grazed |= int(dot(miss, miss) < _GRAZE * _GRAZE) << i
    space.tally[0]["work"] += 5 * len(space.points)
    return crossed, grazed


@inner
def _new_state(space: Space, at: complex, point: int) -> int:
    tally = space.tally[0]
    diagram = space.diagrams[space.tally[0]["color"]]
    if tally["spots"] == len(space.spots):
        tally["full"] = 1
        return NOTHING
    space.spots[tally["spots"]]["at"] = at
    space.spots[tally["spots"]]["point"] = point
    tally["spots"], diagram["states"] = tally["spots"] + 1, diagram["states"] + 1
    return diagram["states"] - 1


@inner
def _state_at(space: Space, terminals: int, point: int) -> int:
    key = terminals * len(space.points) + point
    if space.names[key] == NOTHING:
        space.names[key] = _new_state(space, space.points[point], point)
    return space.names[key] + 0


@inner
def _add_arc(space: Space, head: int, length: float, left: tuple[int, int, int], right: tuple[int, int, int]) -> None:
    """Each part is a state, its marks, and the points that its stem grazes. It gets an arc for either side of those."""
    tally = space.tally[0]
    left_flips = left[2]
    right_flips = right[2]
    while not tally["full"]:
        arc = space.arcs[tally["arcs"]]
        arc["head"], arc["left"], arc["right"], arc["length"], arc["through"] = head, left[0], right[0], length, 0.0
        arc["left_marks"], arc["right_marks"] = left[1] ^ left_flips, right[1] ^ right_flips
        arc["spot"] = tally["spots"] - space.diagrams[tally["color"]]["states"] + head
        tally["arcs"], tally["work"] = tally["arcs"] + 1, tally["work"] + 50
        tally["full"] |= 2 * tally["arcs"] >= len(space.arcs)
        if left_flips == right_flips == 0:
            return
        right_flips = right_flips if left_flips else (right_flips - 1) & right[2]
        left_flips = (left_flips - 1) & left[2]


@inner
def _hanging(space: Space, number: int, terminals: int, code: int, heading: complex, outside: float) -> int:
    """The state of a branch with a load, in the full tree in hand. A new junction joins the queue of forks."""
    tally = space.tally[0]
    branch = space.branches[number]
    if branch["left"] < 0:
        return _state_at(space, terminals, number)
    for i in range(tally["forks"] - 1, -1, -1):
        tally["work"] += 1
        if space.forks[i]["code"] == code and space.forks[i]["set"] == terminals:
            space.forks[i]["outside"] = min(space.forks[i]["outside"], outside)
            return space.forks[i]["state"] + 0
    fork = space.forks[tally["forks"]]
    fork["heading"] = heading
    fork["outside"] = outside
    fork["set"] = terminals
    fork["code"] = code
    fork["branch"], fork["state"] = number, _new_state(space, position(branch, heading), -1)
    tally["full"] |= tally["forks"] == len(space.forks) - 1
    tally["forks"] += not tally["full"]
    return fork["state"] + 0


@inner
def _stem(space: Space, number: int, heading: complex, end: complex, point: int) -> tuple[int, int]:
    """The `_rays` of a branch's stem, which ends at a point or (-1) at a junction."""
    is_leaf = space.branches[number]["left"] < 0
    ends = (1 << number if is_leaf else 0) | (1 << point if point >= 0 else 0)
    return _rays(space, position(space.branches[number], heading), end, ends, is_leaf and point >= 0)


@inner
def _split(space: Space, fork: Record) -> None:
    """Add an arc for each way to share a junction's load between its two branches."""
    branch = space.branches[fork["branch"]]
    first = own_points(space)[0]
    code = 2 * fork["code"]
    i = branch["left"] + 0
    j = branch["right"] + 0
    at = position(branch, fork["heading"])
    left_heading = fork["heading"] * BACK
    right_heading = fork["heading"] * SIXTH
    left_rays, left_grazed = _stem(space, i, left_heading, at, -1)
    right_rays, right_grazed = _stem(space, j, right_heading, at, -1)
    for b in range(space.branches[j]["first"], space.branches[j]["end"]):
        space.by_set[space.loads[b]["set"]] = b
    for a in range(space.branches[i]["first"], space.branches[i]["end"]):
        ours = space.loads[a]["set"]
        theirs = fork["set"] ^ space.loads[a]["set"]
        b = space.by_set[theirs]
        space.tally[0]["work"] = space.tally[0]["work"] + 3
        if ours & theirs or not space.branches[j]["first"] <= b < space.branches[j]["end"]:
            continue
        left_cost = space.loads[a]["cost"]
        right_cost = space.loads[b]["cost"]
        if space.loads[b]["set"] == theirs and fork["outside"] + left_cost + right_cost <= limit_of(space):
            left = _hanging(space, i, ours, code, left_heading, fork["outside"] + right_cost)
            right = _hanging(space, j, theirs, code + 1, right_heading, fork["outside"] + left_cost)
            parts = (left, ours << first | left_rays, left_grazed), (right, theirs << first | right_rays, right_grazed)
            _add_arc(space, fork["state"] + 0, 0.0, parts[0], parts[1])


@inner
def _add_full_tree(space: Space, number: int, point: int, length: float) -> None:
    """The top arc bears the whole length. An edge that runs through a foreign point is left to its two halves."""
    tally = space.tally[0]
    branch = space.branches[number]
    (first, count) = own_points(space)
    heading = (space.points[point] - branch["apex"]) * (1 / length)
    rays = -1
    grazed = 0
    done = 0
    tally["forks"], tally["work"] = 0, tally["work"] + 3 * (branch["end"] - branch["first"])
    for i in range(branch["first"], branch["end"]):
        terminals = space.loads[i]["set"]
        outside = length + space.tables[row(space, (1 << count) - 1 - terminals) + point]
        if terminals << first >> point & 1 or outside + space.loads[i]["cost"] > limit_of(space):
            continue
        if rays < 0:
            rays, grazed = _stem(space, number, heading, space.points[point], point)
        if grazed and branch["left"] < 0:
            return
        below = _hanging(space, number, terminals, 1, heading, outside), terminals << first | rays, grazed
        _add_arc(space, _state_at(space, terminals, point), length, below, (NOTHING, 0, 0))
    while done < tally["forks"]:
        _split(space, space.forks[done])
        done += 1


@inner
def _add_meetings(space: Space, terminals: int) -> None:
    """Add the arcs that stay at one point. `by_set` gets the points from which the set can hang."""
    (first, count) = own_points(space)
    points = 0
    limit = limit_of(space)
    here = row(space, terminals)
    rest = row(space, (1 << count) - 1 - terminals)
    marks = terminals << first
    for point in range(len(space.points)):
        if space.tables[here + point] + space.tables[rest + point] <= limit:
            points = points | 1 << point
            state = _state_at(space, terminals, point)
            if marks == 1 << point:
                _add_arc(space, state, 0.0, (NOTHING, 0, 0), (NOTHING, 0, 0))
            elif not first <= point < first + count:
                _add_arc(space, state, 0.0, (state, marks | 1 << point, 0), (NOTHING, 0, 0))
    space.by_set[terminals] = points
    others = terminals & (terminals - 1)
    b = others if points else 0
    while b:
        a = terminals - b
        space.tally[0]["work"] = space.tally[0]["work"] + 2
        common = points & space.by_set[a] & space.by_set[b]
        for point in range(len(space.points) if common else 0):
            if common >> point & 1 and (marks >> point & 1 == 0 or 1 << point in (a << first, b << first)):
                cost = space.tables[row(space, a) + point] + space.tables[row(space, b) + point]
                if cost + space.tables[rest + point] <= limit:
                    parts = (_state_at(space, a, point), a << first, 0), (_state_at(space, b, point), b << first, 0)
                    _add_arc(space, _state_at(space, terminals, point), 0.0, parts[0], parts[1])
        b = (b - 1) & others


@inner
def _sort_arcs(space: Space, diagram: Record) -> None:
    """Put smaller sets first, and within a set the arcs with two parts. Only those with one can form cycles."""
    start = diagram["first"]
    end = diagram["end"]
    first = own_points(space)[0]
    keys = np.empty(end - start)
    own = members(space, space.tally[0]["color"])
    for i in range(start, end):
        arc = space.arcs[i]
        keys[i - start] = 2 * (((arc["left_marks"] | arc["right_marks"]) & own) >> first) + (arc["right"] == NOTHING)
        space.arcs[end + i - start] = arc
    order = argsort(keys)
    for i in range(end - start):
        space.arcs[start + i] = space.arcs[end + order[i]]


@kernel
def build_diagram(arrays: Space) -> None:
    """Make the diagram of the colour in hand from its list of branches."""
    space = borrow(arrays)
    tally = space.tally[0]
    diagram = space.diagrams[space.tally[0]["color"]]
    (first, count) = own_points(space)
    diagram["first"] = tally["arcs"]
    diagram["states"] = 0
    sets = 1 << (count - 1)
    for i in range(len(space.points) * sets):
        space.names[i] = NOTHING
    _new_state(space, 0j, -1)
    _state_at(space, sets - 1, first + count - 1)
    if count == 1:
        _add_arc(space, WHOLE, 0.0, (NOTHING, 0, 0), (NOTHING, 0, 0))
    for number in range(tally["branches"]):
        for point in range(0 if is_over(space) else len(space.points)):
            length = full_length(space.branches[number], space.points[point])
            if length < math.inf:
                _add_full_tree(space, number, point, length)
    tally["work"] += 5 * len(space.points) * tally["branches"]
    for terminals in range(1, sets):
        if is_over(space):
            return
        _add_meetings(space, terminals)
    diagram["end"] = tally["arcs"]
    if not is_over(space):
        _sort_arcs(space, diagram)
