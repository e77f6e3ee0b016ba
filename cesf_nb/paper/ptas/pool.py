"""Several forests over the same terminals, end to end in flat arrays."""

from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Nodes, Segments
from cesf_nb.jit import kernel

ENTRY = np.dtype([("length", "f8"), *[(name, "i8") for name in ("node", "nodes", "segment", "segments")]], align=True)
"""One forest: so many `nodes` from row `node` on, and likewise its segments, which count from its own first node."""


class Pool(NamedTuple):
    nodes: Nodes
    segments: Segments
    entries: Annotated[Array, ENTRY]


@kernel
def empty_pool() -> Pool:
    return Pool(np.empty(0, NODE), np.empty(0, SEGMENT), np.empty(0, ENTRY))


@kernel
def forest_at(pool: Pool, index: int) -> tuple[Nodes, Segments]:
    entry = pool.entries[index]
    node = entry["node"]
    segment = entry["segment"]
    return pool.nodes[node : node + entry["nodes"]], pool.segments[segment : segment + entry["segments"]]


@kernel
def with_forest(pool: Pool, nodes: Nodes, segments: Segments, replaced: int) -> Pool:
    """A pool with one more forest, in place of number `replaced` unless that is -1. Pools are kept shortest first."""
    length = forest_length(nodes, segments)
    count = len(pool.entries) + (replaced < 0)
    place = 0
    for i in range(len(pool.entries)):
        place += i != replaced and pool.entries[i]["length"] <= length
    entries = np.empty(count, ENTRY)
    all_nodes = np.empty(len(pool.nodes) + len(nodes), NODE)
    all_segments = np.empty(len(pool.segments) + len(segments), SEGMENT)
    node = segment = old = 0
    for i in range(count):
        entry = entries[i]
        own_nodes = nodes
        own_segments = segments
        entry["length"] = length
        if i != place:
            old += old == replaced
            (own_nodes, own_segments) = forest_at(pool, old)
            entry["length"] = pool.entries[old]["length"]
            old += 1
        entry["node"] = node
        entry["nodes"] = len(own_nodes)
        entry["segment"] = segment
        entry["segments"] = len(own_segments)
        for j in range(len(own_nodes)):
            all_nodes[node + j] = own_nodes[j]
        for j in range(len(own_segments)):
            all_segments[segment + j] = own_segments[j]
        node = node + len(own_nodes)
        segment = segment + len(own_segments)
    return Pool(all_nodes[:node], all_segments[:segment], entries)
