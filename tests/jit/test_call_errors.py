"""A wrong call of a jitted function gets one sentence, and the remedy that it names works."""

import os

import numba
import numpy as np
import pandas as pd
import pytest
import shapely
from numba.core.errors import TypingError

import cesf_nb as cesf

explained = pytest.mark.skipif(bool(os.environ.get("CESF_PLAIN_JIT")), reason="plain njit has numba's own messages")

SOLVERS = [name for name in cesf.__all__ if name.startswith("solve_") and name != "solve_many"]
POINTS = np.array([(-2.0, 0), (2, 0), (0, 5), (3, 5)])
COLORS = np.array([0, 0, 1, 1])
SQUARE = np.array([(-1.0, -1), (1, -1), (1, 1), (-1, 1)])
TERMINALS = cesf.make_terminals(POINTS, COLORS)
ROUND_THE_SQUARE = 3 + 2 + 2 * 2**0.5

# Each call, with the words that its error must hold.
MISTAKES = {
    "solve_2cesf(points, 0.1)": "`arrays` of solve_2cesf must be the result of make_terminals(points, colors), not a "
    "2-d array of float64",
    "solve_2cesf(points, colors, 0.1)": "make_terminals(points, colors)",
    "solve_2cesf((points, colors), 0.1)": "make_terminals(points, colors), not a tuple",
    "solve_2cesf([(0.0, 1.0)], 0.1)": "make_terminals(points, colors), not a list",
    "solve_2cesf(terminals[0], 0.1)": "make_terminals(points, colors)",
    "solve_2cesf(terminals)": "solve_2cesf needs `eps`, which is a number above 0, such as 0.1",
    "solve_2cesf(terminals, seed=1)": "needs `eps`",
    "solve_2cesf(terminals, None)": "such as 0.1 for a forest within 10% of the shortest, not None",
    "solve_2cesf(terminals, '0.1')": "not a string",
    "solve_2cesf(terminals, colors)": "`eps` of solve_2cesf must be a number",
    "solve_2cesf(terminals, 0.1, seed=None)": "`seed` of solve_2cesf must be a number, not None",
    "solve_2cesf(terminals, 0.1, obstacles=points)": "make_obstacles(polygons), called outside jitted code",
    "solve_2cesf(terminals, 0.1, obstacles=terminals)": "not a 1-d array with the fields x (float64), y",
    "solve_2cesf(terminals, 0.1, within=points)": "no argument `within`; its arguments are arrays, eps, effort, seed,",
    "solve_2cesf(terminals, 0.1, eps=0.2)": "one of them twice",
    "solve_shell(terminals, 0.1, True, 0)": "too many arguments",
    "solve_shell(terminals, 0.1, 'no')": "`polish` of solve_shell must be True or False",
}
ONLY_WHEN_JITTED = {
    "make_terminals(colors)": "`points` of make_terminals must be a 2-d array of numbers, not a 1-d array of int64",
    "make_terminals(points, ['a', 'b'])": "`colors` of make_terminals must be a 1-d array of numbers",
    "verify(terminals)": "`forest` of verify must be the result of a solver",
}


def caller(call):
    return eval(f"lambda points, colors, terminals: cesf.{call}")


@explained
@pytest.mark.parametrize("call", MISTAKES)
def test_a_mistake_in_python_gets_one_sentence(call):
    with pytest.raises(TypeError) as caught:
        caller(call)(POINTS, COLORS, TERMINALS)
    assert MISTAKES[call] in str(caught.value) and "\n" not in str(caught.value)


@explained
@pytest.mark.parametrize(("call", "words"), (MISTAKES | ONLY_WHEN_JITTED).items())
def test_a_mistake_in_jitted_code_gets_that_sentence_and_the_place_of_the_call(call, words):
    with pytest.raises(TypingError) as caught:
        numba.njit(caller(call))(POINTS, COLORS, TERMINALS)
    assert words in str(caught.value).splitlines()[1]
    assert str(caught.value).count("typing of call") == 1


@explained
@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_names_make_terminals_for_a_table(solver):
    with pytest.raises(TypeError, match=rf"of {solver} must be the result of make_terminals.*DataFrame$"):
        getattr(cesf, solver)(pd.DataFrame(POINTS), 0.1)


@explained
@pytest.mark.parametrize("obstacles", [[], [SQUARE], shapely.Polygon(SQUARE), [shapely.Polygon(SQUARE)]])
def test_shapes_are_refused_until_make_obstacles_has_had_them(obstacles):
    with pytest.raises(TypeError, match="make_obstacles"):
        cesf.solve_kcesf(TERMINALS, 0.1, obstacles=obstacles)
    length = cesf.solve_kcesf(TERMINALS, 0.1, obstacles=cesf.make_obstacles(obstacles)).length
    assert length == pytest.approx(7 if obstacles == [] else ROUND_THE_SQUARE, rel=1e-5)


def test_the_remedies_work_in_jitted_code():
    @numba.njit
    def length(points, colors, obstacles):
        terminals = None  # numba sees None first, and only later that it is an array
        total = 0.0
        for _ in range(2):
            if terminals is not None:
                total += cesf.solve_kcesf(terminals, 0.1, obstacles=obstacles).length
            terminals = cesf.make_terminals(points, colors)
        return total

    assert length(POINTS, COLORS, cesf.make_obstacles(SQUARE)) == pytest.approx(ROUND_THE_SQUARE, rel=1e-5)


def test_obstacles_may_have_been_through_a_table():
    records = pd.DataFrame(cesf.make_obstacles(SQUARE)).astype({"left": "i8"}).to_records()
    assert cesf.solve_kcesf(TERMINALS, 0.1, obstacles=records).length == pytest.approx(ROUND_THE_SQUARE, rel=1e-5)


def test_the_resolution_may_be_given_in_whole_floats():
    assert cesf.solve_ptas(TERMINALS, 0.5, 2.0, 2.0).length == cesf.solve_ptas(TERMINALS, 0.5, 2, 2).length
    with pytest.raises(ValueError, match="power of two"):
        cesf.solve_ptas(TERMINALS, 0.5, 2.5, 2.0)


def refusal(terminals):
    with pytest.raises(ValueError) as caught:
        cesf.solve_2cesf(terminals, 0.1)
    return str(caught.value)


def test_wrong_values_get_a_sentence_whose_remedy_works():
    rows = TERMINALS.copy()
    rows["x"][3] = np.nan
    assert refusal(rows) == "a coordinate is NaN or infinite in row 3; leave that row out"
    assert cesf.solve_2cesf(rows[:3], 0.1).length == 4

    rows = TERMINALS.copy()
    rows["color"] = -1, -1, 0, 0
    assert refusal(rows).endswith("in row 0; let make_terminals number the colors")
    assert cesf.solve_2cesf(cesf.make_terminals(POINTS, rows["color"]), 0.1).length == 7

    rows = cesf.make_terminals(POINTS, [0, 0, 1, 2])
    assert refusal(rows).endswith("there are 3; use solve_kcesf")
    assert cesf.solve_kcesf(rows, 0.1).length == 4

    points = POINTS[[0, 1, 1]]
    rows = cesf.make_terminals(points, [0, 0, 1])
    assert refusal(rows).endswith("in rows 1, 2; leave one out, or call solve, which parts them")
    assert cesf.solve_2cesf(rows[:2], 0.1).length == 4
    with pytest.warns(UserWarning, match="moved"):
        assert cesf.solve(points, [0, 0, 1]).length == pytest.approx(4)


def test_verify_names_what_it_takes():
    with pytest.raises(TypeError, match="the result of solve or of a jitted solver, not ndarray"):
        cesf.verify(TERMINALS)
