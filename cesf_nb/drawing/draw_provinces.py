"""Drawing the provinces of a map with matplotlib, and writing the names that fit in them. Sizes are in points."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
from matplotlib import patheffects, rcParams
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.text import Text

from cesf_nb.drawing.draw_regions_and_borders import path_of
from cesf_nb.drawing.inline_labels import InlineLabel
from cesf_nb.drawing.palette import tint
from cesf_nb.drawing.scene import Scene, region_rings
from cesf_nb.drawing.text_layout import POINTS_PER_INCH, FontMetrics, clean_text
from cesf_nb.drawing.theme import label_shades, make_theme
from cesf_nb.extras import require
from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import from_xy

_PROVINCE_BORDER_WIDTH = 0.6
_FINER_BORDER_WIDTH = 0.5  # to that of the layer above
_COUNTRY_BORDER_WIDTH = 0.7
_COUNTRY_BORDER_STRENGTH = 0.85

_NAME_SIZES = (0.79, 0.65, 0.58, 0.5)  # to matplotlib's font size. Each finer layer starts one further on.
_NAME_WIDTHS = (9, 6, 14)  # in font sizes
_NAME_PADDING = 0.4 + 0.15j  # in font sizes
_HALO_WIDTH = 0.3  # in font sizes
_MAX_NAMES = 600
_MIN_NAMED_SHARE = 0.2  # A layer is not named if fewer of its names fit.
_MIN_ON_OWN_LAND = 0.7  # the share of a name
_OFF_LAND_COST = 3  # for a name that is wholly off its province, in widths of that province
_GRID = (np.linspace(0.04, 0.96, 16)[:, None] + 1j * np.linspace(0.04, 0.96, 16)).ravel()
_PROBES = (np.linspace(-0.45, 0.45, 5)[:, None] + 1j * np.linspace(-0.35, 0.35, 3)).ravel()


def draw_provinces(ax: Axes, scene: Scene, background: Array, alpha: float | None) -> None:
    """Fill the provinces over the countries, with pale borders. The countries then get a dark outline."""

    def draw(polygons: list[Any], **style: Any) -> None:
        shapes = PathCollection([path_of(region_rings(polygon)) for polygon in polygons], joinstyle="round", snap=False)
        shapes.set(alpha=alpha, **style)
        ax.add_collection(shapes, autolim=False)

    fills = make_theme(scene._replace(rgb=scene.all_rgb, layers=()), background, alpha).regions[len(scene.rgb) :]
    for number, layer in enumerate(scene.layers):
        own_fills, fills = np.split(fills, [len(layer.labels)])
        width = _PROVINCE_BORDER_WIDTH * _FINER_BORDER_WIDTH**number
        draw(layer.polygons, facecolor=own_fills, linewidth=0, zorder=1.05)
        draw(layer.polygons, facecolor="none", edgecolor=[background], linewidth=width, zorder=1.1)

    outlines = tint(scene.rgb, _COUNTRY_BORDER_STRENGTH, background)
    draw(scene.polygons, facecolor="none", edgecolor=outlines, linewidth=_COUNTRY_BORDER_WIDTH, zorder=1.15)


def write_province_names(
    ax: Axes, scene: Scene, point: float, families: list[str], background: Array, written: list[Text]
) -> dict[Hashable, Text]:
    """Name the provinces layer by layer, clear of the labels that are `written`, until too few of a layer's names fit.

    A typographic point is `point` data units long.
    """
    metrics = FontMetrics(families, ax.figure.dpi)
    taken = [_box_of(text, point) for text in written]
    shades = label_shades(scene, background)[len(scene.rgb) :]
    artists: dict[Hashable, Text] = {}
    names_above = scene.forest.shown_labels if written else (None,) * len(scene.rgb)
    for number, layer in enumerate(scene.layers):
        own_shades, shades = np.split(shades, [len(layer.labels)])
        sizes = [rcParams["font.size"] * size for size in _NAME_SIZES[min(number, len(_NAME_SIZES) - 1) :]]
        largest_first = np.argsort([-polygon.area for polygon in layer.polygons], kind="stable")[:_MAX_NAMES]

        placed = {}
        for province in largest_first.tolist():
            label, parent = layer.labels[province], layer.parents[province]
            if parent >= 0 and label == names_above[parent]:
                continue
            if name := _place_name(clean_text(label), layer.polygons[province], sizes, metrics, point, taken):
                placed[province] = name
        if len(placed) < _MIN_NAMED_SHARE * len(layer.labels):
            break

        for province, (centre, text, size) in placed.items():
            halo = patheffects.Stroke(linewidth=_HALO_WIDTH * size, foreground=background, alpha=0.75)
            artist = InlineLabel(centre.real, centre.imag, text, ha="center", va="center", **metrics.style(size))
            artist.set(color=own_shades[province], path_effects=[halo], zorder=3.9, in_layout=False, style="italic")
            ax.add_artist(artist)
            artist.remember_scale()
            artists.setdefault(layer.labels[province], artist)
        names_above = layer.labels
    return artists


def _box_of(text: Text, point: float) -> tuple[complex, complex]:
    """The centre and the size of a centred label, in data units."""
    pixels = text.get_window_extent()
    size = complex(pixels.width, pixels.height) * POINTS_PER_INCH / text.figure.dpi  # type: ignore[union-attr]
    return complex(*text.get_position()), point * (size + float(text.get_fontsize()) * _NAME_PADDING)


def _place_name(
    text: str,
    polygon: Any,
    sizes: list[float],
    metrics: FontMetrics,
    point: float,
    taken: list[tuple[complex, complex]],
) -> tuple[complex, str, float] | None:
    """Return the centre, the lines and the size of a name that fits in its province, and add its box to `taken`."""
    shapely = require("shapely")
    shapely.prepare(polygon)
    low, high = from_xy(np.reshape(polygon.bounds, (2, 2)))
    middle = complex(*polygon.centroid.coords[0])
    centres = np.r_[middle, low + _GRID.real * (high - low).real + 1j * _GRID.imag * (high - low).imag]
    centres = centres[shapely.contains_xy(polygon, centres.real, centres.imag)]
    other_centres, other_sizes = np.reshape(np.array(taken, complex), (-1, 2)).T

    length = metrics.ems_without_kerning(text.replace("\n", " "))
    for size in sizes:
        if _MIN_ON_OWN_LAND * length * metrics.line_height * (size * point) ** 2 > polygon.area:
            continue
        for lines in dict.fromkeys(metrics.wrap(text, width, math.inf) for width in _NAME_WIDTHS):
            box = point * (metrics.extent(lines, size) + size * _NAME_PADDING)
            offsets = centres[:, None] - other_centres
            needed = (box + other_sizes) / 2
            free = centres[~((abs(offsets.real) < needed.real) & (abs(offsets.imag) < needed.imag)).any(axis=1)]

            probes = free[:, None] + _PROBES.real * box.real + 1j * _PROBES.imag * box.imag
            on_land = shapely.contains_xy(polygon, probes.real, probes.imag).mean(axis=1)
            costs = _OFF_LAND_COST * (1 - on_land) + np.abs(free - middle) / math.sqrt(polygon.area)
            if (fits := on_land >= _MIN_ON_OWN_LAND).any():
                centre = complex(free[fits][costs[fits].argmin()])
                taken.append((centre, box))
                return centre, lines, size
    return None
