"""Settling how the trees wind on few terminals, and carrying that over to all of them.

The first level has one terminal of each colour, and any that are pinned. Each later one joins more, and is annealed.
Several forests grow side by side while that is cheap, and then the shorter half goes on until one is left.
"""

from cesf_nb.geometry.fences import mesh_of, terminals_in
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.spanning import neighbor_pairs
from cesf_nb.jit import driver, stage
from cesf_nb.layout.layout import DARTS, Layout, copy_layout, shortest
from cesf_nb.search import tuning
from cesf_nb.search.budget import heat_for
from cesf_nb.search.cooling import cool
from cesf_nb.search.starts.greedy import grown
from cesf_nb.search.starts.levels import refined
from cesf_nb.search.starts.ranking import leading
from cesf_nb.search.starts.trials import Ranking, best_lanes, level_mesh
from cesf_nb.watch import Watch


@driver
def _next_size(size: int, count: int) -> int:
    growth = tuning.GROWTHS[int(size > tuning.GROWTH_STEPS[0]) + int(size > tuning.GROWTH_STEPS[1])]
    return count if size * growth**1.4 > count else min(int(size * growth) + 3, count)


@driver
def _weight(size: int) -> float:
    return min(size / tuning.DECISIVE, 1.0) ** 0.7


@driver
def _weight_after(size: int, count: int) -> float:
    weight = 0.0
    while size < count:
        size = _next_size(size, count)
        weight += _weight(size)
    return weight


@driver
def carrying_work(layout: Layout) -> float:
    """The work that takes as long as making all levels up to one with as many darts as this layout."""
    return tuning.CARRYING * layout.pools[DARTS]["used"]


@driver
def can_carry(start: Layout, work: float, watch: Watch | None) -> bool:
    """Whether the levels up to a forest like `start` fit the budget."""
    if watch is not None and watch.is_timed:
        return carrying_work(start) < tuning.MOST_CARRYING[1] * watch.seconds_left() * tuning.WORK_RATE
    return carrying_work(start) < tuning.MOST_CARRYING[0] * work


@driver
def _cooled(field: list[Layout], share: float, work: float, seed: int, watch: Watch | None) -> list[Layout]:
    size, each = field[0].totals[0]["vertices"], work / len(field) + 1
    heat = heat_for(1.0, each, size) * (tuning.LEVEL_HEATS[0] if size < 2 * tuning.DECISIVE else tuning.LEVEL_HEATS[1])
    if watch is not None:
        return watch.cool(field, heat, share, each, 0.0, seed)
    return [cool(field[i], heat, (0.0, 1.0), each, 0.0, scramble(seed, i), None) for i in range(len(field))]


@driver
def _first_level(ranking: Ranking, size: int, watch: Watch | None) -> tuple[Layout, bool]:
    """Trees that end on walls can shut others in, and then they are joined in another order."""
    mesh = level_mesh(ranking, size)
    pairs, work = neighbor_pairs(terminals_in(mesh)), tuning.MOST_GREEDY_WORK * len(mesh.vertices) + 3e6
    for attempt in range(tuning.ORDERS):
        layout, done = grown(mesh, pairs, float(attempt), attempt, work, watch)
        work -= layout.totals[0]["work"]
        if done or work <= 0:
            break
    return layout, done


@stage
def by_levels(
    ranking: Ranking, carrying: float, share: float, work: float, seed: int, watch: Watch | None
) -> tuple[Layout, bool]:
    """A layout from a `share` of the budget `work`, and True; or an unfinished one and False.

    `carrying` is the `carrying_work` of a forest over all terminals.
    """
    terminals, ranks = ranking.terminals, ranking.ranks
    count, size = len(terminals), ranking.fewest
    runners = int(min(max(work / (tuning.RUNNER_WORK * min(count, tuning.DECISIVE)), 1), tuning.MOST_RUNNERS))
    first, done = _first_level(ranking, size, watch)
    if not done:
        return first, False
    field = [copy_layout(first, 64) for _ in range(runners)]
    unit, left = share / max(_weight_after(size, count), 1e-9), 1.0
    while size < count:
        known, size = size, _next_size(size, count)
        part, (level, fresh) = unit * _weight(size), leading(terminals, ranks, known, size)
        mesh = mesh_of(level, ranking.walls)
        kept = (len(field) + 1) // 2 if 2 * size > min(count, 2 * tuning.DECISIVE) else len(field)
        field = shortest(field, int(min(kept, 1 + tuning.RUNNER_CARRYING * part * work / carrying_work(field[0]))))
        for i in range(len(field)):
            field[i], done = refined(field[i], mesh, fresh, carrying < tuning.QUICK_CARRYING, watch)
            if not done:
                return field[i], False
        if tuning.DECISIVE < size < min(count, tuning.LAST_LANES) and not ranking.pinned:
            tries = int(min(tuning.RUNNER_CARRYING * part * work / carrying_work(field[0]), tuning.GUIDE_TRIES[0]))
            lanes, fits = best_lanes(ranking, size, tries, scramble(seed, size), None)
            field = shortest(field + [lanes] * int(fits), len(field) + 1)
        free = 1.0
        if watch is not None and watch.is_timed:
            to_come = max(carrying - carrying_work(field[0]), 0.0) / tuning.WORK_RATE * (size < count)
            free = max(1 - to_come / max(watch.seconds_left(), 1e-9), 0.0)
        field, left = _cooled(field, free * part / left, part * work, scramble(seed, size), watch), left - part
    return shortest(field, 1)[0], True
