"""A list of forests over the same terminals, shortest first, in flat arrays that a kernel can take.

A list is never changed: adding a forest makes a new one.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Nodes, Segments
from cesf_nb.jit import driver, kernel

FOREST_ENTRY = np.dtype(
    [("length", "f8"), ("first_node", "i8"), ("node_count", "i8"), ("first_segment", "i8"), ("segment_count", "i8")],
    align=True,
)
"""Where one forest stands in the arrays. Its segments number the nodes from its own first node."""


class ForestList(NamedTuple):
    nodes: Nodes
    segments: Segments
    entries: Annotated[Array, FOREST_ENTRY]


@kernel
def no_forests() -> ForestList:
    return ForestList(np.empty(0, NODE), np.empty(0, SEGMENT), np.empty(0, FOREST_ENTRY))


@kernel
def forest_at(forests: ForestList, index: int) -> tuple[Nodes, Segments]:
    entry = forests.entries[index]
    nodes = forests.nodes[entry["first_node"] : entry["first_node"] + entry["node_count"]]
    segments = forests.segments[entry["first_segment"] : entry["first_segment"] + entry["segment_count"]]
    return nodes, segments


@driver
def shortest_length(forests: ForestList) -> float:
    """The length of the first forest, or infinity if there is none."""
    return forests.entries[0]["length"] if len(forests.entries) else math.inf


@driver
def add_forest(forests: ForestList, nodes: Nodes, segments: Segments) -> ForestList:
    """A list with one more forest."""
    return replace_forest(forests, -1, nodes, segments)


@kernel
def replace_forest(forests: ForestList, replaced: int, nodes: Nodes, segments: Segments) -> ForestList:
    """A list with a new forest, and without the forest number `replaced` unless that is -1."""
    length = forest_length(nodes, segments)
    count = 1
    position = 0
    for i in range(len(forests.entries)):
        if i != replaced:
            count += 1
            if forests.entries[i]["length"] <= length:
                position += 1

    entries = np.empty(count, FOREST_ENTRY)
    all_nodes = np.empty(len(forests.nodes) + len(nodes), NODE)
    all_segments = np.empty(len(forests.segments) + len(segments), SEGMENT)
    node_count = 0
    segment_count = 0
    old = 0
    for i in range(count):
        entry = entries[i]
        if i == position:
            own_nodes = nodes
            own_segments = segments
            entry["length"] = length
        else:
            if old == replaced:
                old += 1
            own_nodes, own_segments = forest_at(forests, old)
            entry["length"] = forests.entries[old]["length"]
            old += 1

        entry["first_node"] = node_count
        entry["node_count"] = len(own_nodes)
        for j in range(len(own_nodes)):
            all_nodes[node_count + j] = own_nodes[j]
        node_count += len(own_nodes)

        entry["first_segment"] = segment_count
        entry["segment_count"] = len(own_segments)
        for j in range(len(own_segments)):
            all_segments[segment_count + j] = own_segments[j]
        segment_count += len(own_segments)
    return ForestList(all_nodes[:node_count], all_segments[:segment_count], entries)
