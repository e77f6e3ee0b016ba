"""The order in which terminals come into guides and levels.

A few hundred points decide how the trees wind: strays, and the outline of each cluster. So those come first.
"""

import numpy as np

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.fences import reaches
from cesf_nb.geometry.heap import ENTRY, pop, push
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, Array, Ints, Nodes, Segments
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import argsort, count_colors
from cesf_nb.jit import inner, kernel
from cesf_nb.search import tuning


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
                gap = distance(terminals[new], terminals[other])
                if gap < apart[other]:
                    apart[other], stack[waiting], waiting = gap, other, waiting + 1
    return ranks


@kernel
def pinned_first(mesh: Mesh, ranks: Ints) -> tuple[int, int]:
    """Move the *pinned* terminals, round which no strand can be pushed, to the front; then one of each other colour.

    Returns the number of the pinned ones, and of both.
    """
    pinned, keys, colors = reaches(mesh, False), np.empty(len(ranks)), count_colors(mesh.vertices)
    has_pinned, count, leaders = np.zeros(colors, np.bool_), 0, 0
    for i in range(len(ranks)):
        has_pinned[mesh.vertices[i]["color"]] |= pinned[i]
    for i in range(len(ranks)):
        leads = ranks[i] < colors and not has_pinned[mesh.vertices[i]["color"]]
        keys[i], count, leaders = ranks[i] - (2 * pinned[i] + leads) * len(ranks), count + pinned[i], leaders + leads
    for rank, terminal in enumerate(argsort(keys)):
        ranks[terminal] = rank
    return count, count + leaders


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
