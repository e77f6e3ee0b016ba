"""The top of the making of a picture with matplotlib: `forest.plot`, and the pictures of `forest.save`."""

import io
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.legend import Legend
from matplotlib.text import Text

from cesf_nb.drawing.caption_outlines import outline_captions
from cesf_nb.drawing.draw_graph import Caption, choose_captions, draw_boxes, draw_captions, draw_edges
from cesf_nb.drawing.draw_provinces import draw_provinces, write_province_names
from cesf_nb.drawing.draw_regions_and_borders import draw_regions, draw_terrain
from cesf_nb.drawing.draw_trees import dot_and_line_sizes, draw_dots, draw_trees
from cesf_nb.drawing.figure_layout import (
    add_bare_axes,
    add_titles,
    background_of,
    default_figure_size,
    figure_of,
    offscreen_axes,
    run_layout,
    set_view,
)
from cesf_nb.drawing.fonts import check_font, choose_families, ignore_missing_glyphs, use_font
from cesf_nb.drawing.inline_labels import InlineLabeller
from cesf_nb.drawing.legend import add_legend_beside, add_legend_inside
from cesf_nb.drawing.plot_options import DEFAULT_DPI, PlotOptions
from cesf_nb.drawing.png_encoding import encode_png
from cesf_nb.drawing.scene import Scene, build_scene
from cesf_nb.drawing.text_layout import clean_text
from cesf_nb.drawing.theme import make_theme, set_back
from cesf_nb.forest_data import ForestData
from cesf_nb.geometry.records import Array

if TYPE_CHECKING:
    from cesf_nb.maps.map_builder import MapGeometry

_MIN_CAPTION_SIZE = 1.5  # in points. It can still be read in a vector file.


class Artists(NamedTuple):
    """What `plot` has added to the axes."""

    trees: LineCollection
    terminals: PathCollection
    """A dot for each input row."""
    regions: PathCollection | None
    """A path for each colour, if this is a map."""
    names: dict[Hashable, Text]
    """Each label that is written in place."""
    legend: Legend | None


def plot(forest: ForestData, ax: Axes | None, geometry: "MapGeometry | None" = None, **given: Any) -> Artists:
    """Draw on these axes, or in a new pyplot figure. The keywords are those of `PlotOptions`."""
    options = PlotOptions(**given)
    check_font(options.font)
    if ax is not None and not hasattr(ax, "add_collection"):
        raise ValueError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    if ax is not None and (options.size is not None or options.dpi is not None):
        raise ValueError("size and dpi apply only to a new figure: with ax, set them on its figure")

    scene = build_scene(forest, options, geometry)
    if ax is not None:
        return _draw(ax, scene, options, owns_figure=False)
    from matplotlib import pyplot

    return _draw(add_bare_axes(pyplot.figure(dpi=options.dpi)), scene, options, owns_figure=True)


def render_picture(forest: ForestData, file_format: str, geometry: "MapGeometry | None" = None, **given: Any) -> bytes:
    """Return a picture as a file in the format "png", "svg" or "pdf". The keywords are those of `PlotOptions`."""
    options = PlotOptions(**given)
    check_font(options.font)
    ax = offscreen_axes(options.dpi or DEFAULT_DPI)
    _draw(ax, build_scene(forest, options, geometry), options, owns_figure=True)
    return encode_figure(ax, file_format)


def _draw(ax: Axes, scene: Scene, options: PlotOptions, owns_figure: bool) -> Artists:
    if options.size is not None:
        width, height = options.size
        figure_of(ax).set_size_inches(float(width), float(height))
    elif owns_figure:
        figure_of(ax).set_size_inches(*default_figure_size(scene, options.labels))

    scene = set_back(scene, background_of(ax))
    with use_font(options.font), ignore_missing_glyphs():
        point, names, legend = set_view_and_text(
            ax,
            scene,
            options.labels,
            options.title,
            options.subtitle,
            owns_figure=owns_figure,
            may_grow=options.size is None,
        )
    has_caption = choose_captions(scene, point, _MIN_CAPTION_SIZE, warn=True)
    trees, terminals, regions = draw_layers(ax, scene, point, options.alpha, has_caption)
    return Artists(trees, terminals, regions, names, legend)


def _resolve_labels(ax: Axes, scene: Scene, labels: str | None) -> str | None:
    """Decide what "auto" means: a legend for few colours, unless they are regions with room for their labels."""
    if not scene.forest.labels:
        return None
    if labels != "auto":
        return labels
    if scene.is_unlabelled:
        return None
    if scene.captions.texts:
        return "legend" if scene.suits_legend else None
    if not scene.suits_legend:
        return "inline"
    if scene.polygons and InlineLabeller(ax, scene, dot_size=0).has_room():
        return "inline"
    return "legend"


def set_view_and_text(
    ax: Axes,
    scene: Scene,
    labels: str | None,
    title: str | None,
    subtitle: str | None = None,
    *,
    owns_figure: bool,
    may_grow: bool,
    warn: bool = True,
) -> tuple[float, dict[Hashable, Text], Legend | None]:
    """Set the view, and add the title and the labels.

    If we own the figure, the axes fill it, and it `may_grow` to hold a legend. Returns the length of a typographic
    point in data units, the labels that are written in place, and the legend.
    """
    label_texts = [clean_text(label) for label in scene.all_labels] if labels else []
    families = choose_families(
        [*label_texts, *scene.captions.texts, clean_text(title or ""), clean_text(subtitle or "")], warn
    )
    if title or subtitle:
        add_titles(ax, title, subtitle, families, owns_figure)
    if owns_figure:
        run_layout(ax)
    point = set_view(ax, scene, fill=False)

    names_provinces = labels in ("auto", "inline")
    labels = _resolve_labels(ax, scene, labels)
    legend = None
    if labels == "legend" and owns_figure:
        legend = add_legend_beside(ax, scene, families, may_grow)
    elif labels == "legend":
        legend = add_legend_inside(ax, scene, families)
    if owns_figure:
        point = set_view(ax, scene, fill=True)

    names = {}
    if labels == "inline":
        dot_size, _ = dot_and_line_sizes(scene, point)
        names = InlineLabeller(ax, scene, dot_size).write(families, background_of(ax), warn)
    if names_provinces and scene.layers and not scene.captions.texts:
        names = write_province_names(ax, scene, point, families, background_of(ax), list(names.values())) | names
    return point, names, legend


def draw_layers(
    ax: Axes, scene: Scene, point: float, alpha: float | None, has_caption: Array
) -> tuple[LineCollection, PathCollection, PathCollection | None]:
    """Draw all that has a place in data units, where a typographic point is `point` long.

    A row that `has_caption` gets that instead of its dot. Returns the trees, the dots and the regions.
    """
    background = background_of(ax)
    theme = make_theme(scene, background, alpha)
    dot_size, line_width = dot_and_line_sizes(scene, point)

    regions = None
    if scene.polygons:
        regions = draw_regions(ax, scene, theme, background, point, alpha)
    if scene.layers:
        draw_provinces(ax, scene, background, alpha)
    draw_terrain(ax, scene, theme, alpha)
    if len(scene.edges):
        draw_edges(ax, scene, has_caption, theme, line_width)
    trees = draw_trees(ax, scene, theme, line_width, alpha)
    draw_boxes(ax, scene, has_caption, background)
    draw_captions(ax, scene, has_caption, theme)
    dot_sizes = np.where(has_caption, 0, dot_size) if has_caption.any() else np.array([dot_size])
    dots = draw_dots(ax, scene, theme, dot_sizes, point, alpha)
    return trees, dots, regions


def encode_figure(ax: Axes, file_format: str) -> bytes:
    """The figure of these axes as a file, just as it is laid out, whatever matplotlib's settings. It holds no date."""
    figure = figure_of(ax)
    settings: Any = {
        "svg.hashsalt": "cesf",
        "pdf.fonttype": 42,  # TrueType
        "savefig.bbox": None,
        "figure.autolayout": False,
        "figure.constrained_layout.use": False,
    }
    for caption in figure.findobj(Caption):
        caption.is_svg_text = file_format == "svg"
        settings["svg.fonttype"] = "none"  # The names of a graph stay text, so that they can be searched for.
    metadata = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(file_format)

    file = io.BytesIO()
    with rc_context(settings), ignore_missing_glyphs():
        figure.set_layout_engine(None)
        if file_format == "png":
            outline_captions(ax)
            figure.savefig(file, format="rgba", dpi=figure.dpi)
            return encode_png(file.getvalue(), *figure.canvas.get_width_height(physical=True), figure.dpi)
        figure.savefig(file, format=file_format, dpi=figure.dpi, metadata=metadata)
    return file.getvalue()
