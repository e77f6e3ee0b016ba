"""Choose full Steiner trees (FSTs) that join all terminals, greedily as in Kruskal's algorithm.

Throughout, there are `count` terminals, and the first `count - 1` FSTs are the edges of their minimum spanning tree,
shortest first. So there is always a way to finish.
"""

import math

import numpy as np

from cesf_nb.bounds.full_trees.terminal_paths import TerminalPaths, reorder_paths
from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.records import SEGMENT, Array
from cesf_nb.geometry.sorting import argsort, identity
from cesf_nb.jit import inner

_MAX_GREEDY_ROUNDS = 6
_PROMOTION_OFFSET = 1e-9  # puts an FST just ahead of the edges, and behind those that were promoted in earlier rounds


@inner
def concatenate_greedily(trees: Array, paths: TerminalPaths, count: int, order: Array) -> tuple[Array, float]:
    """Take each drawable FST in `order` unless it closes a cycle. Returns those taken, and their total length."""
    parents = identity(count)
    stamps = np.zeros(count, np.int32)  # t + 1 for the components that FST t meets
    chosen = np.empty(count, np.int32)
    n_chosen = 0
    total = 0.0

    for t in order:
        fits = trees[t]["drawable"]
        for i in range(paths.starts[t], paths.starts[t + 1]):
            component = find(parents, paths.terminals[i])
            fits = fits and stamps[component] != t + 1
            stamps[component] = t + 1

        if fits:
            for link in range(paths.starts[t] + 1, paths.starts[t + 1]):
                union(parents, paths.terminals[link - 1], paths.terminals[link])
            chosen[n_chosen] = t
            n_chosen += 1
            total += trees[t]["length"]
    return chosen[:n_chosen], total


@inner
def _find_replaced_links(trees: Array, paths: TerminalPaths, count: int, chosen: Array) -> Array:
    """Number the links of the `chosen` FSTs, and set the cost of every link to the number of the one it would replace.

    Returns, by number, what removing a link saves. Only plain edges may be removed, so the others save minus infinity.
    """
    links = np.empty(count - 1, SEGMENT)
    numbers = np.empty(count - 1)
    savings = np.empty(count - 1)
    number = 0
    for t in chosen:
        is_edge = t < count - 1
        for link in range(paths.starts[t] + 1, paths.starts[t + 1]):
            links[number]["u"] = paths.terminals[link - 1]
            links[number]["v"] = paths.terminals[link]
            numbers[number] = number
            savings[number] = trees[t]["length"] if is_edge else -math.inf
            number += 1

    # With the numbers as weights, a bottleneck distance is the number of the last link chosen on a cycle.
    reorder_paths(paths, links, numbers, 0)
    return savings


@inner
def find_greedy_order(
    trees: Array, paths: TerminalPaths, count: int, usage: Array, threshold: float
) -> tuple[Array, float]:
    """A good order for `concatenate_greedily`, and the length that it gives. This overwrites the costs of `paths`.

    FSTs whose `usage` is above the `threshold` come first, and plain edges fill the gaps. Other FSTs are then promoted
    ahead of the edges if they replace some at a profit. That settles symmetric input, where equally good FSTs take
    turns in being used.
    """
    keys = np.empty(len(trees))
    for t in range(len(trees)):
        keys[t] = -threshold if t < count - 1 else -usage[t]

    n_rounds = 0
    while True:
        n_rounds += 1
        order = argsort(keys)
        chosen, length = concatenate_greedily(trees, paths, count, order)
        savings = _find_replaced_links(trees, paths, count, chosen)

        has_promoted = False
        for t in order:
            profit = -trees[t]["length"]
            for link in range(paths.starts[t] + 1, paths.starts[t + 1]):
                profit += savings[int(paths.costs[link])]

            is_behind_edges = t >= count - 1 and keys[t] >= -threshold
            if profit > 0 and is_behind_edges and trees[t]["drawable"]:
                keys[t] = -threshold - _PROMOTION_OFFSET / n_rounds
                has_promoted = True
                for link in range(paths.starts[t] + 1, paths.starts[t + 1]):  # No edge is replaced twice.
                    savings[int(paths.costs[link])] = -math.inf

        if not has_promoted or n_rounds == _MAX_GREEDY_ROUNDS:
            return order, length
