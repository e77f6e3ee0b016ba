"""The part of a vast border, such as the coast of the whole world, that the countries of a map claim."""

import numpy as np
import shapely
from shapely import Geometry

from cesf_nb.geometry.records import Array
from cesf_nb.maps.shapely_geometry import polygon_parts

# The reach is how far land is claimed round the points. It follows their spacing, within shares of their extent.
_SPACING_QUANTILE = 0.9
_REACH_IN_SPACINGS = 1.3
_MIN_REACH = 0.02
_MAX_REACH = 0.1
_MAX_REACH_DEGREES = 1.5
_OVERSEAS_SHARE = 0.02  # The extent leaves out this share of the points on each side,
_MAX_OVERSEAS_FACTOR = 20  # but shrinks by no more than this factor.

# These are in reaches.
_BAY_RADIUS = 4  # The outline curves inwards no more sharply than this.
_MAX_ISLAND_DISTANCE = 4
_MAX_ISLAND_RADIUS = 1.5  # A larger island without any point is likely another country.

_MAX_PENINSULA_AREA = 0.15  # as a share of the land in the outline
_MAX_PENINSULA_DEPTH = 0.25  # as a share of the points' extent


def claim_territory(land: Array, points: Array, lines: Array, degree: float) -> Array:
    """Return the parts of the polygons of `land` near the points, and near the `lines` that join them.

    They are those within a smooth outline, the peninsulas that the outline would cut off, and small islands nearby.
    A `degree` of a great circle is that long in their units.
    """
    extent = _extent_of_most(points)
    reach = min(_choose_reach(points, extent), _MAX_REACH_DEGREES * degree)
    spots = shapely.points(points)
    is_peopled = _are_nearest_to_any(land, spots, reach)
    outline = _outline(np.r_[points, shapely.get_coordinates(shapely.segmentize(lines, reach / 2))], reach)

    # The outline may also reach across a strait, to land that has no point.
    pieces, _ = polygon_parts(shapely.intersection(land[is_peopled], outline))
    is_claimed = _are_nearest_to_any(pieces, spots, reach)
    beyond, _ = polygon_parts(shapely.difference(land[is_peopled], outline))
    rest, _ = polygon_parts(shapely.union_all(np.r_[beyond, pieces[~is_claimed]]))

    is_peninsula = shapely.area(rest) < _MAX_PENINSULA_AREA * shapely.area(pieces[is_claimed]).sum()
    is_peninsula &= shapely.covers(outline.buffer(_MAX_PENINSULA_DEPTH * extent), rest)
    home, _ = polygon_parts(shapely.union_all(np.r_[pieces[is_claimed], rest[is_peninsula]]))
    return np.r_[home, _claim_islands(land[~is_peopled], home, rest[~is_peninsula], reach)]


def _are_nearest_to_any(polygons: Array, spots: Array, reach: float) -> Array:
    """Return a bool for each polygon: whether it holds one of the Points, or is the nearest to one within reach."""
    holding, inside = shapely.STRtree(spots).query(polygons, "intersects")
    _, nearest = shapely.STRtree(polygons).query_nearest(np.delete(spots, inside), max_distance=reach)
    return np.isin(np.arange(len(polygons)), np.r_[holding, nearest])


def _claim_islands(islands: Array, home: Array, abroad: Array, reach: float) -> Array:
    """Return the small islands that lie near the home land, and nearer to it than to any large land abroad."""
    is_small = shapely.area(islands) < np.pi * (_MAX_ISLAND_RADIUS * reach) ** 2
    coasts = shapely.STRtree(np.r_[home, abroad, islands[~is_small]])
    small, nearest = coasts.query_nearest(islands[is_small], _MAX_ISLAND_DISTANCE * reach, all_matches=False)
    return islands[is_small][small[nearest < len(home)]]


def _extent_of_most(points: Array) -> float:
    """The longer side of the box round the points, without a few that lie overseas. One place counts as 1 wide."""
    middle = np.ptp(np.quantile(points, [_OVERSEAS_SHARE, 1 - _OVERSEAS_SHARE], axis=0, method="nearest"), axis=0)
    whole = np.ptp(points, axis=0).max()
    return float(max(middle.max(), whole / _MAX_OVERSEAS_FACTOR) or 1)


def _choose_reach(points: Array, extent: float) -> float:
    distinct = shapely.points(np.unique(points, axis=0))
    if len(distinct) == 1:
        return extent
    _, distances = shapely.STRtree(distinct).query_nearest(
        distinct, exclusive=True, return_distance=True, all_matches=False
    )
    reach = _REACH_IN_SPACINGS * np.quantile(distances, _SPACING_QUANTILE)
    return float(np.clip(reach, _MIN_REACH * extent, _MAX_REACH * extent))


def _outline(points: Array, reach: float) -> Geometry:
    """The morphological closing of discs round the points. One point in each cell of a fine grid is enough."""
    _, firsts = np.unique(np.round(points / (reach / 3)) @ (1, 1j), return_index=True)
    discs = shapely.buffer(shapely.points(points[firsts]), (1 + _BAY_RADIUS) * reach, quad_segs=16)
    closed = shapely.union_all(discs).buffer(-(_BAY_RADIUS + 1 / 2) * reach)
    return closed.buffer(reach / 2)
