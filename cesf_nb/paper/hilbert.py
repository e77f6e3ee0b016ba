"""A simple curve of low stretch through some points: the Hilbert order of a randomly shifted quadtree.

The quadtree is split until no square holds two points. Going from square to square through the middle of the side that
they share gives a curve that never touches itself, and spends O(s sqrt(m)) in a square of side s with m points. Two
points at distance d are parted at each level with probability O(d / s), so their expected distance along the curve is
O(d sqrt(n) log(1 / d)). The curve here is shorter still: it goes straight from point to point wherever that is simple.
"""

import math

import numpy as np

from cesf_nb.geometry.plane import bounding_box
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Nodes, Segments
from cesf_nb.geometry.rng import new_rng, uniform
from cesf_nb.geometry.sorting import identity
from cesf_nb.geometry.sweep import CROSSING, SAME_PLACE, contacts
from cesf_nb.jit import inner, kernel

_SHIFTS = 8
_ROUNDS = 24
_DEPTH = 56

# A square's centre and half its side. The curve enters at centre - a - b and leaves at centre + a - b, where a is
# (ax, ay) and b is that turned left (`hand` 1) or right (-1). It holds the points `order[first:last]`.
_SQUARE = np.dtype(
    [(name, "f8") for name in ("x", "y", "ax", "ay")] + [(name, "i8") for name in ("hand", "first", "last")], align=True
)
_WAYPOINT = np.dtype([("x", "f8"), ("y", "f8"), ("point", "i4"), ("hop", "i4")], align=True)
"""A `point`, or else (-1) a place between squares. `hop` counts the points up to here."""


@inner
def _partition(points: Array, order: Array, first: int, last: int, x: float, y: float, dx: float, dy: float) -> int:
    """Put first those of `order[first:last]` that lie behind (x, y) in a direction. Returns where they end."""
    for i in range(first, last):
        point = points[order[i]]
        if (point["x"] - x) * dx + (point["y"] - y) * dy < 0:
            order[first], order[i], first = order[i], order[first], first + 1
    return first


@inner
def _push_quarters(points: Array, order: Array, stack: Array, size: int) -> None:
    """Replace the square `stack[size]` by its quarters, with the first of them on top."""
    square = stack[size]
    x = square["x"]
    y = square["y"]
    ax = square["ax"] / 2
    ay = square["ay"] / 2
    hand = square["hand"]
    bx = -hand * ay
    by = hand * ax
    first = square["first"]
    last = square["last"]
    middle = _partition(points, order, first, last, x, y, ax, ay)
    second = _partition(points, order, first, middle, x, y, bx, by)
    ends = first, second, middle, _partition(points, order, middle, last, x, y, -bx, -by), last
    for i in range(4):
        quarter = stack[size + 3 - i]
        along = (-1, -1, 1, 1)[i]
        across = (-1, 1, 1, -1)[i]
        quarter["x"] = x + along * ax + across * bx
        quarter["y"] = y + along * ay + across * by
        quarter["ax"], quarter["ay"] = (ax, ay) if across > 0 else (-along * bx, -along * by)
        quarter["hand"], quarter["first"], quarter["last"] = across * hand, ends[i], ends[i + 1]


@inner
def _tour(points: Array, x: float, y: float, half: float, grain: float, waypoints: Array) -> int:
    """Write the way through the leaves of the quadtree as far as there is room. Returns its number of waypoints."""
    order = identity(len(points))
    stack = np.empty(3 * _DEPTH + 4, _SQUARE)
    size = 1
    count = 0
    hop = 0
    root = stack[0]
    root["x"] = x
    root["y"] = y
    root["ax"] = half
    root["ay"] = 0.0
    root["hand"] = 1
    root["first"] = 0
    root["last"] = len(points)
    while hop < len(points):
        square = stack[size - 1]
        reach = abs(square["ax"] + square["ay"])
        if square["last"] - square["first"] > 1 and reach > grain:
            _push_quarters(points, order, stack, size - 1)
            size += 3
            continue
        for i in range(square["first"] - (hop > 0), square["last"]):
            waypoint = waypoints[min(count, len(waypoints) - 1)]
            if i >= square["first"]:
                waypoint["x"], waypoint["y"], hop = points[order[i]]["x"], points[order[i]]["y"], hop + 1
            elif reach < half:  # the point of the larger square that is nearest to the centre of the smaller
                waypoint["x"] = min(max(square["x"], x - half), x + half)
                waypoint["y"] = min(max(square["y"], y - half), y + half)
            else:
                waypoint["x"] = min(max(x, square["x"] - reach), square["x"] + reach)
                waypoint["y"] = min(max(y, square["y"] - reach), square["y"] + reach)
            waypoint["point"] = order[i] if i >= square["first"] else -1
            waypoint["hop"] = hop
            count += 1
        x = square["x"]
        y = square["y"]
        half = reach
        size -= 1
    return count


@inner
def _waypoints(points: Array, rng: Array) -> Array:
    left, bottom, right, top = bounding_box(points)
    extent = max(right - left, top - bottom)
    half = math.ldexp(1.0, math.frexp(extent)[1])
    grain = math.ldexp(1.0, math.frexp(max(abs(left), abs(right), abs(bottom), abs(top)) + 3 * half)[1] - 52)
    x = np.floor((left + half - uniform(rng) * half) / grain) * grain  # on a grid, so that all centres are exact
    y = np.floor((bottom + half - uniform(rng) * half) / grain) * grain
    room = 4 * len(points)
    while True:
        waypoints = np.empty(room, _WAYPOINT)
        count = _tour(points, x, y, half, grain, waypoints)
        if count <= room:
            return waypoints[:count]
        room = count


@inner
def _polyline(points: Array, waypoints: Array, winding: Array) -> tuple[Array, Array, Array]:
    """Nodes and segments through the points, and the waypoints of `winding` hops. Also the hop from each node."""
    nodes = np.zeros(len(waypoints), NODE)
    segments = np.zeros(len(waypoints), SEGMENT)
    hops = np.empty(len(waypoints), np.int32)
    count = len(points)
    size = 0
    last = -1
    for i in range(len(waypoints)):
        waypoint = waypoints[i]
        if waypoint["point"] >= 0 or winding[waypoint["hop"]]:
            node = waypoint["point"] if waypoint["point"] >= 0 else count
            nodes[node]["x"], nodes[node]["y"], hops[node] = waypoint["x"], waypoint["y"], waypoint["hop"]
            segments[size]["u"], segments[size]["v"] = last, node
            count = count + (node == count)
            size = size + (last >= 0)
            last = node
    return nodes[:count], segments[:size], hops


@kernel
def low_stretch_curve(points: Nodes, seed: int) -> tuple[Nodes, Segments, bool]:
    """The nodes and segments, of colour 0, of a curve through at least one point, and whether it is simple.

    The points come first among the nodes, and each segment starts where the last ended. The curve is simple unless
    points lie within a few units of rounding.
    """
    rng = new_rng(seed)
    for _ in range(_SHIFTS):
        waypoints = _waypoints(points, rng)
        winding = np.zeros(len(points) + 1, np.bool_)
        for attempt in range(_ROUNDS + 1):
            nodes, segments, hops = _polyline(points, waypoints, winding)
            faults = contacts(nodes, segments)
            if len(faults) == 0:
                return nodes, segments, True
            for i in range(len(faults)):
                kind = faults[i]["kind"]
                a = faults[i]["a"]
                b = faults[i]["b"]
                first = hops[segments[a]["u"] if kind == CROSSING else a]
                winding[first] = winding[hops[b if kind == SAME_PLACE else segments[b]["u"]]] = True
            if attempt == _ROUNDS - 1:
                for hop in range(len(winding)):
                    winding[hop] = True
    return nodes, segments, False
