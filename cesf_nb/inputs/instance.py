"""From whatever the caller holds to the rows that are to be joined."""

import math
import numbers
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.control.options import Options
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.inputs.box_sizes import sizes_of
from cesf_nb.inputs.crs import crs_of
from cesf_nb.inputs.data_frames import unpacked
from cesf_nb.inputs.graphs import Given, edges_of, names_of, without_graph
from cesf_nb.inputs.input_warnings import doubts_of
from cesf_nb.inputs.labelling import legend_order
from cesf_nb.inputs.normalizing import Problem, prepare
from cesf_nb.inputs.polygon_input import shapes_of
from cesf_nb.inputs.terminals import labelled_rows, moved_apart, separated
from cesf_nb.inputs.terrain_checks import settled
from cesf_nb.search.strays import strays_among

INPUT_OPTIONS = ("x", "y", "color", "pos", "ignore", "strays", "crs", "obstacles", "within", "boxes", "names", "edges")
"""The keywords of `solve` that `instance_of` takes. The others are `Options`."""


class Instance(NamedTuple):
    rows: Array  # all of them; those that are ignored have the colour -1
    labels: tuple[Hashable, ...]
    joined: Array
    order: tuple[int, ...]
    crs: str | None
    terrain: Terrain  # with a box for each of the rows, or for none
    edges: Array
    names: tuple[str, ...]
    doubts: dict[str, str]  # a warning for each kind of mistake
    row_keys: tuple[str, ...] | None  # these two are as in a `Forest`
    titles: dict[str, str]


def instance_of(
    points: Any,
    colors: Any,
    x: Any = None,
    y: Any = None,
    color: Any = None,
    ignore: Any = (),
    strays: Any = 0.0,
    crs: Any = None,
    obstacles: Any = None,
    within: Any = None,
    boxes: Any = None,
    names: Any = None,
    edges: Any = None,
    pos: Any = None,
) -> Instance:
    if isinstance(strays, bool) or not (isinstance(strays, numbers.Real) and 0 <= float(strays) <= 1):
        raise ValueError(f"strays must be a share from 0 to 1, such as 0.05, not {strays!r}")
    given = without_graph(Given(points, colors, x, y, color, boxes, names, edges, pos, crs=crs))
    table, colors, x, y, color, boxes, names, edges = given[:8]
    if given.has_loose_nodes:
        is_list = isinstance(ignore, Iterable) and not isinstance(ignore, str | bytes)
        ignore = [*ignore, None] if is_list else [ignore, None]
    points, colors = unpacked(table, colors, x, y, color, boxes, names)
    rows, labels = labelled_rows(points, colors, ignore)
    crs = crs_of(table, points, given.crs)
    names = names_of(names, table, len(rows))
    edges = edges_of(edges, len(rows))
    obstacles, within, called = shapes_of(obstacles, within, crs, rows)
    terrain = Terrain(obstacles, within, sizes_of(boxes, table, rows, names))
    joined = rows["color"] >= 0
    if most := math.floor(round(float(strays) * joined.sum(), 6)):
        joined[joined] = ~_strays(rows[joined], most)
    terrain, overlap = settled(rows, joined, labels, terrain, called)
    doubts = doubts_of(rows, labels, crs) | ({"boxes": overlap} if overlap else {})
    order = legend_order(colors, labels)
    keys = _as_texts(given.keys)
    return Instance(rows, labels, joined, order, crs, terrain, edges, names, doubts, keys, given.titles or {})


def _as_texts(keys: Sequence[Hashable] | None) -> tuple[str, ...] | None:
    """Texts can be saved and pickled, whatever the nodes are. An index that only counts the rows needs none."""
    if keys is None:
        return None
    return () if isinstance(keys, range) else tuple(map(str, keys))


def check_honoured(instance: Instance, options: Options) -> None:
    """Only the search knows of terrain."""
    if not instance.terrain.is_open and (options.method != "auto" or options.anchored):
        option = "anchored=True" if options.method == "auto" else f"method={options.method!r}"
        limits = " and ".join(name for name, limit in instance.terrain._asdict().items() if len(limit))
        raise ValueError(f"{option} cannot honour {limits}; only method='auto' can, and not with anchored")


def _terminal_of_each_row(problem: Problem) -> Array:
    owners = np.full(len(problem.firsts), -1)
    rings = problem.twins.rings
    owners[problem.rows] = np.arange(len(problem.rows))
    for _ in range(len(problem.twins.links).bit_length()):  # each round sees twice as far along a ring of twins
        owners = np.maximum(owners, owners[rings])
        rings = rings[rings]
    return owners[problem.firsts]


def _strays(rows: Array, most: int) -> Array:
    """A bool for each row. Repeats of a point go or stay together."""
    problem = prepare(rows)
    if problem.clash >= 0:
        rows = moved_apart(rows)
        problem = prepare(rows)
    owners = _terminal_of_each_row(problem)
    chosen = strays_among(problem.terminals, np.bincount(owners).astype(np.int64), most)
    return chosen[owners] & (rows["color"] == rows["color"][problem.firsts])  # one that still clashes is refused later


def problem_of(instance: Instance, coincident: str) -> Problem:
    """The problem of the joined rows. Those of different colours at one place are moved apart in it, or refused."""
    rows = instance.rows[instance.joined]
    problem = separated(rows, coincident, np.flatnonzero(instance.joined), instance.terrain.of_rows(instance.joined))
    instance.rows[instance.joined] = rows
    return problem
