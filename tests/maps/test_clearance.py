"""Moving the trees of a forest apart."""

import itertools
import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import cesf_nb as cesf
from tests.maps.samples import CROSSING_PAIRS, solved
from tests.oracles import assert_valid, length_of
from tests.strategies import placed_instances


def least_gap(forest):
    return min(a.distance(b) for a, b in itertools.combinations(forest.to_shapely().values(), 2))


@given(placed_instances(), st.sampled_from([1e-12, 1e-4, 0.02, 0.3, 1e9]))
def test_any_clearance_gives_a_valid_forest(instance, share):
    points, colors = instance
    forest = cesf.solve(points, colors, effort=0, clearance=share * np.ptp(points, axis=0).max())
    assert_valid(forest.nodes, forest.segments, points, colors)
    assert forest.length == pytest.approx(length_of(forest.nodes, forest.segments))


@pytest.mark.parametrize("clearance", [1e-3, 0.1, 0.5])
def test_a_strand_goes_round_a_terminal_on_a_circle(clearance):
    forest = cesf.solve(*CROSSING_PAIRS, clearance=clearance)
    tangent = math.sqrt(2 - clearance**2)
    arc = clearance * (math.pi / 4 + math.asin(clearance / math.sqrt(2)))
    assert forest.length == pytest.approx(2 + 2 * (tangent + arc), rel=0.01)
    assert least_gap(forest) == pytest.approx(clearance, rel=0.05)


@pytest.mark.parametrize("colors", [2, 3, 6])
@pytest.mark.parametrize("shape", ["lattice", "circle"])
def test_the_clearance_is_kept_where_there_is_room(shape, colors):
    forest = solved(shape, 48, colors)
    spread = forest.with_clearance(3e-4)
    assert least_gap(spread) > 0.9 * 3e-4
    assert spread.length < 1.1 * forest.length


@pytest.mark.parametrize("colors", [2, 3, 6])
def test_collinear_trees_come_apart(colors):
    """Here trees double back along themselves, and such a fold takes up some of the room."""
    assert least_gap(solved("line", 48, colors).with_clearance(3e-4)) > 0.4 * 3e-4


def test_strands_share_a_narrow_place_evenly_and_part_beyond_it():
    left = [(-0.01, 0), (-9, 0)]
    right = [(0.01, 0), (9, 0)]
    trees = cesf.solve([*left, *right, (-0.005, -5), (-0.005, 5)], list("llrrmm"), clearance=0.5).to_shapely()
    assert trees["m"].distance(trees["l"]) == pytest.approx(0.01, rel=0.1)
    assert trees["m"].distance(trees["r"]) == pytest.approx(0.01, rel=0.1)
    assert (trees["m"] - shapely.Point(0, 0).buffer(1)).distance(trees["l"] | trees["r"]) > 0.45


def test_trees_that_are_clear_already_stay_as_they_are():
    forest = cesf.solve([(0, 0), (1, 0), (0, 1), (5, 5), (6, 5), (5, 6)], [0, 0, 0, 1, 1, 1])
    np.testing.assert_array_equal(forest.with_clearance(0.5).nodes, forest.nodes)


def test_repeated_points_keep_their_rows():
    points = [(0, 1), (-1, 0), (1, 0), (0, 1), (0, -1), (-1, 0)]
    colors = [1, 0, 0, 1, 1, 0]
    forest = cesf.solve(points, colors, clearance=0.1)
    assert cesf.verify(forest)
    assert forest.nodes[:6].tolist() == [(*point, color) for point, color in zip(points, colors)]
    assert least_gap(forest) > 0.095


def test_the_clearance_survives_saving(tmp_path):
    cesf.solve(*CROSSING_PAIRS, clearance=0.25).save(tmp_path / "forest.json")
    assert cesf.load(tmp_path / "forest.json").report["clearance"] == 0.25


@pytest.mark.parametrize("clearance", [-1, math.nan, math.inf, "wide", True])
def test_a_bad_clearance_is_named(clearance):
    with pytest.raises(ValueError, match="clearance must be"):
        cesf.solve(*CROSSING_PAIRS, clearance=clearance)
