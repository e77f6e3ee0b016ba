"""Runs of the annealing, from hot to cold.

A run starts at a *heat*, which is a temperature in spacings between terminals. That follows from the run's work, and
from a *warmth* that the caller chooses: 1 suits a forest of fully mixed colours that is still to be reshaped.
"""

from cesf_nb.geometry.rng import scramble
from cesf_nb.jit import driver
from cesf_nb.layout.planar_map import PATH_POOL, Layout, copy_with_room, length_of, tree_darts
from cesf_nb.monitor import Monitor, Timer
from cesf_nb.search import tuning
from cesf_nb.search.annealing import anneal
from cesf_nb.search.budget import Budget, spend
from cesf_nb.search.routing.connected_parts import new_parts
from cesf_nb.search.routing.router import new_router

WHOLE_RUN = (0.0, 1.0)
"""The span of the cooling schedule from its start to its end."""


@driver
def anneal_all(
    layouts: list[Layout],
    warmth: float,
    share: float,
    budget: Budget,
    goal: float,
    seed: int,
    monitor: Monitor | None,
) -> list[Layout]:
    """Anneal a copy of each layout, all together on a share of the budget."""
    work = share * budget.work / len(layouts) + 1
    heat = warmth * _usual_heat(work, layouts[0].totals[0]["vertices"])
    if monitor is None:
        results = [
            run_annealing(layouts[i], heat, WHOLE_RUN, work, goal, scramble(seed, i), None) for i in range(len(layouts))
        ]
    else:
        results = monitor.anneal(layouts, heat, share * budget.seconds, work, goal, seed)
    for i in range(len(layouts)):
        spend(budget, results[i].totals[0]["work"] - layouts[i].totals[0]["work"])
    return results


@driver
def anneal_shorter(
    layout: Layout, warmth: float, share: float, budget: Budget, goal: float, seed: int, monitor: Monitor | None
) -> Layout:
    """The shorter of a layout and its annealed copy."""
    if share <= 0 or budget.work == 0 or length_of(layout) <= goal:
        return layout
    annealed = anneal_all([layout], warmth, share, budget, goal, seed, monitor)[0]
    return annealed if length_of(annealed) < length_of(layout) else layout


@driver
def _usual_heat(work: float, count: int) -> float:
    """A longer run has the time to melt more, and to let it set again."""
    return min(tuning.HEAT * (work / count / 1000) ** tuning.HEAT_GROWTH, tuning.MAX_HEAT)


@driver
def _terminal_spacing(layout: Layout) -> float:
    """About the distance between terminals where the trees run: twice the mean length of a link."""
    links = (tree_darts(layout) + 2 * layout.pools[PATH_POOL]["used"]) / 4
    return 2 * length_of(layout) / max(links, 1.0)


@driver
def temperature_at(layout: Layout, heat: float, done: float) -> float:
    """The temperature when a share of a run is `done`. It falls geometrically, and to zero just before the end."""
    quench = min(max((0.99 - done) / tuning.QUENCH_SHARE, 0.0), 1.0)
    return _terminal_spacing(layout) * heat * tuning.FINAL_HEAT_SHARE**done * quench


@driver
def run_annealing(
    start: Layout,
    heat: float,
    span: tuple[float, float],
    work: float,
    goal: float,
    seed: int,
    timer: Timer[Layout] | None,
) -> Layout:
    """Anneal a copy of `start` over a `span` of the cooling schedule, and return its last state.

    It ends when `work` is done, or when the timer says so if there is one, or when the length is down to `goal`.
    """
    layout = copy_with_room(start)
    router = new_router(layout, seed)
    parts = new_parts(layout)
    first, last = span
    step_work = int(min(work / tuning.COOLING_STEPS + 1, tuning.SLICE_WORK))
    work_before = layout.totals[0]["work"]

    done = 0.0
    while done < 1 and length_of(layout) > goal:
        temperature = temperature_at(layout, heat, first + (last - first) * done)
        anneal(layout, router, parts, temperature, step_work)
        done = (layout.totals[0]["work"] - work_before) / work
        if timer is not None:
            done = timer.advance(done, layout)
    return layout
