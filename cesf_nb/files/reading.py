"""`read`: from any file of points to coordinates and labels. The format is told from the contents."""

import contextlib
import re
from collections.abc import Iterable
from typing import Literal

from cesf_nb.argument_types import Labels
from cesf_nb.files.dot.dot_parser import is_dot
from cesf_nb.files.dot.dot_reader import declared_encoding, read_dot
from cesf_nb.files.formats.delimited import read_delimited
from cesf_nb.files.formats.excel import read_excel
from cesf_nb.files.formats.gdal import is_gdal_file, read_gdal_points, read_unless_folder
from cesf_nb.files.formats.geojson import parse_geojson, read_geojson_points
from cesf_nb.files.formats.h5ad import HDF5_SIGNATURE, is_hdf5_path, open_h5ad
from cesf_nb.files.formats.npz import read_npz
from cesf_nb.files.formats.parquet import read_parquet
from cesf_nb.files.formats.xml_graphs import is_xml_graph, read_xml_graph, xml_encoding
from cesf_nb.files.source import (
    GZIP_SIGNATURE,
    Source,
    decode_text,
    list_zip_members,
    name_in_errors,
    source_name,
)
from cesf_nb.files.tables.column_lookup import ColumnRequest
from cesf_nb.files.tables.label_cells import as_label_list, cell_to_label
from cesf_nb.files.tables.point_rows import ExtraColumns, PointRows, parse_rows, select_columns
from cesf_nb.files.tables.raw_table import Table
from cesf_nb.geometry.records import Array
from cesf_nb.messages import warn_all

_PARQUET_SIGNATURE = b"PAR1"
_ZIP_SIGNATURE = b"PK\x03\x04"
_NPY_SIGNATURE = b"\x93NUMPY"
_UNREADABLE_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    GZIP_SIGNATURE: "compressed twice",
    b"\xfd7zXZ": "compressed, but not by gzip",
    b"\x28\xb5\x2f\xfd": "compressed, but not by gzip",
    b"BZh91AY": "compressed, but not by gzip",
    b"ARROW1": "an Arrow or Feather file",
}
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')


def read(
    path: Source,
    *,
    x: str | int | None = None,
    y: str | int | None = None,
    color: str | int | Literal[False] | None = None,
    ignore: Labels = (),
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    header: bool | None = None,
    basis: str | None = None,
) -> tuple[Array, Array | None]:
    """Read points and their labels from CSV, TSV, plain text, xlsx, Parquet, npz, h5ad, GeoJSON, DOT, GEXF or GraphML.

    With the extra `geo` it also reads shapefiles, GeoPackage, KML and the other vector formats of GDAL. The format is
    told from the contents, and any may be compressed by gzip. See docs/formats.md#input.

    Parameters
    ----------
    path : str, os.PathLike or file
        A path, an open file, or "-" for standard input.
    x, y, color : str or int, optional
        Columns, by name or by number from 1. By default they are found by their names. `x` alone may name a column
        of WKT points, and `color=False` reads no labels.
    ignore : label or list of labels, optional
        The labels whose rows are left out. To keep such rows as noise, give `ignore` to `solve` instead.
    encoding : str, optional
        The code page of text that has no byte-order mark, such as "cp1251".
    decimal : {".", ","}, optional
        The decimal mark, where the numbers leave it open.
    sheet : str, optional
        The name of a workbook's sheet, or of a layer in a GeoPackage or the like.
    header : bool, optional
        Whether a text table or a sheet has a header, where its first row leaves that open.
    basis : str, optional
        The embedding of an h5ad file, such as "tsne". The default is "umap".

    Returns
    -------
    points : numpy.ndarray
        The coordinates, as float64 of shape (n, 2).
    labels : numpy.ndarray or None
        A string for each point, or None if the file has no labels.

    Raises
    ------
    ValueError
        If the contents cannot be read. The message names the command's flag that would settle it: `--x` is `x=`
        here, and `--one-color` is `color=False`.
    OSError
        If the file cannot be opened.
    ImportError
        If the format needs an optional library that is missing.

    Warns
    -----
    UserWarning
        If rows without coordinates or a label are skipped, or the reader had to guess.

    Examples
    --------
    >>> import io
    >>> points, labels = cesf.read(io.StringIO("x,y,species\\n0,0,oak\\n3,4,ash"))
    >>> points.tolist(), labels.tolist()
    ([[0.0, 0.0], [3.0, 4.0]], ['oak', 'ash'])
    """
    rows = read_rows(
        path,
        x=x,
        y=y,
        color=color,
        ignore=ignore,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        header=header,
        basis=basis,
    )
    return rows.points, rows.labels


def read_rows(
    path: Source,
    *,
    x: str | int | None = None,
    y: str | int | None = None,
    color: str | int | Literal[False] | None = None,
    ignore: Labels = (),
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    header: bool | None = None,
    basis: str | None = None,
    noise: Iterable[str] | None = (),
    extras: ExtraColumns | None = None,
) -> PointRows:
    """Do what `read` does, and what only the command asks for: keep rows labelled as `noise`, and read `extras`.

    `noise=None` keeps all rows without a word, for a caller who tells the noise itself.
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if header is not None and not isinstance(header, bool):
        raise ValueError(f"header must be True, False or None, not {header!r}")

    request = ColumnRequest(x, y, color, header, is_for_map=extras is not None and extras.graph is None)
    ignored = {cell_to_label(label) for label in as_label_list(ignore)} - {""}
    notes: list[str] = []
    with name_in_errors(path), _open_table(path, request, sheet, encoding, basis, notes) as table:
        columns = select_columns(table, request, extras or ExtraColumns(), notes)
        rows = parse_rows(table, columns, ignored, None if noise is None else list(noise), decimal, notes)

    warn_all(notes, prefix=f"{source_name(path)}: ")
    return rows


def _open_table(
    path: Source, request: ColumnRequest, sheet: str | None, encoding: str | None, basis: str | None, notes: list[str]
) -> contextlib.AbstractContextManager[Table]:
    if is_hdf5_path(path):
        return open_h5ad(path, basis)
    data = read_unless_folder(path)
    if data.startswith(HDF5_SIGNATURE):
        return open_h5ad(data, basis)
    if basis is not None:
        raise ValueError("--basis names an embedding of an h5ad file; in a table, --x and --y choose the columns")

    if is_gdal_file(path, data):
        return contextlib.nullcontext(read_gdal_points(path, data, sheet, encoding))
    table = _read_binary_table(data, request, sheet, notes)
    if table is None:
        table = _read_text_table(data, source_name(path), request, encoding, notes)
    return contextlib.nullcontext(table)


def _read_binary_table(data: bytes, request: ColumnRequest, sheet: str | None, notes: list[str]) -> Table | None:
    """Read Parquet, xlsx, npz or npy. Return None if `data` starts as no binary format does."""
    for signature, kind in _UNREADABLE_SIGNATURES.items():
        if data.startswith(signature):
            raise ValueError(f"it is {kind}; save it as CSV, Parquet, xlsx or npz")

    if data.startswith(_PARQUET_SIGNATURE):
        return read_parquet(data)
    if data.startswith(_NPY_SIGNATURE):
        return read_npz(data, request, notes)
    if not data.startswith(_ZIP_SIGNATURE):
        return None

    members = list_zip_members(data)
    if any(member.endswith(".npy") for member in members):
        return read_npz(data, request, notes)
    if "[Content_Types].xml" in members:
        return read_excel(data, sheet, request, notes)
    raise ValueError("it is a zip archive, but holds no workbook, arrays or geographic file; unpack it")


def _read_text_table(data: bytes, name: str, request: ColumnRequest, encoding: str | None, notes: list[str]) -> Table:
    """Read a graph, GeoJSON or delimited text. The name also counts, so that a damaged file gets the right error."""
    text = decode_text(data, encoding or xml_encoding(data) or declared_encoding(data, notes), notes)
    name = name.lower().removesuffix(".gz")
    if is_dot(text) or name.endswith((".gv", ".dot")):
        return read_dot(text, request, notes)
    if is_xml_graph(text, name):
        return read_xml_graph(text, request, notes)
    if _JSON_START.match(text) or name.endswith((".json", ".geojson")):
        return read_geojson_points(parse_geojson(text))
    return read_delimited(text, request, notes)
