"""Settling how the trees wind on few terminals, and carrying that over to all of them.

The first level has one terminal of each colour, and any that are pinned. Each later one joins more, and is annealed.
Several forests grow side by side while that is cheap, and then the better half goes on until one is left.
"""

import math

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.rng import scramble
from cesf_nb.jit import driver, stage
from cesf_nb.layout.layout import DARTS, Layout, copy_layout, length_of, shortest
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.beam_selection import most_promising, updated
from cesf_nb.search.budget import start_heat
from cesf_nb.search.cooling import run_annealing
from cesf_nb.search.obstacles.pin_routing import join_among_walls
from cesf_nb.search.ranking import Ranking, level_mesh, level_terminals
from cesf_nb.search.refinement import refine
from cesf_nb.search.starts.guide_selection import best_lanes
from cesf_nb.terrain.wall_mesh import mesh_of


@driver
def _for_breadth(count: int, work: float) -> float:
    """The budget by which forests and levels are counted. On few terminals, longer runs gain more than those do."""
    return work / min(max(tuning.BROAD[0] / count, 1.0) ** 2, tuning.BROAD[1])


@driver
def _next_size(size: int, count: int, work: float) -> int:
    """Small steps give the best winding, if the budget can pay for so many."""
    growth = tuning.GROWTHS[int(size > tuning.GROWTH_STEPS[0]) + int(size > tuning.GROWTH_STEPS[1])]
    growth = max(growth, min(1 + (tuning.GROWTHS[0] - 1) * tuning.SMALL_STEPS / work, tuning.GROWTHS[1]))
    return count if size * growth**1.4 > count else min(int(size * growth) + 3, count)


@driver
def _weight(size: int, is_motley: bool) -> float:
    return min(size / tuning.DECISIVE, 1.0) ** tuning.EARLY[int(is_motley)]


@driver
def _weight_after(size: int, count: int, work: float, is_motley: bool) -> float:
    weight = 0.0
    while size < count:
        size = _next_size(size, count, work)
        weight += _weight(size, is_motley)
    return weight


@driver
def carrying_work(layout: Layout) -> float:
    """The work that takes as long as making all levels up to one with as many darts as this layout."""
    return tuning.REFINE_COST_PER_DART * layout.pools[DARTS]["used"]


@driver
def can_carry(start: Layout, work: float, monitor: Monitor | None) -> bool:
    """Whether the levels up to a forest like `start` fit the budget."""
    if monitor is not None and monitor.is_timed:
        return carrying_work(start) < tuning.MOST_CARRYING[1] * monitor.seconds_left() * tuning.WORK_RATE
    return carrying_work(start) < tuning.MOST_CARRYING[0] * work


@driver
def work_beside(start: Layout, work: float, monitor: Monitor | None) -> float:
    """What is left of a budget for annealing. Levels are dear where bundles are thick, and moves gain little there."""
    if monitor is not None and monitor.is_timed:
        return work
    return min(max(tuning.WITH_CARRYING[0] * work - carrying_work(start), tuning.WITH_CARRYING[1] * work), work)


@driver
def _cooled(field: list[Layout], share: float, work: float, seed: int, monitor: Monitor | None) -> list[Layout]:
    size = field[0].totals[0]["vertices"]
    each = work / len(field) + 1
    heat = start_heat(1.0, each, size) * (
        tuning.LEVEL_HEATS[0] if size < 2 * tuning.DECISIVE else tuning.LEVEL_HEATS[1]
    )
    if monitor is not None:
        return monitor.cool(field, heat, share, each, 0.0, seed)
    return [run_annealing(field[i], heat, (0.0, 1.0), each, 0.0, scramble(seed, i), None) for i in range(len(field))]


@driver
def _refined_all(
    field: list[Layout], mesh: Mesh, fresh: Array, is_quick: bool, monitor: Monitor | None
) -> list[tuple[Layout, bool]]:
    if monitor is not None:
        return monitor.each(refine, field, mesh, fresh, is_quick, monitor)
    return [refine(layout, mesh, fresh, is_quick, None) for layout in field]


@stage
def by_levels(
    ranking: Ranking, carrying: float, share: float, work: float, seed: int, monitor: Monitor | None
) -> tuple[Layout, bool]:
    """A layout from a `share` of the budget `work`, and True; or an unfinished one and False.

    `carrying` is the `carrying_work` of a forest over all terminals.
    """
    terminals = ranking.terminals
    ranks = ranking.ranks
    count = len(terminals)
    size = ranking.fewest
    is_motley = len(ranking.colors) >= tuning.MOTLEY
    # Each level holds all walls, so a fine shore makes levels and forests dear.
    breadth = _for_breadth(count, work) * (count / (count + max(len(ranking.walls) - tuning.FREE_WALLS, 0))) ** 2
    runners = int(min(max(breadth / (tuning.RUNNER_WORK * min(count, tuning.DECISIVE)), 1), tuning.MOST_RUNNERS))
    first, done = join_among_walls(level_mesh(ranking, size), monitor)
    if not done:
        return first, False
    field = [copy_layout(first, 64) for _ in range(runners)]
    trends = [(0.0, 0.0)] * runners
    unit = share / max(_weight_after(size, count, breadth, is_motley), 1e-9)
    left = 1.0
    next_lanes = tuning.LANE_LEVELS[0]
    while size < count:
        known = size
        size = _next_size(size, count, breadth)
        part = unit * _weight(size, is_motley)
        (level, fresh) = level_terminals(terminals, ranks, known, size)
        mesh = mesh_of(level, ranking.walls)
        affordable = 1 + tuning.RUNNER_CARRYING * part * work / carrying_work(field[0])
        kept = (len(field) + 1) // 2 if 2 * size > min(count, 2 * tuning.DECISIVE) else len(field)
        kept = max(kept, min(runners // 4, tuning.FINALISTS) * (known < tuning.LANE_LEVELS[1] and 2 * known < count))
        chosen = most_promising(field, trends, math.log(count / known), int(min(kept, affordable)))
        field = [field[i] for i in chosen]
        trends = [trends[i] for i in chosen]
        if next_lanes < known < tuning.LANE_LEVELS[1] and is_motley and not ranking.pinned:
            tries = int(min(affordable, runners, tuning.GUIDE_TRIES[0]))
            next_lanes = int(tuning.LANE_GROWTH * known)
            lanes, fits = best_lanes(ranking, known, tries, scramble(seed, size), None)
            field = field + [lanes] * int(fits)
            trends = trends + [(0.0, 0.0)] * int(fits)
        finer = _refined_all(field, mesh, fresh, carrying < tuning.QUICK_CARRYING, monitor)
        for i in range(len(field)):
            trends[i] = updated(trends[i], length_of(finer[i][0]) - length_of(field[i]), math.log(size / known))
        field = [layout for layout, done in finer if done]
        trends = [trends[i] for i in range(len(finer)) if finer[i][1]]
        if len(field) == 0:
            return finer[0]
        free = 1.0
        if monitor is not None and monitor.is_timed:
            to_come = max(carrying - carrying_work(field[0]), 0.0) / tuning.WORK_RATE * (size < count)
            free = max(1 - to_come / max(monitor.seconds_left(), 1e-9), 0.0)
        field = _cooled(field, free * part / left, part * work, scramble(seed, size), monitor)
        left = left - part
    return shortest(field, 1)[0], True
