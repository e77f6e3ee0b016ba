"""The vertices that are added to a map's mesh on open land. They have no colour of their own.

- *Circumcentres* stand at the corners of the sites' Voronoi cells, so that borders can follow those cells.
- *Coastal points* stand a little inside the shore, so that strands need not follow each of its corners.
- *Inland points* stand on a grid where the land is far from all trees. Without them an edge could reach from a site to
  a distant shore, right across the Voronoi cell of a third colour, which would then get no land there.
- *Refinement points* break up triangles that are too thin for float64 to keep strands apart in.
"""

import math

import numpy as np
import shapely
from shapely import Geometry

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import (
    concat_records,
    cross,
    first_occurrences,
    from_xy,
    make_nodes,
    segment_ends,
    to_complex,
    to_xy,
    triangle_corners,
)
from cesf_nb.maps.scaled_forest import ScaledForest
from cesf_nb.maps.shapely_geometry import (
    ON_SIDE_TOLERANCE,
    box_polygons,
    has_shore,
    measure_ring,
    shape_extent,
    to_points,
    tree_geometries,
)

MAX_SHORE_SIDE = 1 / 100
"""The longest side of the shore in the mesh, as a share of the land's extent."""

_COASTAL_DEPTH = 0.25  # from the shore to a coastal point, in corridor widths
_COASTAL_STEP = 2  # from one coastal point to the next, in corridor widths
_MIN_COASTAL_CORRIDOR = 0.6 * MAX_SHORE_SIDE  # For those two, a corridor counts as at least this share of the extent.

_INLAND_STEP = 1 / 25  # from one inland point to the next, as a share of the land's extent

_MIN_HEIGHT_TO_SIDE = 0.25  # A flatter triangle gets no circumcentre.
_MIN_HEIGHT_IN_CORRIDORS = 10  # A circumcentre in a lower triangle would put kinks into the corridors.
_MIN_CORNER_WEIGHT = 0.15  # as a share of the largest barycentric weight. It keeps a centre well inside its triangle.

_MIN_ASPECT_TO_REFINE = 12  # A triangle is refined only if it is this many times as long as it is high.
_REFINEMENT_OFFSET = 4  # from a triangle's shortest side to its refinement point, in lengths of that side
_JITTER = 0.01  # as a share of the spacing of refinement points


def triangle_heights(mesh: Mesh) -> Array:
    """The height of each triangle over its longest side."""
    corners = triangle_corners(mesh)
    sides = np.roll(corners, -1, axis=1) - corners
    return cross(sides[:, 0], sides[:, 1]) / np.abs(sides).max(axis=1)


def coastal_points(forest: ScaledForest, land: Geometry, corridor: float) -> Array:
    """Evenly spaced points a little inside the shore, clear of the trees and boxes."""
    min_corridor = _MIN_COASTAL_CORRIDOR * shape_extent(land)
    if corridor < min_corridor and not has_shore(forest):
        return np.zeros(0, complex)  # No kink would show, and no land is far from the trees.
    corridor = max(corridor, min_corridor)
    depth = _COASTAL_DEPTH * corridor

    points = shapely.points(_along_inset_shore(land, depth, _COASTAL_STEP * corridor))
    return _keep_on_open_land(points, forest, land, from_shore=depth / 2, from_trees=corridor)


def inland_points(forest: ScaledForest, land: Geometry, sites: Array) -> Array:
    """The points of a triangular grid that are a step from the trees and boxes, and clearly on one site's land."""
    if not has_shore(forest):
        return np.zeros(0, complex)  # The outline follows the trees, so no edge reaches a distant shore.
    left, bottom, right, top = land.bounds
    step = _INLAND_STEP * shape_extent(land)
    row_height = step * math.sqrt(3) / 2
    rows, columns = np.mgrid[: math.ceil((top - bottom) / row_height), : math.ceil((right - left) / step)]
    x = left + step * (columns + rows % 2 / 2)
    y = bottom + row_height * rows
    points = shapely.points(x.ravel(), y.ravel())
    points = _keep_on_open_land(points, forest, land, from_shore=step / 2, from_trees=step)
    return points[_is_undisputed(points, forest, land, sites)]


def _is_undisputed(points: Array, forest: ScaledForest, land: Geometry, sites: Array) -> Array:
    """Whether each point can see its nearest site, and has no tree of another colour within that distance.

    Other points are left out, as a border or a strand would zigzag between their sight lines.
    """
    if not len(points):
        return np.zeros(0, np.bool_)
    nearest = sites[shapely.STRtree(to_points(to_complex(sites))).nearest(to_points(points))]
    sight_lines = shapely.linestrings(to_xy(np.column_stack([points, to_complex(nearest)])))
    is_undisputed = shapely.covers(land, sight_lines)

    segments = shapely.linestrings(to_xy(to_complex(forest.nodes)[segment_ends(forest.segments)]))
    point, segment = shapely.STRtree(segments).query(to_points(points), "dwithin", distance=shapely.length(sight_lines))
    is_undisputed[point[forest.segments["color"][segment] != nearest["color"][point]]] = False
    return is_undisputed


def _keep_on_open_land(
    points: Array, forest: ScaledForest, land: Geometry, from_shore: float, from_trees: float
) -> Array:
    """Return those Points, as complex numbers, that are on land and further than this from shore, trees and boxes."""
    shore = land.boundary
    shapely.prepare(shore)
    points = points[shapely.contains(land, points) & ~shapely.dwithin(shore, points, from_shore)]

    boxes, _ = box_polygons(forest)
    _, too_near = shapely.STRtree(points).query(np.r_[tree_geometries(forest), boxes], "dwithin", distance=from_trees)
    return np.unique(from_xy(shapely.get_coordinates(np.delete(points, too_near))))


def _along_inset_shore(land: Geometry, depth: float, step: float) -> Array:
    """Rows (x, y) that lie about `depth` inside the shore, and at least a step apart along it."""
    # The time to buffer a shape grows with the square of the number of corners that lie within the depth of each other.
    # So the land is first snapped to a grid, which starts at its corner so as not to depend on the origin.
    origin = np.array(land.bounds[:2])
    snapped = shapely.set_precision(shapely.transform(land, lambda xy: xy - origin), depth / 3)
    inner_land = shapely.buffer(shapely.set_precision(snapped, 0), -depth)

    rows = [np.zeros((0, 2))]
    for ring in shapely.get_rings(shapely.get_parts(inner_land)):
        distances, corners = measure_ring(ring)
        count = int(distances[-1] / step)
        samples = (np.arange(count) + 0.5) * distances[-1] / max(count, 1)
        rows.append(to_xy(np.interp(samples, distances, corners)))
    return np.concatenate(rows) + origin


def insert_circumcentres(mesh: Mesh, is_land: Array, n_sites: int, corridor: float, min_height: float) -> Mesh:
    """Split each large, well-shaped triangle of three sites into three, at or near its circumcentre."""
    corners = triangle_corners(mesh)
    opposite_sides = np.roll(corners, -1, axis=1) - np.roll(corners, 1, axis=1)
    longest = np.abs(opposite_sides).max(axis=1)
    joins_sites = mesh.origins.reshape(-1, 3).max(axis=1) < n_sites
    min_heights = np.maximum(max(_MIN_HEIGHT_IN_CORRIDORS * corridor, min_height), _MIN_HEIGHT_TO_SIDE * longest)
    triangles = np.flatnonzero((triangle_heights(mesh) > min_heights) & joins_sites & is_land[::3])

    # The barycentric weight of the corner opposite the side a is a^2 (b^2 + c^2 - a^2).
    squares = np.abs(opposite_sides[triangles] / longest[triangles, None]) ** 2
    weights = squares * (squares.sum(axis=1, keepdims=True) - 2 * squares)
    weights = np.maximum(weights, _MIN_CORNER_WEIGHT * weights.max(axis=1, keepdims=True))
    centres = (weights * corners[triangles]).sum(axis=1) / weights.sum(axis=1)
    return _split_triangles(mesh, triangles, centres)


def _split_triangles(mesh: Mesh, triangles: Array, centres: Array) -> Mesh:
    """Replace each of the triangles by three round a new vertex. One keeps its number, and two are appended."""
    n_old = len(mesh.origins)
    count = len(triangles)

    # Each old half-edge of a split triangle becomes the first half-edge of one of the three.
    old_edges = 3 * triangles[:, None] + np.arange(3)
    outer = np.column_stack([3 * triangles, n_old + 3 * np.arange(2 * count).reshape(-1, 2)])
    new_index = np.r_[:n_old, -1]  # The last entry keeps the twin -1 as it is.
    new_index[old_edges] = outer

    origins = np.empty(n_old + 6 * count, np.int32)
    twins = np.empty_like(origins)
    origins[new_index[:-1]] = mesh.origins
    twins[new_index[:-1]] = new_index[mesh.twins]

    # The second half-edge of each leads to the centre, and the third away from it.
    origins[outer + 1] = np.roll(mesh.origins[old_edges], -1, axis=1)
    twins[outer + 1] = np.roll(outer, -1, axis=1) + 2
    origins[outer + 2] = len(mesh.vertices) + np.arange(count)[:, None]
    twins[outer + 2] = np.roll(outer, 1, axis=1) + 1
    vertices = concat_records(mesh.vertices, make_nodes(centres, -1))
    return mesh._replace(vertices=vertices, origins=origins, twins=twins)


def refinement_points(mesh: Mesh, is_land: Array, walls: Array, min_height: float) -> Array:
    """For each triangle that is too thin, a point in its circumcircle, across from its shortest side.

    Points that would be near each other or near a wall are left out.
    """
    corners = triangle_corners(mesh)
    sides = np.roll(corners, -1, axis=1) - corners
    heights = triangle_heights(mesh)
    is_slender = np.abs(sides).max(axis=1) > _MIN_ASPECT_TO_REFINE * heights
    thin = np.flatnonzero((heights < min_height) & is_slender & is_land[::3])

    shortest = np.abs(sides[thin]).argmin(axis=1)
    side = sides[thin, shortest]
    points = corners[thin, shortest] + side * (0.5 + 1j * _REFINEMENT_OFFSET)
    points, spacings = _thin_out(points, np.abs(side))
    if not len(points):
        return points

    wall_index = shapely.STRtree(shapely.linestrings(to_xy(to_complex(mesh.vertices)[segment_ends(walls)])))
    near_wall, _ = wall_index.query(to_points(points), "dwithin", distance=spacings / 4 + ON_SIDE_TOLERANCE)
    return np.delete(points, near_wall)


def _thin_out(points: Array, spacings: Array) -> tuple[Array, Array]:
    """Keep so few of the points that each is about its spacing from the others. Returns them with their spacings.

    They are also shaken off any line that they were on.
    """
    order = np.argsort(-spacings, kind="stable")
    points = points[order]
    spacings = spacings[order]
    for grid_shift in (0, 0.5, 0.5j, 0.5 + 0.5j):
        cell_sizes = 2 ** np.ceil(np.log2(spacings))
        kept = np.sort(first_occurrences(np.round(points / cell_sizes + grid_shift) * cell_sizes))
        points = points[kept]
        spacings = spacings[kept]

    directions = np.exp(1j * np.arange(1, len(points) + 1))
    return points + _JITTER * spacings * directions, spacings
