"""Whether the terrain leaves a way between the points of each colour. No way leads between shapes that touch."""

from collections.abc import Hashable

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.records import Array, coordinates_of
from cesf_nb.geometry.terrain import OPEN, Terrain
from cesf_nb.terrain.boxes import box_bounds
from cesf_nb.terrain.faces import Faces, connected_faces, scale_terrain

_OVERLAY_ERROR = 2.0**-48
"""How far shapely's overlays may move a side, as a share of the largest coordinate."""


def find_separated_rows(rows: Array, terrain: Terrain) -> tuple[Array, Array] | None:
    """Find the first colour that cannot be one tree. Returns None if there is none.

    Otherwise it returns the rows of that colour which its first row can reach, and those which it cannot.
    """
    colors = rows["color"]
    components = _components_of_rows(rows, terrain)
    _, first_row_of_color = np.unique(colors, return_index=True)
    is_separated = components != components[first_row_of_color][colors]
    if not is_separated.any():
        return None

    has_color = colors == colors[is_separated].min()
    return np.flatnonzero(has_color & ~is_separated), np.flatnonzero(has_color & is_separated)


def find_cut_off_rows(rows: Array, terrain: Terrain) -> Array:
    """Return a bool for each row that cannot reach most rows of its colour. Of equal groups, the earliest counts."""
    pairs = np.c_[rows["color"], _components_of_rows(rows, terrain)]
    groups, first_rows, group_of_row, sizes = np.unique(
        pairs, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    by_size = np.lexsort((first_rows, -sizes))
    _, largest = np.unique(groups[by_size, 0], return_index=True)
    return ~np.isin(group_of_row.ravel(), by_size[largest])


def _components_of_rows(rows: Array, terrain: Terrain) -> Array:
    """A number for each row. Two rows of one colour have the same number if a way leads between them."""
    colors = rows["color"]
    scaled = scale_terrain(rows, terrain, box_bounds(rows, terrain.boxes))
    points = np.ldexp(coordinates_of(rows), -scaled.exponent)
    faces = connected_faces(scaled, points)
    face_corners = require("shapely").get_coordinates(faces.polygons)
    tolerance = _OVERLAY_ERROR * np.abs(np.r_[points, face_corners]).max()

    # A row that lies on several faces takes one as its home, and links the others to it for its own colour.
    face, row = _locate_points(faces.polygons, points, tolerance)
    homes = np.zeros(len(rows), int)
    homes[row] = face
    links_at_rows = np.c_[colors[row], face, homes[row]][face != homes[row]]

    # The items of these disjoint sets are pairs of a colour and a face.
    parents: dict[Hashable, Hashable] = {}
    for color, first, second in np.r_[links_at_rows, _links_at_boxes(faces, tolerance)].tolist():
        second_root = _find_root(parents, (color, second))
        parents[_find_root(parents, (color, first))] = second_root

    items, item_of_row = np.unique(np.c_[colors, homes], axis=0, return_inverse=True)
    _, root_faces = np.array([_find_root(parents, tuple(item)) for item in items.tolist()]).T
    return root_faces[item_of_row.ravel()]


def _links_at_boxes(faces: Faces, tolerance: float) -> Array:
    """Rows of a colour, a face of its boxes, and an open face that adjoins that one."""
    open_count = np.count_nonzero(faces.owners == OPEN)
    box_faces = require("shapely").STRtree(faces.polygons[open_count:])
    open_face, index = box_faces.query(faces.polygons[:open_count], "dwithin", tolerance)
    box_face = open_count + index
    return np.c_[faces.owners[box_face], box_face, open_face]


def _locate_points(polygons: Array, points: Array, tolerance: float) -> tuple[Array, Array]:
    """The pairs of a polygon and a point in it, as two arrays of numbers.

    A point that is in none is paired with those within `tolerance`. If there are none either, its position counts as a
    further polygon.
    """
    shapely = require("shapely")
    geometries = shapely.points(points)
    holding, inside = shapely.STRtree(geometries).query(polygons, "intersects")

    outside = np.setdiff1d(np.arange(len(points)), inside)
    nearby, near = shapely.STRtree(geometries[outside]).query(polygons, "dwithin", tolerance)

    isolated = np.delete(outside, near)
    _, position = np.unique(points[isolated], axis=0, return_inverse=True)
    return np.r_[holding, nearby, len(polygons) + position.ravel()], np.r_[inside, outside[near], isolated]


def _find_root(parents: dict[Hashable, Hashable], item: Hashable) -> Hashable:
    """The representative of an item's set, with path halving. An item that is no key is its own parent."""
    while parents.get(item, item) != item:
        parent = parents[item]
        grandparent = parents.get(parent, parent)
        parents[item] = grandparent
        item = grandparent
    return item
