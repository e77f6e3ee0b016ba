"""Recognising the rows of totals at the end of a spreadsheet, which are no points."""

import re
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from cesf_nb.files.tables.number_cells import values_by_decimal_mark
from cesf_nb.files.tables.raw_table import Cell, Row
from cesf_nb.messages import short_repr

_MAX_TOTAL_ROWS = 4  # This many rows at the end are checked, as a sum and a mean may both follow the table.
_MAX_SUMMED_CELLS = 1_000_000  # The columns of a larger table are not added up.

# A last row that is not called a total is suspected for its numbers alone only within these limits.
_MIN_ROWS_ABOVE_UNNAMED = 5
_MAX_CELLS_ABOVE_UNNAMED = 20_000  # Every table pays for this check.

_UNNAMED_TOLERANCE = 1e-9
_NAMED_TOLERANCE = 5e-3  # A sheet is saved as it is shown, so a row that is called a total may be off by rounding.

_TOTAL_WORD = re.compile(
    r"\W*(?:(?:grand|sub|overall)\W*)?(?:totals?|sum|average|avg|mean|totale|totaal|totalt|summe|summa|suma|somme|soma"
    r"|gesamt\w*|insgesamt|ergebnis|mittelwert|moyenne|promedio|razem|celkem|итого|всего|合計|合计|总计|総計|합계)"
    r"(?:\W.*)?",
    re.IGNORECASE,
)


def skip_totals(rows: Iterable[Row], unit: str, notes: list[str]) -> Iterator[Row]:
    """Yield the rows, except for any at the end that is both called a total and adds up.

    A row that shows only one of these two signs stays, with a note.
    """
    held_back: deque[Row] = deque()
    above: list[list[Cell]] = []
    cells_above = 0
    for row in rows:
        held_back.append(row)
        if len(held_back) > _MAX_TOTAL_ROWS:
            place, cells = held_back.popleft()
            cells_above += len(cells)
            if cells_above <= _MAX_SUMMED_CELLS:
                above.append(cells)
            yield place, cells

    while held_back:
        place, cells = held_back.popleft()
        word = _find_total_word(cells, above)
        if word:
            if cells_above <= _MAX_SUMMED_CELLS and _adds_up(cells, above, is_named=True):
                notes.append(f"skipped {unit} {place}, {short_repr(word)}, which sums up the {unit}s above it")
                continue
            if above and sum(bool(values_by_decimal_mark(cell)) for cell in cells) >= 2:
                notes.append(_suspicion(unit, place, f"it is called {short_repr(word)}"))
        elif not held_back:
            is_checked = len(above) >= _MIN_ROWS_ABOVE_UNNAMED and cells_above <= _MAX_CELLS_ABOVE_UNNAMED
            if is_checked and _adds_up(cells, above, is_named=False):
                notes.append(_suspicion(unit, place, "it holds the sums of the columns"))
        above.append(cells)
        yield place, cells


def _suspicion(unit: str, place: int, reason: str) -> str:
    return f"{unit} {place} may be a total, as {reason}; if so, delete it and any subtotals"


def _find_total_word(cells: list[Cell], above: list[list[Cell]]) -> str:
    """Return the cell that calls a row a total, or "". A word that comes earlier in its column is just a label."""
    for column, cell in enumerate(cells):
        is_total_word = isinstance(cell, str) and _TOTAL_WORD.fullmatch(cell)
        if is_total_word and not any(column < len(row) and row[column] == cell for row in above):
            return cell.strip()
    return ""


def _adds_up(cells: list[Cell], above: list[list[Cell]], is_named: bool) -> bool:
    """Whether two of the cells are the totals of their columns."""
    if len(above) < 2:
        return False

    matches = 0
    for column, cell in enumerate(cells):
        if _is_column_total(cell, column, above, is_named):
            matches += 1
        if matches == 2:
            return True
    return False


def _is_column_total(cell: Cell, column: int, above: list[list[Cell]], is_named: bool) -> bool:
    """Whether a cell is the total of its column under either decimal mark."""
    stated = values_by_decimal_mark(cell)
    if not stated:
        return False

    column_values = [values_by_decimal_mark(row[column]) for row in above if column < len(row)]
    for mark, value in stated.items():
        numbers = [values[mark] for values in column_values if mark in values]
        if _is_total(value, numbers, is_named):
            return True
    return False


def _is_total(value: float, numbers: list[float], is_named: bool) -> bool:
    """Whether `value` is the sum of the numbers. In a row that is called a total, it may also be their mean."""
    if not any(numbers):
        return False
    total = sum(numbers)
    if is_named:
        return bool(np.isclose(value, [total, total / len(numbers)], rtol=_NAMED_TOLERANCE, atol=0).any())
    return value != 0 and bool(np.isclose(value, total, rtol=_UNNAMED_TOLERANCE, atol=0))
