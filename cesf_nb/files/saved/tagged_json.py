"""Python values in JSON and back, each with its own type.

Strings, integers, finite floats, booleans, None, lists and dicts with string keys are written as they are. Any other
value is `{"$type": tag, "value": ...}`. The tags are part of the saved format: add to them, but never change one.
"""

import datetime as dt
import math
import re
import uuid
import warnings
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from types import UnionType
from typing import Any, NamedTuple

import numpy as np

_TAG_KEY = "$type"
_NUMPY_TIME = np.datetime64 | np.timedelta64
_EXCERPT_LENGTH = 60


class _Codec(NamedTuple):
    kind: type | UnionType
    to_json: Callable[[Any], Any]
    from_json: Callable[[Any], Any]


def _encode_each(values: Iterable[Any]) -> list[Any]:
    return [encode_value(value) for value in values]


def _decode_fraction(parts: list[int]) -> Fraction:
    numerator, denominator = parts
    return Fraction(numerator, denominator)


def _encode_numpy_time(time: np.datetime64 | np.timedelta64) -> list[Any]:
    return [time.dtype.name, int(time.astype(np.int64))]


def _decode_numpy_time(parts: list[Any]) -> Any:
    dtype, ticks = parts
    if not re.fullmatch(r"(datetime|timedelta)64(\[\w+\])?", dtype):
        raise ValueError(dtype)
    return np.int64(ticks).astype(dtype)


def _encode_timedelta(duration: dt.timedelta) -> list[int]:
    return [duration.days, duration.seconds, duration.microseconds]


# The codec of each tag. A subclass comes before its parent.
_CODECS = {
    "numpy_time": _Codec(_NUMPY_TIME, _encode_numpy_time, _decode_numpy_time),
    "float": _Codec(float, repr, float),
    "tuple": _Codec(tuple, _encode_each, tuple),
    "frozenset": _Codec(frozenset, lambda items: sorted(_encode_each(items), key=repr), frozenset),
    "dict": _Codec(dict, lambda mapping: [_encode_each(pair) for pair in mapping.items()], dict),
    "bytes": _Codec(bytes, bytes.hex, bytes.fromhex),
    "complex": _Codec(complex, repr, complex),
    "decimal": _Codec(Decimal, str, Decimal),
    "fraction": _Codec(Fraction, lambda value: [value.numerator, value.denominator], _decode_fraction),
    "datetime": _Codec(dt.datetime, dt.datetime.isoformat, dt.datetime.fromisoformat),
    "date": _Codec(dt.date, dt.date.isoformat, dt.date.fromisoformat),
    "time": _Codec(dt.time, dt.time.isoformat, dt.time.fromisoformat),
    "timedelta": _Codec(dt.timedelta, _encode_timedelta, lambda parts: dt.timedelta(*parts)),
    "uuid": _Codec(uuid.UUID, str, uuid.UUID),
}


def is_json_scalar(value: object) -> bool:
    """Whether strict JSON holds `value` as it is."""
    return value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))


def encode_value(value: Any) -> Any:
    """Return `value` as plain JSON data. A value of a type that has no codec becomes its text, with a warning."""
    if isinstance(value, np.generic | np.ndarray) and not isinstance(value, _NUMPY_TIME):
        value = value.tolist()

    if is_json_scalar(value):
        return value
    if isinstance(value, list):
        return _encode_each(value)
    if isinstance(value, dict) and all(isinstance(key, str) and key != _TAG_KEY for key in value):
        return {key: encode_value(item) for key, item in value.items()}
    for tag, codec in _CODECS.items():
        if isinstance(value, codec.kind):
            return {_TAG_KEY: tag, "value": codec.to_json(value)}

    warnings.warn(f"values of type {type(value).__name__} are saved as text", stacklevel=2)
    return str(value)


def decode_value(data: Any) -> Any:
    """Return the value that `encode_value` turned into `data`."""
    if isinstance(data, list):
        return [decode_value(item) for item in data]
    if not isinstance(data, dict):
        return data
    if _TAG_KEY not in data:
        return {key: decode_value(item) for key, item in data.items()}

    content = decode_value(data.get("value"))
    try:
        return _CODECS[data[_TAG_KEY]].from_json(content)
    except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError):
        raise ValueError(f"{str(data)[:_EXCERPT_LENGTH]} is not a saved value") from None
