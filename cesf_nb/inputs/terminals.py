"""The caller's points and labels as NODE records: `make_terminals`, in Python and in jitted code."""

import math
from collections.abc import Hashable
from typing import Annotated

import numpy as np

from cesf_nb.alignment import has_index
from cesf_nb.argument_types import Labels, Points, RowValues
from cesf_nb.geometry.records import NODE, Array, Longs, Nodes
from cesf_nb.inputs.color_numbers import number_labels
from cesf_nb.inputs.coordinates import make_coordinates
from cesf_nb.inputs.normalizing import dense_ranks
from cesf_nb.inputs.raw_input import RawInput
from cesf_nb.inputs.row_order import put_in_row_order
from cesf_nb.jit import InputError, entry, jitted_as
from cesf_nb.messages import format_rows, warn

_MAX_JITTED_LABEL = 2**53  # Labels are ranked as floats, which hold larger integers only roughly.


def make_node_rows(points: Points, colors: RowValues | None, ignore: Labels = ()) -> tuple[Array, tuple[Hashable, ...]]:
    """Return NODE records with the colours 0..k-1, or -1 for a label to `ignore`, and the label of each colour."""
    coordinates = make_coordinates(points)
    rows = np.zeros(len(coordinates), NODE)
    rows["x"], rows["y"] = coordinates.T
    rows["color"], labels = number_labels(colors, len(rows), ignore)
    if not isinstance(colors, list | tuple):  # In a list, None is a label that somebody chose.
        _warn_of_null_label(rows, labels)
    return rows, labels


def _warn_of_null_label(rows: Array, labels: tuple[Hashable, ...]) -> None:
    for color, label in enumerate(labels):
        if label is None:
            warn(
                f"the label is null in {format_rows(np.flatnonzero(rows['color'] == color))}, and None gets a tree "
                "like any other label; solve(..., ignore=[None]) keeps such rows as noise"
            )


@entry
def _make_terminals(points: Annotated[Array, np.float64, 2], colors: Longs = None) -> Nodes:  # type: ignore[assignment]
    """What jitted code runs when it calls `make_terminals`."""
    if points.shape[1] != 2:
        raise InputError(
            "points must have shape (n, 2), not ({}, {}); give one row of x and y for each point",
            points.shape[0],
            points.shape[1],
        )
    for point in range(len(points)):
        if not (math.isfinite(points[point, 0]) and math.isfinite(points[point, 1])):
            raise InputError("a coordinate is NaN or infinite in row {}; leave that row out", point)

    labels = np.zeros(len(points))
    if colors is not None:
        if len(colors) != len(points):
            raise InputError(
                "points and colors differ in length: {} points but {} colors; give one color for each point",
                len(points),
                len(colors),
            )
        for row in range(len(points)):
            labels[row] = colors[row]
            if not abs(labels[row]) < _MAX_JITTED_LABEL:
                raise InputError("the color is NaN or too large in row {}; use integers of size below 2**53", row)

    ranks, _ = dense_ranks(labels)
    rows = np.zeros(len(points), NODE)
    for i in range(len(points)):
        rows[i]["x"] = points[i, 0]
        rows[i]["y"] = points[i, 1]
        rows[i]["color"] = ranks[i]
    return rows


@jitted_as(_make_terminals)
def make_terminals(points: "Points", colors: "RowValues | None" = None) -> Array:
    """Pack points and their labels into the struct array that the jitted solvers take.

    Jitted code can call it too. Both arguments are then arrays, and the labels are integers.

    Parameters
    ----------
    points : array_like
        Coordinates of shape (n, 2).
    colors : array_like, optional
        One hashable label for each point. Without labels, all points have one colour.

    Returns
    -------
    numpy.ndarray
        A record with the fields `x`, `y` and `color` for each point. The colours are 0 to k - 1, in sorted order of
        the labels.

    Raises
    ------
    ValueError
        If the shapes do not fit, a coordinate is not finite, or a label is NaN.

    Examples
    --------
    >>> cesf.make_terminals([(0, 0), (3, 4)], ["oak", "ash"]).tolist()
    [(0.0, 0.0, 1), (3.0, 4.0, 0)]
    """
    if has_index(points):
        aligned_input = put_in_row_order(RawInput(points, colors))
        points = aligned_input.points
        colors = aligned_input.colors
    rows, _ = make_node_rows(points, colors)
    return rows
