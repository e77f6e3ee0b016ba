"""`forest.plot`, and pictures for `forest.save`."""

import io
import math
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from cesf_nb.drawing.marks import add_regions, add_terminals, add_trees
from cesf_nb.drawing.naming import add_legend, add_names
from cesf_nb.drawing.palette import INKS, inks_for, tints
from cesf_nb.drawing.spots import spots_in_regions, spots_on_trees
from cesf_nb.extras import require
from cesf_nb.geometry.records import Array, Labelled
from cesf_nb.maps.clearance import cleared
from cesf_nb.maps.scaled import extent_of, pairs, places, scaled, scaled_forest
from cesf_nb.maps.scales import pitch_of

_INCHES = 8
_DPI = 200
_ROOM_FOR_A_NAME = 20  # points
_OWN = "cesf"  # the label of axes that are made here


class Artists(NamedTuple):
    """What `plot` has added to the axes."""

    trees: Any
    """A LineCollection."""
    terminals: Any
    """A PathCollection with a dot for each input row."""
    regions: Any
    """A PathCollection with a path for each colour, or None."""
    names: dict[Hashable, Any]
    """The Text of each label that is written in place."""
    legend: Any
    """The Legend, or None."""


def _own_axes(figure: Any, nodes: Array) -> Any:
    """Bare axes in a figure of about the shape of the forest."""
    extent = extent_of(nodes)
    shape = [0.1 + 0.9 * np.ptp(nodes[axis]) / extent if extent else 1.0 for axis in "xy"]
    figure.set_size_inches(np.multiply(shape, _INCHES / math.sqrt(max(min(shape), 0.45))))
    ax = figure.add_subplot(label=_OWN)
    ax.set_axis_off()
    ax.margins(0.02)
    return ax


def _frame(ax: Any, points: Array) -> float:
    """Bring points into view at equal aspect. Returns the length of a typographic point in data units."""
    if len(points):
        low, high = points.min(axis=0), points.max(axis=0)
        pad = np.maximum(0.1 * (high - low).max() - (high - low), 0) / 2
        ax.update_datalim([low - pad, high + pad])
    ax.set_aspect("equal")
    ax.autoscale_view()
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return max(abs(ax.viewLim.width) / box.width, abs(ax.viewLim.height) / box.height) * ax.figure.dpi / 72


def _check(style: str, radius: float | None, labels: str | None) -> None:
    if style not in ("trees", "map"):
        raise ValueError(f"style must be 'trees' or 'map', not {style!r}")
    if labels not in ("auto", "legend", "inline", None):
        raise ValueError(f"labels must be 'auto', 'legend', 'inline' or None, not {labels!r}")
    if style == "map":
        require("shapely")
    elif radius is not None:
        raise ValueError("a radius applies only to the style 'map'")


def _add_labels(
    ax: Any, labels: tuple[Hashable, ...], how: str | None, terminals: Array, polygons: list, inks: Array, point: float
) -> tuple[dict[Hashable, Any], Any]:
    """Names in place, or a legend. "auto" takes a legend for few colours, unless their regions have room for names."""
    if how is None or not labels or (how == "auto" and labels in ((0,), (None,))):
        return {}, None
    fits_legend = how == "legend" or (how == "auto" and len(labels) <= len(INKS))
    if how != "legend" and (polygons or not fits_legend):
        spots, widths = spots_in_regions(terminals, polygons) if polygons else spots_on_trees(terminals, len(labels))
        if not fits_legend or np.median(widths) > _ROOM_FOR_A_NAME * point:
            return add_names(ax, labels, inks, spots, widths, point), None
    return {}, add_legend(ax, labels, inks, outside=ax.get_label() == _OWN)


def plot(
    forest: Labelled,
    ax: Any,
    style: str = "trees",
    clearance: float | None = None,
    radius: float | None = None,
    labels: str | None = "auto",
) -> Artists:
    _check(style, radius, labels)
    exact = scaled_forest(forest.nodes, forest.segments, forest.n_terminals)
    pitch, shown = math.ldexp(pitch_of(exact), exact.exponent), cleared(exact, clearance, style)
    nodes, count = scaled(shown.nodes, shown.exponent), len(forest.labels)
    in_view, polygons = pairs(places(nodes)), []
    if style == "map":
        from cesf_nb.maps.regions import regions_of

        polygons = regions_of(shown, radius)
        in_view = np.reshape([polygon.bounds for polygon in polygons], (-1, 2))
    if ax is None:
        from matplotlib import pyplot

        ax = _own_axes(pyplot.figure(layout="constrained"), nodes)

    inks, point = inks_for(exact, polygons, count), _frame(ax, in_view)
    dot, line = np.clip(0.85 * (pitch / point) ** 0.6, 0.9, 7), np.clip(0.24 * (pitch / point) ** 0.6, 0.3, 1.8)
    dot = max(dot, min(45 / math.sqrt(shown.terminals + 1), 3))
    regions, tree_inks = None, inks
    if style == "map":
        regions = add_regions(ax, polygons, tints(inks, 0.36), 0.6 * line)
        tree_inks, dot, line = tints(inks, 0.72), 0.8 * dot, 0.55 * line
    trees = add_trees(ax, nodes, shown.segments, tree_inks, line)
    terminals = add_terminals(ax, forest.nodes[: forest.n_terminals], inks, dot)

    names, legend = _add_labels(ax, forest.labels, labels, nodes[: shown.terminals], polygons, inks, point)
    return Artists(trees, terminals, regions, names, legend)


def render(forest: Labelled, kind: str, **options: Any) -> bytes:
    """A picture in the format `kind`, without pyplot and so without a display. It holds no date."""
    figure, file = Figure(), io.BytesIO()
    ax = _own_axes(figure, forest.nodes)
    ax.set_position((0, 0, 1, 1))
    plot(forest, ax, **options)
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    with rc_context({"svg.hashsalt": "cesf", "pdf.fonttype": 42}):
        figure.savefig(file, format=kind, dpi=_DPI, bbox_inches="tight", metadata=undated)
    return file.getvalue()
