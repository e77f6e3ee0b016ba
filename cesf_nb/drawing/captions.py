"""`Captions`: the name of each input row, wrapped and sized to fit its box. Sizes are in data units."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cesf_nb.drawing.fonts import choose_families, ignore_missing_glyphs
from cesf_nb.drawing.text_layout import FontMetrics, clean_text, wrap_greedy
from cesf_nb.geometry.records import Array

_BOX_FILL = np.array([0.96, 0.98])
"""The shares of a box's width and height that its caption may take. The rest allows for kerning, and parts captions."""

_WIDTH_FACTORS = (1e9, 1.4, 1.05, 0.8)
"""The widths to wrap a caption at, to that of a block of text in the shape of its box. The first never wraps."""

_MIN_CAPTION_EMS = 0.3
_USUAL_SIZE_QUANTILE = 0.6  # No caption is larger for its box than the one at this quantile.
_NEARLY_AS_LARGE = 0.95  # The form with the fewest lines is taken, if its font is at least this share of the largest.
_MEASURING_DPI = 100
_LINE_COUNT_SLACK = 0.1

# A crowded caption makes all others smaller too, but not so small that a picture could show none.
_MIN_COMMON_SIZE = 1 / 600  # as a share of the map
_OUTLIER_SCALE = 0.6  # A caption is an outlier if it has less than this share of the usual room,
_MAX_OUTLIERS = 0.05  # unless more than this share of the captions do.

# Captions without a box
_UNBOXED_ASPECT = 5.0
_UNBOXED_FORM = 1  # an index into the width factors
_MAP_FILL = 0.16  # the share of the map that they take
_MIN_MAP_ASPECT = 0.1
_MIN_TEXT_AREA = 60  # in square ems. It keeps a few short captions from being huge.
_DEFAULT_BOX_SCALE = 0.9  # A box that is made for a caption is a little smaller, so that trees can pass between two.

_MAX_SWEEP_NEIGHBOURS = 2000  # In such a crowd there is no room for a caption.


class Captions(NamedTuple):
    """The first three have an entry for each input row, or none at all. A row without a name has the font size 0."""

    texts: tuple[str, ...] = ()
    font_sizes: Array = np.zeros(0)
    extents: Array = np.zeros((0, 2))
    families: tuple[str, ...] = ()

    @property
    def padded_extents(self) -> Array:
        """The widths and heights with their margins. No two captions overlap even so."""
        return self.extents / _BOX_FILL


def fit_captions(rows: Array, names: Sequence[str], boxes: Array, given_sizes: ArrayLike = ()) -> Captions:
    """No two captions overlap, even where boxes of one colour do. Those without a box share the room that there is.

    If font sizes are given, all are scaled alike.
    """
    texts = [clean_text(name) for name in names]
    named = np.flatnonzero([bool(text) for text in texts])
    if not len(named):
        return Captions()

    xy = np.c_[rows["x"], rows["y"]][named]
    boxes = boxes[named] if len(boxes) else np.zeros(xy.shape)
    fonts = np.asarray(given_sizes, float)[named] if np.size(given_sizes) else None
    has_box = (boxes > 0).all(axis=1)
    aspects = np.divide(boxes[:, 0], boxes[:, 1], out=np.full(len(named), _UNBOXED_ASPECT), where=has_box)
    families = choose_families(texts, warn=False)
    forms, form_ems = _wrapped_forms([texts[row] for row in named], aspects, families)

    chosen = np.full(len(named), _UNBOXED_FORM)
    sizes = np.zeros(len(named))
    if has_box.any():
        boxed_fonts = None if fonts is None else fonts[has_box]
        chosen[has_box], sizes[has_box] = _fit_in_boxes(xy, form_ems[has_box], boxes[has_box], boxed_fonts)
    ems = form_ems[np.arange(len(named)), chosen]
    sizes[~has_box] = np.median(sizes[has_box]) if has_box.any() else _size_to_fill_map(xy, ems)
    if fonts is not None and not has_box.any():
        sizes *= fonts / np.median(fonts)
    sizes *= _shrinking_factors(xy, sizes[:, None] * ems / _BOX_FILL)
    if fonts is not None:
        sizes = _at_common_scale(xy, sizes, fonts)

    font_sizes = np.zeros(len(texts))
    font_sizes[named] = sizes
    extents = np.zeros((len(texts), 2))
    extents[named] = sizes[:, None] * ems
    for row, own_forms, form in zip(named, forms, chosen):
        texts[row] = own_forms[form]
    return Captions(tuple(texts), font_sizes, extents, tuple(families))


def default_boxes(rows: Array, names: Sequence[str], font_sizes: ArrayLike = ()) -> Array:
    """A width and a height for each name of a graph that has no boxes, with gaps between them for trees to pass."""
    extents = fit_captions(rows, names, np.zeros((0, 2)), font_sizes).padded_extents
    return _DEFAULT_BOX_SCALE * extents if len(extents) else np.zeros((len(rows), 2))


def natural_boxes(names: Sequence[str], font_sizes: Array) -> Array:
    """The width and height that each name needs at its font size. A blank name needs none."""
    texts = [clean_text(name) for name in names]
    _, form_ems = _wrapped_forms(texts, np.full(len(texts), _UNBOXED_ASPECT), choose_families(texts, warn=False))
    sizes = np.where([bool(text) for text in texts], font_sizes, 0)
    return sizes[:, None] * form_ems[:, _UNBOXED_FORM] / _BOX_FILL


def _wrapped_forms(texts: list[str], aspects: Array, families: list[str]) -> tuple[list[list[str]], Array]:
    """Return some ways to wrap each text, and the width and height of each way in ems."""
    forms = []
    ems = []
    with ignore_missing_glyphs():
        metrics = FontMetrics(families, _MEASURING_DPI)
        measure = functools.cache(metrics.ems_without_kerning)
        line_height = metrics.line_height
        for text, aspect in zip(texts, aspects.tolist()):
            ways = _ways_to_wrap(text, aspect * line_height, measure)
            forms.append(["\n".join(lines) for lines in ways])
            ems.append([(max(_MIN_CAPTION_EMS, *map(measure, lines)), line_height * len(lines)) for lines in ways])
    return forms, np.array(ems)


def _ways_to_wrap(text: str, width_per_line: float, measure: Callable[[str], float]) -> list[list[str]]:
    """Wrap a text for a box that is so many ems wide for each line of its height. The last way fills that height."""
    if " " not in text:
        return [text.split("\n")] * (len(_WIDTH_FACTORS) + 1)
    block_width = math.sqrt(measure(text.replace("\n", " ")) * width_per_line)
    n_lines = np.ceil(block_width / width_per_line - _LINE_COUNT_SLACK)
    widths = [*(factor * block_width for factor in _WIDTH_FACTORS), n_lines * width_per_line]
    return [wrap_greedy(text, width, measure) for width in widths]


def _fit_in_boxes(xy: Array, form_ems: Array, boxes: Array, fonts: Array | None) -> tuple[Array, Array]:
    """Choose each caption's form and font size.

    Without `fonts`, boxes of one height get one size, unless a caption needs a smaller.
    """
    sizes = (_BOX_FILL * boxes[:, None] / form_ems).min(axis=2)
    if fonts is None:
        heights = boxes[:, 1]
        usual_share = np.quantile(sizes.max(axis=1) / heights, _USUAL_SIZE_QUANTILE, method="lower")
        sizes = np.minimum(sizes, usual_share * heights[:, None])
        is_large = sizes >= _NEARLY_AS_LARGE * sizes.max(axis=1, keepdims=True)
    else:
        wanted = _at_common_scale(xy, sizes.max(axis=1), fonts)[:, None]
        is_large = sizes >= wanted
        sizes = np.minimum(sizes, wanted)
    chosen = np.where(is_large, form_ems[:, :, 1], np.inf).argmin(axis=1)
    return chosen, sizes[np.arange(len(sizes)), chosen]


def _at_common_scale(xy: Array, max_sizes: Array, fonts: Array) -> Array:
    """Scale all `fonts` by the one factor at which each fits. Only a caption with next to no room shrinks alone."""
    scales = max_sizes / fonts
    min_scale = min(_MIN_COMMON_SIZE * np.ptp(xy, axis=0).max() / np.median(fonts), scales.max())
    outlier_scale = _OUTLIER_SCALE * np.median(scales)
    if (scales <= outlier_scale).mean() <= _MAX_OUTLIERS:
        min_scale = min(min_scale, outlier_scale)
    return np.minimum(max_sizes, fonts * scales[scales >= min_scale].min())


def _size_to_fill_map(xy: Array, ems: Array) -> float:
    """The one font size at which the captions take their share of the map."""
    sides = np.ptp(xy, axis=0)
    longest = sides.max() or max(np.abs(xy).max(), 1.0)
    relative_area = np.maximum(sides / longest, _MIN_MAP_ASPECT).prod()
    text_area = max(ems.prod(axis=1).sum(), _MIN_TEXT_AREA)
    return longest * math.sqrt(_MAP_FILL * relative_area / text_area)


def _sweep(centres: Array, widths: Array) -> tuple[Array, Array]:
    """Sort intervals by their starts. Returns that order, and how many of the following ones each overlaps."""
    lows = centres - widths / 2
    highs = centres + widths / 2
    order = np.argsort(lows)
    return order, np.searchsorted(lows[order], highs[order]) - np.arange(1, len(centres) + 1)


def _shrinking_factors(xy: Array, extents: Array) -> Array:
    """A factor for each box after which no two overlap, by a sweep along the axis on which fewer meet."""
    sweeps = [_sweep(xy[:, axis], extents[:, axis]) for axis in (0, 1)]
    order, n_following = min(sweeps, key=lambda sweep: sweep[1].sum())

    factors = np.ones(len(xy))
    factors[order[n_following > _MAX_SWEEP_NEIGHBOURS]] = 0
    active = np.flatnonzero(n_following <= _MAX_SWEEP_NEIGHBOURS)
    for step in range(1, min(n_following.max(initial=0), _MAX_SWEEP_NEIGHBOURS) + 1):
        active = active[n_following[active] >= step]
        a, b = order[active], order[active + step]
        touching_factors = (2 * np.abs(xy[a] - xy[b]) / (extents[a] + extents[b])).max(axis=1)
        factors[a] = np.minimum(factors[a], touching_factors)
        factors[b] = np.minimum(factors[b], touching_factors)
    return factors
