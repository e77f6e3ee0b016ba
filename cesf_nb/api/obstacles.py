"""`make_obstacles`, which turns obstacles, a border and boxes into the walls that the jitted solvers take."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from cesf_nb.argument_types import Polygons
from cesf_nb.geometry.records import NODE, Array
from cesf_nb.inputs.instance import make_instance
from cesf_nb.messages import warn
from cesf_nb.terrain.walls import build_walls


def make_obstacles(
    obstacles: Polygons | None = None,
    *,
    within: Polygons | None = None,
    boxes: ArrayLike | None = None,
    terminals: Array | None = None,
) -> Array:
    """Pack shapes into the struct array that `solve_kcesf`, `solve_2cesf` and `solve_3cesf` take as `obstacles`.

    Call it from Python. Jitted code cannot, as it uses shapely. See docs/terrain.md.

    Parameters
    ----------
    obstacles : polygons, optional
        Shapes that no tree enters: shapely polygons, a GeoSeries or arrays of corners, alone or in a list.
    within : polygons, optional
        Shapes that no tree leaves, in the same forms.
    boxes : array_like, optional
        The width and height of a box round each terminal, which no other colour enters: an array of shape (n, 2), or
        one pair for all.
    terminals : numpy.ndarray, optional
        The struct array from `make_terminals`. `boxes` needs it, and the result then serves only these terminals.

    Returns
    -------
    numpy.ndarray
        A record for each side of the shapes.

    Raises
    ------
    ValueError
        If a shape is invalid, the obstacles cover all of `within`, or the shapes leave the `terminals` no valid forest.
    ImportError
        If shapely is missing.

    Warns
    -----
    UserWarning
        If boxes were shrunk.

    Examples
    --------
    >>> square = cesf.make_obstacles([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    >>> terminals = cesf.make_terminals([(-2, 0), (2, 0)])
    >>> round(cesf.solve_kcesf(terminals, 0.1, obstacles=square).length, 4)
    4.8284
    """
    if boxes is not None and terminals is None:
        raise ValueError("boxes need the terminals that they surround: pass terminals=make_terminals(points, colors)")
    rows = np.zeros(0, NODE) if terminals is None else np.asarray(terminals)
    if not {"x", "y", "color"} <= set(rows.dtype.names or ()):
        raise ValueError("terminals must be a struct array with the fields x, y and color, as from make_terminals")

    points = np.column_stack([rows["x"], rows["y"]])
    instance = make_instance(points, rows["color"], obstacles=obstacles, within=within, boxes=boxes)
    if "boxes" in instance.warnings:
        warn(instance.warnings["boxes"])

    walls = build_walls(rows, instance.terrain)
    if len(instance.terrain.within) and not len(walls):
        raise ValueError("the obstacles cover all of `within`")
    return walls
