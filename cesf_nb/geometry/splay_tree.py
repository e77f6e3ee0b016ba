"""A sequence held in a splay tree (Sleator and Tarjan), whose records are also linked to their neighbours.

The records need the fields of `SPLAY_FIELDS`. Row 0 stands for no item: its `left` is the root, its `parent` is
scratch, and it closes the ring of neighbours. Any m edits take O(m log m) steps, whatever their order.
"""

from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner

SPLAY_FIELDS = [("left", "i4"), ("right", "i4"), ("parent", "i4"), ("before", "i4"), ("after", "i4")]


@inner
def _rotate_up(rows: Array, item: int) -> None:
    """Make `item` the parent of its parent."""
    row = rows[item]
    parent = row["parent"]
    parent_row = rows[parent]
    grandparent = parent_row["parent"]

    if parent_row["left"] == item:
        subtree = row["right"]
        parent_row["left"] = subtree
        row["right"] = parent
    else:
        subtree = row["left"]
        parent_row["right"] = subtree
        row["left"] = parent
    rows[subtree]["parent"] = parent
    parent_row["parent"] = item

    row["parent"] = grandparent
    if rows[grandparent]["left"] == parent:
        rows[grandparent]["left"] = item
    else:
        rows[grandparent]["right"] = item


@inner
def splay(rows: Array, item: int, top: int) -> None:
    """Raise `item` until it is a child of `top`. Every search must end by splaying the last item that it saw to 0."""
    while rows[item]["parent"] != top:
        parent = rows[item]["parent"]
        grandparent = rows[parent]["parent"]
        if grandparent != top:
            is_zig_zig = (rows[parent]["left"] == item) == (rows[grandparent]["left"] == parent)
            _rotate_up(rows, parent if is_zig_zig else item)
        _rotate_up(rows, item)


@inner
def insert(rows: Array, item: int, parent: int, after_parent: bool) -> None:
    """Hang `item` in the empty place at which a search ended. In an empty tree that is before row 0."""
    row = rows[item]
    row["left"] = 0
    row["right"] = 0
    row["parent"] = parent

    if after_parent:
        rows[parent]["right"] = item
        row["before"] = parent
        row["after"] = rows[parent]["after"]
    else:
        rows[parent]["left"] = item
        row["before"] = rows[parent]["before"]
        row["after"] = parent
    rows[row["before"]]["after"] = item
    rows[row["after"]]["before"] = item
    splay(rows, item, 0)


@inner
def remove(rows: Array, item: int) -> None:
    """Take `item` out. Its own `before` and `after` stay as they were."""
    row = rows[item]
    splay(rows, item, 0)

    root = row["right"]
    if row["left"]:
        # The item before it has no right child once it is at the top of the left subtree.
        root = row["before"]
        splay(rows, root, item)
        rows[root]["right"] = row["right"]
        rows[row["right"]]["parent"] = root
    rows[0]["left"] = root
    rows[root]["parent"] = 0

    rows[row["before"]]["after"] = row["after"]
    rows[row["after"]]["before"] = row["before"]
