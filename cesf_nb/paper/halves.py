"""The method "halves": the algorithm for an even number of colours in the paper's Theorem 2 (Section 2).

The two halves of the colours are merged, and solved as two colours by the search. The first colour of each half keeps
what it needs of that half's tree, and each other colour becomes a shell round the tree. So the result is at most k - 1
times as long as the two-colour forest.
"""

import math
from typing import Annotated

import numpy as np

from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Nodes, Record, Segments
from cesf_nb.geometry.sorting import count_colors, identity
from cesf_nb.jit import InputError, borrow, inner, kernel, stage
from cesf_nb.layout.answer import SOLVED, Answer
from cesf_nb.layout.draft import PLACE
from cesf_nb.layout.planar_map import Layout
from cesf_nb.monitor import Monitor
from cesf_nb.paper.construction_steps import draft_skeleton, finish_construction
from cesf_nb.paper.nested_shells import find_attachments, lay_shells, lift_off_terminal, next_link
from cesf_nb.search.driver import search_open_plane


@stage
def solve_by_halves(
    terminals: Nodes, eps: float, polish: bool, effort: float, seed: int, monitor: Monitor | None
) -> Answer:
    """A forest that is at most k - 1 times as long as a two-colour forest. Raises ValueError if k is odd.

    `effort` and `seed` apply to the search for the two-colour forest. Without `polish`, the shells keep to its trees.
    """
    colors = count_colors(terminals)
    if colors % 2:
        raise InputError("the method 'halves' needs an even number of colors, but there are {}", colors)

    two_color_eps = eps / max(colors - 1, 1)
    two_color = search_open_plane(_merge_halves(terminals), two_color_eps, effort, seed, monitor)
    if monitor is not None:
        monitor.report["two_color_length"] = monitor.unscaled(forest_length(two_color.nodes, two_color.segments))
    if colors <= 2 or two_color.status != SOLVED:
        return two_color

    draft = _lay_shells_round_halves(terminals, two_color.nodes, two_color.segments, not polish)
    return finish_construction(terminals, draft, eps, monitor)


@kernel
def _merge_halves(terminals: Nodes) -> Nodes:
    """The terminals with the lower half of the colours merged into 0, and the upper half into 1."""
    merged = np.zeros(len(terminals), NODE)
    half = count_colors(terminals) // 2
    for i in range(len(terminals)):
        merged[i] = terminals[i]
        merged[i]["color"] = 0 if terminals[i]["color"] < half else 1
    return merged


@kernel
def _lay_shells_round_halves(
    terminals: Nodes, nodes: Nodes, segments: Segments, keep_shape: bool
) -> tuple[Layout, Annotated[Array, PLACE], bool]:
    """Turn the forest of the merged halves into a draft of all colours.

    Returns the draft, its places, and whether it keeps within the limits.
    """
    half = count_colors(terminals) // 2

    # Each of the two trees takes the first colour of its half, which is 0 or `half`.
    skeleton_nodes = np.empty(len(nodes), NODE)
    for i in range(len(nodes)):
        skeleton_nodes[i] = nodes[i]
        skeleton_nodes[i]["color"] *= half
    skeleton_segments = np.empty(len(segments), SEGMENT)
    for i in range(len(segments)):
        skeleton_segments[i] = segments[i]
        skeleton_segments[i]["color"] *= half

    layout, places, itinerary, fits = draft_skeleton(terminals, skeleton_nodes, skeleton_segments, keep_shape)
    if not fits:
        return layout, places, False

    _lift_off_other_colors(layout, places, itinerary.stops, terminals, half)
    return lay_shells(layout, places, find_attachments(layout, identity(2 * half)))


@inner
def _lift_off_other_colors(arrays: Layout, places: Array, stops: Array, terminals: Array, half: int) -> None:
    """Lift the skeleton off each terminal whose colour is not the first of its half."""
    layout = borrow(arrays)
    for terminal in range(len(terminals)):
        color = terminals[terminal]["color"]
        if color % half != 0:
            lift_off_terminal(layout, places, _link_after_widest_corner(layout, stops, terminal), color)


@inner
def _link_after_widest_corner(layout: Layout, stops: Array, terminal: int) -> int:
    """The link that has the terminal's widest corner on its right.

    If the terminal ends up in that corner, the strands that pass it can cut inside.
    """
    here = layout.nodes[terminal]
    first = next_link(layout, here["dart"])
    link = first
    best = first
    widest = 0.0
    while True:
        after = next_link(layout, link)
        angle = _angle_between(here, stops[layout.darts[link]["bend"]], stops[layout.darts[after]["bend"]])
        if angle > widest:
            best = after
            widest = angle
        link = after
        if link == first:
            return best


@inner
def _angle_between(apex: Record, a: Record, b: Record) -> float:
    """The anticlockwise angle from a to b, as seen from the apex."""
    towards_a = math.atan2(a["y"] - apex["y"], a["x"] - apex["x"])
    towards_b = math.atan2(b["y"] - apex["y"], b["x"] - apex["x"])
    return (towards_b - towards_a) % (2 * math.pi)
