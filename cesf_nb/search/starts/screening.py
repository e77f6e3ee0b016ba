"""Choosing a guide and an order of the lanes along it. The shorter such a start is, the shorter it anneals."""

import numpy as np

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Ints
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import argsort, count_colors
from cesf_nb.jit import driver, kernel
from cesf_nb.layout.layout import Layout, length_of
from cesf_nb.search import tuning
from cesf_nb.search.starts.greedy import in_lanes
from cesf_nb.search.starts.guides import guide_order
from cesf_nb.watch import Watch


@kernel
def _shuffled_colors(mesh: Mesh, seed: int) -> Ints:
    keys = np.empty(count_colors(mesh.vertices))
    for color in range(len(keys)):
        keys[color] = scramble(seed, color)
    return argsort(keys)


@kernel
def _swapped(colors: Ints, seed: int) -> Ints:
    i, j, swapped = scramble(seed, 0) % len(colors), scramble(seed, 1) % len(colors), colors.copy()
    swapped[i], swapped[j] = colors[j], colors[i]
    return swapped


@driver
def first_lanes(mesh: Mesh, watch: Watch | None) -> tuple[Layout, bool]:
    return in_lanes(mesh, guide_order(mesh, tuning.QUICK_SWEEPS, 0, watch), _shuffled_colors(mesh, 0), watch)


@driver
def screened_lanes(mesh: Mesh, first: Layout, work: float, seed: int, watch: Watch | None) -> Layout:
    """The shortest of as many starts as `work` pays for: random ones, and then the best with two lanes swapped."""
    colors = best_colors = _shuffled_colors(mesh, 0)
    order = best_order = colors[:0]
    tries = int(min(work / (2.5 * first.totals[0]["work"] + 300 * len(mesh.vertices)), 20 * len(colors) ** 2))
    best, least = first, np.inf
    for turn in range(tries):
        if watch is not None and watch.seconds_left() == 0:
            break
        salt = scramble(seed, turn)
        if 2 * turn < tries or least == np.inf:
            order = order if turn % tuning.LANE_ORDERS else guide_order(mesh, tuning.SWEEPS, salt, watch)
            colors = _shuffled_colors(mesh, salt)
        else:
            order, colors = best_order, _swapped(best_colors, salt)
        layout, fits = in_lanes(mesh, order, colors, watch)
        if fits and length_of(layout) < least:
            best, least, best_order, best_colors = layout, length_of(layout), order, colors
    return best if least < length_of(first) else first
