"""From text to rows of cells, by the quoting rules of RFC 4180."""

import csv
import io
import re
from collections.abc import Callable, Iterator

from cesf_nb.files.table import Row

_COMMENT = re.compile(r"#(?: |$)")
_END = "\0"  # decoding removes these, so it comes back as a row of its own unless a quote is left open


def records(text: str, separator: str, uncomment: Callable[[int, str], str]) -> Iterator[Row]:
    """The rows of `text`. Outside quotes, a line that starts with `# ` is replaced by `uncomment(place, line)`."""
    place = 1
    taken = list[str]()

    def lines() -> Iterator[str]:
        for line in io.StringIO(text.replace("\t", " ") if separator == " " else text):
            if line[0] == "#" and not taken and _COMMENT.match(line):
                line = uncomment(place, line)
            taken.append(line)
            yield line
        yield _END

    try:
        for cells in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
            if cells == [_END]:
                return
            if (cells and cells[-1].endswith(_END)) or (len(taken) > 1 and not _pairs_up("".join(taken), separator)):
                raise ValueError(f"line {place} opens a quote that is never closed")
            yield place, cells
            place += len(taken)
            taken.clear()
    except csv.Error:
        raise ValueError(
            f"line {place} has a cell above the limit of {csv.field_size_limit():,} characters; is a quote left open?"
        ) from None


def cells_of(line: str, separator: str) -> list[str]:
    """The cells of one line, whose quotes need not close."""
    return next(csv.reader([line[: csv.field_size_limit()].rstrip("\n")], delimiter=separator, skipinitialspace=True))


def with_doubled_quotes(text: str, separator: str) -> str:
    """R's `write.table` puts a backslash before a quote in a cell, where CSV doubles the quote."""
    if '\\"' not in text or _pairs_up(text, separator):
        return text
    doubled = text.replace('\\"', '""')
    return doubled if _pairs_up(doubled, separator) else text


def _pairs_up(text: str, separator: str) -> bool:
    """Whether each quote that opens a cell is closed at the end of a cell."""
    lines = io.StringIO(re.sub(rf'"[ \t]+(?=[{re.escape(separator)}\n])', '"', text))
    try:
        for _ in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            pass
    except csv.Error:
        return False
    return True
