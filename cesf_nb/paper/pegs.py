"""Pegs that hold a construction in the shape that the paper gives it, for `polish=False`.

A layout knows only how its trees wind round the mesh's vertices, and is drawn taut, like rubber bands. To keep a strand
from cutting a corner of its skeleton, a *peg* is put just inside that corner: a vertex without a colour.
"""

import math

import numpy as np

from cesf_nb.geometry.plane import distance, norm
from cesf_nb.geometry.records import NODE, Array
from cesf_nb.geometry.rng import HASH_RANGE, scramble
from cesf_nb.geometry.sweep import sweep_order
from cesf_nb.jit import borrow, inner
from cesf_nb.layout.darts import is_link
from cesf_nb.layout.draft import LOOSE
from cesf_nb.layout.planar_map import DART_POOL, FOREIGN, Layout
from cesf_nb.paper.nested_shells import next_link

_PEG_DEPTH = 5e-4
"""How far inside its corner a peg lies, as a share of the corner's shorter arm.

Each peg lies up to twice as deep, at random, so that symmetry brings no two together.
"""
_MIN_PEG_CLEARANCE = 1e-11
"""A peg is not set if it leaves the strands less room than this share of the coordinates."""
_MIN_PEG_TURN = 1e-3
"""A corner that is within this many radians of straight needs no peg."""
_TINY_ARM = 1e-300
"""Added to the length of an arm, so that nothing is divided by zero."""


@inner
def add_pegs(terminals: Array, arrays: Layout, places: Array, stops: Array) -> Array:
    """The terminals, and after them a peg in every convex corner of the drafted skeleton `arrays`."""
    layout = borrow(arrays)
    dart_count = layout.pools[DART_POOL]["size"]
    count = len(terminals)
    points = np.empty(count + dart_count, NODE)
    for i in range(count):
        points[i] = terminals[i]

    for dart in range(dart_count):
        node = layout.darts[dart]["node"]
        starts_at_node = node >= 0 or node == LOOSE
        if starts_at_node and is_link(layout, dart):
            x, y = _peg_position(layout, places, stops, dart)
            if not math.isnan(x):
                points[count]["x"], points[count]["y"] = x, y
                points[count]["color"] = FOREIGN
                count += 1
    return _drop_repeats(points[:count])


@inner
def _peg_position(layout: Layout, places: Array, stops: Array, link: int) -> tuple[float, float]:
    """The peg for the corner on the left of a link, or NaN if the corner needs none or has no room."""
    apex = places[link]
    a = stops[layout.darts[link]["bend"]]
    b = stops[layout.darts[next_link(layout, link)]["bend"]]

    # The lengths of the corner's two arms, and their unit vectors.
    arm_a = distance(apex, a) + _TINY_ARM
    arm_b = distance(apex, b) + _TINY_ARM
    ax = (a["x"] - apex["x"]) / arm_a
    ay = (a["y"] - apex["y"]) / arm_a
    bx = (b["x"] - apex["x"]) / arm_b
    by = (b["y"] - apex["y"]) / arm_b

    bisector = norm(ax + bx, ay + by)
    is_reflex = ax * by <= ay * bx
    if is_reflex or bisector < _MIN_PEG_TURN:
        return math.nan, math.nan

    depth = _PEG_DEPTH * min(arm_a, arm_b) * (1 + scramble(link, 0) / HASH_RANGE)
    clearance = 0.5 * depth * norm(ax - bx, ay - by)
    if clearance <= _MIN_PEG_CLEARANCE * (abs(apex["x"]) + abs(apex["y"]) + arm_a + arm_b):
        return math.nan, math.nan
    return apex["x"] + depth * (ax + bx) / bisector, apex["y"] + depth * (ay + by) / bisector


@inner
def _drop_repeats(points: Array) -> Array:
    """Keep only the first of the points at each position. This works in place, and returns the rows that are left."""
    order = sweep_order(points)
    is_repeat = np.zeros(len(points), np.bool_)
    for i in range(1, len(points)):
        a, b = points[order[i - 1]], points[order[i]]
        is_repeat[order[i]] = a["x"] == b["x"] and a["y"] == b["y"]

    kept = 0
    for i in range(len(points)):
        if not is_repeat[i]:
            points[kept] = points[i]
            kept += 1
    return points[:kept]
