"""Turning the caller's obstacles and border into checked CORNER records, in the CRS of the points."""

from __future__ import annotations

from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from cesf_nb.crs.clip_window import Window, find_window
from cesf_nb.crs.projections import parse_crs
from cesf_nb.crs.reprojection import fence_window, find_crop_box, is_world_layer, reproject_polygons
from cesf_nb.extras import require
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.scaling import shapely_exponent
from cesf_nb.inputs.polygon_forms import NamedPolygon, flatten_geometry, flatten_shapes
from cesf_nb.terrain.corners import corners_of, first_invalid, polygons_of, union_of

if TYPE_CHECKING:
    from pyproj import CRS
    from shapely import Polygon

_FENCE_NAME = "the edge of the area to which they were clipped"


def convert_shapes(obstacles: Any, within: Any, crs: str | None, rows: Array) -> tuple[Array, Array, list[str]]:
    """Return the corners of the obstacles, the corners of the border, and what messages call each obstacle."""
    obstacles = [] if obstacles is None else list(flatten_shapes(obstacles, "obstacles"))
    border = [] if within is None else list(flatten_shapes(within, "within"))
    if within is not None and not border:
        raise ValueError("within holds no polygon, so no tree has room; give None for no border")

    foreign = _find_foreign_systems(obstacles + border, crs, rows)
    if foreign and crs is not None:
        window = find_window(np.c_[rows["x"], rows["y"]], crs)
        obstacles, border = _bring_to_points_crs(obstacles, border, foreign, window)

    border_corners = _checked_corners(border)
    obstacle_corners = _checked_corners(obstacles)
    if border:
        border_corners = _unite_polygons(border_corners)
    return obstacle_corners, border_corners, [obstacle.name for obstacle in obstacles]


def _bare_polygons(shapes: list[NamedPolygon]) -> list[Polygon]:
    return [shape.polygon for shape in shapes]


def _checked_corners(shapes: list[NamedPolygon]) -> Array:
    """Return the corners of some polygons, or raise for the first that is not valid."""
    corners = corners_of(_bare_polygons(shapes))
    is_finite = np.isfinite(corners["x"]) & np.isfinite(corners["y"])
    if not is_finite.all():
        index = corners["shape"][is_finite.argmin()]
        raise ValueError(f"{shapes[index].name} has a corner that is not finite")

    if shapes and (invalid := first_invalid(corners)):
        index, reason = invalid
        raise ValueError(
            f"{shapes[index].name} is not a valid polygon: {reason}; shapely.make_valid mends it, "
            "with method='structure' and keep_collapsed=False"
        )
    return corners


def _unite_polygons(corners: Array) -> Array:
    """Return the corners of the union. Polygons that at most touch at points stay as they are."""
    shapely = require("shapely")
    exponent = shapely_exponent(corners)
    polygons = polygons_of(corners, exponent)
    if len(polygons) == 1 or shapely.multipolygons(polygons).is_valid:
        return corners

    corners = corners_of(shapely.get_parts(union_of(polygons)))
    corners["x"] = np.ldexp(corners["x"], exponent)
    corners["y"] = np.ldexp(corners["y"], exponent)
    return corners


def _find_foreign_systems(shapes: list[NamedPolygon], crs: str | None, rows: Array) -> dict[int, CRS]:
    """Return each CRS of the shapes that needs converting. The keys are `id`s, as comparing two systems is slow."""
    systems = {id(shape.crs): shape.crs for shape in shapes if shape.crs is not None}
    if not systems:
        return {}

    target = parse_crs(crs) if crs else next(iter(systems.values()))
    if crs and target.is_geographic and (np.abs(rows["x"]) > 180).any():
        return systems  # Even in the same CRS, longitudes may be a whole turn apart.

    foreign = {key: system for key, system in systems.items() if not system.equals(target, ignore_axis_order=True)}
    if foreign and crs is None:
        system = next(iter(foreign.values()))
        names = [shape.name for shape in shapes if shape.crs is system]
        raise ValueError(
            f"{names[-1]} has the CRS {system.name!r} and other shapes have {target.name!r}, but that of the points "
            "is not known; name it with crs="
        )
    return foreign


def _bring_to_points_crs(
    obstacles: list[NamedPolygon], border: list[NamedPolygon], foreign: dict[int, CRS], window: Window
) -> tuple[list[NamedPolygon], list[NamedPolygon]]:
    """Return the obstacles and the border in the CRS of the points, without what lies far from the points."""
    given_border = border
    border, is_border_clipped = _reproject(border, foreign, window)
    obstacles, are_obstacles_clipped = _reproject(obstacles, foreign, window)

    if is_border_clipped and border:
        given_systems = [shape.crs for shape in given_border]
        if is_world_layer(_bare_polygons(given_border), given_systems):
            obstacles, border = _crop_near_points(obstacles, border, window.points)
    if given_border and not border:
        raise ValueError("all points lie far outside the border `within`; is the CRS of each the right one?")

    if are_obstacles_clipped:
        fence = fence_window(window, _bare_polygons(obstacles), _bare_polygons(border))
        obstacles += [NamedPolygon(_FENCE_NAME, polygon, None) for polygon in fence]
    return obstacles, border


def _reproject(shapes: list[NamedPolygon], foreign: dict[int, CRS], window: Window) -> tuple[list[NamedPolygon], bool]:
    """Return the shapes in the CRS of the points and in the same order, and whether the window clipped any."""
    pieces = [[] if id(shape.crs) in foreign else [shape] for shape in shapes]
    is_clipped = False
    for source in dict.fromkeys(foreign.values()):
        keys = {key for key, system in foreign.items() if system == source}
        in_source = [index for index, shape in enumerate(shapes) if id(shape.crs) in keys]
        may_meet = window.may_meet([shapes[index].polygon for index in in_source], source)
        near = list(compress(in_source, may_meet))
        _checked_corners([shapes[index] for index in near])  # Only these need to be valid.

        projected, is_cut = reproject_polygons({index: shapes[index].polygon for index in near}, source, window)
        is_clipped |= is_cut or len(near) < len(in_source)
        for index, geometry in projected.items():
            name = shapes[index].name
            if geometry is None:
                raise ValueError(f"{name} has a corner that is not finite in the CRS of the points")
            pieces[index] = [piece._replace(name=name) for piece in flatten_geometry(geometry, name, None)]
    return [piece for of_shape in pieces for piece in of_shape], is_clipped


def _crop_near_points(
    obstacles: list[NamedPolygon], border: list[NamedPolygon], points: Array
) -> tuple[list[NamedPolygon], list[NamedPolygon]]:
    """Cut a border such as all land down to a box round the points, and drop the obstacles outside that box."""
    _checked_corners(obstacles + border)  # shapely's overlays need valid polygons.
    box = find_crop_box(points, _bare_polygons(border), _bare_polygons(obstacles))
    obstacles = [shape for shape in obstacles if box.intersects(shape.polygon)]
    border = [
        shape._replace(polygon=piece)
        for shape in border
        for piece in require("shapely").get_parts(shape.polygon & box)
        if piece.area
    ]
    return obstacles, border
