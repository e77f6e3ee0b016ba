"""Steiner trees over a few points in a ring, such as the passes of one block round their leaf.

A shortest tree keeps the order of the ring, so it is found over intervals of it. Full components have up to four
points: the tree is optimal for up to four, and beyond that unless the optimum has a larger component.
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.plane import distance, equilateral_point, fermat_point, norm
from cesf_nb.geometry.records import Array, Record
from cesf_nb.jit import inner
from cesf_nb.paper.ptas.partitions import MOST_PASSES

_ROW = MOST_PASSES + 2
_EDGE, _CHAIN, _TRIPOD, _PAIRS, _TURNED_PAIRS = range(5)
_WORTH = 1 + 1e-9  # a junction that saves less would all but coincide with a point
_WIDEST = 8  # the longest interval that is tried with a component of four

SPOT = np.dtype([("x", "f8"), ("y", "f8"), *[(name, "i4") for name in ("side", "color", "node", "mark")]], align=True)
"""A pass on a `side` of the leaf, its terminal, a junction or a bend."""
STROKE = np.dtype([("u", "i4"), ("v", "i4")], align=True)
SPAN = np.dtype(
    [("length", "f8"), ("apart", "f8"), *[(name, "i4") for name in ("split", "shape", "a", "b")]], align=True
)
"""For an interval of the ring: the `length` of its tree, whose top component has a `shape` and inner points a and b;
and the least length of two trees `apart` that hold one end each, the first of them up to `split`."""
USED = np.dtype([("spots", "i8"), ("strokes", "i8")], align=True)


class LeafTrees(NamedTuple):
    """The trees inside one leaf."""

    spots: Array
    strokes: Array
    used: Array
    ring: Array  # the spots to be joined, anticlockwise
    spans: Array
    pending: Array


@inner
def new_leaf_trees() -> LeafTrees:
    return LeafTrees(
        np.empty(4 * _ROW, SPOT),
        np.empty(4 * _ROW, STROKE),
        np.zeros(1, USED),
        np.empty(_ROW, np.int32),
        np.empty(_ROW * _ROW, SPAN),
        np.empty(4 * _ROW, STROKE),
    )


@inner
def add_spot(local: LeafTrees, x: float, y: float, color: int) -> int:
    index = local.used[0]["spots"]
    spot = local.spots[index]
    local.used[0]["spots"] = index + 1
    spot["x"] = x
    spot["y"] = y
    spot["color"] = color
    spot["side"] = -1
    return index


@inner
def add_stroke(local: LeafTrees, u: int, v: int) -> None:
    stroke = local.strokes[local.used[0]["strokes"]]
    stroke["u"], stroke["v"] = u, v
    local.used[0]["strokes"] += 1


@inner
def span(local: LeafTrees, first: int, last: int) -> Record:
    return local.spans[first * _ROW + last]


@inner
def _fork(p: Record, q: Record, x: float, y: float) -> tuple[float, float, float]:
    """The junction of p, q and (x, y), and its distance to p and q together: infinite if it is one of the three."""
    fx, fy, corner = fermat_point(p["x"], p["y"], q["x"], q["y"], x, y)
    return fx, fy, math.inf if corner >= 0 else norm(p["x"] - fx, p["y"] - fy) + norm(q["x"] - fx, q["y"] - fy)


@inner
def _pairs(local: LeafTrees, i: int, j: int, k: int, m: int, draw: bool) -> float:
    """The length of the full tree that pairs ring points i with j and k with m, by Melzak's construction."""
    ring = local.ring
    spots = local.spots
    p = spots[ring[i]]
    q = spots[ring[j]]
    r = spots[ring[k]]
    s = spots[ring[m]]
    x, y = equilateral_point(r["x"], r["y"], s["x"], s["y"])
    ux, uy, near = _fork(p, q, x, y)
    x, y = equilateral_point(p["x"], p["y"], q["x"], q["y"])
    vx, vy, far = _fork(r, s, x, y)
    if draw:
        u = add_spot(local, ux, uy, p["color"])
        v = add_spot(local, vx, vy, p["color"])
        add_stroke(local, u, v)
        for junction, end in ((u, i), (u, j), (v, k), (v, m)):
            add_stroke(local, junction, ring[end])
    return near + far + norm(ux - vx, uy - vy)


@inner
def _consider(best: Record, length: float, shape: int, a: int, b: int) -> None:
    if length < best["length"]:
        best["length"] = length
        best["shape"] = shape
        best["a"] = a
        best["b"] = b


@inner
def plan_trees(local: LeafTrees, count: int, widest: int) -> None:
    """Fill the spans of the first `count` points of the ring, for intervals of up to `widest` points."""
    ring = local.ring
    spots = local.spots
    for j in range(count):
        span(local, j, j)["length"] = 0.0
        for i in range(j - 1, max(j - widest, -1), -1):
            best = span(local, i, j)
            p = spots[ring[i]]
            q = spots[ring[j]]
            best["apart"] = math.inf
            best["split"] = i
            for a in range(i, j):
                length = span(local, i, a)["length"] + span(local, a + 1, j)["length"]
                if length < best["apart"]:
                    best["apart"] = length
                    best["split"] = a
            best["length"] = best["apart"] + distance(p, q)
            best["shape"] = _EDGE
            for a in range(i + 1, j):
                before = span(local, i, a)
                after = span(local, a, j)
                r = spots[ring[a]]
                _consider(best, before["length"] + after["length"], _CHAIN, a, a)
                x, y, length = _fork(p, q, r["x"], r["y"])
                length += norm(r["x"] - x, r["y"] - y)
                _consider(best, length * _WORTH + before["apart"] + after["apart"], _TRIPOD, a, a)
                for b in range(a + 1, j if j - i < _WIDEST else 0):
                    rest = before["apart"] + span(local, a, b)["apart"] + span(local, b, j)["apart"]
                    _consider(best, _pairs(local, i, a, b, j, False) * _WORTH**2 + rest, _PAIRS, a, b)
                    _consider(best, _pairs(local, a, b, j, i, False) * _WORTH**2 + rest, _TURNED_PAIRS, a, b)


@inner
def _postpone(local: LeafTrees, waiting: int, first: int, last: int) -> int:
    local.pending[waiting]["u"] = first
    local.pending[waiting]["v"] = last
    return waiting + (first < last)


@inner
def draw_tree(local: LeafTrees, first: int, last: int) -> None:
    """Add the junctions and strokes of the planned tree over ring points `first` to `last`."""
    ring = local.ring
    spots = local.spots
    waiting = _postpone(local, 0, first, last)
    while waiting:
        waiting -= 1
        i, j = local.pending[waiting]["u"], local.pending[waiting]["v"]
        best = span(local, i, j)
        shape = best["shape"]
        a = best["a"]
        b = best["b"]
        if shape == _CHAIN:
            waiting = _postpone(local, _postpone(local, waiting, i, a), a, j)
            continue
        if shape == _EDGE:
            a = b = j
            add_stroke(local, ring[i], ring[j])
        elif shape == _TRIPOD:
            x, y, _ = _fork(spots[ring[i]], spots[ring[j]], spots[ring[a]]["x"], spots[ring[a]]["y"])
            junction = add_spot(local, x, y, spots[ring[i]]["color"])
            for end in (i, a, j):
                add_stroke(local, junction, ring[end])
        elif shape == _PAIRS:
            _pairs(local, i, a, b, j, True)
        else:
            _pairs(local, a, b, j, i, True)
        for start, end in ((i, a), (a, b), (b, j)):
            if start < end:
                split = span(local, start, end)["split"]
                waiting = _postpone(local, _postpone(local, waiting, start, split), split + 1, end)
