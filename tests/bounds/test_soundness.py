"""The bound where float64 is at its limits, and what becomes of a bound that is wrong."""

import dataclasses
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cesf_nb as cesf
from cesf_nb.api.results import build_result
from cesf_nb.inputs.normalizing import normalize_rows
from cesf_nb.layout.answer import SOLVED, Answer
from cesf_nb.search import bound_stage as proving
from cesf_nb.testing.point_sets import NEARLY_DEGENERATE, instance
from tests.bounds.brute import upper_bound
from tests.strategies import instances


@settings(max_examples=150)
@given(instances(max_points=12, max_colors=1, shapes=NEARLY_DEGENERATE))
def test_no_tree_over_nearly_degenerate_points_is_below_the_bound(case):
    assert cesf.lower_bound(*case) <= upper_bound(case[0])


def test_near_twins_change_neither_the_bound_nor_the_certified_length():
    for seed in range(300):
        points, _ = instance("near_twins", 5 + seed % 8, 1, seed)
        single = cesf.solve(np.unique(points.round(9), axis=0))
        forest = cesf.solve(points, eps=0.001)
        assert forest.lower_bound <= single.length * (1 + 1e-9)
        assert forest.certified and forest.length <= 1.001 * single.length


def assert_sound(first, second):
    bound = cesf.lower_bound([first, second])
    assert Fraction(bound) ** 2 <= sum((Fraction(a) - Fraction(b)) ** 2 for a, b in zip(first, second))


@pytest.mark.parametrize("power", range(-203, -196))
def test_points_on_both_sides_of_what_snaps_to_an_axis(power):
    assert_sound((1, 0.999 * 2.0**power), (1, 1.001 * 2.0**power))


@settings(max_examples=200)
@given(*[st.floats(0, 1e300) | st.floats(0, 1e-50)] * 4)
def test_the_bound_of_two_points_is_at_most_their_exact_distance(ax, ay, bx, by):
    assert_sound((ax, ay), (bx, by))


@pytest.mark.parametrize("steps", [(1, 1), (2, 2), (2, 3), (30, 40)])
def test_a_subnormal_bound_is_rounded_down(steps):
    points = np.array([(0, 0), steps]) * 5e-324
    exact = Decimal(steps[0] ** 2 + steps[1] ** 2).sqrt() * Decimal.from_float(5e-324)
    assert Decimal(cesf.lower_bound(points)) <= exact and Decimal(cesf.solve(points).lower_bound) <= exact


def test_a_bound_above_the_forest_is_shown_and_certifies_nothing(monkeypatch, tmp_path):
    case = instance("uniform", 20, 2)
    real = proving.spanning_bound
    sound = cesf.solve(*case, eps=0.9)
    assert sound.certified and not dataclasses.replace(sound, lower_bound=1.0001 * sound.length).certified
    monkeypatch.setattr(proving, "spanning_bound", lambda *arguments: 2 * real(*arguments))
    with pytest.warns(UserWarning, match="bug in cesf_nb"):
        forest = cesf.solve(*case, eps=0.9)
    assert forest.lower_bound > forest.length and not forest.certified
    with pytest.raises(ValueError, match="bound exceeds"):
        cesf.verify(forest)
    forest.save(tmp_path / "kept.json")
    assert cesf.load(tmp_path / "kept.json").length == forest.length


def test_a_jitted_result_is_not_certified_by_such_a_bound_either():
    rows = cesf.make_terminals([(0, 0), (0.5, 0)])
    problem = normalize_rows(rows)
    segments = cesf.solve_kcesf(rows, 0.1).segments
    results = (
        build_result(rows, problem, Answer(problem.terminals, segments, bound, SOLVED), 0.1) for bound in (0.49, 0.51)
    )
    assert [result.certified for result in results] == [True, False]
