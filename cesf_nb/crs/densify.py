"""Extra corners on sides that are straight in one CRS and curved in another.

Lines and rings are held as shapely's `get_coordinates` gives them: an array of all corners, and for each corner the
number of its line. Side i runs from corner i to corner i + 1.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from cesf_nb.crs.projections import Converter
from cesf_nb.extras import require
from cesf_nb.geometry.records import Array

SideSampler: TypeAlias = Callable[[Array, Array], Array]
"""A function from the starts and ends of n sides to five converted points along each, of shape (5, n, 2)."""

_SAMPLE_FRACTIONS = np.linspace(0, 1, 5)[:, None, None]
_MAX_HALVINGS = 32
_PROJECTION_ROUNDING = 2.0**-46  # Projections are no more exact than this share of a coordinate.


def as_complex(points: Array) -> Array:
    """Return x + iy for coordinates along the last axis."""
    return points @ (1, 1j)


def side_starts(line_of: Array) -> Array:
    """Return the corners at which a side starts, which are all but the last of each line."""
    return np.flatnonzero(line_of[1:] == line_of[:-1])


def sample_sides(starts: Array, ends: Array, convert: Converter) -> Array:
    """The `SideSampler` for sides that are straight before the conversion."""
    samples = starts * (1 - _SAMPLE_FRACTIONS) + ends * _SAMPLE_FRACTIONS
    return convert(samples.reshape(-1, 2)).reshape(samples.shape)


class Tolerance:
    """How far a converted side may deviate from its chord.

    It may do so by a `share` of the `extent`, or of its distance from the `points` if that is larger. It may never
    sweep over one of the points.
    """

    def __init__(self, points: Array, corners: Array, extent: float, share: float) -> None:
        shapely = require("shapely")
        self._extent = extent
        self._share = share
        self._center = points.mean(axis=0) if len(points) else None
        is_corner = np.isin(as_complex(points), as_complex(corners))  # Such a point stays on the ring anyway.
        self._point_tree = shapely.STRtree(shapely.points(points[~is_corner]))

    def is_exceeded(self, samples: Array) -> Array:
        """Return a bool for each side that a `SideSampler` sampled. It is false if the side cannot be converted."""
        shapely = require("shapely")
        curves = as_complex(samples)
        chords = curves[-1] - curves[0]
        offsets = curves[1:-1] - curves[0]
        along_chord = np.clip(np.nan_to_num((offsets / chords).real), 0, 1)
        deviations = np.abs(offsets - along_chord * chords).max(axis=0)

        distances = 0 if self._center is None else np.abs(curves - as_complex(self._center)).min(axis=0)
        is_curved = np.isfinite(deviations) & (deviations > _PROJECTION_ROUNDING * np.abs(curves).max(axis=0))
        is_exceeded = is_curved & (deviations > self._share * np.maximum(self._extent, distances))

        slightly_curved = np.flatnonzero(is_curved & ~is_exceeded)
        if len(slightly_curved) and len(self._point_tree):
            lines = shapely.linestrings(samples[[0, -1]][:, slightly_curved].swapaxes(0, 1))
            near_a_point, _ = self._point_tree.query(lines, "dwithin", 2 * deviations[slightly_curved])
            is_exceeded[slightly_curved[near_a_point]] = True
        return is_exceeded


def densify_lines(corners: Array, line_of: Array, sample: SideSampler, tolerance: Tolerance) -> tuple[Array, Array]:
    """Halve the sides that deviate too far until none does, and return the new `corners` and `line_of`.

    A side that two rings share gets the same corners in both.
    """
    sides = side_starts(line_of)
    for _ in range(_MAX_HALVINGS):
        if not len(sides):
            break
        with np.errstate(all="ignore"):
            sides = sides[tolerance.is_exceeded(sample(corners[sides], corners[sides + 1]))]

        midpoints = (corners[sides] + corners[sides + 1]) / 2
        corners = np.insert(corners, sides + 1, midpoints, axis=0)
        line_of = np.insert(line_of, sides + 1, line_of[sides])

        first_halves = sides + np.arange(len(sides))
        sides = np.column_stack([first_halves, first_halves + 1]).ravel()
    return corners, line_of


def node_rings(corners: Array, ring_of: Array) -> tuple[Array, Array]:
    """Insert into each side the corners that lie on it, so that shapes which touch still do after a conversion."""
    shapely = require("shapely")
    starts = side_starts(ring_of)
    sides = shapely.linestrings(np.stack([corners[starts], corners[starts + 1]], axis=1))
    distinct = np.unique(corners, axis=0)

    # Pair each corner with the sides whose bounding boxes hold it, except for those that end at it.
    point, side = shapely.STRtree(sides).query(shapely.points(distinct))
    is_end = (distinct[point] == corners[starts[side]]).all(axis=1)
    is_end |= (distinct[point] == corners[starts[side] + 1]).all(axis=1)
    point = point[~is_end]
    side = side[~is_end]

    is_on_side = shapely.intersects_xy(sides[side], *distinct[point].T)
    added = distinct[point[is_on_side]]
    after = starts[side[is_on_side]]
    order = np.lexsort((np.hypot(*(added - corners[after]).T), after))

    corners = np.insert(corners, after[order] + 1, added[order], axis=0)
    ring_of = np.insert(ring_of, after + 1, ring_of[after])
    return corners, ring_of


def repair_polygons(polygons: Any) -> Any:
    """Make valid one polygon, or each of a list, whose sides came to cross in a conversion. Overlaps stay inside."""
    return require("shapely").make_valid(polygons, method="structure", keep_collapsed=False)
