"""Loosening knots: the places where strands bend round a terminal within a hair of it and of each other.

A knot is a sound drawing at a tiny scale, so magnifying it opens a whole bundle at once and keeps its order.
"""

import numpy as np

from cesf_nb.geometry.cdt import heads_of
from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.sweep import CROSSING, SAME_PLACE, contacts
from cesf_nb.maps.scaled import ScaledForest, nodes_at, places

_RETREATS = (2, 2, 2, 2, 4, 4, 16, 256, np.inf, np.inf, np.inf, np.inf)


def _edges(nodes: Array) -> tuple[Array, Array, Array]:
    """The ends and lengths of the Delaunay edges, in both directions."""
    mesh = triangulate(nodes)
    z = places(mesh.vertices)
    tails = mesh.origins
    heads = heads_of(mesh)
    real = np.maximum(tails, heads) < len(nodes)
    return tails[real], heads[real], np.abs(z[heads[real]] - z[tails[real]])


def _centres(forest: ScaledForest, reach: Array) -> Array:
    """For each node, the first node that has it within its `reach`, or else itself. Terminals are their own."""
    z = places(forest.nodes)
    centres = np.arange(len(forest.nodes))
    tails, heads, lengths = _edges(forest.nodes)
    short = (lengths < 2 * reach.max()) & (heads >= forest.terminals)
    tails = tails[short]
    heads = heads[short]
    while True:
        offers = centres[tails]
        taken = (offers < centres[heads]) & (np.abs(z[heads] - z[offers]) < reach[offers])
        if not taken.any():
            return centres
        np.minimum.at(centres, heads[taken], offers[taken])


def nodes_at_fault(nodes: Array, segments: Array) -> Array:
    found = contacts(nodes, segments)
    kinds = found["kind"]
    a = found["a"]
    b = found["b"]
    faulty = segments[np.r_[a[kinds == CROSSING], b[kinds != SAME_PLACE]]]
    return np.r_[faulty["u"], faulty["v"], a[kinds != CROSSING], b[kinds == SAME_PLACE]]


def loosened(forest: ScaledForest, clearance: float, hair: float) -> ScaledForest:
    """Magnify what lies within `hair` of the room round a node, until it fills that room or keeps the clearance."""
    z = places(forest.nodes)
    room = np.full(len(forest.nodes), clearance)
    room[: forest.terminals] = np.inf
    tails, _, lengths = _edges(forest.nodes[: forest.terminals])
    np.minimum.at(room, tails, 0.4 * lengths)
    centres = _centres(forest, hair * np.minimum(room, 10 * clearance))
    tied = np.flatnonzero(centres != np.arange(len(z)))
    centres = centres[tied]
    offsets = z[tied] - z[centres]
    factors = np.full(len(z), np.inf)
    members = np.bincount(centres)[centres]
    np.minimum.at(factors, centres, np.minimum(room[centres], members * clearance) / np.abs(offsets))
    innermost = np.full(len(z), np.inf)
    np.minimum.at(innermost, centres, np.abs(offsets))
    factors[centres] = np.minimum(factors[centres], clearance / innermost[centres])
    knots = np.arange(len(z))
    knots[tied] = centres
    for retreat in _RETREATS:
        moved = z.copy()
        moved[tied] += np.maximum(factors[centres] - 1, 0) * offsets
        nodes = nodes_at(moved, forest.nodes["color"])
        blamed = knots[nodes_at_fault(nodes, forest.segments)]
        if not len(blamed):
            return forest._replace(nodes=nodes)
        factors[np.intersect1d(blamed, centres)] /= retreat
    return forest
