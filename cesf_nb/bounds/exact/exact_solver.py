"""The entry point of the exact solver, and its outer loop, which is a form of iterative deepening.

Each round shows that no forest is shorter than its *cutoff*, and the next round raises that. So a run that is cut short
keeps the bound of its last whole round, and the lists never hold more than the current round needs. A round's *slack*
is how far its cutoff lies above the sum of the colours' shortest separate trees.
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.bounds.exact.branch_and_bound import branch_and_bound
from cesf_nb.bounds.exact.branch_listing import list_branches
from cesf_nb.bounds.exact.exact_workspace import (
    MIN_POINT_DISTANCE,
    PROBE_GRID_SIDE,
    ExactWorkspace,
    current_terminals,
    must_stop,
    new_exact_workspace,
    table_row,
)
from cesf_nb.bounds.exact.parity_restriction import restrict_parity
from cesf_nb.bounds.exact.perturbation import make_valid_forest
from cesf_nb.bounds.exact.subset_table import fill_table
from cesf_nb.bounds.exact.tree_diagram import build_diagram
from cesf_nb.bounds.round_down import pad_exact_goal, round_down_exact_bound
from cesf_nb.geometry.plane import bounding_box, magnitude
from cesf_nb.geometry.records import SEGMENT, Array, Ints, Nodes, Segments
from cesf_nb.geometry.sorting import group_by_color
from cesf_nb.jit import borrow, inner, kernel, lazy

OUTCOMES = ("proven", "shortened", "not drawn", "out of budget", "out of memory", "stopped", "points too close")
"""The name of each outcome in a report. In those up to `NOT_DRAWN` the solver finished, and in the rest it gave up."""
PROVEN, SHORTENED, NOT_DRAWN, OUT_OF_BUDGET, OUT_OF_MEMORY, STOPPED, TOO_CLOSE = range(len(OUTCOMES))

_TREE_LIMIT_PADDING = 1e-10  # covers the rounding errors of the subset table
_NO_PATH = (0, 0, 0, 0)  # ends for which every tree has the parity 0

_FIRST_SLACK_SHARE = 0.02  # of the separate trees
_ROUND_WORK_GROWTH = 4.0  # the slack is raised so that each round takes about this many times the work of the last
_MIN_WORK_EXPONENT = 2.0  # the work of a round is taken to grow at least with this power of its slack
_LAST_STEP_POWER = 1.5  # a goal within this many steps is tried at once

_HOPELESS_BUDGETS = 20.0
"""The solver gives up if its forecast, which errs low, exceeds this many budgets. The forecast is only believed once
one part in as many of the budget has been spent."""


class ExactGoal(NamedTuple):
    length: float
    """The solver shows that no forest is shorter than this, or else finds the shortest."""
    budget: int
    """The most work to spend."""
    rules: int
    """The pruning rules to use, which are `ALL_RULES` except in tests."""


class ExactResult(NamedTuple):
    bound: float
    nodes: Nodes
    segments: Segments
    """A valid forest that is shorter than the goal, if one was found. Otherwise there are no segments."""
    outcome: int
    """An index into `OUTCOMES`."""
    work: int
    branchings: int
    """The number of nodes of the branch and bound."""


@inner
def _place_probes(terminals: Array, order: Array) -> tuple[Array, float]:
    """The terminals in `order` and then the grid, moved into the unit box, and the power of two that they shrank by."""
    left, bottom, right, top = bounding_box(terminals)
    width = right - left
    height = top - bottom
    _, exponent = math.frexp(max(width, height))
    unit = math.ldexp(1.0, exponent)

    probes = np.empty(len(order) + PROBE_GRID_SIDE * PROBE_GRID_SIDE, np.complex128)
    for i in range(len(order)):
        terminal = terminals[order[i]]
        probes[i] = complex((terminal["x"] - left) / unit, (terminal["y"] - bottom) / unit)

    grid_scale = 1 / unit / (PROBE_GRID_SIDE - 1)
    for row in range(PROBE_GRID_SIDE):
        for column in range(PROBE_GRID_SIDE):
            probes[len(order) + row * PROBE_GRID_SIDE + column] = complex(column * width, row * height) * grid_scale
    return probes, unit


@inner
def _has_close_points(space: ExactWorkspace) -> bool:
    for i in range(len(space.points)):
        for j in range(i):
            if magnitude(space.points[i] - space.points[j]) < MIN_POINT_DISTANCE:
                return True
    return False


@inner
def _select_color(space: ExactWorkspace, color: int) -> None:
    """Make a colour the current one."""
    status = space.status[0]
    status["color"] = color
    status["table_start"] = 0
    for earlier in range(color):
        status["table_start"] += len(space.probes) << (space.starts[earlier + 1] - space.starts[earlier])


@inner
def _shortest_tree_length(space: ExactWorkspace) -> float:
    """The length of the current colour's shortest tree, with nothing in its way."""
    first, count = current_terminals(space)
    return space.table[table_row(space, (1 << count) - 1) + first]


@inner
def _run_round(space: ExactWorkspace, workspace: ExactWorkspace, separate_length: float, slack: float) -> None:
    """Search for forests within a slack. Unless `must_stop` is true afterwards, none is shorter than the `cutoff`."""
    status = space.status[0]
    status["cutoff"] = separate_length + slack
    status["n_vertices"] = 0
    status["n_arcs"] = 0
    status["n_best_arcs"] = 0

    for color in range(len(space.starts) - 1):
        _select_color(space, color)
        tree_limit = _shortest_tree_length(space) + slack + _TREE_LIMIT_PADDING
        list_branches(workspace, tree_limit)
        build_diagram(workspace)
        if must_stop(space):
            return

        # This restricts nothing, but trims the diagram and finds its shortest tree. Only a lack of memory can fail it.
        if not restrict_parity(workspace, color, color, _NO_PATH, 0, tree_limit):
            status["out_of_memory"] = 1

    if not must_stop(space):
        branch_and_bound(workspace)


@inner
def _raise_bound(space: ExactWorkspace, workspace: ExactWorkspace, goal: float) -> tuple[float, bool]:
    """Run the rounds. Returns the last cutoff that was proven, and whether it is final: the `goal`, or the optimum."""
    status = space.status[0]
    separate_length = 0.0
    for color in range(len(space.starts) - 1):
        _select_color(space, color)
        fill_table(workspace)
        separate_length += _shortest_tree_length(space)
    if must_stop(space):
        return 0.0, False

    goal_slack = goal - separate_length
    proven_slack = 0.0
    slack = _FIRST_SLACK_SHARE * separate_length + MIN_POINT_DISTANCE
    previous_work = 1.0
    while proven_slack < goal_slack:
        slack = min(slack, goal_slack)
        work_before = status["work"]
        _run_round(space, workspace, separate_length, slack)
        if must_stop(space):
            return separate_length + proven_slack, False
        if status["incumbent_size"]:
            return status["cutoff"], True

        # Fit a power law to the work of the last two rounds, and forecast the work of reaching the goal.
        work = status["work"] - work_before + 1.0
        exponent = _MIN_WORK_EXPONENT
        if proven_slack:
            exponent = max(math.log(work / previous_work) / math.log(slack / proven_slack), _MIN_WORK_EXPONENT)
        forecast = work * (goal_slack / slack) ** exponent
        if forecast > _HOPELESS_BUDGETS * status["budget"] and _HOPELESS_BUDGETS * status["work"] > status["budget"]:
            return separate_length + slack, False

        previous_work = work
        proven_slack = slack
        step = _ROUND_WORK_GROWTH ** (1 / exponent)
        slack = goal_slack if slack * step**_LAST_STEP_POWER > goal_slack else slack * step
    return separate_length + proven_slack, True


@inner
def _solve_in_unit_box(workspace: ExactWorkspace, length: float) -> tuple[float, int]:
    """The bound, rounded down, and the outcome. That is `PROVEN` also where a forest under `length` was found."""
    space = borrow(workspace)
    if _has_close_points(space):
        return 0.0, TOO_CLOSE

    bound, is_final = _raise_bound(space, workspace, pad_exact_goal(length))
    if is_final:
        outcome = PROVEN
    elif space.status[0]["out_of_memory"]:
        outcome = OUT_OF_MEMORY
    elif space.stop[0]:
        outcome = STOPPED
    else:
        outcome = OUT_OF_BUDGET
    return round_down_exact_bound(bound), outcome


@lazy
@kernel
def solve_exactly(terminals: Nodes, goal: ExactGoal, stop: Ints) -> ExactResult:
    """A lower bound for the terminals, and their shortest forest if that is shorter than the goal.

    There may be up to `MAX_EXACT_POINTS` terminals, whose colours have up to `MAX_TABLE_SUBSETS` subsets in all.
    Another thread may set `stop[0]`, an int32, to get a valid but weaker bound soon.
    """
    starts, order = group_by_color(terminals)
    probes, unit = _place_probes(terminals, order)
    workspace = new_exact_workspace(probes, starts, stop)
    status = workspace.status[0]
    status["budget"] = goal.budget
    status["rules"] = goal.rules
    bound, outcome = _solve_in_unit_box(workspace, goal.length / unit)

    nodes = terminals
    segments = np.empty(0, SEGMENT)
    if status["incumbent_size"]:
        incumbent = workspace.incumbent[: status["incumbent_size"]]
        nodes, segments = make_valid_forest(terminals, order, incumbent, unit, stop)
        if outcome == PROVEN:
            outcome = SHORTENED if len(segments) else NOT_DRAWN

    # A record does not keep its array alive, so these are read through the workspace.
    work = workspace.status[0]["work"]
    branchings = workspace.status[0]["n_search_nodes"]
    return ExactResult(bound * unit, nodes, segments, outcome, work, branchings)
