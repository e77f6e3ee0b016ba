"""CSV, TSV and plain `x y [color]` text."""

import re
from collections.abc import Iterator
from itertools import islice

from cesf_nb.files import limits
from cesf_nb.files.comments import without_comments
from cesf_nb.files.geometries import is_geometry
from cesf_nb.files.header import HEAD, filled, from_grid, is_data, is_header, trimmed, with_whole_label
from cesf_nb.files.numbers import is_number
from cesf_nb.files.records import with_doubled_quotes
from cesf_nb.files.table import Row, Table, Wanted

_SEPARATORS = "\t;|, "  # the earlier wins a tie
_DECLARED = re.compile(r'\s*"?sep=([^"\n])"?[,;\t]*\n', re.IGNORECASE)
_ROW_NAME = re.compile(r'^"\d++(?:\.\d++)?"(?:[\t;|, ]"[^"\n]*+")*+[\t;|, ]-?\d', re.MULTILINE)
"""A quoted number before a bare one: R quotes row names, since they are text."""


def read_delimited(text: str, wanted: Wanted, notes: list[str]) -> Table:
    """The table in `text`, whatever separates its cells."""
    limits.refuse_above(limits.MAX_ROWS, text.count("\n"), "lines")
    separators = _SEPARATORS
    if declared := _DECLARED.match(text):
        separators = declared[1]
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    start = text.lstrip()[: 2**20]
    separator = _best(separators, start, wanted)
    row_names = bool(_ROW_NAME.search(start))
    rows = without_comments(with_doubled_quotes(text, separator), separator, wanted, notes)
    if separator == " " and not row_names:
        rows = _with_whole_labels(rows, wanted)
    table = from_grid(rows, wanted, "line", notes, row_names)
    table.decimal = "," if separator == ";" else None
    return table


def _best(separators: str, text: str, wanted: Wanted) -> str:
    fitness = {separator: _fitness(text, separator, wanted) for separator in separators}
    best = max(separators, key=fitness.__getitem__)
    if best == " " and "\t" in fitness and fitness["\t"] > (fitness[" "][0], 2**-20):
        # Spaces find more numbers than tabs in cells such as `Cluster 1`, but even tabs are no accident.
        tabs = {line.count("\t") for line in text.split("\n", HEAD)[:HEAD] if line[:1] != "#" and is_data(line.split())}
        return "\t" if len(tabs) == 1 else best
    return best


def _share_read(cells: list[str]) -> float:
    """A geometry counts for a whole row of numbers, unless it was cut from its SRID."""
    if any(map(is_geometry, cells)):
        return float(not any(re.search(r"SRID=\d+$", cell) for cell in cells))
    return sum(map(is_number, cells)) / len(cells)


def _fitness(text: str, separator: str, wanted: Wanted) -> tuple[bool, float]:
    """Whether `separator` reveals a header over numbers, and how much of the rest it cuts into numbers."""
    headed = False
    found = False
    numbers = 0.0
    try:
        rows = without_comments(with_doubled_quotes(text, separator), separator, wanted, [])
        for _, cells in islice(filled(rows), HEAD):
            cells = trimmed(cells[:1000])
            if is_data(cells):
                found = headed
                numbers += _share_read(cells)
            elif not headed:
                headed = is_header(cells, wanted)
    except ValueError:
        pass  # judge by the rows above; reading with the winner reports the fault
    return found, numbers or float(headed) / 2**20


def _with_whole_labels(rows: Iterator[Row], wanted: Wanted) -> Iterator[Row]:
    """Join the words of each label, until a row shows that there are more than three columns."""
    three_columns = True
    for place, cells in rows:
        if three_columns and len(cells) > 3 and len(cells := with_whole_label(cells)) > 3:
            indexed = cells[0].isdecimal() and all(map(is_number, cells[1:3]))
            three_columns = not (indexed or is_header(cells, wanted))
        yield place, cells
