import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import cesf_nb as cesf
from cesf_nb.paper.curve import solve_by_curve
from cesf_nb.paper.hilbert_curve import low_stretch_curve
from cesf_nb.testing.point_sets import instance
from tests.oracles import assert_valid, coordinates, records
from tests.paper.helpers import GAPS, degrees, lengths_by_color, valid
from tests.strategies import instances, placed_instances


def along_curve(points, seed):
    """How far along the curve each point lies, having checked that the curve is simple."""
    nodes, segments, simple = low_stretch_curve(records(points), seed)
    assert simple and (segments["u"][1:] == segments["v"][:-1]).all()
    assert_valid(nodes, segments, points, np.zeros(len(points)))
    line = coordinates(nodes)[np.r_[segments["u"][:1], segments["v"]]]
    assert len(points) < 2 or shapely.LineString(line).is_simple
    along = np.zeros(len(nodes))
    along[segments["v"]] = np.cumsum(np.hypot(*np.diff(line, axis=0).T))
    return along[: len(points)]


@given(instances(), st.booleans(), st.integers(0, 1000))
def test_no_path_is_longer_than_its_stretch_of_the_curve(case, polish, seed):
    points, colors = case
    along = along_curve(points, seed)
    answer = solve_by_curve(records(*case), 0.0, polish, seed, None)
    assert_valid(answer.nodes, answer.segments, *case)
    stretches = np.array([np.ptp(along[colors == color]) for color in np.unique(colors)])
    assert (lengths_by_color(answer.nodes, answer.segments) <= stretches * GAPS + 1e-7).all()
    assert polish or degrees(answer.nodes, answer.segments).max() <= 2


@given(placed_instances(), st.booleans())
def test_the_forest_is_valid_at_any_scale(case, polish):
    forest = valid(cesf.solve(*case, method="curve", polish=polish), *case)
    assert forest.length <= len(forest.labels) * forest.report["curve_length"] * GAPS


def test_unpolished_paths_follow_the_whole_stretch():
    points, colors = instance("uniform", 200, 4)
    along = along_curve(points, 0)
    answer = solve_by_curve(records(points, colors), 0.0, False, 0, None)
    stretches = [np.ptp(along[colors == color]) for color in range(4)]
    assert lengths_by_color(answer.nodes, answer.segments) == pytest.approx(stretches, rel=2e-3)


def test_near_points_are_near_along_the_curve_on_average():
    """Across the middle, where a curve that was not shifted would always part them by a good share of its length."""
    count = 400
    apart = 0.004
    points = np.r_[[(0.5 - apart / 2, 0.1), (0.5 + apart / 2, 0.1)], instance("uniform", count - 2, 1)[0]]
    mean = np.mean([np.ptp(along_curve(points, seed)[:2]) for seed in range(100)])
    assert mean <= np.sqrt(count) * np.log2(1 / apart) * apart


def test_the_seed_alone_decides_the_curve():
    first, again, other = (cesf.solve(*instance("uniform", 50, 3), method="curve", seed=seed) for seed in (1, 1, 2))
    assert first.length == again.length != other.length
