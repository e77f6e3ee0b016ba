"""The `Ground`: a raster of what a name would cover. Places are complex numbers, in points from the frame's corner."""

import math

import numpy as np
from PIL import Image, ImageDraw

from cesf_nb.geometry.records import Array

FEW = 4  # no name may cover a dot of a colour that has only this many
_CELLS = 400  # along the longer side
_PROBES = (np.linspace(-0.42, 0.42, 5)[:, None] + 1j * np.linspace(-0.35, 0.35, 3)).ravel()


def _summed(grid: Array) -> Array:
    return np.pad(grid.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))


class Ground:
    def __init__(self, frame: complex, dots: Array, colors: Array, dot: float, outlines: list[list[Array]]) -> None:
        """`dots` have the diameter `dot`. `outlines` holds the rings of each colour's region, if there are any."""
        self.frame, self.dot, self.is_map = frame, dot, bool(outlines)
        self.cell = max(frame.real, frame.imag) / _CELLS
        self.shape = math.ceil(frame.imag / self.cell), math.ceil(frame.real / self.cell)
        self.counts = np.bincount(colors)
        self.owners = self._painted(outlines) if outlines else self._dabbed(dots, colors)
        self._shares = _summed(self._tally(dots, 1 / self.counts[colors]))
        self._precious = _summed(self._tally(dots, self.counts[colors] <= FEW))

    def holds(self, places: Array, margin: complex = 0) -> Array:
        low, high = places - margin, self.frame - places - margin
        return (low.real >= 0) & (low.imag >= 0) & (high.real >= 0) & (high.imag >= 0)

    def _cells(self, places: Array) -> tuple[Array, Array]:
        rows = np.clip(places.imag / self.cell, 0, self.shape[0] - 1).astype(int)
        return rows, np.clip(places.real / self.cell, 0, self.shape[1] - 1).astype(int)

    def _tally(self, places: Array, weights: Array) -> Array:
        cells = np.ravel_multi_index(self._cells(places), self.shape)
        return np.bincount(cells, weights * self.holds(places), math.prod(self.shape)).reshape(self.shape)

    def _painted(self, outlines: list[list[Array]]) -> Array:
        """A region in another's hole is the narrower, so it is painted later."""
        image = Image.new("I", self.shape[::-1], -1)
        for color in sorted(range(len(outlines)), key=lambda color: -np.ptp(outlines[color][0].real)):
            for number, ring in enumerate(outlines[color]):
                corners = np.clip(np.c_[ring.real, ring.imag] / self.cell, -1e6, 1e6).ravel().tolist()
                ImageDraw.Draw(image).polygon(corners, fill=-1 if number else color)
        return np.asarray(image)

    def _dabbed(self, dots: Array, colors: Array) -> Array:
        """Without regions, a colour owns what is within a few points of its dots."""
        owners = np.full(self.shape, -1)
        seen = self.holds(dots)
        owners[self._cells(dots[seen])] = colors[seen]
        for _ in range(min(math.ceil((self.dot / 2 + 2) / self.cell), 10)):
            for view in (owners, owners[::-1], owners.T, owners.T[::-1]):
                view[1:] = np.where(view[1:] < 0, view[:-1], view[1:])
        return owners

    def _within(self, sums: Array, centres: Array, size: complex) -> Array:
        (bottom, left) = self._cells(centres - size / 2)
        (top, right) = self._cells(centres + size / 2)
        return sums[top + 1, right + 1] - sums[bottom, right + 1] - sums[top + 1, left] + sums[bottom, left]

    def hidden(self, centres: Array, size: complex) -> Array:
        """For each box, the shares of their dots that it hides, summed over the colours."""
        return self._within(self._shares, centres, size)

    def allows(self, centres: Array, size: complex) -> Array:
        """Whether each box is inside the frame and clear of the smallest groups."""
        return self.holds(centres, size / 2) & (self._within(self._precious, centres, size + self.dot * (1 + 1j)) < 0.5)

    def land(self, centres: Array, size: complex, color: int) -> tuple[Array, Array]:
        """The shares of each box that lie on the colour's own land, and on that of others."""
        owners = self.owners[self._cells(centres[:, None] + _PROBES.real * size.real + 1j * _PROBES.imag * size.imag)]
        own = (owners == color).mean(axis=1)
        return own, (owners >= 0).mean(axis=1) - own
