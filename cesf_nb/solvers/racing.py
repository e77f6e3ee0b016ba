"""Choosing the forest to anneal.

Where colours mix, the way that the trees wind round each other is set early and decides the final length. So several
start forests race: each is annealed briefly, the shorter half goes on, and so on until one is left.
"""

import math
from typing import Any

import numpy as np

from cesf_nb.geometry.delaunay import FRAME, Mesh
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import argsort
from cesf_nb.jit import driver
from cesf_nb.mesh.layout import Layout
from cesf_nb.search.cooling import cool, length_of
from cesf_nb.search.starts import grown, in_lanes
from cesf_nb.solvers.budget import heat_for

_MIXED = 1.3  # a greedy forest this much longer than the spanning trees has lanes to beat
_GREEDY_WORK, _MOST_GREEDY_WORK = 3_000, 20_000  # for each terminal: at first, and where lanes are poor
_NOISE = 0.5
_ROUND, _RACE = 0.14, 0.6  # the most of the budget that one round and all rounds take


@driver
def _lanes(mesh: Mesh, variant: int, watch: Any) -> tuple[Layout, bool]:
    strips = (0.4, 0.33, 0.47)[variant // 2 % 3] * math.sqrt(len(mesh.vertices) - FRAME)
    return in_lanes(mesh, max(1, int(strips + 0.5)), variant % 2 == 1, watch)


@driver
def _has_time(watch: Any) -> bool:
    if watch is None:
        return True
    return watch.seconds_left() > 0


@driver
def _enter(field: list[Layout], start: tuple[Layout, bool], watch: Any) -> None:
    if start[1]:
        field.append(start[0])
        if watch is not None:
            watch.found(start[0])


@driver
def first_starts(
    mesh: Mesh, pairs: Array, spanning: float, work: float, goal: float, watch: Any
) -> tuple[list[Layout], list[Layout]]:
    """The greedy forest and the lanes, each in a list that is empty if it is not needed or exceeds its limit."""
    count = len(mesh.vertices)
    limit = _GREEDY_WORK * count + 3e6
    start = grown(mesh, pairs, 0.0, 0, limit, watch)
    greedy, lanes = [start[0]][:0], [start[0]][:0]
    _enter(greedy, start, watch)
    if not (start[1] and length_of(start[0]) <= max(goal, _MIXED * spanning)):
        _enter(lanes, _lanes(mesh, 0, watch), watch)
    if not start[1]:
        poor = len(lanes) == 0 or length_of(lanes[0]) > 4 * max(spanning, length_of(start[0]))
        if poor or work > 10 * limit:
            _enter(greedy, grown(mesh, pairs, 0.0, 0, max(poor * _MOST_GREEDY_WORK * count, work / 5), watch), watch)
    return greedy, lanes


@driver
def shortest(layouts: list[Layout], count: int) -> list[Layout]:
    lengths = np.empty(len(layouts))
    for i in range(len(layouts)):
        lengths[i] = length_of(layouts[i])
    return [layouts[i] for i in argsort(lengths)[:count]]


@driver
def line_up(
    mesh: Mesh, pairs: Array, greedy: list[Layout], lanes: list[Layout], size: int, work: float, seed: int, watch: Any
) -> list[Layout]:
    """About `size` runners: variants of the first starts, with more of the kind that promises more."""
    lead = 0.0 if len(lanes) == 0 else math.inf if len(greedy) == 0 else length_of(greedy[0]) / length_of(lanes[0])
    with_lanes = size if lead > 2 else max(size // 2, 1) if lead > 1.6 else max(size // 8, 1) if lead > 0.9 else 0
    field = (lanes if with_lanes else lanes[:0]) + (greedy if lead <= 2 else greedy[:0])
    for variant in range(1, min(with_lanes, 6)):
        if _has_time(watch):
            _enter(field, _lanes(mesh, variant, watch), watch)
    if lead <= 2:
        cost = greedy[0].totals[0]["work"] + 1.0
        for variant in range(1, min(size - with_lanes, int(0.1 * work / cost))):
            if _has_time(watch):
                _enter(field, grown(mesh, pairs, _NOISE, scramble(seed, -variant), 3 * cost, watch), watch)
    return [field[i % len(field)] for i in range(max(size, len(field)))]


@driver
def race(field: list[Layout], rugged: float, work: float, goal: float, seed: int, watch: Any) -> tuple[Layout, float]:
    """The winner, and the share of the budget that is left."""
    rounds, left = math.ceil(math.log2(len(field))), 1.0
    share = min(_ROUND, _RACE / max(rounds, 1))
    while len(field) > 1 and length_of(shortest(field, 1)[0]) > goal:
        each, seed = share * work / len(field), scramble(seed, len(field))
        heat = heat_for(rugged, each, field[0].totals[0]["vertices"])
        if watch is None:
            field = [cool(field[i], heat, 0.0, 1.0, each, goal, scramble(seed, i), watch) for i in range(len(field))]
        else:
            field = watch.cool_each(field, heat, share / left, each, goal, seed)
        field, left = shortest(field, (len(field) + 1) // 2), left - share
    return shortest(field, 1)[0], left
