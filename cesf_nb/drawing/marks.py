"""The layers of a picture, each as one matplotlib collection. Sizes are in points."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import allow_rasterization
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from cesf_nb.drawing.scene import Paints, Scene, rings_in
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
    """The width of the line between regions. It is thin where no tree marks a corridor that it might cover."""
    widest = 1.0 if scene.shows_trees else 0.45
    return min(max(0.015 * scene.breadth / point, 0.8 * weights_of(scene, point)[1]), widest)


def add_lines(ax: Any, ends: Array, starts: Array, **style: Any) -> Any:
    """Lines between pairs of `ends`, as strokes with gaps in them, which draw far faster than each line by itself."""
    rows = np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1)
    strokes = [stroke.reshape(-1, 2) for stroke in np.split(rows, starts)[1:]]
    return ax.add_collection(LineCollection(strokes, capstyle="round", snap=False, **style), autolim=False)


def add_trees(ax: Any, nodes: Array, segments: Array, inks: Array, width: float, alpha: float | None) -> Any:
    segments = segments[np.argsort(segments["color"], kind="stable")]
    xy = np.c_[nodes["x"], nodes["y"]]
    starts = np.flatnonzero((np.diff(segments["color"], prepend=-1) != 0) | (np.arange(len(segments)) % _STROKE == 0))
    ends = xy[np.c_[segments["u"], segments["v"]]]
    colors = inks[segments["color"][starts]]
    return add_lines(ax, ends, starts, colors=colors, linewidths=width, alpha=alpha, zorder=2)


class Dots(PathCollection):
    """A dot for each input row, in their order. Those marked as `beneath` are drawn first, and smaller."""

    beneath: Array

    @allow_rasterization
    def draw(self, renderer: Any) -> None:
        offsets = np.asanyarray(self.get_offsets())
        sizes = self.get_sizes()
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


def add_terminals(ax: Any, rows: Array, inks: Array, sizes: Array, alpha: float | None) -> Any:
    circle = Path.circle(radius=0.5)
    dots = Dots([circle], sizes**2, offsets=np.c_[rows["x"], rows["y"]], offset_transform=ax.transData)
    dots.set(facecolor=inks[rows["color"]], edgecolor="face", linewidth=0, alpha=alpha, zorder=3, snap=False)
    dots.set(transform=IdentityTransform(), rasterized=len(rows) > _MOST_VECTOR_DOTS)
    dots.beneath = rows["color"] < 0
    return ax.add_collection(dots, autolim=False)


def rings_of(polygon: Any) -> list[Array]:
    """The outer ring, and then the holes, which run against it."""
    return [np.asarray(ring.coords) for ring in (polygon.exterior, *polygon.interiors)]


def _path_of(rings: list[Array]) -> Path:
    return Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))


def add_regions(ax: Any, polygons: list[Any], inks: Array, paper: Array, width: float, alpha: float | None) -> Any:
    paths = [_path_of(rings_of(one)) for one in polygons]
    style: dict[str, Any] = {"linewidths": width, "alpha": alpha, "joinstyle": "round", "zorder": 1, "snap": False}
    return ax.add_collection(PathCollection(paths, facecolors=inks, edgecolors=[paper], **style), autolim=False)


def add_terrain(ax: Any, scene: Scene, paints: Paints, alpha: float | None) -> None:
    """The ground within the border lies under all else. Obstacles are hatched, so as not to pass for regions."""
    obstacles = rings_in(scene.forest.terrain.obstacles)
    within = rings_in(scene.forest.terrain.within)
    layers: list[tuple[list[Array], dict[str, Any]]] = [
        (within, {"facecolor": paints.ground, "linewidth": 0, "zorder": 0.9}),
        (obstacles, {"facecolor": paints.obstacles, "edgecolor": paints.hatching, "linewidth": 0, "hatch": "////"}),
        (obstacles + within, {"facecolor": "none", "edgecolor": paints.shores, "linewidth": 0.8}),
    ]
    for rings, style in layers:
        if rings:
            shapes = PathCollection([_path_of(rings)], joinstyle="round", alpha=alpha, snap=False, zorder=1.2)
            shapes.set(**style)
            ax.add_collection(shapes, autolim=False)
