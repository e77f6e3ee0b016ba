"""The states of the leaves, and the lower bound that ranks them."""

import math

from cesf_nb.geometry.records import Array, Record
from cesf_nb.jit import inner
from cesf_nb.paper.ptas.leaves import best_owner
from cesf_nb.paper.ptas.partitions import MOST_PASSES, Blocks, decode, glue, list_partitions
from cesf_nb.paper.ptas.portals import Portals
from cesf_nb.paper.ptas.quadtree import EAST, NORTH, SOUTH, Quadtree
from cesf_nb.paper.ptas.steiner import LeafTrees
from cesf_nb.paper.ptas.table import Table, all_round, allowance

_SWEEPS = 4


@inner
def lay_passes(tree: Quadtree, portals: Portals, local: LeafTrees, leaf: Record, state: Record) -> int:
    """Put the chosen passes round a leaf into the leaf trees, and their integers into `state`. Returns their number.

    A spot's `node` is that of its pass in the forest, and its `mark` the part of a known forest that it leads to.
    """
    count = used = 0
    state["south"] = state["east"] = state["north"] = state["west"] = state["tally"] = state["low"] = 0
    south_bits = east_bits = 0
    for rim in range(leaf["first"], leaf["last"]):
        index = tree.rims[rim]["wall"]
        side = int(tree.rims[rim]["side"])
        wall = tree.walls[index]
        menu = portals.menus[index]
        choice = int(menu["choice"])
        bits = int(menu["bits"])
        sequence = portals.sequences[menu["first"] + choice]
        if count + sequence["count"] > MOST_PASSES:
            return -1
        for step in range(sequence["count"]):
            i = step if side < NORTH else sequence["count"] - 1 - step
            crossing = portals.passes[sequence["first"] + i]
            spot = local.spots[count + step]
            spot["x"], spot["y"] = (crossing["at"], wall["cut"]) if wall["axis"] else (wall["cut"], crossing["at"])
            spot["color"], spot["side"], spot["node"] = crossing["color"], side, menu["node"] + i
            spot["mark"] = crossing["low"] if EAST <= side <= NORTH else crossing["high"]
        if side == SOUTH:
            state["south"] = state["south"] | choice << south_bits
            south_bits = south_bits + bits
        elif side == EAST:
            state["east"] = state["east"] | choice << east_bits
            east_bits = east_bits + bits
        elif side == NORTH:
            state["north"] = state["north"] << bits | choice
        else:
            state["west"] = state["west"] << bits | choice
        state["tally"] += (int(sequence["count"]) + (int(choice > 0) << 32)) << 8 * side
        state["low"] |= choice << used
        count = count + sequence["count"]
        used = used + bits
    return count


@inner
def wanted_color(tree: Quadtree, terminals: Array, leaf: Record) -> int:
    """The colour of the terminal that a block of this leaf has to take, or -1."""
    return terminals[tree.members[leaf["start"]]]["color"] if leaf["count"] > leaf["whole"] else -1


@inner
def _known_partition(local: LeafTrees, blocks: Blocks, count: int) -> tuple[int, int, bool]:
    """The partition that the known forest makes of the passes just laid, and whether rounding left it non-crossing."""
    for i in range(count):
        first = 0
        while local.spots[first]["mark"] != local.spots[i]["mark"]:
            first += 1
        blocks.labels[i] = first
    opens, closes, _ = glue(blocks, count, 0, count, 0, 0)
    decode(blocks, opens, closes, count, 0)
    sound = True
    for i in range(count):
        sound &= local.spots[blocks.labels[i]]["mark"] == local.spots[i]["mark"]
    return opens, closes, sound


@inner
def _next_choices(tree: Quadtree, portals: Portals, leaf: Record) -> bool:
    """Count the choices of a leaf's walls up like an odometer. False when they are all back at 0."""
    for rim in range(leaf["first"], leaf["last"]):
        menu = portals.menus[tree.rims[rim]["wall"]]
        menu["choice"] += 1
        if menu["choice"] < menu["count"]:
            return True
        menu["choice"] = 0
    return False


@inner
def fill_leaf(
    tree: Quadtree,
    portals: Portals,
    table: Table,
    local: LeafTrees,
    blocks: Blocks,
    index: int,
    color: int,
    known: bool,
) -> bool:
    """Give a leaf a state for every choice of passes and every partition of them. False if the known one is unsound.

    `excess` is left as the number of trees less half the passes, which sums to the same over any forest.
    """
    leaf = tree.cells[index]
    shelf = table.shelves[index]
    ledger = table.ledger[0]
    most = 3 * allowance(table)
    shelf["first"], shelf["count"], laid, found = ledger["rows"], 0, table.spare[0], table.partitions
    more = True
    while more:
        count = lay_passes(tree, portals, local, leaf, laid) if shelf["count"] < most else -1
        total = 0
        complete = False
        if known:
            found[0]["opens"], found[0]["closes"], sound = _known_partition(local, blocks, count)
            if count < 0 or not sound:
                return False
            total = 1
            complete = True
        elif count >= 0:
            total, complete = list_partitions(blocks, local.spots, count, color, 1, found)
            ledger["visited"] += 1 + (0 if complete else len(found))
        ledger["pruned"] |= not complete or shelf["count"] + total > most
        local.spots[max(count, 0)]["x"], local.spots[max(count, 0)]["y"] = leaf["x"], leaf["y"]
        local.spots[max(count, 0)]["color"] = color
        for i in range(min(total, most - shelf["count"])):
            opens = found[i]["opens"]
            closes = found[i]["closes"]
            trees = decode(blocks, opens, closes, count, 0)
            _, length = best_owner(local, blocks.labels, count, opens & closes, color)
            ledger["visited"] += 1
            if length < math.inf:
                table.states[shelf["first"] + shelf["count"]] = laid
                state = table.states[shelf["first"] + shelf["count"]]
                state["opens"], state["closes"], state["closed"] = opens, closes, leaf["whole"]
                state["length"], state["excess"] = length, trees - all_round(state["tally"]) / 2
                shelf["count"] += 1
            elif known:
                return False
        more = known or _next_choices(tree, portals, leaf)
        known = False
    ledger["rows"] += shelf["count"]
    return True


@inner
def _shift_of(tree: Quadtree, portals: Portals, leaf: int, wall: int) -> int:
    """Where the choice of a wall stands among those of one of its leaves."""
    shift = 0
    rim = tree.cells[leaf]["first"]
    while tree.rims[rim]["wall"] != wall:
        shift = shift + portals.menus[tree.rims[rim]["wall"]]["bits"]
        rim += 1
    return shift


@inner
def _balance(tree: Quadtree, portals: Portals, table: Table, wall: int) -> None:
    """Move cost across a wall until, for each choice, the best states of its two leaves cost the same."""
    menu = portals.menus[wall]
    margins = table.margins
    states = table.states
    mask = (1 << int(menu["bits"])) - 1
    for i in range(2 * menu["count"]):
        margins[i] = math.inf
    for step in range(4):
        side = step & 1
        leaf = tree.walls[wall]["high"] if side else tree.walls[wall]["low"]
        shift = _shift_of(tree, portals, leaf, wall)
        shelf = table.shelves[leaf]
        for row in range(shelf["first"], shelf["first"] + shelf["count"]):
            state = states[row]
            here = 2 * (state["low"] >> shift & mask) + side
            if step < 2:
                margins[here] = min(margins[here], state["excess"])
            elif margins[here] < math.inf:
                state["excess"] += (margins[here ^ 1] - margins[here]) / 2


@inner
def price_leaves(tree: Quadtree, portals: Portals, table: Table, tile: int, price: float) -> float:
    """Turn the lengths of a tile's leaf states into excesses over a lower bound. Returns the excess of all rows 0.

    The bound lets trees fall apart at a `price` for each part, and lets leaves disagree on a wall at the cost moved
    across it. Neither changes the total of a real forest, and every leaf's best state then has excess 0.
    """
    cells = tree.cells
    states = table.states
    end = tree.cells[tile]["end"]
    total = 0.0
    for row in range(table.ledger[0]["rows"]):
        states[row]["excess"] = states[row]["length"] + price * states[row]["excess"]
    for _ in range(_SWEEPS):
        for index in range(tile, end):
            for wall in range(cells[index]["first"], cells[index]["last"] if cells[index]["high"] >= 0 else 0):
                if portals.menus[wall]["count"] > 1:
                    _balance(tree, portals, table, wall)
    for index in range(tile, end):
        shelf = table.shelves[index]
        least = math.inf
        if cells[index]["high"] < 0 and shelf["count"]:
            for row in range(shelf["first"], shelf["first"] + shelf["count"]):
                least = min(least, states[row]["excess"])
            for row in range(shelf["first"], shelf["first"] + shelf["count"] * (least < math.inf)):
                states[row]["excess"] -= least
            total += states[shelf["first"]]["excess"]
    return total
