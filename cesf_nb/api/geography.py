"""The geography of `make_map`: projecting degrees before `solve`, and finding the land to share out after it."""

from __future__ import annotations

import warnings
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cesf_nb.api.decisions import Decision
from cesf_nb.api.map_input import Arguments, inherited_options
from cesf_nb.api.solving import solve
from cesf_nb.crs.densify import repair_polygons
from cesf_nb.crs.geographic import REMEDY_FOR_TERRAIN, shapes_to_lon_lat
from cesf_nb.crs.projections import DEGREES, is_in_degrees, make_converter, may_be_degrees, parse_crs
from cesf_nb.crs.reprojection import MIN_WORLD_AREA, is_world_layer
from cesf_nb.crs.working_projection import (
    MAX_DEVIATION,
    Projection,
    choose_projection,
    length_of_degree,
    wrap_longitudes,
)
from cesf_nb.extras import require
from cesf_nb.forest import Forest
from cesf_nb.forest_data import ForestData
from cesf_nb.geometry.records import Array, coordinates_of
from cesf_nb.inputs.color_numbers import labels_to_list, number_labels
from cesf_nb.inputs.polygon_forms import NamedPolygon, flatten_geometry, flatten_shapes
from cesf_nb.inputs.unreachable import find_reachable_rows
from cesf_nb.terrain.corners import polygons_of

if TYPE_CHECKING:
    from cesf_nb.maps.islands import Ground

_SHAPE_OPTIONS = ("within", "obstacles")
_MIN_WORLD_WIDTH = 350  # Shapes without a CRS that are this wide, and no wider than the globe, are in degrees.
_MAX_BORDER_TO_POINTS = 4  # A border on the globe that is more times as wide as the points is not filled.
_MAX_OFFSHORE_SHARE = 0.02  # A point that is farther from the land than this share of all points' extent is at sea.
_MOVE_LIMITS = (0.1, 0.5)  # That distance is kept within these degrees, by which a fine and a coarse coast may err.


class Geography(NamedTuple):
    """What the arguments of `make_map` say of the globe."""

    projection: Projection | None = None
    has_world_coast: bool = False


def project_arguments(arguments: Arguments) -> tuple[Arguments, Geography, list[Decision]]:
    """Return the arguments with projected `points`, if those are in degrees. `solve` then converts the shapes."""
    if arguments["crs"] is False:
        return arguments | {"crs": None}, Geography(), []
    shapes = {
        option: list(flatten_shapes(arguments[option], option))
        for option in _SHAPE_OPTIONS
        if arguments.get(option) is not None
    }
    arguments = arguments | shapes
    points = arguments["points"]

    crs = arguments["crs"]
    if crs is None and may_be_degrees(points) and (arguments["_has_degrees"] or _are_in_degrees(shapes)):
        if not find_spec("pyproj"):
            return arguments, Geography(), [Decision("crs", None, "did not project the degrees, as pyproj is missing")]
        crs = DEGREES
    if crs is None or not len(points):
        return arguments, Geography(), []

    shapes = {option: _mend(polygons, crs) for option, polygons in shapes.items()}
    border = shapes.get("within", [])
    if not (is_in_degrees(crs) and may_be_degrees(points)):
        has_world_coast = is_world_layer([shape.polygon for shape in border], [shape.crs for shape in border])
        return arguments | shapes, Geography(None, has_world_coast), []

    projection = choose_projection(points, crs)
    in_degrees = {option: _in_degrees(polygons, projection) for option, polygons in shapes.items()}
    projection = projection._replace(border=in_degrees.get("within"), obstacles=in_degrees.get("obstacles"))
    has_world_coast = bool(border) and require("shapely").area(projection.border).sum() > MIN_WORLD_AREA
    decisions = [Decision("crs", crs, f"projected the degrees by {parse_crs(projection.work).name}")]
    if border and arguments["unreachable"] == "skip":
        points, decision = _land_lost_labels(arguments, in_degrees["within"])
        decisions.append(decision)

    projected = {"points": make_converter(crs, projection.work)(points), "crs": projection.work}
    return arguments | shapes | projected, Geography(projection, has_world_coast), decisions


def default_unreachable(arguments: Arguments) -> Decision:
    has_shapes = any(arguments.get(option) is not None for option in _SHAPE_OPTIONS)
    return Decision("unreachable", "skip" if has_shapes else "error")


def describe_unreachable(forest: Forest) -> Decision:
    """Say how many rows the default has skipped."""
    rows = forest.nodes[: forest.n_terminals]
    count = np.sum((rows["color"] >= 0) & ~find_reachable_rows(rows, forest.terrain))
    note = f"left {count:,} of the points unjoined, as they lie off the land or cut off from their label"
    return Decision("unreachable", "skip", note if count else "")


def find_ground(forest: Forest, arguments: Arguments, has_world_coast: bool = False) -> Ground | None:
    """Return the land that the regions of a forest share out, if it has a border. This solves its islands."""
    from cesf_nb.maps.islands import Ground
    from cesf_nb.maps.territory import claim_territory

    if not len(forest.terrain.within) or not forest.labels:
        return None
    islands = polygons_of(forest.terrain.within)
    rows = forest.nodes[: forest.n_terminals]
    points = coordinates_of(rows[rows["color"] >= 0])
    extent = np.ptp(points, axis=0).max()

    border_extent = np.ptp(coordinates_of(forest.terrain.within), axis=0).max()
    is_vast = has_world_coast or (forest.crs_wkt is not None and border_extent > _MAX_BORDER_TO_POINTS * extent > 0)
    if is_vast:
        trees = np.array(list(forest.to_shapely().values()))
        islands = claim_territory(islands, points, trees, length_of_degree(forest.crs))

    # `solve` keeps a world's coast in at least this box.
    sea = np.array([points.min(axis=0) - extent / 2, points.max(axis=0) + extent / 2])
    return Ground(islands, _solve_islands(forest, islands, arguments), is_vast, sea if has_world_coast else None)


def _solve_islands(forest: Forest, islands: Array, arguments: Arguments) -> ForestData | None:
    """Join the rows of each island on which some label has rows, but not its tree.

    On an island without any tree, the rows that lie just off its coast count too.
    """
    from cesf_nb.maps.islands import move_ashore

    shapely = require("shapely")
    rows = forest.nodes[: forest.n_terminals]
    is_labelled = rows["color"] >= 0
    joined = forest.joined[is_labelled]
    colors = rows["color"][is_labelled]
    points = coordinates_of(rows[is_labelled])
    if joined.all():
        return None

    spots = shapely.points(points)
    homes = shapely.STRtree(islands).nearest(spots)
    shapely.prepare(islands)
    is_on_land = shapely.intersects(islands[homes], spots)
    is_near = shapely.dwithin(islands[homes], spots, _MAX_OFFSHORE_SHARE * np.ptp(points, axis=0).max())
    is_offshore = ~is_on_land & is_near & ~np.isin(homes, homes[joined])
    points[is_offshore] = move_ashore(spots[is_offshore], islands[homes[is_offshore]])

    groups = homes * len(forest.labels) + colors
    is_cut_off = (is_on_land | is_offshore) & ~np.isin(groups, groups[joined])
    is_cut_off &= ~shapely.intersects_xy(shapely.union_all(forest.obstacles), *points.T)
    if not is_cut_off.any():
        return None

    is_used = is_cut_off | (joined & np.isin(homes, homes[is_cut_off]))
    # Warnings would be about rows and labels that the caller does not know.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return solve(
            points[is_used],
            list(zip(homes[is_used].tolist(), colors[is_used].tolist())),
            within=list(islands[np.unique(homes[is_used])]),
            obstacles=forest.obstacles,
            boxes=None if forest.boxes is None else forest.boxes[is_labelled][is_used],
            unreachable="skip",
            **inherited_options(arguments),
        )._labelled


def _are_in_degrees(shapes: dict[str, list[NamedPolygon]]) -> bool:
    """Whether the shapes state a CRS in degrees, or span the globe as only longitudes and latitudes would."""
    polygons = [shape for of_option in shapes.values() for shape in of_option]
    stated = next((shape.crs for shape in polygons if shape.crs is not None), None)
    if stated is not None or not polygons:
        return stated is not None and is_in_degrees(stated)
    west, south, east, north = require("shapely").total_bounds([shape.polygon for shape in polygons]).round()
    return len(polygons) > 1 and east - west >= _MIN_WORLD_WIDTH and max(-west, east, -2 * south, 2 * north) <= 180


def _mend(shapes: list[NamedPolygon], crs: str) -> list[NamedPolygon]:
    """Give the shapes the CRS of the points if they have none, and repair them, as real coasts often need."""
    shapely = require("shapely")
    parsed = parse_crs(crs)
    mended: list[NamedPolygon] = []
    for name, polygon, own_crs in shapes:
        is_broken = not polygon.is_valid and np.isfinite(shapely.get_coordinates(polygon)).all()
        mended += flatten_geometry(repair_polygons(polygon) if is_broken else polygon, name, own_crs or parsed)
    return mended


def _in_degrees(shapes: list[NamedPolygon], projection: Projection) -> Array:
    """Return the polygons in the CRS of the input, and in its range of longitudes."""
    by_crs: dict[int, list[NamedPolygon]] = {}
    for shape in shapes:
        by_crs.setdefault(id(shape.crs), []).append(shape)

    converted: list[Any] = []
    for group in by_crs.values():
        polygons = [shape.polygon for shape in group]
        crs: Any = group[0].crs
        if not crs.equals(projection.source, ignore_axis_order=True):
            polygons = shapes_to_lon_lat(
                polygons, crs, np.zeros((0, 2)), MAX_DEVIATION, projection.source, REMEDY_FOR_TERRAIN
            )
        converted += [wrap_longitudes(polygon, projection.west) for polygon in polygons]
    return np.array(converted, object)


def _land_lost_labels(arguments: Arguments, border: Array) -> tuple[Array, Decision]:
    """For each label whose points all lie just off the coast, move the nearest of them ashore, so that it gets land."""
    points = arguments["points"].copy()
    layers = [labels_to_list(layer, len(points), "layers") for layer in arguments["layers"]]
    finer = [number_labels(labels, len(points), [None])[0] for labels in reversed(layers)]
    for colors in *finer, number_labels(arguments["colors"], len(points), arguments["ignore"])[0]:
        _move_one_of_each_ashore(points, colors, border)

    count = (points != arguments["points"]).any(axis=1).sum()
    note = f"moved {count:,} of the points ashore, as their labels have none on land"
    return points, Decision("unreachable", "skip", note if count else "")


def _move_one_of_each_ashore(points: Array, colors: Array, border: Array) -> None:
    from cesf_nb.maps.islands import move_ashore

    shapely = require("shapely")
    spots = shapely.points(points)
    _, on_land = shapely.STRtree(spots).query(border, "intersects")
    lost = np.flatnonzero((colors >= 0) & ~np.isin(colors, colors[on_land]))

    limit = np.clip(_MAX_OFFSHORE_SHARE * np.ptp(points, axis=0).max(), *_MOVE_LIMITS)
    (near, homes), distances = shapely.STRtree(border).query_nearest(spots[lost], limit, return_distance=True)
    order = np.argsort(distances, kind="stable")
    _, firsts = np.unique(colors[lost[near[order]]], return_index=True)
    moved = lost[near[order[firsts]]]
    points[moved] = move_ashore(spots[moved], border[homes[order[firsts]]])
