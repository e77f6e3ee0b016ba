"""Drawing the edges of a graph, its boxes and the captions in them with matplotlib. Sizes are in points."""

import math
import warnings
from typing import Any, cast

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from cesf_nb.drawing.draw_trees import draw_lines
from cesf_nb.drawing.figure_layout import points_per_unit
from cesf_nb.drawing.palette import tint
from cesf_nb.drawing.scene import Scene
from cesf_nb.drawing.text_layout import plain_text_style
from cesf_nb.drawing.theme import Theme
from cesf_nb.geometry.records import Array

MAX_CAPTIONS = 3000
MIDDLE_HEIGHT = 0.275  # from the baseline to the middle of a line, in ems
_MAX_CAPTION_SIZE = 28.0
_MIN_FONT_SIZE = 1  # matplotlib has no smaller font.
_UNHINTED: Any = {"text.hinting": "no_hinting"}

_EDGE_WIDTH = 0.7  # as a share of the width of a tree
_MAX_EDGE_WIDTH = 0.7
_MAX_EDGE_STROKES = 20_000
_MAX_EDGES_PER_STROKE = 1000
_MAX_VECTOR_EDGES = 50_000  # More are rasterized in an SVG or a PDF.

_UNIT_SQUARE = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
_CAPTION_BOX_STRENGTH = 0.2
_CAPTION_BOX_ALPHA = 0.92
_EMPTY_BOX_ALPHA = 0.16
_BOX_OUTLINE_STRENGTH = 0.6


class Caption(Text):
    """Text whose font's `height` is in data units. It is never hinted, as that would widen small letters."""

    height: float
    max_height: float
    """That of the largest caption, by which all are limited alike."""
    line_height: float
    """In ems."""
    is_svg_text = False
    """Whether the viewer of an SVG centres each line. Nothing is then measured, which is quick and suits any font."""

    def fit(self) -> bool:
        """Set the font size for the axes as they are, and return whether that is large enough to draw."""
        scale = min(points_per_unit(cast(Axes, self.axes)), _MAX_CAPTION_SIZE / self.max_height)
        size = self.height * scale
        if not math.isclose(size, self.get_fontproperties().get_size_in_points()):
            self.set_fontsize(max(size, _MIN_FONT_SIZE))
        return size >= _MIN_FONT_SIZE

    def get_window_extent(self, *arguments: Any, **keywords: Any) -> Bbox:
        with rc_context(_UNHINTED):
            return super().get_window_extent(*arguments, **keywords)

    def draw(self, renderer: RendererBase) -> None:
        if not (self.get_visible() and self.fit()):
            return
        if self.is_svg_text:
            self._draw_centred_lines(renderer)
        else:
            with rc_context(_UNHINTED):
                super().draw(renderer)

    def _draw_centred_lines(self, renderer: RendererBase) -> None:
        x, y = self.get_transform().transform(self.get_position())
        _, page_height = renderer.get_canvas_width_height()
        font = self.get_fontproperties()
        context = renderer.new_gc()
        context.set_foreground(to_rgba(self.get_color(), self.get_alpha()))
        lines = self.get_text().split("\n")
        for number, line in enumerate(lines):
            ems_down = (number - (len(lines) - 1) / 2) * self.line_height + MIDDLE_HEIGHT
            renderer.draw_text(context, x, page_height - y + ems_down * font.get_size(), line, font, 0, mtext=self)


def choose_captions(scene: Scene, point: float, min_size: float, warn: bool) -> Array:
    """For each input row, whether its caption is to be written. The largest are, down to `min_size`."""
    font_sizes = scene.captions.font_sizes
    largest = np.argsort(-font_sizes, kind="stable")[:MAX_CAPTIONS]
    chosen = largest[font_sizes[largest] >= min_size * point]

    n_named = sum(1 for text in scene.captions.texts if text)
    if warn and len(chosen) < n_named:
        larger = "draw a larger figure, or " if len(chosen) < MAX_CAPTIONS else ""
        warnings.warn(
            f"there is room for the names of only {len(chosen):,} of {n_named:,} points: "
            f"{larger}save a page (.html), which shows more as you zoom",
            stacklevel=2,
        )
    has_caption = np.zeros(len(scene.rows), bool)
    has_caption[chosen] = True
    return has_caption


def draw_captions(ax: Axes, scene: Scene, has_caption: Array, theme: Theme) -> None:
    captions = scene.captions
    max_height = float(captions.font_sizes.max(initial=0))
    style = plain_text_style(list(captions.families))
    style |= {"horizontalalignment": "center", "verticalalignment": "center", "zorder": 4, "in_layout": False}
    ax.apply_aspect()
    for row in np.flatnonzero(has_caption):
        x, y, color = scene.rows[row].item()
        caption = Caption(x, y, captions.texts[row], color=theme.texts[color], **style)
        caption.height = float(captions.font_sizes[row])
        caption.max_height = max_height
        caption.line_height = captions.extents[row, 1] / caption.height / (1 + captions.texts[row].count("\n"))
        ax.add_artist(caption)
        caption.fit()


def draw_edges(ax: Axes, scene: Scene, has_caption: Array, theme: Theme, tree_width: float) -> None:
    """While edges are few, each is a stroke of its own, so that they look darker where they pile up."""
    ends = scene.row_xy[scene.edges]
    if has_caption.any():
        extents = np.where(has_caption[:, None], scene.captions.padded_extents, 0)
        ends = _trim_at_boxes(ends, extents[scene.edges] / 2)

    edges_per_stroke = min(1 + len(ends) // _MAX_EDGE_STROKES, _MAX_EDGES_PER_STROKE)
    starts = np.arange(0, len(ends), edges_per_stroke)
    width = min(_EDGE_WIDTH * tree_width, _MAX_EDGE_WIDTH)
    lines = draw_lines(ax, ends, starts, colors=[theme.edges], linewidths=width, alpha=scene.edge_alpha, zorder=1.6)
    lines.set_rasterized(len(ends) > _MAX_VECTOR_EDGES)


def _trim_at_boxes(ends: Array, half_sides: Array) -> Array:
    """Move both ends of each line to where it leaves the box round that end. They do not pass each other."""
    to_other_end = ends[:, ::-1] - ends
    shares = np.divide(half_sides, np.abs(to_other_end), out=np.ones(ends.shape), where=to_other_end != 0)
    shares = shares.min(axis=2, keepdims=True)
    return ends + to_other_end * shares / np.maximum(shares.sum(axis=1, keepdims=True), 1)


def draw_boxes(ax: Axes, scene: Scene, has_caption: Array, background: Array) -> None:
    """A caption lies on a pale box over its tree, or on the bare land of a map. Without captions, boxes are faint."""
    sizes = scene.box_sizes
    is_shown = (sizes > 0).any(axis=1) & scene.forest.joined
    if scene.captions.texts:
        is_shown &= has_caption & scene.shows_trees
        strength = _CAPTION_BOX_STRENGTH
        alpha = _CAPTION_BOX_ALPHA
    else:
        strength = 1
        alpha = _EMPTY_BOX_ALPHA
    if not is_shown.any():
        return

    rgb = scene.rgb[scene.rows["color"][is_shown]]
    corners: Any = scene.row_xy[is_shown, None] + sizes[is_shown, None] * _UNIT_SQUARE
    boxes = PolyCollection(
        corners,
        facecolors=np.c_[tint(rgb, strength, background), np.full(len(rgb), alpha)],
        edgecolors=tint(rgb, _BOX_OUTLINE_STRENGTH, background),
        linewidths=0.4,
        zorder=2.5,
        snap=False,
    )
    ax.add_collection(boxes, autolim=False)
