"""The top of the making of a map: from a forest to its regions, and the trees as they lie in them."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry, Polygon

from cesf_nb.checks import check_distance
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.scaling import scale_records
from cesf_nb.maps.array_helpers import to_complex
from cesf_nb.maps.barriers import add_barriers
from cesf_nb.maps.border_layout import lay_out_borders
from cesf_nb.maps.clearance import apply_clearance
from cesf_nb.maps.default_widths import corridor_width
from cesf_nb.maps.fixed_tree_borders import borders_round_fixed_trees
from cesf_nb.maps.land import build_land
from cesf_nb.maps.layer import Layer
from cesf_nb.maps.regions import polygonize_regions
from cesf_nb.maps.scaled_forest import ScaledForest, scale_distance
from cesf_nb.maps.shapely_geometry import shore_lines, to_linestrings


class MapGeometry(NamedTuple):
    trees: ScaledForest
    polygons: list[Polygon]
    """The region of each colour. `build_map` returns them in data units."""
    neighbours: Array
    """Rows of two colours that share a border. `build_map` returns each pair once in either order."""
    layers: tuple[Layer, ...] = ()
    """The provinces of a `Map`, from coarse to fine, in data units."""
    is_cropped: bool = False
    sea: Array | None = None
    """These two are those of the map's `Ground`."""


def build_map(
    forest: ScaledForest, clearance: float | None, radius: float | None, near: Array | None = None
) -> MapGeometry:
    """Make the map of a forest. Both distances are in data units.

    `near` are the NODE records of more points, in data units. If given, land stays near them and the terminals.
    Without a clearance the trees are laid out anew to suit the map. Raises ValueError if a distance is not valid, or if
    float64 has no room for a border between two trees.
    """
    if radius is not None:
        radius = scale_distance(forest, "radius", radius)
    if clearance is not None:
        check_distance("clearance", clearance)
    if not forest.n_terminals:
        return MapGeometry(forest, [], np.zeros((0, 2), np.int64))

    if near is not None:
        near = to_complex(scale_records(near, -forest.exponent))

    geometry = None
    if clearance is None:  # This fails only where points or shapes are a few rounding steps apart.
        geometry = _map_with_new_layout(forest, build_land(forest, radius, near))
    if geometry is None:
        trees = apply_clearance(forest, clearance)
        geometry = _map_with_fixed_trees(trees, build_land(trees, radius, near))
    if geometry is None:
        raise ValueError(
            "float64 cannot hold a border between trees that lie this close: give no clearance or a larger one, "
            "use a larger radius, or leave out points that nearly coincide"
        )

    polygons = shapely.orient_polygons(geometry.polygons)
    polygons = shapely.transform(polygons, lambda xy: np.ldexp(xy, forest.exponent))
    return MapGeometry(geometry.trees, list(polygons), _symmetric_pairs(geometry.neighbours, len(polygons)))


def _map_with_new_layout(forest: ScaledForest, land: Geometry) -> MapGeometry | None:
    """Lay out trees and borders together. Returns None if float64 has no room for them."""
    layout = lay_out_borders(forest, land)
    if layout is None:
        return None
    polygons = polygonize_regions(forest, layout.lines, land)
    if polygons is None:
        return None
    return MapGeometry(layout.trees, list(polygons), layout.neighbours)


def _map_with_fixed_trees(forest: ScaledForest, land: Geometry) -> MapGeometry | None:
    """Lay out borders round the trees as they are. Returns None if float64 has no room for them."""
    trees_and_boxes = forest
    if len(forest.box_terminals):
        barred = add_barriers(forest, include_shore=False)
        if barred is None:
            return None
        trees_and_boxes, _ = barred

    points, links, neighbours = borders_round_fixed_trees(trees_and_boxes, land.bounds, corridor_width(forest))
    borders = shapely.MultiLineString(list(to_linestrings(points, links)))
    lines = shapely.union(borders, shore_lines(forest, land))
    polygons = polygonize_regions(forest, np.array([lines]), land)
    if polygons is None or not _holds_own_terminals(polygons, forest):
        return None
    return MapGeometry(forest, list(polygons), neighbours)


def _holds_own_terminals(polygons: Array, forest: ScaledForest) -> bool:
    """Whether each terminal is in its colour's polygon. Only with a terrain may it be on the outline."""
    shapely.prepare(polygons)
    holds = shapely.contains_xy if forest.terrain.is_open else shapely.intersects_xy
    terminals = forest.terminals
    return bool(holds(polygons[terminals["color"]], terminals["x"], terminals["y"]).all())


def _symmetric_pairs(pairs: Array, n_colors: int) -> Array:
    """Each pair of colours once in either order, sorted."""
    keys = np.unique(pairs.astype(np.int64) @ [n_colors, 1])  # This is far quicker than `np.unique` on many rows.
    distinct = np.column_stack(np.divmod(keys, n_colors))
    return np.unique(np.r_[distinct, distinct[:, ::-1]], axis=0)
