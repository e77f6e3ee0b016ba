"""A lower bound for the dynamic program, and each leaf state's *excess* over it, by which the table is pruned.

The bound is a Lagrangian relaxation. It lets trees fall apart, at a price for each part. It also lets the two leaves of
a facet disagree on its choice, and moves cost between them by min-sum diffusion. Neither changes how real forests
compare: over any of them, the number of trees in the leaves less half of their passes has the same sum, and cost that
is moved cancels out. The paper needs none of this, as it keeps every state.
"""

import math

from cesf_nb.geometry.records import Record
from cesf_nb.jit import inner
from cesf_nb.paper.ptas.portals import Portals
from cesf_nb.paper.ptas.quadtree import Quadtree, is_leaf
from cesf_nb.paper.ptas.state_table import StateTable

_DIFFUSION_SWEEPS = 4


@inner
def set_leaf_excesses(tree: Quadtree, portals: Portals, table: StateTable, patch: int, tree_price: float) -> float:
    """Set the excess of all states in the table, which are those of the leaves under the cell `patch`.

    The best state of each leaf gets the excess 0. Returns the summed excess of the leaves' first rows, which is that of
    the known forest if there is one.
    """
    cells = tree.cells
    end = cells[patch]["subtree_end"]
    for row in range(table.status[0]["rows"]):
        state = table.states[row]
        state["excess"] = state["length"] + tree_price * state["excess"]

    for _ in range(_DIFFUSION_SWEEPS):
        for index in range(patch, end):
            if is_leaf(cells[index]):
                continue
            for facet in range(cells[index]["first"], cells[index]["last"]):
                if portals.choices[facet]["count"] > 1:
                    _balance_facet(tree, portals, table, facet)

    known_excess = 0.0
    for index in range(patch, end):
        rows = table.cells[index]
        if is_leaf(cells[index]) and rows["count"] > 0:
            _subtract_minimum(table, rows)
            known_excess += table.states[rows["first"]]["excess"]
    return known_excess


@inner
def _balance_facet(tree: Quadtree, portals: Portals, table: StateTable, facet: int) -> None:
    """Move cost across a facet until, for each choice, the best states of its two leaves cost the same."""
    choices = portals.choices[facet]
    mask = (1 << int(choices["bits"])) - 1
    leaves = (tree.facets[facet]["low"], tree.facets[facet]["high"])

    # `minima[2 * choice + side]` is the least cost of a state with that choice in the low (0) or the high (1) leaf.
    minima = table.min_excesses
    for i in range(2 * choices["count"]):
        minima[i] = math.inf
    for side in range(2):
        shift = _choice_shift(tree, portals, leaves[side], facet)
        rows = table.cells[leaves[side]]
        for row in range(rows["first"], rows["first"] + rows["count"]):
            state = table.states[row]
            here = 2 * ((state["leaf_choices"] >> shift) & mask) + side
            minima[here] = min(minima[here], state["excess"])

    for side in range(2):
        shift = _choice_shift(tree, portals, leaves[side], facet)
        rows = table.cells[leaves[side]]
        for row in range(rows["first"], rows["first"] + rows["count"]):
            state = table.states[row]
            here = 2 * ((state["leaf_choices"] >> shift) & mask) + side
            opposite = here ^ 1
            if minima[here] < math.inf:
                state["excess"] += (minima[opposite] - minima[here]) / 2


@inner
def _choice_shift(tree: Quadtree, portals: Portals, leaf: int, facet: int) -> int:
    """The bit at which the choice of a facet starts in the `leaf_choices` of one of its leaves."""
    shift = 0
    border = tree.cells[leaf]["first"]
    while tree.borders[border]["facet"] != facet:
        shift += portals.choices[tree.borders[border]["facet"]]["bits"]
        border += 1
    return shift


@inner
def _subtract_minimum(table: StateTable, rows: Record) -> None:
    """Lower the excesses of a leaf's states so that the least is 0, unless all are infinite."""
    first = rows["first"]
    last = first + rows["count"]
    minimum = math.inf
    for row in range(first, last):
        minimum = min(minimum, table.states[row]["excess"])
    if minimum < math.inf:
        for row in range(first, last):
            table.states[row]["excess"] -= minimum
