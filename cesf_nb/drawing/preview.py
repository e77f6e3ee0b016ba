"""The picture that a notebook shows of a forest. It is quick at any size, and needs no compiled kernel."""

import numpy as np
from matplotlib.axes import Axes

from cesf_nb.drawing.draw_graph import choose_captions
from cesf_nb.drawing.draw_regions_and_borders import draw_terrain
from cesf_nb.drawing.figure_layout import background_of, default_figure_size, figure_of, offscreen_axes
from cesf_nb.drawing.fonts import ignore_missing_glyphs
from cesf_nb.drawing.picture import draw_layers, encode_figure, set_view_and_text
from cesf_nb.drawing.scene import Scene, sketch_scene
from cesf_nb.drawing.theme import Theme, make_theme
from cesf_nb.forest_data import ForestData
from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import ragged_indices

_PREVIEW_DPI = 100
_PREVIEW_SCALE = 0.75  # to the size of a usual figure
_MAX_VECTOR_NODES = 30_000  # A forest with more is painted straight into pixels.
_MAX_LABELLED_COLORS = 100
_MIN_PREVIEW_CAPTION_SIZE = 4.0  # in points
_MAX_TREE_SAMPLES = 2_000_000
_SUPERSAMPLING = 2  # cells along the side of a pixel
_DOT_CELLS = 2  # along the side of a dot
_MIN_COVERAGE = 0.01  # This stands in for 0 as a divisor.


def render_preview(forest: ForestData) -> bytes:
    """Return a small PNG of the trees exactly as they are."""
    scene = sketch_scene(forest)
    labels = "auto" if len(forest.labels) <= _MAX_LABELLED_COLORS else None
    ax = offscreen_axes(_PREVIEW_DPI)
    figure_of(ax).set_size_inches(*default_figure_size(scene, labels, _PREVIEW_SCALE))
    with ignore_missing_glyphs():
        point, _, _ = set_view_and_text(ax, scene, labels, None, owns_figure=True, may_grow=True, warn=False)

    if len(forest.nodes) <= _MAX_VECTOR_NODES:
        has_caption = choose_captions(scene, point, _MIN_PREVIEW_CAPTION_SIZE, warn=False)
        draw_layers(ax, scene, point, None, has_caption)
    else:
        theme = make_theme(scene, background_of(ax), None)
        draw_terrain(ax, scene, theme, None)
        _draw_as_image(ax, scene, theme)
    return encode_figure(ax, "png")


def _draw_as_image(ax: Axes, scene: Scene, theme: Theme) -> None:
    """Paint the trees and dots into a fine raster, and show that at the resolution of the axes."""
    view = ax.viewLim.frozen()
    ax.apply_aspect()
    width, height = (_SUPERSAMPLING * np.ceil(ax.bbox.size)).astype(int)
    x = (scene.nodes["x"] - view.x0) / view.width * width
    y = (scene.nodes["y"] - view.y0) / view.height * height
    nodes = x + 1j * y

    # A cell holds a row of the table: a colour, the grey of ignored rows, or else the last, which is transparent.
    n_shades = len(theme.dots)
    table = np.r_[np.c_[theme.dots, np.ones(n_shades)], np.zeros((1, 4))].astype(np.float32)
    raster = np.full((height + 1, width + 1), n_shades)
    dots = nodes[: len(scene.rows)]
    is_noise = scene.rows["color"] < 0
    shades = np.where(is_noise, n_shades - 1, scene.rows["color"])
    _paint_squares(raster, dots[is_noise], shades[is_noise], side=_DOT_CELLS)
    _paint_squares(raster, *_sample_segments(nodes, scene.segments), side=1)
    _paint_squares(raster, dots[~is_noise], shades[~is_noise], side=_DOT_CELLS)

    shape = height // _SUPERSAMPLING, _SUPERSAMPLING, width // _SUPERSAMPLING, _SUPERSAMPLING, 4
    pixels = table[raster[:height, :width]].reshape(shape).mean(axis=(1, 3))
    pixels[..., :3] /= np.maximum(pixels[..., 3:], _MIN_COVERAGE)  # The mean has multiplied them by their opacity.
    extent = (view.x0, view.x1, view.y0, view.y1)
    ax.imshow(np.clip(pixels, 0, 1), origin="lower", extent=extent, interpolation="nearest", zorder=2)


def _paint_squares(raster: Array, points: Array, values: Array, side: int) -> None:
    """Set a square of cells at each point that is in view. The raster has a spare row and column for this."""
    height, width = np.subtract(raster.shape, 1)
    is_in_view = (points.real >= 0) & (points.real < width) & (points.imag >= 0) & (points.imag < height)
    rows = points.imag[is_in_view].astype(int)
    columns = points.real[is_in_view].astype(int)
    for up, right in np.ndindex(side, side):
        raster[rows + up, columns + right] = values[is_in_view]


def _sample_segments(nodes: Array, segments: Array) -> tuple[Array, Array]:
    """Return points on the segments, a cell apart unless that would be too many, and their colours."""
    starts = nodes[segments["u"]]
    spans = nodes[segments["v"]] - starts
    lengths = np.abs(spans)
    step = max(lengths.sum() / _MAX_TREE_SAMPLES, 1)
    counts = (lengths / step).astype(int) + 1
    segment, ranks = ragged_indices(counts)
    return starts[segment] + spans[segment] * ((ranks + 0.5) / counts[segment]), segments["color"][segment]
