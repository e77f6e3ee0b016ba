"""The boxes round input rows: their exact bounds, and shrinking them until those of different colours lie apart."""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from cesf_nb.geometry.records import Array, Flags, Nodes, coordinates_of
from cesf_nb.geometry.rectangle_tree import RectangleTree, build_rectangle_tree, next_leaf
from cesf_nb.jit import inner, kernel

Sizes: TypeAlias = Annotated[Array, np.float64, 2]
"""The width and height of each row's box."""

# The gap between the boxes of two colours is the greater of the first two of these, but no more than the third.
_GAP_PER_DISTANCE = 1e-6  # times the distance between their centres
_GAP_PER_COORDINATE = 2.0**-36  # times their largest coordinate, so that rounding cannot close it
_MAX_GAP_PER_DISTANCE = 1 / 4

_SEARCH_MARGIN = 4  # A box is enlarged by so many gaps to find all that may come within one gap of it.
_OVERLAP_TOLERANCE = 1 / 8  # Boxes that take less than this share of a gap count as apart: the rest is rounding.


def box_bounds(rows: Array, sizes: Array) -> Array:
    """Left, bottom, right and top of the box round each of some NODE records. These very floats define a box."""
    centers = coordinates_of(rows)[: len(sizes)]
    return np.c_[centers - sizes / 2, centers + sizes / 2]


def rows_with_boxes(bounds: Array) -> Array:
    """The numbers of the rows whose `box_bounds` enclose an area. Any other box is in no tree's way."""
    return np.flatnonzero((bounds[:, :2] < bounds[:, 2:]).all(axis=1))


class _Room(NamedTuple):
    """Twice the distance between two centres on one axis, divided between their boxes and the gap."""

    for_boxes: float  # what the two sizes may add up to
    for_gap: float


@inner
def _room_on_axis(a: float, b: float, min_gap: float) -> _Room:
    distance = abs(a - b)
    gap = min(max(_GAP_PER_DISTANCE * distance, min_gap), _MAX_GAP_PER_DISTANCE * distance)
    return _Room(2 * (distance - gap), 2 * gap)


@inner
def _room_between(rows: Array, i: int, j: int) -> tuple[_Room, _Room]:
    """The room between two rows, along x and along y."""
    a = rows[i]
    b = rows[j]
    min_gap = _GAP_PER_COORDINATE * max(abs(a["x"]), abs(a["y"]), abs(b["x"]), abs(b["y"]))
    return _room_on_axis(a["x"], b["x"], min_gap), _room_on_axis(a["y"], b["y"], min_gap)


@inner
def _shrink_pair(rows: Array, given: Array, sizes: Array, i: int, j: int) -> bool:
    """If two boxes are too close, shrink both on the axis that costs less.

    Returns whether, at their `given` sizes, they overlap by more than the gap.
    """
    x_room, y_room = _room_between(rows, i, j)
    widths = sizes[i, 0] + sizes[j, 0]
    heights = sizes[i, 1] + sizes[j, 1]
    if widths > x_room.for_boxes and heights > y_room.for_boxes:
        x_factor = x_room.for_boxes / widths
        y_factor = y_room.for_boxes / heights
        axis = 0 if x_factor >= y_factor else 1
        factor = max(x_factor, y_factor)
        sizes[i, axis] *= factor
        sizes[j, axis] *= factor

    overlaps_in_x = given[i, 0] + given[j, 0] > x_room.for_boxes + 2 * x_room.for_gap
    overlaps_in_y = given[i, 1] + given[j, 1] > y_room.for_boxes + 2 * y_room.for_gap
    return overlaps_in_x and overlaps_in_y


@inner
def _next_neighbor(tree: Array, leaf: int, own_leaf: int) -> int:
    """The first leaf after `leaf` that meets `own_leaf` and has another colour, or 0."""
    box = tree[own_leaf]
    return next_leaf(tree, leaf, (box["x0"], box["y0"], box["x1"], box["y1"]), box["color"])


@inner
def _regrow(rows: Array, tree: Array, given: Array, sizes: Array, own_leaf: int, axis: int) -> None:
    """Let a box take back, on one axis, the room that has come free since it was shrunk."""
    i = tree[own_leaf]["item"]
    other_axis = 1 - axis
    size = given[i, axis]

    leaf = _next_neighbor(tree, 0, own_leaf)
    while leaf and size > sizes[i, axis]:
        j = tree[leaf]["item"]
        rooms = _room_between(rows, i, j)
        across = rooms[other_axis]
        if sizes[i, other_axis] + sizes[j, other_axis] > across.for_boxes + _OVERLAP_TOLERANCE * across.for_gap:
            size = min(size, rooms[axis].for_boxes - sizes[j, axis])
        leaf = _next_neighbor(tree, leaf, own_leaf)
    sizes[i, axis] = max(sizes[i, axis], size)


@kernel
def _shrink_and_regrow(rows: Nodes, tree: RectangleTree, given: Sizes, sizes: Sizes) -> Flags:
    """Change `sizes` in place. Returns for each row whether its given box overlapped one of another colour."""
    overlaps = np.zeros(len(rows), np.bool_)
    first_leaf = len(tree) // 2
    for own_leaf in range(first_leaf, first_leaf + len(rows)):
        i = tree[own_leaf]["item"]
        leaf = _next_neighbor(tree, own_leaf, own_leaf)  # Only later leaves are searched, so each pair comes once.
        while leaf:
            j = tree[leaf]["item"]
            if _shrink_pair(rows, given, sizes, i, j):
                overlaps[i] = True
                overlaps[j] = True
            leaf = _next_neighbor(tree, leaf, own_leaf)

    for own_leaf in range(first_leaf, first_leaf + len(rows)):
        for axis in range(2):
            _regrow(rows, tree, given, sizes, own_leaf, axis)
    return overlaps


def shrink_boxes(rows: Array, given: Array) -> tuple[Array, Array]:
    """Shrink boxes until a small gap parts each from the boxes and points of other colours, and none could grow.

    Returns the new sizes, and for each row whether its box overlapped by more than that gap. A box round a point that
    another colour shares shrinks to nothing.
    """
    largest = np.abs(coordinates_of(rows)).max(axis=1, keepdims=True)
    enlarged = given * (1 + _SEARCH_MARGIN * _GAP_PER_DISTANCE) + _SEARCH_MARGIN * _GAP_PER_COORDINATE * largest
    tree = build_rectangle_tree(box_bounds(rows, enlarged), rows["color"])

    sizes = given.copy()
    overlaps = _shrink_and_regrow(rows, tree, given, sizes)
    sizes[overlaps & ~sizes.all(axis=1)] = 0
    return sizes, overlaps
