"""One run of the annealing on as many cores as there are: tiles for a large layout, rival runs for a small one."""

import functools
import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.geometry.records import NODE
from cesf_nb.geometry.rng import scramble
from cesf_nb.mesh.layout import Layout
from cesf_nb.mesh.tiles import cut_tile, new_origins, paste_tile
from cesf_nb.search.cooling import cool, length_of
from cesf_nb.search.starts import in_lanes, snake
from cesf_nb.solvers.tiling import cool_in_tiles

TILED = 20_000
"""From so many terminals on, a run on a work budget goes by tiles even on one thread, so threads do not matter."""
_TILED_IF_TIMED = 6_000
_STRETCHES = 8


class _Stretch(NamedTuple):
    """The watch as one of the rival runs sees it between two meetings. Only the caller's thread reports."""

    watch: Any
    first: float
    reports: bool

    def searching(self, _: float, layout: Layout) -> float:
        done = self.watch.searching(0.0, layout) if self.reports else self.watch.elapsed(0.0)
        return math.inf if done >= 1 else (done - self.first) * _STRETCHES


def _cool_as_rivals(
    layout: Layout, heat: float, work: float, goal: float, seed: int, pool: ThreadPoolExecutor, watch: Any
) -> tuple[Layout, int]:
    """One timed run for each thread. They meet several times, and all go on from the shortest."""
    spent = 0
    for stretch in range(_STRETCHES):

        def run(rival: int, start: Layout = layout, first: float = stretch / _STRETCHES) -> Layout:
            own_seed, view = scramble(seed, int(first * _STRETCHES) * 1024 + rival), _Stretch(watch, first, rival == 0)
            return cool(start, heat, first, first + 1 / _STRETCHES, work / _STRETCHES, goal, own_seed, view)

        if watch.elapsed(0.0) < 1:
            others = pool.map(run, range(1, watch.options.threads))
            ends = [run(0), *others]
            spent += sum(int(end.totals[0]["work"] - layout.totals[0]["work"]) for end in ends)
            layout = min(ends, key=length_of)
    return layout, spent


def cool_anywhere(layout: Layout, heat: float, work: float, goal: float, seed: int, watch: Any) -> tuple[Layout, int]:
    """The layout at the end of the run, and the work that was done."""
    options, count = watch.options, layout.totals[0]["vertices"]
    timed, alone = options.time_limit is not None, options.threads == 1 and options.executor is None
    with ThreadPoolExecutor(options.threads) as pool:  # starts no thread until it is given a task
        if (count >= _TILED_IF_TIMED and not alone) if timed else count >= TILED:
            last = cool_in_tiles(layout, heat, work, goal, seed, options.executor or pool, watch)
        elif timed and options.threads > 1:
            return _cool_as_rivals(layout, heat, work, goal, seed, pool, watch)
        else:
            last = cool(layout, heat, 0.0, 1.0, work, goal, seed, watch)
    return last, int(last.totals[0]["work"] - layout.totals[0]["work"])


@functools.cache
def warm_search() -> None:
    """Compile the kernels that only some inputs reach, so that only the first call of `solve` ever waits."""
    points = np.zeros(2, NODE)
    points["x"] = 0, 1
    mesh = triangulate(points)
    layout = cool(in_lanes(mesh, snake(mesh, 1, False), None)[0], 0.0, 0.0, 1.0, 1.0, 0.0, 0, None)
    origins = new_origins(layout)
    paste_tile(layout, origins, cut_tile(layout, origins, np.arange(1)))
