"""The bounds as callers of `solve` and `lower_bound` meet them."""

import math

import numpy as np
import pytest
from hypothesis import given, settings

import cesf_nb as cesf
from cesf_nb.testing.point_sets import instance
from tests.bounds.helpers import grid
from tests.oracles import assert_valid, length_of, spanning_length
from tests.strategies import instances, placed_instances

CROSS = [(-1, 0), (1, 0), (0, -1), (0, 1)]


@settings(max_examples=100)
@given(placed_instances(max_points=12, max_colors=4) | instances(max_points=30, shapes=("uniform", "circle")))
def test_no_valid_forest_is_below_the_bound(drawn):
    points, colors = drawn
    forest = cesf.solve(points, colors, effort=0.3)
    assert_valid(forest.nodes, forest.segments, points, colors)
    assert cesf.lower_bound(points, colors) <= length_of(forest.nodes, forest.segments)


@pytest.mark.parametrize("scale", [1e-300, 1e-9, 1, 1e9, 1e300])
def test_lower_bound_takes_labels_repeats_and_any_scale(scale):
    bound = cesf.lower_bound(np.array(CROSS + CROSS) * scale, list("rrbb") * 2)
    assert type(bound) is float
    assert bound / scale == pytest.approx(2 + 2 * math.sqrt(2))


def test_lower_bound_of_next_to_nothing():
    assert cesf.lower_bound([]) == cesf.lower_bound([(1, 2)]) == cesf.lower_bound([(1, 2), (3, 4)], "ab") == 0


@pytest.mark.parametrize(
    ("points", "colors", "words"),
    [([(0, math.nan)], None, "finite"), (CROSS, "rb", "length"), ([(-1.5e308, 0), (1.5e308, 0)], None, "overflows")],
)
def test_lower_bound_names_what_is_wrong(points, colors, words):
    with pytest.raises(ValueError, match=words):
        cesf.lower_bound(points, colors)


def test_crossing_pairs_are_certified():
    forest = cesf.solve(CROSS, "rrbb", eps=1e-4)
    assert forest.certified
    assert forest.report["tight_bound"] == {
        "fallback_colors": [],
        "crossing_charge": pytest.approx(2 * math.sqrt(2) - 2),
    }


def test_the_tight_bound_is_paid_for_only_when_needed():
    points, colors = instance("uniform", 300, 2)
    plain, loose, tight = (cesf.solve(points, colors, eps=eps, effort=0.5) for eps in (None, 0.6, 0.15))
    for forest in (loose, cesf.solve(points, colors, effort=0)):
        assert "tight_bound" not in forest.report
        assert forest.lower_bound == pytest.approx(0.824 * spanning_length(points, colors))
    assert "tight_bound" not in cesf.solve(*instance("uniform", 1001, 2), effort=0.01).report
    assert loose.certified and tight.certified
    assert tight.lower_bound > 1.15 * loose.lower_bound
    assert tight.report["work"] < plain.report["work"] / 2


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("options", [{}, {"method": "curve"}, {"method": "halves"}, {"time_limit": 1}])
def test_small_input_gets_the_tight_bound_unasked(options, threads):
    case = instance("clusters", 40, 4)
    forest = cesf.solve(*case, effort=0.1, threads=threads, **options)
    assert forest.lower_bound == pytest.approx(cesf.lower_bound(*case), rel=1e-12)
    assert forest.report["tight_bound"]["fallback_colors"] == []


def test_the_report_names_colors_that_report_fallback():
    points = np.vstack([grid(2, 2) - 9, grid(6, 6)])
    with pytest.warns(UserWarning, match="not proven"):
        forest = cesf.solve(points, np.repeat(["square", "the lattice"], [4, 36]), eps=0.01, effort=0.1)
    assert [forest.labels[color] for color in forest.report["tight_bound"]["fallback_colors"]] == ["the lattice"]


def test_one_color_comes_with_its_proof():
    points, colors = instance("uniform", 500, 1)
    forest = cesf.solve(points)
    assert_valid(forest.nodes, forest.segments, points, colors)
    assert forest.ratio < 1.001 and forest.report["work"] == 0


def test_a_color_that_meets_no_other_gets_its_own_tree():
    mixed, colors = instance("uniform", 40, 2)
    lone = instance("uniform", 300, 1)[0] + 2
    points = np.vstack([mixed, lone])
    colors = np.r_[colors + 1, np.zeros(300, int)]
    forest = cesf.solve(points, colors, effort=0.01)
    assert_valid(forest.nodes, forest.segments, points, colors)
    assert length_of(forest.nodes, forest.segments[forest.segments["color"] == 0]) < 1.002 * cesf.lower_bound(lone)


def test_an_own_tree_that_would_cross_is_not_taken():
    """The spanning trees keep apart, but the triangle's Steiner tree would run through the short pair."""
    points = np.array([(0, 0), (1, 0), (0.5, 0.86), (0.49, 0.5), (0.51, 0.5)])
    colors = np.array([0, 0, 0, 1, 1])
    forest = cesf.solve(points, colors)
    assert_valid(forest.nodes, forest.segments, points, colors)
    assert forest.lower_bound <= forest.length < 1.76


def test_ctrl_c_while_bounding_keeps_the_forest():
    def interrupt(progress):
        if progress.stage == "bounding":
            raise KeyboardInterrupt

    points, colors = instance("uniform", 4000, 2)
    with pytest.warns(UserWarning, match="interrupted"):
        forest = cesf.solve(points, colors, eps=0.01, effort=0.1, progress=interrupt)
    assert_valid(forest.nodes, forest.segments, points, colors)
    assert forest.report["tight_bound"]["fallback_colors"] == [0, 1]
    assert not forest.certified
