"""`read`: from any file of points to coordinates and labels."""

import re
import warnings
from collections.abc import Iterable
from itertools import chain, islice
from typing import Any, Literal

import numpy as np

from cesf_nb.files.arrays import read_arrays
from cesf_nb.files.columns import choose, named
from cesf_nb.files.delimited import read_delimited
from cesf_nb.files.dot import declared_encoding, read_dot
from cesf_nb.files.dot_syntax import is_dot
from cesf_nb.files.excel import read_excel
from cesf_nb.files.geojson import read_geojson
from cesf_nb.files.labels import as_text, column_as_text, doubts
from cesf_nb.files.numbers import coordinates
from cesf_nb.files.source import Source, archive_members, blaming, contents, decode, name_of, parse_json
from cesf_nb.files.table import Table, Wanted, listing, places_of, quoted
from cesf_nb.geometry.records import Array

_SAMPLE = 1000  # rows looked at to choose the columns
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"\x1f\x8b": "compressed",
    b"PAR1": "Parquet",
}


def read(
    path: Source,
    *,
    x: str | int | None = None,
    y: str | int | None = None,
    color: str | int | Literal[False] | None = None,
    ignore: Any = (),
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    header: bool | None = None,
) -> tuple[Array, Array | None]:
    """Read `(points, labels)` from CSV, TSV, plain text, xlsx, npz, GeoJSON or Graphviz DOT.

    `points` is a float64 array of shape (n, 2). `labels` is an array of n strings, or None if the file has none.
    Rows without coordinates or a label are skipped with a warning. A file that cannot be read raises ValueError, whose
    message names the command's flag that would settle it: `--x` is `x=` here, and `--one-color` is `color=False`.

    Args:
        path: A path, an open file, or `"-"` for standard input. The format is told from the contents.
        x, y, color: Columns, by name or by number from 1. By default they are found by their names.
        ignore: A label, or a list of labels, whose rows are left out.
        encoding: The code page of text that has no byte-order mark, such as `"cp1251"`.
        decimal: `"."` or `","`, where the numbers leave it open.
        sheet: The name of a workbook's sheet.
        header: Whether a text table or a sheet has a header, where its first row leaves that open.
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if header is not None and not isinstance(header, bool):
        raise ValueError(f"header must be True, False or None, not {header!r}")
    ignored = list(ignore) if isinstance(ignore, Iterable) and not isinstance(ignore, str | bytes) else [ignore]
    notes: list[str] = []
    with blaming(path):
        wanted = Wanted(x, y, color, header)
        table, wanted = _open(contents(path), name_of(path).lower(), wanted, encoding, sheet, notes)
        result = _points(table, wanted, {as_text(label) for label in ignored} - {""}, decimal, notes)
    for note in notes:
        warnings.warn(f"{name_of(path)}: {note}", stacklevel=2)
    return result


def _open(
    data: bytes, name: str, wanted: Wanted, encoding: str | None, sheet: str | None, notes: list[str]
) -> tuple[Table, Wanted]:
    """The table in `data`, and the columns wanted of it once the format has had its say."""
    for start, kind in _FOREIGN.items():
        if data.startswith(start):
            raise ValueError(f"it is {kind}; save it as CSV, xlsx or npz")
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


def _three_columns(table: Table, wanted: Wanted, notes: list[str]) -> tuple[list[int], list[Any], list[Any] | None]:
    """The place of each row, its x and y cells in turn, and its label."""
    rows = iter(table.rows)
    sample = list(islice(rows, _SAMPLE))
    if not sample:
        raise ValueError("it holds no points, only the names of columns")
    x, y, color = choose(table, sample, wanted, notes)
    cells: list[Any] = []
    places, labels = [], []
    for place, row in chain(sample, rows):
        places.append(place)
        cells += row[x], row[y]
        if color is not None:
            labels.append(row[color])
    return places, cells, None if color is None else labels


def _points(
    table: Table, wanted: Wanted, ignored: set[str], decimal: str | None, notes: list[str]
) -> tuple[Array, Array | None]:
    places, cells, texts = _three_columns(table, wanted, notes)
    texts = texts and column_as_text(texts, decimal or (None if table.decimal else "."))
    labels = np.array(["all"] * len(places) if texts is None else texts, dtype=object)
    if unused := ignored - set(texts or ()):
        notes.append(f"no {table.unit} has the label {listing(sorted(unused))} that --ignore names")
    asked = np.array([text not in ignored for text in texts] if texts else [True] * len(places))
    for row in np.flatnonzero(~asked).tolist():
        cells[2 * row] = cells[2 * row + 1] = None
    points = coordinates(cells, decimal, table.decimal, lambda row: f"{table.unit} {places[row]}")

    placed = ~np.isnan(points).any(axis=1)
    kept = placed & (labels != "")
    if not asked.any():
        raise ValueError("--ignore leaves no points")
    if not placed.any():
        row = int(asked.argmax())
        found = f"x = {quoted(cells[2 * row])}, y = {quoted(cells[2 * row + 1])}"
        raise ValueError(f"no {table.unit} has the coordinates of a point; {table.unit} {places[row]} has {found}")
    if not kept.any():
        raise ValueError(f"no {table.unit} has a label; choose another column with --color, or use --one-color")
    for skipped, lack in ((asked & ~placed, "coordinates"), (placed & ~kept, "a label")):
        if where := [places[row] for row in np.flatnonzero(skipped).tolist()]:
            notes.append(f"skipped {places_of(table.unit, where)}, without {lack}")
    notes += doubts(set(labels[kept]))
    return points[kept], None if texts is None else labels[kept]
