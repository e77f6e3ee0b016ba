"""The *beam*: the forests that go through the levels side by side, and which of them go on.

A forest that has grown slowly from level to level will go on doing so, as its strands lie in a better order. So the
forests are compared by the length that each is expected to have some levels ahead.
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.sorting import argsort
from cesf_nb.jit import driver
from cesf_nb.layout.planar_map import Layout, length_of
from cesf_nb.search import tuning


class Candidate(NamedTuple):
    """A forest of the beam."""

    layout: Layout
    slope: float  # how much new terminals have lengthened it, for each unit of the logarithm of their number
    span: float  # over how many such units the slope was measured


@driver
def new_candidate(layout: Layout) -> Candidate:
    return Candidate(layout, 0.0, 0.0)


@driver
def grown_candidate(coarse: Candidate, fine: Layout, step: float) -> Candidate:
    """The candidate on a level that is larger by `step`, in logarithms. Older growth counts less."""
    growth = length_of(fine) - length_of(coarse.layout)
    slope = (coarse.slope * coarse.span + growth) / (coarse.span + step)
    return Candidate(fine, slope, min(coarse.span + step, tuning.TREND_MEMORY))


@driver
def most_promising(beam: list[Candidate], growth_to_come: float, count: int) -> list[Candidate]:
    """The best `count` candidates, best first. `growth_to_come` is the logarithm of all terminals over the present."""
    expected = np.empty(len(beam))
    for i in range(len(beam)):
        expected[i] = length_of(beam[i].layout)
    shortest = argsort(expected)[0]

    min_slope = tuning.MIN_RELATIVE_SLOPE * beam[shortest].slope
    for i in range(len(beam)):
        expected[i] += max(beam[i].slope, min_slope) * min(growth_to_come, tuning.LOOKAHEAD)
    if count > 1:
        expected[shortest] = 0.0  # it stays while there is room for two
    return [beam[i] for i in argsort(expected)[:count]]
