"""Parsing a coordinate reference system and converting coordinates, through pyproj."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from cesf_nb.argument_types import Crs
from cesf_nb.extras import require
from cesf_nb.geometry.records import Array
from cesf_nb.messages import short_repr

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

LON_LAT = "OGC:CRS84"
"""Longitude and latitude in degrees on WGS 84."""

DEGREES = "EPSG:4326"
"""The same, by the name that geopandas knows best. Coordinates still have the longitude first."""

Converter: TypeAlias = Callable[[Array], Array]
"""A function that takes coordinates of shape (n, 2) from one CRS to another."""


class WithCrs(NamedTuple):
    """Geometries, with the CRS that their file or table states."""

    geometries: Any
    crs: Any
    """Text for points, and a `pyproj.CRS` for polygons."""


def parse_crs(crs: Crs) -> CRS:
    pyproj = require("pyproj")
    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise ValueError(f"{short_repr(crs)} is not a known CRS; name one as in 'EPSG:32633'") from None


def is_in_degrees(crs: Crs) -> bool:
    """Whether a CRS holds degrees from Greenwich, on any datum."""
    parsed: Any = parse_crs(crs)
    return parsed.is_geographic and parsed.axis_info[0].unit_name == "degree" and parsed.prime_meridian.longitude == 0


def may_be_degrees(points: Array) -> bool:
    """Whether coordinates of shape (n, 2) are in the range of longitudes and latitudes."""
    return bool((np.abs(points) <= (360, 90)).all())


@functools.lru_cache(8)
def lon_lat_transformer(crs: str | CRS, target: str = LON_LAT) -> Transformer:
    """Return the transformer for writing GeoJSON. It does not wrap longitudes round at 180 degrees."""
    pyproj = require("pyproj")
    require("shapely")  # The writing needs it too, and the command calls this to fail before it solves.
    try:
        return pyproj.Transformer.from_crs(parse_crs(crs), target, always_xy=True, force_over=True)
    except pyproj.exceptions.ProjError:
        raise ValueError(
            f"GeoJSON is in longitude and latitude, to which the CRS {parse_crs(crs).name!r} cannot be converted; "
            "use to_geopandas, or solve without a CRS"
        ) from None


@functools.lru_cache(8)
def make_converter(source: str | CRS, target: str | CRS) -> Converter:
    """Return the converter between two systems. A point that has no place in the target becomes infinite."""
    pyproj = require("pyproj")
    source = parse_crs(source)
    target = parse_crs(target)
    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise ValueError(f"shapes in the CRS {source.name!r} cannot be converted to {target.name!r}") from None
    return functools.partial(transform_points, transformer)


def transform_points(transformer: Transformer, points: Array) -> Array:
    """Apply a transformer to coordinates of shape (n, 2)."""
    if len(points) == 1:  # pyproj would take arrays of one entry for scalars, at which NumPy warns.
        x, y = points[0].tolist()
        return np.array([transformer.transform(x, y)])
    return np.column_stack(transformer.transform(points[:, 0], points[:, 1]))
