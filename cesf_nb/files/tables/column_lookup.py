"""Finding the column that the caller names or numbers, in a file or in a data frame alike.

A name matches exactly, or else whatever its case, spaces and punctuation. Numbers count from 1.
"""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.messages import format_list, warn

_MAX_COLUMNS_SHOWN = 20


class ColumnRequest(NamedTuple):
    """The columns that the caller asked for, and whether a header names them. None leaves the choice to the reader."""

    x: str | int | None = None
    y: str | int | None = None
    color: str | int | bool | None = None
    """False asks for no labels."""
    header: bool | None = None
    is_for_map: bool = False
    """Whether a graph may lack positions and clusters, and the labels may be guessed from several columns."""


def simplify_name(name: object) -> str:
    """Return a name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name)).casefold())


def columns_named(names: Sequence[object], name: object) -> list[int]:
    """Return the columns that are called exactly `name`, or else those whose simplified names match."""
    exact = [column for column, other in enumerate(names) if str(other).strip() == str(name).strip()]
    if exact:
        return exact
    simple = simplify_name(name)
    return [column for column, other in enumerate(names) if simple and simplify_name(other) == simple]


def resolve_column(names: Sequence[str], asked: str | int, option: str, notes: list[str]) -> int:
    """Return the column that the value of an `option` names or numbers. Text that can be both is read as a name."""
    by_name = columns_named(names, asked) if isinstance(asked, str) else []
    if len(by_name) > 1:
        numbers = format_list([column + 1 for column in by_name])
        raise ValueError(
            f"{asked!r} fits the columns {numbers}, called {format_columns(names, by_name)}; "
            f"give {option} an exact name or one of those numbers"
        )

    is_number = str(asked).isdecimal() and 1 <= int(asked) <= len(names)
    if by_name:
        [column] = by_name
        if is_number and int(asked) != column + 1:
            notes.append(f"{option} {asked} was read as a name, that of column {column + 1}, and not as a number")
        return column
    if is_number:
        return int(asked) - 1
    raise ValueError(f"{option} {asked!r} is not one of its columns, which are {format_columns(names)}")


def format_columns(names: Sequence[str], columns: Iterable[int] | None = None) -> str:
    """Return the names of some or all columns for a message, or their numbers if the table has no names."""
    if columns is None:
        columns = range(len(names))
    if any(names):
        return format_list([names[column] for column in columns if names[column]], _MAX_COLUMNS_SHOWN)
    return format_list([column + 1 for column in columns], _MAX_COLUMNS_SHOWN)


def request_from_keywords(names: list[Hashable], x: object, y: object, color: object) -> ColumnRequest:
    """Translate the keywords of `solve` for a data frame, whose columns may have names that are not text.

    An integer counts from 1, as in `read`, unless asking for the column called 0 shows that names are meant.
    """
    integers_are_names = 0 in names and any(_is_integer(asked) and asked == 0 for asked in (x, y, color))
    return ColumnRequest(
        _translate_keyword(names, "x", x, integers_are_names),
        _translate_keyword(names, "y", y, integers_are_names),
        _translate_keyword(names, "color", color, integers_are_names),
    )


def _is_integer(value: object) -> bool:
    return isinstance(value, int | np.integer) and not isinstance(value, bool)


def _translate_keyword(names: list[Hashable], keyword: str, asked: Any, integers_are_names: bool) -> str | int | None:
    if asked is None or (asked is False and keyword == "color"):
        return asked

    if _is_integer(asked) and not integers_are_names:
        if asked in names and names.index(asked) != asked - 1:
            warn(
                f"{keyword}={asked} was read as a number from 1; for the column of that name, give {keyword}='{asked}'"
            )
        return int(asked)

    texts = [str(name) for name in names]
    if isinstance(asked, str) and asked.isdecimal() and texts.count(asked) == 1:
        return texts.index(asked) + 1  # Here, unlike in a flag, text is surely a name, so no warning is due.
    if _is_integer(asked) or isinstance(asked, str | tuple):
        return str(asked)

    hint = "; the labels themselves go in colors=" if keyword == "color" else ""
    raise ValueError(f"{keyword} must be the name or the number of a column, not a {type(asked).__name__}{hint}")
