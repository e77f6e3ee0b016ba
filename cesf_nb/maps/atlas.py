"""The `Map` of a forest: its regions, and the trees as they lie in them."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from cesf_nb.geometry.records import Array
from cesf_nb.maps.borders import borders
from cesf_nb.maps.chart import charted
from cesf_nb.maps.clearance import cleared
from cesf_nb.maps.fences import fenced
from cesf_nb.maps.limits import shore_of
from cesf_nb.maps.outlines import land_of, lines_of
from cesf_nb.maps.regions import regions_of
from cesf_nb.maps.scaled import ScaledForest
from cesf_nb.maps.scales import check_distance, corridor_of, in_units


class Map(NamedTuple):
    trees: ScaledForest
    polygons: list[Any]  # by colour, in data units
    neighbours: Array  # rows of two colours that share a border, each pair in both orders


def _laid_out(forest: ScaledForest, land: Any) -> Map | None:
    """Trees and borders are placed together."""
    chart = charted(forest, land)
    if chart is None or (polygons := regions_of(forest, chart.lines, land)) is None:
        return None
    return Map(chart.trees, list(polygons), chart.sides)


def _round_trees(forest: ScaledForest, land: Any) -> Map | None:
    """The trees stay as they are."""
    whole = fenced(forest, has_shore=False) if len(forest.boxed) else (forest,)
    if whole is None:
        return None
    points, links, sides = borders(whole[0], land.bounds, corridor_of(forest))
    lines = shapely.union(shapely.MultiLineString(list(lines_of(points, links))), shore_of(forest, land))
    polygons = regions_of(forest, np.array([lines]), land)
    terminals = forest.nodes[: forest.terminals]
    if polygons is None:
        return None
    shapely.prepare(polygons)
    holds = shapely.contains_xy if forest.terrain.is_open else shapely.intersects_xy
    is_sound = holds(polygons[terminals["color"]], terminals["x"], terminals["y"]).all()
    return Map(forest, list(polygons), sides) if is_sound else None


def map_of(forest: ScaledForest, clearance: float | None, radius: float | None) -> Map:
    """Both distances are in data units. Without a clearance the trees are laid out anew, to suit the map."""
    radius = None if radius is None else in_units(forest, "radius", radius)
    if clearance is not None:
        check_distance("clearance", clearance)
    if not forest.terminals:
        return Map(forest, [], np.zeros((0, 2), np.int64))
    found = _laid_out(forest, land_of(forest, radius)) if clearance is None else None
    if found is None:  # without a clearance, only where points or shapes lie next to nothing apart
        trees = cleared(forest, clearance)
        found = _round_trees(trees, land_of(trees, radius))
    if found is None:
        raise ValueError(
            "float64 cannot hold a border between trees that lie this close: give no clearance or a larger one, "
            "use a larger radius, or leave out points that nearly coincide"
        )
    polygons = shapely.transform(shapely.orient_polygons(found.polygons), lambda xy: np.ldexp(xy, forest.exponent))
    keys = np.unique(found.neighbours.astype(np.int64) @ [len(polygons), 1])
    rows = np.column_stack(np.divmod(keys, len(polygons)))
    return Map(found.trees, list(polygons), np.unique(np.r_[rows, rows[:, ::-1]], axis=0))
