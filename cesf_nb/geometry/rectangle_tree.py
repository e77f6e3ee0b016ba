"""A static tree of bounding boxes (a packed Hilbert R-tree with two children a node), over coloured rectangles.

Node 1 is the root, node i has the children 2i and 2i + 1, and the second half of the array holds the leaves.
"""

import math
from typing import Annotated, TypeAlias

import numpy as np

from cesf_nb.geometry.records import NODE, Array
from cesf_nb.geometry.sorting import hilbert_order
from cesf_nb.jit import inner

_TREE_NODE = np.dtype(
    [
        ("x0", "f8"),
        ("y0", "f8"),
        ("x1", "f8"),
        ("y1", "f8"),
        ("color", "i4"),  # that of all rectangles below it, or _MIXED
        ("item", "i4"),  # of a leaf: the number of its rectangle, or -1 if it only fills up the tree
    ],
    align=True,
)
_MIXED = -1
_EMPTY_LEAF = (math.inf, math.inf, -math.inf, -math.inf, _MIXED, -1)

SKIP_NO_COLOR = -2
"""No node has this colour, so a query that skips it finds the rectangles of every colour."""

RectangleTree: TypeAlias = Annotated[Array, _TREE_NODE]
Rectangle: TypeAlias = tuple[float, float, float, float]
"""Left, bottom, right and top."""


def build_rectangle_tree(bounds: Array, colors: Array | int = _MIXED, items: Array | None = None) -> Array:
    """The tree over rows of left, bottom, right and top: over all of them, or over those numbered in `items`."""
    if items is None:
        items = np.arange(len(bounds))
    centers = np.zeros(len(items), NODE)
    centers["x"], centers["y"] = (bounds[items, :2] / 2 + bounds[items, 2:] / 2).T
    items = items[hilbert_order(centers)]

    # The leaves are filled up to a power of two.
    width = 1 << max(len(items) - 1, 0).bit_length()
    tree = np.zeros(2 * width, _TREE_NODE)
    tree[width:] = _EMPTY_LEAF
    leaves = tree[width : width + len(items)]
    leaves["x0"], leaves["y0"], leaves["x1"], leaves["y1"] = bounds[items].T
    leaves["color"] = np.broadcast_to(colors, len(bounds))[items]
    leaves["item"] = items

    while width > 1:
        left = tree[width : 2 * width : 2]
        right = tree[width + 1 : 2 * width : 2]
        parents = tree[width // 2 : width]
        parents["x0"] = np.minimum(left["x0"], right["x0"])
        parents["y0"] = np.minimum(left["y0"], right["y0"])
        parents["x1"] = np.maximum(left["x1"], right["x1"])
        parents["y1"] = np.maximum(left["y1"], right["y1"])
        parents["color"] = np.where(left["color"] == right["color"], left["color"], _MIXED)
        width //= 2
    return tree


@inner
def next_leaf(tree: Array, leaf: int, query: Rectangle, skipped_color: int) -> int:
    """The first leaf after `leaf` that overlaps or touches `query` and is not of `skipped_color`.

    Pass 0 to get the first such leaf. It returns 0 when none is left.
    """
    left, bottom, right, top = query
    index = max(leaf, 1)
    is_unvisited = leaf == 0
    while index:
        node = tree[index]
        meets = node["x0"] <= right and left <= node["x1"] and node["y0"] <= top and bottom <= node["y1"]
        if is_unvisited and meets and node["color"] != skipped_color and node["item"] >= 0:
            if 2 * index >= len(tree):
                return index
            index *= 2
        else:
            # Climb while this is a right child, and then step to the right sibling. Above the root lies 0.
            while index & 1:
                index >>= 1
            if index:
                index += 1
            is_unvisited = True
    return 0
