"""A legend that holds every label whole, in as many columns and as small a font as its room asks for."""

import math
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from cesf_nb.drawing.figure_layout import available_size, background_of, figure_of, run_layout
from cesf_nb.drawing.scene import Scene
from cesf_nb.drawing.text_layout import POINTS_PER_INCH, FontMetrics, clean_text
from cesf_nb.drawing.theme import make_theme

_MAX_LEGEND_SHARE = 0.45  # of the width of a figure whose size is given
_MAX_LEGEND_WIDTH = 1000  # in points, in a figure that may grow
_LEGEND_GAP = 0.1  # in inches
_MIN_LEGEND_SIZE = 3.0  # in points
_LEGEND_SHRINKING = 0.88
_MAX_COLUMN_SHARE = 0.9  # of the legend's room

# In font sizes
_WRAPPING_WIDTH = 20
_MIN_TEXT_WIDTH = 6
_HANDLE_WIDTH = 3.6  # what a column takes beside its texts
_ENTRY_GAP = 0.7
_FRAME_HEIGHT = 2
_FRAME_WIDTH = 1
_SPACING: dict[str, Any] = {"handlelength": 1.6, "handletextpad": 0.7, "columnspacing": 1.2, "labelspacing": 0.5}

_MAX_NODES_FOR_BEST = 10_000  # With more, matplotlib's search for the best place is slow.


def add_legend_beside(ax: Axes, scene: Scene, families: list[str], may_grow: bool) -> Legend:
    """Add a legend to the right of the axes. The figure grows by its width if it may, and else the axes shrink."""
    room = available_size(ax)
    width = _MAX_LEGEND_WIDTH if may_grow else _MAX_LEGEND_SHARE * room.real
    ax.apply_aspect()
    legend = _add_legend(
        ax, scene, families, complex(width, room.imag), loc="center left", bbox_to_anchor=(1, 0.5), frameon=False
    )
    if may_grow:
        figure = figure_of(ax)
        legend_inches = legend.get_window_extent().width / figure.dpi
        figure.set_figwidth(round(figure.get_figwidth() + legend_inches + _LEGEND_GAP, 1))
    run_layout(ax)
    return legend


def add_legend_inside(ax: Axes, scene: Scene, families: list[str]) -> Legend:
    """Add a legend where it covers least of the axes."""
    ax.apply_aspect()
    room = complex(ax.bbox.width, ax.bbox.height) * POINTS_PER_INCH / ax.figure.dpi
    location = "best" if len(scene.forest.nodes) <= _MAX_NODES_FOR_BEST else _emptiest_corner(ax, scene)
    return _add_legend(ax, scene, families, room, loc=location)


def _add_legend(ax: Axes, scene: Scene, families: list[str], room: complex, **placement: Any) -> Legend:
    order = list(scene.forest.order)
    metrics = FontMetrics(families, ax.figure.dpi)
    labels = [clean_text(scene.forest.shown_labels[color]) for color in order]
    texts, size, n_columns = _fit_legend(labels, metrics, room)

    handles = [Line2D([], [], color=rgb, marker="o", markersize=size / 2, lw=0.15 * size) for rgb in scene.rgb[order]]
    if not scene.shows_trees:
        for handle, rgb in zip(handles, make_theme(scene, background_of(ax), None).regions[order]):
            handle.set(color=rgb, marker="s", markersize=size, linestyle="none")

    # The texts are set afterwards, as matplotlib would drop those that start with an underscore.
    legend = ax.legend(handles, ["?"] * len(texts), fontsize=size, ncols=n_columns, **_SPACING, **placement)
    for artist, text in zip(legend.get_texts(), texts):
        artist.set(text=text, **metrics.style(size))
    return legend


def _fit_legend(labels: list[str], metrics: FontMetrics, room: complex) -> tuple[list[str], float, int]:
    """Return the wrapped texts, the font size and the number of columns that fit a room in points."""
    size = FontProperties(size=rcParams["legend.fontsize"]).get_size()
    while True:
        max_text_width = max(_MAX_COLUMN_SHARE * room.real / size - _HANDLE_WIDTH, _MIN_TEXT_WIDTH)
        texts = [metrics.wrap(label, _WRAPPING_WIDTH, max_text_width) for label in labels]
        extents = np.array([metrics.extent(text, size) for text in texts]) + size * complex(_HANDLE_WIDTH, _ENTRY_GAP)

        max_columns = min(len(texts), math.ceil(room.real / (_HANDLE_WIDTH * size)))
        for n_columns in range(1, max_columns + 1):
            columns = np.array_split(extents, n_columns)
            height = max(column.imag.sum() for column in columns) + _FRAME_HEIGHT * size
            if height <= room.imag:
                break

        width = sum(column.real.max() for column in columns) + _FRAME_WIDTH * size
        if (height <= room.imag and width <= room.real) or size <= _MIN_LEGEND_SIZE:
            return texts, size, n_columns
        size = max(_LEGEND_SHRINKING * size, _MIN_LEGEND_SIZE)


def _emptiest_corner(ax: Axes, scene: Scene) -> str:
    """The corner of the axes with the fewest dots, by matplotlib's name for it."""
    x, y = (ax.transData + ax.transAxes.inverted()).transform(scene.row_xy).T
    heights = {"upper": y > 0.65, "lower": y < 0.35}
    sides = {"right": x > 0.7, "left": x < 0.3}
    n_dots = {f"{height} {side}": (heights[height] & sides[side]).sum() for height in heights for side in sides}
    return min(n_dots, key=n_dots.__getitem__)
