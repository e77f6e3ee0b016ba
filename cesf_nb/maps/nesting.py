"""The geometry of sharing out a region: the room that its provinces get, and which of them holds each point."""

from typing import Any

import numpy as np
import shapely

from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import from_xy

_HAIRS = (1e-10, 1e-12, 1e-14, 1e-8)
"""How far provinces keep inside their parent, as shares of the largest coordinate. The first that works is taken."""

# These are shares of the root of a region's area.
_SAME_PLACE = 1e-7
_NUDGE = 1e-4


def trim_region(region: Any) -> Any:
    """Take a hair off a region, as a border that ends on its outline may be rounded to just outside that.

    The region stays as it is if it would come apart.
    """
    for hair in _HAIRS:
        trimmed = region.buffer(-hair * np.abs(region.bounds).max(), join_style="mitre")
        is_whole = shapely.get_num_geometries(trimmed) == shapely.get_num_geometries(region)
        if is_whole and shapely.contains_properly(region, trimmed):
            return trimmed
    return region


def make_room(points: Array, region: Any) -> Array:
    """Nudge the points that repeat another, and those that are not inside the region, to give each some land."""
    size = np.sqrt(region.area)
    _, firsts = np.unique(np.round(from_xy(points) / (_SAME_PLACE * size)), return_index=True)
    nudges = np.random.default_rng(0).uniform(-_NUDGE * size, _NUDGE * size, points.shape)
    nudges[firsts] = 0
    points = points + nudges

    shapely.prepare(region)
    outside = np.flatnonzero(~shapely.contains_xy(region, *points.T))
    if len(outside):
        inland = region.buffer(-2 * _NUDGE * size) | region.point_on_surface()
        ways = shapely.shortest_line(inland, shapely.points(points[outside]))
        points[outside] = shapely.get_coordinates(ways)[::2] + nudges[outside]
    return points


def locate_points(points: Array, guesses: Array, polygons: dict[int, Any]) -> Array:
    """For each point, the key of the polygon that holds it, or -1. The `guesses` are mostly right, and tried first."""
    keys = np.full(len(points), -1)
    shapes = np.array(list(polygons.values()), object)
    shapely.prepare(shapes)
    for key, polygon in polygons.items():
        own = np.flatnonzero(guesses == key)
        keys[own[shapely.intersects_xy(polygon, *points[own].T)]] = key

    rest = np.flatnonzero(keys < 0)
    holders, held = shapely.STRtree(shapely.points(points[rest])).query(shapes, "intersects")
    keys[rest[held]] = np.array(list(polygons), int)[holders]
    return keys
