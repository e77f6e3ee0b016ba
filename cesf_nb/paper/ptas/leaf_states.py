"""The states of a leaf in the paper's Lemma 6: every choice of passes on its facets, with every partition of them."""

import math

from cesf_nb.geometry.records import Array, Record
from cesf_nb.jit import inner
from cesf_nb.paper.ptas.base_case import choose_owner
from cesf_nb.paper.ptas.partitions import MAX_CELL_PASSES, Blocks, decode_partition, encode_partition, list_partitions
from cesf_nb.paper.ptas.portals import Portals
from cesf_nb.paper.ptas.quadtree import EAST, HORIZONTAL, NORTH, SOUTH, Quadtree
from cesf_nb.paper.ptas.ring_steiner import LeafTrees
from cesf_nb.paper.ptas.state_table import StateTable, allowed_states, side_counts

_LEAF_SURPLUS = 3
"""A leaf lists this many times the states that it may keep, since they can be ranked only once all leaves are done."""


@inner
def color_to_join(tree: Quadtree, terminals: Array, leaf: Record) -> int:
    """The colour of the terminal that a block of this leaf has to take. -1 if it has none, or a colour's only one."""
    if leaf["count"] == leaf["whole_colors"]:
        return -1
    return terminals[tree.members[leaf["first_member"]]]["color"]


@inner
def list_leaf_states(
    tree: Quadtree,
    portals: Portals,
    table: StateTable,
    trees: LeafTrees,
    blocks: Blocks,
    index: int,
    color: int,
    has_known: bool,
) -> bool:
    """Add the states of the leaf `index` to the table, as far as there is room. `color` is its `color_to_join`.

    With a known forest, its state comes first. Returns False if that state cannot be held, as when rounding has made
    its partition cross.
    """
    leaf = tree.cells[index]
    status = table.status[0]
    rows = table.cells[index]
    rows["first"] = status["rows"]
    rows["count"] = 0
    max_states = _LEAF_SURPLUS * allowed_states(table)
    template = table.spare_states[0]
    partitions = table.partitions

    if has_known:
        count = lay_chosen_passes(tree, portals, trees, leaf, template)
        if count < 0:
            return False
        opens, closes, is_non_crossing = _known_partition(trees, blocks, count)
        if not (is_non_crossing and _add_state(table, trees, blocks, leaf, rows, count, color, opens, closes)):
            return False

    while True:
        count = lay_chosen_passes(tree, portals, trees, leaf, template) if rows["count"] < max_states else -1
        if count < 0:
            status["pruned"] = True
        else:
            # A pass that is a block by itself leads nowhere, unless it takes the terminal.
            found, is_complete = list_partitions(blocks, trees.points, count, color, 1, partitions)
            status["visited"] += 1 if is_complete else 1 + len(partitions)
            free_rows = max_states - rows["count"]
            status["pruned"] |= not is_complete or found > free_rows
            for i in range(min(found, free_rows)):
                partition = partitions[i]
                _add_state(table, trees, blocks, leaf, rows, count, color, partition["opens"], partition["closes"])
        if not _advance_choices(tree, portals, leaf):
            break

    status["rows"] += rows["count"]
    return True


@inner
def _add_state(
    table: StateTable,
    trees: LeafTrees,
    blocks: Blocks,
    leaf: Record,
    rows: Record,
    count: int,
    color: int,
    opens: int,
    closes: int,
) -> bool:
    """Add the state with one partition of the `count` passes just laid. Returns False if it has no trees.

    Its sides are copied from the first spare state. Its `excess` is left as the number of trees less half the passes,
    which `leaf_excess` goes on from.
    """
    terminal = trees.points[count]
    terminal["x"], terminal["y"] = leaf["x"], leaf["y"]
    terminal["color"] = color

    tree_count = decode_partition(blocks, opens, closes, count, 0)
    _, length = choose_owner(trees, blocks.labels, count, opens & closes, color)
    table.status[0]["visited"] += 1
    if not length < math.inf:
        return False

    row = rows["first"] + rows["count"]
    rows["count"] += 1
    table.states[row] = table.spare_states[0]
    state = table.states[row]
    state["opens"] = opens
    state["closes"] = closes
    state["finished_trees"] = leaf["whole_colors"]
    state["length"] = length
    state["excess"] = tree_count - count / 2
    return True


@inner
def lay_chosen_passes(tree: Quadtree, portals: Portals, trees: LeafTrees, leaf: Record, state: Record) -> int:
    """Make the chosen passes round a leaf the first points of `trees`, and write its sides to `state`.

    Returns the number of passes, or -1 if there are too many. The `mark` of each is the component of a known forest
    that it leads to in this leaf.
    """
    state["south"] = 0
    state["east"] = 0
    state["north"] = 0
    state["west"] = 0
    state["passes"] = 0
    state["departures"] = 0
    state["leaf_choices"] = 0

    count = 0
    south_bits = 0
    east_bits = 0
    leaf_bits = 0
    for border in range(leaf["first"], leaf["last"]):
        index = tree.borders[border]["facet"]
        side = int(tree.borders[border]["side"])
        choices = portals.choices[index]
        chosen = int(choices["chosen"])
        bits = int(choices["bits"])
        sequence = portals.sequences[choices["first"] + chosen]
        if count + sequence["count"] > MAX_CELL_PASSES:
            return -1

        # Anticlockwise, the south and the east side run towards higher coordinates, and the others towards lower ones.
        for step in range(sequence["count"]):
            i = step if side < NORTH else sequence["count"] - 1 - step
            point = trees.points[count + step]
            _set_pass_point(point, portals.passes[sequence["first"] + i], tree.facets[index], side)
            point["node"] = choices["first_node"] + i
        count += sequence["count"]

        if side == SOUTH:
            state["south"] |= chosen << south_bits
            south_bits += bits
        elif side == EAST:
            state["east"] |= chosen << east_bits
            east_bits += bits
        elif side == NORTH:
            state["north"] = (state["north"] << bits) | chosen
        else:
            state["west"] = (state["west"] << bits) | chosen
        state["leaf_choices"] |= chosen << leaf_bits
        leaf_bits += bits

        state["passes"] += side_counts(int(sequence["count"]), side)
        if chosen > 0:
            state["departures"] += side_counts(1, side)
    return count


@inner
def _set_pass_point(point: Record, crossing: Record, facet: Record, side: int) -> None:
    """Make `point` a pass through a facet on one side of its leaf."""
    if facet["direction"] == HORIZONTAL:
        point["x"], point["y"] = crossing["at"], facet["cut"]
    else:
        point["x"], point["y"] = facet["cut"], crossing["at"]
    point["color"] = crossing["color"]
    point["side"] = side

    is_low_leaf = EAST <= side <= NORTH
    point["mark"] = crossing["low_component"] if is_low_leaf else crossing["high_component"]


@inner
def _known_partition(trees: LeafTrees, blocks: Blocks, count: int) -> tuple[int, int, bool]:
    """The partition that the known forest makes of the passes just laid, and whether rounding left it non-crossing."""
    points = trees.points
    for i in range(count):
        first = 0
        while points[first]["mark"] != points[i]["mark"]:
            first += 1
        blocks.labels[i] = first
    opens, closes = encode_partition(blocks, count)

    # A partition that crosses comes back from its encoding as another one.
    decode_partition(blocks, opens, closes, count, 0)
    is_non_crossing = True
    for i in range(count):
        is_non_crossing &= points[blocks.labels[i]]["mark"] == points[i]["mark"]
    return opens, closes, is_non_crossing


@inner
def _advance_choices(tree: Quadtree, portals: Portals, leaf: Record) -> bool:
    """Count the choices of a leaf's facets up like an odometer. Returns False when they are all back at 0."""
    for border in range(leaf["first"], leaf["last"]):
        choices = portals.choices[tree.borders[border]["facet"]]
        choices["chosen"] += 1
        if choices["chosen"] < choices["count"]:
            return True
        choices["chosen"] = 0
    return False
