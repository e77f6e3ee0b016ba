import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cesf_nb as cesf
from cesf_nb.geometry.plane import bounding_box
from cesf_nb.geometry.records import SEGMENT
from cesf_nb.paper.ptas.dynamic_program import RUN_PLAN, run_dynamic_program
from cesf_nb.paper.ptas.forest_list import add_forest, forest_at, no_forests, replace_forest
from cesf_nb.paper.ptas.quadtree import shifted_quadtree
from cesf_nb.testing.point_sets import instance
from tests.oracles import assert_valid, coordinates, length_of, records
from tests.paper.ptas.brute_force import length_of_tree, portals_of, shortest_forest
from tests.strategies import instances

FINE = 2**40
PLAIN = ("uniform", "clusters", "lattice", "decimals", "line", "circle", "outlier")


def list_of(*forests):
    listed = no_forests()
    for nodes, segments in forests:
        listed = add_forest(listed, nodes, segments)
    return listed


def run(points, colors, *known, **settings):
    plans = np.zeros(1, RUN_PLAN)
    for name, value in ({"grid": FINE, "beam_width": 2**15, "budget": 10**8} | settings).items():
        plans[name] = value
    return *run_dynamic_program(records(points, colors), list_of(*known), plans), plans[0]


def cells_of(points, colors, seed):
    terminals = records(points, colors)
    return shifted_quadtree(terminals, bounding_box(terminals), FINE, seed).cells


def greedy(points, colors):
    forest = cesf.solve(points, colors, effort=0)
    return forest.nodes, forest.segments


def runs_through_an_empty_leaf(nodes, segments, cells):
    places = coordinates(nodes)
    empty = cells[cells["count"] == 0, None]
    x, y = (places[segments["u"]] + places[segments["v"]]).T / 2
    depths = [x - empty["left"], empty["right"] - x, y - empty["bottom"], empty["top"] - y]
    return (np.min(depths, axis=0) > 1e-3).any()


def checked_optimum(points, colors, portals, passes, seed):
    """The program's forest, once brute force has confirmed that none is shorter."""
    nodes, segments, plan = run(points, colors, portals=portals, passes=passes, seed=seed)
    best = shortest_forest(points, colors, cells_of(points, colors, seed), portals, passes, plan["length"] + 0.01)
    assert plan["exhaustive"] and plan["length"] == pytest.approx(best, abs=1e-5)
    if best < math.inf:
        assert_valid(nodes, segments, points, colors)
        assert length_of(nodes, segments) == pytest.approx(best, abs=1e-5)
    return nodes, segments


@pytest.mark.parametrize(
    ("count", "k", "portals", "passes", "seeds"),
    [
        (4, 1, 2, 1, (1, 3, 7, 8)),
        (5, 2, 1, 2, (3, 4, 5, 7, 8, 9, 10, 12, 13, 16, 17, 29, 32, 47, 48, 53, 59)),
        (4, 2, 2, 1, (1, 3, 7, 8, 9, 12)),
        (4, 2, 1, 3, (1, 3, 6, 7)),
        (3, 2, 1, 4, (1, 24)),
        (5, 3, 1, 2, (3, 4, 5, 8, 10, 13)),
    ],
)
def test_an_exhaustive_table_equals_brute_force(count, k, portals, passes, seeds):
    """Brute force also tries the sequences that the portal-crossing reduction rules out."""
    has_empty_leaf = []
    uses_empty_leaf = []
    for seed in seeds:
        points, colors = instance("uniform", count, k, seed)
        cells = cells_of(points, colors, seed)
        has_empty_leaf.append((cells["count"] == 0).any())
        uses_empty_leaf.append(
            runs_through_an_empty_leaf(*checked_optimum(points, colors, portals, passes, seed), cells)
        )
    assert any(has_empty_leaf) and any(uses_empty_leaf)


@pytest.mark.parametrize(("passes", "seed"), [(3, 505), (3, 894), (4, 693)])
def test_three_colours_gain_from_a_third_and_a_fourth_pass(passes, seed):
    """Such seeds are rare: with a pass fewer there is still a forest, but a longer one."""
    points, colors = instance("uniform", 6, 3, seed)
    best, fewer = (length_of(*checked_optimum(points, colors, 1, most, seed)) for most in (passes, passes - 1))
    assert best + 0.05 < fewer


@pytest.mark.parametrize("seed", range(5))
def test_trees_cross_cuts_only_at_portals_and_at_most_three_times(seed):
    points, colors = instance("uniform", 14, 2, seed)
    nodes, segments, plan = run(points, colors, portals=1, passes=3, grid=64, seed=seed)
    assert_valid(nodes, segments, points, colors)  # over the original terminals, after a coarse perturbation
    assert 0 < abs(length_of(nodes, segments) - plan["length"]) < 3 * math.sqrt(2) * len(points) / 64
    cells = cells_of(points, colors, seed)
    places = coordinates(nodes) @ [1, 1j]
    leaves = cells[cells["high_child"] < 0, None]
    u = nodes[segments["u"]]
    v = nodes[segments["v"]]
    within = [(leaves["left"] <= p["x"]) & (p["x"] <= leaves["right"]) for p in (u, v)]
    within += [(leaves["bottom"] <= p["y"]) & (p["y"] <= leaves["top"]) for p in (u, v)]
    assert np.all(within, axis=0).any(axis=0).all()
    on_cut = np.isin(nodes["x"], cells["cut"]) | np.isin(nodes["y"], cells["cut"])
    at_portal = abs(places[on_cut, None] - list(portals_of(cells, 1))) < 1e-5
    assert at_portal.any(axis=1).all() and at_portal.sum(axis=0).max() <= 3


def test_more_portals_close_in_on_the_steiner_tree():
    ratios = np.zeros((3, 12))
    for seed in range(12):
        points, _ = instance("uniform", 3, 1, seed)
        lengths = [run(points, 0, portals=m, passes=1, beam_width=2048, seed=seed)[2]["length"] for m in (1, 2, 4)]
        ratios[:, seed] = np.array(lengths) / length_of_tree(*points @ [1, 1j])
    one, two, four = np.median(ratios, axis=1)
    assert ratios.min() > 1 - 1e-6 and one > two > four


@settings(max_examples=100)
@given(
    instances(max_points=60, min_colors=2, max_colors=3, shapes=PLAIN), st.sampled_from([1, 7, 128]), st.integers(0, 99)
)
def test_a_known_forest_is_never_lost(instance, width, seed):
    points, colors = instance
    known = greedy(points, colors)
    nodes, segments, _ = run(
        points, colors, known, beam_width=width, mutation_rate=0.3, portals=seed % 2, passes=2, seed=seed
    )
    assert_valid(nodes, segments, points, colors)
    assert length_of(nodes, segments) <= length_of(*known) * (1 + 1e-4)


def test_the_good_halves_of_two_forests_are_put_together():
    points = [(0, 0), (1, 0), (2, 0), (3, 0), (4, 0)]
    lows = []
    for bend, ends in (((0.5, 0.4), (0, 1)), ((3.5, 0.4), (3, 4))):
        pairs = [(i, i + 1, 0) for i in range(4) if (i, i + 1) != ends] + [(end, 5, 0) for end in ends]
        lows.append((records([*points, bend]), np.array(pairs, SEGMENT)))
    for seed in range(5):
        assert run(points, 0, *lows, seed=seed)[2]["length"] == pytest.approx(4, abs=0.02)
    assert max(run(points, 0, lows[0], seed=seed)[2]["length"] for seed in range(5)) > 4.1


def test_a_large_input_is_solved_in_patches_within_its_budget():
    points, colors = instance("uniform", 1500, 3)
    known = greedy(points, colors)
    lengths = []
    for budget in (0, 10**8):
        nodes, segments, plan = run(points, colors, known, beam_width=32, mutation_rate=0.5, budget=budget)
        assert_valid(nodes, segments, points, colors)
        assert not plan["exhaustive"] and plan["visited"] < budget + 100 * len(points)
        lengths.append(length_of(nodes, segments))
    assert lengths[1] < lengths[0] <= length_of(*known) * (1 + 1e-4)


def test_a_list_keeps_its_forests_shortest_first():
    forests = [(records([(0, 0), (length, 0)]), np.array([(0, 1, 0)], SEGMENT)) for length in (3, 1, 2, 0.5)]
    listed = replace_forest(list_of(*forests[:3]), 1, *forests[3])
    assert [length_of(*forest_at(listed, i)) for i in range(3)] == listed.entries["length"].tolist() == [0.5, 1, 3]
