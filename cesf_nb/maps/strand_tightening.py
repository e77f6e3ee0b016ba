"""Pulling the strands of a map taut where they run through their own land."""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import TINY
from cesf_nb.maps.chains import merge_links

_STRAIGHTENING_ROUNDS = 2
_MAX_SUBDIVISIONS = 12
_DETOUR_TOLERANCE = 1e-7  # A detour of this share of the way counts as none.
_WEISZFELD_STEPS = 6
_WEISZFELD_SOFTENING = 0.01  # as a share of the length of a junction's links. It keeps it from reaching a neighbour.


class Windows(NamedTuple):
    """Some points, each with the line segment along which it may slide."""

    points: Array
    starts: Array
    spans: Array


def tighten_strands(z: Array, links: Array, windows: Windows, first_junction: int) -> None:
    """Move the points of `z` that have windows, and place the junctions, which are its last points.

    A junction stays in the convex hull of its neighbours. It is the first point of each of its links.
    """
    has_window = np.zeros(len(z), np.bool_)
    has_window[windows.points] = True
    path, _ = merge_links(links[has_window[links].any(axis=1)])

    junctions, neighbours = links[links[:, 0] >= first_junction].T
    junctions = junctions - first_junction
    z[first_junction:] = _weighted_means(junctions, z[neighbours], np.ones(len(junctions)))
    _relax_junctions(z, first_junction, junctions, neighbours)
    for _ in range(_STRAIGHTENING_ROUNDS):
        _straighten(z, path, windows)
        _relax_junctions(z, first_junction, junctions, neighbours)


def _weighted_means(groups: Array, points: Array, weights: Array) -> Array:
    totals = np.bincount(groups, weights * points.real) + 1j * np.bincount(groups, weights * points.imag)
    return totals / np.bincount(groups, weights)


def _relax_junctions(z: Array, first_junction: int, junctions: Array, neighbours: Array) -> None:
    """Move each junction towards the geometric median of its neighbours, by Weiszfeld's algorithm."""
    for _ in range(_WEISZFELD_STEPS):
        lengths = np.abs(z[neighbours] - z[first_junction + junctions])
        softening = _WEISZFELD_SOFTENING * np.bincount(junctions, lengths)[junctions]
        z[first_junction:] = _weighted_means(junctions, z[neighbours], 1 / (lengths + softening + TINY))


def _best_in_windows(before: Array, after: Array, starts: Array, spans: Array) -> Array:
    """The point of each window through which the way from `before` to `after` is shortest."""
    a = (before - starts) / spans
    b = (after - starts) / spans
    shares = a.real + (b.real - a.real) * np.abs(a.imag) / (np.abs(a.imag) + np.abs(b.imag) + TINY)
    return starts + np.clip(shares, 0, 1) * spans


def _straighten(z: Array, path: Array, windows: Windows) -> None:
    """Lay each run of points with windows straight between the fixed points of the path at its ends.

    Where the windows do not allow that, the point with the worst detour is fixed, and the runs on either side of it are
    laid again, much as in the Douglas-Peucker algorithm.
    """
    window_of = np.full(len(z), -1)
    window_of[windows.points] = np.arange(len(windows.points))
    loose = np.flatnonzero(window_of[path] >= 0)
    for _ in range(_MAX_SUBDIVISIONS):
        if not len(loose):
            return
        starts_run = np.diff(loose, prepend=-2) > 1
        runs = np.cumsum(starts_run) - 1
        firsts = np.flatnonzero(starts_run)
        lasts = np.roll(firsts, -1) - 1
        before = z[path[loose[firsts] - 1]][runs]
        after = z[path[loose[lasts] + 1]][runs]

        window = window_of[path[loose]]
        points = _best_in_windows(before, after, windows.starts[window], windows.spans[window])
        z[path[loose]] = points

        detours = np.abs(points - before) + np.abs(after - points) - (1 + _DETOUR_TOLERANCE) * np.abs(after - before)
        worst = np.maximum.reduceat(detours, firsts)[runs]
        loose = loose[(worst > 0) & (detours < worst)]
