"""Names in place: their sizes and line breaks, and the artist that draws one."""

import math
import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np
from matplotlib import patheffects, rcParams
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, IdentityTransform

from cesf_nb.drawing.ground import Ground
from cesf_nb.drawing.lettering import Face, text_of
from cesf_nb.drawing.marks import rings_of
from cesf_nb.drawing.palette import for_text
from cesf_nb.drawing.placing import Form, placed
from cesf_nb.drawing.scene import Scene
from cesf_nb.drawing.sheet import points_per_unit
from cesf_nb.drawing.spots import spots_of
from cesf_nb.geometry.records import Array, Record

_MOST_NAMES = 400
_PIXEL = 0.72  # points: fonts of whole pixels at 100 dpi keep their width best under hinting
_SMALLEST = 5 * _PIXEL
_LEGIBLE = 7 * _PIXEL
_FILL = 0.2  # the share of the frame that names may take before they shrink
_ROOM_FOR_A_NAME = 20 + 20j  # points
_SHORT = 16  # letters: bold suits names up to this long


class Name(Text):
    """Text that keeps its room: it shrinks if the axes do. It draws its own leader line, if it has a `target`."""

    target: Array | None = None
    _scale = 0.0
    _shrunk = 1.0

    def hold(self) -> None:
        """Take the axes as they are now for those that it was placed in."""
        self._scale = points_per_unit(self.axes)

    def _follow(self) -> None:
        if self.axes is not None and self._scale:
            size = float(self.get_fontsize()) / self._shrunk
            ratio = points_per_unit(self.axes) / self._scale
            shrunk = 1.0 if ratio > 0.98 else max(math.floor(size * ratio / _PIXEL + 0.1), 3) * _PIXEL / size
            if not math.isclose(shrunk, self._shrunk):
                self._shrunk = shrunk
                self.set_fontsize(size * shrunk)

    def _leader(self, target: Array, renderer: Any) -> Line2D:
        """Dotted, so as not to pass for a tree."""
        box = self.get_window_extent(renderer)
        end = self.get_transform().transform(target)
        start = np.clip(end, *box.padded(renderer.points_to_pixels(1)).get_points())
        line = Line2D(*zip(start, end), color=self.get_color(), linewidth=0.6, linestyle=(0, (0.1, 2.2)))
        line.set(dash_capstyle="round", marker="o", markevery=[1], markersize=1.8, markeredgewidth=0, snap=False)
        line.set(transform=IdentityTransform(), figure=self.figure, clip_box=self.get_clip_box())
        return line

    def draw(self, renderer: Any) -> None:
        self._follow()
        if self.target is not None and self.get_visible():
            self._leader(self.target, renderer).draw(renderer)
        super().draw(renderer)
        if effects := self.get_path_effects():  # they draw outlines, and a PDF or an SVG should also hold the text
            self.set_path_effects([])
            try:
                super().draw(renderer)
            finally:
                self.set_path_effects(effects)


def _frame_of(ax: Any) -> Bbox:
    """Where names may stand, in pixels: all the room that the axes were given, unless their limits are fixed."""
    ax.apply_aspect()
    if ax.get_autoscale_on() and ax.get_axes_locator() is None:
        return ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return ax.bbox.frozen()


def _forms(text: str, font: float, face: Face, frame: complex) -> list[Form]:
    """A name in a few shapes and sizes. The best is full size, and about four times as wide as it is high."""
    length = sum(face.ems(line) for line in text.split("\n"))
    forms = {}
    best = max(math.sqrt(5.5 * face.leading * length), 9)
    for shrinking, shrink_cost in ((1, 0), (0.86, 0.35), (0.74, 0.8)):
        size = max(round(font * shrinking / _PIXEL) * _PIXEL, min(font, _LEGIBLE))
        for stretch, cost in ((1, 0), (0.65, 0.12), (1.5, 0.15)):
            lines = face.wrapped(text, best * stretch, 0.85 * frame.real / size)
            if (lines, size) not in forms:
                room = face.extent(lines, size) + size * (0.5 + 0.3j)
                forms[lines, size] = Form(lines, size, room, shrink_cost + cost)
    return list(forms.values())


def _fonts(texts: dict[int, str], counts: Array, face: Face, frame: complex) -> Array:
    """The size that each name would like: larger for more points, and smaller where there is much to write."""
    own = counts[list(texts)]
    emphasis = np.clip((own / np.median(own)) ** 0.2, 0.9, 1.35) if len(texts) > 20 else np.ones(len(own))
    lengths = np.array([sum(map(face.ems, text.split())) + 1 for text in texts.values()])
    fitting = math.sqrt(_FILL * frame.real * frame.imag / (1.7 * lengths @ emphasis**2))
    return emphasis * max(min(rcParams["font.size"] * (1.3 if len(texts) <= 20 else 0.9), fitting), _LEGIBLE)


def _arranged(texts: dict[int, str], spots: list[Array], ground: Ground, face: Face) -> dict[int, tuple[Form, Record]]:
    """The form and the box of each name, with all of them smaller until all have room."""
    fonts = _fonts(texts, ground.counts, face, ground.frame)
    while True:
        sizes = np.maximum(np.round(fonts / _PIXEL) * _PIXEL, _SMALLEST)
        forms = {color: _forms(texts[color], size, face, ground.frame) for color, size in zip(texts, sizes)}
        can_shrink = sizes.max() > (_SMALLEST if len(texts) <= 100 else _LEGIBLE) + 0.01
        boxes = placed(forms, spots, ground, hasty=can_shrink)
        if len(boxes) == len(texts) or not can_shrink:
            return {color: (forms[color][box["form"]], box) for color, box in boxes.items()}
        fonts = np.minimum(0.85 * fonts, np.median(fonts))


class Naming:
    """A scene as it lies on some axes, in points from the corner of the frame."""

    def __init__(self, ax: Any, scene: Scene, dot: float) -> None:
        frame = _frame_of(ax)
        point = 72 / ax.figure.dpi
        self.ax = ax
        self.scene = scene
        self.to_points = (ax.transData + Affine2D().translate(-frame.x0, -frame.y0).scale(point)).frozen()
        rows = scene.rows[scene.forest.joined]
        dots = self._places(np.c_[rows["x"], rows["y"]])
        outlines = [rings_of(one) for one in scene.polygons]
        outlines = [[self._places(ring) for ring in rings] for rings in outlines]
        self.ground = Ground(complex(frame.width, frame.height) * point, dots, rows["color"], dot, outlines)
        in_view = self.ground.holds(dots)
        largest = np.argsort(-np.bincount(rows["color"][in_view]), kind="stable")
        self.colors = [int(color) for color in largest[: len(np.unique(rows["color"][in_view]))]]
        self.spots = spots_of(dots[in_view], rows["color"][in_view], len(scene.inks))

    def _places(self, xy: Array) -> Array:
        return self.to_points.transform(xy) @ np.array([1, 1j])

    def _in_data(self, places: Any) -> Array:
        return self.to_points.inverted().transform(np.stack([np.real(places), np.imag(places)], axis=-1))

    def has_room(self) -> bool:
        """Whether most colours have land to write on."""
        shares = [self.ground.land(self.spots[color], _ROOM_FOR_A_NAME, color)[0].max() for color in self.colors]
        return bool(shares) and np.median(shares) == 1

    def _bring_into_view(self, boxes: list[Array]) -> None:
        """The frame holds the boxes and the view, so the scale stays."""
        corners = self._in_data([box["centre"] + side * box["size"] / 2 for box in boxes for side in (-1, 1)])
        for get, put, along in zip(
            (self.ax.get_xlim, self.ax.get_ylim), (self.ax.set_xlim, self.ax.set_ylim), corners.T
        ):
            ends = [min(*get(), along.min()), max(*get(), along.max())]
            put(ends if get()[0] < get()[1] else ends[::-1], auto=None)
        self.ax.update_datalim(corners)
        self.ax.apply_aspect()

    def write(self, families: list[str], paper: Array, warn: bool = True) -> dict[Hashable, Any]:
        """Write the names in shades of their inks, with a halo of the paper."""
        labels = self.scene.forest.labels
        inks = for_text(self.scene.inks, paper)
        texts = {color: text_of(self.scene.forest.shown_labels[color]) for color in self.colors[:_MOST_NAMES]}
        is_bold = max(map(len, texts.values()), default=0) <= _SHORT and families == rcParams["font.family"]
        face = Face(families, self.ax.figure.dpi, "bold" if is_bold else "normal")
        arranged = _arranged(texts, self.spots, self.ground, face) if texts else {}
        if warn and len(arranged) < len(self.colors):
            larger = "draw a larger figure, or " if len(arranged) < len(texts) else ""
            warnings.warn(
                f"there is room for only {len(arranged):,} of {len(self.colors):,} names: "
                f"{larger}save a page (.html), which shows more as you zoom",
                stacklevel=2,
            )
        if arranged:
            self._bring_into_view([box for _, box in arranged.values()])
        names = {}
        for color, (form, box) in sorted(arranged.items()):
            halo = patheffects.Stroke(linewidth=0.3 * form.font, foreground=paper, alpha=0.9)
            x, y = self._in_data(box["centre"])
            name = Name(x, y, form.text, ha="center", va="center", **face.style(form.font))
            name.set(color=inks[color], path_effects=[halo], zorder=4, in_layout=False)
            name.target = self._in_data(self.spots[color][0]) if box["led"] else None
            names[labels[color]] = self.ax.add_artist(name)
            name.hold()
        return names
