"""The multilevel search: settle how the trees wind on few terminals, and carry that over to all of them.

The first level has one terminal of each colour, and any that are pinned. Each later level *refines* the forest, by
inserting the next terminals of the ranking, and anneals it. This is a beam search: several forests grow side by side
while that is cheap, and then the better half goes on until one is left.
"""

import math
from typing import NamedTuple

from cesf_nb.geometry.rng import scramble
from cesf_nb.jit import driver, stage
from cesf_nb.layout.planar_map import DART_POOL, Layout, copy_layout
from cesf_nb.monitor import Monitor, has_time_limit
from cesf_nb.search import tuning
from cesf_nb.search.beam_selection import Candidate, grown_candidate, most_promising, new_candidate
from cesf_nb.search.budget import start_heat
from cesf_nb.search.cooling import WHOLE_RUN, run_annealing
from cesf_nb.search.obstacles.pin_routing import join_among_walls
from cesf_nb.search.ranking import Ranking, level_mesh, level_terminals
from cesf_nb.search.refinement import refine
from cesf_nb.search.starts.guide_selection import best_lanes
from cesf_nb.terrain.wall_mesh import build_mesh


class Schedule(NamedTuple):
    """What is fixed about the levels before the first one."""

    total: int  # the number of all terminals
    breadth: float  # the budget by which the levels and the forests of the beam are counted
    width: int  # of the beam, at first
    has_many_colors: bool
    takes_lanes: bool  # whether new lanes join the beam now and then


@stage
def solve_by_levels(
    ranking: Ranking, total_refining: float, share: float, work: float, seed: int, monitor: Monitor | None
) -> tuple[Layout, bool]:
    """A layout over all terminals from a `share` of the budget `work`, and True; or an unfinished one and False.

    `total_refining` is the `refining_cost` of a forest over all terminals.
    """
    schedule = _schedule(ranking, work)
    size = ranking.min_size
    first, is_whole = join_among_walls(level_mesh(ranking, size), monitor)
    if not is_whole:
        return first, False
    beam = [new_candidate(copy_layout(first, 64)) for _ in range(schedule.width)]

    share_per_weight = share / max(_weight_after(schedule, size), 1e-9)
    share_left = 1.0
    next_lanes = tuning.MIN_LANE_LEVEL
    while size < schedule.total:
        next_size = _next_size(schedule, size)
        level_share = share_per_weight * _weight(schedule, next_size)
        level_seed = scramble(seed, next_size)
        affordable = 1 + tuning.BEAM_REFINE_ALLOWANCE * level_share * work / refining_cost(beam[0].layout)

        beam = _narrow(beam, schedule, size, next_size, affordable)
        if schedule.takes_lanes and next_lanes < size < tuning.MAX_LANE_LEVEL:
            _add_lanes(beam, ranking, size, min(affordable, schedule.width), level_seed)
            next_lanes = int(tuning.LANE_LEVEL_GROWTH * size)

        beam, unfinished = _refine_beam(beam, ranking, size, next_size, total_refining, monitor)
        if len(beam) == 0:
            return unfinished, False

        refining_to_come = total_refining - refining_cost(beam[0].layout) if next_size < schedule.total else 0.0
        time_share = _time_for_annealing(refining_to_come, monitor) * level_share / share_left
        beam = _anneal_beam(beam, time_share, level_share * work, level_seed, monitor)
        share_left -= level_share
        size = next_size
    return most_promising(beam, 0.0, 1)[0].layout, True


# ---- The steps of one level


@driver
def _narrow(beam: list[Candidate], schedule: Schedule, size: int, next_size: int, affordable: float) -> list[Candidate]:
    """The candidates that go on to the next level: all of them at first, and later the better half."""
    width = len(beam)
    if 2 * next_size > min(schedule.total, 2 * tuning.DECISIVE_SIZE):
        width = (width + 1) // 2
    if size < tuning.MAX_LANE_LEVEL and 2 * size < schedule.total:
        width = max(width, min(schedule.width // 4, tuning.FINALISTS))
    return most_promising(beam, math.log(schedule.total / size), int(min(width, affordable)))


@driver
def _add_lanes(beam: list[Candidate], ranking: Ranking, size: int, guides: float, seed: int) -> None:
    lanes, is_whole = best_lanes(ranking, size, int(min(guides, tuning.MAX_GUIDES)), seed, None)
    if is_whole:
        beam.append(new_candidate(lanes))


@driver
def _refine_beam(
    beam: list[Candidate], ranking: Ranking, size: int, next_size: int, total_refining: float, monitor: Monitor | None
) -> tuple[list[Candidate], Layout]:
    """The candidates that could be carried to the next level. Also one of the layouts, to tell why if none could."""
    terminals, new = level_terminals(ranking.terminals, ranking.ranks, size, next_size)
    mesh = build_mesh(terminals, ranking.walls)
    must_finish = total_refining < tuning.QUICK_REFINE_WORK
    if monitor is None:
        results = [refine(candidate.layout, mesh, new, must_finish, None) for candidate in beam]
    else:
        results = monitor.map_layouts(refine, [candidate.layout for candidate in beam], mesh, new, must_finish, monitor)
    step = math.log(next_size / size)
    finer = [grown_candidate(beam[i], results[i][0], step) for i in range(len(beam)) if results[i][1]]
    return finer, results[0][0]


@driver
def _anneal_beam(
    beam: list[Candidate], time_share: float, work: float, seed: int, monitor: Monitor | None
) -> list[Candidate]:
    """Anneal all candidates on `work` together, or with a time limit in a share of the time that is left."""
    size = beam[0].layout.totals[0]["vertices"]
    work_each = work / len(beam) + 1
    factor = tuning.COARSE_LEVEL_HEAT if size < 2 * tuning.DECISIVE_SIZE else tuning.FINE_LEVEL_HEAT
    heat = start_heat(1.0, work_each, size) * factor
    layouts = [candidate.layout for candidate in beam]
    if monitor is None:
        for i in range(len(beam)):
            layouts[i] = run_annealing(layouts[i], heat, WHOLE_RUN, work_each, 0.0, scramble(seed, i), None)
    else:
        layouts = monitor.anneal(layouts, heat, time_share, work_each, 0.0, seed)
    return [Candidate(layouts[i], beam[i].slope, beam[i].span) for i in range(len(beam))]


# ---- The sizes of the levels, and their shares of the budget


@driver
def _schedule(ranking: Ranking, work: float) -> Schedule:
    count = len(ranking.terminals)
    breadth = work / min(max(tuning.FULL_BEAM_SIZE / count, 1.0) ** 2, tuning.MAX_NARROWING)
    # Each level holds all walls, so a fine shore makes levels and forests dear.
    breadth *= (count / (count + max(len(ranking.walls) - tuning.FREE_WALLS, 0))) ** 2
    width = breadth / (tuning.WORK_PER_BEAM_FOREST * min(count, tuning.DECISIVE_SIZE))
    has_many_colors = len(ranking.colors) >= tuning.MANY_COLORS
    takes_lanes = has_many_colors and not ranking.pinned and len(ranking.walls) <= tuning.MAX_WALLS_FOR_LANES
    return Schedule(count, breadth, int(min(max(width, 1), tuning.MAX_BEAM)), has_many_colors, takes_lanes)


@driver
def _next_size(schedule: Schedule, size: int) -> int:
    """Small steps give the best winding, if the budget can pay for so many."""
    if size > tuning.LARGE_LEVEL:
        growth = tuning.LARGE_LEVEL_GROWTH
    elif size > tuning.MEDIUM_LEVEL:
        growth = tuning.MEDIUM_LEVEL_GROWTH
    else:
        affordable = 1 + (tuning.SMALL_LEVEL_GROWTH - 1) * tuning.SMALL_STEPS_WORK / schedule.breadth
        growth = min(max(affordable, tuning.SMALL_LEVEL_GROWTH), tuning.MEDIUM_LEVEL_GROWTH)
    if size * growth**1.4 > schedule.total:  # the last step would be a small one
        return schedule.total
    return min(int(size * growth) + 3, schedule.total)


@driver
def _weight(schedule: Schedule, size: int) -> float:
    """A level's share of the work, relative to that of a large one."""
    power = tuning.MANY_COLORS_WEIGHT_POWER if schedule.has_many_colors else tuning.FEW_COLORS_WEIGHT_POWER
    return min(size / tuning.DECISIVE_SIZE, 1.0) ** power


@driver
def _weight_after(schedule: Schedule, size: int) -> float:
    """The weight of all levels that follow one of this size."""
    weight = 0.0
    while size < schedule.total:
        size = _next_size(schedule, size)
        weight += _weight(schedule, size)
    return weight


# ---- What refining costs, beside the annealing that the budget counts


@driver
def refining_cost(layout: Layout) -> float:
    """The work that takes as long as refining all levels up to one with as many darts as this layout."""
    return tuning.REFINE_COST_PER_DART * layout.pools[DART_POOL]["used"]


@driver
def can_afford_levels(start: Layout, work: float, monitor: Monitor | None) -> bool:
    """Whether the levels up to a forest like `start` fit the budget or the time limit."""
    if monitor is not None and monitor.is_timed:
        return refining_cost(start) < tuning.MAX_REFINE_TIME_SHARE * monitor.seconds_left() * tuning.WORK_RATE
    return refining_cost(start) < tuning.MAX_REFINE_BUDGETS * work


@driver
def annealing_budget(start: Layout, work: float, monitor: Monitor | None) -> float:
    """What refining leaves of a budget. It is dear where bundles are thick, and there annealing gains little."""
    if has_time_limit(monitor):
        return work
    left = tuning.MAX_TOTAL_BUDGETS * work - refining_cost(start)
    return min(max(left, tuning.MIN_ANNEALING_BUDGETS * work), work)


@driver
def _time_for_annealing(refining_to_come: float, monitor: Monitor | None) -> float:
    """The share of the time that is left which refining will not need."""
    if monitor is not None and monitor.is_timed:
        seconds = max(refining_to_come, 0.0) / tuning.WORK_RATE
        return max(1 - seconds / max(monitor.seconds_left(), 1e-9), 0.0)
    return 1.0
