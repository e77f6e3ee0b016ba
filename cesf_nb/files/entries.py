"""The values of a saved forest's keys, each checked for its type."""

import math
import sys
from typing import Any

import numpy as np

from cesf_nb.files import values
from cesf_nb.files.table import quoted
from cesf_nb.geometry.records import Array


def entry_at(document: dict[str, Any], key: str, *types: type) -> Any:
    if key not in document:
        raise ValueError(f"`{key}` is missing")
    value = values.decode(document[key])
    if type(value) not in types or (type(value) is int and abs(value) > sys.maxsize):
        raise ValueError(f"`{key}` cannot be {quoted(value)}")
    return value


def indices_at(document: dict[str, Any], key: str, count: int) -> list[int]:
    """Distinct numbers below `count`."""
    indices = entry_at(document, key, list)
    for place, index in enumerate(indices):
        if type(index) is not int or not 0 <= index < count:
            raise ValueError(f"`{key}[{place}]` cannot be {quoted(index)}")
    if len(set(indices)) < len(indices):
        raise ValueError(f"`{key}` repeats a number")
    return indices


def size_at(document: dict[str, Any], key: str) -> float:
    value = float(entry_at(document, key, float, int))
    if not 0 <= value < math.inf:
        raise ValueError(f"`{key}` cannot be {value}")
    return value


def records_at(document: dict[str, Any], key: str, dtype: Any) -> Array:
    """A struct array from an object that has a list for each field."""
    fields = document.get(key)
    if not isinstance(fields, dict) or not all(isinstance(fields.get(name), list) for name in dtype.names):
        raise ValueError(f"`{key}` must hold the lists {', '.join(dtype.names)}")
    if len({len(fields[name]) for name in dtype.names}) > 1:
        raise ValueError(f"the lists of `{key}` differ in length")
    records = np.zeros(len(fields[dtype.names[0]]), dtype)
    for name in dtype.names:
        column = fields[name]
        real = dtype[name].kind == "f"
        largest = sys.float_info.max if real else 2**31 - 1
        types = (float, int) if real else (int,)
        for index, value in enumerate(column):
            if type(value) not in types or not abs(value) <= largest:
                raise ValueError(f"`{key}.{name}[{index}]` cannot be {quoted(value)}")
        records[name] = column
    return records


def columns(records: Array) -> dict[str, list[Any]]:
    """The way back from `records_at`."""
    return {name: records[name].tolist() for name in records.dtype.names or ()}
