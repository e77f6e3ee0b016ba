"""Choosing a guide and an order of the lanes along it. The shorter such a start is, the shorter it anneals."""

import math

import numpy as np

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array, Ints
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import argsort, count_colors
from cesf_nb.jit import driver, kernel
from cesf_nb.layout.layout import Layout, length_of
from cesf_nb.layout.relax import relax_all
from cesf_nb.search import tuning
from cesf_nb.search.starts.greedy import joined
from cesf_nb.search.starts.guides import guide_order, guide_pairs
from cesf_nb.search.starts.lanes import in_lanes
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
def taut_lanes(guide: tuple[Layout, bool], order: Array, colors: Array, watch: Watch | None) -> tuple[Layout, bool]:
    layout, fits = in_lanes(guide[0], order, colors, watch) if guide[1] else guide
    if fits:
        relax_all(layout, tuning.START_TOLERANCE)
    return layout, fits


@driver
def laid_guide(mesh: Mesh, order: Array, watch: Watch | None) -> tuple[Layout, bool]:
    return joined(mesh, guide_pairs(mesh, order), 0.0, 0, math.inf, watch)


@driver
def first_lanes(mesh: Mesh, watch: Watch | None) -> tuple[Layout, bool]:
    order = guide_order(mesh, tuning.QUICK_SWEEPS, 0, watch)
    return taut_lanes(laid_guide(mesh, order, watch), order, _shuffled_colors(mesh, 0), watch)


@driver
def screened_lanes(mesh: Mesh, first: Layout, work: float, seed: int, watch: Watch | None) -> Layout:
    """The shortest of as many starts as `work` pays for: random ones, and then the best with two lanes swapped."""
    colors = _shuffled_colors(mesh, 0)
    guide, order = (first, False), colors[:0]
    tries = int(min(work / (2.5 * first.totals[0]["work"] + 300 * len(mesh.vertices)), 20 * len(colors) ** 2))
    best, least, recipe = first, np.inf, (guide, order, colors)
    for turn in range(tries):
        if watch is not None and watch.seconds_left() == 0:
            break
        salt = scramble(seed, turn)
        if 2 * turn >= tries and least < np.inf:
            guide, order, colors = recipe[0], recipe[1], _swapped(recipe[2], salt)
        else:
            colors = _shuffled_colors(mesh, salt)
            if turn % tuning.LANE_ORDERS == 0:
                order = guide_order(mesh, tuning.SWEEPS, salt, watch)
                guide = laid_guide(mesh, order, watch)
        layout, fits = taut_lanes(guide, order, colors, watch)
        if fits and length_of(layout) < least:
            best, least, recipe = layout, length_of(layout), (guide, order, colors)
    return best if least < length_of(first) else first
