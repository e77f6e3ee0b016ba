"""The three layers of a picture, each as one matplotlib collection. Sizes are in points."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path

from cesf_nb.geometry.records import Array
from cesf_nb.maps.scaled import pairs, places

_STROKE = 2000  # segments: Agg refuses a much longer path
_MOST_VECTOR_DOTS = 50_000


def add_trees(ax: Any, nodes: Array, segments: Array, inks: Array, width: float) -> Any:
    """Few lines with gaps in them, which draw far faster than a line for each segment."""
    segments, xy = segments[np.argsort(segments["color"], kind="stable")], pairs(places(nodes))
    rows = np.stack([xy[segments["u"]], xy[segments["v"]], np.full((len(segments), 2), np.nan)], axis=1)
    starts = np.flatnonzero((np.diff(segments["color"], prepend=-1) != 0) | (np.arange(len(rows)) % _STROKE == 0))
    strokes = [stroke.reshape(-1, 2) for stroke in np.split(rows, starts)[1:]]
    colors = inks[segments["color"][starts]]
    trees = LineCollection(strokes, colors=colors, linewidths=width, capstyle="round", zorder=2, snap=False)
    return ax.add_collection(trees, autolim=False)


def add_terminals(ax: Any, terminals: Array, inks: Array, size: float) -> Any:
    style = {"s": size**2, "marker": "o", "linewidths": 0, "zorder": 3, "snap": False}
    colors, many = inks[terminals["color"]], len(terminals) > _MOST_VECTOR_DOTS
    return ax.scatter(terminals["x"], terminals["y"], facecolors=colors, rasterized=many, **style)


def _path_of(polygon: Any) -> Path:
    """Holes stay unfilled because they run against the outer ring."""
    rings = [polygon.exterior, *polygon.interiors]
    return Path.make_compound_path(*(Path(np.asarray(ring.coords), closed=True) for ring in rings))


def add_regions(ax: Any, polygons: list[Any], inks: Array, width: float) -> Any:
    style: dict[str, Any] = {
        "edgecolors": "white",
        "linewidths": width,
        "joinstyle": "round",
        "zorder": 1,
        "snap": False,
    }
    regions = PathCollection([_path_of(polygon) for polygon in polygons], facecolors=inks, **style)
    return ax.add_collection(regions, autolim=False)
