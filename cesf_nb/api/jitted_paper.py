"""The algorithms of Bereg et al. (arXiv:1509.05681) as solvers that jitted code can call."""

from __future__ import annotations

from cesf_nb.api.jitted import ALL_COLORS, check_arguments, check_effort, explain_solver_arguments
from cesf_nb.api.results import ReportedResult, Result, add_report, build_result
from cesf_nb.control.solve_options import MAX_PORTAL_PASSES, MAX_PORTALS
from cesf_nb.geometry.records import Nodes
from cesf_nb.jit import driver, entry, widen
from cesf_nb.paper.anchoring import anchor_forest
from cesf_nb.paper.curve import solve_by_curve
from cesf_nb.paper.halves import solve_by_halves
from cesf_nb.paper.ptas.runs import UNLIMITED_STATES, new_run_log
from cesf_nb.paper.ptas.scheme import default_state_budget, solve_by_ptas
from cesf_nb.paper.shell import solve_by_shells
from cesf_nb.search.driver import search_open_plane


@explain_solver_arguments
@entry
def solve_shell(arrays: Nodes, eps: float, polish: bool = True) -> Result:
    """Reroute each colour's own Steiner tree along shells round the shorter trees.

    This is `solve(method="shell")` for jitted code. In k colours, the forest is at most k times as long as the
    separate trees together. See docs/algorithms.md#shell.

    Parameters
    ----------
    arrays : numpy.ndarray
        The terminals, as the struct array from `make_terminals`.
    eps : float
        The tolerance, above 0. It does not change the forest, and only decides whether that is `certified`.
    polish : bool, default True
        Whether to pull the construction taut.

    Returns
    -------
    Result
        The forest and its bound.

    Raises
    ------
    ValueError
        If a value is bad, points of different colours coincide, or no valid forest is found.
    TypeError
        If an argument is missing or of the wrong type.
    """
    rows, problem = check_arguments(arrays, float(eps), ALL_COLORS)
    answer = solve_by_shells(problem.terminals, float(eps), bool(polish), None)
    return build_result(rows, problem, answer, float(eps))


@explain_solver_arguments
@entry
def solve_halves(arrays: Nodes, eps: float, polish: bool = True, effort: float = 1.0, seed: int = 0) -> Result:
    """Merge an even number of colours into two, search for their forest, and nest shells round its trees.

    This is `solve(method="halves")` for jitted code. In k colours, the forest is at most k - 1 times as long as the
    two-colour one. See docs/algorithms.md#halves.

    Parameters
    ----------
    arrays : numpy.ndarray
        The terminals, as the struct array from `make_terminals`.
    eps : float
        The tolerance, above 0, which decides whether the forest is `certified`. The two-colour search aims at
        `eps / (k - 1)`.
    polish : bool, default True
        Whether to pull the construction taut.
    effort : float, default 1.0
        Scales the budget of work. 0 gives the first valid forest.
    seed : int, default 0
        One seed gives one forest.

    Returns
    -------
    Result
        The forest and its bound.

    Raises
    ------
    ValueError
        If the solver does not take this number of colours, a value is bad, points of different colours coincide, or
        no valid forest is found.
    TypeError
        If an argument is missing or of the wrong type.
    """
    rows, problem = check_arguments(arrays, float(eps), ALL_COLORS)
    answer = solve_by_halves(problem.terminals, float(eps), bool(polish), check_effort(effort), seed, None)
    return build_result(rows, problem, answer, float(eps))


@explain_solver_arguments
@entry
def solve_curve(arrays: Nodes, eps: float, polish: bool = True, seed: int = 0) -> Result:
    """Wrap one path for each colour round a random curve of low stretch through all terminals.

    This is `solve(method="curve")` for jitted code. No path is longer than the curve between its colour's first and
    last terminal. See docs/algorithms.md#curve.

    Parameters
    ----------
    arrays : numpy.ndarray
        The terminals, as the struct array from `make_terminals`.
    eps : float
        The tolerance, above 0. It does not change the forest, and only decides whether that is `certified`.
    polish : bool, default True
        Whether to pull the construction taut.
    seed : int, default 0
        One seed gives one forest.

    Returns
    -------
    Result
        The forest and its bound.

    Raises
    ------
    ValueError
        If a value is bad, points of different colours coincide, or no valid forest is found.
    TypeError
        If an argument is missing or of the wrong type.
    """
    rows, problem = check_arguments(arrays, float(eps), ALL_COLORS)
    answer = solve_by_curve(problem.terminals, float(eps), bool(polish), seed, None)
    return build_result(rows, problem, answer, float(eps))


@explain_solver_arguments
@entry
def solve_anchored(arrays: Nodes, eps: float, effort: float = 1.0, seed: int = 0) -> Result:
    """Search for a short valid forest whose trees bend and branch only at input points.

    This is `solve(anchored=True)` for jitted code. The search aims its `eps` at the forest before it is anchored. See
    docs/algorithms.md#anchored.

    Parameters
    ----------
    arrays : numpy.ndarray
        The terminals, as the struct array from `make_terminals`.
    eps : float
        The tolerance, above 0. At 0.1, the search stops once its forest is proven within 10% of the shortest.
    effort : float, default 1.0
        Scales the budget of work. 0 gives the first valid forest.
    seed : int, default 0
        One seed gives one forest.

    Returns
    -------
    Result
        The forest and its bound.

    Raises
    ------
    ValueError
        If a value is bad, points of different colours coincide, or no valid forest is found.
    TypeError
        If an argument is missing or of the wrong type.
    """
    rows, problem = check_arguments(arrays, float(eps), ALL_COLORS)
    unanchored = search_open_plane(problem.terminals, float(eps), check_effort(effort), seed, None)
    answer = anchor_forest(problem.terminals, unanchored)
    return build_result(rows, problem, answer, float(eps))


@driver
def _is_whole_up_to(value: float, limit: int) -> bool:
    """Whether a number, which a caller may have given as a float, is a whole one from 0 to `limit`."""
    return 0 <= value <= limit and value % 1 == 0


@driver
def _is_zero_or_power_of_two(value: int) -> bool:
    return value & (value - 1) == 0


@explain_solver_arguments
@entry
def solve_ptas(
    arrays: Nodes,
    eps: float,
    portals: int = 0,
    passes: int = 0,
    state_budget: int = 0,
    polish: bool = True,
    seed: int = 0,
) -> ReportedResult:
    """Run the paper's dynamic program over a shifted quadtree, in at most three colours.

    This is `solve(method="ptas")` for jitted code. See docs/algorithms.md#the-dynamic-program.

    Parameters
    ----------
    arrays : numpy.ndarray
        The terminals, as the struct array from `make_terminals`.
    eps : float
        The tolerance, above 0. It sets the default resolution, and decides whether the forest is `certified`.
    portals : int, default 0
        The portals on each cut, a power of two up to 1024. At 0 it follows from `eps` and the budget.
    passes : int, default 0
        The most passes through one portal, up to 10. At 0 it follows from the colours and the budget.
    state_budget : int, default 0
        The states to visit. At 0 it follows from the number of terminals.
    polish : bool, default True
        Whether to pull the construction taut.
    seed : int, default 0
        One seed gives one forest.

    Returns
    -------
    ReportedResult
        The forest, its bound, and what the dynamic program did.

    Raises
    ------
    ValueError
        If the solver does not take this number of colours, a value is bad, points of different colours coincide, or
        no valid forest is found.
    TypeError
        If an argument is missing or of the wrong type.
    """
    if not (_is_whole_up_to(portals, MAX_PORTALS) and _is_zero_or_power_of_two(widen(portals))):
        raise ValueError("portals must be 0, or a power of two up to 1024")
    if not (_is_whole_up_to(passes, MAX_PORTAL_PASSES) and state_budget >= 0):
        raise ValueError("passes must be a whole number from 0 to 10, and state_budget from 0")
    max_colors = 3
    rows, problem = check_arguments(arrays, float(eps), max_colors)

    resolution = widen(portals), widen(passes)
    budget = min(state_budget, UNLIMITED_STATES) or default_state_budget(len(problem.terminals))
    logs = new_run_log(seed)
    answer = solve_by_ptas(problem.terminals, float(eps), resolution, budget, bool(polish), logs, None, None)

    result = build_result(rows, problem, answer, float(eps))
    return add_report(result, logs, problem.exponent)
