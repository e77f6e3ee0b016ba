"""Splitting text into rows of cells, by the quoting rules of RFC 4180."""

import csv
import io
import re
from collections.abc import Callable, Iterator

from cesf_nb.files.tables.number_cells import is_number
from cesf_nb.files.tables.raw_table import Row
from cesf_nb.files.tables.row_kinds import trim_cells

_COMMENT_START = re.compile(r"#(?: |$)")
_END_MARK = "\0"  # No decoded text holds this. It comes back as a row of its own unless a quote is left open.


def split_rows(text: str, separator: str, replace_comment: Callable[[int, str], str]) -> Iterator[Row]:
    """Yield the rows of `text`, each with the number of its first line.

    Outside quotes, a line that starts with `# ` is replaced by `replace_comment(place, line)`.
    """
    if separator == " ":
        text = text.replace("\t", " ")
    place = 1
    row_lines: list[str] = []  # The lines that the csv module has taken for the current row.

    def feed_lines() -> Iterator[str]:
        for line in io.StringIO(text):
            if line[0] == "#" and not row_lines and _COMMENT_START.match(line):
                line = replace_comment(place, line)
            row_lines.append(line)
            yield line
        yield _END_MARK

    try:
        for cells in csv.reader(feed_lines(), delimiter=separator, skipinitialspace=True):
            if cells == [_END_MARK]:
                return
            runs_to_the_end = cells and cells[-1].endswith(_END_MARK)
            if runs_to_the_end or (len(row_lines) > 1 and not _quotes_pair_up("".join(row_lines), separator)):
                raise ValueError(f"line {place} opens a quote that is never closed")
            yield place, cells
            place += len(row_lines)
            row_lines.clear()
    except csv.Error:
        raise ValueError(
            f"line {place} has a cell above the limit of {csv.field_size_limit():,} characters; is a quote left open?"
        ) from None


def split_line(line: str, separator: str) -> list[str]:
    """Return the cells of one line, whose quotes need not close."""
    line = line[: csv.field_size_limit()].rstrip("\n")
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def join_label_words(words: list[str]) -> list[str]:
    """Undo the splitting of an unquoted label in `x y label` text, where the label is the rest of the line."""
    words = trim_cells(words)
    if len(words) <= 3:
        return words
    x, y, *label = words
    if is_number(x) and is_number(y) and not is_number(label[0]):
        return [x, y, " ".join(label)]
    return words


def convert_backslash_quotes(text: str, separator: str) -> str:
    """Turn the `\\"` of R's `write.table` into the doubled quote of CSV, if only then the quotes pair up."""
    if '\\"' not in text or _quotes_pair_up(text, separator):
        return text
    doubled = text.replace('\\"', '""')
    return doubled if _quotes_pair_up(doubled, separator) else text


def _quotes_pair_up(text: str, separator: str) -> bool:
    """Whether each quote that opens a cell is closed at the end of a cell. Spaces may follow the closing quote."""
    text = re.sub(rf'"[ \t]+(?=[{re.escape(separator)}\n])', '"', text)
    try:
        for _ in csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True):
            pass
    except csv.Error:
        return False
    return True
