"""A valid forest as the skeleton for shells that pass through its terminals."""

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner
from cesf_nb.layout.draft import new_draft
from cesf_nb.layout.itinerary import Itinerary, itinerary_of, mesh_around
from cesf_nb.layout.layout import Layout
from cesf_nb.layout.trace import darts_for, draft_forest
from cesf_nb.paper.pins import with_pins


@inner
def draft_guide(terminals: Array, nodes: Array, segments: Array, pinned: bool) -> tuple[Layout, Array, Itinerary, bool]:
    """The draft of a forest that starts with the terminals' places, in any colours, with room to lift it off them all.

    Returns it, its places, its itinerary, and whether it keeps within the limits.
    """
    degrees = np.zeros(len(nodes), np.int32)
    most = 1
    for i in range(len(segments)):
        for node in (segments[i]["u"], segments[i]["v"]):
            degrees[node] += 1
            most = max(most, degrees[node])
    points = nodes[: len(terminals)]
    while True:
        mesh = mesh_around(points, nodes)
        way, fits = itinerary_of(mesh, nodes, segments)
        layout, places = new_draft(mesh, darts_for(way) + 4 * (most - 1) * len(mesh.origins) + 2 * len(terminals))
        draft_forest(layout, places, mesh, way)
        if not pinned:
            for i in range(len(terminals)):
                layout.nodes[i]["color"] = terminals[i]["color"]
            return layout, places, way, fits
        points = with_pins(points, layout, places, way.stops)
        pinned = False
