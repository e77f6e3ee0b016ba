"""The `Ground` on which a map is laid out: a mesh of the terminals, the shore, the boxes and some posts.

Terminals and the corners of boxes are *anchors*, which have a colour.
"""

from typing import Any, NamedTuple

import numpy as np
import shapely

from cesf_nb.geometry.cdt import OPEN, constrain, heads_of
from cesf_nb.geometry.delaunay import Mesh, triangulate
from cesf_nb.geometry.records import Array
from cesf_nb.maps.chains import roots
from cesf_nb.maps.limits import INSET, ON_SHORE, box_shapes, extent_of_shape, inset, shore_of, sides_of
from cesf_nb.maps.posts import LONGEST_SHORE, groynes, heights_of, props_of, with_centres
from cesf_nb.maps.scaled import (
    ScaledForest,
    cross,
    firsts_of,
    joined,
    nodes_at,
    pairs,
    places,
    segments_between,
)
from cesf_nb.maps.spokes import spokes_of

_TWINS = 2.0**-38  # terminals of one colour that are nearer count as one, unless another colour is about as near
_ROUNDS = 24  # of props


class Ground(NamedTuple):
    mesh: Mesh
    sites: Array  # the terminals that are its first vertices
    stand_ins: Array  # by terminal: its vertex, or its twin's
    anchors: int  # the number of vertices with a colour, which come first
    inland: Array  # by half-edge: whether its triangle is land


def _stand_ins(terminals: Array, corners: Array) -> Array:
    """For each terminal the first of its twins. One at a corner stands for itself."""
    mesh = triangulate(terminals)
    z = places(mesh.vertices)
    colors = mesh.vertices["color"]
    tails = mesh.origins
    heads = heads_of(mesh)
    lengths = np.abs(z[heads] - z[tails])
    is_free = ~np.isin(z, places(corners))
    is_own = colors[tails] == colors[heads]
    reach = np.full(len(z), _TWINS)
    close = np.flatnonzero(is_own & (colors[tails] >= 0) & (lengths < _TWINS) & is_free[tails] & is_free[heads])
    huddles = roots(np.column_stack([tails[close], heads[close]]), len(z))
    np.minimum.at(reach, huddles[tails[~is_own]], lengths[~is_own] / 32)
    close = close[lengths[close] < reach[huddles[tails[close]]]]
    return roots(np.column_stack([tails[close], heads[close]]), len(terminals))


def _fences(forest: ScaledForest, land: Any) -> tuple[Array, Array]:
    """The corners of the shore and of the boxes, as nodes with a colour on a box, and rows of two that are joined."""
    shore = shore_of(forest, land, LONGEST_SHORE * extent_of_shape(land))
    boxes, colors = box_shapes(forest)
    corners, onward, _ = sides_of(inset(boxes, np.full(len(boxes), INSET))[0])
    sides = shapely.multilinestrings(shapely.linestrings(pairs(np.column_stack([corners, corners[onward]]))))
    lines = shapely.get_parts(shore if forest.terrain.is_open else shapely.union(shore, sides))
    xy, line = shapely.get_coordinates(lines, return_index=True)
    z, numbers = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
    nodes = nodes_at(z, -1)
    box, corner = shapely.STRtree(shapely.points(pairs(z))).query(boxes, "intersects")
    nodes["color"][corner] = colors[box]
    return nodes, np.column_stack([numbers[:-1], numbers[1:]])[np.diff(line) == 0]


def _inland(mesh: Mesh, is_open: Array, land: Any) -> Array:
    """By half-edge, whether its triangle is land. The largest triangle answers for all that no wall parts from it."""
    halves = np.flatnonzero(is_open & (mesh.twins >= 0))
    corners = places(mesh.vertices)[mesh.origins.reshape(-1, 3)]
    parts = roots(np.column_stack([halves, mesh.twins[halves]]) // 3, len(corners))
    order = np.argsort(-cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    _, largest, parts[order] = np.unique(parts[order], return_index=True, return_inverse=True)
    middles = corners[order[largest]].mean(axis=1)
    return shapely.contains_xy(land, middles.real, middles.imag)[parts].repeat(3)


def ground_of(forest: ScaledForest, land: Any, corridor: float, thinnest: float) -> Ground | None:
    """`land` is a shapely geometry that covers all trees. None if rounding has left its shore touching itself.

    Triangles that are lower than `thinnest` get props.
    """
    shapely.prepare(land)
    terminals = forest.nodes[: forest.terminals]
    (corners, links) = _fences(forest, land)
    sites, stand_ins = np.unique(_stand_ins(terminals, corners), return_inverse=True)
    nodes = joined(terminals[sites], corners)
    firsts = firsts_of(nodes)
    kept = np.flatnonzero(firsts == np.arange(len(nodes)))
    kept = kept[np.argsort(nodes["color"][kept] < 0, kind="stable")]
    numbers = np.empty(len(nodes), np.int64)
    nodes = nodes[kept]
    numbers[kept] = np.arange(len(kept))
    walls = segments_between(nodes, *numbers[firsts[len(sites) + links]].T)
    anchors = int((nodes["color"] >= 0).sum())
    posts = groynes(forest, land, corridor)
    spoked = len(nodes) + np.arange(len(posts))
    nodes = joined(nodes, nodes_at(posts, -1))
    for _ in range(_ROUNDS):
        mesh = triangulate(nodes)
        cdt, is_built = constrain(mesh, walls, False)
        if not is_built:
            return None
        if len(spoked):
            cdt = constrain(mesh, joined(walls, spokes_of(mesh, cdt, anchors, spoked)), False)[0]
        inland = _inland(mesh, (cdt.walls == OPEN) | (cdt.walls >= len(walls)), land)
        props = props_of(mesh, inland, walls, thinnest)
        props = np.setdiff1d(props[shapely.contains_xy(land, props.real, props.imag)], places(nodes))
        if not len(props):
            break
        nodes = joined(nodes, nodes_at(props, -1))
    mesh = with_centres(mesh, inland, anchors, corridor, thinnest)
    return Ground(mesh, sites, stand_ins, anchors, np.r_[inland, np.ones(len(mesh.origins) - len(inland), np.bool_)])


def ebbed(ground: Ground) -> Mesh:
    """The mesh with the shore a few rounding steps further out, so that a tree that runs along it is on land."""
    mesh = ground.mesh
    z = places(ground.mesh.vertices)
    heads = heads_of(ground.mesh)
    shore = np.flatnonzero(ground.inland & ~ground.inland[mesh.twins])
    seaward = np.zeros(len(z), complex)
    along = z[heads[shore]] - z[mesh.origins[shore]]
    for ends in (mesh.origins[shore], heads[shore]):
        np.add.at(seaward, ends, -1j * along / np.abs(along))
    seaward[mesh.origins[heights_of(mesh).repeat(3) < 16 * ON_SHORE]] = seaward[: len(ground.sites)] = 0
    return mesh._replace(vertices=nodes_at(z + ON_SHORE * seaward, mesh.vertices["color"]))
