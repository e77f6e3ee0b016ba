"""The projection in which a map of points in degrees is made, and the way back to degrees."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cesf_nb.crs.geographic import shapes_to_lon_lat
from cesf_nb.crs.projections import make_converter, parse_crs
from cesf_nb.extras import require
from cesf_nb.geometry.records import Array

if TYPE_CHECKING:
    from shapely import Geometry

MAX_DEVIATION = 1e-6
"""A side that is converted to degrees may deviate by this share of the extent of all shapes."""

_METRES_PER_DEGREE = 111_195
_MAX_SIDE_DEGREES = 90  # A longer side, as along a pole, could be taken to go the other way round the globe.
_MAX_AZIMUTHAL_ARC = 70  # in degrees from the centre. Points that reach farther get a map of the world.
_FRINGE = 0.02  # The centre is that of the points without this share on each side.
_MAX_WORLD_GAP = 100  # Longitudes that leave no wider gap get the usual world map, which is centred on Greenwich.


class Projection(NamedTuple):
    """What is needed to bring the regions of a map back to the degrees of its input."""

    source: str
    """The CRS of the input."""
    work: str
    west: float
    """The input's longitudes run from here to 360 degrees further east."""
    border: Array | None = None
    obstacles: Array | None = None
    """These two hold polygons in the input's degrees."""

    def to_degrees(self, points: Array) -> Array:
        degrees = make_converter(self.work, self.source)(points)
        degrees[degrees[:, 0] < self.west, 0] += 360
        return degrees

    def restore(self, regions: list[Geometry], points: Array) -> list[Geometry]:
        """Convert regions to degrees. Each of the projected `points` stays in its region.

        A straight coast is a curve in the other CRS, so they are clipped once more, to the shapes as they were given.
        """
        shapely = require("shapely")
        converted = shapes_to_lon_lat(regions, self.work, points, MAX_DEVIATION, self.source)
        shapes = np.array([wrap_longitudes(shape, self.west) for shape in converted], object)
        if self.border is not None:
            shapes = shapely.intersection(shapes, _union_near(self.border, shapes))
        if self.obstacles is not None:
            shapes = shapely.difference(shapes, _union_near(self.obstacles, shapes))
        return [_only_areas(shape) for shape in shapely.segmentize(shapes, _MAX_SIDE_DEGREES)]


def choose_projection(degrees: Array, source: str) -> Projection:
    """Return an equal-area projection that is centred on the points: Lambert's azimuthal one, or else Equal Earth.

    Its unit is one degree of a great circle, so that distances which the caller gave in degrees keep their size.
    """
    longitudes, latitudes = np.radians(degrees).T
    vectors = np.c_[np.cos(latitudes) * np.cos(longitudes), np.cos(latitudes) * np.sin(longitudes), np.sin(latitudes)]
    x, y, z = np.quantile(vectors, [_FRINGE, 1 - _FRINGE], axis=0).mean(axis=0)
    longitude, latitude = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])

    if (vectors @ (x, y, z)).min() > np.cos(np.radians(_MAX_AZIMUTHAL_ARC)) * np.linalg.norm((x, y, z)):
        method = f"+proj=laea +lon_0={longitude:.2f} +lat_0={latitude:.2f}"
    else:
        method = f"+proj=eqearth +lon_0={_central_meridian(degrees[:, 0], longitude):.0f}"

    # The projection is put on the datum of the points, so that none is shifted on the way there and back.
    definition = parse_crs(f"{method} +datum=WGS84 +to_meter={_METRES_PER_DEGREE}").to_json_dict()
    definition["base_crs"] = parse_crs(source).geodetic_crs.to_2d().to_json_dict()  # type: ignore[union-attr]
    definition["name"] = definition["conversion"]["method"]["name"]

    low, high = degrees[:, 0].min(), degrees[:, 0].max()
    west = -180 if max(-low, high) <= 180 else round((low + high) / 2) - 180
    return Projection(source, parse_crs(definition).to_wkt(), west)


def length_of_degree(crs: Any) -> float:
    """Return how long one degree of a great circle is in the units of a pyproj CRS."""
    unit = crs.axis_info[0].unit_conversion_factor  # in radians or in metres
    return (np.radians(1) if crs.is_geographic else _METRES_PER_DEGREE) / unit


def _central_meridian(longitudes: Array, centre: float) -> float:
    """Return a meridian whose opposite, the seam of a world map, falls into the widest gap between the longitudes."""
    ordered = np.sort(longitudes % 360)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    if gaps.max() < _MAX_WORLD_GAP:
        return 0
    seam = np.clip((centre + 180 - ordered[gaps.argmax()]) % 360, 0.2 * gaps.max(), 0.8 * gaps.max())
    return float((ordered[gaps.argmax()] + seam) % 360 - 180)


def wrap_longitudes(shape: Geometry, west: float) -> Geometry:
    """Move the parts of a shape by whole turns, until all lie in the 360 degrees east of `west`."""
    shapely = require("shapely")
    left, _, right, _ = shape.bounds
    if shape.is_empty or (west <= left and right <= west + 360):
        return shape
    world = shapely.box(west, -180, west + 360, 180)
    copies = [shapely.transform(shape, lambda xy, shift=shift: xy - (shift, 0)) for shift in (-360, 0, 360)]
    return _only_areas(shapely.union_all(shapely.intersection(copies, world)))


def clip_to_parents(shapes: list[Geometry], parents: Array, coarser: list[Geometry]) -> list[Geometry]:
    """Clip each shape to the one of the `coarser` shapes whose number is in `parents`, unless that is -1."""
    return [shape if parent < 0 else _only_areas(shape & coarser[parent]) for shape, parent in zip(shapes, parents)]


def _union_near(polygons: Array, shapes: Array) -> Geometry:
    shapely = require("shapely")
    _, near = shapely.STRtree(polygons).query(shapes)
    frame = shapely.box(*shapely.total_bounds(shapes) + np.array([-1, -1, 1, 1]))
    return _only_areas(shapely.union_all(polygons[np.unique(near)]) & frame)


def _only_areas(shape: Any) -> Geometry:
    """Return a Polygon or a MultiPolygon, without the lines and points that an overlay may leave."""
    shapely = require("shapely")
    parts = [part for part in shapely.get_parts(shape) if part.area]
    return shapely.orient_polygons(parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts))
