"""One run of the dynamic program, over one shifted quadtree.

With a known forest, a cell that is too large for the table is *pinned*: it keeps that forest's passes along its cut.
The largest cells that are not pinned are *tiles*. Each is solved alone, for the known forest's state on its border, so
time is linear in the input and the table never holds more than one tile.
"""

import math
from typing import Annotated

import numpy as np

from cesf_nb.geometry.plane import bounding_box
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Nodes, Record, Segments
from cesf_nb.geometry.sorting import count_colors
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.paper.ptas.base import fill_leaf, price_leaves, wanted_color
from cesf_nb.paper.ptas.crossings import known_passes
from cesf_nb.paper.ptas.drawing import draw_forest
from cesf_nb.paper.ptas.partitions import MOST_PASSES, Blocks, new_blocks
from cesf_nb.paper.ptas.pool import Pool
from cesf_nb.paper.ptas.portals import Portals, open_portals
from cesf_nb.paper.ptas.quadtree import Quadtree, shifted_quadtree
from cesf_nb.paper.ptas.steiner import LeafTrees, new_leaf_trees
from cesf_nb.paper.ptas.table import Table, all_round, allowance, joined_tally, keep_best, merge, new_table, on_side

PLAN = np.dtype(
    [
        ("grid", "i8"),  # grid points a side for the perturbation: a power of two
        ("portals", "i8"),  # regular portals on each cut
        ("passes", "i8"),  # the most passes through one of them
        ("variants", "f8"),  # the share of walls that also offer a random change to the known forest's passes
        ("width", "i8"),  # the most states that a cell keeps, from 1 to MOST_WIDTH
        ("budget", "i8"),  # states to visit; after that, each cell keeps one
        ("seed", "i8"),
        ("visited", "i8"),  # the rest is the outcome
        ("exhaustive", "i8"),  # whether no state was lost, other than by a proof that it is of no use
        ("length", "f8"),  # of the best forest over the perturbed terminals; infinite if there is none
    ],
    align=True,
)

_TILE = 128  # the most terminals in a tile
_PRICE = 2.5  # of a tree that is not yet joined up, and
_DEPARTURE = 0.3  # of a wall that departs from the known forest, both in the tile's length for each terminal


@inner
def _shorten_menus(tree: Quadtree, portals: Portals, leaf: Record, most: int) -> bool:
    """Drop the last sequences of a leaf's longest menus until it has at most so many choices. True if any went."""
    dropped = False
    while True:
        choices = 1.0
        longest = 0
        for rim in range(leaf["first"], leaf["last"]):
            wall = tree.rims[rim]["wall"]
            choices *= portals.menus[wall]["count"]
            if rim == leaf["first"] or portals.menus[wall]["count"] > portals.menus[longest]["count"]:
                longest = wall
        if choices <= most:
            return dropped
        portals.menus[longest]["count"] -= 1 + portals.menus[longest]["count"] // 16
        dropped = True


@inner
def _pin(tree: Quadtree, portals: Portals, table: Table, most_terminals: int) -> None:
    """Work out every cell's tally, and pin those that have too many terminals, or overflow the integers of a state."""
    for index in range(len(tree.cells) - 1, -1, -1):
        cell = tree.cells[index]
        shelf = table.shelves[index]
        if cell["high"] < 0:
            shelf["tally"] = 0
            for rim in range(cell["first"], cell["last"]):
                menu = portals.menus[tree.rims[rim]["wall"]]
                menu["bits"] = 0
                while 1 << int(menu["bits"]) < menu["count"]:
                    menu["bits"] += 1
                passes = min(int(portals.sequences[menu["first"]]["count"]), MOST_PASSES - all_round(shelf["tally"]))
                shelf["tally"] += (passes + (int(menu["bits"]) << 32)) << 8 * int(tree.rims[rim]["side"])
            continue
        low = table.shelves[index + 1]
        high = table.shelves[cell["high"]]
        shelf["pinned"] |= low["pinned"] | high["pinned"] | (cell["count"] > most_terminals)
        if not shelf["pinned"]:
            shelf["tally"] = joined_tally(low["tally"], high["tally"], cell["axis"])
            shelf["pinned"] = all_round(shelf["tally"]) > MOST_PASSES
            for side in range(4):
                shelf["pinned"] |= on_side(shelf["tally"] >> 32, side) > 62
        for wall in range(cell["first"], cell["last"] if shelf["pinned"] else 0):
            portals.menus[wall]["count"] = 1


@inner
def _read_back(tree: Quadtree, portals: Portals, table: Table, tile: int) -> None:
    """Follow row 0 of a tile down to the partitions of its leaves and the choices of its walls."""
    table.shelves[tile]["row"] = table.shelves[tile]["first"]
    for index in range(tile, tree.cells[tile]["end"]):
        cell = tree.cells[index]
        shelf = table.shelves[index]
        state = table.states[shelf["row"]]
        if cell["high"] >= 0:
            table.shelves[index + 1]["row"], table.shelves[cell["high"]]["row"] = state["low"], state["high"]
            continue
        shelf["opens"], shelf["closes"], choices = state["opens"], state["closes"], int(state["low"])
        for rim in range(cell["first"], cell["last"]):
            menu = portals.menus[tree.rims[rim]["wall"]]
            menu["choice"], choices = choices & (1 << int(menu["bits"])) - 1, choices >> int(menu["bits"])


@inner
def _solve_tile(
    tree: Quadtree,
    portals: Portals,
    table: Table,
    local: LeafTrees,
    blocks: Blocks,
    terminals: Array,
    tile: int,
    known: bool,
) -> float:
    """The least length inside a tile, or infinity if the table holds no forest."""
    cells = tree.cells
    ledger = table.ledger[0]
    top = tree.cells[tile]
    ledger["rows"] = 0
    length = 0.0
    for index in range(tile, top["end"]):
        if cells[index]["high"] < 0:
            color = wanted_color(tree, terminals, cells[index])
            is_sound = fill_leaf(tree, portals, table, local, blocks, index, color, known)
            if not (is_sound and table.shelves[index]["count"]):
                return math.inf
            length += table.states[table.shelves[index]["first"]]["length"]
    area = (top["right"] - top["left"]) * (top["top"] - top["bottom"])
    edge = length / (top["count"] + 1) if known else math.sqrt(area / (top["count"] + 1))
    excess = price_leaves(tree, portals, table, tile, _PRICE * edge)
    ledger["bound"], ledger["departure"] = (excess, _DEPARTURE * edge) if known else (math.inf, 0.0)
    for index in range(top["end"] - 1, tile - 1, -1):
        if cells[index]["high"] < 0:
            keep_best(table, table.shelves[index], allowance(table))
        else:
            merge(table, blocks, cells[index], index)
        first = table.states[table.shelves[index]["first"]]
        if table.shelves[index]["count"] == 0 or (known and first["tally"] >> 32):
            return math.inf
    _read_back(tree, portals, table, tile)
    return table.states[table.shelves[tile]["first"]]["length"]


@inner
def _run(
    quadtree: Quadtree,
    menus: Portals,
    rows: Table,
    drawn: LeafTrees,
    scratch: Blocks,
    terminals: Array,
    known: bool,
    plan: Record,
) -> tuple[Array, Array]:
    tree = borrow(quadtree)
    portals = borrow(menus)
    table = borrow(rows)
    local = borrow(drawn)
    blocks = borrow(scratch)
    cells = tree.cells
    ledger = table.ledger[0]
    for index in range(len(cells)):
        if cells[index]["high"] < 0:
            ledger["pruned"] |= _shorten_menus(tree, portals, cells[index], 2 * plan["width"])
    for _ in range(2):  # pinning shortens menus, and so changes the tallies
        _pin(tree, portals, table, _TILE if known else len(terminals))
    index = 0
    length = 0.0 if known or not table.shelves[0]["pinned"] else math.inf
    while index < len(cells) and length < math.inf:
        if table.shelves[index]["pinned"]:
            index += 1
        else:
            length += _solve_tile(tree, portals, table, local, blocks, terminals, index, known)
            index = cells[index]["end"]
    plan["visited"] = ledger["visited"]
    plan["length"] = length
    plan["exhaustive"] &= not (ledger["pruned"] or table.shelves[0]["pinned"])
    if length < math.inf:
        return draw_forest(tree, portals, table, local, blocks, terminals)
    return np.zeros(0, NODE), np.empty(0, SEGMENT)


@kernel
def run_program(terminals: Nodes, forests: Pool, plans: Annotated[Array, PLAN]) -> tuple[Nodes, Segments]:
    """The shortest forest in the table for `plans[0]`, a `PLAN` that also receives the outcome. No nodes if none.

    There must be at least two terminals, of at most three colours. Portals are drawn from all the known `forests`, and
    the first one's states are kept. Rounding can spoil the result where terminals are very close, so verify it.
    """
    plan = plans[0]
    known = len(forests.entries)
    colors = count_colors(terminals)
    tree = shifted_quadtree(terminals, bounding_box(forests.nodes if known else terminals), plan["grid"], plan["seed"])
    plan["visited"] = 0
    plan["exhaustive"] = False
    plan["length"] = math.inf
    if len(tree.cells) == 0:
        return np.zeros(0, NODE), np.empty(0, SEGMENT)
    portals, plan["exhaustive"] = open_portals(tree, known_passes(tree, forests), known, colors, plan)
    table = new_table(len(tree.cells), plan["width"], plan["budget"])
    return _run(tree, portals, table, new_leaf_trees(), new_blocks(), terminals, known > 0, plan)
