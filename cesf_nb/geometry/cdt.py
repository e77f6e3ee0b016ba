"""The constrained Delaunay triangulation (CDT): a mesh of some nodes that has each given segment as an edge.

Segments are inserted into a Delaunay mesh by edge flips (Sloan's method). As long as every triangle keeps its
orientation, no two constrained edges can meet, however the nodes move.
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, flip, next_halfedge, prev_halfedge, should_flip, triangulate
from cesf_nb.geometry.predicates import orient
from cesf_nb.geometry.records import Array, Flags, Ints, Segments
from cesf_nb.jit import borrow, inner, kernel, widen

UNCONSTRAINED = -1
"""Stands in place of a segment's number at a half-edge that lies on no segment."""


class CDT(NamedTuple):
    """What a constrained triangulation keeps beside its `Mesh`."""

    constraints: Ints  # by half-edge: the segment that it lies on, or UNCONSTRAINED
    leaving: Ints  # by vertex: a half-edge that starts there
    pending: Ints  # a stack of the half-edges that may no longer be Delaunay
    is_pending: Flags  # by half-edge: whether it is on that stack


def constrained_mesh(nodes: Array, segments: Array) -> tuple[Mesh, CDT]:
    """Triangulate distinct nodes with these segments as constrained edges. Raises ValueError if the segments touch."""
    mesh = triangulate(nodes)
    cdt, is_valid = insert_constraints(mesh, segments, split_at_vertices=False)
    if not is_valid:
        raise ValueError("the forest is not valid: its segments touch or cross")
    return mesh, cdt


def halfedge_heads(mesh: Mesh) -> Array:
    """For each half-edge, the vertex at which it ends."""
    return mesh.origins.reshape(-1, 3)[:, [1, 2, 0]].ravel()


def halfedge_apexes(mesh: Mesh) -> Array:
    """For each half-edge, the third corner of its triangle."""
    return mesh.origins.reshape(-1, 3)[:, [2, 0, 1]].ravel()


@inner
def next_round_vertex(mesh: Mesh, edge: int) -> int:
    """The next half-edge out of the same vertex, anticlockwise."""
    return mesh.twins[prev_halfedge(edge)]


@inner
def orient_vertices(mesh: Mesh, u: int, v: int, w: int) -> int:
    """1 if the vertex w lies left of the line from u to v, -1 if it lies right of it, and 0 if it lies on it."""
    a = mesh.vertices[u]
    b = mesh.vertices[v]
    c = mesh.vertices[w]
    return orient(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"])


@inner
def push_pending(cdt: CDT, edge: int, count: int) -> int:
    """Add a half-edge to the `count` that are pending, unless it is among them. Returns their new number."""
    if cdt.is_pending[edge]:
        return count
    cdt.pending[count] = edge
    cdt.is_pending[edge] = True
    return count + 1


@inner
def _flip_unconstrained(mesh: Mesh, cdt: CDT, edge: int, count: int) -> int:
    """Flip an edge, and add the four round it to the `count` that are pending. Returns their new number."""
    edge = widen(edge)
    twin = widen(mesh.twins[edge])
    flip(mesh, edge)

    # The flip has moved two outer edges into the old diagonal's places, and the new diagonal into theirs.
    cdt.constraints[edge] = cdt.constraints[next_halfedge(twin)]
    cdt.constraints[twin] = cdt.constraints[next_halfedge(edge)]
    cdt.constraints[next_halfedge(edge)] = UNCONSTRAINED
    cdt.constraints[next_halfedge(twin)] = UNCONSTRAINED

    for outer in (edge, prev_halfedge(edge), twin, prev_halfedge(twin)):
        cdt.leaving[mesh.origins[outer]] = outer
        count = push_pending(cdt, outer, count)
    return count


@inner
def restore_delaunay(mesh: Mesh, cdt: CDT, count: int) -> None:
    """Flip edges, starting from the `count` pending ones, until every unconstrained edge is Delaunay again."""
    while count:
        count -= 1
        edge = cdt.pending[count]
        cdt.is_pending[edge] = False
        if cdt.constraints[edge] == UNCONSTRAINED and should_flip(mesh, edge):
            count = _flip_unconstrained(mesh, cdt, edge, count)


@inner
def _edge_between(mesh: Mesh, cdt: CDT, u: int, v: int) -> int:
    """A half-edge that joins u and v in either direction, or -1.

    It circles the lower vertex, because the frame's corners have the highest numbers and cannot be circled.
    """
    first = cdt.leaving[min(u, v)]
    edge = first
    while mesh.origins[next_halfedge(edge)] != max(u, v):
        edge = next_round_vertex(mesh, edge)
        if edge == first:
            return -1
    return edge


@inner
def _list_crossed_edges(mesh: Mesh, cdt: CDT, u: int, v: int, lefts: Array, rights: Array) -> tuple[int, int]:
    """Walk straight from u towards v, up to the first vertex on the way, and list the ends of each edge crossed.

    Returns the number of those edges, and that vertex. The vertex is -1 if a constrained edge bars the way.
    """
    # Find the triangle at u through which the walk leaves.
    edge = cdt.leaving[u]
    while (
        orient_vertices(mesh, u, v, mesh.origins[next_halfedge(edge)]) >= 0
        or orient_vertices(mesh, u, v, mesh.origins[prev_halfedge(edge)]) < 0
    ):
        edge = next_round_vertex(mesh, edge)
    apex = mesh.origins[prev_halfedge(edge)]
    if orient_vertices(mesh, u, v, apex) == 0:
        return 0, apex

    edge = next_halfedge(edge)
    count = 0
    while cdt.constraints[edge] == UNCONSTRAINED:
        lefts[count] = mesh.origins[next_halfedge(edge)]
        rights[count] = mesh.origins[edge]
        count += 1

        edge = mesh.twins[edge]
        apex = mesh.origins[prev_halfedge(edge)]
        apex_side = orient_vertices(mesh, u, v, apex)
        if apex_side == 0:
            return count, apex
        edge = next_halfedge(edge) if apex_side > 0 else prev_halfedge(edge)
    return 0, -1


@inner
def _insert_edge(mesh: Mesh, cdt: CDT, segment: int, u: int, v: int, crossed: int, lefts: Array, rights: Array) -> None:
    """Make a constrained edge from u to v, by flipping the `crossed` edges in turn until none crosses it."""
    pending = 0
    while crossed:
        still_crossed = 0
        for i in range(crossed):
            a = lefts[i]
            b = rights[i]
            edge = _edge_between(mesh, cdt, a, b)
            c = mesh.origins[prev_halfedge(edge)]
            d = mesh.origins[prev_halfedge(mesh.twins[edge])]

            # Only the diagonal of a convex quadrilateral can be flipped. Any other edge waits for a later round.
            if orient_vertices(mesh, c, d, a) * orient_vertices(mesh, c, d, b) < 0:
                pending = _flip_unconstrained(mesh, cdt, edge, pending)
                pending = push_pending(cdt, next_halfedge(edge), pending)
                a = c
                b = d

            if orient_vertices(mesh, u, v, a) * orient_vertices(mesh, u, v, b) < 0:
                lefts[still_crossed] = a
                rights[still_crossed] = b
                still_crossed += 1
        crossed = still_crossed

    edge = _edge_between(mesh, cdt, u, v)
    cdt.constraints[edge] = segment
    cdt.constraints[mesh.twins[edge]] = segment
    restore_delaunay(mesh, cdt, pending)


@inner
def _insert_segments(
    mesh_arrays: Mesh, cdt_arrays: CDT, segments: Array, split_at_vertices: bool, lefts: Array, rights: Array
) -> bool:
    """Insert each segment as a chain of edges. Returns False at the first that cannot be inserted."""
    mesh = borrow(mesh_arrays)
    cdt = borrow(cdt_arrays)
    for segment in range(len(segments)):
        u = widen(segments[segment]["u"])
        end = widen(segments[segment]["v"])
        while u != end:
            crossed = 0
            v = end
            if _edge_between(mesh, cdt, u, end) < 0:
                crossed, v = _list_crossed_edges(mesh, cdt, u, end, lefts, rights)
            if v < 0 or (v != end and not split_at_vertices):
                return False
            _insert_edge(mesh, cdt, segment, u, v, crossed, lefts, rights)
            u = v
    return True


@kernel
def insert_constraints(mesh: Mesh, segments: Segments, split_at_vertices: bool) -> tuple[CDT, bool]:
    """Make segments the constrained edges of a Delaunay mesh, in place. Returns the CDT, and whether it is valid.

    It is not valid if two segments cross, or if one runs through a vertex and `split_at_vertices` is False.
    """
    edge_count = len(mesh.origins)
    segment_at = np.empty(edge_count, np.int32)
    leaving = np.empty(len(mesh.vertices), np.int32)
    for edge in range(edge_count):
        segment_at[edge] = UNCONSTRAINED
        leaving[mesh.origins[edge]] = edge
    cdt = CDT(segment_at, leaving, np.empty(edge_count, np.int32), np.zeros(edge_count, np.bool_))

    lefts = np.empty(edge_count, np.int32)
    rights = np.empty(edge_count, np.int32)
    return cdt, _insert_segments(mesh, cdt, segments, split_at_vertices, lefts, rights)
