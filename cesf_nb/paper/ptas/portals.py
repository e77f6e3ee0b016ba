"""Portals, and for each wall a *menu* of the sequences of passes that may go through it.

Regular portals are the paper's: so many to a cut, evenly spaced. A known forest adds a portal wherever it crosses a
wall. The first known forest's own sequence is first on every menu.
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array, Record
from cesf_nb.geometry.rng import below, new_rng, uniform
from cesf_nb.jit import borrow, inner
from cesf_nb.paper.ptas.crossings import PASS
from cesf_nb.paper.ptas.quadtree import Quadtree

GAP = 1e-6
"""The space between strands that would touch, as a share of their wall or leaf."""
PORTAL_OFFSET = 7 / 15
"""Where a regular portal lies in its share of a cut: near the middle, but where no halving ever puts a corner."""
_ALIKE = 1 / 8  # passes nearer than this share of their wall use one portal
_MOST_SEQUENCES = 1 << 18
_LONGEST = 20

MENU = np.dtype([(name, "i4") for name in ("first", "count", "bits", "choice", "node")], align=True)
"""A wall's `count` sequences, numbered in `bits` bits. The forest takes `choice`, whose passes start at `node`."""
SEQUENCE = np.dtype([("first", "i4"), ("count", "i4")], align=True)


class Portals(NamedTuple):
    menus: Array  # one for each wall
    sequences: Array
    passes: Array


@inner
def is_reduced(passes: Array, first: int, last: int, most: int) -> bool:
    """Whether the portal-crossing reduction would leave pass `last` after the passes from `first` on.

    In one portal, two neighbours of one colour can be merged and four that alternate in two colours can be cut to two,
    at no cost. So a shortest forest needs neither, and two colours need at most three passes.
    """
    run = 1
    while last - run >= first and passes[last - run]["source"] == passes[last]["source"]:
        run += 1
    if run > most or (run > 1 and passes[last]["color"] == passes[last - 1]["color"]):
        return False
    return run < 4 or not (
        passes[last]["color"] == passes[last - 2]["color"] and passes[last - 1]["color"] == passes[last - 3]["color"]
    )


@inner
def _end(portals: Portals, menu: Record) -> int:
    """The first unused pass, while `menu` is the last one."""
    return portals.sequences[menu["first"] + menu["count"]]["first"]


@inner
def _append(portals: Portals, wall: Record, menu: Record, count: int) -> None:
    """Make the next `count` passes a sequence on the menu, a gap apart from each other and from the wall's ends."""
    first = _end(portals, menu)
    passes = portals.passes
    length = wall["end"] - wall["start"]
    gap = min(max(GAP * length, 1e-14 * abs(wall["end"])), length / (count + 2))
    low, high = wall["start"], wall["end"]
    for i in range(first, first + count):
        passes[i]["at"] = low = max(passes[i]["at"], low + gap)
    for i in range(first + count - 1, first - 1, -1):
        passes[i]["at"] = high = min(passes[i]["at"], high - gap)
    portals.sequences[menu["first"] + menu["count"]]["count"] = count
    menu["count"] += 1
    portals.sequences[menu["first"] + menu["count"]]["first"] = first + count


@inner
def _offer(portals: Portals, wall: Record, menu: Record, count: int) -> None:
    """Like `_append`, unless the menu has a sequence much like it."""
    first = _end(portals, menu)
    near = _ALIKE * (wall["end"] - wall["start"])
    for index in range(menu["first"], menu["first"] + menu["count"]):
        sequence = portals.sequences[index]
        alike = sequence["count"] == count
        for i in range(count if alike else 0):
            old = portals.passes[sequence["first"] + i]
            new = portals.passes[first + i]
            alike &= old["color"] == new["color"] and abs(old["at"] - new["at"]) <= near
        if alike:
            return
    _append(portals, wall, menu, count)


@inner
def _add_known(portals: Portals, wall: Record, menu: Record, known: Array, first: int, count: int) -> None:
    for i in range(count):
        portals.passes[_end(portals, menu) + i] = known[first + i]
    _offer(portals, wall, menu, count)


@inner
def _add_variant(portals: Portals, wall: Record, menu: Record, colors: int, rng: Array) -> None:
    """Offer the first sequence with a pass taken out, a pass put in, or both."""
    known = portals.sequences[menu["first"]]
    passes = portals.passes
    out = _end(portals, menu)
    dropped = below(rng, known["count"]) if uniform(rng) < 0.6 else -1
    adding = dropped < 0 or known["count"] == 0 or uniform(rng) < 0.2
    at = wall["start"] + uniform(rng) * (wall["end"] - wall["start"])
    count = 0
    for i in range(known["count"] + 1):
        if adding and (i == known["count"] or at < passes[known["first"] + i]["at"]):
            passes[out + count]["at"], passes[out + count]["color"] = at, below(rng, colors)
            adding = False
            count += 1
        if i < known["count"] and i != dropped:
            passes[out + count] = passes[known["first"] + i]
            count += 1
    _offer(portals, wall, menu, count)


@inner
def _add_regular(
    portals: Portals, wall: Record, menu: Record, cell: Record, colors: int, count: int, most: int, room: int
) -> bool:
    """Add the reduced sequences through a wall's share of its cut's `count` portals, shortest first.

    False if there are more than `room`.
    """
    start, end = (cell["left"], cell["right"]) if cell["axis"] else (cell["bottom"], cell["top"])
    lowest = max(int((wall["start"] - start) / (end - start) * count) - 1, 0)
    passes = portals.passes
    stem = menu["count"]
    room += stem
    _append(portals, wall, menu, 0)
    while stem < menu["count"]:
        sequence = portals.sequences[menu["first"] + stem]
        first = sequence["first"]
        size = sequence["count"]
        for portal in range(passes[first + size - 1]["source"] if size else lowest, count):
            at = start + (end - start) * (portal + PORTAL_OFFSET) / count
            if at >= wall["end"]:
                break
            for color in range(colors if at >= wall["start"] else 0):
                out = _end(portals, menu)
                for i in range(size):
                    passes[out + i] = passes[first + i]
                passes[out + size]["at"] = at
                passes[out + size]["color"] = color
                passes[out + size]["source"] = portal
                if is_reduced(passes, out, out + size, most):
                    if menu["count"] >= room or size == _LONGEST:
                        return False
                    _append(portals, wall, menu, size + 1)
        stem += 1
    return True


@inner
def _fill(
    arrays: Portals, tree: Quadtree, known: Array, forests: int, colors: int, plan: Record, room: int, rng: Array
) -> bool:
    portals = borrow(arrays)
    cells = tree.cells
    walls = tree.walls
    read = 0
    sequences = 0
    complete = True
    portals.sequences[0]["first"] = 0
    for parent in range(len(cells)):
        cell = cells[parent]
        for index in range(cell["first"], cell["last"] if cell["high"] >= 0 else 0):
            wall = walls[index]
            menu = portals.menus[index]
            menu["first"] = sequences
            for source in range(forests):
                first = read
                while read < len(known) and known[read]["wall"] == index and known[read]["source"] == source:
                    read += 1
                _add_known(portals, wall, menu, known, first, read - first)
            if forests and uniform(rng) < plan["variants"]:
                _add_variant(portals, wall, menu, colors, rng)
            if plan["portals"] or not forests:
                complete &= _add_regular(portals, wall, menu, cell, colors, plan["portals"], plan["passes"], room)
            sequences += menu["count"]
    return complete


@inner
def open_portals(tree: Quadtree, known: Array, forests: int, colors: int, plan: Record) -> tuple[Portals, bool]:
    """The menus for a `PLAN` and the `known_passes` of so many forests, and whether no sequence had to be left out."""
    walls = len(tree.walls)
    room = max(min(plan["width"], _MOST_SEQUENCES // (walls + 1)), 1) if plan["portals"] else 1
    longest = min(plan["portals"] * plan["passes"], _LONGEST) + 1
    portals = Portals(
        np.zeros(walls, MENU),
        np.empty(walls * (forests + 1 + room) + 1, SEQUENCE),
        np.empty(2 * len(known) + walls * (1 + room * longest) + longest, PASS),
    )
    return portals, _fill(portals, tree, known, forests, colors, plan, room, new_rng(plan["seed"] + 1))
