"""Checking a forest against the input that it is meant to solve."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.inputs.box_sizes import sizes_of
from cesf_nb.inputs.data_frames import unpacked
from cesf_nb.inputs.graphs import Given, without_graph
from cesf_nb.inputs.labelling import listed
from cesf_nb.inputs.messages import in_rows
from cesf_nb.inputs.polygon_input import shapes_of
from cesf_nb.inputs.terminals import labelled_rows, moved_apart
from cesf_nb.inputs.terrain_checks import shrunk
from cesf_nb.terrain.snapping import snapped_to_sides
from cesf_nb.validity import faults_of, verify


def _check_places(nodes: Array, rows: Array, joined: Array, terrain: Terrain) -> None:
    if len(nodes) < len(rows):
        raise AssertionError(f"the forest has {len(nodes)} nodes, which is too few for {len(rows)} points")
    x, y = nodes["x"][: len(rows)], nodes["y"][: len(rows)]
    if len(moved := np.flatnonzero((x != rows["x"]) | (y != rows["y"]))):
        apart = rows.copy()
        if joined.any():
            apart[joined] = moved_apart(snapped_to_sides(rows[joined], terrain), terrain.of_rows(joined))
        if len(moved := moved[(x[moved] != apart["x"][moved]) | (y[moved] != apart["y"][moved])]):
            raise AssertionError(f"the forest's first nodes are not the points: they differ in {in_rows(moved)}")


def _check_colors(forest: Any, rows: Array, labels: tuple[Hashable, ...] | None) -> None:
    """A jitted result has no labels, so its colours need only group and order the points as the given ones do."""
    colors = forest.nodes["color"]
    used, ranks = np.unique(colors[: len(rows)], return_inverse=True)
    if len(wrong := np.flatnonzero((colors[: len(rows)] if hasattr(forest, "labels") else ranks) != rows["color"])):
        raise AssertionError(f"the forest's colors are not those of the points: they differ in {in_rows(wrong)}")
    if len(extra := np.flatnonzero(~np.isin(colors, used))):
        raise AssertionError(f"node {extra[0]} has the color {colors[extra[0]]}, which no point has")
    if labels is not None and tuple(getattr(forest, "labels", labels)) != labels:
        raise AssertionError(f"the forest's labels are {forest.labels!r}, not {labels!r}")
    if getattr(forest, "n_terminals", len(rows)) != len(rows):
        raise AssertionError(f"the forest has {forest.n_terminals} terminals, but there are {len(rows)} points")


def _check_terrain(forest: Any, rows: Array, joined: Array, terrain: Terrain) -> None:
    """Boxes count as `solve` shrinks them."""
    if terrain.is_open:
        return
    if found := faults_of(forest, shrunk(rows, joined, terrain)[0]):
        raise AssertionError(f"the forest breaks the given obstacles, border or boxes: {'; '.join(found[:5])}")


def _ignored(forest: Any, colors: list[Any]) -> list[Any]:
    """The labels that the forest takes for noise in some row, and so must in all."""
    return [label for label, color in zip(colors, forest.nodes["color"].tolist()) if color == -1]


def assert_valid(
    forest: Any,
    points: Any,
    colors: Any = None,
    *,
    x: Any = None,
    y: Any = None,
    color: Any = None,
    obstacles: Any = None,
    within: Any = None,
    boxes: Any = None,
) -> None:
    """Raise an AssertionError that names the fault, unless `forest` is a valid forest over these points and colours.

    It takes a `Forest` or the result of a jitted solver. Beyond what `verify` checks, node i must be point i with its
    colour, and no other colour may have a tree. A label is either ignored in all its rows or in none. The input is
    as for `solve`, and the trees must honour the `obstacles`, `within` and `boxes` given here as well as their own.
    """
    given = without_graph(Given(points, colors, x, y, color, boxes))
    points, colors = unpacked(*given[:6])
    count = len(labelled_rows(points, None)[0])
    colors = None if colors is None else listed(colors, count)
    try:
        verify(forest)
    except ValueError as error:
        raise AssertionError(str(error)) from None
    rows, labels = labelled_rows(points, colors, _ignored(forest, colors or []))
    joined = np.asarray(getattr(forest, "joined", ()))
    joined = joined if len(joined) == count else np.ones(count, bool)
    names = () if boxes is None else tuple(getattr(forest, "names", ()))
    sizes = sizes_of(None if boxes is None else given.boxes, given.points, rows, names)
    terrain = Terrain(*shapes_of(obstacles, within, getattr(forest, "crs_wkt", None), rows)[:2], sizes)
    _check_places(forest.nodes, rows, joined, getattr(forest, "terrain", terrain))
    _check_colors(forest, rows, None if colors is None else labels)
    _check_terrain(forest, rows, joined, terrain)
