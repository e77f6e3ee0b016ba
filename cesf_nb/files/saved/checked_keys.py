"""Getting the values of a saved forest's keys, each checked for its type and range."""

import math
import sys
from typing import Any, TypeAlias

import numpy as np

from cesf_nb.files.saved.tagged_json import decode_value
from cesf_nb.geometry.records import Array
from cesf_nb.messages import short_repr

Document: TypeAlias = dict[str, Any]
"""The JSON object of a saved forest."""

_MAX_INT32 = 2**31 - 1


def get_value(document: Document, key: str, *types: type) -> Any:
    """Return the value of a key, which must have exactly one of the `types`."""
    if key not in document:
        raise ValueError(f"`{key}` is missing")
    value = decode_value(document[key])
    if type(value) not in types or (type(value) is int and abs(value) > sys.maxsize):
        raise ValueError(f"`{key}` cannot be {short_repr(value)}")
    return value


def get_indices(document: Document, key: str, count: int) -> list[int]:
    """Return a list of distinct integers from 0 to `count - 1`."""
    indices = get_value(document, key, list)
    for position, index in enumerate(indices):
        if type(index) is not int or not 0 <= index < count:
            raise ValueError(f"`{key}[{position}]` cannot be {short_repr(index)}")
    if len(set(indices)) < len(indices):
        raise ValueError(f"`{key}` repeats a number")
    return indices


def get_length(document: Document, key: str) -> float:
    """Return a finite number that is not negative."""
    value = float(get_value(document, key, float, int))
    if not 0 <= value < math.inf:
        raise ValueError(f"`{key}` cannot be {value}")
    return value


def get_row_texts(document: Document, key: str, row_count: int) -> tuple[str, ...] | None:
    """Return a text for each input row, or none at all. The result is None if the key is absent or null."""
    if document.get(key) is None:
        return None
    texts = get_value(document, key, list)
    if len(texts) not in (0, row_count) or not all(type(text) is str for text in texts):
        raise ValueError(f"`{key}` does not hold a text for each terminal")
    return tuple(texts)


def get_records(document: Document, key: str, dtype: np.dtype[Any]) -> Array:
    """Return a struct array from an object that has a list for each field."""
    names = dtype.names or ()
    lists = document.get(key)
    if not isinstance(lists, dict) or not all(isinstance(lists.get(name), list) for name in names):
        raise ValueError(f"`{key}` must hold the lists {', '.join(names)}")
    if len({len(lists[name]) for name in names}) > 1:
        raise ValueError(f"the lists of `{key}` differ in length")

    records = np.zeros(len(lists[names[0]]), dtype)
    for name in names:
        _check_numbers(lists[name], f"{key}.{name}", is_float=dtype[name].kind == "f")
        records[name] = lists[name]
    return records


def _check_numbers(values: list[Any], name: str, is_float: bool) -> None:
    """Check that each value fits a finite float64, or else an int32."""
    types = (float, int) if is_float else (int,)
    largest = sys.float_info.max if is_float else _MAX_INT32
    for index, value in enumerate(values):
        if type(value) not in types or not abs(value) <= largest:
            raise ValueError(f"`{name}[{index}]` cannot be {short_repr(value)}")


def records_to_lists(records: Array) -> dict[str, list[Any]]:
    """Return a list for each field of a struct array. This is the inverse of `get_records`."""
    return {name: records[name].tolist() for name in records.dtype.names or ()}
