"""A spreadsheet's rows of totals, which are no points."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from cesf_nb.files.numbers import readings
from cesf_nb.files.table import Row, quoted

_LAST = 4  # rows at the end that may be totals, as a sum and a mean may both follow the table
_MOST_CELLS = 1_000_000  # in a table whose columns are added up
_FEWEST = 5  # rows above one that is suspected for its numbers alone
_MOST_CELLS_UNNAMED = 20_000  # above such a row; every table pays for this check
_WORD = re.compile(
    r"\W*(?:(?:grand|sub|overall)\W*)?(?:totals?|sum|average|avg|mean|totale|totaal|totalt|summe|summa|suma|somme|soma"
    r"|gesamt\w*|insgesamt|ergebnis|mittelwert|moyenne|promedio|razem|celkem|итого|всего|合計|合计|总计|総計|합계)"
    r"(?:\W.*)?",
    re.IGNORECASE,
)


def without_totals(rows: Iterable[Row], unit: str, notes: list[str]) -> Iterator[Row]:
    """The rows, but for any at the end that is called a total and is one. A row that is only one of these is noted."""
    last: deque[Row] = deque()
    above: list[list[Any]] = []
    cells_above = 0
    for row in rows:
        last.append(row)
        if len(last) > _LAST:
            cells_above += len(last[0][1])
            if cells_above <= _MOST_CELLS:
                above.append(last[0][1])
            yield last.popleft()
    for place, cells in last:
        word = _total_word(cells, above)
        if word:
            is_checked = cells_above <= _MOST_CELLS
        else:
            is_checked = place == last[-1][0] and len(above) >= _FEWEST and cells_above <= _MOST_CELLS_UNNAMED
        adds_up = is_checked and _adds_up(cells, above, may_be_mean=bool(word))
        if word and adds_up:
            notes.append(f"skipped {unit} {place}, {quoted(word)}, which sums up the {unit}s above it")
            continue
        if adds_up or (word and above and sum(bool(readings(cell)) for cell in cells) >= 2):
            reason = f"it is called {quoted(word)}" if word else "it holds the sums of the columns"
            notes.append(f"{unit} {place} may be a total, as {reason}; if so, delete it and any subtotals")
        above.append(cells)
        yield place, cells


def _total_word(cells: list[Any], above: list[list[Any]]) -> str:
    """The cell that calls a row a total. One that comes in its column before is a label like any other."""
    for column, cell in enumerate(cells):
        if isinstance(cell, str) and _WORD.fullmatch(cell) and all(row[column : column + 1] != [cell] for row in above):
            return cell.strip()
    return ""


def _adds_up(cells: list[Any], above: list[list[Any]], may_be_mean: bool) -> bool:
    """Whether two of the cells are the sums, or the means, of their columns, under either decimal mark."""
    if len(above) < 2:
        return False
    matches = 0
    for column, cell in enumerate(cells):
        if not (stated := readings(cell)):
            continue
        numbers = [readings(row[column]) for row in above if column < len(row)]
        matches += any(
            _sums_up(value, [number[mark] for number in numbers if mark in number], may_be_mean)
            for mark, value in stated.items()
        )
        if matches == 2:
            return True
    return False


def _sums_up(value: float, numbers: list[float], may_be_mean: bool) -> bool:
    """A sheet is saved as it is shown, so a row that is called a total may be off by rounding."""
    if not any(numbers):
        return False
    total = sum(numbers)
    if not may_be_mean:
        return value != 0 and bool(np.isclose(value, total, rtol=1e-9, atol=0))
    return bool(np.isclose(value, [total, total / len(numbers)], rtol=5e-3, atol=0).any())
