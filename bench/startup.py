"""Compilation, start-up, and the cost of one small jitted call."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import cesf_nb as cesf
from bench.instances import instance
from bench.measuring import table, timed

_EXAMPLE = Path(__file__).parents[1] / "plots" / "example.csv"
_JITTED = "import cesf_nb as c; c.solve_2cesf(c.make_terminals([(0, 0), (1, 0)]), 0.5)"


def _seconds(cache: str, *arguments: str) -> str:
    variables = os.environ | {"NUMBA_CACHE_DIR": cache}
    return (
        f"{timed(subprocess.run, [sys.executable, *arguments], env=variables, capture_output=True, check=True)[1]:.1f}"
    )


def startup() -> None:
    """Each command runs twice in new processes, the first time with no compiled code."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        solve = "-m", "cesf_nb", "solve", str(_EXAMPLE), "--effort", "0"
        commands = {
            "`cesf solve --effort 0`": solve,
            "the same with `-o forest.png`": (*solve, "-o", f"{folder}/forest.png"),
            "`solve_2cesf`": ("-c", _JITTED),
            "`cesf warmup`": ("-m", "cesf_nb", "warmup"),
        }
        for number, (name, command) in enumerate(commands.items()):
            rows.append([name, *(_seconds(f"{folder}/{number}", *command) for _ in range(2))])
    table(["seconds", "first time", "later"], rows)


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
