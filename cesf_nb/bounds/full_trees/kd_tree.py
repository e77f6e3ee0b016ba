"""A k-d tree over the terminals, and the searches that the generation of full Steiner trees needs.

The cells are numbered as in a binary heap. Cell 1 is the whole plane, cell c splits into 2c and 2c + 1, and the upper
half of the numbers are leaves. Searches take their points as complex offsets from a terminal `origin`, so that rounding
errors are relative to the size of the figure and not to its coordinates.
"""

import math

import numpy as np

from cesf_nb.bounds.full_trees.fst_workspace import FstWorkspace
from cesf_nb.geometry.plane import dot
from cesf_nb.geometry.records import Array, Record
from cesf_nb.geometry.sorting import identity, sorted_by
from cesf_nb.jit import inner

KD_CELL = np.dtype(
    [
        ("low", "c16"),  # two corners of the bounding box of its terminals
        ("high", "c16"),
        ("split", "f8"),  # the coordinate of the line that halves them
        ("splits_x", "i4"),  # whether that is an x coordinate
        ("first", "i4"),  # its terminals are cell_terminals[first:end]
        ("end", "i4"),
    ],
    align=True,
)

ConeSide = tuple[complex, complex, complex]
"""A point and two normals. They stand for the union of two half-planes whose borders run through the point."""

_ROOT_CELL = 1
_MAX_LEAF_TERMINALS = 6


@inner
def squared_magnitude(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@inner
def _split_coordinate(cell: Record, z: complex) -> float:
    """The coordinate of z along the axis that a cell splits."""
    return z.real if cell["splits_x"] else z.imag


@inner
def build_kd_tree(points: Array) -> tuple[Array, Array]:
    """The `cells` and `cell_terminals` of a balanced tree over some complex points."""
    count = len(points)
    n_leaves = 1
    while n_leaves * _MAX_LEAF_TERMINALS < count:
        n_leaves *= 2
    cells = np.empty(2 * n_leaves, KD_CELL)
    cells[_ROOT_CELL]["first"] = 0
    cells[_ROOT_CELL]["end"] = count
    cell_terminals = identity(count)
    keys = np.empty(count)

    for index in range(_ROOT_CELL, len(cells)):
        cell = cells[index]
        first, end = cell["first"], cell["end"]
        low = complex(math.inf, math.inf)
        high = complex(-math.inf, -math.inf)
        for i in range(first, end):
            z = points[cell_terminals[i]]
            low = complex(min(low.real, z.real), min(low.imag, z.imag))
            high = complex(max(high.real, z.real), max(high.imag, z.imag))
        cell["low"] = low
        cell["high"] = high
        cell["splits_x"] = high.real - low.real > high.imag - low.imag
        if index >= n_leaves:
            continue

        for i in range(first, end):
            keys[cell_terminals[i]] = _split_coordinate(cell, points[cell_terminals[i]])
        order = sorted_by(keys, cell_terminals[first:end])
        for i in range(first, end):
            cell_terminals[i] = order[i - first]

        middle = (first + end) // 2
        cell["split"] = (keys[cell_terminals[middle - 1]] + keys[cell_terminals[middle]]) / 2
        cells[2 * index]["first"] = first
        cells[2 * index]["end"] = middle
        cells[2 * index + 1]["first"] = middle
        cells[2 * index + 1]["end"] = end
    return cells, cell_terminals


@inner
def _push_children(space: FstWorkspace, index: int, target: complex, depth: int) -> int:
    """Push both children of a cell, with the one nearer to `target` on top. Returns the new depth of the stack."""
    cell = space.cells[index]
    nearer = 2 * index + 1 if _split_coordinate(cell, target) > cell["split"] else 2 * index
    space.stack[depth] = nearer ^ 1  # its sibling
    space.stack[depth + 1] = nearer
    space.counters[0]["work"] += 2
    return depth + 2


@inner
def _squared_distance_to_box(z: complex, low: complex, high: complex) -> float:
    dx = max(low.real - z.real, z.real - high.real, 0.0)
    dy = max(low.imag - z.imag, z.imag - high.imag, 0.0)
    return dx * dx + dy * dy


@inner
def deepest_in_lune(space: FstWorkspace, origin: complex, p: complex, q: complex, radius: float) -> int:
    """The terminal that minimises the greater of its distances to p and q, or -1 if that is not under `radius`."""
    deepest = -1
    best = radius * radius
    middle = origin + 0.5 * (p + q)

    space.stack[0] = _ROOT_CELL
    depth = 1
    while depth:
        depth -= 1
        index = space.stack[depth]
        cell = space.cells[index]
        low = cell["low"] - origin
        high = cell["high"] - origin
        if max(_squared_distance_to_box(p, low, high), _squared_distance_to_box(q, low, high)) >= best:
            continue
        if 2 * index < len(space.cells):
            depth = _push_children(space, index, middle, depth)
            continue

        for i in range(cell["first"], cell["end"]):
            z = space.points[space.cell_terminals[i]] - origin
            farther = max(squared_magnitude(z - p), squared_magnitude(z - q))
            if farther < best:
                deepest = space.cell_terminals[i]
                best = farther
    return deepest


@inner
def _max_dot_in_box(low: complex, high: complex, normal: complex) -> float:
    return max(low.real * normal.real, high.real * normal.real) + max(low.imag * normal.imag, high.imag * normal.imag)


@inner
def any_in_cone(space: FstWorkspace, origin: complex, near: complex, sides: tuple[ConeSide, ConeSide]) -> bool:
    """Whether a terminal without the current stamp lies inside both `sides` of a cone. The search starts at `near`."""
    space.stack[0] = _ROOT_CELL
    depth = 1
    while depth:
        depth -= 1
        index = space.stack[depth]
        cell = space.cells[index]
        meets_cone = True
        for point, normal, other_normal in sides:
            low = cell["low"] - origin - point
            high = cell["high"] - origin - point
            meets_cone &= max(_max_dot_in_box(low, high, normal), _max_dot_in_box(low, high, other_normal)) >= 0
        if not meets_cone:
            continue
        if 2 * index < len(space.cells):
            depth = _push_children(space, index, origin + near, depth)
            continue

        for i in range(cell["first"], cell["end"]):
            terminal = space.cell_terminals[i]
            is_match = space.stamps[terminal] != space.counters[0]["stamp"]
            for point, normal, other_normal in sides:
                z = space.points[terminal] - origin - point
                is_match &= max(dot(z, normal), dot(z, other_normal)) >= 0
            if is_match:
                return True
    return False


@inner
def find_leaves_in_box(space: FstWorkspace, origin: complex, low: complex, high: complex) -> int:
    """Write to `space.found_leaves` the leaves whose part of the plane meets a box, and return how many there are."""
    count = 0
    space.stack[0] = _ROOT_CELL
    depth = 1
    while depth:
        depth -= 1
        index = space.stack[depth]
        if 2 * index >= len(space.cells):
            space.found_leaves[count] = index
            count += 1
            continue

        cell = space.cells[index]
        split = cell["split"] - _split_coordinate(cell, origin)
        if _split_coordinate(cell, low) <= split:
            space.stack[depth] = 2 * index
            depth += 1
        if _split_coordinate(cell, high) >= split:
            space.stack[depth] = 2 * index + 1
            depth += 1
    return count
