"""*Spokes*: mesh edges from posts to the nearest anchor that they can see.

A Delaunay mesh joins the posts of a shore to each other, and so shuts an anchor near it off from its land further out.
A spoke runs within its anchor's Voronoi cell, so with spokes the borders cross the edges that they need to.
"""

import numpy as np
import shapely

from cesf_nb.geometry.cdt import CDT, OPEN, heads_of, side, turned
from cesf_nb.geometry.delaunay import Mesh, following, previous, triangulate
from cesf_nb.geometry.plane import distance, turn
from cesf_nb.geometry.records import Array, Flags, Longs
from cesf_nb.geometry.sweep import contacts
from cesf_nb.jit import borrow, inner, kernel, widen
from cesf_nb.maps.scaled import counted, pairs, places, segments_between

_MOST_CROSSED = 256  # edges: the time to put a spoke in grows with their square
_LEAST_SINE = 1e-3  # of the angle by which a spoke misses a vertex, seen from its nearer end


@inner
def _grazes(mesh: Mesh, post: int, anchor: int, vertex: int) -> bool:
    """Whether a spoke would leave too thin a triangle between itself and a vertex."""
    a = mesh.vertices[post]
    b = mesh.vertices[anchor]
    c = mesh.vertices[vertex]
    height = abs(turn(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"])) / distance(a, b)
    return side(mesh, post, anchor, vertex) == 0 or height < _LEAST_SINE * min(distance(a, c), distance(b, c))


@inner
def _is_clear(mesh: Mesh, cdt: CDT, post: int, anchor: int) -> bool:
    """Walk through the triangles from a post to an anchor. False at a wall, or if the walk is long."""
    edge = widen(cdt.leaving[post])
    while (
        side(mesh, post, anchor, mesh.origins[following(edge)]) >= 0
        or side(mesh, post, anchor, mesh.origins[previous(edge)]) < 0
    ):
        edge = turned(mesh, edge)
    edge = following(edge)
    for _ in range(_MOST_CROSSED):
        right = mesh.origins[edge]
        left = mesh.origins[following(edge)]
        if left == anchor:
            return True
        if cdt.walls[edge] != OPEN or _grazes(mesh, post, anchor, right) or _grazes(mesh, post, anchor, left):
            return False
        edge = mesh.twins[edge]
        edge = following(edge) if side(mesh, post, anchor, mesh.origins[previous(edge)]) >= 0 else previous(edge)
    return False


@kernel
def _mark_clear(mesh_arrays: Mesh, cdt_arrays: CDT, posts: Longs, anchors: Longs, is_clear: Flags) -> None:
    mesh = borrow(mesh_arrays)
    cdt = borrow(cdt_arrays)
    for i in range(len(posts)):
        is_clear[i] = _is_clear(mesh, cdt, posts[i], anchors[i])


def _candidates(vertices: Array, anchors: int, posts: Array) -> Array:
    """Rows of a post and an anchor: the nearest one, and its Delaunay neighbours in case a wall hides it."""
    points = shapely.points(pairs(places(vertices[:anchors])))
    nearest = shapely.STRtree(points).nearest(shapely.points(pairs(places(vertices[posts]))))
    mesh = triangulate(vertices[:anchors])
    edges = np.column_stack([mesh.origins, heads_of(mesh)])
    edges = edges[edges.max(axis=1) < anchors]
    edges = edges[np.argsort(edges[:, 0], kind="stable")]
    degrees = np.bincount(edges[:, 0], minlength=anchors)
    rows, ranks = counted(degrees[nearest])
    neighbours = edges[(np.cumsum(degrees) - degrees)[nearest[rows]] + ranks, 1]
    return np.column_stack([np.r_[posts, posts[rows]], np.r_[nearest, neighbours]])


def _uncrossed(vertices: Array, spokes: Array) -> Array:
    """Of two spokes that cross, keep the earlier."""
    while True:
        used, ends = np.unique(spokes.ravel(), return_inverse=True)
        crossings = contacts(vertices[used], segments_between(vertices[used], ends[::2], ends[1::2]))
        if not len(crossings):
            return spokes
        spokes = np.delete(spokes, np.maximum(crossings["a"], crossings["b"]), axis=0)


def spokes_of(mesh: Mesh, cdt: CDT, anchors: int, posts: Array) -> Array:
    """Segments from these posts, which touch no wall and do not cross. The first vertices are the `anchors`."""
    z = places(mesh.vertices)
    spokes = _candidates(mesh.vertices, anchors, posts)
    is_clear = np.empty(len(spokes), np.bool_)
    _mark_clear(mesh, cdt, spokes[:, 0].copy(), spokes[:, 1].copy(), is_clear)
    spokes = spokes[is_clear]
    spokes = spokes[np.argsort(np.abs(z[spokes[:, 0]] - z[spokes[:, 1]]), kind="stable")]
    shortest = np.sort(np.unique(spokes[:, 0], return_index=True)[1])
    return segments_between(mesh.vertices, *_uncrossed(mesh.vertices, spokes[shortest]).T)
