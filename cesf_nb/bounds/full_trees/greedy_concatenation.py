"""Choose full trees that join all terminals. The first `count - 1` trees are the spanning edges, shortest first."""

import math

import numpy as np

from cesf_nb.bounds.full_trees.terminal_paths import Paths, lay_paths
from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.records import SEGMENT, Array
from cesf_nb.geometry.sorting import argsort, identity
from cesf_nb.jit import inner

_PASSES = 6


@inner
def choose(trees: Array, paths: Paths, count: int, order: Array) -> tuple[Array, float]:
    """Take drawable trees in `order` unless they close a cycle. Returns those taken, and their length."""
    parents = identity(count)
    stamps = np.zeros(count, np.int32)
    chosen = np.empty(count, np.int32)
    taken = 0
    total = 0.0
    for t in order:
        fits = trees[t]["drawable"]
        for i in range(paths.starts[t], paths.starts[t + 1]):
            part = find(parents, paths.stops[i])
            fits = fits and stamps[part] != t + 1
            stamps[part] = t + 1
        if fits:
            for i in range(paths.starts[t] + 1, paths.starts[t + 1]):
                union(parents, paths.stops[i - 1], paths.stops[i])
            chosen[taken] = t
            taken += 1
            total = total + trees[t]["length"]
    return chosen[:taken], total


@inner
def _price_by_savings(trees: Array, paths: Paths, count: int, chosen: Array) -> Array:
    """Set each share to the number of the chosen link that it would replace. Returns what each of those would save."""
    links = np.empty(count - 1, SEGMENT)
    numbers = np.empty(count - 1)
    savings = np.empty(count - 1)
    at = 0
    for t in chosen:
        for i in range(paths.starts[t] + 1, paths.starts[t + 1]):
            links[at]["u"], links[at]["v"], numbers[at] = paths.stops[i - 1], paths.stops[i], at
            savings[at] = trees[t]["length"] if t < count - 1 else -math.inf
            at += 1
    lay_paths(paths, links, numbers, 0)
    return savings


@inner
def good_order(trees: Array, paths: Paths, count: int, usage: Array, trusted: float) -> tuple[Array, float]:
    """An order for `choose`, and the length that it gives. It overwrites the shares of `paths`.

    Trees whose `usage` is above `trusted` come first, and plain edges fill the gaps. Then other trees move ahead of the
    edges if they replace some at a profit. That settles symmetric input, where equal trees take turns in being used.
    """
    keys = np.empty(len(trees))
    passes = 0
    for t in range(len(trees)):
        keys[t] = -trusted if t < count - 1 else -usage[t]
    while True:
        order = argsort(keys)
        moved = False
        passes += 1
        chosen, length = choose(trees, paths, count, order)
        savings = _price_by_savings(trees, paths, count, chosen)
        for t in order:
            profit = -trees[t]["length"]
            for i in range(paths.starts[t] + 1, paths.starts[t + 1]):
                profit += savings[int(paths.shares[i])]
            if profit > 0 and t >= count - 1 and keys[t] >= -trusted and trees[t]["drawable"]:
                keys[t] = -trusted - 1e-9 / passes
                moved = True
                for i in range(paths.starts[t] + 1, paths.starts[t + 1]):
                    savings[int(paths.shares[i])] = -math.inf
        if not moved or passes == _PASSES:
            return order, length
