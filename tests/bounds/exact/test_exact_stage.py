"""The exact solver as the solvers use it."""

import math

import numpy as np
import pytest

import cesf_nb as cesf
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import SEGMENT
from cesf_nb.layout.answer import SOLVED, Answer
from cesf_nb.search import tuning
from cesf_nb.search.bound_stage import Proof, swap_in_proof_trees
from cesf_nb.testing.point_sets import instance
from tests.oracles import assert_valid

pytestmark = pytest.mark.filterwarnings("ignore:eps=.* is not proven")
CROSS = np.array([(-1, 0), (1, 0), (0, -1), (0, 1)])


def outcomes(forest):
    return [run["outcome"] for run in forest.report.get("exact", [])]


@pytest.mark.parametrize(("count", "colors", "eps"), [(10, 2, 1e-4), (12, 3, 1e-3), (20, 2, 1e-2)])
def test_the_jitted_solvers_prove_a_fine_eps(count, colors, eps):
    solver = cesf.solve_2cesf if colors == 2 else cesf.solve_3cesf
    beyond = 0
    for seed in range(3):
        case = instance("uniform", count, colors, seed)
        result = solver(cesf.make_terminals(*case), eps)
        assert_valid(result.nodes, result.segments, *case)
        assert result.certified and result.lower_bound <= cesf.solve(*case, seed=1, threads=1).length
        beyond += result.length > (1 + eps) * cesf.lower_bound(*case)
    assert beyond


def test_a_shorter_forest_becomes_the_answer_and_the_report_says_so():
    shortened = 0
    for seed in range(10):
        case = instance("uniform", 12, 3, seed)
        forest = cesf.solve(case[0] * 1000, case[1], eps=1e-6, effort=0.01, threads=1)
        assert_valid(forest.nodes, forest.segments, case[0] * 1000, case[1])
        assert forest.certified
        if outcomes(forest) == ["shortened"] and forest.report["exact"][0]["colors"] == 3:
            (run,) = forest.report["exact"]
            shortened += 1
            assert run["points"] == 12 and run["bound"] == pytest.approx(forest.length) and run["branchings"] > 0
    assert shortened


@pytest.mark.parametrize("options", [{}, {"eps": 0.3}, {"eps": 1e-4, "effort": 0}])
def test_it_does_not_run_unless_an_eps_calls_for_it(options):
    assert "exact" not in cesf.solve(*instance("uniform", 12, 3, 0), threads=1, **options).report


@pytest.mark.parametrize(("count", "colors"), [(40, 2), (70, 30)])
def test_it_does_not_run_where_it_cannot_reach_eps(count, colors):
    forest = cesf.solve(*instance("uniform", count, colors), eps=1e-3, effort=0.1, threads=1)
    assert "exact" not in forest.report and not forest.certified


def test_effort_scales_its_budget():
    case = instance("uniform", 30, 5)
    low, high = (cesf.solve(*case, eps=1e-4, effort=effort, threads=1) for effort in (0.002, 0.05))
    assert outcomes(low) == outcomes(high) == ["out of budget"]
    assert low.lower_bound < high.lower_bound < high.length
    assert high.report["exact"][0]["work"] < 1.1 * 0.05 * tuning.EXACT_WORK


@pytest.mark.parametrize("time_limit", [None, 5])
def test_small_tangles_in_a_large_input_are_solved_one_by_one(time_limit):
    tangles = [instance("uniform", 10, 2, seed) for seed in range(12)]
    points = np.concatenate([case[0] + np.array([5 * i, 0]) for i, case in enumerate(tangles)] + [CROSS + 9])
    colors = np.concatenate([case[1] + 2 * i for i, case in enumerate(tangles)] + [[24, 24, 25, 25]])
    points = np.r_[points, instance("uniform", 40, 1)[0] - 9]
    colors = np.r_[colors, [26] * 40]
    apart = sum(cesf.solve(*case, eps=1e-6, threads=1).length for case in tangles) + 2 + 2 * math.sqrt(2)
    apart += cesf.solve(points[-40:], threads=1).length
    forest = cesf.solve(points, colors, eps=1e-4, effort=0.01, time_limit=time_limit, threads=1)
    assert_valid(forest.nodes, forest.segments, points, colors)
    assert forest.certified and forest.lower_bound <= apart and len(outcomes(forest)) > 5


def test_ctrl_c_ends_it_and_keeps_the_forest_and_a_sound_bound():
    def interrupt(progress):
        if progress.stage == "proving":
            raise KeyboardInterrupt

    case = instance("uniform", 40, 5)
    with pytest.warns(UserWarning, match="interrupted"):
        forest = cesf.solve(*case, eps=1e-4, effort=3, progress=interrupt, threads=1)
    assert_valid(forest.nodes, forest.segments, *case)
    assert outcomes(forest) == ["stopped"] and 0.999 * cesf.lower_bound(*case) < forest.lower_bound < forest.length


@pytest.mark.parametrize(("x", "is_taken"), [(3.0, True), (0.7, False)])
def test_a_groups_trees_are_taken_together_unless_one_crosses_another_colour(x, is_taken):
    def drawn(bend, color, *links):
        nodes = cesf.make_terminals([*CROSS, (x, 0.2), (x, 0.9), bend], [0, 0, 1, 1, 2, 2, color])
        return nodes, np.array([(*link, nodes["color"][link[0]]) for link in (*links, (4, 5))], SEGMENT)

    long = drawn((0, -2), 0, (0, 6), (1, 6), (2, 3))
    short = drawn((1.1, 0), 1, (0, 1), (2, 6), (3, 6))
    proof = Proof(0.0, True, *short, np.zeros(3), np.array([0, 0, 2], np.int32))
    answer = swap_in_proof_trees(6, Answer(*long, 0.0, SOLVED), proof)
    assert forest_length(*answer[:2]) == pytest.approx(forest_length(*(short if is_taken else long)))
