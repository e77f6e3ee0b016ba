import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cesf_nb as cesf
from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.layout.checker import check_layout
from cesf_nb.search import tuning
from cesf_nb.search.phases import tighten_and_embed
from cesf_nb.search.starts.spiral import spiral_forest
from cesf_nb.search.starts.spiral_criteria import fits_the_shape, shuffledness
from cesf_nb.testing.point_sets import instance
from tests.oracles import assert_valid, records, spanning_length
from tests.strategies import instances


def spiral_over(points, colors, seed=0, order=()):
    return spiral_forest(
        triangulate(records(points, colors)), np.array(order, np.int32), tuning.SPIRAL_PITCH, seed, None
    )


@pytest.mark.checked
@given(instances(min_colors=3, max_colors=12), st.integers(0, 1000), st.booleans())
def test_a_spiral_that_is_made_is_a_valid_forest(case, seed, is_ordered):
    layout, is_whole = spiral_over(*case, seed, range(case[1].max() + 1) if is_ordered else ())
    if is_whole:
        check_layout(layout)
        answer = tighten_and_embed(layout, 0.0)
        assert_valid(answer.nodes, answer.segments, *case)


@pytest.mark.checked
@pytest.mark.parametrize("shape", ["uniform", "lattice", "decimals", "outlier", "clusters"])
@pytest.mark.parametrize("seed", [0, 1])
def test_a_spiral_is_made_on_ordinary_shapes(shape, seed):
    assert spiral_over(*instance(shape, 400, 7, seed), seed)[1]


def test_colours_of_one_terminal_do_not_keep_a_spiral_from_being_made():
    points, colors = instance("uniform", 400, 5)
    colors[:3] = 5, 6, 7
    layout, is_whole = spiral_over(points, colors)
    assert is_whole
    check_layout(layout)


def test_a_spiral_is_given_up_before_its_strands_outgrow_memory(monkeypatch):
    monkeypatch.setattr(tuning, "MAX_DARTS", 4_000_000)  # so that a failure ends too
    spirals = [spiral_over(*instance("magnitudes", 137, 28, seed), seed) for seed in range(12)]
    assert not all(is_whole for _, is_whole in spirals)
    assert max(len(layout.darts) for layout, _ in spirals) < 500_000


def towns(rng, count):
    return rng.random((20, 2))[rng.integers(20, size=count)] + rng.normal(0, 0.003, (count, 2))


@pytest.mark.parametrize(
    ("draw", "fits"),
    [
        (lambda rng, count: rng.random((count, 2)), True),
        (lambda rng, count: rng.normal(size=(count, 2)), True),
        (lambda rng, count: rng.random((count, 2)) * (30, 1), False),
        (lambda rng, count: rng.standard_cauchy((count, 2)), False),
        (towns, False),
    ],
    ids=["square", "normal", "strip", "heavy tail", "towns"],
)
def test_a_spiral_fits_only_one_round_crowd(draw, fits):
    points, colors = draw(np.random.default_rng(0), 2000), np.arange(2000) % 5
    layout, is_whole = spiral_over(points, colors)
    assert is_whole
    assert fits_the_shape(triangulate(records(points, colors)), layout) == fits


def test_shuffled_colours_in_towns_are_shorter_by_levels_than_along_a_spiral(monkeypatch):
    case = towns(np.random.default_rng(0), 2000), np.arange(2000) % 5
    forest = cesf.solve(*case, effort=0.3)
    assert_valid(forest.nodes, forest.segments, *case)
    monkeypatch.setattr(tuning, "FITTING_SPIRAL", np.inf)
    monkeypatch.setattr(tuning, "EVEN_SPACINGS", 0.0)
    assert forest.length < 0.95 * cesf.solve(*case, effort=0.3).length


def test_spirals_shorten_the_levels_where_many_points_stray(monkeypatch):
    case = instance("strays", 12_000, 20)
    with_spirals = cesf.solve(*case, effort=0.2)
    assert_valid(with_spirals.nodes, with_spirals.segments, *case)
    monkeypatch.setattr(tuning, "MAX_SPIRAL_COLORS", 0)
    assert with_spirals.length < 0.97 * cesf.solve(*case, effort=0.2).length


def test_the_first_forest_of_mixed_colours_is_far_shorter_than_lanes(monkeypatch):
    case = instance("uniform", 2000, 10)
    spiral = cesf.solve(*case, effort=0)
    assert_valid(spiral.nodes, spiral.segments, *case)
    monkeypatch.setattr(tuning, "MAX_SPIRAL_COLORS", 0)
    assert spiral.length < 0.85 * cesf.solve(*case, effort=0).length
    assert spiral.length < 2.0 * spanning_length(*case)


def test_jitted_callers_get_the_same_spiral():
    case = instance("uniform", 1200, 6)
    jitted = cesf.solve_kcesf(cesf.make_terminals(*case), 1.5, 0.0)
    assert jitted.length == cesf.solve(*case, effort=0).length < 1.7 * spanning_length(*case)


def test_shuffledness_tells_mixed_colours_from_clusters():
    points, colors = instance("clusters", 2000, 8)
    shuffled = np.random.default_rng(0).permutation(colors)
    assert shuffledness(triangulate(records(points, shuffled))) == pytest.approx(1, abs=0.03)
    assert shuffledness(triangulate(records(points, points[:, 0].argsort().argsort() // 500))) < 0.15
