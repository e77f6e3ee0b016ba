"""Making room for corridors between the boxes of names: by moving them if that is allowed, or by shrinking them."""

import itertools

import numpy as np
import shapely

from cesf_nb.geometry.records import Array

_SHRUNK_SIZE = 0.8
_WANTED_GAP = 0.8  # between two boxes, in heights of the usual box
_DISC_FILL = 0.6  # the share of a cluster's disc that its boxes and their gaps take
_DISC_SPACING = 1.06  # Discs keep a little apart, so that pushing the boxes does not mix two clusters.
_PACKING_STEPS = 150
_GRAVITY = 0.04  # the share of the way to the middle that each disc moves in the first step

_JITTER = 1e-6  # as a share of the layout
_PUSH = 0.6  # the share of an overlap by which each of the two shapes moves
_TOLERANCE = 0.2  # An overlap of this share of the gap is left.
_STEPS_PER_GROWTH = 15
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


def spread_boxes(points: Array, clusters: Array, boxes: Array, seed: int) -> Array:
    """Gather each cluster of a layout in a disc, pack the discs, and push boxes apart until a gap parts any two."""
    heights = boxes[boxes[:, 1] > 0, 1]
    gap = _WANTED_GAP * np.median(heights) if len(heights) else 1.0
    padded = boxes + gap

    jitter = np.random.default_rng(seed % 2**32).uniform(-1, 1, points.shape)  # This parts equal points.
    points = _gather_in_discs(points + _JITTER * (np.ptp(points) or 1.0) * jitter, clusters, padded.prod(axis=1))
    points += gap / 4 * jitter

    for step in itertools.count(1):
        own, other = _overlapping_pairs(points, padded - _TOLERANCE * gap)
        if not len(own):
            break
        offsets = points[own] - points[other]
        nearness = (2 * np.abs(offsets) / (padded[own] + padded[other])).max(axis=1)
        points += _pushes(len(points), own, offsets, nearness)
        if step % _STEPS_PER_GROWTH == 0:
            points *= _GROWTH
    return points


def _gather_in_discs(points: Array, clusters: Array, areas: Array) -> Array:
    """Each node keeps its direction from its cluster's centre, and its rank by distance. The density becomes even."""
    centres = np.column_stack([np.bincount(clusters, axis) for axis in points.T]) / np.bincount(clusters)[:, None]
    offsets = points - centres[clusters]
    distances = np.hypot(*offsets.T)
    cluster_areas = np.bincount(clusters, areas)

    order = np.lexsort((distances, clusters))
    inner_areas = np.empty(len(points))
    inner_areas[order] = np.cumsum(areas[order]) - areas[order] / 2
    inner_areas -= (np.cumsum(cluster_areas) - cluster_areas)[clusters]

    directions = offsets / np.where(distances > 0, distances, 1)[:, None]
    centres = _pack_discs(centres, _DISC_SPACING * _radii(cluster_areas))
    return centres[clusters] + directions * _radii(inner_areas)[:, None]


def _radii(areas: Array) -> Array:
    return np.sqrt(areas / _DISC_FILL / np.pi)


def _pack_discs(centres: Array, radii: Array) -> Array:
    """Draw discs together by a gravity that fades, while they push each other away."""
    centres = centres - np.average(centres, axis=0, weights=radii**2)
    centres *= np.sqrt((radii**2).sum()) / (np.median(np.hypot(*centres.T)) or 1.0)
    squares = np.column_stack([2 * radii, 2 * radii])
    for gravity in np.linspace(_GRAVITY, 0, _PACKING_STEPS):
        centres *= 1 - gravity
        own, other = _overlapping_pairs(centres, squares)
        offsets = centres[own] - centres[other]
        nearness = np.hypot(*offsets.T) / (radii[own] + radii[other])
        centres += _pushes(len(centres), own, offsets, nearness)
    return centres


def _overlapping_pairs(points: Array, sizes: Array) -> Array:
    """Two rows of the numbers of rectangles that overlap, with each pair in both orders."""
    rectangles = _rectangles(points, sizes)
    pairs = shapely.STRtree(rectangles).query(rectangles)
    return pairs[:, pairs[0] != pairs[1]]


def _pushes(count: int, own: Array, offsets: Array, nearness: Array) -> Array:
    """How far each shape is pushed. `nearness` is the distance of a pair over that at which it would just touch."""
    moves = np.zeros((count, 2))
    np.add.at(moves, own, _PUSH * offsets * (1 / np.clip(nearness, _JITTER, 1) - 1)[:, None])
    return moves / np.sqrt(np.maximum(np.bincount(own, minlength=count), 1))[:, None]


def _rectangles(points: Array, sizes: Array) -> Array:
    return shapely.box(*(points - sizes / 2).T, *(points + sizes / 2).T)
