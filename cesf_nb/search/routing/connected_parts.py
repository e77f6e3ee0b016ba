"""Which connected *part* of its colour a terminal is in. A part is named by one of its terminals.

While a start forest grows, disjoint sets say so.

A move first marks the paths that it will remove as *cuts*. The Euler tours of the forest as it stood before the move
say on which side of each cut a terminal lies, and the disjoint sets record only the move's own joins. So a move pays
only for the terminals that it asks about, and the tours change only in `commit_move`.
"""

from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.records import NODE, Array, Ints, Longs, Nodes
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import identity
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.journal import commit_edits
from cesf_nb.layout.paths import path_ends, terminal_near
from cesf_nb.layout.planar_map import PATH_POOL, Layout, is_junction
from cesf_nb.search.routing.euler_tours import NIL, TOUR_ENTRY, cut_tour, link_tours, locate_entry

MAX_CUTS = 48
"""The most paths that one move may cut."""
_WORK_PER_TOUR_CUT = 30

_CUT = np.dtype(
    [
        ("path", "i4"),
        ("root", "i4"),  # of its tour
        ("low", "i4"),  # the ranks of its two entries in that tour
        ("high", "i4"),
        ("inside", "i4"),  # a terminal of the part between them, or -1 until one is asked about
        ("outside", "i4"),  # likewise of the part outside all cuts of the tour; only the tour's last cut holds it
    ],
    align=True,
)
_PATH_ENDS = np.dtype([("u", "i4"), ("v", "i4")], align=True)
_STATE = np.dtype(
    [
        ("cuts", "i8"),  # how many the current move has made
        ("stamp", "i8"),  # It grows with each cut, which makes all earlier answers stale. It is 0 before any move.
    ],
    align=True,
)


class Parts(NamedTuple):
    parents: Ints  # by vertex: the disjoint sets
    stamps: Longs  # by vertex: its parent counts only if this is the current stamp
    tours: Annotated[Array, TOUR_ENTRY]  # NIL, then one entry for each node, and then two for each path
    linked: Annotated[Array, _PATH_ENDS]  # by path: the nodes that the tours have it between; u is -1 if they lack it
    cuts: Annotated[Array, _CUT]
    state: Annotated[Array, _STATE]  # one row


@kernel
def new_parts(layout: Layout) -> Parts:
    """Each terminal as a part of its own. `load_tours` prepares it for moves."""
    vertices = layout.totals[0]["vertices"]
    paths = len(layout.paths)
    return Parts(
        identity(vertices),
        np.zeros(vertices, np.int64),
        np.empty(1 + len(layout.nodes) + 2 * paths, TOUR_ENTRY),
        np.empty(paths, _PATH_ENDS),
        np.empty(MAX_CUTS, _CUT),
        np.zeros(1, _STATE),
    )


@kernel
def find_parts(layout_arrays: Layout) -> Parts:
    """The parts of a forest that is still to grow."""
    layout = borrow(layout_arrays)
    parts = new_parts(layout_arrays)
    for path in range(layout.pools[PATH_POOL]["size"]):
        if layout.paths[path]["color"] >= 0:
            u, v = path_ends(layout, path)
            union(parts.parents, terminal_near(layout, u), terminal_near(layout, v))
    return parts


@kernel
def unjoined_pair(layout: Layout) -> Nodes:
    """The places of the terminal that is `shut_in`, and of one of its colour that it is not joined to; or no nodes."""
    parents = find_parts(layout).parents
    shut_in = layout.totals[0]["shut_in"] - 1
    if shut_in >= 0:
        here = layout.nodes[shut_in]
        for other in range(len(parents)):
            there = layout.nodes[other]
            if here["color"] == there["color"] and find(parents, shut_in) != find(parents, other):
                pair = np.zeros(2, NODE)
                pair[0]["x"], pair[0]["y"] = here["x"], here["y"]
                pair[1]["x"], pair[1]["y"] = there["x"], there["y"]
                return pair
    return np.zeros(0, NODE)


@inner
def _node_entry(node: int) -> int:
    """A node's entry in the tours."""
    return 1 + node


@inner
def _path_entry(layout: Layout, path: int) -> int:
    """The first of a path's two entries in the tours."""
    return 1 + len(layout.nodes) + 2 * path


@inner
def _link_if_new(layout: Layout, parts: Parts, path: int) -> None:
    """Add a path to the tours, if it is a tree's and they lack it."""
    linked = parts.linked[path]
    if layout.paths[path]["color"] >= 0 and linked["u"] < 0:
        u, v = path_ends(layout, path)
        linked["u"], linked["v"] = u, v
        link_tours(parts.tours, _node_entry(u), _node_entry(v), _path_entry(layout, path))


@inner
def load_tours(layout: Layout, parts: Parts) -> None:
    """Build the Euler tours of a whole forest, before the first move."""
    for i in range(len(parts.tours)):
        entry = parts.tours[i]
        entry["left"] = entry["right"] = entry["parent"] = NIL
        entry["size"] = 1
        entry["priority"] = scramble(i, 0)
    parts.tours[NIL]["size"] = 0

    for path in range(len(parts.linked)):
        parts.linked[path]["u"] = -1
    for path in range(layout.pools[PATH_POOL]["size"]):
        _link_if_new(layout, parts, path)


@inner
def _is_linked_rightly(layout: Layout, parts: Parts, path: int) -> bool:
    """Whether a path of the tours still exists, between the same two nodes."""
    if layout.paths[path]["color"] < 0:
        return False
    linked = parts.linked[path]
    u, v = path_ends(layout, path)
    return min(u, v) == min(linked["u"], linked["v"]) and max(u, v) == max(linked["u"], linked["v"])


@inner
def commit_move(layout: Layout, parts: Parts) -> None:
    """Keep the edits of a move that has been accepted, and bring the tours up to date from its journal."""
    edited = layout.pools[PATH_POOL]["logged"]
    for i in range(edited):
        path = layout.path_log[i]["saved"]
        if parts.linked[path]["u"] >= 0 and not _is_linked_rightly(layout, parts, path):
            cut_tour(parts.tours, _path_entry(layout, path))
            parts.linked[path]["u"] = -1
            layout.totals[0]["work"] += _WORK_PER_TOUR_CUT

    for i in range(edited):
        _link_if_new(layout, parts, layout.path_log[i]["saved"])
    commit_edits(layout)


@inner
def is_cut(parts: Parts, path: int) -> bool:
    for i in range(parts.state[0]["cuts"]):  # noqa: SIM110 (numba has no generator expressions)
        if parts.cuts[i]["path"] == path:
            return True
    return False


@inner
def add_cut(layout: Layout, parts: Parts, path: int) -> bool:
    """Mark a path as cut, though it stays in the layout for now. All of a move's cuts come before its first join.

    Returns False, and does nothing, if the path is FOREIGN, cut already or one too many.
    """
    state = parts.state[0]
    if state["cuts"] == MAX_CUTS or layout.paths[path]["color"] < 0 or is_cut(parts, path):
        return False

    entry = _path_entry(layout, path)
    root, first_rank = locate_entry(parts.tours, entry)
    _, second_rank = locate_entry(parts.tours, entry + 1)
    cut = parts.cuts[state["cuts"]]
    cut["path"] = path
    cut["root"] = root
    cut["low"] = min(first_rank, second_rank)
    cut["high"] = max(first_rank, second_rank)
    state["cuts"] += 1

    # Forget the parts that were found before this cut.
    state["stamp"] += 1
    for i in range(state["cuts"]):
        parts.cuts[i]["inside"] = parts.cuts[i]["outside"] = -1
    return True


@inner
def _first_of_part(parts: Parts, terminal: int) -> int:
    """The first terminal to be asked about that lies on the same side of every cut as this one."""
    root, rank = locate_entry(parts.tours, _node_entry(terminal))

    # The intervals of one tour's cuts are nested or disjoint, so the innermost round the terminal names its part.
    innermost = -1
    innermost_low = -1
    last_of_tour = -1
    for i in range(parts.state[0]["cuts"]):
        cut = parts.cuts[i]
        if cut["root"] == root:
            last_of_tour = i
            if innermost_low < cut["low"] < rank < cut["high"]:
                innermost = i
                innermost_low = cut["low"]

    if innermost >= 0:
        cut = parts.cuts[innermost]
        if cut["inside"] < 0:
            cut["inside"] = terminal
        return cut["inside"]

    cut = parts.cuts[last_of_tour]
    if cut["outside"] < 0:
        cut["outside"] = terminal
    return cut["outside"]


@inner
def part_of(parts: Parts, terminal: int) -> int:
    """The terminal that names this one's part. During a move, its colour must be one that has a cut."""
    if parts.stamps[terminal] != parts.state[0]["stamp"]:
        parts.stamps[terminal] = parts.state[0]["stamp"]
        parts.parents[terminal] = _first_of_part(parts, terminal)
    return find(parts.parents, terminal)


@inner
def part_of_path(layout: Layout, parts: Parts, path: int) -> int:
    node = min(path_ends(layout, path))  # This is a terminal if either end is one.
    return part_of(parts, terminal_near(layout, node) if is_junction(layout, node) else node)
