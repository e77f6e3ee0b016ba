"""Clearing an anchored forest of the nodes that the embedding leaves in the middle of straight strands."""

import numpy as np

from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Nodes, Segments
from cesf_nb.geometry.sorting import argsort
from cesf_nb.geometry.sweep import CROSSING, contacts
from cesf_nb.jit import inner, kernel

_SLANT = 0.5772156649  # points are searched for along a direction that no lattice shares
_ROUNDS = 20


@inner
def _idle(terminals: Array, nodes: Array, segments: Array, gap: float) -> Array:
    """A mask of the nodes of degree two that are further than `gap` from every terminal."""
    keys = np.empty(len(terminals))
    degrees = np.zeros(len(nodes), np.int32)
    for i in range(len(terminals)):
        keys[i] = terminals[i]["x"] + _SLANT * terminals[i]["y"]
    for i in range(len(segments)):
        degrees[segments[i]["u"]] += 1
        degrees[segments[i]["v"]] += 1
    order = argsort(keys)
    idle = np.zeros(len(nodes), np.bool_)
    for i in range(len(terminals), len(nodes)):
        key = nodes[i]["x"] + _SLANT * nodes[i]["y"]
        low = 0
        high = len(order)
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if keys[order[middle]] < key - 2 * gap else (low, middle)
        idle[i] = degrees[i] == 2
        while idle[i] and low < len(order) and keys[order[low]] <= key + 2 * gap:
            idle[i] = distance(nodes[i], terminals[order[low]]) > gap
            low += 1
    return idle


@inner
def _without(nodes: Array, segments: Array, dropped: Array) -> tuple[Array, Array, Array]:
    """The forest less some nodes, and the old segment with which each new one starts."""
    new_nodes = np.zeros(len(nodes), NODE)
    new_segments = np.empty(len(segments), SEGMENT)
    numbers = np.empty(len(nodes), np.int32)
    firsts = np.zeros(len(segments) + 1, np.int32)
    count = 0
    size = 0
    for i in range(len(nodes)):
        new_nodes[count] = nodes[i]
        numbers[i] = count
        count += not dropped[i]
    for i in range(len(segments)):
        if not dropped[segments[i]["v"]]:
            segment = new_segments[size]
            segment["u"], segment["v"] = numbers[segments[firsts[size]]["u"]], numbers[segments[i]["v"]]
            segment["color"] = segments[i]["color"]
            firsts[size + 1] = i + 1
            size += 1
    return new_nodes[:count], new_segments[:size], firsts


@kernel
def without_idle_nodes(terminals: Nodes, nodes: Nodes, segments: Segments, gap: float) -> tuple[Nodes, Segments]:
    """A forest from `embed`, less every node of degree two away from the terminals that it stays valid without."""
    dropped = _idle(terminals, nodes, segments, gap)
    for _ in range(_ROUNDS):
        new_nodes, new_segments, firsts = _without(nodes, segments, dropped)
        faults = contacts(new_nodes, new_segments)
        if len(faults) == 0:
            return new_nodes, new_segments
        for i in range(len(faults)):
            for segment in (faults[i]["b"], faults[i]["a"] if faults[i]["kind"] == CROSSING else faults[i]["b"]):
                for old in range(firsts[segment], firsts[segment + 1]):
                    dropped[segments[old]["v"]] = False
    return nodes, segments
