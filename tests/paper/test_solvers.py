"""What the constructions have in common, as methods of `solve` and as solvers for jitted code."""

import numba
import numpy as np
import pytest

import cesf_nb as cesf
from cesf_nb import make_terminals, solve_anchored, solve_curve, solve_halves, solve_shell
from cesf_nb.testing.point_sets import instance
from tests.paper.helpers import valid

CHOICES = [{"method": "shell"}, {"method": "halves"}, {"method": "curve"}, {"anchored": True}]


def test_jitted_code_gets_what_solve_returns():
    @numba.njit
    def solve_all(arrays):
        halves = solve_halves(arrays, 9.0, effort=0.0)
        return solve_shell(arrays, 9.0), halves, solve_curve(arrays, 9.0), solve_anchored(arrays, 9.0, 0.0)

    case = instance("uniform", 40, 4)
    for result, choice in zip(solve_all(make_terminals(*case)), CHOICES, strict=True):
        assert valid(result, *case).certified
        assert result.length == cesf.solve(*case, eps=9, effort=0, **choice).length


@pytest.mark.parametrize("choice", CHOICES)
@pytest.mark.parametrize("polish", [False, True])
def test_no_points_lone_points_and_repeats(choice, polish):
    assert cesf.solve([], polish=polish, **choice).length == 0
    points = [(0, 0), (1, 0), (0, 1), (5, 5), (0, 0), (5, 5)]
    assert (
        valid(cesf.solve(points, [0, 1, 2, 3, 0, 3], polish=polish, **choice), points, [0, 1, 2, 3, 0, 3]).length == 0
    )


@pytest.mark.parametrize("solver", [solve_shell, solve_halves, solve_curve, solve_anchored])
def test_bad_terminals_are_refused(solver):
    arrays = make_terminals(*instance("uniform", 6, 2))
    arrays["x"][3] = np.nan
    with pytest.raises(ValueError, match="NaN"):
        solver(arrays, 0.1)


@pytest.mark.parametrize("flag", ["polish", "anchored"])
def test_flags_must_be_booleans(flag):
    with pytest.raises(ValueError, match=f"{flag} must be True or False"):
        cesf.solve([(0, 0)], **{flag: "no"})
