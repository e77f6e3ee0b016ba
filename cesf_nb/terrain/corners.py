"""Polygons as CORNER records: walking round their rings, and converting them to and from shapely's."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.records import Array, coordinates_of
from cesf_nb.geometry.scaling import shapely_exponent
from cesf_nb.geometry.terrain import CORNER

if TYPE_CHECKING:
    from shapely import Geometry, Polygon


def corners_of(polygons: "Sequence[Polygon] | Array") -> Array:
    """The CORNER records of some shapely Polygons, none of which is empty."""
    if not len(polygons):
        return np.zeros(0, CORNER)
    shapely = require("shapely")
    rings, shape_of_ring = shapely.get_rings(polygons, return_index=True)
    points, ring_of_point = shapely.get_coordinates(rings, return_index=True)

    # shapely repeats the first point of a ring at its end.
    is_corner = np.r_[ring_of_point[1:] == ring_of_point[:-1], False]
    ring_of_corner = ring_of_point[is_corner]

    corners = np.zeros(len(ring_of_corner), CORNER)
    corners["x"], corners["y"] = points[is_corner].T
    corners["shape"] = shape_of_ring[ring_of_corner]
    first_ring_of_shape = np.searchsorted(shape_of_ring, corners["shape"])
    corners["ring"] = ring_of_corner - first_ring_of_shape
    return corners


def polygons_of(corners: Array, exponent: int = 0) -> Array:
    """An array of shapely Polygons, one for each shape, with coordinates divided by 2**exponent."""
    if not len(corners):
        return np.zeros(0, object)
    shapely = require("shapely")
    is_start = ring_starts(corners)
    points = np.ldexp(coordinates_of(corners), -exponent)
    rings = shapely.linearrings(points, indices=np.cumsum(is_start) - 1)
    return shapely.polygons(rings, indices=corners["shape"][is_start])


def ring_starts(corners: Array) -> Array:
    """For each corner, whether it is the first of its ring."""
    starts_shape = np.diff(corners["shape"], prepend=-1) != 0
    starts_ring = np.diff(corners["ring"], prepend=-1) != 0
    return starts_shape | starts_ring


def next_corners(corners: Array) -> Array:
    """For each corner, the index of the next one round its ring."""
    firsts = np.flatnonzero(ring_starts(corners))
    lasts = np.r_[firsts, len(corners)][1:] - 1
    successors = np.arange(1, len(corners) + 1, dtype=np.int32)
    successors[lasts] = firsts
    return successors


def union_of(shapes: "Sequence[Geometry] | Array") -> "Geometry":
    """The union of some shapely geometries. Where most lie apart, the method of a newer GEOS is many times faster."""
    shapely = require("shapely")
    if shapely.geos_version >= (3, 12):
        return shapely.disjoint_subset_union_all(shapes)
    return shapely.union_all(shapes)


def first_invalid(corners: Array) -> tuple[int, str] | None:
    """The number of the first shape that is not a valid polygon, and shapely's reason. None if all are valid."""
    exponent = shapely_exponent(corners)
    reasons = require("shapely").is_valid_reason(polygons_of(corners, exponent))
    invalid = np.flatnonzero(reasons != "Valid Geometry")
    if not len(invalid):
        return None

    # A reason reads like "Self-intersection[0.5 0.5]".
    shape = int(invalid[0])
    fault, _, place = reasons[shape].rstrip("]").partition("[")
    coordinates = [f"{math.ldexp(float(value), exponent):.10g}" for value in place.split()[:2]]
    if not coordinates:
        return shape, fault.lower()
    return shape, f"{fault.lower()} at ({', '.join(coordinates)})"
