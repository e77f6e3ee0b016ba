"""GeoJSON points."""

import contextlib
from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

from cesf_nb.files.projections import DEGREES
from cesf_nb.files.table import Table, from_records, key


def read_geojson(document: Any) -> Table:
    """A row for each Point, and for each position of a MultiPoint. Other features have no coordinates."""
    if isinstance(document, dict) and document.get("format") == "cesf_nb.forest":
        raise ValueError("it is a saved forest, not points; open it with `cesf plot` or cesf.load")
    table = from_records(_records(features_in(document)), "feature")
    table.crs = stated_crs(document)
    # Without pyproj, degrees are solved and written as they stand, which is right for them.
    if table.crs is None and find_spec("pyproj") and find_spec("shapely") and _may_be_degrees(table):
        table.crs = DEGREES
    return table


def stated_crs(document: Any) -> str | None:
    """The CRS that a `crs` member names, as GDAL, PostGIS and ArcGIS write it, or gives as an EPSG code.

    If the collection has no such member, that of its first feature or of that feature's geometry counts.
    """
    with contextlib.suppress(TypeError, LookupError):
        properties = document["crs"]["properties"]
        return f"EPSG:{properties['code']}" if "code" in properties else str(properties["name"])
    if isinstance(document, list):
        return stated_crs(document[0]) if document else None
    if isinstance(document, dict):
        return stated_crs(document.get("features", document.get("geometry")))
    return None


def _may_be_degrees(table: Table) -> bool:
    """RFC 7946 allows only longitude and latitude, but people also keep plain coordinates in GeoJSON."""
    return not any(
        isinstance(cells[axis], int | float) and abs(cells[axis]) > most
        for _, cells in table.rows
        for axis, most in enumerate((180, 90))
    )


def features_in(document: Any) -> list[Any]:
    """Of a collection, a list, or a lone feature or geometry."""
    if isinstance(document, dict):
        document = document.get("features", [document])
    if not isinstance(document, list) or not any(isinstance(item, dict) and "type" in item for item in document):
        raise ValueError("it holds no GeoJSON features")
    return document


def _records(features: list[Any]) -> Iterator[tuple[int, list[Any], dict[str, Any]]]:
    for place, feature in enumerate(features, 1):
        feature = feature if isinstance(feature, dict) else {}
        properties = feature.get("properties")
        for position in _positions(feature.get("geometry", feature)) or [[]]:
            yield (
                place,
                position if isinstance(position, list) else [],
                properties if isinstance(properties, dict) else {},
            )


def _positions(geometry: Any) -> list[Any]:
    if not isinstance(geometry, dict):
        return []
    kind = key(geometry.get("type"))
    coordinates = geometry.get("coordinates")
    parts = geometry.get("geometries")
    if kind == "geometrycollection" and isinstance(parts, list):
        return [position for part in parts for position in _positions(part) or [[]]]
    if kind == "multipoint" and isinstance(coordinates, list):
        return coordinates
    return [coordinates] if kind == "point" else []
