from fractions import Fraction

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit

from cesf_nb.geometry import predicates

orient = njit(lambda ax, ay, bx, by, cx, cy: predicates.orient(ax, ay, bx, by, cx, cy))
coordinate = st.floats(-1e6, 1e6).filter(lambda value: value == 0 or abs(value) > 1e-30)


def rational_orient(*values):
    ax, ay, bx, by, cx, cy = map(Fraction, values)
    area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
    return (area > 0) - (area < 0)


@settings(max_examples=400)
@given(coordinate, coordinate, coordinate, coordinate, st.integers(-20, 20), st.integers(-2, 2))
def test_orient_matches_rational_arithmetic_beside_a_line(ax, ay, bx, by, tenths, ulps):
    cx, cy = ax + (bx - ax) * tenths / 10, ay + (by - ay) * tenths / 10
    cy += ulps * float(np.spacing(cy)) if cy else 0.0
    assert orient(ax, ay, bx, by, cx, cy) == rational_orient(ax, ay, bx, by, cx, cy)
