"""`forest.plot`, and pictures for `forest.save`."""

import io
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from cesf_nb.drawing.fonts import families_for, one_warning_for_fonts
from cesf_nb.drawing.graph import Caption, add_boxes, add_captions, add_edges, legible
from cesf_nb.drawing.legend import add_legend
from cesf_nb.drawing.lettering import text_of
from cesf_nb.drawing.marks import add_regions, add_terminals, add_terrain, add_trees, border_of, weights_of
from cesf_nb.drawing.naming import Naming
from cesf_nb.drawing.options import DPI, Options
from cesf_nb.drawing.scene import Scene, paints_of, scene_of
from cesf_nb.drawing.sheet import add_title, bare_axes, frame, lay_out, natural_size, paper_of, room_of
from cesf_nb.geometry.records import Array, Labelled

_LEGEND_SHARE = 0.45  # of the width of a figure whose size is given
_WIDEST_LEGEND = 1000  # points
_SMALLEST_CAPTION = 1.5  # points: it can still be read in a vector file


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


def _naming_for(ax: Any, scene: Scene, labels: str | None) -> str | None:
    """What "auto" means: a legend for few colours, unless they are regions with room for their names."""
    if not scene.forest.labels or (labels == "auto" and scene.is_unlabelled):
        return None
    if labels != "auto":
        return labels
    if scene.captions.texts:
        return "legend" if scene.suits_legend else None
    return "inline" if not scene.suits_legend or (scene.polygons and Naming(ax, scene, 0).has_room()) else "legend"


def _legend_beside(ax: Any, scene: Scene, families: list[str], may_grow: bool) -> Any:
    figure = ax.figure
    room = room_of(ax)
    legend = add_legend(
        ax, scene, families, complex(_WIDEST_LEGEND if may_grow else _LEGEND_SHARE * room.real, room.imag)
    )
    if may_grow:
        figure.set_figwidth(round(figure.get_figwidth() + legend.get_window_extent().width / figure.dpi + 0.1, 1))
    lay_out(ax)
    return legend


def annotate(
    ax: Any, scene: Scene, labels: str | None, title: str | None, own: bool, may_grow: bool, warn: bool = True
) -> tuple[float, dict[Hashable, Any], Any]:
    """Set the view and write all text. Returns the length of a point in data units, the names and the legend.

    Axes that are our `own` fill their figure, which `may_grow` for a legend.
    """
    texts = [text_of(label) for label in scene.forest.shown_labels] if labels else []
    families = families_for([*texts, *scene.captions.texts, text_of(title or "")], warn)
    if title:
        add_title(ax, title, families, own)
    if own:
        lay_out(ax)
    point = frame(ax, scene, fill=False)
    names = {}
    legend = None
    naming = _naming_for(ax, scene, labels)
    if naming == "legend":
        legend = _legend_beside(ax, scene, families, may_grow) if own else add_legend(ax, scene, families, None)
    if own:
        point = frame(ax, scene, fill=True)
    if naming == "inline":
        names = Naming(ax, scene, weights_of(scene, point)[0]).write(families, paper_of(ax), warn)
    return point, names, legend


def add_marks(ax: Any, scene: Scene, point: float, alpha: float | None, written: Array) -> tuple[Any, Any, Any]:
    """Draw all that has a size in data units, with the names of the rows that are `written` instead of their dots.

    Returns the trees, the terminals and the regions.
    """
    paper = paper_of(ax)
    regions = None
    paints = paints_of(scene, paper, alpha)
    (dot, line) = weights_of(scene, point)
    if scene.polygons:
        regions = add_regions(ax, scene.polygons, paints.regions, paper, border_of(scene, point), alpha)
    add_terrain(ax, scene, paints, alpha)
    if len(scene.edges):
        add_edges(ax, scene, written, paints, min(0.7 * line, 0.7))
    trees = add_trees(ax, scene.nodes, scene.segments, paints.trees, line, alpha)
    trees.set_visible(scene.shows_trees)
    add_boxes(ax, scene, written, paper)
    add_captions(ax, scene, written, paints)
    dots = np.where(written, 0, dot) if written.any() else np.array([dot])
    return trees, add_terminals(ax, scene.rows, paints.dots, dots, alpha), regions


def _draw(ax: Any, scene: Scene, options: Options, own: bool) -> Artists:
    labels = options.labels
    size = options.size
    if own:
        letters = sum(len(text_of(label)) for label in scene.forest.shown_labels) if labels in ("auto", "inline") else 0
        ax.figure.set_size_inches(natural_size(scene, letters) if size is None else [float(side) for side in size])
    with one_warning_for_fonts():
        point, names, legend = annotate(ax, scene, labels, options.title, own, may_grow=size is None)
    written = legible(scene, point, _SMALLEST_CAPTION, warn=True)
    return Artists(*add_marks(ax, scene, point, options.alpha, written), names, legend)


def plot(forest: Labelled, ax: Any, **given: Any) -> Artists:
    options = Options(**given)
    if ax is not None and not hasattr(ax, "add_collection"):
        raise ValueError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    if ax is not None and (options.size is not None or options.dpi is not None):
        raise ValueError("size and dpi apply only to a new figure: with ax, set them on its figure")
    scene = scene_of(forest, options)
    own = ax is None
    if own:
        from matplotlib import pyplot

        ax = bare_axes(pyplot.figure(dpi=options.dpi))
    return _draw(ax, scene, options, own)


def offscreen_axes(dpi: float) -> Any:
    """Bare axes without pyplot, and so without a display."""
    return bare_axes(FigureCanvasAgg(Figure(dpi=dpi)).figure)


def as_file(figure: Any, kind: str) -> bytes:
    """The figure as it is laid out, whatever the settings for saving. The file holds no date."""
    file = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    settings: Any = {"svg.hashsalt": "cesf", "pdf.fonttype": 42, "savefig.bbox": None}
    settings |= {"figure.autolayout": False, "figure.constrained_layout.use": False}
    if figure.findobj(Caption):
        settings["svg.fonttype"] = "none"  # the names of a graph are there to be searched for
    with rc_context(settings), one_warning_for_fonts():
        figure.set_layout_engine(None)
        figure.savefig(file, format=kind, dpi=figure.dpi, metadata=undated)
    return file.getvalue()


def render(forest: Labelled, kind: str, **given: Any) -> bytes:
    """A picture in the format `kind`."""
    options = Options(**given)
    ax = offscreen_axes(options.dpi or DPI)
    _draw(ax, scene_of(forest, options), options, own=True)
    return as_file(ax.figure, kind)
