"""The caller's obstacles and border as CORNER records."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.extras import require
from cesf_nb.files.clipping import Window, crop_box, is_world_layer, reprojected, window_round
from cesf_nb.files.geojson import stated_crs
from cesf_nb.files.projections import Referenced, crs_from
from cesf_nb.files.table import quoted
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.arrow import geoarrow_shapes
from cesf_nb.inputs.crs import usable_crs
from cesf_nb.terrain.shapes import corners_of, exponent_of, first_invalid, polygons_of, union_of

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


def _from_geojson(document: Mapping[str, Any], name: str, crs: Any) -> Iterator[Part]:
    """The polygons of a `__geo_interface__`, which may be in any CRS and seldom says so."""
    if stated := stated_crs(document):
        crs = crs_from(stated)
    if document.get("type") == "FeatureCollection":
        for index, feature in enumerate(document.get("features", ())):
            yield from _from_geojson(feature, f"{name}[{index}]", crs)
    elif (geometry := document.get("geometry", document)) is not None:
        try:
            shape = require("shapely.geometry").shape(geometry)
        except (ValueError, TypeError, LookupError, AttributeError, require("shapely.errors").ShapelyError) as error:
            raise ValueError(f"{name} is not a GeoJSON geometry: {error}") from None
        yield from _from_geometry(shape, name, crs)


def _parts(shapes: Any, name: str, crs: Any = None) -> Iterator[Part]:
    if isinstance(shapes, Referenced):
        yield from _parts(shapes.geometries, name, shapes.crs)
    elif hasattr(type(shapes), "to_crs"):
        series = getattr(shapes, "geometry", shapes)
        for index, shape in enumerate(series):
            yield from _parts(shape, f"{name}[{index}]", series.crs) if shape is not None else ()
    elif hasattr(type(getattr(shapes, "array", None)), "to_crs"):  # a geometry column of a plain DataFrame
        yield from _parts(shapes.array, name)
    elif hasattr(shapes, "geom_type") and hasattr(shapes, "is_empty"):
        if crs is None and (srid := require("shapely").get_srid(shapes)) > 0:
            crs = usable_crs(f"EPSG:{srid}", name)
        yield from _from_geometry(shapes, name, crs)
    elif hasattr(shapes, "__geo_interface__"):
        yield from _from_geojson(shapes.__geo_interface__, name, crs)
    elif isinstance(shapes, Mapping) and isinstance(shapes.get("type"), str):
        raise ValueError(f"{name} must be {_FORMS}, not {quoted(shapes)}; shapely.geometry.shape converts GeoJSON")
    elif isinstance(shapes, Mapping):
        for key, shape in shapes.items():
            yield from _parts(shape, f"{name}[{key!r}]", crs)
    elif (column := geoarrow_shapes(shapes)) is not None:
        yield from _parts(column, name)
    elif isinstance(shapes, str | bytes) or not isinstance(shapes, Iterable):
        raise ValueError(f"{name} must be {_FORMS}, not {quoted(shapes)}")
    elif (corners := _as_numbers(shapes := list(shapes) if isinstance(shapes, Iterator) else shapes)) is not None:
        yield Part(name, _from_corners(corners, name), None)
    else:
        for index, shape in enumerate(shapes):
            yield from _parts(shape, f"{name}[{index}]", crs)


def _foreign_systems(parts: list[Part], crs: str | None, rows: Array) -> dict[int, Any]:
    """By identity, each CRS of the parts that is not that of the points, or whose longitudes may be a turn apart."""
    known = {id(part.crs): part for part in parts if part.crs is not None}
    target: Any = crs_from(crs) if crs and known else next((part.crs for part in known.values()), None)
    if crs and known and target.is_geographic and (np.abs(rows["x"]) > 180).any():
        return {key: part.crs for key, part in known.items()}
    others = {key: part for key, part in known.items() if not part.crs.equals(target, ignore_axis_order=True)}
    for part in others.values() if crs is None else ():
        raise ValueError(
            f"{part.name} has the CRS {part.crs.name!r} and other shapes have {target.name!r}, but that of the points "
            "is not known; name it with crs="
        )
    return {key: part.crs for key, part in others.items()}


def _corners(parts: list[Part]) -> Array:
    corners = corners_of(_polygons(parts))
    for shape in corners["shape"][~(np.isfinite(corners["x"]) & np.isfinite(corners["y"]))][:1]:
        raise ValueError(f"{parts[shape].name} has a corner that is not finite")
    if parts and (invalid := first_invalid(corners)):
        raise ValueError(
            f"{parts[invalid[0]].name} is not a valid polygon: {invalid[1]}; shapely.make_valid mends it, "
            "with method='structure' and keep_collapsed=False"
        )
    return corners


def _converted(parts: list[Part], foreign: dict[int, Any], window: Window) -> tuple[list[Part], bool]:
    """The parts in the CRS of the points and in the same order, and whether any was clipped to the window."""
    pieces = [[part] for part in parts]
    is_clipped = False
    for source in dict.fromkeys(foreign.values()):
        keys = {key for key, other in foreign.items() if other == source}
        chosen = [index for index, part in enumerate(parts) if id(part.crs) in keys]
        for index in chosen:
            pieces[index] = []
        near = list(compress(chosen, window.meets([parts[index].polygon for index in chosen], source)))
        _corners([parts[index] for index in near])  # refuses those that are invalid
        shapes, is_cut = reprojected({index: parts[index].polygon for index in near}, source, window)
        is_clipped |= is_cut or len(near) < len(chosen)
        for index, shape in shapes.items():
            name = parts[index].name
            if shape is None:
                raise ValueError(f"{name} has a corner that is not finite in the CRS of the points")
            pieces[index] = [part._replace(name=name) for part in _from_geometry(shape, name, None)]
    return [part for found in pieces for part in found], is_clipped


def _polygons(parts: list[Part]) -> list[Any]:
    return [part.polygon for part in parts]


def _near_the_points(
    closed: list[Part], inner: list[Part], foreign: dict[int, Any], window: Window
) -> tuple[list[Part], list[Part]]:
    """The obstacles and the border in the CRS of the points, without what lies far from them."""
    border, is_border_clipped = _converted(inner, foreign, window)
    obstacles, is_clipped = _converted(closed, foreign, window)
    if is_border_clipped and border and is_world_layer(_polygons(inner), [part.crs for part in inner]):
        _corners(obstacles + border)  # refuses those that are invalid
        box = crop_box(window.points, _polygons(border), _polygons(obstacles))
        obstacles = [part for part in obstacles if box.intersects(part.polygon)]
        border = [
            part._replace(polygon=piece)
            for part in border
            for piece in require("shapely").get_parts(part.polygon & box)
            if piece.area
        ]
    if inner and not border:
        raise ValueError("all points lie far outside the border `within`; is the CRS of each the right one?")
    if is_clipped:
        fence = window.fence(_polygons(obstacles), _polygons(border))
        obstacles += [Part("the edge of the area to which they were clipped", polygon, None) for polygon in fence]
    return obstacles, border


def _united(corners: Array) -> Array:
    """Polygons that at most touch at points stay as they are."""
    shapely = require("shapely")
    exponent = exponent_of(corners)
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
    if foreign := _foreign_systems(closed + inner, crs, rows):
        closed, inner = _near_the_points(closed, inner, foreign, window_round(np.c_[rows["x"], rows["y"]], crs))
    border = _corners(inner)
    return _corners(closed), _united(border) if inner else border, [part.name for part in closed]
