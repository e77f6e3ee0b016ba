"""The work of `Forest.from_result`: the fields of a `Forest`, from what a jitted solver took and returned."""

import sys
from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any

import numpy as np

from cesf_nb.alignment import align_to_keys, has_index, index_keys
from cesf_nb.geometry.records import Array
from cesf_nb.messages import format_list, short_repr
from cesf_nb.validity import list_faults

_RESULT_FIELDS = ("nodes", "segments", "length", "lower_bound", "certified", "ratio")


def fields_from_result(result: Any, terminals: Array, labels: Any) -> dict[str, Any]:
    """Check that `result` is a valid forest over the `terminals`, and return the fields of its `Forest`."""
    if not _is_result(result):
        raise ValueError(f"result must be what a jitted solver returns, not a {type(result).__name__}")
    if faults := list_faults(result):
        raise ValueError(f"the result is not a valid forest: {faults[0]}")
    _check_terminals(result, terminals)

    # A result does not hold the eps that was asked for, so one that is certified gets the least that it proves.
    eps = max(float(result.ratio) - 1, sys.float_info.epsilon) if result.certified else None
    row_colors = result.nodes["color"][: len(terminals)]
    used_colors = np.unique(row_colors)
    return {
        "nodes": _renumber_colors(result.nodes, used_colors),
        "segments": _renumber_colors(result.segments, used_colors),
        "labels": _color_labels(labels, row_colors, used_colors.tolist()),
        "n_terminals": len(terminals),
        "length": float(result.length),
        "lower_bound": float(result.lower_bound),
        "eps": eps,
        "method": "jitted",
        "report": result.report._asdict() if hasattr(result, "report") else {},
    }


def to_python_label(label: Hashable) -> Hashable:
    """Turn a NumPy number, string or bool into the equal Python value."""
    return label.item() if isinstance(label, np.number | np.str_ | np.bool_) else label


def _is_result(result: object) -> bool:
    return isinstance(result, tuple) and all(hasattr(result, field) for field in _RESULT_FIELDS)


def _check_terminals(result: Any, terminals: Array) -> None:
    """Check that the result's first nodes are the terminals, and that no later node is a leaf."""
    is_vector = isinstance(terminals, np.ndarray) and terminals.ndim == 1
    if not is_vector or not {"x", "y", "color"} <= set(terminals.dtype.names or ()):
        raise ValueError("terminals must be the struct array that the solver was given, as from make_terminals")

    mismatch = "the result is not that of these terminals"
    count = len(terminals)
    if count > len(result.nodes):
        raise ValueError(f"{mismatch}: it has {len(result.nodes):,} nodes, but there are {count:,} terminals")
    for field in "x", "y", "color":
        differing = np.flatnonzero(result.nodes[field][:count] != terminals[field])
        if len(differing):
            raise ValueError(f"{mismatch}: they differ in the {field} of row {differing[0]}")

    degrees = np.bincount(np.r_[result.segments["u"], result.segments["v"]], minlength=len(result.nodes))
    leaves = count + np.flatnonzero(degrees[count:] < 2)
    if len(leaves):
        raise ValueError(f"{mismatch}: a tree ends at node {leaves[0]}, but there are {count:,} terminals")


def _renumber_colors(records: Array, used_colors: Array) -> Array:
    """Return a copy in which the colours count from 0."""
    records = records.copy()
    records["color"] = np.searchsorted(used_colors, records["color"])
    return records


def _color_labels(labels: Any, row_colors: Array, used_colors: list[int]) -> tuple[Hashable, ...]:
    """Return a distinct label for each used colour. Without `labels`, that is the colour's number."""
    chosen = used_colors if labels is None else _pick_labels(labels, row_colors, used_colors)
    plain = tuple(map(to_python_label, chosen))
    try:
        distinct = set(plain)
    except TypeError as error:
        raise ValueError(f"labels must be hashable: {error}") from None
    if len(distinct) < len(plain):
        raise ValueError(f"each color needs a label of its own, but they are {format_list(plain)}")
    return plain


def _pick_labels(labels: Any, row_colors: Array, used_colors: list[int]) -> list[Any]:
    """`labels` may be keyed by colour, have an entry for each used colour or each row, or be indexed by colour."""
    is_series = has_index(labels) and labels.ndim == 1
    if is_series and len(labels) != len(row_colors) and set(used_colors) <= set(index_keys(labels)):
        labels = labels.to_dict()
    if isinstance(labels, Mapping):
        return list(align_to_keys(labels, used_colors, "labels", "color", notes=[]))
    if isinstance(labels, Set) or not isinstance(labels, Iterable):
        raise ValueError(f"labels must be a list or a dict by color, not a {type(labels).__name__}")

    labels = list(labels)
    if len(labels) == len(used_colors):
        return labels
    if len(labels) == len(row_colors):
        return _labels_from_rows(labels, row_colors)
    # Without gaps, the colours may be ranks from `make_terminals`, and a longer list would then name them wrongly.
    has_gaps = bool(used_colors) and used_colors[-1] >= len(used_colors)
    if has_gaps and used_colors[-1] < len(labels):
        return [labels[color] for color in used_colors]
    raise ValueError(
        f"labels has {len(labels):,} entries; give one for each of the {len(used_colors):,} colors, "
        f"or for each of the {len(row_colors):,} terminals"
    )


def _labels_from_rows(row_labels: list[Any], row_colors: Array) -> list[Any]:
    """Return the one label that the rows of each colour have."""
    _, first_rows, ranks = np.unique(row_colors, return_index=True, return_inverse=True)
    for row, first in enumerate(first_rows[ranks].tolist()):
        if row_labels[row] != row_labels[first]:
            raise ValueError(
                f"labels has {short_repr(row_labels[first])} in row {first} and {short_repr(row_labels[row])} in row "
                f"{row}, but those terminals have one color"
            )
    return [row_labels[first] for first in first_rows]
