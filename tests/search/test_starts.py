import itertools
from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist
from shapely import LineString

from bench.measuring import spanning_sum
from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.geometry.spanning_trees import neighbor_pairs, spanning_trees
from cesf_nb.geometry.terrain import WALL
from cesf_nb.layout.checker import check_layout
from cesf_nb.layout.planar_map import PATH_POOL
from cesf_nb.search import cooling
from cesf_nb.search.phases import tighten_and_embed
from cesf_nb.search.ranking import level_terminals, rank_terminals
from cesf_nb.search.search_input import search_input
from cesf_nb.search.starts.first_forest import is_tangled
from cesf_nb.search.starts.greedy import greedy_forest
from cesf_nb.search.starts.guide_selection import lanes_along
from cesf_nb.search.starts.guides import anneal_guide, extend_guide
from cesf_nb.search.starts.kruskal import new_candidates
from cesf_nb.search.starts.lane_order import lane_order
from cesf_nb.testing.point_sets import instance
from tests.oracles import assert_valid, length_of, records
from tests.strategies import instances

pytestmark = pytest.mark.checked


def guide_of(points, colors, annealed, seed):
    terminals = records(points, colors)
    ranks = rank_terminals(search_input(triangulate(terminals), np.zeros(0, WALL)), seed).ranks
    order = anneal_guide(level_terminals(terminals, ranks, annealed, annealed)[0], seed)
    return extend_guide(terminals, ranks, order, len(terminals), None)


@given(instances(min_colors=2, max_colors=8), st.randoms(use_true_random=False))
def test_lanes_along_any_guide_are_valid(case, random):
    mesh, count = triangulate(records(*case)), len(case[1])
    order = np.array(random.sample(range(count), count), np.int32)
    lanes = np.array(random.sample(range(len(set(case[1]))), len(set(case[1]))), np.int32)
    answer = tighten_and_embed(lanes_along(mesh, order, lanes, None)[0], 0.0)
    assert_valid(answer.nodes, answer.segments, *case)


@given(instances(shapes=("uniform", "clusters")).filter(lambda case: len(case[1]) > 1), st.integers(0, 99))
def test_the_guide_is_simple_in_general_position(case, seed):
    order = guide_of(*case, 2 + seed % (len(case[1]) - 1), seed)
    assert sorted(order) == list(range(len(order))) and LineString(case[0][order]).is_simple


@settings(max_examples=400)
@example(instance("outlier", 26, 5, 2628), 53)
@given(instances(min_colors=2, max_colors=8), st.integers(0, 99))
def test_no_lane_is_longer_than_its_stretch_of_a_simple_guide(case, seed):
    (points, colors), mesh = case, triangulate(records(*case))
    order = guide_of(*case, 2 + seed % (len(colors) - 1), seed)
    assume(LineString(points[order]).is_simple)
    answer = tighten_and_embed(layout := lanes_along(mesh, order, lane_order(mesh, seed), None)[0], 0.0)
    paths, has_twins = layout.paths[: layout.pools["size"][PATH_POOL]], 0 < pdist(points).min() < 2e-9
    along = np.r_[0, np.hypot(*np.diff(points[order], axis=0).T).cumsum()]
    for color in set(colors):
        stretch = np.ptp(along[colors[order] == color])
        assert paths["length"][paths["color"] == color].sum() <= stretch + 1e-9 * along[-1]
        drawn = length_of(answer.nodes, answer.segments[answer.segments["color"] == color])
        assert has_twins or drawn <= stretch + 1e-6 * along[-1]  # strands need room between twins of two colours


def test_a_long_guide_is_simple_and_not_much_longer_than_the_spanning_tree():
    points, colors = instance("uniform", 8000, 1)
    line = LineString(points[guide_of(points, colors, 8000, 0)])
    assert line.is_simple and line.length < 1.2 * spanning_sum(points, colors)
    extended = LineString(points[guide_of(points, colors, 600, 0)])
    assert extended.is_simple and extended.length < 1.1 * line.length


@pytest.mark.parametrize("seed", range(4))
def test_the_lanes_come_in_the_order_that_brute_force_finds_best(seed):
    mesh = triangulate(records(*instance("strays", 400, 6, seed)))
    ends = mesh.vertices[mesh.origins], mesh.vertices[np.roll(mesh.origins.reshape(-1, 3), -1, axis=1).ravel()]
    u, v = (end[(ends[0]["color"] >= 0) & (ends[1]["color"] >= 0)] for end in ends)

    def cost(order):
        lane = np.argsort(order)
        return np.hypot(u["x"] - v["x"], u["y"] - v["y"]) @ abs(lane[u["color"]] - lane[v["color"]])

    assert cost(lane_order(mesh, seed)) == pytest.approx(min(map(cost, itertools.permutations(range(6)))))


@pytest.mark.parametrize(
    ("shape", "colors", "tangled"), [("uniform", 1, False), ("uniform", 2, False), ("strays", 20, True)]
)
def test_only_many_long_crossing_edges_count_as_tangled(shape, colors, tangled):
    terminals = records(*instance(shape, 5000, colors))
    assert is_tangled(terminals, spanning_trees(len(terminals), neighbor_pairs(terminals))) == tangled


@given(instances(shapes=("uniform", "lattice", "decimals", "line", "circle")))
def test_the_length_kept_through_many_hot_moves_is_the_true_one(case):
    terminals = records(*case)
    start = greedy_forest(triangulate(terminals), neighbor_pairs(terminals), 0.0, 0, np.inf, None)[0]
    check_layout(layout := cooling.run_annealing(start, 2.0, (0.0, 0.1), 1e5, 0.0, 0, None))
    answer = tighten_and_embed(layout, 0.0)
    assert_valid(answer.nodes, answer.segments, *case)
    assert 0.97 * cooling.length_of(layout) <= length_of(answer.nodes, answer.segments) + 1e-12
    assert length_of(answer.nodes, answer.segments) <= cooling.length_of(layout) * (1 + 1e-6) + 1e-12


@given(instances(min_colors=2, max_colors=5))
def test_joins_from_whole_parts_give_a_valid_forest(case):
    def always_lost(*arguments):
        candidates, sweep = new_candidates(*arguments)
        sweep["max_search_work"] = 0
        return candidates, sweep

    terminals = records(*case)
    with mock.patch("cesf_nb.search.starts.greedy.new_candidates", always_lost):
        answer = tighten_and_embed(
            greedy_forest(triangulate(terminals), neighbor_pairs(terminals), 0.0, 0, np.inf, None)[0], 0.0
        )
    assert_valid(answer.nodes, answer.segments, *case)


def test_a_hopeless_start_is_given_up_early():
    terminals = records(*instance("uniform", 10_000, 5000))
    layout, done = greedy_forest(triangulate(terminals), neighbor_pairs(terminals), 0.0, 0, 1e8, None)
    assert not done and layout.totals[0]["work"] < 1e7
