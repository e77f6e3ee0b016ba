"""GeoJSON points."""

from collections.abc import Iterator
from typing import Any

from cesf_nb.files.table import Table, from_records, key


def read_geojson(document: Any) -> Table:
    """A row for each Point, and for each position of a MultiPoint. Other features have no coordinates."""
    if isinstance(document, dict) and document.get("format") == "cesf_nb.forest":
        raise ValueError("it is a saved forest, not points; open it with `cesf plot` or cesf.load")
    return from_records(_records(features_in(document)), "feature")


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
    kind, coordinates, parts = key(geometry.get("type")), geometry.get("coordinates"), geometry.get("geometries")
    if kind == "geometrycollection" and isinstance(parts, list):
        return [position for part in parts for position in _positions(part) or [[]]]
    if kind == "multipoint" and isinstance(coordinates, list):
        return coordinates
    return [coordinates] if kind == "point" else []
