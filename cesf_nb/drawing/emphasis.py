"""What the options `highlight` and `sizes` make stand out.

Here the regions of all layers are numbered through: the countries first, and then the provinces from coarse to fine.
"""

import difflib
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.forest_data import ForestData
from cesf_nb.geometry.records import Array
from cesf_nb.maps.layer import Layer
from cesf_nb.messages import format_list, format_rows, short_repr

# The diameter of a dot, to the usual one
_MIN_DOT_SCALE = 0.2
_MAX_DOT_SCALE = 6

_MIN_CHROMA = 0.2  # An RGB whose channels differ by less would pass for one that is set back.
_TINGE = np.array([0.25, -0.25, 0.25])  # towards purple


class Emphasis(NamedTuple):
    """The first three are empty without `highlight`, and the last without `sizes`."""

    is_highlighted: Array = np.zeros(0, bool)
    """For each region, whether `highlight` names it."""
    is_set_back: Array = np.zeros(0, bool)
    """For each region, whether neither it nor one that holds it is highlighted."""
    row_regions: Array = np.zeros(0, int)
    """For each row, the region whose RGB its dot has: its coarsest that is not set back, or else its country or -1."""
    dot_scales: Array = np.zeros(0)
    """For each row, the diameter of its dot to the usual one."""

    @property
    def is_row_set_back(self) -> Array:
        return np.r_[self.is_set_back, True][self.row_regions]


def choose_emphasis(forest: ForestData, layers: tuple[Layer, ...], highlight: Any, sizes: Any) -> Emphasis:
    """Raises ValueError for a label that the map lacks, and for bad sizes."""
    dot_scales = np.zeros(0) if sizes is None else _dot_scales(sizes, forest.n_terminals)
    if highlight is None or not len(highlight):
        return Emphasis(dot_scales=dot_scales)

    finer_labels = [label for layer in layers for label in layer.labels]
    is_highlighted = _find_labels(highlight, [*forest.labels, *finer_labels], [*forest.shown_labels, *finer_labels])
    is_lit = np.r_[is_highlighted, False]  # The last is for the number -1.
    row_regions = forest.nodes["color"][: forest.n_terminals]
    for layer, (regions, parents, row_provinces) in zip(layers, number_provinces(len(forest.labels), layers)):
        is_lit[regions] |= is_lit[parents] | is_lit[layer.countries]
        row_regions = np.where(~is_lit[row_regions] & is_lit[row_provinces], row_provinces, row_regions)
    return Emphasis(is_highlighted, ~is_lit[:-1], row_regions, dot_scales)


def tinge_greys(all_rgb: Array, emphasis: Emphasis) -> Array:
    """Give a hue to each greyish region that is to stand out."""
    lit = np.flatnonzero(~emphasis.is_set_back)
    greys = lit[np.ptp(all_rgb[lit], axis=1) < _MIN_CHROMA]
    tinged = all_rgb.copy()
    tinged[greys] = np.clip(all_rgb[greys] + _TINGE, 0, 1)
    return tinged


def number_provinces(n_countries: int, layers: tuple[Layer, ...]) -> list[tuple[Array, Array, Array]]:
    """For each layer, its provinces, their parents or else their countries, and the provinces of the rows."""
    numbered = []
    above = np.arange(n_countries)
    start = n_countries
    for layer in layers:
        regions = start + np.arange(len(layer.labels))
        holders = np.where(layer.parents >= 0, np.r_[above, -1][layer.parents], layer.countries)
        numbered.append((regions, holders, np.r_[regions, -1][layer.row_provinces]))
        above = regions
        start += len(regions)
    return numbered


def _find_labels(wanted: tuple[Hashable, ...], labels: list[Hashable], titles: list[Hashable]) -> Array:
    """For each label, whether it is wanted. It may also be asked for by its text or its title, as on a command line."""
    spellings = [(label, str(label), str(title)) for label, title in zip(labels, titles)]
    known = set().union(*spellings)
    for label in wanted:
        if known.isdisjoint((label, str(label))):
            similar = difflib.get_close_matches(str(label), list(map(str, labels)), 1)
            hint = f"did you mean {similar[0]!r}?" if similar else f"the labels are {format_list(labels)}"
            raise ValueError(f"highlight names {short_repr(label)}, which is the label of no region; {hint}")
    asked = {*wanted, *map(str, wanted)}
    return np.array([not asked.isdisjoint(own) for own in spellings])


def _dot_scales(sizes: Any, n_rows: int) -> Array:
    """A dot's area is in proportion to its size. The mean gets the usual dot, unless the largest would then be huge."""
    areas = _check_sizes(sizes, n_rows)
    if areas.any():
        areas = areas / areas.max()
        areas /= max(areas.mean(), _MAX_DOT_SCALE**-2)
    return np.maximum(np.sqrt(areas), _MIN_DOT_SCALE)


def _check_sizes(sizes: Any, n_rows: int) -> Array:
    """Return the option `sizes` as floats, with 0 for a missing one."""
    if isinstance(sizes, str):
        raise ValueError(
            f"sizes must hold a number for each input row; to name a column, give make_map sizes={sizes!r}"
        )
    try:
        cells = sizes.to_pylist() if hasattr(sizes, "to_pylist") else sizes
        values = np.array([np.nan if type(cell).__name__ == "NAType" else cell for cell in cells], float)
    except (TypeError, ValueError):
        raise ValueError(f"sizes must hold a number for each input row, not {short_repr(sizes)}") from None

    if values.shape not in ((n_rows,), (n_rows, 1)):
        raise ValueError(
            f"sizes has {values.size:,} numbers, but there are {n_rows:,} input rows, ignored ones included"
        )
    values = values.ravel()
    is_bad = (values < 0) | np.isinf(values)
    if is_bad.any():
        raise ValueError(f"sizes must be finite and at least 0, but is not in {format_rows(np.flatnonzero(is_bad))}")
    return np.nan_to_num(values)
