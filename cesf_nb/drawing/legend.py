"""A legend that holds every label whole, in as many columns and as small a font as its room asks for."""

import math
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D

from cesf_nb.drawing.lettering import Face, text_of
from cesf_nb.drawing.scene import Scene, paints_of
from cesf_nb.drawing.sheet import paper_of

_WIDEST = 20  # font sizes
_HANDLE = 3.6  # font sizes that a column takes beside its texts
_SMALLEST = 3.0  # points
_MOST_FOR_BEST = 10_000  # nodes: matplotlib's search for the best place is slow beyond


def _fitted(labels: list[str], face: Face, room: complex) -> tuple[list[str], float, int]:
    """The wrapped texts, the font size and the number of columns that fit a room in points."""
    size = FontProperties(size=rcParams["legend.fontsize"]).get_size()
    while True:
        texts = [face.wrapped(label, _WIDEST, max(0.9 * room.real / size - _HANDLE, 6)) for label in labels]
        extents = np.array([face.extent(text, size) for text in texts]) + size * (_HANDLE + 0.7j)
        for count in range(1, min(len(texts), math.ceil(room.real / (_HANDLE * size))) + 1):
            columns = np.array_split(extents, count)
            if max(column.imag.sum() for column in columns) + 2 * size <= room.imag:
                break
        fits = max(column.imag.sum() for column in columns) + 2 * size <= room.imag
        if (fits and sum(column.real.max() for column in columns) + size <= room.real) or size <= _SMALLEST:
            return texts, size, count
        size = max(0.88 * size, _SMALLEST)


def _emptiest_corner(ax: Any, scene: Scene) -> str:
    x, y = (ax.transData + ax.transAxes.inverted()).transform(np.c_[scene.rows["x"], scene.rows["y"]]).T
    heights = {"upper": y > 0.65, "lower": y < 0.35}
    sides = {"right": x > 0.7, "left": x < 0.3}
    dots = {f"{height} {side}": (heights[height] & sides[side]).sum() for height in heights for side in sides}
    return min(dots, key=dots.__getitem__)


def add_legend(ax: Any, scene: Scene, families: list[str], beside: complex | None) -> Any:
    """A legend in a room `beside` the axes, given in points, or else where it covers least of them."""
    ax.apply_aspect()
    order = list(scene.forest.order)
    face = Face(families, ax.figure.dpi)
    room = beside or complex(ax.bbox.width, ax.bbox.height) * 72 / ax.figure.dpi
    texts, size, columns = _fitted([text_of(scene.forest.shown_labels[color]) for color in order], face, room)
    handles = [Line2D([], [], color=ink, marker="o", markersize=size / 2, lw=0.15 * size) for ink in scene.inks[order]]
    if not scene.shows_trees:
        for handle, land in zip(handles, paints_of(scene, paper_of(ax), None).regions[order]):
            handle.set(color=land, marker="s", markersize=size, linestyle="none")
    if beside:
        place = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "frameon": False}
    else:
        place = {"loc": "best" if len(scene.forest.nodes) <= _MOST_FOR_BEST else _emptiest_corner(ax, scene)}
    spacing = {"handlelength": 1.6, "handletextpad": 0.7, "columnspacing": 1.2, "labelspacing": 0.5}
    # The texts are set afterwards, as matplotlib would drop those that start with an underscore.
    legend = ax.legend(handles, ["?"] * len(texts), fontsize=size, ncols=columns, **spacing, **place)
    for artist, text in zip(legend.get_texts(), texts):
        artist.set(text=text, **face.style(size))
    return legend
