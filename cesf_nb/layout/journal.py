"""Allocating, editing and freeing the records of a layout, with an undo log so that a move can be taken back.

Every write to a dart, node or path goes through `edit_*`, which logs the record the first time that a move touches it.
A record's `saved` is its place in the log, and the logged copy's `saved` points back to the record. It counts as logged
only if the two agree, as in a sparse set, so nothing needs clearing between moves.
"""

from cesf_nb.geometry.records import Array, Record
from cesf_nb.jit import inner
from cesf_nb.layout.planar_map import DART_POOL, NODE_POOL, PATH_POOL, POOL_COUNT, UNUSED, Layout


@inner
def _edit(rows: Array, log: Array, pool: Record, index: int) -> Record:
    """Return a row for writing. If a move is under way and has not touched the row yet, log it first."""
    row = rows[index]
    logged = pool["logged"]
    if logged >= 0 and (row["saved"] >= logged or log[row["saved"]]["saved"] != index):
        log[logged] = row
        log[logged]["saved"] = index
        row["saved"] = logged
        pool["logged"] = logged + 1
    return row


@inner
def edit_dart(layout: Layout, dart: int) -> Record:
    return _edit(layout.darts, layout.dart_log, layout.pools[DART_POOL], dart)


@inner
def edit_node(layout: Layout, node: int) -> Record:
    return _edit(layout.nodes, layout.node_log, layout.pools[NODE_POOL], node)


@inner
def edit_path(layout: Layout, path: int) -> Record:
    return _edit(layout.paths, layout.path_log, layout.pools[PATH_POOL], path)


@inner
def _allocate(rows: Array, pool: Record) -> int:
    """Take a row from the free list, or else a fresh one, and return its index. The caller sees that there is room."""
    index = pool["free"]
    if index >= 0:
        pool["free"] = rows[index]["next"]
    else:
        index = pool["size"]
        pool["size"] = index + 1
        rows[index]["saved"] = 0
    pool["used"] += 1
    return index


@inner
def _release(row: Record, pool: Record, index: int) -> None:
    """Put a row on the free list."""
    row["next"] = pool["free"]
    pool["free"] = index
    pool["used"] -= 1


@inner
def new_dart(layout: Layout, node: int, tag: int) -> int:
    index = _allocate(layout.darts, layout.pools[DART_POOL])
    dart = edit_dart(layout, index)
    dart["node"] = node
    dart["tag"] = tag
    dart["bend"] = 0
    dart["label"] = 0
    return index


@inner
def new_junction(layout: Layout, x: float, y: float, color: int) -> int:
    index = _allocate(layout.nodes, layout.pools[NODE_POOL])
    node = edit_node(layout, index)
    node["x"] = x
    node["y"] = y
    node["color"] = color
    node["dart"] = -1
    return index


@inner
def new_path(layout: Layout, color: int) -> int:
    index = _allocate(layout.paths, layout.pools[PATH_POOL])
    path = edit_path(layout, index)
    path["length"] = 0.0
    path["color"] = color
    return index


@inner
def free_dart(layout: Layout, index: int) -> None:
    dart = edit_dart(layout, index)
    dart["node"] = UNUSED
    _release(dart, layout.pools[DART_POOL], index)


@inner
def free_junction(layout: Layout, index: int) -> None:
    node = edit_node(layout, index)
    node["color"] = UNUSED
    _release(node, layout.pools[NODE_POOL], index)


@inner
def free_path(layout: Layout, index: int) -> None:
    """Free the record of a path, and take its length off the total. Its links are left to the caller."""
    path = edit_path(layout, index)
    path["color"] = UNUSED
    layout.totals[0]["length"] -= path["length"]
    _release(path, layout.pools[PATH_POOL], index)


@inner
def begin_edits(layout: Layout) -> None:
    """Open the journal. `commit_edits` or `undo_edits` closes it."""
    for pool in range(POOL_COUNT):
        layout.pools[POOL_COUNT + pool] = layout.pools[pool]
        layout.pools[pool]["logged"] = 0
    layout.totals[0]["saved_length"] = layout.totals[0]["length"]


@inner
def commit_edits(layout: Layout) -> None:
    """Keep all that was done since `begin_edits`."""
    for pool in range(POOL_COUNT):
        layout.pools[pool]["logged"] = -1


@inner
def _restore(rows: Array, log: Array, count: int) -> None:
    for i in range(count):
        rows[log[i]["saved"]] = log[i]


@inner
def undo_edits(layout: Layout) -> None:
    """Take back all that was done since `begin_edits`. It does nothing if the journal is not open."""
    if layout.pools[DART_POOL]["logged"] < 0:
        return

    _restore(layout.darts, layout.dart_log, layout.pools[DART_POOL]["logged"])
    _restore(layout.nodes, layout.node_log, layout.pools[NODE_POOL]["logged"])
    _restore(layout.paths, layout.path_log, layout.pools[PATH_POOL]["logged"])
    for pool in range(POOL_COUNT):
        layout.pools[pool] = layout.pools[POOL_COUNT + pool]
    layout.totals[0]["length"] = layout.totals[0]["saved_length"]
