"""The caller's points and labels as NODE records."""

import math
import warnings
from collections.abc import Hashable, Mapping, Set
from typing import Annotated, Any

import numpy as np

from cesf_nb.api.problem import Problem, prepare, ranks_of
from cesf_nb.geometry.records import NODE, Array, Longs, Nodes
from cesf_nb.jit import entry, jitted_as

_MOST_SHOWN = 8


def in_rows(rows: Any) -> str:
    """Some row numbers in words."""
    more = f" and {len(rows) - _MOST_SHOWN:,} more" if len(rows) > _MOST_SHOWN else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(str(row) for row in rows[:_MOST_SHOWN])}{more}"


def _coordinates(points: Any) -> Array:
    try:
        if np.ma.isMaskedArray(points):
            points = np.ma.filled(points.astype(float), np.nan)
        array = np.asarray(points)
        if array.dtype.kind in "cmM":
            raise TypeError(f"they are of type {array.dtype}")
        if array.dtype.names:
            raise TypeError("they are records; pass their columns, as in np.c_[rows['x'], rows['y']], rows['color']")
        array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"points must be real numbers in an array of shape (n, 2): {error}") from None
    if array.shape == (0,):
        return array.reshape(0, 2)
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError(f"points must have shape (n, 2), not {array.shape}")
    if len(bad := np.flatnonzero(~np.isfinite(array).all(axis=1))):
        raise ValueError(f"points must be finite, but there is NaN or infinity in {in_rows(bad)}")
    return array


def _is_missing(label: Any) -> bool:
    try:
        return bool(label != label)
    except TypeError:  # pandas.NA
        return True


def _numbered(colors: Any, count: int) -> tuple[Array, tuple[Hashable, ...]]:
    """Each row's colour, and the labels in order."""
    if colors is None:
        return np.zeros(count, np.int32), (0,) * min(count, 1)
    if isinstance(colors, Mapping | Set) or not hasattr(colors, "__iter__") or getattr(colors, "ndim", 1) != 1:
        shape = f" of shape {colors.shape}" if hasattr(colors, "shape") else ""
        raise ValueError(f"colors must hold one label for each point, not be a {type(colors).__name__}{shape}")
    labels = colors.tolist() if hasattr(colors, "tolist") else list(colors)
    if len(labels) != count:
        raise ValueError(f"points and colors differ in length: {count} points but {len(labels)} colors")
    try:
        distinct = list(dict.fromkeys(labels))
    except TypeError as error:
        raise ValueError(f"colors must be hashable labels, one for each point: {error}") from None
    if any(map(_is_missing, distinct)):
        raise ValueError(f"colors has a NaN in {in_rows([i for i, label in enumerate(labels) if _is_missing(label)])}")
    try:
        distinct = sorted(distinct)
    except TypeError:
        distinct.sort(key=lambda label: (type(label).__name__, repr(label)))
    numbers = {label: color for color, label in enumerate(distinct)}
    plain = tuple(label.item() if isinstance(label, np.number | np.str_ | np.bool_) else label for label in distinct)
    return np.fromiter(map(numbers.__getitem__, labels), np.int32, count), plain


def labelled_rows(points: Any, colors: Any) -> tuple[Array, tuple[Hashable, ...]]:
    """NODE records with colours 0..k-1, and the label of each colour."""
    coordinates = _coordinates(points)
    rows = np.zeros(len(coordinates), NODE)
    rows["x"], rows["y"] = coordinates.T
    rows["color"], labels = _numbered(colors, len(rows))
    return rows, labels


@entry
def _make_terminals(points: Annotated[Array, np.float64, 2], colors: Longs = None) -> Nodes:  # type: ignore[assignment]
    if points.shape[1] != 2:
        raise ValueError("points must have shape (n, 2), not", points.shape[0], points.shape[1])
    for i in range(len(points)):
        if not (math.isfinite(points[i, 0]) and math.isfinite(points[i, 1])):
            raise ValueError("a coordinate is NaN or infinite, in the row", i)
    rows, shades = np.zeros(len(points), NODE), np.zeros(len(points))
    if colors is not None:
        if len(colors) != len(points):
            raise ValueError("points and colors differ in length:", len(points), len(colors))
        for i in range(len(points)):
            shades[i] = colors[i]
            if not abs(shades[i]) < 2**53:
                raise ValueError("a color is NaN, or too large for jitted code, in the row", i)
    for i, rank in enumerate(ranks_of(shades)[0]):
        rows[i]["x"], rows[i]["y"], rows[i]["color"] = points[i, 0], points[i, 1], rank
    return rows


@jitted_as(_make_terminals)
def make_terminals(points: Any, colors: Any = None) -> Array:
    """The struct array (x, y, color) that the jitted solvers take. Colours are 0..k-1, in sorted order of the labels.

    Jitted code can call it too, with an array of shape (n, 2) and an array of integer colours.
    """
    return labelled_rows(points, colors)[0]


def _clashing(rows: Array, problem: Problem) -> Array:
    return np.flatnonzero(rows["color"] != rows["color"][problem.firsts])


def _hair(problem: Problem) -> float:
    x, y = problem.terminals["x"], problem.terminals["y"]
    return math.ldexp(max(1e-9 * math.hypot(np.ptp(x), np.ptp(y)), 2.0**-38), problem.exponent)


def moved_apart(rows: Array) -> Array:
    """A copy in which each further colour at a place takes its own point of a tiny sunflower spiral round it."""
    problem, rows = prepare(rows), rows.copy()
    moved, hair = _clashing(rows, problem), _hair(problem)
    groups, group_of = np.unique(np.c_[problem.firsts[moved], rows["color"][moved]], axis=0, return_inverse=True)
    turns = (np.arange(len(groups)) - np.searchsorted(groups[:, 0], groups[:, 0]) + 1)[group_of.ravel()]
    rows["x"][moved] += hair * np.sqrt(turns) * np.cos(2.399963 * turns)
    rows["y"][moved] += hair * np.sqrt(turns) * np.sin(2.399963 * turns)
    return rows


def separated(rows: Array, coincident: str) -> Problem:
    """The problem of `rows`, after points of different colours at one place were moved apart in them, or refused."""
    problem = prepare(rows)
    if problem.clash < 0:
        return problem
    moved = _clashing(rows, problem)
    where = in_rows(np.union1d(moved, problem.firsts[moved])) + " of the points, counted from 0"
    if (rows[["x", "y"]][moved] != rows[["x", "y"]][problem.firsts[moved]]).any():
        raise ValueError(f"points of different colors are too close together for float64 to route between: {where}")
    if coincident == "error":
        raise ValueError(f"points of different colors are coincident, so no valid forest exists: {where}")
    rows[:] = moved_apart(rows)
    message = f"points of different colors are coincident, and were moved about {_hair(problem):.2g} apart: {where}"
    warnings.warn(message, stacklevel=3)
    return separated(rows, "error")
