"""A static tree of rectangles, to find those that meet another and have a different colour."""

import math
from typing import Annotated, TypeAlias

import numpy as np

from cesf_nb.geometry.records import NODE, Array
from cesf_nb.geometry.sorting import hilbert_order
from cesf_nb.jit import inner

EXTENT = np.dtype([("x0", "f8"), ("y0", "f8"), ("x1", "f8"), ("y1", "f8"), ("color", "i4"), ("item", "i4")], align=True)
"""Entry i holds 2i and 2i + 1, and the second half are leaves. The colour is -1 unless all below share it."""

Extents: TypeAlias = Annotated[Array, EXTENT]
Rectangle: TypeAlias = tuple[float, float, float, float]
NO_COLOR = -2
"""Asks for rectangles of any colour."""


def extents_of(bounds: Array, colors: Array | int = -1, items: Array | None = None) -> Array:
    """The tree over rows of left, bottom, right and top: over all, or over those numbered in `items`."""
    items = np.arange(len(bounds)) if items is None else items
    centers = np.zeros(len(items), NODE)
    size = 1 << max(len(items) - 1, 0).bit_length()
    centers["x"], centers["y"] = (bounds[items, :2] / 2 + bounds[items, 2:] / 2).T
    items = items[hilbert_order(centers)]
    tree = np.zeros(2 * size, EXTENT)
    tree[size:] = math.inf, math.inf, -math.inf, -math.inf, -1, -1
    leaves = tree[size : size + len(items)]
    leaves["x0"], leaves["y0"], leaves["x1"], leaves["y1"] = bounds[items].T
    leaves["color"] = np.broadcast_to(colors, len(bounds))[items]
    leaves["item"] = items
    while size := size // 2:
        above = tree[size : 2 * size]
        left = tree[2 * size : 4 * size : 2]
        right = tree[2 * size + 1 : 4 * size : 2]
        for field, wider in (("x0", np.minimum), ("y0", np.minimum), ("x1", np.maximum), ("y1", np.maximum)):
            above[field] = wider(left[field], right[field])
        above["color"] = np.where(left["color"] == right["color"], left["color"], -1)
    return tree


@inner
def next_leaf(tree: Array, leaf: int, reach: Rectangle, color: int) -> int:
    """The first leaf after `leaf` that meets or touches `reach` and is not of `color`. It starts and ends with 0."""
    left, bottom, right, top = reach
    at = max(leaf, 1)
    is_new = leaf == 0
    while at:
        entry = tree[at]
        meets = entry["x0"] <= right and left <= entry["x1"] and entry["y0"] <= top and bottom <= entry["y1"]
        if is_new and meets and entry["color"] != color and entry["item"] >= 0:
            if 2 * at >= len(tree):
                return at
            at *= 2
        else:
            while at & 1:
                at >>= 1
            at = at + (at > 0)
            is_new = True
    return 0
