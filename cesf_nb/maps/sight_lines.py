"""*Sight lines*: edges that are forced into a map's mesh, from points of open land to the nearest visible site.

A Delaunay mesh joins the coastal and inland points to each other, and so shuts a site off from its land further out.
A sight line runs within its site's Voronoi cell, so with sight lines the borders cross the edges that they need to.
"""

import numpy as np
import shapely

from cesf_nb.geometry.cdt import CDT, UNCONSTRAINED, halfedge_heads, next_round_vertex, orient_vertices
from cesf_nb.geometry.delaunay import Mesh, next_halfedge, prev_halfedge, triangulate
from cesf_nb.geometry.plane import distance, turn
from cesf_nb.geometry.records import Array, Flags, Longs
from cesf_nb.geometry.sweep import find_contacts
from cesf_nb.jit import borrow, inner, kernel, widen
from cesf_nb.maps.array_helpers import first_occurrences, group_starts, make_segments, ragged_indices, to_complex
from cesf_nb.maps.shapely_geometry import to_points

_MAX_CROSSED_EDGES = 256  # The time to force a line into the mesh grows with the square of their number.
_MIN_PASSING_SINE = 1e-3  # of the angle by which a sight line misses a vertex, seen from its nearer end


@inner
def _grazes(mesh: Mesh, start: int, site: int, vertex: int) -> bool:
    """Whether the line from `start` to `site` would leave too thin a triangle between itself and a vertex."""
    a = mesh.vertices[start]
    b = mesh.vertices[site]
    c = mesh.vertices[vertex]
    height = abs(turn(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"])) / distance(a, b)
    return orient_vertices(mesh, start, site, vertex) == 0 or height < _MIN_PASSING_SINE * min(
        distance(a, c), distance(b, c)
    )


@inner
def _can_see(mesh: Mesh, cdt: CDT, start: int, site: int) -> bool:
    """Walk through the triangles from `start` to `site`. Returns False at a wall, near a vertex, or if it is far."""
    edge = widen(cdt.leaving[start])
    while (
        orient_vertices(mesh, start, site, mesh.origins[next_halfedge(edge)]) >= 0
        or orient_vertices(mesh, start, site, mesh.origins[prev_halfedge(edge)]) < 0
    ):
        edge = next_round_vertex(mesh, edge)

    edge = next_halfedge(edge)
    for _ in range(_MAX_CROSSED_EDGES):
        right = mesh.origins[edge]
        left = mesh.origins[next_halfedge(edge)]
        if left == site:
            return True
        if (
            cdt.constraints[edge] != UNCONSTRAINED
            or _grazes(mesh, start, site, right)
            or _grazes(mesh, start, site, left)
        ):
            return False
        edge = mesh.twins[edge]
        apex = mesh.origins[prev_halfedge(edge)]
        edge = next_halfedge(edge) if orient_vertices(mesh, start, site, apex) >= 0 else prev_halfedge(edge)
    return False


@kernel
def _mark_visible(mesh_arrays: Mesh, cdt_arrays: CDT, starts: Longs, sites: Longs, is_visible: Flags) -> None:
    mesh = borrow(mesh_arrays)
    cdt = borrow(cdt_arrays)
    for i in range(len(starts)):
        is_visible[i] = _can_see(mesh, cdt, starts[i], sites[i])


def _candidate_lines(vertices: Array, n_sites: int, starts: Array) -> Array:
    """Rows of a start and a site: the nearest one, and that site's Delaunay neighbours in case a wall hides it."""
    z = to_complex(vertices)
    nearest = shapely.STRtree(to_points(z[:n_sites])).nearest(to_points(z[starts]))

    mesh = triangulate(vertices[:n_sites])
    edges = np.column_stack([mesh.origins, halfedge_heads(mesh)])
    edges = edges[edges.max(axis=1) < n_sites]
    edges = edges[np.argsort(edges[:, 0], kind="stable")]
    degrees = np.bincount(edges[:, 0], minlength=n_sites)

    rows, ranks = ragged_indices(degrees[nearest])
    neighbours = edges[group_starts(degrees)[nearest[rows]] + ranks, 1]
    return np.column_stack([np.r_[starts, starts[rows]], np.r_[nearest, neighbours]])


def _drop_crossing_lines(vertices: Array, lines: Array) -> Array:
    """Of any two lines that cross, keep the earlier."""
    while True:
        used, ends = np.unique(lines.ravel(), return_inverse=True)
        crossings = find_contacts(vertices[used], make_segments(vertices[used], ends[::2], ends[1::2]))
        if not len(crossings):
            return lines
        lines = np.delete(lines, np.maximum(crossings["a"], crossings["b"]), axis=0)


def find_sight_lines(mesh: Mesh, cdt: CDT, n_sites: int, starts: Array) -> Array:
    """Return segments from the vertices `starts` to sites, which touch no wall and do not cross each other."""
    lines = _candidate_lines(mesh.vertices, n_sites, starts)
    is_visible = np.empty(len(lines), np.bool_)
    _mark_visible(mesh, cdt, lines[:, 0].copy(), lines[:, 1].copy(), is_visible)
    lines = lines[is_visible]

    z = to_complex(mesh.vertices)
    lines = lines[np.argsort(np.abs(z[lines[:, 0]] - z[lines[:, 1]]), kind="stable")]
    shortest = lines[np.sort(first_occurrences(lines[:, 0]))]
    u, v = _drop_crossing_lines(mesh.vertices, shortest).T
    return make_segments(mesh.vertices, u, v)
