"""What every method returns: a forest with coordinates, or why there is none."""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import SEGMENT, Array, Nodes, Segments
from cesf_nb.jit import driver
from cesf_nb.layout.embed import embed
from cesf_nb.layout.layout import Layout

SOLVED, TOO_CLOSE, TOO_LARGE, TOO_SLOW, BAD_WALLS, SHUT_IN, CUT_OFF, MUST_CROSS = range(8)
"""With SHUT_IN, an answer's nodes are the terminal that lies on foreign ground. With CUT_OFF they are two that the
search did not manage to join, and with MUST_CROSS two that no forest joins."""


class Answer(NamedTuple):
    """A forest over a problem's terminals, in the problem's scale."""

    nodes: Nodes
    segments: Segments
    lower_bound: float
    status: int


@driver
def bare(terminals: Array, status: int) -> Answer:
    return Answer(terminals, np.empty(0, SEGMENT), 0.0, status)


@driver
def embedded(layout: Layout, bound: float) -> Answer:
    nodes, segments, valid = embed(layout)
    return Answer(nodes, segments, bound, SOLVED if valid else TOO_CLOSE)
