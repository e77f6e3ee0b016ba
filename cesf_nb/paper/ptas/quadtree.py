"""The randomly shifted quadtree of the paper's Section 3, and the perturbation of the terminals (Lemmas 2 and 9).

A square is quartered in two steps, first by a vertical cut and then by a horizontal one through each half, so that the
dynamic program only ever joins two cells. Cutting stops at one terminal. Cells are clipped to a box round the input.

A *facet* is the stretch of a cut that two leaves share. Of the two sides of a cut, *low* is the one with the smaller
coordinate, and *high* the other.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array, Ints, Nodes, Record
from cesf_nb.geometry.rng import new_rng, uniform
from cesf_nb.geometry.sorting import argsort, identity, sorted_by
from cesf_nb.jit import inner, kernel

# The sides of a cell, anticlockwise.
SOUTH = 0
EAST = 1
NORTH = 2
WEST = 3
SIDE_COUNT = 4

# The directions of a cut.
VERTICAL = 0
HORIZONTAL = 1

MAX_SCHEME_COLORS = 3
MAX_CELL_DEPTH = 128
ROOT_MARGIN = 1 / 16
"""The room round the input, as a share of its extent."""
_MIN_GRID = math.ceil(4 / ROOT_MARGIN)
"""The fewest grid points a side. On a coarser grid, the perturbation could move a terminal beyond the margin."""

# A cell is cut only if its size exceeds this share of its coordinates, which count as at least the second number.
_MIN_RELATIVE_CELL_SIZE = 2e-14
_MIN_CELL_COORDINATE = 1e-3

CELL = np.dtype(
    [
        ("left", "f8"),  # the cell, clipped to the box
        ("bottom", "f8"),
        ("right", "f8"),
        ("top", "f8"),
        ("x", "f8"),  # the bottom left corner before clipping; in a leaf with a terminal, the perturbed terminal
        ("y", "f8"),
        ("size", "f8"),  # the side of the square that the cell is, or is one half of
        ("cut", "f8"),  # the coordinate of its cut
        ("direction", "i4"),  # of its cut
        ("high_child", "i4"),  # -1 in a leaf; the low child is the next cell
        ("parent", "i4"),
        ("subtree_end", "i4"),  # its descendants are the cells that follow it, up to but not including this one
        ("first_member", "i4"),  # its terminals are `members[first_member : first_member + count]`
        ("count", "i4"),
        ("whole_colors", "i4"),  # how many colours have all their terminals inside
        ("first", "i4"),  # the facets along its cut are `facets[first:last]`; a leaf's border is `borders[first:last]`
        ("last", "i4"),
    ],
    align=True,
)
FACET = np.dtype(
    [
        ("cut", "f8"),
        ("start", "f8"),  # the coordinates of its two ends along the cut
        ("end", "f8"),
        ("direction", "i4"),
        ("low", "i4"),  # its two leaves
        ("high", "i4"),
    ],
    align=True,
)
LEAF_BORDER = np.dtype([("facet", "i4"), ("side", "i4")], align=True)
"""A facet as one of its leaves sees it. Those of a leaf run anticlockwise from its bottom left corner."""


class Quadtree(NamedTuple):
    cells: Annotated[Array, CELL]  # in preorder; empty if float64 cannot part the terminals
    facets: Annotated[Array, FACET]
    borders: Annotated[Array, LEAF_BORDER]
    members: Ints  # the terminals, leaf by leaf


@inner
def is_leaf(cell: Record) -> bool:
    return cell["high_child"] < 0


@inner
def cut_ends(cell: Record) -> tuple[float, float]:
    """The coordinates at which a cell's cut starts and ends."""
    if cell["direction"] == HORIZONTAL:
        return cell["left"], cell["right"]
    return cell["bottom"], cell["top"]


@kernel
def shifted_quadtree(terminals: Nodes, box: tuple[float, float, float, float], grid: int, seed: int) -> Quadtree:
    """The quadtree over terminals of up to three colours in `box` (left, bottom, right, top), shifted at random.

    Its root square is twice as wide as the box with its margin, which has `grid` grid points a side (a power of two).
    """
    left, bottom, right, top = box
    extent = max(right - left, top - bottom)
    margin = ROOT_MARGIN * extent
    side = extent + 2 * margin
    grid_step = side / max(grid, _MIN_GRID)

    rng = new_rng(seed)
    x = left - margin - side * uniform(rng)
    y = bottom - margin - side * uniform(rng)

    members = identity(len(terminals))
    stack = np.zeros(MAX_CELL_DEPTH, CELL)
    capacity = 4 * len(terminals) + 8  # a first guess
    while True:
        root = stack[0]
        root["left"], root["right"] = left - margin, right + margin
        root["bottom"], root["top"] = bottom - margin, top + margin
        root["x"], root["y"] = x, y
        root["size"] = 2 * side
        root["direction"] = VERTICAL
        root["first_member"] = 0
        root["count"] = len(terminals)

        cells = np.empty(capacity, CELL)
        count = _cut_cells(terminals, members, stack, grid_step, cells)
        if count >= 0:
            break
        capacity *= 2

    cells = cells[:count]
    facets = _find_facets(cells)
    return Quadtree(cells, facets, _find_borders(cells, facets), members)


@inner
def _cut_cells(terminals: Array, members: Array, stack: Array, grid_step: float, cells: Array) -> int:
    """Cut up `stack[0]` depth first, and write it and its descendants to `cells`.

    Returns the number of cells: 0 if float64 cannot part the terminals, and -1 if `cells` is too short.
    """
    color_totals = np.zeros(MAX_SCHEME_COLORS, np.int64)
    color_counts = np.zeros(MAX_SCHEME_COLORS, np.int64)
    for i in range(len(terminals)):
        color_totals[terminals[i]["color"]] += 1

    waiting = 1
    count = 0
    while waiting:
        if count == len(cells):
            return -1
        waiting -= 1
        cells[count] = stack[waiting]
        cell = cells[count]
        if count > 0:
            cells[cell["parent"]]["high_child"] = count  # both children write this, and the high one comes last
        cell["high_child"] = -1
        cell["subtree_end"] = count + 1
        cell["whole_colors"] = _count_whole_colors(cell, terminals, members, color_totals, color_counts)

        if cell["count"] == 1:
            _perturb_terminal(cell, terminals[members[cell["first_member"]]], grid_step)
        elif cell["count"] > 1:
            if waiting + 2 > len(stack) or not _place_cut(cell):
                return 0
            stack[waiting] = cell
            stack[waiting + 1] = cell
            low_count = _partition_members(cell, terminals, members)
            _make_children(stack[waiting + 1], stack[waiting], count, low_count)
            waiting += 2
        count += 1

    for i in range(count - 1, -1, -1):
        if not is_leaf(cells[i]):
            cells[i]["subtree_end"] = cells[cells[i]["high_child"]]["subtree_end"]
    return count


@inner
def _count_whole_colors(cell: Record, terminals: Array, members: Array, totals: Array, counts: Array) -> int:
    """How many colours have all of their `totals[color]` terminals in a cell. `counts` is scratch."""
    for color in range(MAX_SCHEME_COLORS):
        counts[color] = 0

    whole_colors = 0
    for i in range(cell["first_member"], cell["first_member"] + cell["count"]):
        color = terminals[members[i]]["color"]
        counts[color] += 1
        if counts[color] == totals[color]:
            whole_colors += 1
    return whole_colors


@inner
def _perturb_terminal(leaf: Record, terminal: Record, grid_step: float) -> None:
    """Snap a leaf's terminal to a grid point whose row and column have the parity of its colour.

    Grid points are the centres of grid squares, so none lies on a cut. Where terminals are so close that the paper
    would merge them, the grid is finer instead. The point stays in its leaf, so undoing the move is a local matter.
    """
    step = min(grid_step, leaf["size"] / 4)

    # The three colours get the parities (0, 0), (1, 1) and (1, 0).
    column_parity = min(terminal["color"], 1)
    row_parity = terminal["color"] & 1
    column = 2 * np.floor((terminal["x"] - leaf["x"]) / (2 * step)) + column_parity
    row = 2 * np.floor((terminal["y"] - leaf["y"]) / (2 * step)) + row_parity
    leaf["x"] += (column + 0.5) * step
    leaf["y"] += (row + 0.5) * step


@inner
def _place_cut(cell: Record) -> bool:
    """Find the next cut that meets the clipped cell. Returns False if float64 has no room for one."""
    while cell["size"] > _MIN_RELATIVE_CELL_SIZE * max(abs(cell["x"]), abs(cell["y"]), _MIN_CELL_COORDINATE):
        if cell["direction"] == HORIZONTAL:
            cut = cell["y"] + cell["size"] / 2
            low, high = cell["bottom"], cell["top"]
        else:
            cut = cell["x"] + cell["size"] / 2
            low, high = cell["left"], cell["right"]

        cell["cut"] = cut
        if low < cut < high:
            return True
        _halve_square(cell, cut <= low)
    return False


@inner
def _halve_square(cell: Record, keep_high: bool) -> None:
    """Shrink a cell's unclipped square to the high or the low side of its cut."""
    if cell["direction"] == VERTICAL:
        if keep_high:
            cell["x"] = cell["cut"]
        cell["direction"] = HORIZONTAL
    else:
        if keep_high:
            cell["y"] = cell["cut"]
        cell["size"] /= 2
        cell["direction"] = VERTICAL


@inner
def _partition_members(cell: Record, terminals: Array, members: Array) -> int:
    """Put first those of a cell's terminals that lie on the low side of its cut. Returns their number."""
    start = cell["first_member"]
    middle = start
    for i in range(start, start + cell["count"]):
        terminal = terminals[members[i]]
        across = terminal["y"] if cell["direction"] == HORIZONTAL else terminal["x"]
        if across < cell["cut"]:
            members[i], members[middle] = members[middle], members[i]
            middle += 1
    return middle - start


@inner
def _make_children(low: Record, high: Record, parent: int, low_count: int) -> None:
    """Turn two copies of the cell `parent` into its children, of which the low one has `low_count` terminals."""
    cut = low["cut"]
    if low["direction"] == HORIZONTAL:
        low["top"] = high["bottom"] = cut
    else:
        low["right"] = high["left"] = cut
    _halve_square(low, False)
    _halve_square(high, True)

    low["count"] = low_count
    low["parent"] = parent
    high["first_member"] += low_count
    high["count"] -= low_count
    high["parent"] = parent


@inner
def _find_facets(cells: Array) -> Array:
    """The facets along each cut in turn. This sets `first` and `last` in the cells that are not leaves."""
    facets = np.empty(2 * len(cells), FACET)  # enough, as the leaves and their facets form a planar graph
    count = 0
    for index in range(len(cells)):
        cell = cells[index]
        if is_leaf(cell):
            continue

        direction = cell["direction"]
        along, end = cut_ends(cell)
        cell["first"] = count
        while along < end:
            facet = facets[count]
            facet["cut"] = cell["cut"]
            facet["direction"] = direction
            facet["low"] = _leaf_on_side(cells, index + 1, direction, along, True)
            facet["high"] = _leaf_on_side(cells, cell["high_child"], direction, along, False)

            low, high = cells[facet["low"]], cells[facet["high"]]
            facet["start"] = along
            along = min(low["right"], high["right"]) if direction == HORIZONTAL else min(low["top"], high["top"])
            facet["end"] = along
            count += 1
        cell["last"] = count
    return facets[:count]


@inner
def _leaf_on_side(cells: Array, index: int, direction: int, along: float, high_side: bool) -> int:
    """The leaf under the cell `index` that touches its high or low side of that direction, at the place `along`."""
    while not is_leaf(cells[index]):
        cell = cells[index]
        goes_high = high_side if cell["direction"] == direction else along >= cell["cut"]
        index = cell["high_child"] if goes_high else index + 1
    return index


@inner
def _find_borders(cells: Array, facets: Array) -> Array:
    """The border of each leaf in turn. This sets `first` and `last` in the leaves."""
    # The items 2 i and 2 i + 1 are the facet i as its low and its high leaf see it.
    count = 2 * len(facets)
    leaf_sides = np.empty(count)
    positions = np.empty(count)  # anticlockwise along the side
    for item in range(count):
        facet = facets[item // 2]
        is_horizontal = facet["direction"] == HORIZONTAL
        if item % 2 == 0:
            index = facet["low"]
            side = NORTH if is_horizontal else EAST
        else:
            index = facet["high"]
            side = SOUTH if is_horizontal else WEST
        leaf_sides[item] = SIDE_COUNT * index + side
        positions[item] = facet["start"] if side < NORTH else -facet["start"]
    order = sorted_by(leaf_sides, argsort(positions))

    borders = np.empty(count, LEAF_BORDER)
    for i in range(count):
        leaf_side = int(leaf_sides[order[i]])
        borders[i]["facet"] = order[i] // 2
        borders[i]["side"] = leaf_side % SIDE_COUNT
        leaf = cells[leaf_side // SIDE_COUNT]
        if leaf["last"] == 0:
            leaf["first"] = i
        leaf["last"] = i + 1
    return borders
