"""Hypothesis strategies of points and colours. Hypothesis is imported only when a strategy is asked for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from cesf_nb.extras import require
from cesf_nb.testing.point_sets import SHAPES, instance

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Case: TypeAlias = tuple[np.ndarray, np.ndarray]
"""Points of shape (n, 2), and the colour of each."""

_Cell: TypeAlias = tuple[int, int]

_GRID_SIDE = 5
_MAX_SEED = 2**16
_SHAPED_CASES_PER_GRID_CASE = 3


def _make_grid_case(rows: list[tuple[_Cell, int]]) -> Case:
    """Turn pairs of a cell and a label into a case.

    A cell that comes again keeps its first label, since no forest joins two colours at one place.
    """
    first_label: dict[_Cell, int] = {}
    labels = [first_label.setdefault(cell, label) for cell, label in rows]
    _, colors = np.unique(labels, return_inverse=True)
    points = np.array([cell for cell, _ in rows], float)
    return points, colors


def _grid_cases(max_points: int, max_colors: int) -> SearchStrategy[Case]:
    """Return a strategy of points on a small grid, which may repeat."""
    st = require("hypothesis").strategies
    coordinate = st.integers(0, _GRID_SIDE - 1)
    row = st.tuples(st.tuples(coordinate, coordinate), st.integers(0, max_colors - 1))
    return st.lists(row, min_size=1, max_size=max_points).map(_make_grid_case)


def shaped_cases(max_points: int, min_colors: int, max_colors: int, shapes: Sequence[str]) -> SearchStrategy[Case]:
    """Return a strategy of distinct points in one of the named `shapes`, whose colours are equally common."""
    st = require("hypothesis").strategies

    def cases_with(n_colors: int) -> SearchStrategy[Case]:
        n_points = st.integers(n_colors, max(n_colors, max_points))
        seed = st.integers(0, _MAX_SEED)
        return st.builds(instance, st.sampled_from(shapes), n_points, st.just(n_colors), seed)

    return st.integers(min_colors, max_colors).flatmap(cases_with)


def instances(max_points: int = 40, max_colors: int = 4) -> SearchStrategy[Case]:
    """Make a Hypothesis strategy of points and colours that have a valid forest.

    The points are random, clustered or degenerate. A failure shrinks towards a few points on a small grid. See
    docs/testing.md.

    Parameters
    ----------
    max_points : int, default 40
        The most points in a case.
    max_colors : int, default 4
        The most colours in a case.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        It draws pairs `(points, colors)`: a float64 array of shape (n, 2), and integers from 0 that are all in use.

    Raises
    ------
    ValueError
        If a limit is not a whole number from 1.
    ImportError
        If Hypothesis is missing.
    """
    for name, limit in (("max_points", max_points), ("max_colors", max_colors)):
        if not isinstance(limit, int | np.integer) or limit < 1:
            raise ValueError(f"{name} must be a whole number from 1, not {limit!r}")

    st = require("hypothesis").strategies
    max_colors = min(max_colors, max_points)
    on_grid = _grid_cases(max_points, max_colors)
    in_shape = shaped_cases(max_points, 1, max_colors, list(SHAPES))

    # Hypothesis shrinks an integer towards 0, and so a failure towards the grid.
    kinds = st.integers(0, _SHAPED_CASES_PER_GRID_CASE)
    return kinds.flatmap(lambda kind: on_grid if kind == 0 else in_shape)
