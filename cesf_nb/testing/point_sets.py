"""Generated point sets for tests and benchmarks.

Each shape takes a random generator and the colour of each point, from 0 to k - 1. It returns distinct points in about
the unit square, as an array of shape (n, 2).
"""

import math
from collections.abc import Callable

import numpy as np

Shape = Callable[[np.random.Generator, np.ndarray], np.ndarray]

_CLUSTER_SPREAD = 0.2
"""The standard deviation of a cluster, as a share of the usual distance between two clusters."""
_STRAY_SHARE = 1 / 30
_TWIN_DISTANCE = 1e-9
_NEAR_TWIN_CHANCE = 0.6
_OUTLIER_BOX_SIDE = 1e-6


def _count_colors(colors: np.ndarray) -> int:
    return colors.max(initial=0) + 1


def _grid_points(cells: np.ndarray, side: int) -> np.ndarray:
    """Return the row and column of each numbered cell, in a grid with `side` columns."""
    return np.column_stack(np.divmod(cells, side))


def _unit_vectors(angles: np.ndarray) -> np.ndarray:
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _blur(rng: np.random.Generator, points: np.ndarray) -> np.ndarray:
    """Return the points with up to five of their last digits changed."""
    noise = 10 ** rng.uniform(-16.5, -11)
    return points + rng.normal(0, noise, points.shape)


def uniform(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Fully mixed colours."""
    return rng.random((len(colors), 2))


def clusters(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """One Gaussian cluster for each colour, on a jittered grid, overlapping its neighbours at the edges."""
    side = math.ceil(math.sqrt(_count_colors(colors)))
    jitter = rng.uniform(0.4, 0.6, (side * side, 2))
    centres = _grid_points(np.arange(side * side), side) + jitter
    offsets = rng.normal(0, _CLUSTER_SPREAD, (len(colors), 2))
    return (centres[colors] + offsets) / side


def strays(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Like an embedding with true labels: clusters that overlap, and a few points in another colour's cluster."""
    centres = rng.uniform(0.15, 0.85, (_count_colors(colors), 2))
    is_stray = rng.random(len(colors)) < _STRAY_SHARE
    cluster_of = np.where(is_stray, rng.permutation(colors), colors)
    spread = _CLUSTER_SPREAD / math.sqrt(len(centres))
    return centres[cluster_of] + rng.normal(0, spread, (len(colors), 2))


def lattice(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Most points of a square lattice, exactly collinear and cocircular."""
    side = math.isqrt(len(colors)) + 1
    cells = rng.permutation(side * side)[: len(colors)]
    scale = 2 ** side.bit_length()  # Dividing by a power of two is exact.
    return _grid_points(cells, side) / scale


def decimals(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """A lattice as a spreadsheet holds it: collinear and cocircular only to within rounding."""
    return lattice(rng, colors) * 0.7 + 0.1


def line(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Points on a level, upright, diagonal or slanted line."""
    directions = [(1, 0), (0, 1), (1, 1), (0.3, 0.7)]
    direction = directions[rng.integers(len(directions))]
    n_steps = 2 * len(colors)
    steps = rng.permutation(n_steps)[: len(colors)]
    return np.outer(steps, direction) / max(n_steps, 1)


def circle(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """The corners of a regular polygon, in random order."""
    angles = rng.permutation(len(colors)) * 2 * np.pi / max(len(colors), 1)
    return 0.5 + 0.5 * _unit_vectors(angles)


def twins(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Uniform points, of which a third lie very close to another."""
    points = uniform(rng, colors)
    n_twins = len(colors) // 3
    angles = rng.uniform(0, 2 * np.pi, n_twins)
    originals = rng.integers(n_twins, len(colors), n_twins)
    points[:n_twins] = points[originals] + _TWIN_DISTANCE * _unit_vectors(angles)
    return points


def outlier(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Uniform points in a tiny box, and one far away."""
    points = uniform(rng, colors) * _OUTLIER_BOX_SIDE
    points[:1] = rng.uniform(0.5, 1, 2)
    return points


def near_twins(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Points with two decimals. Up to half lie a few rounding steps from another of their colour."""
    side = 99
    cells = rng.choice(side * side + len(colors), len(colors), replace=False)
    points = _grid_points(cells, side) / 100 + 0.01

    for color in np.unique(colors):
        members = rng.permutation(np.flatnonzero(colors == color))
        for twin, original in zip(members[::2], members[1::2]):
            if rng.random() < _NEAR_TWIN_CHANCE:
                nonzero_step = rng.choice([-2, -1, 1, 2])
                other_step = rng.integers(-1, 2)
                steps = rng.permutation([nonzero_step, other_step])
                points[twin] = points[original] + steps * np.spacing(points[original])
    return points


def near_line(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """A line, with the last digits changed."""
    return _blur(rng, line(rng, colors))


def near_circle(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """A ring or a lattice, with the last digits changed."""
    shape = circle if rng.random() < 0.5 else lattice
    return _blur(rng, shape(rng, colors))


def magnitudes(rng: np.random.Generator, colors: np.ndarray) -> np.ndarray:
    """Points at distances from the origin that span up to 12 powers of ten."""
    points = rng.uniform(-1, 1, (len(colors), 2))
    span = rng.uniform(3, 12)
    exponents = rng.uniform(-span, 0, (len(colors), 1))
    return points * 10**exponents


_ORDINARY_SHAPES = uniform, clusters, strays, lattice, decimals, line, circle, twins, outlier
_NEARLY_DEGENERATE_SHAPES = near_twins, near_line, near_circle, magnitudes

SHAPES: dict[str, Shape] = {shape.__name__: shape for shape in _ORDINARY_SHAPES + _NEARLY_DEGENERATE_SHAPES}
"""Every shape by its name."""

NEARLY_DEGENERATE = tuple(shape.__name__ for shape in _NEARLY_DEGENERATE_SHAPES)
"""The names of the shapes that are degenerate but for their last digits."""


def instance(shape: str, count: int, colors: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Return `count` points in one of the `SHAPES`, and their colours, which are equally common."""
    labels = np.arange(count) % colors
    points = SHAPES[shape](np.random.default_rng(seed), labels)
    return points, labels
