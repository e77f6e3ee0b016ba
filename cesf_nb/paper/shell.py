"""The (k + eps) algorithm: the colours' own trees, shortest first, each rerouted along a shell round those before."""

from typing import Annotated

import numpy as np

from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import Array, Ints, Nodes, Segments
from cesf_nb.geometry.sorting import argsort, count_colors
from cesf_nb.jit import kernel
from cesf_nb.layout.draft import PLACE
from cesf_nb.layout.itinerary import itinerary_of, mesh_around
from cesf_nb.layout.layout import Layout
from cesf_nb.paper.overlay import skeleton_of
from cesf_nb.paper.peeling import attachments_of, peel
from cesf_nb.paper.pins import with_pins


@kernel
def shortest_first(nodes: Nodes, segments: Segments) -> Ints:
    """The colours in order of the length of their trees."""
    lengths = np.zeros(count_colors(nodes))
    for i in range(len(segments)):
        lengths[segments[i]["color"]] += distance(nodes[segments[i]["u"]], nodes[segments[i]["v"]])
    return argsort(lengths)


@kernel
def shells(
    terminals: Nodes, nodes: Nodes, segments: Segments, order: Ints, pinned: bool
) -> tuple[Layout, Annotated[Array, PLACE], bool]:
    """The draft of one tree for each colour made non-crossing, its places, and whether it keeps within the limits.

    The given trees may cross and overlap. Each grows by at most twice the length of those before it in `order`.
    """
    points = terminals
    ranks = np.empty(len(order), np.int32)
    for rank in range(len(order)):
        ranks[order[rank]] = rank
    while True:
        mesh = mesh_around(points, nodes)
        way, followed = itinerary_of(mesh, nodes, segments)
        layout, places, fits = skeleton_of(mesh, way, order)
        if not (followed and fits):
            return layout, places, False
        if not pinned:
            return peel(layout, places, attachments_of(layout, ranks))
        points = with_pins(terminals, layout, places, way.stops)
        pinned = False
