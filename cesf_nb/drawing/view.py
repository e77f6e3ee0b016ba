"""Which rows a picture keeps in view. A box is an array of its lowest and its highest (x, y)."""

import numpy as np

from cesf_nb.geometry.records import Array

_FRINGE = 0.005  # the share of the ignored rows that the view may leave out on each side,
_SHRINKING = 1.4  # if they would make it this much wider
_FEW = 0.02  # ignored rows that lie far off are left out too, if they are at most this share of all rows


def _box_round(*corners: Array) -> Array:
    points = np.concatenate(corners)
    return np.array([points.min(axis=0), points.max(axis=0)])


def _width(box: Array) -> float:
    return float(np.ptp(box, axis=0).max())


def _lie_far_from(box: Array, points: Array) -> Array:
    """For each point, whether it is farther from the box than that is wide. Nothing is far from a single point."""
    gaps = np.maximum(box[0] - points, points - box[1]).max(axis=1)
    return (gaps > _width(box)) & (_width(box) > 0)


def _with_noise(box: Array, lows: Array, highs: Array) -> Array:
    whole = _box_round(box, lows, highs)
    cut = int(_FRINGE * len(lows))
    inner = [np.sort(corners, axis=0)[cut : len(corners) - cut] for corners in (lows, highs)]
    most = _box_round(box, *inner)
    return most if _width(whole) > _SHRINKING * _width(most) > 0 else whole


def view_of(rows: Array, joined: Array, plates: Array, marks: Array) -> Array:
    """The box round some `marks` and the rows with their `plates`, but for unjoined rows that would dwarf the rest."""
    points = np.c_[rows["x"], rows["y"]]
    lows, highs = points - plates / 2, points + plates / 2
    if not joined.any():
        return _with_noise(np.empty((0, 2)), lows, highs)
    box = _box_round(marks, lows[joined], highs[joined])

    noise = rows["color"] < 0
    far_noise = noise & _lie_far_from(box, points)
    shown = noise & ~far_noise if far_noise.sum() <= _FEW * len(rows) else noise
    box = _with_noise(box, lows[shown], highs[shown])

    near_strays = ~joined & ~noise & ~_lie_far_from(box, points)
    return _box_round(box, lows[near_strays], highs[near_strays])
