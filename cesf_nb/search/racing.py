"""Choosing the forest to anneal.

Where colours mix, the way that the trees wind round each other is set early and decides the final length. So several
start forests race: each is annealed briefly, the shorter half goes on, and so on until one is left.
"""

import math

import numpy as np

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import argsort
from cesf_nb.jit import driver
from cesf_nb.layout.layout import Layout, length_of
from cesf_nb.search import tuning
from cesf_nb.search.budget import heat_for, lead_for_lanes
from cesf_nb.search.cooling import cool
from cesf_nb.search.starts.greedy import grown, is_too_large
from cesf_nb.search.starts.screening import first_lanes, screened_lanes
from cesf_nb.watch import Watch


@driver
def _enter(field: list[Layout], start: tuple[Layout, bool], watch: Watch | None) -> None:
    if start[1]:
        field.append(start[0])
        if watch is not None:
            watch.found(start[0])


@driver
def first_starts(
    mesh: Mesh, pairs: Array, spanning: float, work: float, goal: float, watch: Watch | None
) -> tuple[list[Layout], list[Layout], bool]:
    """The greedy forest and the lanes, each in a list that is empty if it is not needed or exceeds its limit.

    Last comes whether the greedy one outgrew the memory limit.
    """
    count = len(mesh.vertices)
    limit = tuning.GREEDY_WORK * count + 3e6
    start = grown(mesh, pairs, 0.0, 0, limit, watch)
    greedy, lanes = [start[0]][:0], [start[0]][:0]
    _enter(greedy, start, watch)
    if not (start[1] and length_of(start[0]) <= max(goal, tuning.MIXED * spanning)):
        _enter(lanes, first_lanes(mesh, watch), watch)
    if not start[1]:
        poor = len(lanes) == 0 or length_of(lanes[0]) > 4 * max(spanning, length_of(start[0]))
        if poor or (work > 10 * limit and length_of(start[0]) < length_of(lanes[0])):
            start = grown(mesh, pairs, 0.0, 0, max(poor * tuning.MOST_GREEDY_WORK * count, work / 5), watch)
            _enter(greedy, start, watch)
    return greedy, lanes, is_too_large(start[0])


@driver
def shortest(layouts: list[Layout], count: int) -> list[Layout]:
    lengths = np.empty(len(layouts))
    for i in range(len(layouts)):
        lengths[i] = length_of(layouts[i])
    return [layouts[i] for i in argsort(lengths)[:count]]


@driver
def line_up(
    mesh: Mesh,
    pairs: Array,
    greedy: list[Layout],
    lanes: list[Layout],
    size: int,
    work: float,
    seed: int,
    watch: Watch | None,
) -> list[Layout]:
    """Up to `size` runners: variants of the kind of start that promises more."""
    lead = 0.0 if len(lanes) == 0 else math.inf if len(greedy) == 0 else length_of(greedy[0]) / length_of(lanes[0])
    work = work if watch is None else watch.for_one_thread(work)
    if lead > lead_for_lanes(work, len(mesh.vertices)):
        return [screened_lanes(mesh, lanes[0], tuning.LANE_SHARE * work, seed, watch)] * min(size, tuning.LANE_RUNNERS)
    field, cost = greedy[:], greedy[0].totals[0]["work"] + 1.0
    for variant in range(1, int(min(size, tuning.GREEDY_SHARE * work / cost))):
        if watch is not None and watch.seconds_left() == 0:
            break
        _enter(field, grown(mesh, pairs, tuning.GREEDY_NOISE, scramble(seed, -variant), 3 * cost, watch), watch)
    return [field[i % len(field)] for i in range(size)]


@driver
def race(
    field: list[Layout], rugged: float, work: float, goal: float, seed: int, watch: Watch | None
) -> tuple[Layout, float]:
    """The winner, and the share of the budget that is left."""
    rounds, left = math.ceil(math.log2(len(field))), 1.0
    share = min(tuning.ROUND_SHARE, tuning.RACE_SHARE / max(rounds, 1))
    while len(field) > 1 and length_of(shortest(field, 1)[0]) > goal:
        each, seed = share * work / len(field), scramble(seed, len(field))
        heat = heat_for(rugged, each, field[0].totals[0]["vertices"])
        if watch is None:
            field = [cool(field[i], heat, (0.0, 1.0), each, goal, scramble(seed, i), None) for i in range(len(field))]
        else:
            field = watch.cool(field, heat, share / left, each, goal, seed)
        field, left = shortest(field, (len(field) + 1) // 2), left - share
    return shortest(field, 1)[0], left
