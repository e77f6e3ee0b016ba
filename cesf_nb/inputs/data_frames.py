"""Points and labels out of a pandas, Polars, Arrow or geopandas table. None of those libraries is imported for it."""

import re
from collections.abc import Callable, Mapping
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.extras import require
from cesf_nb.files.columns import asked_for, choose, named
from cesf_nb.files.projections import Referenced
from cesf_nb.files.table import SAMPLE, Table, Wanted
from cesf_nb.inputs.arrow import column_crs, imported, is_only_arrow
from cesf_nb.inputs.messages import warn


class Columns(NamedTuple):
    names: list[Any]
    column: Callable[[int], Any]


def columns_of(table: Any) -> Columns | None:
    """None if it is no table."""
    if hasattr(table, "iloc") and table.ndim == 2:
        return Columns(list(table.columns), lambda index: table.iloc[:, index])
    if hasattr(type(table), "to_series") and hasattr(type(table), "get_columns"):
        return Columns(table.columns, table.to_series)
    if hasattr(type(table), "column_names"):
        return Columns(table.column_names, table.column)
    if isinstance(table, Mapping) or (isinstance(table, np.ndarray) and table.dtype.names):
        names = list(table if isinstance(table, Mapping) else table.dtype.names or ())
        return Columns(names, lambda index: table[names[index]])
    if hasattr(table, "__arrow_c_stream__") and hasattr(type(table), "columns"):
        return columns_of(require("pyarrow").table(table))
    if is_only_arrow(table) and not hasattr(table, "__arrow_c_array__"):
        return columns_of(imported(table))
    return None


def values_of(column: Any) -> list[Any]:
    """Plain Python values."""
    if hasattr(type(column), "to_list") and not hasattr(column, "tolist"):  # Polars, whose nested cells are Series
        return column.to_list()
    for method in ("to_pylist", "tolist"):
        if hasattr(type(column), method):
            return getattr(column, method)()
    values = list(column)
    return [value.as_py() for value in values] if values and hasattr(values[0], "as_py") else values


def _head(name: Any, column: Any) -> list[Any]:
    try:
        return values_of(getattr(column, "iloc", column)[:SAMPLE])
    except (TypeError, LookupError):
        raise ValueError(f"the column {name!r} must hold a value for each row, not be {column!r:.40}") from None


def _geometry_of(table: Any, columns: Columns) -> int | None:
    """The column that a GeoDataFrame takes for its geometry."""
    name = table.active_geometry_name if hasattr(type(table), "active_geometry_name") else None
    return columns.names.index(name) if name is not None and name in columns.names else None


def _is_integer(name: Any) -> bool:
    return isinstance(name, int | np.integer) and not isinstance(name, bool)


def _as_wanted(names: list[Any], **asked: Any) -> Wanted:
    """An integer counts from 1, as in `read`, unless asking for the column called 0 shows that names are meant."""
    by_name = 0 in names and 0 in filter(_is_integer, asked.values())
    for key, name in asked.items():
        if _is_integer(name) and not by_name:
            if name in names and names.index(name) != name - 1:
                warn(f"{key}={name} was read as a number from 1; for the column of that name, give {key}='{name}'")
            asked[key] = int(name)
        elif isinstance(name, str) and name.isdecimal() and list(map(str, names)).count(name) == 1:
            asked[key] = list(map(str, names)).index(name) + 1  # here, unlike in a flag, text is surely a name
        elif _is_integer(name) or isinstance(name, str | tuple):
            asked[key] = str(name)
        elif not (name is None or (name is False and key == "color")):
            hint = "; the labels themselves go in colors=" * (key == "color")
            raise ValueError(f"{key} must be the name or the number of a column, not a {type(name).__name__}{hint}")
    return Wanted(**asked)


def _in_keywords(message: str) -> str:
    """The reader's messages name the command's flags."""
    message = re.sub(
        r"(?<=as in )--x '?(.*?)'? --y '?(.*?)'?$", r"x='\1', y='\2'", message.replace("--one-color", "color=False")
    )
    return re.sub(r"--(x|y|color)\b( (?=['\"\d]))?", r"\1=", message)


def _chosen(table: Any, columns: Columns, wanted: Wanted, others: list[str]) -> tuple[int, int, int | None]:
    heads = [_head(name, columns.column(index)) for index, name in enumerate(columns.names)]
    geometry = _geometry_of(table, columns)
    notes = list[str]()
    sample = list(zip(count(), zip(*heads)))
    axes = None if geometry is None else (geometry, geometry)
    try:
        taken = {column for name in others for column in named(columns.names, name)}
        chosen = choose(Table([str(name) for name in columns.names], sample, "row", axes), sample, wanted, notes, taken)
    except ValueError as error:
        raise ValueError(f"the table: {_in_keywords(str(error))}") from None
    for note in notes:
        warn(_in_keywords(note))
    return chosen


def unpacked(
    points: Any, colors: Any, x: Any, y: Any, color: Any, boxes: Any = None, names: Any = None
) -> tuple[Any, Any]:
    """`(points, colors)` as they are, or as a table holds them, in other columns than the `boxes` and `names`."""
    if type(points).__name__ == "LazyFrame":
        raise ValueError("points is a lazy frame; call its collect() first")
    if is_only_arrow(points) and not hasattr(points, "__arrow_c_array__"):
        points = imported(points)
    columns = columns_of(points)
    if columns and color is None and isinstance(colors, str) and named(columns.names, colors):
        colors, color = None, colors
    is_asked = not (x is None and y is None and color is None)
    if not columns and is_asked:
        raise ValueError(
            f"x, y and color name the columns of a table, but points is a {type(points).__name__}; "
            "the labels themselves go in colors="
        )
    if not columns or (not is_asked and _is_just_points(points, columns)):
        return points, colors
    if colors is not None and color is not None:
        raise ValueError("give either colors, the labels, or color, their column, but not both")
    wanted = _as_wanted(columns.names, x=x, y=y, color=color if colors is None else False)
    others = [name for name in (names, *(boxes[:2] if isinstance(boxes, tuple | list) else ())) if type(name) is str]
    first, second, label = _chosen(points, columns, wanted, others)
    if first != second:
        points = _paired(columns, first, second)
    elif crs := column_crs(points, first):
        points = Referenced(columns.column(first), crs)
    else:
        points = columns.column(first)
    return points, colors if label is None else columns.column(label)


def column_named(table: Any, name: str, keyword: str) -> Any:
    """The column that the value of a `keyword` names."""
    if not (columns := columns_of(table)):
        raise ValueError(f"{keyword} names the column {name!r}, but points is a {type(table).__name__}, not a table")
    try:
        return columns.column(asked_for(Table([str(name) for name in columns.names], []), name, keyword, []))
    except ValueError as error:
        raise ValueError(f"the table: {error}") from None


def _is_just_points(table: Any, columns: Columns) -> bool:
    """Two columns of numbers are x and y in that order, whatever their names, as in any array."""
    if isinstance(table, Mapping | np.ndarray):
        return isinstance(table, np.ndarray)
    if len(columns.names) != 2:
        return False
    try:
        return np.array([_head(name, columns.column(i)) for i, name in enumerate(columns.names)], float).ndim == 2
    except (TypeError, ValueError):
        return False


def _paired(columns: Columns, *axes: int) -> Any:
    pair = []
    for index in axes:
        try:
            column = np.asarray(columns.column(index))
            if column.dtype.kind in "cmM" or column.ndim != 1:
                raise TypeError(f"it is of type {column.dtype} and shape {column.shape}")
            pair.append(column.astype(np.float64))
        except (TypeError, ValueError, OverflowError) as error:
            raise ValueError(f"the column {columns.names[index]!r} must hold real numbers: {error}") from None
    if len(pair[0]) != len(pair[1]):
        raise ValueError(f"the columns of x and y differ in length: {len(pair[0])} and {len(pair[1])}")
    return np.column_stack(pair)
