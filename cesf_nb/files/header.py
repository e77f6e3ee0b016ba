"""Where the table starts in a grid of cells, below whatever title stands over it."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from cesf_nb.files import limits
from cesf_nb.files.columns import LABEL_NAMES, axes_by_name, counts_rows, named
from cesf_nb.files.numbers import is_number, whole_number
from cesf_nb.files.table import Row, Table, Wanted, is_blank, key, quoted

HEAD = 200
"""How many filled rows are searched for the header."""


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows that hold something, without the empty cells at their ends."""
    for place, cells in rows:
        while cells and is_blank(cells[-1]):
            cells.pop()
        if cells:
            yield place, cells


def is_data(cells: list[Any]) -> bool:
    return len(list(islice(filter(is_number, cells), 2))) == 2


def is_header(cells: list[Any], wanted: Wanted) -> bool:
    """Whether `cells` name an x and a y column."""
    asked = [name for name in (wanted.x, wanted.y) if isinstance(name, str) and not name.isdecimal()]
    if asked:
        return all(named(cells, name) for name in asked)
    return bool(axes_by_name(cells))


def from_grid(grid: Iterable[Row], wanted: Wanted, unit: str, notes: list[str]) -> Table:
    """The table in a grid, with or without a header."""
    rows = filled(grid)
    head = list(islice(rows, HEAD))
    if not head:
        raise ValueError("it is empty")
    limits.refuse_above(limits.MAX_COLUMNS, max(len(cells) for _, cells in head), "columns")
    first = next((index for index, (_, cells) in enumerate(head) if is_data(cells)), len(head))
    top = next((index for index, (_, cells) in enumerate(head) if _heads(cells, index <= first, wanted)), None)
    axes = None
    if top is None and first == len(head):
        raise ValueError(f"no {unit} holds two numbers; {unit} {head[0][0]} is {quoted(head[0][1])}")
    if top is None and (axes := _numbered_header(head[first][1])):
        top = first
    if top is None:
        top = _widest_above(head, first)
    if top is None:
        return _headless(head[first:], rows, unit, notes, head[:first])

    names = ["" if cell is None else str(cell).strip() for cell in head[top][1]]
    body = head[top + 1 :]
    if _has_unnamed_index(names, body):
        names.insert(0, "")
    return Table(names, _padded(chain(body, rows), len(names), unit), unit, axes)


def _heads(cells: list[Any], above_data: bool, wanted: Wanted) -> bool:
    """Below the first numbers, which may be export details, only a row without numbers can be the header."""
    return (above_data or not any(map(is_number, cells))) and is_header(cells, wanted)


def _numbered_header(cells: list[Any]) -> tuple[int, int] | None:
    """The axes under a header that pandas gives to unnamed columns: `,0,1` or `0,1,label`."""
    keys = ["" if cell is None else str(cell).strip() for cell in cells]
    if keys[:3] == ["", "0", "1"] and "3" not in keys:
        return 1, 2
    return (0, 1) if keys[:2] == ["0", "1"] and len(keys) == 3 and key(keys[2]) in LABEL_NAMES else None


def _widest_above(head: list[Row], first: int) -> int | None:
    """The header among the rows above the first numbers: the fullest, if it is about as wide as they are."""
    x, y, *_ = (column for column, cell in enumerate(head[first][1]) if is_number(cell))
    fits = [
        index
        for index, (_, cells) in enumerate(head[:first])
        if len(cells) >= max(2, len(head[first][1]) - 1)
        and not any(map(is_number, cells))
        and cells[x : x + 1] != cells[y : y + 1]  # as they are in `NA,NA,label`
    ]
    return max(fits, key=lambda index: sum(not is_blank(cell) for cell in head[index][1]), default=None)


def _has_unnamed_index(names: list[str], body: list[Row]) -> bool:
    """R writes row names without a heading, so that every row is one cell longer than the header."""
    if not body or any(len(cells) != len(names) + 1 for _, cells in body):
        return False
    firsts = [cells[0] for _, cells in body]
    return counts_rows(firsts) or (len(set(firsts)) == len(firsts) and not any(map(is_number, firsts)))


def _headless(head: list[Row], rest: Iterator[Row], unit: str, notes: list[str], above: list[Row]) -> Table:
    """Without a header, x and y are the first two columns of numbers, after an index if there is one."""
    width = max(len(cells) for _, cells in head)
    start, cells = head[0]
    numeric = [column for column, cell in enumerate(cells) if is_number(cell)]
    lasts = [str(cells[-1]).strip() for _, cells in head]
    may_be_labels = width == 3 and not any(is_number(last) and whole_number(last) is None for last in lasts)
    if len(numeric) > 2 and not may_be_labels and counts_rows([cells[0] for _, cells in head]):
        numeric.pop(0)
    counts_columns = [str(cell) for cell in cells] == [str(column) for column in range(width)]
    if counts_columns and len(head) > 10 and all(whole_number(str(cells[0])) is None for _, cells in head[1:]):
        notes.append(f"{unit} {start} was read as a point; if it is a header, name its columns x, y and color")
    partial = [row for row in above if len(row[1]) == width]  # rows without coordinates, which get their warning
    return Table([""] * width, _padded(chain(partial, head, rest), width, unit), unit, (numeric[0], numeric[1]))


def _padded(rows: Iterable[Row], width: int, unit: str) -> Iterator[Row]:
    for count, (place, cells) in enumerate(rows, 1):
        limits.refuse_above(limits.MAX_CELLS, count * width, "cells")
        if len(cells) > width and unit == "line" and is_data(cells):
            raise ValueError(
                f"line {place} has {len(cells)} cells but the table has {width} columns; "
                "put quotes round a label or a number that holds the separator"
            )
        yield place, cells if len(cells) >= width else cells + [None] * (width - len(cells))
