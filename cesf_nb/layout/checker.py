"""The invariants of a layout with a whole forest, checked slowly in plain Python. Tests call this after any edit."""

import math

import numpy as np

from cesf_nb.geometry.forest_faults import CYCLE, DISCONNECTED, find_faults
from cesf_nb.geometry.records import NODE, SEGMENT, Array
from cesf_nb.geometry.terrain import OPEN
from cesf_nb.layout.planar_map import (
    DART_POOL,
    NODE_POOL,
    PASS,
    PATH_POOL,
    POOL_COUNT,
    UNUSED,
    Layout,
    copy_with_room,
    length_of,
)
from cesf_nb.layout.relax import relax_all

_LENGTH_TOLERANCE = 1e-9  # relative to the length of the forest


def check_layout(layout: Layout) -> None:
    """Raise an AssertionError that names the first invariant that is broken."""
    sizes = layout.pools["size"]
    darts = layout.darts[: sizes[DART_POOL]]
    nodes = layout.nodes[: sizes[NODE_POOL]]
    paths = layout.paths[: sizes[PATH_POOL]]

    live_darts = np.flatnonzero(darts["node"] != UNUSED)
    live_nodes = np.flatnonzero(nodes["color"] != UNUSED)
    live_paths = np.flatnonzero(paths["color"] != UNUSED)
    counts = [len(live_darts), len(live_nodes), len(live_paths)]
    _require(layout.pools["used"][:POOL_COUNT] == counts, "the pools count the records in use")

    _check_darts(darts, live_darts)
    ends = _check_paths(darts, paths, live_darts, live_paths)

    junctions = live_nodes[layout.totals[0]["vertices"] :]
    degrees = np.bincount(ends.ravel(), minlength=len(nodes))
    colors = paths["color"][live_paths]
    _require(degrees[junctions] == 3, "each junction has three paths")
    _require(colors == nodes["color"][ends].T, "a path has the colour of its ends")

    _check_access(darts, paths, live_darts)
    _check_trees(nodes, ends, colors)
    _check_lengths(layout, live_paths)


def _require(holds: Array | bool | np.bool_, claim: str) -> None:
    if not np.all(holds):
        raise AssertionError(f"in this layout it is not true that {claim}")


def _check_darts(darts: Array, live: Array) -> None:
    """Check that the darts in use form a planar map."""
    after = darts["next"]
    twin = darts["twin"]
    node = darts["node"]
    tag = darts["tag"]
    _require(darts["prev"][after[live]] == live, "`prev` undoes `next`")

    inside = live[twin[live] >= 0]
    _require(twin[twin[inside]] == inside, "twins are each other's")
    _require(node[twin[inside]] == node[after[inside]], "a dart ends where its twin starts")

    links = inside[tag[inside] < 0]
    _require(tag[twin[links]] == tag[links], "both darts of a link name one path")

    # From each gap that ends at a pass, step over the link there to the next gap, and back on the edge's other side.
    gaps = inside[(tag[inside] >= 0) & (node[after[inside]] == PASS)]
    next_gaps = after[twin[after[gaps]]]
    back_again = after[twin[after[twin[next_gaps]]]]
    agree = (tag[next_gaps] == tag[gaps]) & (back_again == twin[gaps])
    _require(agree, "the passes on an edge are in the same order from both sides")


def _check_paths(darts: Array, paths: Array, live_darts: Array, live_paths: Array) -> Array:
    """Check the links of every path in use. Returns the two end nodes of each, as rows."""
    tags = darts["tag"][live_darts]
    link_counts = np.bincount(~tags[tags < 0], minlength=len(paths)) // 2
    for path in live_paths.tolist():
        _check_path(darts, paths, path, link_counts[path])

    starts = darts["node"][paths["start"][live_paths]]
    ends = darts["node"][paths["end"][live_paths]]
    return np.column_stack([starts, ends])


def _check_path(darts: Array, paths: Array, path: int, link_count: int) -> None:
    """Check that the links that name a path are one chain, from its `start` to its `end`."""
    link = last = paths["start"][path]
    for remaining in reversed(range(link_count)):
        _require(darts["tag"][link] == ~path, "a path holds its own links")
        after = darts["next"][link]
        ends_at_pass = darts["node"][after] == PASS
        _require(ends_at_pass == (remaining > 0), "a path's links are one chain")
        last = link
        link = darts["next"][darts["twin"][after]]
    _require(link_count > 0 and darts["twin"][last] == paths["end"][path], "a path knows its end")


def _check_access(darts: Array, paths: Array, live: Array) -> None:
    """Check the owner of the triangle at each gap that is followed by a link."""
    tag = darts["tag"]
    after = darts["next"]
    gaps = live[(tag[live] >= 0) & (tag[after[live]] < 0)]
    owners = darts["bend"][tag[gaps]] + OPEN
    colors = paths["color"][~tag[after[gaps]]]
    _require((owners == OPEN) | (owners == colors), "paths keep to ground that is open or their own")


def _check_trees(nodes: Array, ends: Array, path_colors: Array) -> None:
    """Check the graph that has a segment for each path."""
    colored = np.flatnonzero(nodes["color"] >= 0)
    points = np.zeros(len(colored), NODE)
    points["x"] = colored  # Any distinct places will do, as only the graph counts.
    points["color"] = nodes["color"][colored]

    segments = np.zeros(len(ends), SEGMENT)
    segments["u"], segments["v"] = np.searchsorted(colored, ends).T
    segments["color"] = path_colors
    _require(~np.isin(find_faults(points, segments)["kind"], (CYCLE, DISCONNECTED)), "each colour is one tree")


def _check_lengths(layout: Layout, live_paths: Array) -> None:
    """Compare the stored lengths with those of a copy whose paths are tightened afresh."""
    fresh = copy_with_room(layout)
    relax_all(fresh, math.inf)
    stored = layout.paths["length"][live_paths]
    actual = fresh.paths["length"][live_paths]
    tolerance = _LENGTH_TOLERANCE * length_of(layout)
    _require(abs(stored - actual) <= tolerance, "each path's length is that of its shortest way")
    _require(abs(stored.sum() - length_of(layout)) <= tolerance, "the total is the sum of the paths")
