"""Whether a forest is valid, exactly, and if not then why."""

import math
from typing import Annotated

import numpy as np

from cesf_nb.geometry.disjoint_sets import union
from cesf_nb.geometry.records import Array, Nodes, Record, Segments
from cesf_nb.geometry.sorting import identity, sorted_by
from cesf_nb.geometry.sweep import CROSSING, FAULT, NODE_ON_SEGMENT, SAME_PLACE, contacts
from cesf_nb.jit import inner, kernel

NOT_FINITE, NEGATIVE_COLOR, NO_SUCH_NODE, WRONG_COLOR, CYCLE, APART = range(SAME_PLACE + 1, SAME_PLACE + 7)

_WORDS = {
    CROSSING: "segments {a} and {b} cross or overlap",
    NODE_ON_SEGMENT: "node {a} lies on segment {b}, which does not end at it",
    SAME_PLACE: "nodes {a} and {b} lie at the same place",
    NOT_FINITE: "node {a} has a coordinate that is not finite",
    NEGATIVE_COLOR: "node {a} has a negative color",
    NO_SUCH_NODE: "segment {a} ends at node {b}, which does not exist",
    WRONG_COLOR: "segment {a} and its node {b} differ in color",
    CYCLE: "segment {a} closes a cycle",
    APART: "nodes {a} and {b} have the same color but are not joined",
}


def describe(fault: Record) -> str:
    """One FAULT record in words."""
    return _WORDS[int(fault["kind"])].format(a=int(fault["a"]), b=int(fault["b"]))


@inner
def _note(found: Array, count: int, kind: int, a: int, b: int) -> int:
    found[count]["kind"] = kind
    found[count]["a"] = a
    found[count]["b"] = b
    return count + 1


@inner
def _check_records(nodes: Array, segments: Array, found: Array) -> int:
    """Note what is wrong with each node or segment taken alone."""
    count = 0
    for i in range(len(nodes)):
        if not (math.isfinite(nodes[i]["x"]) and math.isfinite(nodes[i]["y"])):
            count = _note(found, count, NOT_FINITE, i, -1)
        elif nodes[i]["color"] < 0:
            count = _note(found, count, NEGATIVE_COLOR, i, -1)
    for i in range(len(segments)):
        for node in (segments[i]["u"], segments[i]["v"]):
            exists = 0 <= node < len(nodes)
            if not exists or nodes[node]["color"] != segments[i]["color"]:
                count = _note(found, count, WRONG_COLOR if exists else NO_SUCH_NODE, i, node)
                break
    return count


@inner
def _check_trees(nodes: Array, segments: Array, found: Array) -> int:
    """Note cycles, and colours that fall into several parts."""
    parents = identity(len(nodes))
    roots = np.empty(len(nodes), np.int32)
    colors = np.empty(len(nodes))
    count = parts = 0
    for i in range(len(segments)):
        if not union(parents, segments[i]["u"], segments[i]["v"]):
            count = _note(found, count, CYCLE, i, -1)
    for i in range(len(nodes)):
        if parents[i] == i:
            roots[parts], colors[i] = i, nodes[i]["color"]
            parts += 1
    roots = sorted_by(colors, roots[:parts])
    for i in range(1, parts):
        if colors[roots[i - 1]] == colors[roots[i]]:
            count = _note(found, count, APART, roots[i - 1], roots[i])
    return count


@kernel
def faults(nodes: Nodes, segments: Segments) -> Annotated[Array, FAULT]:
    """FAULT records for any NODE and SEGMENT arrays: empty if and only if they are a valid forest.

    It reports the first of three checks that fails: the records one by one, one tree for each colour, and `contacts`.
    """
    found = np.empty(len(nodes) + len(segments), FAULT)
    count = _check_records(nodes, segments, found)
    if count == 0:
        count = _check_trees(nodes, segments, found)
    return found[:count] if count else contacts(nodes, segments)
