"""Which colours lie next to which."""

import math

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.maps.scaled import extent_of

_SECOND = 0.01  # how much a neighbour's neighbour counts
_MOST_WITH_SECONDS = 500


def _territories(nodes: Array, side: int) -> Array:
    """A square raster in which each cell has the colour of about the nearest node."""
    extent = extent_of(nodes) or 1.0
    grid = np.full((side, side), -1)
    columns, rows = (((nodes[axis] - nodes[axis].min()) / extent * (side - 1)).astype(int) for axis in "xy")
    grid[rows, columns] = nodes["color"]
    for _ in range(min(side // 4, 40)):
        for view in (grid, grid[::-1], grid.T, grid.T[::-1]):
            view[1:] = np.where(view[1:] < 0, view[:-1], view[1:])
    return grid


def _starts(owners: Array, count: int) -> Array:
    return np.searchsorted(owners, np.arange(1, count))


def nearness(nodes: Array, count: int) -> list[tuple[Array, Array]]:
    """For each colour, the others near it and a weight for each. It needs no kernel, so a preview can ask too."""
    grid = _territories(nodes, min(100 + 8 * math.isqrt(count), 600))
    a = np.r_[grid[1:].ravel(), grid[:, 1:].ravel()]
    b = np.r_[grid[:-1].ravel(), grid[:, :-1].ravel()]
    a, b = (side[(a != b) & (a >= 0) & (b >= 0)] for side in (a, b))
    pairs, lengths = np.unique(np.r_[a * count + b, b * count + a], return_counts=True)
    (a, b) = np.divmod(pairs, count)
    weights = lengths**0.25
    if count <= _MOST_WITH_SECONDS:
        matrix = np.zeros((count, count))
        matrix[a, b] = weights
        matrix += _SECOND * np.sqrt(matrix @ matrix) * (1 - np.eye(count))
        (a, b) = np.nonzero(matrix)
        weights = matrix[matrix > 0]
    return list(zip(np.split(b, _starts(a, count)), np.split(weights, _starts(a, count))))


def touching(pairs: Array, count: int) -> list[Array]:
    """For each colour, those that it is paired with in rows (a, b)."""
    a, b = pairs[np.argsort(pairs[:, 0], kind="stable")].T
    return np.split(b, _starts(a, count))
