"""Labels as they come from a file: always text, and never merged unless they are the same text or the same number."""

import re
import shlex
import unicodedata
from collections.abc import Iterable
from typing import Any

from cesf_nb.files.tables.column_lookup import simplify_name
from cesf_nb.files.tables.number_cells import is_number, normalize_minus, parse_whole_number
from cesf_nb.files.tables.raw_table import Cell
from cesf_nb.messages import format_list

_MISSING_WORDS = {"na", "n/a", "nan", "null", "none", "<na>"}
_ANSI_COLOR_OR_NUL = re.compile(r"\x1b\[[\d;]*m|\x00")
_NO_BREAK_SPACE = re.compile("[\u00a0\u2007\u202f]")
_ZERO_WIDTH_SPACES = "\ufeff\u200b"
_ROUND_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]000")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|VALUE!|REF!|DIV/0!|NAME\?|NUM!|NULL!)")
_MAX_CODE_LENGTH = 3  # Country codes and the like have at most this many capitals.
_MIN_WORD_LENGTH = 3  # Shorter labels, such as `a` and `A`, may well differ only in case.


def is_label_list(value: object) -> bool:
    """Whether an argument such as `ignore` holds several labels, rather than being one."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def as_label_list(value: Any) -> list[Any]:
    """Return one label, or several, as a list."""
    return list(value) if is_label_list(value) else [value]


def cell_to_label(cell: Cell) -> str:
    """Return one cell as a label, or the empty string if it holds none."""
    is_nan = cell != cell
    if cell is None or is_nan or isinstance(cell, list | dict):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)

    text = cell.decode(errors="backslashreplace") if isinstance(cell, bytes) else str(cell)
    text = _ANSI_COLOR_OR_NUL.sub("", text)
    if not text.isascii():
        text = text.encode(errors="backslashreplace").decode()  # This spells out lone surrogates.
        text = unicodedata.normalize("NFC", text).strip(_ZERO_WIDTH_SPACES)
        text = normalize_minus(_NO_BREAK_SPACE.sub(" ", text).strip())

    text = text.strip()
    return "" if _SPREADSHEET_ERROR.fullmatch(text) else text


def column_to_labels(cells: list[Cell], decimal: str | None) -> list[str]:
    """Return a column as labels. Among whole numbers, `3.0` is `3` and `NA` is missing; among words, `NA` is a word.

    `decimal` is the decimal mark, if it is known.
    """
    texts = [cell if type(cell) is str else cell_to_label(cell) for cell in cells]
    label_of = {text: cell_to_label(text) for text in set(texts)}
    present = [label for label in label_of.values() if label and not is_missing_word(label)]

    if present and all(parse_whole_number(label) is not None for label in present):
        # `1,000` and `1.000` may be a thousand, unless every label is written with the decimal mark.
        all_have_decimals = all(decimal and decimal in label for label in present)
        may_be_thousands = any(map(_ROUND_THOUSANDS.fullmatch, present)) and not all_have_decimals
        label_of = {text: _integer_label(label, may_be_thousands) for text, label in label_of.items()}
    return [label_of[text] for text in texts]


def is_missing_word(label: str) -> bool:
    return label.casefold() in _MISSING_WORDS


def _integer_label(label: str, may_be_thousands: bool) -> str:
    """Drop the zero decimals of a whole number. A label without decimals, such as `007`, stays as it is written."""
    number = parse_whole_number(label)
    if number is None:
        return ""
    has_mark = "." in label or "," in label
    return str(number) if has_mark and not may_be_thousands else label


def resolve_noise_labels(labels: set[str], asked: list[str]) -> set[str]:
    """Return the labels that `--noise` means. A word such as `NA` that is no label itself means the empty one."""
    texts = {cell_to_label(label) for label in asked}
    return {"" if text not in labels and is_missing_word(text) else text for text in texts}


def label_warnings(labels: set[str], of_missing_words: bool) -> list[str]:
    """Return warnings about labels that may not be meant as colours of their own."""
    return (_missing_word_warnings(labels) if of_missing_words else []) + _spelling_warnings(labels)


def _missing_word_warnings(labels: set[str]) -> list[str]:
    if all(len(label) <= _MAX_CODE_LENGTH and label.isupper() for label in labels):
        return []  # Among country codes, NA is Namibia.
    return [
        f"the label {label!r} is kept as a colour; if it marks a missing value, use --ignore {shlex.quote(label)}"
        for label in sorted(labels)
        if is_missing_word(label)
    ]


def _spelling_warnings(labels: set[str]) -> list[str]:
    spellings: dict[str, list[str]] = {}
    for label in sorted(labels):
        if len(simplify_name(label)) >= _MIN_WORD_LENGTH and not is_number(label):
            word = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
            spellings.setdefault(word, []).append(label)

    groups = [group for group in spellings.values() if len(group) > 1]
    if not groups:
        return []
    more = f", as do {len(groups) - 1:,} more such groups" if len(groups) > 1 else ""
    return [f"the labels {format_list(groups[0])} differ only in spelling, yet count as separate colours{more}"]
