"""The `CDT`: the constrained Delaunay triangulation of some nodes, which has every segment as an edge.

Such edges are *walls*. While every triangle keeps its orientation, no two walls can meet, however the nodes move.
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, flip, following, previous, should_flip, triangulate
from cesf_nb.geometry.predicates import orient
from cesf_nb.geometry.records import Array, Flags, Ints, Segments
from cesf_nb.jit import borrow, inner, kernel, widen

OPEN = -1
"""The `walls` entry of a half-edge that is no segment."""


class CDT(NamedTuple):
    walls: Ints  # by half-edge: its segment, or OPEN
    leaving: Ints  # by vertex: a half-edge that starts there
    pending: Ints  # scratch: half-edges to look at
    is_pending: Flags


def constrained_mesh(nodes: Array, segments: Array) -> tuple[Mesh, CDT]:
    """The triangulation of distinct nodes with these segments as walls. Raises ValueError if the segments touch."""
    mesh = triangulate(nodes)
    cdt, built = constrain(mesh, segments, False)
    if not built:
        raise ValueError("the forest is not valid: its segments touch or cross")
    return mesh, cdt


def heads_of(mesh: Mesh) -> Array:
    """By half-edge: the vertex at which it ends."""
    return mesh.origins.reshape(-1, 3)[:, [1, 2, 0]].ravel()


def apexes_of(mesh: Mesh) -> Array:
    """By half-edge: the third corner of its triangle."""
    return mesh.origins.reshape(-1, 3)[:, [2, 0, 1]].ravel()


@inner
def turned(mesh: Mesh, edge: int) -> int:
    """The next half-edge out of the same vertex, anticlockwise."""
    return mesh.twins[previous(edge)]


@inner
def side(mesh: Mesh, u: int, v: int, w: int) -> int:
    a = mesh.vertices[u]
    b = mesh.vertices[v]
    c = mesh.vertices[w]
    return orient(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"])


@inner
def suspect(cdt: CDT, edge: int, count: int) -> int:
    """Add a half-edge to the `count` that are pending. Returns their new number."""
    if cdt.is_pending[edge]:
        return count
    cdt.pending[count] = edge
    cdt.is_pending[edge] = True
    return count + 1


@inner
def _swap(mesh: Mesh, cdt: CDT, edge: int, count: int) -> int:
    """Flip an open edge, and suspect those round it."""
    edge = widen(edge)
    twin = widen(mesh.twins[edge])
    flip(mesh, edge)
    cdt.walls[edge], cdt.walls[twin] = cdt.walls[following(twin)], cdt.walls[following(edge)]
    cdt.walls[following(edge)] = cdt.walls[following(twin)] = OPEN
    for outer in (edge, previous(edge), twin, previous(twin)):
        cdt.leaving[mesh.origins[outer]] = outer
        count = suspect(cdt, outer, count)
    return count


@inner
def settle(mesh: Mesh, cdt: CDT, count: int) -> None:
    """Flip from the `count` pending half-edges on, until every open edge is Delaunay again."""
    while count:
        count -= 1
        edge = cdt.pending[count]
        cdt.is_pending[edge] = False
        if cdt.walls[edge] == OPEN and should_flip(mesh, edge):
            count = _swap(mesh, cdt, edge, count)


@inner
def _edge_between(mesh: Mesh, cdt: CDT, u: int, v: int) -> int:
    """A half-edge that joins u and v in either direction, or -1. Frame corners come last, and cannot be circled."""
    edge = first = cdt.leaving[min(u, v)]
    while mesh.origins[following(edge)] != max(u, v):
        edge = turned(mesh, edge)
        if edge == first:
            return -1
    return edge


@inner
def _crossed_edges(mesh: Mesh, cdt: CDT, u: int, v: int, lefts: Array, rights: Array) -> tuple[int, int]:
    """List the ends of the edges that lie across the way from u to v, up to the first vertex on it.

    Returns their number and that vertex, which is -1 if a wall bars the way.
    """
    edge = cdt.leaving[u]
    while side(mesh, u, v, mesh.origins[following(edge)]) >= 0 or side(mesh, u, v, mesh.origins[previous(edge)]) < 0:
        edge = turned(mesh, edge)
    if side(mesh, u, v, mesh.origins[previous(edge)]) == 0:
        return 0, mesh.origins[previous(edge)]
    edge = following(edge)
    count = 0
    while cdt.walls[edge] == OPEN:
        lefts[count], rights[count], count = mesh.origins[following(edge)], mesh.origins[edge], count + 1
        edge = mesh.twins[edge]
        apex = mesh.origins[previous(edge)]
        lean = side(mesh, u, v, apex)
        if lean == 0:
            return count, apex
        edge = following(edge) if lean > 0 else previous(edge)
    return 0, -1


@inner
def _build_wall(mesh: Mesh, cdt: CDT, segment: int, u: int, v: int, across: int, lefts: Array, rights: Array) -> None:
    """Make an edge from u to v, by flipping those across it in turn until none is left (Sloan's method)."""
    suspects = 0
    while across:
        kept = 0
        for i in range(across):
            a, b = lefts[i], rights[i]
            edge = _edge_between(mesh, cdt, a, b)
            c = mesh.origins[previous(edge)]
            d = mesh.origins[previous(mesh.twins[edge])]
            if side(mesh, c, d, a) * side(mesh, c, d, b) < 0:
                suspects = _swap(mesh, cdt, edge, suspects)
                a = c
                b = d
                suspects = suspect(cdt, following(edge), suspects)
            if side(mesh, u, v, a) * side(mesh, u, v, b) < 0:
                lefts[kept] = a
                rights[kept] = b
                kept += 1
        across = kept
    edge = _edge_between(mesh, cdt, u, v)
    cdt.walls[edge] = cdt.walls[mesh.twins[edge]] = segment
    settle(mesh, cdt, suspects)


@inner
def _build_walls(
    mesh_arrays: Mesh, cdt_arrays: CDT, segments: Array, splits: bool, lefts: Array, rights: Array
) -> bool:
    mesh = borrow(mesh_arrays)
    cdt = borrow(cdt_arrays)
    for segment in range(len(segments)):
        u = segments[segment]["u"] + 0
        end = segments[segment]["v"] + 0
        while u != end:
            across = 0
            v = end
            if _edge_between(mesh, cdt, u, end) < 0:
                across, v = _crossed_edges(mesh, cdt, u, end, lefts, rights)
            if v < 0 or (v != end and not splits):
                return False
            _build_wall(mesh, cdt, segment, u, v, across, lefts, rights)
            u = v
    return True


@kernel
def constrain(mesh: Mesh, segments: Segments, splits: bool) -> tuple[CDT, bool]:
    """Make segments the walls of a Delaunay mesh. False if they cross, or meet a vertex unless that `splits` them."""
    edges = len(mesh.origins)
    walls = np.empty(edges, np.int32)
    leaving = np.empty(len(mesh.vertices), np.int32)
    for edge in range(edges):
        walls[edge] = OPEN
        leaving[mesh.origins[edge]] = edge
    cdt = CDT(walls, leaving, np.empty(edges, np.int32), np.zeros(edges, np.bool_))
    return cdt, _build_walls(mesh, cdt, segments, splits, np.empty(edges, np.int32), np.empty(edges, np.int32))
