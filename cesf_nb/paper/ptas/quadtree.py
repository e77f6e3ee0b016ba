"""The randomly shifted quadtree, the walls between its leaves, and the perturbation of the terminals.

A square is quartered in two steps, first by an upright cut and then by a level one through each half, so that the
program only ever joins two cells. Cutting stops at one terminal. Cells are clipped to a box round the input.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array, Ints, Nodes, Record
from cesf_nb.geometry.rng import new_rng, uniform
from cesf_nb.geometry.sorting import argsort, identity, sorted_by
from cesf_nb.jit import inner, kernel

SOUTH = 0
EAST = 1
NORTH = 2
WEST = 3
MOST_DEPTH = 128
MARGIN = 1 / 16
"""The room round the input, as a share of its extent."""

CELL = np.dtype(
    [
        *[(side, "f8") for side in ("left", "bottom", "right", "top")],
        *[
            (name, "f8") for name in ("x", "y", "size")
        ],  # its square, unclipped; in a leaf, x and y are the snapped terminal
        ("cut", "f8"),
        ("axis", "i4"),  # 0 if the cut is upright, 1 if level
        ("high", "i4"),  # the child beyond the cut, or -1 in a leaf. The other child is the next cell.
        ("parent", "i4"),
        ("end", "i4"),  # its descendants are the cells before this one
        ("start", "i4"),  # its terminals are `members[start : start + count]`
        ("count", "i4"),
        ("whole", "i4"),  # how many colours lie wholly inside
        ("first", "i4"),  # the walls along its cut, or in a leaf its rims, are first .. last - 1
        ("last", "i4"),
    ],
    align=True,
)
WALL = np.dtype(
    [("cut", "f8"), ("start", "f8"), ("end", "f8"), ("axis", "i4"), ("low", "i4"), ("high", "i4")], align=True
)
"""The stretch of a cut that the leaves `low` and `high` share."""
RIM = np.dtype([("wall", "i4"), ("side", "i4")], align=True)
"""A wall as one of its leaves sees it. A leaf's rims run anticlockwise from its bottom left corner."""


class Quadtree(NamedTuple):
    cells: Annotated[Array, CELL]  # parents before children; empty if float64 cannot part the terminals
    walls: Annotated[Array, WALL]
    rims: Annotated[Array, RIM]
    members: Ints


@inner
def _perturb(cell: Record, terminal: Record, step: float) -> None:
    """Snap a leaf's terminal to a grid point whose row and column have the parity of its colour.

    Grid points are the centres of grid squares, so none lies on a cut. Where terminals are so close that the paper
    would merge them, the grid is finer instead. The point stays in its leaf, which makes the way back a local matter.
    """
    step = min(step, cell["size"] / 4)
    column = min(terminal["color"], 1)
    row = terminal["color"] & 1
    cell["x"] += (2 * np.floor((terminal["x"] - cell["x"]) / (2 * step)) + column + 0.5) * step
    cell["y"] += (2 * np.floor((terminal["y"] - cell["y"]) / (2 * step)) + row + 0.5) * step


@inner
def _halve(cell: Record, high: bool) -> None:
    """Move on to one half of the cell's square."""
    if cell["axis"] == 0:
        cell["x"] = cell["cut"] if high else cell["x"]
    else:
        cell["y"] = cell["cut"] if high else cell["y"]
        cell["size"] /= 2
    cell["axis"] ^= 1


@inner
def _place_cut(cell: Record) -> bool:
    """Find the next cut that meets the clipped cell. False if float64 has no room for one."""
    while cell["size"] > 2e-14 * max(abs(cell["x"]), abs(cell["y"]), 1e-3):
        level = cell["axis"] == 1
        cell["cut"] = cut = (cell["y"] if level else cell["x"]) + cell["size"] / 2
        low, high = (cell["bottom"], cell["top"]) if level else (cell["left"], cell["right"])
        if low < cut < high:
            return True
        _halve(cell, cut <= low)
    return False


@inner
def _cut_cells(terminals: Array, members: Array, stack: Array, step: float, cells: Array) -> int:
    """Cut up `stack[0]`, depth first. Returns the number of cells: 0 if that fails, -1 if `cells` is too short."""
    totals = np.zeros(3, np.int64)
    inside = np.zeros(3, np.int64)
    for i in range(len(terminals)):
        totals[terminals[i]["color"]] += 1
    waiting = 1
    count = 0
    while waiting:
        if count == len(cells):
            return -1
        waiting -= 1
        cells[count] = stack[waiting]
        cell = cells[count]
        start = stack[waiting]["start"]
        if count:
            cells[cell["parent"]]["high"] = count  # the later child has the last word
        cell["high"] = -1
        cell["end"] = count + 1
        cell["whole"] = 0
        inside[0] = inside[1] = inside[2] = 0
        for i in range(start, start + cell["count"]):
            color = terminals[members[i]]["color"]
            inside[color] += 1
            cell["whole"] += inside[color] == totals[color]
        if cell["count"] == 1:
            _perturb(cell, terminals[members[start]], step)
        elif cell["count"] > 1:
            if waiting + 2 > len(stack) or not _place_cut(cell):
                return 0
            level = cell["axis"] == 1
            cut = cell["cut"]
            middle = start
            for i in range(start, start + cell["count"]):
                if (terminals[members[i]]["y"] if level else terminals[members[i]]["x"]) < cut:
                    members[i], members[middle] = members[middle], members[i]
                    middle += 1
            stack[waiting] = stack[waiting + 1] = cell
            high = stack[waiting]
            low = stack[waiting + 1]
            _halve(high, True)
            _halve(low, False)
            if level:
                low["top"] = high["bottom"] = cut
            else:
                low["right"] = high["left"] = cut
            low["count"], high["start"], high["count"] = middle - start, middle, start + cell["count"] - middle
            low["parent"] = high["parent"] = count
            waiting += 2
        count += 1
    for i in range(count - 1, -1, -1):
        if cells[i]["high"] >= 0:
            cells[i]["end"] = cells[cells[i]["high"]]["end"]
    return count


@inner
def _leaf_beside(cells: Array, index: int, axis: int, along: float, high: bool) -> int:
    """The leaf under cell `index` that touches its high or low side across `axis`, at the place `along` that side."""
    while cells[index]["high"] >= 0:
        cell = cells[index]
        index = cell["high"] if (high if cell["axis"] == axis else along >= cell["cut"]) else index + 1
    return index


@inner
def _find_walls(cells: Array) -> Array:
    walls, count = np.empty(2 * len(cells), WALL), 0  # the leaves and their walls are a planar graph
    for index in range(len(cells)):
        cell = cells[index]
        if cell["high"] < 0:
            continue
        axis = cell["axis"]
        cell["first"] = count
        along, end = (cell["left"], cell["right"]) if axis else (cell["bottom"], cell["top"])
        while along < end:
            wall = walls[count]
            wall["low"] = _leaf_beside(cells, index + 1, axis, along, True)
            wall["high"] = _leaf_beside(cells, cell["high"], axis, along, False)
            low, high = cells[wall["low"]], cells[wall["high"]]
            wall["cut"] = cell["cut"]
            wall["axis"] = axis
            wall["start"] = along
            wall["end"] = along = min(low["right"], high["right"]) if axis else min(low["top"], high["top"])
            count += 1
        cell["last"] = count
    return walls[:count]


@inner
def _find_rims(cells: Array, walls: Array) -> Array:
    count = 2 * len(walls)
    places = np.empty(count)
    owners = np.empty(count)
    rims = np.empty(count, RIM)
    for i in range(count):
        wall = walls[i >> 1]
        side = (SOUTH if wall["axis"] else WEST) if i & 1 else (NORTH if wall["axis"] else EAST)
        places[i] = wall["start"] if side < NORTH else -wall["start"]
        owners[i] = 4 * (wall["high"] if i & 1 else wall["low"]) + side
    order = sorted_by(owners, argsort(places))
    for i in range(count):
        owner = int(owners[order[i]])
        rims[i]["wall"] = order[i] >> 1
        rims[i]["side"] = owner & 3
        leaf = cells[owner >> 2]
        if leaf["last"] == 0:
            leaf["first"] = i
        leaf["last"] = i + 1
    return rims


@kernel
def shifted_quadtree(terminals: Nodes, box: tuple[float, float, float, float], grid: int, seed: int) -> Quadtree:
    """The quadtree over terminals of up to three colours in `box` (left, bottom, right, top), shifted at random.

    Its root square is twice as wide as the box with its margin, which has `grid` grid points a side (a power of two).
    """
    left, bottom, right, top = box
    margin = MARGIN * max(right - left, top - bottom)
    side = max(right - left, top - bottom) + 2 * margin
    rng = new_rng(seed)
    x = left - margin - side * uniform(rng)
    y = bottom - margin - side * uniform(rng)
    members = identity(len(terminals))
    room = 2 * len(terminals) + 4
    count = -1
    cells = stack = np.zeros(MOST_DEPTH, CELL)
    while count < 0:
        root = stack[0]
        room = 2 * room
        root["left"] = left - margin
        root["bottom"] = bottom - margin
        root["right"] = right + margin
        root["top"] = top + margin
        root["x"] = x
        root["y"] = y
        root["size"] = 2 * side
        root["count"] = len(terminals)
        root["axis"] = root["start"] = 0
        cells = np.empty(room, CELL)
        count = _cut_cells(terminals, members, stack, side / max(grid, math.ceil(4 / MARGIN)), cells)
    cells = cells[:count]
    walls = _find_walls(cells)
    return Quadtree(cells, walls, _find_rims(cells, walls), members)
