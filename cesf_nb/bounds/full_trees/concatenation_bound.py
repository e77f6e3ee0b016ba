"""A lower bound on the cheapest concatenation of full Steiner trees (FSTs), by a Lagrangian relaxation.

Replace each FST by a path through its terminals, whose links share its length. Any choice of FSTs that joins all
terminals becomes a spanning tree of links that costs the same. So the minimum spanning tree of all links is a lower
bound, *whatever the paths and the shares*. What is relaxed is that the links of an FST are taken all or not at all.

Subgradient steps raise the bound: where only some links of an FST are used, those get dearer and the others cheaper.
Now and then the paths are reordered, each time by a different `kruskal_order`, since on symmetric input the steps stall
on some orders. How much each FST is used also guides the greedy concatenation, which gives the upper bound.
"""

import math

import numpy as np

from cesf_nb.bounds.full_trees.greedy_concatenation import find_greedy_order
from cesf_nb.bounds.full_trees.terminal_paths import TerminalPaths, new_terminal_paths, reorder_paths
from cesf_nb.geometry.disjoint_sets import union
from cesf_nb.geometry.records import SEGMENT, Array
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import identity, sorted_by
from cesf_nb.jit import inner

# Over n iterations, the step size falls geometrically by the factor (_STEP_DECAY_BASE / n) ** _STEP_DECAY_POWER.
_FIRST_SUBGRADIENT_STEP = 0.06
_STEP_DECAY_BASE = 0.3
_STEP_DECAY_POWER = 1.25

_USAGE_WINDOWS = 12  # the moving average of an FST's usage spans about one in so many of the iterations
_ITERATIONS_PER_REORDERING = 4  # on average; a fixed period could lock the steps into a cycle
_ITERATIONS_PER_GREEDY_RUN = 12
_CLOSED_GAP = 1e-12  # the iterations end once a tree is within this share of the bound

# A greedy run starts with the FSTs whose usage is above a threshold. Every few runs it is the lenient one.
_STRICT_USAGE_THRESHOLD = 0.8
_LENIENT_USAGE_THRESHOLD = 0.2
_LENIENT_RUN_PERIOD = 3


@inner
def _all_links(paths: TerminalPaths) -> Array:
    n_trees = len(paths.starts) - 1
    links = np.empty(len(paths.terminals) - n_trees, np.int32)
    for t in range(n_trees):
        for link in range(paths.starts[t] + 1, paths.starts[t + 1]):
            links[link - t - 1] = link
    return links


@inner
def _span_links(paths: TerminalPaths, links: Array, used: Array, spanning: Array, weights: Array) -> float:
    """Run Kruskal's algorithm on the sorted `links`, and return the cost of their minimum spanning tree.

    The tree is written to `spanning` and `weights`. `used` becomes 1 for its links, and 0 for the others.
    """
    parents = identity(len(spanning) + 1)
    n_edges = 0
    total = 0.0
    for link in links:
        u, v = paths.terminals[link - 1], paths.terminals[link]
        used[link] = union(parents, u, v)
        if used[link]:
            spanning[n_edges]["u"] = u
            spanning[n_edges]["v"] = v
            weights[n_edges] = paths.costs[link]
            n_edges += 1
            total += paths.costs[link]
    return total


@inner
def _take_step(paths: TerminalPaths, trees: Array, used: Array, usage: Array, step: float, decay: float) -> None:
    """Make the used links dearer, and shift the costs of each FST so that they add up to its length again.

    This also updates `usage`, the moving average of the share of each FST's links that are used.
    """
    for t in range(len(trees)):
        first = paths.starts[t] + 1
        end = paths.starts[t + 1]
        n_links = end - first
        length = trees[t]["length"]
        total = 0.0
        n_used = 0.0
        for link in range(first, end):
            paths.costs[link] += used[link] * step * length / n_links
            total += paths.costs[link]
            n_used += used[link]

        for link in range(first, end):
            paths.costs[link] += (length - total) / n_links
        if n_links == 1:  # A plain edge keeps its exact length.
            paths.costs[first] = length
        usage[t] = decay * usage[t] + (1 - decay) * n_used / n_links


@inner
def solve_relaxation(trees: Array, vertices: Array, count: int, iterations: int, stop: Array) -> tuple[float, Array]:
    """The bound for `count` terminals, not yet rounded down, and the best order found for `concatenate_greedily`.

    The first `count - 1` FSTs must be the edges of the minimum spanning tree, shortest first.
    """
    paths = new_terminal_paths(trees, vertices)
    greedy_paths = new_terminal_paths(trees, vertices)
    links = _all_links(paths)
    used = np.empty(len(paths.terminals))
    usage = np.zeros(len(trees))
    spanning = np.empty(count - 1, SEGMENT)
    weights = np.empty(count - 1)
    bound = 0.0
    best_length = math.inf
    best_order = identity(len(trees))

    for iteration in range(iterations + 1):
        links = sorted_by(paths.costs, links)
        total = _span_links(paths, links, used, spanning, weights)
        if iteration > 0:  # Before the first step, the costs of an FST do not add up to its length.
            bound = max(bound, total)
        if stop[0] or best_length <= bound * (1 + _CLOSED_GAP):
            break

        shrinkage = (_STEP_DECAY_BASE / iterations) ** (_STEP_DECAY_POWER * iteration / iterations)
        step = _FIRST_SUBGRADIENT_STEP * shrinkage
        if iteration == 0 or scramble(iteration, 0) % _ITERATIONS_PER_REORDERING == 0:
            reorder_paths(paths, spanning, weights, iteration)
            step = 0.0
        _take_step(paths, trees, used, usage, step, 1 - _USAGE_WINDOWS / iterations)

        if iteration % _ITERATIONS_PER_GREEDY_RUN == 0:
            run = iteration // _ITERATIONS_PER_GREEDY_RUN
            threshold = _LENIENT_USAGE_THRESHOLD if run % _LENIENT_RUN_PERIOD == 0 else _STRICT_USAGE_THRESHOLD
            order, length = find_greedy_order(trees, greedy_paths, count, usage, threshold)
            if length < best_length:
                best_length = length
                best_order = order
    return bound, best_order
