"""Compilation, start-up, and the cost of one small jitted call. Whole processes are timed beside an earlier commit."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import cesf_nb as cesf
from bench.measuring import table, timed
from cesf_nb.testing.point_sets import instance

FIRST_RELEASE = "6b6c7fa"
_ROOT = Path(__file__).parents[1]
_ROUNDS = 5
_POINTS = """
import numpy as np
import cesf_nb as cesf
points, colors = np.random.default_rng(0).random((20, 2)), np.arange(20) % 2
"""
_SOLVE = _POINTS + "cesf.solve(points, colors)"
_JITTED = _POINTS + "cesf.solve_2cesf(cesf.make_terminals(points, colors), 0.5)"
_NESTED = f"""{_POINTS}
from numba import njit
from cesf_nb import make_terminals, solve_2cesf
inner = njit(lambda points, colors: solve_2cesf(make_terminals(points, colors), 0.5).length)
njit(lambda points, colors: inner(points, colors))(points, colors)
"""
_SPEEDS = f"""{_POINTS}
import os, time
small = [cesf.make_terminals(np.random.default_rng(seed).random((20, 2)), colors) for seed in range(200)]
points, colors = np.random.default_rng(0).random((3000, 2)), np.arange(3000) % 2  # smooth, so only annealed
calls = lambda: len([cesf.solve_2cesf(arrays, 0.5) for arrays in small]) / 1e3
search = lambda: cesf.solve(points, colors, effort=0.3, threads=1).report["work"] / 1e6
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
for task in (search, calls):
    print(task(), flush=True), input()
    done, began, end = 0, time.process_time(), time.monotonic() + 15
    while time.monotonic() < end:
        done += task()
    print(done / (time.process_time() - began), flush=True)
"""


class _Tree(NamedTuple):
    """One state of the source, and an empty folder for its caches and environments."""

    source: Path
    scratch: Path

    def setting(self, cache: str, in_source: bool = False) -> dict[str, Any]:
        variables = os.environ | {"NUMBA_CACHE_DIR": str(self.scratch / cache), "PYTHONPATH": str(self.source)}
        return {"cwd": self.source if in_source else self.scratch, "env": variables, "text": True}

    def run(self, cache: str, *command: object, in_source: bool = False) -> float:
        options = self.setting(cache, in_source) | {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
        return timed(subprocess.run, list(map(str, command)), check=True, **options)[1]

    def python(self, cache: str, *arguments: object) -> float:
        return self.run(cache, sys.executable, *arguments)

    def make(self, target: object) -> float:
        settings = f"PYTHON={sys.executable}", f"VENV={self.scratch}/venv"
        return self.run("make", "make", *settings, target, in_source=True)


def _trees(folder: Path, commit: str) -> list[_Tree]:
    for name in ("source", "then", "now"):
        (folder / name).mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=_ROOT)
    subprocess.run(["tar", "x"], input=archive, cwd=folder / "source", check=True)
    return [_Tree(folder / "source", folder / "then"), _Tree(_ROOT, folder / "now")]


def _row(name: str, first: float, second: float) -> list[str]:
    return [name, f"{first:.1f}", f"{second:.1f}", f"{second / first:.2f}"]


def _first_runs(trees: list[_Tree], commit: str) -> None:
    picture = "-m", "cesf_nb", "solve", _ROOT / "plots" / "example.csv", "-o", "forest.png"
    jitted = ("-c", _JITTED)
    nested = ("-c", _NESTED)
    cases = [(tree, "command", picture) for tree in trees] + [(tree, "jitted", jitted) for tree in trees]
    cold = [tree.python(cache, *command) for tree, cache, command in cases]
    cases.append((trees[1], "jitted", nested))
    warm = np.median([[tree.python(cache, *command) for tree, cache, command in cases] for _ in range(_ROUNDS)], 0)
    rows = [
        _row("`cesf solve -o forest.png`, empty cache", *cold[:2]),
        _row("the same, warm", *warm[:2]),
        _row("`solve_2cesf`, empty cache", *cold[2:]),
        _row("the same, warm", *warm[2:4]),
        _row("the same under two levels of jitted callers", trees[0].python("jitted", *nested), warm[4]),
    ]
    table(["seconds", commit, "now", "now / then"], rows)
    print(f"Jitted callers take {warm[4] / warm[3]:.2f} times as long as a call from Python.\n")


def _speeds(trees: list[_Tree], commit: str) -> None:
    """Both trees run at once on one core, so that a busy machine slows them alike."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    rows = []
    both: list[Any] = [subprocess.Popen([sys.executable, "-c", _SPEEDS], **pipes, **t.setting("jitted")) for t in trees]
    for name in ("search, millions of work", "small jitted calls, thousands"):
        for process in both:
            process.stdout.readline()
        for process in both:
            print(file=process.stdin, flush=True)
        rows.append(_row(name, *(float(process.stdout.readline()) for process in both)))
    for process in both:
        process.communicate()
    table(["in a second of CPU", commit, "now", "now / then"], rows)


def _wheel(tree: _Tree) -> None:
    tree.make("wheel")
    wheel = max((_ROOT / "dist").glob("*.whl"), key=os.path.getmtime)
    rows = []
    for name, script in (("solve", _SOLVE), ("solve_2cesf", _JITTED)):
        python = tree.scratch / name / "bin" / "python", "-I"
        tree.python("unused", "-m", "venv", name)
        tree.run("unused", *python, "-m", "pip", "install", wheel)
        first, second = (tree.run(f"{name}/cache", *python, "-c", script) for _ in range(2))
        rows.append(_row(f"`{name}`", second, first))
    table(["seconds, from the wheel", "second run", "first run", "first / second"], rows)


def _tests(trees: list[_Tree], commit: str) -> None:
    for tree in trees:
        tree.make(tree.scratch / "venv" / "tools")
    rows = [_row(name, *(tree.make("test") for tree in trees)) for name in ("empty cache", "warm")]
    table(["seconds for `make test`", commit, "now", "now / then"], rows)


def startup(commit: str, quick: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        trees = _trees(Path(folder), commit)
        _first_runs(trees, commit)
        _speeds(trees, commit)
        if not quick:
            _wheel(trees[1])
            _tests(trees, commit)


def calls() -> None:
    arrays = [cesf.make_terminals(*instance("uniform", 20, 2, seed)) for seed in range(1000)]
    cesf.solve_2cesf(arrays[0], 0.5)
    results, seconds = zip(*(timed(cesf.solve_2cesf, terminals, 0.5) for terminals in arrays))
    figures = (f"{1000 * figure:.2f}" for figure in (np.median(seconds), np.mean(seconds), np.quantile(seconds, 0.99)))
    certified = f"{sum(result.certified for result in results):,} of {len(arrays):,}"
    table(
        ["`solve_2cesf`", "median, ms", "mean", "99th percentile", "certified"],
        [["n=20, eps=0.5", *figures, certified]],
    )
