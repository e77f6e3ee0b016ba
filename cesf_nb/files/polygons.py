"""Obstacles and borders from GeoJSON."""

import contextlib
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from cesf_nb.extras import require
from cesf_nb.files.geojson import features_in, stated_crs
from cesf_nb.files.projections import DEGREES, Referenced, crs_from
from cesf_nb.files.source import Source, blaming, contents, decode, name_of, parse_json
from cesf_nb.files.table import key, places_of, quoted
from cesf_nb.geometry.records import Array
from cesf_nb.terrain.shapes import corners_of, first_invalid

_MOST_LATITUDE = 90.001  # world layers often pass the poles by rounding


def _rings_of_each(geometry: Any) -> Iterator[Any]:
    """The coordinates of each polygon in a geometry, and None for each part of another kind."""
    geometry = geometry if isinstance(geometry, dict) else {}
    kind = key(geometry.get("type"))
    coordinates = geometry.get("coordinates")
    parts = geometry.get("geometries")
    if kind == "geometrycollection" and isinstance(parts, list):
        for part in parts:
            yield from _rings_of_each(part)
    elif kind == "multipolygon" and isinstance(coordinates, list):
        yield from coordinates
    else:
        yield coordinates if kind in ("polygon", "multipolygon") else None


def _corners(ring: Any, place: int) -> Array:
    with contextlib.suppress(TypeError, ValueError, LookupError, OverflowError):
        corners = np.array([position[:2] for position in ring], float)
        if corners.shape[1:] == (2,) and len(corners) >= 3 and np.isfinite(corners).all():
            return corners
    raise ValueError(f"feature {place} has {quoted(ring)} in place of a ring of 3 or more positions")


def _polygon(rings: Any, place: int) -> Any:
    outline, *holes = (_corners(ring, place) for ring in (rings if isinstance(rings, list) else [rings]))
    return require("shapely").Polygon(outline, holes)


def _polygons(document: Any, notes: list[str]) -> tuple[list[Any], list[int]]:
    """Each Polygon, and the number of its feature."""
    features = [] if isinstance(document, dict) and document.get("features") == [] else features_in(document)
    geometries = (feature.get("geometry", feature) if isinstance(feature, dict) else None for feature in features)
    parts = [(place, rings) for place, geometry in enumerate(geometries, 1) for rings in _rings_of_each(geometry)]
    polygons = [_polygon(rings, place) for place, rings in parts if rings]
    places = [place for place, rings in parts if rings]
    if skipped := sorted({place for place, rings in parts if not rings}):
        if not polygons:
            raise ValueError("it holds no Polygon or MultiPolygon; a line or a point needs a buffer round it first")
        notes.append(f"skipped what is no polygon in {places_of('feature', skipped)}")
    return polygons, places


def read_polygons(path: Source, crs: str | None) -> dict[str, Any]:
    """The shapely Polygons of a file, by what messages are to call them.

    If the points have a `crs`, the polygons come with their own. Only those near the points then need to be valid.
    """
    with blaming(path):
        text, notes = decode(contents(path), "latin-1", []), list[str]()  # only numbers count, so any code page serves
        if "{" not in text:
            raise ValueError("it is not GeoJSON; convert it, as `ogr2ogr shapes.geojson FILE` does")
        polygons, places = _polygons(document := parse_json(text), notes)
        corners = corners_of(polygons)
        may_be_degrees = (np.abs(corners["x"]) <= 360).all() and (np.abs(corners["y"]) <= _MOST_LATITUDE).all()
        source = None if crs is None else stated_crs(document) or (DEGREES if may_be_degrees else None)
        if source is not None:
            source = crs_from(source)
        elif polygons and (invalid := first_invalid(corners)):
            raise ValueError(f"feature {places[invalid[0]]} is not a valid polygon: {invalid[1]}")
    for note in notes:
        warnings.warn(f"{name_of(path)}: {note}", stacklevel=2)
    features: dict[str, list[Any]] = {}
    for place, polygon in zip(places, polygons):
        features.setdefault(f"{name_of(path)}, feature {place}", []).append(polygon)
    shapes = {name: parts if len(parts) > 1 else parts[0] for name, parts in features.items()}
    return shapes if source is None else {name: Referenced(shape, source) for name, shape in shapes.items()}
