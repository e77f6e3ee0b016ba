import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cesf_nb as cesf
from cesf_nb.testing.point_sets import instance
from tests.paper.helpers import GAPS, lengths_by_color, valid
from tests.strategies import placed_instances


@given(placed_instances(min_colors=2, max_colors=9), st.booleans())
def test_the_forest_is_at_most_k_minus_one_times_that_of_the_halves(case, polish):
    k = (case[1].max() + 1) // 2 * 2
    points = case[0]
    colors = case[1] % k
    forest = valid(cesf.solve(points, colors, method="halves", polish=polish, effort=0), points, colors)
    two = cesf.solve(points, colors >= k // 2, effort=0)
    assert forest.report["two_color_length"] == pytest.approx(two.length)
    assert forest.length <= (k - 1) * two.length * GAPS
    allowed = np.outer(lengths_by_color(two.nodes, two.segments), [1] + [2] * (k // 2 - 1)).ravel()
    assert (lengths_by_color(forest.nodes, forest.segments) <= allowed + (GAPS - 1) * two.length).all()


def test_the_first_colour_of_each_half_keeps_only_what_it_needs():
    points = [(x, y) for y in (0, 100) for x in range(6)]
    colors = [0, 1, 2] * 2 + [3, 4, 5] * 2
    forest = valid(cesf.solve(points, colors, method="halves"), points, colors)
    assert lengths_by_color(forest.nodes, forest.segments)[[0, 3]] == pytest.approx(3)


@pytest.mark.parametrize("colors", [1, 3])
def test_an_odd_number_of_colours_is_refused(colors):
    with pytest.raises(ValueError, match=f"needs an even number of colors, but there are {colors}"):
        cesf.solve(*instance("uniform", 9, colors), method="halves")
