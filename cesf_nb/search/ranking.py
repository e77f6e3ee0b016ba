"""The order in which terminals come into guides and levels.

A few hundred points decide how the trees wind: strays, and the outline of each cluster. So those come first.
"""

import numpy as np

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.heap import ENTRY, pop, push
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, Array, Ints, Nodes, Segments
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import argsort, count_colors
from cesf_nb.jit import inner, kernel
from cesf_nb.search import tuning
from cesf_nb.terrain.wall_mesh import reaches


@inner
def _neighbors(count: int, pairs: Array) -> tuple[Array, Array]:
    starts = np.zeros(count + 1, np.int32)
    others = np.empty(2 * len(pairs), np.int32)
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
    count = len(terminals)
    (starts, others) = _neighbors(len(terminals), pairs)
    ranks = np.empty(count, np.int32)
    stack = np.empty(count, np.int32)
    apart = np.empty(count)
    heap = np.empty(count + 1, ENTRY)
    size = 0
    rank = 0
    for i in range(count):
        apart[i], size = 1e9, push(heap, size, -1e9 * (1 + tuning.RANKING_NOISE * scramble(seed, i) / 2**31), i)
    while size:
        key = heap[0]["key"]
        new = heap[0]["item"]
        size = pop(heap, size)
        now = -apart[new] * (1 + tuning.RANKING_NOISE * scramble(seed, new) / 2**31)
        if key < now:
            size = push(heap, size, now, new)
            continue
        ranks[new] = rank
        apart[new] = 0.0
        stack[0] = new
        waiting = 1
        rank += 1
        while waiting:
            waiting -= 1
            for other in others[starts[stack[waiting]] : starts[stack[waiting] + 1]]:
                gap = distance(terminals[new], terminals[other])
                if gap < apart[other]:
                    apart[other] = gap
                    stack[waiting] = other
                    waiting += 1
    return ranks


@kernel
def pinned_first(mesh: Mesh, ranks: Ints) -> tuple[int, int]:
    """Move the *pinned* terminals, round which no strand can be pushed, to the front; then one of each other colour.

    Returns the number of the pinned ones, and of both.
    """
    pinned = reaches(mesh, False)
    keys = np.empty(len(ranks))
    colors = count_colors(mesh.vertices)
    has_pinned = np.zeros(colors, np.bool_)
    count = 0
    leaders = 0
    for i in range(len(ranks)):
        has_pinned[mesh.vertices[i]["color"]] |= pinned[i]
    for i in range(len(ranks)):
        leads = ranks[i] < colors and not has_pinned[mesh.vertices[i]["color"]]
        keys[i], count, leaders = ranks[i] - (2 * pinned[i] + leads) * len(ranks), count + pinned[i], leaders + leads
    for rank, terminal in enumerate(argsort(keys)):
        ranks[terminal] = rank
    return count, count + leaders


@kernel
def level_terminals(terminals: Nodes, ranks: Ints, known: int, count: int) -> tuple[Nodes, Ints]:
    """The terminals of the first `count` ranks, and which of them follow the first `known`, in order."""
    level = np.empty(count, NODE)
    fresh = np.empty(count - known, np.int32)
    size = 0
    for i in range(len(terminals)):
        if ranks[i] < count:
            if ranks[i] >= known:
                fresh[ranks[i] - known] = size
            level[size] = terminals[i]
            size += 1
    return level, fresh
