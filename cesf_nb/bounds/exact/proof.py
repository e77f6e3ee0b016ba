"""One proof, in rounds. Each shows that no forest is shorter than its cutoff, and the next raises that.

So a proof that is cut short keeps its last whole round, and the lists never hold more than the round in hand needs.
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.bounds.exact.branch_and_bound import explore
from cesf_nb.bounds.exact.branch_listing import list_branches
from cesf_nb.bounds.exact.parity_restriction import refine
from cesf_nb.bounds.exact.perturbation import realized
from cesf_nb.bounds.exact.space import CLOSEST, GRID, Space, is_over, new_space
from cesf_nb.bounds.exact.subset_table import fill_table
from cesf_nb.bounds.exact.tree_diagram import build_diagram
from cesf_nb.geometry.plane import bounding_box, magnitude
from cesf_nb.geometry.records import SEGMENT, Array, Ints, Nodes, Segments
from cesf_nb.geometry.sorting import group_by_color
from cesf_nb.jit import borrow, inner, kernel, lazy

OUTCOMES = "proven", "shortened", "not drawn", "out of budget", "out of memory", "stopped", "points too close"
PROVEN, SHORTENED, NOT_DRAWN, OUT_OF_BUDGET, OUT_OF_MEMORY, STOPPED, TOO_CLOSE = range(len(OUTCOMES))

_ROUNDING = 1e-9  # off the bound: this share of it, and as much of the box
_PADDING = 1e-10  # on the limit of a list, for the rounding of the table
_FIRST_SLACK = 0.02  # of the separate trees
_GROWTH = 4.0  # of the work, from one round to the next
_HOPELESS = 20.0  # budgets, by a forecast that errs low. One part in as many is spent before that is believed


class Aim(NamedTuple):
    length: float
    """Show that no forest is shorter, or find the shortest."""
    budget: int
    rules: int


class Verdict(NamedTuple):
    bound: float
    nodes: Nodes
    segments: Segments
    """A valid forest under the aim's length, if one was found. Otherwise there are no segments."""
    outcome: int
    work: int
    branchings: int


@inner
def _in_unit_box(terminals: Array, order: Array) -> tuple[Array, float]:
    """The probes, from the lower left corner of the box, and the power of two that is their unit."""
    left, bottom, right, top = bounding_box(terminals)
    unit = math.ldexp(1.0, math.frexp(max(right - left, top - bottom))[1])
    probes = np.empty(len(order) + GRID * GRID, np.complex128)
    for i in range(len(order)):
        probes[i] = complex((terminals[order[i]]["x"] - left) / unit, (terminals[order[i]]["y"] - bottom) / unit)
    for i in range(GRID * GRID):
        probes[len(order) + i] = complex(i % GRID * (right - left), i // GRID * (top - bottom)) * (
            1 / unit / (GRID - 1)
        )
    return probes, unit


@inner
def _is_crowded(space: Space) -> bool:
    closest = math.inf
    for i in range(len(space.points)):
        for j in range(i):
            closest = min(closest, magnitude(space.points[i] - space.points[j]))
    return closest < CLOSEST


@inner
def _take_color(space: Space, color: int) -> int:
    """Take the colours in hand in their order. Returns where the table has this one's shortest tree."""
    tally = space.tally[0]
    start = space.starts[color]
    before = tally["table"] + (len(space.probes) << (start - space.starts[color - 1])) if color else 0
    tally["color"] = color
    tally["table"] = before
    return before + (len(space.probes) << (space.starts[color + 1] - start)) - len(space.probes) + start


@inner
def _run_round(space: Space, arrays: Space, separate: float, slack: float) -> None:
    """Unless the work `is_over` after this, no forest is shorter than the tally's `cutoff`."""
    tally = space.tally[0]
    tally["cutoff"] = separate + slack
    tally["spots"] = 0
    tally["arcs"] = 0
    tally["bests"] = 0
    for color in range(len(space.starts) - 1):
        limit = space.tables[_take_color(space, color)] + slack + _PADDING
        list_branches(arrays, limit)
        build_diagram(arrays)
        if is_over(space):
            return
        if not refine(arrays, color, color, (0, 0, 0, 0), 0, limit):
            tally["full"] = 1  # nothing else can keep a colour's shortest tree out of its diagram
    if not is_over(space):
        explore(arrays)


@inner
def _raise_bound(space: Space, arrays: Space, goal: float) -> tuple[float, bool]:
    """The last cutoff that was proven, and whether it is final: the `goal`, or else the optimum."""
    tally = space.tally[0]
    separate = 0.0
    for color in range(len(space.starts) - 1):
        shortest = _take_color(space, color)
        fill_table(arrays)
        separate += space.tables[shortest]
    if is_over(space):
        return 0.0, False
    wanted = goal - separate
    proven = 0.0
    slack = _FIRST_SLACK * separate + CLOSEST
    last_cost = 1.0
    while proven < wanted:
        slack = min(slack, wanted)
        began = tally["work"]
        _run_round(space, arrays, separate, slack)
        if is_over(space):
            return separate + proven, False
        if tally["kept"]:
            return tally["cutoff"], True
        cost = tally["work"] - began + 1.0
        power = max(math.log(cost / last_cost) / math.log(slack / proven), 2.0) if proven else 2.0
        is_far = cost * (wanted / slack) ** power > _HOPELESS * tally["budget"]
        if is_far and _HOPELESS * tally["work"] > tally["budget"]:
            return separate + slack, False
        step = _GROWTH ** (1 / power)
        proven = slack
        slack = wanted if slack * step**1.5 > wanted else slack * step
        last_cost = cost
    return separate + proven, True


@inner
def _verdict(arrays: Space, terminals: Array, order: Array, unit: float, aim: Aim) -> Verdict:
    space = borrow(arrays)
    nodes = terminals
    segments = np.empty(0, SEGMENT)
    bound = 0.0
    outcome = TOO_CLOSE
    tally = space.tally[0]
    half = len(space.sketch) // 2
    tally["budget"] = aim.budget
    tally["rules"] = aim.rules
    if not _is_crowded(space):
        bound, is_final = _raise_bound(space, arrays, (aim.length / unit + 2 * _ROUNDING) * (1 + 2 * _ROUNDING))
        outcome = (
            PROVEN if is_final else OUT_OF_MEMORY if tally["full"] else STOPPED if space.stop[0] else OUT_OF_BUDGET
        )
    if tally["kept"]:
        nodes, segments = realized(terminals, order, arrays.sketch[half : half + tally["kept"]], unit, arrays.stop)
        outcome = outcome if outcome != PROVEN else SHORTENED if len(segments) else NOT_DRAWN
    bound = max(bound - _ROUNDING * (1 + bound), 0.0) * unit
    return Verdict(bound, nodes, segments, outcome, tally["work"], tally["nodes"])


@lazy
@kernel
def prove(terminals: Nodes, aim: Aim, stop: Ints) -> Verdict:
    """A bound for up to `MOST_POINTS` terminals with up to `MOST_SETS`, and their shortest forest if it beats the aim.

    Another thread may set `stop[0]`, an int32, to get a valid but weaker bound soon.
    """
    starts, order = group_by_color(terminals)
    probes, unit = _in_unit_box(terminals, order)
    return _verdict(new_space(probes, starts, stop), terminals, order, unit, aim)
