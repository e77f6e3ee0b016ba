"""Terrain as the walls that the search takes: all outlines laid over each other, with an owner on each side."""

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import CLOSED, OPEN, WALL, Terrain
from cesf_nb.terrain.shapes import box_bounds, exponent_of, polygons_of


def _owners_of(faces: Array, obstacles: Array, within: Array, boxes: Array, colors: Array) -> Array:
    shapely = require("shapely")
    probes = shapely.STRtree(shapely.point_on_surface(faces))
    owners = np.full(len(faces), OPEN)
    box, face = probes.query(boxes, "intersects")
    owners[face] = colors[box]
    if len(within):
        owners[~np.isin(np.arange(len(faces)), probes.query(within, "intersects")[1])] = CLOSED
    owners[probes.query(obstacles, "intersects")[1]] = CLOSED
    return owners


def _roomy_boxes(rows: Array, sizes: Array) -> tuple[Array, Array]:
    """The rows whose boxes are in some tree's way, and the bounds of those.

    Each side moves out by a hair of its own, far less than the gap between colours. Otherwise boxes on a decimal grid
    would miss each other by a rounding step, and no strand could be drawn near such a slit.
    """
    bounds = box_bounds(rows, sizes)
    boxed = np.flatnonzero((bounds[:, :2] < bounds[:, 2:]).all(axis=1) & (rows["color"] != rows["color"][:1]).any())
    least = sizes[boxed].min(axis=1)
    hairs = np.clip(2.0**-38 * np.maximum(abs(rows["x"]), abs(rows["y"]))[boxed], 5e-8 * least, least / 16)
    return boxed, bounds[boxed] + hairs[:, None] * np.random.default_rng(0).uniform(0.2, 1, (len(boxed), 4)) * (
        -1,
        -1,
        1,
        1,
    )


def walls_of(rows: Array, terrain: Terrain) -> Array:
    """The WALL records of some rows' terrain."""
    if terrain.is_open:
        return np.zeros(0, WALL)
    shapely = require("shapely")
    exponent = exponent_of(rows, terrain.obstacles, terrain.within)
    obstacles = polygons_of(terrain.obstacles, exponent)
    within = polygons_of(terrain.within, exponent)
    boxed, bounds = _roomy_boxes(rows, terrain.boxes)
    boxes = shapely.box(*np.ldexp(bounds, -exponent).T)
    outlines = shapely.union_all(shapely.multilinestrings(shapely.get_rings(np.r_[obstacles, within, boxes])))
    faces = shapely.orient_polygons(shapely.get_parts(shapely.polygonize([outlines])))
    rings, face = shapely.get_rings(faces, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(ring[1:] == ring[:-1])
    owners = _owners_of(faces, obstacles, within, boxes, rows["color"][boxed])[face[ring[starts]]]

    places, numbers = np.unique(np.ldexp(points, exponent).view(complex).ravel(), return_inverse=True)
    u, v = numbers[starts], numbers[starts + 1]
    sides, side = np.unique(np.minimum(u, v) * len(places) + np.maximum(u, v), return_inverse=True)
    walls = np.zeros(len(sides), WALL)
    (first, last) = places[np.array(np.divmod(sides, max(len(places), 1)))]
    walls["x0"] = first.real
    walls["y0"] = first.imag
    walls["x1"] = last.real
    walls["y1"] = last.imag
    walls["left"] = walls["right"] = CLOSED if len(within) else OPEN
    walls["left"][side[u < v]], walls["right"][side[u > v]] = owners[u < v], owners[u > v]
    return walls[walls["left"] != walls["right"]]
