"""Where each name stands: as near its colour as it can, hiding little, and clear of the others.

Each name has many candidates, ranked by what they cost on the bare `Ground`. The names take the best free one in turn,
and then those that did badly try to move their neighbours aside. Places are complex numbers, in points.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cesf_nb.drawing.ground import FEW, Ground
from cesf_nb.geometry.records import Array, Record

CANDIDATE = np.dtype([("centre", "c16"), ("size", "c16"), ("form", "i4"), ("cost", "f8"), ("led", "?")])
"""A box for a name in one of its forms. It is `led` if it needs a leader line."""

_TURNS = np.exp(2j * np.pi * np.arange(16) / 16)
_NEAR = np.outer([0.4, 0.8, 1.3, 1.9, 2.6], _TURNS).ravel()  # in font sizes
_GAPS = (0.1, 1.2, 2.2, 3.5, 5, 7, 10, 14)  # in font sizes
_FOREIGN, _OPEN, _HIDING, _LEADER, _CROSSING = 2.8, 0.9, 2.5, 1.0, 1.5  # costs
_CHUNK = 128
_MOST_SHOVES = 600


class Form(NamedTuple):
    """One way to write a name."""

    text: str
    font: float
    size: complex
    """The width and height, with some room round it."""
    cost: float


def _beyond(offsets: Array, size: Array | complex) -> Array:
    """How far from the edge of a box is a point at each offset from its centre."""
    across = np.abs(offsets.real) - size.real / 2
    up = np.abs(offsets.imag) - size.imag / 2
    return np.hypot(np.maximum(across, 0), np.maximum(up, 0))


def _centres(spots: Array, form: Form, ground: Ground) -> Array:
    """On the colour's heart, on its other spots, and in rings round it."""
    touching = form.size / 2 + (ground.dot / 2 + 1.5 * ground.cell) * (1 + 1j)
    rim = np.clip(1.5 * _TURNS.real, -1, 1) * touching.real + 1j * np.clip(1.5 * _TURNS.imag, -1, 1) * touching.imag
    rings = rim + form.font * np.outer(_GAPS, _TURNS)
    beside = (spots[1:, None] + rim[::2]).ravel() if len(spots) <= FEW else spots[1::3]
    return np.r_[spots[0] + np.r_[0, form.font * _NEAR, rings.ravel()], beside]


def _everywhere(form: Form, ground: Ground) -> Array:
    step = max(0.6 * form.font, 4 * ground.cell)
    last = ground.frame - form.size / 2
    across = np.arange(form.size.real / 2, last.real, step)
    up = np.arange(form.size.imag / 2, last.imag, step)
    return (across[:, None] + 1j * up).ravel()


def _priced(centres: Array, form: Form, color: int, spots: Array, ground: Ground) -> Array:
    centres = centres[ground.allows(centres, form.size)]
    own, foreign = ground.land(centres, form.size, color)
    gaps = _beyond(spots[:: 1 + len(spots) // 24] - centres[:, None], form.size)
    own_hidden = (gaps == 0).mean(axis=1)
    gap = gaps.min(axis=1) - ground.dot / 2
    spread = np.median(np.abs(spots - spots[0]))
    at_home = (own > 0.5) if ground.is_map else np.zeros(len(centres), bool)
    led = ~at_home & ((gap > 0.9 * form.font) | ((foreign > 0.3) & (foreign > 1.5 * own)))
    cost = form.cost + _FOREIGN * foreign + _OPEN * ground.is_map * (1 - own - foreign) + _LEADER * led
    cost += _HIDING * (np.maximum(ground.hidden(centres, form.size) - own_hidden, 0) + np.maximum(own_hidden - 0.6, 0))
    cost += 0.5 * own_hidden + 0.1 * _beyond(spots[0] - centres, form.size) / form.font
    cost += 0.5 * np.sqrt(0.1 + np.abs(centres - spots[0]) / (spread + 2 * form.font))
    candidates = np.zeros(len(centres), CANDIDATE)
    candidates["centre"] = centres
    candidates["size"] = form.size
    candidates["cost"] = cost
    candidates["led"] = led
    return candidates


def _ranked(forms: list[Form], color: int, spots: Array, ground: Ground, far: bool = False) -> Array:
    lists = []
    for number, form in enumerate(forms):
        if not far or form.font == forms[-1].font:
            centres = _everywhere(form, ground) if far else _centres(spots, form, ground)
            lists.append(_priced(centres, form, color, spots, ground))
            lists[-1]["form"] = number
    candidates = np.concatenate(lists)
    return candidates[np.argsort(candidates["cost"], kind="stable")]


def _overlaps(these: Array, those: Array) -> Array:
    apart = these["centre"][:, None] - those["centre"]
    needed = (these["size"][:, None] + those["size"]) / 2
    return (np.abs(apart.real) < needed.real) & (np.abs(apart.imag) < needed.imag)


def _pierced(starts: Array, ends: Array, boxes: Array) -> Array:
    """Whether each line passes through each box, by separating axes."""
    half = (ends - starts)[:, None] / 2
    size = 0.45 * boxes["size"]
    apart = starts[:, None] + half - boxes["centre"]
    across = np.abs((apart * half.conj()).imag) < size.real * np.abs(half.imag) + size.imag * np.abs(half.real)
    return (
        across
        & (np.abs(apart.real) < size.real + np.abs(half.real))
        & (np.abs(apart.imag) < size.imag + np.abs(half.imag))
    )


class _Board:
    """The names that stand so far. A name that has no place costs infinity."""

    def __init__(self, hearts: Array, candidates: list[Array]) -> None:
        self.hearts = hearts
        self.candidates = candidates
        self.boxes = np.zeros(len(hearts), CANDIDATE)
        self.boxes["cost"] = np.inf

    def _others(self, name: int) -> Array:
        return np.flatnonzero(np.isfinite(self.boxes["cost"]) & (np.arange(len(self.boxes)) != name))

    def _crossings(self, name: int, boxes: Array, others: Array) -> Array:
        """How often a leader would run through a name, or end under one."""
        led = others[self.boxes["led"][others]]
        own = _pierced(boxes["centre"], self.hearts[[name]], self.boxes[others]).sum(axis=1) * boxes["led"]
        return own + _pierced(self.boxes["centre"][led], self.hearts[led], boxes).sum(axis=0)

    def settle(self, name: int) -> None:
        """Move a name to its cheapest free candidate."""
        others = self._others(name)
        candidates = self.candidates[name]
        self.boxes["cost"][name] = np.inf
        for start in range(0, len(candidates), _CHUNK):
            chunk = candidates[start : start + _CHUNK]
            if chunk["cost"][0] >= self.boxes["cost"][name]:
                break
            if len(free := chunk[~_overlaps(chunk, self.boxes[others]).any(axis=1)]):
                free["cost"] += _CROSSING * self._crossings(name, free, others)
                if free["cost"].min() < self.boxes["cost"][name]:
                    self.boxes[name] = free[free["cost"].argmin()]

    def shoves(self, name: int) -> Iterator[tuple[Array, Array]]:
        """The cheapest candidate for each set of one or two names that are in its way."""
        others = self._others(name)
        candidates = self.candidates[name][: 4 * _CHUNK]
        candidates = candidates[candidates["cost"] < self.boxes["cost"][name] - 0.25]
        blocked = _overlaps(candidates, self.boxes[others])
        tried: set[bytes] = set()
        for row in np.flatnonzero(np.isin(blocked.sum(axis=1), (1, 2))):
            if (key := blocked[row].tobytes()) not in tried and len(tried) < 4:
                tried.add(key)
                yield candidates[row], others[blocked[row]]

    def shove(self, name: int, box: Array, blockers: Array) -> bool:
        """Take a place and let those who were there find others, if that costs less in all."""
        moved = np.r_[blockers, name]
        before = self.boxes[moved]
        self.boxes[name] = box
        self.boxes["cost"][blockers] = np.inf
        for other in moved:
            self.settle(other)
        if self.boxes["cost"][moved].sum() < before["cost"].sum():
            return True
        self.boxes[moved] = before
        return False

    def improve(self) -> None:
        tries = 0
        for _ in range(3):
            for name in np.argsort(-self.boxes["cost"], kind="stable"):
                self.settle(name)
                for box, blockers in self.shoves(name) if tries < _MOST_SHOVES else ():
                    tries += 1
                    if self.shove(name, box, blockers):
                        break


def placed(forms: dict[int, list[Form]], spots: list[Array], ground: Ground, hasty: bool) -> dict[int, Record]:
    """A `CANDIDATE` for each colour of `forms` that there is room for. The first choose first.

    If `hasty`, it gives up at the first name that finds no room, and returns nothing.
    """
    colors = list(forms)
    ranked = [_ranked(forms[color], color, spots[color], ground) for color in colors]
    board = _Board(np.array([spots[color][0] for color in colors]), ranked)
    for name in range(len(colors)):
        board.settle(name)
    for name in np.flatnonzero(np.isinf(board.boxes["cost"]))[:100]:
        ranked[name] = np.r_[
            ranked[name], _ranked(forms[colors[name]], colors[name], spots[colors[name]], ground, True)
        ]
        ranked[name] = ranked[name][np.argsort(ranked[name]["cost"], kind="stable")]
        board.settle(name)
        if hasty and np.isinf(board.boxes["cost"][name]):
            return {}
    board.improve()
    return {color: box for color, box in zip(colors, board.boxes) if np.isfinite(box["cost"])}
