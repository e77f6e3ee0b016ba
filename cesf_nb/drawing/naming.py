"""Telling the reader which colour is which: a legend, or names in place."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from cesf_nb.geometry.records import Array

_LONGEST = 40
_MOST_NAMES = 400
_SMALLEST = 5.0  # points
_MOST_WITH_LINES = 100
_ASIDE = np.outer([2.5, 3.5, 5], np.exp(-2j * np.pi * np.arange(16) / 16)).ravel()  # in font sizes
_PLAIN = {"parse_math": False, "usetex": False}


def text_of(label: Hashable) -> str:
    """A label on one short line, without characters that SVG cannot hold."""
    text = " ".join("".join(letter if letter.isprintable() else " " for letter in str(label)).split())
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def _natural(text: str) -> list[Any]:
    """A key that puts "9" before "10"."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"([0-9]+)", text))]


def add_legend(ax: Any, labels: Sequence[Hashable], inks: Array, outside: bool) -> Any:
    """A legend to the right of the axes, or else where it covers least of them."""
    texts = [text_of(label) for label in labels]
    order = sorted(range(len(texts)), key=lambda color: _natural(texts[color]))
    handles = [Line2D([], [], color=ink, marker="o", markersize=5, linewidth=1.5) for ink in inks[order]]
    place = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "frameon": False} if outside else {"loc": "best"}
    # The texts are set afterwards, as matplotlib would drop those that start with an underscore.
    legend = ax.legend(handles, ["?"] * len(labels), handlelength=1.6, ncols=len(labels) // 30 + 1, **place)
    for text, color in zip(legend.get_texts(), order):
        text.set(text=texts[color], **_PLAIN)
    return legend


def _shape_of(text: str) -> complex:
    """The width and height of a name, in font sizes, with a little room round it."""
    font = FontProperties(size=10, weight="bold")
    return complex(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 10 + 0.3, 1.1)


def _first_free(spots: Array, size: complex, boxes: Array) -> complex | None:
    """The first spot at which a box of this size meets none of `boxes`, which are rows (centre, size)."""
    apart, needed = spots[:, None] - boxes[:, 0], (boxes[:, 1] + size) / 2
    covers = (np.abs(apart.real) < needed.real) & (np.abs(apart.imag) < needed.imag)
    return next(iter(spots[~covers.any(axis=1)]), None)


def _write(ax: Any, text: str, spot: complex, font: float, ink: Array, target: complex | None) -> Any:
    """Dark text with a white halo, and a line to `target` if there is one: dotted, so as not to pass for a tree."""
    ink = ink * min(0.27 / (ink @ [0.3, 0.59, 0.11]), 0.8)
    halo = patheffects.withStroke(linewidth=0.22 * font, foreground="white", alpha=0.85)
    style = {"size": font, "weight": "bold", "color": ink, "path_effects": [halo], "zorder": 4, "clip_on": True}
    style |= {"ha": "center", "va": "center_baseline", **_PLAIN}
    if target is None:
        return ax.text(spot.real, spot.imag, text, **style)
    line = {"arrowstyle": "-", "color": ink, "linewidth": 0.6, "linestyle": ":", "shrinkA": 0, "shrinkB": 0}
    snug = {"boxstyle": "square,pad=0", "facecolor": "none", "edgecolor": "none"}
    return ax.annotate(text, (target.real, target.imag), (spot.real, spot.imag), arrowprops=line, bbox=snug, **style)


def add_names(
    ax: Any, labels: Sequence[Hashable], inks: Array, spots: list[Array], widths: Array, point: float
) -> dict[Hashable, Any]:
    """Write each label at the first of its `spots` where it covers no other, the widest colours first.

    `widths` is how much room each colour has, and `point` is a typographic point, both in data units. A name that does
    not fit shrinks, then stands aside with a line to its place, and failing that is left out.
    """
    largest = max(FontProperties().get_size() * (1.3 if len(labels) <= 20 else 0.9), _SMALLEST)
    names, boxes = {}, np.empty((0, 2), complex)
    for color in np.argsort(-widths, kind="stable")[:_MOST_NAMES]:
        text, home = text_of(labels[color]), spots[color][0]
        shape = _shape_of(text) * point
        fitting = np.clip(0.8 * widths[color] / shape.real, max(0.65 * largest, _SMALLEST), largest)
        small = max(0.8 * fitting, _SMALLEST)
        places = spots[color] + (0.9j * shape.imag * fitting if widths[color] == 0 else 0)  # above a lone dot
        choices = [(places, fitting, None), (places, small, None)]
        if len(labels) <= _MOST_WITH_LINES:
            choices.append((home + small * point * _ASIDE, small, home))
        for places, font, target in choices:
            if (spot := _first_free(places, font * shape, boxes)) is not None:
                names[labels[color]] = _write(ax, text, spot, font, inks[color], target)
                boxes = np.r_[boxes, [[spot, font * shape]]]
                break
    return names
