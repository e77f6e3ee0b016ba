"""Length and time of the paper's constructions: the tables of docs/algorithms.md.

Run `python -m bench.paper`. Times are seconds on one thread, with compilation left out.
"""

import math
from typing import Any

import numpy as np

import cesf_nb as cesf
from bench.measuring import Case, table, timed
from cesf_nb.testing.point_sets import instance

CHOICES: dict[str, dict[str, Any]] = {
    "auto": {},
    "anchored": {"anchored": True},
    **{
        f"{method}{suffix}": {"method": method, "polish": not suffix}
        for method in ("shell", "halves", "curve")
        for suffix in ("", ", raw")
    },
}


def solved(case: Case, **options: Any) -> tuple[cesf.Forest, float]:
    return timed(cesf.solve, *case, threads=1, **options)


def compare() -> None:
    """Each method's length as a multiple of the search's, and its time."""
    cases = [("uniform", 1000, 2), ("uniform", 1000, 4), ("uniform", 500, 10), ("clusters", 1000, 10)]
    rows = [[name] for name in CHOICES]
    for case in cases:
        results = [solved(instance(*case), **options) for options in CHOICES.values()]
        for row, (forest, seconds) in zip(rows, results):
            row.append(f"{forest.length / results[0][0].length:.2f} in {seconds:.2f} s")
    table(["method", *(f"{shape}, n={count}, k={colors}" for shape, count, colors in cases)], rows)


def growth() -> None:
    """The curve against sqrt(n): on near pairs, which it serves worst, and on three mixed colours."""
    rows = []
    rng = np.random.default_rng(0)
    for count in (100, 1000, 10_000):
        ends = rng.random((count // 2, 2))
        points = np.r_[ends, ends + rng.normal(0, 0.2 / count**0.5, ends.shape)]
        colors = np.tile(range(len(ends)), 2)
        forests = [cesf.solve(points, colors, method="curve", polish=False, seed=seed) for seed in range(3)]
        ratio = np.mean([forest.ratio for forest in forests])
        mixed = cesf.solve(*instance("uniform", count, 3), method="curve", polish=False)
        figures = ratio, ratio / (count**0.5 * math.log(len(ends))), mixed.report["curve_length"] / count**0.5
        rows.append([f"{count:,}", *(f"{figure:.2f}" for figure in (*figures, mixed.ratio))])
    table(["n", "pairs: ratio", "pairs: ratio / (sqrt(n) ln k)", "curve / sqrt(n)", "three colours: ratio"], rows)


def scale() -> None:
    case = instance("uniform", 100_000, 3)
    results = {method: solved(case, method=method) for method in ("shell", "curve")}
    rows = [[method, f"{forest.length:.0f}", f"{seconds:.1f}"] for method, (forest, seconds) in results.items()]
    table(["n=100,000, k=3", "length", "seconds"], rows)


def main() -> None:
    for options in CHOICES.values():
        solved(instance("uniform", 60, 4), **options)
    compare()
    growth()
    scale()


if __name__ == "__main__":
    main()
