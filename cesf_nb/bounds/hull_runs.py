"""Convex hulls, and the way in which two colours alternate round their common hull.

A *run* is a maximal sequence of consecutive hull corners of one colour. The *weight* of a corner is its distance to the
other colour, which estimates what it costs that colour to go round it. A run weighs as much as its heaviest corner.
"""

import math

import numpy as np

from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.predicates import orient
from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner

HULL_CORNER = np.dtype([("weight", "f8"), ("terminal", "i4"), ("run", "i4")], align=True)

MIN_ALTERNATING_RUNS = 4
"""With fewer runs, two colours need not cross."""

_MAX_HULL_CORNERS = 48  # a larger hull is sampled evenly


@inner
def convex_hull(terminals: Array, ordered: Array) -> Array:
    """The strict corners, anticlockwise, of the terminals whose indices are `ordered` by x and then y.

    This is Andrew's monotone chain: the lower hull from left to right, and then the upper hull back.
    """
    count = len(ordered)
    hull = np.empty(2 * count, np.int32)
    size = 0
    min_size_to_pop = 2
    for step in range(2 * count - 1):
        index = ordered[step if step < count else 2 * count - 2 - step]
        if step == count:  # The lower hull is finished, and must stay.
            min_size_to_pop = size + 1

        while size >= min_size_to_pop:
            a = terminals[hull[size - 2]]
            b = terminals[hull[size - 1]]
            c = terminals[index]
            if orient(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"]) > 0:
                break
            size -= 1

        hull[size] = index
        size += 1
    return hull[: max(size - 1, 1)]


@inner
def _number_runs(terminals: Array, corners: Array) -> int:
    """Number the runs in order round the hull. Returns how many there are: an even number, or 0 for one colour."""
    n_runs = 0
    for i in range(len(corners)):
        if terminals[corners[i]["terminal"]]["color"] != terminals[corners[i - 1]["terminal"]]["color"]:
            n_runs += 1
        corners[i]["run"] = n_runs

    for i in range(len(corners)):  # The last run may continue at the start.
        corners[i]["run"] %= max(n_runs, 1)
    return n_runs


@inner
def _lightest_run(corners: Array, n_runs: int) -> tuple[int, float]:
    """The number and the weight of the lightest run."""
    lightest = 0
    min_weight = math.inf
    for run in range(n_runs):
        weight = 0.0
        for i in range(len(corners)):
            if corners[i]["run"] == run:
                weight = max(weight, corners[i]["weight"])
        if weight < min_weight:
            lightest = run
            min_weight = weight
    return lightest, min_weight


@inner
def heaviest_runs(terminals: Array, hull: Array, members: Array, max_runs: int) -> tuple[Array, int, float]:
    """Drop the lightest runs from the `hull` of two colours, whose terminals are `members`, until `max_runs` are left.

    Returns the remaining corners, their number of runs, and the weight of the lightest. Both numbers are 0 if the
    colours do not alternate.
    """
    count = min(len(hull), _MAX_HULL_CORNERS)
    corners = np.empty(count, HULL_CORNER)
    for i in range(count):
        corners[i]["terminal"] = hull[i * len(hull) // count]
    if _number_runs(terminals, corners) < MIN_ALTERNATING_RUNS:
        return corners, 0, 0.0

    for i in range(count):
        corner = terminals[corners[i]["terminal"]]
        nearest = math.inf
        for member in members:
            if terminals[member]["color"] != corner["color"]:
                nearest = min(nearest, distance(corner, terminals[member]))
        corners[i]["weight"] = nearest

    while True:
        n_runs = _number_runs(terminals, corners)
        lightest, min_weight = _lightest_run(corners, n_runs)
        if n_runs <= max_runs:
            return corners, n_runs, min_weight

        n_kept = 0
        for i in range(len(corners)):
            if corners[i]["run"] != lightest:
                corners[n_kept] = corners[i]
                n_kept += 1
        corners = corners[:n_kept]
