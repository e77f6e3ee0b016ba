"""Euler tours of the trees, as treaps, so that the two sides of any path are told apart in logarithmic time.

A tour holds each node once and each path twice, once for each direction. What lies between a path's two entries is one
side of it.
"""

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner

STOP = np.dtype([("left", "i4"), ("right", "i4"), ("parent", "i4"), ("size", "i4"), ("priority", "i4")], align=True)
"""An entry of a tour. Entry 0 stands for nothing: its size stays 0 and its parent is never read."""


@inner
def locate(stops: Array, stop: int) -> tuple[int, int]:
    """The root of a stop's tour, and how many stops come before it."""
    rank = stops[stops[stop]["left"]]["size"] + 0
    while stops[stop]["parent"]:
        parent = stops[stops[stop]["parent"]]
        rank += (parent["size"] - stops[stop]["size"]) * (parent["right"] == stop)
        stop = stops[stop]["parent"]
    return stop, rank


@inner
def _split(stops: Array, stop: int) -> tuple[int, int]:
    """Take a stop out of its tour. Returns the roots of what came before and after it."""
    here = stops[stop]
    before = here["left"] + 0
    after = here["right"] + 0
    above = here["parent"] + 0
    here["left"] = 0
    here["right"] = 0
    here["parent"] = 0
    here["size"] = 1
    while above:
        here = stops[above]
        if here["right"] == stop:
            here["right"] = before
            stops[before]["parent"] = above
            before = above
        else:
            here["left"] = after
            stops[after]["parent"] = above
            after = above
        here["size"] = stops[here["left"]]["size"] + stops[here["right"]]["size"] + 1
        stop = above
        above = here["parent"] + 0
    stops[before]["parent"] = stops[after]["parent"] = 0
    return before, after


@inner
def _join(stops: Array, first: int, second: int) -> int:
    """The root of one tour followed by another."""
    root = 0
    above = 0
    on_right = False
    while True:
        done = first == 0 or second == 0
        take_first = second == 0 or (first != 0 and stops[first]["priority"] > stops[second]["priority"])
        top = first if take_first else second
        stops[top]["parent"] = above
        if above == 0:
            root = top
        elif on_right:
            stops[above]["right"] = top
        else:
            stops[above]["left"] = top
        if done:
            return root
        stops[top]["size"] = stops[first]["size"] + stops[second]["size"]
        above = top
        on_right = take_first
        first, second = (stops[top]["right"] + 0, second) if take_first else (first, stops[top]["left"] + 0)


@inner
def link(stops: Array, u: int, v: int, path: int) -> None:
    """Join the tours of the stops u and v by the lone stops `path` and `path + 1`."""
    before_u, after_u = _split(stops, u)
    before_v, after_v = _split(stops, v)
    tour = _join(stops, _join(stops, _join(stops, path, v), after_v), before_v)
    _join(stops, _join(stops, before_u, tour), _join(stops, _join(stops, path + 1, u), after_u))


@inner
def cut(stops: Array, path: int) -> None:
    """Undo a `link`."""
    swapped = locate(stops, path)[1] > locate(stops, path + 1)[1]
    before = _split(stops, path + swapped)[0]
    _join(stops, before, _split(stops, path + 1 - swapped)[1])
