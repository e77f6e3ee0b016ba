"""Deciding what a line that starts with `# ` is: a comment, the header, or a row whose first cell starts so."""

import contextlib
import re
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from cesf_nb.files.formats.csv_quoting import join_label_words, split_line, split_rows
from cesf_nb.files.tables.column_guessing import LABEL_NAMES, are_distinct_integers, find_axis_pairs
from cesf_nb.files.tables.column_lookup import ColumnRequest, simplify_name
from cesf_nb.files.tables.number_cells import is_missing, is_number
from cesf_nb.files.tables.raw_table import Row
from cesf_nb.files.tables.row_kinds import HEAD_ROWS, head_rows, is_data_row, is_header_row, trim_cells
from cesf_nb.messages import format_places

_EMPTY_LINE = "\n"
_NO_PLACE = 0  # Lines count from 1.
_WORD_BETWEEN_SEPARATORS = re.compile(r'[^\s,;|"]+')


class _HeaderReading(NamedTuple):
    """One way to read a `#` line as the header."""

    place: int
    line: str
    """The text to put in the place of that line."""
    is_sure: bool


def split_without_comments(text: str, separator: str, request: ColumnRequest, notes: list[str]) -> Iterator[Row]:
    """Yield the rows of `text`. Once all have been taken, `notes` tells of the `#` lines that are ambiguous."""
    if "#" not in text:
        return split_rows(text, separator, lambda place, line: line)
    return _CommentJudge(text, separator, request).rows(notes)


class _CommentJudge:
    """Judges each `#` line by comparing it with the first rows that have no `#`."""

    def __init__(self, text: str, separator: str, request: ColumnRequest) -> None:
        self._text = text
        self._separator = separator
        self._request = request
        self._comments_above_data: deque[tuple[int, str]] = deque(maxlen=HEAD_ROWS)
        self._data_rows: list[list[str]] = []
        self._widths: set[int] = set()  # The numbers of cells in the header and in the rows of data.
        self._header_place = _NO_PLACE
        with contextlib.suppress(ValueError):  # A fault is reported when the rows are read.
            self._scan_head()

    def _scan_head(self) -> None:
        for place, cells in head_rows(split_rows(self._text, self._separator, self._set_comment_aside)):
            if self._header_place == _NO_PLACE and is_header_row(cells, self._request):
                self._header_place = place
            elif is_data_row(cells):
                self._data_rows.append(cells)
            else:
                continue
            self._widths.add(len(trim_cells(cells)))
            self._widths.add(len(join_label_words(cells) if self._separator == " " else cells))

    def _set_comment_aside(self, place: int, line: str) -> str:
        if not self._data_rows:
            self._comments_above_data.append((place, line))
        return _EMPTY_LINE

    def rows(self, notes: list[str]) -> Iterator[Row]:
        header_place = self._header_place
        header_line = ""
        if header_place == _NO_PLACE and self._request.header is not False:
            header_place, header_line = self._find_commented_header(notes)

        # If the first column holds numbers, `# ` cannot be the start of a cell in it.
        firsts = [cells[0] for cells in self._data_rows]
        starts_with_numbers = bool(firsts) and all(is_number(cell) or is_missing(cell) for cell in firsts)
        kept: list[int] = []
        skipped: list[int] = []

        def replace_comment(place: int, line: str) -> str:
            if place <= header_place:
                return header_line if place == header_place else _EMPTY_LINE
            cells = split_line(line, self._separator)
            if self._looks_like_a_row(cells):
                if not starts_with_numbers:
                    kept.append(place)
                    return line
                is_commented_out = is_number(cells[0].removeprefix("#"))
                if self._separator != " " and not is_commented_out:
                    skipped.append(place)
            return _EMPTY_LINE

        yield from split_rows(self._text, self._separator, replace_comment)
        if kept:
            notes.append(f"read {format_places('line', kept)} as data in spite of the `#`; to drop a row, delete it")
        if skipped:
            notes.append(f"skipped {format_places('line', skipped)} for the `#`; to keep a row, quote its first cell")

    def _looks_like_a_row(self, cells: list[str]) -> bool:
        is_as_wide = len(cells) in self._widths or len(trim_cells(cells)) in self._widths
        return is_as_wide and is_data_row(cells)

    def _find_commented_header(self, notes: list[str]) -> tuple[int, str]:
        """Return the place and the text of the `#` line that names the columns. The lowest line is preferred."""
        readings = [
            reading
            for place, line in reversed(self._comments_above_data)
            for reading in self._header_readings(place, line)
        ]
        for reading in readings:
            if reading.is_sure:
                return reading.place, reading.line

        if readings:
            lowest = readings[0]
            if self._request.header:
                return lowest.place, lowest.line
            notes.append(f"line {lowest.place} was read as a comment; settle it with --header or --no-header")
        return _NO_PLACE, ""

    def _header_readings(self, place: int, line: str) -> Iterator[_HeaderReading]:
        """Yield each way to read `line` as a header that is as wide as the rows."""
        cells = split_line(line, self._separator)
        width = len(trim_cells(cells))
        after_hash = line.removeprefix("#")
        names_the_axes = is_header_row(cells, self._request)
        is_spaced = self._separator == " "

        # The `#` is part of the first name, as in `# of cells,lat,lon`.
        if not is_spaced and len(cells) in self._widths:
            has_numbers = any(map(is_number, [cells[0].removeprefix("#"), *cells]))
            if names_the_axes or not has_numbers:
                yield _HeaderReading(place, line, is_sure=names_the_axes)

        # The `#` stands before the names, as numpy.savetxt writes it.
        if is_spaced and width - 1 in self._widths and (names_the_axes or self._request.header):
            yield _HeaderReading(place, after_hash, is_sure=names_the_axes)

        # The names have another separator than the rows.
        words = _WORD_BETWEEN_SEPARATORS.findall(after_hash)
        if len(words) in self._widths and is_header_row(words, self._request):
            yield _HeaderReading(place, self._separator.join(words) + "\n", is_sure=True)

        # The `#` is the heading of a column of row numbers.
        if is_spaced and width in self._widths and are_distinct_integers([row[0] for row in self._data_rows]):
            names_the_labels = any(simplify_name(cell) in LABEL_NAMES for cell in cells)
            for x, y in find_axis_pairs(cells):
                if any(is_data_row(row[x : x + 1] + row[y : y + 1]) for row in self._data_rows):
                    yield _HeaderReading(place, line, is_sure=names_the_labels)
