"""Coordinates as people write them: with decimal commas, thousands marks or a typographic minus."""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np

from cesf_nb.files.table import key, quoted
from cesf_nb.geometry.records import Array

_THOUSANDS = {".": ", '\u2019", ",": ". '\u2019"}
_SPELLING = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{between}]\d{{3}})++|\d++)(?:[{mark}]\d*+)?|[{mark}]\d++)(?:[eE][+-]?\d++)?"
    )
    for mark, between in _THOUSANDS.items()
}
_PLAIN = {mark: str.maketrans(mark, ".", between) for mark, between in _THOUSANDS.items()}


def _tidy(cell: Any) -> str:
    text = str(cell).strip()
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2013", "-")


def _value(text: str, mark: str) -> float | None:
    return float(text.translate(_PLAIN[mark])) if _SPELLING[mark].fullmatch(text) else None


def _has_digit(cell: Any) -> bool:
    return any(map(str.isdigit, str(cell)))


def is_number(cell: Any) -> bool:
    """Whether `cell` is a number under either decimal mark."""
    text = _tidy(cell)
    return any(spelling.fullmatch(text) for spelling in _SPELLING.values())


def readings(cell: Any) -> dict[str, float]:
    """The value of `cell` under each decimal mark that makes it a number."""
    text = _tidy(cell)
    return {mark: value for mark in _SPELLING if (value := _value(text, mark)) is not None}


def with_plain_minus(text: str) -> str:
    """A negative number with a hyphen in place of a typographic minus or dash. Other text stays as it is."""
    return "-" + text[1:] if text.startswith(("\u2212", "\u2013", "\uff0d")) and is_number(text) else text


def whole_number(text: str) -> int | None:
    """The integer that `text` spells, also as `3.0` or `3.000e+00`."""
    value = _value(text.replace(",", "."), ".")
    return int(value) if value is not None and value.is_integer() and abs(value) < 2**53 else None


def is_missing(cell: Any) -> bool:
    """Whether `cell` is how pandas, R or a spreadsheet writes a number that is not there."""
    return cell is None or key(cell) in ("", "na", "nan")


def is_fraction(cell: Any) -> bool:
    """Whether `cell` is a number but not a whole one."""
    return is_number(cell) and whole_number(_tidy(cell)) is None


def coordinates(cells: list[Any], decimal: str | None, usual: str | None, place: Callable[[int], str]) -> Array:
    """Cells x, y, x, y, ... as an (n, 2) array, with NaN where there is no number.

    `decimal` is the mark that the caller gave, `usual` the one to fall back on, and `place(row)` names a row.
    """
    values = np.full(len(cells), np.nan)
    odd = {}
    for index, cell in enumerate(cells):
        if type(cell) is float or (type(cell) is str and decimal != "," and "," not in cell and "_" not in cell):
            try:
                values[index] = float(cell)
                continue
            except ValueError:
                pass
        if cell is not None:
            odd[index] = _tidy(cell)
    if any("," in text and is_number(text) for text in odd.values()) and not decimal:
        odd |= {index: _tidy(cell) for index, cell in enumerate(cells) if type(cell) is str and "." in cell}
        decimal = _decimal_mark(odd, usual, place)

    for index, text in odd.items():
        value = _value(text, decimal or ".")
        values[index] = math.nan if value is None else value
        # Digits in only one of the two cells are a footnote, and are skipped like any row without coordinates.
        if value is None and not text.startswith("#") and _has_digit(text) and _has_digit(cells[index ^ 1]):
            hint = f" with --decimal {decimal!r}" if is_number(text) else ""
            raise ValueError(f"{place(index // 2)}: {quoted(cells[index])} is not a finite number{hint}")
    if len(infinite := np.flatnonzero(np.isinf(values))):
        raise ValueError(f"{place(infinite[0] // 2)}: {quoted(cells[infinite[0]])} is not a finite number")
    return values.reshape(-1, 2)


def _decimal_mark(texts: dict[int, str], usual: str | None, place: Callable[[int], str]) -> str:
    """The mark under which all of `texts` are numbers. `1,234` alone does not tell."""
    proof: dict[str, int] = {}
    for index, text in texts.items():
        marks = [mark for mark, spelling in _SPELLING.items() if spelling.fullmatch(text)]
        if len(marks) == 1:
            proof.setdefault(marks[0], index)
    if len(proof) == 2:
        point, comma = (f"{quoted(texts[proof[mark]])} ({place(proof[mark] // 2)})" for mark in ".,")
        raise ValueError(f"{point} has a decimal point but {comma} a decimal comma; write all numbers one way")
    if proof:
        return next(iter(proof))
    if usual:
        return usual
    index = next(index for index, text in texts.items() if "," in text and is_number(text))
    raise ValueError(
        f"{place(index // 2)}: the comma in {quoted(texts[index])} may mark decimals or thousands; "
        "say which with --decimal , or --decimal ."
    )
