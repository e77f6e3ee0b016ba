"""Which colours lie next to which, so that neighbours can be painted differently."""

import math

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import extent_of

# The side of the raster, in cells, grows with the square root of the number of colours.
_MIN_RASTER_SIDE = 100
_RASTER_SIDE_PER_ROOT = 8
_MAX_RASTER_SIDE = 600
_MAX_DILATION = 40  # cells

_BORDER_LENGTH_EXPONENT = 0.25  # The weight of two neighbours is this power of the length of their border.
_SECOND_NEIGHBOUR_WEIGHT = 0.01
_MAX_COLORS_FOR_SECOND_NEIGHBOURS = 500  # They take a dense matrix.


def dilate_colors(grid: Array, steps: int) -> None:
    """Spread the colours of a raster by some cells, into those that hold -1."""
    for _ in range(steps):
        for view in grid, grid[::-1], grid.T, grid.T[::-1]:
            view[1:] = np.where(view[1:] < 0, view[:-1], view[1:])


def _nearest_color_raster(nodes: Array, side: int) -> Array:
    """A square raster in which each cell has the colour of about the nearest node, or -1 if none is near."""
    extent = extent_of(nodes) or 1.0
    columns = ((nodes["x"] - nodes["x"].min()) / extent * (side - 1)).astype(int)
    rows = ((nodes["y"] - nodes["y"].min()) / extent * (side - 1)).astype(int)
    grid = np.full((side, side), -1)
    grid[rows, columns] = nodes["color"]
    dilate_colors(grid, min(side // 4, _MAX_DILATION))
    return grid


def _split_by_color(values: Array, sorted_colors: Array, n_colors: int) -> list[Array]:
    return np.split(values, np.searchsorted(sorted_colors, np.arange(1, n_colors)))


def weighted_neighbours(nodes: Array, n_colors: int) -> list[tuple[Array, Array]]:
    """For each colour, the others near it and a weight for each. It needs no kernel, so a preview can use it too."""
    side = min(_MIN_RASTER_SIDE + _RASTER_SIDE_PER_ROOT * math.isqrt(n_colors), _MAX_RASTER_SIDE)
    grid = _nearest_color_raster(nodes, side)
    a = np.r_[grid[1:].ravel(), grid[:, 1:].ravel()]
    b = np.r_[grid[:-1].ravel(), grid[:, :-1].ravel()]
    is_border = (a != b) & (a >= 0) & (b >= 0)
    a, b = a[is_border], b[is_border]

    keys, border_lengths = np.unique(np.r_[a * n_colors + b, b * n_colors + a], return_counts=True)
    a, b = np.divmod(keys, n_colors)
    weights = border_lengths**_BORDER_LENGTH_EXPONENT

    if n_colors <= _MAX_COLORS_FOR_SECOND_NEIGHBOURS:
        matrix = np.zeros((n_colors, n_colors))
        matrix[a, b] = weights
        matrix += _SECOND_NEIGHBOUR_WEIGHT * np.sqrt(matrix @ matrix)
        np.fill_diagonal(matrix, 0)
        a, b = np.nonzero(matrix)
        weights = matrix[a, b]
    return list(zip(_split_by_color(b, a, n_colors), _split_by_color(weights, a, n_colors)))


def adjacency_lists(pairs: Array, n_colors: int) -> list[Array]:
    """For each colour a, the colours b that it is paired with in the rows (a, b)."""
    a, b = pairs[np.argsort(pairs[:, 0], kind="stable")].T
    return _split_by_color(b, a, n_colors)
