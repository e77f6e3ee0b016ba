"""Rounding the corners at which strands and borders cross mesh edges, as far as no two then touch.

A rounded corner stays within the two triangles at its edge, so it cannot pass a terminal or enter a box.
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.maps.knots import nodes_at_fault
from cesf_nb.maps.scaled import counted, cross, nodes_at, segments_between
from cesf_nb.maps.weave import Edges

_REACHES = np.array([1, 0.6, 0.2, 0.04, 0])  # of the furthest, by the number of retreats
_MOST_CUTS = 12
_OF_THE_ROOM = 0.9  # how far along its edge a corner may be cut back


class Drawing(NamedTuple):
    points: Array
    links: Array  # rows of two points
    colors: Array  # by point: its tree, or -1 on a border or the shore
    edges: Array  # by point: the edge that it crosses, or -1. The corners on one edge are rounded alike


def _corners(drawing: Drawing) -> Array:
    """For each point that may be rounded, a row of its two places in the flat links."""
    ends = drawing.links.ravel()
    chosen = (drawing.edges >= 0) & (np.bincount(ends, minlength=len(drawing.points)) == 2)
    slots = np.flatnonzero(chosen[ends])
    rows = np.zeros((2, len(chosen)), np.int64)
    rows[0, ends[slots]] = slots
    slots = slots[rows[0, ends[slots]] != slots]
    rows[1, ends[slots]] = slots
    return rows[:, chosen].T


def _measures(drawing: Drawing, corners: Array, tails: Array, heads: Array) -> tuple[Array, Array]:
    """By edge, of its corners: the depth of the deepest cut, and the share of their links that a cut may take."""
    ends = drawing.links.ravel()
    bulges = np.zeros(len(tails))
    reaches = np.full(len(tails), 0.5)
    points = drawing.points[ends[corners[:, 0]]]
    of = drawing.edges[ends[corners[:, 0]]]
    back, ahead = drawing.points[ends[corners ^ 1]].T - points
    area = cross(back, ahead)
    span = (heads - tails)[of]
    np.maximum.at(bulges, of, np.abs(area) / (np.abs(ahead - back) + 1e-200) / 4)
    is_headward = area * cross(span, ahead - back) > 0
    room = np.where(is_headward, heads[of], tails[of]) - points
    np.minimum.at(reaches, of, _OF_THE_ROOM * np.abs(cross(room, ahead - back)) / (np.abs(area) + 1e-200))
    return bulges, reaches


def _cut(drawing: Drawing, corners: Array, reaches: Array, cuts: Array) -> Drawing:
    """Replace each corner by `cuts` points round the parabola that touches its links at `reaches` of their lengths."""
    ends = drawing.links.ravel().copy()
    z = drawing.points.copy()
    olds = ends[corners[:, 0]]
    (back, ahead) = ((z[ends[corners ^ 1]] - z[ends[corners]]) * reaches[:, None]).T
    of, ranks = counted(cuts)
    s = ranks / cuts[of]
    t = (ranks + 1) / cuts[of]
    is_new = ranks > 0
    points = z[olds[of]] + (1 - s) * (1 - t) * back[of] + s * t * ahead[of]
    numbers = np.where(is_new, len(z) + np.cumsum(is_new) - 1, olds[of])
    z[olds], ends[corners[:, 1]] = points[~is_new], numbers[np.cumsum(cuts) - 1]
    links = np.r_[ends.reshape(-1, 2), np.column_stack([numbers[:-1], numbers[1:]])[is_new[1:]]]
    colors, edges = (np.r_[field, field[olds[of[is_new]]]] for field in (drawing.colors, drawing.edges))
    return Drawing(np.r_[z, points[is_new]], links, colors, edges)


def _blamed(drawing: Drawing, is_suspect: Array) -> Array:
    """The edges, and perhaps -1, at which links touch. Only links with both ends on suspect edges are looked at."""
    is_used = is_suspect[drawing.edges]
    links = drawing.links[is_used[drawing.links].all(axis=1)]
    nodes = nodes_at(drawing.points[is_used], 0)
    segments = segments_between(nodes, *(np.cumsum(is_used) - 1)[links].T)
    return np.unique(drawing.edges[is_used][nodes_at_fault(nodes, segments)])


def rounded(drawing: Drawing, z: Array, edges: Edges, tolerance: float, deepest: float) -> Drawing | None:
    """A drawing in which nothing touches, with curves that are true to `tolerance`. None if even this one touches.

    `z` are the places of the mesh's vertices, and no cut is much deeper than `deepest`.
    """
    corners = _corners(drawing)
    bulges, furthest = _measures(drawing, corners, z[edges.tails], z[edges.heads])
    furthest = np.minimum(furthest, 0.5 * deepest / np.maximum(bulges, deepest))
    of = drawing.edges[drawing.links.ravel()[corners[:, 0]]]
    retreats, is_suspect = np.zeros(len(bulges), np.int64), np.ones(len(bulges) + 1, np.bool_)  # the last is for -1
    while True:
        reaches = _REACHES[retreats] * furthest
        cuts = np.minimum(np.ceil(np.sqrt(2 * reaches * bulges / tolerance)), _MOST_CUTS).astype(np.int64)
        chosen = cuts[of] > 1
        result = _cut(drawing, corners[chosen], reaches[of[chosen]], cuts[of[chosen]])
        blamed = _blamed(result, is_suspect)
        if not len(blamed):
            return result
        blamed = blamed[blamed >= 0]
        if (cuts[blamed] <= 1).all():
            return None
        retreats[blamed[cuts[blamed] > 1]] += 1
        is_suspect[:-1] = False
        is_suspect[edges.triangles[np.isin(edges.triangles, blamed).any(axis=1)]] = True
