"""One run of the annealing, from hot to cold."""

from typing import Any

from cesf_nb.jit import driver
from cesf_nb.mesh.layout import DARTS, PATHS, Layout, copy_layout
from cesf_nb.search.annealing import anneal
from cesf_nb.search.parts import new_parts
from cesf_nb.search.router import new_router
from cesf_nb.search.starts import SLICE

_STEPS = 64
_FALL = 0.05  # the share of its heat that is left near the end of a run
_QUENCH = 0.1  # the share of a run in which the rest goes


@driver
def length_of(layout: Layout) -> float:
    return layout.totals[0]["length"]


@driver
def with_room(layout: Layout) -> Layout:
    """A copy with room for any move that is worth making."""
    return copy_layout(layout, layout.pools[DARTS]["used"] // 2 + 4096)


@driver
def _spacing(layout: Layout) -> float:
    """About the distance between terminals where the trees run: twice the mean length of a link."""
    links = (layout.pools[DARTS]["used"] - layout.totals[0]["edges"] + 2 * layout.pools[PATHS]["used"]) / 4
    return 2 * length_of(layout) / max(links, 1.0)


@driver
def temperature_at(layout: Layout, heat: float, done: float) -> float:
    """The temperature when a share of a run is `done`. It falls from `heat` spacings, and ends at zero."""
    return _spacing(layout) * heat * _FALL**done * min(max((0.99 - done) / _QUENCH, 0.0), 1.0)


@driver
def cool(
    start: Layout, heat: float, first: float, last: float, work: float, goal: float, seed: int, watch: Any
) -> Layout:
    """Anneal a copy of `start` over the stretch from `first` to `last` of a run, and return where that ends.

    It stops early when `work` is done, as told by the watch if there is one, or when the length is down to `goal`.
    """
    layout = with_room(start)
    router, parts, begun, done = new_router(layout, seed), new_parts(layout), layout.totals[0]["work"], 0.0
    while done < 1 and length_of(layout) > goal:
        temperature = temperature_at(layout, heat, first + (last - first) * done)
        anneal(layout, router, parts, temperature, int(min(work / _STEPS + 1, SLICE)))
        done = (layout.totals[0]["work"] - begun) / work
        if watch is not None:
            done = watch.searching(done, layout)
    return layout
