"""Which connected part of its colour a terminal is in.

While a start forest grows, disjoint sets say so. During a move, the tours of the forest as it stood before the move say
on which side of each cut path a terminal lies, and the disjoint sets record only the move's own joins. So a move pays
for the terminals that it asks about, and the tours change only when it is accepted.
"""

from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.records import NODE, Array, Ints, Longs, Nodes
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import identity
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.journal import commit
from cesf_nb.layout.layout import PATHS, Layout, is_junction
from cesf_nb.layout.paths import path_ends, terminal_near
from cesf_nb.search.routing.tours import STOP, cut, link, locate

MAX_CUTS = 48
_CUT = np.dtype(
    [("path", "i4"), ("root", "i4"), ("low", "i4"), ("high", "i4"), ("inside", "i4"), ("outside", "i4")], align=True
)
"""A cut path's two ranks in its tour, and a terminal of the part between them and of the part outside all cuts."""
_ENDS = np.dtype([("u", "i4"), ("v", "i4")], align=True)
_STATE = np.dtype([("cuts", "i8"), ("stamp", "i8")], align=True)


class Parts(NamedTuple):
    parents: Ints  # by vertex
    stamps: Longs  # by vertex: its parent counts if this is the current stamp
    stops: Annotated[Array, STOP]
    linked: Annotated[Array, _ENDS]  # by path: the nodes that the tours have it between, or -1
    cuts: Annotated[Array, _CUT]
    state: Annotated[Array, _STATE]


@kernel
def new_parts(layout: Layout) -> Parts:
    """Each terminal as a part of its own. `load_tours` prepares it for moves."""
    vertices = layout.totals[0]["vertices"]
    paths = len(layout.paths)
    return Parts(
        identity(vertices),
        np.zeros(vertices, np.int64),
        np.empty(1 + len(layout.nodes) + 2 * paths, STOP),
        np.empty(paths, _ENDS),
        np.empty(MAX_CUTS, _CUT),
        np.zeros(1, _STATE),
    )


@kernel
def parts_as_joined(arrays: Layout) -> Parts:
    """The parts of a forest that is still to grow."""
    layout = borrow(arrays)
    parts = new_parts(arrays)
    for path in range(layout.pools[PATHS]["size"]):
        if layout.paths[path]["color"] >= 0:
            u, v = path_ends(layout, path)
            union(parts.parents, terminal_near(layout, u), terminal_near(layout, v))
    return parts


@kernel
def parted_pair(layout: Layout) -> Nodes:
    """The terminal that is shut in, and one of its colour to which it is not joined; or none."""
    parents = parts_as_joined(layout).parents
    shut_in = layout.totals[0]["shut_in"] - 1
    pair = np.zeros(2, NODE)
    for other in range(len(parents) if shut_in >= 0 else 0):
        here = layout.nodes[shut_in]
        there = layout.nodes[other]
        if here["color"] == there["color"] and find(parents, shut_in) != find(parents, other):
            pair[0]["x"], pair[0]["y"], pair[1]["x"], pair[1]["y"] = here["x"], here["y"], there["x"], there["y"]
            return pair
    return pair[:0]


@inner
def _path_stop(layout: Layout, path: int) -> int:
    return 1 + len(layout.nodes) + 2 * path


@inner
def _link_if_new(layout: Layout, parts: Parts, path: int) -> None:
    if layout.paths[path]["color"] >= 0 and parts.linked[path]["u"] < 0:
        u, v = path_ends(layout, path)
        parts.linked[path]["u"], parts.linked[path]["v"] = u, v
        link(parts.stops, u + 1, v + 1, _path_stop(layout, path))


@inner
def load_tours(layout: Layout, parts: Parts) -> None:
    for i in range(len(parts.stops)):
        stop = parts.stops[i]
        stop["left"], stop["right"], stop["parent"], stop["size"], stop["priority"] = 0, 0, 0, i > 0, scramble(i, 0)
    for path in range(len(parts.linked)):
        parts.linked[path]["u"] = -1
    for path in range(layout.pools[PATHS]["size"]):
        _link_if_new(layout, parts, path)


@inner
def accept(layout: Layout, parts: Parts) -> None:
    """Commit the current move, and bring the tours up to date from its journal."""
    for i in range(layout.pools[PATHS]["logged"]):
        path = layout.path_log[i]["saved"]
        old = parts.linked[path]
        if old["u"] >= 0:
            u, v = path_ends(layout, path) if layout.paths[path]["color"] >= 0 else (-1, -1)
            if min(u, v) != min(old["u"], old["v"]) or max(u, v) != max(old["u"], old["v"]):
                cut(parts.stops, _path_stop(layout, path))
                old["u"] = -1
                layout.totals[0]["work"] += 30
    for i in range(layout.pools[PATHS]["logged"]):
        _link_if_new(layout, parts, layout.path_log[i]["saved"])
    commit(layout)


@inner
def is_cut(parts: Parts, path: int) -> bool:
    for i in range(parts.state[0]["cuts"]):  # noqa: SIM110 (numba has no generator expressions)
        if parts.cuts[i]["path"] == path:
            return True
    return False


@inner
def add_cut(layout: Layout, parts: Parts, path: int) -> bool:
    """Count a path as gone, unless it is foreign, cut already or one too many. All cuts come before the first join."""
    state = parts.state[0]
    if state["cuts"] == MAX_CUTS or layout.paths[path]["color"] < 0 or is_cut(parts, path):
        return False
    record = parts.cuts[state["cuts"]]
    root, first = locate(parts.stops, _path_stop(layout, path))
    second = locate(parts.stops, _path_stop(layout, path) + 1)[1]
    record["path"] = path
    record["root"] = root
    record["low"] = min(first, second)
    record["high"] = max(first, second)
    state["cuts"] += 1
    state["stamp"] += 1
    for i in range(state["cuts"]):
        parts.cuts[i]["inside"] = parts.cuts[i]["outside"] = -1
    return True


@inner
def _first_of_part(parts: Parts, terminal: int) -> int:
    """The first terminal to be asked about that lies on the same side of every cut as this one."""
    root, rank = locate(parts.stops, terminal + 1)
    innermost = -1
    low = -1
    same_tree = -1
    for i in range(parts.state[0]["cuts"]):
        record = parts.cuts[i]
        if record["root"] == root:
            same_tree = i
            if low < record["low"] < rank < record["high"]:
                innermost = i
                low = record["low"]
    if innermost >= 0:
        if parts.cuts[innermost]["inside"] < 0:
            parts.cuts[innermost]["inside"] = terminal
        return parts.cuts[innermost]["inside"]
    if parts.cuts[same_tree]["outside"] < 0:
        parts.cuts[same_tree]["outside"] = terminal
    return parts.cuts[same_tree]["outside"]


@inner
def part_of(parts: Parts, terminal: int) -> int:
    """The terminal that stands for this one's part. During a move, its colour must be one that has a cut."""
    if parts.stamps[terminal] != parts.state[0]["stamp"]:
        parts.stamps[terminal], parts.parents[terminal] = parts.state[0]["stamp"], _first_of_part(parts, terminal)
    return find(parts.parents, terminal)


@inner
def part_of_path(layout: Layout, parts: Parts, path: int) -> int:
    node = min(path_ends(layout, path))
    return part_of(parts, terminal_near(layout, node) if is_junction(layout, node) else node)
