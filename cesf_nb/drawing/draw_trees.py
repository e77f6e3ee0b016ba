"""Drawing the trees and the dots of the input rows, each as one matplotlib collection. Sizes are in points."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import allow_rasterization
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from cesf_nb.drawing.scene import Scene
from cesf_nb.drawing.theme import Theme
from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import segment_ends, to_complex

_MAX_STROKE_SEGMENTS = 2000  # Agg refuses a much longer path.
_MAX_VECTOR_DOTS = 50_000  # More are rasterized in an SVG or a PDF.
_NOISE_DOT_SCALE = 0.72  # the diameter of an ignored row's dot, to that of the others
_DOT_SCALE_ON_MAP = 0.8
_LINE_SCALE_ON_MAP = 0.55
_SPACING_EXPONENT = 0.6  # Dots and lines grow with this power of the spacing of strands.

# The *cover* of a place is the area of the dots there over its own.
_DENSITY_CELL = 5  # the side of the square in which it is measured, in diameters
_MAX_OPAQUE_COVER = 0.2
_FADING_EXPONENT = 0.6
_MIN_DOT_OPACITY = 0.04


def dot_and_line_sizes(scene: Scene, point: float) -> tuple[float, float]:
    """The diameter of a dot and the width of a tree, where a typographic point is `point` data units long."""
    room = (scene.spacing / point) ** _SPACING_EXPONENT
    dot_for_spacing = _clamp(0.85 * room, high=7)
    dot_for_few_rows = _clamp(45 / math.sqrt(len(scene.rows) + 1), high=3)
    smallest_visible_dot = _clamp(3 * room, low=0.5, high=0.9)
    dot_size = max(dot_for_spacing, dot_for_few_rows, smallest_visible_dot)
    line_width = _clamp(0.24 * room, low=0.3, high=1.8)
    if scene.polygons:
        return _DOT_SCALE_ON_MAP * dot_size, _LINE_SCALE_ON_MAP * line_width
    return dot_size, line_width


def _clamp(value: float, *, low: float = 0, high: float) -> float:
    return min(max(value, low), high)


def draw_lines(ax: Axes, ends: Array, starts: Array, **style: Any) -> LineCollection:
    """Draw a line between each pair of `ends`.

    The lines from each of the `starts` on form one stroke with gaps in it, which draws far faster than they would
    alone.
    """
    gaps = np.full((len(ends), 1, 2), np.nan)
    lines = np.concatenate([ends, gaps], axis=1)
    strokes = [stroke.reshape(-1, 2) for stroke in np.split(lines, starts)[1:]]
    collection = LineCollection(strokes, capstyle="round", snap=False, **style)
    ax.add_collection(collection, autolim=False)
    return collection


def draw_trees(ax: Axes, scene: Scene, theme: Theme, width: float, alpha: float | None) -> LineCollection:
    """The collection is there even where the scene does not show its trees, so that the caller can make it visible."""
    segments = scene.segments[np.argsort(scene.segments["color"], kind="stable")]
    starts_color = np.diff(segments["color"], prepend=-1) != 0
    starts = np.flatnonzero(starts_color | (np.arange(len(segments)) % _MAX_STROKE_SEGMENTS == 0))
    ends = np.c_[scene.nodes["x"], scene.nodes["y"]][segment_ends(segments)]
    rgb = theme.trees[segments["color"][starts]]
    return draw_lines(ax, ends, starts, colors=rgb, linewidths=width, alpha=alpha, zorder=2, visible=scene.shows_trees)


def dot_opacities(scene: Scene, diameter: float) -> Array:
    """On a map, dots of this diameter in data units fade where they pile up. A denser place still looks darker."""
    if not scene.polygons or not diameter:
        return np.ones(len(scene.rows))
    cells = to_complex(scene.rows) / (_DENSITY_CELL * diameter)
    counts = np.zeros(len(cells))
    for shift in 0, 0.5, 0.5j, 0.5 + 0.5j:  # The mean of four grids shows no trace of their cells.
        _, cell_of, sizes = np.unique(np.round(cells + shift), return_inverse=True, return_counts=True)
        counts += sizes[cell_of] / 4
    cover = counts * (math.pi / 4) / _DENSITY_CELL**2
    return np.clip((cover / _MAX_OPAQUE_COVER) ** -_FADING_EXPONENT, _MIN_DOT_OPACITY, 1)


class Dots(PathCollection):
    """A dot for each input row, in their order. Those of ignored rows are drawn first, and smaller."""

    is_noise: Array

    @allow_rasterization
    def draw(self, renderer: RendererBase) -> None:
        offsets = np.asanyarray(self.get_offsets())
        sizes = self.get_sizes()
        if len(offsets) != len(self.is_noise) or not self.is_noise.any():  # The caller may have set other offsets.
            super().draw(renderer)
            return
        try:
            for is_drawn, areas in (self.is_noise, _NOISE_DOT_SCALE**2 * sizes), (~self.is_noise, sizes):
                self.set_sizes(areas)
                self.set_offsets(np.where(is_drawn[:, None], offsets, np.nan))
                super().draw(renderer)
        finally:
            self.set_offsets(offsets)
            self.set_sizes(sizes)
            self.stale = False


def draw_dots(ax: Axes, scene: Scene, theme: Theme, diameters: Array, point: float, alpha: float | None) -> Dots:
    """`diameters` has an entry for each row, or one for all. A typographic point is `point` data units long."""
    colors = scene.rows["color"]
    rgba = np.c_[theme.dots[colors], dot_opacities(scene, diameters.max(initial=0) * point)]
    dots = Dots([Path.circle(radius=0.5)], diameters**2, offsets=scene.row_xy, offset_transform=ax.transData)
    dots.set(facecolor=rgba, edgecolor="face", linewidth=0, alpha=alpha, zorder=3, snap=False)
    dots.set(transform=IdentityTransform(), rasterized=len(colors) > _MAX_VECTOR_DOTS)
    dots.is_noise = colors < 0
    _emphasize(dots, scene, theme)
    ax.add_collection(dots, autolim=False)
    return dots


def _emphasize(dots: Dots, scene: Scene, theme: Theme) -> None:
    """Scale the dots by `sizes`. Those that `highlight` sets back lie beneath the others, as noise does."""
    emphasis = scene.emphasis
    if len(emphasis.dot_scales):
        dots.set_sizes(dots.get_sizes() * emphasis.dot_scales**2)
    if len(emphasis.row_regions):
        rgba = np.array(dots.get_facecolor())
        rgba[:, :3] = np.r_[scene.all_rgb, theme.dots[-1:]][emphasis.row_regions]
        dots.set(facecolor=rgba)
        dots.is_noise = emphasis.is_row_set_back
