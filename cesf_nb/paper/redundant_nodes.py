"""Removing from an anchored forest the nodes that the embedding leaves in the middle of straight strands."""

import numpy as np

from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Nodes, Record, Segments
from cesf_nb.geometry.sorting import argsort
from cesf_nb.geometry.sweep import CROSSING, find_contacts
from cesf_nb.jit import inner, kernel

_PROJECTION_SLOPE = 0.5772156649
"""Terminals are looked up along a direction of this slope, which no lattice shares."""
_MAX_REMOVAL_ROUNDS = 20


@kernel
def remove_redundant_nodes(terminals: Nodes, nodes: Nodes, segments: Segments, radius: float) -> tuple[Nodes, Segments]:
    """Remove each node of degree two that is beyond `radius` from all terminals, if the forest stays valid without it.

    The forest must come from `embed`, which lists the segments of each path in order. All such nodes are taken out, and
    those of the segments that then touch something are put back. If that does not settle, nothing is removed.
    """
    is_dropped = _find_free_bends(terminals, nodes, segments, radius)
    for _ in range(_MAX_REMOVAL_ROUNDS):
        new_nodes, new_segments, starts = _drop_nodes(nodes, segments, is_dropped)
        faults = find_contacts(new_nodes, new_segments)
        if len(faults) == 0:
            return new_nodes, new_segments

        for i in range(len(faults)):
            _put_back(is_dropped, segments, starts, faults[i]["b"])
            if faults[i]["kind"] == CROSSING:
                _put_back(is_dropped, segments, starts, faults[i]["a"])
    return nodes, segments


@inner
def _find_free_bends(terminals: Array, nodes: Array, segments: Array, radius: float) -> Array:
    """A mask of the nodes of degree two that are further than `radius` from every terminal."""
    degrees = np.zeros(len(nodes), np.int32)
    for i in range(len(segments)):
        degrees[segments[i]["u"]] += 1
        degrees[segments[i]["v"]] += 1

    keys = np.empty(len(terminals))
    for i in range(len(terminals)):
        keys[i] = _projection(terminals[i])
    order = argsort(keys)

    is_free = np.zeros(len(nodes), np.bool_)
    for i in range(len(terminals), len(nodes)):
        if degrees[i] == 2:
            is_free[i] = not _is_near_terminal(nodes[i], terminals, keys, order, radius)
    return is_free


@inner
def _projection(point: Record) -> float:
    return point["x"] + _PROJECTION_SLOPE * point["y"]


@inner
def _is_near_terminal(node: Record, terminals: Array, keys: Array, order: Array, radius: float) -> bool:
    """Whether a terminal lies within `radius` of a node. `keys` are the terminals' projections, sorted by `order`."""
    key = _projection(node)
    low, high = 0, len(order)
    while low < high:
        middle = (low + high) // 2
        if keys[order[middle]] < key - 2 * radius:
            low = middle + 1
        else:
            high = middle

    while low < len(order) and keys[order[low]] <= key + 2 * radius:
        if distance(node, terminals[order[low]]) <= radius:
            return True
        low += 1
    return False


@inner
def _drop_nodes(nodes: Array, segments: Array, is_dropped: Array) -> tuple[Array, Array, Array]:
    """The forest without some nodes, and `starts`: the new segment i replaces `segments[starts[i] : starts[i + 1]]`."""
    new_nodes = np.zeros(len(nodes), NODE)
    new_indices = np.empty(len(nodes), np.int32)
    node_count = 0
    for i in range(len(nodes)):
        new_indices[i] = node_count
        if not is_dropped[i]:
            new_nodes[node_count] = nodes[i]
            node_count += 1

    new_segments = np.empty(len(segments), SEGMENT)
    starts = np.zeros(len(segments) + 1, np.int32)
    segment_count = 0
    for i in range(len(segments)):
        if not is_dropped[segments[i]["v"]]:
            segment = new_segments[segment_count]
            segment["u"] = new_indices[segments[starts[segment_count]]["u"]]
            segment["v"] = new_indices[segments[i]["v"]]
            segment["color"] = segments[i]["color"]
            segment_count += 1
            starts[segment_count] = i + 1
    return new_nodes[:node_count], new_segments[:segment_count], starts


@inner
def _put_back(is_dropped: Array, segments: Array, starts: Array, new_segment: int) -> None:
    """Keep all the nodes that a new segment has bypassed."""
    for old in range(starts[new_segment], starts[new_segment + 1]):
        is_dropped[segments[old]["v"]] = False
