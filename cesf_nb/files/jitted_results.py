"""The fields of a `Forest`, from what a jitted solver took and returned."""

import sys
from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any

import numpy as np

from cesf_nb.files.alignment import aligned, has_index, keys_of
from cesf_nb.files.table import listing, quoted
from cesf_nb.geometry.records import Array
from cesf_nb.validity import faults_of

_FIELDS = ("nodes", "segments", "length", "lower_bound", "certified", "ratio")


def _check_terminals(result: Any, terminals: Any) -> None:
    fields = terminals.dtype.names if isinstance(terminals, np.ndarray) and terminals.ndim == 1 else None
    if not {"x", "y", "color"} <= set(fields or ()):
        raise ValueError("terminals must be the struct array that the solver was given, as from make_terminals")
    mismatch = "the result is not that of these terminals"
    count = len(terminals)
    if count > len(result.nodes):
        raise ValueError(f"{mismatch}: it has {len(result.nodes):,} nodes, but there are {count:,} terminals")
    for field in "x", "y", "color":
        if len(wrong := np.flatnonzero(result.nodes[field][:count] != terminals[field])):
            raise ValueError(f"{mismatch}: they differ in the {field} of row {wrong[0]}")
    degrees = np.bincount(np.r_[result.segments["u"], result.segments["v"]], minlength=len(result.nodes))
    if len(leaves := np.flatnonzero(degrees[count:] < 2)):
        raise ValueError(f"{mismatch}: a tree ends at node {count + leaves[0]}, but there are {count:,} terminals")


def _labels_of_rows(given: list[Any], colors: Array) -> list[Any]:
    """The one label that the rows of each colour have."""
    firsts, ranks = np.unique(colors, return_index=True, return_inverse=True)[1:]
    for row, first in enumerate(firsts[ranks].tolist()):
        if given[row] != given[first]:
            raise ValueError(
                f"labels has {quoted(given[first])} in row {first} and {quoted(given[row])} in row {row}, "
                "but those terminals have one color"
            )
    return [given[first] for first in firsts]


def _chosen_labels(labels: Any, colors: Array, used: list[int]) -> list[Any]:
    if has_index(labels) and labels.ndim == 1 and len(labels) != len(colors) and set(used) <= set(keys_of(labels)):
        labels = labels.to_dict()
    if isinstance(labels, Mapping):
        return list(aligned(labels, used, "labels", "color", []))
    if isinstance(labels, Set) or not isinstance(labels, Iterable):
        raise ValueError(f"labels must be a list or a dict by color, not a {type(labels).__name__}")
    given = list(labels)
    if len(given) == len(used):
        return given
    if len(given) == len(colors):
        return _labels_of_rows(given, colors)
    # Without gaps, the colours may be ranks from `make_terminals`, and a longer list would then name them wrongly.
    if used and len(used) <= used[-1] < len(given):
        return [given[color] for color in used]
    raise ValueError(
        f"labels has {len(given):,} entries; give one for each of the {len(used):,} colors, "
        f"or for each of the {len(colors):,} terminals"
    )


def _labels(labels: Any, colors: Array, used: list[int]) -> tuple[Hashable, ...]:
    chosen = used if labels is None else _chosen_labels(labels, colors, used)
    plain = tuple(label.item() if isinstance(label, np.number | np.str_ | np.bool_) else label for label in chosen)
    try:
        distinct = set(plain)
    except TypeError as error:
        raise ValueError(f"labels must be hashable: {error}") from None
    if len(distinct) < len(plain):
        raise ValueError(f"each color needs a label of its own, but they are {listing(plain)}")
    return plain


def _renumbered(records: Array, used: Array) -> Array:
    """A copy in which the colours count from 0."""
    records = records.copy()
    records["color"] = np.searchsorted(used, records["color"])
    return records


def fields_of(result: Any, terminals: Any, labels: Any) -> dict[str, Any]:
    """A result does not hold the `eps` that was asked for, so one that is certified gets the least that it proves."""
    if not (isinstance(result, tuple) and all(hasattr(result, field) for field in _FIELDS)):
        raise ValueError(f"result must be what a jitted solver returns, not a {type(result).__name__}")
    if faults := faults_of(result):
        raise ValueError(f"the result is not a valid forest: {faults[0]}")
    _check_terminals(result, terminals)
    found: Any = result
    colors = found.nodes["color"][: len(terminals)]
    used = np.unique(colors)
    return {
        "nodes": _renumbered(found.nodes, used),
        "segments": _renumbered(found.segments, used),
        "labels": _labels(labels, colors, used.tolist()),
        "n_terminals": len(terminals),
        "length": float(found.length),
        "lower_bound": float(found.lower_bound),
        "eps": max(float(found.ratio) - 1, sys.float_info.epsilon) if found.certified else None,
        "method": "jitted",
        "report": found.report._asdict() if hasattr(found, "report") else {},
    }
