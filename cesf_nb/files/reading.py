"""`read`: from any file of points to coordinates and labels."""

import re
import warnings
from collections.abc import Iterable
from typing import Any, Literal

from cesf_nb.argument_types import Labels
from cesf_nb.files.arrays import read_arrays
from cesf_nb.files.columns import named
from cesf_nb.files.delimited import read_delimited
from cesf_nb.files.dot import declared_encoding, read_dot
from cesf_nb.files.dot_syntax import is_dot
from cesf_nb.files.excel import read_excel
from cesf_nb.files.geojson import read_geojson
from cesf_nb.files.labels import as_text
from cesf_nb.files.parquet import read_parquet
from cesf_nb.files.rows import Rows, cells_of, rows_of
from cesf_nb.files.source import Source, archive_members, blaming, contents, decode, name_of, parse_json
from cesf_nb.files.table import Extras, Table, Wanted
from cesf_nb.geometry.records import Array

_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"\x1f\x8b": "compressed twice",
    b"\xfd7zXZ": "compressed, but not by gzip",
    b"\x28\xb5\x2f\xfd": "compressed, but not by gzip",
    b"BZh91AY": "compressed, but not by gzip",
    b"ARROW1": "an Arrow or Feather file",
}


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
) -> tuple[Array, Array | None]:
    """Read points and their labels from CSV, TSV, plain text, xlsx, Parquet, npz, GeoJSON or DOT.

    The format is told from the contents, and any may be compressed by gzip. See docs/formats.md#input.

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
        The name of a workbook's sheet.
    header : bool, optional
        Whether a text table or a sheet has a header, where its first row leaves that open.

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
    found = read_rows(**locals())
    return found.points, found.labels


def read_rows(
    path: Source,
    ignore: Any = (),
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    noise: Iterable[str] = (),
    extras: Extras | None = None,
    **columns: Any,
) -> Rows:
    """`read`, with what only the command asks for: the labels that mark `noise`, and the `extras`."""
    wanted = Wanted(**columns)
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if wanted.header is not None and not isinstance(wanted.header, bool):
        raise ValueError(f"header must be True, False or None, not {wanted.header!r}")
    ignored = list(ignore) if isinstance(ignore, Iterable) and not isinstance(ignore, str | bytes) else [ignore]
    notes: list[str] = []
    with blaming(path):
        name = name_of(path).lower().removesuffix(".gz")
        table, wanted = _open(contents(path), name, wanted, encoding, sheet, notes)
        cells = cells_of(table, wanted, extras or Extras(), notes)
        result = rows_of(table, cells, {as_text(label) for label in ignored} - {""}, list(noise), decimal, notes)
    for note in notes:
        warnings.warn(f"{name_of(path)}: {note}", stacklevel=3)
    return result


def _open(
    data: bytes, name: str, wanted: Wanted, encoding: str | None, sheet: str | None, notes: list[str]
) -> tuple[Table, Wanted]:
    """The table in `data`, and the columns wanted of it once the format has had its say."""
    for start, kind in _FOREIGN.items():
        if data.startswith(start):
            raise ValueError(f"it is {kind}; save it as CSV, Parquet, xlsx or npz")
    if data.startswith(b"PAR1"):
        return read_parquet(data), wanted
    if data.startswith(b"PK\x03\x04"):
        members = archive_members(data)
        if any(member.endswith(".npy") for member in members):
            return read_arrays(data, wanted, notes), wanted
        if "[Content_Types].xml" not in members:
            raise ValueError("it is a zip archive, but neither xlsx nor npz; unpack it, or save it as one of those")
        return read_excel(data, sheet, wanted, notes), wanted
    if data.startswith(b"\x93NUMPY"):
        return read_arrays(data, wanted, notes), wanted

    text = decode(data, encoding or declared_encoding(data, notes), notes)
    if is_dot(text) or name.endswith((".gv", ".dot")):
        table = read_dot(text, wanted, notes)
        if wanted.color is None and not named(table.names, "cluster"):
            raise ValueError("no node has a `cluster`; name another attribute with --color, or use --one-color")
        return table, wanted._replace(color="cluster") if wanted.color is None else wanted
    if re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]])', text) or name.endswith((".json", ".geojson")):
        return read_geojson(parse_json(text)), wanted
    return read_delimited(text, wanted, notes), wanted
