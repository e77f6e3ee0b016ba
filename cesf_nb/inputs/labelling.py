"""The caller's labels as colour numbers."""

from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any

import numpy as np

from cesf_nb.geometry.records import Array, reading_order
from cesf_nb.inputs.data_frames import columns_of, values_of
from cesf_nb.inputs.messages import in_rows


def is_nan(label: Any) -> bool:
    try:
        return bool(label != label)
    except TypeError:  # pandas.NA
        return True


def _column(colors: Any) -> Any:
    """A table with one column stands for that column."""
    columns = None if isinstance(colors, Mapping | np.ndarray) else columns_of(colors)
    return columns.column(0) if columns and len(columns.names) == 1 else colors


def listed(colors: Any, count: int, keyword: str = "colors") -> list[Any]:
    """One plain label for each of `count` points."""
    colors = _column(colors)
    shape = tuple(getattr(colors, "shape", (count,)))
    if (
        isinstance(colors, Mapping | Set)
        or not isinstance(colors, Iterable)
        or not shape
        or shape[1:] not in ((), (1,))
    ):
        of_shape = f" of shape {shape}" if hasattr(colors, "shape") else ""
        raise ValueError(f"{keyword} must hold one label for each point, not be a {type(colors).__name__}{of_shape}")
    labels = values_of(colors)
    if len(labels) != count:
        raise ValueError(f"points and {keyword} differ in length: {count} points but {len(labels)} {keyword}")
    if all(type(label) is list and len(label) == 1 for label in labels):
        return [label for [label] in labels]
    return labels


def _without(distinct: list[Any], ignore: Any) -> list[Any]:
    """None, NaN and NA each stand for all three. An integer that is no label stands for its text, as from `read`."""
    named = values_of(ignore) if isinstance(ignore, Iterable) and not isinstance(ignore, str | bytes) else [ignore]
    try:
        ignored = set(named)
    except TypeError as error:
        raise ValueError(f"ignore must be a label or a list of labels: {error}") from None
    ignored |= {str(label) for label in ignored.difference(distinct) if type(label) is int}
    if any(label is None or is_nan(label) for label in named):
        distinct = [label for label in distinct if not (label is None or is_nan(label))]
    return [label for label in distinct if label not in ignored]


def numbered(colors: Any, count: int, ignore: Any = ()) -> tuple[Array, tuple[Hashable, ...]]:
    """Each row's colour, which is -1 if its label is ignored, and the other labels in order."""
    if colors is None:
        return np.zeros(count, np.int32), (0,) * min(count, 1)
    labels = listed(colors, count)
    try:
        distinct = list(dict.fromkeys(labels))
    except TypeError as error:
        raise ValueError(f"colors must be hashable labels, one for each point: {error}") from None
    distinct = _without(distinct, ignore)
    if any(map(is_nan, distinct)):
        where = in_rows([row for row, label in enumerate(labels) if is_nan(label)])
        raise ValueError(f"colors has a NaN in {where}; solve(..., ignore=[None]) keeps such rows as noise")
    try:
        distinct = sorted(distinct)
    except TypeError:
        distinct.sort(key=lambda label: (type(label).__name__, repr(label)))
    numbers = {label: color for color, label in enumerate(distinct)}
    plain = tuple(label.item() if isinstance(label, np.number | np.str_ | np.bool_) else label for label in distinct)
    return np.fromiter((numbers.get(label, -1) for label in labels), np.int32, count), plain


def _categories(colors: Any) -> list[Any]:
    """Of a pandas Categorical, a Polars Enum or an Arrow dictionary."""
    dtype = getattr(colors, "dtype", None)
    if type(dtype).__name__ in ("CategoricalDtype", "Enum"):
        return values_of(dtype.categories)  # type: ignore[union-attr]
    chunks = getattr(colors, "chunks", [colors]) if hasattr(colors, "to_pylist") else []
    return [label for chunk in chunks for label in values_of(getattr(chunk, "dictionary", []))]


def legend_order(colors: Any, labels: tuple[Hashable, ...]) -> tuple[int, ...]:
    """The colours in the order of the categories, if there are any."""
    ranks = {label: rank for rank, label in enumerate(dict.fromkeys(_categories(_column(colors))))}
    return tuple(sorted(reading_order(labels), key=lambda color: ranks.get(labels[color], len(ranks))))
