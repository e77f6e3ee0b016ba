"""What `make_terminals` says of wrong arrays in jitted code."""

import numba
import numpy as np
import pytest

import cesf_nb as cesf

POINTS = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
COLORS = np.array([0, 1, 0])


@numba.njit
def jitted_make_terminals(points, colors):
    return cesf.make_terminals(points, colors)


@pytest.mark.parametrize(
    ("points", "colors", "message"),
    [
        (np.zeros((9, 3)), COLORS, "points must have shape (n, 2), not (9, 3); give one row of x and y for each point"),
        (
            np.array([[0, 0], [np.nan, 0], [0, 1]]),
            COLORS,
            "a coordinate is NaN or infinite in row 1; leave that row out",
        ),
        (
            POINTS,
            COLORS[:2],
            "points and colors differ in length: 3 points but 2 colors; give one color for each point",
        ),
        (POINTS, COLORS * 2**60, "the color is NaN or too large in row 1; use integers of size below 2**53"),
    ],
)
def test_a_wrong_array_gets_one_sentence_with_its_remedy(points, colors, message):
    with pytest.raises(ValueError) as caught:
        jitted_make_terminals(points, colors)
    assert str(caught.value) == message
