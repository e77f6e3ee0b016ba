"""`verify`, the public check of a forest, which puts the faults that the exact kernels find into words."""

import math
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.argument_types import ForestLike
from cesf_nb.forest_data import ForestData
from cesf_nb.geometry.forest_faults import describe_fault, find_faults
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Nodes, Segments
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.jit import InputError, describe_arguments, entry, jitted_as
from cesf_nb.terrain.intrusions import describe_intrusions

_MAX_FAULTS_SHOWN = 10
_LENGTH_TOLERANCE = 1e-9
"""The relative error that rounding may leave in a stated length or bound."""


def _copy_records(given: Any, dtype: np.dtype[Any], name: str) -> Array:
    """Copy a struct array into exactly the `dtype` that the kernels take. Errors call it by `name`."""
    given = np.asarray(given)
    fields = dtype.names or ()
    if given.ndim != 1 or not set(fields) <= set(given.dtype.names or ()):
        raise ValueError(f"{name} must be a 1-d struct array with the fields {', '.join(fields)}")

    records = np.zeros(len(given), dtype)
    for field in fields:
        records[field] = given[field]
        is_integer = dtype[field].kind == "i"
        if is_integer and (records[field] != given[field]).any():
            raise ValueError(f"the field {field} of {name} must hold 32-bit integers")
    return records


def _segment_ends(segments: Array) -> Array:
    """Return the first node of each segment, followed by the second node of each."""
    return np.concatenate([segments["u"], segments["v"]])


def _tree_faults(nodes: Array, segments: Array, terrain: Terrain, node_numbers: Array | None = None) -> list[str]:
    """List the faults of trees in which every node is joined, or else where they enter forbidden ground.

    With `node_numbers`, node i is called `node_numbers[i]`.
    """
    messages = [describe_fault(fault, node_numbers) for fault in find_faults(nodes, segments)]
    return messages or describe_intrusions(nodes, segments, terrain, node_numbers)


def _unjoined_row_faults(nodes: Array, segments: Array, joined: Array) -> list[str]:
    """List what is wrong with the input rows that are on no tree."""
    if joined.dtype != bool or joined.ndim != 1 or len(joined) > len(nodes):
        return ["`joined` does not hold a bool for each terminal"]

    rows = nodes[: len(joined)]
    is_finite = np.isfinite(rows["x"]) & np.isfinite(rows["y"])
    has_segment = np.isin(np.arange(len(rows)), _segment_ends(segments))
    is_noise = rows["color"] == -1
    color_has_tree = np.isin(rows["color"], rows["color"][joined])
    rows_by_fault = {
        "has a coordinate that is not finite": ~is_finite,
        "is unjoined, but a segment ends at it": has_segment,
        "is unjoined, and so are all terminals of its color": ~is_noise & ~color_has_tree,
    }

    messages = []
    for fault, is_faulty in rows_by_fault.items():
        messages += [f"node {node} {fault}" for node in np.flatnonzero(is_faulty & ~joined)]
    return messages


def _joined_tree_faults(nodes: Array, segments: Array, joined: Array, terrain: Terrain) -> list[str]:
    """List the faults of the trees without the unjoined rows, but in the node numbers of the whole forest."""
    ends = _segment_ends(segments)
    missing = np.flatnonzero((ends < 0) | (ends >= len(nodes)))
    if len(missing):
        return [f"segment {end % len(segments)} ends at node {ends[end]}, which does not exist" for end in missing]

    trees = ForestData(nodes, segments, (), len(joined), joined, (), terrain).only_joined()
    original_numbers = np.concatenate([np.flatnonzero(joined), np.arange(len(joined), len(nodes))])
    return _tree_faults(trees.nodes, trees.segments, trees.terrain, original_numbers)


def _figure_faults(forest: ForestLike, length: float) -> list[str]:
    """List what is wrong with the length or the bound that a forest states, given its true `length`."""
    stated_length = getattr(forest, "length", length)
    if not math.isclose(length, stated_length, rel_tol=_LENGTH_TOLERANCE):
        return [f"its segments add up to {length!r}, but it states the length {stated_length!r}"]
    if getattr(forest, "lower_bound", 0) > length * (1 + _LENGTH_TOLERANCE):
        return ["its lower bound exceeds its length"]
    return []


def list_faults(forest: Any, terrain: Terrain | None = None) -> list[str]:
    """List what is wrong with the geometry of a forest, or else with its figures. A valid forest has no faults.

    A given `terrain` takes the place of the forest's own. A jitted result has no terrain and no unjoined rows.
    """
    if not (hasattr(forest, "nodes") and hasattr(forest, "segments")):
        raise TypeError(f"verify takes the result of solve or of a jitted solver, not {type(forest).__name__}")
    if terrain is None:
        terrain = getattr(forest, "terrain", Terrain())
    nodes = _copy_records(forest.nodes, NODE, "nodes")
    segments = _copy_records(forest.segments, SEGMENT, "segments")
    joined = np.asarray(getattr(forest, "joined", True))

    if joined.all():
        messages = _tree_faults(nodes, segments, terrain)
    else:
        messages = _unjoined_row_faults(nodes, segments, joined)
        if not messages:
            messages = _joined_tree_faults(nodes, segments, joined, terrain)
    return messages or _figure_faults(forest, forest_length(nodes, segments))


class _Trees(NamedTuple):
    """The fields of a result that the jitted check reads."""

    nodes: Nodes
    segments: Segments


@describe_arguments(forest="the result of a solver such as solve_2cesf")
@entry
def _verify(forest: _Trees) -> bool:
    """What jitted code calls in place of `verify`."""
    found = find_faults(forest.nodes, forest.segments)
    if len(found):
        raise InputError("invalid forest, at the segments or nodes {}, {}", found[0]["a"], found[0]["b"])
    return True


@jitted_as(_verify)
def verify(forest: ForestLike) -> bool:
    """Check that a forest is valid, under exact arithmetic on its float64 coordinates and in O(n log n) steps.

    In a valid forest each colour is one tree, two segments meet only at a node they share, and no tree touches a
    joined terminal of another colour. No tree enters the inside of an obstacle or of another colour's box, or leaves
    `within`. An unjoined row has no segment, and may lie anywhere.

    Jitted code can call it too. A jitted result does not hold its obstacles, so give those to `testing.assert_valid`.

    Parameters
    ----------
    forest : Forest or Result
        What `solve` or a jitted solver returned.

    Returns
    -------
    bool
        Always True, so that it can stand in an `assert`.

    Raises
    ------
    ValueError
        If the forest is not valid. The message names the segments or nodes at fault, or in jitted code the first two.
        From Python, also if its `length` is untrue or below its `lower_bound`.
    TypeError
        If it is not a forest at all.

    Examples
    --------
    >>> result = cesf.solve_kcesf(cesf.make_terminals([(0, 0), (3, 4)]), 0.1)
    >>> cesf.verify(result)
    True
    >>> cesf.verify(result._replace(segments=result.segments[:0]))
    Traceback (most recent call last):
    ValueError: invalid forest: nodes 0 and 1 have the same color but are not joined
    """
    messages = list_faults(forest)
    if not messages:
        return True

    shown = messages[:_MAX_FAULTS_SHOWN]
    if len(messages) > len(shown):
        shown.append(f"and {len(messages) - len(shown):,} more")
    raise ValueError("invalid forest: " + "; ".join(shown))
