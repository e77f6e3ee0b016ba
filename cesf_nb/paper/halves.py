"""The algorithm for an even number of colours: solve two halves of them as two colours, then nest shells round those.

The first colour of each half keeps what it needs of that half's tree, and each other colour is a shell round it. So the
result is at most k - 1 times as long as the two-colour forest.
"""

import math
from typing import Annotated

import numpy as np

from cesf_nb.geometry.records import NODE, SEGMENT, Array, Nodes, Segments
from cesf_nb.geometry.sorting import count_colors, identity
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.draft import PLACE
from cesf_nb.layout.layout import Layout
from cesf_nb.paper.guide import draft_guide
from cesf_nb.paper.peeling import attachments_of, lift_off, next_link, peel


@kernel
def halved(terminals: Nodes) -> Nodes:
    """The terminals with the lower half of the colours merged into 0, and the upper half into 1."""
    merged = np.zeros(len(terminals), NODE)
    half = count_colors(terminals) // 2
    for i in range(len(terminals)):
        merged[i] = terminals[i]
        merged[i]["color"] = terminals[i]["color"] >= half
    return merged


@inner
def _after_widest_corner(layout: Layout, stops: Array, terminal: int) -> int:
    """The link that has the terminal's widest corner on its right. With the terminal there, strands can cut inside."""
    here = layout.nodes[terminal]
    first = next_link(layout, layout.nodes[terminal]["dart"])
    link = first
    best = first
    widest = 0.0
    while True:
        after = next_link(layout, link)
        a = stops[layout.darts[link]["bend"]]
        b = stops[layout.darts[after]["bend"]]
        angle = math.atan2(b["y"] - here["y"], b["x"] - here["x"]) - math.atan2(a["y"] - here["y"], a["x"] - here["x"])
        if angle % (2 * math.pi) > widest:
            best = after
            widest = angle % (2 * math.pi)
        link = after
        if link == first:
            return best


@inner
def _lift_off_all(arrays: Layout, places: Array, stops: Array, terminals: Array, half: int) -> None:
    layout = borrow(arrays)
    for i in range(len(terminals)):
        if terminals[i]["color"] % half:
            lift_off(layout, places, _after_widest_corner(layout, stops, i), terminals[i]["color"])


@kernel
def nested_shells(
    terminals: Nodes, nodes: Nodes, segments: Segments, pinned: bool
) -> tuple[Layout, Annotated[Array, PLACE], bool]:
    """The draft for an even number of colours, its places, and whether it keeps within the limits.

    `nodes` and `segments` are a valid forest of the `halved` terminals.
    """
    half = count_colors(terminals) // 2
    core_nodes = np.empty(len(nodes), NODE)
    core_segments = np.empty(len(segments), SEGMENT)
    for i in range(len(nodes)):
        core_nodes[i] = nodes[i]
        core_nodes[i]["color"] *= half
    for i in range(len(segments)):
        core_segments[i] = segments[i]
        core_segments[i]["color"] *= half
    layout, places, way, fits = draft_guide(terminals, core_nodes, core_segments, pinned)
    if not fits:
        return layout, places, False
    _lift_off_all(layout, places, way.stops, terminals, half)
    return peel(layout, places, attachments_of(layout, identity(2 * half)))
