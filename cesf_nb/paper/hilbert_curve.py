"""A simple curve of low stretch through some points: the Hilbert order of a randomly shifted quadtree.

It stands in for the curve of Chan et al. in the paper's Theorem 3. The quadtree is split until no square holds two
points. Going from square to square through the middle of the side that they share gives a curve that never touches
itself, and spends O(s sqrt(m)) in a square of side s with m points. Two points at distance d are parted at each level
with probability O(d / s), so their expected distance along the curve is O(d sqrt(n) log(1 / d)).

The curve here is shorter still. A *hop* from one point to the next is straight wherever that keeps the curve simple,
and only the other hops take the *detour* through the squares.
"""

import math

import numpy as np

from cesf_nb.geometry.plane import bounding_box
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Nodes, Record, Segments
from cesf_nb.geometry.rng import new_rng, uniform
from cesf_nb.geometry.sorting import identity
from cesf_nb.geometry.sweep import contact_nodes, find_contacts
from cesf_nb.jit import inner, kernel

_MAX_CURVE_SHIFTS = 8
"""Shifts of the quadtree that are tried before the points count as too close."""
_MAX_DETOUR_ROUNDS = 24
"""Rounds in which only the hops that touch something get a detour. After those, all hops do."""
_FRACTION_BITS = 52
"""The bits of a float64 after its binary point."""
_MAX_SQUARE_DEPTH = 56
"""No square is deeper in the quadtree, since float64 could not hold its centre."""
_WAYPOINTS_PER_POINT = 4
"""A first guess at the room that is needed."""

# The signs of each quarter's centre along the vectors a and b of a `_SQUARE`, in the order of the curve.
_QUARTER_ALONG = (-1, -1, 1, 1)
_QUARTER_ACROSS = (-1, 1, 1, -1)

_SQUARE = np.dtype(
    [
        ("x", "f8"),  # the centre
        ("y", "f8"),
        ("ax", "f8"),  # the vector a, half a side long
        ("ay", "f8"),
        ("handedness", "i8"),  # the vector b is a turned left if this is 1, and right if it is -1
        ("first", "i8"),  # the square holds the points `order[first:last]`
        ("last", "i8"),
    ],
    align=True,
)
"""A square of the quadtree. The curve enters it at centre - a - b and leaves it at centre + a - b."""

_WAYPOINT = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("point", "i4"),  # the input point that lies here, or -1 on the side between two squares
        ("hop", "i4"),  # the number of input points up to here, this one included
    ],
    align=True,
)


@kernel
def low_stretch_curve(points: Nodes, seed: int) -> tuple[Nodes, Segments, bool]:
    """The nodes and segments, of colour 0, of a curve through at least one point, and whether it is simple.

    The points come first among the nodes, and each segment starts where the last ended. The curve is simple unless
    points lie within a few units of rounding.
    """
    rng = new_rng(seed)
    for _ in range(_MAX_CURVE_SHIFTS):
        waypoints = _random_waypoints(points, rng)
        takes_detour = np.zeros(len(points) + 1, np.bool_)
        for attempt in range(_MAX_DETOUR_ROUNDS + 1):
            nodes, segments, hops = _polyline(points, waypoints, takes_detour)
            faults = find_contacts(nodes, segments)
            if len(faults) == 0:
                return nodes, segments, True

            for i in range(len(faults)):
                node_a, node_b = contact_nodes(faults[i], segments)
                takes_detour[hops[node_a]] = True
                takes_detour[hops[node_b]] = True
            if attempt == _MAX_DETOUR_ROUNDS - 1:
                for hop in range(len(takes_detour)):
                    takes_detour[hop] = True
    return nodes, segments, False


@inner
def _polyline(points: Array, waypoints: Array, takes_detour: Array) -> tuple[Array, Array, Array]:
    """The curve through the points and the waypoints of the detours: its nodes, its segments, and each node's hop."""
    nodes = np.zeros(len(waypoints), NODE)
    segments = np.zeros(len(waypoints), SEGMENT)
    hops = np.empty(len(waypoints), np.int32)
    node_count = len(points)
    segment_count = 0
    last_node = -1
    for i in range(len(waypoints)):
        waypoint = waypoints[i]
        if waypoint["point"] >= 0:
            node = waypoint["point"]
        elif takes_detour[waypoint["hop"]]:
            node = node_count
            node_count += 1
        else:
            continue

        nodes[node]["x"], nodes[node]["y"] = waypoint["x"], waypoint["y"]
        hops[node] = waypoint["hop"]
        if last_node >= 0:
            segments[segment_count]["u"], segments[segment_count]["v"] = last_node, node
            segment_count += 1
        last_node = node
    return nodes[:node_count], segments[:segment_count], hops


@inner
def _random_waypoints(points: Array, rng: Array) -> Array:
    """The waypoints of the whole Hilbert curve, for one random shift of the quadtree."""
    left, bottom, right, top = bounding_box(points)
    extent = max(right - left, top - bottom)
    half_side = math.ldexp(1.0, math.frexp(extent)[1])

    # The root's centre is a multiple of `grain`, so that the centres of all squares are exact.
    max_coordinate = max(abs(left), abs(right), abs(bottom), abs(top)) + 3 * half_side
    grain = math.ldexp(1.0, math.frexp(max_coordinate)[1] - _FRACTION_BITS)
    x = np.floor((left + half_side - uniform(rng) * half_side) / grain) * grain
    y = np.floor((bottom + half_side - uniform(rng) * half_side) / grain) * grain

    capacity = _WAYPOINTS_PER_POINT * len(points)
    while True:
        waypoints = np.empty(capacity, _WAYPOINT)
        count = _walk_quadtree(points, x, y, half_side, grain, waypoints)
        if count <= capacity:
            return waypoints[:count]
        capacity = count


@inner
def _walk_quadtree(points: Array, x: float, y: float, half_side: float, grain: float, waypoints: Array) -> int:
    """Walk through the leaves of the quadtree whose root has the centre (x, y), and fill `waypoints`.

    Returns the number of waypoints. If that is more than the array holds, its contents are of no use.
    """
    order = identity(len(points))
    stack = np.empty(3 * _MAX_SQUARE_DEPTH + 4, _SQUARE)  # each level leaves three quarters waiting
    root = stack[0]
    root["x"], root["y"] = x, y
    root["ax"], root["ay"] = half_side, 0.0
    root["handedness"] = 1
    root["first"], root["last"] = 0, len(points)

    # From here on, x, y and `half_side` describe the leaf that was visited last.
    size = 1
    count = 0
    hop = 0
    while hop < len(points):
        square = stack[size - 1]
        next_half_side = abs(square["ax"] + square["ay"])
        if square["last"] - square["first"] > 1 and next_half_side > grain:
            _push_quarters(points, order, stack, size - 1)
            size += 3
            continue

        if hop > 0:
            # The middle of the shared side is the point of the larger square nearest to the centre of the smaller.
            if next_half_side < half_side:
                side_x, side_y = _nearest_in_square(square["x"], square["y"], x, y, half_side)
            else:
                side_x, side_y = _nearest_in_square(x, y, square["x"], square["y"], next_half_side)
            _set_waypoint(waypoints[min(count, len(waypoints) - 1)], side_x, side_y, -1, hop)
            count += 1
        for i in range(square["first"], square["last"]):
            point = points[order[i]]
            hop += 1
            _set_waypoint(waypoints[min(count, len(waypoints) - 1)], point["x"], point["y"], order[i], hop)
            count += 1

        x, y = square["x"], square["y"]
        half_side = next_half_side
        size -= 1
    return count


@inner
def _nearest_in_square(x: float, y: float, centre_x: float, centre_y: float, half_side: float) -> tuple[float, float]:
    nearest_x = min(max(x, centre_x - half_side), centre_x + half_side)
    nearest_y = min(max(y, centre_y - half_side), centre_y + half_side)
    return nearest_x, nearest_y


@inner
def _set_waypoint(waypoint: Record, x: float, y: float, point: int, hop: int) -> None:
    waypoint["x"], waypoint["y"] = x, y
    waypoint["point"] = point
    waypoint["hop"] = hop


@inner
def _push_quarters(points: Array, order: Array, stack: Array, top: int) -> None:
    """Replace the square `stack[top]` by its four quarters, with the first of them on top."""
    square = stack[top]
    x, y = square["x"], square["y"]
    handedness = square["handedness"]
    ax, ay = square["ax"] / 2, square["ay"] / 2
    bx, by = -handedness * ay, handedness * ax

    first, last = square["first"], square["last"]
    third = _partition_points(points, order, first, last, x, y, ax, ay)
    second = _partition_points(points, order, first, third, x, y, bx, by)
    fourth = _partition_points(points, order, third, last, x, y, -bx, -by)
    starts = (first, second, third, fourth, last)

    for i in range(4):
        quarter = stack[top + 3 - i]
        along = _QUARTER_ALONG[i]
        across = _QUARTER_ACROSS[i]
        quarter["x"] = x + along * ax + across * bx
        quarter["y"] = y + along * ay + across * by
        if across > 0:
            quarter["ax"], quarter["ay"] = ax, ay
        else:
            quarter["ax"], quarter["ay"] = -along * bx, -along * by
        quarter["handedness"] = across * handedness
        quarter["first"], quarter["last"] = starts[i], starts[i + 1]


@inner
def _partition_points(
    points: Array, order: Array, first: int, last: int, x: float, y: float, dx: float, dy: float
) -> int:
    """Put first those of `order[first:last]` that lie behind (x, y) in the direction (dx, dy). Returns their end."""
    end = first
    for i in range(first, last):
        point = points[order[i]]
        if (point["x"] - x) * dx + (point["y"] - y) * dy < 0:
            order[end], order[i] = order[i], order[end]
            end += 1
    return end
