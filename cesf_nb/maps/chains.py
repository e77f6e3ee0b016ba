"""The polylines and the connected components of a graph that is given as *links*: rows of two point numbers.

In the flattened links, link i has the ends 2i and 2i + 1, so `end ^ 1` is the other end and `end >> 1` is the link.
"""

import numpy as np

from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.records import Array, Flags, Longs
from cesf_nb.jit import kernel


@kernel
def _follow_chains(ends: Longs, next_end: Longs, starts: Longs, is_seen: Flags, points: Longs, chains: Longs) -> int:
    """Follow the links from each of the `starts`. Fills in `points` and `chains`, and returns how many it wrote."""
    size = 0
    chain = 0
    for end in starts:
        if is_seen[end >> 1]:
            continue
        points[size] = ends[end]
        chains[size] = chain
        size += 1
        while end >= 0 and not is_seen[end >> 1]:
            is_seen[end >> 1] = True
            points[size] = ends[end ^ 1]
            chains[size] = chain
            size += 1
            end = next_end[end ^ 1]
        chain += 1
    return size


def merge_links(links: Array) -> tuple[Array, Array]:
    """Merge links into polylines that break only at leaves and forks.

    Returns the points of all polylines, one after the other, and the number of the polyline that each is on.
    """
    ends = links.astype(np.int64).ravel()
    order = np.argsort(ends, kind="stable")
    has_degree_two = np.bincount(ends)[ends[order]] == 2
    one, other = order[has_degree_two].reshape(-1, 2).T
    next_end = np.full(len(ends), -1)
    next_end[one] = other
    next_end[other] = one

    starts = np.r_[np.flatnonzero(next_end < 0), one]  # What is left after the leaves and forks is closed rings.
    points = np.empty_like(ends)
    chains = np.empty_like(ends)
    size = _follow_chains(ends, next_end, starts, np.zeros(len(links), np.bool_), points, chains)
    return points[:size], chains[:size]


@kernel
def _unite_linked(ends: Longs, parents: Longs) -> None:
    for end in range(0, len(ends), 2):
        union(parents, ends[end], ends[end + 1])
    for point in range(len(parents)):
        parents[point] = find(parents, point)


def component_roots(links: Array, count: int) -> Array:
    """For each of `count` points, the lowest point of its connected component."""
    parents = np.arange(count)
    _unite_linked(links.astype(np.int64).ravel(), parents)
    return parents
