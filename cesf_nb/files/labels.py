"""Labels as they come from a file: always text, and never merged unless they are the same text or the same number."""

import re
import shlex
import unicodedata
from typing import Any

from cesf_nb.files.numbers import is_number, whole_number, with_plain_minus
from cesf_nb.files.table import key, listing

_NO_NUMBER = {"na", "n/a", "nan", "null", "none", "<na>"}
_TERMINAL_NOISE = re.compile(r"\x1b\[[\d;]*m|\x00")
_NO_BREAK_SPACE = re.compile("[\u00a0\u2007\u202f]")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]000")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|VALUE!|REF!|DIV/0!|NAME\?|NUM!|NULL!)")


def as_text(cell: Any) -> str:
    """One cell as a label, or the empty string if it holds none."""
    if cell is None or cell != cell or isinstance(cell, list | dict):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = cell.decode(errors="backslashreplace") if isinstance(cell, bytes) else str(cell)
    text = _TERMINAL_NOISE.sub("", text)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.encode(errors="backslashreplace").decode()).strip("\ufeff\u200b")
        text = with_plain_minus(_NO_BREAK_SPACE.sub(" ", text).strip())
    return "" if _SPREADSHEET_ERROR.fullmatch(text.strip()) else text.strip()


def column_as_text(cells: list[Any], decimal: str | None) -> list[str]:
    """A column of labels. Among whole numbers, `3.0` is `3` and `NA` is missing; among words, `NA` is a word.

    `decimal` is the decimal mark, if it is known.
    """
    texts = [cell if type(cell) is str else as_text(cell) for cell in cells]
    spelling = {text: as_text(text) for text in set(texts)}
    present = [text for text in spelling.values() if text and text.casefold() not in _NO_NUMBER]
    if present and all(whole_number(text) is not None for text in present):
        # `1,000` and `1.000` may be a thousand, unless every label is written with the decimal mark.
        grouped = any(map(_GROUPED.fullmatch, present)) and not all(decimal and decimal in text for text in present)
        spelling = {cell: _as_integer(text, grouped) for cell, text in spelling.items()}
    return [spelling[text] for text in texts]


def _as_integer(text: str, grouped: bool) -> str:
    number = whole_number(text)
    return "" if number is None else str(number) if ("." in text or "," in text) and not grouped else text


def noise_among(labels: set[str], marks: list[str]) -> set[str]:
    """The labels that `marks` mean. A word such as `NA` that is no label itself means the empty one."""
    texts = {as_text(mark) for mark in marks}
    return {"" if text not in labels and text.casefold() in _NO_NUMBER else text for text in texts}


def doubts(labels: set[str]) -> list[str]:
    """Warnings about labels that may not be meant as colours of their own."""
    found = []
    if not all(len(label) <= 3 and label.isupper() for label in labels):  # among country codes, NA is Namibia
        found += [
            f"the label {label!r} is kept as a colour; if it marks a missing value, use --ignore {shlex.quote(label)}"
            for label in sorted(labels)
            if label.casefold() in _NO_NUMBER
        ]
    alike: dict[str, list[str]] = {}
    for label in sorted(labels):
        if len(key(label)) > 2 and not is_number(label):
            alike.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip("."), []).append(label)
    groups = [group for group in alike.values() if len(group) > 1]
    if groups:
        more = f", as do {len(groups) - 1:,} more such groups" if len(groups) > 1 else ""
        found.append(f"the labels {listing(groups[0])} differ only in spelling, yet count as separate colours{more}")
    return found
