"""The caller's points and labels as NODE records."""

import math
from collections.abc import Hashable
from typing import Annotated, Any

import numpy as np

from cesf_nb.argument_types import Points, RowValues
from cesf_nb.files.alignment import has_index
from cesf_nb.files.columns import axes_by_name
from cesf_nb.files.geometries import point_in
from cesf_nb.files.projections import Referenced
from cesf_nb.geometry.records import NODE, Array, Longs, Nodes
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.inputs.arrow import imported, is_only_arrow
from cesf_nb.inputs.data_frames import values_of
from cesf_nb.inputs.graphs import Given, without_graph
from cesf_nb.inputs.labelling import numbered
from cesf_nb.inputs.messages import in_rows, warn
from cesf_nb.inputs.normalizing import Problem, prepare, ranks_of
from cesf_nb.jit import entry, jitted_as
from cesf_nb.terrain.intrusions import misplaced

_OPEN = Terrain()
_MOST_TURNS = 400  # finds a way out of a corner of one degree


def _pair_in(cell: Any) -> tuple[Any, Any] | None:
    """A column that is known to hold the points may also have pairs of integers, or structs of any two fields."""
    if (pair := point_in(cell)) or not isinstance(cell, dict | list | tuple | np.ndarray):
        return pair
    if isinstance(cell, dict):
        names = list(cell)
        values = list(cell.values())
        axes = axes_by_name(names)
        if len(axes) == 1:
            return values[axes[0][0]], values[axes[0][1]]
        cell = values
    if len(cell) != 2:
        raise ValueError(f"a cell holds {len(cell)} values, not x and y; reduce an embedding to two dimensions first")
    return cell[0], cell[1]


def _from_geometries(cells: Array) -> Array:
    """A column of whole points. Anything else that has one axis is left for the caller to refuse."""
    pairs = [_pair_in(cell) for cell in cells.tolist()]
    if not any(pairs) and not any(hasattr(cell, "geom_type") for cell in cells):
        return cells
    if others := [row for row, pair in enumerate(pairs) if pair is None]:
        raise ValueError(
            f"there is no point in {in_rows(others)}, but {cells[others[0]]!r:.40}; drop missing geometries, and take "
            "the centroid of other shapes"
        )
    return np.array(pairs, object)


def _as_array(points: Any) -> Array:
    """A column of Arrow or Polars gives its cells as Python values, since NumPy has no form for some of them."""
    if isinstance(points, Referenced):
        points = points.geometries
    if is_only_arrow(points):
        points = imported(points)
    is_polars = type(points).__module__.startswith("polars.") and hasattr(points, "dtype")
    if is_polars and type(points.dtype).__name__ == "Array":
        return np.asarray(points)
    if is_polars or (hasattr(points, "to_pylist") and hasattr(points, "type")):
        cells = values_of(points)
        return np.fromiter(cells, object, len(cells))
    if isinstance(points, list | tuple) and points and isinstance(points[0], bytes):
        return np.array(points, object)  # as bytes, NumPy would drop the zeros at the end of WKB
    return np.asarray(points.geoms if type(points).__name__ == "MultiPoint" else points)


def _coordinates(points: Any) -> Array:
    try:
        if np.ma.isMaskedArray(points):
            points = np.ma.filled(points.astype(float), np.nan)
        array = _as_array(points)
        if array.ndim == 1 and array.dtype.kind in "OUT":
            array = _from_geometries(array)
        if array.dtype.kind in "cmM":
            raise TypeError(f"they are of type {array.dtype}")
        if array.dtype.names:
            raise TypeError("they are records; name or pass their columns, as in solve(rows, x='x', y='y')")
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


def _warn_of_nulls(rows: Array, labels: tuple[Hashable, ...]) -> None:
    nulls = [color for color, label in enumerate(labels) if label is None]
    if nulls:
        warn(
            f"the label is null in {in_rows(np.flatnonzero(rows['color'] == nulls[0]))}, and None gets a tree like any "
            "other label; solve(..., ignore=[None]) keeps such rows as noise"
        )


def labelled_rows(points: Any, colors: Any, ignore: Any = ()) -> tuple[Array, tuple[Hashable, ...]]:
    """NODE records with colours 0..k-1, or -1 for a label to `ignore`, and the label of each colour."""
    coordinates = _coordinates(points)
    rows = np.zeros(len(coordinates), NODE)
    rows["x"], rows["y"] = coordinates.T
    rows["color"], labels = numbered(colors, len(rows), ignore)
    if not isinstance(colors, list | tuple):  # in a list, None is a label that somebody chose
        _warn_of_nulls(rows, labels)
    return rows, labels


@entry
def _make_terminals(points: Annotated[Array, np.float64, 2], colors: Longs = None) -> Nodes:  # type: ignore[assignment]
    if points.shape[1] != 2:
        raise ValueError("points must have shape (n, 2), not", points.shape[0], points.shape[1])
    for i in range(len(points)):
        if not (math.isfinite(points[i, 0]) and math.isfinite(points[i, 1])):
            raise ValueError("a coordinate is NaN or infinite, in the row", i)
    rows = np.zeros(len(points), NODE)
    shades = np.zeros(len(points))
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
def make_terminals(points: "Points", colors: "RowValues | None" = None) -> Array:
    """Pack points and their labels into the struct array that the jitted solvers take.

    Jitted code can call it too. Both arguments are then arrays, and the labels are integers.

    Parameters
    ----------
    points : array_like
        Coordinates of shape (n, 2).
    colors : array_like, optional
        One hashable label for each point. Without labels, all points have one colour.

    Returns
    -------
    numpy.ndarray
        A record with the fields `x`, `y` and `color` for each point. The colours are 0 to k - 1, in sorted order of
        the labels.

    Raises
    ------
    ValueError
        If the shapes do not fit, a coordinate is not finite, or a label is NaN.

    Examples
    --------
    >>> cesf.make_terminals([(0, 0), (3, 4)], ["oak", "ash"]).tolist()
    [(0.0, 0.0, 1), (3.0, 4.0, 0)]
    """
    if has_index(points):
        points, colors = without_graph(Given(points, colors))[:2]
    return labelled_rows(points, colors)[0]


def _clashing(rows: Array, problem: Problem) -> Array:
    return np.flatnonzero(rows["color"] != rows["color"][problem.firsts])


def _hair(problem: Problem) -> float:
    x, y = problem.terminals["x"], problem.terminals["y"]
    return math.ldexp(max(1e-9 * math.hypot(np.ptp(x), np.ptp(y)), 2.0**-38), problem.exponent)


def moved_apart(rows: Array, terrain: Terrain = _OPEN) -> Array:
    """A copy in which each further colour at a place takes its own point of a tiny sunflower spiral round it.

    One that the terrain forbids turns on until it is allowed, or else stays.
    """
    problem = prepare(rows)
    apart = rows.copy()
    moved = _clashing(rows, problem)
    hair = _hair(problem)
    groups, group_of = np.unique(np.c_[problem.firsts[moved], rows["color"][moved]], axis=0, return_inverse=True)
    turns = (np.arange(len(groups)) - np.searchsorted(groups[:, 0], groups[:, 0]) + 1)[group_of.ravel()]
    for attempt in range(_MOST_TURNS):
        apart["x"][moved] = rows["x"][moved] + hair * np.sqrt(turns) * np.cos(2.399963 * (turns + attempt))
        apart["y"][moved] = rows["y"][moved] + hair * np.sqrt(turns) * np.sin(2.399963 * (turns + attempt))
        is_barred = np.max(misplaced(apart, terrain, moved), axis=0) >= 0
        moved = moved[is_barred]
        turns = turns[is_barred]
        if not len(moved):
            break
    apart[moved] = rows[moved]
    return apart


def separated(rows: Array, coincident: str, numbers: Array | None = None, terrain: Terrain = _OPEN) -> Problem:
    """The problem of `rows`, after points of different colours at one place were moved apart in them, or refused.

    Messages call the rows by their `numbers`, if those are given.
    """
    problem = prepare(rows)
    if problem.clash < 0:
        return problem
    moved = _clashing(rows, problem)
    involved = np.union1d(moved, problem.firsts[moved])
    where = in_rows(involved if numbers is None else numbers[involved]) + " of the points, counted from 0"
    if (rows[["x", "y"]][moved] != rows[["x", "y"]][problem.firsts[moved]]).any():
        raise ValueError(f"points of different colors are too close together for float64 to route between: {where}")
    if coincident == "error":
        raise ValueError(f"points of different colors are coincident, so no valid forest exists: {where}")
    rows[:] = moved_apart(rows, terrain)
    warn(f"points of different colors are coincident, and were moved about {_hair(problem):.2g} apart: {where}")
    return separated(rows, "error", numbers)
