"""Whether the terrain leaves a way between the points of each colour. None leads between shapes that touch."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import OPEN, Terrain
from cesf_nb.terrain.shapes import box_bounds, exponent_of, polygons_of, union_of

_ROUNDING = 2.0**-48  # of the coordinates: how far an overlay may move a side


def _polygons(shapes: Any) -> tuple[Array, Array]:
    """The polygons in some shapes, and the number of the shape of each."""
    shapely = require("shapely")
    parts, index = shapely.get_parts(shapes, return_index=True)
    kept = (shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)
    return parts[kept], index[kept]


def _faces(points: Array, colors: Array, terrain: Terrain, bounds: Array, exponent: int) -> tuple[Array, Array]:
    """The connected pieces of ground, and the owner of each: OPEN, or the colour of the boxes that cover it."""
    shapely = require("shapely")
    obstacles = polygons_of(terrain.obstacles, exponent)
    spots = np.r_[points, bounds.reshape(-1, 2), shapely.get_coordinates(obstacles)]
    margin = np.ptp(spots, axis=0).max() or 1
    frame = shapely.box(*spots.min(axis=0) - margin, *spots.max(axis=0) + margin)
    ground = shapely.multipolygons(polygons_of(terrain.within, exponent)) if len(terrain.within) else frame
    ground = ground - union_of(obstacles) if len(obstacles) else ground
    boxed = np.flatnonzero((bounds[:, :2] < bounds[:, 2:]).all(axis=1))
    boxed = boxed[np.argsort(colors[boxed], kind="stable")]
    owners, starts = np.unique(colors[boxed], return_index=True)
    groups = np.split(shapely.box(*bounds[boxed].T), starts)[1:]
    blocks, group = _polygons(np.array([union_of(boxes) for boxes in groups], object))
    shapely.prepare(ground)
    is_cut = ~shapely.contains_properly(ground, blocks)
    meetings = np.bincount(shapely.STRtree(blocks).query(blocks, "intersects")[0], minlength=len(blocks))
    matters = is_cut | (meetings > 1) | (shapely.get_num_interior_rings(blocks) > 0)  # trees can go round the others
    blocks = blocks[matters]
    group = group[matters]
    is_cut = is_cut[matters]
    open_faces = _polygons(ground - shapely.multipolygons(blocks) if len(blocks) else ground)[0]
    blocks[is_cut] = shapely.intersection(blocks[is_cut], ground)
    blocks, block = _polygons(blocks)
    return np.r_[open_faces, blocks], np.r_[np.full(len(open_faces), OPEN), owners[group[block]]]


def _lying_in(faces: Array, points: Array, rounding: float) -> tuple[Array, Array]:
    """Pairs of a face and a point. One in no face has a number of its own place instead."""
    shapely = require("shapely")
    spots = shapely.points(points)
    face, point = shapely.STRtree(spots).query(faces, "intersects")
    rest = np.setdiff1d(np.arange(len(points)), point)
    near_face, near = shapely.STRtree(spots[rest]).query(faces, "dwithin", rounding)
    buried = np.delete(rest, near)
    places = np.unique(points[buried], axis=0, return_inverse=True)[1].ravel()
    return np.r_[face, near_face, len(faces) + places], np.r_[point, rest[near], buried]


def _root(parents: dict[Hashable, Hashable], item: Hashable) -> Hashable:
    while (parent := parents.get(item, item)) != item:
        parents[item] = item = parents.get(parent, parent)
    return item


def cut_apart(rows: Array, terrain: Terrain) -> tuple[Array, Array] | None:
    """Of the first colour that cannot be one tree: the rows that its first row can reach, and the others."""
    shapely = require("shapely")
    exponent = exponent_of(rows, terrain.obstacles, terrain.within)
    points = np.ldexp(np.c_[rows["x"], rows["y"]], -exponent)
    colors = rows["color"]
    faces, owners = _faces(points, colors, terrain, np.ldexp(box_bounds(rows, terrain.boxes), -exponent), exponent)
    rounding = _ROUNDING * np.abs(np.r_[points, shapely.get_coordinates(faces)]).max()
    face, row = _lying_in(faces, points, rounding)
    homes = np.zeros(len(rows), int)
    opened = np.count_nonzero(owners == OPEN)
    homes[row] = face
    shore, block = shapely.STRtree(faces[opened:]).query(faces[:opened], "dwithin", rounding)
    links = np.r_[
        np.c_[colors[row], face, homes[row]][face != homes[row]], np.c_[owners[opened + block], opened + block, shore]
    ]
    parents: dict[Hashable, Hashable] = {}
    for color, first, second in links.tolist():
        parents[_root(parents, (color, first))] = _root(parents, (color, second))
    starts, start = np.unique(np.c_[colors, homes], axis=0, return_inverse=True)
    parts = np.array([_root(parents, tuple(key)) for key in starts.tolist()])[start.ravel(), 1]
    is_apart = parts != parts[np.unique(colors, return_index=True)[1]][colors]
    if not is_apart.any():
        return None
    own = colors == colors[is_apart].min()
    return np.flatnonzero(own & ~is_apart), np.flatnonzero(own & is_apart)
