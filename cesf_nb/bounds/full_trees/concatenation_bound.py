"""Bound the cheapest way to join all terminals by full trees, and find a way that nearly meets the bound.

Replace each full tree by a path through its terminals, whose links share its length. Any choice of full trees that
joins all terminals becomes a spanning tree of links that costs the same, so the minimum spanning tree of all links is
a lower bound, *whatever the paths and the shares*. Subgradient steps raise it: where only some links of a full tree
are used, those get dearer and the others cheaper. Now and then each path is laid anew, along a `kruskal_row`:
a different one each time, since on symmetric input the steps stall on some.
"""

import math

import numpy as np

from cesf_nb.bounds.full_trees.greedy_concatenation import good_order
from cesf_nb.bounds.full_trees.terminal_paths import Paths, lay_paths, new_paths
from cesf_nb.geometry.disjoint_sets import union
from cesf_nb.geometry.records import SEGMENT, Array
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import identity, sorted_by
from cesf_nb.jit import inner

_FIRST_STEP = 0.06
_ROUNDS_PER_PATH = 4
_ROUNDS_PER_CHOICE = 12


@inner
def _links_of(paths: Paths) -> Array:
    links = np.empty(len(paths.stops) - len(paths.starts) + 1, np.int32)
    for t in range(len(paths.starts) - 1):
        for i in range(paths.starts[t] + 1, paths.starts[t + 1]):
            links[i - t - 1] = i
    return links


@inner
def _span(paths: Paths, links: Array, used: Array, spanning: Array, weights: Array) -> float:
    """Kruskal's algorithm on the sorted `links`. Marks those used, and returns their cost."""
    parents = identity(len(spanning) + 1)
    count = 0
    total = 0.0
    for link in links:
        used[link] = union(parents, paths.stops[link - 1], paths.stops[link])
        if used[link]:
            spanning[count]["u"], spanning[count]["v"] = paths.stops[link - 1], paths.stops[link]
            weights[count] = paths.shares[link]
            count += 1
            total = total + paths.shares[link]
    return total


@inner
def _shift_shares(paths: Paths, trees: Array, used: Array, usage: Array, step: float, memory: float) -> None:
    """Make used links dearer, bring the shares back to their tree's length, and average how much of it is used."""
    for t in range(len(trees)):
        first = paths.starts[t] + 1
        end = paths.starts[t + 1]
        length = trees[t]["length"]
        total = 0.0
        in_use = 0.0
        for i in range(first, end):
            paths.shares[i] += used[i] * step * length / (end - first)
            total = total + paths.shares[i]
            in_use = in_use + used[i]
        for i in range(first, end):
            paths.shares[i] += (length - total) / (end - first)
        if end - first == 1:
            paths.shares[first] = length
        usage[t] = memory * usage[t] + (1 - memory) * in_use / (end - first)


@inner
def share_lengths(trees: Array, vertices: Array, count: int, rounds: int, stop: Array) -> tuple[float, Array]:
    """The bound, and the best order found for `choose`. The first `count - 1` trees must be the spanning edges."""
    paths = new_paths(trees, vertices)
    scratch = new_paths(trees, vertices)
    links = _links_of(paths)
    used = np.empty(len(paths.stops))
    usage = np.zeros(len(trees))
    spanning = np.empty(count - 1, SEGMENT)
    weights = np.empty(count - 1)
    bound = 0.0
    shortest = math.inf
    best_order = identity(len(trees))
    for turn in range(rounds + 1):
        links = sorted_by(paths.shares, links)
        total = _span(paths, links, used, spanning, weights)
        if turn:  # only then do the shares add up
            bound = max(bound, total)
        if stop[0] or shortest <= bound * (1 + 1e-12):
            break
        step = _FIRST_STEP * (0.3 / rounds) ** (1.25 * turn / rounds)
        if turn == 0 or scramble(turn, 0) % _ROUNDS_PER_PATH == 0:  # a fixed period could lock into a cycle
            lay_paths(paths, spanning, weights, turn)
            step = 0.0
        _shift_shares(paths, trees, used, usage, step, 1 - 12 / rounds)
        if turn % _ROUNDS_PER_CHOICE == 0:
            order, length = good_order(
                trees, scratch, count, usage, 0.2 if turn // _ROUNDS_PER_CHOICE % 3 == 0 else 0.8
            )
            if length < shortest:
                shortest = length
                best_order = order
    return bound, best_order
