"""The public check of a forest."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.geometry.forest_faults import describe, faults
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Labelled, Nodes, Segments
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.jit import InputError, entry, jitted_as, wants
from cesf_nb.terrain.intrusions import trespasses

_MOST_SHOWN = 10
_NODES = re.compile(r"node \d+|nodes \d+ and \d+")


def _records(array: Any, dtype: np.dtype[Any], name: str) -> Array:
    array = np.asarray(array)
    fields = dtype.names or ()
    if array.ndim != 1 or not set(fields) <= set(array.dtype.names or ()):
        raise ValueError(f"{name} must be a 1-d struct array with the fields {', '.join(fields)}")
    result = np.zeros(len(array), dtype)
    for field in fields:
        result[field] = array[field]
        if dtype[field].kind == "i" and (result[field] != array[field]).any():
            raise ValueError(f"the field {field} of {name} must hold 32-bit integers")
    return result


def _faults_of_unjoined(nodes: Array, segments: Array, joined: Array) -> list[str]:
    if joined.dtype != bool or joined.ndim != 1 or len(joined) > len(nodes):
        return ["`joined` does not hold a bool for each terminal"]
    rows = nodes[: len(joined)]
    colors = nodes["color"][: len(joined)]
    checks = {
        "has a coordinate that is not finite": ~(np.isfinite(rows["x"]) & np.isfinite(rows["y"])),
        "is unjoined, but a segment ends at it": np.isin(np.arange(len(rows)), np.r_[segments["u"], segments["v"]]),
        "is unjoined, and so are all terminals of its color": (colors != -1) & ~np.isin(colors, colors[joined]),
    }
    return [f"node {node} {fault}" for fault, fails in checks.items() for node in np.flatnonzero(fails & ~joined)]


def _faults_of_trees(nodes: Array, segments: Array, terrain: Terrain) -> list[str]:
    return [describe(fault) for fault in faults(nodes, segments)] or trespasses(nodes, segments, terrain)


def _faults_of_joined(nodes: Array, segments: Array, joined: Array, terrain: Terrain) -> list[str]:
    """The check runs on the joined nodes alone, and its faults are told in the numbers of all."""
    ends = np.r_[segments["u"], segments["v"]]
    if len(wrong := np.flatnonzero((ends < 0) | (ends >= len(nodes)))):
        return [f"segment {end % len(segments)} ends at node {ends[end]}, which does not exist" for end in wrong]
    trees = Labelled(nodes, segments, (), len(joined), joined, (), terrain).only_joined()
    numbers = np.r_[np.flatnonzero(joined), len(joined) : len(nodes)]

    def renumber(found: re.Match[str]) -> str:
        return re.sub(r"\d+", lambda number: str(numbers[int(number[0])]), found[0])

    return [_NODES.sub(renumber, fault) for fault in _faults_of_trees(trees.nodes, trees.segments, trees.terrain)]


def faults_of(forest: Any, terrain: Terrain | None = None) -> list[str]:
    """What is wrong with the geometry of a forest, in its own terrain or another, or else with its figures."""
    if not (hasattr(forest, "nodes") and hasattr(forest, "segments")):
        raise TypeError(f"verify takes the result of solve or of a jitted solver, not {type(forest).__name__}")
    terrain = getattr(forest, "terrain", Terrain()) if terrain is None else terrain
    nodes = _records(forest.nodes, NODE, "nodes")
    segments = _records(forest.segments, SEGMENT, "segments")
    if (joined := np.asarray(getattr(forest, "joined", True))).all():
        found = _faults_of_trees(nodes, segments, terrain)
    else:
        found = _faults_of_unjoined(nodes, segments, joined) or _faults_of_joined(nodes, segments, joined, terrain)
    if found:
        return found
    length = forest_length(nodes, segments)
    if not math.isclose(length, getattr(forest, "length", length), rel_tol=1e-9):
        return [f"its segments add up to {length!r}, but it states the length {forest.length!r}"]
    return ["its lower bound exceeds its length"] if getattr(forest, "lower_bound", 0) > length * (1 + 1e-9) else []


class _Drawn(NamedTuple):
    nodes: Nodes
    segments: Segments


@wants(forest="the result of a solver such as solve_2cesf")
@entry
def _verify(forest: _Drawn) -> bool:
    found = faults(forest.nodes, forest.segments)
    if len(found):
        raise InputError("invalid forest, at the segments or nodes {}, {}", found[0]["a"], found[0]["b"])
    return True


@jitted_as(_verify)
def verify(forest: Any) -> bool:
    """Return True if a forest is valid, and raise ValueError naming the segments or nodes at fault if it is not.

    Valid means, under exact arithmetic: each colour is one tree, two segments meet only at a node they share, and no
    segment touches any other node. No tree of a `Forest` enters one of its obstacles or another colour's box, or
    leaves its border. Unjoined rows must have no segment, and may lie anywhere.

    It takes a `Forest` or the result of a jitted solver, in O(n log n) steps. Jitted code can call it too; the error's
    arguments are then the numbers of the first two segments or nodes at fault.
    """
    if found := faults_of(forest):
        more = [f"and {len(found) - _MOST_SHOWN:,} more"] if len(found) > _MOST_SHOWN else []
        raise ValueError("invalid forest: " + "; ".join(found[:_MOST_SHOWN] + more))
    return True
