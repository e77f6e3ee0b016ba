"""For each set of a colour's terminals and each point, the shortest tree over them all, with nothing in its way.

Such a tree hangs from its point. Its lowest full tree has nothing below its leaves, and taking that away leaves the
shortest tree over a smaller set.
"""

import math

from cesf_nb.bounds.exact.branch_listing import list_branches
from cesf_nb.bounds.exact.branch_shapes import full_length
from cesf_nb.bounds.exact.space import Space, is_over, own_points, row
from cesf_nb.geometry.plane import magnitude
from cesf_nb.jit import borrow, inner, kernel


@inner
def _enter_edges(space: Space) -> None:
    first, count = own_points(space)
    for i in range(row(space, 0), row(space, 1 << count)):
        space.tables[i] = math.inf if i >= row(space, 1) else 0.0
    for i in range(count):
        for probe in range(len(space.probes)):
            space.tables[row(space, 1 << i) + probe] = magnitude(space.probes[probe] - space.points[first + i])


@inner
def _enter_full_trees(space: Space) -> None:
    for i in range(len(space.points), space.tally[0]["branches"]):
        here = row(space, space.loads[space.branches[i]["first"]]["set"])
        for probe in range(0 if is_over(space) else len(space.probes)):
            length = full_length(space.branches[i], space.probes[probe])
            space.tables[here + probe] = min(space.tables[here + probe], length)
    space.tally[0]["work"] += 5 * len(space.probes) * space.tally[0]["branches"]


@inner
def _fill_row(space: Space, terminals: int) -> None:
    """`by_set` gets whether a full tree over the set beats all others for some probe. Few sets have one."""
    (first, count) = own_points(space)
    here = row(space, terminals)
    leaves = (terminals - 1) & terminals
    tables = space.tables
    lengths = space.inside
    unbeaten = False
    for probe in range(len(space.probes)):
        lengths[probe] = math.inf
    while leaves:
        space.tally[0]["work"] += 1
        if space.by_set[leaves]:
            lowest = row(space, leaves)
            rest = row(space, terminals - leaves)
            joined = math.inf
            for i in range(count):
                joined = min(joined, tables[lowest + first + i] if (terminals - leaves) >> i & 1 else math.inf)
            for probe in range(len(space.probes)):
                lengths[probe] = min(lengths[probe], tables[rest + probe] + min(joined, tables[lowest + probe]))
            space.tally[0]["work"] += len(space.probes)
        leaves = (leaves - 1) & terminals
    for probe in range(len(space.probes)):
        unbeaten |= tables[here + probe] < lengths[probe] - 1e-13
        tables[here + probe] = min(tables[here + probe], lengths[probe])
    space.by_set[terminals] = unbeaten


@kernel
def fill_table(arrays: Space) -> None:
    """Fill the table of the colour in hand twice: with spanning trees, which prune the list, and then from the list."""
    space = borrow(arrays)
    _enter_edges(space)
    for is_final in range(2):
        if is_final:
            list_branches(arrays, math.inf)
            _enter_full_trees(space)
        for terminals in range(1, 1 << own_points(space)[1]):
            if is_over(space):
                return
            _fill_row(space, terminals)
