"""Graphs that are given as links between numbered points: their long lines, and their connected parts."""

import numpy as np

from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.records import Array, Flags, Longs
from cesf_nb.jit import kernel


@kernel
def _follow(ends: Longs, onward: Longs, starts: Longs, seen: Flags, stops: Longs, lines: Longs) -> int:
    size = line = 0
    for end in starts:
        if not seen[end >> 1]:
            stops[size] = ends[end]
            lines[size] = line
            size += 1
            while end >= 0 and not seen[end >> 1]:
                seen[end >> 1] = True
                stops[size], lines[size], size, end = ends[end ^ 1], line, size + 1, onward[end ^ 1]
            line += 1
    return size


def chains(links: Array) -> tuple[Array, Array]:
    """Rows of two point numbers as lines that break only at ends and forks: their points, and the line of each."""
    ends = links.astype(np.int64).ravel()
    order = np.argsort(ends, kind="stable")
    one, other = order[np.bincount(ends)[ends[order]] == 2].reshape(-1, 2).T
    onward = np.full(len(ends), -1)
    stops = np.empty_like(ends)
    lines = np.empty_like(ends)
    onward[one] = other
    onward[other] = one
    size = _follow(ends, onward, np.r_[np.flatnonzero(onward < 0), one], np.zeros(len(links), np.bool_), stops, lines)
    return stops[:size], lines[:size]


@kernel
def _unite(ends: Longs, parents: Longs) -> None:
    for end in range(0, len(ends), 2):
        union(parents, ends[end], ends[end + 1])
    for point in range(len(parents)):
        parents[point] = find(parents, point)


def roots(links: Array, count: int) -> Array:
    """For each of `count` points, the first that it is linked to by any way."""
    parents = np.arange(count)
    _unite(links.astype(np.int64).ravel(), parents)
    return parents
