"""The figures in docs/bounds.md: `python -m bench.bounds`. Times leave out compilation."""

import math

import numpy as np

import cesf_nb as cesf
from bench.measuring import timed
from cesf_nb.bounds.steiner_trees import separate_trees
from cesf_nb.bounds.tight_bound import tight_bound
from cesf_nb.geometry.plane import forest_length
from cesf_nb.inputs.normalizing import normalize_rows
from cesf_nb.search.bound_stage import cheap_bound
from cesf_nb.testing.point_sets import instance

ONE_COLOR = [
    ("uniform", 1000),
    ("uniform", 10_000),
    ("clusters", 1000),
    ("twins", 1000),
    ("outlier", 1000),
    ("circle", 1000),
    ("lattice", 1000),
]
MIXED = [
    ("uniform", 100, 2, 0.1),
    ("uniform", 1000, 2, 0.1),
    ("uniform", 10_000, 2, 0.1),
    ("clusters", 1000, 9, 0.03),
    ("uniform", 1000, 3, 0.1),
]


def terminals_of(shape: str, count: int, colors: int) -> np.ndarray:
    return normalize_rows(cesf.make_terminals(*instance(shape, count, colors))).terminals


def one_color() -> None:
    print("| points | n | bound from | seconds | tree above bound | quick tree above bound | quick seconds |")
    print("|---|---|---|---|---|---|---|")
    seconds = {}
    for shape, count in ONE_COLOR:
        terminals = terminals_of(shape, count, 1)
        found, seconds[shape, count] = timed(tight_bound, terminals, math.inf, np.zeros(1, np.int32))
        quick, quick_seconds = timed(separate_trees, terminals)
        gap, quick_gap = (forest_length(*trees[:2]) / found.total - 1 for trees in (found.trees, quick))
        kind = "full trees" if found.trees.complete.all() else "spanning tree"
        print(
            f"| {shape} | {count:,} | {kind} | {seconds[shape, count]:.2f} | {gap:.4%} | {quick_gap:.2%} "
            f"| {quick_seconds:.2f} |"
        )
    print(f"\nTen times the points take {seconds['uniform', 10_000] / seconds['uniform', 1000]:.1f} times as long.\n")


def mixed() -> None:
    print("| points | n | colours | eps | ratio by the cheap bound | by the tight bound | certified | seconds |")
    print("|---|---|---|---|---|---|---|---|")
    for shape, count, colors, eps in MIXED:
        terminals = terminals_of(shape, count, colors)
        result, seconds = timed(cesf.solve_kcesf, terminals, eps)
        print(
            f"| {shape} | {count:,} | {colors} | {eps} | {result.length / cheap_bound(terminals):.3f} "
            f"| {result.ratio:.3f} | {'yes' if result.certified else 'no'} | {seconds:.2f} |"
        )


if __name__ == "__main__":
    cesf.lower_bound(*instance("uniform", 20, 2))
    cesf.solve_kcesf(terminals_of("uniform", 20, 2), 0.1)
    one_color()
    mixed()
