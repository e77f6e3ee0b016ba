"""Convex hulls, and the runs of colour round the hull of two colours."""

import math

import numpy as np

from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.predicates import orient
from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner

CORNER = np.dtype([("weight", "f8"), ("terminal", "i4"), ("run", "i4")], align=True)
"""A corner of a hull, and its distance to the other colour. A run is a stretch of corners of one colour."""

_MOST_CORNERS = 48


@inner
def convex_hull(terminals: Array, ordered: Array) -> Array:
    """The strict corners, anticlockwise, of the terminals whose indices are `ordered` by x, then y."""
    count = len(ordered)
    hull = np.empty(2 * count, np.int32)
    size = 0
    floor = 2
    for step in range(2 * count - 1):
        index = ordered[step if step < count else 2 * count - 2 - step]
        if step == count:
            floor = size + 1
        while size >= floor:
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
    """Number the runs in order round the hull, and return how many there are: an even number, or 0 for one colour."""
    runs = 0
    for i in range(len(corners)):
        runs += terminals[corners[i]["terminal"]]["color"] != terminals[corners[i - 1]["terminal"]]["color"]
        corners[i]["run"] = runs
    for i in range(len(corners)):
        corners[i]["run"] %= max(runs, 1)
    return runs


@inner
def heaviest_runs(terminals: Array, hull: Array, members: Array, most: int) -> tuple[Array, int, float]:
    """Some corners of the `hull` of two colours, which form at most `most` runs, each far from the other colour.

    Returns the corners, the number of runs, and the weight of the lightest run, which is that of its heaviest corner.
    """
    count = min(len(hull), _MOST_CORNERS)
    corners = np.empty(count, CORNER)
    weights = np.empty(count)
    for i in range(count):
        corners[i]["terminal"] = hull[i * len(hull) // count]
    if _number_runs(terminals, corners) < 4:
        return corners, 0, 0.0
    for i in range(count):
        here = terminals[corners[i]["terminal"]]
        nearest = math.inf
        for member in members:
            if terminals[member]["color"] != here["color"]:
                nearest = min(nearest, distance(here, terminals[member]))
        corners[i]["weight"] = nearest
    while True:
        runs = _number_runs(terminals, corners[:count])
        lightest = 0
        for run in range(runs):
            weights[run] = 0.0
            for i in range(count):
                if corners[i]["run"] == run:
                    weights[run] = max(weights[run], corners[i]["weight"])
            if weights[run] < weights[lightest]:
                lightest = run
        if runs <= most:
            return corners[:count], runs, weights[lightest]
        kept = 0
        for i in range(count):
            if corners[i]["run"] != lightest:
                corners[kept] = corners[i]
                kept += 1
        count = kept
