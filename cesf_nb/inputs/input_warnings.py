"""Input that can be solved, but whose forest is surely not what was meant."""

import numbers
from collections.abc import Hashable
from typing import Any

import numpy as np

from cesf_nb.files.numbers import is_fraction, is_number
from cesf_nb.files.projections import crs_from
from cesf_nb.geometry.records import Array

_FEWEST = 8  # rows or labels, below which nothing is sure
_MOST_LEVELS = 100  # doses and the like are fractions too, but there are few of them
_SLIVER = 50  # the ratio of the two ranges
_NEAR_180 = 30  # degrees between the two sides, up to which bare numbers are taken for longitudes


def _continuous(labels: tuple[Hashable, ...], count: int) -> str:
    if len(labels) < _FEWEST or len(labels) <= min(count / 2, _MOST_LEVELS):
        return ""
    sample = [label for label in labels[:: len(labels) // 200 + 1] if label is not None]
    if not all(isinstance(label, numbers.Number | str) and is_number(label) for label in sample):
        return ""
    if sum(map(is_fraction, sample)) < len(sample) / 3:
        return ""
    return (
        f"the labels look like continuous numbers: {count:,} points have {len(labels):,} different ones, and each is a "
        "color of its own. Bin them first, as pandas.qcut or numpy.digitize does, or choose another column"
    )


def _spans_180(rows: Array, is_geographic: bool) -> bool:
    """Whether the points, as longitudes, lie closer together across the antimeridian than across the map."""
    longitudes = np.sort(rows["x"])
    if len(rows) < 2 or np.abs(longitudes).max() > 180 or np.abs(rows["y"]).max() > 90:
        return False
    return np.diff(longitudes).max() > 180 and (is_geographic or 360 - np.ptp(longitudes) <= _NEAR_180)


def _sliver(rows: Array) -> str:
    """Points on a line are meant so, and one far point does not put the axes in different units."""
    if len(rows) < _FEWEST:
        return ""
    low, first, last, high = np.quantile([rows["x"] / 2, rows["y"] / 2], [0, 0.1, 0.9, 1], axis=1)
    ranges = (high - low).tolist()
    middles = (last - first).tolist()
    narrow, wide = np.argsort(ranges)
    is_line = ranges[narrow] <= max(1e-12 * abs(low[narrow]), 1e-11 * ranges[wide])
    if is_line or ranges[wide] <= _SLIVER * ranges[narrow] or middles[wide] <= _SLIVER / 5 * middles[narrow]:
        return ""
    return (
        f"x has a range of {2 * ranges[0]:.3g} and y of {2 * ranges[1]:.3g}, so the map is a sliver. If the axes have "
        "different units, scale them first, as in points / points.std(axis=0)"
    )


def doubts_of(rows: Array, labels: tuple[Hashable, ...], crs: Any) -> dict[str, str]:
    """A warning for each kind of mistake, with its remedy. The coordinates get only the one that explains the most."""
    is_geographic = crs is not None and crs_from(crs).is_geographic
    found = {"labels": _continuous(labels, int((rows["color"] >= 0).sum()))}
    if (is_geographic or crs is None) and _spans_180(rows, is_geographic):
        found["antimeridian"] = (
            f"x holds {'geographic' if is_geographic else 'what look like'} longitudes on both sides of 180 degrees, "
            "the antimeridian, so the trees go the long way round the world. Take longitude % 360, or project the "
            "points first, as in frame.to_crs(3832) for the Pacific"
        )
    elif is_geographic:
        found["degrees"] = (
            f"the CRS {crs_from(crs).name!r} is geographic, so lengths are in degrees, and one of longitude counts as "
            "much as one of latitude. Project the points first, as in frame.to_crs(frame.estimate_utm_crs())"
        )
    else:
        found["sliver"] = _sliver(rows)
    return {kind: message for kind, message in found.items() if message}
