"""The methods of `solve`. Each takes a problem's terminals and a watch, which holds the options and the report."""

from collections.abc import Callable

from cesf_nb.control.control import Control
from cesf_nb.control.timers import SchemeRun
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.sorting import count_colors
from cesf_nb.layout.answer import Answer
from cesf_nb.paper.constructions import by_curve, by_halves, by_shells
from cesf_nb.paper.ptas.runs import NO_LIMIT, new_log, report_of
from cesf_nb.paper.ptas.scheme import default_budget
from cesf_nb.paper.ptas.solving import by_scheme
from cesf_nb.search import tuning
from cesf_nb.search.auto import solve_auto


def _auto(terminals: Array, watch: Control) -> Answer:
    options = watch.options
    return solve_auto(terminals, options.eps or 0.0, options.effort, options.seed, watch)


def _shell(terminals: Array, watch: Control) -> Answer:
    return by_shells(terminals, watch.options.eps or 0.0, watch.options.polish, watch)


def _halves(terminals: Array, watch: Control) -> Answer:
    options = watch.options
    return by_halves(terminals, options.eps or 0.0, options.polish, options.effort, options.seed, watch)


def _curve(terminals: Array, watch: Control) -> Answer:
    return by_curve(terminals, watch.options.eps or 0.0, watch.options.polish, watch.options.seed, watch)


def _ptas(terminals: Array, watch: Control) -> Answer:
    options, colors = watch.options, count_colors(terminals)
    if colors > 3:
        raise ValueError(f"method='ptas' takes at most 3 colors, not {colors}; use method='auto'")
    budget = options.effort * default_budget(len(terminals))
    if options.time_limit is not None:
        budget = options.time_limit * tuning.STATE_RATE
    budget, logs = int(min(options.state_budget or budget, NO_LIMIT)), new_log(options.seed)
    resolution, timer = (options.portals or 0, options.passes or 0), SchemeRun(watch, options.state_budget is None)
    answer = by_scheme(terminals, options.eps or 0.0, resolution, budget, options.polish, logs, watch, timer)
    watch.report |= report_of(logs, watch.exponent)._asdict()
    if logs[0]["dropped"]:
        watch.fell_back("the scheme dropped forests that were not valid in float64")
    return answer


METHODS: dict[str, Callable[[Array, Control], Answer]] = {
    "auto": _auto,
    "shell": _shell,
    "halves": _halves,
    "curve": _curve,
    "ptas": _ptas,
}
