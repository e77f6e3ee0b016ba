"""From an answer to the result in the caller's coordinates. Pickles name these classes, so they must stay here."""

import math
from typing import NamedTuple

from cesf_nb.geometry.delaunay import next_halfedge, triangulate
from cesf_nb.geometry.plane import distance, forest_length
from cesf_nb.geometry.records import Array, Nodes, Segments
from cesf_nb.geometry.sweep import find_contacts
from cesf_nb.inputs.normalizing import Problem, restore_bound, restore_forest, restores_exactly
from cesf_nb.jit import InputError, driver, kernel, stage, widen
from cesf_nb.layout.answer import (
    BAD_WALLS,
    MISPLACED_TERMINAL,
    MUST_CROSS,
    NOT_JOINED,
    TOO_CLOSE,
    TOO_LARGE,
    TOO_SLOW,
    Answer,
)
from cesf_nb.paper.ptas.runs import Report, build_run_report


class Result(NamedTuple):
    """The named tuple that a jitted solver returns. `Forest.from_result` makes it a forest to plot or save.

    Attributes
    ----------
    nodes : numpy.ndarray
        Records with the fields `x`, `y` and `color`. Node i is terminal i, and junctions and bends follow.
    segments : numpy.ndarray
        Records with the fields `u`, `v` and `color`, where `u` and `v` index `nodes`.
    length : float
        The total length of the segments.
    lower_bound : float
        No valid forest over these terminals is shorter.
    certified : bool
        Whether `length <= (1 + eps) * lower_bound` is proven.
    ratio : float
        `length / lower_bound`: the forest is at most this many times as long as the shortest.
    """

    nodes: Nodes
    segments: Segments
    length: float
    lower_bound: float
    certified: bool
    ratio: float


class ReportedResult(NamedTuple):
    """The named tuple that a jitted solver returns if it can run the dynamic program: a `Result` with a report.

    Attributes
    ----------
    nodes : numpy.ndarray
        Records with the fields `x`, `y` and `color`. Node i is terminal i, and junctions and bends follow.
    segments : numpy.ndarray
        Records with the fields `u`, `v` and `color`, where `u` and `v` index `nodes`.
    length : float
        The total length of the segments.
    lower_bound : float
        No valid forest over these terminals is shorter.
    certified : bool
        Whether `length <= (1 + eps) * lower_bound` is proven.
    ratio : float
        `length / lower_bound`: the forest is at most this many times as long as the shortest.
    report : Report
        What the dynamic program did.
    """

    nodes: Nodes
    segments: Segments
    length: float
    lower_bound: float
    certified: bool
    ratio: float
    report: Report


@stage
def build_result(rows: Nodes, problem: Problem, answer: Answer, eps: float) -> Result:
    """The answer in the caller's rows and scale. Raises ValueError if there is no valid forest to give.

    A bound above the length can only be a bug. It is left for all to see, and certifies nothing.
    """
    _raise_refusal(problem, answer)
    nodes, segments = restore_forest(rows, problem, answer.nodes, answer.segments)
    length = forest_length(nodes, segments)
    if not math.isfinite(length):
        raise ValueError("the coordinates are so large that the forest's length overflows float64; scale them down")
    if answer.status == TOO_CLOSE or not (restores_exactly(problem) or len(find_contacts(nodes, segments)) == 0):
        first, second = _closest_rows(problem)
        raise InputError(
            "some points are too close together for float64 to route between them; merge them or subtract a common "
            "offset. The closest are the rows {} and {}",
            first,
            second,
        )

    bound = restore_bound(problem, answer.lower_bound, len(segments))
    ratio = 1.0 if length == 0 else math.inf
    if bound > 0:
        ratio = length / bound
    return Result(nodes, segments, length, bound, bound <= length and ratio <= 1 + eps, ratio)


@driver
def add_report(result: Result, logs: Array, exponent: int) -> ReportedResult:
    nodes, segments, length, lower_bound, certified, ratio = result
    return ReportedResult(nodes, segments, length, lower_bound, certified, ratio, build_run_report(logs, exponent))


@stage
def _raise_refusal(problem: Problem, answer: Answer) -> None:
    """Raise the error for an answer that has no forest."""
    if answer.status == BAD_WALLS:
        raise ValueError("the sides of the obstacles cross, or do not form rings; build them with make_obstacles")
    if answer.status == MISPLACED_TERMINAL:
        row = _row_at(problem, answer.nodes, 0)
        raise InputError("a point has no room beside obstacles, the border or other colors' boxes, in the row {}", row)
    if answer.status in (MUST_CROSS, NOT_JOINED):
        first, second = _rows_of_pair(problem, answer.nodes)
        if answer.status == MUST_CROSS:
            raise InputError(
                "no valid forest exists: the points on the sides of obstacles or the border lie in such an order that "
                "trees must cross. Move some off those sides. The other trees leave no way between the rows {} and {}",
                first,
                second,
            )
        raise InputError(
            "no valid forest was found. A tree that touches obstacles or the border in two places parts the ground, so "
            "move points and boxes off those. The search did not manage to join the rows {} and {}",
            first,
            second,
        )
    if answer.status == TOO_LARGE:
        raise ValueError(
            "these colours are so many and so mixed that their strands would exceed the memory limit of 16 million "
            "passes; solve fewer points or colours at a time"
        )
    if answer.status == TOO_SLOW:
        raise ValueError(
            "these colours are so many and so mixed that no first forest was found: the greedy one was given up as too "
            "slow for its budget, and lanes would exceed the memory limit of 16 million passes; raise the effort, or "
            "solve fewer points or colours at a time"
        )


@kernel
def _row_at(problem: Problem, places: Nodes, index: int) -> int:
    """The row of the terminal that lies at one of some places."""
    for i in range(len(problem.terminals)):
        if problem.terminals[i]["x"] == places[index]["x"] and problem.terminals[i]["y"] == places[index]["y"]:
            return problem.rows[i]
    return -1


@driver
def _rows_of_pair(problem: Problem, pair: Nodes) -> tuple[int, int]:
    u, v = _row_at(problem, pair, 0), _row_at(problem, pair, 1)
    return min(u, v), max(u, v)


@kernel
def _closest_rows(problem: Problem) -> tuple[int, int]:
    """The two rows that are closest together, relative to the size of their coordinates."""
    terminals = problem.terminals
    origins = triangulate(terminals).origins
    least = math.inf
    first, second = 0, 0
    for edge in range(len(origins)):
        u, v = origins[edge], origins[next_halfedge(edge)]
        if u < v < len(terminals):
            size = abs(terminals[u]["x"]) + abs(terminals[u]["y"]) + 1e-50
            relative_distance = distance(terminals[u], terminals[v]) / size
            if relative_distance < least:
                least = relative_distance
                first, second = widen(problem.rows[u]), widen(problem.rows[v])
    return min(first, second), max(first, second)
