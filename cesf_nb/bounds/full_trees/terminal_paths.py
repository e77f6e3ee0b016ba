"""Full Steiner trees (FSTs) as paths through their terminals, so that spanning-tree algorithms apply to them."""

from typing import NamedTuple

import numpy as np

from cesf_nb.bounds.full_trees.bottleneck_distance import bottleneck_distance, kruskal_order
from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner, widen


class TerminalPaths(NamedTuple):
    """The path of FST t is `terminals[starts[t] : starts[t + 1]]`.

    *Link* i joins `terminals[i - 1]` to `terminals[i]`, so the links of FST t are `starts[t] + 1 : starts[t + 1]`.
    """

    starts: Array
    terminals: Array
    costs: Array
    """The cost of each link."""


@inner
def new_terminal_paths(trees: Array, vertices: Array) -> TerminalPaths:
    """Paths in which each link costs as much as its whole FST."""
    starts = np.zeros(len(trees) + 1, np.int32)
    for t in range(len(trees)):
        starts[t + 1] = starts[t] + trees[t]["count"]

    size = widen(starts[len(trees)])
    terminals = np.empty(size, np.int32)
    costs = np.empty(size)
    slot = 0
    for t in range(len(trees)):
        tree = trees[t]
        for i in range(tree["first"], tree["first"] + 2 * tree["count"] - 2):
            if vertices[i]["terminal"] >= 0:
                terminals[slot] = vertices[i]["terminal"]
                costs[slot] = tree["length"]
                slot += 1
    return TerminalPaths(starts, terminals, costs)


@inner
def reorder_paths(paths: TerminalPaths, spanning: Array, weights: Array, seed: int) -> None:
    """Sort each path by a `kruskal_order` of a `spanning` tree, and set each link's cost to its bottleneck distance.

    That is the weight of the edge that the link could replace in the spanning tree.
    """
    ranks, table = kruskal_order(spanning, weights, seed)
    terminals = paths.terminals
    for t in range(len(paths.starts) - 1):
        first, end = paths.starts[t], paths.starts[t + 1]
        for i in range(first + 1, end):  # an insertion sort
            j = i
            while j > first and ranks[terminals[j - 1]] > ranks[terminals[j]]:
                terminals[j - 1], terminals[j] = terminals[j], terminals[j - 1]
                j -= 1

        for link in range(first + 1, end):
            paths.costs[link] = bottleneck_distance(
                table, len(ranks), ranks[terminals[link - 1]], ranks[terminals[link]]
            )
