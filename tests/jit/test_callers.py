"""A user's own jitted code, each time in a process where nothing else has touched the package."""

import inspect
import os
import pickle
import textwrap

import numba
import numpy as np
import pytest

import cesf_nb as cesf
from cesf_nb.jit.numba_internals import check_internals
from tests.processes import run

CROSS = "np.array([(-1.0, 0), (1, 0), (0, -1), (0, 1)]), np.array([0, 0, 1, 1])"
SHORTEST = pytest.approx(2 + 8**0.5, rel=1e-6)
SOLVERS = [name for name in cesf.__all__ if name.startswith("solve_") and name != "solve_many"]
needs_own_dispatchers = pytest.mark.skipif(
    bool(os.environ.get("CESF_PLAIN_JIT")), reason="plain njit links its callees"
)


def test_every_jitted_name_works_as_an_attribute(tmp_path):
    calls = ", ".join(f"cesf.verify(cesf.{name}(arrays, 0.5))" for name in SOLVERS)
    script = f"""
        import numba, numpy as np
        import cesf_nb as cesf

        @numba.njit
        def all_of(points, colors):
            arrays = cesf.make_terminals(points, colors)
            return {calls}

        print(*all_of({CROSS}))
    """
    assert run(tmp_path, script) == ["True"] * 8


def test_cached_callers_work_whichever_of_them_are_compiled_again(tmp_path):
    (tmp_path / "mine.py").write_text(
        textwrap.dedent("""
        import numba, numpy as np
        from cesf_nb import make_terminals, solve_2cesf

        @numba.njit(cache=True)
        def inner(points, colors, eps):
            return solve_2cesf(make_terminals(points, colors), eps, seed=3).length

        @numba.njit(cache=True)
        def outer(points, colors, eps):
            return inner(points, colors, eps)

        @numba.njit(cache=True, parallel=True)
        def side_by_side(points, colors, eps):
            lengths = np.empty(4)
            for i in numba.prange(4):
                lengths[i] = inner(points, colors, eps)
            return lengths[3]
    """)
    )
    for name, hits in (("inner", 0), ("outer", 0), ("outer", 1), ("side_by_side", 0), ("side_by_side", 1)):
        script = f"""
            import numpy as np
            from mine import {name} as mine
            print(mine({CROSS}, 0.01), len(mine.stats.cache_hits))
            try:
                {"raise ValueError('eps')" if name == "side_by_side" else f"mine({CROSS}, -1.0)"}
            except ValueError as error:
                print(error)
        """
        length, found, word, *_ = run(tmp_path, script)
        assert (float(length), int(found), word) == (SHORTEST, hits, "eps")


def test_other_types_than_the_declared_ones_give_the_same_forest():
    arrays = cesf.make_terminals(*eval(CROSS))
    frozen = arrays.copy()
    frozen.flags.writeable = False
    wide = arrays.astype([("x", "f4"), ("y", "f4"), ("color", "i8")])
    jitted = numba.njit(lambda arrays: cesf.solve_kcesf(arrays, 1, effort=1).length)
    for other in (frozen, wide, np.repeat(arrays, 2)[::2]):
        assert cesf.solve_kcesf(other, 1, seed=np.int32(0)).length == jitted(other) == jitted(arrays)


def test_an_error_with_numbers_in_it_reaches_a_jitted_caller():
    jitted = numba.njit(lambda arrays: cesf.solve_2cesf(arrays, 0.1))
    with pytest.raises(ValueError, match=r"^too many colors: this solver takes 2, and there are 3; use solve_kcesf$"):
        jitted(cesf.make_terminals([(0, 0), (1, 0), (2, 0)], "abc"))


@needs_own_dispatchers
def test_a_solver_goes_to_another_process_by_name_and_finds_its_code(tmp_path):
    assert pickle.loads(pickle.dumps(cesf.solve_2cesf)) is cesf.solve_2cesf
    cesf.solve_2cesf(cesf.make_terminals(*eval(CROSS)), 0.01)
    script = f"""
        import pickle, numpy as np
        solver = pickle.loads({pickle.dumps(cesf.solve_2cesf)!r})
        from cesf_nb import make_terminals
        print(solver(make_terminals({CROSS}), 0.01).length, len(solver.stats.cache_misses))
    """
    assert list(map(float, run(tmp_path, script))) == [SHORTEST, 0]


@needs_own_dispatchers
def test_a_cached_caller_survives_a_new_optional_argument_but_not_another_result():
    from cesf_nb.jit.calls import address_of
    from cesf_nb.jit.signatures import full_type_name

    solver = cesf.solve_kcesf
    *older, _ = solver.declared.args
    assert address_of(solver, tuple(older), full_type_name(solver.declared.return_type))
    with pytest.raises(RuntimeError, match="another release"):
        address_of(solver, solver.declared.args, "float64")


@needs_own_dispatchers
def test_this_numba_needs_no_fallback_and_a_changed_one_is_noticed(monkeypatch):
    check_internals()
    assert inspect.getmodule(type(cesf.solve_2cesf)).__name__ == "cesf_nb.jit.dispatchers"
    monkeypatch.setattr("numba.core.compiler.compile_extra", lambda other: None)
    with pytest.raises(ImportError, match="compile_extra"):
        check_internals()


def test_without_an_internal_of_numba_plain_njit_takes_over(tmp_path):
    """`make test-plain` runs the whole suite in this way."""
    script = f"""
        import warnings, numba, numpy as np
        import numba.core.compiler
        import cesf_nb as cesf
        from numba.core import environment

        kept = vars(environment).pop("lookup_environment")
        with warnings.catch_warnings(record=True) as caught:
            from cesf_nb.geometry.spanning_trees import neighbor_pairs
        environment.lookup_environment = kept
        pairs = numba.njit(lambda points, colors: len(neighbor_pairs(cesf.make_terminals(points, colors))))
        print(pairs({CROSS}), type(neighbor_pairs).__name__, "slowly" in str(caught[0].message))
    """
    assert run(tmp_path, script) == ["2", "CPUDispatcher", "True"]
