"""Coordinate reference systems, through pyproj."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cesf_nb.extras import require
from cesf_nb.files.table import quoted
from cesf_nb.geometry.records import Array

DEGREES = "OGC:CRS84"
"""Longitude and latitude on WGS 84."""

Conversion: TypeAlias = Callable[[Array], Array]


class Referenced(NamedTuple):
    """Geometries, with the CRS that their file or table states."""

    geometries: Any
    crs: Any


def crs_from(crs: Any) -> Any:
    """A `pyproj.CRS` from anything that names one."""
    pyproj = require("pyproj")
    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise ValueError(f"{quoted(crs)} is not a known CRS; name one as in 'EPSG:32633'") from None


@functools.lru_cache(8)
def to_degrees(crs: str) -> Any:
    """The transformer to longitude and latitude."""
    pyproj = require("pyproj")
    _ = require("shapely")
    try:
        return pyproj.Transformer.from_crs(crs_from(crs), DEGREES, always_xy=True, force_over=True)
    except pyproj.exceptions.ProjError:
        raise ValueError(
            f"GeoJSON is in longitude and latitude, to which the CRS {crs_from(crs).name!r} cannot be converted; "
            "use to_geopandas, or solve without a CRS"
        ) from None


@functools.lru_cache(8)
def conversion(source: Any, target: Any) -> Conversion:
    """The function that takes coordinates from one CRS to another. Those that have no place there become infinite."""
    pyproj = require("pyproj")
    source = crs_from(source)
    target = crs_from(target)
    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise ValueError(f"shapes in the CRS {source.name!r} cannot be converted to {target.name!r}") from None
    return functools.partial(transformed, transformer)


def transformed(transformer: Any, points: Array) -> Array:
    """Coordinates of shape (n, 2), after a `pyproj.Transformer`."""
    if len(points) == 1:  # pyproj would take arrays of one entry for scalars, at which NumPy warns
        return np.array([transformer.transform(*points[0].tolist())])
    return np.column_stack(transformer.transform(*points.T))
