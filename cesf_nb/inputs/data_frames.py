"""Taking points and labels out of a pandas, Polars, Arrow or geopandas table, a dict of columns or a struct array.

None of those libraries is imported for it. The columns are chosen by the same code as those of a file.
"""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.crs.projections import WithCrs
from cesf_nb.extras import require
from cesf_nb.files.tables.column_guessing import choose_columns
from cesf_nb.files.tables.column_lookup import ColumnRequest, columns_named, request_from_keywords, resolve_column
from cesf_nb.files.tables.raw_table import SAMPLE_ROWS, Table
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.arrow import import_capsule, is_stream_capsule, schema_crs
from cesf_nb.inputs.raw_input import RawInput
from cesf_nb.messages import warn_all


class FrameColumns(NamedTuple):
    """One way to reach the columns of any library's table."""

    names: list[Hashable]
    get: Callable[[int], Any]
    """Gives the column at an index, in the library's own type."""

    @property
    def name_texts(self) -> list[str]:
        return [str(name) for name in self.names]

    def sample(self) -> list[list[Any]]:
        """Return the first cells of each column."""
        return [_first_cells(name, self.get(index)) for index, name in enumerate(self.names)]


def frame_columns(table: Any) -> FrameColumns | None:
    """Return the columns of a table, or None if it is no table."""
    if hasattr(table, "iloc") and table.ndim == 2:  # pandas
        return FrameColumns(list(table.columns), lambda index: table.iloc[:, index])
    if hasattr(type(table), "to_series") and hasattr(type(table), "get_columns"):  # Polars
        return FrameColumns(table.columns, table.to_series)
    if hasattr(type(table), "column_names"):  # pyarrow
        return FrameColumns(table.column_names, table.column)
    if isinstance(table, Mapping) or (isinstance(table, np.ndarray) and table.dtype.names):
        names = list(table if isinstance(table, Mapping) else table.dtype.names or ())
        return FrameColumns(names, lambda index: table[names[index]])
    if hasattr(table, "__arrow_c_stream__") and hasattr(type(table), "columns"):  # Any other library's, through Arrow
        return frame_columns(require("pyarrow").table(table))
    if is_stream_capsule(table):
        return frame_columns(import_capsule(table))
    return None


def frame_column(table: Any, name: str, keyword: str) -> Any:
    """Return the column that the value of a `keyword` of `solve` names."""
    columns = frame_columns(table)
    if not columns:
        raise ValueError(f"{keyword} names the column {name!r}, but points is a {type(table).__name__}, not a table")
    try:
        return columns.get(resolve_column(columns.name_texts, name, keyword, notes=[]))
    except ValueError as error:
        raise ValueError(f"the table: {error}") from None


def column_values(column: Any) -> list[Any]:
    """Return the cells of any library's column as plain Python values."""
    if hasattr(type(column), "to_list") and not hasattr(column, "tolist"):  # Polars, whose nested cells are Series
        return column.to_list()
    if hasattr(type(column), "to_pylist"):
        return column.to_pylist()
    if hasattr(type(column), "tolist"):
        return column.tolist()

    values = list(column)
    are_arrow_scalars = bool(values) and hasattr(values[0], "as_py")
    return [value.as_py() for value in values] if are_arrow_scalars else values


def extract_points_and_labels(raw: RawInput, other_uses: Sequence[Any] = ()) -> tuple[Any, Any, str | None]:
    """Return the points, the colours, and the name of their column if it was guessed from several.

    If `raw.points` is no table, the first two are as they were given. Columns that `boxes`, `names` or the
    `other_uses` name are not guessed to be the labels.
    """
    points, colors, x, y, color = raw[:5]
    if type(points).__name__ == "LazyFrame":
        raise ValueError("points is a lazy frame; call its collect() first")
    if is_stream_capsule(points):
        points = import_capsule(points)

    columns = frame_columns(points)
    is_text = isinstance(colors, str)
    if columns and color is None and is_text and (raw.is_for_map or columns_named(columns.names, colors)):
        color = colors  # The call is `solve(frame, "species")`.
        colors = None

    names_columns = x is not None or y is not None or color is not None
    if not columns and names_columns:
        raise ValueError(
            f"x, y and color name the columns of a table, but points is a {type(points).__name__}; "
            "the labels themselves go in colors="
        )
    if not columns or (not names_columns and _is_read_as_array(points, columns)):
        return points, colors, None
    if colors is not None and color is not None:
        raise ValueError("give either colors, the labels, or color, their column, but not both")

    request = request_from_keywords(columns.names, x, y, color if colors is None else False)
    request = request._replace(is_for_map=raw.is_for_map)
    taken = _taken_columns(columns, raw.boxes, [raw.names, *other_uses])
    x_column, y_column, label_column = _choose_frame_columns(points, columns, request, taken)
    points = _take_points(points, columns, x_column, y_column)
    if label_column is None:
        return points, colors, None
    had_choice = request.color is None and len(columns.names) > 3
    return points, columns.get(label_column), columns.name_texts[label_column] if had_choice else None


def _first_cells(name: Hashable, column: Any) -> list[Any]:
    try:
        return column_values(getattr(column, "iloc", column)[:SAMPLE_ROWS])
    except (TypeError, LookupError):
        raise ValueError(f"the column {name!r} must hold a value for each row, not be {column!r:.40}") from None


def _is_read_as_array(table: Any, columns: FrameColumns) -> bool:
    """Two columns of numbers are x and y in that order, whatever their names, as in any array."""
    if isinstance(table, np.ndarray):
        return True
    if isinstance(table, Mapping) or len(columns.names) != 2:
        return False
    try:
        return np.array(columns.sample(), float).ndim == 2
    except (TypeError, ValueError):
        return False


def _taken_columns(columns: FrameColumns, boxes: Any, others: list[Any]) -> set[int]:
    asked = [*others, *boxes[:2]] if isinstance(boxes, tuple | list) else others
    return {column for name in asked if type(name) is str for column in columns_named(columns.names, name)}


def _choose_frame_columns(
    frame: Any, columns: FrameColumns, request: ColumnRequest, taken: set[int]
) -> tuple[int, int, int | None]:
    """Return the columns of x, y and the label, as the reader of files chooses them."""
    sample = list(enumerate(zip(*columns.sample())))
    table = Table(columns.name_texts, sample, "row")
    geometry_name = frame.active_geometry_name if hasattr(type(frame), "active_geometry_name") else None
    if geometry_name is not None and geometry_name in columns.names:
        geometry = columns.names.index(geometry_name)
        table.axes = (geometry, geometry)

    notes: list[str] = []
    try:
        chosen = choose_columns(table, sample, request, notes, taken)
    except ValueError as error:
        raise ValueError(f"the table: {_flags_to_keywords(str(error))}") from None
    warn_all(map(_flags_to_keywords, notes))
    return chosen


def _flags_to_keywords(message: str) -> str:
    """Reword a message of the reader, which names the command's flags, so that it names the keywords of `solve`."""
    message = message.replace("--one-color", "color=False")
    message = re.sub(r"(?<=as in )--x '?(.*?)'? --y '?(.*?)'?$", r"x='\1', y='\2'", message)
    return re.sub(r"--(x|y|color)\b( (?=['\"\d]))?", r"\1=", message)


def _take_points(table: Any, columns: FrameColumns, x_column: int, y_column: int) -> Any:
    """Return an array of shape (n, 2), or else the one column of whole points, with its CRS if the table states one."""
    if x_column == y_column:
        crs = schema_crs(table, x_column)
        return WithCrs(columns.get(x_column), crs) if crs else columns.get(x_column)

    xs = _float_column(columns, x_column)
    ys = _float_column(columns, y_column)
    if len(xs) != len(ys):
        raise ValueError(f"the columns of x and y differ in length: {len(xs)} and {len(ys)}")
    return np.column_stack([xs, ys])


def _float_column(columns: FrameColumns, index: int) -> Array:
    try:
        column = np.asarray(columns.get(index))
        if column.dtype.kind in "cmM" or column.ndim != 1:  # NumPy would cast complex numbers and times silently.
            raise TypeError(f"it is of type {column.dtype} and shape {column.shape}")
        return column.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"the column {columns.names[index]!r} must hold real numbers: {error}") from None
