"""Narrowing a diagram to the trees in which one path has a given parity.

The parity of the path from a to b against c and d counts its crossings with their two rays. Each state splits in two,
by that count so far. One sweep finds the shortest way to make each, a second the shortest way to complete it, and a
third copies the arcs that a short enough tree can use.
"""

import math

from cesf_nb.bounds.exact.space import NOTHING, TRIMMING, WHOLE, Space, members
from cesf_nb.geometry.records import Record
from cesf_nb.jit import borrow, inner, kernel

Ends = tuple[int, int, int, int]

_SPARE = 1e-11  # so that rounding drops no arc of a tree that is shorter than the limit


@inner
def _turns(arc: Record, ends: Ends) -> int:
    """1 if an arc changes the parity: the path runs along a stem, which crosses one of the rays."""
    (a, b, c, d) = ends
    left = arc["left_marks"]
    right = arc["right_marks"]
    return (
        (left >> a ^ left >> b) & (left >> c ^ left >> d) ^ (right >> a ^ right >> b) & (right >> c ^ right >> d)
    ) & 1


@inner
def _is_same_run(a: Record, b: Record, own: int) -> bool:
    """Whether two arcs lead the same set from place to place, so that either may need the other."""
    return a["right"] == NOTHING and b["right"] == NOTHING and (a["left_marks"] ^ b["left_marks"]) & own == 0


@inner
def _make(space: Space, i: int, ends: Ends) -> bool:
    """Shorten the head of an arc, if it can. `choices` notes the arc and the parities of its parts."""
    arc = space.arcs[i]
    inside = space.inside
    changed = False
    head = 2 * arc["head"] + _turns(arc, ends)
    left = 2 * arc["left"]
    right = 2 * arc["right"]
    for odd in range(2):
        first = inside[left + odd] + inside[right]
        second = inside[left + 1 - odd] + inside[right + 1]
        length = min(first, second) + arc["length"]
        if length < inside[head ^ odd]:
            inside[head ^ odd] = length
            changed = True
            space.choices[head ^ odd] = 4 * i + (odd if first <= second else 3 - odd)
    return changed


@inner
def _complete(space: Space, i: int, ends: Ends) -> bool:
    """Shorten the rest of the tree for the parts of an arc. True if it did so for the left one."""
    arc = space.arcs[i]
    inside = space.inside
    outside = space.outside
    changed = False
    head = 2 * arc["head"] + _turns(arc, ends)
    left = 2 * arc["left"]
    right = 2 * arc["right"]
    for odd in range(2):
        same = outside[head ^ odd] + arc["length"]
        other = outside[head ^ odd ^ 1] + arc["length"]
        rest = min(same + inside[right], other + inside[right + 1])
        changed |= rest < outside[left + odd]
        outside[left + odd] = min(outside[left + odd], rest)
        outside[right + odd] = min(outside[right + odd], min(same + inside[left], other + inside[left + 1]))
    return changed


@inner
def _sweep(space: Space, start: int, stop: int, step: int, ends: Ends, own: int, limit: float) -> None:
    """Go through the arcs, forwards to make and backwards to complete. Each run is repeated until it is settled."""
    steps = 0
    while start != stop:
        i = start
        changed = False
        while i == start or (i != stop and _is_same_run(space.arcs[start], space.arcs[i], own)):
            if space.arcs[i]["through"] <= limit:
                changed |= _make(space, i, ends) if step > 0 else _complete(space, i, ends)
                steps += 6
            i = i + step
            steps = steps + 2
        if not (changed and space.arcs[start]["right"] == NOTHING):
            start = i
    space.tally[0]["work"] += steps


@inner
def _renamed(space: Space, new: Record, half: int) -> int:
    if space.names[half] < 0:
        space.names[half] = new["states"]
        space.bests[new["base"] + new["states"]] = -1
        new["states"] += 1
    return space.names[half]


@inner
def _copy_arcs(space: Space, first: int, end: int, new: Record, ends: Ends, limit: float) -> None:
    tally = space.tally[0]
    for i in range(first, end):
        arc = space.arcs[i]
        if arc["through"] > limit:
            continue
        if max(new["end"], new["base"] + new["states"]) + 12 > len(space.arcs):
            tally["full"] = 1
            return
        turned = 2 * arc["head"] + _turns(arc, ends)
        for odds in range(2 if arc["right"] == NOTHING else 4):
            head = turned ^ (odds & 1) ^ (odds >> 1)
            left = 2 * arc["left"] + (odds & 1)
            right = 2 * arc["right"] + (odds >> 1)
            through = space.outside[head] + arc["length"] + space.inside[left] + space.inside[right]
            if through <= limit:
                space.arcs[new["end"]] = arc
                copy = space.arcs[new["end"]]
                copy["left"], copy["right"] = _renamed(space, new, left), _renamed(space, new, right)
                copy["head"] = _renamed(space, new, head)
                copy["through"] = through
                if space.choices[head] == 4 * i + odds:
                    space.bests[new["base"] + copy["head"]] = new["end"]
                new["end"] += 1
    tally["work"] += 8 * (end - first) + 10 * (new["end"] - new["first"])


@kernel
def refine(arrays: Space, slot: int, color: int, ends: tuple[int, int, int, int], parity: int, limit: float) -> bool:
    """Replace `diagrams[slot]` by its trees with a parity. False if none is shorter than `limit`, or room ran out."""
    space = borrow(arrays)
    tally = space.tally[0]
    diagram = space.diagrams[slot]
    own = members(space, color)
    first = diagram["first"]
    end = diagram["end"]
    most = limit + _SPARE if tally["rules"] & TRIMMING else 1e300
    tally["full"] |= 2 * diagram["states"] > len(space.inside) or tally["bests"] + 2 > len(space.bests)
    if tally["full"]:
        return False
    for half in range(2 * diagram["states"]):
        space.inside[half] = math.inf
        space.outside[half] = math.inf
        space.names[half] = -1
    space.inside[2 * NOTHING] = space.outside[2 * WHOLE + parity] = 0.0
    _sweep(space, first, end, 1, ends, own, most)
    diagram["least"] = space.inside[2 * WHOLE + parity]
    if diagram["least"] >= limit:
        return False
    _sweep(space, end - 1, first - 1, -1, ends, own, most)
    diagram["first"], diagram["end"], diagram["base"], diagram["states"] = (
        tally["arcs"],
        tally["arcs"],
        tally["bests"],
        0,
    )
    _renamed(space, diagram, 2 * NOTHING)
    _renamed(space, diagram, 2 * WHOLE + parity)
    _copy_arcs(space, first, end, diagram, ends, most)
    tally["arcs"], tally["bests"] = diagram["end"], diagram["base"] + diagram["states"]
    return not tally["full"]
