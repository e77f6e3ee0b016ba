"""The methods of `solve`. Each takes a problem's terminals and a monitor, which holds the options and the report."""

from typing import Any

from cesf_nb.control.controller import Controller
from cesf_nb.control.solve_options import Options
from cesf_nb.control.timers import PtasTimer
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.sorting import count_colors
from cesf_nb.layout.answer import Answer
from cesf_nb.paper.curve import solve_by_curve
from cesf_nb.paper.halves import solve_by_halves
from cesf_nb.paper.ptas.runs import UNLIMITED_STATES, build_run_report, new_run_log
from cesf_nb.paper.ptas.scheme import default_state_budget, solve_by_ptas
from cesf_nb.paper.shell import solve_by_shells
from cesf_nb.search import tuning
from cesf_nb.search.driver import search, search_open_plane

DRIVERS_TO_COMPILE: dict[str, Any] = {
    "auto": search_open_plane,
    "shell": solve_by_shells,
    "halves": solve_by_halves,
    "curve": solve_by_curve,
    "ptas": solve_by_ptas,
}
"""Where each method's kernels are found, to compile them ahead. Those for walls wait until a call has some."""


def run_method(terminals: Array, walls: Array, monitor: Controller) -> Answer:
    """Run the method that the options name. Only the search takes walls."""
    options = monitor.options
    eps = options.eps or 0.0
    if options.method == "shell":
        return solve_by_shells(terminals, eps, options.polish, monitor)
    if options.method == "halves":
        return solve_by_halves(terminals, eps, options.polish, options.effort, options.seed, monitor)
    if options.method == "curve":
        return solve_by_curve(terminals, eps, options.polish, options.seed, monitor)
    if options.method == "ptas":
        return _run_ptas(terminals, monitor)
    return search(terminals, walls, eps, options.effort, options.seed, monitor)


def _run_ptas(terminals: Array, monitor: Controller) -> Answer:
    options = monitor.options
    colors = count_colors(terminals)
    if colors > 3:
        raise ValueError(f"method='ptas' takes at most 3 colors, not {colors}; use method='auto'")

    budget = int(min(_state_budget(len(terminals), options), UNLIMITED_STATES))
    resolution = (options.portals or 0, options.passes or 0)
    logs = new_run_log(options.seed)
    timer = PtasTimer(monitor, fills_time_limit=options.state_budget is None)
    answer = solve_by_ptas(terminals, options.eps or 0.0, resolution, budget, options.polish, logs, monitor, timer)

    monitor.report |= build_run_report(logs, monitor.exponent)._asdict()
    if logs[0]["dropped"]:
        monitor.report_fallback("the scheme dropped forests that were not valid in float64")
    return answer


def _state_budget(count: int, options: Options) -> float:
    if options.state_budget is not None:
        return options.state_budget
    if options.time_limit is not None:
        return options.time_limit * tuning.STATE_RATE
    return options.effort * default_state_budget(count)
