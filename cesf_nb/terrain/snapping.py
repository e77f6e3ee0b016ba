"""Points that lie on a side of an obstacle or the border, but for rounding."""

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.terrain.intrusions import misplaced
from cesf_nb.terrain.shapes import exponent_of, next_corners
from cesf_nb.terrain.wall_splits import ROUNDING

_DIRECTIONS = np.exp(2j * np.pi * np.arange(24) / 24)
_STEPS = np.r_[0, np.outer(2.0 ** np.arange(-52, -44), _DIRECTIONS).ravel()]
"""Where to look for allowed ground, nearest first, in the same unit."""


def _is_forbidden(rows: Array, terrain: Terrain) -> Array:
    found = misplaced(rows, terrain)
    return (found.obstacle >= 0) | (found.outside >= 0)


def _sides(corners: Array) -> Array:
    """The two ends of each side, in an array of shape (m, 2, 2)."""
    points = np.c_[corners["x"], corners["y"]]
    return np.stack([points, points[next_corners(corners)]], axis=1)


def _nearest_on_sides(rows: Array, terrain: Terrain) -> tuple[Array, Array]:
    """For each row, the nearest place on a side as a complex number, and the largest coordinate of that side."""
    shapely = require("shapely")
    exponent = exponent_of(rows, terrain.obstacles, terrain.within)
    sides = np.r_[_sides(terrain.obstacles), _sides(terrain.within)]
    lines = shapely.linestrings(np.ldexp(sides, -exponent))
    points = shapely.points(np.ldexp(rows["x"], -exponent), np.ldexp(rows["y"], -exponent))
    nearest = shapely.STRtree(lines).nearest(points)
    places = shapely.get_coordinates(shapely.shortest_line(lines[nearest], points))[::2]
    return np.ldexp(places, exponent) @ (1, 1j), np.abs(sides[nearest]).max(axis=(1, 2))


def snapped_to_sides(rows: Array, terrain: Terrain) -> Array:
    """A copy in which each row that rounding has left just behind a side is moved to allowed ground.

    A slanted side passes through hardly any float64 point, so half of the points that are put on it lie behind it.
    """
    terrain = Terrain(terrain.obstacles, terrain.within)
    snapped = rows.copy()
    waiting = np.flatnonzero(_is_forbidden(rows, terrain))
    if not len(waiting):
        return snapped
    places, units = _nearest_on_sides(rows[waiting], terrain)
    is_waiting = abs(rows["x"][waiting] + 1j * rows["y"][waiting] - places) <= ROUNDING * units
    for step in _STEPS:
        waiting = waiting[is_waiting]
        places = places[is_waiting]
        units = units[is_waiting]
        if not len(waiting):
            break
        moved = rows[waiting]
        moved["x"] = places.real + step.real * units
        moved["y"] = places.imag + step.imag * units
        is_waiting = _is_forbidden(moved, terrain)
        snapped[waiting[~is_waiting]] = moved[~is_waiting]
    return snapped
