"""Where the table starts in a grid of cells, below whatever title stands over it."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
from typing import Any

from cesf_nb.files import limits
from cesf_nb.files.columns import INDEX_NAMES, LABEL_NAMES, axes_by_name, counts_rows, named, numbers_rows
from cesf_nb.files.geometries import is_geometry, point_in
from cesf_nb.files.numbers import is_fraction, is_missing, is_number
from cesf_nb.files.table import Row, Table, Wanted, is_blank, key, places_of, quoted
from cesf_nb.files.totals import without_totals

HEAD = 200
"""How many filled rows are searched for the header."""

_BELOW = 5000  # further rows in which a header is noticed, and refused
_HEADINGS = (*LABEL_NAMES, "kind", "type", "name")


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows that hold something."""
    return (row for row in rows if row[1] and not (is_blank(row[1][0]) and all(map(is_blank, row[1]))))


def trimmed(cells: list[Any]) -> list[Any]:
    """`cells` without the empty ones at their end."""
    end = len(cells)
    while end and is_blank(cells[end - 1]):
        end -= 1
    return cells[:end]


def with_whole_label(words: list[str]) -> list[str]:
    """In `x y color` text the label is the rest of the line, spaces and all."""
    words = trimmed(words)
    labelled = len(words) > 3 and is_number(words[0]) and is_number(words[1]) and not is_number(words[2])
    return [*words[:2], " ".join(words[2:])] if labelled else words


def is_data(cells: list[Any]) -> bool:
    return len(list(islice(filter(is_number, cells), 2))) == 2 or any(map(is_geometry, cells))


def is_header(cells: list[Any], wanted: Wanted) -> bool:
    """Whether `cells` name an x and a y column."""
    asked = [name for name in (wanted.x, wanted.y) if isinstance(name, str) and not name.isdecimal()]
    if asked:
        return all(named(cells, name) for name in asked)
    return bool(axes_by_name(cells))


def from_grid(grid: Iterable[Row], wanted: Wanted, unit: str, notes: list[str], row_names: bool = False) -> Table:
    """The table in a grid, with or without a header. `row_names` tells that the first cells are text, not numbers."""
    rows = filled(grid)
    whole = list(islice(rows, HEAD))
    head = [(place, trimmed(cells)) for place, cells in whole]
    if not head:
        raise ValueError("it is empty, or holds only comments")
    limits.refuse_above(limits.MAX_COLUMNS, max(len(cells) for _, cells in head), "columns")
    first = next((index for index, (_, cells) in enumerate(head) if is_data(cells)), len(head))
    top, axes = (None, None) if wanted.header is False else _find_header(head, first, wanted, unit, notes)
    if len(head) == HEAD and wanted.header is not False and (top is None or not is_header(head[top][1], wanted)):
        below = list(islice(rows, _BELOW))
        _refuse_late_header([whole[-1], *below], top is None and first == HEAD, wanted, unit)
        rows = chain(below, rows)
    if top is None and first == len(head):
        raise ValueError(f"no {unit} holds two numbers; {unit} {head[0][0]} is {quoted(head[0][1])}")
    if top is None:
        width = max(len(cells) for _, cells in head[first:])
        # Rows above that only lack a coordinate are kept, so that they get their warning.
        partial = [row for row in whole[:first] if len(trimmed(row[1])) == width or _is_half_a_point(row[1], width)]
        axes = _first_numbers(head[first:], row_names, wanted, notes)
        points = without_totals(chain(partial, head[first:], rows), unit, notes)
        return Table([""] * width, _padded(points, width, unit), unit, axes)

    names = [_text(cell) for cell in head[top][1]]
    body = whole[top + 1 :]
    data = [cells for _, cells in body if is_data(cells)]
    if names[0] == "#" and data and all(len(cells) < len(names) for cells in data):
        names.pop(0)
    elif _has_row_names(len(names), data, row_names, wanted, notes):
        names.insert(0, "")
        axes = axes and (axes[0] + 1, axes[1] + 1)
    shapes = {tuple(_numeric(cells)) for cells in data}
    if lost := [place for place, cells in head[:top] if tuple(_numeric(cells)) in shapes]:
        notes.append(f"skipped {places_of(unit, lost)}, above the header; --no-header reads from the first numbers")
    return Table(names, _padded(without_totals(chain(body, rows), unit, notes), len(names), unit), unit, axes)


def _refuse_late_header(rows: list[Row], is_all_text: bool, wanted: Wanted, unit: str) -> None:
    """`rows` start with the last of those that were searched for the header, which may have been `is_all_text`."""
    limit = f"the limit of {HEAD} filled {unit}s down to the header"
    for (place, cells), (_, following) in pairwise(rows):
        if not any(map(is_number, cells)) and is_header(_recut(cells), wanted) and is_data(_recut(following)):
            raise ValueError(f"its header, in {unit} {place}, is past {limit}; delete the {unit}s above it")
    if is_all_text and len(rows) > 1:
        raise ValueError(f"no {unit} holds two numbers within {limit}; delete the {unit}s above the table")


def _recut(cells: list[Any]) -> list[str]:
    """The cells, cut at every separator, since the one in use was chosen without seeing them."""
    return [part for cell in cells for part in re.split(r"[\t;|,]", _text(cell))]


def _text(cell: Any) -> str:
    return "" if cell is None else str(cell).strip()


def _numeric(cells: list[Any]) -> list[int]:
    """The columns that hold numbers. One with a geometry comes twice, for x and for y."""
    return [column for column, cell in enumerate(cells) for _ in range(2 if is_geometry(cell) else is_number(cell))]


def _is_half_a_point(cells: list[Any], width: int) -> bool:
    return len(cells) >= width >= len(trimmed(cells)) and any(map(is_number, cells))


def _find_header(
    head: list[Row], first: int, wanted: Wanted, unit: str, notes: list[str]
) -> tuple[int | None, tuple[int, int] | None]:
    """Which row of `head` is the header, and the axes if their names are numbers. `first` is the first with numbers."""
    for index, (_, cells) in enumerate(head):
        # Below the first numbers, which may be export details, only a row without numbers can be the header.
        if (index <= first or not any(map(is_number, cells))) and is_header(cells, wanted):
            return index, None
    if first == len(head):
        return None, None
    (place, cells) = head[first]
    above = _widest_above(head, first)
    likely, sure = _is_numbered_header(cells, [row for _, row in head[first + 1 :]])
    if above is not None and not (likely and sure):
        return above, None
    if not sure and not wanted.header:
        reading = "the header" if likely else "a point"
        notes.append(f"{unit} {place}, {quoted(cells)}, was read as {reading}; settle it with --header or --no-header")
    x, y, *_ = _numeric(cells)
    return (first, (x, y)) if likely or wanted.header else (None, None)


def _is_numbered_header(cells: list[Any], below: list[list[Any]]) -> tuple[bool, bool]:
    """Whether `cells` are a header such as `0,1`, `0,1,kind` or `,0,1` from pandas, and whether that answer is sure."""
    names = [_text(cell) for cell in cells]
    numeric = _numeric(cells)
    over_index = not names[0] and counts_rows([row[0] for row in below])
    if not below or not (over_index or all(names[column].isdecimal() for column in numeric)):
        return False, True
    columns = [{_text(row[column]) for row in below if column < len(row)} - {""} for column in range(len(names))]
    words = {column: name for column, name in enumerate(names) if columns[column] and not is_number(name)}
    if any(word in columns[column] for column, word in words.items()):
        return False, True  # a label that comes again
    counted = [names[column] for column in numeric] == [str(number) for number in range(len(numeric))]
    short = len(columns[0]) == len(below) and all(len(row) == len(names) + 1 and is_data(row[1:]) for row in below)
    indexed = (0 in words and key(words[0]) in INDEX_NAMES) or (counted and short)
    headed = indexed or any(key(word).endswith(_HEADINGS) for word in words.values())
    if counted == headed:
        return headed, True
    return indexed or any(not any(text.lstrip("-").isdecimal() for text in columns[c]) for c in numeric), False


def _widest_above(head: list[Row], first: int) -> int | None:
    """The header among the rows above the first numbers: the fullest, if it is about as wide as they are.

    `NA,NA,label` is no header, and nor is a row that only lacks its geometry.
    """
    x, y, *_ = _numeric(head[first][1])
    fits = [
        index
        for index, (_, cells) in enumerate(head[:first])
        if len(cells) >= max(1 + (x != y), len(head[first][1]) - 1)
        and not any(map(is_number, cells))
        and (cells[x : x + 1] != cells[y : y + 1] or (x == y and not is_missing(cells[min(x, len(cells) - 1)])))
    ]
    fits = fits[::-1] if len(head[first][1]) == 1 else fits  # over one column, a title is as full as the header
    return max(fits, key=lambda index: sum(not is_blank(cell) for cell in head[index][1]), default=None)


def _has_row_names(width: int, data: list[list[Any]], as_text: bool, wanted: Wanted, notes: list[str]) -> bool:
    """R writes row names without a heading, so that every row is one cell longer than the header."""
    if not data or min(map(len, data)) <= width or max(len(trimmed(cells)) for cells in data) != width + 1:
        return False
    firsts = [cells[0] for cells in data]
    if len(set(firsts)) < len(firsts) or not any(is_data(cells[1:]) for cells in data):
        return False
    if as_text or counts_rows(firsts) or not all(map(is_number, firsts)):
        return True
    if not numbers_rows([cell for cell in firsts if str(cell).rpartition(".")[0] not in firsts]):  # 7.1 repeats row 7
        return False
    if not str(wanted.x).isdecimal() and not any(is_fraction(cell) for cells in data for cell in cells[2:]):
        notes.append(
            "the header is one cell short, so the first column was read as row names; "
            "settle it by giving --x, --y and --color as numbers"
        )
    return True


def _first_numbers(head: list[Row], row_names: bool, wanted: Wanted, notes: list[str]) -> tuple[int, int]:
    """Without a header, x and y are the first two columns of numbers, after an index if there is one."""
    data = [cells for _, cells in head]
    whole = [column for cells in data for column, cell in enumerate(cells) if point_in(cell)]
    if whole or sum(map(is_number, data[0])) < 2:
        whole = whole or [column for column, cell in enumerate(data[0]) if is_geometry(cell)]
        return whole[0], whole[0]
    # A first row such as `NA,2.5,7` lacks a number where the rows below have one.
    usual = {column for cells in data for column in _numeric(cells)}
    numeric = [c for c, cell in enumerate(data[0]) if is_number(cell) or (c in usual and is_missing(cell))]
    if len(numeric) > 2 and numeric[0] == 0:
        firsts = [cells[0] for cells in data]
        may_be_labels = max(map(len, data)) == 3 and not any(is_fraction(cells[-1]) for cells in data)
        if row_names or (counts_rows(firsts) and not may_be_labels):
            return numeric[1], numeric[2]
        if numbers_rows(firsts) and not may_be_labels and wanted.x is None:
            notes.append("the first column was read as x, but may be an index; settle it with --x and --y")
    return numeric[0], numeric[1]


def _padded(rows: Iterable[Row], width: int, unit: str) -> Iterator[Row]:
    for count, (place, cells) in enumerate(rows, 1):
        limits.refuse_above(limits.MAX_CELLS, count * width, "cells")
        if len(cells) > width and unit == "line" and len(cells := trimmed(cells)) > width and is_data(cells):
            raise ValueError(
                f"line {place} has {len(cells)} cells but the table has {width} columns; "
                "put quotes round a label or a number that holds the separator"
            )
        yield place, cells if len(cells) >= width else cells + [None] * (width - len(cells))
