"""A coarse raster of a picture, which tells what a label would cover.

Positions and sizes are complex numbers, in points from the lower left corner of the frame in which labels may stand.
"""

import math

import numpy as np
from PIL import Image, ImageDraw

from cesf_nb.drawing.color_adjacency import dilate_colors
from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import to_xy

MAX_SMALL_GROUP = 4
"""No label may cover a dot of a colour that has at most this many."""

_RASTER_CELLS = 400  # along the longer side
_MAX_CELL_COORDINATE = 1e6  # Corners that lie further out are moved in, so that Pillow can take them.
_DOT_HALO = 2  # Without regions, a colour owns what is within this many points of its dots,
_MAX_HALO_CELLS = 10  # up to this many cells.

_PROBES = (np.linspace(-0.42, 0.42, 5)[:, None] + 1j * np.linspace(-0.35, 0.35, 3)).ravel()
"""Where a box is sampled, from its centre and as shares of its sides."""


def _summed_area_table(grid: Array) -> Array:
    return np.pad(grid.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))


class LabelRaster:
    def __init__(self, frame: complex, dots: Array, colors: Array, dot_size: float, rings: list[list[Array]]) -> None:
        """The `dots` have the diameter `dot_size`. `rings` holds those of each colour's region, if this is a map."""
        self.frame = frame
        self.dot_size = dot_size
        self.is_map = bool(rings)
        self.cell_size = max(frame.real, frame.imag) / _RASTER_CELLS
        self.shape = math.ceil(frame.imag / self.cell_size), math.ceil(frame.real / self.cell_size)
        self.dot_counts = np.bincount(colors)

        self._owners = self._paint_regions(rings) if rings else self._paint_dots(dots, colors)
        group_sizes = self.dot_counts[colors]
        self._dot_shares = _summed_area_table(self._histogram(dots, 1 / group_sizes))
        self._small_group_dots = _summed_area_table(self._histogram(dots, group_sizes <= MAX_SMALL_GROUP))

    def contains(self, positions: Array, margin: complex = 0) -> Array:
        """Whether each position is inside the frame, by at least the margin."""
        low = positions - margin
        high = self.frame - positions - margin
        return (low.real >= 0) & (low.imag >= 0) & (high.real >= 0) & (high.imag >= 0)

    def allows(self, centres: Array, size: complex) -> Array:
        """Whether each box is inside the frame and clear of the dots of small groups."""
        n_covered = self._sum_in_boxes(self._small_group_dots, centres, size + self.dot_size * (1 + 1j))
        return self.contains(centres, size / 2) & (n_covered < 0.5)

    def hidden_shares(self, centres: Array, size: complex) -> Array:
        """For each box, the share of a colour's dots that it hides, summed over the colours."""
        return self._sum_in_boxes(self._dot_shares, centres, size)

    def land_shares(self, centres: Array, size: complex, color: int) -> tuple[Array, Array]:
        """The shares of each box that lie on the colour's own land, and on that of others."""
        probes = centres[:, None] + _PROBES.real * size.real + 1j * _PROBES.imag * size.imag
        owners = self._owners[self._cells(probes)]
        own = (owners == color).mean(axis=1)
        return own, (owners >= 0).mean(axis=1) - own

    def _cells(self, positions: Array) -> tuple[Array, Array]:
        n_rows, n_columns = self.shape
        rows = np.clip(positions.imag / self.cell_size, 0, n_rows - 1).astype(int)
        columns = np.clip(positions.real / self.cell_size, 0, n_columns - 1).astype(int)
        return rows, columns

    def _histogram(self, positions: Array, weights: Array) -> Array:
        cells = np.ravel_multi_index(self._cells(positions), self.shape)
        weights = np.where(self.contains(positions), weights, 0)
        return np.bincount(cells, weights, math.prod(self.shape)).reshape(self.shape)

    def _sum_in_boxes(self, table: Array, centres: Array, size: complex) -> Array:
        bottom, left = self._cells(centres - size / 2)
        top, right = self._cells(centres + size / 2)
        return table[top + 1, right + 1] - table[bottom, right + 1] - table[top + 1, left] + table[bottom, left]

    def _paint_regions(self, rings: list[list[Array]]) -> Array:
        """The colour of each cell, or -1. A region in another's hole is the narrower, so it is painted later."""
        image = Image.new("I", self.shape[::-1], -1)
        pen = ImageDraw.Draw(image)
        for color in sorted(range(len(rings)), key=lambda color: -np.ptp(rings[color][0].real)):
            for number, ring in enumerate(rings[color]):
                corners = np.clip(to_xy(ring) / self.cell_size, -_MAX_CELL_COORDINATE, _MAX_CELL_COORDINATE)
                is_hole = number > 0
                pen.polygon(corners.ravel().tolist(), fill=-1 if is_hole else color)
        return np.asarray(image)

    def _paint_dots(self, dots: Array, colors: Array) -> Array:
        """The colour of each cell that is near a dot, or -1."""
        owners = np.full(self.shape, -1)
        is_inside = self.contains(dots)
        owners[self._cells(dots[is_inside])] = colors[is_inside]
        halo_cells = math.ceil((self.dot_size / 2 + _DOT_HALO) / self.cell_size)
        dilate_colors(owners, min(halo_cells, _MAX_HALO_CELLS))
        return owners
