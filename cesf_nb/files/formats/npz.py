"""Reading NumPy's npz and npy files. Nothing in them is unpickled."""

import io

import numpy as np

from cesf_nb.files import size_limits
from cesf_nb.files.source import reading_as
from cesf_nb.files.tables.column_lookup import ColumnRequest, columns_named
from cesf_nb.files.tables.raw_table import Table
from cesf_nb.geometry.records import Array
from cesf_nb.messages import format_list


def read_npz(data: bytes, request: ColumnRequest, notes: list[str]) -> Table:
    """Return a table with a column for each vector and each field of a struct array, and two for an (n, 2) array.

    Its rows are those of the longest arrays, or of the one that is asked for as x. Arrays of other lengths, such as
    the names of the classes, are left out, unless the labels would go with them.
    """
    columns, axis_pairs = _split_into_columns(_load_arrays(data), notes)
    if len(columns) < 2:
        raise ValueError("it holds neither an array of shape (n, 2) nor vectors x and y")

    lengths = [len(column) for column in columns.values()]
    asked = columns_named(list(columns), request.x) if isinstance(request.x, str) else []
    row_count = max(lengths[index] for index in asked) if asked else max(lengths)
    names = [name for name, column in columns.items() if len(column) == row_count]
    needed = 2 if request.color is False else 3
    if len(names) < min(len(columns), needed):
        raise ValueError(f"its arrays differ in length: {format_list(list(zip(columns, lengths)))}")

    x_names = [x for x, _ in axis_pairs] + ["x"]
    passed_over = [x for x in x_names if x in columns and x not in names]
    if passed_over and not asked:
        notes.append(f"read the longest arrays and passed over {format_list(passed_over)}; choose with --x and --y")

    axes = [(names.index(x), names.index(y)) for x, y in axis_pairs if x in names]
    with reading_as("NumPy arrays"):  # Damaged strings fail only here.
        rows = enumerate(zip(*[columns[name].tolist() for name in names]))
    return Table(names, rows, "row", axes=axes[0] if len(axes) == 1 else None)


def _load_arrays(data: bytes) -> dict[str, Array]:
    """Return all arrays but the scalars, by name. The one array of an npy file is called `points`."""
    with reading_as("NumPy arrays of numbers or strings"):
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        arrays = {"points": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
    return {name: array for name, array in arrays.items() if np.ndim(array)}


def _split_into_columns(arrays: dict[str, Array], notes: list[str]) -> tuple[dict[str, Array], list[tuple[str, str]]]:
    """Return the columns by name, and the two names that each array of shape (n, 2) gave."""
    columns: dict[str, Array] = {}
    axis_pairs = []

    def add_column(owner: str, name: str, column: Array) -> str:
        while name in columns:
            notes.append(f"two arrays give a column {name!r}; --x, --y and --color know the later as {owner}.{name}")
            name = f"{owner}.{name}"
        columns[name] = column
        return name

    for name, array in arrays.items():
        size_limits.check(size_limits.MAX_ROWS, len(array), "rows")
        if array.dtype.names:
            for field in array.dtype.names:
                if array[field].ndim == 1:
                    add_column(name, field, array[field])
        elif array.shape[1:] in ((), (1,)):
            add_column(name, name, array.reshape(len(array)))
        elif array.shape[1:] == (2,):
            x_name = add_column(name, f"{name}_x", array[:, 0])
            y_name = add_column(name, f"{name}_y", array[:, 1])
            axis_pairs.append((x_name, y_name))
    return columns, axis_pairs
