"""The O(sqrt(n) log k) algorithm: one path for each colour, wrapped round a simple curve through all terminals.

Each colour keeps its own lane beside the curve, from its first terminal to its last. At a terminal, the lanes on either
side of its own pass on that side of it.
"""

from typing import Annotated

import numpy as np

from cesf_nb.geometry.records import SEGMENT, Array, Nodes, Segments
from cesf_nb.geometry.sorting import count_colors
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.darts import clockwise, head
from cesf_nb.layout.draft import PLACE
from cesf_nb.layout.funnel import same_place, tighten
from cesf_nb.layout.junctions import dissolve
from cesf_nb.layout.layout import NODES, PATHS, Layout
from cesf_nb.layout.relax import straighten_all
from cesf_nb.paper.guide import draft_guide
from cesf_nb.paper.peeling import ATTACHMENT, lift_off, next_link, peel


@inner
def _lift_off_all(arrays: Layout, places: Array, terminals: Array, segments: Array) -> Array:
    """Hang every terminal on the left of the curve. Returns where each colour's lane starts, outermost first."""
    layout, lanes = borrow(arrays), np.zeros(count_colors(terminals), ATTACHMENT)
    for i in range(len(segments) + (len(segments) > 0)):
        terminal = segments[i - 1]["v"] if i else segments[0]["u"]
        if terminal < len(terminals):
            link = next_link(layout, layout.nodes[terminal]["dart"])
            if i and layout.darts[link]["bend"] != segments[i - 1]["u"]:
                link = next_link(layout, link)
            lane, dart = (
                lanes[terminals[terminal]["color"]],
                lift_off(layout, places, link, terminals[terminal]["color"]),
            )
            lane["dart"], lane["count"] = lane["dart"] if lane["count"] else dart, lane["count"] + 1
    return lanes


@kernel
def wrapped_paths(
    terminals: Nodes, nodes: Nodes, segments: Segments, pinned: bool
) -> tuple[Layout, Annotated[Array, PLACE], bool]:
    """The draft of the paths round a `low_stretch_curve`, its places, and whether it keeps within the limits."""
    guide, spare_color = np.empty(len(segments), SEGMENT), count_colors(terminals)  # it joins nothing, so is pruned
    for i in range(len(guide)):
        guide[i]["u"], guide[i]["v"], guide[i]["color"] = segments[i]["u"], segments[i]["v"], spare_color
    layout, places, _, fits = draft_guide(terminals, nodes, guide, pinned)
    if not fits:
        return layout, places, False
    return peel(layout, places, _lift_off_all(layout, places, terminals, segments))


@kernel
def thread_paths(arrays: Layout) -> None:
    """Lead the finished lanes through the terminals that hang on them, and pull them taut as plain paths."""
    layout = borrow(arrays)
    for junction in range(layout.totals[0]["vertices"], layout.pools[NODES]["size"]):
        here, link = layout.nodes[junction], layout.nodes[junction]["dart"]
        while not 0 <= head(layout, link) < layout.totals[0]["vertices"] or not same_place(
            here, layout.nodes[head(layout, link)]
        ):
            link = clockwise(layout, link)
        dissolve(layout, link)
    straighten_all(layout)
    for path in range(layout.pools[PATHS]["size"]):
        if layout.paths[path]["color"] >= 0:
            tighten(layout, path)
