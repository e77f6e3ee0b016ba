"""Exact orientation and in-circle tests, after Shewchuk's robust predicates.

Each test first evaluates its determinant in floating point. Only if that is within rounding of zero does it compute the
exact sign, with *expansions*: sums of non-overlapping floats, held smallest first.

`orient` and `in_circle` are exact as long as no product of coordinates overflows or underflows. The solvers scale their
input by a power of two to stay clear of that. `orient_at_any_scale` is for coordinates that have not been scaled.
"""

import math
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner, kernel

Expansion: TypeAlias = Iterable[float]

MIN_COORDINATE = 2.0**-200
"""Where no coordinate lies between 0 and this, all are multiples of 2**-252, and no product of four underflows."""

# Bounds on the rounding error of each determinant, as a share of the summed magnitudes of its terms.
_ORIENT_ERROR = 4e-16
_CIRCLE_ERROR = 2e-15
_ANY_SCALE_ERROR = 1e-15

# Bounds on all that underflow can lose. The first is also less than any product of four scaled coordinates.
_CIRCLE_UNDERFLOW = 2.0**-1020
_ANY_SCALE_UNDERFLOW = 1e-300

# `orient` is exact if every coordinate is 0 or has a magnitude between these.
_MIN_EXACT_MAGNITUDE = 2.0**-480
_MAX_EXACT_MAGNITUDE = 2.0**480

_MANTISSA_SCALE = 2.0**53
_HALF_BITS = 27  # A mantissa is split here, so that the product of two halves is exact.
_SPLITTER = 2.0**_HALF_BITS + 1
_EXPONENT_BOUND = 2000  # No float64 has a binary exponent this far from 0.

# The room that expansions need.
_ORIENT_TERMS = 13
_MINOR_TERMS = 16  # for a squared length or a 2 by 2 minor
_CIRCLE_TERMS = 3 * 2 * _MINOR_TERMS * _MINOR_TERMS


@inner
def _sign(value: float) -> int:
    return int(value > 0) - int(value < 0)


@inner
def _two_sum(a: float, b: float) -> tuple[float, float]:
    """The rounded sum and its rounding error."""
    total = a + b
    b_rounded = total - a
    return total, (a - (total - b_rounded)) + (b - b_rounded)


@inner
def _two_product(a: float, b: float) -> tuple[float, float]:
    """The rounded product and its rounding error."""
    product = a * b
    a_high = _SPLITTER * a - (_SPLITTER * a - a)
    b_high = _SPLITTER * b - (_SPLITTER * b - b)
    a_low = a - a_high
    b_low = b - b_high
    return product, a_low * b_low - (((product - a_high * b_high) - a_low * b_high) - a_high * b_low)


@inner
def _grow_expansion(terms: Array, count: int, value: float) -> int:
    """Add `value` to the expansion `terms[:count]`, and return its new length."""
    kept = 0
    for i in range(count):
        value, error = _two_sum(value, terms[i])
        if error != 0:
            terms[kept] = error
            kept += 1
    if value != 0:
        terms[kept] = value
        kept += 1
    return kept


@inner
def _add_product(terms: Array, count: int, left: Expansion, right: Expansion) -> int:
    """Add the product of two expansions to the expansion `terms[:count]`, and return its new length."""
    for p in left:
        for q in right:
            if p != 0 and q != 0:
                product, error = _two_product(p, q)
                if error != 0:
                    count = _grow_expansion(terms, count, error)
                count = _grow_expansion(terms, count, product)
    return count


@kernel
def _exact_orient(ax: float, ay: float, bx: float, by: float, cx: float, cy: float) -> int:
    ux, ux_error = _two_sum(bx, -ax)
    uy, uy_error = _two_sum(by, -ay)
    vx, vx_error = _two_sum(cx, -ax)
    vy, vy_error = _two_sum(cy, -ay)

    # Where the differences are exact, as on a lattice, two products decide.
    if ux_error == 0 and uy_error == 0 and vx_error == 0 and vy_error == 0:
        left, left_error = _two_product(ux, vy)
        right, right_error = _two_product(uy, vx)
        return _sign(left - right) if left != right else _sign(left_error - right_error)

    terms = np.empty(_ORIENT_TERMS)
    count = 0
    for p, q in ((ax, by), (-ay, bx), (bx, cy), (-by, cx), (cx, ay), (-cy, ax)):
        product, error = _two_product(p, q)
        count = _grow_expansion(terms, count, error)
        count = _grow_expansion(terms, count, product)
    return _sign(terms[count - 1]) if count else 0


@inner
def orient(ax: float, ay: float, bx: float, by: float, cx: float, cy: float) -> int:
    """1 if c lies left of the line from a to b, -1 if it lies right of it, and 0 if it lies on it."""
    left = (bx - ax) * (cy - ay)
    right = (by - ay) * (cx - ax)
    if abs(left - right) > _ORIENT_ERROR * (abs(left) + abs(right)):
        return 1 if left > right else -1
    return _exact_orient(ax, ay, bx, by, cx, cy)


@kernel
def _exact_in_circle(ax: float, ay: float, bx: float, by: float, cx: float, cy: float, px: float, py: float) -> bool:
    # The corners of an upright rectangle lie on one circle. Lattices are full of this case.
    if (cx == ax and cy == by and px == bx and py == ay) or (cx == bx and cy == ay and px == ax and py == by):
        return False

    xs = _two_sum(ax, -px), _two_sum(bx, -px), _two_sum(cx, -px)
    ys = _two_sum(ay, -py), _two_sum(by, -py), _two_sum(cy, -py)
    buffer = np.empty(2 * _MINOR_TERMS + _CIRCLE_TERMS)
    lift = buffer[:_MINOR_TERMS]
    minor = buffer[_MINOR_TERMS : 2 * _MINOR_TERMS]
    terms = buffer[2 * _MINOR_TERMS :]

    # The determinant is the sum, over the three corners, of a corner's squared length times the others' minor.
    count = 0
    for a in range(3):
        b = (a + 1) % 3
        c = (a + 2) % 3
        lift_count = _add_product(lift, 0, xs[a], xs[a])
        lift_count = _add_product(lift, lift_count, ys[a], ys[a])
        minor_count = _add_product(minor, 0, xs[b], ys[c])
        minor_count = _add_product(minor, minor_count, (-ys[b][0], -ys[b][1]), xs[c])
        count = _add_product(terms, count, lift[:lift_count], minor[:minor_count])
    return count > 0 and terms[count - 1] > _CIRCLE_UNDERFLOW


@inner
def in_circle(ax: float, ay: float, bx: float, by: float, cx: float, cy: float, px: float, py: float) -> bool:
    """Whether p lies strictly inside the circle through a, b and c, which run anticlockwise.

    An answer of True is right even where products underflow, so no flip ever turns a triangle inside out.
    """
    ux = ax - px
    uy = ay - py
    vx = bx - px
    vy = by - py
    wx = cx - px
    wy = cy - py
    u = ux * ux + uy * uy
    v = vx * vx + vy * vy
    w = wx * wx + wy * wy

    determinant = u * (vx * wy - vy * wx) + v * (wx * uy - wy * ux) + w * (ux * vy - uy * vx)
    size = u * (abs(vx * wy) + abs(vy * wx)) + v * (abs(wx * uy) + abs(wy * ux)) + w * (abs(ux * vy) + abs(uy * vx))
    if abs(determinant) > _CIRCLE_ERROR * size + _CIRCLE_UNDERFLOW:
        return determinant > 0
    return _exact_in_circle(ax, ay, bx, by, cx, cy, px, py)


@inner
def _split_mantissa(value: float) -> tuple[int, int, int]:
    """The integers high, low and exponent for which `value` is (high * 2**27 + low) * 2**(exponent - 53)."""
    fraction, exponent = math.frexp(value)
    mantissa = int(fraction * _MANTISSA_SCALE)
    return mantissa >> _HALF_BITS, mantissa & (2**_HALF_BITS - 1), exponent


@inner
def _orient_in_integers(ax: float, ay: float, bx: float, by: float, cx: float, cy: float) -> int:
    """`orient` by long addition: the determinant's six products go into one column for each power of two."""
    min_exponent = _EXPONENT_BOUND
    max_exponent = -_EXPONENT_BOUND
    for value in (ax, ay, bx, by, cx, cy):
        _, _, exponent = _split_mantissa(value)
        min_exponent = min(min_exponent, exponent)
        max_exponent = max(max_exponent, exponent)

    columns = np.zeros(2 * (max_exponent - min_exponent + _HALF_BITS) + 1, np.int64)
    for p, q in ((ax, by), (-ay, bx), (bx, cy), (-by, cx), (cx, ay), (-cy, ax)):
        p_high, p_low, p_exponent = _split_mantissa(p)
        q_high, q_low, q_exponent = _split_mantissa(q)
        column = p_exponent + q_exponent - 2 * min_exponent
        columns[column] += p_low * q_low
        columns[column + _HALF_BITS] += p_low * q_high + p_high * q_low
        columns[column + 2 * _HALF_BITS] += p_high * q_high

    # Each column keeps one bit and carries the rest. The last carry has the sign of the sum, unless it is 0.
    carry = 0
    kept_bits = 0
    for column in range(len(columns)):
        carry += columns[column]
        kept_bits |= carry & 1
        carry >>= 1
    if carry < 0:
        return -1
    return 1 if carry > 0 or kept_bits else 0


@inner
def _exact_orient_at_any_scale(ax: float, ay: float, bx: float, by: float, cx: float, cy: float) -> int:
    for value in (ax, ay, bx, by, cx, cy):
        if value != 0 and not _MIN_EXACT_MAGNITUDE < abs(value) < _MAX_EXACT_MAGNITUDE:
            return _orient_in_integers(ax, ay, bx, by, cx, cy)
    return orient(ax, ay, bx, by, cx, cy)


@inner
def orient_at_any_scale(ax: float, ay: float, bx: float, by: float, cx: float, cy: float) -> int:
    """Like `orient`, but exact for all finite coordinates."""
    left = (bx - ax) * (cy - ay)
    right = (by - ay) * (cx - ax)
    if abs(left - right) > _ANY_SCALE_ERROR * (abs(left) + abs(right)) + _ANY_SCALE_UNDERFLOW:
        return 1 if left > right else -1
    return _exact_orient_at_any_scale(ax, ay, bx, by, cx, cy)
