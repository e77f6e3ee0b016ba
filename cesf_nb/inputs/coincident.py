"""Points of different colours at one place. No valid forest joins them, so they are moved a hair apart, or refused."""

import math

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.inputs.normalizing import Problem, normalize_rows
from cesf_nb.messages import format_rows, warn
from cesf_nb.terrain.intrusions import point_intrusions

_NO_TERRAIN = Terrain()
_GOLDEN_ANGLE = 2.399963
_MAX_TURNS = 400  # This many turns by the golden angle find a way out of a corner of one degree.
_SEPARATION_SHARE = 1e-9  # Points move by about this share of the diagonal of all points.
_MIN_SEPARATION = 2.0**-38  # In the scale of the terminals.


def separate_and_normalize(
    rows: Array, coincident: str, row_numbers: Array | None = None, terrain: Terrain = _NO_TERRAIN
) -> Problem:
    """Return the problem of `rows`. Coincident ones are first moved apart in place, unless `coincident` is "error".

    Messages call the rows by their `row_numbers`, if those are given.
    """
    problem = normalize_rows(rows)
    if problem.clash < 0:
        return problem

    clashing = _clashing_rows(rows, problem)
    firsts = problem.firsts[clashing]
    involved = np.union1d(clashing, firsts)
    where = format_rows(involved if row_numbers is None else row_numbers[involved]) + " of the points, counted from 0"

    places = rows[["x", "y"]]
    if (places[clashing] != places[firsts]).any():  # Only scaling made them coincide.
        raise ValueError(f"points of different colors are too close together for float64 to route between: {where}")
    if coincident == "error":
        raise ValueError(f"points of different colors are coincident, so no valid forest exists: {where}")

    rows[:] = move_coincident_apart(rows, terrain)
    warn(f"points of different colors are coincident, and were moved about {_separation(problem):.2g} apart: {where}")
    return separate_and_normalize(rows, "error", row_numbers)


def move_coincident_apart(rows: Array, terrain: Terrain = _NO_TERRAIN) -> Array:
    """Return a copy in which each further colour at a place takes its own point of a tiny sunflower spiral round it.

    A point that lands where the terrain forbids it turns on until it is allowed, or else stays where it was.
    """
    problem = normalize_rows(rows)
    separation = _separation(problem)
    pending = _clashing_rows(rows, problem)
    ranks = _rank_colors_at_each_place(problem.firsts[pending], rows["color"][pending])

    apart = rows.copy()
    for turn in range(_MAX_TURNS):
        radii = separation * np.sqrt(ranks)
        angles = _GOLDEN_ANGLE * (ranks + turn)
        apart["x"][pending] = rows["x"][pending] + radii * np.cos(angles)
        apart["y"][pending] = rows["y"][pending] + radii * np.sin(angles)

        is_forbidden = np.max(point_intrusions(apart, terrain, pending), axis=0) >= 0
        pending = pending[is_forbidden]
        ranks = ranks[is_forbidden]
        if not len(pending):
            break

    apart[pending] = rows[pending]
    return apart


def _clashing_rows(rows: Array, problem: Problem) -> Array:
    """Return the rows whose colour is not that of the first row at their place."""
    return np.flatnonzero(rows["color"] != rows["color"][problem.firsts])


def _rank_colors_at_each_place(places: Array, colors: Array) -> Array:
    """Return for each row the rank from 1 of its colour, among the distinct colours that share its place."""
    pairs, pair_of_row = np.unique(np.c_[places, colors], axis=0, return_inverse=True)
    first_pair_at_place = np.searchsorted(pairs[:, 0], pairs[:, 0])
    ranks = np.arange(len(pairs)) - first_pair_at_place + 1
    return ranks[pair_of_row.ravel()]


def _separation(problem: Problem) -> float:
    """Return how far apart to move points, in the scale of the rows."""
    diagonal = math.hypot(np.ptp(problem.terminals["x"]), np.ptp(problem.terminals["y"]))
    return math.ldexp(max(_SEPARATION_SHARE * diagonal, _MIN_SEPARATION), problem.exponent)
