"""Bringing obstacles and borders from another CRS into that of the points, without what lies far from the points."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING

import numpy as np

from cesf_nb.crs.clip_window import Window
from cesf_nb.crs.densify import Tolerance, densify_lines, node_rings, repair_polygons, sample_sides
from cesf_nb.crs.geographic import REMEDY_FOR_TERRAIN, shapes_to_lon_lat
from cesf_nb.crs.projections import LON_LAT, is_in_degrees, make_converter
from cesf_nb.extras import require
from cesf_nb.geometry.records import Array

if TYPE_CHECKING:
    from pyproj import CRS
    from shapely import Geometry, Polygon

_SIDE_DEVIATION = 1e-4  # A side may deviate by this share of the points' extent, or of its distance from them.
_DETOUR_DEVIATION = _SIDE_DEVIATION / 100  # The same, for a shape that is converted to degrees only to be clipped.
_MIN_EXTENT_SHARE = 1e-6  # Points that are all at one place count as spread over this share of the coordinates.
_AREA_ROUNDING = 1e-12  # A shape that loses less than this share of its area was not cut.
_ON_SIDE_SHARE = 2.0**-40  # A point that is within this share of the coordinates of a side is on it.
_FENCE_INSET_DEGREES = 0.1  # The fence overlaps the clipped ends of obstacles by this much.
MIN_WORLD_AREA = 5000  # In square degrees. The largest country has 3,000, and all land has 21,000.


def reproject_polygons(
    polygons: dict[int, Polygon], source: str | CRS, window: Window
) -> tuple[dict[int, Geometry | None], bool]:
    """Return what is left of each valid polygon in the CRS of the points, and whether the window cut any.

    A polygon that lies outside the window is left out. One that has no place in that CRS gives None.
    """
    shapely = require("shapely")
    shapes = list(polygons.values())
    if not shapes:
        return {}, False
    if window.bounds is None or (not is_in_degrees(source) and window.holds_corners(shapes, source)):
        return dict(zip(polygons, _project(shapes, source, window))), False

    if not is_in_degrees(source):
        points = make_converter(window.crs, source)(window.points)
        points = points[np.isfinite(points).all(axis=1)]
        shapes = shapes_to_lon_lat(shapes, source, points, _DETOUR_DEVIATION, remedy=REMEDY_FOR_TERRAIN)
        source = LON_LAT

    boxes = window.shifted_boxes()
    clipped = [_clip(shape, boxes) for shape in shapes]
    is_cut = bool((shapely.area(clipped) < shapely.area(shapes) * (1 - _AREA_ROUNDING)).any())
    kept = {key: shape for key, shape in zip(polygons, clipped) if not shape.is_empty}
    if not kept:
        return {}, is_cut
    return dict(zip(kept, _project(list(kept.values()), source, window))), is_cut


def _clip(shape: Geometry, boxes: list[tuple[int, Polygon]]) -> Geometry:
    """Return the parts of a shape in degrees that are in the window, moved by whole turns to where the window is."""
    shapely = require("shapely")
    pieces = []
    for shift, box in boxes:
        if box.intersects(shape):
            inside = shape if box.covers(shape) else shape & box
            pieces.append(shapely.transform(inside, lambda xy, shift=shift: xy - (shift, 0)))

    parts = shapely.get_parts(pieces) if pieces else []
    parts = [part for part in parts if part.area]
    return parts[0] if len(parts) == 1 else shapely.union_all(parts)


def _project(shapes: list[Geometry], source: str | CRS, window: Window) -> list[Geometry | None]:
    """Densify each shape and convert it to the CRS of the points. One that has no place there gives None."""
    shapely = require("shapely")
    convert = make_converter(source, window.crs)
    projected = [shapely.Polygon()] * len(shapes)
    polygons, shape_of = shapely.get_parts(shapes, return_index=True)
    if not len(polygons):
        return projected

    rings, polygon_of = shapely.get_rings(polygons, return_index=True)
    corners, ring_of = node_rings(*shapely.get_coordinates(rings, return_index=True))
    tolerance = _side_tolerance(window.points, convert(corners))
    corners, ring_of = densify_lines(corners, ring_of, functools.partial(sample_sides, convert=convert), tolerance)

    corners = convert(corners)
    is_lost = ~np.isfinite(corners).all(axis=1)
    corners[is_lost] = 0
    polygons = shapely.polygons(shapely.linearrings(corners, indices=ring_of), indices=polygon_of)
    for index, shape in enumerate(shapely.multipolygons(polygons, indices=shape_of)):
        projected[index] = shape if shape.is_valid else repair_polygons(shape)
    for index in shape_of[polygon_of[ring_of[is_lost]]]:
        projected[index] = None
    return projected


def _side_tolerance(points: Array, corners: Array) -> Tolerance:
    corners = corners[np.isfinite(corners).all(axis=1)]
    extent = np.ptp(points, axis=0).max() if len(points) else np.inf
    min_extent = _MIN_EXTENT_SHARE * np.abs(corners).max(initial=0)
    return Tolerance(points, corners, max(extent, min_extent), _SIDE_DEVIATION)


def fence_window(window: Window, obstacles: list[Polygon], border: list[Polygon]) -> list[Polygon]:
    """Return more obstacles that ring the window, so that no tree goes round the clipped end of an obstacle.

    There are none if the trees stay in the window anyway.
    """
    shapely = require("shapely")
    [inside] = _project([window.inset_box(_FENCE_INSET_DEGREES)], LON_LAT, window)
    assert inside is not None
    if inside.covers(_reach_of_trees(window.points, obstacles)):
        return []
    if border and shapely.covers(inside, border).all():
        return []

    west, south, east, north = inside.bounds
    thickness = max(east - west, north - south) / 100
    fence = inside.envelope.buffer(thickness, join_style="mitre") - inside
    return list(shapely.get_parts(fence))


def _reach_of_trees(points: Array, obstacles: list[Polygon]) -> Geometry:
    """Return a convex area that holds the points and cuts no obstacle. A tree that is pulled taut stays in it."""
    shapely = require("shapely")
    obstacle_tree = shapely.STRtree(obstacles)
    hull = shapely.linestrings(np.r_[points, points[:1]]).convex_hull
    enclosed = 0
    while len(met := obstacle_tree.query(hull, "intersects")) > enclosed:
        hull = shapely.geometrycollections([hull, *obstacle_tree.geometries[met]]).convex_hull
        enclosed = len(met)
    return hull


def is_world_layer(polygons: list[Polygon], systems: list[CRS | None]) -> bool:
    """Whether those of the polygons whose CRS is in degrees cover more than any country does."""
    distinct = {id(crs): crs for crs in systems if crs is not None}  # Hashing a CRS is slow.
    in_degrees = {key for key, crs in distinct.items() if is_in_degrees(crs)}
    area = sum(polygon.area for polygon, crs in zip(polygons, systems) if id(crs) in in_degrees)
    return area > MIN_WORLD_AREA


def find_crop_box(points: Array, border: list[Polygon], obstacles: list[Polygon]) -> Polygon:
    """Return a box round the points that disconnects no two of them. Its margin is at least half their extent."""
    shapely = require("shapely")
    free = shapely.union_all(border)
    if obstacles:
        free -= shapely.union_all(obstacles)
    point_tree = shapely.STRtree(shapely.points(points))
    on_side = _ON_SIDE_SHARE * np.abs(points).max()

    def count_parts_with_points(land: Geometry) -> int:
        parts, _ = point_tree.query(shapely.get_parts(land), "dwithin", on_side)
        return len(np.unique(parts))

    part_count = count_parts_with_points(free)
    margin = np.ptp(points, axis=0).max() / 2
    if margin == 0:
        margin = math.sqrt(shapely.area(border).sum()) / 100
    while True:
        box = shapely.box(*(points.min(axis=0) - margin), *(points.max(axis=0) + margin))
        if not part_count or box.covers(free) or count_parts_with_points(free & box) == part_count:
            return box
        margin *= 2
