"""CSV, TSV and plain `x y [color]` text."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from cesf_nb.files import limits
from cesf_nb.files.header import HEAD, filled, from_grid, is_data, is_header
from cesf_nb.files.numbers import is_number
from cesf_nb.files.table import Row, Table, Wanted

_SEPARATORS = "\t;|, "  # the earlier wins a tie
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_COMMENT = re.compile(r"^#(?: .*)?$", re.MULTILINE)
_WORD = re.compile(r'"([^"]*)"|([^ \t\n]+)')
_END = "\0"  # decoding removes these, so it comes back as a row of its own unless a quote is left open


def read_delimited(text: str, wanted: Wanted, notes: list[str]) -> Table:
    """The table in `text`, whatever separates its cells."""
    limits.refuse_above(limits.MAX_ROWS, text.count("\n"), "lines")
    separators = _SEPARATORS
    if declared := _DECLARED.match(text):
        separators, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
    text = _without_comments(text, wanted)
    start = text.lstrip()[: 2**20]
    separator = max(separators, key=lambda candidate: _fitness(start, candidate, wanted))
    rows = _split(text, separator)
    if separator == " ":
        rows = _with_whole_labels(rows, wanted)
    table = from_grid(rows, wanted, "line", notes)
    table.decimal = "," if separator == ";" else None
    return table


def _without_comments(text: str, wanted: Wanted) -> str:
    """Blank the lines that start with `# `, but for a header such as numpy.savetxt writes above the first numbers."""

    def blank(comment: re.Match[str]) -> str:
        below = text[comment.end() + 1 : comment.end() + 1000].partition("\n")[0]
        names, cells = (re.split(r"[\s,;]+", line.strip()) for line in (comment[0][1:], below))
        heads = comment.start() < 2**16 and len(names) == len(cells) and is_data(cells) and is_header(names, wanted)
        return comment[0][2:] if heads else ""

    return _COMMENT.sub(blank, text) if "#" in text else text


def _split(text: str, separator: str) -> Iterator[Row]:
    lines = io.StringIO(text)
    if separator == " ":
        for place, line in enumerate(lines, 1):
            yield place, [quoted or word for quoted, word in _WORD.findall(line)]
        return
    reader = csv.reader(chain(lines, [_END]), delimiter=separator, skipinitialspace=True)
    place = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise ValueError(f"line {place} opens a quote that is never closed")
            yield place, cells
            place = reader.line_num + 1
    except csv.Error:
        raise ValueError(
            f"line {place} has a cell above the limit of {csv.field_size_limit():,} characters; is a quote left open?"
        ) from None


def _fitness(text: str, separator: str, wanted: Wanted) -> tuple[bool, float]:
    """Whether `separator` reveals a header over numbers, and how much of the rest it cuts into numbers."""
    headed, found, numbers = False, False, 0.0
    try:
        for _, cells in islice(filled(_split(text, separator)), HEAD):
            cells = cells[:1000]
            if is_data(cells):
                found = headed
                numbers += sum(map(is_number, cells)) / len(cells)
            elif not headed:
                headed = is_header(cells, wanted)
    except ValueError:
        pass  # judge by the rows above; reading with the winner reports the fault
    return found, numbers or float(headed) / 2**20


def _with_whole_labels(rows: Iterator[Row], wanted: Wanted) -> Iterator[Row]:
    """In `x y color` text the label is the rest of the line, spaces and all."""
    three_columns = True
    for place, cells in rows:
        if len(cells) > 3 and three_columns:
            if is_number(cells[0]) and is_number(cells[1]) and not is_number(cells[2]):
                cells[2:] = [" ".join(cells[2:])]
            elif is_header(cells, wanted):
                three_columns = False
        yield place, cells
