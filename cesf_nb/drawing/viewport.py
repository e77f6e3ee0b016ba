"""What a picture keeps in view. A *box* is an array of its lowest and its highest (x, y)."""

import math

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.maps.array_helpers import to_complex, to_xy

_NOISE_FRINGE = 0.005  # The view leaves out this share of the ignored rows on each side,
_MAX_FRINGE_WIDENING = 1.4  # if they would make it more than this many times as wide.
_MAX_FAR_NOISE = 0.02  # Ignored rows that lie far off are left out too, if they are at most this share of all rows.
_MAX_TERRAIN_WIDENING = 3.0  # The view takes in a terrain that makes it at most this many times as wide.


def view_of_rows(rows: Array, joined: Array, box_sizes: Array, required: Array) -> Array:
    """The box round the `required` points and the rows with their boxes, but for unjoined rows that dwarf the rest."""
    points = np.c_[rows["x"], rows["y"]]
    lows = points - box_sizes / 2
    highs = points + box_sizes / 2
    if not joined.any():
        return _widen_to_noise(np.empty((0, 2)), lows, highs)
    box = _bounding_box(required, lows[joined], highs[joined])

    is_noise = rows["color"] < 0
    is_far_noise = is_noise & _is_far_from(box, points)
    is_shown = is_noise
    if is_far_noise.sum() <= _MAX_FAR_NOISE * len(rows):
        is_shown = is_noise & ~is_far_noise
    box = _widen_to_noise(box, lows[is_shown], highs[is_shown])

    is_near_stray = ~joined & ~is_noise & ~_is_far_from(box, points)
    return _bounding_box(box, lows[is_near_stray], highs[is_near_stray])


def widen_to_terrain(box: Array, terrain: Terrain, at_any_size: bool) -> Array:
    """Take in `within` and then the obstacles, each unless it would dwarf the rest."""
    max_width = math.inf if at_any_size else _MAX_TERRAIN_WIDENING * _longer_side(box)
    for corners in terrain.within, terrain.obstacles:
        wider = _bounding_box(box, to_xy(to_complex(corners)))
        if _longer_side(wider) <= max_width:
            box = wider
    return box


def _bounding_box(*point_sets: Array) -> Array:
    points = np.concatenate(point_sets)
    return np.array([points.min(axis=0), points.max(axis=0)])


def _longer_side(box: Array) -> float:
    return float(np.ptp(box, axis=0).max())


def _is_far_from(box: Array, points: Array) -> Array:
    """For each point, whether it is farther from the box than that is wide. Nothing is far from a single point."""
    distances = np.maximum(box[0] - points, points - box[1]).max(axis=1)
    return (distances > _longer_side(box)) & (_longer_side(box) > 0)


def _widen_to_noise(box: Array, lows: Array, highs: Array) -> Array:
    """Take in the ignored rows, whose own boxes have these corners, perhaps without their fringe."""
    with_all = _bounding_box(box, lows, highs)
    n_cut = int(_NOISE_FRINGE * len(lows))
    inner = [np.sort(corners, axis=0)[n_cut : len(corners) - n_cut] for corners in (lows, highs)]
    without_fringe = _bounding_box(box, *inner)
    if _longer_side(with_all) > _MAX_FRINGE_WIDENING * _longer_side(without_fringe) > 0:
        return without_fringe
    return with_all
