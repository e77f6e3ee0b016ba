"""The cheap lower bound, from each colour's minimum spanning tree and from two of its terminals that lie far apart."""

import numpy as np

from cesf_nb.bounds.round_down import round_down_spanning_bound
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import Array, Nodes, Segments
from cesf_nb.geometry.sorting import group_by_color
from cesf_nb.jit import inner, kernel

STEINER_RATIO = 0.824
"""No Steiner tree is shorter than this share of the minimum spanning tree (Chung and Graham, 1985)."""


@inner
def _farthest_from(terminals: Array, members: Array, start: int) -> int:
    farthest = start
    for member in members:
        if distance(terminals[start], terminals[member]) > distance(terminals[start], terminals[farthest]):
            farthest = member
    return farthest


@kernel
def spanning_bound(terminals: Nodes, spanning: Segments) -> float:
    """A length that no forest falls below, given the segments of each colour's minimum `spanning` tree.

    A tree is also at least as long as any two of its terminals are apart. For a collinear colour that is exact.
    """
    starts, members = group_by_color(terminals)
    spanning_lengths = np.zeros(len(starts) - 1)
    for i in range(len(spanning)):
        edge = spanning[i]
        spanning_lengths[edge["color"]] += distance(terminals[edge["u"]], terminals[edge["v"]])

    total = 0.0
    for color in range(len(spanning_lengths)):
        own = members[starts[color] : starts[color + 1]]
        one_end = _farthest_from(terminals, own, own[0])
        other_end = _farthest_from(terminals, own, one_end)
        total += max(STEINER_RATIO * spanning_lengths[color], distance(terminals[one_end], terminals[other_end]))

    return round_down_spanning_bound(total, len(terminals))
