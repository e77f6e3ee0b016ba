import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.geometry.spanning import neighbor_pairs
from cesf_nb.search import cooling
from cesf_nb.search.starts import grown, in_lanes, snake
from cesf_nb.solvers.auto import taut_answer
from tests.oracles import assert_valid, length_of, records
from tests.strategies import instances

pytestmark = pytest.mark.checked


@given(instances(min_colors=2, max_colors=8), st.integers(1, 5), st.booleans())
@example((np.c_[[12, 7, 14, 1, 10, 3, 8, 15, 13], np.zeros(9)] / 18, np.arange(9) % 2), 1, True)
def test_lanes_are_valid_and_no_longer_than_their_stretch_of_the_snake(case, strips, upright):
    points, colors = case
    mesh = triangulate(records(*case))
    order = snake(mesh, strips, upright)
    answer = taut_answer(in_lanes(mesh, strips, upright, None)[0], 0.0)
    assert_valid(answer.nodes, answer.segments, *case)
    if strips == 1:  # only then is the snake sure not to cross itself
        along = np.r_[0, np.hypot(*np.diff(points[order], axis=0).T).cumsum()]
        stretches = sum(np.ptp(along[colors[order] == color]) for color in set(colors))
        assert length_of(answer.nodes, answer.segments) <= stretches * (1 + 1e-6)


@given(instances(shapes=("uniform", "lattice", "decimals", "line", "circle")))
def test_the_length_kept_through_many_hot_moves_is_the_true_one(case):
    terminals = records(*case)
    start = grown(triangulate(terminals), neighbor_pairs(terminals), 0.0, 0, np.inf, None)[0]
    answer = taut_answer(layout := cooling.cool(start, 2.0, 0.0, 0.1, 1e5, 0.0, 0, None), 0.0)
    assert_valid(answer.nodes, answer.segments, *case)
    assert 0.97 * cooling.length_of(layout) <= length_of(answer.nodes, answer.segments) + 1e-12
    assert length_of(answer.nodes, answer.segments) <= cooling.length_of(layout) * (1 + 1e-6) + 1e-12
