"""A sequence in a splay tree whose records are also linked to their neighbours.

Records need the fields of `LINKS`. Row 0 stands for none: its `parent` is scratch, its `left` is the root, and it
closes the ring of neighbours. Any m edits take O(m log m) steps, whatever their order.
"""

from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner

LINKS = [("left", "i4"), ("right", "i4"), ("parent", "i4"), ("before", "i4"), ("after", "i4")]


@inner
def _rotate_up(rows: Array, item: int) -> None:
    row = rows[item]
    parent = rows[item]["parent"]
    above = rows[parent]
    top = rows[parent]["parent"]
    if above["left"] == item:
        moved = above["left"] = row["right"]
        row["right"] = parent
    else:
        moved = above["right"] = row["left"]
        row["left"] = parent
    rows[moved]["parent"] = parent
    above["parent"] = item
    row["parent"] = top
    if rows[top]["left"] == parent:
        rows[top]["left"] = item
    else:
        rows[top]["right"] = item


@inner
def splay(rows: Array, item: int, top: int) -> None:
    """Raise `item` until it is a child of `top`. Every search must end by raising the last item that it saw to 0."""
    while rows[item]["parent"] != top:
        parent = rows[item]["parent"]
        grandparent = rows[parent]["parent"]
        if grandparent != top:
            in_line = (rows[parent]["left"] == item) == (rows[grandparent]["left"] == parent)
            _rotate_up(rows, parent if in_line else item)
        _rotate_up(rows, item)


@inner
def insert(rows: Array, item: int, parent: int, after_parent: bool) -> None:
    """Hang `item` in the empty place at which a search ended. In an empty tree that is before row 0."""
    row = rows[item]
    row["left"] = 0
    row["right"] = 0
    row["parent"] = parent
    if after_parent:
        rows[parent]["right"], row["before"], row["after"] = item, parent, rows[parent]["after"]
    else:
        rows[parent]["left"], row["before"], row["after"] = item, rows[parent]["before"], parent
    rows[row["before"]]["after"] = rows[row["after"]]["before"] = item
    splay(rows, item, 0)


@inner
def remove(rows: Array, item: int) -> None:
    """Take `item` out. Its own `before` and `after` stay as they were."""
    row = rows[item]
    splay(rows, item, 0)
    root = row["right"]
    if row["left"]:
        root = row["before"]
        splay(rows, root, item)
        rows[root]["right"], rows[row["right"]]["parent"] = row["right"], root
    rows[0]["left"] = root
    rows[root]["parent"] = 0
    rows[row["before"]]["after"], rows[row["after"]]["before"] = row["after"], row["before"]
