"""The raw table that the reader of every format makes of its file, before any cell is parsed."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from cesf_nb.files import size_limits
from cesf_nb.files.tables.graph_details import GraphDetails, WeightedEdge

SAMPLE_ROWS = 1000
"""How many rows are looked at to choose the columns."""

Cell: TypeAlias = Any
"""Text, a number, None, or whatever else the format can hold."""

Row: TypeAlias = tuple[int, Any]
"""A row's place, which is the number of its line, row or feature in the file, and its cells, indexed by column."""

PlacedRecord: TypeAlias = tuple[int, Sequence[Cell], dict[str, Cell]]
"""The place, the position and the attributes of a GeoJSON feature or a DOT node."""

GraphColumns: TypeAlias = tuple[list[str], list[WeightedEdge], GraphDetails]
"""The text in each node of a graph, its edges, and all else that a map needs."""


@dataclass
class Table:
    """Named columns over rows that can be iterated once."""

    names: list[str]
    """The name of each column. It is empty for a column that has none."""
    rows: Iterable[Row]
    unit: str = "line"
    """What messages call a row: a line, a row or a feature."""
    axes: tuple[int, int] | None = None
    """The columns of x and y, where the format fixes them. One column stands for both if it holds whole points."""
    label_column: str | Literal[False] | None = None
    """The name of the column of labels, where the format has a convention for it. False means no labels."""
    decimal: str | None = None
    """The decimal mark to assume where the numbers themselves leave it open."""
    crs: str | None = None
    """The coordinate reference system of the `axes`, where the format names it."""
    read_column: Callable[[int], list[Cell]] | None = None
    """Where the format can read a column alone, this gives all its cells, and `rows` has only the first few."""
    read_graph: Callable[[], GraphColumns] | None = None
    """Where the rows are the nodes of a graph, this gives the rest of it."""
    size_scale: int = 1
    """The factor that brings widths and heights to the unit of the coordinates."""
    titles: dict[str, str] = field(default_factory=dict)
    """What pictures call some of the labels: in DOT, a cluster's `label` by its name."""

    @property
    def has_names(self) -> bool:
        return any(self.names)


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def table_from_records(records: Iterable[PlacedRecord], unit: str) -> Table:
    """Make a table with two nameless columns for the position, and then one for each attribute of any record."""
    axis_names = ["", ""]
    columns: dict[str, int] = {}
    rows = []
    for place, position, attributes in records:
        cells: dict[int, Cell] = defaultdict(lambda: None, enumerate(position[:2]))
        for name, value in attributes.items():
            column = columns.setdefault(name.strip(), len(axis_names) + len(columns))
            cells[column] = value
        size_limits.check(size_limits.MAX_COLUMNS, len(columns), "names of attributes")
        rows.append((place, cells))
    return Table([*axis_names, *columns], rows, unit, axes=(0, 1))
