"""Runs of the annealing on as many cores as there are: by tiles for a large layout, side by side for small ones."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING

import numpy as np

from cesf_nb.control.tiled_annealing import cool_in_tiles
from cesf_nb.control.timers import Run
from cesf_nb.geometry.delaunay import FRAME
from cesf_nb.geometry.rng import scramble
from cesf_nb.layout.layout import Layout, length_of
from cesf_nb.monitor import Found
from cesf_nb.search import tuning
from cesf_nb.search.cooling import run_annealing

if TYPE_CHECKING:
    from cesf_nb.control.controller import Controller


def _is_tiled(layout: Layout, control: "Control") -> bool:
    options = control.options
    alone = options.threads == 1 and options.executor is None
    least = (
        tuning.MIN_TILED if options.time_limit is None else tuning.TILED_IF_ALONE if alone else tuning.TILED_IF_TIMED
    )
    colors = layout.nodes["color"][: layout.totals[0]["vertices"]]
    return len(colors) >= least and int(np.count_nonzero(colors >= 0)) + FRAME >= least  # corners of walls do not count


def on_threads(task: Callable[[int], Found], count: int, control: "Control") -> list[Found]:
    """`task` of 0 .. count - 1. Meanwhile the caller's thread reports progress and heeds Ctrl-C."""
    if min(count, control.options.threads) == 1:
        return [task(i) for i in range(count)]
    with ThreadPoolExecutor(control.options.threads) as pool:
        futures = [pool.submit(task, i) for i in range(count)]
        try:
            while wait(futures, timeout=0.03).not_done:
                control.searched(0)
        except BaseException:
            control.interrupted = True
            raise
    return [future.result() for future in futures]


def cool_each(
    layouts: list[Layout],
    heat: float,
    seconds: float,
    work: float,
    goal: float,
    seed: int,
    control: "Control",
    stretch: tuple[float, float] = (0.0, 1.0),
) -> list[Layout]:
    """A run from each layout: each on `work` or, if they are finite, all in some `seconds`."""
    tiled = _is_tiled(layouts[0], control)
    turns = len(layouts) if tiled else math.ceil(len(layouts) / control.options.threads)

    def task(i: int) -> Layout:
        run = Run(control, layouts[i], seconds / turns)
        if run.elapsed(0.0) >= 1:
            return layouts[i]
        if tiled:
            return cool_in_tiles(layouts[i], heat, work, goal, scramble(seed, i), run)
        return run_annealing(layouts[i], heat, stretch, work, goal, scramble(seed, i), run)

    return [task(i) for i in range(len(layouts))] if tiled else on_threads(task, len(layouts), control)


def cool_alone(
    starts: list[Layout], heat: float, seconds: float, work: float, goal: float, seed: int, control: "Control"
) -> list[Layout]:
    """One run. If it is timed and small, each thread makes it; they meet several times, and go on from the shortest."""
    (layout,) = starts
    threads = control.options.threads
    if seconds == math.inf or threads == 1 or _is_tiled(layout, control):
        return cool_each(starts, heat, seconds, work, goal, seed, control)
    ends = control.clock.now() + seconds
    for i in range(tuning.STRETCHES):
        seconds = (ends - control.clock.now()) / (tuning.STRETCHES - i)
        stretch = (i / tuning.STRETCHES, (i + 1) / tuning.STRETCHES)
        each = work / tuning.STRETCHES / threads
        layout = min(
            cool_each([layout] * threads, heat, seconds, each, goal, scramble(seed, i), control, stretch), key=length_of
        )
    return [layout]
