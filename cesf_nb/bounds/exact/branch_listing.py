"""Every branch of a full Steiner tree that a short enough tree of one colour could hold.

Leaves may be foreign points, which the tree goes round, and the same one may come twice. Terminals hang from each leaf.
"""

import math

from cesf_nb.bounds.exact.branch_shapes import SLIP, join, position, unit
from cesf_nb.bounds.exact.space import GRID, LISTING, PROBES, Space, is_over, own_points, row
from cesf_nb.geometry.plane import dot, magnitude
from cesf_nb.geometry.records import Record
from cesf_nb.jit import borrow, inner, kernel

_SECTORS = 60
_MOST_STEPS = 16


@inner
def _sectors(branch: Record, shift: int) -> int:
    """The sectors that the stem's headings touch, turned by `shift` of them."""
    scale = _SECTORS / (2 * math.pi)
    sweep = branch["high"] * branch["low"].conjugate()
    sectors = 0
    start = math.atan2(branch["low"].imag, branch["low"].real) * scale + 2 * _SECTORS + shift
    for sector in range(int(start - 1e-6), int(start + math.atan2(sweep.imag, sweep.real) * scale + 1e-6) + 1):
        sectors |= 1 << (sector % _SECTORS)
    return sectors


@inner
def _add_load(space: Space, first: int, terminals: int, cost: float) -> None:
    """Give the branch whose loads start at `first` another, or a lower cost for one that it has."""
    tally = space.tally[0]
    slot = space.by_set[terminals]
    if first <= slot < tally["loads"] and space.loads[slot]["set"] == terminals:
        space.loads[slot]["cost"] = min(space.loads[slot]["cost"], cost)
    elif tally["loads"] == len(space.loads):
        tally["full"] = 1
    else:
        space.loads[tally["loads"]]["set"] = terminals
        space.loads[tally["loads"]]["cost"] = cost
        space.by_set[terminals] = tally["loads"]
        tally["loads"] += 1


@inner
def _keep(space: Space, first: int, left: int, right: int) -> None:
    """Count in the next branch, whose loads start at `first`."""
    tally = space.tally[0]
    branch = space.branches[tally["branches"]]
    sieve = space.sieves[tally["branches"]]
    branch["left"], branch["right"], branch["first"], branch["end"] = left, right, first, tally["loads"]
    sieve["needs"] = -1
    for i in range(first, tally["loads"]):
        sieve["needs"] &= space.loads[i]["set"]
    sieve["as_left"] = _sectors(branch, _SECTORS // 6) if left >= 0 else -1
    sieve["as_right"] = _sectors(branch, -_SECTORS // 6) if left >= 0 else -1
    tally["branches"] += 1
    tally["full"] |= tally["branches"] == len(space.branches)


@inner
def limit_of(space: Space) -> float:
    return space.tally[0]["limit"] if space.tally[0]["rules"] & LISTING else math.inf


@inner
def _probe_near(space: Space, at: complex) -> int:
    first = len(space.points)
    offset = at - space.probes[first]
    size = space.probes[len(space.probes) - 1] - space.probes[first]
    x = offset.real / (size.real + 1e-300)
    y = offset.imag / (size.imag + 1e-300)
    return first + int(min(max(y, 0.0), 1.0) * (GRID - 1) + 0.5) * GRID + int(min(max(x, 0.0), 1.0) * (GRID - 1) + 0.5)


@inner
def _narrow(space: Space, branch: Record, start: int) -> None:
    """Drop the loads from `start` on, and the headings, with which every tree is too long.

    The range is cut into steps. On each, the rest of the tree must reach the junction, which is near some probe.
    """
    tally = space.tally[0]
    chord = branch["chord"]
    low = branch["low"]
    high = branch["high"]
    steps = min(int(2 * magnitude(chord) * magnitude(high - low) * GRID) + 1, _MOST_STEPS)
    whole = (1 << own_points(space)[1]) - 1
    kept = start
    after = low
    branch["low"] = 0j
    for step in range(steps):
        before = after
        after = unit(low + (high - low) * ((step + 1) / steps))
        a, b = position(branch, before), position(branch, after)
        probe = _probe_near(space, (a + b) * 0.5)
        bulge = magnitude(chord) * dot(after - before, after - before) / 4
        miss = max(magnitude(a - space.probes[probe]), magnitude(b - space.probes[probe])) + bulge + SLIP
        least = min(dot(chord, before), dot(chord, after)) - miss
        for i in range(start, tally["loads"]):
            terminals = space.loads[i]["set"]
            cost = space.loads[i]["cost"]
            if tally["limit"] == math.inf:
                is_short = least <= space.tables[row(space, terminals) + probe]
            else:
                is_short = least + cost + space.tables[row(space, whole - terminals) + probe] <= tally["limit"]
            if is_short:
                branch["low"] = before if branch["low"] == 0 else branch["low"]
                branch["high"] = after
                if i >= kept:
                    space.loads[i] = space.loads[kept]
                    space.loads[kept]["set"], space.loads[kept]["cost"], kept = terminals, cost, kept + 1
    tally["loads"], tally["work"] = kept, tally["work"] + steps * (50 + 3 * (tally["loads"] - start))


@inner
def _try_pair(space: Space, i: int, j: int) -> None:
    tally = space.tally[0]
    left = space.branches[i]
    right = space.branches[j]
    tally["work"] += 30
    if tally["full"] or not join(space.branches[tally["branches"]], left, right):
        return
    branch = space.branches[tally["branches"]]
    (first, count) = own_points(space)
    start = tally["loads"]
    spare = limit_of(space) - min(dot(branch["chord"], branch["low"]), dot(branch["chord"], branch["high"]))
    for a in range(left["first"], left["end"]):
        if space.loads[a]["set"] & space.sieves[j]["needs"]:
            continue
        tally["work"] += 2 * (right["end"] - right["first"])
        for b in range(right["first"], right["end"]):
            if space.loads[a]["set"] & space.loads[b]["set"] == 0:
                both = space.loads[a]["set"] | space.loads[b]["set"]
                cost = space.loads[a]["cost"] + space.loads[b]["cost"]
                if cost + space.tables[row(space, (1 << count) - 1 - both) + first + count - 1] <= spare:
                    _add_load(space, start, both, cost)
    if tally["loads"] > start and tally["rules"] & PROBES:
        _narrow(space, branch, start)
    if tally["loads"] > start:
        _keep(space, start, i, j)


@inner
def _sow(space: Space, limit: float) -> None:
    """Start the list with the points."""
    tally = space.tally[0]
    (first, count) = own_points(space)
    tally["limit"] = limit
    tally["branches"] = 0
    tally["loads"] = 0
    for point in range(len(space.points)):
        branch = space.branches[point]
        start = tally["loads"]
        branch["apex"] = space.points[point]
        branch["chord"] = 0j
        branch["low"] = 0j
        branch["high"] = 0j
        own = 1 << (point - first) if first <= point < first + count else 0
        if limit == math.inf and own:
            _add_load(space, start, own, 0.0)
        for terminals in range(1, 1 << (count - 1) if limit < math.inf else 0):
            cost = space.tables[row(space, terminals) + point]
            rest = space.tables[row(space, (1 << count) - 1 - terminals) + point]
            if terminals & own == own and cost + rest <= limit_of(space):
                _add_load(space, start, terminals, cost)
        _keep(space, start, -1, -1)
    tally["work"] += len(space.points) << count


@kernel
def list_branches(arrays: Space, limit: float) -> None:
    """List the branches of the colour in hand for trees up to `limit` long, by pairing each with all earlier ones.

    Without a limit the list is for the table: its leaves are bare terminals, and it serves shortest trees only.
    """
    space = borrow(arrays)
    i = 0
    _sow(space, limit)
    while i < space.tally[0]["branches"] and not is_over(space):
        needs = space.sieves[i]["needs"]
        as_left = space.sieves[i]["as_left"]
        as_right = space.sieves[i]["as_right"]
        for j in range(i):
            other = space.sieves[j]
            if (other["needs"] & needs == 0) & (((as_left & other["as_right"]) | (as_right & other["as_left"])) != 0):
                if as_left & other["as_right"]:
                    _try_pair(space, i, j)
                if as_right & other["as_left"]:
                    _try_pair(space, j, i)
        space.tally[0]["work"] += i
        i += 1
