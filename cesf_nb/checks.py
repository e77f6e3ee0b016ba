"""Checks of the numbers and flags that a caller gives as options. Each raises ValueError, and names the option."""

import math
from numbers import Integral, Real

import numpy as np


def is_in_range(value: object, low: float, high: float) -> bool:
    """Whether `value` is a real number from `low` to `high`, both included. True and False are not numbers here."""
    return isinstance(value, Real) and not isinstance(value, bool) and low <= value <= high  # type: ignore[operator]


def _is_positive(value: object, allow_zero: bool) -> bool:
    """Whether `value` is a finite number above zero, or is zero where that is allowed."""
    return is_in_range(value, 0, math.inf) and value != math.inf and (allow_zero or value != 0)


def check_number(name: str, value: float, *, allow_zero: bool = False) -> float:
    """Return a finite, positive number as a float."""
    if not _is_positive(value, allow_zero):
        limit = "from 0" if allow_zero else "greater than 0"
        raise ValueError(f"{name} must be a finite number {limit}, not {value!r}")
    return float(value)


def check_integer(name: str, value: int, *, allow_zero: bool = False) -> int:
    """Return a positive whole number as an int."""
    if not (isinstance(value, Integral) and _is_positive(value, allow_zero)):
        limit = "from 0" if allow_zero else "greater than 0"
        raise ValueError(f"{name} must be a whole number {limit}, not {value!r}")
    return int(value)


def check_range(name: str, value: float, low: float, high: float) -> float:
    """Return a number from `low` to `high`, both included, as a float."""
    if not is_in_range(value, low, high):
        raise ValueError(f"{name} must be a number from {low} to {high}, not {value!r}")
    return float(value)


def check_distance(name: str, distance: object) -> None:
    """Check a "clearance", which may be zero, or a "radius", which may not."""
    allow_zero = name != "radius"
    if not _is_positive(distance, allow_zero):
        limit = "of at least 0" if allow_zero else "above 0"
        raise ValueError(f"{name} must be a finite number {limit}, not {distance!r}")


def check_flag(name: str, value: object) -> bool:
    """Return True or False, be it Python's or numpy's, as a bool."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)
