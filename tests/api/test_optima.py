"""Forests whose shortest length is known in closed form."""

import math

import numpy as np
import pytest

import cesf_nb as cesf
from tests.oracles import assert_valid

ROOT_3 = math.sqrt(3)
OPTIMA = {
    "square": ([(0, 0), (1, 0), (1, 1), (0, 1)], [0, 0, 0, 0], 1 + ROOT_3),
    "crossing pairs": ([(-1, 0), (1, 0), (0, -1), (0, 1)], [0, 0, 1, 1], 2 + 2 * math.sqrt(2)),
    "triangle round a point": ([(0, 0), (1, 0), (0.5, ROOT_3 / 2), (0.5, ROOT_3 / 6)], [0, 0, 0, 1], ROOT_3),
    "two colours on a line": ([(i, 0) for i in range(10)], [0, 1] * 5, 8 + 8),
    "three colours on a slant": ([(0.6 * i, 0.8 * i) for i in range(12)], [0, 1, 2] * 4, 9 + 9 + 9),
    "obtuse triangle": ([(-1, 0), (1, 0), (0, 0.1)], [0, 0, 0], 2 * math.hypot(1, 0.1)),
}


@pytest.mark.parametrize("name", OPTIMA)
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-9, 0), (1e9, 0), (100, 5e6)])
def test_solve_finds_the_optimum(name, scale, offset):
    points, colors, optimum = OPTIMA[name]
    points = np.array(points) * scale + offset
    forest = cesf.solve(points, colors)
    assert_valid(forest.nodes, forest.segments, points, colors)
    assert forest.length == pytest.approx(optimum * scale, rel=1e-5)
    assert forest.lower_bound <= optimum * scale * (1 + 1e-10)


@pytest.mark.parametrize("name", OPTIMA)
def test_the_jitted_solver_finds_the_optimum(name):
    points, colors, optimum = OPTIMA[name]
    assert cesf.solve_kcesf(cesf.make_terminals(points, colors), 1e-6).length == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize(("count", "colors"), [(14, 2), (12, 3)])
@pytest.mark.parametrize("seed", range(4))
def test_the_default_search_finds_what_the_exact_solver_proves(count, colors, seed):
    case = np.random.default_rng(seed).random((count, 2)), np.arange(count) % colors
    proven = cesf.solve(*case, eps=1e-5, effort=0.2)
    assert proven.certified and cesf.solve(*case).length <= 1.002 * proven.lower_bound
