"""Exact geometric predicates: a float filter, and behind it sums of exact products.

They are exact as long as no product of coordinates overflows or underflows. The solvers scale their input by a power
of two to stay clear of that.
"""

from collections.abc import Iterable

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner, kernel

Terms = Iterable[float]
NEGLIGIBLE = 2.0**-200
"""Where no coordinate lies between 0 and this, all are multiples of 2**-252, and no product of four underflows."""

_UNDERFLOW = 2.0**-1020  # less than any such product, and more than all that underflow can lose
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
    (ux, e0) = _two_sum(bx, -ax)
    (uy, e1) = _two_sum(by, -ay)
    (vx, e2) = _two_sum(cx, -ax)
    (vy, e3) = _two_sum(cy, -ay)
    if e0 == 0 and e1 == 0 and e2 == 0 and e3 == 0:
        (left, left_lost) = _two_product(ux, vy)
        (right, right_lost) = _two_product(uy, vx)
        return _sign(left - right) if left != right else _sign(left_lost - right_lost)
    terms = np.empty(13)
    count = 0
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
def _add_product(terms: Array, count: int, left: Terms, right: Terms) -> int:
    """Add the product of two exact sums to a third."""
    for p in left:
        for q in right:
            if p != 0 and q != 0:
                product, lost = _two_product(p, q)
                count = _add(terms, _add(terms, count, lost) if lost != 0 else count, product)
    return count


@kernel
def _exact_in_circle(ax: float, ay: float, bx: float, by: float, cx: float, cy: float, px: float, py: float) -> bool:
    if (cx == ax and cy == by and px == bx and py == ay) or (cx == bx and cy == ay and px == ax and py == by):
        return False  # a cell of a lattice
    xs = _two_sum(ax, -px), _two_sum(bx, -px), _two_sum(cx, -px)
    ys = _two_sum(ay, -py), _two_sum(by, -py), _two_sum(cy, -py)
    room = np.empty(32 + 3 * 2 * 16 * 16)
    count = 0
    lift = room[:16]
    area = room[16:32]
    terms = room[32:]
    for a in range(3):
        b = (a + 1) % 3
        c = (a + 2) % 3
        lifts = _add_product(lift, _add_product(lift, 0, xs[a], xs[a]), ys[a], ys[a])
        areas = _add_product(area, _add_product(area, 0, xs[b], ys[c]), (-ys[b][0], -ys[b][1]), xs[c])
        count = _add_product(terms, count, lift[:lifts], area[:areas])
    return count > 0 and terms[count - 1] > _UNDERFLOW


@inner
def in_circle(ax: float, ay: float, bx: float, by: float, cx: float, cy: float, px: float, py: float) -> bool:
    """Whether p lies strictly inside the circle through the anticlockwise a, b, c.

    True is right even where products underflow, so that no mesh is ever flipped out of shape.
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
    volume = u * (vx * wy - vy * wx) + v * (wx * uy - wy * ux) + w * (ux * vy - uy * vx)
    size = u * (abs(vx * wy) + abs(vy * wx)) + v * (abs(wx * uy) + abs(wy * ux)) + w * (abs(ux * vy) + abs(uy * vx))
    if abs(volume) > _CIRCLE_ERROR * size + _UNDERFLOW:
        return volume > 0
    return _exact_in_circle(ax, ay, bx, by, cx, cy, px, py)
