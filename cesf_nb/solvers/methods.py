"""The methods of `solve`. Each takes a problem's terminals and a watch, which holds the options and the report."""

from collections.abc import Callable

from cesf_nb.geometry.records import Array
from cesf_nb.solvers.answer import Answer
from cesf_nb.solvers.auto import solve_auto
from cesf_nb.solvers.constructions import by_curve, by_halves, by_shells
from cesf_nb.solvers.ptas import ptas_method
from cesf_nb.solvers.watch import Watch


def _auto(terminals: Array, watch: Watch) -> Answer:
    options = watch.options
    return solve_auto(terminals, options.eps or 0.0, options.effort, options.seed, watch)


def _shell(terminals: Array, watch: Watch) -> Answer:
    return by_shells(terminals, watch.options.eps or 0.0, watch.options.polish, watch)


def _halves(terminals: Array, watch: Watch) -> Answer:
    options = watch.options
    return by_halves(terminals, options.eps or 0.0, options.polish, options.effort, options.seed, watch)


def _curve(terminals: Array, watch: Watch) -> Answer:
    return by_curve(terminals, watch.options.eps or 0.0, watch.options.polish, watch.options.seed, watch)


METHODS: dict[str, Callable[[Array, Watch], Answer]] = {
    "auto": _auto,
    "shell": _shell,
    "halves": _halves,
    "curve": _curve,
    "ptas": ptas_method,
}
