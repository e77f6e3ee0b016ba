"""Euler tour trees (Henzinger and King), which tell the two sides of any path apart in logarithmic time.

The tour of a tree has one entry for each node, and two for each path: one for each direction. What lies between a
path's two entries is one side of it. Each tour is kept as a treap, in the order of the tour.
"""

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner, widen

TOUR_ENTRY = np.dtype(
    [("left", "i4"), ("right", "i4"), ("parent", "i4"), ("size", "i4"), ("priority", "i4")], align=True
)
"""A node of a treap. `size` counts the entries of its subtree, and a higher `priority` lies nearer to the root."""
NIL = 0
"""The entry that stands for none. Its size stays 0, and its parent may be written but is never read."""


@inner
def locate_entry(tours: Array, entry: int) -> tuple[int, int]:
    """The root of an entry's tour, and its rank: how many entries come before it."""
    rank = widen(tours[tours[entry]["left"]]["size"])
    while tours[entry]["parent"] != NIL:
        parent = tours[tours[entry]["parent"]]
        is_right_child = parent["right"] == entry
        rank += (parent["size"] - tours[entry]["size"]) * is_right_child  # A branch here would be unpredictable.
        entry = tours[entry]["parent"]
    return entry, rank


@inner
def _split(tours: Array, entry: int) -> tuple[int, int]:
    """Take an entry out of its tour. Returns the roots of what came before and after it."""
    record = tours[entry]
    before = widen(record["left"])
    after = widen(record["right"])
    parent = widen(record["parent"])
    record["left"] = record["right"] = record["parent"] = NIL
    record["size"] = 1

    # On the way up, each ancestor becomes the root of the side that it lies on.
    while parent != NIL:
        record = tours[parent]
        if record["right"] == entry:
            record["right"] = before
            tours[before]["parent"] = parent
            before = parent
        else:
            record["left"] = after
            tours[after]["parent"] = parent
            after = parent
        record["size"] = tours[record["left"]]["size"] + tours[record["right"]]["size"] + 1
        entry = parent
        parent = widen(record["parent"])

    tours[before]["parent"] = tours[after]["parent"] = NIL
    return before, after


@inner
def _concatenate(tours: Array, first: int, second: int) -> int:
    """Append the tour with the root `second` to that with the root `first`. Returns the new root."""
    root = NIL
    parent = NIL
    is_right_child = False

    # Merge the right spine of the first with the left spine of the second, from the top down by priority.
    while True:
        take_first = second == NIL or (first != NIL and tours[first]["priority"] > tours[second]["priority"])
        top = first if take_first else second
        tours[top]["parent"] = parent
        if parent == NIL:
            root = top
        elif is_right_child:
            tours[parent]["right"] = top
        else:
            tours[parent]["left"] = top
        if first == NIL or second == NIL:
            return root

        tours[top]["size"] = tours[first]["size"] + tours[second]["size"]
        parent = top
        is_right_child = take_first
        if take_first:
            first = widen(tours[top]["right"])
        else:
            second = widen(tours[top]["left"])


@inner
def link_tours(tours: Array, u: int, v: int, path: int) -> None:
    """Join the tours of the entries u and v by the lone entries `path` and `path + 1`."""
    before_u, after_u = _split(tours, u)
    before_v, after_v = _split(tours, v)

    # The new order is: before_u, path, v, after_v, before_v, path + 1, u, after_u.
    outward = _concatenate(tours, path, v)
    outward = _concatenate(tours, outward, after_v)
    outward = _concatenate(tours, outward, before_v)
    outward = _concatenate(tours, before_u, outward)
    homeward = _concatenate(tours, path + 1, u)
    homeward = _concatenate(tours, homeward, after_u)
    _concatenate(tours, outward, homeward)


@inner
def cut_tour(tours: Array, path: int) -> None:
    """Undo `link_tours`. What lies between the entries `path` and `path + 1` becomes a tour of its own."""
    earlier, later = path, path + 1
    _, earlier_rank = locate_entry(tours, earlier)
    _, later_rank = locate_entry(tours, later)
    if earlier_rank > later_rank:
        earlier, later = later, earlier

    before, _ = _split(tours, earlier)
    _, after = _split(tours, later)
    _concatenate(tours, before, after)
