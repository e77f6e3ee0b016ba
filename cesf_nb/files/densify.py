"""Extra corners on sides that are straight in one CRS and curved in another."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.records import Array

Curve: TypeAlias = Callable[[Array, Array], Array]
"""From the starts and ends of n sides to their converted places at the `PROBES`, as an array of shape (5, n, 2)."""

PROBES = np.linspace(0, 1, 5)[:, None, None]

_MOST_HALVINGS = 32
_ROUNDING = 2.0**-46  # of a coordinate; projections are no more exact than this


def along(starts: Array, ends: Array, convert: Callable[[Array], Array]) -> Array:
    """The `Curve` of straight sides under a conversion."""
    probes = starts * (1 - PROBES) + ends * PROBES
    return convert(probes.reshape(-1, 2)).reshape(probes.shape)


class Tolerance:
    """How far a converted side may stray from its chord: by a share of the extent, and never past one of the points."""

    def __init__(self, points: Array, corners: Array, extent: float, share: float) -> None:
        shapely = require("shapely")
        self._extent = extent
        self._share = share
        at_corner = np.isin(points @ (1, 1j), corners @ (1, 1j))  # such a point stays on the ring anyway
        self._tree = shapely.STRtree(shapely.points(points[~at_corner]))
        self._center = points.mean(axis=0) if len(points) else None

    def is_exceeded(self, curves: Array) -> Array:
        """A bool for each side. It is false for a side that cannot be converted."""
        shapely = require("shapely")
        z = curves @ (1, 1j)
        chords = z[-1] - z[0]
        offsets = z[1:-1] - z[0]
        shares = np.clip(np.nan_to_num((offsets / chords).real), 0, 1)
        gaps = np.abs(offsets - shares * chords).max(axis=0)
        distances = 0 if self._center is None else np.abs(z - self._center @ (1, 1j)).min(axis=0)
        is_curved = np.isfinite(gaps) & (gaps > _ROUNDING * np.abs(z).max(axis=0))
        exceeded = is_curved & (gaps > self._share * np.maximum(self._extent, distances))
        doubtful = np.flatnonzero(is_curved & ~exceeded)
        if len(doubtful) and len(self._tree):
            lines = shapely.linestrings(curves[[0, -1]][:, doubtful].swapaxes(0, 1))
            exceeded[doubtful[self._tree.query(lines, "dwithin", 2 * gaps[doubtful])[0]]] = True
        return exceeded


def densified(corners: Array, lines: Array, curve: Curve, tolerance: Tolerance) -> tuple[Array, Array]:
    """The corners of some lines or closed rings and the line of each, after halving the sides that stray too far.

    A side that two rings share gets the same corners in both.
    """
    sides = np.flatnonzero(lines[1:] == lines[:-1])
    for _ in range(_MOST_HALVINGS):
        if not len(sides):
            break
        with np.errstate(all="ignore"):
            sides = sides[tolerance.is_exceeded(curve(corners[sides], corners[sides + 1]))]
        corners = np.insert(corners, sides + 1, (corners[sides] + corners[sides + 1]) / 2, axis=0)
        lines = np.insert(lines, sides + 1, lines[sides])
        sides = ((sides + np.arange(len(sides)))[:, None] + (0, 1)).ravel()
    return corners, lines


def noded(corners: Array, rings: Array) -> tuple[Array, Array]:
    """Closed rings in which a side also has each corner that lies on it, so that shapes which touch still do later."""
    shapely = require("shapely")
    sides = np.flatnonzero(rings[1:] == rings[:-1])
    lines = shapely.linestrings(np.stack([corners[sides], corners[sides + 1]], axis=1))
    distinct = np.unique(corners, axis=0)
    found, side = shapely.STRtree(lines).query(shapely.points(distinct))
    is_end = (distinct[found] == corners[sides[side]]).all(axis=1)
    is_end |= (distinct[found] == corners[sides[side] + 1]).all(axis=1)
    found = found[~is_end]
    side = side[~is_end]
    is_on = shapely.intersects_xy(lines[side], *distinct[found].T)
    added = distinct[found[is_on]]
    after = sides[side[is_on]]
    order = np.lexsort((np.hypot(*(added - corners[after]).T), after))
    return np.insert(corners, after[order] + 1, added[order], axis=0), np.insert(rings, after + 1, rings[after])


def mended(shapes: Any) -> Any:
    """Valid polygons for those whose sides have come to cross in a conversion. Overlaps stay inside."""
    return require("shapely").make_valid(shapes, method="structure", keep_collapsed=False)
