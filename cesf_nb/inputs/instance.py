"""From whatever the caller gives `solve` to an `Instance`: checked rows, which of them to join, and the terrain."""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from cesf_nb.argument_types import Column, Crs, Labels, Points, Polygons, RowValues, Strays
from cesf_nb.checks import is_in_range
from cesf_nb.control.solve_options import Options
from cesf_nb.files.tables.label_cells import as_label_list
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.inputs.box_sizes import make_box_sizes, make_names
from cesf_nb.inputs.coincident import move_coincident_apart, separate_and_normalize
from cesf_nb.inputs.color_numbers import order_for_legend
from cesf_nb.inputs.data_frames import extract_points_and_labels
from cesf_nb.inputs.graph_input import make_edges
from cesf_nb.inputs.input_warnings import find_input_warnings
from cesf_nb.inputs.noise_labels import describe_kept_noise, find_noise_words
from cesf_nb.inputs.normalizing import Problem, normalize_rows, terminal_of_each_row
from cesf_nb.inputs.point_crs import resolve_crs
from cesf_nb.inputs.polygon_input import convert_shapes
from cesf_nb.inputs.raw_input import RawInput
from cesf_nb.inputs.row_order import put_in_row_order
from cesf_nb.inputs.terminals import make_node_rows
from cesf_nb.inputs.terrain_checks import check_and_fit_terrain
from cesf_nb.inputs.unreachable import drop_lost_labels, find_reachable_rows
from cesf_nb.search.patches import choose_tidy_strays
from cesf_nb.search.strays import choose_strays

INPUT_OPTIONS = (
    "x",
    "y",
    "color",
    "pos",
    "basis",
    "ignore",
    "strays",
    "crs",
    "obstacles",
    "within",
    "unreachable",
    "boxes",
    "names",
    "edges",
)
"""The keywords of `solve` that `make_instance` takes. The others are `Options`."""


class Instance(NamedTuple):
    """The input of one call, in the caller's order and scale."""

    rows: Array
    """A NODE record for each input row. Those whose label is ignored have the colour -1."""
    labels: tuple[Hashable, ...]
    """The label of each colour."""
    joined: Array
    """A bool for each row, which is false for noise and strays."""
    order: tuple[int, ...]
    """The colours in the order of a legend."""
    crs: str | None
    terrain: Terrain
    """It has a box for each of the rows, or for none."""
    edges: Array
    names: tuple[str, ...]
    warnings: dict[str, str]
    """A warning for each kind of mistake that the input seems to hold. None of them has been issued yet."""
    row_keys: tuple[str, ...] | None
    """The text of each row's node or entry in a pandas index. It is empty for an index that only counts the rows."""
    titles: dict[str, str]
    """What pictures call some of the labels."""


def make_instance(
    points: Points,
    colors: RowValues | None,
    x: Column | None = None,
    y: Column | None = None,
    color: Column | None = None,
    ignore: Labels = (),
    strays: Strays = 0.0,
    crs: Crs | None = None,
    obstacles: Polygons | None = None,
    within: Polygons | None = None,
    boxes: RowValues | None = None,
    names: RowValues | None = None,
    edges: RowValues | None = None,
    pos: RowValues | None = None,
    basis: str | None = None,
    unreachable: str = "error",
) -> Instance:
    """Convert and check the arguments of `solve` that describe the input."""
    if not (isinstance(strays, str) and strays == "auto") and not is_in_range(strays, 0, 1):
        raise ValueError(f"strays must be a share from 0 to 1, such as 0.05, or 'auto', not {strays!r}")
    if not isinstance(unreachable, str) or unreachable not in ("error", "skip"):
        raise ValueError(f"unreachable must be 'error' or 'skip', not {unreachable!r}")

    raw = put_in_row_order(RawInput(points, colors, x, y, color, boxes, names, edges, pos, crs, basis))
    table = raw.points
    is_ignore_given = not (isinstance(ignore, tuple) and not ignore)
    if raw.none_is_noise:
        ignore = [*as_label_list(ignore), None]

    points, colors, _ = extract_points_and_labels(raw)
    rows, labels = make_node_rows(points, colors, ignore)
    crs_wkt = resolve_crs(points, raw.crs)
    row_names = make_names(raw.names, table, len(rows))
    row_pairs = make_edges(raw.edges, len(rows))

    obstacle_corners, border_corners, obstacle_names = convert_shapes(obstacles, within, crs_wkt, rows)
    terrain = Terrain(obstacle_corners, border_corners, make_box_sizes(raw.boxes, table, rows, row_names))
    is_reachable = find_reachable_rows(rows, terrain) if unreachable == "skip" else rows["color"] >= 0
    labels, lost_warning = drop_lost_labels(rows, is_reachable, labels)
    joined = _choose_joined_rows(rows, is_reachable, strays)
    terrain, overlap_warning = check_and_fit_terrain(rows, joined, labels, terrain, obstacle_names)

    warnings = find_input_warnings(rows, labels, crs_wkt)
    if not is_ignore_given and (words := find_noise_words(labels)):
        warnings["noise"] = describe_kept_noise(words, f"ignore={words!r}")
    if overlap_warning:
        warnings["boxes"] = overlap_warning
    if lost_warning:
        warnings["unreachable"] = lost_warning
    return Instance(
        rows=rows,
        labels=labels,
        joined=joined,
        order=order_for_legend(colors, labels),
        crs=crs_wkt,
        terrain=terrain,
        edges=row_pairs,
        names=row_names,
        warnings=warnings,
        row_keys=keys_to_texts(raw.keys),
        titles=raw.titles or {},
    )


def check_method_takes_terrain(instance: Instance, options: Options) -> None:
    """Refuse terrain for the paper's methods, since only the search knows of it."""
    if instance.terrain.is_open or (options.method == "auto" and not options.anchored):
        return
    option = "anchored=True" if options.method == "auto" else f"method={options.method!r}"
    given = " and ".join(name for name, array in instance.terrain._asdict().items() if len(array))
    raise ValueError(f"{option} cannot honour {given}; only method='auto' can, and not with anchored")


def normalize_instance(instance: Instance, coincident: str) -> Problem:
    """Return the problem of the joined rows.

    Rows of different colours at one place are moved apart in the instance itself, or refused, as `coincident` says.
    """
    rows = instance.rows[instance.joined]
    row_numbers = np.flatnonzero(instance.joined)
    problem = separate_and_normalize(rows, coincident, row_numbers, instance.terrain.of_rows(instance.joined))
    instance.rows[instance.joined] = rows
    return problem


def _choose_joined_rows(rows: Array, is_reachable: Array, strays: Strays) -> Array:
    """Return a bool for each row, which is true for the reachable rows that are no strays."""
    joined = is_reachable.copy()
    share = 1.0 if strays == "auto" else float(strays)
    max_strays = math.floor(round(share * joined.sum(), 6))  # Without rounding, 0.29 of 100 would be 28.
    if max_strays:
        choose = choose_tidy_strays if strays == "auto" else partial(choose_strays, max_rows=max_strays)
        joined[joined] = ~_find_stray_rows(rows[joined], choose)
    return joined


def _find_stray_rows(rows: Array, choose: Callable[[Array, Array], Array]) -> Array:
    """Return a bool for each row. Repeats of a point go or stay together."""
    problem = normalize_rows(rows)
    if problem.clash >= 0:
        rows = move_coincident_apart(rows)
        problem = normalize_rows(rows)

    terminal_of = terminal_of_each_row(problem)
    row_counts = np.bincount(terminal_of).astype(np.int64)
    is_stray = choose(problem.terminals, row_counts)[terminal_of]
    still_clashes = rows["color"] != rows["color"][problem.firsts]  # Such a row stays, and is refused later.
    return is_stray & ~still_clashes


def keys_to_texts(keys: Sequence[Hashable] | None) -> tuple[str, ...] | None:
    """Texts can be saved and pickled, whatever the nodes are. An index that only counts the rows needs none."""
    if keys is None:
        return None
    return () if isinstance(keys, range) else tuple(map(str, keys))
