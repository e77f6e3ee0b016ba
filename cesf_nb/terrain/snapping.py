"""Moving the points that lie on a side of an obstacle or the border, but for rounding, to allowed ground."""

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.records import Array, coordinates_of
from cesf_nb.geometry.scaling import shapely_exponent
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.terrain.corners import next_corners
from cesf_nb.terrain.intrusions import point_intrusions
from cesf_nb.terrain.wall_splits import ON_WALL_TOLERANCE

_DIRECTION_COUNT = 24
_DIRECTIONS = np.exp(2j * np.pi * np.arange(_DIRECTION_COUNT) / _DIRECTION_COUNT)
_DISTANCES = 2.0 ** np.arange(-52, -44)
_OFFSETS = np.r_[0, np.outer(_DISTANCES, _DIRECTIONS).ravel()]
"""Where to look for allowed ground round a point of a side, nearest first, as shares of its largest coordinate."""


def snap_to_sides(rows: Array, terrain: Terrain) -> Array:
    """A copy of the rows, in which each that rounding has left just behind a side is moved to allowed ground.

    A slanted side passes through hardly any float64 point, so half of the points that are put on it lie behind it.
    """
    terrain = Terrain(terrain.obstacles, terrain.within)
    snapped = rows.copy()
    pending = np.flatnonzero(_is_forbidden(rows, terrain))
    if not len(pending):
        return snapped

    feet, scales = _nearest_on_sides(rows[pending], terrain)
    depths = abs(rows["x"][pending] + 1j * rows["y"][pending] - feet)
    is_pending = depths <= ON_WALL_TOLERANCE * scales

    for offset in _OFFSETS:
        pending = pending[is_pending]
        feet = feet[is_pending]
        scales = scales[is_pending]
        if not len(pending):
            break

        moved = rows[pending]
        moved["x"] = feet.real + offset.real * scales
        moved["y"] = feet.imag + offset.imag * scales
        is_pending = _is_forbidden(moved, terrain)
        snapped[pending[~is_pending]] = moved[~is_pending]
    return snapped


def _is_forbidden(rows: Array, terrain: Terrain) -> Array:
    found = point_intrusions(rows, terrain)
    return (found.obstacle >= 0) | (found.outside >= 0)


def _nearest_on_sides(rows: Array, terrain: Terrain) -> tuple[Array, Array]:
    """For each row, the nearest point of a side as a complex number, and the largest coordinate of that side."""
    shapely = require("shapely")
    exponent = shapely_exponent(rows, terrain.obstacles, terrain.within)
    sides = np.r_[_side_ends(terrain.obstacles), _side_ends(terrain.within)]
    lines = shapely.linestrings(np.ldexp(sides, -exponent))
    points = shapely.points(np.ldexp(coordinates_of(rows), -exponent))

    nearest = shapely.STRtree(lines).nearest(points)
    shortest_lines = shapely.shortest_line(lines[nearest], points)
    x, y = np.ldexp(shapely.get_coordinates(shortest_lines)[::2], exponent).T  # Each line starts on the side.
    return x + 1j * y, np.abs(sides[nearest]).max(axis=(1, 2))


def _side_ends(corners: Array) -> Array:
    """The two ends of each side, in an array of shape (m, 2, 2)."""
    points = coordinates_of(corners)
    return np.stack([points, points[next_corners(corners)]], axis=1)
