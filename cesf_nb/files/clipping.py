"""Polygons from another CRS in that of the points.

A projection serves only part of the globe, so they are first clipped to a window of longitudes and latitudes.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cesf_nb.extras import require
from cesf_nb.files.densify import Tolerance, along, densified, mended, noded
from cesf_nb.files.globe import on_the_globe
from cesf_nb.files.projections import DEGREES, conversion, crs_from
from cesf_nb.geometry.records import Array

_REACH = 50  # degrees of arc from the points to the sides of the window, which is about 5,500 km
_WIDEST = 361  # degrees. A window that closes round a pole overlaps itself, so that it leaves no slit
_FENCE_INSET = 0.1  # degrees by which the fence overlaps the clipped ends of obstacles
_SHARE = 1e-4  # of the points' extent, or of a side's distance from them, by which the side may stray
_LEAST_EXTENT = 1e-6  # of the size of the coordinates, for points that are all at one place
_WORLD = 5000  # square degrees. The largest country has 3,000 and all land has 21,000
_GRID = 49  # samples across a window
_BISECTIONS = 14
_SPARE = 0.15  # of a margin, kept clear of where a projection breaks down, which it may do between samples
_OUTWARD = np.array([-1, -1, 1, 1])


@dataclass
class Window:
    """The part of the globe in which shapes matter to some points."""

    points: Array
    crs: Any
    bounds: Array | None = None
    """West, south, east and north. East may be above 180. It is None if nothing can be clipped."""
    margins: Array | None = None
    """The degrees between the points and each of the bounds."""

    def copies(self) -> list[tuple[int, Any]]:
        """The window as a shapely box on each copy of the map, with the degrees by which that lies further east."""
        assert self.bounds is not None
        west, south, east, north = self.bounds
        return [
            (shift, require("shapely").box(west + shift, south, east + shift, north)) for shift in range(-720, 721, 360)
        ]

    def meets(self, polygons: list[Any], source: Any) -> Array:
        """A bool for each polygon, which is false only if it lies outside the window."""
        shapely = require("shapely")
        if self.bounds is None or not _is_in_degrees(source) or not polygons:
            return np.ones(len(polygons), bool)
        envelopes = shapely.envelope(polygons)
        is_finite = np.isfinite(shapely.bounds(polygons)).all(axis=1)
        return ~is_finite | np.any([shapely.intersects(envelopes, box) for _, box in self.copies()], axis=0)

    def fence(self, obstacles: list[Any], border: list[Any]) -> list[Any]:
        """Polygons that keep trees in the window, beyond which obstacles are missing. None is needed if all stay."""
        shapely = require("shapely")
        assert self.bounds is not None and self.margins is not None
        insets = np.minimum(_FENCE_INSET, self.margins / 2)
        insets[1::2] *= np.abs(self.bounds[1::2]) < 90
        [room] = _projected([shapely.box(*(self.bounds - _OUTWARD * insets))], DEGREES, self)
        reach = _taut_reach(self.points, obstacles)
        if room.covers(reach) or (border and shapely.covers(room, border).all()):
            return []
        west, south, east, north = room.bounds
        outside = room.envelope.buffer(max(east - west, north - south) / 100, join_style="mitre") - room
        return list(shapely.get_parts(outside))


def _taut_reach(points: Array, obstacles: list[Any]) -> Any:
    """A convex area that holds the points and cuts no obstacle. A tree that is pulled taut stays in it."""
    shapely = require("shapely")
    tree = shapely.STRtree(obstacles)
    hull = shapely.linestrings(np.r_[points, points[:1]]).convex_hull
    count = 0
    while len(met := tree.query(hull, "intersects")) > count:
        hull = shapely.geometrycollections([hull, *tree.geometries[met]]).convex_hull
        count = len(met)
    return hull


def is_world_layer(polygons: list[Any], systems: list[Any]) -> bool:
    """Whether those of the polygons whose CRS is in degrees cover more than any country does."""
    distinct = {id(crs): crs for crs in systems if crs is not None}
    in_degrees = {key for key, crs in distinct.items() if _is_in_degrees(crs)}
    return sum(polygon.area for polygon, crs in zip(polygons, systems) if id(crs) in in_degrees) > _WORLD


def crop_box(points: Array, border: list[Any], obstacles: list[Any]) -> Any:
    """A box round the points, with a margin of at least half their extent, whose sides part no two of them."""
    shapely = require("shapely")
    free = shapely.union_all(border) - shapely.union_all(obstacles) if obstacles else shapely.union_all(border)
    tree = shapely.STRtree(shapely.points(points))
    hair = 2.0**-40 * np.abs(points).max()  # a point this near a side is on it

    def count_groups(land: Any) -> int:
        return len(np.unique(tree.query(shapely.get_parts(land), "dwithin", hair)[0]))

    groups = count_groups(free)
    margin = np.ptp(points, axis=0).max() / 2 or math.sqrt(shapely.area(border).sum()) / 100
    while True:
        box = shapely.box(*(points.min(axis=0) - margin), *(points.max(axis=0) + margin))
        if not groups or box.covers(free) or count_groups(free & box) == groups:
            return box
        margin *= 2


def _is_in_degrees(crs: Any) -> bool:
    """Whether a CRS holds degrees from Greenwich. Its datum moves a shape too little to matter to the window."""
    crs = crs_from(crs)
    return crs.is_geographic and crs.axis_info[0].unit_name == "degree" and crs.prime_meridian.longitude == 0


def _samples(bounds: Array) -> Array:
    west, south, east, north = bounds
    return np.stack(np.meshgrid(np.linspace(west, east, _GRID), np.linspace(south, north, _GRID)), -1).reshape(-1, 2)


def _is_reversible(bounds: Array, crs: Any) -> bool:
    """Whether all of a window comes back from a CRS to within a kilometre."""
    degrees = _samples(bounds)
    back = conversion(crs, DEGREES)(conversion(DEGREES, crs)(degrees))
    if not np.isfinite(back).all():
        return False
    errors = back - degrees
    errors[:, 0] = ((errors[:, 0] + 180) % 360 - 180) * np.cos(np.radians(degrees[:, 1]))
    return bool(np.abs(errors).max() < 0.01)


def _is_faithful(bounds: Array, crs: Any) -> bool:
    """Whether a CRS maps a window one to one, and without a seam, at which one step is far longer than the next."""
    if not _is_reversible(bounds, crs):
        return False
    grid = (conversion(DEGREES, crs)(_samples(bounds)) @ (1, 1j)).reshape(_GRID, _GRID)
    steps = np.diff([grid, grid.T])
    allowed = 0.6 * (np.abs(steps[..., 1:]) + np.abs(steps[..., :-1])) + 1e-6 * np.abs(grid).max()
    return bool((np.abs(np.diff(steps)) <= allowed).all())


def _bounds_of(points: Array, crs: Any) -> Array | None:
    """A faithful window that just holds the points. It is open at their widest gap, or else at the seam of the CRS."""
    degrees = conversion(crs, DEGREES)(points)
    order = np.flatnonzero(np.isfinite(degrees).all(axis=1))
    if not len(order):
        return None
    order = order[np.argsort(degrees[order, 0])]
    longitudes, latitudes = degrees[order].T
    gaps = np.diff(longitudes, prepend=longitudes[-1] - 360)
    jumps = np.abs(points[order, 0] - np.roll(points[order, 0], 1))
    for first in gaps.argmax(), jumps.argmax():
        east = longitudes[first - 1] + (360 if first else 0)
        bounds = np.array([longitudes[first], latitudes.min(), east, latitudes.max()])
        if _is_faithful(bounds, crs):
            return bounds
    return None


def _widened(bounds: Array, side: int, start: float, limit: float, crs: Any) -> float:
    """How far one side of a faithful window can move from `start` towards `limit`."""

    def moved(place: float) -> Array:
        return np.where(np.arange(4) == side, place, bounds)

    good = start
    bad = limit + (limit - start) * _SPARE
    if side % 2:
        bad = np.clip(bad, -90, 90)
    if _is_faithful(moved(bad), crs):
        return limit
    for _ in range(_BISECTIONS):
        middle = (good + bad) / 2
        if _is_faithful(moved(middle), crs):
            good = middle
        else:
            bad = middle
    if not _is_reversible(moved(bad), crs):
        good = start + (good - start) / (1 + _SPARE)
    elif (round(good) - good) * _OUTWARD[side] > 0 and _is_faithful(moved(round(good)), crs):
        good = round(good)  # most seams lie at a whole degree
    return min(good, limit, key=lambda place: abs(place - start))


def window_round(points: Array, crs: Any) -> Window:
    """The window that reaches as far from the points as their CRS serves, up to `_REACH`."""
    try:
        inner = _bounds_of(points, crs)
    except ValueError:  # the CRS is not one of the Earth, or has no inverse
        inner = None
    if inner is None:
        return Window(points, crs)
    bounds = inner.copy()
    bounds[1] = _widened(bounds, 1, inner[1], max(inner[1] - _REACH, -90), crs)
    bounds[3] = _widened(bounds, 3, inner[3], min(inner[3] + _REACH, 90), crs)
    reach = _REACH / math.cos(math.radians(np.abs(inner[1::2]).max()))
    room = _WIDEST - (inner[2] - inner[0])
    bounds[0] = _widened(bounds, 0, inner[0], inner[0] - min(reach, room / 2), crs)
    bounds[2] = _widened(bounds, 2, inner[2], min(inner[2] + reach, bounds[0] + _WIDEST), crs)
    bounds[0] = _widened(bounds, 0, inner[0], max(inner[0] - reach, bounds[2] - _WIDEST), crs)
    return Window(points, crs, bounds, np.abs(bounds - inner))


def _projected(shapes: list[Any], source: Any, window: Window) -> list[Any]:
    """Each shape with its sides densified and converted, or None if it has no place in the CRS of the points."""
    shapely = require("shapely")
    convert = conversion(source, window.crs)
    found = [shapely.Polygon()] * len(shapes)
    polygons, shape_of = shapely.get_parts(shapes, return_index=True)
    if not len(polygons):
        return found
    rings, polygon_of = shapely.get_rings(polygons, return_index=True)
    corners, ring_of = noded(*shapely.get_coordinates(rings, return_index=True))
    places = convert(corners)
    places = places[np.isfinite(places).all(axis=1)]
    extent = np.ptp(window.points, axis=0).max() if len(window.points) else np.inf
    tolerance = Tolerance(window.points, places, max(extent, _LEAST_EXTENT * np.abs(places).max(initial=0)), _SHARE)
    corners, ring_of = densified(corners, ring_of, lambda starts, ends: along(starts, ends, convert), tolerance)
    places = convert(corners)
    is_lost = ~np.isfinite(places).all(axis=1)
    places[is_lost] = 0
    polygons = shapely.polygons(shapely.linearrings(places, indices=ring_of), indices=polygon_of)
    for index, shape in enumerate(shapely.multipolygons(polygons, indices=shape_of)):
        found[index] = shape if shape.is_valid else mended(shape)
    for index in shape_of[polygon_of[ring_of[is_lost]]]:
        found[index] = None
    return found


def _clipped(polygon: Any, copies: list[tuple[int, Any]]) -> Any:
    """The parts of a shape in degrees that are in the window, moved by whole turns to where the window is."""
    shapely = require("shapely")
    pieces = [
        shapely.transform(polygon if box.covers(polygon) else polygon & box, lambda xy, shift=shift: xy - (shift, 0))
        for shift, box in copies
        if box.intersects(polygon)
    ]
    parts = shapely.get_parts(pieces) if pieces else []
    parts = [part for part in parts if part.area]
    return parts[0] if len(parts) == 1 else shapely.union_all(parts)


def reprojected(polygons: dict[int, Any], source: Any, window: Window) -> tuple[dict[int, Any], bool]:
    """What is left of each valid polygon in the CRS of the points, and whether the window cut any.

    A polygon that lies outside the window is left out. One that has no place in that CRS gives None.
    """
    shapely = require("shapely")
    shapes = list(polygons.values())
    if window.bounds is None or not shapes or (not _is_in_degrees(source) and _holds(window, shapes, source)):
        return dict(zip(polygons, _projected(shapes, source, window) if shapes else [])), False
    if not _is_in_degrees(source):
        points = conversion(window.crs, source)(window.points)
        shapes = on_the_globe(shapes, source, points[np.isfinite(points).all(axis=1)], _SHARE / 100)
        source = DEGREES
    copies = window.copies()
    clipped = [_clipped(shape, copies) for shape in shapes]
    is_cut = bool((shapely.area(clipped) < shapely.area(shapes) * (1 - 1e-12)).any())
    kept = {key: shape for key, shape in zip(polygons, clipped) if not shape.is_empty}
    return dict(zip(kept, _projected(list(kept.values()), source, window) if kept else [])), is_cut


def _holds(window: Window, shapes: list[Any], source: Any) -> bool:
    """Whether all corners of the shapes are in the window."""
    assert window.bounds is not None
    west, south, east, north = window.bounds
    degrees = conversion(source, DEGREES)(require("shapely").get_coordinates(shapes))
    if not np.isfinite(degrees).all():
        return False
    longitudes, latitudes = degrees.T
    return bool((((longitudes - west) % 360 <= east - west) & (south <= latitudes) & (latitudes <= north)).all())
