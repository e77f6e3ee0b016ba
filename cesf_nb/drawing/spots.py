"""The spots that stand for a colour: a few of its points, the one at its heart first."""

import numpy as np

from cesf_nb.geometry.records import Array

_SAMPLE = 96


def _hearts_first(points: Array) -> Array:
    """An even sample. It starts with the point in the middle of the largest crowd, which a median can miss."""
    points = points[np.linspace(0, len(points) - 1, min(len(points), _SAMPLE)).astype(int)]
    if len(points) < 3:
        return points
    distances = np.abs(points[:, None] - points)
    crowding = np.exp(-((distances / (np.median(distances) or 1.0)) ** 2)).sum(axis=1)
    return points[np.argsort(-crowding, kind="stable")]


def spots_of(points: Array, colors: Array, count: int) -> list[Array]:
    """The spots of each colour, from the points of its tree as complex numbers."""
    order = np.argsort(colors, kind="stable")
    return [_hearts_first(own) for own in np.split(points[order], np.searchsorted(colors[order], np.arange(1, count)))]
