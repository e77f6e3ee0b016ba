"""The anchored version of the problem, from the paper's Section 5: trees bend and branch only at input points.

A taut path bends only at terminals already, so only the junctions have to move. Working inwards from the leaves, each
slides along one of its paths to the first point at which that bends or ends, or steps to a terminal beside it. Neither
move crosses anything. The mesh vertex at which a junction then lies is its *anchor*.
"""

import math

import numpy as np

from cesf_nb.geometry.delaunay import next_halfedge
from cesf_nb.geometry.plane import bounding_box, distance, forest_length
from cesf_nb.geometry.records import Array, Nodes
from cesf_nb.geometry.spanning_trees import neighbor_pairs, spanning_trees
from cesf_nb.geometry.sweep import find_contacts
from cesf_nb.jit import borrow, inner, kernel, stage, widen
from cesf_nb.layout.answer import SOLVED, TOO_CLOSE, TOO_LARGE, Answer, answer_without_segments
from cesf_nb.layout.darts import anticlockwise, clockwise, edge_beside, edge_ends, head, path_of
from cesf_nb.layout.embed import embed
from cesf_nb.layout.funnel import same_place, tighten
from cesf_nb.layout.junctions import carry_across, dissolve_junction
from cesf_nb.layout.paths import far_dart, far_end
from cesf_nb.layout.planar_map import NODE_POOL, PASS, Layout, has_room, is_junction
from cesf_nb.layout.relax import dequeue, enqueue, enqueue_neighbors, relax_all, straighten_all
from cesf_nb.layout.segment_walk import mesh_around
from cesf_nb.layout.strand_spacing import new_spacing, space_strands
from cesf_nb.layout.trace import POLISH_TOLERANCE, room_to_relax, trace_forest
from cesf_nb.paper.redundant_nodes import remove_redundant_nodes

_MAX_ANCHOR_ROUNDS = 30
_SHORT_SLIDE_ROUNDS = 6
"""After so many rounds, a junction that is still loose slides all the way to a terminal of its own tree."""
_MIN_STEP_GAIN = 1e-6
"""The share by which a step to a terminal must be cheaper than a slide."""

# A node counts as at a terminal within this share of the input's extent, plus this share of its largest coordinate.
_ANCHOR_RADIUS_OF_EXTENT = 1e-6
_ANCHOR_RADIUS_OF_COORDINATES = 1e-11


@stage
def anchor_forest(terminals: Nodes, free: Answer) -> Answer:
    """Turn any answer into one whose trees bend and branch only at terminals. The lower bound holds for it too.

    The colours' minimum spanning trees are returned instead if they are shorter and do not touch.
    """
    if free.status != SOLVED:
        return free

    mesh = mesh_around(terminals, free.nodes)
    layout, fits = trace_forest(mesh, free.nodes, free.segments, room_to_relax(len(terminals), free.nodes))
    if not fits:
        return answer_without_segments(terminals, TOO_LARGE)
    relax_all(layout, POLISH_TOLERANCE)

    radius = _anchor_radius(terminals)
    is_anchored = _anchor_junctions(layout, radius)
    nodes, segments, is_valid = embed(layout)
    if not (is_anchored and is_valid):
        return answer_without_segments(terminals, TOO_CLOSE)
    nodes, segments = remove_redundant_nodes(terminals, nodes, segments, radius)

    spanning = spanning_trees(len(terminals), neighbor_pairs(terminals))
    spanning_is_shorter = forest_length(terminals, spanning) < forest_length(nodes, segments)
    if spanning_is_shorter and len(find_contacts(terminals, spanning)) == 0:
        return Answer(terminals, spanning, free.lower_bound, SOLVED)
    return Answer(nodes, segments, free.lower_bound, SOLVED)


@kernel
def _anchor_radius(terminals: Nodes) -> float:
    """How far from a terminal a node may be drawn and still count as at it."""
    left, bottom, right, top = bounding_box(terminals)
    extent = max(right - left, top - bottom)
    max_coordinate = max(-left, -bottom, right, top)
    return _ANCHOR_RADIUS_OF_EXTENT * extent + _ANCHOR_RADIUS_OF_COORDINATES * max_coordinate


@kernel
def _anchor_junctions(arrays: Layout, radius: float) -> bool:
    """Move every junction of a taut layout to a vertex. Returns False if one would not be drawn within `radius` of it.

    A junction is drawn at its anchor only while one of its paths wraps that. One that has come loose slides on in the
    next round.
    """
    layout = borrow(arrays)
    vertex_count = layout.totals[0]["vertices"]
    node_count = layout.pools[NODE_POOL]["size"]
    anchors = np.empty(node_count, np.int32)  # a vertex is its own anchor, and a loose junction has -1
    former_anchors = np.empty(node_count, np.int32)
    for node in range(node_count):
        anchors[node] = node if node < vertex_count else -1

    for attempt in range(_MAX_ANCHOR_ROUNDS):
        # See where the junctions would be drawn, and queue the loose ones.
        spacing = new_spacing(arrays)
        space_strands(arrays, spacing)
        for junction in range(vertex_count, node_count):
            record = layout.nodes[junction]
            is_in_use = record["color"] >= 0
            if is_in_use and (anchors[junction] < 0 or distance(record, spacing.spots[junction]) > radius):
                former_anchors[junction] = anchors[junction]
                anchors[junction] = -1
                enqueue(layout, junction)

        node = dequeue(layout)
        if node < 0:
            return True
        while node >= 0:
            if anchors[node] < 0 and layout.nodes[node]["color"] >= 0:
                _anchor_junction(layout, anchors, node, former_anchors[node], attempt)
            node = dequeue(layout)
        straighten_all(layout)
    return False


@inner
def _anchor_junction(layout: Layout, anchors: Array, junction: int, former_anchor: int, attempt: int) -> None:
    """Slide or step one loose junction to a vertex, unless it has to wait for its neighbours."""
    to_end = attempt >= _SHORT_SLIDE_ROUNDS
    link = _link_to_terminal(layout, junction) if to_end else _cheapest_slide(layout, anchors, junction, former_anchor)
    if link < 0:
        return

    terminal = _cheaper_terminal(layout, link) if attempt == 0 else -1
    if terminal >= 0:
        _place_junction(layout, anchors, link, terminal)
    else:
        _slide_junction(layout, anchors, link, to_end)


@inner
def _cost_at(layout: Layout, junction: int, node: int) -> float:
    """The summed distance from a node to the first bend of each of a junction's three paths."""
    link = layout.nodes[junction]["dart"]
    cost = 0.0
    for _ in range(3):
        cost += distance(layout.nodes[node], layout.nodes[layout.darts[link]["bend"]])
        link = clockwise(layout, link)
    return cost


@inner
def _cheapest_slide(layout: Layout, anchors: Array, junction: int, former_anchor: int) -> int:
    """The link along which a slide costs least, other than back to the junction's former anchor.

    Returns -1 until two of the three first bends are anchored, so that the work goes inwards from the leaves.
    """
    link = layout.nodes[junction]["dart"]
    best = -1
    min_cost = math.inf
    anchored_bends = 0
    for _ in range(3):
        link = clockwise(layout, link)
        bend = layout.darts[link]["bend"]
        if anchors[bend] >= 0:
            anchored_bends += 1
            cost = _cost_at(layout, junction, bend)
            if cost < min_cost and anchors[bend] != former_anchor:
                best = link
                min_cost = cost
    return best if anchored_bends >= 2 else -1


@inner
def _cheaper_terminal(layout: Layout, link: int) -> int:
    """The best terminal in the three faces round a junction, if it is cheaper than a slide along `link`. Else -1."""
    junction = layout.darts[link]["node"]
    best = -1
    min_cost = _cost_at(layout, junction, layout.darts[link]["bend"]) * (1 - _MIN_STEP_GAIN)
    for first in (widen(link), widen(clockwise(layout, link)), widen(anticlockwise(layout, link))):
        dart = layout.darts[first]["next"]
        while dart != first:
            node = layout.darts[dart]["node"]
            is_terminal = node != PASS and not is_junction(layout, node) and layout.nodes[node]["color"] >= 0
            if is_terminal:
                cost = _cost_at(layout, junction, node)
                if cost < min_cost:
                    best = node
                    min_cost = cost
            dart = layout.darts[dart]["next"]
    return best


@inner
def _link_to_terminal(layout: Layout, junction: int) -> int:
    """The link into the shortest path from a junction to a terminal. If it has none, that of a junction nearby."""
    link = layout.nodes[junction]["dart"]
    best = -1
    min_length = math.inf
    while best < 0:
        for _ in range(3):
            link = clockwise(layout, link)
            length = layout.paths[path_of(layout, link)]["length"]
            if length < min_length and not is_junction(layout, far_end(layout, link)):
                best = link
                min_length = length
        link = anticlockwise(layout, far_dart(layout, link))
    return best


@inner
def _slide_junction(layout: Layout, anchors: Array, link: int, to_end: bool) -> None:
    """Move the junction at the start of `link` to the first bend of that path, or to its end."""
    vertex = far_end(layout, link) if to_end else anchors[layout.darts[link]["bend"]]
    while head(layout, link) == PASS:
        has_arrived = not to_end and not _wraps_start(layout, link) and _is_corner_of_triangle(layout, link, vertex)
        if has_arrived or not has_room(layout, 1):
            break
        link = carry_across(layout, link)
    _place_junction(layout, anchors, link, vertex)


@inner
def _place_junction(layout: Layout, anchors: Array, link: int, vertex: int) -> None:
    """Put the junction at the start of `link` at a corner of its triangle, and merge it if the link ends there."""
    junction = layout.darts[link]["node"]
    left = anticlockwise(layout, link)
    right = clockwise(layout, link)
    paths = (path_of(layout, link), path_of(layout, left), path_of(layout, right))
    enqueue_neighbors(layout, junction)

    if _is_corner_of_triangle(layout, link, vertex):
        layout.nodes[junction]["x"] = layout.nodes[vertex]["x"]
        layout.nodes[junction]["y"] = layout.nodes[vertex]["y"]
        anchors[junction] = vertex
    if head(layout, link) == vertex:
        dissolve_junction(layout, link)

    for path in paths:
        if layout.paths[path]["color"] >= 0:
            tighten(layout, path)


@inner
def _is_corner_of_triangle(layout: Layout, link: int, vertex: int) -> bool:
    """Whether a vertex is a corner of the triangle in which a link lies."""
    edge = edge_beside(layout, link)
    start, end = edge_ends(layout, edge)
    _, apex = edge_ends(layout, next_halfedge(edge))
    return vertex in (start, end, apex)


@inner
def _wraps_start(layout: Layout, link: int) -> bool:
    """Whether a junction's link, which must end at a pass, leads to an edge of the vertex where the junction lies."""
    gap = layout.darts[link]["next"]
    start, end = edge_ends(layout, layout.darts[gap]["tag"])
    junction = layout.nodes[layout.darts[link]["node"]]
    return same_place(junction, layout.nodes[start]) or same_place(junction, layout.nodes[end])
