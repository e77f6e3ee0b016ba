"""Numbers as people write them: with decimal commas, thousands marks or a typographic minus."""

import math
import re
import unicodedata
from collections.abc import Callable

import numpy as np

from cesf_nb.files.tables.column_lookup import simplify_name
from cesf_nb.files.tables.raw_table import Cell
from cesf_nb.geometry.records import Array
from cesf_nb.messages import short_repr

_MINUS_SIGN = "\u2212"
_EN_DASH = "\u2013"
_FULLWIDTH_HYPHEN = "\uff0d"
_MAX_EXACT_INTEGER = 2**53


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})++|\d++)"
    exponent = r"(?:[eE][+-]?\d++)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*+)?|[{decimal}]\d++){exponent}?")


# Each of these is keyed by the decimal mark.
_THOUSANDS_MARKS = {".": ", '\u2019", ",": ". '\u2019"}
_NUMBER_PATTERNS = {decimal: _number_pattern(decimal, marks) for decimal, marks in _THOUSANDS_MARKS.items()}
_TO_PYTHON_SPELLING = {decimal: str.maketrans(decimal, ".", marks) for decimal, marks in _THOUSANDS_MARKS.items()}


def _tidy_text(cell: Cell) -> str:
    """Return a cell as trimmed text, with plain digits, spaces and minus signs."""
    text = str(cell).strip()
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", text).replace(_MINUS_SIGN, "-").replace(_EN_DASH, "-")


def _parse_number(text: str, decimal: str) -> float | None:
    if not _NUMBER_PATTERNS[decimal].fullmatch(text):
        return None
    return float(text.translate(_TO_PYTHON_SPELLING[decimal]))


def is_number(cell: Cell) -> bool:
    """Whether `cell` is a number under either decimal mark."""
    text = _tidy_text(cell)
    return any(pattern.fullmatch(text) for pattern in _NUMBER_PATTERNS.values())


def is_fraction(cell: Cell) -> bool:
    """Whether `cell` is a number but not a whole one."""
    return is_number(cell) and parse_whole_number(_tidy_text(cell)) is None


def is_missing(cell: Cell) -> bool:
    """Whether `cell` is how pandas, R or a spreadsheet writes a number that is not there."""
    return cell is None or simplify_name(cell) in ("", "na", "nan")


def values_by_decimal_mark(cell: Cell) -> dict[str, float]:
    """Return the value of `cell` under each decimal mark that makes it a number."""
    text = _tidy_text(cell)
    return {mark: value for mark in _NUMBER_PATTERNS if (value := _parse_number(text, mark)) is not None}


def parse_whole_number(text: str) -> int | None:
    """Return the integer that `text` spells, also as `3.0` or `3.000e+00`, or None if it spells none."""
    value = _parse_number(text.replace(",", "."), ".")
    if value is not None and value.is_integer() and abs(value) < _MAX_EXACT_INTEGER:
        return int(value)
    return None


def normalize_minus(text: str) -> str:
    """Put a hyphen in place of the typographic minus or dash of a negative number. Other text stays as it is."""
    if text.startswith((_MINUS_SIGN, _EN_DASH, _FULLWIDTH_HYPHEN)) and is_number(text):
        return "-" + text[1:]
    return text


def parse_number_pairs(
    cells: list[Cell], decimal: str | None, default_decimal: str | None, name_row: Callable[[int], str]
) -> Array:
    """Parse the cells x, y, x, y, ... into an array of shape (n, 2), with NaN where there is no number.

    `decimal` is the mark that the caller gave. Without it, the mark is inferred from the cells, and `default_decimal`
    settles a tie. `name_row` gives the words for a row in a message.
    """

    def name_cell(index: int) -> str:
        return name_row(index // 2)

    values, unparsed = _parse_plain_floats(cells, decimal)
    if not decimal and any(map(_is_number_with_comma, unparsed.values())):
        # A point may now be a thousands mark, so the cells that have one are parsed again.
        unparsed |= {index: _tidy_text(cell) for index, cell in enumerate(cells) if type(cell) is str and "." in cell}
        decimal = _infer_decimal_mark(unparsed, default_decimal, name_cell)

    for index, text in unparsed.items():
        value = _parse_number(text, decimal or ".")
        values[index] = math.nan if value is None else value
        partner = cells[index ^ 1]  # This is the y of an x, and the x of a y.
        if value is None and _is_mistyped(text, partner):
            hint = f" with --decimal {decimal!r}" if is_number(text) else ""
            raise ValueError(f"{name_cell(index)}: {short_repr(cells[index])} is not a finite number{hint}")

    infinite = np.flatnonzero(np.isinf(values))
    if len(infinite):
        raise ValueError(f"{name_cell(infinite[0])}: {short_repr(cells[infinite[0]])} is not a finite number")
    return values.reshape(-1, 2)


def _parse_plain_floats(cells: list[Cell], decimal: str | None) -> tuple[Array, dict[int, str]]:
    """Take the fast way for the cells that Python's `float` reads rightly. Also return the others' text, by index."""
    values = np.full(len(cells), np.nan)
    unparsed = {}
    for index, cell in enumerate(cells):
        if type(cell) is float or (type(cell) is str and decimal != "," and "," not in cell and "_" not in cell):
            try:
                values[index] = float(cell)
                continue
            except ValueError:
                pass
        if cell is not None:
            unparsed[index] = _tidy_text(cell)
    return values, unparsed


def _is_mistyped(text: str, partner: Cell) -> bool:
    """Whether a cell that is no number was meant as one.

    A spreadsheet's error such as `#DIV/0!` is a missing value. A row with digits in only one of its two cells is a
    footnote, and is skipped like any row without coordinates.
    """
    return not text.startswith("#") and _has_digit(text) and _has_digit(partner)


def _has_digit(cell: Cell) -> bool:
    return any(map(str.isdigit, str(cell)))


def _is_number_with_comma(text: str) -> bool:
    return "," in text and is_number(text)


def _infer_decimal_mark(texts: dict[int, str], default: str | None, name_cell: Callable[[int], str]) -> str:
    """Return the mark under which all of `texts` are numbers. `1,234` alone does not tell."""
    witnesses: dict[str, int] = {}  # For each mark, the first cell that is a number under that mark only.
    for index, text in texts.items():
        marks = [mark for mark, pattern in _NUMBER_PATTERNS.items() if pattern.fullmatch(text)]
        if len(marks) == 1:
            witnesses.setdefault(marks[0], index)

    if len(witnesses) > 1:
        shown = {mark: f"{short_repr(texts[index])} ({name_cell(index)})" for mark, index in witnesses.items()}
        raise ValueError(
            f"{shown['.']} has a decimal point but {shown[',']} a decimal comma; write all numbers one way"
        )
    if witnesses:
        [mark] = witnesses
        return mark
    if default:
        return default

    index = next(index for index, text in texts.items() if _is_number_with_comma(text))
    raise ValueError(
        f"{name_cell(index)}: the comma in {short_repr(texts[index])} may mark decimals or thousands; "
        "say which with --decimal , or --decimal ."
    )
