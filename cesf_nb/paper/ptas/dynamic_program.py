"""One run of the dynamic program of the paper's Lemma 6, over one shifted quadtree.

With a known forest, a cell that is too large for the table is *frozen*: it keeps that forest's passes along its cut.
The largest cells that are not frozen are *patches*. Each is solved alone, for the known forest's state on its border,
so time is linear in the input and the table never holds more than one patch. Without a known forest, the root is the
only patch.
"""

import math
from typing import Annotated

import numpy as np

from cesf_nb.geometry.plane import bounding_box
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Nodes, Record, Segments
from cesf_nb.geometry.sorting import count_colors
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.paper.ptas.forest_list import ForestList
from cesf_nb.paper.ptas.known_passes import find_known_passes
from cesf_nb.paper.ptas.leaf_excess import set_leaf_excesses
from cesf_nb.paper.ptas.leaf_states import color_to_join, list_leaf_states
from cesf_nb.paper.ptas.partitions import MAX_CELL_PASSES, Blocks, new_blocks
from cesf_nb.paper.ptas.portals import Portals, place_portals
from cesf_nb.paper.ptas.quadtree import SIDE_COUNT, Quadtree, is_leaf, shifted_quadtree
from cesf_nb.paper.ptas.reconstruction import reconstruct_forest
from cesf_nb.paper.ptas.ring_steiner import LeafTrees, new_leaf_trees
from cesf_nb.paper.ptas.state_table import (
    StateTable,
    allowed_states,
    count_all_round,
    count_on_side,
    merge_children,
    merge_side_counts,
    new_state_table,
    prune_states,
    side_counts,
)

RUN_PLAN = np.dtype(
    [
        ("grid", "i8"),  # grid points a side for the perturbation: a power of two
        ("portals", "i8"),  # regular portals on each cut
        ("passes", "i8"),  # the most passes through one of them
        ("mutation_rate", "f8"),  # the share of facets that also offer a random change to the known forest's passes
        ("beam_width", "i8"),  # the most states that a cell keeps, from 1 to MAX_BEAM_WIDTH
        ("budget", "i8"),  # states to visit; after that, each cell keeps one
        ("seed", "i8"),
        ("visited", "i8"),  # this and the rest are the outcome
        ("exhaustive", "i8"),  # whether no state was lost, other than by a proof that it is of no use
        ("length", "f8"),  # of the best forest over the perturbed terminals; infinite if there is none
    ],
    align=True,
)
"""The settings of one run, and its outcome."""

_MAX_PATCH_TERMINALS = 128
_MAX_SIDE_BITS = 62
"""The choices along one side of a cell have to fit in an int64."""
_CHOICES_PER_DROP = 16
"""A facet with too many choices loses one more at a time for every so many that it has."""

# Both of these are multiples of a patch's length for each terminal.
_TREE_PRICE = 2.5
"""What the lower bound charges for a tree that is not yet joined up."""
_DEPARTURE_COST = 0.3
"""What a facet that departs from the known forest adds to a state's rank."""


@kernel
def run_dynamic_program(
    terminals: Nodes, known: ForestList, plans: Annotated[Array, RUN_PLAN]
) -> tuple[Nodes, Segments]:
    """The shortest forest in the table for `plans[0]`, which also receives the outcome. No nodes if there is none.

    There must be at least two terminals, of at most three colours. All the `known` forests add portals, and the first
    one's states are kept. Rounding can spoil the result where terminals are very close, so verify it.
    """
    plan = plans[0]
    plan["visited"] = 0
    plan["exhaustive"] = False
    plan["length"] = math.inf

    forest_count = len(known.entries)
    has_known = forest_count > 0
    box = bounding_box(known.nodes if has_known else terminals)
    tree = shifted_quadtree(terminals, box, plan["grid"], plan["seed"])
    if len(tree.cells) == 0:
        return np.zeros(0, NODE), np.empty(0, SEGMENT)

    known_passes = find_known_passes(tree, known)
    portals, is_complete = place_portals(tree, known_passes, forest_count, count_colors(terminals), plan)
    plan["exhaustive"] = is_complete
    table = new_state_table(len(tree.cells), plan["beam_width"], plan["budget"])
    return _solve_quadtree(tree, portals, table, new_leaf_trees(), new_blocks(), terminals, has_known, plan)


@inner
def _solve_quadtree(
    tree_arrays: Quadtree,
    portal_arrays: Portals,
    table_arrays: StateTable,
    leaf_arrays: LeafTrees,
    block_arrays: Blocks,
    terminals: Array,
    has_known: bool,
    plan: Record,
) -> tuple[Array, Array]:
    """Solve the patches one after another, note the outcome in the plan, and return the forest."""
    tree = borrow(tree_arrays)
    portals = borrow(portal_arrays)
    table = borrow(table_arrays)
    trees = borrow(leaf_arrays)
    blocks = borrow(block_arrays)
    cells = tree.cells
    status = table.status[0]

    for index in range(len(cells)):
        if is_leaf(cells[index]):
            status["pruned"] |= _limit_choices(tree, portals, cells[index], 2 * plan["beam_width"])
    for _ in range(2):  # freezing takes choices away, so the bits have to be counted again
        _freeze_large_cells(tree, portals, table, _MAX_PATCH_TERMINALS if has_known else len(terminals))
    is_root_frozen = table.cells[0]["frozen"] != 0

    length = math.inf if is_root_frozen and not has_known else 0.0
    index = 0
    while index < len(cells) and length < math.inf:
        if table.cells[index]["frozen"]:
            index += 1
        else:
            length += _solve_patch(tree, portals, table, trees, blocks, terminals, index, has_known)
            index = cells[index]["subtree_end"]

    plan["visited"] = status["visited"]
    plan["length"] = length
    if status["pruned"] or is_root_frozen:
        plan["exhaustive"] = False
    if length < math.inf:
        return reconstruct_forest(tree, portals, table, trees, blocks, terminals)
    return np.zeros(0, NODE), np.empty(0, SEGMENT)


@inner
def _limit_choices(tree: Quadtree, portals: Portals, leaf: Record, max_combinations: int) -> bool:
    """Drop the last choices of the facets that have most, until a leaf's facets combine in at most so many ways.

    Returns whether any were dropped.
    """
    has_dropped = False
    while True:
        combinations = 1.0
        richest = 0
        for border in range(leaf["first"], leaf["last"]):
            facet = tree.borders[border]["facet"]
            combinations *= portals.choices[facet]["count"]
            if border == leaf["first"] or portals.choices[facet]["count"] > portals.choices[richest]["count"]:
                richest = facet
        if combinations <= max_combinations:
            return has_dropped

        portals.choices[richest]["count"] -= 1 + portals.choices[richest]["count"] // _CHOICES_PER_DROP
        has_dropped = True


@inner
def _freeze_large_cells(tree: Quadtree, portals: Portals, table: StateTable, max_terminals: int) -> None:
    """Count the passes and bits on the sides of each cell, from the leaves up, and freeze the cells that are too large.

    Those have too many terminals or a frozen child, or would overflow the integers of a state.
    """
    for index in range(len(tree.cells) - 1, -1, -1):
        cell = tree.cells[index]
        rows = table.cells[index]
        if is_leaf(cell):
            _count_leaf_sides(tree, portals, cell, rows)
            continue

        low = table.cells[index + 1]
        high = table.cells[cell["high_child"]]
        if low["frozen"] or high["frozen"] or cell["count"] > max_terminals:
            rows["frozen"] = True
        if not rows["frozen"]:
            rows["passes"] = merge_side_counts(low["passes"], high["passes"], cell["direction"])
            rows["bits"] = merge_side_counts(low["bits"], high["bits"], cell["direction"])
            rows["frozen"] = count_all_round(rows["passes"]) > MAX_CELL_PASSES
            for side in range(SIDE_COUNT):
                rows["frozen"] |= count_on_side(rows["bits"], side) > _MAX_SIDE_BITS

        if rows["frozen"]:
            for facet in range(cell["first"], cell["last"]):
                portals.choices[facet]["count"] = 1


@inner
def _count_leaf_sides(tree: Quadtree, portals: Portals, leaf: Record, rows: Record) -> None:
    """Set the `bits` of a leaf's facets, and the side counts of its passes and bits."""
    rows["passes"] = 0
    rows["bits"] = 0
    for border in range(leaf["first"], leaf["last"]):
        side = int(tree.borders[border]["side"])
        choices = portals.choices[tree.borders[border]["facet"]]
        bits = 0
        while (1 << bits) < choices["count"]:
            bits += 1
        choices["bits"] = bits
        rows["bits"] += side_counts(bits, side)

        # The passes are capped, so that they cannot overflow their byte.
        passes = int(portals.sequences[choices["first"]]["count"])
        passes = min(passes, MAX_CELL_PASSES - count_all_round(rows["passes"]))
        rows["passes"] += side_counts(passes, side)


@inner
def _solve_patch(
    tree: Quadtree,
    portals: Portals,
    table: StateTable,
    trees: LeafTrees,
    blocks: Blocks,
    terminals: Array,
    patch: int,
    has_known: bool,
) -> float:
    """Choose the best states under the cell `patch`. Returns their length, or infinity if the table has no forest."""
    cells = tree.cells
    root = cells[patch]
    status = table.status[0]
    status["rows"] = 0

    # List the states of the leaves.
    known_length = 0.0
    for index in range(patch, root["subtree_end"]):
        if is_leaf(cells[index]):
            color = color_to_join(tree, terminals, cells[index])
            is_listed = list_leaf_states(tree, portals, table, trees, blocks, index, color, has_known)
            if not is_listed or table.cells[index]["count"] == 0:
                return math.inf
            known_length += table.states[table.cells[index]["first"]]["length"]

    # Rank them, on the scale of the length for each terminal.
    area = (root["right"] - root["left"]) * (root["top"] - root["bottom"])
    scale = known_length / (root["count"] + 1) if has_known else math.sqrt(area / (root["count"] + 1))
    known_excess = set_leaf_excesses(tree, portals, table, patch, _TREE_PRICE * scale)
    status["max_excess"] = known_excess if has_known else math.inf
    status["departure_cost"] = _DEPARTURE_COST * scale if has_known else 0.0

    # Merge them, from the leaves up.
    for index in range(root["subtree_end"] - 1, patch - 1, -1):
        rows = table.cells[index]
        if is_leaf(cells[index]):
            prune_states(table, rows, allowed_states(table))
        else:
            merge_children(table, blocks, cells[index], index)
        has_lost_known = has_known and table.states[rows["first"]]["departures"] != 0
        if rows["count"] == 0 or has_lost_known:
            return math.inf

    _backtrack(tree, portals, table, patch)
    return table.states[table.cells[patch]["first"]]["length"]


@inner
def _backtrack(tree: Quadtree, portals: Portals, table: StateTable, patch: int) -> None:
    """Follow the first row of a patch down, and note the partition of each leaf and the choice of each facet."""
    table.cells[patch]["chosen"] = table.cells[patch]["first"]
    for index in range(patch, tree.cells[patch]["subtree_end"]):
        cell = tree.cells[index]
        rows = table.cells[index]
        state = table.states[rows["chosen"]]
        if not is_leaf(cell):
            table.cells[index + 1]["chosen"] = state["low_row"]
            table.cells[cell["high_child"]]["chosen"] = state["high_row"]
            continue

        rows["opens"] = state["opens"]
        rows["closes"] = state["closes"]
        leaf_choices = int(state["leaf_choices"])
        for border in range(cell["first"], cell["last"]):
            choices = portals.choices[tree.borders[border]["facet"]]
            bits = int(choices["bits"])
            choices["chosen"] = leaf_choices & ((1 << bits) - 1)
            leaf_choices >>= bits
