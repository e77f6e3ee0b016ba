"""The subset table: for each subset of a colour and each probe, the shortest tree over both, with nothing in its way.

It is filled by a dynamic program over subsets in the manner of Dreyfus and Wagner, but with full Steiner trees as its
steps. Let a tree hang from its probe. Its lowest full tree has nothing below its leaves, and taking that away leaves
the shortest tree over a smaller subset. For m terminals this takes on the order of 3^m steps.
"""

import math

from cesf_nb.bounds.exact.branch_listing import list_branches
from cesf_nb.bounds.exact.branch_shapes import full_tree_length
from cesf_nb.bounds.exact.exact_workspace import ExactWorkspace, current_terminals, has_bit, must_stop, table_row
from cesf_nb.geometry.plane import magnitude
from cesf_nb.jit import borrow, inner, kernel

_TABLE_TIE = 1e-13  # a full tree must beat the other trees by this much to be tried as a part of larger ones
_TABLE_WORK_PER_FULL_TREE = 5


@inner
def _enter_edges(space: ExactWorkspace) -> None:
    """Start the table with the empty subset and the single terminals. All other lengths are infinite."""
    first, count = current_terminals(space)
    for i in range(table_row(space, 0), table_row(space, 1)):
        space.table[i] = 0.0
    for i in range(table_row(space, 1), table_row(space, 1 << count)):
        space.table[i] = math.inf

    for i in range(count):
        row = table_row(space, 1 << i)
        for probe in range(len(space.probes)):
            space.table[row + probe] = magnitude(space.probes[probe] - space.points[first + i])


@inner
def _enter_full_trees(space: ExactWorkspace) -> None:
    """Enter the full trees that the listed branches form with each probe. A branch's one load is its set of leaves."""
    status = space.status[0]
    for i in range(len(space.points), status["n_branches"]):
        if must_stop(space):
            break
        branch = space.branches[i]
        row = table_row(space, space.loads[branch["first_load"]]["subset"])
        for probe in range(len(space.probes)):
            space.table[row + probe] = min(space.table[row + probe], full_tree_length(branch, space.probes[probe]))
    status["work"] += _TABLE_WORK_PER_FULL_TREE * len(space.probes) * status["n_branches"]


@inner
def _fill_row(space: ExactWorkspace, subset: int) -> None:
    """Lower the lengths of a subset to those of the best trees that consist of several full trees.

    `by_subset` notes whether the subset's own full tree beats those for some probe. Few subsets have such a tree, and
    only they are tried as the lowest full tree of a larger subset.
    """
    first, count = current_terminals(space)
    table = space.table
    composite_lengths = space.inside
    for probe in range(len(space.probes)):
        composite_lengths[probe] = math.inf

    leaves = (subset - 1) & subset  # This runs through the proper subsets.
    while leaves:
        space.status[0]["work"] += 1
        if space.by_subset[leaves]:
            # The lowest full tree hangs from one of the other terminals, or from the probe.
            rest = subset - leaves
            leaves_row = table_row(space, leaves)
            rest_row = table_row(space, rest)
            from_terminal = math.inf
            for i in range(count):
                length = table[leaves_row + first + i] if has_bit(rest, i) else math.inf
                from_terminal = min(from_terminal, length)
            for probe in range(len(space.probes)):
                length = table[rest_row + probe] + min(from_terminal, table[leaves_row + probe])
                composite_lengths[probe] = min(composite_lengths[probe], length)
            space.status[0]["work"] += len(space.probes)
        leaves = (leaves - 1) & subset

    row = table_row(space, subset)
    has_best_full_tree = False
    for probe in range(len(space.probes)):
        has_best_full_tree |= table[row + probe] < composite_lengths[probe] - _TABLE_TIE
        table[row + probe] = min(table[row + probe], composite_lengths[probe])
    space.by_subset[subset] = has_best_full_tree


@kernel
def fill_table(workspace: ExactWorkspace) -> None:
    """Fill the table of the current colour.

    A first pass has only edges, and gives spanning trees. Those prune the list of branches for the final pass.
    """
    space = borrow(workspace)
    _, count = current_terminals(space)
    _enter_edges(space)

    for is_final in (False, True):
        if is_final:
            list_branches(workspace, math.inf)
            _enter_full_trees(space)
        for subset in range(1, 1 << count):
            if must_stop(space):
                return
            _fill_row(space, subset)
