"""Exact geometric predicates: a float filter, and behind it sums of exact products.

They are exact as long as no product of coordinates overflows or underflows. The solvers scale their input by a power
of two to stay clear of that.
"""

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner, kernel

_SPLITTER = 2.0**27 + 1
_ORIENT_ERROR = 4e-16
_CIRCLE_ERROR = 2e-15


@inner
def _two_sum(a: float, b: float) -> tuple[float, float]:
    """The rounded sum and what rounding lost."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


@inner
def _two_product(a: float, b: float) -> tuple[float, float]:
    """The rounded product and what rounding lost."""
    product = a * b
    a_high = _SPLITTER * a - (_SPLITTER * a - a)
    b_high = _SPLITTER * b - (_SPLITTER * b - b)
    a_low, b_low = a - a_high, b - b_high
    return product, a_low * b_low - (((product - a_high * b_high) - a_low * b_high) - a_high * b_low)


@inner
def _add(terms: Array, count: int, value: float) -> int:
    """Add `value` to an exact sum held as non-overlapping `terms`, smallest first. Returns the new count."""
    kept = 0
    for i in range(count):
        value, lost = _two_sum(value, terms[i])
        if lost != 0:
            terms[kept] = lost
            kept += 1
    if value != 0:
        terms[kept] = value
        kept += 1
    return kept


@inner
def _sign(value: float) -> int:
    return int(value > 0) - int(value < 0)


@kernel
def _exact_orient(ax: float, ay: float, bx: float, by: float, cx: float, cy: float) -> int:
    (ux, e0), (uy, e1) = _two_sum(bx, -ax), _two_sum(by, -ay)
    (vx, e2), (vy, e3) = _two_sum(cx, -ax), _two_sum(cy, -ay)
    if e0 == 0 and e1 == 0 and e2 == 0 and e3 == 0:
        (left, left_lost), (right, right_lost) = _two_product(ux, vy), _two_product(uy, vx)
        return _sign(left - right) if left != right else _sign(left_lost - right_lost)
    terms, count = np.empty(13), 0
    for p, q in ((ax, by), (-ay, bx), (bx, cy), (-by, cx), (cx, ay), (-cy, ax)):
        product, lost = _two_product(p, q)
        count = _add(terms, _add(terms, count, lost), product)
    return _sign(terms[count - 1]) if count else 0


@inner
def orient(ax: float, ay: float, bx: float, by: float, cx: float, cy: float) -> int:
    """1 if c lies left of the line from a to b, -1 if it lies right, 0 if on it."""
    left, right = (bx - ax) * (cy - ay), (by - ay) * (cx - ax)
    if abs(left - right) > _ORIENT_ERROR * (abs(left) + abs(right)):
        return 1 if left > right else -1
    return _exact_orient(ax, ay, bx, by, cx, cy)


@inner
def surely_in_circle(ax: float, ay: float, bx: float, by: float, cx: float, cy: float, px: float, py: float) -> bool:
    """Whether p lies inside the circle through the anticlockwise a, b, c by more than rounding could explain.

    True is always right. That is all the mesh needs: where four points are cocircular to within rounding, either
    diagonal will do.
    """
    ax, ay, bx, by, cx, cy = ax - px, ay - py, bx - px, by - py, cx - px, cy - py
    a, b, c = ax * ax + ay * ay, bx * bx + by * by, cx * cx + cy * cy
    volume = a * (bx * cy - by * cx) + b * (cx * ay - cy * ax) + c * (ax * by - ay * bx)
    size = a * (abs(bx * cy) + abs(by * cx)) + b * (abs(cx * ay) + abs(cy * ax)) + c * (abs(ax * by) + abs(ay * bx))
    return volume > _CIRCLE_ERROR * size + 1e-300
