"""Each colour's own Steiner tree and its bound, against known optima and brute force."""

import itertools
import math
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cesf_nb.bounds.steiner_trees import separate_trees
from cesf_nb.testing.point_sets import instance
from tests.bounds.brute import shortest_tree
from tests.bounds.helpers import assert_each_valid, bound_of, grid, rotated, triangular_grid
from tests.oracles import length_of, records, spanning_length
from tests.strategies import placed_instances

ROOT_3 = math.sqrt(3)


@st.composite
def nearly_tied(draw, max_points):
    """Part of a square or triangular lattice, moved by nothing or by about as much as the margins of the tests."""
    rng = np.random.default_rng(draw(st.integers(0, 2**16)))
    points = rng.permutation(draw(st.sampled_from([grid, triangular_grid]))(3, 4))[: draw(st.integers(3, max_points))]
    return points + rng.normal(size=points.shape) * draw(st.sampled_from([0, 1e-15, 1e-12, 1e-10, 1e-8, 1e-3]))


def one_color(max_points):
    return placed_instances(max_points=max_points, max_colors=1).map(lambda drawn: drawn[0])


@pytest.mark.parametrize(
    ("points", "optimum"),
    [
        ([(0.3, 0.4)], 0),
        ([(0, 0), (0.3, 0.4)], 0.5),
        ([(0, 0), (1, 0), (0.5, ROOT_3 / 2)], ROOT_3),
        ([(0, 0), (1, 0), (-0.5, ROOT_3 / 2)], 2),
        (grid(2, 2), 1 + ROOT_3),
        (grid(3, 3), 4 + 2 * ROOT_3),
        (grid(1, 50), 49),
        # A ladder with an odd number of rungs is one full Steiner tree.
        *[(grid(2, rungs), math.hypot(rungs * (1 + ROOT_3 / 2) - 1, 0.5)) for rungs in (3, 5, 7)],
    ],
)
def test_known_optima(points, optimum):
    found = bound_of(points)
    assert found.trees.complete.all()
    assert optimum * (1 - 1e-6) <= found.total <= optimum
    assert length_of(found.trees.nodes, found.trees.segments) == pytest.approx(optimum, rel=1e-9)


@given(one_color(7))
def test_against_all_topologies(points):
    found = bound_of(points)
    optimum = shortest_tree(points)
    assert found.trees.complete.all()
    assert 0.995 * optimum <= found.total <= optimum
    assert length_of(found.trees.nodes, found.trees.segments) <= 1.001 * optimum


@given(nearly_tied(7))
def test_ties_against_all_topologies(points):
    """The proof must hold at every tie. Its tightness need not: a few triangular lattices leave a gap of 2%."""
    found = bound_of(points)
    optimum = shortest_tree(points)
    assert found.trees.complete.all()
    assert 0.97 * optimum <= found.total <= optimum


@settings(max_examples=80)
@given(one_color(14) | nearly_tied(10), st.sampled_from([0.2, 0.2 + math.pi / 6, 1, 2, 4]))
def test_bound_is_below_the_tree_of_a_turned_mirror_image(points, angle):
    """A wrongly pruned tree would turn up in another pose. At 0.2 + pi / 6, level edges have the extreme tilt."""
    points = points - points[0]
    first = bound_of(points)
    second = bound_of(rotated(points[::-1] * [1, -1], angle))
    assert first.total <= length_of(second.trees.nodes, second.trees.segments)
    assert second.total <= length_of(first.trees.nodes, first.trees.segments)


@pytest.mark.parametrize("shape", ["uniform", "clusters", "line", "circle", "twins", "outlier"])
def test_bound_proves_its_own_tree(shape):
    points, colors = instance(shape, 400, 1)
    found = bound_of(points)
    assert found.trees.complete.all()
    assert found.total <= length_of(found.trees.nodes, found.trees.segments) <= 1.001 * found.total
    assert_each_valid(found.trees.nodes, found.trees.segments, points, colors)


def test_equal_trees_that_take_turns_do_not_confuse_the_choice():
    ring = np.column_stack([f(np.arange(24) * np.pi / 12) for f in (np.cos, np.sin)])
    found = bound_of(np.vstack([ring, 3 * ring]))
    assert length_of(found.trees.nodes, found.trees.segments) <= 1.0001 * found.total


def test_trees_with_an_edge_of_no_length_do_not_crowd_out_their_parts():
    points = triangular_grid(3, 4)[[10, 7, 11, 4, 6, 3]]
    trees = bound_of(points).trees
    assert length_of(trees.nodes, trees.segments) == pytest.approx(2 + 2 * ROOT_3)


def test_equal_paths_do_not_stall_the_bound():
    """Each triangle of a rhombus can be walked in three ways, and only the one along the shared side proves enough."""
    for order in itertools.permutations(range(4)):
        assert bound_of(triangular_grid(2, 2)[list(order)]).total == pytest.approx(math.sqrt(7), rel=1e-4)


def test_only_the_lattice_falls_back_to_its_spanning_tree():
    points = np.vstack([grid(8, 8), 20 + grid(2, 2)])
    colors = np.repeat([0, 1], [64, 4])
    found = bound_of(points, colors)
    assert found.trees.complete.tolist() == [False, True]
    assert found.trees.bounds == pytest.approx([0.824 * 63, 1 + ROOT_3])
    assert length_of(found.trees.nodes, found.trees.segments) < 0.94 * 66
    assert_each_valid(found.trees.nodes, found.trees.segments, points, colors)


def test_a_large_ring_round_a_centre_gives_up_about_as_soon_as_uniform_points_finish():
    def seconds(points):
        began = time.process_time()
        bound_of(points)
        return time.process_time() - began

    ring = np.column_stack([f(np.arange(2000) * np.pi / 1000) for f in (np.cos, np.sin)])
    bound_of(ring[:3])  # compiles
    assert seconds(np.vstack([ring, (0, 0)])) < 4 * seconds(instance("uniform", 2000, 1)[0])


def test_a_stopped_run_is_still_valid():
    points, colors = instance("uniform", 200, 2)
    found = bound_of(points, colors, stop=1)
    assert not found.trees.complete.any()
    assert found.total == pytest.approx(0.824 * spanning_length(points, colors))
    assert_each_valid(found.trees.nodes, found.trees.segments, points, colors)


@pytest.mark.parametrize("scale", [1e-13, 1e-40, 1e-100, 1e-300])
def test_a_speck_among_other_points(scale):
    points = np.vstack([instance("uniform", 5, 1)[0] * scale, [(1, 0), (0.5, ROOT_3 / 2)]])
    assert 0.824 * 2 * (1 - 1e-6) <= bound_of(points).total <= ROOT_3 + 3 * scale


def test_no_terminals():
    found = bound_of([])
    assert (found.total, len(found.trees.nodes), len(found.trees.segments)) == (0, 0, 0)


@given(placed_instances(max_points=60))
def test_quick_trees_are_valid_and_no_longer_than_spanning_trees(drawn):
    points, colors = drawn
    nodes, segments = separate_trees(records(points, colors))
    assert_each_valid(nodes, segments, points, colors)
    assert length_of(nodes, segments) <= spanning_length(points, colors) * (1 + 1e-9)


def test_quick_trees_are_nearly_shortest():
    points, colors = instance("uniform", 600, 2)
    assert length_of(*separate_trees(records(points, colors))) <= 1.002 * bound_of(points, colors).trees.total
