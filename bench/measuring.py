"""What the benches share: timing, a fresh process for each peak of memory, the scipy baseline, tables and plots."""

import multiprocessing
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.sparse import coo_matrix, csgraph
from scipy.spatial import Delaunay, QhullError

import cesf_nb as cesf
from cesf_nb.testing.point_sets import instance

Case = tuple[np.ndarray, np.ndarray]


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    """A call's result, and its seconds on the clock."""
    began = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - began


def spanning_sum(points: np.ndarray, colors: np.ndarray) -> float:
    """The baseline: scipy's Delaunay mesh and minimum spanning tree of each colour. The trees may cross."""
    total = 0.0
    for color in np.unique(colors):
        own = points[colors == color]
        try:
            starts, v = Delaunay(own).vertex_neighbor_vertices
            u = np.repeat(np.arange(len(own)), np.diff(starts))
        except QhullError:  # too few points, or all on a line
            order = np.lexsort(own.T)
            u, v = np.sort([order[:-1], order[1:]], axis=0)
        u, v = u[u < v], v[u < v]
        total += csgraph.minimum_spanning_tree(
            coo_matrix((np.hypot(*(own[u] - own[v]).T), (u, v)), (len(own),) * 2)
        ).sum()
    return total


def warm() -> None:
    cesf.solve(*instance("uniform", 40, 2), effort=0.1)


class Cost(NamedTuple):
    length: float
    seconds: float
    gigabytes: float
    """The peak of the whole process."""


def _cost(case: tuple[str, int, int], options: dict[str, Any]) -> Cost:
    warm()
    forest, seconds = timed(cesf.solve, *instance(*case), **options)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    cesf.verify(forest)
    return Cost(forest.length, seconds, peak)


def cost_of(case: tuple[str, int, int], **options: Any) -> Cost:
    """Solve and verify a generated instance in a process of its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_cost, case, options).result()


def table(header: list[str], rows: list[list[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")
    print(flush=True)


def save(figure: Figure, path: Path) -> None:
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(alpha=0.25)
    figure.savefig(path, dpi=120)
    print(f"wrote {path}\n", flush=True)
