"""The multilevel search: settle how the trees wind on few terminals, and carry that over to all of them.

The first level has one terminal of each colour, and any that are pinned. Each later level *refines* the forest, by
inserting the next terminals of the ranking, and anneals it. This is a beam search: several forests grow side by side
while that is cheap, and then the better half goes on until one is left.
"""

import math
from typing import NamedTuple

from cesf_nb.geometry.rng import scramble
from cesf_nb.jit import driver, stage
from cesf_nb.layout.planar_map import DART_POOL, Layout, copy_layout, length_of
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.beam_selection import Candidate, grown_candidate, most_promising, new_candidate
from cesf_nb.search.budget import Budget, share_left, spend
from cesf_nb.search.cooling import anneal_all
from cesf_nb.search.obstacles.pin_routing import join_among_walls
from cesf_nb.search.ranking import Ranking, level_mesh, level_terminals
from cesf_nb.search.refinement import refine, work_to_build
from cesf_nb.search.starts.guide_selection import best_lanes
from cesf_nb.search.starts.spiral import random_spiral
from cesf_nb.search.starts.spiral_criteria import spiral_applies
from cesf_nb.terrain.wall_mesh import build_mesh


class Schedule(NamedTuple):
    """What is fixed about the levels before the first one."""

    total: int  # the number of all terminals
    breadth: float  # the work by which the levels and the forests of the beam are counted
    width: int  # of the beam, at first
    has_many_colors: bool
    takes_lanes: bool  # whether new lanes join the beam now and then


@stage
def solve_by_levels(
    ranking: Ranking, final_darts: int, share: float, budget: Budget, seed: int, monitor: Monitor | None
) -> tuple[Layout, bool]:
    """A layout over all terminals from a `share` of the budget, and True; or an unfinished one and False.

    `final_darts` is about the size of that layout. Before each level, enough is kept back to refine one forest to the
    end, at the cost that refining has had lately. The levels to come share the rest, for a wider beam and annealing.
    """
    end = share_left(budget, monitor) - share
    work = max(budget.work, 1.0)  # There is none if the time is up already.
    schedule = _schedule(ranking, share * work)
    size = ranking.min_size
    first, is_whole = join_among_walls(level_mesh(ranking, size), monitor)
    if not is_whole:
        return first, False
    beam = [new_candidate(copy_layout(first, 64)) for _ in range(schedule.width)]

    # What refining has cost lately, as a share of the budget, and how many darts that made. It starts as a guess.
    refined_darts = tuning.GUESSED_DARTS
    refining_share = tuning.GUESSED_WORK_PER_DART * refined_darts / work
    next_lanes = tuning.MIN_LANE_LEVEL
    while size < schedule.total:
        cost_per_dart = refining_share / refined_darts
        left = max(share_left(budget, monitor) - end, 0.0)
        to_finish = _darts_to_refine(beam[0], size, final_darts) * cost_per_dart
        if budget.seconds < math.inf:
            to_finish *= tuning.TIMED_REFINING_MARGIN
        spare = max(left - to_finish, tuning.MIN_SPARE * left)
        is_hurried = to_finish > left
        next_size = _next_size(schedule, size, is_hurried)
        level_share = spare * _weight(schedule, next_size) / _weight_from(schedule, next_size)
        level_seed = scramble(seed, next_size)

        forest_cost = cost_per_dart * _darts(beam[0]) * next_size / size
        affordable = 1 + tuning.MAX_BEAM_COST * level_share / forest_cost
        beam = _narrow(beam, schedule, size, next_size, affordable)
        if schedule.takes_lanes and next_lanes < size < tuning.MAX_LANE_LEVEL:
            tries = int(min(affordable, schedule.width, tuning.MAX_GUIDES))
            _add_lanes(beam, ranking, size, tries, budget, level_seed)
            _add_spiral(beam, ranking, size, tries, budget, level_seed)
            next_lanes = int(tuning.LANE_LEVEL_GROWTH * size)
        if is_hurried:  # Newcomers get no level in which to prove themselves.
            beam = most_promising(beam, math.log(schedule.total / size), int(affordable))

        before = share_left(budget, monitor)
        beam, unfinished = _refine_beam(beam, ranking, size, next_size, final_darts, budget, monitor)
        if len(beam) == 0:
            return unfinished, False
        cost = before - share_left(budget, monitor)
        refining_share = refining_share / 2 + cost
        refined_darts = refined_darts / 2 + len(beam) * _darts(beam[0])

        cost_of_others = cost * (1 - 1 / len(beam))
        annealing_share = max(level_share - cost_of_others, tuning.MIN_ANNEALING_SHARE * level_share)
        beam = _anneal_beam(beam, annealing_share, budget, level_seed, monitor)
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
def _add_lanes(beam: list[Candidate], ranking: Ranking, size: int, tries: int, budget: Budget, seed: int) -> None:
    lanes, is_whole = best_lanes(ranking, size, tries, seed, None)
    spend(budget, tries * lanes.totals[0]["work"])
    if is_whole:
        beam.append(new_candidate(lanes))


@driver
def _add_spiral(beam: list[Candidate], ranking: Ranking, size: int, tries: int, budget: Budget, seed: int) -> None:
    """Strays come first in the ranking, so the colours of a level may be shuffled though those of the input are not."""
    mesh = level_mesh(ranking, size)
    if not spiral_applies(mesh, ranking.walls):
        return
    hopeless_length = tuning.HOPELESS_SPIRAL * min([length_of(candidate.layout) for candidate in beam])
    spirals = []
    for number in range(tries):
        layout, is_whole = random_spiral(mesh, ranking.colors, budget, scramble(seed, number), None)
        if number == 0 and (not is_whole or length_of(layout) > hopeless_length):
            return
        if is_whole:
            spirals.append(new_candidate(layout))
    if len(spirals):
        beam.append(most_promising(spirals, 0.0, 1)[0])


@driver
def _refine_beam(
    beam: list[Candidate],
    ranking: Ranking,
    size: int,
    next_size: int,
    final_darts: int,
    budget: Budget,
    monitor: Monitor | None,
) -> tuple[list[Candidate], Layout]:
    """The candidates that could be carried to the next level. Also one of the layouts, to tell why if none could."""
    terminals, new = level_terminals(ranking.terminals, ranking.ranks, size, next_size)
    mesh = build_mesh(terminals, ranking.walls)
    must_finish = final_darts < tuning.QUICK_REFINE_DARTS
    if monitor is None:
        results = [refine(candidate.layout, mesh, new, must_finish, None) for candidate in beam]
    else:
        results = monitor.map_layouts(refine, [candidate.layout for candidate in beam], mesh, new, must_finish, monitor)
    for layout, _ in results:
        spend(budget, work_to_build(layout))
    step = math.log(next_size / size)
    finer = [grown_candidate(beam[i], results[i][0], step) for i in range(len(beam)) if results[i][1]]
    return finer, results[0][0]


@driver
def _anneal_beam(
    beam: list[Candidate], share: float, budget: Budget, seed: int, monitor: Monitor | None
) -> list[Candidate]:
    if share <= 0:
        return beam
    is_coarse = beam[0].layout.totals[0]["vertices"] < 2 * tuning.DECISIVE_SIZE
    warmth = tuning.COARSE_LEVEL_WARMTH if is_coarse else tuning.FINE_LEVEL_WARMTH
    layouts = anneal_all([candidate.layout for candidate in beam], warmth, share, budget, 0.0, seed, monitor)
    return [Candidate(layouts[i], beam[i].slope, beam[i].span) for i in range(len(beam))]


@driver
def _darts_to_refine(candidate: Candidate, size: int, final_darts: int) -> float:
    """The darts of all levels to come, each weighted by how much dearer it will be than those so far."""
    factor = tuning.REFINING_AFTER_SMALL if size <= tuning.MEDIUM_LEVEL * 1.2 else tuning.REFINING_AFTER_LARGE
    return factor * max(final_darts - _darts(candidate) / 2, 0.0)


@driver
def _darts(candidate: Candidate) -> int:
    return candidate.layout.pools[DART_POOL]["used"]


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
def _next_size(schedule: Schedule, size: int, is_hurried: bool) -> int:
    """Small steps give the best winding, if the budget can pay for so many."""
    if size > tuning.LARGE_LEVEL or (is_hurried and size > tuning.DECISIVE_SIZE):
        growth = tuning.LARGE_LEVEL_GROWTH
    elif size > tuning.MEDIUM_LEVEL:
        growth = tuning.MEDIUM_LEVEL_GROWTH
    else:
        affordable = 1 + (tuning.SMALL_LEVEL_GROWTH - 1) * tuning.SMALL_STEPS_WORK / schedule.breadth
        growth = min(max(affordable, tuning.SMALL_LEVEL_GROWTH), tuning.MEDIUM_LEVEL_GROWTH)
    last_growth = growth ** (tuning.HURRIED_LAST_STEP if is_hurried else tuning.LAST_STEP)
    if size * last_growth > schedule.total:
        return schedule.total
    return min(int(size * growth) + 3, schedule.total)


@driver
def _weight(schedule: Schedule, size: int) -> float:
    """A level's share of the work, relative to that of one of the decisive size."""
    power = tuning.MANY_COLORS_WEIGHT_POWER if schedule.has_many_colors else tuning.FEW_COLORS_WEIGHT_POWER
    if size > tuning.DECISIVE_SIZE:  # the last choices between forests are dear
        return min(size / tuning.DECISIVE_SIZE, tuning.MAX_LEVEL_WEIGHT)
    return (size / tuning.DECISIVE_SIZE) ** power


@driver
def _weight_from(schedule: Schedule, size: int) -> float:
    """The weight of a level of this size and all that follow it."""
    weight = _weight(schedule, size)
    while size < schedule.total:
        size = _next_size(schedule, size, False)
        weight += _weight(schedule, size)
    return weight
