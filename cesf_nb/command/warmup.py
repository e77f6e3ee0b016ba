"""`cesf warmup`: fill numba's cache by running every part of the library on small inputs."""

import argparse
import contextlib
import io
import time
import warnings

import numpy as np

import cesf_nb
from cesf_nb.command.arguments import METHODS
from cesf_nb.command.compiling import NO_CACHE, announced, is_cached
from cesf_nb.command.console import Console, Exit
from cesf_nb.drawing.plot import render

_UNPROVABLE = 1e-6  # an eps that sends a solver through all of its stages


def _points(count: int, colors: int) -> tuple[np.ndarray, np.ndarray]:
    return np.random.default_rng(0).random((count, 2)), np.arange(count) % colors


def _search() -> None:
    for count, colors in ((30, 1), (60, 3), (200, 10)):
        cesf_nb.solve(*_points(count, colors), effort=0.02)
    cesf_nb.solve([(0, 0), (0, 0), (1, 0), (1, 1)], [0, 1, 0, 1])


def _bounds() -> None:
    cesf_nb.lower_bound(*_points(30, 2))
    cesf_nb.solve(*_points(30, 2), eps=_UNPROVABLE, effort=0.1)


def _algorithms() -> None:
    for method in METHODS:
        for polish in (True, False):
            colors = 4 if method == "halves" else 2
            cesf_nb.solve(*_points(12, colors), method=method, polish=polish, anchored=polish, effort=0.1)


def _pictures() -> None:
    forest = cesf_nb.solve(*_points(60, 15), effort=0)
    cesf_nb.verify(forest.with_clearance(0.01))
    render(forest, io.BytesIO(), "png")
    with contextlib.suppress(ImportError):  # maps are an extra
        render(forest, io.BytesIO(), "png", style="map")
        forest.regions(radius=0.05)


def _jitted_solvers() -> None:
    terminals = cesf_nb.make_terminals(*_points(4, 2))
    for name in cesf_nb.__all__:
        if name.startswith("solve_") and hasattr(solver := getattr(cesf_nb, name), "py_func"):
            solver(terminals, 0.5)


_STEPS = {
    "the search": _search,
    "the lower bounds": _bounds,
    "the paper's algorithms": _algorithms,
    "pictures and maps": _pictures,
    "the jitted solvers": _jitted_solvers,
}


def run(arguments: argparse.Namespace, console: Console) -> Exit:
    if not is_cached():
        raise ValueError(NO_CACHE)
    started = time.perf_counter()
    with announced(console) as compilation, warnings.catch_warnings(action="ignore", category=UserWarning):
        for number, (name, step) in enumerate(_STEPS.items(), 1):
            console.note(f"{number}/{len(_STEPS)} {name}")
            step()
    seconds = time.perf_counter() - started
    done = f"compiled {compilation.count:,} functions in {seconds:.0f} s" if compilation.count else "nothing to compile"
    console.result(f"ready: {done}", {"compiled": compilation.count, "seconds": seconds})
    return Exit.DONE
