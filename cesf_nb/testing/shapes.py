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


def strays(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Like an embedding with true labels: clusters that overlap, and one point in 30 in another colour's cluster."""
    centres = rng.uniform(0.15, 0.85, (colors.max(initial=0) + 1, 2))
    homes = np.where(rng.random(len(colors)) < 1 / 30, rng.permutation(colors), colors)
    return centres[homes] + rng.normal(0, 0.2 / math.sqrt(len(centres)), (len(colors), 2))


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
    points = uniform(rng, colors)
    close = len(colors) // 3
    angles = rng.uniform(0, 2 * np.pi, close)
    points[:close] = points[rng.integers(close, len(colors), close)]
    points[:close] += 1e-9 * np.column_stack([np.cos(angles), np.sin(angles)])
    return points


def near_twins(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Points with two decimals. Up to half lie a few rounding steps from another of their colour."""
    points = np.column_stack(np.divmod(rng.choice(99 * 99 + len(colors), len(colors), False), 99)) / 100 + 0.01
    for color in np.unique(colors):
        members = rng.permutation(np.flatnonzero(colors == color))
        for twin, other in zip(members[::2], members[1::2]):
            if rng.random() < 0.6:
                steps = rng.permutation([rng.choice([-2, -1, 1, 2]), rng.integers(-1, 2)])
                points[twin] = points[other] + steps * np.spacing(points[other])
    return points


def _blurred(rng: np.random.Generator, points: np.ndarray) -> np.ndarray:
    return points + rng.normal(0, 10 ** rng.uniform(-16.5, -11), points.shape)


def near_line(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    return _blurred(rng, line(rng, colors))


def near_circle(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """A ring or a lattice, with the last digits changed."""
    return _blurred(rng, (circle if rng.random() < 0.5 else lattice)(rng, colors))


def magnitudes(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Points at distances from the origin that span up to 12 powers of ten."""
    return rng.uniform(-1, 1, (len(colors), 2)) * 10 ** rng.uniform(-rng.uniform(3, 12), 0, (len(colors), 1))


def outlier(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Uniform points in a box of side 1e-6, and one far away."""
    points = uniform(rng, colors) * 1e-6
    points[:1] = rng.uniform(0.5, 1, 2)
    return points


_SHAPES = uniform, clusters, strays, lattice, decimals, line, circle, twins, outlier
_HOSTILE = near_twins, near_line, near_circle, magnitudes
SHAPES: dict[str, Shape] = {shape.__name__: shape for shape in _SHAPES + _HOSTILE}
HOSTILE = tuple(shape.__name__ for shape in _HOSTILE)
"""The shapes that are degenerate but for their last digits."""


def instance(shape: str, count: int, colors: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """`count` points of one of the `SHAPES`, and their colours, which are equally common."""
    labels = np.arange(count) % colors
    return SHAPES[shape](np.random.default_rng(seed), labels), labels
