"""The public check of a forest."""

import math
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Nodes, Segments
from cesf_nb.geometry.verify import describe, faults
from cesf_nb.jit import entry, jitted_as

_MOST_SHOWN = 10


def _records(array: Any, dtype: np.dtype[Any], name: str) -> Array:
    array, fields = np.asarray(array), dtype.names or ()
    if array.ndim != 1 or not set(fields) <= set(array.dtype.names or ()):
        raise ValueError(f"{name} must be a 1-d struct array with the fields {', '.join(fields)}")
    result = np.zeros(len(array), dtype)
    for field in fields:
        result[field] = array[field]
        if dtype[field].kind == "i" and (result[field] != array[field]).any():
            raise ValueError(f"the field {field} of {name} must hold 32-bit integers")
    return result


def faults_of(forest: Any) -> list[str]:
    """What is wrong with the geometry of a forest, or else with the figures that it states."""
    nodes, segments = _records(forest.nodes, NODE, "nodes"), _records(forest.segments, SEGMENT, "segments")
    if len(found := faults(nodes, segments)):
        return [describe(fault) for fault in found]
    length = forest_length(nodes, segments)
    if not math.isclose(length, getattr(forest, "length", length), rel_tol=1e-9):
        return [f"its segments add up to {length!r}, but it states the length {forest.length!r}"]
    return ["its lower bound exceeds its length"] if getattr(forest, "lower_bound", 0) > length * (1 + 1e-9) else []


class _Drawn(NamedTuple):
    nodes: Nodes
    segments: Segments


@entry
def _verify(forest: _Drawn) -> bool:
    found = faults(forest.nodes, forest.segments)
    if len(found):
        raise ValueError("invalid forest, at the segments or nodes", found[0]["a"], found[0]["b"])
    return True


@jitted_as(_verify)
def verify(forest: Any) -> bool:
    """Return True if a forest is valid, and raise ValueError naming the segments or nodes at fault if it is not.

    Valid means, under exact arithmetic: each colour is one tree, two segments meet only at a node they share, and no
    segment touches any other node. It takes a `Forest` or the result of a jitted solver, in O(n log n) steps. Jitted
    code can call it too; the error's arguments are then the numbers of the first two segments or nodes at fault.
    """
    if found := faults_of(forest):
        more = [f"and {len(found) - _MOST_SHOWN:,} more"] if len(found) > _MOST_SHOWN else []
        raise ValueError("invalid forest: " + "; ".join(found[:_MOST_SHOWN] + more))
    return True
