"""Generated instances: distinct points in about the unit square, with colours 0..k-1."""

import math
from collections.abc import Callable

import numpy as np

Shape = Callable[[np.random.Generator, np.ndarray], np.ndarray]


def uniform(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Fully mixed colours."""
    return rng.random((len(colors), 2))


def clusters(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """One Gaussian cluster for each colour, on a jittered grid, overlapping its neighbours at the edges."""
    side = math.ceil(math.sqrt(colors.max(initial=0) + 1))
    centres = np.column_stack(np.divmod(np.arange(side * side), side)) + rng.uniform(0.4, 0.6, (side * side, 2))
    return (centres[colors] + rng.normal(0, 0.2, (len(colors), 2))) / side


def lattice(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Most points of a square lattice, exactly collinear and cocircular."""
    side = math.isqrt(len(colors)) + 1
    cells = rng.permutation(side * side)[: len(colors)]
    return np.column_stack(np.divmod(cells, side)) / 2 ** side.bit_length()


def decimals(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """A lattice as a spreadsheet holds it: collinear and cocircular only to within rounding."""
    return lattice(rng, colors) * 0.7 + 0.1


def line(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Points on a level, upright, diagonal or slanted line."""
    direction = [(1, 0), (0, 1), (1, 1), (0.3, 0.7)][rng.integers(4)]
    return np.outer(rng.permutation(2 * len(colors))[: len(colors)], direction) / max(2 * len(colors), 1)


def circle(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    angles = rng.permutation(len(colors)) * 2 * np.pi / max(len(colors), 1)
    return 0.5 + 0.5 * np.column_stack([np.cos(angles), np.sin(angles)])


def twins(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Uniform points, a third of them 1e-9 from another."""
    points, close = uniform(rng, colors), len(colors) // 3
    angles = rng.uniform(0, 2 * np.pi, close)
    points[:close] = points[rng.integers(close, len(colors), close)]
    points[:close] += 1e-9 * np.column_stack([np.cos(angles), np.sin(angles)])
    return points


def outlier(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Uniform points in a box of side 1e-6, and one far away."""
    points = uniform(rng, colors) * 1e-6
    points[:1] = rng.uniform(0.5, 1, 2)
    return points


SHAPES: dict[str, Shape] = {
    shape.__name__: shape for shape in (uniform, clusters, lattice, decimals, line, circle, twins, outlier)
}


def instance(shape: str, count: int, colors: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """`count` points of one of the `SHAPES`, and their colours, which are equally common."""
    labels = np.arange(count) % colors
    return SHAPES[shape](np.random.default_rng(seed), labels), labels
