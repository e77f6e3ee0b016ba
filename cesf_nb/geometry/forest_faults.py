"""The exact check that a forest is valid, and the words for each way in which it may not be."""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.disjoint_sets import union
from cesf_nb.geometry.records import Array, Nodes, Record, Segments
from cesf_nb.geometry.sorting import identity, sorted_by
from cesf_nb.geometry.sweep import CROSSING, FAULT, NODE_ON_SEGMENT, SAME_PLACE, Faults, find_contacts
from cesf_nb.jit import inner, kernel

# These kinds of FAULT are numbered on from the three that the sweep reports.
NOT_FINITE = 3
NEGATIVE_COLOR = 4
NO_SUCH_NODE = 5
WRONG_COLOR = 6
CYCLE = 7
DISCONNECTED = 8


class _Message(NamedTuple):
    text: str
    node_fields: tuple[str, ...]  # the fields of the fault that are the numbers of existing nodes


_MESSAGES = {
    CROSSING: _Message("segments {a} and {b} cross or overlap", ()),
    NODE_ON_SEGMENT: _Message("node {a} lies on segment {b}, which does not end at it", ("a",)),
    SAME_PLACE: _Message("nodes {a} and {b} lie at the same place", ("a", "b")),
    NOT_FINITE: _Message("node {a} has a coordinate that is not finite", ("a",)),
    NEGATIVE_COLOR: _Message("node {a} has a negative color", ("a",)),
    NO_SUCH_NODE: _Message("segment {a} ends at node {b}, which does not exist", ()),
    WRONG_COLOR: _Message("segment {a} and its node {b} differ in color", ("b",)),
    CYCLE: _Message("segment {a} closes a cycle", ()),
    DISCONNECTED: _Message("nodes {a} and {b} have the same color but are not joined", ("a", "b")),
}


def describe_fault(fault: Record, node_numbers: Array | None = None) -> str:
    """One FAULT record in words. With `node_numbers`, node i is called `node_numbers[i]`."""
    message = _MESSAGES[int(fault["kind"])]
    numbers = {"a": fault["a"], "b": fault["b"]}
    if node_numbers is not None:
        for field in message.node_fields:
            numbers[field] = node_numbers[fault[field]]
    return message.text.format(**numbers)


@inner
def _add_fault(found: Array, count: int, kind: int, a: int, b: int) -> int:
    found[count]["kind"] = kind
    found[count]["a"] = a
    found[count]["b"] = b
    return count + 1


@inner
def _check_records(nodes: Array, segments: Array, found: Array) -> int:
    """List what is wrong with each node or segment taken alone, and return the number of faults."""
    count = 0
    for i in range(len(nodes)):
        if not (math.isfinite(nodes[i]["x"]) and math.isfinite(nodes[i]["y"])):
            count = _add_fault(found, count, NOT_FINITE, i, -1)
        elif nodes[i]["color"] < 0:
            count = _add_fault(found, count, NEGATIVE_COLOR, i, -1)

    for i in range(len(segments)):
        for node in (segments[i]["u"], segments[i]["v"]):
            if not 0 <= node < len(nodes):
                count = _add_fault(found, count, NO_SUCH_NODE, i, node)
                break
            if nodes[node]["color"] != segments[i]["color"]:
                count = _add_fault(found, count, WRONG_COLOR, i, node)
                break
    return count


@inner
def _check_trees(nodes: Array, segments: Array, found: Array) -> int:
    """List the cycles, and the colours that fall into several components. Returns the number of faults."""
    count = 0
    parents = identity(len(nodes))
    for i in range(len(segments)):
        if not union(parents, segments[i]["u"], segments[i]["v"]):
            count = _add_fault(found, count, CYCLE, i, -1)

    roots = np.empty(len(nodes), np.int32)
    colors = np.empty(len(nodes))
    components = 0
    for i in range(len(nodes)):
        if parents[i] == i:
            roots[components] = i
            colors[i] = nodes[i]["color"]
            components += 1

    roots = sorted_by(colors, roots[:components])
    for i in range(1, components):
        if colors[roots[i - 1]] == colors[roots[i]]:
            count = _add_fault(found, count, DISCONNECTED, roots[i - 1], roots[i])
    return count


@kernel
def find_faults(nodes: Nodes, segments: Segments) -> Faults:
    """The FAULT records of any NODE and SEGMENT arrays. There are none if and only if those are a valid forest.

    Three checks run in turn, and the first that fails gives the result: each record by itself, one tree for each
    colour, and `find_contacts`.
    """
    found = np.empty(len(nodes) + len(segments), FAULT)
    count = _check_records(nodes, segments, found)
    if count == 0:
        count = _check_trees(nodes, segments, found)
    if count == 0:
        return find_contacts(nodes, segments)
    return found[:count]
