"""How much work a search gets, and how hot a run starts on that work."""

from cesf_nb.jit import driver
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.search_input import SearchInput

MAX_WORK = 1e18
"""A budget that lasts for centuries, and still fits an int64."""


@driver
def work_budget(count: int, effort: float) -> float:
    """The budget for `count` terminals. At effort 1, it is about a second's work for 1,000 of them."""
    work = tuning.WORK_RATE * (count / 1000) ** tuning.WORK_GROWTH
    work = max(work, tuning.MIN_WORK_PER_TERMINAL * count)
    work = min(work, tuning.MAX_WORK_PER_TERMINAL * count)
    return min(effort * work, MAX_WORK)


@driver
def plan_work(given: SearchInput, effort: float, monitor: Monitor | None) -> float:
    """The budget of a search. With a time limit, it is an estimate of the work that fits."""
    work = work_budget(len(given.terminals) + int(tuning.WALL_WORK_SHARE * len(given.walls)), effort)
    if monitor is not None:
        return monitor.plan(work)
    return work


@driver
def start_heat(mixing: float, work: float, count: int) -> float:
    """The heat at which a run on `count` terminals starts. Longer runs and more mixed colours take more."""
    heat = min(tuning.HEAT * (work / count / 1000) ** tuning.HEAT_GROWTH, tuning.MAX_HEAT)
    return heat * (tuning.UNMIXED_HEAT_SHARE + (1 - tuning.UNMIXED_HEAT_SHARE) * mixing)
