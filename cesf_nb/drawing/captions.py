"""`Captions`: the name of each input row, wrapped and sized to fit its box. Sizes are in data units."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cesf_nb.drawing.fonts import families_for, one_warning_for_fonts
from cesf_nb.drawing.lettering import Face, filled, text_of
from cesf_nb.geometry.records import Array

_USED = np.array([0.9, 0.96])  # of the sides of a box: the rest is for hinting, and parts a name from the next
_FILL = 0.16  # the share of the map that names without boxes take
_USUAL_SHAPE = 5.0  # width to height, of a name without a box
_STRETCHES = (1e9, 1.4, 1.05, 0.8)  # widths to wrap at, to that of a block of text in the shape of its box
_MOST_NEIGHBOURS = 2000


class Captions(NamedTuple):
    """Each has an entry for each input row, or none at all. A row without a name has the font size 0."""

    texts: tuple[str, ...] = ()
    fonts: Array = np.zeros(0)
    extents: Array = np.zeros((0, 2))
    families: tuple[str, ...] = ()

    @property
    def rooms(self) -> Array:
        """The extents with their margins. No two overlap."""
        return self.extents / _USED


class _Forms(NamedTuple):
    """Some ways to break each name, the fewest lines first."""

    texts: list[list[str]]
    ems: Array
    """By row and form, the width and height in font sizes."""


def _forms(texts: list[str], shapes: Array, leading: float, measure: Callable[[str], float]) -> _Forms:
    forms = []
    ems = []
    for text, shape in zip(texts, shapes.tolist()):
        best = math.sqrt(measure(text.replace("\n", " ")) * leading * shape)
        broken = [filled(text, stretch * best, measure) if " " in text else text.split("\n") for stretch in _STRETCHES]
        forms.append(["\n".join(lines) for lines in broken])
        ems.append([(max(0.3, *map(measure, lines)), leading * len(lines)) for lines in broken])
    return _Forms(forms, np.array(ems))


def _fitted(ems: Array, boxes: Array) -> Array:
    """By row and form, the font size. Boxes of one height get one size, but for the names that need a smaller."""
    fits = (_USED * boxes[:, None] / ems).min(axis=2)
    usual = np.quantile(fits.max(axis=1) / boxes[:, 1], 0.6, method="lower")
    return np.minimum(fits, usual * boxes[:, 1:])


def _filling(xy: Array, ems: Array) -> float:
    """The one font size at which names take their share of the map."""
    sides = np.ptp(xy, axis=0)
    longest = sides.max() or max(np.abs(xy).max(), 1.0)
    return longest * math.sqrt(_FILL * np.maximum(sides / longest, 0.1).prod() / max(ems.prod(axis=1).sum(), 60))


def _shrinkage(xy: Array, extents: Array) -> Array:
    """A factor for each box after which no two overlap, by a sweep along the axis on which fewer meet."""

    def sweep(axis: int) -> tuple[Array, Array]:
        low = xy[:, axis] - extents[:, axis] / 2
        high = xy[:, axis] + extents[:, axis] / 2
        order = np.argsort(low)
        return order, np.searchsorted(low[order], high[order]) - np.arange(1, len(xy) + 1)

    (order, reach) = min(sweep(0), sweep(1), key=lambda swept: swept[1].sum())
    factors = np.ones(len(xy))
    active = np.flatnonzero(reach <= _MOST_NEIGHBOURS)
    factors[order[reach > _MOST_NEIGHBOURS]] = 0  # in such a crowd there is no room
    for step in range(1, min(reach.max(initial=0), _MOST_NEIGHBOURS) + 1):
        active = active[reach[active] >= step]
        a, b = order[active], order[active + step]
        apart = (2 * np.abs(xy[a] - xy[b]) / (extents[a] + extents[b])).max(axis=1)
        factors[a] = np.minimum(factors[a], apart)
        factors[b] = np.minimum(factors[b], apart)
    return factors


def captions_of(rows: Array, names: Sequence[str], boxes: Array) -> Captions:
    """No two overlap, even where boxes of one colour do. Names without a box share the room that there is."""
    texts = [text_of(name) for name in names]
    named = np.flatnonzero([bool(text) for text in texts])
    if not len(named):
        return Captions()
    xy = np.c_[rows["x"], rows["y"]][named]
    boxes = boxes[named] if len(boxes) else np.zeros(xy.shape)
    boxed = (boxes > 0).all(axis=1)
    families = families_for(texts, warn=False)
    shapes = np.divide(boxes[:, 0], boxes[:, 1], out=np.full(len(named), _USUAL_SHAPE), where=boxed)
    with one_warning_for_fonts():
        face = Face(families, 100)
        forms = _forms([texts[row] for row in named], shapes, face.leading, functools.cache(face.advance))
    chosen = np.ones(len(named), int)
    fonts = np.zeros(len(named))
    if boxed.any():
        fits = _fitted(forms.ems[boxed], boxes[boxed])
        chosen[boxed] = (fits >= 0.95 * fits.max(axis=1, keepdims=True)).argmax(axis=1)
        fonts[boxed] = fits[np.arange(len(fits)), chosen[boxed]]
    ems = forms.ems[np.arange(len(named)), chosen]
    fonts[~boxed] = np.median(fonts[boxed]) if boxed.any() else _filling(xy, ems)
    fonts *= _shrinkage(xy, fonts[:, None] * ems / _USED)
    all_fonts = np.zeros(len(texts))
    extents = np.zeros((len(texts), 2))
    all_fonts[named], extents[named] = fonts, fonts[:, None] * ems
    for row, ways, way in zip(named, forms.texts, chosen):
        texts[row] = ways[way]
    return Captions(tuple(texts), all_fonts, extents, tuple(families))


def boxes_for(rows: Array, names: Sequence[str]) -> Array:
    """A width and a height for each name of a graph that has none, with gaps between them for trees to pass."""
    rooms = captions_of(rows, names, np.zeros((0, 2))).rooms
    return 0.9 * rooms if len(rooms) else np.zeros((len(rows), 2))
