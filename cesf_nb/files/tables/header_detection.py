"""Finding the table in the grid of a text file or a sheet: its header, if it has one, and where its rows start.

The grid may have a title above the table, row names without a heading as R writes them, or a header of numbers as
pandas writes it. Each guess that could be wrong adds a note which names the flag that settles it.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
from typing import NamedTuple

from cesf_nb.files import size_limits
from cesf_nb.files.tables.column_guessing import INDEX_NAMES, LABEL_NAMES, are_distinct_integers, is_row_counter
from cesf_nb.files.tables.column_lookup import ColumnRequest, simplify_name
from cesf_nb.files.tables.number_cells import is_fraction, is_missing, is_number
from cesf_nb.files.tables.point_cells import is_geometry, parse_point
from cesf_nb.files.tables.raw_table import Cell, Row, Table, is_blank
from cesf_nb.files.tables.row_kinds import HEAD_ROWS, filled_rows, is_data_row, is_header_row, trim_cells
from cesf_nb.files.tables.total_rows import skip_totals
from cesf_nb.messages import format_places, short_repr

_LATE_HEADER_ROWS = 5000  # A header in this many rows below the head is noticed, and refused.
_LABEL_HEADING_ENDINGS = (*LABEL_NAMES, "kind", "type", "name")


class _Head(NamedTuple):
    """The first filled rows of a grid."""

    rows: list[Row]
    """Without the empty cells at their ends."""
    untrimmed: list[Row]
    first_data: int
    """The index of the first row that holds two numbers or a geometry, or `len(rows)` if none does."""

    @property
    def has_data(self) -> bool:
        return self.first_data < len(self.rows)

    def cells(self, index: int) -> list[Cell]:
        _, cells = self.rows[index]
        return cells


class _Header(NamedTuple):
    row: int
    """Its index in the head."""
    axes: tuple[int, int] | None = None
    """The columns of x and y, if their names are numbers and so do not tell."""


class _Verdict(NamedTuple):
    is_header: bool
    is_sure: bool


def table_from_grid(
    grid: Iterable[Row], request: ColumnRequest, unit: str, notes: list[str], has_quoted_row_names: bool = False
) -> Table:
    """Return the table in a grid, with or without a header.

    `has_quoted_row_names` tells that the first cell of each row was written as text, even if it looks like a number.
    """
    rest = filled_rows(grid)
    head = _read_head(rest)

    header = None
    if request.header is not False:
        header = _find_header(head, request, unit, notes)
        names_the_axes = header is not None and is_header_row(head.cells(header.row), request)
        if len(head.rows) == HEAD_ROWS and not names_the_axes:
            below = list(islice(rest, _LATE_HEADER_ROWS))
            is_all_text = header is None and not head.has_data
            _refuse_late_header([head.untrimmed[-1], *below], is_all_text, request, unit)
            rest = chain(below, rest)

    if header is None:
        return _table_without_header(head, rest, request, unit, notes, has_quoted_row_names)
    return _table_with_header(head, header, rest, request, unit, notes, has_quoted_row_names)


def _read_head(rows: Iterator[Row]) -> _Head:
    untrimmed = list(islice(rows, HEAD_ROWS))
    if not untrimmed:
        raise ValueError("it is empty, or holds only comments")

    trimmed = [(place, trim_cells(cells)) for place, cells in untrimmed]
    size_limits.check(size_limits.MAX_COLUMNS, max(len(cells) for _, cells in trimmed), "columns")
    first_data = next((index for index, (_, cells) in enumerate(trimmed) if is_data_row(cells)), len(trimmed))
    return _Head(trimmed, untrimmed, first_data)


def _cell_text(cell: Cell) -> str:
    return "" if cell is None else str(cell).strip()


def _numeric_columns(cells: list[Cell]) -> list[int]:
    """Return the columns that hold numbers. One with a geometry comes twice, for x and for y."""
    columns = []
    for column, cell in enumerate(cells):
        if is_geometry(cell):
            columns += [column, column]
        elif is_number(cell):
            columns.append(column)
    return columns


# Which row is the header


def _find_header(head: _Head, request: ColumnRequest, unit: str, notes: list[str]) -> _Header | None:
    """Take a row that names x and y, or else a row of text above the data, or else a first row such as `0,1`."""
    for index, (_, cells) in enumerate(head.rows):
        # Below the first numbers, which may be details of an export, only a row without numbers can be the header.
        may_be_header = index <= head.first_data or not any(map(is_number, cells))
        if may_be_header and is_header_row(cells, request):
            return _Header(index)
    if not head.has_data:
        return None

    place, cells = head.rows[head.first_data]
    text_header = _find_text_header(head)
    verdict = _judge_numbered_header(cells, [row for _, row in head.rows[head.first_data + 1 :]])
    if text_header is not None and not (verdict.is_header and verdict.is_sure):
        return _Header(text_header)

    if not verdict.is_sure and not request.header:
        reading = "the header" if verdict.is_header else "a point"
        notes.append(
            f"{unit} {place}, {short_repr(cells)}, was read as {reading}; settle it with --header or --no-header"
        )
    if verdict.is_header or request.header:
        x, y, *_ = _numeric_columns(cells)
        return _Header(head.first_data, (x, y))
    return None


def _find_text_header(head: _Head) -> int | None:
    """Return the fullest row of text above the data that is about as wide as the data, if there is one."""
    data = head.cells(head.first_data)
    x, y, *_ = _numeric_columns(data)
    axis_count = 1 if x == y else 2
    min_width = max(axis_count, len(data) - 1)

    def may_be_header(cells: list[Cell]) -> bool:
        if len(cells) < min_width or any(map(is_number, cells)):
            return False
        if x == y:  # A row that only lacks its geometry is no header.
            return not is_missing(cells[min(x, len(cells) - 1)])
        return cells[x : x + 1] != cells[y : y + 1]  # Nor is `NA,NA,label`.

    def count_filled(index: int) -> int:
        return sum(not is_blank(cell) for cell in head.cells(index))

    candidates = [index for index in range(head.first_data) if may_be_header(head.cells(index))]
    if len(data) == 1:
        candidates.reverse()  # Over one column, a title is as full as the header, so the lowest row wins.
    return max(candidates, key=count_filled, default=None)


def _judge_numbered_header(cells: list[Cell], below: list[list[Cell]]) -> _Verdict:
    """Judge whether `cells` are a header such as `0,1`, `0,1,kind` or `,0,1` from pandas, or else the first point."""
    names = [_cell_text(cell) for cell in cells]
    numeric = _numeric_columns(cells)
    heads_an_index = not names[0] and is_row_counter([row[0] for row in below])
    if not below or not (heads_an_index or all(names[column].isdecimal() for column in numeric)):
        return _Verdict(is_header=False, is_sure=True)

    values = [{_cell_text(row[column]) for row in below if column < len(row)} - {""} for column in range(len(names))]
    words = {column: name for column, name in enumerate(names) if values[column] and not is_number(name)}
    if any(word in values[column] for column, word in words.items()):
        return _Verdict(is_header=False, is_sure=True)  # A word that comes again is a label.

    # There are two signs of a header: its numbers count from 0, and it has a heading or stands over an index.
    counts_from_zero = [names[column] for column in numeric] == [str(number) for number in range(len(numeric))]
    has_index_heading = 0 in words and simplify_name(words[0]) in INDEX_NAMES
    rows_are_longer = all(len(row) == len(names) + 1 and is_data_row(row[1:]) for row in below)
    stands_over_row_names = counts_from_zero and rows_are_longer and len(values[0]) == len(below)
    has_index = has_index_heading or stands_over_row_names
    has_heading = has_index or any(simplify_name(word).endswith(_LABEL_HEADING_ENDINGS) for word in words.values())
    if counts_from_zero == has_heading:
        return _Verdict(is_header=has_heading, is_sure=True)

    # With only one of them, an integer is more likely a name if no other integer stands in its column.
    stands_over_decimals = any(not any(text.lstrip("-").isdecimal() for text in values[column]) for column in numeric)
    return _Verdict(is_header=has_index or stands_over_decimals, is_sure=False)


def _refuse_late_header(rows: list[Row], is_all_text: bool, request: ColumnRequest, unit: str) -> None:
    """Raise if the table starts below the head. `rows` start with the last row of the head."""
    limit = f"the limit of {HEAD_ROWS} filled {unit}s down to the header"
    for (place, cells), (_, next_cells) in pairwise(rows):
        if any(map(is_number, cells)):
            continue
        if is_header_row(_split_at_any_separator(cells), request) and is_data_row(_split_at_any_separator(next_cells)):
            raise ValueError(f"its header, in {unit} {place}, is past {limit}; delete the {unit}s above it")
    if is_all_text and len(rows) > 1:
        raise ValueError(f"no {unit} holds two numbers within {limit}; delete the {unit}s above the table")


def _split_at_any_separator(cells: list[Cell]) -> list[str]:
    """Split the cells of a row below the head anew, since the separator in use was chosen without seeing them."""
    return [part for cell in cells for part in re.split(r"[\t;|,]", _cell_text(cell))]


# A table with a header


def _table_with_header(
    head: _Head,
    header: _Header,
    rest: Iterator[Row],
    request: ColumnRequest,
    unit: str,
    notes: list[str],
    has_quoted_row_names: bool,
) -> Table:
    names = [_cell_text(cell) for cell in head.cells(header.row)]
    axes = header.axes
    body = head.untrimmed[header.row + 1 :]
    data = [cells for _, cells in body if is_data_row(cells)]

    if names[0] == "#" and data and all(len(cells) < len(names) for cells in data):
        names.pop(0)  # The header is written as a comment.
    elif _has_row_names(len(names), data, has_quoted_row_names, request, notes):
        names.insert(0, "")
        if axes:
            x, y = axes
            axes = (x + 1, y + 1)

    patterns = {tuple(_numeric_columns(cells)) for cells in data}
    points_above = [place for place, cells in head.rows[: header.row] if tuple(_numeric_columns(cells)) in patterns]
    if points_above:
        skipped = format_places(unit, points_above)
        notes.append(f"skipped {skipped}, above the header; --no-header reads from the first numbers")

    rows = skip_totals(chain(body, rest), unit, notes)
    return Table(names, _pad_rows(rows, len(names), unit), unit, axes)


def _has_row_names(
    width: int, data: list[list[Cell]], are_quoted: bool, request: ColumnRequest, notes: list[str]
) -> bool:
    """Whether the rows start with names that have no heading, as from R, and so are a cell longer than the header."""
    if not data or min(map(len, data)) <= width or max(len(trim_cells(cells)) for cells in data) != width + 1:
        return False
    firsts = [cells[0] for cells in data]
    if len(set(firsts)) < len(firsts) or not any(is_data_row(cells[1:]) for cells in data):
        return False
    if are_quoted or is_row_counter(firsts) or not all(map(is_number, firsts)):
        return True

    originals = [cell for cell in firsts if str(cell).rpartition(".")[0] not in firsts]  # R calls a repeat of 7 `7.1`.
    if not are_distinct_integers(originals):
        return False
    if not str(request.x).isdecimal() and not any(is_fraction(cell) for cells in data for cell in cells[2:]):
        notes.append(
            "the header is one cell short, so the first column was read as row names; "
            "settle it by giving --x, --y and --color as numbers"
        )
    return True


# A table without a header


def _table_without_header(
    head: _Head, rest: Iterator[Row], request: ColumnRequest, unit: str, notes: list[str], has_quoted_row_names: bool
) -> Table:
    if not head.has_data:
        place, cells = head.rows[0]
        raise ValueError(f"no {unit} holds two numbers; {unit} {place} is {short_repr(cells)}")

    body = head.rows[head.first_data :]
    width = max(len(cells) for _, cells in body)
    axes = _guess_unnamed_axes([cells for _, cells in body], has_quoted_row_names, request, notes)

    # Rows above that only lack a coordinate are kept, so that they get their warning.
    above = head.untrimmed[: head.first_data]
    incomplete = [(place, cells) for place, cells in above if _is_incomplete_point(cells, width)]
    rows = skip_totals(chain(incomplete, body, rest), unit, notes)
    return Table([""] * width, _pad_rows(rows, width, unit), unit, axes)


def _is_incomplete_point(cells: list[Cell], width: int) -> bool:
    filled_width = len(trim_cells(cells))
    return filled_width == width or (filled_width < width <= len(cells) and any(map(is_number, cells)))


def _guess_unnamed_axes(
    data: list[list[Cell]], has_quoted_row_names: bool, request: ColumnRequest, notes: list[str]
) -> tuple[int, int]:
    """Return a column of geometries twice, or else the first two columns of numbers, after an index if there is one."""
    first_row = data[0]
    of_geometries = [column for cells in data for column, cell in enumerate(cells) if parse_point(cell)]
    if not of_geometries and sum(map(is_number, first_row)) < 2:
        of_geometries = [column for column, cell in enumerate(first_row) if is_geometry(cell)]
    if of_geometries:
        return of_geometries[0], of_geometries[0]

    # A first row such as `NA,2.5,7` lacks a number where the rows below have one.
    ever_numeric = {column for cells in data for column in _numeric_columns(cells)}
    numeric = [
        column
        for column, cell in enumerate(first_row)
        if is_number(cell) or (column in ever_numeric and is_missing(cell))
    ]

    may_have_index = len(numeric) > 2 and numeric[0] == 0
    if may_have_index:
        firsts = [cells[0] for cells in data]
        may_be_x_y_label = max(map(len, data)) == 3 and not any(is_fraction(cells[-1]) for cells in data)
        if has_quoted_row_names or (is_row_counter(firsts) and not may_be_x_y_label):
            return numeric[1], numeric[2]
        if are_distinct_integers(firsts) and not may_be_x_y_label and request.x is None:
            notes.append("the first column was read as x, but may be an index; settle it with --x and --y")
    return numeric[0], numeric[1]


def _pad_rows(rows: Iterable[Row], width: int, unit: str) -> Iterator[Row]:
    """Fill short rows up with None. A line of data that is too long is refused, since its cells may have shifted."""
    for count, (place, cells) in enumerate(rows, 1):
        size_limits.check(size_limits.MAX_CELLS, count * width, "cells")
        if len(cells) > width and unit == "line":
            cells = trim_cells(cells)
            if len(cells) > width and is_data_row(cells):
                raise ValueError(
                    f"line {place} has {len(cells)} cells but the table has {width} columns; "
                    "put quotes round a label or a number that holds the separator"
                )
        if len(cells) < width:
            cells = cells + [None] * (width - len(cells))
        yield place, cells
