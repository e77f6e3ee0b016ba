"""Start forests: the greedy one, and lanes along a guide where colours mix."""

import math

import numpy as np

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import NODE, Array, Ints
from cesf_nb.geometry.sorting import group_by_color
from cesf_nb.jit import driver, kernel
from cesf_nb.layout.layout import DARTS, NODES, PATHS, Layout, copy_layout, new_layout
from cesf_nb.layout.relax import relax_all
from cesf_nb.search import tuning
from cesf_nb.search.routing.parts import new_parts
from cesf_nb.search.routing.router import new_router
from cesf_nb.search.starts.candidates import grow, new_candidates
from cesf_nb.search.starts.guides import guide_pairs, ranks_in
from cesf_nb.search.starts.lanes import lay_lane
from cesf_nb.watch import Watch

MOST_DARTS = 64_000_000
"""The memory limit. A pass takes four darts of 32 bytes, and a terminal about eight."""
_DARTS_TO_PASS = 7  # about what a lane takes for each terminal along it


@driver
def is_too_large(layout: Layout) -> bool:
    return len(layout.darts) > MOST_DARTS


@driver
def _is_on_course(layout: Layout, joins: int, work: float) -> bool:
    """Whether a growing forest may yet be whole within `work`. Joins get dearer, so a slow start is hopeless."""
    joined = layout.totals[0]["vertices"] - layout.pools[NODES]["used"] + layout.pools[PATHS]["used"]
    return layout.totals[0]["work"] < min(work, work * max(joined / joins, 0.1) ** 2 + 3 * tuning.SLICE)


@driver
def _joined(mesh: Mesh, pairs: Array, noise: float, seed: int, work: float, watch: Watch | None) -> tuple[Layout, bool]:
    layout, (candidates, sweep) = new_layout(mesh, 16 * len(mesh.vertices)), new_candidates(mesh, pairs, noise, seed)
    router, parts, size = new_router(layout, seed), new_parts(layout), len(pairs)
    while size > 0 and _is_on_course(layout, sweep[0]["joins"], work) and not is_too_large(layout):
        size = grow(layout, router, parts, candidates, sweep, tuning.SLICE)
        if router.query[0]["full"]:
            layout = copy_layout(layout, len(layout.darts))
            router = new_router(layout, seed)
        if watch is not None and not watch.starting(1 - size / len(pairs)):
            break
    return layout, size == 0


@driver
def grown(mesh: Mesh, pairs: Array, noise: float, seed: int, work: float, watch: Watch | None) -> tuple[Layout, bool]:
    """The taut layout that joins `pairs` greedily, and whether that was done within `work` and the memory limit."""
    layout, done = _joined(mesh, pairs, noise, seed, work, watch)
    if done:
        relax_all(layout, tuning.START_TOLERANCE)
    return layout, done


@kernel
def _along(mesh: Mesh, order: Ints) -> tuple[Ints, Ints, Ints]:
    """Each terminal's rank in an order, and the terminals by colour and rank."""
    points = np.empty(len(order), NODE)
    for i in range(len(order)):
        points[i] = mesh.vertices[order[i]]
    starts, members = group_by_color(points)
    for i in range(len(members)):
        members[i] = order[members[i]]
    return ranks_in(order), starts, members


@driver
def in_lanes(mesh: Mesh, order: Array, colors: Array, watch: Watch | None) -> tuple[Layout, bool]:
    """The layout with `colors` side by side along a guide's `order`, and whether it keeps within the memory limit."""
    pairs, (ranks, starts, members) = guide_pairs(mesh, order), _along(mesh, order)
    passed = 0
    for color in range(len(starts) - 1):
        passed += int(ranks[members[starts[color + 1] - 1]]) - int(ranks[members[starts[color]]])
    layout, fits = _joined(mesh, pairs, 0.0, 0, math.inf if _DARTS_TO_PASS * passed <= MOST_DARTS else 0.0, watch)
    lane = 2 * layout.pools[DARTS]["used"]  # no lane and its lifts take more
    for done, color in enumerate(colors):
        if fits and layout.pools[DARTS]["used"] + lane > len(layout.darts):
            layout = copy_layout(layout, layout.pools[DARTS]["used"] + lane)
        fits = fits and layout.pools[DARTS]["used"] <= MOST_DARTS
        if fits and not lay_lane(layout, members[starts[color] : starts[color + 1]], ranks):
            fits = False
            if watch is not None:
                watch.fell_back("a lane outgrew its room, so that start was dropped")
        if watch is not None:
            fits = watch.starting(done / len(colors)) and fits
    if fits:
        relax_all(layout, tuning.START_TOLERANCE)
    return layout, fits
