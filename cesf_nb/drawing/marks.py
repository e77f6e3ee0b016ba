"""The layers of a picture, each as one matplotlib collection. Sizes are in points."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import allow_rasterization
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from cesf_nb.drawing.scene import Scene
from cesf_nb.geometry.records import Array

_STROKE = 2000  # segments: Agg refuses a much longer path
_MOST_VECTOR_DOTS = 50_000
_BENEATH = 0.72  # the diameter of an ignored row's dot, to that of the others


def weights_of(scene: Scene, point: float) -> tuple[float, float]:
    """The diameter of a dot and the width of a tree, where a typographic point is `point` data units long."""
    room = (scene.pitch / point) ** 0.6
    dot = max(min(0.85 * room, 7), min(45 / math.sqrt(len(scene.rows) + 1), 3), min(max(3 * room, 0.5), 0.9))
    line = min(max(0.24 * room, 0.3), 1.8)
    return (0.8 * dot, 0.55 * line) if scene.polygons else (dot, line)


def border_of(scene: Scene, point: float) -> float:
    """The width of the line between regions."""
    return min(max(0.015 * scene.breadth / point, 0.8 * weights_of(scene, point)[1]), 1.0)


def add_trees(ax: Any, nodes: Array, segments: Array, inks: Array, width: float, alpha: float | None) -> Any:
    """Few lines with gaps in them, which draw far faster than a line for each segment."""
    segments, xy = segments[np.argsort(segments["color"], kind="stable")], np.c_[nodes["x"], nodes["y"]]
    rows = np.stack([xy[segments["u"]], xy[segments["v"]], np.full((len(segments), 2), np.nan)], axis=1)
    starts = np.flatnonzero((np.diff(segments["color"], prepend=-1) != 0) | (np.arange(len(rows)) % _STROKE == 0))
    strokes = [stroke.reshape(-1, 2) for stroke in np.split(rows, starts)[1:]]
    style: dict[str, Any] = {"linewidths": width, "alpha": alpha, "capstyle": "round", "zorder": 2, "snap": False}
    return ax.add_collection(LineCollection(strokes, colors=inks[segments["color"][starts]], **style), autolim=False)


class Dots(PathCollection):
    """A dot for each input row, in their order. Those marked as `beneath` are drawn first, and smaller."""

    beneath: Array

    @allow_rasterization
    def draw(self, renderer: Any) -> None:
        offsets, sizes = np.asanyarray(self.get_offsets()), self.get_sizes()
        if len(offsets) != len(self.beneath) or not self.beneath.any():
            return super().draw(renderer)
        try:
            for hidden, areas in ((~self.beneath, _BENEATH**2 * sizes), (self.beneath, sizes)):
                self.set_sizes(areas)
                self.set_offsets(np.where(hidden[:, None], np.nan, offsets))
                super().draw(renderer)
        finally:
            self.set_offsets(offsets)
            self.set_sizes(sizes)
            self.stale = False


def add_terminals(ax: Any, rows: Array, inks: Array, size: float, alpha: float | None) -> Any:
    circle = Path.circle(radius=0.5)
    dots = Dots([circle], [size**2], offsets=np.c_[rows["x"], rows["y"]], offset_transform=ax.transData)
    dots.set(facecolor=inks[rows["color"]], edgecolor="face", linewidth=0, alpha=alpha, zorder=3, snap=False)
    dots.set(transform=IdentityTransform(), rasterized=len(rows) > _MOST_VECTOR_DOTS)
    dots.beneath = rows["color"] < 0
    return ax.add_collection(dots, autolim=False)


def rings_of(polygon: Any) -> list[Array]:
    """The outer ring, and then the holes, which run against it."""
    return [np.asarray(ring.coords) for ring in (polygon.exterior, *polygon.interiors)]


def add_regions(ax: Any, polygons: list[Any], inks: Array, paper: Array, width: float, alpha: float | None) -> Any:
    paths = [Path.make_compound_path(*(Path(ring, closed=True) for ring in rings_of(one))) for one in polygons]
    style: dict[str, Any] = {"linewidths": width, "alpha": alpha, "joinstyle": "round", "zorder": 1, "snap": False}
    return ax.add_collection(PathCollection(paths, facecolors=inks, edgecolors=[paper], **style), autolim=False)
