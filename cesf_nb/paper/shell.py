"""The method "shell": the (k + eps)-approximation of the paper's Theorem 1 (Section 2), after Efrat et al.

Each colour gets a Steiner tree of its own. In order of length, each tree is then rerouted along a shell round the trees
before it, as in Lemma 1. `overlay` cuts the trees where they cross, and `nested_shells` joins the pieces again.
"""

from typing import Annotated

import numpy as np

from cesf_nb.geometry.plane import distance, forest_length
from cesf_nb.geometry.records import Array, Ints, Nodes, Segments
from cesf_nb.geometry.sorting import argsort, count_colors
from cesf_nb.jit import kernel, stage
from cesf_nb.layout.answer import Answer
from cesf_nb.layout.draft import PLACE
from cesf_nb.layout.planar_map import Layout
from cesf_nb.layout.segment_walk import mesh_around, walk_forest
from cesf_nb.monitor import Monitor
from cesf_nb.paper.construction_steps import finish_construction
from cesf_nb.paper.nested_shells import find_attachments, lay_shells
from cesf_nb.paper.overlay import overlay_trees
from cesf_nb.paper.pegs import add_pegs
from cesf_nb.search.bound_stage import quick_separate_trees

_PROGRESS_AT_SHELLS = 0.3


@stage
def solve_by_shells(terminals: Nodes, eps: float, polish: bool, monitor: Monitor | None) -> Answer:
    """A forest that is at most k times as long as the colours' separate trees together.

    `eps` only decides how tight a lower bound is worked out. Without `polish`, the shells keep to the trees.
    """
    trees = quick_separate_trees(terminals, monitor)
    if monitor is not None:
        monitor.report["separate_length"] = monitor.unscaled(forest_length(trees.nodes, trees.segments))
        monitor.start_progress(_PROGRESS_AT_SHELLS)

    order = _colors_by_length(trees.nodes, trees.segments)
    draft = reroute_along_shells(terminals, trees.nodes, trees.segments, order, not polish)
    return finish_construction(terminals, draft, eps, monitor)


@kernel
def _colors_by_length(nodes: Nodes, segments: Segments) -> Ints:
    """The colours in ascending order of the length of their trees."""
    lengths = np.zeros(count_colors(nodes))
    for i in range(len(segments)):
        segment = segments[i]
        lengths[segment["color"]] += distance(nodes[segment["u"]], nodes[segment["v"]])
    return argsort(lengths)


@kernel
def reroute_along_shells(
    terminals: Nodes, nodes: Nodes, segments: Segments, order: Ints, keep_shape: bool
) -> tuple[Layout, Annotated[Array, PLACE], bool]:
    """Make trees non-crossing. Returns their draft, its places, and whether it keeps within the limits.

    There is one tree for each colour, and they may cross and overlap. Each grows by at most twice the length of those
    before it in `order`. With `keep_shape`, pegs hold the corners.
    """
    ranks = np.empty(len(order), np.int32)
    for rank in range(len(order)):
        ranks[order[rank]] = rank

    # Pegs are found on a first skeleton. They are vertices of the mesh, so a second skeleton has to follow.
    vertices = terminals
    needs_pegs = keep_shape
    while True:
        mesh = mesh_around(vertices, nodes)
        itinerary, itinerary_fits = walk_forest(mesh, nodes, segments)
        layout, places, skeleton_fits = overlay_trees(mesh, itinerary, order)
        if not (itinerary_fits and skeleton_fits):
            return layout, places, False
        if not needs_pegs:
            return lay_shells(layout, places, find_attachments(layout, ranks))
        vertices = add_pegs(terminals, layout, places, itinerary.stops)
        needs_pegs = False
