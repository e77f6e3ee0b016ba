"""Turning the caller's labels into colour numbers."""

from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any

import numpy as np

from cesf_nb.files.tables.label_cells import is_label_list
from cesf_nb.forest_data import natural_order
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.data_frames import column_values, frame_columns
from cesf_nb.jitted_results import to_python_label
from cesf_nb.messages import format_rows


def _is_nan(label: object) -> bool:
    try:
        return bool(label != label)
    except TypeError:  # This is the NA of pandas.
        return True


def is_null(label: object) -> bool:
    return label is None or _is_nan(label)


def number_labels(colors: Any, row_count: int, ignore: Any = ()) -> tuple[Array, tuple[Hashable, ...]]:
    """Return each row's colour, which is -1 if its label is ignored, and the label of each colour in sorted order."""
    if colors is None:
        return np.zeros(row_count, np.int32), (0,) if row_count else ()

    labels = labels_to_list(colors, row_count)
    distinct = _drop_ignored(distinct_labels(labels), ignore)
    if any(map(_is_nan, distinct)):
        where = format_rows([row for row, label in enumerate(labels) if _is_nan(label)])
        raise ValueError(f"colors has a NaN in {where}; solve(..., ignore=[None]) keeps such rows as noise")

    distinct = _sort_labels(distinct)
    color_of = {label: color for color, label in enumerate(distinct)}
    row_colors = np.fromiter((color_of.get(label, -1) for label in labels), np.int32, row_count)
    return row_colors, tuple(map(to_python_label, distinct))


def distinct_labels(labels: list[Any], keyword: str = "colors") -> list[Any]:
    try:
        return list(dict.fromkeys(labels))
    except TypeError as error:
        raise ValueError(f"{keyword} must be hashable labels, one for each point: {error}") from None


def labels_to_list(colors: Any, row_count: int, keyword: str = "colors") -> list[Any]:
    """Return one plain label for each row. Messages call the argument by its `keyword`."""
    colors = _unwrap_single_column(colors)
    shape = tuple(getattr(colors, "shape", (row_count,)))
    is_sequence = isinstance(colors, Iterable) and not isinstance(colors, Mapping | Set)
    is_one_column = len(shape) > 0 and shape[1:] in ((), (1,))
    if not (is_sequence and is_one_column):
        of_shape = f" of shape {shape}" if hasattr(colors, "shape") else ""
        raise ValueError(f"{keyword} must hold one label for each point, not be a {type(colors).__name__}{of_shape}")

    labels = column_values(colors)
    if len(labels) != row_count:
        raise ValueError(f"points and {keyword} differ in length: {row_count} points but {len(labels)} {keyword}")
    if all(type(label) is list and len(label) == 1 for label in labels):
        return [label for [label] in labels]
    return labels


def order_for_legend(colors: Any, labels: tuple[Hashable, ...]) -> tuple[int, ...]:
    """Return the colours in the order of the categories, if there are any, and else in the order that people count."""
    categories = dict.fromkeys(_categories(_unwrap_single_column(colors)))
    rank_of = {label: rank for rank, label in enumerate(categories)}
    return tuple(sorted(natural_order(labels), key=lambda color: rank_of.get(labels[color], len(rank_of))))


def _unwrap_single_column(colors: Any) -> Any:
    """A table with one column stands for that column."""
    columns = None if isinstance(colors, Mapping | np.ndarray) else frame_columns(colors)
    return columns.get(0) if columns and len(columns.names) == 1 else colors


def _drop_ignored(distinct: list[Any], ignore: Any) -> list[Any]:
    """None, NaN and NA each stand for all three. An integer that is no label stands for its text, as from `read`."""
    asked = column_values(ignore) if is_label_list(ignore) else [ignore]
    try:
        ignored = set(asked)
    except TypeError as error:
        raise ValueError(f"ignore must be a label or a list of labels: {error}") from None

    ignored |= {str(label) for label in ignored.difference(distinct) if type(label) is int}
    if any(map(is_null, asked)):
        distinct = [label for label in distinct if not is_null(label)]
    return [label for label in distinct if label not in ignored]


def _sort_labels(labels: list[Any]) -> list[Any]:
    try:
        return sorted(labels)
    except TypeError:  # The labels are of types that do not compare.
        return sorted(labels, key=lambda label: (type(label).__name__, repr(label)))


def _categories(colors: Any) -> list[Any]:
    """Return the categories of a pandas Categorical, a Polars Enum or an Arrow dictionary. Other columns have none."""
    dtype: Any = getattr(colors, "dtype", None)
    if type(dtype).__name__ in ("CategoricalDtype", "Enum"):
        return column_values(dtype.categories)
    if not hasattr(colors, "to_pylist"):
        return []
    chunks = getattr(colors, "chunks", [colors])
    return [label for chunk in chunks for label in column_values(getattr(chunk, "dictionary", []))]
