r"""The Delaunay triangulation of some points inside a rectangular frame, as flat arrays of half-edges.

Points are inserted one at a time, in a biased randomised order (BRIO), and Lawson's flips restore the mesh after each.
Triangle t has the half-edges 3t, 3t + 1 and 3t + 2, anticlockwise. Each has its triangle on its left.

                       c
                      / \                       origins[h] = a
    prev_halfedge(h) /   \ next_halfedge(h)
                    /  h  \                     twins[h] runs from b to a in the triangle below,
                   a ----> b                    or is -1 on the frame
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.plane import bounding_box
from cesf_nb.geometry.predicates import MIN_COORDINATE, in_circle, orient
from cesf_nb.geometry.records import NODE, Array, Ints, Nodes
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import argsort, hilbert_order
from cesf_nb.jit import borrow, inner, kernel

FRAME_CORNERS = 4
"""The frame's corners follow the points in `Mesh.vertices`, anticlockwise from the bottom left, and have colour -1."""

_FRAME_HALFEDGES = 6  # The empty frame is two triangles.
_HALFEDGES_PER_POINT = 6  # Each point adds two more.
_MIN_FRAME_MARGIN = 1e-12  # As a share of the largest coordinate, so that rounding cannot swallow the margin.
_MAX_PLAIN_WALK = 64  # After so many steps, point location takes random ones.
_FLIP_STACK_SPARE = 8  # The stack holds an edge for each neighbour of the new point, and the frame may be among those.

_ROUND_BITS = 3  # Each round of insertion has 2**3 times the points of the one before.
_ROUND_MASK = (1 << _ROUND_BITS) - 1
_FIRST_ROUND_BIT = 1 << 30  # Set in each hash, this limits the number of rounds.


class Mesh(NamedTuple):
    vertices: Nodes
    origins: Ints  # by half-edge: the vertex at which it starts
    twins: Ints  # by half-edge: the opposite one, or -1
    owners: Ints  # by triangle: who may enter it (see `geometry/terrain`); empty where there are no walls


@inner
def next_halfedge(edge: int) -> int:
    return edge - 2 if edge % 3 == 2 else edge + 1


@inner
def prev_halfedge(edge: int) -> int:
    return edge + 2 if edge % 3 == 0 else edge - 1


@inner
def _side_of_edge(mesh: Mesh, edge: int, vertex: int) -> int:
    """1 if a vertex lies left of a half-edge, -1 if it lies right of it, and 0 if it lies on its line."""
    a = mesh.vertices[mesh.origins[edge]]
    b = mesh.vertices[mesh.origins[next_halfedge(edge)]]
    p = mesh.vertices[vertex]
    return orient(a["x"], a["y"], b["x"], b["y"], p["x"], p["y"])


@inner
def _set_edge(mesh: Mesh, edge: int, origin: int, twin: int) -> None:
    mesh.origins[edge] = origin
    mesh.twins[edge] = twin
    if twin >= 0:
        mesh.twins[twin] = edge


@inner
def _locate(mesh: Mesh, edge: int, vertex: int) -> int:
    """Walk to the triangle that holds `vertex`. Returns the half-edge that it lies on, or else any of the three."""
    steps = 0
    while True:
        # Where products underflow the mesh need not be Delaunay, and then only a random walk is sure to end.
        steps += 1
        if steps > _MAX_PLAIN_WALK:
            edge = edge - edge % 3 + scramble(vertex, steps) % 3

        found = edge
        for _ in range(3):
            edge = next_halfedge(edge)
            side = _side_of_edge(mesh, edge, vertex)
            if side < 0:
                break
            if side == 0:
                found = edge
        else:
            return found
        edge = mesh.twins[edge]


@inner
def _split_triangle(mesh: Mesh, edge: int, vertex: int, free: int) -> None:
    """Join `vertex` to the corners of the triangle of `edge`, using the six unused half-edges from `free` on.

    Afterwards `edge`, `free` and `free + 3` lie opposite the vertex.
    """
    second = next_halfedge(edge)
    third = prev_halfedge(edge)
    a = mesh.origins[edge]
    b = mesh.origins[second]
    c = mesh.origins[third]

    # The two new triangles take over the outer edges bc and ca.
    _set_edge(mesh, free, b, mesh.twins[second])
    _set_edge(mesh, free + 3, c, mesh.twins[third])

    # These are the edges from the vertex to b, to c and to a.
    _set_edge(mesh, second, b, free + 2)
    _set_edge(mesh, free + 2, vertex, second)
    _set_edge(mesh, free + 1, c, free + 5)
    _set_edge(mesh, free + 5, vertex, free + 1)
    _set_edge(mesh, free + 4, a, third)
    _set_edge(mesh, third, vertex, free + 4)


@inner
def should_flip(mesh: Mesh, edge: int) -> bool:
    """Whether the vertex beyond an edge lies inside the circumcircle of the edge's own triangle."""
    if mesh.twins[edge] < 0:
        return False
    a = mesh.vertices[mesh.origins[edge]]
    b = mesh.vertices[mesh.origins[next_halfedge(edge)]]
    c = mesh.vertices[mesh.origins[prev_halfedge(edge)]]
    d = mesh.vertices[mesh.origins[prev_halfedge(mesh.twins[edge])]]
    return in_circle(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"], d["x"], d["y"])


@inner
def flip(mesh: Mesh, edge: int) -> int:
    """Swap `edge` for the other diagonal. `edge` and the half-edge returned then lie opposite its old apex."""
    twin = mesh.twins[edge]
    second = next_halfedge(edge)
    twin_second = next_halfedge(twin)
    apex = mesh.origins[prev_halfedge(edge)]
    twin_apex = mesh.origins[prev_halfedge(twin)]

    _set_edge(mesh, edge, mesh.origins[edge], mesh.twins[twin_second])
    _set_edge(mesh, twin, mesh.origins[twin], mesh.twins[second])
    _set_edge(mesh, second, twin_apex, twin_second)
    _set_edge(mesh, twin_second, apex, second)
    return prev_halfedge(twin)


@inner
def _insert_points(mesh_arrays: Mesh, order: Array, stack: Array) -> None:
    """Triangulate the frame, and then insert the points in this order."""
    mesh = borrow(mesh_arrays)

    # The frame's triangles have the corners 0, 1, 2 and 2, 3, 0. Their half-edges 2 and 5 are the diagonal.
    first_corner = len(order)
    for edge in range(_FRAME_HALFEDGES):
        _set_edge(mesh, edge, first_corner + (edge - edge // 3) % FRAME_CORNERS, -1)
    _set_edge(mesh, 2, first_corner + 2, 5)

    edge = 0
    for i in range(len(order)):
        vertex = order[i]
        free = _FRAME_HALFEDGES + _HALFEDGES_PER_POINT * i
        edge = _locate(mesh, edge, vertex)
        is_on_edge = _side_of_edge(mesh, edge, vertex) == 0
        _split_triangle(mesh, edge, vertex, free)

        # The stack holds the edges opposite the new vertex that may not be Delaunay.
        stack[0] = free
        stack[1] = free + 3
        stack[2] = edge
        size = 3
        if is_on_edge:  # One of the new triangles is flat, and this flip removes it.
            stack[size] = flip(mesh, edge)
            size += 1

        while size:
            if should_flip(mesh, stack[size - 1]):
                stack[size] = flip(mesh, stack[size - 1])
                size += 1
            else:
                size -= 1


@inner
def _insertion_order(points: Array) -> Array:
    """Random rounds of growing size, each along a Hilbert curve. That gives short walks and few flips on any input."""
    order = hilbert_order(points)
    keys = np.empty(len(points))
    for rank in range(len(order)):
        bits = scramble(rank, len(order)) | _FIRST_ROUND_BIT
        rounds_early = 0
        while bits & _ROUND_MASK == 0:
            bits >>= _ROUND_BITS
            rounds_early += 1
        keys[order[rank]] = rank - rounds_early * len(order)
    return argsort(keys)


@inner
def _with_frame(points: Array) -> Array:
    """The points, followed by the corners of a frame round them."""
    count = len(points)
    left, bottom, right, top = bounding_box(points) if count else (0.0, 0.0, 0.0, 0.0)
    largest = max(abs(left), abs(right), abs(bottom), abs(top))
    if count > 1:
        margin = max(math.hypot(right - left, top - bottom), _MIN_FRAME_MARGIN * largest, MIN_COORDINATE)
    else:
        margin = largest + 1.0

    vertices = np.zeros(count + FRAME_CORNERS, NODE)
    for i in range(count):
        vertices[i] = points[i]
    for corner in range(FRAME_CORNERS):
        vertex = vertices[count + corner]
        vertex["x"] = right + margin if corner == 1 or corner == 2 else left - margin
        vertex["y"] = top + margin if corner >= 2 else bottom - margin
        vertex["color"] = -1
    return vertices


@kernel
def triangulate(points: Nodes) -> Mesh:
    """The mesh of distinct NODE records and a frame. The frame is so far out that every Gabriel edge is in the mesh."""
    edge_count = _FRAME_HALFEDGES + _HALFEDGES_PER_POINT * len(points)
    origins = np.empty(edge_count, np.int32)
    twins = np.empty(edge_count, np.int32)
    no_owners = np.empty(0, np.int32)
    mesh = Mesh(_with_frame(points), origins, twins, no_owners)

    stack = np.empty(len(points) + _FLIP_STACK_SPARE, np.int32)
    _insert_points(mesh, _insertion_order(points), stack)
    return mesh
