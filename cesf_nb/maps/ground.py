"""The `Ground` on which a map is laid out: a mesh of the terminals, the shore, the boxes and some *posts*.

Terminals and the corners of boxes are *anchors*, which have a colour. Posts stand at the corners of their Voronoi
cells, so that borders can follow those. Others break up triangles that are too thin for float64 to part strands in.
"""

from typing import Any, NamedTuple

import numpy as np
import shapely

from cesf_nb.geometry.cdt import OPEN, constrained_mesh, heads_of
from cesf_nb.geometry.delaunay import Mesh, triangulate
from cesf_nb.geometry.records import Array
from cesf_nb.maps.chains import roots
from cesf_nb.maps.limits import INSET, ON_SHORE, box_shapes, extent_of_shape, inset, shore_of, sides_of
from cesf_nb.maps.outlines import trees_of
from cesf_nb.maps.scaled import (
    ScaledForest,
    counted,
    cross,
    firsts_of,
    joined,
    nodes_at,
    pairs,
    places,
    segments_between,
)

_TWINS = 2.0**-38  # terminals of one colour that are nearer count as one, unless another colour is about as near
_LONGEST_SHORE = 1 / 100  # of the extent
_GROYNE, _GROYNE_STEP = 0.25, 2  # in corridors: from the shore, and from the next
_STOUT = 0.25  # the least height of a triangle with a post, to its longest side
_LEAST_CELL = 10  # corridors: a post in a lower triangle would put kinks into them
_THIN, _SLENDER, _GROWTH, _ROUNDS = 1e-9, 12, 4, 24  # a height, a ratio of sides, and the grading that mends both


class Ground(NamedTuple):
    mesh: Mesh
    sites: Array  # the terminals that are its first vertices
    stand_ins: Array  # by terminal: its vertex, or its twin's
    anchors: int  # the number of vertices with a colour, which come first
    inland: Array  # by half-edge: whether its triangle is land


def _stand_ins(terminals: Array, corners: Array) -> Array:
    """For each terminal the first of its twins. One at a corner stands for itself."""
    mesh = triangulate(terminals)
    z, colors, tails, heads = places(mesh.vertices), mesh.vertices["color"], mesh.origins, heads_of(mesh)
    lengths, is_free = np.abs(z[heads] - z[tails]), ~np.isin(z, places(corners))
    is_own, reach = colors[tails] == colors[heads], np.full(len(z), _TWINS)
    close = np.flatnonzero(is_own & (colors[tails] >= 0) & (lengths < _TWINS) & is_free[tails] & is_free[heads])
    huddles = roots(np.column_stack([tails[close], heads[close]]), len(z))
    np.minimum.at(reach, huddles[tails[~is_own]], lengths[~is_own] / 32)
    close = close[lengths[close] < reach[huddles[tails[close]]]]
    return roots(np.column_stack([tails[close], heads[close]]), len(terminals))


def _fences(forest: ScaledForest, land: Any) -> tuple[Array, Array]:
    """The corners of the shore and of the boxes, as nodes with a colour on a box, and rows of two that are joined."""
    shore = shore_of(forest, shapely.segmentize(land, _LONGEST_SHORE * extent_of_shape(land)))
    boxes, colors = box_shapes(forest)
    corners, onward, _ = sides_of(inset(boxes, np.full(len(boxes), INSET))[0])
    sides = shapely.multilinestrings(shapely.linestrings(pairs(np.column_stack([corners, corners[onward]]))))
    lines = shapely.get_parts(shapely.union(shore, sides) if len(corners) else shore)
    xy, line = shapely.get_coordinates(lines, return_index=True)
    z, numbers = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
    nodes = nodes_at(z, -1)
    box, corner = shapely.STRtree(shapely.points(pairs(z))).query(boxes, "intersects")
    nodes["color"][corner] = colors[box]
    return nodes, np.column_stack([numbers[:-1], numbers[1:]])[np.diff(line) == 0]


def _thinned(points: Array, gaps: Array) -> Array:
    """So few of the points that each is about its gap from the others, and shaken off any line that they were on."""
    order = np.argsort(-gaps, kind="stable")
    points, gaps = points[order], gaps[order]
    for shift in (0, 0.5, 0.5j, 0.5 + 0.5j):
        cells = 2 ** np.ceil(np.log2(gaps))
        kept = np.unique(np.round(points / cells + shift) * cells, return_index=True)[1]
        points, gaps = points[np.sort(kept)], gaps[np.sort(kept)]
    return points + 0.01 * gaps * np.exp(1j * np.arange(1, len(points) + 1))


def _groynes(forest: ScaledForest, land: Any, corridor: float) -> Array:
    """Posts beside the shore, clear of trees and boxes. Strands that pass them need not follow each of its corners."""
    if not len(forest.segments) or corridor < 0.6 * _LONGEST_SHORE * extent_of_shape(land):  # no kink would show
        return np.zeros(0, complex)
    rings = shapely.get_rings(shapely.get_parts(shapely.buffer(land, -_GROYNE * corridor)))
    counts = (shapely.length(rings) / (_GROYNE_STEP * corridor)).astype(int)
    owners, steps = counted(counts)
    posts = shapely.line_interpolate_point(rings[owners], (steps + 0.5) / counts[owners], normalized=True)
    taken = shapely.STRtree(posts).query(np.r_[trees_of(forest), box_shapes(forest)[0]], "dwithin", distance=corridor)
    return np.unique(shapely.get_coordinates(np.delete(posts, taken[1])) @ [1, 1j])


def _heights(mesh: Mesh) -> Array:
    """By triangle: its height over its longest side."""
    corners = places(mesh.vertices)[mesh.origins.reshape(-1, 3)]
    sides = np.roll(corners, -1, axis=1) - corners
    return cross(sides[:, 0], sides[:, 1]) / np.abs(sides).max(axis=1)


def _with_centres(mesh: Mesh, inland: Array, anchors: int, least: float) -> Mesh:
    """Split each triangle of anchors that is higher than `least` in three, near its circle's centre."""
    corners = places(mesh.vertices)[mesh.origins.reshape(-1, 3)]
    sides = np.roll(corners, -1, axis=1) - np.roll(corners, 1, axis=1)
    longest, is_anchored = np.abs(sides).max(axis=1), mesh.origins.reshape(-1, 3).max(axis=1) < anchors
    chosen = np.flatnonzero((_heights(mesh) > np.maximum(least, _STOUT * longest)) & is_anchored & inland[::3])
    squares = np.abs(sides[chosen] / longest[chosen, None]) ** 2
    weights = squares * (squares.sum(axis=1, keepdims=True) - 2 * squares)
    weights = np.maximum(weights, 0.15 * weights.max(axis=1, keepdims=True))
    centres = (weights * corners[chosen]).sum(axis=1) / weights.sum(axis=1)

    # The half-edge i of a chosen triangle moves to the first place of a new one, but for i = 0, which stays.
    fans = np.column_stack([3 * chosen, len(mesh.origins) + 3 * np.arange(2 * len(chosen)).reshape(-1, 2)])
    olds, moved = 3 * chosen[:, None] + np.arange(3), np.r_[: len(mesh.origins), -1]
    moved[olds] = fans
    origins, twins = (np.empty(len(mesh.origins) + 6 * len(chosen), np.int32) for _ in range(2))
    origins[moved[:-1]], twins[moved[:-1]] = mesh.origins, moved[mesh.twins]
    origins[fans + 1], twins[fans + 1] = np.roll(mesh.origins[olds], -1, axis=1), np.roll(fans, -1, axis=1) + 2
    origins[fans + 2] = len(mesh.vertices) + np.arange(len(chosen))[:, None]
    twins[fans + 2] = np.roll(fans, 1, axis=1) + 1
    return mesh._replace(vertices=joined(mesh.vertices, nodes_at(centres, -1)), origins=origins, twins=twins)


def _props(mesh: Mesh, inland: Array) -> Array:
    """For each thin triangle a point in its circle, square across from its shortest side."""
    corners = places(mesh.vertices)[mesh.origins.reshape(-1, 3)]
    sides = np.roll(corners, -1, axis=1) - corners
    longest, rows, shortest = np.abs(sides).max(axis=1), np.arange(len(sides)), np.abs(sides).argmin(axis=1)
    start, side = corners[rows, shortest], sides[rows, shortest]
    heights = _heights(mesh)
    thin = (heights < _THIN) & (longest > _SLENDER * heights) & inland[::3]
    return _thinned(start[thin] + side[thin] * (0.5 + 1j * _GROWTH), np.abs(side[thin]))


def _inland(mesh: Mesh, is_open: Array, land: Any) -> Array:
    """By half-edge, whether its triangle is land. The largest triangle answers for all that no wall parts from it."""
    halves, corners = np.flatnonzero(is_open & (mesh.twins >= 0)), places(mesh.vertices)[mesh.origins.reshape(-1, 3)]
    parts = roots(np.column_stack([halves, mesh.twins[halves]]) // 3, len(corners))
    order = np.argsort(-cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    _, largest, parts[order] = np.unique(parts[order], return_index=True, return_inverse=True)
    middles = corners[order[largest]].mean(axis=1)
    return shapely.contains_xy(land, middles.real, middles.imag)[parts].repeat(3)


def ground_of(forest: ScaledForest, land: Any, corridor: float) -> Ground:
    """`land` is a shapely geometry that covers all trees."""
    shapely.prepare(land)
    terminals, (corners, links) = forest.nodes[: forest.terminals], _fences(forest, land)
    sites, stand_ins = np.unique(_stand_ins(terminals, corners), return_inverse=True)
    nodes = joined(terminals[sites], corners)
    firsts = firsts_of(nodes)
    kept = np.flatnonzero(firsts == np.arange(len(nodes)))
    kept, numbers = kept[np.argsort(nodes["color"][kept] < 0, kind="stable")], np.empty(len(nodes), np.int64)
    nodes, numbers[kept] = nodes[kept], np.arange(len(kept))
    walls, anchors = segments_between(nodes, *numbers[firsts[len(sites) + links]].T), int((nodes["color"] >= 0).sum())
    nodes = joined(nodes, nodes_at(_groynes(forest, land, corridor), -1))
    for _ in range(_ROUNDS):
        mesh, cdt = constrained_mesh(nodes, walls)
        inland = _inland(mesh, cdt.walls == OPEN, land)
        props = _props(mesh, inland)
        props = np.setdiff1d(props[shapely.contains_xy(land, props.real, props.imag)], places(nodes))
        if not len(props):
            break
        nodes = joined(nodes, nodes_at(props, -1))
    mesh = _with_centres(mesh, inland, anchors, max(_LEAST_CELL * corridor, _THIN))
    return Ground(mesh, sites, stand_ins, anchors, np.r_[inland, np.ones(len(mesh.origins) - len(inland), np.bool_)])


def ebbed(ground: Ground) -> Mesh:
    """The mesh with the shore a few rounding steps further out, so that a tree that runs along it is on land."""
    mesh, z, heads = ground.mesh, places(ground.mesh.vertices), heads_of(ground.mesh)
    shore, seaward = np.flatnonzero(ground.inland & ~ground.inland[mesh.twins]), np.zeros(len(z), complex)
    along = z[heads[shore]] - z[mesh.origins[shore]]
    for ends in (mesh.origins[shore], heads[shore]):
        np.add.at(seaward, ends, -1j * along / np.abs(along))
    seaward[mesh.origins[_heights(mesh).repeat(3) < 16 * ON_SHORE]] = seaward[: len(ground.sites)] = 0
    return mesh._replace(vertices=nodes_at(z + ON_SHORE * seaward, mesh.vertices["color"]))
