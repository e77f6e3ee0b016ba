"""Reading the polygons of `--obstacles` and `--within`, from GeoJSON or from a format of GDAL."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

import numpy as np

from cesf_nb.crs.densify import repair_polygons
from cesf_nb.crs.projections import LON_LAT, WithCrs, parse_crs
from cesf_nb.extras import require
from cesf_nb.files.formats.gdal import is_gdal_file, read_features, read_unless_folder
from cesf_nb.files.formats.geojson import geojson_crs, parse_geojson, parse_polygons
from cesf_nb.files.source import Source, decode_text, name_in_errors, source_name
from cesf_nb.geometry.records import Array
from cesf_nb.messages import format_places, warn_all
from cesf_nb.terrain.corners import corners_of, first_invalid

if TYPE_CHECKING:
    from shapely import Polygon

_MAX_POLYGON_LATITUDE = 90.001  # World layers often pass the poles by rounding.


def read_polygons(path: Source, points_crs: str | None) -> dict[str, Any]:
    """Return the shapely Polygon, or the list of them, of each feature. The keys are their names for messages.

    If the points or a file of GDAL have a CRS, the polygons come `WithCrs` of their own. Only those near the points
    then need to be valid, which is checked when they are converted.
    """
    notes: list[str] = []
    file, layer = split_layer(path)
    has_crs = points_crs is not None
    with name_in_errors(file):
        data = read_unless_folder(file)
        if is_gdal_file(file, data):
            polygons, places, stated_crs = _read_gdal_polygons(file, data, layer, notes)
            has_crs |= stated_crs is not None
        else:
            polygons, places, stated_crs = _read_polygons(data, notes)

        corners = corners_of(polygons)
        crs = _polygon_crs(stated_crs, corners) if has_crs else None
        if crs is None and polygons and (invalid := first_invalid(corners)):
            index, reason = invalid
            raise ValueError(f"feature {places[index]} is not a valid polygon: {reason}")
    warn_all(notes, prefix=f"{source_name(path)}: ")

    parts_by_name: dict[str, list[Polygon]] = {}
    for place, polygon in zip(places, polygons):
        parts_by_name.setdefault(f"{source_name(path)}, feature {place}", []).append(polygon)
    shapes = {name: parts if len(parts) > 1 else parts[0] for name, parts in parts_by_name.items()}
    if crs is None:
        return shapes
    return {name: WithCrs(shape, crs) for name, shape in shapes.items()}


def split_layer(path: Source) -> tuple[Source, str | None]:
    """Split `FILE:LAYER`, unless all of it names a file."""
    if not isinstance(path, str) or os.path.exists(path):
        return path, None
    file, _, layer = path.rpartition(":")
    return (file, layer) if os.path.exists(file) else (path, None)


def _read_polygons(data: bytes, notes: list[str]) -> tuple[list[Polygon], list[int], str | None]:
    """Return the polygons, the number of the feature of each, and the CRS that the file states."""
    text = decode_text(data, "latin-1", notes=[]) if b"{" in data else ""  # Only numbers count, in any code page.
    if not text:
        raise ValueError("it is not GeoJSON, a shapefile, a GeoPackage or another file of shapes")
    document = parse_geojson(text)
    return *parse_polygons(document, notes), geojson_crs(document)


def _read_gdal_polygons(
    file: Source, data: bytes, layer: str | None, notes: list[str]
) -> tuple[list[Polygon], list[int], str | None]:
    """The same for GDAL. Its formats allow rings that touch themselves, so invalid polygons are repaired."""
    shapely = require("shapely")
    places, parts, _, crs = read_features(file, data, 2, layer, None, f"{source_name(file)}:LAYER")
    is_polygon = shapely.get_dimensions(parts) == 2
    is_invalid = is_polygon & ~shapely.is_valid(parts)
    for action, is_affected in ("skipped what is no polygon", ~is_polygon), ("repaired a polygon", is_invalid):
        if is_affected.any():
            notes.append(f"{action} in {format_places('feature', np.unique(places[is_affected]).tolist())}")

    parts[is_invalid] = repair_polygons(parts[is_invalid])
    polygons, sources = shapely.get_parts(parts[is_polygon], return_index=True)
    return polygons.tolist(), places[is_polygon][sources].tolist(), crs


def _polygon_crs(stated: str | None, corners: Array) -> Any:
    """Return the stated CRS, or else longitude and latitude if the corners allow that, or else None."""
    if stated:
        return parse_crs(stated)
    may_be_degrees = (np.abs(corners["x"]) <= 360).all() and (np.abs(corners["y"]) <= _MAX_POLYGON_LATITUDE).all()
    return parse_crs(LON_LAT) if may_be_degrees else None
