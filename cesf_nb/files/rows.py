"""From the cells of a table to the points and labels of the rows that have both."""

from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.files.columns import asked_for, choose
from cesf_nb.files.dot_labels import INCH
from cesf_nb.files.geometries import crs_in, point_in
from cesf_nb.files.labels import as_text, column_as_text, doubts, noise_among
from cesf_nb.files.numbers import coordinates
from cesf_nb.files.table import SAMPLE, Extras, Table, Wanted, listing, places_of, quoted
from cesf_nb.geometry.records import Array

_SIZES = ("width", "height")


class Cells(NamedTuple):
    """The columns in use, and the place of each row."""

    places: list[int]
    axes: list[list[Any]]  # x and y, or one column of whole points
    labels: list[Any] | None
    extras: dict[str, list[Any]]  # those of hover, names, width and height that are wanted
    edges: Array | None
    crs: str | None


class Rows(NamedTuple):
    points: Array
    labels: Array | None
    noise: list[str]  # the labels that mark it, as they are spelt here
    hover: list[str] | None
    crs: str | None
    names: list[str] | None
    boxes: Array | None
    edges: Array | None
    titles: dict[str, str]  # what pictures call some of the labels


def _extra_columns(table: Table, extras: Extras, notes: list[str]) -> dict[str, int]:
    if extras.graph and not table.graph:
        raise ValueError("--graph needs a DOT file; in a table, --names and --boxes choose the columns of a map")
    asked = [("hover", "--hover", extras.hover), ("names", "--names", extras.names)]
    asked += [(key, "--boxes", name) for key, name in zip(_SIZES, extras.boxes)]
    found = {key: asked_for(table, name, flag, notes) for key, flag, name in asked if name is not None}
    if extras.boxes and any(table.names) and all(name.isdecimal() for name in extras.boxes):
        notes.append(f"--boxes {','.join(extras.boxes)} was read as two columns; a size is {'x'.join(extras.boxes)}")
    return ({key: table.names.index(key) for key in _SIZES if key in table.names} if extras.graph else {}) | found


def cells_of(table: Table, wanted: Wanted, extras: Extras, notes: list[str]) -> Cells:
    rows = iter(table.rows)
    sample = list(islice(rows, SAMPLE))
    if not sample:
        raise ValueError("it holds no points, only the names of columns")
    more = _extra_columns(table, extras, notes)
    x, y, color = choose(table, sample, wanted, notes, {column for key, column in more.items() if key != "hover"})
    columns: dict[Any, list[Any]] = {column: [] for column in (x, y, color, *more.values()) if column is not None}
    if table.column:
        columns = {column: table.column(column) for column in columns}
        places = list(range(1, len(columns[x]) + 1))
    else:
        places = []
        for place, row in chain(sample, rows):
            places.append(place)
            for column, cells in columns.items():
                cells.append(row[column])
    crs = (table.axes == (x, y) and table.crs) or (crs_in(columns[x]) if x == y else None)
    found = {key: columns[column] for key, column in more.items()}
    edges = None
    if extras.graph and table.graph:
        names, pairs = table.graph()
        found = {"names": names} | found
        edges = np.array(pairs, np.int64).reshape(-1, 2)
    return Cells(places, [columns[axis] for axis in dict.fromkeys((x, y))], columns.get(color), found, edges, crs)


def _boxes(table: Table, cells: Cells, rows: list[int], decimal: str | None, notes: list[str]) -> Array:
    """Where a size is missing, it is NaN if there are names to size the box by, and otherwise 0."""
    places = [cells.places[row] for row in rows]
    flat = [cells.extras[key][row] if key in cells.extras else None for row in rows for key in _SIZES]
    sizes = coordinates(flat, decimal, table.decimal, lambda row: f"{table.unit} {places[row]}")
    if wrong := [places[row] for row in np.flatnonzero((sizes < 0).any(axis=1)).tolist()]:
        raise ValueError(f"a box has a negative size in {places_of(table.unit, wrong)}")
    lacking = [places[row] for row in np.flatnonzero(np.isnan(sizes).any(axis=1)).tolist()]
    if lacking and "names" not in cells.extras:
        notes.append(f"there is no width or no height, and so no box, in {places_of(table.unit, lacking)}")
        sizes = np.nan_to_num(sizes)
    return sizes * (INCH if table.graph else 1)


def _coordinates(table: Table, cells: Cells, asked: Array, decimal: str | None) -> Array:
    """NaN where a row has no point, or is not `asked` for."""
    nowhere = (None, None)
    is_whole = len(cells.axes) == 1
    pairs = (point_in(cell) or nowhere for cell in cells.axes[0]) if is_whole else zip(*cells.axes)
    flat = [cell for pair, is_asked in zip(pairs, asked.tolist()) for cell in (pair if is_asked else nowhere)]
    points = coordinates(flat, decimal, table.decimal, lambda row: f"{table.unit} {cells.places[row]}")
    if np.isnan(points).any(axis=1).all():
        row = int(asked.argmax())
        found = [quoted(axis[row]) for axis in cells.axes]
        has = found[0] if is_whole else f"x = {found[0]}, y = {found[1]}"
        raise ValueError(f"no {table.unit} has the coordinates of a point; {table.unit} {cells.places[row]} has {has}")
    return points


def rows_of(
    table: Table, cells: Cells, ignored: set[str], marks: list[str], decimal: str | None, notes: list[str]
) -> Rows:
    """`ignored` are the labels to leave out, and `marks` those of noise."""
    texts = cells.labels and column_as_text(cells.labels, decimal or (None if table.decimal else "."))
    present = set(texts or ())
    count = len(cells.places)
    labels = np.array(texts or ["all"] * count, dtype=object)
    noise = noise_among(present, marks)
    if cells.edges is not None and "" in present and len(present) > 1:
        noise.add("")  # the map of a graph keeps the nodes outside all clusters
    for flag, unused in (("--ignore", ignored - present), ("--noise", noise - present - {""})):
        if unused:
            notes.append(f"no {table.unit} has the label {listing(sorted(unused))} that {flag} names")
    asked = np.array([text not in ignored for text in texts] if texts else [True] * count)
    if not asked.any():
        raise ValueError("--ignore leaves no points")
    points = _coordinates(table, cells, asked, decimal)

    placed = ~np.isnan(points).any(axis=1)
    kept = placed & ((labels != "") | ("" in noise))
    if not kept.any():
        raise ValueError(f"no {table.unit} has a label; choose another column with --color, or use --one-color")
    for skipped, lack in ((asked & ~placed, "coordinates"), (placed & ~kept, "a label")):
        if where := [cells.places[row] for row in np.flatnonzero(skipped).tolist()]:
            notes.append(f"skipped {places_of(table.unit, where)}, without {lack}")
    notes += doubts(set(labels[kept]) - noise)
    rows = np.flatnonzero(kept).tolist()
    extras = cells.extras
    hover, names = (
        [as_text(extras[key][row]) for row in rows] if key in extras else None for key in ("hover", "names")
    )
    boxes = _boxes(table, cells, rows, decimal, notes) if extras.keys() & _SIZES else None
    edges = None if cells.edges is None else (np.cumsum(kept) - 1)[cells.edges[kept[cells.edges].all(axis=1)]]
    shown = None if texts is None else labels[kept]
    return Rows(points[kept], shown, sorted(noise), hover, cells.crs, names, boxes, edges, table.titles)
