"""The one shape that every reader gives its file."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from cesf_nb.files import limits

SAMPLE = 1000
"""How many rows are looked at to choose the columns."""

Row: TypeAlias = tuple[int, Any]
"""Where a row stands in its file, and its cells, indexed by column."""


@dataclass
class Table:
    """Named columns over rows that can be walked once."""

    names: list[str]
    rows: Iterable[Row]
    unit: str = "line"
    """What the place of a row counts."""
    axes: tuple[int, int] | None = None
    """The columns of x and y, where the format fixes them. One column stands for both if it holds whole points."""
    decimal: str | None = None
    """The decimal mark to assume where the numbers themselves leave it open."""
    column: Callable[[int], list[Any]] | None = None
    """Where the format can read a column alone, this gives all its cells, and `rows` has only the first few."""
    crs: str | None = None
    """The coordinate reference system of the `axes`, where the format names it."""
    graph: Callable[[], tuple[list[str], list[tuple[int, int]]]] | None = None
    """Where the rows are nodes of DOT, this gives the text in each, and the edges as pairs of rows."""
    titles: dict[str, str] = field(default_factory=dict)
    """What pictures call some of the labels: in DOT, a cluster's `label` by its name."""


class Wanted(NamedTuple):
    """The columns that the caller asked for, by name or by number from 1, and whether a header names them."""

    x: str | int | None = None
    y: str | int | None = None
    color: str | int | bool | None = None
    header: bool | None = None


class Extras(NamedTuple):
    """What the command wants beside points and labels: some columns, and whether names and edges of a graph."""

    hover: str | None = None
    names: str | None = None
    boxes: tuple[str, ...] = ()
    graph: bool = False


def key(name: Any) -> str:
    """A name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name)).casefold())


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def from_records(records: Iterable[tuple[int, Sequence[Any], dict[str, Any]]], unit: str) -> Table:
    """A table of `(place, position, attributes)`. The position fills two nameless columns."""
    columns: dict[str, int] = {}
    rows = []
    for place, position, attributes in records:
        cells: dict[int, Any] = defaultdict(lambda: None, enumerate(position[:2]))
        for name, value in attributes.items():
            cells[columns.setdefault(name.strip(), len(columns) + 2)] = value
        limits.refuse_above(limits.MAX_COLUMNS, len(columns), "names of attributes")
        rows.append((place, cells))
    return Table(["", "", *columns], rows, unit, axes=(0, 1))


def listing(items: Sequence[Any], most: int = 12) -> str:
    """The first few of `items`, for a message."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(quoted, items[:most])) + more


def places_of(unit: str, places: Sequence[int]) -> str:
    """Such as `lines 2, 5`, for a message."""
    return f"{unit}{'s' * (len(places) > 1)} {listing(places, most=20)}"


def quoted(value: Any) -> str:
    """A value from a file, short and safe to print."""
    text = repr(value)
    return text if len(text) <= 50 else text[:47] + "..."
