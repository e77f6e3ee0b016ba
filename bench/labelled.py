"""Inputs like real embeddings, whose classes overlap and whose points stray."""

import numpy as np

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
        "overlapping, n=2,000, k=10": (overlapping(2000, 10), 3),
        "strays, n=5,000, k=20": (instance("strays", 5000, 20), 3),
        "overlapping, n=10,000, k=10": (overlapping(10_000, 10), 1),
        "strays, n=20,000, k=20": (instance("strays", 20_000, 20), 1),
    }
    header = [
        "length / spanning trees",
        "`effort=0`",
        "default",
        "seconds",
        "spread",
        "that time",
        "a half",
        "a quarter",
    ]
    table(header, [[name, *_figures(case, seeds)] for name, (case, seeds) in cases.items()])


def _figures(case: Case, seeds: int) -> list[str]:
    """The first forest, the default, and time limits of shares of the default's time."""
    unit = spanning_sum(*case)
    first = cesf.solve(*case, effort=0).length / unit
    forests, times = zip(*(timed(cesf.solve, *case, seed=seed) for seed in range(seeds)))
    assert all(cesf.verify(forest) for forest in forests)
    lengths = [forest.length / unit for forest in forests]
    seconds = float(np.mean(times))
    spread = f"{max(lengths) / min(lengths) - 1:.1%}" if seeds > 1 else ""

    row = [f"{first:.2f}", f"{np.mean(lengths):.2f}", f"{seconds:.1f}", spread]
    for share in (1, 0.5, 0.25):
        limited = [cesf.solve(*case, seed=seed, time_limit=share * seconds).length for seed in range(seeds)]
        row.append(f"{np.mean(limited) / unit:.2f}")
    return row
