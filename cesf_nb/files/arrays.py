"""NumPy's npz and npy files. Nothing in them is unpickled."""

import io

import numpy as np

from cesf_nb.files import limits
from cesf_nb.files.columns import named
from cesf_nb.files.source import unpacking
from cesf_nb.files.table import Table, Wanted, listing
from cesf_nb.geometry.records import Array


def read_arrays(data: bytes, wanted: Wanted, notes: list[str]) -> Table:
    """A table with a column for each vector and each field of a struct array, and two for an (n, 2) array."""
    columns: dict[str, Array] = {}
    pairs = []

    def add(owner: str, name: str, column: Array) -> str:
        while name in columns:
            notes.append(f"two arrays give a column {name!r}; --x, --y and --color know the later as {owner}.{name}")
            name = f"{owner}.{name}"
        columns[name] = column
        return name

    for name, array in _load(data).items():
        limits.refuse_above(limits.MAX_ROWS, len(array), "rows")
        if array.dtype.names:
            for field in array.dtype.names:
                if array[field].ndim == 1:
                    add(name, field, array[field])
        elif array.shape[1:] in ((), (1,)):
            add(name, name, array.reshape(len(array)))
        elif array.shape[1:] == (2,):
            pairs.append((add(name, f"{name}_x", array[:, 0]), add(name, f"{name}_y", array[:, 1])))
    if len(columns) < 2:
        raise ValueError("it holds neither an array of shape (n, 2) nor vectors x and y")

    # Vectors of other lengths, such as the names of the classes, are left out unless the labels would go with them.
    asked = named(list(columns), wanted.x) if isinstance(wanted.x, str) else []
    count = max(len(column) for index, column in enumerate(columns.values()) if index in asked or not asked)
    names = [name for name, column in columns.items() if len(column) == count]
    if len(names) < len(columns) and len(names) < (2 if wanted.color is False else 3):
        lengths = listing([(name, len(column)) for name, column in columns.items()])
        raise ValueError(f"its arrays differ in length: {lengths}")
    if not asked and (others := [x for x, _ in [*pairs, ("x", "y")] if x in columns and x not in names]):
        notes.append(f"read the longest arrays and passed over {listing(others)}; choose with --x and --y")
    whole = [(names.index(x), names.index(y)) for x, y in pairs if x in names]
    with unpacking("NumPy arrays"):  # damaged strings fail only here
        rows = enumerate(zip(*[columns[name].tolist() for name in names]))
    return Table(names, rows, "row", axes=whole[0] if len(whole) == 1 else None)


def _load(data: bytes) -> dict[str, Array]:
    with unpacking("NumPy arrays of numbers or strings"):
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        arrays = {"points": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
    return {name: array for name, array in arrays.items() if np.ndim(array)}
