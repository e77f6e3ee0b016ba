"""What every method returns: a forest with coordinates, or the reason why there is none."""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import SEGMENT, Array, Nodes, Segments
from cesf_nb.jit import driver
from cesf_nb.layout.embed import embed
from cesf_nb.layout.planar_map import Layout

SOLVED = 0
TOO_CLOSE = 1
"""Terminals lie too close together for float64 to fit the strands between them."""
TOO_LARGE = 2
"""The forest would exceed the memory limit."""
TOO_SLOW = 3
"""The greedy start was given up as too slow, and lanes would exceed the memory limit."""
BAD_WALLS = 4
"""The sides of the obstacles cross, or do not form rings."""
MISPLACED_TERMINAL = 5
"""A terminal lies on ground that its colour may not enter. It is the answer's only node."""
NOT_JOINED = 6
"""The search did not manage to join two terminals, which are the answer's nodes."""
MUST_CROSS = 7
"""No forest can join two terminals, which are the answer's nodes."""


class Answer(NamedTuple):
    """A forest over a problem's terminals, in the problem's scale."""

    nodes: Nodes
    segments: Segments
    lower_bound: float
    status: int  # one of the constants above


@driver
def answer_without_segments(terminals: Array, status: int) -> Answer:
    """The answer to a problem that has failed, or that has nothing to join."""
    return Answer(terminals, np.empty(0, SEGMENT), 0.0, status)


@driver
def embed_answer(layout: Layout, bound: float) -> Answer:
    """Give a taut layout coordinates, and return it as an answer with the lower bound `bound`."""
    nodes, segments, valid = embed(layout)
    return Answer(nodes, segments, bound, SOLVED if valid else TOO_CLOSE)
