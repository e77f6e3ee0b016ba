"""One run of the annealing, from hot to cold."""

from cesf_nb.jit import driver
from cesf_nb.layout.planar_map import DART_POOL, PATH_POOL, Layout, copy_with_room, length_of
from cesf_nb.monitor import Timer
from cesf_nb.search import tuning
from cesf_nb.search.annealing import anneal
from cesf_nb.search.routing.connected_parts import new_parts
from cesf_nb.search.routing.router import new_router

WHOLE_RUN = (0.0, 1.0)
"""The span of the cooling schedule from its start to its end."""


@driver
def _terminal_spacing(layout: Layout) -> float:
    """About the distance between terminals where the trees run: twice the mean length of a link."""
    links = (layout.pools[DART_POOL]["used"] - layout.totals[0]["edges"] + 2 * layout.pools[PATH_POOL]["used"]) / 4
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
