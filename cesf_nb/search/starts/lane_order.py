"""The order of the lanes. Between two terminals run all lanes between their colours, so colours that mix should adjoin.

That is a minimum linear arrangement, sought by moving one colour at a time to its best place, from many random orders.
"""

import math

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, next_halfedge
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import Array, Ints
from cesf_nb.geometry.rng import new_rng, random_below
from cesf_nb.geometry.sorting import count_colors, identity
from cesf_nb.jit import inner, kernel
from cesf_nb.search import tuning


@inner
def _contacts(mesh: Mesh, colors: int) -> Array:
    """At `a * colors + b`, the length of the mesh edges between two colours."""
    contacts = np.zeros(colors * colors)
    for edge in range(len(mesh.origins)):
        u = mesh.vertices[mesh.origins[edge]]
        v = mesh.vertices[mesh.origins[next_halfedge(edge)]]
        if u["color"] != v["color"] and min(u["color"], v["color"]) >= 0:
            contacts[u["color"] * colors + v["color"]] += distance(u, v)
    return contacts


@inner
def _swap(contacts: Array, order: Array, pulls: Array, place: int) -> float:
    """Swap two neighbouring lanes, and return the change in cost.

    A colour's pull is its contact with the lanes on its left, less that with the lanes on its right.
    """
    a, b = order[place], order[place + 1]
    between = 2 * contacts[a * len(order) + b]
    change = pulls[a] - pulls[b] + between
    order[place] = b
    order[place + 1] = a
    pulls[a] += between
    pulls[b] -= between
    return change


@inner
def _sift(contacts: Array, order: Array, pulls: Array, start: int) -> float:
    """Move the colour at a place to the best one, and return the change in cost."""
    change = 0.0
    for place in range(start - 1, -1, -1):
        change += _swap(contacts, order, pulls, place)
    least = change
    best = 0
    for place in range(len(order) - 1):
        change += _swap(contacts, order, pulls, place)
        if change < least:
            least = change
            best = place + 1
    for place in range(len(order) - 2, best - 1, -1):
        _swap(contacts, order, pulls, place)
    return least


@kernel
def lane_order(mesh: Mesh, seed: int) -> Ints:
    """The colours from the first lane to the last."""
    colors = count_colors(mesh.vertices)
    rng = new_rng(seed)
    order = identity(colors)
    best = identity(colors)
    if not 2 < colors <= tuning.MAX_ORDERED_COLORS:
        return best

    contacts = _contacts(mesh, colors)
    pulls = np.zeros(colors)
    cost = 0.0
    least = math.inf
    for a in range(colors):
        for b in range(colors):
            contact = contacts[a * colors + b]
            pulls[a] += contact if b < a else -contact

    restarts = min(1 + tuning.ORDERING_RESTARTS * len(mesh.vertices) // colors**2, 2 * colors)
    for _ in range(restarts):
        for _ in range(colors):  # shuffle, by moving random colours to the front
            for place in range(random_below(rng, colors - 1), -1, -1):
                cost += _swap(contacts, order, pulls, place)
        for _ in range(tuning.SIFTS_PER_COLOR * colors):
            cost += _sift(contacts, order, pulls, random_below(rng, colors))
        if cost < least:
            least = cost
            for place in range(colors):
                best[place] = order[place]
    return best
