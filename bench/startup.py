"""Compilation, start-up, and the cost of one small jitted call. Whole processes are timed beside an earlier commit."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

import cesf_nb as cesf
from bench.instances import instance
from bench.measuring import table, timed

FIRST_RELEASE = "6b6c7fa"
_ROOT = Path(__file__).parents[1]
_ROUNDS = 7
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
import time, timeit
arrays = cesf.make_terminals(points, colors)
call = min(timeit.repeat(lambda: cesf.solve_2cesf(arrays, 0.5), number=100, repeat=10)) / 100
points, colors, rates = np.random.default_rng(0).random((1500, 2)), np.arange(1500) % 3, []
for _ in range(4):
    began = time.process_time()
    work = cesf.solve(points, colors, effort=0.3, threads=1).report["work"]
    rates.append(work / (time.process_time() - began))
print(max(rates) / 1e6, call * 1e6)
"""


class _Tree(NamedTuple):
    """One state of the source, and an empty folder for its caches and environments."""

    source: Path
    scratch: Path

    def run(self, cache: str, *command: object, in_source: bool = False) -> tuple[str, float]:
        variables = os.environ | {"NUMBA_CACHE_DIR": str(self.scratch / cache), "PYTHONPATH": str(self.source)}
        options = {"cwd": self.source if in_source else self.scratch, "env": variables, "stderr": subprocess.PIPE}
        return timed(subprocess.check_output, list(map(str, command)), text=True, **options)

    def python(self, cache: str, *arguments: object) -> float:
        return self.run(cache, sys.executable, *arguments)[1]

    def make(self, target: object) -> float:
        settings = f"PYTHON={sys.executable}", f"VENV={self.scratch}/venv"
        return self.run("make", "make", *settings, target, in_source=True)[1]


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
    rows = []
    for name, cache, command in (
        ("`cesf solve -o forest.png`, empty cache", "command", picture),
        ("the same, warm", "command", picture),
        ("`solve_2cesf`, empty cache", "jitted", ("-c", _JITTED)),
        ("the same, warm", "jitted", ("-c", _JITTED)),
        ("the same under two levels of jitted callers", "jitted", ("-c", _NESTED)),
    ):
        rows.append(_row(name, *(tree.python(cache, *command) for tree in trees)))
    table(["seconds", commit, "now", "now / then"], rows)


def _speeds(trees: list[_Tree], commit: str) -> None:
    """The trees take turns, and the best round of each counts, since a busy machine only ever slows a run."""
    rounds = [[tree.run("jitted", sys.executable, "-c", _SPEEDS)[0].split() for tree in trees] for _ in range(_ROUNDS)]
    rates, calls = np.array(rounds, float).T
    rows = _row("search, millions of work a second", *rates.max(1)), _row("small jitted call, µs", *calls.min(1))
    table(["speed", commit, "now", "now / then"], list(rows))


def _wheel(tree: _Tree) -> None:
    tree.make("wheel")
    wheel = max((_ROOT / "dist").glob("*.whl"), key=os.path.getmtime)
    rows = []
    for name, script in (("solve", _SOLVE), ("solve_2cesf", _JITTED)):
        python = tree.scratch / name / "bin" / "python", "-I"
        tree.python("unused", "-m", "venv", name)
        tree.run("unused", *python, "-m", "pip", "install", wheel)
        first, second = (tree.run(f"{name}/cache", *python, "-c", script)[1] for _ in range(2))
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
