"""Pins that hold a construction in the shape that the paper gives it.

A layout knows only how its trees wind round the mesh's vertices, and is drawn taut. To keep a strand from cutting a
corner of its skeleton, a vertex without a colour is put just inside that corner.
"""

import math

import numpy as np

from cesf_nb.geometry.plane import distance, norm
from cesf_nb.geometry.records import NODE, Array
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sweep import sweep_order
from cesf_nb.jit import borrow, inner
from cesf_nb.layout.darts import is_link
from cesf_nb.layout.draft import LOOSE
from cesf_nb.layout.layout import DARTS, FOREIGN, Layout
from cesf_nb.paper.peeling import next_link

_DEPTH = 5e-4  # of the corner's shorter arm, and up to twice that at random so that symmetry brings no two together
_ROOM = 1e-11  # of the coordinates: a pin that leaves less room for strands is not set
_STRAIGHT = 1e-3


@inner
def _pin(layout: Layout, places: Array, stops: Array, link: int) -> tuple[float, float]:
    """The pin for the corner on the left of a link, or NaN if it needs none or has no room."""
    here = places[link]
    a = stops[layout.darts[link]["bend"]]
    b = stops[layout.darts[next_link(layout, link)]["bend"]]
    to_a = distance(here, a) + 1e-300
    to_b = distance(here, b) + 1e-300
    ax = (a["x"] - here["x"]) / to_a
    ay = (a["y"] - here["y"]) / to_a
    bx = (b["x"] - here["x"]) / to_b
    by = (b["y"] - here["y"]) / to_b
    depth = _DEPTH * min(to_a, to_b) * (1 + scramble(link, 0) / 2**31)
    middle = norm(ax + bx, ay + by)
    room = 0.5 * depth * norm(ax - bx, ay - by)
    if ax * by <= ay * bx or middle < _STRAIGHT or room <= _ROOM * (abs(here["x"]) + abs(here["y"]) + to_a + to_b):
        return math.nan, math.nan
    return here["x"] + depth * (ax + bx) / middle, here["y"] + depth * (ay + by) / middle


@inner
def with_pins(terminals: Array, arrays: Layout, places: Array, stops: Array) -> Array:
    """The terminals, and after them a pin in every corner of a skeleton that is less than straight."""
    layout = borrow(arrays)
    count = len(terminals)
    points = np.empty(count + layout.pools[DARTS]["size"], NODE)
    for i in range(count):
        points[i] = terminals[i]
    for dart in range(layout.pools[DARTS]["size"]):
        node = layout.darts[dart]["node"]
        if (node >= 0 or node == LOOSE) and is_link(layout, dart):
            x, y = _pin(layout, places, stops, dart)
            points[count]["x"] = x
            points[count]["y"] = y
            points[count]["color"] = FOREIGN
            count += not math.isnan(x)
    order = sweep_order(points[:count])
    repeated = np.zeros(count, np.bool_)
    kept = 0
    for i in range(1, count):
        a, b = points[order[i - 1]], points[order[i]]
        repeated[order[i]] = a["x"] == b["x"] and a["y"] == b["y"]
    for i in range(count):
        points[kept] = points[i]
        kept += not repeated[i]
    return points[:kept]
