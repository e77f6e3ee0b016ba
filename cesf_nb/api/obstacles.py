"""`make_obstacles`: terrain in the form that the jitted solvers take."""

from typing import Any

import numpy as np

from cesf_nb.geometry.records import NODE, Array
from cesf_nb.inputs.instance import instance_of
from cesf_nb.inputs.messages import warn
from cesf_nb.terrain.walls import walls_of


def make_obstacles(obstacles: Any = None, *, within: Any = None, boxes: Any = None, terminals: Any = None) -> Array:
    """The struct array that `solve_kcesf`, `solve_2cesf` and `solve_3cesf` take as `obstacles`.

    The arguments are those of `solve`. `boxes` also needs the `terminals` from `make_terminals`, and then the result
    serves only for those. Jitted code cannot call this, as it uses shapely.

    >>> from cesf_nb import make_terminals, solve_kcesf
    >>> square = make_obstacles([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    >>> round(solve_kcesf(make_terminals([(-2, 0), (2, 0)]), 0.1, obstacles=square).length, 4)
    4.8284
    """
    if boxes is not None and terminals is None:
        raise ValueError("boxes need the terminals that they surround: pass terminals=make_terminals(points, colors)")
    rows = np.zeros(0, NODE) if terminals is None else np.asarray(terminals)
    if not {"x", "y", "color"} <= set(rows.dtype.names or ()):
        raise ValueError("terminals must be a struct array with the fields x, y and color, as from make_terminals")
    instance = instance_of(np.c_[rows["x"], rows["y"]], rows["color"], obstacles=obstacles, within=within, boxes=boxes)
    if "boxes" in instance.doubts:
        warn(instance.doubts["boxes"])
    walls = walls_of(rows, instance.terrain)
    if len(instance.terrain.within) and not len(walls):
        raise ValueError("the obstacles cover all of `within`")
    return walls
