"""Python values in JSON and back, each with its own type.

Strings, integers, finite floats, booleans, None, lists and dicts with string keys are written as they are. Any other
value is `{"$type": name, "value": ...}`. The names are part of the saved format: add to them, but never change one.
"""

import datetime as dt
import math
import re
import uuid
import warnings
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

_TYPE = "$type"


def _each(values: Any) -> list[Any]:
    return [encode(value) for value in values]


def _fraction(parts: list[int]) -> Fraction:
    numerator, denominator = parts
    return Fraction(numerator, denominator)


def _numpy_time(parts: list[Any]) -> Any:
    dtype, ticks = parts
    if not re.fullmatch(r"(datetime|timedelta)64(\[\w+\])?", dtype):
        raise ValueError(dtype)
    return np.int64(ticks).astype(dtype)


# name: (type, to JSON, from JSON). A subclass comes before its parent.
_TAGGED: dict[str, tuple[Any, Callable[[Any], Any], Callable[[Any], Any]]] = {
    "numpy_time": (np.datetime64 | np.timedelta64, lambda t: [t.dtype.name, int(t.astype(np.int64))], _numpy_time),
    "float": (float, repr, float),
    "tuple": (tuple, _each, tuple),
    "frozenset": (frozenset, lambda items: sorted(_each(items), key=repr), frozenset),
    "dict": (dict, lambda pairs: [_each(pair) for pair in pairs.items()], dict),
    "bytes": (bytes, bytes.hex, bytes.fromhex),
    "complex": (complex, repr, complex),
    "decimal": (Decimal, str, Decimal),
    "fraction": (Fraction, lambda value: [value.numerator, value.denominator], _fraction),
    "datetime": (dt.datetime, dt.datetime.isoformat, dt.datetime.fromisoformat),
    "date": (dt.date, dt.date.isoformat, dt.date.fromisoformat),
    "time": (dt.time, dt.time.isoformat, dt.time.fromisoformat),
    "timedelta": (dt.timedelta, lambda t: [t.days, t.seconds, t.microseconds], lambda parts: dt.timedelta(*parts)),
    "uuid": (uuid.UUID, str, uuid.UUID),
}


def encode(value: Any) -> Any:
    """`value` as plain JSON data. A value of a type not listed here becomes its text, with a warning."""
    if isinstance(value, np.generic | np.ndarray) and not isinstance(value, np.datetime64 | np.timedelta64):
        value = value.tolist()
    if value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, list):
        return _each(value)
    if isinstance(value, dict) and all(isinstance(name, str) and name != _TYPE for name in value):
        return dict(zip(value, _each(value.values())))
    for name, (kind, to_json, _) in _TAGGED.items():
        if isinstance(value, kind):
            return {_TYPE: name, "value": to_json(value)}
    warnings.warn(f"values of type {type(value).__name__} are saved as text", stacklevel=2)
    return str(value)


def decode(data: Any) -> Any:
    """The value that `encode` turned into `data`."""
    if isinstance(data, list):
        return [decode(item) for item in data]
    if not isinstance(data, dict):
        return data
    if _TYPE not in data:
        return {name: decode(item) for name, item in data.items()}
    inner = decode(data.get("value"))
    try:
        return _TAGGED[data[_TYPE]][2](inner)
    except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError):
        raise ValueError(f"{str(data)[:60]} is not a saved value") from None
