"""Which of the forests on a level should go on: those that promise to be shortest some levels ahead."""

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.sorting import argsort
from cesf_nb.jit import driver
from cesf_nb.layout.layout import Layout, length_of
from cesf_nb.search import tuning

Trend = tuple[float, float]
"""How new terminals have lengthened a forest, for each unit of their logarithm, and over how many units."""


@driver
def updated(trend: Trend, growth: float, step: float) -> Trend:
    """After a level that is larger by `step`, in logarithms. Older growth counts less."""
    slope, span = trend
    return (slope * span + growth) / (span + step), min(span + step, tuning.MEMORY)


@driver
def most_promising(field: list[Layout], trends: list[Trend], ahead: float, kept: int) -> Array:
    """A forest that has grown slowly will go on doing so, as its strands lie in a better order."""
    outlooks = np.empty(len(field))
    for i in range(len(field)):
        outlooks[i] = length_of(field[i])
    leader = argsort(outlooks)[0]
    for i in range(len(field)):
        outlooks[i] += max(trends[i][0], tuning.SLOWEST * trends[leader][0]) * min(ahead, tuning.OUTLOOK)
    outlooks[leader] *= kept == 1  # it stays while there is room for two
    return argsort(outlooks)[:kept]
