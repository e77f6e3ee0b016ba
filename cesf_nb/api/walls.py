"""Terrain as the walls that the search takes: all outlines laid over each other, with an owner on each side."""

from typing import Any

import numpy as np

from cesf_nb.api.instances import instance_of
from cesf_nb.api.wording import warn
from cesf_nb.extras import require
from cesf_nb.geometry.records import NODE, Array
from cesf_nb.geometry.shapes import box_bounds, exponent_of, polygons_of
from cesf_nb.geometry.terrain import CLOSED, OPEN, WALL, Terrain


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


def make_obstacles(obstacles: Any = None, *, within: Any = None, boxes: Any = None, terminals: Any = None) -> Array:
    """The struct array that `solve_kcesf`, `solve_2cesf` and `solve_3cesf` take as `obstacles`.

    The arguments are those of `solve`. `boxes` also needs the `terminals` from `make_terminals`, and then the result
    serves only for those. Jitted code cannot call this, as it uses shapely.

    >>> from cesf_nb import make_terminals, solve_kcesf
    >>> square = make_obstacles([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    >>> round(solve_kcesf(make_terminals([(-2, 0), (2, 0)]), 0.1, obstacles=square).length, 4)
    4.8284
    """
    if boxes is not None and terminals is None:
        raise ValueError("boxes need the terminals that they surround: pass terminals=make_terminals(points, colors)")
    rows = np.zeros(0, NODE) if terminals is None else np.asarray(terminals)
    if not {"x", "y", "color"} <= set(rows.dtype.names or ()):
        raise ValueError("terminals must be a struct array with the fields x, y and color, as from make_terminals")
    instance = instance_of(np.c_[rows["x"], rows["y"]], rows["color"], obstacles=obstacles, within=within, boxes=boxes)
    if "boxes" in instance.doubts:
        warn(instance.doubts["boxes"])
    walls = walls_of(rows, instance.terrain)
    if len(instance.terrain.within) and not len(walls):
        raise ValueError("the obstacles cover all of `within`")
    return walls
