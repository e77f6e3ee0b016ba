"""The pieces that errors and warnings share: values, lists and row numbers in words, and issuing a warning."""

import inspect
import warnings
from collections.abc import Iterable, Sequence

from cesf_nb.geometry.records import Array

_MAX_REPR_LENGTH = 50
_MAX_ITEMS_SHOWN = 12
_MAX_PLACES_SHOWN = 20
_MAX_ROWS_SHOWN = 8


def short_repr(value: object) -> str:
    """Return the `repr` of a value from the input, cut short so that it is safe to print."""
    text = repr(value)
    if len(text) <= _MAX_REPR_LENGTH:
        return text
    return text[: _MAX_REPR_LENGTH - len("...")] + "..."


def plural(noun: str, count: int) -> str:
    return noun if count == 1 else noun + "s"


def _and_more(count: int, shown: int) -> str:
    return f" and {count - shown:,} more" if count > shown else ""


def format_list(items: Sequence[object], max_shown: int = _MAX_ITEMS_SHOWN) -> str:
    """Return the first few items as text, such as `'oak', 'elm' and 3 more`."""
    return ", ".join(map(short_repr, items[:max_shown])) + _and_more(len(items), max_shown)


def format_places(unit: str, places: Sequence[int]) -> str:
    """Return some places in a file as text, such as `lines 2, 5`."""
    return f"{plural(unit, len(places))} {format_list(places, _MAX_PLACES_SHOWN)}"


def format_rows(rows: Sequence[int] | Array) -> str:
    """Return some row numbers of the caller's arrays as text, such as `rows 0, 7`."""
    shown = ", ".join(str(row) for row in rows[:_MAX_ROWS_SHOWN])
    return f"{plural('row', len(rows))} {shown}{_and_more(len(rows), _MAX_ROWS_SHOWN)}"


def warn(message: str) -> None:
    """Issue a warning that points at the line which called the package."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("cesf_nb."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, stacklevel=level)


def warn_all(notes: Iterable[str], prefix: str = "") -> None:
    """Issue each note as a warning.

    Code that has to guess takes a list called `notes` and appends to it. Its caller passes the list here once the
    work has succeeded, so that a failure is not preceded by warnings.
    """
    for note in notes:
        warn(prefix + note)
