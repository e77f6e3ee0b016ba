"""Bottleneck Steiner distances: the longest edge on the path between two points in a minimum spanning tree.

Kruskal's algorithm can put the points in an order in which every component that it forms is an interval. Between two
neighbours in that *Kruskal order* lies the weight of the edge that merged their components. The bottleneck distance of
any two points is then the largest weight between them, which a sparse table of range maxima gives quickly. Also, the
minimum spanning tree of any subset under that distance joins the subset's neighbours in the order.
"""

import numpy as np

from cesf_nb.geometry.disjoint_sets import find
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import identity
from cesf_nb.jit import inner


@inner
def kruskal_order(edges: Array, weights: Array, seed: int) -> tuple[Array, Array]:
    """Each point's rank in a Kruskal order, and the table for `bottleneck_distance`.

    The `edges` are the segments of a spanning tree, in ascending order of their `weights`. When two components merge,
    either may come first, and the `seed` decides which.
    """
    # Each component is a linked list that starts at its representative.
    count = len(edges) + 1
    parents = identity(count)
    tails = identity(count)
    successors = identity(count)
    weight_to_successor = np.zeros(count)
    for i in range(len(edges)):
        front = find(parents, edges[i]["u"])
        back = find(parents, edges[i]["v"])
        if scramble(seed, i) & 1:
            front, back = back, front
        successors[tails[front]] = back
        weight_to_successor[tails[front]] = weights[i]
        parents[back] = front
        tails[front] = tails[back]

    # table[level * count + rank] is the largest of the 2**level weights that follow that rank.
    n_levels = 1
    while 1 << n_levels < count:
        n_levels += 1
    table = np.empty(count * n_levels)
    ranks = np.empty(count, np.int32)
    point = find(parents, 0)
    for rank in range(count):
        ranks[point] = rank
        table[rank] = weight_to_successor[point]
        point = successors[point]

    for level in range(1, n_levels):
        previous = (level - 1) * count
        half = 1 << (level - 1)
        for rank in range(count - 2 * half):
            table[level * count + rank] = max(table[previous + rank], table[previous + rank + half])
    return ranks, table


@inner
def bottleneck_distance(table: Array, count: int, first: int, last: int) -> float:
    """The bottleneck distance between the ranks `first < last` in a Kruskal order of `count` points."""
    level = 0
    while 2 << level <= last - first:
        level += 1
    return max(table[level * count + first], table[level * count + last - (1 << level)])
