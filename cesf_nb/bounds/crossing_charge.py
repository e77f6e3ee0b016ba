"""A charge for the detours that two colours force on each other when they alternate round their common hull.

Send a ray straight outwards from each corner of that hull. Call a corner *rounded* if the other colour's tree meets
its ray. Corners that are not rounded cannot alternate red, blue, red, blue: the two trees, prolonged by those rays,
would have to cross. So the hull splits into a red arc and a blue arc, and each corner in the wrong arc is rounded.
Projecting a tree onto the hull lengthens nothing and takes each ray to its corner. A tree is therefore no shorter
than a Steiner tree over its own terminals and the corners that it rounds. The cheapest split bounds the pair.

A tree needs no dead ends, so it even has terminals on both sides of a corner that it rounds. For a few terminals, all
ways to share them between the two sides are tried.

`plan_detours` lists those enlarged sets of terminals as colours of a new instance; `detour_charge` reads its bounds.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.bounds.hull_runs import convex_hull, heaviest_runs
from cesf_nb.geometry.records import NODE, Array, Floats, Ints, Nodes
from cesf_nb.geometry.sorting import argsort, group_by_color, sorted_by
from cesf_nb.jit import inner, kernel

PAIR = np.dtype([("red", "i4"), ("blue", "i4"), ("first", "i4"), ("end", "i4")], align=True)
"""Two colours. Each split of their hull has two of the sides `first` to `end`, for red and for blue."""

_NEIGHBORS = 48  # colours tried with each colour
_PARTNERS = 3  # pairs planned for each colour
_WORTHWHILE = 0.002  # the least share of a pair's bound that a charge must promise
_MOST_TO_SPLIT = 5  # terminals shared out in all ways
_SPARE_POINTS = 2500  # small instances may plan this many terminals beyond their due


class Detours(NamedTuple):
    terminals: Nodes
    pairs: Annotated[Array, PAIR]
    sides: Ints
    """Side i has the colours `sides[i]` to `sides[i + 1]` of `terminals`, two for each way. None: it rounds nothing."""


class _Colors(NamedTuple):
    """Colour c has `members[starts[c] : starts[c + 1]]`, and its hull has `corners[starts[c] : ends[c]]`."""

    starts: Array
    members: Array
    corners: Array
    ends: Array
    ranks: Array
    """Each terminal's place in the order by x, then y."""


@inner
def _hulls(terminals: Array) -> _Colors:
    starts, members = group_by_color(terminals)
    xs = np.empty(len(terminals))
    ranks = np.empty(len(terminals))
    for i in range(len(terminals)):
        xs[i], ranks[i] = terminals[i]["x"], terminals[i]["y"]
    order = sorted_by(xs, argsort(ranks))
    for rank in range(len(order)):
        ranks[order[rank]] = rank
    corners = np.empty(len(terminals), np.int32)
    ends = np.empty(len(starts) - 1, np.int32)
    for color in range(len(ends)):
        hull = convex_hull(terminals, sorted_by(ranks, members[starts[color] : starts[color + 1]]))
        ends[color] = starts[color] + len(hull)
        for i in range(len(hull)):
            corners[starts[color] + i] = hull[i]
    return _Colors(starts, members, corners, ends, ranks)


@inner
def _both(items: Array, starts: Array, ends: Array, a: int, b: int) -> Array:
    """The stretches a and b of `items`, one after the other."""
    size = ends[a] - starts[a]
    both = np.empty(size + ends[b] - starts[b], np.int32)
    for i in range(len(both)):
        both[i] = items[starts[a] + i if i < size else starts[b] + i - size]
    return both


@inner
def _runs_of(terminals: Array, colors: _Colors, a: int, b: int) -> tuple[Array, int, float]:
    """The `heaviest_runs` of two colours: four, or more where the splits are cheap to bound."""
    hull = convex_hull(terminals, sorted_by(colors.ranks, _both(colors.corners, colors.starts, colors.ends, a, b)))
    members = _both(colors.members, colors.starts, colors.starts[1:], a, b)
    return heaviest_runs(terminals, hull, members, 8 if len(members) <= 60 else 6 if len(members) <= 200 else 4)


@inner
def _promising_pairs(terminals: Array, colors: _Colors, bounds: Array) -> tuple[Array, Array]:
    """Pairs that alternate round their hull, and their order by the size of charge that they promise."""
    count = len(bounds)
    found = 0
    lefts, rights = np.empty(count), np.zeros(count)
    for color in range(count):
        lefts[color] = colors.ranks[colors.corners[colors.starts[color]]]
        for i in range(colors.starts[color], colors.ends[color]):
            rights[color] = max(rights[color], colors.ranks[colors.corners[i]])
    order = argsort(lefts)
    pairs = np.empty(_NEIGHBORS * count, PAIR)
    keys = np.empty(_NEIGHBORS * count)
    for i in range(count):
        for j in range(i + 1, min(i + 1 + _NEIGHBORS, count)):
            a, b = order[i], order[j]
            if lefts[b] < rights[a] and bounds[a] > 0 and bounds[b] > 0:
                _, runs, lightest = _runs_of(terminals, colors, a, b)
                promise = (runs // 2 - 1) * lightest
                if promise > _WORTHWHILE * (bounds[a] + bounds[b]):
                    pairs[found]["red"] = a
                    pairs[found]["blue"] = b
                    keys[found] = -promise
                    found += 1
    return pairs, argsort(keys[:found])


@inner
def _add_ways(terminals: Array, items: Array, own: int, out: Array, used: int) -> int:
    """Write to `out[used:]` each way to split a tree at a corner, as two new colours. Returns the size needed.

    The `items` are the tree's `own` terminals, other corners that it rounds, and last that corner. Too many items are
    left whole, which gives a weaker bound: one half is then the bare corner.
    """
    last = len(items) - 1
    for mask in range(0, 1 << last, 2) if last <= _MOST_TO_SPLIT else range(1):
        if last <= _MOST_TO_SPLIT and mask % (1 << own) == 0:  # each half has a terminal
            continue
        if used + last + 2 > len(out):
            return len(out) + 1
        for half in range(2):
            label = out[used - 1]["color"] + 1 if used else 0
            for i in range(last + 1):
                if i == last or (mask >> min(i, _MOST_TO_SPLIT)) & 1 == half:
                    out[used] = terminals[items[i]]
                    out[used]["color"] = label
                    used += 1
    return used


@inner
def _items_of_side(terminals: Array, own: Array, corners: Array, runs: int, split: int) -> Array:
    """One colour's `own` terminals, then the other's corners in its arc of a split, with the heaviest last."""
    items = np.empty(len(own) + len(corners), np.int32)
    count = len(own)
    heaviest = 0.0
    for i in range(len(own)):
        items[i] = own[i]
    start = 2 * (split % (runs // 2))
    span = 2 * (split // (runs // 2))
    for i in range(len(corners)):
        corner = corners[i]
        in_even_arc = (corner["run"] - start) % runs <= span  # it starts and ends with an even run
        is_other = terminals[corner["terminal"]]["color"] != terminals[own[0]]["color"]
        if in_even_arc == (corner["run"] % 2 == 1) and is_other:
            items[count] = corner["terminal"]
            if corner["weight"] < heaviest:
                items[count - 1], items[count] = items[count], items[count - 1]
            count += 1
            heaviest = max(heaviest, corner["weight"])
    return items[:count]


@kernel
def plan_detours(terminals: Nodes, bounds: Floats) -> Detours:
    """The splits of the most promising pairs, as far as three times the terminals, and some to spare, will go."""
    colors = _hulls(terminals)
    candidates, order = _promising_pairs(terminals, colors, bounds)
    room = 3 * len(terminals) + _SPARE_POINTS
    out = np.empty(room, NODE)
    pairs = np.empty(len(order), PAIR)
    sides = np.zeros(room + 40, np.int32)
    partners = np.zeros(len(bounds), np.int32)
    used = 0
    planned = 0
    listed = 0
    for i in order:
        a, b = candidates[i]["red"], candidates[i]["blue"]
        if max(partners[a], partners[b]) == _PARTNERS:
            continue
        corners, runs, _ = _runs_of(terminals, colors, a, b)
        count = 2 * (runs // 2) ** 2
        size = used
        for side in range(count):
            color = b if side % 2 else a
            own = colors.members[colors.starts[color] : colors.starts[color + 1]]
            items = _items_of_side(terminals, own, corners, runs, side // 2)
            if len(items) > len(own):
                size = _add_ways(terminals, items, len(own), out, size)
            sides[listed + side + 1] = out[size - 1]["color"] + 1 if 0 < size <= room else 0
        if size <= room:
            pair = pairs[planned]
            pair["red"] = a
            pair["blue"] = b
            pair["first"] = listed
            pair["end"] = listed + count
            partners[a], partners[b] = partners[a] + 1, partners[b] + 1
            used = size
            planned += 1
            listed = listed + count
    return Detours(out[:used], pairs[:planned], sides)


@kernel
def detour_charge(detours: Detours, detour_bounds: Floats, bounds: Floats) -> float:
    """What any valid forest must add to the sum of `bounds`. Each colour pays in one pair only."""
    pairs = detours.pairs
    sides = detours.sides
    keys = np.empty(len(detours.pairs))
    for i in range(len(pairs)):
        cheapest = math.inf
        for split in range(pairs[i]["first"], pairs[i]["end"], 2):
            extra = 0.0
            for side, color in ((split, pairs[i]["red"]), (split + 1, pairs[i]["blue"])):
                shortest = math.inf if sides[side] < sides[side + 1] else 0.0
                for way in range(sides[side], sides[side + 1], 2):
                    shortest = min(shortest, detour_bounds[way] + detour_bounds[way + 1])
                extra += max(shortest - bounds[color], 0.0)
            cheapest = min(cheapest, extra)
        keys[i] = -cheapest
    paid = np.zeros(len(bounds), np.int32)
    charge = 0.0
    for i in argsort(keys):
        if not (paid[pairs[i]["red"]] or paid[pairs[i]["blue"]]):
            paid[pairs[i]["red"]] = paid[pairs[i]["blue"]] = 1
            charge -= keys[i]
    return charge
