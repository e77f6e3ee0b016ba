"""The exact solver by itself, with no hint from the search: its bound is never too high, and its forest meets it."""

import math

import numpy as np
import pytest

import cesf_nb as cesf
from cesf_nb.bounds.exact.exact_solver import OUTCOMES, ExactGoal, solve_exactly
from cesf_nb.bounds.exact.exact_workspace import ALL_RULES, LISTING_RULE, PROBE_RULE, TRIMMING_RULE
from cesf_nb.geometry.plane import forest_length
from cesf_nb.testing.point_sets import instance
from tests.api.test_optima import OPTIMA
from tests.bounds.brute import shortest_tree
from tests.bounds.exact.brute import shortest_forest
from tests.oracles import assert_valid

HALF = math.sqrt(3) / 2
CLOSED_FORMS = OPTIMA | {
    "junction held against a point": (
        [(1, 0), (-0.5, HALF), (-0.5, -HALF), (-10, 0), (0.2, 0)],
        [0, 0, 0, 1, 1],
        10.2 + 0.8 + 2 * math.hypot(0.7, HALF),
    ),
    "two paths round one point": (
        [(0, 0.2), (0, -50), (-1, 0), (1, 0), (-2, 0), (2, 0)],
        [0, 0, 1, 1, 2, 2],
        50.2 + 2 * math.hypot(1, 0.2) + 2 * math.hypot(2, 0.2),
    ),
    "a point that ends on an edge": ([(0, 0), (0, 2), (0, 1), (1, 1)], [0, 0, 1, 1], 3),
}


def solve_case(points, colors, length=math.inf, budget=10**9, rules=ALL_RULES, stop=0):
    return solve_exactly(
        cesf.make_terminals(points, colors), ExactGoal(length, budget, rules), np.array([stop], np.int32)
    )


def optimum_of(points, colors):
    """The bound, after checking that a valid forest meets it."""
    result = solve_case(points, colors)
    assert OUTCOMES[result.outcome] == "shortened"
    assert_valid(result.nodes, result.segments, points, colors)
    assert result.bound <= forest_length(result.nodes, result.segments) <= result.bound * (1 + 1e-6)
    return result.bound


@pytest.mark.parametrize("name", CLOSED_FORMS)
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-9, 0), (1e9, 0), (1024, 2**20)])
def test_closed_forms(name, scale, offset):
    points, colors, optimum = CLOSED_FORMS[name]
    bound = solve_case(np.array(points) * scale + offset, colors).bound
    assert optimum * scale * (1 - 1e-8) <= bound <= optimum * scale


@pytest.mark.parametrize("sizes", [(2, 2), (3, 2), (3, 3), (4, 2), (2, 2, 2), (3, 2, 1)], ids=str)
def test_brute_force_finds_the_same_optimum_where_trees_are_in_each_others_way(sizes):
    rng = np.random.default_rng(0)
    colors = np.repeat(range(len(sizes)), sizes)
    checked = 0
    while checked < 6:
        points = rng.random((len(colors), 2))
        if solve_case(points, colors).branchings <= 1:
            continue
        bound = optimum_of(points, colors)
        separate = sum(solve_case(points[colors == color], [0] * size).bound for color, size in enumerate(sizes))
        if bound > 1.001 * separate:
            assert bound <= shortest_forest(points, colors, 1.01 * bound) <= bound * (1 + 1e-4)
            checked += 1


@pytest.mark.parametrize("shape", ["uniform", "lattice", "decimals", "circle", "near_circle", "line"])
def test_the_table_has_each_colours_shortest_tree(shape):
    for count in (4, 5, 6):
        points, colors = instance(shape, count, 1, count)
        assert 1 - 1e-5 <= solve_case(points, colors, length=0.0).bound / shortest_tree(points) <= 1


@pytest.mark.parametrize("rules", [ALL_RULES - LISTING_RULE, ALL_RULES - PROBE_RULE, ALL_RULES - TRIMMING_RULE, 0])
@pytest.mark.parametrize("shape", ["uniform", "lattice", "near_circle"])
def test_no_pruning_rule_changes_the_optimum(shape, rules):
    extra = 0
    for seed in range(10):
        case = instance(shape, 8 + seed % 2, 2 + seed % 2, seed)
        pruned = solve_case(*case)
        plain = solve_case(*case, rules=rules)
        assert plain.bound == pytest.approx(pruned.bound, rel=1e-9)
        extra += plain.work != pruned.work
    assert extra


@pytest.mark.parametrize("shape", ["uniform", "lattice", "decimals", "circle", "line"])
def test_the_optimum_does_not_depend_on_the_way_that_rays_point_or_on_the_roots(shape):
    rng = np.random.default_rng(0)
    for seed in range(8):
        points, colors = instance(shape, 11, 2 + seed % 3, seed)
        bound = solve_case(points, colors).bound
        for turn in (1j, -1, np.exp(1j * seed + 0.5j)):
            order = rng.permutation(len(points))
            turned = (points @ [1, 1j]).conjugate() * turn
            other = solve_case(np.c_[turned.real, turned.imag][order], colors[order])
            assert other.bound == pytest.approx(bound, rel=1e-8)


def test_a_proof_that_is_cut_short_keeps_a_sound_bound():
    case = instance("uniform", 16, 4, 0)
    optimum = optimum_of(*case)
    work = solve_case(*case).work
    results = [solve_case(*case, 1.01 * optimum, int(budget)) for budget in np.linspace(1, 0.9 * work, 12)]
    assert "out of budget" in {OUTCOMES[result.outcome] for result in results}
    bounds = {result.bound for result in results}
    assert max(bounds) <= optimum * (1 + 1e-9) and len(bounds) > 3
    stopped = solve_case(*case, stop=1)
    assert (OUTCOMES[stopped.outcome], stopped.bound) == ("stopped", 0)


def test_a_goal_under_the_optimum_is_proven_and_no_forest_is_sought():
    case = instance("uniform", 16, 4, 0)
    goal = 0.999 * optimum_of(*case)
    result = solve_case(*case, goal)
    assert OUTCOMES[result.outcome] == "proven" and len(result.segments) == 0
    assert goal <= result.bound <= goal * (1 + 1e-8)


def test_a_full_array_ends_the_proof():
    case = instance("line", 14, 2, 0)
    points = case[0] + np.random.default_rng(0).normal(0, 0.1, case[0].shape)
    points = np.r_[points, np.random.default_rng(1).random((48, 2))]
    result = solve_case(points, np.r_[case[1], 2:50], budget=10**10, rules=0)
    assert OUTCOMES[result.outcome] == "out of memory"
    assert 0 < result.bound <= cesf.solve(points[:14], case[1], threads=1).length


def test_points_that_are_too_close_for_the_argument_get_no_bound():
    result = solve_case([(-1, 0), (1, 0), (0, -1), (0, 1), (1e-7, 1)], [0, 0, 1, 1, 0])
    assert (OUTCOMES[result.outcome], result.bound) == ("points too close", 0)
