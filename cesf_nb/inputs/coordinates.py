"""Turning the caller's points, in any of their forms, into a checked float64 array of shape (n, 2)."""

from typing import Any

import numpy as np

from cesf_nb.crs.projections import WithCrs
from cesf_nb.files.tables.column_guessing import find_axis_pairs
from cesf_nb.files.tables.point_cells import parse_point
from cesf_nb.files.tables.raw_table import Cell
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.arrow import import_capsule, is_arrow_capsule
from cesf_nb.inputs.data_frames import column_values
from cesf_nb.messages import format_rows


def make_coordinates(points: Any) -> Array:
    try:
        array = _to_floats(points)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"points must be real numbers in an array of shape (n, 2): {error}") from None

    if array.shape == (0,):
        return array.reshape(0, 2)
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError(f"points must have shape (n, 2), not {array.shape}")
    not_finite = np.flatnonzero(~np.isfinite(array).all(axis=1))
    if len(not_finite):
        raise ValueError(f"points must be finite, but there is NaN or infinity in {format_rows(not_finite)}")
    return array


def _to_floats(points: Any) -> Array:
    if np.ma.isMaskedArray(points):
        points = np.ma.filled(points.astype(float), np.nan)
    array = _to_array(points)
    if array.ndim == 1 and array.dtype.kind in "OUT":  # These are objects and strings.
        array = _unpack_whole_points(array)

    if array.dtype.kind in "cmM":  # NumPy would cast complex numbers and times silently.
        raise TypeError(f"they are of type {array.dtype}")
    if array.dtype.names:
        raise TypeError("they are records; name or pass their columns, as in solve(rows, x='x', y='y')")
    return array.astype(np.float64)


def _to_array(points: Any) -> Array:
    if isinstance(points, WithCrs):
        points = points.geometries
    if is_arrow_capsule(points):
        points = import_capsule(points)

    is_polars_column = type(points).__module__.startswith("polars.") and hasattr(points, "dtype")
    is_arrow_column = hasattr(points, "to_pylist") and hasattr(points, "type")
    if is_polars_column and type(points.dtype).__name__ == "Array":
        return np.asarray(points)
    if is_polars_column or is_arrow_column:  # NumPy has no form for some of their cells, so they become Python values.
        cells = column_values(points)
        return np.fromiter(cells, object, len(cells))

    if isinstance(points, list | tuple) and points and isinstance(points[0], bytes):
        return np.array(points, object)  # In an array of bytes, NumPy would drop the zeros at the end of WKB.
    if type(points).__name__ == "MultiPoint":
        return np.asarray(points.geoms)
    return np.asarray(points)


def _unpack_whole_points(cells: Array) -> Array:
    """Return the x and y of each cell. A column that holds no points at all is returned for the caller to refuse."""
    pairs = [_unpack_cell(cell) for cell in cells.tolist()]
    if not any(pairs) and not any(hasattr(cell, "geom_type") for cell in cells):
        return cells

    if without_point := [row for row, pair in enumerate(pairs) if pair is None]:
        raise ValueError(
            f"there is no point in {format_rows(without_point)}, but {cells[without_point[0]]!r:.40}; "
            "drop missing geometries, and take the centroid of other shapes"
        )
    return np.array(pairs, object)


def _unpack_cell(cell: Cell) -> tuple[Cell, Cell] | None:
    """Like `parse_point`, but as the column is known to hold points, take any pair, and any struct of two fields."""
    pair = parse_point(cell)
    if pair or not isinstance(cell, dict | list | tuple | np.ndarray):
        return pair

    values = cell
    if isinstance(cell, dict):
        values = list(cell.values())
        axis_pairs = find_axis_pairs(list(cell))
        if len(axis_pairs) == 1:
            [(x, y)] = axis_pairs
            return values[x], values[y]
    if len(values) != 2:
        raise ValueError(f"a cell holds {len(values)} values, not x and y; reduce an embedding to two dimensions first")
    return values[0], values[1]
