"""Opening the places where strands bend round a terminal at a tiny distance from it and from each other.

Such a cluster of bends is a valid drawing at a tiny scale, so magnifying it opens the whole bundle at once and keeps
its order.
"""

import numpy as np

from cesf_nb.geometry.cdt import halfedge_heads
from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.sweep import nodes_in_contact
from cesf_nb.maps.array_helpers import make_nodes, to_complex
from cesf_nb.maps.scaled_forest import ScaledForest

_TERMINAL_ROOM = 0.4  # how far a cluster may grow, as a share of the distance to the next terminal
_MAX_ROOM_FOR_CLUSTERING = 10  # in clearances

_BACKOFF_DIVISORS = (2, 2, 2, 2, 4, 4, 16, 256, np.inf, np.inf, np.inf, np.inf)
"""The magnification of a cluster that touches something is divided by these in turn."""


def magnify_bundles(forest: ScaledForest, clearance: float, tightness: float) -> ScaledForest:
    """Magnify each cluster of nodes until it fills the room round its centre, or keeps the clearance.

    A cluster is what lies within the share `tightness` of that room. The result is valid: if no magnification is, it is
    the forest as it was.
    """
    z = to_complex(forest.nodes)
    room = np.full(len(z), clearance)
    room[: forest.n_terminals] = np.inf
    tails, _, lengths = _delaunay_edges(forest.terminals)
    np.minimum.at(room, tails, _TERMINAL_ROOM * lengths)

    centre_of = _cluster_centres(forest, tightness * np.minimum(room, _MAX_ROOM_FOR_CLUSTERING * clearance))
    members = np.flatnonzero(centre_of != np.arange(len(z)))
    centres = centre_of[members]
    offsets = z[members] - z[centres]
    factors = _magnifications(centres, np.abs(offsets), room, clearance)

    for divisor in _BACKOFF_DIVISORS:
        moved = z.copy()
        moved[members] += np.maximum(factors[centres] - 1, 0) * offsets
        nodes = make_nodes(moved, forest.nodes["color"])
        faulty = centre_of[nodes_in_contact(nodes, forest.segments)]
        if not len(faulty):
            return forest._replace(nodes=nodes)
        factors[np.intersect1d(faulty, centres)] /= divisor
    return forest


def _delaunay_edges(nodes: Array) -> tuple[Array, Array, Array]:
    """The tails, heads and lengths of the Delaunay edges between the nodes, in both directions."""
    mesh = triangulate(nodes)
    z = to_complex(mesh.vertices)
    heads = halfedge_heads(mesh)
    joins_nodes = np.maximum(mesh.origins, heads) < len(nodes)
    tails = mesh.origins[joins_nodes]
    heads = heads[joins_nodes]
    return tails, heads, np.abs(z[heads] - z[tails])


def _cluster_centres(forest: ScaledForest, radii: Array) -> Array:
    """For each node, the first node that has it within its radius, or else itself. Terminals are their own centres."""
    z = to_complex(forest.nodes)
    tails, heads, lengths = _delaunay_edges(forest.nodes)
    is_short = (lengths < 2 * radii.max()) & (heads >= forest.n_terminals)
    tails = tails[is_short]
    heads = heads[is_short]

    centres = np.arange(len(z))
    while True:
        offers = centres[tails]
        is_taken = (offers < centres[heads]) & (np.abs(z[heads] - z[offers]) < radii[offers])
        if not is_taken.any():
            return centres
        np.minimum.at(centres, heads[is_taken], offers[is_taken])


def _magnifications(centres: Array, distances: Array, room: Array, clearance: float) -> Array:
    """For each node, how much to magnify the cluster round it. The members have these `centres` and `distances`."""
    sizes = np.bincount(centres)[centres]
    max_radii = np.minimum(room[centres], sizes * clearance)
    factors = np.full(len(room), np.inf)
    np.minimum.at(factors, centres, max_radii / distances)

    innermost = np.full(len(room), np.inf)
    np.minimum.at(innermost, centres, distances)
    factors[centres] = np.minimum(factors[centres], clearance / innermost[centres])
    return factors
