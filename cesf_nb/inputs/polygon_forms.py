"""Flattening the many forms that `obstacles` and `within` may have into a list of shapely Polygons."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cesf_nb.crs.projections import WithCrs, parse_crs
from cesf_nb.extras import require
from cesf_nb.files.formats.geojson import geojson_crs
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.arrow import geoarrow_to_geoseries
from cesf_nb.inputs.point_crs import parse_crs_or_warn
from cesf_nb.messages import short_repr

if TYPE_CHECKING:
    from pyproj import CRS
    from shapely import Geometry, Polygon

_ACCEPTED_FORMS = (
    "a shapely Polygon or MultiPolygon, a GeoSeries, an array of corners of shape (m, 2), or a list or dict of those"
)


class NamedPolygon(NamedTuple):
    name: str
    """The expression by which the caller would reach it, such as `obstacles[2].geoms[0]`."""
    polygon: Polygon
    crs: CRS | None


def flatten_shapes(shapes: Any, name: str, crs: CRS | None = None) -> Iterator[NamedPolygon]:
    """Yield each polygon in `shapes`, however deeply it is nested. `crs` is that of whatever holds the shapes."""
    if isinstance(shapes, NamedPolygon):
        yield shapes
    elif isinstance(shapes, WithCrs):
        yield from flatten_shapes(shapes.geometries, name, shapes.crs)
    elif _is_geopandas(shapes):
        series = getattr(shapes, "geometry", shapes)
        for index, shape in enumerate(series):
            if shape is not None:
                yield from flatten_shapes(shape, f"{name}[{index}]", series.crs)
    elif _is_geopandas(getattr(shapes, "array", None)):  # This is a column of geometries in a plain DataFrame.
        yield from flatten_shapes(shapes.array, name)
    elif hasattr(shapes, "geom_type") and hasattr(shapes, "is_empty"):
        if crs is None and (srid := require("shapely").get_srid(shapes)) > 0:
            crs = parse_crs_or_warn(f"EPSG:{srid}", name)
        yield from flatten_geometry(shapes, name, crs)
    elif hasattr(shapes, "__geo_interface__"):
        yield from _flatten_geojson(shapes.__geo_interface__, name, crs)
    elif isinstance(shapes, Mapping):
        yield from _flatten_mapping(shapes, name, crs)
    elif (series := geoarrow_to_geoseries(shapes)) is not None:
        yield from flatten_shapes(series, name)
    elif isinstance(shapes, Iterable) and not isinstance(shapes, str | bytes):
        yield from _flatten_iterable(shapes, name, crs)
    else:
        raise ValueError(f"{name} must be {_ACCEPTED_FORMS}, not {short_repr(shapes)}")


def flatten_geometry(shape: Geometry, name: str, crs: CRS | None) -> Iterator[NamedPolygon]:
    """Yield each polygon of a shapely geometry."""
    if shape.is_empty:
        return
    if shape.geom_type in ("Polygon", "LinearRing"):
        yield NamedPolygon(name, require("shapely").Polygon(shape), crs)
    elif shape.geom_type in ("MultiPolygon", "GeometryCollection"):
        for index, part in enumerate(shape.geoms):
            yield from flatten_geometry(part, f"{name}.geoms[{index}]", crs)
    else:
        raise ValueError(f"{name} is a {shape.geom_type}, which has no inside; give it a width, as its buffer() does")


def _is_geopandas(value: object) -> bool:
    return hasattr(type(value), "to_crs")


def _flatten_geojson(document: Mapping[str, Any], name: str, crs: CRS | None) -> Iterator[NamedPolygon]:
    """Yield the polygons of a `__geo_interface__`, which may be in any CRS and seldom says so."""
    if stated := geojson_crs(document):
        crs = parse_crs(stated)
    if document.get("type") == "FeatureCollection":
        for index, feature in enumerate(document.get("features", ())):
            yield from _flatten_geojson(feature, f"{name}[{index}]", crs)
        return

    geometry = document.get("geometry", document)
    if geometry is None:
        return
    try:
        shape = require("shapely.geometry").shape(geometry)
    except (ValueError, TypeError, LookupError, AttributeError, require("shapely.errors").ShapelyError) as error:
        raise ValueError(f"{name} is not a GeoJSON geometry: {error}") from None
    yield from flatten_geometry(shape, name, crs)


def _flatten_mapping(shapes: Mapping[Any, Any], name: str, crs: CRS | None) -> Iterator[NamedPolygon]:
    if isinstance(shapes.get("type"), str):
        raise ValueError(
            f"{name} must be {_ACCEPTED_FORMS}, not {short_repr(shapes)}; shapely.geometry.shape converts GeoJSON"
        )
    for key, shape in shapes.items():
        yield from flatten_shapes(shape, f"{name}[{key!r}]", crs)


def _flatten_iterable(shapes: Iterable[Any], name: str, crs: CRS | None) -> Iterator[NamedPolygon]:
    """An iterable holds either the corners of one polygon, or further shapes."""
    if isinstance(shapes, Iterator):
        shapes = list(shapes)

    corners = _as_numbers(shapes)
    if corners is not None:
        yield NamedPolygon(name, _polygon_from_corners(corners, name), None)
    else:
        for index, shape in enumerate(shapes):
            yield from flatten_shapes(shape, f"{name}[{index}]", crs)


def _as_numbers(shapes: Iterable[Any]) -> Array | None:
    """Return an array of floats with one or two axes, or None if `shapes` holds anything else."""
    try:
        array = np.asarray(shapes)
        if array.dtype.kind in "iufO" and array.ndim in (1, 2) and array.size:
            return array.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    return None


def _polygon_from_corners(corners: Array, name: str) -> Polygon:
    if corners.ndim != 2 or corners.shape[1] != 2 or len(corners) < 3:
        raise ValueError(f"{name} must hold 3 or more corners, in an array of shape (m, 2), not {corners.shape}")
    if not np.isfinite(corners).all():
        raise ValueError(f"{name} has a corner that is not finite")
    return require("shapely").Polygon(corners)
