"""The `Budget` of a search. The annealing, the levels and further spirals draw on it, by shares of the whole.

Without a time limit it is an amount of work, and each phase counts its work as it does it. With one, the clock tells
what is left, and the work is only an estimate by which phases size their plans.
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import Floats
from cesf_nb.jit import driver
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning

MAX_WORK = 1e18
"""A budget that lasts for centuries, and still fits an int64."""


class Budget(NamedTuple):
    work: float
    seconds: float  # infinite without a time limit
    spent: Floats  # one number: the work so far


@driver
def new_budget(work: float, monitor: Monitor | None) -> Budget:
    """A budget of so much work, or with a time limit of all the time that is left."""
    if monitor is not None:
        return Budget(monitor.plan(min(work, MAX_WORK)), monitor.seconds_left(), np.zeros(1))
    return Budget(min(work, MAX_WORK), np.inf, np.zeros(1))


@driver
def spend(budget: Budget, work: float) -> None:
    budget.spent[0] += work


@driver
def share_left(budget: Budget, monitor: Monitor | None) -> float:
    """The share of the budget that is not yet spent. Ctrl-C spends all of it."""
    if budget.work == 0:
        return 0.0
    if monitor is not None:
        seconds = monitor.seconds_left()
        if seconds < np.inf:
            return seconds / budget.seconds if seconds > 0 else 0.0
    return 1 - budget.spent[0] / budget.work


@driver
def work_budget(count: int, effort: float) -> float:
    """The work for one search on `count` terminals. At effort 1, it is about a second's work for 1,000 of them."""
    work = tuning.WORK_RATE * (count / 1000) ** tuning.WORK_GROWTH
    work = max(work, tuning.MIN_WORK_PER_TERMINAL * count)
    work = min(work, tuning.MAX_WORK_PER_TERMINAL * count)
    return min(effort * work, MAX_WORK)
