"""Converting shapes to longitude and latitude, cut at the antimeridian as RFC 7946 (GeoJSON) asks.

A line is first unwrapped: whole turns of 360 degrees are added to its longitudes, so that it has no jump. One copy of
it is then shifted onto the world map for each turn that it reaches, and cut to the map's edges.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from cesf_nb.crs.densify import Tolerance, densify_lines, repair_polygons, sample_sides, side_starts
from cesf_nb.crs.projections import LON_LAT, lon_lat_transformer, make_converter, parse_crs, transform_points
from cesf_nb.extras import require
from cesf_nb.geometry.records import Array

if TYPE_CHECKING:
    from pyproj import CRS
    from shapely import Geometry

_WRITTEN_DEVIATION = 1e-3  # A written side may deviate by this share of the extent of all shapes.
_LINE_DIMENSION = 1
_AREA_DIMENSION = 2

_REMEDY_FOR_REGIONS = "keep regions near their trees with a radius"
REMEDY_FOR_TERRAIN = "first clip `within` and the obstacles to a box round the points, or give them in degrees"


def shapes_to_lon_lat(
    shapes: list[Geometry],
    crs: str | CRS,
    points: Array,
    max_deviation: float = _WRITTEN_DEVIATION,
    target: str = LON_LAT,
    remedy: str = _REMEDY_FOR_REGIONS,
) -> list[Geometry]:
    """Convert Points, MultiLineStrings and Polygons. Each of the `points` stays on its side of each line.

    The `remedy` ends the error for a part that lies off the globe.
    """
    shapely = require("shapely")
    if not shapes:
        return []

    west, south, east, north = shapely.total_bounds(shapes)
    extent = max(east - west, north - south)
    tolerance = Tolerance(points, shapely.get_coordinates(shapes), extent, max_deviation)
    converter = _ShapeConverter(crs, target, tolerance, remedy)
    converted = [converter.convert(shape) for shape in shapes]

    if any(after.is_empty and not before.area for before, after in zip(shapes, converted)):
        raise ValueError(
            f"a tree lies off the globe in the CRS {parse_crs(crs).name!r}; are x and y the right way round?"
        )
    return converted


def _shift_east(degrees: Array, turns: Array) -> Array:
    """Add whole turns to the longitudes. Where there is no turn, every bit stays the same."""
    return np.c_[degrees[:, 0] + 360 * turns, degrees[:, 1]]


def _unwrapping_turns(degrees: Array, line_of: Array) -> Array:
    """Return the turns to add to each corner, so that each line runs on without a jump from its first corner."""
    turns = np.r_[0, np.cumsum(np.round(-np.diff(degrees[:, 0]) / 360))]
    first_corners = np.searchsorted(line_of, line_of)
    return turns - turns[first_corners]


def _map_copies(degrees: Array, turns: Array) -> range:
    """Return the copies of the world map that an unwrapped line reaches. Copy 0 runs from -180 to 180 degrees."""
    longitudes = _shift_east(degrees, turns)[:, 0]
    first = math.floor((longitudes.min() + 180) / 360)
    last = math.floor((longitudes.max() + 180) / 360)
    return range(first, last + 1)


def _needs_no_cut(degrees: Array, turns: Array) -> bool:
    return not turns.any() and bool((np.abs(degrees) <= (180, 90)).all())


class _ShapeConverter:
    """Converts each kind of shape from one CRS to longitude and latitude."""

    def __init__(self, crs: str | CRS, target: str, tolerance: Tolerance, remedy: str) -> None:
        self._shapely = require("shapely")
        self._crs = crs
        self._transformer = lon_lat_transformer(crs, target)
        self._from_degrees = make_converter(target, crs)
        self._tolerance = tolerance
        self._remedy = remedy
        self._world = self._shapely.box(-180, -90, 180, 90)

    def convert(self, shape: Geometry) -> Geometry:
        dimension = self._shapely.get_dimensions(shape)
        if dimension == 0:
            return self._convert_point(shape)
        if dimension == _LINE_DIMENSION:
            return self._convert_lines(shape)
        return self._convert_area(shape)

    def _convert_point(self, point: Geometry) -> Geometry:
        [(longitude, latitude)] = self._to_degrees(self._shapely.get_coordinates(point))
        return self._shapely.Point(math.remainder(longitude, 360), latitude) & self._world

    def _convert_lines(self, lines: Geometry) -> Geometry:
        """Return a MultiLineString in which each line has two positions."""
        shapely = self._shapely
        degrees, turns, line_of = self._unwrap(shapely.get_parts(lines))
        starts = side_starts(line_of)
        sides = np.column_stack([starts, starts + 1])
        copies = [
            shapely.multilinestrings(shapely.linestrings(_shift_east(degrees, turns - copy)[sides]))
            for copy in _map_copies(degrees, turns)
        ]
        if _needs_no_cut(degrees, turns):
            return copies[0]
        return shapely.MultiLineString(list(self._cut_to_world(copies, _LINE_DIMENSION)))

    def _convert_area(self, shape: Geometry) -> Geometry:
        shapely = self._shapely
        parts = []
        for polygon in shapely.get_parts(shape):
            outline, *holes = map(self._enclosed_area, shapely.get_rings(polygon))
            parts.append(outline - shapely.union_all(holes) if holes else outline)
        return parts[0] if len(parts) == 1 else shapely.union_all(parts)

    def _enclosed_area(self, ring: Geometry) -> Geometry:
        shapely = self._shapely
        degrees, turns, _ = self._unwrap(ring)
        if _needs_no_cut(degrees, turns):
            return repair_polygons(shapely.Polygon(degrees))

        circles_a_pole = turns[-1] != 0
        if circles_a_pole:
            copies = [self._polar_cap(ring, degrees, turns)]
        else:
            copies = [shapely.Polygon(_shift_east(degrees, turns - copy)) for copy in _map_copies(degrees, turns)]
        return shapely.union_all(self._cut_to_world(repair_polygons(copies), _AREA_DIMENSION))

    def _polar_cap(self, ring: Geometry, degrees: Array, turns: Array) -> Geometry:
        """Return the area between a ring that circles a pole and that pole. It is wider than the map on both sides."""
        poles = self._from_degrees(np.array([(0.0, -90.0), (0.0, 90.0)]))
        holds_south, holds_north = self._shapely.contains_xy(self._shapely.Polygon(ring), *poles.T)
        is_north = holds_north if holds_north != holds_south else degrees[:, 1].mean() > 0
        pole = 90 if is_north else -90

        laps = max(map(abs, _map_copies(degrees, turns))) + 2
        line = np.vstack([_shift_east(degrees[:-1], turns[:-1] + lap * turns[-1]) for lap in range(-laps, laps + 1)])

        # The line starts and ends at the corner nearest to the pole, from where the way to the pole crosses no side.
        nearest = int(np.argmax(degrees[:-1, 1] * pole))
        line = line[nearest : nearest + 2 * laps * (len(degrees) - 1) + 1]
        return self._shapely.Polygon([*line, (line[-1, 0], pole), (line[0, 0], pole)])

    def _to_degrees(self, points: Array) -> Array:
        degrees = transform_points(self._transformer, points)
        if not np.isfinite(degrees).all():
            raise ValueError(
                f"a part lies off the globe in the CRS {parse_crs(self._crs).name!r}, and so has no longitude and "
                f"latitude; check the CRS, or {self._remedy}"
            )
        return degrees

    def _sample_as_drawn(self, starts: Array, ends: Array) -> Array:
        """Sample where the sides would run in the CRS, were they drawn straight in degrees and the short way round."""
        starts = self._to_degrees(starts)
        ends = self._to_degrees(ends)
        ends = _shift_east(ends, np.round((starts[:, 0] - ends[:, 0]) / 360))
        return sample_sides(starts, ends, self._from_degrees)

    def _unwrap(self, lines: Geometry | Array) -> tuple[Array, Array, Array]:
        """Densify some LineStrings. Return their corners in degrees, and the turns and the line of each corner."""
        corners, line_of = self._shapely.get_coordinates(lines, return_index=True)
        corners, line_of = densify_lines(corners, line_of, self._sample_as_drawn, self._tolerance)
        degrees = self._to_degrees(corners)
        return degrees, _unwrapping_turns(degrees, line_of), line_of

    def _cut_to_world(self, copies: list[Geometry], dimension: int) -> Array:
        """Return the parts of the copies that lie on the world map and have the given dimension."""
        shapely = self._shapely
        parts = shapely.get_parts(shapely.intersection(copies, self._world))
        return parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)]
