"""Start forests: the greedy one, and lanes along snakes where colours mix."""

import math
from typing import Any

import numpy as np

from cesf_nb.geometry.delaunay import FRAME, Mesh
from cesf_nb.geometry.records import NODE, SEGMENT, Array
from cesf_nb.geometry.sorting import argsort, group_by_color, sorted_by
from cesf_nb.jit import driver, kernel
from cesf_nb.mesh.layout import DARTS, Layout, copy_layout, new_layout
from cesf_nb.mesh.relax import relax_all
from cesf_nb.search.growing import TOLERANCE, grow, new_wishes
from cesf_nb.search.lanes import GUIDE, lay_lane
from cesf_nb.search.parts import new_parts
from cesf_nb.search.router import new_router

SLICE = 1_000_000
"""The most work between two looks at the watch: about 30 ms."""
MOST_DARTS = 64_000_000
"""The memory limit. A pass takes four darts of 32 bytes, and a terminal about eight."""
_DARTS_TO_PASS = 7  # about what a lane takes for each terminal along it


@driver
def _joined(mesh: Mesh, pairs: Array, noise: float, seed: int, work: float, watch: Any) -> tuple[Layout, bool]:
    layout, (wishes, sweep) = new_layout(mesh, 16 * len(mesh.vertices)), new_wishes(mesh, pairs, noise, seed)
    router, parts, size = new_router(layout, seed), new_parts(layout), len(pairs)
    while size > 0 and layout.totals[0]["work"] < work and len(layout.darts) <= MOST_DARTS:
        size = grow(layout, router, parts, wishes, sweep, SLICE)
        if router.query[0]["full"]:
            layout = copy_layout(layout, len(layout.darts))
            router = new_router(layout, seed)
        if watch is not None and not watch.starting(1 - size / len(pairs)):
            break
    return layout, size == 0


@driver
def grown(mesh: Mesh, pairs: Array, noise: float, seed: int, work: float, watch: Any) -> tuple[Layout, bool]:
    """The taut layout that joins `pairs` greedily, and whether that was done within `work` and the memory limit."""
    layout, done = _joined(mesh, pairs, noise, seed, work, watch)
    if done:
        relax_all(layout, TOLERANCE)
    return layout, done


@kernel
def snake(mesh: Mesh, strips: int, upright: bool) -> Array:
    """The terminals in the order of a snake through strips that hold equally many."""
    count = len(mesh.vertices) - FRAME
    along, across = np.empty(count), np.empty(count)
    for i in range(count):
        x, y = mesh.vertices[i]["x"], mesh.vertices[i]["y"]
        along[i], across[i] = (y, x) if upright else (x, y)
    order = sorted_by(across, argsort(along))
    for rank, terminal in enumerate(order):
        strip = rank * strips // count
        along[terminal], across[terminal] = -along[terminal] if strip % 2 else along[terminal], strip
    return sorted_by(across, sorted_by(along, order))  # ties keep their order across, lest the snake double back


@kernel
def _guide_of(mesh: Mesh, order: Array, strips: int) -> tuple[Array, Array, Array, Array]:
    """The pairs of a guide along a snake, each terminal's rank on it, and the terminals by colour and rank.

    The turns between strips come last. Laid earlier, they would cut terminals off from the rest of their strip.
    """
    count, turns = len(order), 0
    pairs, ranks, points = np.empty(count - 1, SEGMENT), np.empty(count, np.int32), np.empty(count, NODE)
    for i in range(count):
        ranks[order[i]], points[i] = i, mesh.vertices[order[i]]
        if i > 0:
            is_turn = i * strips // count != (i - 1) * strips // count
            turns += is_turn
            pair = pairs[count - 1 - turns if is_turn else i - 1 - turns]
            pair["u"], pair["v"], pair["color"] = order[i - 1], order[i], GUIDE
    starts, members = group_by_color(points)
    for i in range(len(members)):
        members[i] = order[members[i]]
    return pairs, ranks, starts, members


@driver
def in_lanes(mesh: Mesh, strips: int, upright: bool, watch: Any) -> tuple[Layout, bool]:
    """The layout with the colours in lanes along a snake, and whether it keeps within the memory limit."""
    pairs, ranks, starts, members = _guide_of(mesh, snake(mesh, strips, upright), strips)
    passed = 0
    for color in range(len(starts) - 1):
        passed += int(ranks[members[starts[color + 1] - 1]]) - int(ranks[members[starts[color]]])
    layout, fits = _joined(mesh, pairs, 0.0, 0, math.inf if _DARTS_TO_PASS * passed <= MOST_DARTS else 0.0, watch)
    lane = 2 * layout.pools[DARTS]["used"]  # no lane and its lifts take more
    for color in range(len(starts) - 1):
        if fits and layout.pools[DARTS]["used"] + lane > len(layout.darts):
            layout = copy_layout(layout, layout.pools[DARTS]["used"] + lane)
        fits = fits and layout.pools[DARTS]["used"] <= MOST_DARTS
        fits = fits and lay_lane(layout, members[starts[color] : starts[color + 1]], ranks)
        if watch is not None:
            fits = watch.starting(color / len(starts)) and fits
    if fits:
        relax_all(layout, TOLERANCE)
    return layout, fits
