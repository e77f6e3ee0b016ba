"""The `Options` of pictures and pages, checked so that a bad one is named before any work is done."""

import math
from collections.abc import Mapping, Set
from dataclasses import dataclass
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


@dataclass(frozen=True, kw_only=True)
class Options:
    """Those of `Forest.plot`. A value that no forest could be drawn with raises ValueError."""

    style: str = "trees"
    clearance: float | None = None
    radius: float | None = None
    labels: str | None = "auto"
    palette: Any = None
    title: str | None = None
    alpha: float | None = None
    size: Any = None
    dpi: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.style, str) or self.style not in ("trees", "map"):
            raise ValueError(f"style must be 'trees' or 'map', not {self.style!r}")
        if not isinstance(self.labels, str | None) or self.labels not in ("auto", "legend", "inline", None):
            raise ValueError(f"labels must be 'auto', 'legend', 'inline' or None, not {self.labels!r}")
        if self.style == "map":
            require("shapely")
        elif self.radius is not None:
            raise ValueError("a radius applies only to the style 'map'")
        if not isinstance(self.title, str | None):
            raise ValueError(f"title must be a string, not {self.title!r}")
        if self.alpha is not None:
            if not _is_within(self.alpha, 0, 1):
                raise ValueError(f"alpha must be a number from 0 to 1, not {self.alpha!r}")
            object.__setattr__(self, "alpha", float(self.alpha))
        _check_canvas(self.size, self.dpi)
        parsed(self.palette)
