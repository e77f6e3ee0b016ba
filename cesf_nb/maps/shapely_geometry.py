"""The trees and the terrain of a `ScaledForest` as shapely geometry, and helpers for such geometry."""

import numpy as np
import shapely
from shapely import Geometry

from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import dot_products, from_xy, segment_ends, to_complex, to_xy
from cesf_nb.maps.chains import merge_links
from cesf_nb.maps.scaled_forest import ScaledForest
from cesf_nb.terrain.boxes import box_bounds
from cesf_nb.terrain.corners import corners_of, polygons_of, ring_starts

ON_SIDE_TOLERANCE = 2.0**-50
"""A point that is this near to a side lies on it, but for rounding."""

INSET = 2.0**-42
"""A tree may touch a shape, but it cannot touch an outline that is drawn this far inside."""

_INSET_SKEW = 0.11 + 0.07j  # Without this shift, the diagonal through a corner would pass through the inset corner too.
_MIN_MITRE_DIVISOR = 0.01  # This limits how far a very sharp corner moves.


def to_points(points: Array) -> Array:
    """Complex numbers as shapely Points."""
    return shapely.points(to_xy(points))


def to_linestrings(points: Array, links: Array) -> Array:
    """Rows of two point numbers as a few long LineStrings."""
    if not len(links):
        return np.empty(0, object)
    path, lines = merge_links(links)
    return shapely.linestrings(to_xy(points[path]), indices=lines)


def tree_geometries(forest: ScaledForest) -> Array:
    """All trees as a few long LineStrings, and a Point for each terminal that is alone in its colour."""
    z = to_complex(forest.nodes)
    links = segment_ends(forest.segments)
    return np.r_[to_linestrings(z, links), to_points(np.delete(z, links.ravel()))]


def shape_extent(shape: Geometry) -> float:
    """The longer side of the bounding box."""
    left, bottom, right, top = shape.bounds
    return float(max(right - left, top - bottom))


def measure_ring(ring: Geometry) -> tuple[Array, Array]:
    """Return the distance along a ring to each of its corners, and those corners."""
    xy = shapely.get_coordinates(ring)
    side_lengths = np.hypot(*np.diff(xy, axis=0).T)
    return np.r_[0, np.cumsum(side_lengths)], from_xy(xy)


def polygon_parts(shapes: Geometry | Array) -> tuple[Array, Array]:
    """The Polygons among the parts of some shapes, and the index of the shape that each is from."""
    parts, sources = shapely.get_parts(shapes, return_index=True)
    has_area = shapely.area(parts) > 0
    return parts[has_area], sources[has_area]


def nodes_in_shapes(shapes: Array, nodes: Array) -> Array:
    """Two rows of indices, of shapes and of the nodes that lie in or on them."""
    return shapely.STRtree(to_points(to_complex(nodes))).query(shapes, "dwithin", distance=ON_SIDE_TOLERANCE)


def has_shore(forest: ScaledForest) -> bool:
    """Whether the terrain has obstacles or `within`, and so a shore of its own."""
    return len(forest.terrain.obstacles) + len(forest.terrain.within) > 0


def clip_to_terrain(forest: ScaledForest, land: Geometry | None) -> Geometry:
    """Return the parts of the land that lie inside `within` and outside all obstacles, and that have a terminal.

    None stands for all of `within`.
    """
    if not has_shore(forest):
        return land

    if len(forest.terrain.within):
        within = shapely.multipolygons(polygons_of(forest.terrain.within))
        land = within if land is None else shapely.multipolygons(polygon_parts(land & within)[0])
    if len(forest.terrain.obstacles):
        land = shapely.difference(land, shapely.union_all(polygons_of(forest.terrain.obstacles)))

    parts, _ = polygon_parts(land)
    inhabited, _ = nodes_in_shapes(parts, forest.terminals)
    return shapely.multipolygons(parts[np.unique(inhabited)])


def shore_lines(forest: ScaledForest, land: Geometry, max_side: float | None = None) -> Geometry:
    """The outline of the land, with a corner at each terminal that lies on it, and no side longer than `max_side`."""
    shore = land.boundary
    if max_side is not None:
        shore = shapely.segmentize(shore, max_side)
    if forest.terrain.is_open:
        return shore

    _, on_shore = nodes_in_shapes(np.array([shore]), forest.terminals)
    if not len(on_shore):
        return shore
    points = shapely.multipoints(to_xy(to_complex(forest.terminals[on_shore])))
    return shapely.snap(shore, points, 2 * ON_SIDE_TOLERANCE)


def box_polygons(forest: ScaledForest) -> tuple[Array, Array]:
    """The Polygons that the boxes of each colour form together, and their colours. The thinnest boxes are left out."""
    centres = forest.nodes[forest.box_terminals]
    bounds = box_bounds(centres, forest.terrain.boxes)
    shorter_sides = (bounds[:, 2:] - bounds[:, :2]).min(axis=1)
    kept = np.flatnonzero(shorter_sides > 4 * INSET)
    kept = kept[np.argsort(centres["color"][kept], kind="stable")]

    colors, starts = np.unique(centres["color"][kept], return_index=True)
    boxes_by_color = np.split(shapely.box(*bounds[kept].T), starts)[1:]
    unions = np.array([shapely.union_all(boxes) for boxes in boxes_by_color], object)
    polygons, sources = polygon_parts(unions)
    return polygons, colors[sources]


def polygon_sides(polygons: Array) -> tuple[Array, Array, Array]:
    """The corners of some polygons, the index of each one's next corner, and the polygon that each is on.

    The inside lies on the left of the way from a corner to the next.
    """
    corners = corners_of(shapely.orient_polygons(polygons))
    firsts = np.flatnonzero(ring_starts(corners))
    lasts = np.roll(firsts, -1) - 1
    next_corner = np.arange(1, len(corners) + 1)
    next_corner[lasts] = firsts
    return to_complex(corners), next_corner, corners["shape"]


def inset_polygons(polygons: Array, depths: Array) -> tuple[Array, Array]:
    """Return Polygons whose sides lie tiny `depths` inside these, and the index of the polygon that each is from.

    `shapely.buffer` would do, but it may round to twelve digits.
    """
    z, next_corner, sources = polygon_sides(polygons)
    depth = depths[sources]
    normal_after = np.exp(1j * np.angle(1j * (z[next_corner] - z)))
    normal_before = normal_after[np.argsort(next_corner)]
    mitre_divisor = np.maximum(1 + dot_products(normal_before, normal_after), _MIN_MITRE_DIVISOR)
    z += depth * (normal_before + normal_after) / mitre_divisor
    z += depth * _INSET_SKEW

    corners = corners_of(shapely.orient_polygons(polygons))
    corners["x"] = z.real
    corners["y"] = z.imag
    return polygon_parts(shapely.make_valid(polygons_of(corners), method="structure"))
