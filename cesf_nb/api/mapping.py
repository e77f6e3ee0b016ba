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
from cesf_nb.inputs.instance import keys_to_texts
from cesf_nb.inputs.noise_labels import find_noise_labels
from cesf_nb.map import Map, lay_out_countries
from cesf_nb.messages import format_list, warn

_SOLVE_OPTIONS = tuple(inspect.signature(solve).parameters)


def make_map(
    data: Points | Source, colors: RowValues | None = None, layers: Iterable[RowValues] = (), **options: Any
) -> Map:
    """Make a map with one connected country for each label. This is `solve` with the defaults of a map.

    See docs/maps.md.

    Parameters
    ----------
    data : array_like, table, geometries, graph or path
        Whatever `solve` takes as its `points`, or a file that `read` reads.
    colors : array_like or str, optional
        One label for each point, or the name of their column.
    layers : list of array_like or str, optional
        Finer labels or their columns, from coarse to fine. Each label becomes a province.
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

    layers = [layers] if isinstance(layers, str) else list(layers)
    world, decisions = decide_and_map({"points": data, "colors": colors, "layers": layers, **options})
    if message := describe_decisions(decisions):
        warn(f"make_map {message}")
    return world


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

    forest = solve(**{name: arguments[name] for name in _SOLVE_OPTIONS if name in arguments})
    forest = replace(forest, _row_keys=keys_to_texts(arguments["_keys"]), _titles=arguments["_titles"])
    forest = replace(forest, _font_sizes=tuple(arguments["_font_sizes"].tolist()))
    if "unreachable" not in given:
        decisions.append(describe_unreachable(forest))
    ground = find_ground(forest, arguments, geography.has_world_coast)
    decisions = [note_strays(decision, forest) for decision in decisions]
    row_options = {name: arguments[name] for name in ROW_OPTIONS if arguments[name] is not None}
    return Map(
        forest=forest,
        _geometry=lay_out_countries(forest, ground=ground),
        _ground=ground,
        _projection=geography.projection,
        _row_options=row_options,
    ), decisions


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
