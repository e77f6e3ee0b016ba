"""Coarse to fine: a forest over the terminals that lead an order, carried over to more of them.

A few hundred points decide how the trees wind: strays, and the outline of each cluster. So those come first.
"""

import math

import numpy as np

from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.geometry.heap import ENTRY, pop, push
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, Array, Ints, Nodes, Segments
from cesf_nb.geometry.rng import scramble
from cesf_nb.jit import borrow, inner, kernel, stage
from cesf_nb.layout.darts import anticlockwise, is_link
from cesf_nb.layout.embed import embed
from cesf_nb.layout.layout import DARTS, FOREIGN, PATHS, Layout, copy_layout
from cesf_nb.layout.relax import relax, relax_all
from cesf_nb.layout.trace import room_to_relax, trace
from cesf_nb.search import tuning
from cesf_nb.search.routing.laying import join_by_pushing
from cesf_nb.search.routing.parts import Parts, new_parts
from cesf_nb.search.routing.router import Router, new_router
from cesf_nb.search.starts.greedy import is_too_large
from cesf_nb.watch import Watch


@inner
def _neighbors(count: int, pairs: Array) -> tuple[Array, Array]:
    starts, others = np.zeros(count + 1, np.int32), np.empty(2 * len(pairs), np.int32)
    for i in range(len(pairs)):
        starts[pairs[i]["u"]] += 1
        starts[pairs[i]["v"]] += 1
    for i in range(count):
        starts[i + 1] += starts[i]
    for i in range(len(pairs)):
        for u, v in ((pairs[i]["u"], pairs[i]["v"]), (pairs[i]["v"], pairs[i]["u"])):
            starts[u] -= 1
            others[starts[u]] = v
    return starts, others


@kernel
def farthest_first(terminals: Nodes, pairs: Segments, seed: int) -> Ints:
    """Each terminal's rank in an order in which the next is the farthest from the earlier ones of its colour."""
    count, (starts, others) = len(terminals), _neighbors(len(terminals), pairs)
    ranks, stack, apart = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count)
    heap, size, rank = np.empty(count + 1, ENTRY), 0, 0
    for i in range(count):
        apart[i], size = 1e9, push(heap, size, -1e9 * (1 + tuning.ORDER_NOISE * scramble(seed, i) / 2**31), i)
    while size:
        key, new, size = heap[0]["key"], heap[0]["item"], pop(heap, size)
        now = -apart[new] * (1 + tuning.ORDER_NOISE * scramble(seed, new) / 2**31)
        if key < now:
            size = push(heap, size, now, new)
            continue
        ranks[new], apart[new], stack[0], waiting, rank = rank, 0.0, new, 1, rank + 1
        while waiting:
            waiting -= 1
            for other in others[starts[stack[waiting]] : starts[stack[waiting] + 1]]:
                if distance(terminals[new], terminals[other]) < apart[other]:
                    apart[other], stack[waiting], waiting = (
                        distance(terminals[new], terminals[other]),
                        other,
                        waiting + 1,
                    )
    return ranks


@kernel
def leading(terminals: Nodes, ranks: Ints, known: int, count: int) -> tuple[Nodes, Ints]:
    """The terminals of the first `count` ranks, and which of them follow the first `known`, in order."""
    level, fresh, size = np.empty(count, NODE), np.empty(count - known, np.int32), 0
    for i in range(len(terminals)):
        if ranks[i] < count:
            if ranks[i] >= known:
                fresh[ranks[i] - known] = size
            level[size], size = terminals[i], size + 1
    return level, fresh


@inner
def _is_bare(layout: Layout, terminal: int) -> bool:
    dart = first = layout.nodes[terminal]["dart"]
    while not is_link(layout, dart) and anticlockwise(layout, dart) != first:
        dart = anticlockwise(layout, dart)
    return not is_link(layout, dart)


@kernel
def _hide(arrays: Layout, fresh: Ints) -> None:
    """Make the terminals that are still to be joined FOREIGN, so that no route ends at one."""
    layout = borrow(arrays)
    for terminal in fresh:
        if _is_bare(layout, terminal):
            layout.nodes[terminal]["color"] = FOREIGN


@kernel
def _insert(arrays: Layout, router_arrays: Router, part_arrays: Parts, level: Nodes, fresh: Ints, rough: bool) -> int:
    """Join terminals for a slice of work, and return how many."""
    layout, router, parts = borrow(arrays), borrow(router_arrays), borrow(part_arrays)
    router.query[0]["rough"], end = rough, layout.totals[0]["work"] + tuning.SLICE
    for done, terminal in enumerate(fresh):
        node = layout.nodes[terminal]
        if layout.totals[0]["work"] > end:
            return done
        if node["color"] == FOREIGN:
            node["color"] = level[terminal]["color"]
            if not join_by_pushing(layout, router, parts, terminal, math.inf):
                node["color"] = FOREIGN
                return done
            relax(layout, tuning.MOVE_TOLERANCE, tuning.MOST_SETTLED)
    return len(fresh)


@stage
def refined(coarse: Layout, level: Nodes, fresh: Ints, is_quick: bool, watch: Watch | None) -> tuple[Layout, bool]:
    """The layout over a `level` that winds as a coarser one does, and whether it could be made.

    It is given up at the time limit or at Ctrl-C, unless it `is_quick`.
    """
    relax_all(coarse, tuning.START_TOLERANCE)
    nodes, segments, valid = embed(coarse)
    if not valid:
        if watch is not None:
            watch.fell_back("a coarse forest could not be drawn in float64, so it was given up")
        return coarse, False
    layout, fits = trace(triangulate(level), nodes, segments, room_to_relax(level, nodes))
    _hide(layout, fresh)
    relax_all(layout, math.inf)
    router, parts = new_router(layout, 0), new_parts(layout)
    rough = coarse.pools[DARTS]["used"] > tuning.ROUGH_PUSHES * coarse.pools[PATHS]["used"] + tuning.ROUGH_DARTS
    while fits and len(fresh):
        fresh = fresh[_insert(layout, router, parts, level, fresh, rough) :]
        if router.query[0]["full"]:
            layout = copy_layout(layout, len(layout.darts))
            router, fits = new_router(layout, 0), not is_too_large(layout)
        if watch is not None:
            fits = fits and (is_quick or watch.seconds_left() > 0)
    if fits and rough:
        relax_all(layout, math.inf)
    return layout, fits
