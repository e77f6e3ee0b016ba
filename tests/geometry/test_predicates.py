from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit

from cesf_nb.geometry import predicates
from cesf_nb.testing.point_sets import instance

orient = njit(lambda *values: predicates.orient(*values))
inside = njit(lambda *values: predicates.in_circle(*values))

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


def rationally_inside(*values):
    *corners, px, py = map(Fraction, values)
    (ax, ay), (bx, by), (cx, cy) = ((x - px, y - py) for x, y in zip(corners[::2], corners[1::2]))
    a, b, c = ax**2 + ay**2, bx**2 + by**2, cx**2 + cy**2
    return a * (bx * cy - by * cx) + b * (cx * ay - cy * ax) + c * (ax * by - ay * bx) > 0


@pytest.mark.parametrize("scale", [1, 2.0**-140])
@pytest.mark.parametrize("shape", ["circle", "decimals", "near_twins", "near_line", "near_circle"])
def test_in_circle_matches_rational_arithmetic(shape, scale):
    for seed in range(500):
        points = instance(shape, 4 + seed % 5, 1, seed)[0][:4] * scale
        values = np.where(abs(points) < predicates.MIN_COORDINATE, 0, points).ravel()
        assert inside(*values) == rationally_inside(*values)
