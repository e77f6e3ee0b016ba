"""Scaling coordinates by a power of two. That is exact short of overflow and underflow, so no predicate changes."""

import math

import numpy as np

from cesf_nb.geometry.records import Array

_MAX_UNSCALED_EXPONENT = 64


def unit_exponent(*arrays: Array) -> int:
    """The least e for which all values in some arrays of floats are below 2**e in magnitude, or 0 if all are 0."""
    largest = max(np.abs(array).max(initial=0) for array in arrays)
    return math.frexp(largest)[1]


def shapely_exponent(*records: Array) -> int:
    """An e for which shapely's products neither overflow nor vanish once all `x` and `y` are divided by 2**e.

    It is 0 for coordinates of an ordinary size.
    """
    exponent = unit_exponent(*(array[axis] for array in records for axis in ("x", "y")))
    return exponent if abs(exponent) > _MAX_UNSCALED_EXPONENT else 0


def scale_records(records: Array, exponent: int) -> Array:
    """A copy of any records with the fields x and y, in which those are multiplied by 2**exponent."""
    scaled = records.copy()
    scaled["x"] = np.ldexp(records["x"], exponent)
    scaled["y"] = np.ldexp(records["y"], exponent)
    return scaled
