"""An ink for each colour of a forest: the caller's, or one that looks different from its neighbours."""

import difflib
import warnings
from collections.abc import Hashable, Sequence, Set
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap, to_rgb

from cesf_nb.drawing.neighbours import nearness, touching
from cesf_nb.geometry.records import Array, Labelled

# Blue, vermilion, green, amber, purple, sky, pink, brown, olive, slate, crimson, teal, indigo, lime.
_HEX = "2369b0 dc5429 1d9a6c e5a50a 8452b5 45b0dd e06ca8 8a5a34 8a9420 56616e a81e45 0c7480 3a3590 6cc04a"
# For more colours than that: hues round the wheel, none of them dull, as only neighbours must differ.
_WHEEL_HEX = "d32f3c f5741e e6b000 80b418 1f9a48 00a69c 2aa8e6 2460cc 7448d6 bc3cc4 f0589c"
INKS, _WHEEL = (np.frombuffer(bytes.fromhex(codes), np.uint8).reshape(-1, 3) / 255 for codes in (_HEX, _WHEEL_HEX))
WHITE = np.ones(3)
_SLATE = 9
_ORCHID = np.array([0.72, 0.25, 0.76])  # stands in for slate where grey means an ignored row
_ALIKE, _TOO_ALIKE = 0.09, 0.05  # in Oklab
_MOST_LISTED = 32  # a colormap of more inks is a gradient


def tints(inks: Array, strength: float, paper: Array = WHITE) -> Array:
    """Inks thinned with the colour of the paper."""
    return strength * inks + (1 - strength) * paper


def _brightness(rgb: Array) -> Array:
    return rgb @ np.array([0.3, 0.59, 0.11])


def is_dark(paper: Array) -> bool:
    return bool(_brightness(paper) < 0.45)


def for_text(inks: Array, paper: Array = WHITE) -> Array:
    """Shades of the inks that can be read on the paper."""
    if is_dark(paper):
        return 1 - for_text(1 - inks) * 0.6
    return inks * np.minimum(0.21 / np.maximum(_brightness(inks), 0.01), 0.7)[:, None]


def _rgb(ink: Any) -> tuple[float, float, float]:
    try:
        return to_rgb(ink)
    except (ValueError, TypeError):
        raise ValueError(f"palette holds {ink!r}, which is not a colour that matplotlib knows") from None


def _colormap(name: str) -> Colormap:
    if name not in colormaps:
        like = "".join(f" (such as {near!r})" for near in difflib.get_close_matches(name, list(colormaps), 1))
        raise ValueError(f"palette {name!r} is not the name of a matplotlib colormap{like}; put colours in a list")
    return colormaps[name]


def parsed(palette: Any) -> dict[Hashable, Any] | Colormap | Array:
    """The option `palette` as inks by label, as a gradient, or as RGB rows."""
    if palette is None:
        return {}
    if isinstance(palette, str):
        palette = _colormap(palette)
    if isinstance(palette, Colormap):
        is_list = isinstance(palette, ListedColormap) and palette.N <= _MOST_LISTED
        return palette(np.arange(palette.N))[:, :3] if is_list else palette
    if hasattr(palette, "items"):
        return {label: _rgb(ink) for label, ink in palette.items()}
    if isinstance(palette, Set) or not hasattr(palette, "__len__") or not len(palette):
        raise ValueError(f"palette must be a dict, a list of colours or the name of a colormap, not {palette!r}")
    return np.array([_rgb(ink) for ink in palette])


def _oklab(rgb: Array) -> Array:
    """Ottosson's coordinates, in which distance is about the difference that the eye sees."""
    cones = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]])
    axes = np.array([[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]])
    return np.cbrt(rgb**2.2 @ cones.T) @ axes.T


def _unlikeness(these: Array, those: Array) -> Array:
    return np.linalg.norm(_oklab(tints(these, 0.6))[:, None] - _oklab(tints(those, 0.6)), axis=2)


def _named(palette: dict[Hashable, Any], labels: Sequence[Hashable]) -> Array:
    """The ink that a dict gives each colour, or NaN. A key may also be a label's text, as from a command line."""
    by_text = {str(label): ink for label, ink in palette.items()}
    inks = np.array([palette.get(label, by_text.get(str(label), [np.nan] * 3)) for label in labels]).reshape(-1, 3)
    if palette and labels and np.isnan(inks).all():
        warnings.warn(f"palette names none of the labels, which are like {labels[0]!r}", stacklevel=2)
    return inks


def _share(stock: Array, inks: Array, forest: Labelled, borders: Array | None) -> None:
    """Fill the NaN rows of `inks` from a stock that is too small, each as unlike its neighbours as can be.

    A map keeps the inks of its trees, but for regions that would share one of the `borders` with a like ink.
    """
    free = np.isnan(inks[:, 0])
    given, numbers = np.unique(inks[~free], axis=0, return_inverse=True)
    chosen = np.full(len(inks), -1)
    uses = np.zeros(len(stock))
    chosen[~free] = len(stock) + numbers.ravel()
    unlikeness = _unlikeness(np.r_[stock, given], stock)
    likeness = 1 / (unlikeness + 0.03) ** 4 * np.where(unlikeness < _ALIKE, 10, 1)
    likeness = np.r_[likeness, np.zeros((1, len(stock)))]  # the last row is for "not yet chosen"

    near = nearness(forest.only_joined().nodes, len(inks))
    for color in 3 * sorted(np.flatnonzero(free).tolist(), key=lambda color: -near[color][1].sum()):
        others, weights = near[color]
        chosen[color] = np.argmin((weights @ likeness[chosen[others]] + likeness[:-1].min()) * (1 + uses) ** 2)
        uses[chosen[color]] += 1
    for color, others in 2 * list(enumerate(touching(borders, len(inks)) if borders is not None else ())):
        contrasts = unlikeness[chosen[others]].min(axis=0, initial=1)
        if free[color] and contrasts[chosen[color]] < _TOO_ALIKE:
            chosen[color] = contrasts.argmax()
    inks[free] = stock[chosen[free]]


def _own_stock(forest: Labelled, given: Array) -> Array:
    """The inks for colours that were given none. Those that look like one that is `given` come last."""
    if len(forest.labels) - len(given) > len(INKS):
        return _WHEEL
    stock = INKS.copy()
    if (forest.nodes["color"][: forest.n_terminals] < 0).any():
        stock[_SLATE] = _ORCHID
    return stock[np.argsort((_unlikeness(stock, given) < _ALIKE).any(axis=1), kind="stable")]


def inks_for(forest: Labelled, palette: Any = None, borders: Array | None = None) -> Array:
    """An RGB row for each colour. A list or a gradient is dealt out in the order of the legend.

    `borders` are the rows (a, b) of colours whose regions touch.
    """
    palette = parsed(palette)
    count = len(forest.labels)
    order = list(forest.order)
    inks = np.full((count, 3), np.nan)
    if isinstance(palette, Colormap):
        stock = palette((np.arange(count) + 0.5) / max(count, 1))[:, :3]
    elif isinstance(palette, dict):
        inks = _named(palette, forest.labels)
        order = np.flatnonzero(np.isnan(inks[:, 0])).tolist()
        stock = _own_stock(forest, np.delete(inks, order, axis=0))
    else:
        stock = palette
    if len(order) <= len(stock):
        inks[order] = stock[: len(order)]
    else:
        _share(stock, inks, forest, borders)
    return inks
