"""Which mesh edges the segments of a forest cross, decided exactly.

Nodes that are not terminals count as moved by (e, e * e) for a vanishing e, so none lies on a mesh edge. A valid forest
stays valid under that move. A vertex that still lies on a segment counts as right of it. Segments are followed one by
one, so the trees may also cross each other.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, following, previous, triangulate
from cesf_nb.geometry.plane import bounding_box, nearest_on_segment, turn
from cesf_nb.geometry.predicates import orient
from cesf_nb.geometry.records import NODE, Array, Ints, Nodes, Record, Segments
from cesf_nb.geometry.sweep import sweep_order
from cesf_nb.geometry.terrain import OPEN
from cesf_nb.jit import borrow, inner, kernel

MOST_PASSES = 16_000_000
"""No forest is laid on a mesh with more passes than this."""

STOP = np.dtype([("x", "f8"), ("y", "f8"), ("vertex", "i4"), ("edge", "i4")], align=True)
"""A node of the forest. It is the mesh's `vertex`, or else that is -1 and it lies in the triangle of `edge`."""
LEG = np.dtype([(name, "i4") for name in ("u", "v", "color", "start", "end", "first", "last")], align=True)
"""A segment from the stop u to v, which leaves triangles by the half-edges `exits[first:last]`. Where u or v is a
terminal, the half-edge `start` or `end` leaves it in the triangle in which the segment does."""


class Itinerary(NamedTuple):
    stops: Annotated[Array, STOP]
    legs: Annotated[Array, LEG]  # tree by tree, outwards from a terminal
    exits: Ints


@kernel
def mesh_around(terminals: Nodes, nodes: Nodes) -> Mesh:
    """The terminals' mesh. If some `nodes` lie far out, two more vertices of colour -1 widen its frame to hold them."""
    count = len(terminals)
    left, bottom, right, top = bounding_box(terminals)
    west, south, east, north = bounding_box(nodes)
    overhang = max(left - west, bottom - south, east - right, north - top)
    far_out = count > 0 and overhang > 0.5 * math.hypot(right - left, top - bottom)
    points = np.empty(count + 2 * far_out, NODE)
    for i in range(count):
        points[i] = terminals[i]
    if far_out:
        low, high = points[count], points[count + 1]
        low["x"] = left - 2 * overhang
        low["y"] = bottom - 2 * overhang
        low["color"] = -1
        high["x"] = right + 2 * overhang
        high["y"] = top + 2 * overhang
        high["color"] = -1
    return triangulate(points)


@inner
def _vertex_at(vertices: Array, order: Array, node: Record) -> int:
    """The vertex with a node's place and colour, or -1."""
    low = 0
    high = len(order) - 1
    x = node["x"]
    y = node["y"]
    while low < high:
        middle = (low + high) >> 1
        vertex = vertices[order[middle]]
        if vertex["x"] < x or (vertex["x"] == x and vertex["y"] < y):
            low = middle + 1
        else:
            high = middle
    vertex = vertices[order[low]]
    return order[low] if vertex["x"] == x and vertex["y"] == y and vertex["color"] == node["color"] else -1


@inner
def _stops(mesh: Mesh, nodes: Array) -> Array:
    order = sweep_order(mesh.vertices)
    leaving = np.empty(len(mesh.vertices), np.int32)
    for edge in range(len(mesh.origins)):
        leaving[mesh.origins[edge]] = edge
    stops = np.empty(len(nodes), STOP)
    for i in range(len(nodes)):
        stop = stops[i]
        vertex = _vertex_at(mesh.vertices, order, nodes[i])
        stop["x"], stop["y"] = nodes[i]["x"], nodes[i]["y"]
        stop["vertex"], stop["edge"] = vertex, leaving[max(vertex, 0)]
    return stops


@inner
def _legs(stops: Array, segments: Array) -> Array:
    """The segments that hang on a terminal, each after the one that leads to it. Those of length zero are skipped."""
    firsts = np.empty(len(stops), np.int32)
    stand_in = np.empty(len(stops), np.int32)
    others = np.empty(2 * len(segments), np.int32)
    stack = np.empty(len(stops), np.int32)
    legs = np.empty(len(segments), LEG)
    count = 0
    for node in range(len(stops)):
        firsts[node] = stand_in[node] = -1
    for end in range(len(others)):
        node = segments[end >> 1]["v"] if end & 1 else segments[end >> 1]["u"]
        others[end] = firsts[node]
        firsts[node] = end
    for root in range(len(stops)):
        if stops[root]["vertex"] < 0 or stand_in[root] >= 0:
            continue
        stand_in[root] = root
        stack[0] = root
        size = 1
        while size:
            size -= 1
            u = stand_in[stack[size]]
            end = firsts[stack[size]]
            while end >= 0:
                segment = segments[end >> 1]
                v = segment["u"] if end & 1 else segment["v"]
                end = others[end]
                if stand_in[v] < 0:
                    stand_in[v] = u
                    stack[size] = v
                    size += 1
                    if stops[u]["x"] != stops[v]["x"] or stops[u]["y"] != stops[v]["y"]:
                        legs[count]["u"], legs[count]["v"], legs[count]["color"] = u, v, segment["color"]
                        stand_in[v] = v
                        count += 1
    return legs[:count]


@inner
def _side_of_moved(a: Record, b: Record) -> int:
    """The side of the line from a to b to which a point on it is moved."""
    return 1 if b["y"] < a["y"] or (b["y"] == a["y"] and b["x"] > a["x"]) else -1


@inner
def _is_left(mesh: Mesh, edge: int, u: Record, v: Record) -> bool:
    """Whether the start of a half-edge lies left of the line from the stop u to the stop v."""
    vertex = mesh.origins[edge]
    if vertex == u["vertex"] or vertex == v["vertex"]:
        return False
    point = mesh.vertices[vertex]
    side = orient(u["x"], u["y"], v["x"], v["y"], point["x"], point["y"])
    if side or min(u["vertex"], v["vertex"]) >= 0:
        return side > 0
    if u["vertex"] >= 0:
        return _side_of_moved(point, u) > 0
    return _side_of_moved(v, point) > 0 if v["vertex"] >= 0 else _side_of_moved(u, v) < 0


@inner
def _is_barred(mesh: Mesh, edge: int, color: int) -> bool:
    return len(mesh.owners) > 0 and mesh.owners[edge // 3] != OPEN and mesh.owners[edge // 3] != color


@inner
def _follow(mesh: Mesh, leg: Record, u: Record, v: Record, exits: Array, count: int) -> int:
    """Walk a leg, writing to `exits[count:]` as far as there is room. Returns the new count."""
    edge = u["edge"]
    if u["vertex"] >= 0:
        while _is_left(mesh, following(edge), u, v) or not _is_left(mesh, previous(edge), u, v):
            edge = mesh.twins[previous(edge)]
        if mesh.origins[following(edge)] == v["vertex"] and _is_barred(mesh, edge, leg["color"]):
            edge = following(mesh.twins[edge])  # along a wall, on its right
    leg["start"] = edge
    leg["first"] = count
    while True:
        for _ in range(2):
            edge = edge if mesh.origins[edge] == v["vertex"] else following(edge)
        if mesh.origins[edge] == v["vertex"]:
            break
        while _is_left(mesh, edge, u, v) or not _is_left(mesh, following(edge), u, v):
            edge = following(edge)
        if v["vertex"] < 0:
            a = mesh.vertices[mesh.origins[edge]]
            b = mesh.vertices[mesh.origins[following(edge)]]
            if (orient(a["x"], a["y"], b["x"], b["y"], v["x"], v["y"]) or _side_of_moved(a, b)) > 0:
                break
        if count < len(exits):
            exits[count] = edge
        edge = mesh.twins[edge]
        count += 1
    leg["end"] = edge
    leg["last"] = count
    v["edge"] = edge
    return count


@inner
def _follow_all(arrays: Mesh, stops: Array, legs: Array, exits: Array) -> int:
    mesh = borrow(arrays)
    count = 0
    for i in range(len(legs)):
        if count <= MOST_PASSES:
            count = _follow(mesh, legs[i], stops[legs[i]["u"]], stops[legs[i]["v"]], exits, count)
    return count


@kernel
def itinerary_of(mesh: Mesh, nodes: Nodes, segments: Segments) -> tuple[Itinerary, bool]:
    """The way of some trees through a mesh that holds them, and whether it keeps within `MOST_PASSES`.

    Terminals are recognised by place and colour. If it does not keep within the limit, the itinerary has no legs.
    """
    stops = _stops(mesh, nodes)
    legs = _legs(stops, segments)
    room = 8 * len(segments)
    while True:
        exits = np.empty(room, np.int32)
        count = _follow_all(mesh, stops, legs, exits)
        fits = count <= MOST_PASSES
        if count <= room or not fits:
            return Itinerary(stops, legs[: len(legs) * fits], exits[: count * fits]), fits
        room = count


@inner
def exit_point(u: Record, v: Record, a: Record, b: Record) -> tuple[float, float]:
    """Where the segment uv crosses the edge ab, in floating point."""
    near = abs(turn(a["x"], a["y"], b["x"], b["y"], u["x"], u["y"])) + 1e-300
    far = abs(turn(a["x"], a["y"], b["x"], b["y"], v["x"], v["y"])) + 1e-300
    share = near / (near + far)
    x = u["x"] + share * (v["x"] - u["x"])
    y = u["y"] + share * (v["y"] - u["y"])
    return nearest_on_segment(x, y, a["x"], a["y"], b["x"], b["y"])
