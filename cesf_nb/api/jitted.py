"""The solvers for jitted code: nopython throughout, serial, and free of the GIL."""

import math
from typing import Any

import numpy as np

from cesf_nb.api.results import ReportedResult, Result, conclude, reported
from cesf_nb.geometry.records import NODE, Array, Nodes
from cesf_nb.geometry.terrain import WALL, Walls
from cesf_nb.inputs.normalizing import Problem, prepare, scaled_walls
from cesf_nb.jit import InputError, driver, entry, kernel, wants
from cesf_nb.layout.answer import Answer
from cesf_nb.paper.ptas.runs import new_log
from cesf_nb.paper.ptas.stage import combine_stage
from cesf_nb.search.obstacles.among_walls import solve_among

_NONE: Any = None

solver_arguments = wants(
    arrays="the result of make_terminals(points, colors)",
    eps="a number above 0, such as 0.1 for a forest within 10% of the shortest",
    obstacles="the result of make_obstacles(polygons), called outside jitted code",
)


@kernel
def _problem_of(rows: Nodes, eps: float, most_colors: int) -> Problem:
    if not eps > 0:
        raise ValueError("eps must be greater than 0, such as 0.1 for a forest within 10% of the shortest")
    for i in range(len(rows)):
        if not (math.isfinite(rows[i]["x"]) and math.isfinite(rows[i]["y"])):
            raise InputError("a coordinate is NaN or infinite in row {}; leave that row out", i)
        if rows[i]["color"] < 0:
            raise InputError("the color is negative or too large in row {}; let make_terminals number the colors", i)
    problem = prepare(rows)
    if len(problem.colors) > most_colors:
        raise InputError(
            "too many colors: this solver takes {}, and there are {}; use solve_kcesf", most_colors, len(problem.colors)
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
def checked(arrays: Array, eps: float, most_colors: int) -> tuple[Nodes, Problem]:
    """The arguments of a jitted solver as NODE records and their problem, or ValueError."""
    rows = np.zeros(len(arrays), NODE)
    for i in range(len(arrays)):
        rows[i]["x"], rows[i]["y"] = arrays[i]["x"], arrays[i]["y"]
        rows[i]["color"] = arrays[i]["color"] if 0 <= arrays[i]["color"] < 2**31 else -1
    return rows, _problem_of(rows, eps, most_colors)


@driver
def checked_effort(effort: float) -> float:
    if not 0 <= effort < math.inf:
        raise ValueError("effort must be a finite number from 0")
    return float(effort)


@driver
def _search(
    arrays: Array, eps: float, effort: float, seed: int, obstacles: Array | None, most_colors: int
) -> tuple[Array, Problem, Answer]:
    rows, problem = checked(arrays, eps, most_colors)
    walls = np.zeros(0, WALL)
    if obstacles is not None:
        walls = np.zeros(len(obstacles), WALL)
        for i in range(len(obstacles)):
            wall = obstacles[i]  # by field, since its type may have other widths or offsets
            walls[i]["x0"], walls[i]["y0"] = wall["x0"], wall["y0"]
            walls[i]["x1"], walls[i]["y1"] = wall["x1"], wall["y1"]
            walls[i]["left"], walls[i]["right"] = wall["left"], wall["right"]
    walls = scaled_walls(problem, walls)
    return rows, problem, solve_among(problem.terminals, walls, eps, checked_effort(effort), seed, None)


@driver
def _search_and_combine(
    arrays: Array, eps: float, effort: float, seed: int, obstacles: Array | None, most_colors: int
) -> ReportedResult:
    rows, problem, answer = _search(arrays, eps, effort, seed, obstacles, most_colors)
    logs = new_log(seed)
    if obstacles is None or len(obstacles) == 0:
        answer = combine_stage(problem.terminals, answer, eps, effort, logs)
    return reported(conclude(rows, problem, answer, eps), logs, problem.exponent)


@solver_arguments
@entry
def solve_kcesf(arrays: Nodes, eps: float, effort: float = 1.0, seed: int = 0, obstacles: Walls = _NONE) -> Result:
    """A short valid forest over the terminals from `make_terminals`, in any number of colours.

    The search ends when `length <= (1 + eps) * lower_bound` or when its budget, which `effort` scales, is spent.
    `certified` says which. The result has `nodes`, `segments`, `length`, `lower_bound`, `certified` and `ratio`.
    `obstacles` come from `make_obstacles`.
    """
    rows, problem, answer = _search(arrays, float(eps), float(effort), seed, obstacles, len(arrays))
    return conclude(rows, problem, answer, float(eps))


@solver_arguments
@entry
def solve_2cesf(
    arrays: Nodes, eps: float, effort: float = 1.0, seed: int = 0, obstacles: Walls = _NONE
) -> ReportedResult:
    """`solve_kcesf` for at most two colours, and then, unless that proves eps, the paper's dynamic program.

    The result's `report` says what that stage did. It is skipped among `obstacles`.
    """
    return _search_and_combine(arrays, float(eps), float(effort), seed, obstacles, 2)


@solver_arguments
@entry
def solve_3cesf(
    arrays: Nodes, eps: float, effort: float = 1.0, seed: int = 0, obstacles: Walls = _NONE
) -> ReportedResult:
    """Like `solve_2cesf`, for at most three colours."""
    return _search_and_combine(arrays, float(eps), float(effort), seed, obstacles, 3)
