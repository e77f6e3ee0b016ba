"""The figure round a picture: its size, its axes, the view, the title and the background."""

import math
from typing import Any, cast

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cesf_nb.drawing.palette import WHITE, tint
from cesf_nb.drawing.scene import Scene
from cesf_nb.drawing.text_layout import POINTS_PER_INCH, FontMetrics, clean_text
from cesf_nb.geometry.records import Array

# Sides of a figure, in inches
_USUAL_SIDE = 8.0
_MAX_SIDE_FOR_LABELS = 12.0
_MAX_SIDE_FOR_CAPTIONS = 24.0
_MIN_DEFAULT_SIDE = 1.5
_PADDING = 0.08

_USUAL_LETTERS = 700  # A figure of the usual size has room for so many letters of labels,
_GROWTH_EXPONENT = 0.35  # and its sides grow with this power of their number.
_MIN_ASPECT = 0.1  # of the shorter side of a figure or a view to the longer
_MIN_COMPENSATED_ASPECT = 0.45  # A flat figure is made longer to keep its area, down to this aspect.
_READABLE_SIZE = 6.0  # in points, for the small captions of a graph
_SMALL_CAPTION_QUANTILE = 0.02
_MARGIN_ALLOWANCE = 1.06  # A figure is about this many times as wide as the data in it.
_AXES_MARGIN = 0.02
_MIN_VIEW_OF_ONE_POINT = 1e-3  # in data units

# The title of a figure that we own. Sizes are in points.
_TITLE_SCALE = 1.8  # to matplotlib's font size
_NARROW_AXES = 450  # The title shrinks with axes that are narrower than this,
_WIDE_AXES = 900  # and grows with those that are wider than this.
_MIN_FIRST_TITLE_SIZE = 6

# Any title
_MAX_TITLE_WIDTH = 0.92  # as a share of the axes
_MAX_TITLE_HEIGHT = 0.25
_TITLE_SHRINKING = 0.85
_MIN_TITLE_SIZE = 4
_SUBTITLE_SCALE = 0.65  # to the size of the title
_SUBTITLE_GAP = 0.45  # in sizes of the title
_SUBTITLE_ALPHA = 0.7


def default_figure_size(scene: Scene, labels: str | None, scale: float = 1.0) -> Array:
    """A width and height in inches of about the shape of the scene. They grow with the text that it has to hold."""
    half_sides = np.ptp(scene.view / 2, axis=0)  # Halving first cannot overflow.
    shape = np.ones(2)
    if half_sides.max():
        shape = _MIN_ASPECT + (1 - _MIN_ASPECT) * half_sides / half_sides.max()

    letters = 0
    if labels in ("auto", "inline"):
        letters = sum(len(clean_text(label)) for label in scene.all_labels)
    inches = _USUAL_SIDE * (letters / _USUAL_LETTERS) ** _GROWTH_EXPONENT
    inches = min(max(inches, _USUAL_SIDE), _MAX_SIDE_FOR_LABELS)
    inches /= math.sqrt(max(shape.min(), _MIN_COMPENSATED_ASPECT))

    font_sizes = scene.captions.font_sizes[scene.captions.font_sizes > 0]
    if len(font_sizes):
        small_size = np.quantile(font_sizes, _SMALL_CAPTION_QUANTILE, method="lower")
        readable = _MARGIN_ALLOWANCE * 2 * half_sides.max() / small_size * _READABLE_SIZE / POINTS_PER_INCH
        inches = max(inches, min(readable, _MAX_SIDE_FOR_CAPTIONS))
    return np.round(scale * shape * inches, 1).clip(_MIN_DEFAULT_SIDE)


def add_bare_axes(figure: Figure) -> Axes:
    """Add axes that fill the figure, and have no frame or ticks."""
    figure.set_layout_engine("constrained", w_pad=_PADDING, h_pad=_PADDING)
    ax = figure.add_subplot()
    ax.set_axis_off()
    ax.margins(_AXES_MARGIN)
    return ax


def offscreen_axes(dpi: float) -> Axes:
    """Bare axes in a new figure that needs neither pyplot nor a display."""
    return add_bare_axes(FigureCanvasAgg(Figure(dpi=dpi)).figure)


def figure_of(ax: Axes) -> Figure:
    """The figure of axes that we made, which are never in a subfigure."""
    return cast(Figure, ax.figure)


def background_of(ax: Axes) -> Array:
    """The RGB that shows behind what is drawn on the axes."""
    patches: list[Patch] = [ax.figure.patch]
    if ax.axison and ax.get_frame_on():
        patches.append(ax.patch)

    background = WHITE
    for patch in patches:
        if patch.get_visible():
            *rgb, opacity = to_rgba(patch.get_facecolor())
            background = tint(np.array(rgb), opacity, background)
    return background


def available_size(ax: Axes) -> complex:
    """The width and height that the axes may take, in points."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return complex(box.width, box.height) * POINTS_PER_INCH / ax.figure.dpi


def points_per_unit(ax: Axes) -> float:
    """The length of a data unit in typographic points."""
    return float(ax.bbox.width / abs(ax.viewLim.width) * POINTS_PER_INCH / ax.figure.dpi)


def add_titles(ax: Axes, title: str | None, subtitle: str | None, families: list[str], owns_figure: bool) -> None:
    """Set a title above the axes, and a subtitle between the two."""
    metrics = FontMetrics(families, ax.figure.dpi)
    room = available_size(ax)
    if owns_figure:
        scale = max(min(room.real / _NARROW_AXES, 1), room.real / _WIDE_AXES)
        size = max(_TITLE_SCALE * rcParams["font.size"] * scale, _MIN_FIRST_TITLE_SIZE)
    else:
        size = ax.title.get_fontsize()

    pad = rcParams["axes.titlepad"]
    if subtitle:
        lines, small_size = _fit_title(subtitle, _SUBTITLE_SCALE * size, metrics, room)
        placement: Any = {"xycoords": "axes fraction", "textcoords": "offset points", "ha": "center", "va": "bottom"}
        ax.annotate(lines, (0.5, 1), (0, pad), alpha=_SUBTITLE_ALPHA, **placement, **metrics.style(small_size))
        pad += metrics.extent(lines, small_size).imag + _SUBTITLE_GAP * size
    if title:
        lines, size = _fit_title(title, size, metrics, room)
        ax.set_title(lines, pad=pad, **metrics.style(size))


def _fit_title(title: str, size: float, metrics: FontMetrics, room: complex) -> tuple[str, float]:
    """Return a title's lines and font size, wrapped and shrunk to fit above axes of some size."""
    text = clean_text(title)
    while True:
        lines = metrics.wrap(text, math.inf, _MAX_TITLE_WIDTH * room.real / size)
        if metrics.extent(lines, size).imag <= _MAX_TITLE_HEIGHT * room.imag or size < _MIN_TITLE_SIZE:
            return lines, size
        size *= _TITLE_SHRINKING


def run_layout(ax: Axes) -> None:
    """Make room for the title and the legend. The aspect is left free meanwhile, or the legend may stick out."""
    figure = figure_of(ax)
    engine = figure.get_layout_engine()
    assert engine is not None
    aspect = ax.get_aspect()
    ax.set_aspect("auto")
    ax.apply_aspect()
    engine.execute(figure)
    ax.set_aspect(aspect)


def set_view(ax: Axes, scene: Scene, fill: bool) -> float:
    """Bring a scene into view at equal aspect, and return the length of a typographic point in data units.

    With `fill`, the view widens to take all the room of the axes.
    """
    low, high = scene.view
    sides = high - low
    room = available_size(ax)
    room_sides = np.array([room.real, room.imag])

    longest = sides.max() or max(np.abs(high).max() * _MIN_ASPECT, _MIN_VIEW_OF_ONE_POINT)
    min_sides = _MIN_ASPECT * longest
    if fill:
        min_sides = room_sides * (np.maximum(sides, min_sides) / room_sides).max()
    padding = np.maximum(min_sides - sides, 0) / 2

    ax.update_datalim([low - padding, high + padding])
    ax.set_aspect("equal")
    ax.autoscale_view()
    return float((np.abs(ax.viewLim.size) / room_sides).max())
