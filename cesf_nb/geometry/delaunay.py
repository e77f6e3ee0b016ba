r"""The Delaunay mesh of some points inside a frame, as flat half-edges.

Triangle t has the half-edges 3t, 3t + 1 and 3t + 2, anticlockwise. Each has its triangle on its left.

                  c
                 / \               origins[h] = a
    previous(h) /   \ following(h)
               /  h  \             twins[h] runs from b to a in the triangle below,
              a ----> b            or is -1 on the frame
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.plane import bounding_box
from cesf_nb.geometry.predicates import NEGLIGIBLE, in_circle, orient
from cesf_nb.geometry.records import NODE, Array, Ints, Nodes
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import argsort, hilbert_order
from cesf_nb.jit import borrow, inner, kernel

FRAME = 4
"""The number of frame corners. They follow the points in `Mesh.vertices`, and have colour -1."""


class Mesh(NamedTuple):
    vertices: Nodes
    origins: Ints
    twins: Ints
    owners: Ints  # by triangle, as in `terrain`; empty where there are no walls


@inner
def following(edge: int) -> int:
    return edge - 2 if edge % 3 == 2 else edge + 1


@inner
def previous(edge: int) -> int:
    return edge + 2 if edge % 3 == 0 else edge - 1


@inner
def _side(mesh: Mesh, edge: int, vertex: int) -> int:
    a = mesh.vertices[mesh.origins[edge]]
    b = mesh.vertices[mesh.origins[following(edge)]]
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
        steps += 1
        if steps > 64:  # where products underflow the mesh need not be Delaunay, and only a random walk is sure to end
            edge = edge - edge % 3 + scramble(vertex, steps) % 3
        found = edge
        for _ in range(3):
            edge = following(edge)
            side = _side(mesh, edge, vertex)
            if side < 0:
                break
            if side == 0:
                found = edge
        else:
            return found
        edge = mesh.twins[edge]


@inner
def _split_triangle(mesh: Mesh, edge: int, vertex: int, free: int) -> None:
    """Join `vertex` to the corners of the triangle of `edge`. `edge`, `free` and `free + 3` then lie opposite it."""
    second = following(edge)
    third = previous(edge)
    a = mesh.origins[edge]
    b = mesh.origins[second]
    c = mesh.origins[third]
    _set_edge(mesh, free, b, mesh.twins[second])
    _set_edge(mesh, free + 3, c, mesh.twins[third])
    _set_edge(mesh, second, b, free + 2)
    _set_edge(mesh, free + 2, vertex, second)
    _set_edge(mesh, free + 1, c, free + 5)
    _set_edge(mesh, free + 5, vertex, free + 1)
    _set_edge(mesh, free + 4, a, third)
    _set_edge(mesh, third, vertex, free + 4)


@inner
def should_flip(mesh: Mesh, edge: int) -> bool:
    if mesh.twins[edge] < 0:
        return False
    a = mesh.vertices[mesh.origins[edge]]
    b = mesh.vertices[mesh.origins[following(edge)]]
    c = mesh.vertices[mesh.origins[previous(edge)]]
    d = mesh.vertices[mesh.origins[previous(mesh.twins[edge])]]
    return in_circle(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"], d["x"], d["y"])


@inner
def flip(mesh: Mesh, edge: int) -> int:
    """Swap `edge` for the other diagonal. `edge` and the half-edge returned then lie opposite its old apex."""
    twin = mesh.twins[edge]
    second = following(edge)
    twin_second = following(twin)
    apex = mesh.origins[previous(edge)]
    far = mesh.origins[previous(twin)]
    _set_edge(mesh, edge, mesh.origins[edge], mesh.twins[twin_second])
    _set_edge(mesh, twin, mesh.origins[twin], mesh.twins[second])
    _set_edge(mesh, second, far, twin_second)
    _set_edge(mesh, twin_second, apex, second)
    return previous(twin)


@inner
def _insert_all(arrays: Mesh, order: Array, stack: Array) -> None:
    mesh = borrow(arrays)
    corner = len(order)
    for edge in range(6):
        _set_edge(mesh, edge, corner + (edge - edge // 3) % FRAME, -1)
    _set_edge(mesh, 2, corner + 2, 5)
    edge = 0
    for i in range(len(order)):
        vertex = order[i]
        free = 6 * i + 6
        edge = _locate(mesh, edge, vertex)
        on_edge = _side(mesh, edge, vertex) == 0
        _split_triangle(mesh, edge, vertex, free)
        stack[0] = free
        stack[1] = free + 3
        stack[2] = edge
        size = 3
        if on_edge:
            stack[3] = flip(mesh, edge)
            size = 4
        while size:
            if should_flip(mesh, stack[size - 1]):
                stack[size] = flip(mesh, stack[size - 1])
                size += 1
            else:
                size -= 1


@inner
def _insertion_order(points: Array) -> Array:
    """Random rounds of growing size, each along a space-filling curve: short walks and few flips on any input."""
    order = hilbert_order(points)
    keys = np.empty(len(points))
    for rank in range(len(order)):
        bits = scramble(rank, len(order)) | 1 << 30
        level = 0
        while bits & 7 == 0:
            bits = bits >> 3
            level += 1
        keys[order[rank]] = rank - level * len(order)
    return argsort(keys)


@kernel
def triangulate(points: Nodes) -> Mesh:
    """The mesh of distinct NODE records and a frame. The frame is so far out that every Gabriel edge is in the mesh."""
    count = len(points)
    left, bottom, right, top = bounding_box(points) if count else (0.0, 0.0, 0.0, 0.0)
    reach = max(abs(left), abs(right), abs(bottom), abs(top))
    margin = max(math.hypot(right - left, top - bottom), 1e-12 * reach, NEGLIGIBLE) if count > 1 else reach + 1.0
    vertices = np.zeros(count + FRAME, NODE)
    for i in range(count):
        vertices[i] = points[i]
    for corner in range(FRAME):
        vertex = vertices[count + corner]
        vertex["x"] = right + margin if corner == 1 or corner == 2 else left - margin
        vertex["y"] = top + margin if corner >= 2 else bottom - margin
        vertex["color"] = -1
    mesh = Mesh(vertices, np.empty(6 * count + 6, np.int32), np.empty(6 * count + 6, np.int32), np.empty(0, np.int32))
    _insert_all(mesh, _insertion_order(points), np.empty(count + 8, np.int32))
    return mesh
