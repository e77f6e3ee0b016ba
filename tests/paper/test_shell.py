import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import cesf_nb as cesf
from cesf_nb.bounds.steiner_trees import separate_trees
from cesf_nb.geometry.records import SEGMENT
from cesf_nb.layout.draft import finish_draft
from cesf_nb.layout.embed import embed
from cesf_nb.layout.planar_map import PATH_POOL
from cesf_nb.layout.relax import relax_all
from cesf_nb.paper.shell import reroute_along_shells
from cesf_nb.testing.point_sets import instance
from tests.oracles import assert_valid, coordinates, records, spanning_length
from tests.paper.helpers import GAPS, lengths_by_color, valid
from tests.strategies import instances, placed_instances


def rerouted(terminals, nodes, segments, keep_shape):
    """The lengths of some trees, of their taut layout when shelled in the order of colours, and of its drawing."""
    order = np.arange(terminals["color"].max() + 1, dtype=np.int32)
    layout, places, fits = reroute_along_shells(terminals, nodes, segments, order, keep_shape)
    finish_draft(layout, places)
    relax_all(layout, 1e-9)
    *forest, drawn = embed(layout)
    assert fits and drawn
    assert_valid(*forest, coordinates(terminals), terminals["color"])
    paths = layout.paths[: layout.pools[PATH_POOL]["size"]]
    taut = np.array([paths["length"][paths["color"] == color].sum() for color in order])
    return lengths_by_color(nodes, segments), taut, lengths_by_color(*forest)


@given(instances(min_colors=2, max_points=30), st.booleans())
def test_a_tree_grows_by_at_most_twice_the_trees_before_it(case, keep_shape):
    terminals = records(*case)
    before, taut, drawn = rerouted(terminals, *separate_trees(terminals), keep_shape)
    allowed = (2 * np.cumsum(before) - before) * GAPS + 1e-7
    assert (taut <= allowed).all()
    if pdist(case[0]).min() > 1e-8:  # between closer points the embedding may have to widen the gaps
        assert (drawn <= allowed).all()


@given(instances(min_colors=2, max_points=16, shapes=("line", "lattice", "uniform")), st.randoms(), st.booleans())
def test_any_trees_will_do_even_if_they_overlap_and_cross_themselves(case, random, keep_shape):
    terminals = records(*case)
    colors = case[1]
    earlier = [np.flatnonzero(colors[:v] == colors[v]) for v in range(len(colors))]
    segments = np.array([(random.choice(us), v, colors[v]) for v, us in enumerate(earlier) if len(us)], SEGMENT)
    before, _, after = rerouted(terminals, terminals, segments, keep_shape)
    assert after.sum() <= (2 * np.cumsum(before) - before).sum() * GAPS


@given(placed_instances(), st.booleans())
def test_the_forest_is_at_most_k_times_the_separate_trees(case, polish):
    forest = valid(cesf.solve(*case, method="shell", polish=polish), *case)
    assert forest.length <= len(forest.labels) * forest.report["separate_length"] * GAPS
    assert forest.report["separate_length"] <= spanning_length(*case) * GAPS


@pytest.mark.parametrize(("polish", "expected"), [(False, 2 + 4 + 2 * 0.5), (True, 2 + 2 * math.hypot(2, 0.5))])
def test_the_longer_of_two_crossing_pairs_goes_round_the_nearer_end_of_the_other(polish, expected):
    forest = cesf.solve([(-2, 0), (2, 0), (0, -1.5), (0, 0.5)], [0, 0, 1, 1], method="shell", polish=polish)
    assert forest.length == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("polish", [False, True])
def test_a_terminal_on_the_edge_or_junction_of_another_colour_costs_nothing(polish):
    triangle = [(0, 0), (1, 0), (0.5, math.sqrt(0.75)), (0.5, math.sqrt(0.75) / 3)]
    for points, colors, length in [([(0, 0), (2, 0), (1, 0)], [0, 0, 1], 2), (triangle, [0, 0, 0, 1], math.sqrt(3))]:
        forest = valid(cesf.solve(points, colors, method="shell", polish=polish), points, colors)
        assert forest.length == pytest.approx(length)


def test_unpolished_strands_keep_to_the_separate_trees():
    case = instance("uniform", 60, 3)
    nodes, segments = separate_trees(records(*case))
    trees = shapely.multilinestrings(coordinates(nodes)[np.c_[segments["u"], segments["v"]]])
    forest = cesf.solve(*case, method="shell", polish=False)
    ends = coordinates(forest.nodes)[np.c_[forest.segments["u"], forest.segments["v"]]]
    assert shapely.distance(shapely.points(ends.mean(axis=1)), trees).max() < 1e-3
    assert cesf.solve(*case, method="shell").length < 0.8 * forest.length
