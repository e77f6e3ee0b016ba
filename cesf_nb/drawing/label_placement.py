"""Where each label stands: as near its colour as it can, hiding little, and clear of the others.

Each label has many candidate boxes, ranked by what they would cost if it were alone. The labels greedily take the best
free one in turn. Then a local search lets those that did badly move their neighbours aside. Positions and sizes are
complex numbers, in points.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cesf_nb.drawing.label_raster import MAX_SMALL_GROUP, LabelRaster
from cesf_nb.geometry.records import Array, Record

LABEL_BOX = np.dtype([("centre", "c16"), ("size", "c16"), ("form", "i4"), ("cost", "f8"), ("has_leader", "?")])
"""A candidate box for a label in one of its forms. Away from its colour, it has a leader line to the main anchor."""

# Where the candidates lie. Distances are in font sizes.
_DIRECTIONS = np.exp(2j * np.pi * np.arange(16) / 16)
_OFFSETS_OVER_ANCHOR = np.outer([0.4, 0.8, 1.3, 1.9, 2.6], _DIRECTIONS).ravel()
_GAPS_BESIDE_ANCHOR = (0.1, 1.2, 2.2, 3.5, 5, 7, 10, 14)
_SQUARENESS = 1.5  # The directions are stretched by this and clipped to a square, so that some reach its corners.
_CELLS_BESIDE_DOT = 1.5  # A box keeps this many cells of the raster from a dot that it stands beside.
_GRID_STEP = 0.6  # of the grid over the whole frame, which a label tries when all else is taken
_MIN_GRID_STEP_IN_CELLS = 4

# What a candidate costs
_FOREIGN_LAND_COST = 2.8  # for lying wholly on other colours
_OFF_LAND_COST = 0.9  # for lying wholly beside a map
_HIDING_COST = 2.5  # for hiding all dots of another colour, or too many of its own
_OWN_HIDING_COST = 0.5  # for hiding all of its own
_GAP_COST = 0.1  # for each font size between its edge and the main anchor
_DISTANCE_COST = 0.5  # times the root of its centre's distance from the main anchor, relative to the colour's spread
_LEADER_COST = 1.0
_CROSSING_COST = 1.5  # for each leader line through a label
_MAX_OWN_HIDDEN = 0.6  # the share of its own dots that is not yet too many
_DISTANCE_SOFTENING = 0.1
_ANCHORS_TO_TEST = 24

# When a candidate needs a leader line
_MIN_OWN_LAND = 0.5  # It needs none if more than this share of it is on its own region.
_MAX_GAP_WITHOUT_LEADER = 0.9  # in font sizes
_MAX_FOREIGN_LAND = 0.3  # It needs one if more than this share of it is on other colours,
_MAX_FOREIGN_TO_OWN = 1.5  # and that is this many times the share on its own.
_CORE_OF_BOX = 0.45  # A leader passes through a box if it comes within this share of the size from its centre.

# The search
_CHUNK_SIZE = 128
_MAX_LABELS_ON_GRID = 100
_IMPROVEMENT_ROUNDS = 3
_MAX_DISPLACEMENTS = 600  # that are tried in all
_MAX_DISPLACEMENTS_PER_LABEL = 4
_DISPLACEMENT_CANDIDATES = 4 * _CHUNK_SIZE
_MIN_DISPLACEMENT_GAIN = 0.25


class LabelForm(NamedTuple):
    """One way to write a label."""

    text: str
    font_size: float
    size: complex
    """The width and height, with some room round the text."""
    cost: float


def place_labels(
    forms: dict[int, list[LabelForm]], anchors: list[Array], raster: LabelRaster, give_up_early: bool
) -> dict[int, Record]:
    """Return a LABEL_BOX for each colour of `forms` that there is room for. The first colours choose first.

    With `give_up_early`, it returns nothing as soon as one label finds no room.
    """
    colors = list(forms)
    candidates = [_near_candidates(forms[color], color, anchors[color], raster) for color in colors]
    placement = _Placement(np.array([anchors[color][0] for color in colors]), candidates)
    for label in range(len(colors)):
        placement.place(label)

    for label in np.flatnonzero(~placement.is_placed)[:_MAX_LABELS_ON_GRID]:
        color = colors[label]
        placement.add_candidates(label, _grid_candidates(forms[color], color, anchors[color], raster))
        placement.place(label)
        if give_up_early and not placement.is_placed[label]:
            return {}

    placement.improve()
    return {color: box for color, box, is_placed in zip(colors, placement.boxes, placement.is_placed) if is_placed}


def _cheapest_first(candidates: Array) -> Array:
    return candidates[np.argsort(candidates["cost"], kind="stable")]


def _near_candidates(forms: list[LabelForm], color: int, anchors: Array, raster: LabelRaster) -> Array:
    """Boxes in all forms on and round the colour's anchors."""
    lists = []
    for number, form in enumerate(forms):
        lists.append(_make_candidates(_centres_near(anchors, form, raster), form, number, color, anchors, raster))
    return _cheapest_first(np.concatenate(lists))


def _grid_candidates(forms: list[LabelForm], color: int, anchors: Array, raster: LabelRaster) -> Array:
    """Boxes in the smallest forms all over the frame."""
    lists = []
    for number, form in enumerate(forms):
        if form.font_size == forms[-1].font_size:
            lists.append(_make_candidates(_centres_on_grid(form, raster), form, number, color, anchors, raster))
    return _cheapest_first(np.concatenate(lists))


def _centres_near(anchors: Array, form: LabelForm, raster: LabelRaster) -> Array:
    """Centres over the main anchor, in rings round it, and at the other anchors."""
    half_sides = form.size / 2 + (raster.dot_size / 2 + _CELLS_BESIDE_DOT * raster.cell_size) * (1 + 1j)
    across = np.clip(_SQUARENESS * _DIRECTIONS.real, -1, 1) * half_sides.real
    up = np.clip(_SQUARENESS * _DIRECTIONS.imag, -1, 1) * half_sides.imag
    touching = across + 1j * up  # At these offsets the box just touches a dot.

    rings = touching + form.font_size * np.outer(_GAPS_BESIDE_ANCHOR, _DIRECTIONS)
    near_main = anchors[0] + np.r_[0, form.font_size * _OFFSETS_OVER_ANCHOR, rings.ravel()]
    if len(anchors) <= MAX_SMALL_GROUP:
        return np.r_[near_main, (anchors[1:, None] + touching[::2]).ravel()]
    return np.r_[near_main, anchors[1::3]]


def _centres_on_grid(form: LabelForm, raster: LabelRaster) -> Array:
    step = max(_GRID_STEP * form.font_size, _MIN_GRID_STEP_IN_CELLS * raster.cell_size)
    last = raster.frame - form.size / 2
    across = np.arange(form.size.real / 2, last.real, step)
    up = np.arange(form.size.imag / 2, last.imag, step)
    return (across[:, None] + 1j * up).ravel()


def _distance_from_box(offsets: Array, size: complex) -> Array:
    """How far outside a box a point lies at each offset from its centre."""
    across = np.abs(offsets.real) - size.real / 2
    up = np.abs(offsets.imag) - size.imag / 2
    return np.hypot(np.maximum(across, 0), np.maximum(up, 0))


def _make_candidates(
    centres: Array, form: LabelForm, form_number: int, color: int, anchors: Array, raster: LabelRaster
) -> Array:
    """Return a LABEL_BOX with its cost for each of the centres that is allowed."""
    centres = centres[raster.allows(centres, form.size)]
    own, foreign = raster.land_shares(centres, form.size, color)
    tested_anchors = anchors[:: 1 + len(anchors) // _ANCHORS_TO_TEST]
    distances = _distance_from_box(tested_anchors - centres[:, None], form.size)

    is_apart = distances.min(axis=1) - raster.dot_size / 2 > _MAX_GAP_WITHOUT_LEADER * form.font_size
    is_abroad = (foreign > _MAX_FOREIGN_LAND) & (foreign > _MAX_FOREIGN_TO_OWN * own)
    is_on_own_region = raster.is_map & (own > _MIN_OWN_LAND)
    has_leader = (is_apart | is_abroad) & ~is_on_own_region

    cost = form.cost + _FOREIGN_LAND_COST * foreign
    if raster.is_map:
        cost += _OFF_LAND_COST * (1 - own - foreign)
    cost[has_leader] += _LEADER_COST

    own_hidden = (distances == 0).mean(axis=1)
    others_hidden = np.maximum(raster.hidden_shares(centres, form.size) - own_hidden, 0)
    cost += _HIDING_COST * (others_hidden + np.maximum(own_hidden - _MAX_OWN_HIDDEN, 0))

    to_main = anchors[0] - centres
    spread = np.median(np.abs(anchors - anchors[0])) + 2 * form.font_size
    cost += _OWN_HIDING_COST * own_hidden + _GAP_COST * _distance_from_box(to_main, form.size) / form.font_size
    cost += _DISTANCE_COST * np.sqrt(_DISTANCE_SOFTENING + np.abs(to_main) / spread)

    candidates = np.zeros(len(centres), LABEL_BOX)
    candidates["centre"] = centres
    candidates["size"] = form.size
    candidates["form"] = form_number
    candidates["cost"] = cost
    candidates["has_leader"] = has_leader
    return candidates


def _overlaps(these: Array, those: Array) -> Array:
    """Whether each of these boxes overlaps each of those."""
    offsets = these["centre"][:, None] - those["centre"]
    needed = (these["size"][:, None] + those["size"]) / 2
    return (np.abs(offsets.real) < needed.real) & (np.abs(offsets.imag) < needed.imag)


def _passes_through(starts: Array, ends: Array, boxes: Array) -> Array:
    """Whether each line passes through each box, by the separating axis test."""
    half_line = (ends - starts)[:, None] / 2
    half_box = _CORE_OF_BOX * boxes["size"]
    offsets = starts[:, None] + half_line - boxes["centre"]
    meet_in_x = np.abs(offsets.real) < half_box.real + np.abs(half_line.real)
    meet_in_y = np.abs(offsets.imag) < half_box.imag + np.abs(half_line.imag)
    box_across_line = half_box.real * np.abs(half_line.imag) + half_box.imag * np.abs(half_line.real)
    meet_across_line = np.abs((offsets * half_line.conj()).imag) < box_across_line
    return meet_in_x & meet_in_y & meet_across_line


class _Placement:
    """The boxes that the labels have so far. A label that has none costs infinity."""

    def __init__(self, main_anchors: Array, candidates: list[Array]) -> None:
        self.main_anchors = main_anchors
        self.candidates = candidates
        self.boxes = np.zeros(len(main_anchors), LABEL_BOX)
        self.boxes["cost"] = np.inf

    @property
    def is_placed(self) -> Array:
        return np.isfinite(self.boxes["cost"])

    def add_candidates(self, label: int, candidates: Array) -> None:
        self.candidates[label] = _cheapest_first(np.r_[self.candidates[label], candidates])

    def place(self, label: int) -> None:
        """Move a label to its cheapest free candidate."""
        others = self._others(label)
        candidates = self.candidates[label]
        self.boxes["cost"][label] = np.inf
        for start in range(0, len(candidates), _CHUNK_SIZE):
            chunk = candidates[start : start + _CHUNK_SIZE]
            if chunk["cost"][0] >= self.boxes["cost"][label]:
                break
            free = chunk[~_overlaps(chunk, self.boxes[others]).any(axis=1)]
            if not len(free):
                continue
            free["cost"] += _CROSSING_COST * self._count_crossings(label, free, others)
            if free["cost"].min() < self.boxes["cost"][label]:
                self.boxes[label] = free[free["cost"].argmin()]

    def improve(self) -> None:
        """Place each label again, the costliest first, and let it displace others where that costs less in all."""
        tries = 0
        for _ in range(_IMPROVEMENT_ROUNDS):
            for label in np.argsort(-self.boxes["cost"], kind="stable"):
                self.place(label)
                if tries >= _MAX_DISPLACEMENTS:
                    continue
                for box, blockers in self._displacements(label):
                    tries += 1
                    if self._try_displacing(label, box, blockers):
                        break

    def _others(self, label: int) -> Array:
        """The other labels that have a box."""
        return np.flatnonzero(self.is_placed & (np.arange(len(self.boxes)) != label))

    def _count_crossings(self, label: int, boxes: Array, others: Array) -> Array:
        """For each of a label's boxes, how often a leader line would run through a label, or end under one."""
        by_own_leader = _passes_through(boxes["centre"], self.main_anchors[[label]], self.boxes[others]).sum(axis=1)
        led = others[self.boxes["has_leader"][others]]
        by_other_leaders = _passes_through(self.boxes["centre"][led], self.main_anchors[led], boxes).sum(axis=0)
        return np.where(boxes["has_leader"], by_own_leader, 0) + by_other_leaders

    def _displacements(self, label: int) -> Iterator[tuple[Array, Array]]:
        """Yield a label's cheapest candidate for each set of one or two labels that are in its way, with that set."""
        others = self._others(label)
        candidates = self.candidates[label][:_DISPLACEMENT_CANDIDATES]
        candidates = candidates[candidates["cost"] < self.boxes["cost"][label] - _MIN_DISPLACEMENT_GAIN]
        is_blocked = _overlaps(candidates, self.boxes[others])
        tried: set[bytes] = set()
        for row in np.flatnonzero(np.isin(is_blocked.sum(axis=1), (1, 2))):
            key = is_blocked[row].tobytes()
            if key not in tried and len(tried) < _MAX_DISPLACEMENTS_PER_LABEL:
                tried.add(key)
                yield candidates[row], others[is_blocked[row]]

    def _try_displacing(self, label: int, box: Array, blockers: Array) -> bool:
        """Take a box, and let the labels that were there find others. It is undone unless it costs less in all."""
        moved = np.r_[blockers, label]
        before = self.boxes[moved]
        self.boxes[label] = box
        self.boxes["cost"][blockers] = np.inf
        for other in moved:
            self.place(other)
        if self.boxes["cost"][moved].sum() < before["cost"].sum():
            return True
        self.boxes[moved] = before
        return False
