"""What a line that starts with `# ` is: a comment, the header, or a row whose first cell starts so."""

import contextlib
import re
from collections import deque
from collections.abc import Iterator
from itertools import islice

from cesf_nb.files.columns import LABEL_NAMES, axes_by_name, numbers_rows
from cesf_nb.files.header import HEAD, filled, is_data, is_header, trimmed, with_whole_label
from cesf_nb.files.numbers import is_missing, is_number
from cesf_nb.files.records import cells_of, records
from cesf_nb.files.table import Row, Wanted, key, places_of


def without_comments(text: str, separator: str, wanted: Wanted, notes: list[str]) -> Iterator[Row]:
    """The rows of `text`. Once they have all been walked, `notes` tells of the lines that have two readings."""
    if "#" not in text:
        return records(text, separator, lambda place, line: line)
    return _Comments(text, separator, wanted).rows(notes)


class _Comments:
    """Judges each `#` line by the first rows that have none."""

    def __init__(self, text: str, separator: str, wanted: Wanted) -> None:
        self.text = text
        self.separator = separator
        self.wanted = wanted
        self.above: deque[tuple[int, str]] = deque(maxlen=HEAD)  # the `#` lines above the first numbers
        self.data: list[list[str]] = []
        self.widths: set[int] = set()
        self.top = 0  # the line of the header
        with contextlib.suppress(ValueError):  # a fault is reported when the rows are read
            for place, cells in islice(filled(records(text, separator, self.set_aside)), HEAD):
                if not self.top and is_header(cells, wanted):
                    self.top = place
                elif is_data(cells):
                    self.data.append(cells)
                else:
                    continue
                self.widths |= {len(trimmed(cells)), len(with_whole_label(cells) if separator == " " else cells)}

    def set_aside(self, place: int, line: str) -> str:
        if not self.data:
            self.above.append((place, line))
        return "\n"

    def rows(self, notes: list[str]) -> Iterator[Row]:
        top, header = (self.top, "") if self.top or self.wanted.header is False else self.header(notes)
        numbers_lead = bool(self.data) and all(is_number(cells[0]) or is_missing(cells[0]) for cells in self.data)
        kept = list[int]()
        skipped = list[int]()

        def uncomment(place: int, line: str) -> str:
            if place <= top:
                return header if place == top else "\n"
            cells = cells_of(line, self.separator)
            if self.widths & {len(cells), len(trimmed(cells))} and is_data(cells):
                if not numbers_lead:
                    kept.append(place)
                    return line
                if self.separator != " " and not is_number(cells[0][1:]):
                    skipped.append(place)
            return "\n"

        yield from records(self.text, self.separator, uncomment)
        if kept:
            notes.append(f"read {places_of('line', kept)} as data in spite of the `#`; to drop a row, delete it")
        if skipped:
            notes.append(f"skipped {places_of('line', skipped)} for the `#`; to keep a row, quote its first cell")

    def header(self, notes: list[str]) -> tuple[int, str]:
        """The place and the text of the `#` line that names the columns, or place 0."""
        readings = [(place, *reading) for place, line in reversed(self.above) for reading in self.as_header(line)]
        for place, line, sure in readings:
            if sure:
                return place, line
        if readings and self.wanted.header:
            return readings[0][:2]
        if readings:
            notes.append(f"line {readings[0][0]} was read as a comment; settle it with --header or --no-header")
        return 0, ""

    def as_header(self, line: str) -> Iterator[tuple[str, bool]]:
        """Each way to read `line` as a header as wide as the rows, and whether that way leaves no doubt."""
        cells = cells_of(line, self.separator)
        words = re.findall(r'[^\s,;|"]+', line[1:])
        names_axes = is_header(cells, self.wanted)
        spaced = self.separator == " "
        if not spaced and len(cells) in self.widths and (names_axes or not any(map(is_number, [cells[0][1:], *cells]))):
            yield line, names_axes
        if spaced and len(trimmed(cells)) - 1 in self.widths and (names_axes or self.wanted.header):
            yield line[1:], names_axes  # as numpy.savetxt writes it
        if len(words) in self.widths and is_header(words, self.wanted):  # with another separator than the rows
            yield self.separator.join(words) + "\n", True
        if spaced and len(trimmed(cells)) in self.widths and numbers_rows([row[0] for row in self.data]):
            for x, y in axes_by_name(cells):  # the `#` may head the numbers of the rows
                if any(is_data(row[x : x + 1] + row[y : y + 1]) for row in self.data):
                    yield line, not LABEL_NAMES.isdisjoint(map(key, cells))
