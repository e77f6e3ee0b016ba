import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cesf_nb as cesf
from cesf_nb.testing.point_sets import instance
from tests.oracles import assert_valid, length_of, spanning_length
from tests.strategies import instances, placed_instances

pytestmark = pytest.mark.checked


@settings(max_examples=300)
@given(placed_instances(min_colors=2, max_colors=12), st.sampled_from([0, 0.02, 0.1]))
def test_forests_are_valid(case, effort):
    forest = cesf.solve(*case, effort=effort)
    assert_valid(forest.nodes, forest.segments, *case)
    assert forest.length == pytest.approx(length_of(forest.nodes, forest.segments), rel=1e-12)
    assert 0.824 * spanning_length(*case) * (1 - 1e-9) <= forest.lower_bound <= forest.length


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), max_size=30), st.integers(2, 5))
def test_repeated_points_on_a_small_grid(points, count):
    colors = np.unique([(3 * x + 7 * y) % count for x, y in points], return_inverse=True)[1]
    forest = cesf.solve(points, colors, effort=0.02)
    assert_valid(forest.nodes, forest.segments, points, colors)


@settings(max_examples=150)
@given(st.lists(st.tuples(st.floats(-1e300, 1e300), st.floats(-1e300, 1e300)), min_size=2, max_size=8, unique=True))
def test_any_floats_give_a_valid_forest_or_a_clear_error(points):
    try:
        forest = cesf.solve(points, np.arange(len(points)) % 2, effort=0.02, coincident="error")
    except ValueError as error:
        assert "too close" in str(error)
    else:
        assert cesf.verify(forest)


@settings(max_examples=25)
@given(instances(min_colors=2), st.integers(0, 2**70))
def test_one_seed_gives_one_forest(case, seed):
    first, second = (cesf.solve(*case, seed=seed, effort=0.05, threads=threads) for threads in (1, 3))
    np.testing.assert_array_equal(first.nodes, second.nodes)
    np.testing.assert_array_equal(first.segments, second.segments)


def test_seeds_differ():
    case = instance("uniform", 200, 3)
    assert cesf.solve(*case, seed=1, effort=0.05).length != cesf.solve(*case, seed=2, effort=0.05).length


@pytest.mark.parametrize(("count", "colors", "most"), [(300, 2, 1.05), (200, 3, 1.25), (200, 10, 2.1), (60, 30, 1.4)])
def test_the_search_comes_near_the_spanning_trees(count, colors, most):
    case = instance("uniform", count, colors)
    first, searched = cesf.solve(*case, effort=0), cesf.solve(*case)
    assert_valid(searched.nodes, searched.segments, *case)
    assert searched.length < min(first.length, most * spanning_length(*case))
