"""Compiling the kernels that only some inputs reach, so that only the first call of `solve` ever waits."""

import functools

import numpy as np

from cesf_nb.bounds.lone import exchanged, forgo, lone_terminals, savings_by_color
from cesf_nb.bounds.tight import tight_bound
from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.geometry.records import NODE
from cesf_nb.geometry.sweep import contacts
from cesf_nb.mesh.tiles import cut_tile, new_origins, paste_tile
from cesf_nb.search.cooling import cool
from cesf_nb.search.screening import first_lanes, screened_lanes

_PAIR = np.array([(0, 0, 0), (1, 0, 0)], NODE)


@functools.cache
def warm_search() -> None:
    mesh = triangulate(_PAIR)
    lanes = screened_lanes(mesh, first_lanes(mesh, None)[0], 1e4, 0, None)
    layout = cool(lanes, 0.0, 0.0, 1.0, 1.0, 0.0, 0, None)
    origins = new_origins(layout)
    paste_tile(layout, origins, cut_tile(layout, origins, np.arange(1)))


@functools.cache
def warm_trees() -> None:
    """The kernels for colours that meet no other."""
    forest = tight_bound(_PAIR, np.zeros(1, np.int32), np.inf).trees[:2]
    faults, savings = contacts(*forest), savings_by_color(2, forest, forest)
    lone_terminals(_PAIR, forest[1], faults, 2)
    forgo(savings, faults, *exchanged(2, forest, forest, savings))
