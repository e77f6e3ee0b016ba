"""The table of the dynamic program: for each cell, its states and the shortest trees known for each.

A state is a sequence of passes round the cell and a non-crossing partition of them. The passes on each side are one
integer: the choices from the menus of the walls along it, bit field after bit field, lowest coordinate first. So two
cells fit together if two integers are equal. With a known forest, row 0 of every cell is that forest's state.
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array, Record
from cesf_nb.geometry.sorting import argsort
from cesf_nb.jit import inner
from cesf_nb.paper.ptas.partitions import MOST_PASSES, PARTITION, Blocks, decode, glue
from cesf_nb.paper.ptas.quadtree import EAST, NORTH, SOUTH, WEST

MOST_STATES = 1 << 21
"""The rows of the table, 88 bytes each. No budget makes it larger."""
MOST_WIDTH = 1 << 16
_PAIRS_PER_ROW = 32

STATE = np.dtype(
    [
        *[(name, "i8") for name in ("south", "east", "north", "west", "opens", "closes")],
        ("tally", "i8"),  # a byte a side for its passes, then a byte a side for its walls that stray from choice 0
        ("length", "f8"),
        ("excess", "f8"),  # a forest with this state is at least so much longer than the tile's lower bound
        ("closed", "i4"),  # finished trees inside
        ("low", "i4"),  # the rows of the two children; in a leaf, `low` holds the choices of all its walls
        ("high", "i4"),
    ],
    align=True,
)
SHELF = np.dtype(
    [
        ("tally", "i8"),
        ("opens", "i8"),
        ("closes", "i8"),
        *[(name, "i4") for name in ("first", "count", "row", "pinned")],
    ],
    align=True,
)
"""A cell's rows of the table, and the `row` and partition that the forest takes. Its `tally` has a byte a side for the
passes of choice 0, then a byte a side for the bits of the side's integer."""
LEDGER = np.dtype(
    [
        ("departure", "f8"),  # what a departing wall adds to a state's rank
        ("bound", "f8"),  # the excess of the known forest
        *[(name, "i8") for name in ("rows", "visited", "budget", "width", "pruned")],
    ],
    align=True,
)


class Table(NamedTuple):
    states: Array
    shelves: Array  # one for each cell
    ledger: Array
    spare: Array  # the rest is scratch
    slots: Array
    heads: Array
    chain: Array
    partitions: Array
    margins: Array


@inner
def new_table(cells: int, width: int, budget: int) -> Table:
    """A table that keeps up to `width` states a cell. Pages that are never touched cost no memory."""
    ledger = np.zeros(1, LEDGER)
    ledger[0]["width"] = width
    ledger[0]["budget"] = budget
    return Table(
        np.empty(min(4 * width * (cells + 8), MOST_STATES) + 4 * cells, STATE),
        np.zeros(cells, SHELF),
        ledger,
        np.empty(width, STATE),
        np.empty(8 * width, np.int32),
        np.empty(2 * width, np.int32),
        np.empty(width, np.int32),
        np.empty(width, PARTITION),
        np.empty(4 * width),
    )


@inner
def allowance(table: Table) -> int:
    """How many states the next cell may keep: fewer as the table fills up, and one once the budget is spent."""
    ledger = table.ledger[0]
    free = len(table.states) - ledger["rows"] - 4 * len(table.shelves)
    return max(min(ledger["width"], free // 8, ledger["budget"] - ledger["visited"]), 1)


@inner
def on_side(tally: int, side: int) -> int:
    """One byte of a tally. Sides 4 to 7 are those of its upper half."""
    return tally >> 8 * side & 255


@inner
def all_round(tally: int) -> int:
    """The sum of the lower four bytes of a tally."""
    return (tally & 255) + (tally >> 8 & 255) + (tally >> 16 & 255) + (tally >> 24 & 255)


@inner
def joined_tally(low: int, high: int, axis: int) -> int:
    """The tally of a cell from those of its children, which lose the side they share."""
    if axis:
        return (low & ~(0xFF000000FF << 8 * NORTH)) + (high & ~(0xFF000000FF << 8 * SOUTH))
    return (low & ~(0xFF000000FF << 8 * EAST)) + (high & 0x00FFFFFF00FFFFFF)


@inner
def _rank(table: Table, state: Record) -> float:
    """The lower, the likelier a state is to be of use. One that departs from the known forest needs luck to fit."""
    return state["excess"] + table.ledger[0]["departure"] * all_round(state["tally"] >> 32)


@inner
def keep_best(table: Table, shelf: Record, most: int) -> None:
    """Sort a cell's states by rank, but for row 0, and keep at most so many. Those beyond the bound go in any case."""
    first = shelf["first"]
    ranks = np.empty(shelf["count"])
    count = 0
    for i in range(len(ranks)):
        useful = i == 0 or table.states[first + i]["excess"] < table.ledger[0]["bound"]
        ranks[i] = -math.inf if i == 0 else _rank(table, table.states[first + i]) if useful else math.inf
        count += useful
    table.ledger[0]["pruned"] |= count > most
    order = argsort(ranks)
    shelf["count"] = min(count, most)
    for i in range(shelf["count"]):
        table.spare[i] = table.states[first + order[i]]
    for i in range(shelf["count"]):
        table.states[first + i] = table.spare[i]


@inner
def _mix(seed: int, value: int) -> int:
    return ((seed ^ value ^ value >> 31) & 0x7FFFFFFF) * 2246822519 >> 24


@inner
def _file(table: Table, row: int, mask: int) -> bool:
    """Enter a state in the hash table. If its like is there, only the shorter of the two stays, and this is False."""
    new = table.states[row]
    slot = _mix(_mix(_mix(_mix(0, new["south"]), new["east"]), new["north"]), new["west"])
    slot = _mix(_mix(slot, new["opens"]), new["closes"]) & mask
    while table.slots[slot] >= 0:
        old = table.states[table.slots[slot]]
        differ = (old["south"] ^ new["south"]) | (old["east"] ^ new["east"]) | (old["north"] ^ new["north"])
        differ |= (old["west"] ^ new["west"]) | (old["opens"] ^ new["opens"]) | (old["closes"] ^ new["closes"])
        if differ == 0 and old["closed"] == new["closed"]:
            if new["length"] < old["length"]:
                table.states[table.slots[slot]] = new
            return False
        slot = (slot + 1) & mask
    table.slots[slot] = row
    return True


@inner
def _refile(table: Table, shelf: Record, mask: int) -> None:
    for slot in range(mask + 1):
        table.slots[slot] = -1
    for row in range(shelf["first"], shelf["first"] + shelf["count"]):
        _file(table, row, mask)


@inner
def _mask_for(count: int) -> int:
    mask = 0
    while mask + 1 < count:
        mask = 2 * mask + 1
    return mask


@inner
def _join(table: Table, blocks: Blocks, cell: Record, bits: int, low: int, high: int, row: int) -> bool:
    """Write to `row` the state that two fitting states make, unless they make a cycle or cut off part of a tree."""
    a = table.states[low]
    b = table.states[high]
    state = table.states[row]
    axis = cell["axis"]
    count = all_round(a["tally"])
    other = all_round(b["tally"])
    shared = on_side(a["tally"], NORTH if axis else EAST)
    if count + other - 2 * shared > MOST_PASSES:
        table.ledger[0]["pruned"] = True
        return False
    trees = decode(blocks, a["opens"], a["closes"], count, 0) + decode(blocks, b["opens"], b["closes"], other, count)
    at = on_side(a["tally"], SOUTH) + axis * on_side(a["tally"], EAST)
    state["opens"], state["closes"], still_open = glue(blocks, count, other, at, 0 if axis else other - shared, shared)
    state["closed"] = a["closed"] + b["closed"] + trees - shared - still_open
    if still_open < 0 or state["closed"] > cell["whole"]:
        return False
    if axis:
        state["south"], state["east"] = a["south"], a["east"] | b["east"] << on_side(bits, EAST)
        state["north"], state["west"] = b["north"], a["west"] | b["west"] << on_side(bits, WEST)
    else:
        state["east"], state["south"] = b["east"], a["south"] | b["south"] << on_side(bits, SOUTH)
        state["west"], state["north"] = a["west"], a["north"] | b["north"] << on_side(bits, NORTH)
    state["tally"] = joined_tally(a["tally"], b["tally"], axis)
    state["low"] = low
    state["high"] = high
    state["length"], state["excess"] = a["length"] + b["length"], a["excess"] + b["excess"]
    return True


@inner
def merge(table: Table, blocks: Blocks, cell: Record, index: int) -> None:
    """Fill the shelf of cell `index` from every pair of its children's states that agree on the cut."""
    ledger = table.ledger[0]
    states = table.states
    most = allowance(table)
    axis = cell["axis"]
    shelf = table.shelves[index]
    low = table.shelves[index + 1]
    high = table.shelves[cell["high"]]
    heads = _mask_for(high["count"])
    for slot in range(heads + 1):
        table.heads[slot] = -1
    for j in range(high["count"] - 1, -1, -1):
        b = states[high["first"] + j]
        slot = _mix(0, b["south"] if axis else b["west"]) & heads
        table.chain[j] = table.heads[slot]
        table.heads[slot] = j
    shelf["first"] = ledger["rows"]
    shelf["count"] = 0
    mask = _mask_for(2 * min(2 * most, low["count"] * high["count"]))
    _refile(table, shelf, mask)
    worst = math.inf
    stop = ledger["visited"] + _PAIRS_PER_ROW * most
    for i in range(low["count"]):
        a = states[low["first"] + i]
        cut = a["north"] if axis else a["east"]
        rank = _rank(table, a) - 2 * ledger["departure"] * on_side(a["tally"] >> 32, NORTH if axis else EAST)
        following = table.heads[_mix(0, cut) & heads]
        while following >= 0:
            j = following
            following = table.chain[following]
            b = states[high["first"] + j]
            if cut != (b["south"] if axis else b["west"]) or (i + j and a["excess"] + b["excess"] >= ledger["bound"]):
                continue
            if ledger["visited"] >= stop or (j and rank + _rank(table, b) > worst):
                ledger["pruned"] = True
                break
            ledger["visited"] += 1
            row = shelf["first"] + shelf["count"]
            if _join(table, blocks, cell, low["tally"] >> 32, low["first"] + i, high["first"] + j, row):
                shelf["count"] += _file(table, row, mask)
                if shelf["count"] == 2 * most:
                    keep_best(table, shelf, most)
                    _refile(table, shelf, mask)
                    worst = _rank(table, states[shelf["first"] + shelf["count"] - 1])
    keep_best(table, shelf, most)
    ledger["rows"] += shelf["count"]
