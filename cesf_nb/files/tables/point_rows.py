"""The last two steps of reading: selecting the columns of a raw table, and parsing them into points and labels."""

from collections.abc import Iterable
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from cesf_nb.files.tables.column_guessing import choose_columns, names_degrees
from cesf_nb.files.tables.column_lookup import ColumnRequest, resolve_column
from cesf_nb.files.tables.graph_details import GraphDetails
from cesf_nb.files.tables.label_cells import cell_to_label, column_to_labels, label_warnings, resolve_noise_labels
from cesf_nb.files.tables.number_cells import parse_number_pairs
from cesf_nb.files.tables.point_cells import crs_of_cells, parse_point
from cesf_nb.files.tables.raw_table import SAMPLE_ROWS, Cell, Row, Table
from cesf_nb.geometry.records import Array
from cesf_nb.messages import format_list, format_places, short_repr

SIZE_NAMES = ("width", "height")
_LAYER_PREFIX = "layer "
_FLAG_OF_USE = {"hover": "--hover", "names": "--names", "links": "--link", "sizes": "--sizes"}


class ExtraColumns(NamedTuple):
    """What the command wants beside points and labels. Each field holds the flag of the same name."""

    hover: str | None = None
    names: str | None = None
    boxes: tuple[str, ...] = ()
    """The columns of the width and the height, or none."""
    graph: bool | None = False
    """Whether to take the sizes, names and edges of a graph. None, for a map, takes any graph, even a bare one."""
    layers: tuple[str, ...] = ()
    links: str | None = None
    sizes: str | None = None


class SelectedColumns(NamedTuple):
    """The cells of the columns in use, not yet parsed."""

    places: list[int]
    """The place of each row in the file."""
    axes: list[list[Cell]]
    """x and y, or one column of whole points."""
    labels: list[Cell] | None
    extras: dict[str, list[Cell]]
    """Those of `_FLAG_OF_USE`, "width" and "height" that are wanted, and "layer NAME" for each layer."""
    edges: Array | None
    crs: str | None
    graph: GraphDetails | None
    has_degrees: bool
    guessed_color: str | None

    def places_where(self, mask: Array) -> list[int]:
        return [self.places[row] for row in np.flatnonzero(mask).tolist()]


class PointRows(NamedTuple):
    """The rows of a file that have a point and a label. What the file lacks, or was not asked for, is None."""

    points: Array
    labels: Array | None
    noise: list[str]
    """The labels that mark noise, as they are spelt in `labels`."""
    hover: list[str] | None
    crs: str | None
    names: list[str] | None
    boxes: Array | None
    edges: Array | None
    titles: dict[str, str]
    """What pictures call some of the labels."""
    layers: dict[str, list[str]]
    """The labels of each finer layer, by the column that was asked for."""
    graph: GraphDetails | None
    links: list[str] | None
    sizes: Array | None
    guessed_color: str | None = None
    """The column of labels that was chosen for the caller from several."""
    has_degrees: bool = False
    """Whether x and y are named as longitude and latitude."""


def select_columns(table: Table, request: ColumnRequest, extras: ExtraColumns, notes: list[str]) -> SelectedColumns:
    """Choose the columns by the first rows, and then read only those."""
    rows = iter(table.rows)
    sample = list(islice(rows, SAMPLE_ROWS))
    if not sample:
        raise ValueError("it holds no points, only the names of columns")

    if extras.graph is None:
        extras = extras._replace(graph=table.read_graph is not None)
    extra_columns = _resolve_extra_columns(table, extras, notes)
    taken = {column for use, column in extra_columns.items() if use != "hover"}
    has_choice = request.color is None and len(table.names) > 3 and not table.read_graph
    if request.color is None:
        request = request._replace(color=table.label_column)
    x, y, color = choose_columns(table, sample, request, notes, taken)
    used = [column for column in (x, y, color, *extra_columns.values()) if column is not None]
    places, cells = _read_columns(table, chain(sample, rows), used)

    crs = table.crs if table.axes == (x, y) else None
    if not crs:
        crs = crs_of_cells(cells[x]) if x == y else None

    extra_cells = {use: cells[column] for use, column in extra_columns.items()}
    edges = None
    graph = None
    if extras.graph and table.read_graph:
        names, weighted_edges, graph = table.read_graph()
        extra_cells.setdefault("names", names)
        edges = np.array([edge[:2] for edge in weighted_edges], np.int64).reshape(-1, 2)

    axes = [cells[x]] if x == y else [cells[x], cells[y]]
    labels = None if color is None else cells[color]
    has_degrees = table.has_names and names_degrees(table.names[x], 0) and names_degrees(table.names[y], 1)
    guessed_color = table.names[color] if has_choice and color is not None else None
    return SelectedColumns(places, axes, labels, extra_cells, edges, crs, graph, has_degrees, guessed_color)


def _resolve_extra_columns(table: Table, extras: ExtraColumns, notes: list[str]) -> dict[str, int]:
    """Return the column for each of the `extras` of `SelectedColumns`."""
    if extras.graph and not table.read_graph:
        raise ValueError(
            "--graph needs a DOT file, GEXF or GraphML; in a table, --names and --boxes choose the columns of a map"
        )

    columns = {}
    if extras.graph:
        columns = {name: table.names.index(name) for name in SIZE_NAMES if name in table.names}
    if len(columns) == 1 and table.size_scale == 1:  # A `height` without a `width` is a size only in DOT.
        columns = {}
    for use, flag in _FLAG_OF_USE.items():
        if getattr(extras, use) is not None:
            columns[use] = resolve_column(table.names, getattr(extras, use), flag, notes)
    for asked in extras.layers:
        columns[_LAYER_PREFIX + asked] = resolve_column(table.names, asked, "--layer", notes)
    for use, asked in zip(SIZE_NAMES, extras.boxes):
        columns[use] = resolve_column(table.names, asked, "--boxes", notes)

    if extras.boxes and table.has_names and all(asked.isdecimal() for asked in extras.boxes):
        notes.append(f"--boxes {','.join(extras.boxes)} was read as two columns; a size is {'x'.join(extras.boxes)}")
    return columns


def _read_columns(table: Table, rows: Iterable[Row], used: list[int]) -> tuple[list[int], dict[int, list[Cell]]]:
    """Return the place of each row, and all cells of each of the `used` columns."""
    if table.read_column:
        columns = {column: table.read_column(column) for column in dict.fromkeys(used)}
        row_count = len(columns[used[0]])
        return list(range(1, row_count + 1)), columns

    places = []
    columns = {column: [] for column in used}
    for place, row in rows:
        places.append(place)
        for column, cells in columns.items():
            cells.append(row[column])
    return places, columns


def parse_rows(
    table: Table,
    columns: SelectedColumns,
    ignored: set[str],
    noise: list[str] | None,
    decimal: str | None,
    notes: list[str],
) -> PointRows:
    """Parse the selected cells, and drop the rows that have an `ignored` label, no point or no label.

    Rows without a label stay if the `noise` labels include the empty one, or are None.
    """
    texts = _parse_labels(table, columns, decimal)
    present = set() if columns.labels is None else set(texts)
    noise_labels = resolve_noise_labels(present, [""] if noise is None else noise)
    if columns.edges is not None and "" in present and len(present) > 1:
        noise_labels.add("")  # The map of a graph keeps the nodes outside all clusters.
    _note_unused_labels("--ignore", ignored - present, table.unit, notes)
    layers = {
        use.removeprefix(_LAYER_PREFIX): list(map(cell_to_label, cells))
        for use, cells in columns.extras.items()
        if use.startswith(_LAYER_PREFIX)
    }
    _note_unused_labels("--noise", noise_labels.difference(present, [""], *layers.values()), table.unit, notes)

    ignored = ignored & present
    is_wanted = np.array([text not in ignored for text in texts])
    if not is_wanted.any():
        raise ValueError("--ignore leaves no points")
    points = _parse_points(table, columns, is_wanted, decimal)

    labels = np.array(texts, dtype=object)
    has_point = ~(np.isnan(points[:, 0]) | np.isnan(points[:, 1]))
    is_kept = has_point if "" in noise_labels else has_point & (labels != "")
    if not is_kept.any():
        raise ValueError(f"no {table.unit} has a label; choose another column with --color, or use --one-color")
    _note_skipped_rows(columns.places_where(is_wanted & ~has_point), "coordinates", table.unit, notes)
    _note_skipped_rows(columns.places_where(has_point & ~is_kept), "a label", table.unit, notes)
    notes += label_warnings(set(labels[is_kept]) - noise_labels, of_missing_words=noise is not None)

    kept = np.flatnonzero(is_kept).tolist()
    return PointRows(
        points=points[is_kept],
        labels=None if columns.labels is None else labels[is_kept],
        noise=sorted(noise_labels),
        hover=_parse_texts(columns.extras.get("hover"), kept),
        crs=columns.crs,
        has_degrees=columns.has_degrees,
        names=_parse_texts(columns.extras.get("names"), kept),
        boxes=_parse_boxes(table, columns, kept, decimal, notes),
        edges=_keep_edges(columns.edges, is_kept),
        titles=table.titles,
        guessed_color=columns.guessed_color,
        links=_parse_texts(columns.extras.get("links"), kept),
        sizes=_parse_dot_sizes(table, columns, kept, decimal),
        graph=columns.graph and columns.graph.of_kept(is_kept, np.asarray(columns.edges)),
        layers={name: [column[row] for row in kept] for name, column in layers.items()},
    )


def _note_unused_labels(flag: str, unused: set[str], unit: str, notes: list[str]) -> None:
    if unused:
        notes.append(f"no {unit} has the label {format_list(sorted(unused))} that {flag} names")


def _note_skipped_rows(places: list[int], missing: str, unit: str, notes: list[str]) -> None:
    if places:
        notes.append(f"skipped {format_places(unit, places)}, without {missing}")


def _parse_labels(table: Table, columns: SelectedColumns, decimal: str | None) -> list[str]:
    """Return a label for each row. In a table without labels, all rows get the same."""
    if columns.labels is None:
        return ["all"] * len(columns.places)
    if not decimal and not table.decimal:
        decimal = "."
    return column_to_labels(columns.labels, decimal)


def _parse_points(table: Table, columns: SelectedColumns, is_wanted: Array, decimal: str | None) -> Array:
    """Return x and y for each row. They are NaN where a row has no point, or is not wanted."""
    no_point = (None, None)
    has_whole_points = len(columns.axes) == 1
    pairs: Iterable[tuple[Cell, ...]] = zip(*columns.axes)
    if has_whole_points:
        pairs = (parse_point(cell) or no_point for cell in columns.axes[0])

    cells: list[Cell] = []
    for pair, wanted in zip(pairs, is_wanted.tolist()):
        cells += pair if wanted else no_point
    points = parse_number_pairs(cells, decimal, table.decimal, lambda row: f"{table.unit} {columns.places[row]}")

    if np.isnan(points).any(axis=1).all():
        row = int(is_wanted.argmax())
        shown = [short_repr(axis[row]) for axis in columns.axes]
        example = shown[0] if has_whole_points else f"x = {shown[0]}, y = {shown[1]}"
        raise ValueError(
            f"no {table.unit} has the coordinates of a point; {table.unit} {columns.places[row]} has {example}"
        )
    return points


def _parse_texts(cells: list[Cell] | None, kept: list[int]) -> list[str] | None:
    return None if cells is None else [cell_to_label(cells[row]) for row in kept]


def _parse_dot_sizes(table: Table, columns: SelectedColumns, kept: list[int], decimal: str | None) -> Array | None:
    """Return the number that scales each kept row's dot, or NaN where it has none."""
    if "sizes" not in columns.extras:
        return None
    places = np.array([columns.places[row] for row in kept])
    cells = [columns.extras["sizes"][row] for row in kept for _ in range(2)]  # The parser takes pairs.
    sizes = parse_number_pairs(cells, decimal, table.decimal, lambda row: f"{table.unit} {places[row]}")[:, 0]
    if np.isnan(sizes).all():
        raise ValueError(f"the column of the dots' sizes holds no number; it begins with {short_repr(cells[0])}")
    if negative := places[sizes < 0].tolist():
        raise ValueError(f"a dot has a negative size in {format_places(table.unit, negative)}")
    return sizes


def _parse_boxes(
    table: Table, columns: SelectedColumns, kept: list[int], decimal: str | None, notes: list[str]
) -> Array | None:
    """Return the width and height of each kept row. A missing size is NaN if a name can size the box, or else 0."""
    size_columns = [columns.extras.get(name) for name in SIZE_NAMES]
    if not any(size_columns):
        return None

    places = np.array([columns.places[row] for row in kept])
    cells = [None if column is None else column[row] for row in kept for column in size_columns]
    sizes = parse_number_pairs(cells, decimal, table.decimal, lambda row: f"{table.unit} {places[row]}")
    if negative := places[(sizes < 0).any(axis=1)].tolist():
        raise ValueError(f"a box has a negative size in {format_places(table.unit, negative)}")

    missing = places[np.isnan(sizes).any(axis=1)].tolist()
    if missing and "names" not in columns.extras:
        notes.append(f"there is no width or no height, and so no box, in {format_places(table.unit, missing)}")
        sizes = np.nan_to_num(sizes)
    return sizes * table.size_scale


def _keep_edges(edges: Array | None, is_kept: Array) -> Array | None:
    """Return the edges between kept rows, with those rows numbered anew."""
    if edges is None:
        return None
    new_numbers = np.cumsum(is_kept) - 1
    return new_numbers[edges[is_kept[edges].all(axis=1)]]
