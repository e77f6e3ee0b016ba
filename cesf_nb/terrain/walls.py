"""Turning a terrain into the walls that the search takes: the sides between faces of different owners."""

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import CLOSED, OPEN, WALL, Terrain
from cesf_nb.terrain.boxes import box_bounds, rows_with_boxes
from cesf_nb.terrain.faces import Faces, overlay_faces, scale_terrain

# A box is padded by a share of its largest coordinate, but within these shares of its shorter side.
_PADDING_PER_COORDINATE = 2.0**-38
_MIN_PADDING_PER_SIDE = 5e-8
_MAX_PADDING_PER_SIDE = 1 / 16

_MIN_PADDING_FACTOR = 0.2  # Each side takes a random share of that padding, from this up to 1.
_OUTWARDS = (-1, -1, 1, 1)  # for left, bottom, right and top


def build_walls(rows: Array, terrain: Terrain) -> Array:
    """The WALL records of some rows' terrain."""
    if terrain.is_open:
        return np.zeros(0, WALL)

    # A box is only in the way of other colours.
    has_several_colors = (rows["color"] != rows["color"][:1]).any()
    bounds = _padded_box_bounds(rows, terrain.boxes) if has_several_colors else np.zeros((0, 4))

    scaled = scale_terrain(rows, terrain, bounds)
    outer_owner = CLOSED if len(terrain.within) else OPEN
    sides = _sides_of_faces(overlay_faces(scaled), outer_owner, scaled.exponent)
    return sides[sides["left"] != sides["right"]]


def _padded_box_bounds(rows: Array, sizes: Array) -> Array:
    """The bounds of the rows' boxes, with each side moved out by a tiny distance of its own.

    That distance is far less than the gap between colours. Without it, boxes on a decimal grid would miss each other by
    a rounding step, and no strand could be drawn near such a slit.
    """
    bounds = box_bounds(rows, sizes)
    boxed = rows_with_boxes(bounds)
    shorter_side = sizes[boxed].min(axis=1)
    largest = np.maximum(abs(rows["x"]), abs(rows["y"]))[boxed]
    padding = np.clip(
        _PADDING_PER_COORDINATE * largest, _MIN_PADDING_PER_SIDE * shorter_side, _MAX_PADDING_PER_SIDE * shorter_side
    )

    factors = np.random.default_rng(0).uniform(_MIN_PADDING_FACTOR, 1, (len(boxed), 4))
    bounds[boxed] += padding[:, None] * factors * _OUTWARDS
    return bounds


def _sides_of_faces(faces: Faces, outer_owner: int, exponent: int) -> Array:
    """A WALL record for each distinct side, with coordinates times 2**exponent. `outer_owner` lies beyond all faces."""
    shapely = require("shapely")
    rings, face_of_ring = shapely.get_rings(faces.polygons, return_index=True)
    points, ring_of_point = shapely.get_coordinates(rings, return_index=True)
    vertices, vertex_of_point = np.unique(np.ldexp(points, exponent).view(complex).ravel(), return_inverse=True)

    # Each step along a ring is a half-edge from u to v, with the ring's face on its left.
    steps = np.flatnonzero(ring_of_point[1:] == ring_of_point[:-1])
    u = vertex_of_point[steps]
    v = vertex_of_point[steps + 1]
    owners = faces.owners[face_of_ring[ring_of_point[steps]]]

    # A side runs from its lower vertex to its higher one, and stands for the half-edges in both directions.
    keys, side_of_step = np.unique(np.minimum(u, v) * len(vertices) + np.maximum(u, v), return_inverse=True)
    lower, higher = np.divmod(keys, max(len(vertices), 1))
    sides = np.zeros(len(keys), WALL)
    sides["x0"] = vertices[lower].real
    sides["y0"] = vertices[lower].imag
    sides["x1"] = vertices[higher].real
    sides["y1"] = vertices[higher].imag

    sides["left"] = outer_owner
    sides["right"] = outer_owner
    sides["left"][side_of_step[u < v]] = owners[u < v]
    sides["right"][side_of_step[u > v]] = owners[u > v]
    return sides
