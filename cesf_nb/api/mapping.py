"""`make_map`: `solve` with the defaults of a map.

1. `map_input.py` reads files and looks up columns, until all arguments are plain arrays.
2. Each default is a function from the arguments to a `Decision`. It is called only if its option was not given.
3. `geography.py` projects points in degrees, and later shares out the islands of a border.
4. `solve` joins the top layer, and the `Map` lays out its regions.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from cesf_nb.api.decisions import Decision, describe_decisions
from cesf_nb.api.embedding_defaults import default_effort, default_strays, note_strays
from cesf_nb.api.geography import default_unreachable, describe_unreachable, find_ground, project_arguments
from cesf_nb.api.graph_defaults import complete_graph
from cesf_nb.api.map_input import (
    READING_OPTIONS,
    ROW_OPTIONS,
    Arguments,
    read_points_file,
    read_shape_files,
    tabulate,
)
from cesf_nb.api.solving import solve
from cesf_nb.argument_types import Points, RowValues
from cesf_nb.extras import require
from cesf_nb.files.source import Source
from cesf_nb.inputs.color_numbers import distinct_labels, is_null, labels_to_list
from cesf_nb.inputs.data_frames import frame_columns
from cesf_nb.inputs.instance import keys_to_texts
from cesf_nb.inputs.noise_labels import find_noise_labels
from cesf_nb.map import Map, lay_out_countries
from cesf_nb.messages import format_list, warn

_SOLVE_OPTIONS = tuple(inspect.signature(solve).parameters)
_MAX_LAYERS = 16


def make_map(
    data: Points | Source, colors: RowValues | None = None, layers: Iterable[RowValues] = (), **options: Any
) -> Map:
    """Make a map with one connected country for each label. This is `solve` with the defaults of a map.

    See docs/maps.md.

    Parameters
    ----------
    data : array_like, table, geometries, graph, AnnData or path
        Whatever `solve` takes as its `points`, or a file that `read` reads.
    colors : array_like or str, optional
        One label for each point, or the name of their column.
    layers : list of array_like or str, optional
        Finer labels or their columns, from coarse to fine. Each label becomes one connected province. See
        docs/maps.md#layers.
    **options
        Those of `solve`, and for a file those of `read`. `obstacles` and `within` may be paths. `hover`, `links`
        and `sizes` are kept for `Map.save` and `Map.plot`, and may name columns. An option that is given
        replaces the default of a map.

    Returns
    -------
    Map
        The regions, to plot or save.

    Raises
    ------
    ValueError
        If an argument is bad, or no valid forest is found. The message names the cause.
    OSError
        If a file cannot be opened.
    ImportError
        If shapely is missing, or a library that the input needs.

    Warns
    -----
    UserWarning
        Once, with all that it decided and the option that changes each decision. It also warns where `solve` does.

    Examples
    --------
    >>> world = cesf.make_map([(0, 0), (0, 1), (2, 0), (2, 1)], ["oak", "oak", "ash", "ash"])
    >>> list(world.regions())
    ['ash', 'oak']
    >>> world.save("woods.png", title="Woods")
    """
    for name in options:
        if name not in (*_SOLVE_OPTIONS[2:], *READING_OPTIONS, *ROW_OPTIONS):
            raise TypeError(f"make_map() got an unexpected keyword argument {name!r}")

    world, decisions = decide_and_map({"points": data, "colors": colors, "layers": _list_layers(layers), **options})
    if message := describe_decisions(decisions):
        warn(f"make_map {message}")
    return world


def _list_layers(layers: Any) -> list[Any]:
    """One column's name may stand alone, and a table stands for its columns."""
    if layers is None or isinstance(layers, str):
        return [] if layers is None else [layers]
    if columns := frame_columns(layers):
        return [columns.get(index) for index in range(len(columns.names))]

    listed = list(layers) if isinstance(layers, Iterable) else [layers]
    are_columns = all(isinstance(layer, str) or hasattr(layer, "__len__") for layer in listed)
    if not are_columns or len(listed) > _MAX_LAYERS:
        raise ValueError(
            f"layers must be a list of up to {_MAX_LAYERS} columns or names of columns; give one as layers=[labels]"
        )
    return listed


def decide_and_map(arguments: Arguments) -> tuple[Map, list[Decision]]:
    """Do the work of `make_map` and of `cesf map`. Return the map, and what was decided."""
    require("shapely")
    decisions: list[Decision] = []

    given = arguments
    arguments = read_points_file(arguments)
    arguments = tabulate(arguments)
    if column := arguments["_guessed_color"]:
        decisions.append(Decision("color", column, f"took the labels from {column!r}"))
    arguments = complete_graph(arguments, given, decisions)
    arguments = read_shape_files(arguments)
    for option, decide in _DEFAULTS.items():
        if option not in arguments:
            decisions.append(decide(arguments))
            arguments[option] = decisions[-1].value

    arguments, geography, notes = project_arguments(arguments)
    decisions += notes

    arguments["_has_world_coast"] = geography.has_world_coast
    if arguments["layers"]:
        from cesf_nb.api.provinces import map_with_provinces  # This imports shapely.

        world, notes = map_with_provinces(arguments, _map_one_layer, finds_noise="ignore" not in given)
        decisions += notes
    else:
        world = _map_one_layer(arguments)
    if "unreachable" not in given:
        decisions.append(describe_unreachable(world.forest))
    decisions = [note_strays(decision, world.forest) for decision in decisions]

    forest = replace(
        world.forest,
        _row_keys=keys_to_texts(arguments["_keys"]),
        _titles=arguments["_titles"],
        _font_sizes=tuple(arguments["_font_sizes"].tolist()),
    )
    row_options = {name: arguments[name] for name in ROW_OPTIONS if arguments[name] is not None}
    return replace(world, forest=forest, _projection=geography.projection, _row_options=row_options), decisions


def _map_one_layer(arguments: Arguments) -> Map:
    """Solve, and lay out the regions. This also shares a region out among its provinces."""
    forest = solve(**{name: arguments[name] for name in _SOLVE_OPTIONS if name in arguments})
    ground = find_ground(forest, arguments, arguments.get("_has_world_coast", False))
    return Map(forest=forest, _geometry=lay_out_countries(forest, ground=ground), _ground=ground)


def _default_ignore(arguments: Arguments) -> Decision:
    """Labels that mean "in no cluster" are noise."""
    if arguments["colors"] is None:
        return Decision("ignore", ())
    labels = labels_to_list(arguments["colors"], len(arguments["points"]))
    distinct = distinct_labels(labels)
    noise = find_noise_labels(distinct)
    if not noise:
        return Decision("ignore", [])
    if len(noise) == len(distinct):
        raise ValueError(
            f"every label marks noise ({format_list(noise)}), so there is no country to draw; choose other labels, "
            "or keep these with ignore=[] (--noise '' in the command)"
        )

    count = sum(map(set(noise).__contains__, labels))
    words = [label for label in noise if not is_null(label) and label != ""]
    kinds = [f"labelled {format_list(words)}"] * bool(words) + ["without a label"] * (len(words) < len(noise))
    return Decision("ignore", noise, f"took {count:,} of the points, those {' or '.join(kinds)}, for noise")


_DEFAULTS: dict[str, Callable[[Arguments], Decision]] = {
    "ignore": _default_ignore,
    "unreachable": default_unreachable,
    "strays": default_strays,
    "effort": default_effort,
}
"""The defaults of a map by their options, in the order in which they are decided. They see tabulated arguments."""
