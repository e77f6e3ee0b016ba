"""The `Ranking`: the order in which terminals come into guides and levels. It is a farthest-first traversal.

A few hundred points decide how the trees wind: strays, and the outline of each cluster. So those come first.
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.heap import HEAP_ENTRY, heap_pop, heap_push
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, Array, Ints, Nodes, Segments
from cesf_nb.geometry.rng import HASH_RANGE, scramble
from cesf_nb.geometry.sorting import argsort, count_colors
from cesf_nb.geometry.terrain import Walls
from cesf_nb.jit import driver, inner, kernel, stage
from cesf_nb.search import tuning
from cesf_nb.search.search_input import SearchInput
from cesf_nb.search.starts.lane_order import lane_order
from cesf_nb.terrain.wall_mesh import build_mesh, find_pinned

_FAR = 1e9
"""Farther than any two scaled terminals are from each other."""


class Ranking(NamedTuple):
    terminals: Nodes
    ranks: Ints  # by terminal
    colors: Ints  # in the order of their lanes
    walls: Walls
    pinned: int  # the number of terminals at walls or in boxes, round which no strand can be pushed
    min_size: int  # the first ranks that hold those, and one terminal of each colour


@stage
def rank_terminals(given: SearchInput, seed: int) -> Ranking:
    ranks = farthest_first(given.terminals, given.pairs, seed)
    pinned, min_size = _move_pinned_first(given.mesh, ranks)
    return Ranking(given.terminals, ranks, lane_order(given.mesh, seed), given.walls, pinned, min_size)


@driver
def not_ranked(given: SearchInput) -> Ranking:
    """A placeholder for `ensure_ranked`. Many searches need no ranking, and some need it twice."""
    return Ranking(given.terminals, np.empty(0, np.int32), np.empty(0, np.int32), given.walls, 0, 0)


@driver
def ensure_ranked(ranking: Ranking, given: SearchInput) -> Ranking:
    return ranking if len(ranking.ranks) else rank_terminals(given, 0)


@driver
def level_mesh(ranking: Ranking, size: int) -> Mesh:
    """The mesh of the walls and the terminals of the first `size` ranks."""
    terminals, _ = level_terminals(ranking.terminals, ranking.ranks, size, size)
    return build_mesh(terminals, ranking.walls)


@kernel
def level_terminals(terminals: Nodes, ranks: Ints, old_size: int, size: int) -> tuple[Nodes, Ints]:
    """The terminals of the first `size` ranks, and the places among those of the ranks from `old_size` on."""
    level = np.empty(size, NODE)
    new = np.empty(size - old_size, np.int32)
    count = 0
    for i in range(len(terminals)):
        if ranks[i] < size:
            if ranks[i] >= old_size:
                new[ranks[i] - old_size] = count
            level[count] = terminals[i]
            count += 1
    return level, new


@inner
def _adjacency(count: int, pairs: Array) -> tuple[Array, Array]:
    """`(starts, neighbors)`, where `neighbors[starts[u] : starts[u + 1]]` are paired with u."""
    starts = np.zeros(count + 1, np.int32)
    neighbors = np.empty(2 * len(pairs), np.int32)
    for i in range(len(pairs)):
        starts[pairs[i]["u"]] += 1
        starts[pairs[i]["v"]] += 1
    for i in range(count):
        starts[i + 1] += starts[i]
    for i in range(len(pairs)):
        for u, v in ((pairs[i]["u"], pairs[i]["v"]), (pairs[i]["v"], pairs[i]["u"])):
            starts[u] -= 1
            neighbors[starts[u]] = v
    return starts, neighbors


@inner
def _heap_key(gap: float, terminal: int, seed: int) -> float:
    """The heap gives the least key first, so it is the negative of the gap, with the terminal's own noise."""
    return -gap * (1 + tuning.RANKING_NOISE * scramble(seed, terminal) / HASH_RANGE)


@kernel
def farthest_first(terminals: Nodes, pairs: Segments, seed: int) -> Ints:
    """Each terminal's rank in an order in which the next is about the farthest from the earlier ones of its colour."""
    count = len(terminals)
    starts, neighbors = _adjacency(count, pairs)
    ranks = np.empty(count, np.int32)
    gaps = np.empty(count)  # to the nearest ranked terminal of the same colour
    stack = np.empty(count, np.int32)
    heap = np.empty(count + 1, HEAP_ENTRY)
    size = 0
    for i in range(count):
        gaps[i] = _FAR
        size = heap_push(heap, size, _heap_key(_FAR, i, seed), i)

    rank = 0
    while size:
        old_key = heap[0]["key"]
        terminal = heap[0]["item"]
        size = heap_pop(heap, size)
        key = _heap_key(gaps[terminal], terminal, seed)
        if old_key < key:  # its gap has shrunk since it was pushed
            size = heap_push(heap, size, key, terminal)
            continue
        ranks[terminal] = rank
        rank += 1

        # The terminals whose gaps shrink now are connected to this one by Delaunay edges.
        gaps[terminal] = 0.0
        stack[0] = terminal
        waiting = 1
        while waiting:
            waiting -= 1
            reached = stack[waiting]
            for other in neighbors[starts[reached] : starts[reached + 1]]:
                gap = distance(terminals[terminal], terminals[other])
                if gap < gaps[other]:
                    gaps[other] = gap
                    stack[waiting] = other
                    waiting += 1
    return ranks


@kernel
def _move_pinned_first(mesh: Mesh, ranks: Ints) -> tuple[int, int]:
    """Move the pinned terminals to the front of the ranks, and after them the first terminal of each other colour.

    Returns the number of the pinned ones, and of both together.
    """
    count = len(ranks)
    colors = count_colors(mesh.vertices)
    is_pinned = find_pinned(mesh)
    has_pinned = np.zeros(colors, np.bool_)
    for i in range(count):
        has_pinned[mesh.vertices[i]["color"]] |= is_pinned[i]

    keys = np.empty(count)
    pinned = 0
    firsts = 0
    for i in range(count):
        keys[i] = ranks[i]
        if is_pinned[i]:
            keys[i] -= 2 * count
            pinned += 1
        elif ranks[i] < colors and not has_pinned[mesh.vertices[i]["color"]]:
            keys[i] -= count
            firsts += 1
    for rank, terminal in enumerate(argsort(keys)):
        ranks[terminal] = rank
    return pinned, pinned + firsts
