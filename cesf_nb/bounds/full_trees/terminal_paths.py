"""Full trees as paths through their terminals, so that spanning-tree algorithms apply to them."""

from typing import NamedTuple

import numpy as np

from cesf_nb.bounds.full_trees.bottleneck_distance import bottleneck, kruskal_row
from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner


class Paths(NamedTuple):
    """The path of tree t is `stops[starts[t] : starts[t + 1]]`. Link i joins `stops[i - 1]` and `stops[i]`."""

    starts: Array
    stops: Array
    shares: Array
    """The price of each link."""


@inner
def new_paths(trees: Array, vertices: Array) -> Paths:
    """Paths in which each link costs as much as its whole tree."""
    starts = np.zeros(len(trees) + 1, np.int32)
    for t in range(len(trees)):
        starts[t + 1] = starts[t] + trees[t]["count"]
    stops = np.empty(int(starts[len(trees)]), np.int32)
    shares = np.empty(int(starts[len(trees)]))
    at = 0
    for t in range(len(trees)):
        for i in range(trees[t]["first"], trees[t]["first"] + 2 * trees[t]["count"] - 2):
            if vertices[i]["terminal"] >= 0:
                stops[at], shares[at] = vertices[i]["terminal"], trees[t]["length"]
                at += 1
    return Paths(starts, stops, shares)


@inner
def lay_paths(paths: Paths, spanning: Array, weights: Array, seed: int) -> None:
    """Order each path along the row, and price each link at the most that the spanning tree could save by it."""
    places, table = kruskal_row(spanning, weights, seed)
    stops = paths.stops
    for t in range(len(paths.starts) - 1):
        first = paths.starts[t]
        end = paths.starts[t + 1]
        for i in range(first + 1, end):
            while i > first and places[stops[i - 1]] > places[stops[i]]:
                stops[i - 1], stops[i] = stops[i], stops[i - 1]
                i -= 1
        for i in range(first + 1, end):
            paths.shares[i] = bottleneck(table, len(places), places[stops[i - 1]], places[stops[i]])
