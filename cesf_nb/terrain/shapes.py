"""Between shapely's polygons and CORNER records, and the bounds of boxes."""

import math
from typing import Any

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import CORNER


def corners_of(polygons: Any) -> Array:
    """The CORNER records of some shapely Polygons, none of which is empty."""
    if not len(polygons):
        return np.zeros(0, CORNER)
    shapely = require("shapely")
    rings, shapes = shapely.get_rings(polygons, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    kept = np.r_[ring[1:] == ring[:-1], False]
    corners = np.zeros(kept.sum(), CORNER)
    (corners["x"], corners["y"]), corners["shape"] = points[kept].T, shapes[ring[kept]]
    corners["ring"] = ring[kept] - np.searchsorted(shapes, corners["shape"])
    return corners


def ring_starts(corners: Array) -> Array:
    """For each corner, whether it is the first of its ring."""
    return (np.diff(corners["shape"], prepend=-1) != 0) | (np.diff(corners["ring"], prepend=-1) != 0)


def next_corners(corners: Array) -> Array:
    """For each corner, the index of the next one round its ring."""
    starts = np.flatnonzero(ring_starts(corners))
    following = np.arange(1, len(corners) + 1, dtype=np.int32)
    following[np.r_[starts, len(corners)][1:] - 1] = starts
    return following


def polygons_of(corners: Array, exponent: int = 0) -> Array:
    """An array of shapely Polygons, one for each shape, with coordinates times 2**-exponent."""
    if not len(corners):
        return np.zeros(0, object)
    shapely = require("shapely")
    starts = ring_starts(corners)
    rings = shapely.linearrings(np.ldexp(np.c_[corners["x"], corners["y"]], -exponent), indices=np.cumsum(starts) - 1)
    return shapely.polygons(rings, indices=corners["shape"][starts])


def union_of(shapes: Any) -> Any:
    """One shapely geometry. Where most shapes lie apart, a newer GEOS is many times faster."""
    shapely = require("shapely")
    return (shapely.disjoint_subset_union_all if shapely.geos_version >= (3, 12) else shapely.union_all)(shapes)


def exponent_of(*records: Array) -> int:
    """A power of two that brings all `x` and `y` to where shapely's products neither overflow nor vanish."""
    exponent = math.frexp(max(np.abs(array[axis]).max(initial=0) for array in records for axis in "xy"))[1]
    return exponent if abs(exponent) > 64 else 0


def first_invalid(corners: Array) -> tuple[int, str] | None:
    """The first shape that is not a valid polygon, and shapely's reason."""
    exponent = exponent_of(corners)
    reasons = require("shapely").is_valid_reason(polygons_of(corners, exponent))
    for shape in np.flatnonzero(reasons != "Valid Geometry")[:1].tolist():
        fault, _, place = reasons[shape].rstrip("]").partition("[")
        at = ", ".join(f"{math.ldexp(float(value), exponent):.10g}" for value in place.split()[:2])
        return shape, fault.lower() + f" at ({at})" * bool(at)
    return None


def box_bounds(rows: Array, boxes: Array) -> Array:
    """Left, bottom, right and top of the box round each of some NODE records. These very floats define a box."""
    centers = np.c_[rows["x"], rows["y"]][: len(boxes)]
    return np.c_[centers - boxes / 2, centers + boxes / 2]
