"""What a picture shows of a graph: its edges, its boxes and the names in them. Sizes are in points."""

import warnings
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.text import Text

from cesf_nb.drawing.fonts import one_warning_for_fonts
from cesf_nb.drawing.lettering import plain
from cesf_nb.drawing.marks import add_lines
from cesf_nb.drawing.palette import tints
from cesf_nb.drawing.scene import Paints, Scene
from cesf_nb.drawing.sheet import points_per_unit
from cesf_nb.geometry.records import Array

MOST_CAPTIONS = 3000
_LARGEST = 20.0
_MOST_VECTOR_EDGES = 50_000
_SQUARE = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])


class Caption(Text):
    """Text that keeps within its `room` when the axes change. That and its font's `height` are in data units."""

    height: float
    room: Array
    _fitted_for = (0.0, 0.0)

    def follow(self, renderer: Any = None) -> None:
        """Hinting makes small text wider than it was measured, so it shrinks until it does fit."""
        scale = points_per_unit(self.axes)
        dpi = self.figure.dpi
        if np.allclose((scale, dpi), self._fitted_for, rtol=1e-6, atol=0):
            return
        self._fitted_for, size = (scale, dpi), min(self.height * scale, _LARGEST)
        while size >= 1:  # matplotlib has no smaller font
            self.set_fontsize(size)
            if (self.get_window_extent(renderer).size <= self.room * scale * dpi / 72).all():
                break
            size *= 0.96

    def draw(self, renderer: Any) -> None:
        if self.height * points_per_unit(self.axes) >= 1:
            self.follow(renderer)
            super().draw(renderer)


def legible(scene: Scene, point: float, least: float, warn: bool) -> Array:
    """For each input row, whether its name is to be written: the largest are, down to the size `least`."""
    fonts = scene.captions.fonts
    written = np.zeros(len(scene.rows), bool)
    largest = np.argsort(-fonts, kind="stable")[:MOST_CAPTIONS]
    written[largest[fonts[largest] >= least * point]] = True
    if warn and written.sum() < (count := sum(map(bool, scene.captions.texts))):
        larger = "draw a larger figure, or " if written.sum() < MOST_CAPTIONS else ""
        warnings.warn(
            f"there is room for the names of only {written.sum():,} of {count:,} points: "
            f"{larger}save a page (.html), which shows more as you zoom",
            stacklevel=2,
        )
    return written


def add_captions(ax: Any, scene: Scene, written: Array, paints: Paints) -> None:
    (texts, fonts, _, families) = scene.captions
    rooms = 0.995 * scene.captions.rooms
    ax.apply_aspect()
    for row in np.flatnonzero(written):
        x, y, color = scene.rows[row].item()
        caption = Caption(x, y, texts[row], ha="center", va="center", **plain(list(families)))
        caption.set(color=paints.texts[color], zorder=4, in_layout=False, clip_on=True)
        caption.height, caption.room = float(fonts[row]), rooms[row]
        with one_warning_for_fonts():
            ax.add_artist(caption).follow()


def add_edges(ax: Any, scene: Scene, written: Array, paints: Paints, width: float) -> None:
    """They end at the names. Each is a stroke of its own while there are few, so that they show where they pile up."""
    edges = scene.edges
    ends = np.c_[scene.rows["x"], scene.rows["y"]][edges]
    if written.any():
        steps = ends[:, ::-1] - ends
        halves = (scene.captions.rooms * written[:, None] / 2)[edges]
        shares = np.divide(halves, np.abs(steps), out=np.ones(steps.shape), where=steps != 0).min(axis=2, keepdims=True)
        ends = ends + steps * shares / np.maximum(shares.sum(axis=1, keepdims=True), 1)
    starts = np.arange(0, len(edges), min(1 + len(edges) // 20_000, 1000))
    lines = add_lines(ax, ends, starts, colors=[paints.edges], linewidths=width, alpha=scene.faintness, zorder=1.6)
    lines.set_rasterized(len(edges) > _MOST_VECTOR_EDGES)


def add_boxes(ax: Any, scene: Scene, written: Array, paper: Array) -> None:
    """A name lies on a plate over its tree, or on the land of a map. Where there are no names, boxes are faint."""
    sides = scene.plates
    is_plate = bool(scene.captions.texts)
    shown = (sides > 0).any(axis=1) & scene.forest.joined & (written & scene.shows_trees if is_plate else True)
    if not shown.any():
        return
    rows = scene.rows[shown]
    inks = scene.inks[rows["color"]]
    corners = np.c_[rows["x"], rows["y"]][:, None] + sides[shown, None] * _SQUARE
    faces = np.c_[tints(inks, 0.2 if is_plate else 1, paper), np.full(len(inks), 0.92 if is_plate else 0.16)]
    style: dict[str, Any] = {"linewidths": 0.4, "zorder": 2.5, "snap": False}
    boxes = PolyCollection(corners, facecolors=faces, edgecolors=tints(inks, 0.6, paper), **style)
    ax.add_collection(boxes, autolim=False)
