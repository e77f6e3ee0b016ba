"""Making room between the boxes round some points."""

from typing import Annotated, TypeAlias

import numpy as np

from cesf_nb.geometry.records import Array, Flags, Nodes
from cesf_nb.geometry.rectangle_tree import Extents, extents_of, next_leaf
from cesf_nb.jit import inner, kernel
from cesf_nb.terrain.shapes import box_bounds

Sizes: TypeAlias = Annotated[Array, np.float64, 2]
_GAP, _ROUNDING = 1e-6, 2.0**-36  # of the distance between two centres, and of their coordinates


@inner
def _room(a: float, b: float, least: float) -> tuple[float, float]:
    """What the sizes of boxes round two coordinates may add up to, and what is kept as a gap beside that."""
    gap = min(max(_GAP * abs(a - b), least), abs(a - b) / 4)
    return 2 * (abs(a - b) - gap), 2 * gap


@inner
def _rooms(rows: Array, i: int, j: int) -> tuple[tuple[float, float], tuple[float, float]]:
    least = _ROUNDING * max(abs(rows[i]["x"]), abs(rows[i]["y"]), abs(rows[j]["x"]), abs(rows[j]["y"]))
    return _room(rows[i]["x"], rows[j]["x"], least), _room(rows[i]["y"], rows[j]["y"], least)


@inner
def _part(rows: Array, given: Array, sizes: Array, i: int, j: int) -> bool:
    """Shrink two boxes on the axis that costs less. Returns whether, as given, they do more than touch."""
    (x_room, x_gap), (y_room, y_gap) = _rooms(rows, i, j)
    width = sizes[i, 0] + sizes[j, 0]
    height = sizes[i, 1] + sizes[j, 1]
    if width > x_room and height > y_room:
        axis, share = (0, x_room / width) if x_room / width >= y_room / height else (1, y_room / height)
        sizes[i, axis], sizes[j, axis] = share * sizes[i, axis], share * sizes[j, axis]
    return given[i, 0] + given[j, 0] > x_room + 2 * x_gap and given[i, 1] + given[j, 1] > y_room + 2 * y_gap


@inner
def _next_near(tree: Array, leaf: int, own: int) -> int:
    box = tree[own]
    return next_leaf(tree, leaf, (box["x0"], box["y0"], box["x1"], box["y1"]), box["color"])


@inner
def _regrow(rows: Array, tree: Array, given: Array, sizes: Array, own: int, axis: int) -> None:
    """Take back the room that has come free since the box was shrunk."""
    i = tree[own]["item"]
    leaf = _next_near(tree, 0, own)
    size = given[i, axis]
    across = 1 - axis
    while leaf and size > sizes[i, axis]:
        j = tree[leaf]["item"]
        leaf = _next_near(tree, leaf, own)
        rooms = _rooms(rows, i, j)
        if sizes[i, across] + sizes[j, across] > rooms[across][0] + rooms[across][1] / 8:
            size = min(size, rooms[axis][0] - sizes[j, axis])
    sizes[i, axis] = max(sizes[i, axis], size)


@kernel
def _shrink(rows: Nodes, tree: Extents, given: Sizes, sizes: Sizes) -> Flags:
    overlaps = np.zeros(len(rows), np.bool_)
    first = len(tree) // 2
    for own in range(first, first + len(rows)):
        i = tree[own]["item"]
        leaf = _next_near(tree, own, own)
        while leaf:
            j = tree[leaf]["item"]
            leaf = _next_near(tree, leaf, own)
            if _part(rows, given, sizes, i, j):
                overlaps[i] = overlaps[j] = True
    for own in range(first, first + len(rows)):
        for axis in range(2):
            _regrow(rows, tree, given, sizes, own, axis)
    return overlaps


def parted(rows: Array, boxes: Array) -> tuple[Array, Array]:
    """Sizes at which a small gap parts each box from the boxes and points of other colours, and no box could grow.

    Also a bool for each row: whether it overlapped by more than that gap. A box round a point that another
    colour shares shrinks to nothing.
    """
    reach = boxes * (1 + 4 * _GAP) + 4 * _ROUNDING * np.abs(np.c_[rows["x"], rows["y"]]).max(axis=1, keepdims=True)
    sizes = boxes.copy()
    overlaps = _shrink(rows, extents_of(box_bounds(rows, reach), rows["color"]), boxes, sizes)
    sizes[overlaps & ~sizes.all(axis=1)] = 0
    return sizes, overlaps
