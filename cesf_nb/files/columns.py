"""Which columns hold x, y and the label."""

import re
import shlex
from collections.abc import Sequence, Set
from typing import Any

import numpy as np

from cesf_nb.files.geometries import is_geometry, point_in
from cesf_nb.files.numbers import is_fraction, is_number, whole_number
from cesf_nb.files.table import Row, Table, Wanted, is_blank, key, listing

_AXES = [
    ("x", "y"),
    ("longitude", "latitude"),
    ("lon", "lat"),
    ("lng", "lat"),
    ("long", "lat"),
    ("easting", "northing"),
]
_AXIS_ENDINGS = [("x", "y"), ("0", "1"), ("1", "2")]
_COLOR = {"color", "colour", "colors", "colours"}
LABEL_NAMES = _COLOR | {"label", "labels", "cluster", "clusters", "class", "group", "category", "species", "target"}
INDEX_NAMES = {"", "id", "index", "unnamed0", "row", "fid", "objectid", "indexlevel0"}


def named(names: Sequence[Any], name: Any) -> list[int]:
    """The columns called `name`: exactly, or else whatever the case, spaces and punctuation."""
    exact = [column for column, other in enumerate(names) if str(other).strip() == str(name).strip()]
    return exact or [column for column, other in enumerate(names) if key(other) == key(name) != ""]


def axes_by_name(names: Sequence[Any]) -> list[tuple[int, int]]:
    """The pairs of columns whose names mark them as x and y, such as `lon, lat`, `X (m), Y (m)` or `UMAP_1, UMAP_2`."""
    columns: dict[str, list[int]] = {}
    for column, name in enumerate(names):
        if not is_number(name):
            columns.setdefault(key(re.sub(r"[(\[][^()\[\]]*[)\]]\s*$", "", str(name))), []).append(column)
    for x, y in _AXES:
        if x in columns and y in columns:
            exact = [[column for column in columns[axis] if str(names[column]).strip() == axis] for axis in (x, y)]
            return _pairs(*exact) if all(exact) else _pairs(columns[x], columns[y])
    stems: dict[str, list[tuple[int, int]]] = {}
    for x, y in _AXIS_ENDINGS:
        for name, found in columns.items():
            if name.endswith(x) and name[-2:-1].isalpha() and name[:-1] + y in columns:
                stems.setdefault(name[:-1], _pairs(found, columns[name[:-1] + y]))
    return [pair for pairs in stems.values() for pair in pairs]


def _pairs(xs: list[int], ys: list[int]) -> list[tuple[int, int]]:
    """One pair if there is one column of each, and otherwise enough to show that there is a choice."""
    return [(x, y) for x in xs[:2] for y in ys[:2]]


def choose(
    table: Table, sample: list[Row], wanted: Wanted, notes: list[str], taken: Set[int] = frozenset()
) -> tuple[int, int, int | None]:
    """The columns of x, y and the label, if there is one. `sample` holds the first rows.

    A column of whole points, such as WKT, is both x and y. Those `taken` for other uses are no labels by default.
    """
    doubts = [] if "0" in wanted else notes  # there is no column number 0, so this caller goes by names
    x, y = (
        None if name is None else asked_for(table, name, flag, doubts) for name, flag in zip(wanted, ("--x", "--y"))
    )
    x, y = _axes(table, sample, x, y)
    if wanted.color is False:
        return x, y, None
    if wanted.color is not None:
        return x, y, asked_for(table, wanted.color, "--color", doubts)
    label = _usual_label(table, sample, {x, y, *taken, *(table.axes or ())})
    if label == 0 and any(table.names) and not table.names[0]:
        notes.append("the nameless first column gave the labels, but may be an index; give --color 1 or --one-color")
    return x, y, label


def _holds_points(sample: list[Row], column: int) -> bool:
    return any(point_in(cells[column]) or is_geometry(cells[column]) for _, cells in sample)


def _is_nested(sample: list[Row], column: int) -> bool:
    return any(isinstance(cells[column], list | tuple | dict | np.ndarray) for _, cells in sample)


def _axes(table: Table, sample: list[Row], x: int | None, y: int | None) -> tuple[int, int]:
    if x is not None and y in (None, x) and (_holds_points(sample, x) or _is_nested(sample, x) or table.axes == (x, x)):
        return x, x
    is_whole = table.axes is not None and table.axes[0] == table.axes[1]
    if x is None and y is None:
        return table.axes or _usual_axes(table, sample, x, y)
    if x is None or y is None:
        usual_x, usual_y = table.axes if table.axes and not is_whole else _usual_axes(table, sample, x, y)
        x, y = usual_x if x is None else x, usual_y if y is None else y
    if x == y:
        raise ValueError(f"x and y are the same column, {_shown(table, [x]) or x + 1}; give both --x and --y")
    return x, y


def _shown(table: Table, columns: Sequence[int] | None = None) -> str:
    columns = range(len(table.names)) if columns is None else columns
    return listing([table.names[c] or c + 1 for c in columns if table.names[c] or not any(table.names)], most=20)


def asked_for(table: Table, name: str | int, flag: str, notes: list[str]) -> int:
    """The column that the value of a flag names or numbers."""
    found = named(table.names, name) if isinstance(name, str) else []
    if len(found) > 1:
        numbers = listing([column + 1 for column in found])
        raise ValueError(
            f"{name!r} fits the columns {numbers}, called {_shown(table, found)}; "
            f"give {flag} an exact name or one of those numbers"
        )
    numbered = [int(name) - 1] if str(name).isdecimal() and 1 <= int(name) <= len(table.names) else []
    if found and numbered and found != numbered:
        notes.append(f"{flag} {name} was read as a name, that of column {found[0] + 1}, and not as a number")
    if found or numbered:
        return (found or numbered)[0]
    raise ValueError(f"{flag} {name!r} is not one of its columns, which are {_shown(table)}")


def _usual_axes(table: Table, sample: list[Row], x: int | None, y: int | None) -> tuple[int, int]:
    pairs = axes_by_name(table.names)
    if len(pairs) == 1:
        return pairs[0]
    if x is not None and len(found := named(table.names, "y")) == 1:
        return x, found[0]
    if y is not None and len(found := named(table.names, "x")) == 1:
        return found[0], y
    whole = [column for column in range(len(table.names)) if x is y is None and _holds_points(sample, column)]
    whole = [column for column in whole if any(point_in(cells[column]) for _, cells in sample)] or whole
    if len(whole) == 1:
        return whole[0], whole[0]
    if whole:
        raise ValueError(f"any of the columns {_shown(table, whole)} may hold the points; choose with --x")
    numeric = [
        shlex.quote(name)
        for column, name in enumerate(table.names)
        if key(name) not in INDEX_NAMES and name.isprintable() and any(is_number(cells[column]) for _, cells in sample)
    ]
    example = f", as in --x {numeric[0]} --y {numeric[1]}" if len(numeric) > 1 else ""
    raise ValueError(
        f"cannot tell which of the columns {_shown(table)} are x and y; name them with --x and --y{example}"
    )


def counts_rows(cells: list[Any]) -> bool:
    """Whether `cells` go 0, 1, 2, ... or 1, 2, 3, ..., as an index column does."""
    numbers = [whole_number(str(cell).strip()) for cell in cells]
    return any(numbers == list(range(first, first + len(cells))) for first in (0, 1))


def numbers_rows(cells: list[Any]) -> bool:
    """Whether `cells` are integers that all differ, as an index is after rows were filtered or sorted."""
    return all(str(cell).strip().isdecimal() for cell in cells) and len(set(cells)) == len(cells)


def _may_be_label(cell: Any) -> bool:
    return not (is_blank(cell) or isinstance(cell, dict) or is_geometry(cell))


def _usual_label(table: Table, sample: list[Row], taken: set[int]) -> int | None:
    """The column with a label's name, or else the only other column, if its values look like labels."""
    free = [column for column in range(len(table.names)) if column not in taken]
    for names in (_COLOR, LABEL_NAMES):
        found = [column for column in free if key(table.names[column]) in names]
        if len(found) == 1:
            return found[0]
        if found:
            raise ValueError(f"any of the columns {_shown(table, found)} may hold the labels; choose with --color")

    values = {column: [str(cells[column]) for _, cells in sample if _may_be_label(cells[column])] for column in free}
    others = [column for column in free if values[column] and not _is_index(table, column, values[column])]
    if not others:
        return None
    if len(others) == 1:
        texts = values[others[0]]
        measured = any(map(is_fraction, texts))
        all_differ = len(set(texts)) == len(texts) > 10 and any(table.names)
        if not (measured and all(map(is_number, texts))) and not all_differ:
            return others[0]
    raise ValueError(
        f"cannot tell which column holds the labels; give --color one of {_shown(table, others)}, or use --one-color"
    )


def _is_index(table: Table, column: int, values: list[str]) -> bool:
    if not any(table.names):
        return column == 0 and (counts_rows(values) or numbers_rows(values))
    name = key(table.names[column])
    return name in INDEX_NAMES and (name != "" or column == 0) and len(set(values)) == len(values)
