"""Warnings about input that can be solved, but whose forest is surely not what was meant."""

import numbers
from collections.abc import Hashable

import numpy as np

from cesf_nb.crs.projections import parse_crs
from cesf_nb.files.tables.number_cells import is_fraction, is_number
from cesf_nb.geometry.records import Array

_MIN_EVIDENCE = 8  # With fewer rows or labels than this, nothing is sure.
_MAX_DISCRETE_LEVELS = 100  # Doses and the like are fractions too, but there are few of them.
_SAMPLED_LABELS = 200
_MAX_ANTIMERIDIAN_GAP = 30  # Bare numbers whose two sides are this many degrees apart are taken for longitudes.

# The points are a sliver if the ranges of x and y differ by the first factor, and their middle 80% by the second.
_SLIVER_RATIO = 50
_SLIVER_MIDDLE_RATIO = 10
# They are a line if the narrow range is within these shares of its coordinates, or of the wide range.
_LINE_SHARE_OF_COORDINATES = 1e-12
_LINE_SHARE_OF_RANGE = 1e-11


def find_input_warnings(rows: Array, labels: tuple[Hashable, ...], crs: str | None) -> dict[str, str]:
    """Return a warning with its remedy for each kind of mistake. The coordinates get only the likeliest one."""
    found = {}
    labelled_count = int((rows["color"] >= 0).sum())
    if _look_continuous(labels, labelled_count):
        found["labels"] = (
            f"the labels look like continuous numbers: {labelled_count:,} points have {len(labels):,} different ones, "
            "and each is a color of its own. Bin them first, as pandas.qcut or numpy.digitize does, or choose another "
            "column"
        )

    is_geographic = crs is not None and parse_crs(crs).is_geographic
    if (is_geographic or crs is None) and _spans_antimeridian(rows, is_geographic):
        found["antimeridian"] = (
            f"x holds {'geographic' if is_geographic else 'what look like'} longitudes on both sides of 180 degrees, "
            "the antimeridian, so the trees go the long way round the world. Take longitude % 360, or project the "
            "points first, as in frame.to_crs(3832) for the Pacific"
        )
    elif crs is not None and is_geographic:
        found["degrees"] = (
            f"the CRS {parse_crs(crs).name!r} is geographic, so lengths are in degrees, and one of longitude counts as "
            "much as one of latitude. Project the points first, as in frame.to_crs(frame.estimate_utm_crs())"
        )
    elif ranges := _sliver_ranges(rows):
        x_range, y_range = ranges
        found["sliver"] = (
            f"x has a range of {x_range:.3g} and y of {y_range:.3g}, so the map is a sliver. If the axes have "
            "different units, scale them first, as in points / points.std(axis=0)"
        )
    return found


def _look_continuous(labels: tuple[Hashable, ...], row_count: int) -> bool:
    """Whether there are many labels, all of them numbers, and at least a third of them fractions."""
    if len(labels) < _MIN_EVIDENCE or len(labels) <= min(row_count / 2, _MAX_DISCRETE_LEVELS):
        return False

    step = len(labels) // _SAMPLED_LABELS + 1
    sample = [label for label in labels[::step] if label is not None]
    are_numbers = all(isinstance(label, numbers.Number | str) and is_number(label) for label in sample)
    return are_numbers and sum(map(is_fraction, sample)) >= len(sample) / 3


def _spans_antimeridian(rows: Array, is_geographic: bool) -> bool:
    """Whether the points, as longitudes, lie closer together across the antimeridian than across the map."""
    longitudes = np.sort(rows["x"])
    if len(rows) < 2 or np.abs(longitudes).max() > 180 or np.abs(rows["y"]).max() > 90:
        return False
    widest_gap = np.diff(longitudes).max()
    gap_at_antimeridian = 360 - np.ptp(longitudes)
    return widest_gap > 180 and (is_geographic or gap_at_antimeridian <= _MAX_ANTIMERIDIAN_GAP)


def _sliver_ranges(rows: Array) -> tuple[float, float] | None:
    """Return the ranges of x and y if one is far wider than the other, and else None.

    Points on a line are meant so, and one far point does not put the axes in different units.
    """
    if len(rows) < _MIN_EVIDENCE:
        return None

    # The coordinates are halved, so that their differences cannot overflow.
    lowest, low, high, highest = np.quantile([rows["x"] / 2, rows["y"] / 2], [0, 0.1, 0.9, 1], axis=1)
    ranges = (highest - lowest).tolist()
    middles = (high - low).tolist()
    narrow, wide = np.argsort(ranges)

    line_width = max(_LINE_SHARE_OF_COORDINATES * abs(lowest[narrow]), _LINE_SHARE_OF_RANGE * ranges[wide])
    is_sliver = (
        ranges[narrow] > line_width
        and ranges[wide] > _SLIVER_RATIO * ranges[narrow]
        and middles[wide] > _SLIVER_MIDDLE_RATIO * middles[narrow]
    )
    return (2 * ranges[0], 2 * ranges[1]) if is_sliver else None
