"""How much work a search gets, and how it is best spent."""

from cesf_nb.jit import driver
from cesf_nb.search import tuning

MAX_WORK = 1e18
"""Centuries, and still an int64."""


@driver
def work_budget(count: int, effort: float) -> float:
    """The budget. At effort 1 it is about a second for 1,000 terminals, and a little less for each terminal beyond."""
    usual = tuning.WORK_RATE * (count / 1000) ** tuning.WORK_GROWTH
    return min(effort * min(tuning.MOST_WORK_EACH * count, max(usual, tuning.LEAST_WORK_EACH * count)), MAX_WORK)


@driver
def ruggedness(greedy: float, spanning: float) -> float:
    """From 0, where the greedy forest is about as long as the spanning trees, to 1 where colours mix thoroughly."""
    return min(max((greedy - tuning.SMOOTH * spanning) / (tuning.RUGGED * spanning + 1e-300), 0.0), 1.0)


@driver
def start_heat(rugged: float, work: float, count: int) -> float:
    """The heat at which a run starts. A long run has the time to melt more, and to let it set again."""
    heat = min(tuning.HEAT * (work / count / 1000) ** tuning.HEAT_GROWTH, tuning.MOST_HEAT)
    return heat * (tuning.SMOOTH_HEAT + (1 - tuning.SMOOTH_HEAT) * rugged)
