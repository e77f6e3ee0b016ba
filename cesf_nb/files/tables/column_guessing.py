"""Choosing the columns of x, y and the label. Those that the caller did not name are guessed from names and cells."""

import re
import shlex
from collections.abc import Sequence, Set

import numpy as np

from cesf_nb.files.tables.column_lookup import (
    ColumnRequest,
    columns_named,
    format_columns,
    resolve_column,
    simplify_name,
)
from cesf_nb.files.tables.number_cells import is_fraction, is_number, parse_whole_number
from cesf_nb.files.tables.point_cells import is_geometry, parse_point
from cesf_nb.files.tables.raw_table import Cell, Row, Table, is_blank

# All of these names are simplified, as by `simplify_name`.
_AXIS_NAMES = [
    ("x", "y"),
    ("longitude", "latitude"),
    ("lon", "lat"),
    ("lng", "lat"),
    ("long", "lat"),
    ("easting", "northing"),
]
_DEGREE_WORDS = ({"longitude", "lon", "lng", "long"}, {"latitude", "lat"})
_AXIS_ENDINGS = [("x", "y"), ("0", "1"), ("1", "2")]
_COLOR_NAMES = {"color", "colour", "colors", "colours"}
LABEL_NAMES = _COLOR_NAMES | {
    "label",
    "labels",
    "cluster",
    "clusters",
    "class",
    "group",
    "category",
    "species",
    "target",
}
INDEX_NAMES = {"", "id", "index", "unnamed0", "row", "fid", "objectid", "indexlevel0"}

_UNIT_IN_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]\s*$")
_MAX_UNREPEATED_LABELS = 10  # A longer column in which no value repeats holds names of rows, not labels.


def choose_columns(
    table: Table, sample: list[Row], request: ColumnRequest, notes: list[str], taken: Set[int] = frozenset()
) -> tuple[int, int, int | None]:
    """Return the columns of x, y and the label, if there is one. `sample` holds the first rows.

    A column of whole points, such as WKT, is both x and y. Columns that are `taken` for other uses are not guessed
    to be the labels.
    """
    # There is no column number 0, so a caller who asks for "0" goes by names and needs no warning about that.
    lookup_notes = [] if "0" in request else notes
    x = None if request.x is None else resolve_column(table.names, request.x, "--x", lookup_notes)
    y = None if request.y is None else resolve_column(table.names, request.y, "--y", lookup_notes)
    x, y = _complete_axes(table, sample, x, y)

    if request.color is False:
        return x, y, None
    if request.color is not None:
        return x, y, resolve_column(table.names, request.color, "--color", lookup_notes)

    label = _guess_label_column(table, sample, {x, y, *taken, *(table.axes or ())}, request.is_for_map)
    if label == 0 and table.has_names and not table.names[0]:
        notes.append("the nameless first column gave the labels, but may be an index; give --color 1 or --one-color")
    return x, y, label


def find_axis_pairs(names: Sequence[object]) -> list[tuple[int, int]]:
    """Return the pairs of columns whose names mark them as x and y.

    Examples are `lon, lat`, `X (m), Y (m)` and `UMAP_1, UMAP_2`. More than one pair means that the names are ambiguous.
    """
    columns: dict[str, list[int]] = {}
    for column, name in enumerate(names):
        if not is_number(name):
            simple = simplify_name(_UNIT_IN_BRACKETS.sub("", str(name)))
            columns.setdefault(simple, []).append(column)

    for x_name, y_name in _AXIS_NAMES:
        if x_name in columns and y_name in columns:
            exact_xs = [column for column in columns[x_name] if str(names[column]).strip() == x_name]
            exact_ys = [column for column in columns[y_name] if str(names[column]).strip() == y_name]
            if exact_xs and exact_ys:
                return _some_pairs(exact_xs, exact_ys)
            return _some_pairs(columns[x_name], columns[y_name])

    pairs_by_stem: dict[str, list[tuple[int, int]]] = {}
    for x_ending, y_ending in _AXIS_ENDINGS:
        for name, xs in columns.items():
            stem = name[:-1]
            if name.endswith(x_ending) and stem[-1:].isalpha() and stem + y_ending in columns:
                pairs_by_stem.setdefault(stem, _some_pairs(xs, columns[stem + y_ending]))
    return [pair for pairs in pairs_by_stem.values() for pair in pairs]


def names_degrees(name: str, axis: int) -> bool:
    """Whether the name of a column says that it holds longitudes, on axis 0, or latitudes, on axis 1."""
    words = re.findall("[A-Z]?[a-z]+|[A-Z]+", name)
    return any(word.lower() in _DEGREE_WORDS[axis] for word in words)


def _some_pairs(xs: list[int], ys: list[int]) -> list[tuple[int, int]]:
    """Return one pair if there is one column of each, and otherwise enough to show that there is a choice."""
    return [(x, y) for x in xs[:2] for y in ys[:2]]


def _holds_geometries(sample: list[Row], column: int) -> bool:
    return any(parse_point(cells[column]) or is_geometry(cells[column]) for _, cells in sample)


def _holds_collections(sample: list[Row], column: int) -> bool:
    return any(isinstance(cells[column], list | tuple | dict | np.ndarray) for _, cells in sample)


def _may_hold_whole_points(table: Table, sample: list[Row], column: int) -> bool:
    return _holds_geometries(sample, column) or _holds_collections(sample, column) or table.axes == (column, column)


def _complete_axes(table: Table, sample: list[Row], x: int | None, y: int | None) -> tuple[int, int]:
    """Return the columns of x and y, of which the caller named both, one or none."""
    if x is not None and y in (None, x) and _may_hold_whole_points(table, sample, x):
        return x, x
    if x is None and y is None:
        return table.axes or _guess_axes(table, sample, x, y)

    if x is None or y is None:
        if table.axes and table.axes[0] != table.axes[1]:
            usual_x, usual_y = table.axes
        else:
            usual_x, usual_y = _guess_axes(table, sample, x, y)
        x = usual_x if x is None else x
        y = usual_y if y is None else y
    if x == y:
        name = format_columns(table.names, [x]) or x + 1
        raise ValueError(f"x and y are the same column, {name}; give both --x and --y")
    return x, y


def _guess_axes(table: Table, sample: list[Row], x: int | None, y: int | None) -> tuple[int, int]:
    pairs = find_axis_pairs(table.names)
    if len(pairs) == 1:
        return pairs[0]
    if x is not None and len(ys := columns_named(table.names, "y")) == 1:
        return x, ys[0]
    if y is not None and len(xs := columns_named(table.names, "x")) == 1:
        return xs[0], y

    if x is None and y is None:
        column = _guess_geometry_column(table, sample)
        if column is not None:
            return column, column

    raise ValueError(
        f"cannot tell which of the columns {format_columns(table.names)} are x and y; "
        f"name them with --x and --y{_example_of_flags(table, sample)}"
    )


def _guess_geometry_column(table: Table, sample: list[Row]) -> int | None:
    """Return the only column of geometries, if there is any. One that holds points wins over other shapes."""
    of_shapes = [column for column in range(len(table.names)) if _holds_geometries(sample, column)]
    of_points = [column for column in of_shapes if any(parse_point(cells[column]) for _, cells in sample)]
    candidates = of_points or of_shapes
    if len(candidates) > 1:
        shown = format_columns(table.names, candidates)
        raise ValueError(f"any of the columns {shown} may hold the points; choose with --x")
    return candidates[0] if candidates else None


def _example_of_flags(table: Table, sample: list[Row]) -> str:
    """Return the end of a message that suggests the first two columns of numbers, if there are two."""
    numeric = []
    for column, name in enumerate(table.names):
        can_be_suggested = simplify_name(name) not in INDEX_NAMES and name.isprintable()
        if can_be_suggested and any(is_number(cells[column]) for _, cells in sample):
            numeric.append(shlex.quote(name))
    return f", as in --x {numeric[0]} --y {numeric[1]}" if len(numeric) > 1 else ""


def _guess_label_column(table: Table, sample: list[Row], taken: set[int], is_for_map: bool) -> int | None:
    """Return the column with a label's name, or else the only other column, if its values look like labels.

    A map says which column it took, so it may pass over those of measurements and of rows' names.
    """
    free = [column for column in range(len(table.names)) if column not in taken]
    for usual_names in (_COLOR_NAMES, LABEL_NAMES):
        found = [column for column in free if simplify_name(table.names[column]) in usual_names]
        if len(found) == 1:
            return found[0]
        if found:
            shown = format_columns(table.names, found)
            raise ValueError(f"any of the columns {shown} may hold the labels; choose with --color")

    texts = {column: [str(cells[column]) for _, cells in sample if _may_be_label(cells[column])] for column in free}
    candidates = [column for column in free if texts[column] and not _is_index_column(table, column, texts[column])]
    if not candidates:
        return None
    likely = [column for column in candidates if _look_like_labels(table, texts[column])]
    if len(likely) == 1 and (is_for_map or len(candidates) == 1):
        return likely[0]

    shown = format_columns(table.names, candidates)
    raise ValueError(f"cannot tell which column holds the labels; give --color one of {shown}, or use --one-color")


def _may_be_label(cell: Cell) -> bool:
    return not (is_blank(cell) or isinstance(cell, dict) or is_geometry(cell))


def _look_like_labels(table: Table, texts: list[str]) -> bool:
    are_measurements = any(map(is_fraction, texts)) and all(map(is_number, texts))
    are_row_names = table.has_names and len(texts) > _MAX_UNREPEATED_LABELS and _all_differ(texts)
    return not (are_measurements or are_row_names)


def _is_index_column(table: Table, column: int, texts: list[str]) -> bool:
    if not table.has_names:
        return column == 0 and (is_row_counter(texts) or are_distinct_integers(texts))
    name = simplify_name(table.names[column])
    return name in INDEX_NAMES and (name != "" or column == 0) and _all_differ(texts)


def is_row_counter(cells: list[Cell]) -> bool:
    """Whether `cells` go 0, 1, 2, ... or 1, 2, 3, ..., as an index column does."""
    numbers = [parse_whole_number(str(cell).strip()) for cell in cells]
    return any(numbers == list(range(first, first + len(cells))) for first in (0, 1))


def are_distinct_integers(cells: list[Cell]) -> bool:
    """Whether `cells` are unsigned integers that all differ, as an index is after rows were filtered or sorted."""
    return all(str(cell).strip().isdecimal() for cell in cells) and _all_differ(cells)


def _all_differ(cells: list[Cell]) -> bool:
    return len(set(cells)) == len(cells)
