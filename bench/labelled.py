"""Inputs like real embeddings, whose classes overlap and whose points stray."""

import numpy as np
from scipy.spatial import Delaunay

import cesf_nb as cesf
from bench.measuring import Case, spanning_sum, table, timed
from cesf_nb.testing.point_sets import instance


def overlapping(count: int, colors: int, seed: int = 0) -> Case:
    """Gaussian classes that are about as wide as their centres are apart."""
    rng = np.random.default_rng(seed)
    labels = np.arange(count) % colors
    return rng.random((colors, 2))[labels] + rng.normal(0, 0.12, (count, 2)), labels


def labelled() -> None:
    cases = {
        "overlapping, n=2,000, k=10": (overlapping(2000, 10), 5),
        "strays, n=5,000, k=20": (instance("strays", 5000, 20), 5),
        "overlapping, n=10,000, k=10": (overlapping(10_000, 10), 1),
        "strays, n=50,000, k=30": (instance("strays", 50_000, 30), 1),
    }
    rows = []
    for name, (case, seeds) in cases.items():
        unit = spanning_sum(*case)
        (first, seconds) = timed(cesf.solve, *case, effort=0)
        runs = [timed(cesf.solve, *case, seed=seed) for seed in range(seeds)]
        lengths = [forest.length / unit for forest, _ in runs]
        assert all(cesf.verify(forest) for forest, _ in runs)
        start = f"{first.length / unit:.2f}", f"{seconds / timed(Delaunay, case[0])[1]:.1f}"
        spread = f"{max(lengths) / min(lengths) - 1:.1%}" if seeds > 1 else ""
        rows.append([name, *start, f"{np.mean(lengths):.2f}", f"{np.mean([run[1] for run in runs]):.1f}", spread])
    table(["length / spanning trees", "`effort=0`", "its time / Delaunay", "default", "seconds", "spread"], rows)
