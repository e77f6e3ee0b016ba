"""Making room for corridors between the boxes of names: by moving them if that is allowed, or by shrinking them."""

import numpy as np
import shapely

from cesf_nb.geometry.records import Array

_SHRUNK_SIZE = 0.8
_WANTED_GAP = 0.8  # between two boxes, in heights of the usual box
_FIRST_FILL = 0.55  # the share of their bounding rectangle that the boxes and gaps take, before any is pushed
_OUTLIER_PERCENT = 3
_PUSH = 0.6  # the share of an overlap by which each of the two boxes moves
_TOLERANCE = 0.2  # An overlap of this share of the gap is left.
_STEPS_PER_GROWTH = 10
_GROWTH = 1.015  # The layout grows by this factor whenever pushing alone has not been enough.


def shrink_crowded_boxes(points: Array, boxes: Array) -> Array:
    """Shrink by a fifth each box that leaves too little room beside another."""
    has_box = (boxes > 0).all(axis=1) & np.isfinite(boxes).all(axis=1) & np.isfinite(points).all(axis=1)
    rows = np.flatnonzero(has_box)
    if len(rows) < 2:
        return boxes

    padded = _rectangles(points[rows], boxes[rows] + _WANTED_GAP * np.median(boxes[rows, 1]))
    crowded, _ = shapely.STRtree(padded).query_nearest(padded, max_distance=1e-300, exclusive=True, all_matches=False)
    boxes = boxes.copy()
    boxes[rows[crowded]] *= _SHRUNK_SIZE
    return boxes


def spread_boxes(points: Array, boxes: Array, seed: int) -> Array:
    """Scale a layout to suit its boxes, and push those apart until there is a gap between any two."""
    heights = boxes[boxes[:, 1] > 0, 1]
    gap = _WANTED_GAP * np.median(heights) if len(heights) else 1.0
    padded = boxes + gap

    sides = np.ptp(np.percentile(points, [_OUTLIER_PERCENT, 100 - _OUTLIER_PERCENT], axis=0), axis=0)
    area = np.maximum(sides, sides.max() / 4).prod() or 1.0
    points = (points - points.mean(axis=0)) * np.sqrt(padded.prod(axis=1).sum() / _FIRST_FILL / area)
    points += np.random.default_rng(seed % 2**32).uniform(-gap, gap, points.shape) / 10  # This parts equal points.

    while True:
        for _ in range(_STEPS_PER_GROWTH):
            moves = _pushes(points, padded, _TOLERANCE * gap)
            if moves is None:
                return points
            points += moves
        points *= _GROWTH


def _pushes(points: Array, sizes: Array, tolerance: float) -> Array | None:
    """How far each box is pushed by those that it overlaps. It is None if none does by more than the tolerance."""
    rectangles = _rectangles(points, sizes - tolerance)
    pairs = shapely.STRtree(rectangles).query(rectangles)
    own, other = pairs[:, pairs[0] != pairs[1]]
    if not len(own):
        return None

    offsets = points[own] - points[other]
    overlaps = (sizes[own] + sizes[other]) / 2 - np.abs(offsets)
    is_shorter_way = np.arange(2) == overlaps.argmin(axis=1)[:, None]
    moves = np.zeros(points.shape)
    np.add.at(moves, own, _PUSH * np.copysign(overlaps, offsets) * is_shorter_way)
    return moves / np.sqrt(np.maximum(np.bincount(own, minlength=len(points)), 1))[:, None]


def _rectangles(points: Array, sizes: Array) -> Array:
    return shapely.box(*(points - sizes / 2).T, *(points + sizes / 2).T)
