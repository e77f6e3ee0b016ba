"""Finding where segments touch, by a Shamos-Hoey sweep with exact predicates.

The *events* are the distinct positions of the nodes, visited by x and then by y. The *status* holds the segments that
the sweep line cuts, from the bottom up, each in a *slot* of a splay tree. Two segments are tested as soon as they
are neighbours there. If they touch anywhere, one is dropped at once, so the order stays true and the sweep goes on.
"""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.predicates import orient_at_any_scale
from cesf_nb.geometry.records import Array, Nodes, Record, Segments
from cesf_nb.geometry.sorting import argsort, identity, sorted_by
from cesf_nb.geometry.splay_tree import SPLAY_FIELDS, insert, remove, splay
from cesf_nb.jit import borrow, inner, kernel

FAULT = np.dtype([("kind", "i4"), ("a", "i4"), ("b", "i4")], align=True)
"""What `a` and `b` are depends on the kind. A `b` that is not needed is -1."""
Faults: TypeAlias = Annotated[Array, FAULT]

CROSSING = 0
"""The segments a and b cross or overlap."""
NODE_ON_SEGMENT = 1
"""The node a lies on the segment b, which does not end at it."""
SAME_PLACE = 2
"""The nodes a and b lie at one place, and no chain of zero-length segments joins them."""

_EVENT = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("node", "i4"),  # the first node at this position
        ("starting", "i4"),  # the first in the list of the segments that start here, or -1
        ("ending", "i4"),  # the same for those that end here
    ],
    align=True,
)
_SEGMENT_STATE = np.dtype(
    [
        ("end", "i4"),  # its later event
        ("slot", "i4"),  # 0 unless it is in the status
        ("next_starting", "i4"),  # the next in the lists of its two events, or -1
        ("next_ending", "i4"),
    ],
    align=True,
)
_SLOT = np.dtype(
    [
        ("ax", "f8"),  # the position and the number of the events at which its segment starts and ends
        ("ay", "f8"),
        ("bx", "f8"),
        ("by", "f8"),
        ("start", "i4"),
        ("end", "i4"),
        ("segment", "i4"),
        *SPLAY_FIELDS,
    ],
    align=True,
)
_COUNTERS = np.dtype(
    [
        ("faults", "i8"),
        ("last_slot", "i8"),  # the highest that has been used
        ("free_slot", "i8"),  # the first in a list that is chained by `parent`, or 0
    ],
    align=True,
)


class _Sweep(NamedTuple):
    events: Array
    segments: Array  # of _SEGMENT_STATE
    status: Array  # of _SLOT
    faults: Array
    counters: Array  # one record


@inner
def _report(sweep: _Sweep, kind: int, a: int, b: int) -> None:
    fault = sweep.faults[sweep.counters[0]["faults"]]
    fault["kind"] = kind
    fault["a"] = a
    fault["b"] = b
    sweep.counters[0]["faults"] += 1


@inner
def _side_of_slot(sweep: _Sweep, slot: int, x: float, y: float) -> int:
    """1 if a point lies above the segment in a slot, -1 if it lies below it, and 0 if it lies on its line."""
    row = sweep.status[slot]
    return orient_at_any_scale(row["ax"], row["ay"], row["bx"], row["by"], x, y)


@inner
def _free_slot(sweep: _Sweep, slot: int) -> int:
    """Take a segment out of the status, and return the slot below it."""
    row = sweep.status[slot]
    remove(sweep.status, slot)
    sweep.segments[row["segment"]]["slot"] = 0
    row["parent"] = sweep.counters[0]["free_slot"]
    sweep.counters[0]["free_slot"] = slot
    return row["before"]


@inner
def _check_neighbors(sweep: _Sweep, lower: int) -> None:
    """Test the segment in a slot against the one above: whichever ends first must end on its own side of the other.

    If it does not, it is reported and dropped, and the two that become neighbours by that are tested in turn.
    """
    while lower and sweep.status[lower]["after"]:
        upper = sweep.status[lower]["after"]
        if sweep.status[lower]["end"] == sweep.status[upper]["end"]:
            return
        if sweep.status[lower]["end"] < sweep.status[upper]["end"]:
            shorter = lower
            longer = upper
            own_side = -1
        else:
            shorter = upper
            longer = lower
            own_side = 1

        row = sweep.status[shorter]
        side = _side_of_slot(sweep, longer, row["bx"], row["by"])
        if side == own_side:
            return
        if side:
            _report(sweep, CROSSING, row["segment"], sweep.status[longer]["segment"])
        else:
            _report(sweep, NODE_ON_SEGMENT, sweep.events[row["end"]]["node"], sweep.status[longer]["segment"])
        lower = _free_slot(sweep, shorter)


@inner
def _search_status(sweep: _Sweep, event: int, segment: int) -> tuple[int, int]:
    """Find where a segment that starts at an event belongs, or the event itself if `segment` is -1.

    Returns the slot beside which that is, and the side of it. The side is 0 if the two touch, which is reported.
    """
    here = sweep.events[event]
    slot = sweep.status[0]["left"]
    last = 0
    side = -1
    while slot and side:
        row = sweep.status[slot]
        last = slot
        # Segments that start at the same event are told apart by their other ends.
        point = sweep.events[sweep.segments[segment]["end"]] if row["start"] == event else here
        side = _side_of_slot(sweep, slot, point["x"], point["y"])
        slot = row["right"] if side > 0 else row["left"]

    if not side:
        if sweep.status[last]["start"] == event:
            _report(sweep, CROSSING, segment, sweep.status[last]["segment"])
        else:
            _report(sweep, NODE_ON_SEGMENT, here["node"], sweep.status[last]["segment"])
    if last and (segment < 0 or not side):  # No insertion follows, which would splay.
        splay(sweep.status, last, 0)
    return last, side


@inner
def _new_slot(sweep: _Sweep, event: int, segment: int) -> int:
    """Insert a slot at the right position for a segment, and return it. Returns 0 if it starts on another segment."""
    parent, side = _search_status(sweep, event, segment)
    if not side:
        return 0

    counters = sweep.counters[0]
    slot = counters["free_slot"]
    if slot:
        counters["free_slot"] = sweep.status[slot]["parent"]
    else:
        counters["last_slot"] += 1
        slot = counters["last_slot"]
    insert(sweep.status, slot, parent, side > 0)
    return slot


@inner
def _handle_event(sweep: _Sweep, event: int) -> None:
    """Drop the segments that end at an event, and add those that start there.

    The first that starts takes over the slot of the last that ends, which saves a search at every bend of a path.
    """
    here = sweep.events[event]
    if here["ending"] < 0 and here["starting"] < 0:
        _search_status(sweep, event, -1)

    slot = 0
    segment = here["ending"]
    while segment >= 0:
        slot = sweep.segments[segment]["slot"]
        segment = sweep.segments[segment]["next_ending"]
        is_taken_over = segment < 0 and here["starting"] >= 0
        if slot and not is_taken_over:
            _check_neighbors(sweep, _free_slot(sweep, slot))

    segment = here["starting"]
    while segment >= 0:
        state = sweep.segments[segment]
        if not slot:
            slot = _new_slot(sweep, event, segment)
        if slot:
            end = sweep.events[state["end"]]
            row = sweep.status[slot]
            row["ax"], row["ay"] = here["x"], here["y"]
            row["bx"], row["by"] = end["x"], end["y"]
            row["start"] = event
            row["end"] = state["end"]
            row["segment"] = segment
            state["slot"] = slot
            _check_neighbors(sweep, row["before"])
            _check_neighbors(sweep, state["slot"])  # The first test may have dropped it, and then this is 0.
        slot = 0
        segment = state["next_starting"]


@inner
def sweep_order(nodes: Array) -> Array:
    """The order of some nodes by x, and then by y. Nodes at one place keep their order."""
    xs = np.empty(len(nodes))
    ys = np.empty(len(nodes))
    for i in range(len(nodes)):
        xs[i] = nodes[i]["x"]
        ys[i] = nodes[i]["y"]
    return sorted_by(xs, argsort(ys))


@inner
def _make_events(sweep: _Sweep, nodes: Array, segments: Array, event_of: Array) -> int:
    """Make an event of each distinct position, note each node's in `event_of`, and return their number."""
    # Nodes may share a position only if segments of length zero join them.
    repeats = identity(len(nodes))
    for i in range(len(segments)):
        u, v = segments[i]["u"], segments[i]["v"]
        if nodes[u]["x"] == nodes[v]["x"] and nodes[u]["y"] == nodes[v]["y"]:
            union(repeats, u, v)

    order = sweep_order(nodes)
    count = 0
    for rank in range(len(order)):
        node = order[rank]
        x, y = nodes[node]["x"], nodes[node]["y"]
        last = sweep.events[max(count - 1, 0)]
        if count == 0 or x != last["x"] or y != last["y"]:
            event = sweep.events[count]
            event["x"] = x
            event["y"] = y
            event["node"] = node
            event["starting"] = -1
            event["ending"] = -1
            count += 1
        elif find(repeats, node) != find(repeats, last["node"]):
            _report(sweep, SAME_PLACE, last["node"], node)
        event_of[node] = count - 1
    return count


@inner
def _run_sweep(arrays: _Sweep, nodes: Array, segments: Array) -> None:
    sweep = borrow(arrays)
    event_of = np.empty(len(nodes), np.int32)
    event_count = _make_events(sweep, nodes, segments, event_of)

    # List each segment that has a length at both of its events.
    for i in range(len(segments)):
        u = event_of[segments[i]["u"]]
        v = event_of[segments[i]["v"]]
        if u != v:
            start = sweep.events[min(u, v)]
            end = sweep.events[max(u, v)]
            state = sweep.segments[i]
            state["end"] = max(u, v)
            state["slot"] = 0
            state["next_starting"] = start["starting"]
            state["next_ending"] = end["ending"]
            start["starting"] = i
            end["ending"] = i

    header = sweep.status[0]
    header["left"] = header["right"] = header["before"] = header["after"] = 0
    for event in range(event_count):
        _handle_event(sweep, event)


@kernel
def find_contacts(nodes: Nodes, segments: Segments) -> Faults:
    """The FAULT records of places where a drawing touches itself. There are none if and only if it has no such place.

    Every record is a true fault, but as each costs the sweep one segment, faults that involve the same segment may go
    unreported. Coordinates must be finite and indices in range. Colours are not read. It takes O(n log n) steps.
    """
    events = np.empty(len(nodes), _EVENT)
    states = np.empty(len(segments), _SEGMENT_STATE)
    status = np.empty(len(segments) + 1, _SLOT)
    faults = np.empty(len(nodes) + len(segments), FAULT)
    counters = np.zeros(1, _COUNTERS)

    _run_sweep(_Sweep(events, states, status, faults, counters), nodes, segments)
    return faults[: counters[0]["faults"]]


@inner
def contact_nodes(fault: Record, segments: Array) -> tuple[int, int]:
    """A node for each of the two things that touch in a fault of `find_contacts`. For a segment it is its end `u`."""
    a = segments[fault["a"]]["u"] if fault["kind"] == CROSSING else fault["a"]
    b = fault["b"] if fault["kind"] == SAME_PLACE else segments[fault["b"]]["u"]
    return a, b


def nodes_in_contact(nodes: Array, segments: Array) -> Array:
    """The nodes that `find_contacts` reports, and both ends of each segment that it reports. Some may be repeated."""
    faults = find_contacts(nodes, segments)
    a_is_segment = faults["kind"] == CROSSING
    b_is_segment = faults["kind"] != SAME_PLACE
    touching = segments[np.r_[faults["a"][a_is_segment], faults["b"][b_is_segment]]]
    return np.r_[touching["u"], touching["v"], faults["a"][~a_is_segment], faults["b"][~b_is_segment]]
