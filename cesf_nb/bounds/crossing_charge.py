"""A charge for the detours that two colours force on each other when they alternate round their common convex hull.

Send a ray straight outwards from each corner of that hull. Call a corner *bypassed* if the other colour's tree meets
its ray. Corners that are not bypassed cannot alternate red, blue, red, blue: the two trees, prolonged by those rays,
would have to cross. So the hull has a *split* into a red arc and a blue arc, such that each corner in the wrong arc is
bypassed. Projecting a tree onto the hull lengthens nothing and takes each ray to its corner. A tree is therefore no
shorter than a Steiner tree over its own terminals and the corners that it bypasses. The cheapest split bounds the pair.

A tree needs no dead ends, so it even has terminals on both sides of a corner that it bypasses. Where they are few,
every *partition* of them between the two sides is tried, and the two halves are bounded separately.

`plan_detours` lists all these sets of points as the colours of a new instance. Once the caller has bounded their
Steiner trees, `detour_charge` adds up the charge.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.bounds.hull_runs import MIN_ALTERNATING_RUNS, convex_hull, heaviest_runs
from cesf_nb.geometry.records import NODE, Array, Floats, Ints, Nodes
from cesf_nb.geometry.sorting import argsort, group_by_color, sorted_by
from cesf_nb.jit import inner, kernel

COLOR_PAIR = np.dtype([("red", "i4"), ("blue", "i4"), ("first", "i4"), ("end", "i4")], align=True)
"""Two colours, and their subproblems `first:end`. Each split of their hull has two in a row, for red and for blue."""

_MAX_PAIRS_TRIED = 48  # with each colour, among those that follow it from left to right
_MAX_PAIRS_PLANNED = 3  # with each colour
_MIN_PROMISED_CHARGE = 0.002  # as a share of the pair's bound
_MAX_PARTITIONED_POINTS = 5

# The number of splits grows with the square of the runs, so only pairs with few terminals keep many runs.
_SMALL_PAIR_SIZE = 60
_SMALL_PAIR_RUNS = 8
_MEDIUM_PAIR_SIZE = 200
_MEDIUM_PAIR_RUNS = 6
_MAX_SUBPROBLEMS_PER_PAIR = 2 * (_SMALL_PAIR_RUNS // 2) ** 2

# The size of the new instance is limited to a multiple of the terminals, plus an allowance that serves small inputs.
_DETOUR_POINTS_PER_TERMINAL = 3
_EXTRA_DETOUR_POINTS = 2500


class Detours(NamedTuple):
    """The sets of points whose Steiner trees must be bounded. A *subproblem* is one colour's tree in one split."""

    terminals: Nodes
    """The new instance. Each partition takes two colours in a row, one for each half."""
    pairs: Annotated[Array, COLOR_PAIR]
    starts: Ints
    """Subproblem i has the colours `starts[i] : starts[i + 1]`. It has none if its tree bypasses no corner."""


class _ColorHulls(NamedTuple):
    """Colour c has the terminals `members[starts[c] : starts[c + 1]]`, and the hull `corners[starts[c] : ends[c]]`."""

    starts: Array
    members: Array
    corners: Array
    ends: Array
    ranks: Array
    """Each terminal's place in the order by x and then y."""


@inner
def _color_hulls(terminals: Array) -> _ColorHulls:
    xs = np.empty(len(terminals))
    ys = np.empty(len(terminals))
    for i in range(len(terminals)):
        xs[i], ys[i] = terminals[i]["x"], terminals[i]["y"]
    order = sorted_by(xs, argsort(ys))
    ranks = np.empty(len(terminals))
    for rank in range(len(order)):
        ranks[order[rank]] = rank

    starts, members = group_by_color(terminals)
    corners = np.empty(len(terminals), np.int32)
    ends = np.empty(len(starts) - 1, np.int32)
    for color in range(len(ends)):
        hull = convex_hull(terminals, sorted_by(ranks, members[starts[color] : starts[color + 1]]))
        ends[color] = starts[color] + len(hull)
        for i in range(len(hull)):
            corners[starts[color] + i] = hull[i]
    return _ColorHulls(starts, members, corners, ends, ranks)


@inner
def _join_slices(items: Array, starts: Array, ends: Array, a: int, b: int) -> Array:
    """`items[starts[a] : ends[a]]`, followed by `items[starts[b] : ends[b]]`."""
    size_a = ends[a] - starts[a]
    size_b = ends[b] - starts[b]
    joined = np.empty(size_a + size_b, np.int32)
    for i in range(size_a):
        joined[i] = items[starts[a] + i]
    for i in range(size_b):
        joined[size_a + i] = items[starts[b] + i]
    return joined


@inner
def _runs_of_pair(terminals: Array, hulls: _ColorHulls, red: int, blue: int) -> tuple[Array, int, float]:
    """The `heaviest_runs` round the common hull of two colours."""
    corners = _join_slices(hulls.corners, hulls.starts, hulls.ends, red, blue)
    hull = convex_hull(terminals, sorted_by(hulls.ranks, corners))
    members = _join_slices(hulls.members, hulls.starts, hulls.starts[1:], red, blue)

    if len(members) <= _SMALL_PAIR_SIZE:
        max_runs = _SMALL_PAIR_RUNS
    elif len(members) <= _MEDIUM_PAIR_SIZE:
        max_runs = _MEDIUM_PAIR_RUNS
    else:
        max_runs = MIN_ALTERNATING_RUNS
    return heaviest_runs(terminals, hull, members, max_runs)


@inner
def _promising_pairs(terminals: Array, hulls: _ColorHulls, bounds: Array) -> tuple[Array, Array]:
    """Pairs of colours that alternate round their hull, and their order by the charge they promise, largest first."""
    n_colors = len(bounds)
    leftmost = np.empty(n_colors)
    rightmost = np.zeros(n_colors)
    for color in range(n_colors):
        leftmost[color] = hulls.ranks[hulls.corners[hulls.starts[color]]]
        for i in range(hulls.starts[color], hulls.ends[color]):
            rightmost[color] = max(rightmost[color], hulls.ranks[hulls.corners[i]])
    order = argsort(leftmost)

    pairs = np.empty(_MAX_PAIRS_TRIED * n_colors, COLOR_PAIR)
    keys = np.empty(_MAX_PAIRS_TRIED * n_colors)
    n_pairs = 0
    for i in range(n_colors):
        for j in range(i + 1, min(i + 1 + _MAX_PAIRS_TRIED, n_colors)):
            red, blue = order[i], order[j]
            if leftmost[blue] < rightmost[red] and bounds[red] > 0 and bounds[blue] > 0:
                _, n_runs, min_weight = _runs_of_pair(terminals, hulls, red, blue)
                promise = (n_runs // 2 - 1) * min_weight  # Every split has at least so many runs in the wrong arc.
                if promise > _MIN_PROMISED_CHARGE * (bounds[red] + bounds[blue]):
                    pairs[n_pairs]["red"] = red
                    pairs[n_pairs]["blue"] = blue
                    keys[n_pairs] = -promise
                    n_pairs += 1
    return pairs, argsort(keys[:n_pairs])


@inner
def _points_to_join(terminals: Array, own: Array, corners: Array, n_runs: int, split: int) -> Array:
    """One colour's `own` terminals, and then the corners that it bypasses in a split, with the heaviest corner last.

    The splits are numbered by the arc of the colour with the even runs, which starts and ends with such a run.
    """
    points = np.empty(len(own) + len(corners), np.int32)
    for i in range(len(own)):
        points[i] = own[i]

    arc_start = 2 * (split % (n_runs // 2))
    arc_span = 2 * (split // (n_runs // 2))
    count = len(own)
    max_weight = 0.0
    for i in range(len(corners)):
        corner = corners[i]
        is_in_even_arc = (corner["run"] - arc_start) % n_runs <= arc_span
        is_in_wrong_arc = is_in_even_arc == (corner["run"] % 2 == 1)
        is_foreign = terminals[corner["terminal"]]["color"] != terminals[own[0]]["color"]
        if is_in_wrong_arc and is_foreign:
            points[count] = corner["terminal"]
            if corner["weight"] < max_weight:
                points[count - 1], points[count] = points[count], points[count - 1]
            count += 1
            max_weight = max(max_weight, corner["weight"])
    return points[:count]


@inner
def _add_partitions(terminals: Array, points: Array, n_own: int, instance: Array, size: int) -> int:
    """Append to `instance[:size]` each way to cut a tree in two at the last of its `points`, as two new colours.

    The first `n_own` points are the tree's own terminals. If there are too many points they all stay in one half, and
    the other is the bare corner, which gives a weaker bound. Returns the new size, which exceeds the instance's length
    if there was no room.
    """
    corner = len(points) - 1
    is_partitioned = corner <= _MAX_PARTITIONED_POINTS
    n_masks = 1 << corner if is_partitioned else 1

    # Bit i of a mask is the half that has point i. Point 0 is always in half 0.
    for mask in range(0, n_masks, 2):
        if is_partitioned and mask % (1 << n_own) == 0:  # Half 1 would have no terminal.
            continue
        if size + len(points) + 1 > len(instance):
            return len(instance) + 1

        for half in range(2):
            color = instance[size - 1]["color"] + 1 if size else 0
            for i in range(len(points)):
                half_of_point = (mask >> i) & 1 if is_partitioned else 0
                if i == corner or half_of_point == half:
                    instance[size] = terminals[points[i]]
                    instance[size]["color"] = color
                    size += 1
    return size


@kernel
def plan_detours(terminals: Nodes, bounds: Floats) -> Detours:
    """List the subproblems of the most promising pairs, as far as there is room. `bounds` are those of the colours."""
    hulls = _color_hulls(terminals)
    candidates, order = _promising_pairs(terminals, hulls, bounds)

    capacity = _DETOUR_POINTS_PER_TERMINAL * len(terminals) + _EXTRA_DETOUR_POINTS
    instance = np.empty(capacity, NODE)
    pairs = np.empty(len(order), COLOR_PAIR)
    starts = np.zeros(capacity + _MAX_SUBPROBLEMS_PER_PAIR + 1, np.int32)
    pairs_by_color = np.zeros(len(bounds), np.int32)
    size = 0
    n_pairs = 0
    n_subproblems = 0

    for i in order:
        red, blue = candidates[i]["red"], candidates[i]["blue"]
        if max(pairs_by_color[red], pairs_by_color[blue]) == _MAX_PAIRS_PLANNED:
            continue

        corners, n_runs, _ = _runs_of_pair(terminals, hulls, red, blue)
        n_splits = (n_runs // 2) ** 2
        new_size = size
        for subproblem in range(2 * n_splits):
            color = blue if subproblem % 2 else red
            own = hulls.members[hulls.starts[color] : hulls.starts[color + 1]]
            points = _points_to_join(terminals, own, corners, n_runs, subproblem // 2)
            if len(points) > len(own):
                new_size = _add_partitions(terminals, points, len(own), instance, new_size)
            n_new_colors = instance[new_size - 1]["color"] + 1 if 0 < new_size <= capacity else 0
            starts[n_subproblems + subproblem + 1] = n_new_colors
        if new_size > capacity:  # The next pair overwrites what was written for this one.
            continue

        pair = pairs[n_pairs]
        pair["red"] = red
        pair["blue"] = blue
        pair["first"] = n_subproblems
        pair["end"] = n_subproblems + 2 * n_splits
        pairs_by_color[red] += 1
        pairs_by_color[blue] += 1
        size = new_size
        n_pairs += 1
        n_subproblems += 2 * n_splits

    return Detours(instance[:size], pairs[:n_pairs], starts)


@inner
def _extra_length(starts: Array, detour_bounds: Array, subproblem: int, own_bound: float) -> float:
    """How far the bound of a subproblem, which is that of its cheapest partition, exceeds its colour's `own_bound`."""
    if starts[subproblem] >= starts[subproblem + 1]:
        return 0.0
    shortest = math.inf
    for half in range(starts[subproblem], starts[subproblem + 1], 2):
        shortest = min(shortest, detour_bounds[half] + detour_bounds[half + 1])
    return max(shortest - own_bound, 0.0)


@kernel
def detour_charge(detours: Detours, detour_bounds: Floats, bounds: Floats) -> float:
    """What any valid forest must add to the sum of the colours' `bounds`, given those of the colours of `detours`.

    One detour may serve several pairs. So only disjoint pairs are charged, which are matched greedily.
    """
    pairs = detours.pairs
    keys = np.empty(len(pairs))
    for i in range(len(pairs)):
        cheapest = math.inf
        for subproblem in range(pairs[i]["first"], pairs[i]["end"], 2):
            red_extra = _extra_length(detours.starts, detour_bounds, subproblem, bounds[pairs[i]["red"]])
            blue_extra = _extra_length(detours.starts, detour_bounds, subproblem + 1, bounds[pairs[i]["blue"]])
            cheapest = min(cheapest, red_extra + blue_extra)
        keys[i] = -cheapest

    is_charged = np.zeros(len(bounds), np.bool_)
    charge = 0.0
    for i in argsort(keys):
        red, blue = pairs[i]["red"], pairs[i]["blue"]
        if not (is_charged[red] or is_charged[blue]):
            is_charged[red] = True
            is_charged[blue] = True
            charge -= keys[i]
    return charge
