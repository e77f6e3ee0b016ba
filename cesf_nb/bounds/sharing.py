"""Bound the cheapest way to join all terminals by full trees, and find a way that nearly meets the bound.

Replace each full tree by a path through its terminals, whose links share its length. Any choice of full trees that
joins all terminals becomes a spanning tree of links that costs the same, so the minimum spanning tree of all links is
a lower bound, *whatever the paths and the shares*. Subgradient steps raise it: where only some links of a full tree
are used, those get dearer and the others cheaper. Now and then each path is laid anew, along the `kruskal_row`.
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.bounds.bottleneck import bottleneck, kruskal_row
from cesf_nb.geometry.disjoint import find, union
from cesf_nb.geometry.records import SEGMENT, Array
from cesf_nb.geometry.sorting import argsort, identity, sorted_by
from cesf_nb.jit import inner

_FIRST_STEP = 0.06
_ROUNDS_PER_PATH = 4
_ROUNDS_PER_CHOICE = 12


class Paths(NamedTuple):
    """The path of tree t is `stops[starts[t] : starts[t + 1]]`. Link i joins `stops[i - 1]` and `stops[i]`."""

    starts: Array
    stops: Array
    shares: Array
    used: Array


@inner
def _new_paths(trees: Array, vertices: Array) -> tuple[Paths, Array]:
    """The paths, and a list of all links. At first each link costs as much as its whole tree."""
    starts = np.zeros(len(trees) + 1, np.int32)
    for t in range(len(trees)):
        starts[t + 1] = starts[t] + trees[t]["count"]
    total, at = starts[len(trees)], 0
    stops, shares, links = np.empty(total, np.int32), np.empty(total), np.empty(total - len(trees), np.int32)
    for t in range(len(trees)):
        for i in range(trees[t]["first"], trees[t]["first"] + 2 * trees[t]["count"] - 2):
            if vertices[i]["terminal"] >= 0:
                stops[at], shares[at] = vertices[i]["terminal"], trees[t]["length"]
                if at > starts[t]:
                    links[at - t - 1] = at
                at += 1
    return Paths(starts, stops, shares, np.empty(total)), links


@inner
def _span(paths: Paths, links: Array, spanning: Array, weights: Array) -> float:
    """Kruskal's algorithm on the sorted `links`. Marks those used, and returns their cost."""
    parents, count, total = identity(len(spanning) + 1), 0, 0.0
    for link in links:
        paths.used[link] = union(parents, paths.stops[link - 1], paths.stops[link])
        if paths.used[link]:
            spanning[count]["u"], spanning[count]["v"] = paths.stops[link - 1], paths.stops[link]
            weights[count] = paths.shares[link]
            count, total = count + 1, total + paths.shares[link]
    return total


@inner
def _lay_paths(paths: Paths, spanning: Array, weights: Array) -> None:
    """Order each path along the row, and price each link at the most that the spanning tree could save by it."""
    places, table = kruskal_row(spanning, weights)
    stops = paths.stops
    for t in range(len(paths.starts) - 1):
        first, end = paths.starts[t], paths.starts[t + 1]
        for i in range(first + 1, end):
            while i > first and places[stops[i - 1]] > places[stops[i]]:
                stops[i - 1], stops[i] = stops[i], stops[i - 1]
                i -= 1
        for i in range(first + 1, end):
            paths.shares[i] = bottleneck(table, len(places), places[stops[i - 1]], places[stops[i]])


@inner
def _shift_shares(paths: Paths, trees: Array, usage: Array, step: float, memory: float) -> None:
    """Make used links dearer, bring the shares back to their tree's length, and average how much of it is used."""
    for t in range(len(trees)):
        first, end = paths.starts[t] + 1, paths.starts[t + 1]
        length, total, used = trees[t]["length"], 0.0, 0.0
        for i in range(first, end):
            paths.shares[i] += paths.used[i] * step * length / (end - first)
            total, used = total + paths.shares[i], used + paths.used[i]
        for i in range(first, end):
            paths.shares[i] += (length - total) / (end - first)
        if end - first == 1:
            paths.shares[first] = length
        usage[t] = memory * usage[t] + (1 - memory) * used / (end - first)


@inner
def _order_of_choice(usage: Array, count: int, least: float) -> Array:
    """Trees in order of usage, with the plain edges before any used less than `least`.

    A low `least` suits symmetric input, where many equal trees take turns and each is seldom used.
    """
    keys = np.empty(len(usage))
    for t in range(len(usage)):
        keys[t] = -least if t < count - 1 else -usage[t]
    return argsort(keys)


@inner
def choose(trees: Array, vertices: Array, count: int, order: Array) -> tuple[Array, float]:
    """Take drawable trees in `order` unless they close a cycle. Returns those taken, and their length."""
    parents, stamps = identity(count), np.zeros(count, np.int32)
    chosen, taken, total = np.empty(count, np.int32), 0, 0.0
    for t in order:
        first, fits = trees[t]["first"], trees[t]["drawable"]
        end = first + 2 * trees[t]["count"] - 2
        for i in range(first, end):
            if vertices[i]["terminal"] >= 0:
                part = find(parents, vertices[i]["terminal"])
                fits, stamps[part] = fits and stamps[part] != t + 1, t + 1
        if fits:
            for i in range(first + 1, end):
                if vertices[i]["terminal"] >= 0:
                    union(parents, vertices[first]["terminal"], vertices[i]["terminal"])
            chosen[taken] = t
            taken, total = taken + 1, total + trees[t]["length"]
    return chosen[:taken], total


@inner
def share_lengths(trees: Array, vertices: Array, count: int, rounds: int, stop: Array) -> tuple[float, Array]:
    """The bound, and the best order found for `choose`. The first `count - 1` trees must be a spanning tree's edges."""
    paths, links = _new_paths(trees, vertices)
    spanning, weights, usage = np.empty(count - 1, SEGMENT), np.empty(count - 1), np.zeros(len(trees))
    bound, shortest, best_order = 0.0, np.inf, identity(len(trees))
    for turn in range(rounds + 1):
        links = sorted_by(paths.shares, links)
        total = _span(paths, links, spanning, weights)
        if turn:  # only then do the shares add up
            bound = max(bound, total)
        step = _FIRST_STEP * (0.3 / rounds) ** (1.25 * turn / rounds)
        if turn % _ROUNDS_PER_PATH == 0:
            _lay_paths(paths, spanning, weights)
            step = 0.0
        _shift_shares(paths, trees, usage, step, 1 - 12 / rounds)
        if turn % _ROUNDS_PER_CHOICE == 0:
            order = _order_of_choice(usage, count, 0.01 if turn // _ROUNDS_PER_CHOICE % 2 else 0.4)
            length = choose(trees, vertices, count, order)[1]
            if length < shortest:
                shortest, best_order = length, order
        if stop[0] or shortest <= bound * (1 + 1e-12):
            break
    return bound, best_order
