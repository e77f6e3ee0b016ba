"""The `Map` of a forest: its regions, and the trees as they lie in them."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from cesf_nb.geometry.records import Array
from cesf_nb.maps.clearance import cleared
from cesf_nb.maps.regions import regions_of
from cesf_nb.maps.scaled import ScaledForest


class Map(NamedTuple):
    trees: ScaledForest
    polygons: list[Any]  # by colour, in data units
    neighbours: Array  # rows of two colours that share a border, each pair in both orders


def map_of(forest: ScaledForest, clearance: float | None, radius: float | None) -> Map:
    """Both distances are in data units, and None chooses what suits a picture."""
    trees = cleared(forest, clearance, "map")
    polygons = regions_of(trees, radius)
    xy, colors = shapely.get_coordinates(polygons, return_index=True)
    order = np.argsort(xy[:, 0] + 1j * xy[:, 1])
    shared = (np.diff(xy[order], axis=0) == 0).all(axis=1) & (np.diff(colors[order]) != 0)
    rows = np.column_stack([colors[order[:-1][shared]], colors[order[1:][shared]]])
    return Map(trees, polygons, np.unique(np.r_[rows, rows[:, ::-1]], axis=0))
