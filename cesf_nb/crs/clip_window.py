"""The window of longitudes and latitudes to which shapes are clipped before they are converted to the points' CRS.

A projection serves only part of the globe. The window starts as the bounding box of the points. Each side is then
moved outwards, by bisection, for as long as the CRS maps all of the window one to one and without a seam.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cesf_nb.crs.densify import as_complex
from cesf_nb.crs.projections import LON_LAT, is_in_degrees, make_converter
from cesf_nb.extras import require
from cesf_nb.geometry.records import Array

if TYPE_CHECKING:
    from pyproj import CRS
    from shapely import Geometry, Polygon

_WEST, _SOUTH, _EAST, _NORTH = range(4)  # The order of the sides in an array of bounds.
_PARALLELS = [_SOUTH, _NORTH]
_OUTWARD = np.array([-1, -1, 1, 1])

_MAX_REACH_DEGREES = 50  # The arc from the points to the sides of the window, which is about 5,500 km.
_MAX_WIDTH_DEGREES = 361  # A window that closes round a pole overlaps itself, so that it leaves no slit.
_SAMPLES_ACROSS = 49
_SIDE_BISECTIONS = 14
_SAFETY_SHARE = 0.15  # This share of a margin is kept clear, as a projection may break down between samples.
_MAX_ROUND_TRIP_DEGREES = 0.01  # This is about a kilometre.
_MAX_STEP_CHANGE = 0.6  # Two steps between samples that differ by more than this share of their sum mark a seam.
_STEP_ROUNDING = 1e-6  # A change of less than this share of the coordinates marks no seam.


@dataclass
class Window:
    """The part of the globe in which shapes matter to some points."""

    points: Array
    crs: str | CRS
    """The CRS of the points."""
    bounds: Array | None = None
    """West, south, east and north. East may be above 180. It is None if nothing can be clipped."""
    margins: Array | None = None
    """The degrees between the points and each of the bounds."""

    def shifted_boxes(self) -> list[tuple[int, Polygon]]:
        """Return `(shift, box)` for the window and its copies that lie up to two turns further east or west."""
        assert self.bounds is not None
        shapely = require("shapely")
        west, south, east, north = self.bounds
        return [(shift, shapely.box(west + shift, south, east + shift, north)) for shift in (-720, -360, 0, 360, 720)]

    def inset_box(self, max_inset: float) -> Polygon:
        """Return the window with each side moved inwards, by at most half its margin. A side at a pole stays."""
        assert self.bounds is not None and self.margins is not None
        insets = np.minimum(max_inset, self.margins / 2)
        for side in _PARALLELS:
            if abs(self.bounds[side]) >= 90:
                insets[side] = 0
        return require("shapely").box(*(self.bounds - _OUTWARD * insets))

    def may_meet(self, polygons: list[Polygon], source: str | CRS) -> Array:
        """Return a bool for each polygon, which is false only if it lies outside the window.

        Polygons in degrees are compared as they stand, since their datum moves them too little to matter.
        """
        shapely = require("shapely")
        if self.bounds is None or not is_in_degrees(source) or not polygons:
            return np.ones(len(polygons), bool)
        envelopes = shapely.envelope(polygons)
        is_finite = np.isfinite(shapely.bounds(polygons)).all(axis=1)
        return ~is_finite | np.any([shapely.intersects(envelopes, box) for _, box in self.shifted_boxes()], axis=0)

    def holds_corners(self, shapes: list[Geometry], source: str | CRS) -> bool:
        """Whether all corners of the shapes are in the window."""
        assert self.bounds is not None
        west, south, east, north = self.bounds
        degrees = make_converter(source, LON_LAT)(require("shapely").get_coordinates(shapes))
        if not np.isfinite(degrees).all():
            return False
        longitudes, latitudes = degrees.T
        return bool((((longitudes - west) % 360 <= east - west) & (south <= latitudes) & (latitudes <= north)).all())


def find_window(points: Array, crs: str | CRS) -> Window:
    """Return the window that reaches as far from the points as their CRS serves, up to `_MAX_REACH_DEGREES`."""
    try:
        tight = _tight_bounds(points, crs)
    except ValueError:  # The CRS is not one of the Earth, or has no inverse.
        tight = None
    if tight is None:
        return Window(points, crs)

    west, south, east, north = tight
    bounds = tight.copy()
    bounds[_SOUTH] = _move_side(bounds, _SOUTH, south, max(south - _MAX_REACH_DEGREES, -90), crs)
    bounds[_NORTH] = _move_side(bounds, _NORTH, north, min(north + _MAX_REACH_DEGREES, 90), crs)

    # The west side first takes half of the spare width, and in the end whatever the east side has left over.
    reach = _MAX_REACH_DEGREES / math.cos(math.radians(max(abs(south), abs(north))))
    spare_width = _MAX_WIDTH_DEGREES - (east - west)
    bounds[_WEST] = _move_side(bounds, _WEST, west, west - min(reach, spare_width / 2), crs)
    bounds[_EAST] = _move_side(bounds, _EAST, east, min(east + reach, bounds[_WEST] + _MAX_WIDTH_DEGREES), crs)
    bounds[_WEST] = _move_side(bounds, _WEST, west, max(west - reach, bounds[_EAST] - _MAX_WIDTH_DEGREES), crs)
    return Window(points, crs, bounds, np.abs(bounds - tight))


def _tight_bounds(points: Array, crs: str | CRS) -> Array | None:
    """Return the bounds of a seamless window that just holds the points, or None if there is none.

    The window leaves out the widest gap between their longitudes, or else the gap that holds the seam of the CRS.
    """
    degrees = make_converter(crs, LON_LAT)(points)
    order = np.flatnonzero(np.isfinite(degrees).all(axis=1))
    if not len(order):
        return None

    order = order[np.argsort(degrees[order, 0])]
    longitudes, latitudes = degrees[order].T
    gaps = np.diff(longitudes, prepend=longitudes[-1] - 360)
    jumps_in_x = np.abs(points[order, 0] - np.roll(points[order, 0], 1))
    for westmost in gaps.argmax(), jumps_in_x.argmax():
        east = longitudes[westmost - 1] + (360 if westmost else 0)
        bounds = np.array([longitudes[westmost], latitudes.min(), east, latitudes.max()])
        if _is_seamless(bounds, crs):
            return bounds
    return None


def _move_side(bounds: Array, side: int, start: float, limit: float, crs: str | CRS) -> float:
    """Return how far one side of a seamless window can move from `start` towards `limit`."""

    def with_side_at(degrees: float) -> Array:
        moved = bounds.copy()
        moved[side] = degrees
        return moved

    good = start
    bad = limit + (limit - start) * _SAFETY_SHARE
    if side in _PARALLELS:
        bad = np.clip(bad, -90, 90)
    if _is_seamless(with_side_at(bad), crs):
        return limit

    for _ in range(_SIDE_BISECTIONS):
        middle = (good + bad) / 2
        if _is_seamless(with_side_at(middle), crs):
            good = middle
        else:
            bad = middle

    if not _is_reversible(with_side_at(bad), crs):
        good = start + (good - start) / (1 + _SAFETY_SHARE)
    elif (round(good) - good) * _OUTWARD[side] > 0 and _is_seamless(with_side_at(round(good)), crs):
        good = round(good)  # Most seams lie at a whole degree.
    return min(good, limit, key=lambda degrees: abs(degrees - start))


def _sample_grid(bounds: Array) -> Array:
    west, south, east, north = bounds
    longitudes = np.linspace(west, east, _SAMPLES_ACROSS)
    latitudes = np.linspace(south, north, _SAMPLES_ACROSS)
    return np.stack(np.meshgrid(longitudes, latitudes), -1).reshape(-1, 2)


def _is_reversible(bounds: Array, crs: str | CRS) -> bool:
    """Whether all of a window comes back to its place when it is converted to a CRS and back."""
    degrees = _sample_grid(bounds)
    projected = make_converter(LON_LAT, crs)(degrees)
    back = make_converter(crs, LON_LAT)(projected)
    if not np.isfinite(back).all():
        return False

    errors = back - degrees
    errors[:, 0] = ((errors[:, 0] + 180) % 360 - 180) * np.cos(np.radians(degrees[:, 1]))
    return bool(np.abs(errors).max() < _MAX_ROUND_TRIP_DEGREES)


def _is_seamless(bounds: Array, crs: str | CRS) -> bool:
    """Whether a CRS maps a window one to one, and without a seam, at which one step is far longer than the next."""
    if not _is_reversible(bounds, crs):
        return False

    projected = make_converter(LON_LAT, crs)(_sample_grid(bounds))
    grid = as_complex(projected).reshape(_SAMPLES_ACROSS, _SAMPLES_ACROSS)
    steps = np.diff([grid, grid.T])
    step_pairs = np.abs(steps[..., 1:]) + np.abs(steps[..., :-1])
    allowed = _MAX_STEP_CHANGE * step_pairs + _STEP_ROUNDING * np.abs(grid).max()
    return bool((np.abs(np.diff(steps)) <= allowed).all())
