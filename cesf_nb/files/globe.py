"""Shapes in longitude and latitude, cut at the antimeridian as RFC 7946 asks."""

import math
from typing import Any

import numpy as np

from cesf_nb.extras import require
from cesf_nb.files.densify import Tolerance, along, densified, mended
from cesf_nb.files.projections import DEGREES, conversion, crs_from, to_degrees, transformed
from cesf_nb.geometry.records import Array

_SHARE = 1e-3  # of the extent of all shapes, by which a written side may stray


def on_the_globe(shapes: list[Any], crs: Any, points: Array, share: float = _SHARE) -> list[Any]:
    """Shapely Points, MultiLineStrings and Polygons in degrees. Each of the `points` stays on its side of each line."""
    shapely = require("shapely")
    if not shapes:
        return []
    west, south, east, north = shapely.total_bounds(shapes)
    tolerance = Tolerance(points, shapely.get_coordinates(shapes), max(east - west, north - south), share)
    globe = _Globe(crs, tolerance)
    by_dimension = globe.point, globe.lines, globe.area
    found = [by_dimension[shapely.get_dimensions(shape)](shape) for shape in shapes]
    if any(after.is_empty and not before.area for before, after in zip(shapes, found)):
        raise ValueError(
            f"a tree lies off the globe in the CRS {crs_from(crs).name!r}; are x and y the right way round?"
        )
    return found


def _turned(degrees: Array, turns: Any) -> Array:
    """Some whole turns further east. After no turn, every bit is the same."""
    return np.c_[degrees[:, 0] + 360 * turns, degrees[:, 1]]


def _turns_of(degrees: Array, lines: Array) -> Array:
    """The turns to add to each corner, so that each line runs on without a jump from its first."""
    turns = np.r_[0, np.cumsum(np.round(-np.diff(degrees[:, 0]) / 360))]
    return turns - turns[np.searchsorted(lines, lines)]


def _sheets(degrees: Array, turns: Array) -> range:
    """The copies of the map that a line reaches. Copy 0 runs from -180 to 180 degrees."""
    longitudes = _turned(degrees, turns)[:, 0]
    return range(math.floor((longitudes.min() + 180) / 360), math.floor((longitudes.max() + 180) / 360) + 1)


def _is_on_the_map(degrees: Array, turns: Array) -> bool:
    return not turns.any() and bool((np.abs(degrees) <= (180, 90)).all())


class _Globe:
    """The conversion of each kind of shape from one CRS."""

    def __init__(self, crs: Any, tolerance: Tolerance) -> None:
        self._shapely = require("shapely")
        self._crs = crs
        self._forth = to_degrees(crs)
        self._back = conversion(DEGREES, crs)
        self._tolerance = tolerance
        self._map = self._shapely.box(-180, -90, 180, 90)

    def _degrees(self, points: Array) -> Array:
        degrees = transformed(self._forth, points)
        if not np.isfinite(degrees).all():
            raise ValueError(
                f"a part lies off the globe in the CRS {crs_from(self._crs).name!r}, and so has no longitude and "
                "latitude; check the CRS, or keep regions near their trees with a radius"
            )
        return degrees

    def _curve(self, starts: Array, ends: Array) -> Array:
        """Where the sides would run in the CRS, were they drawn straight in degrees and the short way round."""
        starts = self._degrees(starts)
        ends = self._degrees(ends)
        return along(starts, _turned(ends, np.round((starts[:, 0] - ends[:, 0]) / 360)), self._back)

    def _traced(self, lines: Any) -> tuple[Array, Array, Array]:
        """The corners of some LineStrings in degrees, and the turns and the line of each."""
        corners, owners = self._shapely.get_coordinates(lines, return_index=True)
        corners, owners = densified(corners, owners, self._curve, self._tolerance)
        degrees = self._degrees(corners)
        return degrees, _turns_of(degrees, owners), owners

    def _parts_on_the_map(self, copies: list[Any], dimension: int) -> Array:
        shapely = self._shapely
        parts = shapely.get_parts(shapely.intersection(copies, self._map))
        return parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)]

    def point(self, point: Any) -> Any:
        [(longitude, latitude)] = self._degrees(self._shapely.get_coordinates(point))
        return self._shapely.Point(math.remainder(longitude, 360), latitude) & self._map

    def lines(self, lines: Any) -> Any:
        """A MultiLineString in which each line has two positions."""
        shapely = self._shapely
        degrees, turns, owners = self._traced(shapely.get_parts(lines))
        sides = np.flatnonzero(owners[1:] == owners[:-1])[:, None] + (0, 1)
        copies = [
            shapely.multilinestrings(shapely.linestrings(_turned(degrees, turns - sheet)[sides]))
            for sheet in _sheets(degrees, turns)
        ]
        if _is_on_the_map(degrees, turns):
            return copies[0]
        return shapely.MultiLineString(list(self._parts_on_the_map(copies, 1)))

    def area(self, shape: Any) -> Any:
        shapely = self._shapely
        parts = []
        for polygon in shapely.get_parts(shape):
            outline, *holes = map(self._inside, shapely.get_rings(polygon))
            parts.append(outline - shapely.union_all(holes) if holes else outline)
        return parts[0] if len(parts) == 1 else shapely.union_all(parts)

    def _inside(self, ring: Any) -> Any:
        """The area that a ring encloses."""
        shapely = self._shapely
        degrees, turns, _ = self._traced(ring)
        if _is_on_the_map(degrees, turns):
            return mended(shapely.Polygon(degrees))
        if turns[-1]:
            copies = [self._cap(ring, degrees, turns)]
        else:
            copies = [shapely.Polygon(_turned(degrees, turns - sheet)) for sheet in _sheets(degrees, turns)]
        return shapely.union_all(self._parts_on_the_map(mended(copies), 2))

    def _cap(self, ring: Any, degrees: Array, turns: Array) -> Any:
        """The area between a ring that goes round a pole and that pole. It is wider than the map on both sides."""
        poles = self._back(np.array([(0.0, -90.0), (0.0, 90.0)]))
        is_inside = self._shapely.contains_xy(self._shapely.Polygon(ring), *poles.T)
        is_north = is_inside[1] if is_inside.sum() == 1 else degrees[:, 1].mean() > 0
        pole = 90 if is_north else -90
        repeats = max(map(abs, _sheets(degrees, turns))) + 2
        line = np.vstack([_turned(degrees[:-1], turns[:-1] + lap * turns[-1]) for lap in range(-repeats, repeats + 1)])
        nearest = int(np.argmax(degrees[:-1, 1] * pole))  # from here, the way to the pole crosses no side
        line = line[nearest : nearest + 2 * repeats * (len(degrees) - 1) + 1]
        return self._shapely.Polygon([*line, (line[-1, 0], pole), (line[0, 0], pole)])
