"""Hypothesis strategies. Hypothesis is imported only when one is asked for."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cesf_nb.extras import require
from cesf_nb.testing.shapes import SHAPES, instance

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Case = tuple[np.ndarray, np.ndarray]
_SIDE = 5


def _strategies() -> Any:
    require("hypothesis")
    from hypothesis import strategies

    return strategies


def _on_grid(cells: list[tuple[int, int]], shades: list[int]) -> Case:
    """A cell that comes again keeps its first colour, since no forest joins two colours at one place."""
    first: dict[tuple[int, int], int] = {}
    colors = [first.setdefault(cell, shade) for cell, shade in zip(cells, shades)]
    return np.array(cells, float), np.unique(colors, return_inverse=True)[1]


def shaped(max_points: int, min_colors: int, max_colors: int, shapes: Sequence[str]) -> "SearchStrategy[Case]":
    """Distinct points in one of the `SHAPES`, whose colours are equally common."""
    st = _strategies()

    def with_colors(colors: int) -> Any:
        count = st.integers(colors, max(colors, max_points))
        return st.builds(instance, st.sampled_from(shapes), count, st.just(colors), st.integers(0, 2**16))

    return st.integers(min_colors, max_colors).flatmap(with_colors)


def instances(max_points: int = 40, max_colors: int = 4) -> "SearchStrategy[Case]":
    """A strategy of `(points, colors)`: a float64 array of shape (n, 2), and integers from 0 that are all in use.

    The points are random, clustered or degenerate, and always have a valid forest. Failures shrink towards a few points
    on a small grid.
    """
    for name, value in (("max_points", max_points), ("max_colors", max_colors)):
        if not isinstance(value, int | np.integer) or value < 1:
            raise ValueError(f"{name} must be a whole number from 1, not {value!r}")
    st = _strategies()
    max_colors = min(max_colors, max_points)
    place = st.integers(0, _SIDE - 1)
    rows = st.lists(st.tuples(st.tuples(place, place), st.integers(0, max_colors - 1)), min_size=1, max_size=max_points)
    on_grid = rows.map(lambda rows: _on_grid(*map(list, zip(*rows))))
    return st.integers(0, 3).flatmap(lambda kind: shaped(max_points, 1, max_colors, list(SHAPES)) if kind else on_grid)
