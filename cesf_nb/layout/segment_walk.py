"""Which mesh edges the segments of a forest cross, by a straight walk through the mesh with exact predicates.

The walk's *stops* are the nodes of the forest, and its *legs* are the segments. Legs are followed one by one, so the
trees may also cross each other.

Ties are broken by symbolic perturbation. Nodes that are not terminals count as moved by (e, e * e) for a vanishing e,
so none lies on a mesh edge. A valid forest stays valid under that move. A vertex that still lies on a segment counts as
right of it.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, next_halfedge, prev_halfedge, triangulate
from cesf_nb.geometry.plane import bounding_box, nearest_on_segment, turn
from cesf_nb.geometry.predicates import orient
from cesf_nb.geometry.records import NODE, Array, Ints, Nodes, Record, Segments
from cesf_nb.geometry.sweep import sweep_order
from cesf_nb.geometry.terrain import OPEN
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.funnel import TINY
from cesf_nb.layout.planar_map import FOREIGN

MAX_LAYOUT_PASSES = 16_000_000
"""No forest is laid on a mesh with more passes than this."""

_MAX_OVERHANG = 0.5  # Nodes within this share of the terminals' diagonal lie inside the usual frame.
_EXPECTED_PASSES_PER_SEGMENT = 8

STOP = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("vertex", "i4"),  # the mesh vertex that it is, or -1
        ("edge", "i4"),  # a half-edge that leaves that vertex, or else one of the triangle that it lies in
    ],
    align=True,
)
"""A node of the forest."""
LEG = np.dtype(
    [
        ("u", "i4"),  # the stop at which it starts
        ("v", "i4"),  # the stop at which it ends
        ("color", "i4"),
        ("start", "i4"),  # if u is a terminal, the half-edge that leaves u in the leg's first triangle
        ("end", "i4"),  # if v is a terminal, the half-edge that leaves v in the leg's last triangle
        ("first", "i4"),  # The leg leaves its triangles by the half-edges `exits[first:last]`.
        ("last", "i4"),
    ],
    align=True,
)
"""A segment of the forest."""


class ForestWalk(NamedTuple):
    stops: Annotated[Array, STOP]
    legs: Annotated[Array, LEG]  # tree by tree, outwards from a terminal
    exits: Ints


@kernel
def mesh_around(terminals: Nodes, nodes: Nodes) -> Mesh:
    """The terminals' mesh. If some `nodes` lie far out, two more FOREIGN vertices widen its frame to hold them."""
    count = len(terminals)
    left, bottom, right, top = bounding_box(terminals)
    west, south, east, north = bounding_box(nodes)
    overhang = max(left - west, bottom - south, east - right, north - top)
    is_far_out = count > 0 and overhang > _MAX_OVERHANG * math.hypot(right - left, top - bottom)

    points = np.empty(count + 2 if is_far_out else count, NODE)
    for i in range(count):
        points[i] = terminals[i]
    if is_far_out:
        margin = 2 * overhang
        low, high = points[count], points[count + 1]
        low["x"], low["y"] = left - margin, bottom - margin
        high["x"], high["y"] = right + margin, top + margin
        low["color"] = high["color"] = FOREIGN
    return triangulate(points)


@inner
def _find_vertex(vertices: Array, order: Array, node: Record) -> int:
    """The vertex with a node's place and colour, or -1, by binary search. `order` sorts the vertices by x and y."""
    x, y = node["x"], node["y"]
    low = 0
    high = len(order) - 1
    while low < high:
        middle = (low + high) >> 1
        vertex = vertices[order[middle]]
        if vertex["x"] < x or (vertex["x"] == x and vertex["y"] < y):
            low = middle + 1
        else:
            high = middle

    vertex = vertices[order[low]]
    is_match = vertex["x"] == x and vertex["y"] == y and vertex["color"] == node["color"]
    return order[low] if is_match else -1


@inner
def _make_stops(mesh: Mesh, nodes: Array) -> Array:
    """A stop for each node. One that is no vertex gets its true `edge` when a leg arrives at it."""
    order = sweep_order(mesh.vertices)
    leaving = np.empty(len(mesh.vertices), np.int32)
    for edge in range(len(mesh.origins)):
        leaving[mesh.origins[edge]] = edge

    stops = np.empty(len(nodes), STOP)
    for i in range(len(nodes)):
        stop = stops[i]
        vertex = _find_vertex(mesh.vertices, order, nodes[i])
        stop["x"], stop["y"] = nodes[i]["x"], nodes[i]["y"]
        stop["vertex"] = vertex
        stop["edge"] = leaving[max(vertex, 0)]
    return stops


@inner
def _make_legs(stops: Array, segments: Array) -> Array:
    """The segments that hang on a terminal, each after the one that leads to it. Those of length zero are skipped."""
    # Each stop has a linked list of the segment ends at it. End 2i is the u of segment i, and end 2i + 1 is its v.
    first_end = np.empty(len(stops), np.int32)
    next_end = np.empty(2 * len(segments), np.int32)
    # By stop: itself, or the stop at the same place that it hangs on. It is -1 until the stop is reached.
    stand_in = np.empty(len(stops), np.int32)
    for stop in range(len(stops)):
        first_end[stop] = -1
        stand_in[stop] = -1
    for end in range(len(next_end)):
        segment = segments[end >> 1]
        stop = segment["v"] if end & 1 else segment["u"]
        next_end[end] = first_end[stop]
        first_end[stop] = end

    # Search each tree depth first, from its first terminal.
    legs = np.empty(len(segments), LEG)
    count = 0
    stack = np.empty(len(stops), np.int32)
    for root in range(len(stops)):
        if stops[root]["vertex"] < 0 or stand_in[root] >= 0:
            continue
        stand_in[root] = root
        stack[0] = root
        size = 1
        while size > 0:
            size -= 1
            u = stand_in[stack[size]]
            end = first_end[stack[size]]
            while end >= 0:
                segment = segments[end >> 1]
                v = segment["u"] if end & 1 else segment["v"]
                end = next_end[end]
                if stand_in[v] >= 0:
                    continue

                stack[size] = v
                size += 1
                if stops[u]["x"] == stops[v]["x"] and stops[u]["y"] == stops[v]["y"]:
                    stand_in[v] = u
                else:
                    stand_in[v] = v
                    legs[count]["u"], legs[count]["v"] = u, v
                    legs[count]["color"] = segment["color"]
                    count += 1
    return legs[:count]


@inner
def _perturbed_side(a: Record, b: Record) -> int:
    """The side of the line from a to b to which the perturbation moves a point on it: 1 for left, and -1 for right."""
    moves_left = b["y"] < a["y"] or (b["y"] == a["y"] and b["x"] > a["x"])
    return 1 if moves_left else -1


@inner
def _starts_left(mesh: Mesh, edge: int, u: Record, v: Record) -> bool:
    """Whether the start of a half-edge lies left of the line from the stop u to the stop v."""
    vertex = mesh.origins[edge]
    if vertex == u["vertex"] or vertex == v["vertex"]:
        return False

    point = mesh.vertices[vertex]
    side = orient(u["x"], u["y"], v["x"], v["y"], point["x"], point["y"])
    if side != 0:
        return side > 0

    # The vertex lies on the line. The answer depends on which of the two stops are perturbed.
    is_u_fixed = u["vertex"] >= 0
    is_v_fixed = v["vertex"] >= 0
    if is_u_fixed and is_v_fixed:
        return False
    if is_u_fixed:
        return _perturbed_side(point, u) > 0
    if is_v_fixed:
        return _perturbed_side(v, point) > 0
    return _perturbed_side(u, v) < 0


@inner
def _is_forbidden(mesh: Mesh, edge: int, color: int) -> bool:
    """Whether the triangle of a half-edge is closed to a colour."""
    return len(mesh.owners) > 0 and mesh.owners[edge // 3] != OPEN and mesh.owners[edge // 3] != color


@inner
def _first_edge(mesh: Mesh, color: int, u: Record, v: Record) -> int:
    """A half-edge of the triangle in which the leg from u to v starts. If u is a terminal, it is the one from u."""
    edge = u["edge"]
    if u["vertex"] >= 0:
        while _starts_left(mesh, next_halfedge(edge), u, v) or not _starts_left(mesh, prev_halfedge(edge), u, v):
            edge = mesh.twins[prev_halfedge(edge)]
        if mesh.origins[next_halfedge(edge)] == v["vertex"] and _is_forbidden(mesh, edge, color):
            edge = next_halfedge(mesh.twins[edge])  # The leg runs along a wall, so it takes the triangle on its right.
    return edge


@inner
def _stays_inside(mesh: Mesh, edge: int, stop: Record) -> bool:
    """Whether a stop that is no vertex lies on the inner side of a half-edge."""
    a = mesh.vertices[mesh.origins[edge]]
    b = mesh.vertices[mesh.origins[next_halfedge(edge)]]
    side = orient(a["x"], a["y"], b["x"], b["y"], stop["x"], stop["y"])
    if side == 0:
        side = _perturbed_side(a, b)
    return side > 0


@inner
def _walk_leg(mesh: Mesh, leg: Record, u: Record, v: Record, exits: Array, count: int) -> int:
    """Walk a leg, and write its exits to `exits[count:]` as far as there is room. Returns the new count."""
    edge = _first_edge(mesh, leg["color"], u, v)
    leg["start"] = edge
    leg["first"] = count
    while True:
        # The leg ends here if v is a corner of this triangle.
        for _ in range(2):
            if mesh.origins[edge] != v["vertex"]:
                edge = next_halfedge(edge)
        if mesh.origins[edge] == v["vertex"]:
            break

        # Its line leaves by the half-edge that runs from its right to its left. The leg may end before that.
        while _starts_left(mesh, edge, u, v) or not _starts_left(mesh, next_halfedge(edge), u, v):
            edge = next_halfedge(edge)
        if v["vertex"] < 0 and _stays_inside(mesh, edge, v):
            break

        if count < len(exits):
            exits[count] = edge
        count += 1
        edge = mesh.twins[edge]

    leg["end"] = edge
    leg["last"] = count
    v["edge"] = edge
    return count


@inner
def _walk_legs(mesh_arrays: Mesh, stops: Array, legs: Array, exits: Array) -> int:
    """Walk the legs until they pass the limit. Returns the number of their exits, which may be more than were kept."""
    mesh = borrow(mesh_arrays)
    count = 0
    for i in range(len(legs)):
        if count > MAX_LAYOUT_PASSES:
            break
        leg = legs[i]
        count = _walk_leg(mesh, leg, stops[leg["u"]], stops[leg["v"]], exits, count)
    return count


@kernel
def walk_forest(mesh: Mesh, nodes: Nodes, segments: Segments) -> tuple[ForestWalk, bool]:
    """The walk of some trees through a mesh that holds them, and whether it keeps within `MAX_LAYOUT_PASSES`.

    Terminals are recognised by place and colour. A walk that does not keep within the limit has no legs.
    """
    stops = _make_stops(mesh, nodes)
    legs = _make_legs(stops, segments)
    room = _EXPECTED_PASSES_PER_SEGMENT * len(segments)
    while True:  # A second round has exactly the room that it needs.
        exits = np.empty(room, np.int32)
        count = _walk_legs(mesh, stops, legs, exits)
        if count > MAX_LAYOUT_PASSES:
            return ForestWalk(stops, legs[:0], exits[:0]), False
        if count <= room:
            return ForestWalk(stops, legs, exits[:count]), True
        room = count


@inner
def exit_point(u: Record, v: Record, a: Record, b: Record) -> tuple[float, float]:
    """Where the segment uv crosses the edge ab, in floating point."""
    height_u = abs(turn(a["x"], a["y"], b["x"], b["y"], u["x"], u["y"])) + TINY
    height_v = abs(turn(a["x"], a["y"], b["x"], b["y"], v["x"], v["y"])) + TINY
    share = height_u / (height_u + height_v)
    x = u["x"] + share * (v["x"] - u["x"])
    y = u["y"] + share * (v["y"] - u["y"])
    return nearest_on_segment(x, y, a["x"], a["y"], b["x"], b["y"])
