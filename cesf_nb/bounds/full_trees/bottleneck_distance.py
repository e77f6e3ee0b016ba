"""Bottleneck distances: the longest edge on the path between two points of a spanning tree.

Kruskal's algorithm can lay the points in a row so that every part it forms is a stretch of the row. The bottleneck
distance is then the widest gap between two places, and the spanning tree of any subset under that distance joins
neighbours in the row.
"""

import numpy as np

from cesf_nb.geometry.disjoint_sets import find
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import identity
from cesf_nb.jit import inner


@inner
def kruskal_row(tree: Array, weights: Array, seed: int) -> tuple[Array, Array]:
    """Each point's place in the row, and the table for `bottleneck`, from a tree's segments in order of weight.

    Either of two parts may come first when they merge. The `seed` decides.
    """
    count = len(tree) + 1
    parents = identity(count)
    last = identity(count)
    after = identity(count)
    gaps = np.zeros(count)
    for i in range(len(tree)):
        a, b = find(parents, tree[i]["u"]), find(parents, tree[i]["v"])
        if scramble(seed, i) & 1:
            a, b = b, a
        after[last[a]], gaps[last[a]] = b, weights[i]
        parents[b], last[a] = a, last[b]
    levels = 1
    while 1 << levels < count:
        levels += 1
    places = np.empty(count, np.int32)
    table = np.empty(count * levels)
    point = find(parents, 0)
    for place in range(count):
        places[point], table[place] = place, gaps[point]
        point = after[point]
    for level in range(1, levels):
        below = (level - 1) * count
        half = 1 << (level - 1)
        for place in range(count - 2 * half):
            table[below + count + place] = max(table[below + place], table[below + place + half])
    return places, table


@inner
def bottleneck(table: Array, count: int, first: int, last: int) -> float:
    """The bottleneck distance between the places `first < last` of a row of `count` points."""
    level = 0
    while 2 << level <= last - first:
        level += 1
    return max(table[level * count + first], table[level * count + last - (1 << level)])
