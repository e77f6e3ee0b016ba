"""Finding where segments touch, by a Shamos-Hoey sweep with exact predicates.

The sweep visits *places* (distinct positions) by x, then y, and keeps the segments that it cuts in order from the
bottom up. Neighbours in that order are tested as soon as they become neighbours. If they touch anywhere, one of them is
dropped at once, so the order stays true and the sweep carries on.
"""

from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.geometry.any_scale import orient_at_any_scale
from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.records import Array, Nodes, Segments
from cesf_nb.geometry.sorting import argsort, identity, sorted_by
from cesf_nb.geometry.splay_tree import LINKS, insert, remove, splay
from cesf_nb.jit import borrow, inner, kernel

FAULT = np.dtype([("kind", "i4"), ("a", "i4"), ("b", "i4")], align=True)
"""What `a` and `b` are depends on the kind. A `b` that is not needed is -1."""
CROSSING = 0
"""The segments a and b cross or overlap."""
NODE_ON_SEGMENT = 1
"""The node a lies on the segment b, which does not end at it."""
SAME_PLACE = 2
"""The nodes a and b lie at one place, and no chain of zero-length segments joins them."""

# `leaving` and `arriving` start lists of spans, which `next_leaving` and `next_arriving` continue.
_PLACE = np.dtype([("x", "f8"), ("y", "f8"), ("node", "i4"), ("leaving", "i4"), ("arriving", "i4")], align=True)
_SPAN = np.dtype([("end", "i4"), ("cut", "i4"), ("next_leaving", "i4"), ("next_arriving", "i4")], align=True)
_CUT = np.dtype(
    [("ax", "f8"), ("ay", "f8"), ("bx", "f8"), ("by", "f8"), ("start", "i4"), ("end", "i4"), ("span", "i4"), *LINKS],
    align=True,
)
_COUNTS = np.dtype([("faults", "i8"), ("cuts", "i8"), ("free", "i8")], align=True)


class _Sweep(NamedTuple):
    places: Array
    spans: Array  # one for each segment; `cut` is 0 unless the sweep holds it
    cuts: Array  # the splay tree; free rows are chained by `parent`
    faults: Array
    counts: Array


@inner
def _report(sweep: _Sweep, kind: int, a: int, b: int) -> None:
    fault = sweep.faults[sweep.counts[0]["faults"]]
    fault["kind"] = kind
    fault["a"] = a
    fault["b"] = b
    sweep.counts[0]["faults"] += 1


@inner
def _side(sweep: _Sweep, cut: int, x: float, y: float) -> int:
    row = sweep.cuts[cut]
    return orient_at_any_scale(row["ax"], row["ay"], row["bx"], row["by"], x, y)


@inner
def _drop(sweep: _Sweep, cut: int) -> int:
    """Take a segment out of the order, and return the one below it."""
    row = sweep.cuts[cut]
    remove(sweep.cuts, cut)
    sweep.spans[row["span"]]["cut"] = 0
    row["parent"] = sweep.counts[0]["free"]
    sweep.counts[0]["free"] = cut
    return row["before"]


@inner
def _settle(sweep: _Sweep, lower: int) -> None:
    """Test a segment against the one above: whichever ends first must end on its own side of the other."""
    while lower and sweep.cuts[lower]["after"]:
        upper = sweep.cuts[lower]["after"]
        if sweep.cuts[lower]["end"] == sweep.cuts[upper]["end"]:
            return
        short, long = (lower, upper) if sweep.cuts[lower]["end"] < sweep.cuts[upper]["end"] else (upper, lower)
        row = sweep.cuts[short]
        side = _side(sweep, long, row["bx"], row["by"])
        if side == (1 if short == upper else -1):
            return
        if side:
            _report(sweep, CROSSING, row["span"], sweep.cuts[long]["span"])
        else:
            _report(sweep, NODE_ON_SEGMENT, sweep.places[row["end"]]["node"], sweep.cuts[long]["span"])
        lower = _drop(sweep, short)


@inner
def _search(sweep: _Sweep, place: int, span: int) -> tuple[int, int]:
    """The cut beside which a span that leaves `place` (or the bare place) belongs, and on which side: 0 for a fault."""
    here = sweep.places[place]
    cut = sweep.cuts[0]["left"]
    last = 0
    side = -1
    while cut and side:
        row = sweep.cuts[cut]
        last = cut
        point = sweep.places[sweep.spans[span]["end"]] if row["start"] == place else here
        side = _side(sweep, cut, point["x"], point["y"])
        cut = row["right"] if side > 0 else row["left"]
    if not side:
        if sweep.cuts[last]["start"] == place:
            _report(sweep, CROSSING, span, sweep.cuts[last]["span"])
        else:
            _report(sweep, NODE_ON_SEGMENT, here["node"], sweep.cuts[last]["span"])
    if last and (span < 0 or not side):
        splay(sweep.cuts, last, 0)
    return last, side


@inner
def _new_cut(sweep: _Sweep, place: int, span: int) -> int:
    """A row at the right position for a span, or 0 if it starts on another."""
    parent, side = _search(sweep, place, span)
    if not side:
        return 0
    counts = sweep.counts[0]
    cut = counts["free"]
    if cut:
        counts["free"] = sweep.cuts[cut]["parent"]
    else:
        cut = counts["cuts"] = counts["cuts"] + 1
    insert(sweep.cuts, cut, parent, side > 0)
    return cut


@inner
def _visit(sweep: _Sweep, place: int) -> None:
    """Drop the spans that arrive and add those that leave. The first to leave takes the row of the last to arrive."""
    here = sweep.places[place]
    cut = 0
    span = here["arriving"]
    if span < 0 and here["leaving"] < 0:
        _search(sweep, place, span)
    while span >= 0:
        cut = sweep.spans[span]["cut"]
        span = sweep.spans[span]["next_arriving"]
        if cut and (span >= 0 or here["leaving"] < 0):
            _settle(sweep, _drop(sweep, cut))
    span = here["leaving"]
    while span >= 0:
        cut = cut if cut else _new_cut(sweep, place, span)
        if cut:
            row = sweep.cuts[cut]
            record = sweep.spans[span]
            end = sweep.places[record["end"]]
            row["ax"], row["ay"], row["bx"], row["by"] = here["x"], here["y"], end["x"], end["y"]
            row["start"], row["end"], row["span"], record["cut"] = place, record["end"], span, cut
            _settle(sweep, row["before"])
            _settle(sweep, record["cut"])
        cut = 0
        span = sweep.spans[span]["next_leaving"]


@inner
def sweep_order(nodes: Array) -> Array:
    """The order of some nodes by x, then y."""
    xs, ys = np.empty(len(nodes)), np.empty(len(nodes))
    for i in range(len(nodes)):
        xs[i], ys[i] = nodes[i]["x"], nodes[i]["y"]
    return sorted_by(xs, argsort(ys))


@inner
def _run(arrays: _Sweep, nodes: Array, segments: Array, order: Array, repeats: Array, place_of: Array) -> None:
    sweep = borrow(arrays)
    count = 0
    for i in range(len(segments)):
        u, v = segments[i]["u"], segments[i]["v"]
        if nodes[u]["x"] == nodes[v]["x"] and nodes[u]["y"] == nodes[v]["y"]:
            union(repeats, u, v)
    for rank in range(len(order)):
        node = order[rank]
        last = sweep.places[max(count - 1, 0)]
        x, y = nodes[node]["x"], nodes[node]["y"]
        if count == 0 or x != last["x"] or y != last["y"]:
            place = sweep.places[count]
            place["x"] = x
            place["y"] = y
            place["node"] = node
            place["leaving"] = -1
            place["arriving"] = -1
            count += 1
        elif find(repeats, node) != find(repeats, last["node"]):
            _report(sweep, SAME_PLACE, last["node"], node)
        place_of[node] = count - 1
    for i in range(len(segments)):
        u, v = place_of[segments[i]["u"]], place_of[segments[i]["v"]]
        if u != v:
            span = sweep.spans[i]
            start = sweep.places[min(u, v)]
            end = sweep.places[max(u, v)]
            span["end"] = max(u, v)
            span["cut"] = 0
            span["next_leaving"], span["next_arriving"] = start["leaving"], end["arriving"]
            start["leaving"] = end["arriving"] = i
    root = sweep.cuts[0]
    root["left"] = root["right"] = root["before"] = root["after"] = 0
    sweep.counts[0]["cuts"] = sweep.counts[0]["free"] = 0
    for i in range(count):
        _visit(sweep, i)


@kernel
def contacts(nodes: Nodes, segments: Segments) -> Annotated[Array, FAULT]:
    """FAULT records of places where a drawing touches itself: empty if and only if there is no such place.

    Every record is a true fault, but as each costs the sweep one segment, faults that involve the same segment may go
    unreported. Coordinates must be finite and indices in range; colours are not read. It takes O(n log n) steps.
    """
    count = len(nodes)
    size = len(segments)
    order = sweep_order(nodes)
    counts = np.empty(1, _COUNTS)
    counts[0]["faults"] = 0
    faults = np.empty(count + size, FAULT)
    sweep = _Sweep(np.empty(count, _PLACE), np.empty(size, _SPAN), np.empty(size + 1, _CUT), faults, counts)
    _run(sweep, nodes, segments, order, identity(count), np.empty(count, np.int32))
    return faults[: counts[0]["faults"]]
