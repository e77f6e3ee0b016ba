"""The first and last steps that the constructions of the paper's Section 2 share.

`halves` and `curve` begin by drafting a valid forest as the skeleton that their strands will follow. All three
constructions end by turning a layout into an answer with coordinates and a lower bound.
"""

import numpy as np

from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Array
from cesf_nb.jit import driver, inner
from cesf_nb.layout.answer import SOLVED, TOO_LARGE, Answer, answer_without_segments, embed_answer
from cesf_nb.layout.draft import finish_draft, new_draft
from cesf_nb.layout.planar_map import Layout
from cesf_nb.layout.relax import relax_all
from cesf_nb.layout.segment_walk import ForestWalk, mesh_around, walk_forest
from cesf_nb.layout.trace import POLISH_TOLERANCE, darts_for, draft_forest
from cesf_nb.monitor import Monitor
from cesf_nb.paper.nested_shells import darts_for_strand
from cesf_nb.paper.pegs import add_pegs
from cesf_nb.search.bound_stage import bound_for_length

# The progress that is shown when each step begins.
_PROGRESS_AT_TIGHTENING = 0.5
_PROGRESS_AT_EMBEDDING = 0.8


@inner
def _max_degree(nodes: Array, segments: Array) -> int:
    """The greatest degree of a node, and at least 1."""
    degrees = np.zeros(len(nodes), np.int32)
    max_degree = 1
    for i in range(len(segments)):
        for node in (segments[i]["u"], segments[i]["v"]):
            degrees[node] += 1
            max_degree = max(max_degree, degrees[node])
    return max_degree


@inner
def draft_skeleton(
    terminals: Array, nodes: Array, segments: Array, keep_shape: bool
) -> tuple[Layout, Array, ForestWalk, bool]:
    """Draft a valid forest as a skeleton, with room to lift it off every terminal.

    The first `nodes` must lie at the terminals, but may have other colours. With `keep_shape`, pegs hold the corners.
    Returns the draft, its places, its itinerary, and whether it keeps within the memory limit.
    """
    max_degree = _max_degree(nodes, segments)
    vertices = nodes[: len(terminals)]
    needs_pegs = keep_shape

    # Pegs are found on a first draft. They are vertices of the mesh, so a second draft has to follow.
    while True:
        mesh = mesh_around(vertices, nodes)
        itinerary, fits = walk_forest(mesh, nodes, segments)
        lifting_darts = darts_for_strand((max_degree - 1) * len(mesh.origins), len(terminals))
        layout, places = new_draft(mesh, darts_for(itinerary) + lifting_darts)
        draft_forest(layout, places, mesh, itinerary)
        if not needs_pegs:
            break
        vertices = add_pegs(vertices, layout, places, itinerary.stops)
        needs_pegs = False

    for i in range(len(terminals)):
        layout.nodes[i]["color"] = terminals[i]["color"]
    return layout, places, itinerary, fits


@driver
def embed_construction(terminals: Array, layout: Layout, eps: float, monitor: Monitor | None) -> Answer:
    """Give a taut layout coordinates, and the cheapest lower bound that proves `eps`, or else the tightest."""
    if monitor is not None:
        monitor.start_progress(_PROGRESS_AT_EMBEDDING)
    nodes, segments, _, status = embed_answer(layout, 0.0)

    lower_bound = 0.0
    if status == SOLVED:
        lower_bound = bound_for_length(terminals, forest_length(nodes, segments), eps, monitor)
    return Answer(nodes, segments, lower_bound, status)


@driver
def finish_construction(
    terminals: Array, draft: tuple[Layout, Array, bool], eps: float, monitor: Monitor | None
) -> Answer:
    """Pull a draft taut and embed it. It comes with its places, and with whether it kept within the limits."""
    layout, places, fits = draft
    if not fits:
        return answer_without_segments(terminals, TOO_LARGE)

    if monitor is not None:
        monitor.start_progress(_PROGRESS_AT_TIGHTENING)
    finish_draft(layout, places)
    relax_all(layout, POLISH_TOLERANCE)
    return embed_construction(terminals, layout, eps, monitor)
