"""How much work a search gets, and how it is best spent. The constants are fitted to uniform and clustered inputs."""

import math

from cesf_nb.jit import driver

_HEAT = 1.4  # in spacings, for a rugged input and a run with 1,000 work for each terminal
_MOST_HEAT = 3.5
_SMOOTH_HEAT = 0.15  # the share of that which suits a smooth input
_RUNNER, _SMOOTH_RUNNER = 6e3, 1e5  # the work for each terminal that pays for one more runner in the race
_MOST_RUNNERS, _MOST_LARGE_RUNNERS, _LARGE = 64, 16, 200  # a large input needs long runs to show its promise
MOST_WORK = 1e18
"""Centuries, and still an int64."""


@driver
def work_for(count: int, effort: float) -> float:
    """The budget. At effort 1 it is about a second for 1,000 terminals, and a little less for each terminal beyond."""
    return min(effort * min(6e4 * count, max(4e7 * (count / 1000) ** 0.6, 3e3 * count)), MOST_WORK)


@driver
def ruggedness(greedy: float, spanning: float) -> float:
    """From 0, where the greedy forest is about as long as the spanning trees, to 1 where colours mix thoroughly."""
    return min(max((greedy - 1.1 * spanning) / (0.4 * spanning + 1e-300), 0.0), 1.0)


@driver
def lead_for_lanes(work: float, count: int) -> float:
    """How much longer than lanes a greedy start must be to end longer too. It gains more from a long run."""
    return (1 + 0.4 * min(work / count / 2e4, 1.0)) * max(work / count / 2e5, 1.0) ** 0.12


@driver
def heat_for(rugged: float, work: float, count: int) -> float:
    """The heat at which a run starts. A long run has the time to melt more, and to let it set again."""
    return min(_HEAT * (work / count / 1000) ** 0.2, _MOST_HEAT) * (_SMOOTH_HEAT + (1 - _SMOOTH_HEAT) * rugged)


@driver
def runners_for(rugged: float, work: float, count: int) -> int:
    """How many start forests it pays to race: a power of two."""
    price = count * _SMOOTH_RUNNER * (_RUNNER / _SMOOTH_RUNNER) ** rugged + 2e5
    return 1 << int(math.log2(min(max(work / price, 1.0), _MOST_RUNNERS if count < _LARGE else _MOST_LARGE_RUNNERS)))
