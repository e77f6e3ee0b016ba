"""The figure round a picture: its size, the view, the title and the colour of the paper."""

import math
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.colors import to_rgba

from cesf_nb.drawing.lettering import Face, text_of
from cesf_nb.drawing.palette import WHITE, tints
from cesf_nb.drawing.scene import Scene
from cesf_nb.geometry.records import Array

_INCHES = 8.0
_MOST_INCHES = 12.0
_MOST_FOR_A_GRAPH = 24.0
_READABLE = 6.0  # points, for the smallest names of a graph
_PAD = 0.08  # inches
_LETTERS = 700  # of names, that a figure of the usual size has room for


def natural_size(scene: Scene, letters: int, scale: float = 1.0) -> Array:
    """Inches of about the shape of the scene, and more of them if it is to hold many `letters`, or a graph's names."""
    sides = np.ptp(scene.corners / 2, axis=0)
    shape = 0.1 + 0.9 * sides / sides.max() if sides.max() else np.ones(2)
    inches = min(max(_INCHES * (letters / _LETTERS) ** 0.35, _INCHES), _MOST_INCHES)
    inches /= math.sqrt(max(shape.min(), 0.45))
    if len(fonts := scene.captions.fonts[scene.captions.fonts > 0]):
        readable = 1.06 * 2 * sides.max() / np.quantile(fonts, 0.02, method="lower") * _READABLE / 72
        inches = max(inches, min(readable, _MOST_FOR_A_GRAPH))
    return np.round(scale * shape * inches, 1).clip(1.5)


def bare_axes(figure: Any) -> Any:
    figure.set_layout_engine("constrained", w_pad=_PAD, h_pad=_PAD)
    ax = figure.add_subplot()
    ax.set_axis_off()
    ax.margins(0.02)
    return ax


def paper_of(ax: Any) -> Array:
    """The colour that shows behind the marks."""
    paper = WHITE
    for patch in (ax.figure.patch, ax.patch) if ax.axison and ax.get_frame_on() else (ax.figure.patch,):
        *rgb, opacity = to_rgba(patch.get_facecolor())
        paper = tints(np.array(rgb), opacity * patch.get_visible(), paper)
    return paper


def room_of(ax: Any) -> complex:
    """The width and height that the axes may take, in points."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return complex(box.width, box.height) * 72 / ax.figure.dpi


def points_per_unit(ax: Any) -> float:
    return float(ax.bbox.width / abs(ax.viewLim.width) * 72 / ax.figure.dpi)


def add_title(ax: Any, title: str, families: list[str], is_own: bool) -> None:
    face = Face(families, ax.figure.dpi)
    room = room_of(ax)
    text = text_of(title)
    scale = max(min(room.real / 450, 1), room.real / 900)
    size = max(1.8 * rcParams["font.size"] * scale, 6) if is_own else ax.title.get_fontsize()
    while True:
        lines = face.wrapped(text, math.inf, 0.92 * room.real / size)
        if face.extent(lines, size).imag <= 0.25 * room.imag or size < 4:
            break
        size *= 0.85
    ax.set_title(lines, **face.style(size))


def lay_out(ax: Any) -> None:
    """Make room for the title and the legend. The aspect is left free meanwhile, or the legend may stick out."""
    engine = ax.figure.get_layout_engine()
    aspect = ax.get_aspect()
    ax.set_aspect("auto")
    ax.apply_aspect()
    engine.execute(ax.figure)
    ax.set_aspect(aspect)


def frame(ax: Any, scene: Scene, fill: bool) -> float:
    """Bring a scene into view at equal aspect. Returns the length of a typographic point in data units.

    With `fill`, the view widens to take all the room of the axes.
    """
    (low, high) = scene.corners
    room = room_of(ax)
    shape = np.array([room.real, room.imag])
    longest = (high - low).max() or max(np.abs(high).max() * 0.1, 1e-3)
    sides = shape * (np.maximum(high - low, 0.1 * longest) / shape).max() if fill else 0.1 * longest
    pad = np.maximum(sides - (high - low), 0) / 2
    ax.update_datalim([low - pad, high + pad])
    ax.set_aspect("equal")
    ax.autoscale_view()
    return float((np.abs(ax.viewLim.size) / shape).max())
