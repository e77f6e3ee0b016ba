"""Reading CSV, TSV and plain `x y [label]` text. Each separator is tried on the first rows, and the best one wins."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cesf_nb.files import size_limits
from cesf_nb.files.formats.comment_lines import split_without_comments
from cesf_nb.files.formats.csv_quoting import convert_backslash_quotes, join_label_words
from cesf_nb.files.source import blank_out
from cesf_nb.files.tables.column_lookup import ColumnRequest
from cesf_nb.files.tables.header_detection import table_from_grid
from cesf_nb.files.tables.number_cells import is_number
from cesf_nb.files.tables.point_cells import is_geometry
from cesf_nb.files.tables.raw_table import Row, Table
from cesf_nb.files.tables.row_kinds import HEAD_ROWS, head_rows, is_data_row, is_header_row, trim_cells

_SEPARATORS = "\t;|, "  # The earlier wins a tie.
_SNIFFED_CHARACTERS = 2**20
_SNIFFED_COLUMNS = 1000
_HEADER_ONLY_SCORE = 2.0**-20  # A header without numbers beats nothing at all, but loses to any number.

_EXCEL_SEPARATOR_LINE = re.compile(r'\s*"?sep=(?P<separator>[^"\n])"?[,;\t]*\n', re.IGNORECASE)
_QUOTED_ROW_NAME = re.compile(r'^"\d++(?:\.\d++)?"(?:[\t;|, ]"[^"\n]*+")*+[\t;|, ]-?\d', re.MULTILINE)
"""A quoted number before a bare one. R quotes row names, since they are text."""


class _Score(NamedTuple):
    """How well a separator splits the first rows. The greater tuple is the better."""

    has_header_over_data: bool
    numbers: float
    """The sum over the rows of the share of their cells that are numbers."""


def read_delimited(text: str, request: ColumnRequest, notes: list[str]) -> Table:
    """Return the table in `text`, whatever separates its cells."""
    size_limits.check(size_limits.MAX_ROWS, text.count("\n"), "lines")
    separators = _SEPARATORS
    if declaration := _EXCEL_SEPARATOR_LINE.match(text):
        separators = declaration["separator"]
        text = blank_out(declaration)

    start = text.lstrip()[:_SNIFFED_CHARACTERS]
    separator = _choose_separator(separators, start, request)
    has_quoted_row_names = bool(_QUOTED_ROW_NAME.search(start))

    rows = _split(text, separator, request, notes)
    if separator == " " and not has_quoted_row_names:
        rows = _join_labels(rows, request)
    table = table_from_grid(rows, request, "line", notes, has_quoted_row_names)
    if separator == ";":
        table.decimal = ","  # Spreadsheets write semicolons where the comma is the decimal mark.
    return table


def _split(text: str, separator: str, request: ColumnRequest, notes: list[str]) -> Iterator[Row]:
    return split_without_comments(convert_backslash_quotes(text, separator), separator, request, notes)


def _choose_separator(separators: str, text: str, request: ColumnRequest) -> str:
    scores = {separator: _score_separator(text, separator, request) for separator in separators}
    best = max(separators, key=lambda separator: scores[separator])

    # Spaces find more numbers than tabs do in cells such as `Cluster 1`, but equally many tabs in each line are no
    # accident. So tabs win if they find any numbers, and are no worse at finding the header.
    if best == " " and "\t" in scores:
        bar = scores[" "]._replace(numbers=_HEADER_ONLY_SCORE)
        if scores["\t"] > bar and _has_regular_tabs(text):
            return "\t"
    return best


def _has_regular_tabs(text: str) -> bool:
    lines = text.split("\n", HEAD_ROWS)[:HEAD_ROWS]
    tab_counts = {line.count("\t") for line in lines if not line.startswith("#") and is_data_row(line.split())}
    return len(tab_counts) == 1


def _score_separator(text: str, separator: str, request: ColumnRequest) -> _Score:
    has_header = False
    has_header_over_data = False
    numbers = 0.0
    try:
        for _, cells in head_rows(_split(text, separator, request, notes=[])):
            cells = trim_cells(cells[:_SNIFFED_COLUMNS])
            if is_data_row(cells):
                has_header_over_data = has_header
                numbers += _share_of_numbers(cells)
            elif not has_header:
                has_header = is_header_row(cells, request)
    except ValueError:
        pass  # The rows above the fault decide. Reading with the winner then reports it.

    if has_header and not numbers:
        numbers = _HEADER_ONLY_SCORE
    return _Score(has_header_over_data, numbers)


def _share_of_numbers(cells: list[str]) -> float:
    """A geometry counts for a whole row of numbers, unless the separator cut it from its SRID."""
    if any(map(is_geometry, cells)):
        is_cut = any(re.search(r"SRID=\d+$", cell) for cell in cells)
        return 0.0 if is_cut else 1.0
    return sum(map(is_number, cells)) / len(cells)


def _join_labels(rows: Iterator[Row], request: ColumnRequest) -> Iterator[Row]:
    """Join the words of each label, until a row shows that the table has more columns than x, y and the label."""
    for place, cells in rows:
        if len(cells) > 3:
            cells = join_label_words(cells)
        yield place, cells
        if len(cells) > 3 and (_starts_with_index(cells) or is_header_row(cells, request)):
            break
    yield from rows


def _starts_with_index(cells: list[str]) -> bool:
    index, x, y, *_ = cells
    return index.isdecimal() and is_number(x) and is_number(y)
