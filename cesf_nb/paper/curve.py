"""The O(sqrt(n) log k) algorithm: one path for each colour, wrapped round a simple curve through all terminals.

Each colour keeps its own lane beside the curve, from its first terminal to its last. At a terminal, the lanes on either
side of its own pass on that side of it.
"""

import numpy as np

from cesf_nb.geometry.records import Ints, Nodes, Segments
from cesf_nb.jit import kernel
from cesf_nb.layout.draft import finish
from cesf_nb.layout.layout import Layout
from cesf_nb.paper.guide import draft_guide
from cesf_nb.search.starts.guides import GUIDE


@kernel
def curve_as_guide(terminals: Nodes, nodes: Nodes, segments: Segments, pinned: bool) -> tuple[Layout, Ints, bool]:
    """A `low_stretch_curve` as a guide for lanes, the terminals in its order, and whether it is within the limits."""
    steps = segments.copy()
    order = np.zeros(len(terminals), np.int32)
    count = 1
    for i in range(len(steps)):
        steps[i]["color"], order[0] = GUIDE, steps[0]["u"]
        if steps[i]["v"] < len(terminals):
            order[count] = steps[i]["v"]
            count += 1
    layout, places, _, fits = draft_guide(terminals, nodes, steps, pinned)
    if fits:
        finish(layout, places)
    return layout, order, fits
