"""Reading GeoJSON (RFC 7946): points to join, and polygons for obstacles and borders."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np

from cesf_nb.crs.projections import LON_LAT
from cesf_nb.extras import require
from cesf_nb.files.saved.forest_json import FORMAT_NAME
from cesf_nb.files.source import parse_json
from cesf_nb.files.tables.column_lookup import simplify_name
from cesf_nb.files.tables.raw_table import PlacedRecord, Table, table_from_records
from cesf_nb.geometry.records import Array
from cesf_nb.messages import format_places, short_repr

if TYPE_CHECKING:
    from shapely import Polygon

_RECORD_SEPARATOR = "\x1e"
_GAP_IN_SEQUENCE = re.compile(r"\}([ \t]*+\n\s*+)\{")  # One JSON document would need a comma there.


def parse_geojson(text: str) -> Any:
    """Parse a document, or a sequence with one feature on each line (RFC 8142), which gives a list."""
    listed, gap_count = _GAP_IN_SEQUENCE.subn(r"},\1{", text.replace(_RECORD_SEPARATOR, " "))
    return parse_json(f"[{listed}]" if gap_count and listed.lstrip().startswith("{") else listed)


def geojson_crs(document: Any) -> str | None:
    """Return the CRS that a `crs` member names, as GDAL, PostGIS and ArcGIS write it, or gives as an EPSG code.

    If the collection has no such member, that of its first feature or of that feature's geometry counts.
    """
    with contextlib.suppress(TypeError, LookupError):
        properties = document["crs"]["properties"]
        return f"EPSG:{properties['code']}" if "code" in properties else str(properties["name"])
    if isinstance(document, list):
        return geojson_crs(document[0]) if document else None
    if isinstance(document, dict):
        return geojson_crs(document.get("features", document.get("geometry")))
    return None


def _features(document: Any) -> list[Any]:
    """Return the features of a collection or a list. A lone feature or geometry counts as a list of one."""
    if isinstance(document, dict):
        document = document.get("features", [document])
    if not isinstance(document, list) or not any(isinstance(item, dict) and "type" in item for item in document):
        raise ValueError("it holds no GeoJSON features")
    return document


def _dict_or_empty(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _geometry_of(feature: Any) -> Any:
    """Return the geometry of a feature. A bare geometry stands for itself."""
    return _dict_or_empty(feature).get("geometry", feature)


# Points


def read_geojson_points(document: Any) -> Table:
    """Return a row for each Point, and for each position of a MultiPoint. Other features have no coordinates."""
    if isinstance(document, dict) and document.get("format") == FORMAT_NAME:
        raise ValueError("it is a saved forest, not points; open it with `cesf plot` or cesf.load")

    table = table_from_records(_point_records(_features(document)), "feature")
    table.crs = geojson_crs(document)
    # Without pyproj, degrees are solved and written as they stand, which is right for them.
    if table.crs is None and find_spec("pyproj") and find_spec("shapely") and _points_may_be_degrees(table):
        table.crs = LON_LAT
    return table


def _point_records(features: list[Any]) -> Iterator[PlacedRecord]:
    for place, feature in enumerate(features, 1):
        properties = _dict_or_empty(_dict_or_empty(feature).get("properties"))
        for position in _point_positions(_geometry_of(feature)):
            yield place, position if isinstance(position, list) else [], properties


def _point_positions(geometry: Any) -> list[Any]:
    """Return the position of each point in a geometry, and None for each part that holds no point."""
    geometry = _dict_or_empty(geometry)
    kind = simplify_name(geometry.get("type"))
    coordinates = geometry.get("coordinates")
    parts = geometry.get("geometries")

    if kind == "geometrycollection" and isinstance(parts, list) and parts:
        return [position for part in parts for position in _point_positions(part)]
    if kind == "multipoint" and isinstance(coordinates, list) and coordinates:
        return coordinates
    return [coordinates if kind == "point" else None]


def _points_may_be_degrees(table: Table) -> bool:
    """RFC 7946 allows only longitude and latitude, but people also keep plain coordinates in GeoJSON."""
    for _, cells in table.rows:
        for axis, limit in enumerate((180, 90)):
            if isinstance(cells[axis], int | float) and abs(cells[axis]) > limit:
                return False
    return True


# Polygons


def parse_polygons(document: Any, notes: list[str]) -> tuple[list[Polygon], list[int]]:
    """Return each Polygon, and the number of the feature of each."""
    if isinstance(document, dict) and document.get("features") == []:
        return [], []

    polygons = []
    places = []
    skipped = set()
    for place, feature in enumerate(_features(document), 1):
        for rings in _polygon_coordinates(_geometry_of(feature)):
            if rings:
                polygons.append(_parse_polygon(rings, place))
                places.append(place)
            else:
                skipped.add(place)

    if skipped and not polygons:
        raise ValueError("it holds no Polygon or MultiPolygon; a line or a point needs a buffer round it first")
    if skipped:
        notes.append(f"skipped what is no polygon in {format_places('feature', sorted(skipped))}")
    return polygons, places


def _polygon_coordinates(geometry: Any) -> Iterator[Any]:
    """Yield the rings of each polygon in a geometry, and None for each part of another kind."""
    geometry = _dict_or_empty(geometry)
    kind = simplify_name(geometry.get("type"))
    coordinates = geometry.get("coordinates")
    parts = geometry.get("geometries")

    if kind == "geometrycollection" and isinstance(parts, list):
        for part in parts:
            yield from _polygon_coordinates(part)
    elif kind == "multipolygon" and isinstance(coordinates, list):
        yield from coordinates
    else:
        yield coordinates if kind in ("polygon", "multipolygon") else None


def _parse_polygon(rings: Any, place: int) -> Polygon:
    if not isinstance(rings, list):
        rings = [rings]  # It is refused as a ring.
    outline, *holes = (_parse_ring(ring, place) for ring in rings)
    return require("shapely").Polygon(outline, holes)


def _parse_ring(ring: Any, place: int) -> Array:
    corners = _parse_positions(ring)
    if corners is not None and len(corners) >= 3:
        return corners

    # A ring is too long to show whole, so the position at fault is named if there is one.
    if isinstance(ring, list) and any(isinstance(position, list) for position in ring):
        for number, position in enumerate(ring, 1):
            if _parse_positions([position]) is None:
                raise ValueError(
                    f"feature {place} has {short_repr(position)} as position {number} of a ring; "
                    "a position must hold two finite numbers"
                )
    raise ValueError(f"feature {place} has {short_repr(ring)} in place of a ring of 3 or more positions")


def _parse_positions(positions: Any) -> Array | None:
    """Return the x and y of some positions, or None unless each starts with two finite numbers."""
    with contextlib.suppress(TypeError, ValueError, LookupError, OverflowError):
        corners = np.array([position[:2] for position in positions], float)
        if corners.shape[1:] == (2,) and np.isfinite(corners).all():
            return corners
    return None
