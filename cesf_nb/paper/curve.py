"""The method "curve": the O(sqrt(n) log k)-approximation of the paper's Theorem 3 (Section 2).

One path for each colour is wrapped round a low-stretch curve through all terminals, which `hilbert_curve` makes. Each
colour keeps its own lane beside the curve, from its first terminal to its last. At a terminal, the lanes on either side
of its own pass on that side of it.
"""

import math

import numpy as np

from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Ints, Nodes, Segments
from cesf_nb.geometry.sorting import count_colors, identity
from cesf_nb.jit import kernel, stage
from cesf_nb.layout.answer import SOLVED, TOO_CLOSE, TOO_LARGE, Answer, answer_without_segments
from cesf_nb.layout.draft import finish_draft
from cesf_nb.layout.planar_map import Layout
from cesf_nb.layout.relax import relax_all
from cesf_nb.layout.trace import POLISH_TOLERANCE
from cesf_nb.monitor import Monitor
from cesf_nb.paper.construction_steps import draft_skeleton, embed_construction
from cesf_nb.paper.hilbert_curve import low_stretch_curve
from cesf_nb.search.starts.guides import GUIDE
from cesf_nb.search.starts.lanes import lay_lanes

_PROGRESS_AT_LANES = 0.2


@stage
def solve_by_curve(terminals: Nodes, eps: float, polish: bool, seed: int, monitor: Monitor | None) -> Answer:
    """A forest in which no colour is longer than the part of a random curve between its first and last terminal.

    `eps` only decides how tight a lower bound is worked out. Without `polish`, the paths keep to the curve.
    """
    if len(terminals) == 0:
        return answer_without_segments(terminals, SOLVED)

    nodes, segments, is_simple = low_stretch_curve(terminals, seed)
    if not is_simple:
        return answer_without_segments(terminals, TOO_CLOSE)
    if monitor is not None:
        monitor.report["curve_length"] = monitor.unscaled(forest_length(nodes, segments))
        monitor.start_progress(_PROGRESS_AT_LANES)

    layout, order, fits = _lay_curve_as_guide(terminals, nodes, segments, not polish)
    if fits:
        layout, fits = lay_lanes(layout, order, identity(count_colors(terminals)), monitor)
    if not fits:
        return answer_without_segments(terminals, TOO_LARGE)

    # Under an infinite tolerance no junction is worth adding, so each colour stays a path.
    relax_all(layout, POLISH_TOLERANCE if polish else math.inf)
    return embed_construction(terminals, layout, eps, monitor)


@kernel
def _lay_curve_as_guide(
    terminals: Nodes, nodes: Nodes, segments: Segments, keep_shape: bool
) -> tuple[Layout, Ints, bool]:
    """Lay a `low_stretch_curve` on the mesh as the guide for lanes.

    Returns the layout, the terminals in their order along the curve, and whether it keeps within the memory limit.
    """
    guide_segments = segments.copy()
    order = np.zeros(len(terminals), np.int32)
    if len(segments) > 0:
        order[0] = segments[0]["u"]
    count = 1
    for i in range(len(segments)):
        guide_segments[i]["color"] = GUIDE
        if segments[i]["v"] < len(terminals):
            order[count] = segments[i]["v"]
            count += 1

    layout, places, _, fits = draft_skeleton(terminals, nodes, guide_segments, keep_shape)
    if fits:
        finish_draft(layout, places)
    return layout, order, fits
