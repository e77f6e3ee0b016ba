"""Labels that are written in place: their sizes and line breaks, and the artist that draws one. Sizes are in points."""

import math
import warnings
from collections.abc import Hashable
from typing import cast

import numpy as np
from matplotlib import patheffects, rcParams
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, IdentityTransform, Transform

from cesf_nb.drawing.figure_layout import points_per_unit
from cesf_nb.drawing.label_anchors import choose_anchors
from cesf_nb.drawing.label_placement import LabelForm, place_labels
from cesf_nb.drawing.label_raster import LabelRaster
from cesf_nb.drawing.scene import Scene, region_rings
from cesf_nb.drawing.text_layout import POINTS_PER_INCH, FontMetrics, clean_text
from cesf_nb.drawing.theme import label_shades
from cesf_nb.geometry.records import Array, Record
from cesf_nb.maps.array_helpers import from_xy, to_xy

_MAX_LABELS = 400
_ROOM_FOR_A_LABEL = 20 + 20j  # A region with a box of this size on its own land can hold a label.
_MAX_BOLD_LETTERS = 16  # Bold suits labels up to this long.
_HALO_WIDTH = 0.3  # in font sizes

# Font sizes are whole pixels at 100 dpi, as those keep their width best under hinting.
_PIXEL = 0.72
_LEGIBLE_SIZE = 7 * _PIXEL
_MIN_LABEL_SIZE = 5 * _PIXEL
_MAX_LABELS_BELOW_LEGIBLE = 100  # With more labels, they are left out instead of being made less than legible.
_MIN_PIXELS_WHEN_AXES_SHRINK = 3
_UNCHANGED_SCALE = 0.98  # Labels keep their size while the axes keep this share of theirs.
_LABEL_SHRINKING = 0.85

# The size that a label would like
_FEW_LABELS = 20
_SIZE_OF_FEW = 1.3  # to matplotlib's font size
_SIZE_OF_MANY = 0.9
_EMPHASIS_EXPONENT = 0.2  # Among many labels, the size grows with this power of the number of points,
_EMPHASIS_RANGE = (0.9, 1.35)  # within these factors.
_MAX_LABEL_FILL = 0.2  # the share of the frame that labels may take before they shrink
_PADDED_LINE_HEIGHT = 1.7  # in font sizes

# The forms of a label. Widths are in font sizes.
_WRAPPING_ASPECT = 5.5  # Wrapping for this ratio makes a label about four times as wide as it is high.
_MIN_WRAPPING_WIDTH = 9
_MAX_LABEL_WIDTH = 0.85  # as a share of the frame
_LABEL_PADDING = 0.5 + 0.3j
_COST_BY_SIZE_FACTOR = {1: 0, 0.86: 0.35, 0.74: 0.8}
_COST_BY_WIDTH_FACTOR = {1: 0, 0.65: 0.12, 1.5: 0.15}


class InlineLabel(Text):
    """Text that shrinks if its axes do, so as to keep to its room. With a `target`, it draws a leader line to that."""

    target: Array | None = None
    _original_scale = 0.0
    _size_factor = 1.0

    def remember_scale(self) -> None:
        """Take the axes as they are now for those that it was placed in."""
        self._original_scale = points_per_unit(cast(Axes, self.axes))

    def draw(self, renderer: RendererBase) -> None:
        self._follow_axes()
        if self.target is not None and self.get_visible():
            self._leader_line(self.target, renderer).draw(renderer)
        super().draw(renderer)

        # The halo is drawn as outlines. The text is drawn again without it, so that a PDF or an SVG holds it as text.
        effects = self.get_path_effects()
        if effects:
            self.set_path_effects([])
            try:
                super().draw(renderer)
            finally:
                self.set_path_effects(effects)

    def _follow_axes(self) -> None:
        if self.axes is None or not self._original_scale:
            return
        full_size = float(self.get_fontsize()) / self._size_factor
        ratio = points_per_unit(cast(Axes, self.axes)) / self._original_scale
        factor = 1.0
        if ratio <= _UNCHANGED_SCALE:
            pixels = math.floor(full_size * ratio / _PIXEL + 0.1)  # Nine tenths of a pixel count as a whole one.
            factor = max(pixels, _MIN_PIXELS_WHEN_AXES_SHRINK) * _PIXEL / full_size
        if not math.isclose(factor, self._size_factor):
            self._size_factor = factor
            self.set_fontsize(full_size * factor)

    def _leader_line(self, target: Array, renderer: RendererBase) -> Line2D:
        """The line is dotted, so as not to pass for a tree."""
        one_point = cast(float, renderer.points_to_pixels(1))
        box = self.get_window_extent(renderer).padded(one_point)
        end = self.get_transform().transform(target)
        start = np.clip(end, box.p0, box.p1)
        xs, ys = zip(start, end)
        line = Line2D(xs, ys, color=self.get_color(), linewidth=0.6, linestyle=(0, (0.1, 2.2)), dash_capstyle="round")
        line.set(marker="o", markevery=[1], markersize=1.8, markeredgewidth=0, snap=False)
        line.set(transform=IdentityTransform(), figure=self.figure, clip_box=self.get_clip_box())
        return line


class InlineLabeller:
    """Writes the labels of a scene on some axes. It works in points from the lower left corner of their frame."""

    def __init__(self, ax: Axes, scene: Scene, dot_size: float) -> None:
        self.ax = ax
        self.scene = scene
        frame = _label_frame(ax)
        points_per_pixel = POINTS_PER_INCH / ax.figure.dpi
        pixels_to_points = Affine2D().translate(-frame.x0, -frame.y0).scale(points_per_pixel)
        self._data_to_points = cast(Transform, (ax.transData + pixels_to_points).frozen())

        dots = self._to_points(scene.row_xy[scene.forest.joined])
        colors = scene.rows["color"][scene.forest.joined]
        rings = [[self._to_points(ring) for ring in region_rings(polygon)] for polygon in scene.polygons]
        self.raster = LabelRaster(complex(frame.width, frame.height) * points_per_pixel, dots, colors, dot_size, rings)

        is_in_view = self.raster.contains(dots)
        self.anchors = choose_anchors(dots[is_in_view], colors[is_in_view], len(scene.rgb))
        counts = np.bincount(colors[is_in_view])
        self.colors: list[int] = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)].tolist()
        """The colours that are in view, the largest first."""

    def has_room(self) -> bool:
        """Whether most colours have land to write on."""
        best_shares = []
        for color in self.colors:
            own_shares, _ = self.raster.land_shares(self.anchors[color], _ROOM_FOR_A_LABEL, color)
            best_shares.append(own_shares.max())
        return bool(best_shares and np.median(best_shares) == 1)

    def write(self, families: list[str], background: Array, warn: bool = True) -> dict[Hashable, Text]:
        """Write the labels in shades of their colours, with a halo of the background. Returns the artists by label."""
        forest = self.scene.forest
        texts = {color: clean_text(forest.shown_labels[color]) for color in self.colors[:_MAX_LABELS]}
        are_short = all(len(text) <= _MAX_BOLD_LETTERS for text in texts.values())
        is_bold = are_short and families == rcParams["font.family"]  # A fallback font may have no bold.
        metrics = FontMetrics(families, self.ax.figure.dpi, "bold" if is_bold else "normal")

        placed = _fit_labels(texts, self.anchors, self.raster, metrics) if texts else {}
        if warn and len(placed) < len(self.colors):
            larger = "draw a larger figure, or " if len(placed) < len(texts) else ""
            warnings.warn(
                f"there is room for only {len(placed):,} of {len(self.colors):,} names: "
                f"{larger}save a page (.html), which shows more as you zoom",
                stacklevel=2,
            )
        if placed:
            self._bring_into_view([box for _, box in placed.values()])

        shades = label_shades(self.scene, background)
        artists: dict[Hashable, Text] = {}
        for color, (form, box) in sorted(placed.items()):
            x, y = self._to_data(box["centre"])
            halo = patheffects.Stroke(linewidth=_HALO_WIDTH * form.font_size, foreground=background, alpha=0.9)
            label = InlineLabel(x, y, form.text, ha="center", va="center", **metrics.style(form.font_size))
            label.set(color=shades[color], path_effects=[halo], zorder=4, in_layout=False)
            if box["has_leader"]:
                label.target = self._to_data(self.anchors[color][0])
            self.ax.add_artist(label)
            label.remember_scale()
            artists[forest.labels[color]] = label
        return artists

    def _to_points(self, xy: Array) -> Array:
        return from_xy(self._data_to_points.transform(xy))

    def _to_data(self, positions: Array) -> Array:
        return self._data_to_points.inverted().transform(to_xy(positions))

    def _bring_into_view(self, boxes: list[Record]) -> None:
        """Widen the limits of the axes to hold the boxes. The frame holds them already, so the scale stays."""
        corners = np.array([box["centre"] + sign * box["size"] / 2 for box in boxes for sign in (-1, 1)])
        xy = self._to_data(corners)
        self.ax.set_xlim(_widen_limits(self.ax.get_xlim(), xy[:, 0]), auto=None)
        self.ax.set_ylim(_widen_limits(self.ax.get_ylim(), xy[:, 1]), auto=None)
        self.ax.update_datalim(xy)
        self.ax.apply_aspect()


def _widen_limits(limits: tuple[float, float], values: Array) -> tuple[float, float]:
    """Limits of an axis that also hold the values. An inverted axis stays inverted."""
    low = min(*limits, values.min())
    high = max(*limits, values.max())
    return (low, high) if limits[0] < limits[1] else (high, low)


def _label_frame(ax: Axes) -> Bbox:
    """Where labels may stand, in pixels: all the room that the axes were given, unless their limits are fixed."""
    ax.apply_aspect()
    if ax.get_autoscale_on() and ax.get_axes_locator() is None:
        return ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return ax.bbox.frozen()


def _fit_labels(
    texts: dict[int, str], anchors: list[Array], raster: LabelRaster, metrics: FontMetrics
) -> dict[int, tuple[LabelForm, Record]]:
    """Return the form and the box of each colour's label. All labels shrink until all have room, as far as they may."""
    wanted_sizes = _preferred_sizes(texts, raster.dot_counts, metrics, raster.frame)
    min_size = _MIN_LABEL_SIZE if len(texts) <= _MAX_LABELS_BELOW_LEGIBLE else _LEGIBLE_SIZE
    while True:
        sizes = np.maximum(np.round(wanted_sizes / _PIXEL) * _PIXEL, _MIN_LABEL_SIZE)
        forms = {color: _label_forms(texts[color], size, metrics, raster.frame) for color, size in zip(texts, sizes)}
        can_shrink = sizes.max() > min_size + _PIXEL / 2
        boxes = place_labels(forms, anchors, raster, give_up_early=can_shrink)
        if len(boxes) == len(texts) or not can_shrink:
            return {color: (forms[color][box["form"]], box) for color, box in boxes.items()}
        wanted_sizes = np.minimum(_LABEL_SHRINKING * wanted_sizes, np.median(wanted_sizes))


def _preferred_sizes(texts: dict[int, str], dot_counts: Array, metrics: FontMetrics, frame: complex) -> Array:
    """The font size that each label would like: larger for more points, and smaller where there is much to write."""
    if len(texts) <= _FEW_LABELS:
        usual_size = rcParams["font.size"] * _SIZE_OF_FEW
        emphasis = np.ones(len(texts))
    else:
        usual_size = rcParams["font.size"] * _SIZE_OF_MANY
        counts = dot_counts[list(texts)]
        emphasis = np.clip((counts / np.median(counts)) ** _EMPHASIS_EXPONENT, *_EMPHASIS_RANGE)

    widths = np.array([sum(map(metrics.ems, text.split())) + 1 for text in texts.values()])
    area_in_ems = _PADDED_LINE_HEIGHT * widths @ emphasis**2
    fitting_size = math.sqrt(_MAX_LABEL_FILL * frame.real * frame.imag / area_in_ems)
    return emphasis * max(min(usual_size, fitting_size), _LEGIBLE_SIZE)


def _label_forms(text: str, full_size: float, metrics: FontMetrics, frame: complex) -> list[LabelForm]:
    """A label in a few shapes and sizes, the largest first."""
    length = sum(metrics.ems(line) for line in text.split("\n"))
    best_width = max(math.sqrt(_WRAPPING_ASPECT * metrics.line_height * length), _MIN_WRAPPING_WIDTH)
    forms = {}
    for size_factor, size_cost in _COST_BY_SIZE_FACTOR.items():
        size = max(round(full_size * size_factor / _PIXEL) * _PIXEL, min(full_size, _LEGIBLE_SIZE))
        for width_factor, width_cost in _COST_BY_WIDTH_FACTOR.items():
            lines = metrics.wrap(text, best_width * width_factor, _MAX_LABEL_WIDTH * frame.real / size)
            if (lines, size) not in forms:
                box_size = metrics.extent(lines, size) + size * _LABEL_PADDING
                forms[lines, size] = LabelForm(lines, size, box_size, size_cost + width_cost)
    return list(forms.values())
