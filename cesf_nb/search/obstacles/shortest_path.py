"""The shortest way between two terminals among walls, found exactly. The router only estimates a route's length.

It is A* over the corners of triangles, each named by the half-edge that leaves it. From a corner, a cone of sight is
split at each vertex that it meets. Two shapes that touch leave no way between them, as no corner spans both sides.
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.cdt import orient_vertices
from cesf_nb.geometry.delaunay import Mesh, next_halfedge, prev_halfedge
from cesf_nb.geometry.heap import HEAP_ENTRY, heap_pop, heap_push
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import CLOSED
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.access import is_too_narrow
from cesf_nb.search import tuning

_CORNER = np.dtype([("cost", "f8"), ("parent", "i4"), ("done", "?")], align=True)
_CONE = np.dtype([("edge", "i4"), ("left", "i4"), ("right", "i4")], align=True)
"""What a corner sees through a half-edge: all between the rays to the vertices `left` and `right`."""


class _Search(NamedTuple):
    corners: Array
    cones: Array
    heap: Array


@inner
def _beyond(mesh: Mesh, edge: int) -> int:
    """The twin of a half-edge if a path may cross to it, or else -1."""
    twin = mesh.twins[edge]
    a = mesh.vertices[mesh.origins[edge]]
    b = mesh.vertices[mesh.origins[next_halfedge(edge)]]
    return -1 if twin < 0 or mesh.owners[twin // 3] == CLOSED or is_too_narrow(a, b) else twin


@inner
def _reach(mesh: Mesh, search: _Search, size: int, parent: int, corner: int) -> int:
    """Relax the straight step from one corner to another. Returns the heap's size."""
    here = mesh.vertices[mesh.origins[corner]]
    record = search.corners[corner]
    cost = search.corners[parent]["cost"] + distance(mesh.vertices[mesh.origins[parent]], here)
    if record["done"] or cost >= record["cost"]:
        return size
    record["cost"] = cost
    record["parent"] = parent
    return heap_push(search.heap, min(size, len(search.heap) - 1), cost + distance(here, mesh.vertices[1]), corner)


@inner
def _expand_corner(mesh: Mesh, search: _Search, size: int, corner: int) -> tuple[int, int]:
    """Reach all that a corner sees. Returns the heap's size, and the work."""
    eye = mesh.origins[corner]
    cones = search.cones
    count = 1
    work = 0
    size = _reach(mesh, search, size, corner, next_halfedge(corner))
    size = _reach(mesh, search, size, corner, prev_halfedge(corner))
    if _beyond(mesh, corner) >= 0:
        size = _reach(mesh, search, size, corner, next_halfedge(mesh.twins[corner]))
    if _beyond(mesh, prev_halfedge(corner)) >= 0:
        size = _reach(mesh, search, size, corner, mesh.twins[prev_halfedge(corner)])

    cones[0]["edge"] = next_halfedge(corner)
    cones[0]["left"] = mesh.origins[prev_halfedge(corner)]
    cones[0]["right"] = mesh.origins[next_halfedge(corner)]
    while count:
        count -= 1
        work += 1
        edge = _beyond(mesh, cones[count]["edge"])
        left = cones[count]["left"]
        right = cones[count]["right"]
        if edge < 0:
            continue
        apex = mesh.origins[prev_halfedge(edge)]
        sees_right = orient_vertices(mesh, eye, right, apex) > 0
        sees_left = orient_vertices(mesh, eye, left, apex) < 0
        if sees_right:
            cone = cones[count]
            count += 1
            cone["edge"] = next_halfedge(edge)
            cone["left"] = apex if sees_left else left
            cone["right"] = right
        if sees_left:
            cone = cones[count]
            count += 1
            cone["edge"] = prev_halfedge(edge)
            cone["left"] = left
            cone["right"] = apex if sees_right else right
        if sees_right and sees_left:
            size = _reach(mesh, search, size, corner, prev_halfedge(edge))
    return size, work


@inner
def _a_star(arrays: Mesh, search_arrays: _Search) -> int:
    """The corner in which the shortest way from vertex 0 reaches vertex 1, or -1."""
    mesh = borrow(arrays)
    search = borrow(search_arrays)
    size = 0
    work = 0
    for corner in range(len(mesh.origins)):
        record = search.corners[corner]
        record["cost"] = math.inf
        record["parent"] = -1
        record["done"] = False
        if mesh.origins[corner] == 0 and mesh.owners[corner // 3] != CLOSED:
            record["cost"] = 0.0
            size = heap_push(search.heap, size, 0.0, corner)

    while 0 < size < len(search.heap) and work < tuning.MAX_VISIBILITY_WORK:
        corner = search.heap[0]["item"]
        size = heap_pop(search.heap, size)
        if mesh.origins[corner] == 1:
            return corner
        if not search.corners[corner]["done"]:
            search.corners[corner]["done"] = True
            size, steps = _expand_corner(mesh, search, size, corner)
            work += steps
    return -1


@inner
def _open_leg(mesh: Mesh, owners: Array, start: int, end: int) -> None:
    """Open the triangles between two corners, of which one sees the other."""
    u = mesh.origins[start]
    v = mesh.origins[end]
    edge = next_halfedge(start)
    owners[start // 3] = mesh.owners[start // 3]
    owners[end // 3] = mesh.owners[end // 3]
    while u != v and edge // 3 != end // 3:
        edge = mesh.twins[edge]
        owners[edge // 3] = mesh.owners[edge // 3]
        edge = (
            next_halfedge(edge)
            if orient_vertices(mesh, u, v, mesh.origins[prev_halfedge(edge)]) > 0
            else prev_halfedge(edge)
        )


@kernel
def shortest_path_corridor(mesh: Mesh) -> tuple[Mesh, float]:
    """The mesh of two terminals of one colour, closed but for their shortest way, and the length of that way.

    If it is not found, the mesh is unchanged and the length is 0.
    """
    edges = len(mesh.origins)
    search = _Search(np.empty(edges, _CORNER), np.empty(edges, _CONE), np.empty(32 * edges, HEAP_ENTRY))
    corner = _a_star(mesh, search)
    length = search.corners[corner]["cost"] if corner >= 0 else 0.0

    owners = np.empty(len(mesh.owners), np.int32)
    for triangle in range(len(owners)):
        owners[triangle] = CLOSED if corner >= 0 else mesh.owners[triangle]
    while corner >= 0 and search.corners[corner]["parent"] >= 0:
        _open_leg(mesh, owners, search.corners[corner]["parent"], corner)
        corner = search.corners[corner]["parent"]
    return Mesh(mesh.vertices, mesh.origins, mesh.twins, owners), length
