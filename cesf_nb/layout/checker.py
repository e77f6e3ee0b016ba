"""The invariants of a layout with a whole forest, checked slowly in plain Python. Tests call this after any edit."""

import math

import numpy as np

from cesf_nb.geometry.forest_faults import APART, CYCLE, faults
from cesf_nb.geometry.records import NODE, SEGMENT, Array
from cesf_nb.geometry.terrain import OPEN
from cesf_nb.layout.layout import DARTS, NODES, PASS, PATHS, UNUSED, Layout, length_of, with_room
from cesf_nb.layout.relax import relax_all


def _require(holds: Array | bool | np.bool_, claim: str) -> None:
    if not np.all(holds):
        raise AssertionError(f"in this layout it is not true that {claim}")


def _check_darts(darts: Array, live: Array) -> None:
    after = darts["next"]
    twin = darts["twin"]
    node = darts["node"]
    tag = darts["tag"]
    inside = live[twin[live] >= 0]
    _require(darts["prev"][after[live]] == live, "`prev` undoes `next`")
    _require(twin[twin[inside]] == inside, "twins are each other's")
    _require(node[twin[inside]] == node[after[inside]], "a dart ends where its twin starts")
    links = inside[tag[inside] < 0]
    gaps = inside[(tag[inside] >= 0) & (node[after[inside]] == PASS)]
    _require(tag[twin[links]] == tag[links], "both darts of a link name one path")
    beyond = after[twin[after[gaps]]]  # over the link at the pass
    agree = (tag[beyond] == tag[gaps]) & (after[twin[after[twin[beyond]]]] == twin[gaps])
    _require(agree, "the passes on an edge are in the same order from both sides")


def _ends_of(darts: Array, paths: Array, path: int, links: int) -> tuple[int, int]:
    link = paths["start"][path]
    for left in range(links - 1, -1, -1):
        _require(darts["tag"][link] == ~path, "a path holds its own links")
        last = link
        link = darts["next"][darts["twin"][darts["next"][link]]]
        _require((darts["node"][darts["next"][last]] == PASS) == (left > 0), "a path's links are one chain")
    _require(links > 0 and darts["twin"][last] == paths["end"][path], "a path knows its end")
    return darts["node"][paths["start"][path]], darts["node"][paths["end"][path]]


def check_layout(layout: Layout) -> None:
    """Raise an AssertionError that names the first invariant that is broken."""
    darts, nodes, paths = (layout[pool][: layout.pools["size"][pool]] for pool in (DARTS, NODES, PATHS))
    live = [np.flatnonzero(column != UNUSED) for column in (darts["node"], nodes["color"], paths["color"])]
    _require(layout.pools["used"][: len(live)] == [*map(len, live)], "the pools count the records in use")
    _check_darts(darts, live[DARTS])
    tags = darts["tag"][live[DARTS]]
    links = np.bincount(~tags[tags < 0], minlength=len(paths)) // 2
    ends = np.array([_ends_of(darts, paths, path, links[path]) for path in live[PATHS].tolist()], np.int64).reshape(
        -1, 2
    )
    junctions = live[NODES][layout.totals[0]["vertices"] :]
    _require(np.bincount(ends.ravel(), minlength=len(nodes))[junctions] == 3, "each junction has three paths")
    _require(paths["color"][live[PATHS]] == nodes["color"][ends].T, "a path has the colour of its ends")

    gaps = live[DARTS][(tags >= 0) & (darts["tag"][darts["next"][live[DARTS]]] < 0)]  # each before a link
    owners = darts["bend"][darts["tag"][gaps]] + OPEN
    colors = paths["color"][~darts["tag"][darts["next"][gaps]]]
    _require((owners == OPEN) | (owners == colors), "paths keep to ground that is open or their own")

    kept = np.flatnonzero(nodes["color"] >= 0)
    points = np.zeros(len(kept), NODE)
    edges = np.zeros(len(ends), SEGMENT)
    points["color"], (edges["u"], edges["v"]) = nodes["color"][kept], np.searchsorted(kept, ends).T
    points["x"], edges["color"] = kept, paths["color"][live[PATHS]]  # any places will do, as only the graph counts
    _require(~np.isin(faults(points, edges)["kind"], (CYCLE, APART)), "each colour is one tree")

    relax_all(fresh := with_room(layout), math.inf)
    stored = paths["length"][live[PATHS]]
    true = fresh.paths["length"][live[PATHS]]
    slack = 1e-9 * length_of(layout)
    _require(abs(stored - true) <= slack, "each path's length is that of its shortest way")
    _require(abs(stored.sum() - length_of(layout)) <= slack, "the total is the sum of the paths")
