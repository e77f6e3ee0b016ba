"""Telling what one row of a text file or a sheet is: empty, data or a header."""

from collections.abc import Iterable, Iterator
from itertools import islice

from cesf_nb.files.tables.column_guessing import find_axis_pairs
from cesf_nb.files.tables.column_lookup import ColumnRequest, columns_named
from cesf_nb.files.tables.number_cells import is_number
from cesf_nb.files.tables.point_cells import is_geometry
from cesf_nb.files.tables.raw_table import Cell, Row, is_blank

HEAD_ROWS = 200
"""How many filled rows are searched for the header. They are called the head of the file."""


def filled_rows(rows: Iterable[Row]) -> Iterator[Row]:
    """Yield the rows that hold something."""
    for row in rows:
        _, cells = row
        # The first cell settles it for most rows, and is quicker to ask alone.
        if cells and not (is_blank(cells[0]) and all(map(is_blank, cells))):
            yield row


def head_rows(rows: Iterable[Row]) -> Iterator[Row]:
    return islice(filled_rows(rows), HEAD_ROWS)


def trim_cells(cells: list[Cell]) -> list[Cell]:
    """Return `cells` without the empty ones at their end."""
    end = len(cells)
    while end and is_blank(cells[end - 1]):
        end -= 1
    return cells[:end]


def is_data_row(cells: list[Cell]) -> bool:
    """Whether `cells` hold two numbers or a geometry."""
    first_numbers = list(islice(filter(is_number, cells), 2))
    return len(first_numbers) == 2 or any(map(is_geometry, cells))


def is_header_row(cells: list[Cell], request: ColumnRequest) -> bool:
    """Whether `cells` name an x and a y column: those that the caller asked for by name, or else any usual pair."""
    asked = [name for name in (request.x, request.y) if isinstance(name, str) and not name.isdecimal()]
    if asked:
        return all(columns_named(cells, name) for name in asked)
    return bool(find_axis_pairs(cells))
