"""Groups of colours that are solved by themselves. A valid forest stays valid without the other colours, so the bounds
of disjoint groups add up, however they are chosen.
"""

from typing import Annotated

import numpy as np

from cesf_nb.bounds.exact.space import MOST_POINTS, MOST_SETS
from cesf_nb.bounds.lone import colors_at_fault
from cesf_nb.geometry.disjoint_sets import find
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Floats, Ints, Nodes, Segments
from cesf_nb.geometry.sorting import identity
from cesf_nb.geometry.sweep import contacts
from cesf_nb.jit import inner, kernel

GROUP = np.dtype([(name, "f8") for name in ("colors", "points", "sets", "table", "length", "bound")])
"""Sums over the colours of a group. `table` is a forecast of the work of their tables."""

_TABLE_WORK = 600.0  # for each way to deal a colour's points onto three heaps


@inner
def _merge(leaders: Array, groups: Array, one: int, other: int, budget: float) -> None:
    """Make one group of those of two colours, if it would be small enough."""
    first = find(leaders, min(one, other))
    second = find(leaders, max(one, other))
    a, b = groups[first], groups[second]
    fits = (a["points"] + b["points"] <= MOST_POINTS) & (a["sets"] + b["sets"] <= MOST_SETS)
    if fits and first != second and a["table"] + b["table"] < budget:
        a["colors"], a["points"] = a["colors"] + b["colors"], a["points"] + b["points"]
        a["sets"], a["table"] = a["sets"] + b["sets"], a["table"] + b["table"]
        a["length"], a["bound"] = a["length"] + b["length"], a["bound"] + b["bound"]
        leaders[second] = first
        b["colors"] = 0


@kernel
def group_colors(
    terminals: Nodes,
    own: tuple[Nodes, Segments],
    forest: tuple[Nodes, Segments],
    bounds: Floats,
    budget: float,
    is_whole: bool,
) -> tuple[Ints, Annotated[Array, GROUP]]:
    """Group the colours whose `own` trees touch, or else all. Returns each colour's leader, and each leader's group.

    The rows of other colours have no `colors`. Lengths are those in the `forest`.
    """
    leaders = identity(len(bounds))
    groups = np.zeros(len(bounds), GROUP)
    faults = contacts(own[0], own[1])
    for i in range(len(terminals)):
        groups[terminals[i]["color"]]["points"] += 1
    for i in range(len(forest[1])):
        segment = forest[1][i]
        groups[segment["color"]]["length"] += distance(forest[0][segment["u"]], forest[0][segment["v"]])
    for color in range(len(bounds)):
        group = groups[color]
        size = min(groups[color]["points"], MOST_POINTS)
        group["colors"], group["bound"] = 1, bounds[color]
        group["sets"] = 2**size
        group["table"] = _TABLE_WORK * 3**size
    for i in range(len(bounds) if is_whole else len(faults)):
        one, other = (0, i) if is_whole else colors_at_fault(faults[i], own[0], own[1])
        _merge(leaders, groups, one, other, budget)
    for color in range(len(bounds)):
        leaders[color] = find(leaders, color)
    return leaders, groups


@kernel
def terminals_of(terminals: Nodes, leaders: Ints, leader: int) -> tuple[Nodes, Ints]:
    """A group's terminals, with colours from 0, and the index of each among all terminals."""
    part = np.empty(MOST_POINTS, NODE)
    names = np.empty(MOST_POINTS, np.int32)
    ranks = np.empty(len(leaders), np.int32)
    colors = count = 0
    for color in range(len(leaders)):
        ranks[color], colors = colors, colors + (leaders[color] == leader)
    for i in range(len(terminals)):
        if leaders[terminals[i]["color"]] == leader:
            part[count] = terminals[i]
            names[count] = i
            part[count]["color"], count = ranks[terminals[i]["color"]], count + 1
    return part[:count], names[:count]


@kernel
def among_all(terminals: Nodes, names: Ints, nodes: Nodes, segments: Segments) -> tuple[Nodes, Segments]:
    """A group's forest as one over all terminals, in their colours."""
    shift = len(terminals) - len(names)
    colors = np.empty(len(names), np.int32)
    new_nodes = np.empty(len(nodes) + shift, NODE)
    new_segments = np.empty(len(segments), SEGMENT)
    for i in range(len(terminals)):
        new_nodes[i] = terminals[i]
    for i in range(len(names)):
        colors[nodes[i]["color"]] = terminals[names[i]]["color"]
    for i in range(len(names), len(nodes)):
        new_nodes[i + shift] = nodes[i]
        new_nodes[i + shift]["color"] = colors[nodes[i]["color"]]
    for i in range(len(segments)):
        u = segments[i]["u"]
        v = segments[i]["v"]
        new = new_segments[i]
        new["u"], new["v"] = names[u] if u < len(names) else u + shift, names[v] if v < len(names) else v + shift
        new["color"] = colors[segments[i]["color"]]
    return new_nodes, new_segments
