"""Checking the options of pictures and pages, so that a bad one is named before any work is done."""

import math
from collections.abc import Mapping, Set
from numbers import Real
from typing import Any

from cesf_nb.drawing.palette import parsed
from cesf_nb.extras import require

DPI = 200
_MOST_PIXELS = 20_000  # along a side: Agg takes four bytes for each pixel


def _is_within(value: Any, least: float, most: float) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and least <= float(value) <= most


def _check_canvas(size: Any, dpi: Any) -> None:
    if dpi is not None and not _is_within(dpi, 20, 2400):
        raise ValueError(f"dpi must be a number from 20 to 2400, not {dpi!r}")
    if size is None:
        return
    sides = list(size) if hasattr(size, "__iter__") and not isinstance(size, bytes | Mapping | Set) else []
    if len(sides) != 2 or not all(_is_within(side, 0.5, math.inf) for side in sides):
        raise ValueError(f"size must be a width and a height in inches, each at least 0.5, not {size!r}")
    if max(sides) * (dpi or DPI) > _MOST_PIXELS:
        raise ValueError(f"size is in inches: {size!r} at {dpi or DPI} dpi is more than {_MOST_PIXELS:,} pixels a side")


def check(
    style: Any = "trees",
    radius: Any = None,
    labels: Any = "auto",
    palette: Any = None,
    title: Any = None,
    alpha: Any = None,
    size: Any = None,
    dpi: Any = None,
) -> None:
    """Raise ValueError for a value that no forest could be drawn with."""
    if not isinstance(style, str) or style not in ("trees", "map"):
        raise ValueError(f"style must be 'trees' or 'map', not {style!r}")
    if not isinstance(labels, str | None) or labels not in ("auto", "legend", "inline", None):
        raise ValueError(f"labels must be 'auto', 'legend', 'inline' or None, not {labels!r}")
    if style == "map":
        require("shapely")
    elif radius is not None:
        raise ValueError("a radius applies only to the style 'map'")
    if not isinstance(title, str | None):
        raise ValueError(f"title must be a string, not {title!r}")
    if alpha is not None and not _is_within(alpha, 0, 1):
        raise ValueError(f"alpha must be a number from 0 to 1, not {alpha!r}")
    _check_canvas(size, dpi)
    parsed(palette)
