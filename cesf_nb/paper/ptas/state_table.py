"""The table of the dynamic program (the paper's Lemma 6), and the step that merges the states of two cells.

A *state* is one of the paper's subproblems for a cell: a sequence of passes round it and a non-crossing partition of
them. The passes on each side are one integer: the choices of the facets along it, bit field after bit field, lowest
coordinate first. So two cells fit together if two integers are equal.

The paper keeps every state. Here a cell keeps only its best ones, as in a beam search. With a known forest, the first
row of every cell is that forest's state, and a facet *departs* from it if it takes another choice than 0.

*Side counts* are four small numbers in one integer, a byte for each side of a cell.
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array, Record
from cesf_nb.geometry.sorting import argsort
from cesf_nb.jit import inner
from cesf_nb.paper.ptas.partitions import MAX_CELL_PASSES, PARTITION, Blocks, decode_partition, glue_partitions
from cesf_nb.paper.ptas.quadtree import EAST, HORIZONTAL, NORTH, SOUTH, WEST

MAX_BEAM_WIDTH = 1 << 16
_MAX_TABLE_ROWS = 1 << 21
"""The rows of the table, of 88 bytes each. No budget makes it larger."""
_RESERVED_ROWS_PER_CELL = 4
"""Rows beyond that limit, so that every cell can have a state when the table is full."""
_FREE_ROWS_PER_STATE = 8
"""A cell keeps at most one state for so many free rows."""
_PAIRS_PER_STATE = 32
"""A merge tries at most so many pairs for each state that it may keep."""

_SIDE_BITS = 8
_SIDE_MASK = (1 << _SIDE_BITS) - 1

STATE = np.dtype(
    [
        ("south", "i8"),  # the choices along each side
        ("east", "i8"),
        ("north", "i8"),
        ("west", "i8"),
        ("opens", "i8"),  # the partition
        ("closes", "i8"),
        ("length", "f8"),  # of the shortest trees known for this state
        ("excess", "f8"),  # a forest with this state is at least so much longer than the lower bound of `leaf_excess`
        ("passes", "i4"),  # side counts
        ("departures", "i4"),  # side counts of the facets that depart
        ("finished_trees", "i4"),  # trees that lie wholly inside
        ("low_row", "i4"),  # the states of the two children
        ("high_row", "i4"),
        ("leaf_choices", "i4"),  # in a leaf, the choices of all its facets, bit field after bit field
    ],
    align=True,
)
CELL_ROWS = np.dtype(
    [
        ("passes", "i8"),  # side counts of the passes, if every facet takes choice 0
        ("bits", "i8"),  # side counts of the bits in the integer for the side
        ("opens", "i8"),  # in a leaf, the partition that the forest takes
        ("closes", "i8"),
        ("first", "i4"),  # the cell's states are `states[first : first + count]`
        ("count", "i4"),
        ("chosen", "i4"),  # the row that the forest takes
        ("frozen", "i4"),  # whether the cell has no states, and keeps the known forest's passes along its cut
    ],
    align=True,
)
"""What the table holds for one cell."""
_TABLE_STATUS = np.dtype(
    [
        ("departure_cost", "f8"),  # what each facet that departs adds to a state's rank
        ("max_excess", "f8"),  # the excess of the known forest, which a state has to beat
        ("rows", "i8"),  # in use
        ("visited", "i8"),  # states so far
        ("budget", "i8"),  # states to visit
        ("beam_width", "i8"),  # the most states that a cell keeps
        ("pruned", "i8"),  # whether a state was dropped that might have been of use
    ],
    align=True,
)


class StateTable(NamedTuple):
    states: Array
    cells: Array  # a CELL_ROWS for each cell of the quadtree
    status: Array  # one record; the other arrays are scratch
    spare_states: Array
    slots: Array  # a hash table of the states of the cell that is being filled, with open addressing
    bucket_heads: Array  # a hash table of its high child's states by their passes on the cut, with chaining
    bucket_next: Array
    partitions: Array
    min_excesses: Array


@inner
def new_state_table(cell_count: int, beam_width: int, budget: int) -> StateTable:
    """A table that keeps up to `beam_width` states a cell. Pages that are never touched cost no memory."""
    status = np.zeros(1, _TABLE_STATUS)
    status[0]["beam_width"] = beam_width
    status[0]["budget"] = budget

    # A cell holds a few beams of states until it is pruned, and a facet has up to two beams of choices.
    rows = min(4 * beam_width * (cell_count + _FREE_ROWS_PER_STATE), _MAX_TABLE_ROWS)
    return StateTable(
        states=np.empty(rows + _RESERVED_ROWS_PER_CELL * cell_count, STATE),
        cells=np.zeros(cell_count, CELL_ROWS),
        status=status,
        spare_states=np.empty(beam_width, STATE),
        slots=np.empty(8 * beam_width, np.int32),
        bucket_heads=np.empty(2 * beam_width, np.int32),
        bucket_next=np.empty(beam_width, np.int32),
        partitions=np.empty(beam_width, PARTITION),
        min_excesses=np.empty(4 * beam_width),
    )


@inner
def allowed_states(table: StateTable) -> int:
    """How many states the next cell may keep: fewer as the table fills up, and one once the budget is spent."""
    status = table.status[0]
    free_rows = len(table.states) - status["rows"] - _RESERVED_ROWS_PER_CELL * len(table.cells)
    budget_left = status["budget"] - status["visited"]
    return max(min(status["beam_width"], free_rows // _FREE_ROWS_PER_STATE, budget_left), 1)


@inner
def side_counts(count: int, side: int) -> int:
    """The side counts that have `count` on one side and 0 on the others. Side counts can be added."""
    return count << (_SIDE_BITS * side)


@inner
def count_on_side(counts: int, side: int) -> int:
    return (counts >> (_SIDE_BITS * side)) & _SIDE_MASK


@inner
def count_all_round(counts: int) -> int:
    """The sum of the four side counts."""
    south_and_east = (counts & _SIDE_MASK) + ((counts >> _SIDE_BITS) & _SIDE_MASK)
    return south_and_east + ((counts >> (2 * _SIDE_BITS)) & _SIDE_MASK) + (counts >> (3 * _SIDE_BITS))


@inner
def merge_side_counts(low: int, high: int, direction: int) -> int:
    """The side counts of a cell from those of its children, which lose the side that they share."""
    if direction == HORIZONTAL:
        shared = (low & side_counts(_SIDE_MASK, NORTH)) + (high & side_counts(_SIDE_MASK, SOUTH))
    else:
        shared = (low & side_counts(_SIDE_MASK, EAST)) + side_counts(count_on_side(high, WEST), WEST)
    return low - shared + high


@inner
def _rank(table: StateTable, state: Record) -> float:
    """The lower, the likelier a state is to be of use. One that departs from the known forest needs luck to fit."""
    return state["excess"] + table.status[0]["departure_cost"] * count_all_round(state["departures"])


@inner
def prune_states(table: StateTable, rows: Record, max_states: int) -> None:
    """Sort a cell's states by rank, and keep at most `max_states`. The first row stays first.

    States that cannot beat the known forest are dropped in any case.
    """
    first = rows["first"]
    ranks = np.empty(rows["count"])
    useful = 0
    for i in range(len(ranks)):
        state = table.states[first + i]
        if i == 0:
            ranks[i] = -math.inf
            useful += 1
        elif state["excess"] < table.status[0]["max_excess"]:
            ranks[i] = _rank(table, state)
            useful += 1
        else:
            ranks[i] = math.inf
    table.status[0]["pruned"] |= useful > max_states

    order = argsort(ranks)
    rows["count"] = min(useful, max_states)
    for i in range(rows["count"]):
        table.spare_states[i] = table.states[first + order[i]]
    for i in range(rows["count"]):
        table.states[first + i] = table.spare_states[i]


@inner
def merge_children(table: StateTable, blocks: Blocks, cell: Record, index: int) -> None:
    """Give the cell `index` its states, from every pair of its children's states that agree on the cut.

    The children's states must be sorted by rank.
    """
    status = table.status[0]
    states = table.states
    low = table.cells[index + 1]
    high = table.cells[cell["high_child"]]
    is_horizontal = cell["direction"] == HORIZONTAL
    shared_side = NORTH if is_horizontal else EAST  # of the low child
    bucket_mask = _fill_buckets(table, high, is_horizontal)

    # The cell collects up to twice as many states as it may keep, and is then pruned.
    max_states = allowed_states(table)
    capacity = 2 * max_states
    rows = table.cells[index]
    rows["first"] = status["rows"]
    rows["count"] = 0
    slot_mask = _mask_for(2 * min(capacity, low["count"] * high["count"]))
    _rebuild_slots(table, rows, slot_mask)

    worst_rank = math.inf
    max_visited = status["visited"] + _PAIRS_PER_STATE * max_states
    for i in range(low["count"]):
        a = states[low["first"] + i]
        on_cut = a["north"] if is_horizontal else a["east"]
        # Departures on the cut count in the ranks of both children, but not in that of the cell.
        rank = _rank(table, a) - 2 * status["departure_cost"] * count_on_side(a["departures"], shared_side)

        next_j = table.bucket_heads[_mix_hash(0, on_cut) & bucket_mask]
        while next_j >= 0:
            j = next_j
            next_j = table.bucket_next[j]
            b = states[high["first"] + j]
            if on_cut != (b["south"] if is_horizontal else b["west"]):
                continue
            is_first_pair = i == 0 and j == 0
            if not is_first_pair and a["excess"] + b["excess"] >= status["max_excess"]:
                continue
            if status["visited"] >= max_visited or (j > 0 and rank + _rank(table, b) > worst_rank):
                status["pruned"] = True
                break

            status["visited"] += 1
            row = rows["first"] + rows["count"]
            is_valid = _join_states(table, blocks, cell, low["bits"], low["first"] + i, high["first"] + j, row)
            if is_valid and _insert_state(table, row, slot_mask):
                rows["count"] += 1
                if rows["count"] == capacity:
                    prune_states(table, rows, max_states)
                    _rebuild_slots(table, rows, slot_mask)
                    worst_rank = _rank(table, states[rows["first"] + rows["count"] - 1])

    prune_states(table, rows, max_states)
    status["rows"] += rows["count"]


@inner
def _join_states(
    table: StateTable, blocks: Blocks, cell: Record, low_bits: int, low_row: int, high_row: int, row: int
) -> bool:
    """Write to `row` the state that two fitting states make. `low_bits` are the `bits` of the low child.

    Returns False if they make a cycle, cut off part of a tree, or have too many passes.
    """
    a = table.states[low_row]
    b = table.states[high_row]
    state = table.states[row]
    direction = cell["direction"]
    a_count = count_all_round(a["passes"])
    b_count = count_all_round(b["passes"])

    # The shared side is the north and the south, or the east and the west.
    if direction == HORIZONTAL:
        shared = count_on_side(a["passes"], NORTH)
        a_start = count_on_side(a["passes"], SOUTH) + count_on_side(a["passes"], EAST)
        b_start = 0
    else:
        shared = count_on_side(a["passes"], EAST)
        a_start = count_on_side(a["passes"], SOUTH)
        b_start = b_count - shared
    if a_count + b_count - 2 * shared > MAX_CELL_PASSES:
        table.status[0]["pruned"] = True
        return False

    # Each shared pass joins two trees. One that no longer reaches the border must be a whole colour.
    tree_count = decode_partition(blocks, a["opens"], a["closes"], a_count, 0)
    tree_count += decode_partition(blocks, b["opens"], b["closes"], b_count, a_count)
    opens, closes, open_trees = glue_partitions(blocks, a_count, b_count, a_start, b_start, shared)
    finished_trees = a["finished_trees"] + b["finished_trees"] + tree_count - shared - open_trees
    if open_trees < 0 or finished_trees > cell["whole_colors"]:
        return False

    if direction == HORIZONTAL:
        state["south"] = a["south"]
        state["north"] = b["north"]
        state["east"] = a["east"] | (b["east"] << count_on_side(low_bits, EAST))
        state["west"] = a["west"] | (b["west"] << count_on_side(low_bits, WEST))
    else:
        state["west"] = a["west"]
        state["east"] = b["east"]
        state["south"] = a["south"] | (b["south"] << count_on_side(low_bits, SOUTH))
        state["north"] = a["north"] | (b["north"] << count_on_side(low_bits, NORTH))
    state["opens"] = opens
    state["closes"] = closes
    state["finished_trees"] = finished_trees
    state["passes"] = merge_side_counts(a["passes"], b["passes"], direction)
    state["departures"] = merge_side_counts(a["departures"], b["departures"], direction)
    state["length"] = a["length"] + b["length"]
    state["excess"] = a["excess"] + b["excess"]
    state["low_row"] = low_row
    state["high_row"] = high_row
    return True


@inner
def _fill_buckets(table: StateTable, high: Record, is_horizontal: bool) -> int:
    """Hash the states of a high child by their passes on its parent's cut, in their order. Returns the hash's mask."""
    mask = _mask_for(high["count"])
    for bucket in range(mask + 1):
        table.bucket_heads[bucket] = -1

    for j in range(high["count"] - 1, -1, -1):
        state = table.states[high["first"] + j]
        on_cut = state["south"] if is_horizontal else state["west"]
        bucket = _mix_hash(0, on_cut) & mask
        table.bucket_next[j] = table.bucket_heads[bucket]
        table.bucket_heads[bucket] = j
    return mask


@inner
def _rebuild_slots(table: StateTable, rows: Record, mask: int) -> None:
    """Make `slots` the hash table of just the states that a cell has now."""
    for slot in range(mask + 1):
        table.slots[slot] = -1
    for row in range(rows["first"], rows["first"] + rows["count"]):
        _insert_state(table, row, mask)


@inner
def _insert_state(table: StateTable, row: int, mask: int) -> bool:
    """Enter a row in `slots`, and return whether its state is new. If not, the older row gets the shorter trees."""
    new = table.states[row]
    slot = _hash_state(new) & mask
    while table.slots[slot] >= 0:
        old = table.states[table.slots[slot]]
        if _is_same_state(old, new):
            if new["length"] < old["length"]:
                table.states[table.slots[slot]] = new
            return False
        slot = (slot + 1) & mask
    table.slots[slot] = row
    return True


@inner
def _is_same_state(a: Record, b: Record) -> bool:
    differences = (a["south"] ^ b["south"]) | (a["north"] ^ b["north"])
    differences |= (a["east"] ^ b["east"]) | (a["west"] ^ b["west"])
    differences |= (a["opens"] ^ b["opens"]) | (a["closes"] ^ b["closes"])
    return differences == 0 and a["finished_trees"] == b["finished_trees"]


@inner
def _hash_state(state: Record) -> int:
    value = _mix_hash(0, state["south"])
    value = _mix_hash(value, state["east"])
    value = _mix_hash(value, state["north"])
    value = _mix_hash(value, state["west"])
    value = _mix_hash(value, state["opens"])
    return _mix_hash(value, state["closes"])


@inner
def _mix_hash(seed: int, value: int) -> int:
    """One round of a multiplicative hash. It folds its input to 31 bits, so that the product fits in an int64."""
    folded = (seed ^ value ^ (value >> 31)) & 0x7FFFFFFF
    return (folded * 2246822519) >> 24


@inner
def _mask_for(count: int) -> int:
    """One less than the least power of two that is at least `count`."""
    mask = 0
    while mask + 1 < count:
        mask = 2 * mask + 1
    return mask
