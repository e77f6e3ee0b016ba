"""From the arguments of `make_map`, which may name files and columns, to plain arrays."""

import os
from importlib.util import find_spec
from typing import Any, TypeAlias

from cesf_nb.alignment import align_to_keys
from cesf_nb.crs.projections import DEGREES
from cesf_nb.files.reading import read_rows
from cesf_nb.files.shape_files import read_polygons
from cesf_nb.files.tables.column_guessing import names_degrees
from cesf_nb.files.tables.label_cells import as_label_list, cell_to_label
from cesf_nb.files.tables.point_rows import ExtraColumns
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.box_sizes import make_names
from cesf_nb.inputs.coordinates import make_coordinates
from cesf_nb.inputs.data_frames import column_values, extract_points_and_labels, frame_column, frame_columns
from cesf_nb.inputs.point_crs import resolve_crs
from cesf_nb.inputs.raw_input import RawInput
from cesf_nb.inputs.row_order import put_in_row_order
from cesf_nb.messages import warn_all

Arguments: TypeAlias = dict[str, Any]
"""The arguments of `solve` by name, `points` and `colors` included, and these, which `solve` does not take:

- `layers`: a list with a column for each finer layer.
- those of `ROW_OPTIONS`.
- `_keys`, `_titles` and `_guessed_color`, as in a `RawInput`.
- `_graph`: the `GraphDetails` of a graph, or None.
- `_has_degrees`: whether the columns of the points are named as longitude and latitude.
- `_dropped`: the labels whose rows the command's `--ignore` leaves out of a file.
"""

_FILE_OPTIONS = ("encoding", "decimal", "sheet", "header")
READING_OPTIONS = (*_FILE_OPTIONS, "basis")
ROW_OPTIONS = ("hover", "links", "sizes")
"""Options of `Map.save` with a value for each row. `make_map` takes them too, as only it can look up a column."""

_RAW_OPTIONS = ("points", "colors", "x", "y", "color", "boxes", "names", "edges", "pos", "crs", "basis")


def inherited_options(arguments: Arguments) -> Arguments:
    """Return the options that also hold for the further forests of a map, on its islands and inside its regions."""
    options = {name: value for name, value in arguments.items() if name in ("strays", "effort", "seed", "threads")}
    if arguments.get("time_limit") is not None:  # The map's own forest has used it up.
        options["effort"] = 0
    return options


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def read_points_file(arguments: Arguments) -> Arguments:
    """Replace a path or an open file in `points` by what it holds, and the names of its columns by their cells."""
    if not (is_path(arguments["points"]) or hasattr(arguments["points"], "readline")):
        for option in _FILE_OPTIONS:
            if arguments.get(option) is not None:
                raise ValueError(f"{option} is for reading a file, but data is a {type(arguments['points']).__name__}")
        return arguments

    rest = dict(arguments)
    request = {name: rest.pop(name) for name in ("x", "y", "color", *READING_OPTIONS) if name in rest}
    if rest["colors"] is not None and request.get("color") is not None:
        raise ValueError("give either colors, the labels, or color, their column, but not both")
    if rest["colors"] is not None:
        request["color"] = _pop_column(rest, "colors") or False

    boxes = rest.get("boxes")
    has_box_columns = isinstance(boxes, tuple | list) and all(isinstance(column, str) for column in boxes)
    extras = ExtraColumns(
        hover=_pop_column(rest, "hover"),
        links=_pop_column(rest, "links"),
        sizes=_pop_column(rest, "sizes"),
        names=_pop_column(rest, "names"),
        boxes=tuple(rest.pop("boxes")) if has_box_columns else (),
        graph=None,
        layers=tuple(layer for layer in rest["layers"] if isinstance(layer, str)),
    )
    noise = ["" if label is None else cell_to_label(label) for label in as_label_list(rest.get("ignore", ()))]
    rows = read_rows(
        rest["points"],
        ignore=rest.pop("_dropped", ()),
        noise=[*noise, ""] if "ignore" in rest else None,
        extras=extras,
        **request,
    )

    if "ignore" in rest:
        rest["ignore"] = rows.noise
    layers = [rows.layers[layer] if isinstance(layer, str) else layer for layer in rest["layers"]]
    from_file = {name: getattr(rows, name) for name in ("crs", "boxes", "names", "edges", *ROW_OPTIONS)}
    given = {name: value for name, value in rest.items() if value is not None}
    if rows.graph and "pos" in given:
        points = _column(RawInput(None, keys=rows.graph.nodes), given.pop("pos"), "pos")
        rows = rows._replace(points=points, graph=rows.graph._replace(lacks_layout=False))
    return {
        "colors": rows.labels,
        **from_file,
        **given,
        "points": rows.points,
        "layers": layers,
        "_titles": rows.titles,
        "_has_degrees": rows.has_degrees,
        "_guessed_color": rows.guessed_color,
        "_graph": rows.graph,
    }


def _pop_column(arguments: Arguments, option: str) -> str | None:
    """Take an option out of the arguments if it names a column."""
    return arguments.pop(option) if isinstance(arguments.get(option), str) else None


def tabulate(arguments: Arguments) -> Arguments:
    """Return the same input without a table or a graph.

    `points` is then of shape (n, 2), `crs` is text, None or False, `names` is a tuple or None, and `colors`, each of
    the `layers` and the `ROW_OPTIONS` are columns in the order of the rows, or None.
    """
    rest = dict(arguments)
    raw = put_in_row_order(RawInput(**{name: rest.pop(name) for name in _RAW_OPTIONS if name in rest}, is_for_map=True))
    table = raw.points
    other_uses = [*rest["layers"], rest.get("links"), rest.get("sizes")]
    points, colors, guessed_color = extract_points_and_labels(raw, other_uses)
    coordinates = make_coordinates(points)

    if "ignore" in rest:
        rest["ignore"] = [*as_label_list(rest["ignore"]), *([None] if raw.none_is_noise else [])]
    return rest | {
        "points": coordinates,
        "colors": colors,
        "crs": False if raw.crs is False else resolve_crs(points, raw.crs),
        "_has_degrees": rest.get("_has_degrees") or _are_named_as_degrees(table, coordinates),
        "names": make_names(raw.names, table, len(coordinates)) or None,
        "boxes": _box_sizes(raw),
        "edges": raw.edges,
        "layers": [_column(raw, layer, "layers") for layer in rest["layers"]],
        **{name: _column(raw, rest.get(name), name) for name in ROW_OPTIONS},
        "_keys": raw.keys,
        "_guessed_color": guessed_color or raw.guessed_color or rest.get("_guessed_color"),
        "_graph": raw.graph or rest.get("_graph"),
        "_titles": raw.titles or rest.get("_titles", {}),
    }


def _are_named_as_degrees(table: Any, coordinates: Array) -> bool:
    """Whether the coordinates are those of a table's columns with names such as `lon` and `lat`."""
    columns = frame_columns(table)
    if not columns:
        return False
    return all(
        any(
            names_degrees(name, axis) and column_values(columns.get(index)) == coordinates[:, axis].tolist()
            for index, name in enumerate(columns.name_texts)
        )
        for axis in (0, 1)
    )


def _box_sizes(raw: RawInput) -> Any:
    if isinstance(raw.boxes, tuple | list) and raw.boxes and all(isinstance(name, str) for name in raw.boxes):
        return list(zip(*(frame_column(raw.points, name, "boxes") for name in raw.boxes)))
    return raw.boxes


def _column(raw: RawInput, values: Any, option: str) -> Any:
    """Look up the name of a column, or put values that have keys in the order of the rows."""
    if isinstance(values, str):
        return frame_column(raw.points, values, option)
    if raw.keys is None:
        return values
    notes: list[str] = []
    values = align_to_keys(values, raw.keys, option, "row", notes)
    warn_all(notes)
    return values


def read_shape_files(arguments: Arguments) -> Arguments:
    """Replace paths in `obstacles` and `within` by the polygons in those files."""
    shapes = {}
    is_in_degrees = arguments["crs"] is None and arguments["_has_degrees"] and find_spec("pyproj")
    for option in ("obstacles", "within"):
        given = arguments.get(option)
        paths = given if isinstance(given, list | tuple) else [given]
        if paths and all(map(is_path, paths)):
            shapes[option] = read_shapes(paths, arguments["crs"] or (DEGREES if is_in_degrees else None))
    return arguments | shapes


def read_shapes(paths: Any, crs: str | None) -> dict[str, Any] | None:
    """Return the polygons of some files by their names for messages, or None without any file."""
    if not paths:
        return None
    return {name: shape for path in paths for name, shape in read_polygons(path, crs).items()}
