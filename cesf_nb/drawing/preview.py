"""The picture that a notebook shows of a forest: quick at any size, and made without a kernel."""

from typing import Any

import numpy as np

from cesf_nb.drawing.fonts import one_warning_for_fonts
from cesf_nb.drawing.graph import legible
from cesf_nb.drawing.lettering import text_of
from cesf_nb.drawing.marks import add_terrain
from cesf_nb.drawing.plot import add_marks, annotate, as_file, offscreen_axes
from cesf_nb.drawing.scene import Scene, paints_of, sketch_of
from cesf_nb.drawing.sheet import natural_size, paper_of
from cesf_nb.geometry.records import Array, Labelled
from cesf_nb.maps.scaled import counted

_DPI = 100
_SCALE = 0.75
_MOST_MARKS = 30_000  # nodes; more are painted straight into pixels
_MOST_NAMED = 100  # colours
_MOST_SAMPLES = 2_000_000
_SMALLEST_CAPTION = 4.0  # points
_FINE = 2  # cells along the side of a pixel


def _along_trees(cells: Array, segments: Array) -> tuple[Array, Array]:
    """Points on the segments, a cell apart unless that would be too many, and their colours."""
    tails = cells[segments["u"]]
    steps = cells[segments["v"]] - cells[segments["u"]]
    lengths = np.abs(steps)
    counts = (lengths / max(lengths.sum() / _MOST_SAMPLES, 1)).astype(int) + 1
    owners, ranks = counted(counts)
    return tails[owners] + steps[owners] * ((ranks + 0.5) / counts[owners]), segments["color"][owners]


def _add_pixels(ax: Any, scene: Scene) -> None:
    view = ax.viewLim.frozen()
    paper = paper_of(ax)
    ax.apply_aspect()
    width, height = (_FINE * np.ceil(ax.bbox.size)).astype(int)
    cells = (scene.nodes["x"] - view.x0) / view.width * width + 1j * (scene.nodes["y"] - view.y0) / view.height * height
    dots = cells[: len(scene.rows)]
    colors = scene.rows["color"]
    inks = paints_of(scene, paper, None).dots
    layers = [(dots[colors < 0], colors[colors < 0]), _along_trees(cells, scene.segments)]
    layers.append((dots[colors >= 0], colors[colors >= 0]))
    image = np.full((height + 1, width + 1), len(inks))
    for number, (points, owners) in enumerate(layers):
        seen = (points.real >= 0) & (points.real < width) & (points.imag >= 0) & (points.imag < height)
        rows = points.imag[seen].astype(int)
        columns = points.real[seen].astype(int)
        for up, right in [(0, 0)] if number == 1 else np.ndindex(2, 2):
            image[rows + up, columns + right] = owners[seen] % len(inks)
    table = np.r_[np.c_[inks, np.ones(len(inks))], np.zeros((1, 4))].astype(np.float32)
    pixels = table[image[:height, :width]].reshape(height // _FINE, _FINE, width // _FINE, _FINE, 4).mean(axis=(1, 3))
    pixels[..., :3] /= np.maximum(pixels[..., 3:], 0.01)
    extent = (view.x0, view.x1, view.y0, view.y1)
    ax.imshow(np.clip(pixels, 0, 1), origin="lower", extent=extent, interpolation="nearest", zorder=2)


def preview(forest: Labelled) -> bytes:
    """A small PNG of the trees exactly as they are."""
    scene = sketch_of(forest)
    ax = offscreen_axes(_DPI)
    labels = "auto" if len(forest.labels) <= _MOST_NAMED else None
    letters = sum(len(text_of(label)) for label in forest.shown_labels) if labels else 0
    ax.figure.set_size_inches(natural_size(scene, letters, _SCALE))
    with one_warning_for_fonts():
        point = annotate(ax, scene, labels, None, own=True, may_grow=True, warn=False)[0]
    if len(forest.nodes) <= _MOST_MARKS:
        add_marks(ax, scene, point, None, legible(scene, point, _SMALLEST_CAPTION, warn=False))
    else:
        add_terrain(ax, scene, paints_of(scene, paper_of(ax), None), None)
        _add_pixels(ax, scene)
    return as_file(ax.figure, "png")
