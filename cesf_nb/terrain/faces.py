"""The terrain as *faces*: shapely polygons that do not overlap, each with the owner of its ground.

There are two ways to cut it up. `overlay_faces` cuts along every outline, so neighbouring faces share their corners
exactly, as walls must. `connected_faces` gives each connected piece of usable ground as one face, and leaves out the
boxes that cannot part anything. That is all the check of connectivity needs, and takes a quarter of the time.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.scaling import shapely_exponent
from cesf_nb.geometry.terrain import CLOSED, OPEN, Terrain
from cesf_nb.terrain.boxes import rows_with_boxes
from cesf_nb.terrain.corners import polygons_of, union_of

if TYPE_CHECKING:
    from shapely import Geometry


class ScaledTerrain(NamedTuple):
    """A terrain in the form that shapely works on, with all coordinates divided by 2**exponent."""

    exponent: int
    obstacles: Array  # of Polygons
    within: Array  # of Polygons
    box_bounds: Array  # left, bottom, right and top of each box
    box_colors: Array


class Faces(NamedTuple):
    polygons: Array
    owners: Array


def scale_terrain(rows: Array, terrain: Terrain, bounds: Array) -> ScaledTerrain:
    """The terrain round some rows, in which the boxes of the rows have these `bounds`."""
    exponent = shapely_exponent(rows, terrain.obstacles, terrain.within)
    bounds = np.ldexp(bounds, -exponent)
    boxed = rows_with_boxes(bounds)
    obstacles = polygons_of(terrain.obstacles, exponent)
    within = polygons_of(terrain.within, exponent)
    return ScaledTerrain(exponent, obstacles, within, bounds[boxed], rows["color"][boxed])


def overlay_faces(terrain: ScaledTerrain) -> Faces:
    """The bounded faces that all outlines make together. Each lies on the left of its own rings."""
    shapely = require("shapely")
    boxes = shapely.box(*terrain.box_bounds.T)
    rings = shapely.get_rings(np.r_[terrain.obstacles, terrain.within, boxes])
    outlines = shapely.union_all(shapely.multilinestrings(rings))  # This splits them where they cross.
    polygons = shapely.orient_polygons(shapely.get_parts(shapely.polygonize([outlines])))

    # One point inside each face tells which shapes cover it. Closed ground wins over a box.
    inner_points = shapely.STRtree(shapely.point_on_surface(polygons))
    owners = np.full(len(polygons), OPEN)
    box, face_in_box = inner_points.query(boxes, "intersects")
    owners[face_in_box] = terrain.box_colors[box]
    if len(terrain.within):
        _, faces_within = inner_points.query(terrain.within, "intersects")
        owners[~np.isin(np.arange(len(polygons)), faces_within)] = CLOSED
    _, faces_in_obstacles = inner_points.query(terrain.obstacles, "intersects")
    owners[faces_in_obstacles] = CLOSED
    return Faces(polygons, owners)


def connected_faces(terrain: ScaledTerrain, points: Array) -> Faces:
    """The connected pieces of open ground round some points, followed by those of each colour's boxes."""
    shapely = require("shapely")
    ground = _unblocked_ground(terrain, points)
    shapely.prepare(ground)
    blocks, colors = _merge_boxes(terrain)

    # Trees can go round a block of boxes that touches nothing and has no hole, so it counts as open ground.
    is_clipped = ~shapely.contains_properly(ground, blocks)
    meeting, _ = shapely.STRtree(blocks).query(blocks, "intersects")
    meets_another = np.bincount(meeting, minlength=len(blocks)) > 1
    may_separate = is_clipped | meets_another | (shapely.get_num_interior_rings(blocks) > 0)
    blocks = blocks[may_separate]
    colors = colors[may_separate]
    is_clipped = is_clipped[may_separate]

    open_ground = ground - shapely.multipolygons(blocks) if len(blocks) else ground
    open_faces, _ = _polygons_in(open_ground)
    blocks[is_clipped] = shapely.intersection(blocks[is_clipped], ground)
    box_faces, block_of_face = _polygons_in(blocks)
    return Faces(np.r_[open_faces, box_faces], np.r_[np.full(len(open_faces), OPEN), colors[block_of_face]])


def _unblocked_ground(terrain: ScaledTerrain, points: Array) -> "Geometry":
    """The inside of the border, or else of a wide frame round everything, less the obstacles."""
    shapely = require("shapely")
    if len(terrain.within):
        ground = shapely.multipolygons(terrain.within)
    else:
        everything = np.r_[points, terrain.box_bounds.reshape(-1, 2), shapely.get_coordinates(terrain.obstacles)]
        margin = np.ptp(everything, axis=0).max() or 1
        left, bottom = everything.min(axis=0) - margin
        right, top = everything.max(axis=0) + margin
        ground = shapely.box(left, bottom, right, top)
    return ground - union_of(terrain.obstacles) if len(terrain.obstacles) else ground


def _merge_boxes(terrain: ScaledTerrain) -> tuple[Array, Array]:
    """The polygons that the boxes of each colour cover together, and the colour of each polygon."""
    by_color = np.argsort(terrain.box_colors, kind="stable")
    colors, starts = np.unique(terrain.box_colors[by_color], return_index=True)
    boxes = require("shapely").box(*terrain.box_bounds[by_color].T)
    unions = np.array([union_of(group) for group in np.split(boxes, starts)[1:]], object)
    blocks, union_of_block = _polygons_in(unions)
    return blocks, colors[union_of_block]


def _polygons_in(shapes: "Geometry | Array") -> tuple[Array, Array]:
    """The polygons among the parts of some shapes, and the number of the shape that each came from."""
    shapely = require("shapely")
    parts, shape_of_part = shapely.get_parts(shapes, return_index=True)
    is_polygon = (shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)
    return parts[is_polygon], shape_of_part[is_polygon]
