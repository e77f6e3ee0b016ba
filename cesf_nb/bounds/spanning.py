"""The cheap bound, from each colour's spanning tree and diameter."""

import numpy as np

from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import Array, Nodes, Segments
from cesf_nb.geometry.sorting import group_by_color
from cesf_nb.jit import inner, kernel

STEINER_RATIO = 0.824
"""No Steiner tree is shorter than this share of the minimum spanning tree (Chung and Graham, 1985)."""


@inner
def _farthest(terminals: Array, members: Array, start: int) -> int:
    best = start
    for member in members:
        if distance(terminals[start], terminals[member]) > distance(terminals[start], terminals[best]):
            best = member
    return best


@kernel
def spanning_bound(terminals: Nodes, trees: Segments) -> float:
    """A length that no forest falls below, from the segments of the `spanning_trees`.

    A tree is also at least as long as any two of its terminals are apart, which is exact for collinear colours.
    """
    starts, members = group_by_color(terminals)
    spans = np.zeros(len(starts) - 1)
    total = 0.0
    for i in range(len(trees)):
        spans[trees[i]["color"]] += distance(terminals[trees[i]["u"]], terminals[trees[i]["v"]])
    for color in range(len(spans)):
        group = members[starts[color] : starts[color + 1]]
        one = _farthest(terminals, group, group[0])
        total += max(
            STEINER_RATIO * spans[color], distance(terminals[one], terminals[_farthest(terminals, group, one)])
        )
    return total * (1 - 2.3e-16 * (len(terminals) + 8))  # more than all rounding above
