"""`assert_valid`, which checks a forest against the input that it is meant to solve.

It reads the input with the same functions as `inputs/instance`, but does not build an instance. That would move the
points and refuse those on forbidden ground, while the check must compare with the points as given and report such a
fault. It would also need the options `ignore` and `strays`, whose effect is here read from the forest.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from cesf_nb.argument_types import Column, ForestLike, Points, Polygons, RowValues
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.inputs.box_sizes import make_box_sizes
from cesf_nb.inputs.coincident import move_coincident_apart
from cesf_nb.inputs.color_numbers import labels_to_list
from cesf_nb.inputs.data_frames import extract_points_and_labels
from cesf_nb.inputs.polygon_input import convert_shapes
from cesf_nb.inputs.raw_input import RawInput
from cesf_nb.inputs.row_order import put_in_row_order
from cesf_nb.inputs.terminals import make_node_rows
from cesf_nb.inputs.terrain_checks import shrink_terrain_boxes
from cesf_nb.messages import format_rows
from cesf_nb.terrain.snapping import snap_to_sides
from cesf_nb.validity import list_faults, verify

_MAX_TERRAIN_FAULTS_SHOWN = 5


def _read_rows(forest: ForestLike, given: RawInput) -> tuple[Array, tuple[Hashable, ...] | None]:
    """Return the input as NODE records, and the label of each colour, or None if the input has no labels.

    A label that the forest takes for noise in any row gets the colour -1 in all its rows.
    """
    points, colors, _ = extract_points_and_labels(given)
    rows, _ = make_node_rows(points, None)
    if colors is None:
        return rows, None

    row_labels = labels_to_list(colors, len(rows))
    node_colors = forest.nodes["color"].tolist()
    ignored = [label for label, color in zip(row_labels, node_colors) if color == -1]
    return make_node_rows(points, row_labels, ignored)


def _joined_rows(forest: ForestLike, n_rows: int) -> Array:
    """Return a bool for each row: whether the forest joins it. A jitted result joins all."""
    joined = np.asarray(getattr(forest, "joined", ()))
    return joined if len(joined) == n_rows else np.ones(n_rows, bool)


def _differ_in_place(nodes: Array, rows: Array) -> Array:
    return (nodes["x"] != rows["x"]) | (nodes["y"] != rows["y"])


def _check_places(nodes: Array, rows: Array, joined: Array, terrain: Terrain) -> None:
    """Check that node i lies at point i, or just where `solve` moves that point."""
    if len(nodes) < len(rows):
        raise AssertionError(f"the forest has {len(nodes)} nodes, which is too few for {len(rows)} points")

    terminals = nodes[: len(rows)]
    is_moved = _differ_in_place(terminals, rows)
    if not is_moved.any():
        return

    as_solved = rows.copy()
    if joined.any():
        snapped = snap_to_sides(rows[joined], terrain)
        as_solved[joined] = move_coincident_apart(snapped, terrain.of_rows(joined))
    wrong = np.flatnonzero(is_moved & _differ_in_place(terminals, as_solved))
    if len(wrong):
        raise AssertionError(f"the forest's first nodes are not the points: they differ in {format_rows(wrong)}")


def _check_colors(forest: ForestLike, rows: Array) -> None:
    """Check that node i has the colour of point i, and that no other colour has a node."""
    colors = forest.nodes["color"]
    terminal_colors = colors[: len(rows)]
    used, ranks = np.unique(terminal_colors, return_inverse=True)

    # A jitted result has no labels, so its colours need only group and order the points as the given ones do.
    compared = terminal_colors if hasattr(forest, "labels") else ranks
    wrong = np.flatnonzero(compared != rows["color"])
    if len(wrong):
        raise AssertionError(f"the forest's colors are not those of the points: they differ in {format_rows(wrong)}")

    extra = np.flatnonzero(~np.isin(colors, used))
    if len(extra):
        raise AssertionError(f"node {extra[0]} has the color {colors[extra[0]]}, which no point has")


def _check_stated_input(forest: Any, n_rows: int, labels: tuple[Hashable, ...] | None) -> None:
    """Check the labels and the number of terminals that a `Forest` states. A jitted result states neither."""
    if labels is not None and tuple(getattr(forest, "labels", labels)) != labels:
        raise AssertionError(f"the forest's labels are {forest.labels!r}, not {labels!r}")
    if getattr(forest, "n_terminals", n_rows) != n_rows:
        raise AssertionError(f"the forest has {forest.n_terminals} terminals, but there are {n_rows} points")


def _check_terrain(forest: ForestLike, rows: Array, joined: Array, terrain: Terrain) -> None:
    """Check the trees against the given terrain, whose boxes count as `solve` shrinks them."""
    if terrain.is_open:
        return
    terrain, _ = shrink_terrain_boxes(rows, joined, terrain)
    if messages := list_faults(forest, terrain):
        shown = "; ".join(messages[:_MAX_TERRAIN_FAULTS_SHOWN])
        raise AssertionError(f"the forest breaks the given obstacles, border or boxes: {shown}")


def assert_valid(
    forest: ForestLike,
    points: Points,
    colors: RowValues | None = None,
    *,
    x: Column | None = None,
    y: Column | None = None,
    color: Column | None = None,
    obstacles: Polygons | None = None,
    within: Polygons | None = None,
    boxes: RowValues | None = None,
) -> None:
    """Assert that a forest is a valid one over these points and colours.

    Beyond what `verify` checks, node i must be point i with its colour, and no other colour may have a tree. See
    docs/testing.md#assert_valid.

    Parameters
    ----------
    forest : Forest or Result
        What `solve` or a jitted solver returned, or what your code has made of that.
    points : array_like, table, geometries or graph
        The points that it must join, as `solve` takes them.
    colors : array_like, optional
        Their labels, as `solve` takes them.
    x, y, color : str or int, optional
        The columns of a table, as `solve` takes them.
    obstacles, within : polygons, optional
        Shapes that the trees must honour as well as the forest's own.
    boxes : array_like, pair of str or "names", optional
        Boxes that the trees must honour too. They count as `solve` shrinks them.

    Raises
    ------
    AssertionError
        If the forest is not valid, or is not one over this input. The message names the fault.
    ValueError
        If the input itself is bad.

    Examples
    --------
    >>> from cesf_nb import testing
    >>> forest = cesf.solve([(0, 0), (3, 4)])
    >>> testing.assert_valid(forest, [(0, 0), (3, 4)])
    >>> testing.assert_valid(forest, [(0, 0), (3, 5)])
    Traceback (most recent call last):
    AssertionError: the forest's first nodes are not the points: they differ in row 1
    """
    try:
        verify(forest)
    except ValueError as error:
        raise AssertionError(str(error)) from None

    given = put_in_row_order(RawInput(points, colors, x, y, color, boxes))
    rows, labels = _read_rows(forest, given)
    joined = _joined_rows(forest, len(rows))

    crs = getattr(forest, "crs_wkt", None)
    obstacle_corners, border_corners, _ = convert_shapes(obstacles, within, crs, rows)
    terrain = Terrain(obstacle_corners, border_corners)
    if boxes is not None:
        names = tuple(getattr(forest, "names", ()))
        terrain = terrain._replace(boxes=make_box_sizes(given.boxes, given.points, rows, names))

    _check_places(forest.nodes, rows, joined, getattr(forest, "terrain", terrain))
    _check_colors(forest, rows)
    _check_stated_input(forest, len(rows), labels)
    _check_terrain(forest, rows, joined, terrain)
