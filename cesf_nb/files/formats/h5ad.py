"""Reading AnnData's h5ad files, through h5py. Only `obs` and one embedding are read, and never the expression matrix.

The choices of the embedding and of the labels serve an AnnData in memory too.
"""

import contextlib
import functools
import io
import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cesf_nb.extras import require
from cesf_nb.files import size_limits
from cesf_nb.files.source import Source, reading_as
from cesf_nb.files.tables.column_lookup import columns_named, simplify_name
from cesf_nb.files.tables.raw_table import SAMPLE_ROWS, Cell, Table
from cesf_nb.geometry.records import Array
from cesf_nb.messages import format_list

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"

# The first of these that there is is the default. They are simplified, as by `simplify_name`.
_USUAL_BASES = ("umap", "tsne", "drawgraphfa", "drawgraphfr", "spatial", "pca")
_USUAL_LABELS = ("celltype", "celltypes", "annotation", "bulklabels", "leiden", "louvain", "seuratclusters")


def choose_basis(keys: Sequence[str], basis: object, option: str) -> str:
    """Return the key of `obsm` that `basis` names with or without its "X_", or else the usual one."""
    short_keys = [key.removeprefix("X_") for key in keys]
    for name in _USUAL_BASES if basis is None else [basis]:
        if found := columns_named(keys, name) or columns_named(short_keys, name):
            return keys[found[0]]
    if not keys:
        raise ValueError("its obsm holds no embedding; compute one first, as scanpy.tl.umap does")
    if basis is None and len(keys) == 1:
        return keys[0]
    problem = "it has no X_umap" if basis is None else f"it has no embedding {basis!r}"
    raise ValueError(f"{problem}; give {option} one of {format_list(short_keys)}")


def first_two_axes(embedding: Any, key: str) -> Array:
    if len(embedding.shape) != 2 or embedding.shape[1] < 2:
        raise ValueError(f"obsm[{key!r}] must have two columns or more, but has the shape {embedding.shape}")
    return np.asarray(getattr(embedding, "iloc", embedding)[:, :2], float)


def usual_label_column(names: Sequence[str]) -> str | None:
    """Return the column of `obs` that by custom holds the cells' types or clusters, if there is one."""
    name_of = {simplify_name(name): name for name in reversed(names)}
    return next((name_of[usual] for usual in _USUAL_LABELS if usual in name_of), None)


def is_hdf5_path(source: Source) -> bool:
    """Whether `source` names a plain HDF5 file. That is opened in place, as it may be larger than the memory."""
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(os.path.expanduser(source)):
        return False
    with open(os.path.expanduser(source), "rb") as file:
        return file.read(len(HDF5_SIGNATURE)) == HDF5_SIGNATURE


@contextlib.contextmanager
def open_h5ad(source: Any, basis: str | None) -> Iterator[Table]:
    """Yield a table of `obs` and the embedding, from a path or from bytes. It reads its columns while this lasts."""
    h5py = require("h5py")
    with reading_as("h5ad"):
        file = h5py.File(io.BytesIO(source) if isinstance(source, bytes) else os.path.expanduser(source), "r")
    with file:
        if "obs" not in file:
            raise ValueError("it is an HDF5 file, but not AnnData's h5ad; save it as that, or as CSV, Parquet or npz")
        yield _make_table(file, basis)


def _make_table(file: Any, basis: str | None) -> Table:
    with reading_as("h5ad"):
        keys = _member_names(file["obsm"]) if "obsm" in file else []
    key = choose_basis(keys, basis, "--basis")
    with reading_as("h5ad"):
        names = _member_names(file["obs"])
        size_limits.check(size_limits.MAX_COLUMNS, len(names), "columns")
        points = _read_embedding(file["obsm"][key], key)

    def read_column(column: int, row_count: int = len(points)) -> list[Cell]:
        if column >= len(names):
            return points[:row_count, column - len(names)].tolist()
        with reading_as("h5ad"):
            cells = _read_cells(file, names[column], slice(row_count))
        if len(cells) != row_count:
            raise ValueError(f"its column {names[column]!r} is shorter than obsm[{key!r}]")
        return cells

    read_sample = functools.partial(read_column, row_count=min(len(points), SAMPLE_ROWS))
    sample = list(enumerate(zip(*map(read_sample, range(len(names) + 2))), 1))
    axes = (len(names), len(names) + 1)
    return Table([*names, "", ""], sample, "row", axes, usual_label_column(names), read_column=read_column)


def _member_names(member: Any) -> list[str]:
    """Before anndata 0.7, `obs` and `obsm` were struct arrays. Since then they are groups."""
    if hasattr(member, "dtype"):
        return list(member.dtype.names)
    in_order = [*member.attrs.get("column-order", ()), *member]
    return [name for name in dict.fromkeys(map(_decode, in_order)) if name != "__categories"]


def _read_embedding(embedding: Any, key: str) -> Array:
    if not hasattr(embedding, "dtype"):
        if "column-order" not in embedding.attrs:
            raise ValueError(f"obsm[{key!r}] is neither a dense array nor a data frame; choose another with --basis")
        embedding = np.column_stack([embedding[name] for name in embedding.attrs["column-order"][:2]])
    size_limits.check(size_limits.MAX_ROWS, len(embedding), "rows")
    return first_two_axes(embedding, key)


def _read_cells(file: Any, name: str, rows: slice) -> list[Cell]:
    """Read a column of `obs`. Its categories lie in one of three places, by the release of anndata that wrote it."""
    obs = file["obs"]
    if hasattr(obs, "dtype"):
        return _look_up(obs.fields(name)[rows], file.get(f"uns/{name}_categories"))
    column = obs[name]
    if hasattr(column, "dtype"):
        return _look_up(column[rows], obs.get(f"__categories/{name}"))
    if "codes" in column:
        return _look_up(column["codes"][rows], column["categories"])
    return _read_values(column, rows)


def _look_up(codes: Array, categories: Any) -> list[Cell]:
    if categories is None:
        return list(map(_decode, codes.tolist()))
    labels = [*_read_values(categories, slice(size_limits.MAX_ROWS)), None]  # A missing value has the code -1.
    return [labels[code] for code in codes.tolist()]


def _read_values(array: Any, rows: slice) -> list[Cell]:
    """Read a plain array, or a nullable one, which is a group with a mask."""
    if hasattr(array, "dtype"):
        return list(map(_decode, array[rows].tolist()))
    values = _read_values(array["values"], rows)
    return [None if is_missing else value for value, is_missing in zip(values, array["mask"][rows].tolist())]


def _decode(cell: Cell) -> Cell:
    return cell.decode(errors="backslashreplace") if isinstance(cell, bytes) else cell
