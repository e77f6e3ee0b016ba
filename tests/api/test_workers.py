"""An executor that fails costs time, but never the forest."""

import os
import signal
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future

import numpy as np
import pytest

import cesf_nb as cesf
from cesf_nb.control import tiled_annealing
from cesf_nb.search import tuning
from cesf_nb.testing.point_sets import instance
from tests.processes import start, words_of

CASE = instance("uniform", 400, 2)


class Failing(Executor):
    """It does two tasks. Then `fail` has its way with each future."""

    def __init__(self, fail):
        self.fail, self.left = fail, 2

    def submit(self, function, *arguments):
        future, self.left = Future(), self.left - 1
        future.set_result(function(*arguments)) if self.left >= 0 else self.fail(future)
        return future


def refuse(_):
    raise BrokenExecutor


@pytest.fixture(autouse=True)
def small_tiles(monkeypatch):
    monkeypatch.setattr(tuning, "MIN_TILED", 100)


@pytest.mark.falls_back
@pytest.mark.parametrize("fail", [Future.cancel, refuse, lambda future: future.set_exception(KeyboardInterrupt())])
def test_lost_tiles_are_done_again_with_the_same_result(fail):
    with pytest.warns(UserWarning, match="executor failed"):
        forest = cesf.solve(*CASE, effort=0.1, executor=Failing(fail))
    np.testing.assert_array_equal(forest.nodes, cesf.solve(*CASE, effort=0.1).nodes)


@pytest.mark.falls_back
def test_a_bug_in_a_task_still_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(tiled_annealing, "anneal_tile", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        cesf.solve(*CASE, executor=Failing(refuse))


def test_a_cancelled_instance_ends_solve_many():
    with pytest.raises(CancelledError):
        cesf.solve_many([([(0, 0)], None)] * 3, executor=Failing(Future.cancel))


@pytest.mark.parametrize(
    ("blow", "expected"),
    [
        ("os.killpg(0, signal.SIGINT)", ["True", "False"]),
        ("os.kill(multiprocessing.active_children()[0].pid, signal.SIGKILL)", ["False", "True"]),
    ],
    ids=["ctrl-c", "killed"],
)
def test_a_real_pool_whose_workers_are_hit(tmp_path, blow, expected):
    """The script has a process group of its own, as a job at a terminal has."""
    script = f"""
        import multiprocessing, os, signal
        from concurrent.futures import ProcessPoolExecutor
        import cesf_nb as cesf
        from cesf_nb.search import tuning
        from cesf_nb.testing.point_sets import instance

        def strike(progress, struck=[]):
            if progress.stage == "searching" and progress.fraction > 0.3 and not struck:
                struck.append({blow})

        if __name__ == "__main__":
            tuning.MIN_TILED = 100
            with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
                forest = cesf.solve(*instance("uniform", 1500, 2), effort=0.3, executor=pool, progress=strike)
            print(cesf.verify(forest), forest.interrupted, "fallbacks" in forest.report)
    """
    process = start(tmp_path, script, start_new_session=True)
    try:
        assert words_of(process) == ["True", *expected]
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
