import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

import cesf_nb as cesf
from cesf_nb.testing.point_sets import instance
from tests.oracles import coordinates, spanning_length
from tests.paper.helpers import GAPS, valid
from tests.strategies import instances, placed_instances

METHODS = st.sampled_from(["auto", "shell", "curve"])


def assert_anchored(forest, points):
    assert KDTree(points).query(coordinates(forest.nodes))[0].max() <= 2e-6 * np.ptp(points, axis=0).max()


@given(instances(shapes=("uniform", "clusters", "lattice", "circle")), METHODS)
def test_every_node_is_at_an_input_point(case, method):
    assert_anchored(cesf.solve(*case, method=method, effort=0, anchored=True), case[0])


@given(placed_instances(), METHODS)
def test_anchoring_keeps_within_the_papers_factor(case, method):
    free, anchored = (cesf.solve(*case, method=method, effort=0, anchored=flag) for flag in (False, True))
    assert valid(anchored, *case).length <= (1 + math.sqrt(3)) / 2 * free.length * GAPS


def test_junctions_that_come_loose_settle_in_a_large_tangle():
    points, colors = instance("uniform", 3000, 5)
    forest = cesf.solve(points, colors, method="shell", anchored=True)
    cesf.verify(forest)
    assert_anchored(forest, points)


def test_one_colour_gets_its_minimum_spanning_tree():
    case = instance("uniform", 80, 1)
    assert cesf.solve(*case, anchored=True).length == pytest.approx(spanning_length(*case))


def test_a_point_of_another_colour_serves_as_a_junction():
    points = [(0, 0), (2, 0), (1, 2), (1, 0.6)]
    colors = [0, 0, 0, 1]
    forest = valid(cesf.solve(points, colors, anchored=True), points, colors)
    assert forest.length == pytest.approx(2 * math.hypot(1, 0.6) + 1.4)
