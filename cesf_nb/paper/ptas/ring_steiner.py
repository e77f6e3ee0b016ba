"""Steiner trees over a few points in a *ring*, such as the passes of one block in their order round a leaf.

This stands in for Arora's scheme in the base case of the paper's Lemma 6. A shortest tree keeps the order of the ring,
so a small dynamic program finds it over intervals of the ring. Full components have up to four points: the tree is
optimal for up to four, and beyond that unless the optimum has a larger component.
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.plane import distance, equilateral_point, fermat_point, norm
from cesf_nb.geometry.records import Array, Record
from cesf_nb.jit import inner
from cesf_nb.paper.ptas.partitions import MAX_CELL_PASSES

_MAX_RING_SIZE = MAX_CELL_PASSES + 2
_MAX_LEAF_POINTS = 4 * _MAX_RING_SIZE
_JUNCTION_PENALTY = 1 + 1e-9
"""A factor on the length for each junction. One that saves less would all but coincide with a point."""
_MAX_QUAD_INTERVAL = 8
"""The most points in an interval that is tried with a full component of four."""

# How the tree of the interval from i to j joins those two points, given the points a and b between them.
_BY_EDGE = 0  # by an edge
_BY_CHAIN = 1  # by the trees from i to a and from a to j
_BY_TRIPOD = 2  # by a junction of i, a and j
_BY_QUAD = 3  # by two junctions, which pair i with a and b with j
_BY_TURNED_QUAD = 4  # by two junctions, which pair a with b and j with i

LEAF_POINT = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("side", "i4"),  # of a pass, the side of the leaf on which it lies; else -1
        ("color", "i4"),
        ("node", "i4"),  # its node in the finished forest
        ("mark", "i4"),  # scratch
    ],
    align=True,
)
"""A pass round the leaf, its terminal, a junction or a bend."""
_INDEX_PAIR = np.dtype([("u", "i4"), ("v", "i4")], align=True)
_RING_INTERVAL = np.dtype(
    [
        ("length", "f8"),  # of the shortest tree over the interval
        ("split_length", "f8"),  # of the shortest two trees that share out the interval and hold one end each
        ("split", "i4"),  # the last point of the first of those two
        ("shape", "i4"),  # how the shortest tree joins the two ends
        ("a", "i4"),
        ("b", "i4"),
    ],
    align=True,
)
_LEAF_SIZES = np.dtype([("points", "i8"), ("edges", "i8")], align=True)


class LeafTrees(NamedTuple):
    """The trees inside one leaf."""

    points: Array  # the passes, anticlockwise; then the terminal; then junctions and bends
    edges: Array
    sizes: Array  # one record, which says how many points and edges are in use
    ring: Array  # the points to be joined, anticlockwise
    intervals: Array
    pending: Array  # the stack of intervals that are still to be drawn


@inner
def new_leaf_trees() -> LeafTrees:
    return LeafTrees(
        np.empty(_MAX_LEAF_POINTS, LEAF_POINT),
        np.empty(_MAX_LEAF_POINTS, _INDEX_PAIR),
        np.zeros(1, _LEAF_SIZES),
        np.empty(_MAX_RING_SIZE, np.int32),
        np.empty(_MAX_RING_SIZE * _MAX_RING_SIZE, _RING_INTERVAL),
        np.empty(_MAX_LEAF_POINTS, _INDEX_PAIR),
    )


@inner
def add_point(trees: LeafTrees, x: float, y: float, color: int) -> int:
    """Add a point inside the leaf, and return its index."""
    index = trees.sizes[0]["points"]
    trees.sizes[0]["points"] = index + 1
    point = trees.points[index]
    point["x"], point["y"] = x, y
    point["color"] = color
    point["side"] = -1
    return index


@inner
def add_edge(trees: LeafTrees, u: int, v: int) -> None:
    edge = trees.edges[trees.sizes[0]["edges"]]
    edge["u"], edge["v"] = u, v
    trees.sizes[0]["edges"] += 1


@inner
def ring_interval(trees: LeafTrees, first: int, last: int) -> Record:
    """The record for the ring's points from `first` to `last`, both included."""
    return trees.intervals[first * _MAX_RING_SIZE + last]


@inner
def plan_ring_trees(trees: LeafTrees, count: int, max_points: int) -> None:
    """Find the shortest tree for each interval of up to `max_points` among the first `count` points of the ring."""
    ring = trees.ring
    points = trees.points
    for j in range(count):
        ring_interval(trees, j, j)["length"] = 0.0
        for i in range(j - 1, max(j - max_points, -1), -1):
            best = ring_interval(trees, i, j)
            p, q = points[ring[i]], points[ring[j]]

            best["split_length"] = math.inf
            best["split"] = i
            for split in range(i, j):
                length = ring_interval(trees, i, split)["length"] + ring_interval(trees, split + 1, j)["length"]
                if length < best["split_length"]:
                    best["split_length"] = length
                    best["split"] = split

            best["length"] = best["split_length"] + distance(p, q)
            best["shape"] = _BY_EDGE
            for a in range(i + 1, j):
                before = ring_interval(trees, i, a)
                after = ring_interval(trees, a, j)
                _keep_shorter(best, before["length"] + after["length"], _BY_CHAIN, a, a)

                r = points[ring[a]]
                x, y, tripod = _fork(p, q, r["x"], r["y"])
                tripod += norm(r["x"] - x, r["y"] - y)
                length = tripod * _JUNCTION_PENALTY + before["split_length"] + after["split_length"]
                _keep_shorter(best, length, _BY_TRIPOD, a, a)

                if j - i >= _MAX_QUAD_INTERVAL:
                    continue
                for b in range(a + 1, j):
                    middle = ring_interval(trees, a, b)
                    rest = before["split_length"] + middle["split_length"] + ring_interval(trees, b, j)["split_length"]
                    length = _quad(trees, i, a, b, j, False) * _JUNCTION_PENALTY**2 + rest
                    _keep_shorter(best, length, _BY_QUAD, a, b)
                    length = _quad(trees, a, b, j, i, False) * _JUNCTION_PENALTY**2 + rest
                    _keep_shorter(best, length, _BY_TURNED_QUAD, a, b)


@inner
def _keep_shorter(interval: Record, length: float, shape: int, a: int, b: int) -> None:
    if length < interval["length"]:
        interval["length"] = length
        interval["shape"] = shape
        interval["a"], interval["b"] = a, b


@inner
def _fork(p: Record, q: Record, x: float, y: float) -> tuple[float, float, float]:
    """The Fermat point of p, q and (x, y), and its distance to p and q together: infinite if it is one of the three."""
    fx, fy, corner = fermat_point(p["x"], p["y"], q["x"], q["y"], x, y)
    length = math.inf if corner >= 0 else norm(p["x"] - fx, p["y"] - fy) + norm(q["x"] - fx, q["y"] - fy)
    return fx, fy, length


@inner
def _quad(trees: LeafTrees, i: int, j: int, k: int, m: int, draw: bool) -> float:
    """The length of the full Steiner tree that pairs the ring points i with j and k with m, by Melzak's construction.

    With `draw`, its junctions and edges are added too.
    """
    ring = trees.ring
    p, q = trees.points[ring[i]], trees.points[ring[j]]
    r, s = trees.points[ring[k]], trees.points[ring[m]]

    x, y = equilateral_point(r["x"], r["y"], s["x"], s["y"])
    ux, uy, u_length = _fork(p, q, x, y)
    x, y = equilateral_point(p["x"], p["y"], q["x"], q["y"])
    vx, vy, v_length = _fork(r, s, x, y)

    if draw:
        u = add_point(trees, ux, uy, p["color"])
        v = add_point(trees, vx, vy, p["color"])
        add_edge(trees, u, v)
        for junction, end in ((u, i), (u, j), (v, k), (v, m)):
            add_edge(trees, junction, ring[end])
    return u_length + v_length + norm(ux - vx, uy - vy)


@inner
def draw_ring_tree(trees: LeafTrees, first: int, last: int) -> None:
    """Add the junctions and edges of the planned tree over the ring's points from `first` to `last`."""
    ring = trees.ring
    points = trees.points
    waiting = _push_interval(trees, 0, first, last)
    while waiting:
        waiting -= 1
        i, j = trees.pending[waiting]["u"], trees.pending[waiting]["v"]
        best = ring_interval(trees, i, j)
        shape = best["shape"]
        a, b = best["a"], best["b"]
        if shape == _BY_CHAIN:
            waiting = _push_interval(trees, waiting, i, a)
            waiting = _push_interval(trees, waiting, a, j)
            continue

        # Draw the full component that joins i and j.
        if shape == _BY_EDGE:
            a, b = j, j
            add_edge(trees, ring[i], ring[j])
        elif shape == _BY_TRIPOD:
            x, y, _ = _fork(points[ring[i]], points[ring[j]], points[ring[a]]["x"], points[ring[a]]["y"])
            junction = add_point(trees, x, y, points[ring[i]]["color"])
            for end in (i, a, j):
                add_edge(trees, junction, ring[end])
        elif shape == _BY_QUAD:
            _quad(trees, i, a, b, j, True)
        else:
            _quad(trees, a, b, j, i, True)

        # Between each two of its points, the others hang on one or the other.
        for start, end in ((i, a), (a, b), (b, j)):
            if start < end:
                split = ring_interval(trees, start, end)["split"]
                waiting = _push_interval(trees, waiting, start, split)
                waiting = _push_interval(trees, waiting, split + 1, end)


@inner
def _push_interval(trees: LeafTrees, waiting: int, first: int, last: int) -> int:
    """Put an interval on the stack of `waiting` others, unless it is a single point. Returns the stack's new size."""
    if first >= last:
        return waiting
    trees.pending[waiting]["u"], trees.pending[waiting]["v"] = first, last
    return waiting + 1
