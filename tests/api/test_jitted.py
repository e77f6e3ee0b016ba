import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from hypothesis import given

import cesf_nb as cesf
from cesf_nb.testing.point_sets import instance
from tests.oracles import assert_valid, length_of
from tests.strategies import placed_instances


def length_for(seed):
    return cesf.solve_2cesf(cesf.make_terminals(*instance("uniform", 25, 2, seed)), 0.15).length


@pytest.mark.parametrize("solver", ["solve_2cesf", "solve_3cesf", "solve_kcesf"])
def test_the_solvers_are_nogil_dispatchers(solver):
    assert numba.extending.is_jitted(getattr(cesf, solver))
    assert getattr(cesf, solver).targetoptions["nopython"] and getattr(cesf, solver).targetoptions["nogil"]


@given(placed_instances(max_colors=2, max_points=25))
def test_results_are_valid_and_honest(case):
    result = cesf.solve_2cesf(cesf.make_terminals(*case), 0.1)
    assert_valid(result.nodes, result.segments, *case)
    assert result.length == pytest.approx(length_of(result.nodes, result.segments), rel=1e-12)
    assert result.certified == (result.length <= 1.1 * result.lower_bound)


def test_from_a_parallel_loop_from_threads_and_in_a_forked_child():
    @numba.njit(parallel=True)
    def lengths(points, colors):
        result = np.empty(len(points))
        for i in numba.prange(len(points)):
            forest = cesf.solve_2cesf(cesf.make_terminals(points[i], colors), 0.15)
            result[i] = forest.length if cesf.verify(forest) else np.nan
        return result

    expected = [length_for(seed) for seed in range(6)]
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map(length_for, range(6)) == expected
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(length_for, range(6))) == expected
    points = np.array([instance("uniform", 25, 2, seed)[0] for seed in range(6)])
    assert lengths(points, np.arange(25) % 2 * 7 - 3).tolist() == expected


def test_make_terminals_in_jitted_code_equals_python():
    jitted = numba.njit(lambda points, colors: cesf.make_terminals(points, colors))
    points, colors = np.arange(12, dtype="f4").reshape(6, 2), np.array([5, -1, 5, 9, -1, 0])
    np.testing.assert_array_equal(jitted(points, colors), cesf.make_terminals(points, colors))
    with pytest.raises(ValueError, match="differ in length"):
        jitted(points, colors[:2])


@pytest.mark.parametrize(
    ("field", "value", "eps", "message"),
    [
        ("x", np.nan, 0.1, "NaN or infinite.*2"),
        ("color", -1, 0.1, "negative.*2"),
        ("color", 2, 0.1, "too many colors.* 2,.* 3"),
        ("x", 1, 0.1, "coincident.*1, 2"),
        ("x", 2, 0.0, "eps must be"),
    ],
)
def test_bad_arrays_are_refused(field, value, eps, message):
    arrays = cesf.make_terminals([(0, 0), (1, 0), (2, 0)], [0, 1, 0])
    arrays[field][2] = value
    with pytest.raises(ValueError, match=message):
        cesf.solve_2cesf(arrays, eps)


def test_solve_3cesf_takes_three_colours_and_no_more():
    case = instance("uniform", 15, 3)
    result = cesf.solve_3cesf(cesf.make_terminals(*case), 0.05)
    assert_valid(result.nodes, result.segments, *case)
    with pytest.raises(ValueError, match="too many colors"):
        cesf.solve_3cesf(cesf.make_terminals(*instance("uniform", 15, 4)), 0.1)
