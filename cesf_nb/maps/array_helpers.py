"""Small numpy helpers that maps and pictures share. Points and vectors are complex numbers, x + iy."""

import numpy as np

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import NODE, SEGMENT, Array

TINY = 1e-200
"""This is added to a divisor that may be zero. It is too small to change any other."""


def to_complex(records: Array) -> Array:
    """The points of any records that have the fields x and y."""
    return records["x"] + 1j * records["y"]


def to_xy(points: Array) -> Array:
    """Complex numbers as rows (x, y)."""
    return np.stack([points.real, points.imag], axis=-1)


def from_xy(xy: Array) -> Array:
    """Rows (x, y) as complex numbers."""
    return xy[:, 0] + 1j * xy[:, 1]


def cross(a: Array, b: Array) -> Array:
    """The cross products of two arrays of vectors. They are positive where b points to the left of a."""
    return a.real * b.imag - a.imag * b.real


def dot_products(a: Array, b: Array) -> Array:
    return (a * b.conj()).real


def ragged_indices(counts: Array) -> tuple[Array, Array]:
    """All pairs (i, j) with j < counts[i], in order, as two arrays. For [2, 0, 1] they are [0, 0, 2] and [0, 1, 0]."""
    groups = np.repeat(np.arange(len(counts)), counts)
    return groups, np.arange(len(groups)) - group_starts(counts)[groups]


def group_starts(counts: Array) -> Array:
    """Where each group starts, if groups of these sizes are laid end to end."""
    return np.cumsum(counts) - counts


def first_occurrences(values: Array) -> Array:
    """The index at which each distinct value first occurs, in the order of the values."""
    return np.unique(values, return_index=True)[1]


def first_at_same_place(nodes: Array) -> Array:
    """For each node, the first node that has the same coordinates."""
    _, firsts, inverse = np.unique(to_complex(nodes), return_index=True, return_inverse=True)
    return firsts[inverse]


def concat_records(first: Array, second: Array) -> Array:
    """Like a plain `np.concatenate`, which would drop the padding of the records."""
    return np.concatenate([first, second], dtype=first.dtype)


def make_nodes(points: Array, colors: Array | int) -> Array:
    nodes = np.zeros(len(points), NODE)
    nodes["x"] = points.real
    nodes["y"] = points.imag
    nodes["color"] = colors
    return nodes


def make_segments(nodes: Array, u: Array, v: Array) -> Array:
    """Segments from the nodes u to the nodes v, with the colours of the former."""
    segments = np.zeros(len(u), SEGMENT)
    segments["u"] = u
    segments["v"] = v
    segments["color"] = nodes["color"][u]
    return segments


def segment_ends(segments: Array) -> Array:
    """A row (u, v) for each segment."""
    return np.column_stack([segments["u"], segments["v"]])


def has_end_among(segments: Array, nodes: range) -> Array:
    """For each segment, whether one of its ends is among these nodes."""
    ends = segment_ends(segments)
    is_among = (nodes.start <= ends) & (ends < nodes.stop)
    return is_among[:, 0] | is_among[:, 1]


def extent_of(nodes: Array) -> float:
    """The longer side of the bounding box."""
    if not len(nodes):
        return 0.0
    return float(max(np.ptp(nodes["x"]), np.ptp(nodes["y"])))


def triangle_corners(mesh: Mesh) -> Array:
    """A row of three points for each triangle, anticlockwise."""
    return to_complex(mesh.vertices)[mesh.origins.reshape(-1, 3)]
