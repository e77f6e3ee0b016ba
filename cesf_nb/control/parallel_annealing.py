"""Runs of the annealing on as many cores as there are: by tiles for a large layout, side by side for small ones."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from cesf_nb.control.state import SolveState
from cesf_nb.control.tiled_annealing import anneal_in_tiles
from cesf_nb.control.timers import AnnealingTimer
from cesf_nb.geometry.delaunay import FRAME_CORNERS
from cesf_nb.geometry.rng import scramble
from cesf_nb.layout.planar_map import Layout, length_of
from cesf_nb.monitor import Outcome
from cesf_nb.search import tuning
from cesf_nb.search.cooling import WHOLE_RUN, run_annealing


def anneal_one(
    layout: Layout, heat: float, seconds: float, work: float, goal: float, seed: int, state: SolveState
) -> Layout:
    """One run. If it is timed and small, each thread makes it. They meet several times, and go on from the shortest."""
    threads = state.options.threads
    if seconds == math.inf or threads == 1 or _needs_tiles(layout, state):
        return anneal_each([layout], heat, seconds, work, goal, seed, state)[0]

    end = state.clock.now() + seconds
    meetings = tuning.THREAD_MEETINGS
    work_each = work / meetings / threads
    for i in range(meetings):
        span = (i / meetings, (i + 1) / meetings)
        span_seconds = (end - state.clock.now()) / (meetings - i)
        results = anneal_each([layout] * threads, heat, span_seconds, work_each, goal, scramble(seed, i), state, span)
        layout = min(results, key=length_of)
    return layout


def anneal_each(
    layouts: list[Layout],
    heat: float,
    seconds: float,
    work: float,
    goal: float,
    seed: int,
    state: SolveState,
    span: tuple[float, float] = WHOLE_RUN,
) -> list[Layout]:
    """A run from each layout: each on `work` or, if they are finite, all in some `seconds`."""
    is_tiled = _needs_tiles(layouts[0], state)
    turns = len(layouts) if is_tiled else math.ceil(len(layouts) / state.options.threads)

    def run(i: int) -> Layout:
        timer = AnnealingTimer(state, layouts[i], seconds / turns)
        if timer.is_over():
            return layouts[i]
        if is_tiled:
            return anneal_in_tiles(layouts[i], heat, work, goal, scramble(seed, i), timer)
        return run_annealing(layouts[i], heat, span, work, goal, scramble(seed, i), timer)

    if is_tiled:  # each run uses all threads
        return [run(i) for i in range(len(layouts))]
    return map_on_threads(run, len(layouts), state)


def map_on_threads(task: Callable[[int], Outcome], count: int, state: SolveState) -> list[Outcome]:
    """`task` of 0 .. count - 1. Meanwhile the caller's thread shows progress and heeds Ctrl-C."""
    if min(count, state.options.threads) == 1:
        return [task(i) for i in range(count)]
    with ThreadPoolExecutor(state.options.threads) as pool:
        futures = [pool.submit(task, i) for i in range(count)]
        try:
            while wait(futures, timeout=0.03).not_done:
                state.count_work(0)
        except BaseException:
            state.interrupted = True
            raise
    return [future.result() for future in futures]


def _needs_tiles(layout: Layout, state: SolveState) -> bool:
    options = state.options
    if not state.is_timed:
        min_size = tuning.MIN_TILED
    elif options.threads == 1 and options.executor is None:
        min_size = tuning.MIN_TILED_IF_TIMED_ALONE
    else:
        min_size = tuning.MIN_TILED_IF_TIMED
    colors = layout.nodes["color"][: layout.totals[0]["vertices"]]
    terminals = int(np.count_nonzero(colors >= 0))  # corners of walls do not count
    return terminals + FRAME_CORNERS >= min_size
