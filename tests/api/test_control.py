"""Budgets, progress, Ctrl-C, threads and executors."""

import itertools
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import cesf_nb as cesf
from cesf_nb.layout import answer
from cesf_nb.search import tuning
from cesf_nb.search.starts import greedy
from cesf_nb.testing.point_sets import instance
from tests.oracles import assert_valid


def test_an_eps_that_is_proven_ends_the_search():
    case = instance("uniform", 300, 2)
    forest = cesf.solve(*case, eps=0.6, time_limit=3600)
    assert forest.certified and forest.ratio <= 1.6 and forest.report["work"] == 0


def test_an_eps_that_is_not_proven_warns():
    with pytest.warns(UserWarning, match="not proven"):
        assert not cesf.solve(*instance("uniform", 60, 4), eps=0.001, effort=0.1).certified


def test_an_optimal_forest_ends_a_timed_search():
    assert cesf.solve([(i, 0) for i in range(8)], [0, 1] * 4, time_limit=3600).length == pytest.approx(12)


@pytest.mark.parametrize(("count", "threads"), [(200, 1), (200, 2), (7000, 2)])
@pytest.mark.parametrize("seconds", [0, 0.5])
def test_timed_searches_give_valid_forests(count, threads, seconds):
    case = instance("clusters", count, 3)
    forest = cesf.solve(*case, time_limit=seconds, threads=threads)
    assert_valid(forest.nodes, forest.segments, *case)


def test_ctrl_c_keeps_the_best_forest():
    case, lengths = instance("uniform", 300, 2), []

    def interrupt_in_mid_search(progress):
        if progress.stage == "searching":
            lengths.append(progress.length)
            if len(lengths) == 5:
                signal.raise_signal(signal.SIGINT)

    with pytest.warns(UserWarning, match="interrupted"):
        forest = cesf.solve(*case, effort=1e6, progress=interrupt_in_mid_search)
    assert forest.interrupted and len(lengths) == 5
    assert forest.length <= min(lengths) * (1 + 1e-6)
    assert_valid(forest.nodes, forest.segments, *case)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("options", [{"effort": 1e308}, {"time_limit": 1e308}])
def test_a_huge_budget_is_no_overflow(options):
    def interrupt_search(progress):
        if progress.stage == "searching":
            raise KeyboardInterrupt

    with pytest.warns(UserWarning, match="interrupted"):
        assert cesf.verify(cesf.solve(*instance("uniform", 40, 3), progress=interrupt_search, **options))


def test_tiles_end_on_a_tiny_budget(monkeypatch):
    monkeypatch.setattr(tuning, "MIN_TILED", 100)
    assert cesf.verify(cesf.solve(*instance("uniform", 400, 2), effort=1e-7))


def test_a_start_that_is_too_slow_is_not_blamed_on_memory(monkeypatch):
    monkeypatch.setattr(tuning, "MAX_DARTS", 400_000)
    monkeypatch.setattr(greedy, "_is_on_course", lambda *_: False)
    with pytest.raises(ValueError, match=r"too slow.*raise the effort"):
        cesf.solve(*instance("uniform", 1000, 500))


@pytest.mark.falls_back
def test_a_searched_forest_that_cannot_be_drawn_is_reported(monkeypatch):
    real, calls, case = answer.embed, itertools.count(), instance("uniform", 60, 3)
    searched = cesf.solve(*case, effort=0.1)
    monkeypatch.setattr(answer, "embed", lambda layout: (*real(layout)[:2], next(calls) > 0))
    forest = cesf.solve(*case, effort=0.1)
    assert_valid(forest.nodes, forest.segments, *case)
    assert forest.length > searched.length and "fallbacks" not in searched.report
    assert "could not be drawn" in forest.report["fallbacks"][0]


def test_too_many_strands_are_refused(monkeypatch):
    monkeypatch.setattr(tuning, "MAX_DARTS", 40_000)
    with pytest.raises(ValueError, match="strands would exceed the memory limit"):
        cesf.solve(*instance("uniform", 1000, 500))


@pytest.mark.checked
@pytest.mark.parametrize(("shape", "colors"), [("uniform", 2), ("uniform", 6), ("lattice", 3), ("clusters", 9)])
def test_tiles_give_one_valid_forest_on_any_workers(monkeypatch, shape, colors):
    monkeypatch.setattr(tuning, "MIN_TILED", 100)
    case = instance(shape, 1200, colors)
    alone = cesf.solve(*case, effort=0.1, threads=1)
    assert_valid(alone.nodes, alone.segments, *case)
    assert alone.length < cesf.solve(*case, effort=0).length
    with ThreadPoolExecutor(3) as pool:
        for options in ({"threads": 2}, {"executor": pool}):
            np.testing.assert_array_equal(cesf.solve(*case, effort=0.1, **options).nodes, alone.nodes)


def test_solve_many_equals_solve():
    cases = [instance("uniform", 30 + seed, 3, seed) for seed in range(5)]
    for forest, case in zip(cesf.solve_many(cases, effort=0.1, seed=4), cases, strict=True):
        np.testing.assert_array_equal(forest.nodes, cesf.solve(*case, effort=0.1, seed=4).nodes)


def test_solve_many_does_not_wait_for_others_after_an_error(monkeypatch):
    monkeypatch.setattr(tuning, "MAX_DARTS", 40_000)
    with pytest.raises(ValueError, match=r"instance 1: .*memory limit"):
        cesf.solve_many([instance("uniform", 40, 3), instance("uniform", 1000, 500)], effort=1e9, threads=2)


def test_solve_many_names_the_bad_instance():
    with pytest.raises(ValueError, match=r"instance 1: .*row 0"):
        cesf.solve_many([([(0, 0)], None), ([(np.nan, 0)], None)])
