"""The caller's obstacles and border as CORNER records."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.extras import require
from cesf_nb.files.projections import converted, crs_from
from cesf_nb.files.table import quoted
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.shapes import corners_of, exponent_of, first_invalid, polygons_of, union_of

_FORMS = (
    "a shapely Polygon or MultiPolygon, a GeoSeries, an array of corners of shape (m, 2), or a list or dict of those"
)


class Part(NamedTuple):
    name: str  # as the caller would index it
    polygon: Any
    crs: Any


def _from_geometry(shape: Any, name: str, crs: Any) -> Iterator[Part]:
    if shape.is_empty:
        return
    if shape.geom_type in ("Polygon", "LinearRing"):
        yield Part(name, require("shapely").Polygon(shape), crs)
    elif shape.geom_type in ("MultiPolygon", "GeometryCollection"):
        for index, part in enumerate(shape.geoms):
            yield from _from_geometry(part, f"{name}.geoms[{index}]", crs)
    else:
        raise ValueError(f"{name} is a {shape.geom_type}, which has no inside; give it a width, as its buffer() does")


def _from_corners(corners: Array, name: str) -> Any:
    if corners.ndim != 2 or corners.shape[1] != 2 or len(corners) < 3:
        raise ValueError(f"{name} must hold 3 or more corners, in an array of shape (m, 2), not {corners.shape}")
    if not np.isfinite(corners).all():
        raise ValueError(f"{name} has a corner that is not finite")
    return require("shapely").Polygon(corners)


def _as_numbers(shapes: Any) -> Array | None:
    """None for anything but numbers in up to two axes."""
    try:
        array = np.asarray(shapes)
        return array.astype(float) if array.dtype.kind in "iufO" and 0 < array.ndim <= 2 and array.size else None
    except (TypeError, ValueError, OverflowError):
        return None


def _parts(shapes: Any, name: str) -> Iterator[Part]:
    if hasattr(type(shapes), "to_crs"):
        series = getattr(shapes, "geometry", shapes)
        for index, shape in enumerate(series):
            yield from _from_geometry(shape, f"{name}[{index}]", series.crs) if shape is not None else ()
    elif hasattr(shapes, "geom_type"):
        yield from _from_geometry(shapes, name, None)
    elif isinstance(shapes, Mapping) and not isinstance(shapes.get("type"), str):
        for key, shape in shapes.items():
            yield from _parts(shape, f"{name}[{key!r}]")
    elif isinstance(shapes, str | bytes | Mapping) or not isinstance(shapes, Iterable):
        hint = "; shapely.geometry.shape converts GeoJSON" * isinstance(shapes, Mapping)
        raise ValueError(f"{name} must be {_FORMS}, not {quoted(shapes)}{hint}")
    elif (corners := _as_numbers(shapes := list(shapes) if isinstance(shapes, Iterator) else shapes)) is not None:
        yield Part(name, _from_corners(corners, name), None)
    else:
        for index, shape in enumerate(shapes):
            yield from _parts(shape, f"{name}[{index}]")


def _common_crs(parts: list[Part], crs: str | None) -> dict[int, Any]:
    """By identity, each CRS of the parts that is not that of the points."""
    known = {id(part.crs): part for part in parts if part.crs is not None}
    target: Any = crs_from(crs) if crs and known else next((part.crs for part in known.values()), None)
    others = {key: part for key, part in known.items() if not part.crs.equals(target, ignore_axis_order=True)}
    for part in others.values() if crs is None else ():
        raise ValueError(
            f"{part.name} has the CRS {part.crs.name!r} and other shapes have {target.name!r}, but that of the points "
            "is not known; name it with crs="
        )
    return others


def _corners(parts: list[Part], foreign: dict[int, Any], crs: Any) -> Array:
    polygons = [converted(part.polygon, part.crs, crs) if id(part.crs) in foreign else part.polygon for part in parts]
    corners = corners_of(polygons)
    for shape in corners["shape"][~(np.isfinite(corners["x"]) & np.isfinite(corners["y"]))][:1]:
        there = " in the CRS of the points" * (id(parts[shape].crs) in foreign)
        raise ValueError(f"{parts[shape].name} has a corner that is not finite{there}")
    if parts and (invalid := first_invalid(corners)):
        raise ValueError(f"{parts[invalid[0]].name} is not a valid polygon: {invalid[1]}; shapely.make_valid mends it")
    return corners


def _united(corners: Array) -> Array:
    """Polygons that at most touch at points stay as they are."""
    shapely, exponent = require("shapely"), exponent_of(corners)
    polygons = polygons_of(corners, exponent)
    if len(polygons) == 1 or shapely.multipolygons(polygons).is_valid:
        return corners
    corners = corners_of(shapely.get_parts(union_of(polygons)))
    corners["x"], corners["y"] = np.ldexp(corners["x"], exponent), np.ldexp(corners["y"], exponent)
    return corners


def shapes_of(obstacles: Any, within: Any, crs: str | None, rows: Array) -> tuple[Array, Array, list[str]]:
    """The corners of the obstacles and of the border in the CRS of the points, and what to call each obstacle."""
    closed, inner = (
        [] if shapes is None else list(_parts(shapes, name))
        for shapes, name in ((obstacles, "obstacles"), (within, "within"))
    )
    if within is not None and not inner:
        raise ValueError("within holds no polygon, so no tree has room; give None for no border")
    foreign = _common_crs(closed + inner, crs)
    border = _corners(inner, foreign, crs)
    return _corners(closed, foreign, crs), _united(border) if inner else border, [part.name for part in closed]
