"""Rounding the corners at which strands and borders cross mesh edges, as far as no two of them then touch.

A corner becomes a polyline round a quadratic Bezier curve. That stays within the two triangles at the corner's edge, so
it cannot pass a terminal or enter a box. All corners on one edge are rounded alike, so that they stay side by side.
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.sweep import nodes_in_contact
from cesf_nb.maps.array_helpers import TINY, cross, make_nodes, make_segments, ragged_indices
from cesf_nb.maps.crossing_order import LandEdges

_BACKOFF_FACTORS = np.array([1, 0.6, 0.2, 0.04, 0])  # A curve shrinks to the next each time that it touches something.
_MAX_POINTS_PER_CORNER = 12
_MAX_REACH = 0.5  # the share of each of its links that a curve may replace
_MAX_SHARE_OF_ROOM = 0.9  # how far towards the end of its edge a corner may be cut back


class PlanarDrawing(NamedTuple):
    points: Array
    links: Array
    """Rows of two points."""
    colors: Array
    """For each point, the colour of its tree, or -1 on a border or the shore."""
    edges: Array
    """For each point, the mesh edge that it crosses, or -1."""


def round_corners(
    drawing: PlanarDrawing, vertices: Array, edges: LandEdges, tolerance: float, max_depth: float
) -> PlanarDrawing | None:
    """Return a drawing in which nothing touches, with curves that are true to within `tolerance`.

    `vertices` are the points of the mesh, and no corner is cut much deeper than `max_depth`. Returns None if lines
    touch even with their corners as they are.
    """
    corners = _find_corners(drawing)
    corner_edges = drawing.edges[drawing.links.ravel()[corners[:, 0]]]
    depths, max_reaches = _measure_corners(drawing, corners, vertices[edges.tails], vertices[edges.heads])
    max_reaches = np.minimum(max_reaches, _MAX_REACH * max_depth / np.maximum(depths, max_depth))

    backoffs = np.zeros(len(depths), np.int64)
    needs_check = np.ones(len(depths) + 1, np.bool_)  # The last entry is for the edge -1, and stays set.
    while True:
        reaches = _BACKOFF_FACTORS[backoffs] * max_reaches
        n_points = np.ceil(np.sqrt(2 * reaches * depths / tolerance))
        n_points = np.minimum(n_points, _MAX_POINTS_PER_CORNER).astype(np.int64)
        is_rounded = n_points[corner_edges] > 1
        edge = corner_edges[is_rounded]
        result = _replace_corners(drawing, corners[is_rounded], reaches[edge], n_points[edge])

        faulty = _edges_with_contacts(result, needs_check)
        if not len(faulty):
            return result
        faulty = faulty[faulty >= 0]
        can_back_off = n_points[faulty] > 1
        if not can_back_off.any():
            return None
        backoffs[faulty[can_back_off]] += 1

        changed_triangles = edges.triangles[np.isin(edges.triangles, faulty).any(axis=1)]
        needs_check[:-1] = False
        needs_check[changed_triangles] = True


def _find_corners(drawing: PlanarDrawing) -> Array:
    """For each point that crosses an edge and has two links, a row of its two indices in the flattened links."""
    ends = drawing.links.ravel()
    is_corner = (drawing.edges >= 0) & (np.bincount(ends, minlength=len(drawing.points)) == 2)
    slots = np.flatnonzero(is_corner[ends])
    rows = np.zeros((2, len(is_corner)), np.int64)
    rows[0, ends[slots]] = slots
    other_slots = slots[rows[0, ends[slots]] != slots]
    rows[1, ends[other_slots]] = other_slots
    return rows[:, is_corner].T


def _measure_corners(drawing: PlanarDrawing, corners: Array, tails: Array, heads: Array) -> tuple[Array, Array]:
    """For each edge, how deep full curves would cut its corners, and the share of their links that they may take."""
    ends = drawing.links.ravel()
    points = drawing.points[ends[corners[:, 0]]]
    edge = drawing.edges[ends[corners[:, 0]]]
    back, ahead = drawing.points[ends[corners ^ 1]].T - points
    chords = ahead - back
    areas = cross(back, ahead)

    depths = np.zeros(len(tails))
    np.maximum.at(depths, edge, np.abs(areas) / (np.abs(chords) + TINY) / 4)

    cuts_towards_head = areas * cross((heads - tails)[edge], chords) > 0
    room = np.where(cuts_towards_head, heads[edge], tails[edge]) - points
    reaches = np.full(len(tails), _MAX_REACH)
    np.minimum.at(reaches, edge, _MAX_SHARE_OF_ROOM * np.abs(cross(room, chords)) / (np.abs(areas) + TINY))
    return depths, reaches


def _replace_corners(drawing: PlanarDrawing, corners: Array, reaches: Array, n_points: Array) -> PlanarDrawing:
    """Replace each corner by `n_points` round the parabola that touches its links at `reaches` of their lengths."""
    ends = drawing.links.ravel().copy()
    z = drawing.points.copy()
    old_points = ends[corners[:, 0]]
    back, ahead = ((z[ends[corners ^ 1]] - z[ends[corners]]) * reaches[:, None]).T

    # The tangents at the parameters s and t meet at these points.
    corner, ranks = ragged_indices(n_points)
    s = ranks / n_points[corner]
    t = (ranks + 1) / n_points[corner]
    curve = z[old_points[corner]] + (1 - s) * (1 - t) * back[corner] + s * t * ahead[corner]

    # The first point of each curve keeps the number of the corner, and the others are appended.
    is_new = ranks > 0
    numbers = np.where(is_new, len(z) + np.cumsum(is_new) - 1, old_points[corner])
    z[old_points] = curve[~is_new]
    ends[corners[:, 1]] = numbers[np.cumsum(n_points) - 1]
    new_links = np.column_stack([numbers[:-1], numbers[1:]])[is_new[1:]]
    parents = old_points[corner[is_new]]
    return PlanarDrawing(
        points=np.r_[z, curve[is_new]],
        links=np.r_[ends.reshape(-1, 2), new_links],
        colors=np.r_[drawing.colors, drawing.colors[parents]],
        edges=np.r_[drawing.edges, drawing.edges[parents]],
    )


def _edges_with_contacts(drawing: PlanarDrawing, needs_check: Array) -> Array:
    """The edges, and perhaps -1, at which links touch. A link is checked only if the edges at both its ends need it."""
    is_checked = needs_check[drawing.edges]
    links = drawing.links[is_checked[drawing.links].all(axis=1)]
    nodes = make_nodes(drawing.points[is_checked], 0)
    u, v = (np.cumsum(is_checked) - 1)[links].T
    return np.unique(drawing.edges[is_checked][nodes_in_contact(nodes, make_segments(nodes, u, v))])
