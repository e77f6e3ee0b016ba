"""Settling how the trees wind on few terminals, and carrying that over to all of them.

The first level has one terminal of each colour, and so no paths. Each later one joins some more, and is annealed.
Several forests grow side by side while that is cheap, and then the shorter half goes on until one is left.
"""

import math

from cesf_nb.geometry.delaunay import FRAME, triangulate
from cesf_nb.geometry.records import Nodes, Segments
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import count_colors
from cesf_nb.jit import driver, stage
from cesf_nb.layout.layout import DARTS, Layout, length_of, new_layout, shortest
from cesf_nb.search import tuning
from cesf_nb.search.budget import heat_for
from cesf_nb.search.cooling import cool
from cesf_nb.search.starts.first import first_lanes
from cesf_nb.search.starts.levels import farthest_first, leading, refined
from cesf_nb.watch import Watch


@driver
def _next_size(size: int, count: int) -> int:
    growth = tuning.GROWTHS[int(size > tuning.GROWTH_STEPS[0]) + int(size > tuning.GROWTH_STEPS[1])]
    return count if size * growth**1.4 > count else min(int(size * growth) + 3, count)


@driver
def _still_to_come(size: int, count: int) -> tuple[float, float]:
    """Of the levels after this size: their summed weight in the budget, and their summed terminals."""
    weight = terminals = 0.0
    while size < count:
        size = _next_size(size, count)
        weight, terminals = weight + _weight(size), terminals + size
    return weight, terminals


@driver
def _weight(size: int) -> float:
    return min(size / tuning.DECISIVE, 1.0) ** 0.7


@driver
def _cooled(field: list[Layout], share: float, work: float, seed: int, watch: Watch | None) -> list[Layout]:
    size, each = field[0].totals[0]["vertices"], work / len(field) + 1
    heat = heat_for(1.0, each, size) * (tuning.LEVEL_HEATS[0] if size < 2 * tuning.DECISIVE else tuning.LEVEL_HEATS[1])
    if watch is not None:
        return watch.cool(field, heat, share, each, 0.0, seed)
    return [cool(field[i], heat, (0.0, 1.0), each, 0.0, scramble(seed, i), None) for i in range(len(field))]


@stage
def by_levels(
    terminals: Nodes, pairs: Segments, rugged: float, share: float, work: float, seed: int, watch: Watch | None
) -> tuple[Layout, bool]:
    """A layout from a `share` of the budget `work`, and True; or False if carrying it over would cost too much."""
    count, size, ranks = len(terminals), count_colors(terminals), farthest_first(terminals, pairs, seed)
    runners = int(min(max(work / (tuning.RUNNER_WORK * min(count, tuning.DECISIVE)), 1), tuning.MOST_RUNNERS))
    field = [new_layout(triangulate(leading(terminals, ranks, size, size)[0]), 64)] * runners
    unit, left, lanes_keep_up = share / max(_still_to_come(size, count)[0], 1e-9), 1.0, False
    while size < count:
        known, size, spare = size, _next_size(size, count), tuning.MOST_CARRYING[int(lanes_keep_up)] * work
        darts = field[0].pools[DARTS]["used"] / (known + FRAME) * (known / count) ** tuning.THINNING
        cost = tuning.CARRYING * darts  # for each terminal of a level to come
        if watch is not None and watch.seconds_left() < math.inf:
            spare = watch.seconds_left() * tuning.WORK_RATE
        is_quick = cost * count < tuning.QUICK_CARRYING
        if cost * _still_to_come(known, count)[1] > spare and (known > tuning.DECISIVE or spare < cost * size):
            if cost * count > spare and not is_quick:
                return field[0], False
            size, field = min(tuning.HASTY_GROWTH * known, count), shortest(field, 1)
        level, fresh = leading(terminals, ranks, known, size)
        if 2 * size > min(count, 2 * tuning.DECISIVE):
            field = shortest(field, (len(field) + 1) // 2)
        for i in range(len(field)):
            field[i], done = refined(field[i], level, fresh, is_quick, watch)
            if not done:
                return field[i], False
        if rugged == 1 and tuning.DECISIVE < size < min(count, tuning.GROWTH_STEPS[1] // 4):
            lanes, fits = first_lanes(triangulate(level), scramble(seed, size), None)
            lanes_keep_up = fits and length_of(lanes) < tuning.KEEPING_UP * length_of(field[0])
            field = shortest(field + [lanes] * int(fits), len(field))
        part, free = unit * _weight(size), 1.0
        if watch is not None and watch.is_timed:
            free = max(1 - cost * _still_to_come(known, count)[1] / max(spare, 1.0), 0.0)
        field, left = _cooled(field, free * part / left, part * work, scramble(seed, size), watch), left - part
    return shortest(field, 1)[0], True
