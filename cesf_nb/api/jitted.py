"""The search as solvers that jitted code can call, and the checks of their arguments.

They are nopython throughout, serial, and free of the GIL. An entry is compiled again for each set of argument types
that it meets, so it only converts its arguments and leaves the work to kernels.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from cesf_nb.api.results import ReportedResult, Result, add_report, build_result
from cesf_nb.geometry.records import NODE, Array, Nodes
from cesf_nb.geometry.terrain import WALL, Walls
from cesf_nb.inputs.normalizing import Problem, normalize_rows, normalize_walls
from cesf_nb.jit import InputError, describe_arguments, driver, entry, kernel
from cesf_nb.layout.answer import Answer
from cesf_nb.paper.ptas.recombination import improve_by_recombination
from cesf_nb.paper.ptas.runs import new_run_log
from cesf_nb.search.driver import search

ALL_COLORS = 2**31
"""How many colours the field `color` can tell apart. As a solver's `max_colors`, it sets no limit."""

_NO_OBSTACLES: Any = None
"""The default of `obstacles`. An entry's annotation must name one numba type, so it cannot say `Walls | None`."""

explain_solver_arguments = describe_arguments(
    arrays="the result of make_terminals(points, colors)",
    eps="a number above 0, such as 0.1 for a forest within 10% of the shortest",
    obstacles="the result of make_obstacles(polygons), called outside jitted code",
)
"""A decorator that gives a solver the words for an argument of the wrong type."""


@driver
def _copy_terminals(arrays: Array) -> Nodes:
    """Copy the caller's records, whose fields may have other widths or offsets, into NODE records.

    A colour that does not fit becomes -1, which is refused later.
    """
    rows = np.zeros(len(arrays), NODE)
    for i in range(len(arrays)):
        color = arrays[i]["color"]
        rows[i]["x"] = arrays[i]["x"]
        rows[i]["y"] = arrays[i]["y"]
        rows[i]["color"] = color if 0 <= color < ALL_COLORS else -1
    return rows


@driver
def _copy_walls(obstacles: Array | None) -> Walls:
    """Copy the caller's records, whose fields may have other widths or offsets, into WALL records."""
    walls = np.zeros(0, WALL)
    if obstacles is not None:
        walls = np.zeros(len(obstacles), WALL)
        for i in range(len(obstacles)):
            given = obstacles[i]
            walls[i]["x0"] = given["x0"]
            walls[i]["y0"] = given["y0"]
            walls[i]["x1"] = given["x1"]
            walls[i]["y1"] = given["y1"]
            walls[i]["left"] = given["left"]
            walls[i]["right"] = given["right"]
    return walls


@kernel
def _check_and_prepare(rows: Nodes, eps: float, max_colors: int) -> Problem:
    """Return the problem that the rows pose, or raise ValueError."""
    if not eps > 0:
        raise ValueError("eps must be greater than 0, such as 0.1 for a forest within 10% of the shortest")

    for i in range(len(rows)):
        if not (math.isfinite(rows[i]["x"]) and math.isfinite(rows[i]["y"])):
            raise InputError("a coordinate is NaN or infinite in row {}; leave that row out", i)
        if rows[i]["color"] < 0:
            raise InputError("the color is negative or too large in row {}; let make_terminals number the colors", i)

    problem = normalize_rows(rows)
    if len(problem.colors) > max_colors:
        raise InputError(
            "too many colors: this solver takes {}, and there are {}; use solve_kcesf", max_colors, len(problem.colors)
        )
    if problem.clash >= 0:
        first = int(problem.firsts[problem.clash])
        raise InputError(
            "points of different colors are coincident in rows {}, {}; leave one out, or call solve, which parts them",
            first,
            problem.clash,
        )
    return problem


@driver
def check_arguments(arrays: Array, eps: float, max_colors: int) -> tuple[Nodes, Problem]:
    """Return a solver's terminals as NODE records, and the problem that they pose. Bad values raise ValueError."""
    rows = _copy_terminals(arrays)
    return rows, _check_and_prepare(rows, eps, max_colors)


@driver
def check_effort(effort: float) -> float:
    """Return the effort as a float, or raise ValueError."""
    if not 0 <= effort < math.inf:
        raise ValueError("effort must be a finite number from 0")
    return float(effort)


@driver
def _check_and_search(
    arrays: Array, eps: float, effort: float, seed: int, obstacles: Array | None, max_colors: int
) -> tuple[Nodes, Problem, Answer]:
    """Return the caller's rows, their problem, and the search's answer to it."""
    rows, problem = check_arguments(arrays, eps, max_colors)
    walls = normalize_walls(problem, _copy_walls(obstacles))
    answer = search(problem.terminals, walls, eps, check_effort(effort), seed, None)
    return rows, problem, answer


@driver
def _search_and_combine(
    arrays: Array, eps: float, effort: float, seed: int, obstacles: Array | None, max_colors: int
) -> ReportedResult:
    """Search, and then let the dynamic program improve the forest. That program knows no obstacles."""
    rows, problem, answer = _check_and_search(arrays, eps, effort, seed, obstacles, max_colors)

    logs = new_run_log(seed)
    if obstacles is None or len(obstacles) == 0:
        answer = improve_by_recombination(problem.terminals, answer, eps, effort, logs)

    result = build_result(rows, problem, answer, eps)
    return add_report(result, logs, problem.exponent)


@explain_solver_arguments
@entry
def solve_kcesf(
    arrays: Nodes, eps: float, effort: float = 1.0, seed: int = 0, obstacles: Walls = _NO_OBSTACLES
) -> Result:
    """Search for a short valid forest in any number of colours, from Python or from jitted code.

    The search ends when `length <= (1 + eps) * lower_bound` is proven, or when its budget is spent. The result's
    `certified` says which. See docs/jitted.md.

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
    obstacles : numpy.ndarray, optional
        Where trees may not go, as the struct array from `make_obstacles`.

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

    Examples
    --------
    >>> result = cesf.solve_kcesf(cesf.make_terminals([(0, 0), (3, 4)]), 0.1)
    >>> result.length, result.certified
    (5.0, True)
    """
    rows, problem, answer = _check_and_search(arrays, float(eps), float(effort), seed, obstacles, ALL_COLORS)
    return build_result(rows, problem, answer, float(eps))


@explain_solver_arguments
@entry
def solve_2cesf(
    arrays: Nodes, eps: float, effort: float = 1.0, seed: int = 0, obstacles: Walls = _NO_OBSTACLES
) -> ReportedResult:
    """Find a short valid forest in at most two colours, from Python or from jitted code.

    It runs the search of `solve_kcesf`. The paper's dynamic program follows, unless `eps` is proven by then or there
    are `obstacles`. The result's `certified` says whether `eps` was proven. See docs/jitted.md.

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
    obstacles : numpy.ndarray, optional
        Where trees may not go, as the struct array from `make_obstacles`.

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

    Examples
    --------
    >>> terminals = cesf.make_terminals([(-1, 0), (1, 0), (0, -1), (0, 1)], [0, 0, 1, 1])
    >>> result = cesf.solve_2cesf(terminals, 0.01)
    >>> round(result.length, 4), result.certified
    (4.8284, True)
    """
    max_colors = 2
    return _search_and_combine(arrays, float(eps), float(effort), seed, obstacles, max_colors)


@explain_solver_arguments
@entry
def solve_3cesf(
    arrays: Nodes, eps: float, effort: float = 1.0, seed: int = 0, obstacles: Walls = _NO_OBSTACLES
) -> ReportedResult:
    """Find a short valid forest in at most three colours, from Python or from jitted code.

    It takes the same steps as `solve_2cesf`.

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
    obstacles : numpy.ndarray, optional
        Where trees may not go, as the struct array from `make_obstacles`.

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
    max_colors = 3
    return _search_and_combine(arrays, float(eps), float(effort), seed, obstacles, max_colors)
