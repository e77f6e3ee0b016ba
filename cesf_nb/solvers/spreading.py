"""Runs of the annealing on as many cores as there are: by tiles for a large layout, side by side for small ones."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from cesf_nb.geometry.rng import scramble
from cesf_nb.mesh.layout import Layout
from cesf_nb.search.cooling import cool, length_of
from cesf_nb.solvers.run import Run
from cesf_nb.solvers.tiling import cool_in_tiles

TILED = 20_000
"""From so many terminals on, a run on a work budget goes by tiles even on one thread, so threads do not matter."""
_TILED_IF_TIMED, _TILED_IF_ALONE = 6_000, 100_000
_STRETCHES = 8


def _is_tiled(layout: Layout, watch: Any) -> bool:
    options = watch.options
    alone = options.threads == 1 and options.executor is None
    least = TILED if options.time_limit is None else _TILED_IF_ALONE if alone else _TILED_IF_TIMED
    return layout.totals[0]["vertices"] >= least


def _on_threads(task: Callable[[int], Layout], count: int, watch: Any) -> list[Layout]:
    """`task` of 0 .. count - 1. Meanwhile the caller's thread reports progress and heeds Ctrl-C."""
    if min(count, watch.options.threads) == 1:
        return [task(i) for i in range(count)]
    with ThreadPoolExecutor(watch.options.threads) as pool:
        futures = [pool.submit(task, i) for i in range(count)]
        try:
            while wait(futures, timeout=0.03).not_done:
                watch.searched(0)
        except BaseException:
            watch.interrupted = True
            raise
    return [future.result() for future in futures]


def cool_each(
    layouts: list[Layout],
    heat: float,
    seconds: float,
    work: float,
    goal: float,
    seed: int,
    watch: Any,
    stretch: tuple[float, float] = (0.0, 1.0),
) -> list[Layout]:
    """A run from each layout: each on `work` or, if they are finite, all in some `seconds`."""
    tiled = _is_tiled(layouts[0], watch)
    turns = len(layouts) if tiled else math.ceil(len(layouts) / watch.options.threads)

    def task(i: int) -> Layout:
        run = Run(watch, layouts[i], seconds / turns)
        if run.elapsed(0.0) >= 1:
            return layouts[i]
        if tiled:
            return cool_in_tiles(layouts[i], heat, work, goal, scramble(seed, i), run)
        return cool(layouts[i], heat, *stretch, work, goal, scramble(seed, i), run)

    return [task(i) for i in range(len(layouts))] if tiled else _on_threads(task, len(layouts), watch)


def cool_anywhere(
    layout: Layout, heat: float, seconds: float, work: float, goal: float, seed: int, watch: Any
) -> Layout:
    """One run. If it is timed and small, each thread makes it; they meet several times, and go on from the shortest."""
    threads = watch.options.threads
    if seconds == math.inf or threads == 1 or _is_tiled(layout, watch):
        return cool_each([layout], heat, seconds, work, goal, seed, watch)[0]
    ends = watch.clock.now() + seconds
    for i in range(_STRETCHES):
        seconds, stretch = (ends - watch.clock.now()) / (_STRETCHES - i), (i / _STRETCHES, (i + 1) / _STRETCHES)
        each = work / _STRETCHES / threads
        layout = min(
            cool_each([layout] * threads, heat, seconds, each, goal, scramble(seed, i), watch, stretch), key=length_of
        )
    return layout
