"""The *posts* of a ground: vertices on open land that have no colour of their own.

*Centres* stand at the corners of the anchors' Voronoi cells, so that borders can follow those. *Groynes* stand along
the shore. *Props* break up triangles that are too thin for float64 to part strands in.
"""

from typing import Any

import numpy as np
import shapely

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array
from cesf_nb.maps.limits import ON_SHORE, box_shapes, extent_of_shape
from cesf_nb.maps.outlines import trees_of
from cesf_nb.maps.scaled import (
    ScaledForest,
    cross,
    joined,
    nodes_at,
    pairs,
    places,
)

LONGEST_SHORE = 1 / 100  # a side of the shore, to the extent of the land
_GROYNE, _GROYNE_STEP = 0.25, 2  # in corridors: from the shore, and from the next
_STOUT = 0.25  # the least height of a triangle with a centre, to its longest side
_LEAST_CELL = 10  # corridors: a centre in a lower triangle would put kinks into them
_SLENDER = 12  # a triangle needs no prop unless it is this many times as long as high
_GROWTH = 4  # how far off a prop stands, in shortest sides


def _thinned(points: Array, gaps: Array) -> tuple[Array, Array]:
    """So few of the points that each is about its gap from the others, and shaken off any line that they were on."""
    order = np.argsort(-gaps, kind="stable")
    points = points[order]
    gaps = gaps[order]
    for shift in (0, 0.5, 0.5j, 0.5 + 0.5j):
        cells = 2 ** np.ceil(np.log2(gaps))
        kept = np.unique(np.round(points / cells + shift) * cells, return_index=True)[1]
        points = points[np.sort(kept)]
        gaps = gaps[np.sort(kept)]
    return points + 0.01 * gaps * np.exp(1j * np.arange(1, len(points) + 1)), gaps


def _evenly_along(ring: Any, step: float) -> Array:
    """Rows (x, y) on a ring, at least a step apart along it."""
    xy = shapely.get_coordinates(ring)
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T))]
    count = int(along[-1] / step)
    stops = (np.arange(count) + 0.5) * along[-1] / max(count, 1)
    return pairs(np.interp(stops, along, xy[:, 0] + 1j * xy[:, 1]))


def groynes(forest: ScaledForest, land: Any, corridor: float) -> Array:
    """Posts beside the shore, clear of trees and boxes. Strands that pass them need not follow each of its corners."""
    least = 0.6 * LONGEST_SHORE * extent_of_shape(land)
    if corridor < least and not len(forest.terrain.within) + len(forest.terrain.obstacles):
        return np.zeros(0, complex)  # no kink would show, and no land is far from the trees
    corridor = max(corridor, least)
    depth = _GROYNE * corridor
    origin = np.array(land.bounds[:2])

    # The time to buffer a shape grows with the square of the number of corners that lie within the depth of each other.
    coarse = shapely.set_precision(shapely.transform(land, lambda xy: xy - origin), depth / 3)
    rings = shapely.get_rings(shapely.get_parts(shapely.buffer(shapely.set_precision(coarse, 0), -depth)))
    xy = np.concatenate([np.zeros((0, 2)), *(_evenly_along(ring, _GROYNE_STEP * corridor) for ring in rings)])
    posts = shapely.points(xy + origin)
    shore = land.boundary
    shapely.prepare(shore)
    posts = posts[shapely.contains(land, posts) & ~shapely.dwithin(shore, posts, depth / 2)]
    taken = shapely.STRtree(posts).query(np.r_[trees_of(forest), box_shapes(forest)[0]], "dwithin", distance=corridor)
    return np.unique(shapely.get_coordinates(np.delete(posts, taken[1])) @ [1, 1j])


def heights_of(mesh: Mesh) -> Array:
    """By triangle: its height over its longest side."""
    corners = places(mesh.vertices)[mesh.origins.reshape(-1, 3)]
    sides = np.roll(corners, -1, axis=1) - corners
    return cross(sides[:, 0], sides[:, 1]) / np.abs(sides).max(axis=1)


def with_centres(mesh: Mesh, inland: Array, anchors: int, corridor: float, thinnest: float) -> Mesh:
    """Split each triangle of anchors that is large and stout in three, near its circle's centre."""
    corners = places(mesh.vertices)[mesh.origins.reshape(-1, 3)]
    sides = np.roll(corners, -1, axis=1) - np.roll(corners, 1, axis=1)
    longest = np.abs(sides).max(axis=1)
    is_anchored = mesh.origins.reshape(-1, 3).max(axis=1) < anchors
    least = np.maximum(max(_LEAST_CELL * corridor, thinnest), _STOUT * longest)
    chosen = np.flatnonzero((heights_of(mesh) > least) & is_anchored & inland[::3])
    squares = np.abs(sides[chosen] / longest[chosen, None]) ** 2
    weights = squares * (squares.sum(axis=1, keepdims=True) - 2 * squares)
    weights = np.maximum(weights, 0.15 * weights.max(axis=1, keepdims=True))
    centres = (weights * corners[chosen]).sum(axis=1) / weights.sum(axis=1)

    # The half-edge i of a chosen triangle moves to the first place of a new one, but for i = 0, which stays.
    fans = np.column_stack([3 * chosen, len(mesh.origins) + 3 * np.arange(2 * len(chosen)).reshape(-1, 2)])
    olds = 3 * chosen[:, None] + np.arange(3)
    moved = np.r_[: len(mesh.origins), -1]
    moved[olds] = fans
    origins, twins = (np.empty(len(mesh.origins) + 6 * len(chosen), np.int32) for _ in range(2))
    origins[moved[:-1]], twins[moved[:-1]] = mesh.origins, moved[mesh.twins]
    origins[fans + 1], twins[fans + 1] = np.roll(mesh.origins[olds], -1, axis=1), np.roll(fans, -1, axis=1) + 2
    origins[fans + 2] = len(mesh.vertices) + np.arange(len(chosen))[:, None]
    twins[fans + 2] = np.roll(fans, 1, axis=1) + 1
    return mesh._replace(vertices=joined(mesh.vertices, nodes_at(centres, -1)), origins=origins, twins=twins)


def props_of(mesh: Mesh, inland: Array, walls: Array, thinnest: float) -> Array:
    """For each triangle that is too thin a point in its circle, across from its shortest side and clear of walls."""
    corners = places(mesh.vertices)[mesh.origins.reshape(-1, 3)]
    sides = np.roll(corners, -1, axis=1) - corners
    longest = np.abs(sides).max(axis=1)
    rows = np.arange(len(sides))
    shortest = np.abs(sides).argmin(axis=1)
    start = corners[rows, shortest]
    side = sides[rows, shortest]
    heights = heights_of(mesh)
    thin = (heights < thinnest) & (longest > _SLENDER * heights) & inland[::3]
    props, gaps = _thinned(start[thin] + side[thin] * (0.5 + 1j * _GROWTH), np.abs(side[thin]))
    if not len(props):
        return props
    lines = shapely.STRtree(shapely.linestrings(pairs(places(mesh.vertices)[np.c_[walls["u"], walls["v"]]])))
    return np.delete(props, lines.query(shapely.points(pairs(props)), "dwithin", distance=gaps / 4 + ON_SHORE)[0])
