"""The main search. An *attempt* builds a forest, by levels or along a spiral, and then anneals it in one long run.

Most inputs get one attempt. A small one is stuck long before its budget ends, so it gets several.
"""

import numpy as np

from cesf_nb.geometry.rng import scramble
from cesf_nb.jit import driver
from cesf_nb.layout.planar_map import DART_POOL, Layout, length_of, tree_darts
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.budget import Budget, share_left, work_budget
from cesf_nb.search.cooling import anneal_shorter
from cesf_nb.search.levels import solve_by_levels
from cesf_nb.search.ranking import ensure_ranked, rank_terminals
from cesf_nb.search.refinement import work_to_build
from cesf_nb.search.search_input import SearchInput, color_count
from cesf_nb.search.starts.first_forest import Start, warmth_for
from cesf_nb.search.starts.spiral import random_spiral
from cesf_nb.search.starts.spiral_criteria import fits_the_shape, is_evenly_mixed


@driver
def default_work(given: SearchInput, start: Start) -> float:
    """The budget at effort 1. A spiral has used some of it. Levels get more where the first bundles are thick."""
    attempts = min(max((tuning.RESTART_SIZE / _difficulty(given)) ** 2, 1.0), tuning.DEFAULT_ATTEMPTS)
    work = attempts * work_budget(_size(given), 1.0)
    if _follows_spiral(given, start):
        return max(work - work_to_build(start.layout), tuning.MIN_SHARE_AFTER_SPIRAL * work)
    if start.mixing > tuning.MIN_MIXING_FOR_LEVELS:
        return min(work + tuning.LEVEL_WORK_PER_DART * tree_darts(start.layout), tuning.MAX_LEVEL_BUDGET * work)
    return work


@driver
def attempt_count(given: SearchInput, budget: Budget) -> int:
    """As many as the budget pays for, if each gets the work beyond which a longer one gains less than a new one."""
    growth = max(_difficulty(given) / tuning.LONG_ATTEMPT_SIZE, 1.0) ** 2
    enough = tuning.ATTEMPT_WORK_PER_TERMINAL * (_size(given) + 1) * growth
    return max(int(budget.work / enough + 0.5), 1)


@driver
def best_of_attempts(
    given: SearchInput, start: Start, best: Layout, budget: Budget, goal: float, seed: int, monitor: Monitor | None
) -> Layout:
    """Spend the rest of the budget, or reach the goal. Returns the shortest layout, which may still be `best`."""
    attempts = attempt_count(given, budget)
    for number in range(attempts):
        left = share_left(budget, monitor)
        if left <= 0 or length_of(best) <= goal:
            break
        share = left / (attempts - number)
        attempt_seed = scramble(seed, 3 + number)

        layout = best
        warmth = warmth_for(given, start)
        if _follows_spiral(given, start):
            layout = _best_spiral(given, start, best, share, budget, attempt_seed, monitor)
        elif number > 0 or _levels_pay(given, start, share * budget.work):  # A new attempt needs a new forest.
            layout = _by_levels(given, start, best, number, share, budget, attempt_seed, monitor)

        rest = max(share - (left - share_left(budget, monitor)), tuning.MIN_LAST_RUN * share)
        layout = anneal_shorter(layout, warmth, rest, budget, goal, scramble(attempt_seed, -1), monitor)
        if length_of(layout) < length_of(best):
            best = layout
    return best


@driver
def _size(given: SearchInput) -> int:
    """The number of terminals, and a share of that of the walls."""
    return len(given.terminals) + int(tuning.WALL_WORK_SHARE * len(given.walls))


@driver
def _difficulty(given: SearchInput) -> float:
    """The number of terminals, as far as they make a run slow to settle. One colour has no winding to find."""
    share = tuning.ONE_COLOR_DIFFICULTY if color_count(given) == 1 else 1.0
    return max(share * len(given.terminals), 1.0)


@driver
def _follows_spiral(given: SearchInput, start: Start) -> bool:
    """The levels do better where a spiral has few turns or fits badly, or colours differ in size or keep apart."""
    has_turns = len(given.terminals) * color_count(given) >= tuning.MIN_SPIRAL_SEARCH
    return start.is_spiral and has_turns and is_evenly_mixed(given.mesh) and fits_the_shape(given.mesh, start.layout)


@driver
def _best_spiral(
    given: SearchInput, start: Start, best: Layout, share: float, budget: Budget, seed: int, monitor: Monitor | None
) -> Layout:
    """The shortest of more spirals, on a part of an attempt's share. If none is shorter than the start, `best`."""
    # The more terminals there are, the less do spirals differ by chance.
    spiral_share = tuning.SPIRAL_SHARE * min(tuning.LARGE_INPUT / len(given.terminals), 1.0)
    end = share_left(budget, monitor) - spiral_share * share
    cost = work_to_build(start.layout) / budget.work
    shortest = length_of(start.layout)  # `best` may be annealed, which would be no fair rival.
    for number in range(tuning.MAX_SPIRALS):
        before = share_left(budget, monitor)
        if before - cost < end:
            break
        layout, is_whole = random_spiral(given.mesh, np.empty(0, np.int32), budget, scramble(seed, number), monitor)
        cost = before - share_left(budget, monitor)
        if is_whole and length_of(layout) < shortest:
            best = layout
            shortest = length_of(layout)
    return best


@driver
def _levels_pay(given: SearchInput, start: Start, work: float) -> bool:
    """Where colours hardly mix, the first forest already winds well. A tiny budget could not carry the levels."""
    if work < tuning.MIN_LEVEL_WORK_PER_DART * start.layout.pools[DART_POOL]["used"]:
        return False
    is_ample = work > tuning.AMPLE_WORK_PER_TERMINAL * len(given.terminals)
    return start.mixing > tuning.MIN_MIXING_FOR_LEVELS or (is_ample and color_count(given) > 2)


@driver
def _by_levels(
    given: SearchInput,
    start: Start,
    best: Layout,
    number: int,
    share: float,
    budget: Budget,
    seed: int,
    monitor: Monitor | None,
) -> Layout:
    """The forest of the levels. If that of the first attempt is clearly longer than the start, `best` instead."""
    ranking = ensure_ranked(start.ranking, given) if number == 0 else rank_terminals(given, seed)
    level_share = tuning.LEVEL_SHARE
    if len(given.terminals) > tuning.LARGE_INPUT:
        level_share += (tuning.LARGE_LEVEL_SHARE - tuning.LEVEL_SHARE) * start.mixing
    darts = start.layout.pools[DART_POOL]["used"]
    layout, is_whole = solve_by_levels(ranking, darts, level_share * share, budget, seed, monitor)
    if is_whole and (number > 0 or length_of(layout) < tuning.LEVEL_LEEWAY * length_of(start.layout)):
        return layout
    return best
