"""Coordinate reference systems, through pyproj."""

import functools
from typing import Any

import numpy as np

from cesf_nb.extras import require
from cesf_nb.files.table import quoted
from cesf_nb.geometry.records import Array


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
    pyproj, _ = require("pyproj"), require("shapely")
    try:
        return pyproj.Transformer.from_crs(crs_from(crs), "OGC:CRS84", always_xy=True, force_over=True)
    except pyproj.exceptions.ProjError:
        raise ValueError(
            f"GeoJSON is in longitude and latitude, to which the CRS {crs_from(crs).name!r} cannot be converted; "
            "use to_geopandas, or solve without a CRS"
        ) from None


def converted(shapes: Any, source: Any, target: Any) -> Any:
    """Shapely geometries in another CRS. A corner that has no place in it becomes infinite."""
    return require("shapely").transform(shapes, _transformer(source, target).transform, interleaved=False)


@functools.lru_cache(8)
def _transformer(source: Any, target: Any) -> Any:
    pyproj, source, target = require("pyproj"), crs_from(source), crs_from(target)
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise ValueError(f"shapes in the CRS {source.name!r} cannot be converted to {target.name!r}") from None


def _in_degrees(points: Array, crs: str) -> Array:
    """Longitudes run on past 180 degrees."""
    degrees = np.column_stack(to_degrees(crs).transform(*points.T.tolist()))
    if not np.isfinite(degrees).all():
        raise ValueError(
            f"a part lies off the globe in the CRS {crs_from(crs).name!r}, and so has no longitude and latitude; "
            "check the CRS, or keep regions near their trees with a radius"
        )
    return degrees


def on_the_globe(shape: Any, crs: str) -> Any:
    """A shapely geometry in longitude and latitude, cut at the antimeridian as RFC 7946 asks."""
    shapely = require("shapely")
    shape = shapely.transform(shape, lambda points: _in_degrees(points, crs))
    shape = shapely.make_valid(shape, method="structure", keep_collapsed=False) if shape.area else shape
    west, south, east, north = shape.bounds
    if max(-west, east) <= 180 and max(-south, north) <= 90:
        return shape
    turns = [360 * turn for turn in (-1, 0, 1)]
    cuts = [
        shapely.transform(shape & shapely.box(at - 180, -90, at + 180, 90), lambda xy, at=at: xy - (at, 0))
        for at in turns
    ]
    parts = shapely.get_parts(cuts)
    parts = parts[(shapely.get_dimensions(parts) == shapely.get_dimensions(shape)) & ~shapely.is_empty(parts)]
    if not len(parts):
        raise ValueError(
            f"a tree lies off the globe in the CRS {crs_from(crs).name!r}; are x and y the right way round?"
        )
    if shape.geom_type == "Point" or (shape.area and len(parts) == 1):
        return parts[0]
    return shapely.union_all(parts) if shape.area else shapely.multilinestrings(parts)
