"""The options of pictures and pages, checked so that a bad one is named before any work is done."""

import math
from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any

from cesf_nb.checks import check_range, is_in_range
from cesf_nb.drawing.palette import parse_palette
from cesf_nb.extras import require

DEFAULT_DPI = 200
_MIN_DPI = 20
_MAX_DPI = 2400
_MIN_SIDE = 0.5  # inches
_MAX_PIXELS = 20_000  # along a side. Agg takes four bytes for each pixel.


@dataclass(frozen=True, kw_only=True)
class PlotOptions:
    """The options of `Forest.plot`. A value that no forest could be drawn with raises ValueError."""

    style: str = "trees"
    trees: bool | None = None
    """Whether to show the trees. By default only the map of a graph hides them."""
    clearance: float | None = None
    radius: float | None = None
    labels: str | None = "auto"
    palette: Any = None
    title: str | None = None
    subtitle: str | None = None
    font: str | None = None
    highlight: Any = None
    """One label or several, which become a tuple."""
    sizes: Any = None
    alpha: float | None = None
    size: tuple[float, float] | None = None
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
        if self.trees not in (True, False, None):
            raise ValueError(f"trees must be True or False, not {self.trees!r}")
        for name in ("title", "subtitle"):
            if not isinstance(getattr(self, name), str | None):
                raise ValueError(f"{name} must be a string, not {getattr(self, name)!r}")
        if self.font is not None and not (isinstance(self.font, str) and self.font.strip()):
            raise ValueError(f"font must be the name of a font family, such as 'serif', not {self.font!r}")
        if self.highlight is not None:
            object.__setattr__(self, "highlight", _check_highlight(self.highlight))
        if self.alpha is not None:
            object.__setattr__(self, "alpha", check_range("alpha", self.alpha, 0, 1))
        if self.dpi is not None:
            check_range("dpi", self.dpi, _MIN_DPI, _MAX_DPI)
        if self.size is not None:
            _check_size(self.size, self.dpi or DEFAULT_DPI)
        parse_palette(self.palette)


def _check_highlight(highlight: Any) -> tuple[Hashable, ...]:
    is_several = isinstance(highlight, Iterable) and not isinstance(highlight, str | bytes)
    labels = tuple(highlight) if is_several else (highlight,)
    if not all(isinstance(label, Hashable) for label in labels):
        raise ValueError(f"highlight must be a label or a list of labels, not {highlight!r}")
    return labels


def _check_size(size: Any, dpi: float) -> None:
    is_sequence = hasattr(size, "__iter__") and not isinstance(size, bytes | Mapping | Set)
    sides = list(size) if is_sequence else []
    if len(sides) != 2 or not all(is_in_range(side, _MIN_SIDE, math.inf) for side in sides):
        raise ValueError(f"size must be a width and a height in inches, each at least {_MIN_SIDE}, not {size!r}")
    if max(sides) * dpi > _MAX_PIXELS:
        raise ValueError(f"size is in inches: {size!r} at {dpi} dpi is more than {_MAX_PIXELS:,} pixels a side")
