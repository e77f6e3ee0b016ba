"""Pulling the strands of a map taut where they run through their own land."""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.maps.chains import chains

_ROUNDS = 3
_MOST_PINNINGS = 12
_JUNCTION_STEPS = 6
_STRAIGHT = 1e-7  # a detour of this share of the way is none


class Windows(NamedTuple):
    """For some points, the stretches along which they may slide."""

    points: Array
    starts: Array
    spans: Array


def _shortcuts(before: Array, after: Array, starts: Array, spans: Array) -> Array:
    """The point of each window by which the way from `before` to `after` is shortest."""
    a, b = (before - starts) / spans, (after - starts) / spans
    shares = a.real + (b.real - a.real) * np.abs(a.imag) / (np.abs(a.imag) + np.abs(b.imag) + 1e-200)
    return starts + np.clip(shares, 0, 1) * spans


def _straighten(z: Array, stops: Array, windows: Windows) -> None:
    """Lay the points with windows straight between the other `stops`, and pin each run at its worst detour in turn."""
    numbers = np.full(len(z), -1)
    numbers[windows.points] = np.arange(len(windows.points))
    loose = np.flatnonzero(numbers[stops] >= 0)
    for _ in range(_MOST_PINNINGS):
        if not len(loose):
            return
        is_first = np.diff(loose, prepend=-2) > 1
        firsts = np.flatnonzero(is_first)
        runs = np.cumsum(is_first) - 1
        own = numbers[stops[loose]]
        before = z[stops[loose[firsts] - 1]][runs]
        after = z[stops[loose[np.roll(firsts, -1) - 1] + 1]][runs]
        z[stops[loose]] = points = _shortcuts(before, after, windows.starts[own], windows.spans[own])
        detours = np.abs(points - before) + np.abs(after - points) - (1 + _STRAIGHT) * np.abs(after - before)
        worst = np.maximum.reduceat(detours, firsts)[runs]
        loose = loose[(worst > 0) & (detours < worst)]


def tighten(z: Array, strands: Array, windows: Windows, first_junction: int) -> None:
    """Move the points that have windows, and the junctions, which are the last of `z` and stay between their ends."""
    is_loose = np.zeros(len(z), np.bool_)
    is_loose[windows.points] = True
    stops = chains(strands[is_loose[strands].any(axis=1)])[0]
    hubs, ends = strands[strands[:, 0] >= first_junction].T
    hubs = hubs - first_junction

    def means(weights: Array) -> Array:
        total = np.bincount(hubs, weights * z[ends].real) + 1j * np.bincount(hubs, weights * z[ends].imag)
        return total / np.bincount(hubs, weights)

    z[first_junction:] = means(np.ones(len(hubs)))
    for turn in range(_ROUNDS):
        if turn:
            _straighten(z, stops, windows)
        for _ in range(_JUNCTION_STEPS):  # Weiszfeld's steps, which are kept from reaching an end
            lengths = np.abs(z[ends] - z[first_junction + hubs])
            z[first_junction:] = means(1 / (lengths + 0.01 * np.bincount(hubs, lengths)[hubs] + 1e-200))
