import json
import math

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cesf_nb as cesf
from cesf_nb.testing.point_sets import instance
from tests.oracles import assert_valid
from tests.strategies import placed_instances

CROSS = [(-1, 0), (1, 0), (0, -1), (0, 1)], [0, 0, 1, 1]


def ptas(points, colors=None, **options):
    return cesf.solve(points, colors, method="ptas", **options)


@settings(max_examples=80)
@given(placed_instances(max_points=30, max_colors=3), st.booleans(), st.sampled_from([1, 3000, 100_000]))
def test_forests_are_valid(instance, polish, budget):
    forest = ptas(*instance, polish=polish, state_budget=budget)
    assert_valid(forest.nodes, forest.segments, *instance)
    assert forest.report["states"] <= 1.1 * budget + 20 * forest.report["runs"] * len(instance[0]) ** 2


@pytest.mark.parametrize(
    ("points", "colors", "optimum"),
    [
        ([], [], 0),
        ([(1, 2), (1, 2), (3, 4)], [0, 0, 1], 0),
        ([(0, 0), (1, 0), (1, 1), (0, 1)], None, 1 + math.sqrt(3)),
        (*CROSS, 2 + 2 * math.sqrt(2)),
        ([(0, 0), (1, 0), (0.5, math.sqrt(3) / 2), (0.5, math.sqrt(3) / 6)], [0, 0, 0, 1], math.sqrt(3)),
        ([(x, 0) for x in range(9)], [0, 1, 2] * 3, 18),
    ],
)
def test_known_optima(points, colors, optimum):
    forest = ptas(points, colors)
    assert forest.length == pytest.approx(optimum, abs=1e-5)


def test_colours_in_disjoint_boxes_need_no_table():
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    forest = ptas(np.r_[square, square + np.array([1.01, 0.5])], [0] * 4 + [1] * 4, polish=False)
    assert forest.length == pytest.approx(2 + 2 * math.sqrt(3)) and forest.report["runs"] == 0


def test_an_interrupt_cuts_short_the_trees_of_disjoint_boxes():
    def interrupt(progress):
        if progress.stage == "joining":
            raise KeyboardInterrupt

    points, colors = instance("uniform", 5000, 2)
    points[colors == 1] += 2
    with pytest.warns(UserWarning, match="interrupted"):
        forest = ptas(points, colors, progress=interrupt)
    assert_valid(forest.nodes, forest.segments, points, colors)
    assert forest.interrupted and forest.report["runs"] == 0


@pytest.mark.parametrize(("k", "slack"), [(2, 1.03), (3, 1.15)])
def test_the_program_beats_every_forest_it_is_given_and_comes_near_the_search(k, slack):
    points, colors = instance("uniform", 80, k)
    forest = ptas(points, colors, state_budget=2_000_000)
    assert forest.length < 0.998 * forest.report["shortest_given"]
    assert forest.length < slack * cesf.solve(points, colors, effort=3).length


def test_the_report_gives_the_resolution_and_says_whether_the_table_was_complete():
    complete = ptas(*CROSS, polish=False, portals=2, passes=2).report
    assert (complete["portals"], complete["passes"], complete["exhaustive"]) == (2, 2, True)
    assert complete["states"] > 0 == complete["shortest_given"] and json.loads(json.dumps(complete)) == complete
    points, colors = instance("uniform", 30, 3)
    pruned = ptas(points, colors, polish=False, portals=1024, passes=10, state_budget=200_000)
    assert_valid(pruned.nodes, pruned.segments, points, colors)
    assert not pruned.report["exhaustive"] and pruned.report["pruned_runs"] == pruned.report["runs"] > 0


@pytest.mark.parametrize("polish", [True, False])
@pytest.mark.parametrize("options", [{"effort": 0}, {"time_limit": 0}, {"time_limit": 0.1}])
def test_a_first_forest_is_always_finished(options, polish):
    points, colors = instance("uniform", 200, 2)
    forest = ptas(points, colors, polish=polish, **options)
    assert_valid(forest.nodes, forest.segments, points, colors)


def test_an_interrupt_keeps_the_best_forest_so_far():
    def interrupt(progress):
        if progress.fraction > 0.2:
            raise KeyboardInterrupt

    points, colors = instance("uniform", 20, 2)
    with pytest.warns(UserWarning, match="interrupted"):
        forest = ptas(points, colors, state_budget=400_000, progress=interrupt)
    assert_valid(forest.nodes, forest.segments, points, colors)
    assert forest.interrupted and forest.report["states"] < 200_000


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"portals": 3}, "power of two"),
        ({"portals": 2048}, "up to 1024"),
        ({"passes": 11}, "at most 10"),
        ({"passes": 0}, "passes must be"),
        ({"state_budget": 1.5}, "state_budget must be"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        ptas(*CROSS, **options)


def test_four_colours_and_options_of_another_method_are_refused():
    with pytest.raises(ValueError, match="at most 3 colors, not 4"):
        ptas(CROSS[0], range(4))
    with pytest.raises(ValueError, match="only to method='ptas'"):
        cesf.solve(*CROSS, portals=2)


def test_jitted_code_gets_the_same_forest():
    solve_ptas = cesf.solve_ptas
    jitted = numba.njit(lambda arrays, portals: solve_ptas(arrays, 0.01, portals, 0, 300_000, True, 5))
    points, colors = instance("uniform", 25, 2)
    result = jitted(cesf.make_terminals(points, colors), 0)
    with pytest.warns(UserWarning, match="not proven"):
        forest = ptas(points, colors, eps=0.01, state_budget=300_000, seed=5)
    np.testing.assert_array_equal(result.nodes, forest.nodes)
    assert result.report._asdict().items() <= forest.report.items() and result.report.better_runs > 0
    with pytest.raises(ValueError, match="power of two"):
        jitted(cesf.make_terminals(points, colors), 3)


def test_the_stage_runs_only_where_eps_is_not_proven_and_shortens_the_searched_forest():
    points, colors = instance("uniform", 400, 2)
    arrays = cesf.make_terminals(points, colors)
    assert cesf.solve_2cesf(arrays, 0.9).report.runs == 0
    result = cesf.solve_2cesf(arrays, 1e-3)
    assert_valid(result.nodes, result.segments, points, colors)
    assert result.report.better_runs > 0 and result.length <= result.report.shortest_given * (1 + 1e-6)
    with pytest.warns(UserWarning, match="not proven"):
        assert result.length < cesf.solve(points, colors, eps=1e-3).length
