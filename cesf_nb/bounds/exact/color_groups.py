"""Groups of colours that are small enough for the exact solver.

A valid forest stays valid without some of its colours. So the bounds of disjoint groups add up, however the groups are
chosen. Each group is named by one of its colours, its *leader*.
"""

from typing import Annotated

import numpy as np

from cesf_nb.bounds.exact.exact_workspace import MAX_EXACT_POINTS, MAX_TABLE_SUBSETS
from cesf_nb.bounds.tree_exchange import colors_at_fault
from cesf_nb.geometry.disjoint_sets import find
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Floats, Ints, Nodes, Segments
from cesf_nb.geometry.sorting import identity
from cesf_nb.geometry.sweep import find_contacts
from cesf_nb.jit import inner, kernel

COLOR_GROUP = np.dtype(
    [
        ("colors", "f8"),  # how many it has
        ("points", "f8"),
        ("subsets", "f8"),  # the rows of its subset table
        ("table_work", "f8"),  # a forecast of the work of filling that table
        ("length", "f8"),  # of its trees in the forest
        ("bound", "f8"),  # the sum of its colours' own bounds
    ]
)

_TABLE_WORK_PER_STEP = 600.0  # the table of a colour with m points takes 3^m steps


@inner
def _try_merge_groups(leaders: Array, groups: Array, color: int, other_color: int, budget: float) -> None:
    """Merge the groups of two colours, if the exact solver could take the result within the `budget`."""
    leader = find(leaders, min(color, other_color))
    other_leader = find(leaders, max(color, other_color))
    group = groups[leader]
    other = groups[other_leader]
    fits = (
        group["points"] + other["points"] <= MAX_EXACT_POINTS
        and group["subsets"] + other["subsets"] <= MAX_TABLE_SUBSETS
        and group["table_work"] + other["table_work"] < budget
    )
    if leader == other_leader or not fits:
        return

    group["colors"] += other["colors"]
    group["points"] += other["points"]
    group["subsets"] += other["subsets"]
    group["table_work"] += other["table_work"]
    group["length"] += other["length"]
    group["bound"] += other["bound"]
    other["colors"] = 0
    leaders[other_leader] = leader


@kernel
def group_colors(
    terminals: Nodes,
    own: tuple[Nodes, Segments],
    forest: tuple[Nodes, Segments],
    bounds: Floats,
    budget: float,
    merge_all: bool,
) -> tuple[Ints, Annotated[Array, COLOR_GROUP]]:
    """Group the colours whose `own` trees touch, or with `merge_all` as many colours as fit.

    Returns each colour's leader, and a record for each colour. That of a leader describes its group, and the others
    have 0 `colors`. `bounds` are those of the single colours.
    """
    n_colors = len(bounds)
    groups = np.zeros(n_colors, COLOR_GROUP)
    for i in range(len(terminals)):
        groups[terminals[i]["color"]]["points"] += 1
    nodes, segments = forest
    for i in range(len(segments)):
        segment = segments[i]
        groups[segment["color"]]["length"] += distance(nodes[segment["u"]], nodes[segment["v"]])
    for color in range(n_colors):
        group = groups[color]
        size = min(group["points"], MAX_EXACT_POINTS)
        group["colors"] = 1
        group["bound"] = bounds[color]
        group["subsets"] = 2**size
        group["table_work"] = _TABLE_WORK_PER_STEP * 3**size

    leaders = identity(n_colors)
    if merge_all:
        for color in range(n_colors):
            _try_merge_groups(leaders, groups, 0, color, budget)
    else:
        own_nodes, own_segments = own
        faults = find_contacts(own_nodes, own_segments)
        for i in range(len(faults)):
            a, b = colors_at_fault(faults[i], own_nodes, own_segments)
            _try_merge_groups(leaders, groups, a, b, budget)

    for color in range(n_colors):
        leaders[color] = find(leaders, color)
    return leaders, groups


@kernel
def extract_group(terminals: Nodes, leaders: Ints, leader: int) -> tuple[Nodes, Ints]:
    """The terminals of a group, with their colours renumbered from 0, and the index of each among all terminals."""
    new_colors = np.empty(len(leaders), np.int32)
    n_colors = 0
    for color in range(len(leaders)):
        if leaders[color] == leader:
            new_colors[color] = n_colors
            n_colors += 1

    members = np.empty(MAX_EXACT_POINTS, NODE)
    terminal_ids = np.empty(MAX_EXACT_POINTS, np.int32)
    count = 0
    for i in range(len(terminals)):
        color = terminals[i]["color"]
        if leaders[color] == leader:
            members[count] = terminals[i]
            members[count]["color"] = new_colors[color]
            terminal_ids[count] = i
            count += 1
    return members[:count], terminal_ids[:count]


@kernel
def renumber_group_forest(
    terminals: Nodes, terminal_ids: Ints, nodes: Nodes, segments: Segments
) -> tuple[Nodes, Segments]:
    """Renumber a group's forest as one over all terminals, in their original colours. Other colours get no segments."""
    count = len(terminal_ids)
    original_colors = np.empty(count, np.int32)
    for i in range(count):
        original_colors[nodes[i]["color"]] = terminals[terminal_ids[i]]["color"]

    shift = len(terminals) - count
    new_nodes = np.empty(len(nodes) + shift, NODE)
    for i in range(len(terminals)):
        new_nodes[i] = terminals[i]
    for i in range(count, len(nodes)):
        new_nodes[i + shift] = nodes[i]
        new_nodes[i + shift]["color"] = original_colors[nodes[i]["color"]]

    new_segments = np.empty(len(segments), SEGMENT)
    for i in range(len(segments)):
        u, v = segments[i]["u"], segments[i]["v"]
        new_segments[i]["u"] = terminal_ids[u] if u < count else u + shift
        new_segments[i]["v"] = terminal_ids[v] if v < count else v + shift
        new_segments[i]["color"] = original_colors[segments[i]["color"]]
    return new_nodes, new_segments
