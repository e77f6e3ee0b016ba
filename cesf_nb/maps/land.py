"""The land that the regions of a map share out, as shapely geometry."""

import math

import numpy as np
import shapely
from shapely import Geometry

from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import first_occurrences, ragged_indices, segment_ends, to_complex, to_xy
from cesf_nb.maps.default_widths import strand_spacing
from cesf_nb.maps.scaled_forest import ScaledForest
from cesf_nb.maps.shapely_geometry import (
    box_polygons,
    clip_to_terrain,
    measure_ring,
    nodes_in_shapes,
    polygon_sides,
    to_linestrings,
    to_points,
    tree_geometries,
)

_MIN_SHAPE_SIZE = 1e-11  # Float64 can draw no smaller shape at coordinates of about 1.
_SIMPLIFY_DIVISOR = 100  # Trees are simplified to within the radius over this, before they are buffered.

# The margin between the trees and the coast is a few strand spacings, within limits that are shares of the extent.
_MARGIN_IN_SPACINGS = 3
_MIN_MARGIN = 0.012
_MAX_MARGIN_TIMES_ROOT_N = 0.62  # The upper limit falls with the square root of the number of terminals,
_MAX_MARGIN_OF_MANY = 0.025  # down to this,
_MAX_MARGIN_OF_FEW = 0.12  # from this.

_BAY_RADIUS = 3  # the least radius of the coast where it curves inwards, in margins
_CAPE_RADIUS = 0.8  # the same where it curves outwards
_BLUR_STEPS = 16
_BLUR_RATE = 0.25
_MIN_RING_CORNERS = 8

# Land that stays near points. These are in margins.
_NEAR_REACH = 0.9
_NEAR_BAY_RADIUS = 1.1
_CAUSEWAY_WIDTH = 0.3
_CAUSEWAY_FILLET = 0.5  # the radius of the shore where a causeway meets it
_MIN_LAKE_AREA = 7
_MAX_NEAR_DISTANCE = 300  # A point that is further from the trees could only make an island without a terminal.


def build_land(forest: ScaledForest, radius: float | None, near: Array | None = None) -> Geometry:
    """Return polygons that cover all trees. They reach `radius` from them, or else fill `within`, or else a coast.

    If more points are given as `near`, a coast without boxes stays near those and the terminals, not near the trees.
    """
    if radius is not None:
        land = _land_near_trees(forest, radius)
    elif len(forest.terrain.within):
        land = None
    elif near is not None and not len(forest.box_terminals):
        land = _land_near_points(forest, near)
    else:
        land = _land_within_coast(forest)

    land = clip_to_terrain(forest, land)
    return land if forest.terrain.is_open else _bridge_pinches(land, forest.terminals)


def _land_near_trees(forest: ScaledForest, radius: float) -> Geometry:
    """Everything within `radius` of a tree or a box."""
    radius = max(radius, _MIN_SHAPE_SIZE)
    boxes, _ = box_polygons(forest)
    shapes = shapely.simplify(np.r_[tree_geometries(forest), boxes], radius / _SIMPLIFY_DIVISOR)
    return shapely.union_all(shapely.buffer(shapes, radius, quad_segs=12))


def _land_within_coast(forest: ScaledForest) -> Geometry:
    """A smooth outline without holes, a margin away from the trees and boxes. Groups that lie far apart are islands.

    It is a morphological closing and then an opening of discs round the trees.
    """
    nodes = to_complex(forest.nodes)
    corners, next_corner, _ = polygon_sides(box_polygons(forest)[0])
    points = np.r_[nodes, corners]
    starts = np.r_[nodes[forest.segments["u"]], corners]
    ends = np.r_[nodes[forest.segments["v"]], corners[next_corner]]

    margin = _coast_margin(forest, points)
    points = np.r_[points, _points_along(starts, ends, margin / 4)]
    points = _outermost_points(points, margin / 2)

    bay = _BAY_RADIUS * margin
    cape = _CAPE_RADIUS * margin
    land = shapely.union_all(shapely.buffer(to_points(points), margin + bay, quad_segs=8))
    land = shapely.union_all(shapely.polygons(_outer_rings(land)))
    land = shapely.buffer(land, -bay - cape, quad_segs=16)
    land = shapely.buffer(land, cape, quad_segs=8)
    return shapely.union_all([_blur_ring(ring, margin / 6) for ring in _outer_rings(land)])


def _land_near_points(forest: ScaledForest, others: Array) -> Geometry:
    """A smooth outline round the terminals and other points, with lakes where there are none, and causeways for trees.

    An island without a terminal is left out.
    """
    nodes = to_complex(forest.nodes)
    margin = _coast_margin(forest, nodes)
    points = np.r_[to_complex(forest.terminals), others[np.abs(others - nodes[0]) < _MAX_NEAR_DISTANCE * margin]]
    points = points[first_occurrences(np.round((points - points[0]) / (margin / 3)))]

    discs = shapely.buffer(to_points(points), (_NEAR_REACH + _NEAR_BAY_RADIUS) * margin, quad_segs=4)
    land = shapely.buffer(shapely.union_all(discs), -_NEAR_BAY_RADIUS * margin, quad_segs=8)
    land = shapely.union_all([_blur_polygon(part, margin / 6) for part in shapely.get_parts(land)])
    land = shapely.union_all([land, *_causeways(forest, land, _CAUSEWAY_WIDTH * margin)])
    fillet = _CAUSEWAY_FILLET * margin
    parts = shapely.get_parts(shapely.buffer(shapely.buffer(land, fillet, quad_segs=8), -fillet, quad_segs=8))

    inhabited, _ = nodes_in_shapes(parts, forest.terminals[first_occurrences(forest.terminals["color"])])
    return shapely.union_all([_fill_ponds(part, _MIN_LAKE_AREA * margin**2) for part in parts[np.unique(inhabited)]])


def _causeways(forest: ScaledForest, land: Geometry, width: float) -> Array:
    """Strips of this width along the segments that leave the land or come near its shore."""
    inland = shapely.buffer(land, -width / 2)
    shapely.prepare(inland)
    nodes = to_complex(forest.nodes)
    links = segment_ends(forest.segments)
    is_inland = shapely.covers(inland, shapely.linestrings(to_xy(nodes[links])))
    lines = shapely.simplify(to_linestrings(nodes, links[~is_inland]), width / 20)
    return shapely.buffer(lines, width / 2, quad_segs=4)


def _blur_polygon(polygon: Geometry, step: float) -> Geometry:
    outline, *holes = (_blur_ring(ring, step) for ring in shapely.get_rings(polygon))
    return shapely.difference(outline, shapely.union_all(holes)) if holes else outline


def _fill_ponds(polygon: Geometry, min_area: float) -> Geometry:
    lakes = [ring for ring in polygon.interiors if shapely.Polygon(ring).area > min_area]
    return shapely.Polygon(polygon.exterior, lakes)


def _coast_margin(forest: ScaledForest, points: Array) -> float:
    """How far the coast stays from the trees and boxes, whose corners are the `points`."""
    extent = max(np.ptp(points.real), np.ptp(points.imag)) or 1.0
    extent = max(extent, 100 * _MIN_SHAPE_SIZE)
    max_share = _MAX_MARGIN_TIMES_ROOT_N / math.sqrt(forest.n_terminals)
    max_share = min(max(max_share, _MAX_MARGIN_OF_MANY), _MAX_MARGIN_OF_FEW)
    margin = max(_MARGIN_IN_SPACINGS * strand_spacing(forest), _MIN_MARGIN * extent)
    return min(margin, max_share * extent)


def _points_along(starts: Array, ends: Array, step: float) -> Array:
    """Points that are a step apart on the lines from `starts` to `ends`."""
    lengths = np.abs(ends - starts)
    directions = (ends - starts) / lengths
    lines, ranks = ragged_indices((lengths / step).astype(int))
    return starts[lines] + (ranks + 1) * step * directions[lines]


def _outermost_points(points: Array, cell_size: float) -> Array:
    """Keep one point in each cell of a grid, and none in a cell whose four neighbours all have one."""
    cells, firsts = np.unique(np.round((points - points[0]) / cell_size), return_index=True)
    is_surrounded = np.isin(cells[:, None] + [1, -1, 1j, -1j], cells).all(axis=1)
    return points[firsts[~is_surrounded]]


def _outer_rings(land: Geometry) -> Array:
    return shapely.get_exterior_ring(shapely.get_parts(land))


def _blur_ring(ring: Geometry, step: float) -> Geometry:
    """Return the polygon in a ring that is smoothed over a few steps, which moves it by less than two."""
    distances, corners = measure_ring(ring)
    length = distances[-1]
    samples = np.linspace(0, length, int(length / step) + _MIN_RING_CORNERS, endpoint=False)
    z = np.interp(samples, distances, corners)
    for _ in range(_BLUR_STEPS):
        to_previous = np.roll(z, 1) - z
        to_next = np.roll(z, -1) - z
        z = z + _BLUR_RATE * (to_previous + to_next)
    return shapely.buffer(shapely.Polygon(to_xy(z)), 0)


def _bridge_pinches(land: Geometry, terminals: Array) -> Geometry:
    """Add a tiny square wherever two parts of the land meet at a terminal.

    A tree may pass from one part to the other there, and its region must still be one Polygon.
    """
    _, on_land = nodes_in_shapes(shapely.get_parts(land), terminals)
    pinches = terminals[np.bincount(on_land, minlength=len(terminals)) > 1]
    if not len(pinches):
        return land
    x, y = pinches["x"], pinches["y"]
    bridges = shapely.box(x - _MIN_SHAPE_SIZE, y - _MIN_SHAPE_SIZE, x + _MIN_SHAPE_SIZE, y + _MIN_SHAPE_SIZE)
    return shapely.union_all([land, *bridges])
