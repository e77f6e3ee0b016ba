"""NumPy's npz and npy files. Nothing in them is unpickled."""

import io

import numpy as np

from cesf_nb.files import limits
from cesf_nb.files.source import unpacking
from cesf_nb.files.table import Table, Wanted, listing
from cesf_nb.geometry.records import Array


def read_arrays(data: bytes, wanted: Wanted) -> Table:
    """A table with a column for each vector and each field of a struct array, and two for an (n, 2) array."""
    columns: dict[str, Array] = {}
    pairs = []
    for name, array in _load(data).items():
        limits.refuse_above(limits.MAX_ROWS, len(array), "rows")
        if array.dtype.names:
            columns |= {field: array[field] for field in array.dtype.names if array[field].ndim == 1}
        elif array.shape[1:] in ((), (1,)):
            columns[name] = array.reshape(len(array))
        elif array.shape[1:] == (2,):
            pairs.append((f"{name}_x", f"{name}_y"))
            columns |= dict(zip(pairs[-1], array.T))
    if len(columns) < 2:
        raise ValueError("it holds neither an array of shape (n, 2) nor vectors x and y")

    # Shorter vectors, such as the names of the classes, are left out unless the labels would go with them.
    count = max(map(len, columns.values()))
    names = [name for name, column in columns.items() if len(column) == count]
    if len(names) < len(columns) and len(names) < (2 if wanted.color is False else 3):
        lengths = listing([(name, len(column)) for name, column in columns.items()])
        raise ValueError(f"its arrays differ in length: {lengths}")
    whole = [(names.index(x), names.index(y)) for x, y in pairs if x in names]
    with unpacking("NumPy arrays"):  # damaged strings fail only here
        rows = enumerate(zip(*[columns[name].tolist() for name in names]))
    return Table(names, rows, "row", axes=whole[0] if len(whole) == 1 else None)


def _load(data: bytes) -> dict[str, Array]:
    with unpacking("NumPy arrays of numbers or strings"):
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        arrays = {"points": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
    return {name: array for name, array in arrays.items() if np.ndim(array)}
