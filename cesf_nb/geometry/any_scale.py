"""An orientation test that stays exact where products of coordinates overflow or underflow."""

import math

import numpy as np

from cesf_nb.geometry.predicates import orient
from cesf_nb.jit import inner

_SMALLEST = 2.0**-480
_LARGEST = 2.0**480
_HALF = 27


@inner
def _halves(value: float) -> tuple[int, int, int]:
    """Integers such that `value` is (high * 2**27 + low) * 2**(exponent - 53)."""
    fraction, exponent = math.frexp(value)
    digits = int(fraction * 2.0**53)
    return digits >> _HALF, digits & (2**_HALF - 1), exponent


@inner
def _orient_in_integers(ax: float, ay: float, bx: float, by: float, cx: float, cy: float) -> int:
    """Sum the determinant's six products in one column for each power of two, then carry."""
    least = 2000
    most = -2000
    for value in (ax, ay, bx, by, cx, cy):
        exponent = _halves(value)[2]
        least = min(least, exponent)
        most = max(most, exponent)
    columns = np.zeros(2 * (most - least + _HALF) + 1, np.int64)
    for p, q in ((ax, by), (-ay, bx), (bx, cy), (-by, cx), (cx, ay), (-cy, ax)):
        (p_high, p_low, p_exponent) = _halves(p)
        (q_high, q_low, q_exponent) = _halves(q)
        column = p_exponent + q_exponent - 2 * least
        columns[column] += p_low * q_low
        columns[column + _HALF] += p_low * q_high + p_high * q_low
        columns[column + 2 * _HALF] += p_high * q_high
    carry = rest = 0
    for column in range(len(columns)):
        carry += columns[column]
        carry, rest = carry >> 1, rest | (carry & 1)
    return -1 if carry < 0 else int(carry + rest > 0)


@inner
def _orient_closely(ax: float, ay: float, bx: float, by: float, cx: float, cy: float) -> int:
    for value in (ax, ay, bx, by, cx, cy):
        if value != 0 and not _SMALLEST < abs(value) < _LARGEST:
            return _orient_in_integers(ax, ay, bx, by, cx, cy)
    return orient(ax, ay, bx, by, cx, cy)


@inner
def orient_at_any_scale(ax: float, ay: float, bx: float, by: float, cx: float, cy: float) -> int:
    """`orient`, for all finite coordinates."""
    left, right = (bx - ax) * (cy - ay), (by - ay) * (cx - ax)
    if abs(left - right) > 1e-15 * (abs(left) + abs(right)) + 1e-300:
        return 1 if left > right else -1
    return _orient_closely(ax, ay, bx, by, cx, cy)
