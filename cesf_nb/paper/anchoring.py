"""The anchored variant: trees bend and branch only at input points.

A taut path bends only at terminals already. Each junction slides along one of its paths to the first point at which
that bends or ends, or steps to a terminal beside it, working inwards from the leaves. Neither move crosses anything.
"""

import math

import numpy as np

from cesf_nb.geometry.delaunay import following
from cesf_nb.geometry.plane import bounding_box, distance
from cesf_nb.geometry.records import Array, Nodes
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.darts import anticlockwise, clockwise, edge_beside, edge_ends, head, path_of
from cesf_nb.layout.funnel import same_place, tighten
from cesf_nb.layout.junctions import carry_across, dissolve
from cesf_nb.layout.layout import NODES, PASS, Layout, has_room, is_junction
from cesf_nb.layout.paths import far_dart, far_end
from cesf_nb.layout.relax import dequeue, enqueue, enqueue_neighbors, straighten_all
from cesf_nb.layout.spacing import new_spacing, space

_PATIENCE = 6  # rounds, after which a loose junction goes all the way to a terminal of its own
_ROUNDS = 30


@inner
def _cost_at(layout: Layout, junction: int, node: int) -> float:
    """The summed distance from a node to the three nearest bends of a junction."""
    link = layout.nodes[junction]["dart"]
    cost = 0.0
    for _ in range(3):
        cost += distance(layout.nodes[node], layout.nodes[layout.darts[link]["bend"]])
        link = clockwise(layout, link)
    return cost


@inner
def _better_corner(layout: Layout, link: int) -> int:
    """A terminal in one of a junction's faces that promises more than a slide along `link`, or -1."""
    junction = layout.darts[link]["node"]
    best = -1
    least = _cost_at(layout, junction, layout.darts[link]["bend"]) * (1 - 1e-6)
    for first in (link + 0, clockwise(layout, link) + 0, anticlockwise(layout, link) + 0):
        dart = layout.darts[first]["next"]
        while dart != first:
            node = layout.darts[dart]["node"]
            dart = layout.darts[dart]["next"]
            is_terminal = node != PASS and not is_junction(layout, node) and layout.nodes[node]["color"] >= 0
            if is_terminal and _cost_at(layout, junction, node) < least:
                best = node
                least = _cost_at(layout, junction, node)
    return best


@inner
def _best_link(layout: Layout, anchors: Array, junction: int, left: int) -> int:
    """The link along which a slide costs least, though not to the vertex just `left`. -1 until two bends are fixed."""
    link = layout.nodes[junction]["dart"]
    best = -1
    least = math.inf
    anchored = 0
    for _ in range(3):
        link = clockwise(layout, link)
        bend = layout.darts[link]["bend"]
        if anchors[bend] >= 0:
            if _cost_at(layout, junction, bend) < least and anchors[bend] != left:
                best = link
                least = _cost_at(layout, junction, bend)
            anchored += 1
    return best if anchored >= 2 else -1


@inner
def _is_beside(layout: Layout, link: int, vertex: int) -> bool:
    edge = edge_beside(layout, link)
    start, end = edge_ends(layout, edge)
    return vertex in (start, end) or vertex == edge_ends(layout, following(edge))[1]


@inner
def _wraps_start(layout: Layout, link: int) -> bool:
    """Whether a junction's link leads to an edge of the vertex at which the junction lies."""
    if head(layout, link) != PASS:
        return False
    start, end = edge_ends(layout, layout.darts[layout.darts[link]["next"]]["tag"])
    junction = layout.nodes[layout.darts[link]["node"]]
    return same_place(junction, layout.nodes[start]) or same_place(junction, layout.nodes[end])


@inner
def _slide(layout: Layout, anchors: Array, link: int, to_end: bool) -> None:
    """Move the junction at the start of `link` to the first bend of that path, or to its end."""
    vertex = far_end(layout, link) if to_end else anchors[layout.darts[link]["bend"]]
    while head(layout, link) == PASS and (to_end or _wraps_start(layout, link) or not _is_beside(layout, link, vertex)):
        if not has_room(layout, 1):
            break
        link = carry_across(layout, link)
    _place(layout, anchors, link, vertex)


@inner
def _place(layout: Layout, anchors: Array, link: int, vertex: int) -> None:
    """Put the junction at the start of `link` at a corner of its triangle, and merge it if the link ends there."""
    junction = layout.darts[link]["node"]
    left = anticlockwise(layout, link)
    right = clockwise(layout, link)
    paths = path_of(layout, link), path_of(layout, left), path_of(layout, right)
    enqueue_neighbors(layout, junction)
    if _is_beside(layout, link, vertex):
        node = layout.nodes[junction]
        node["x"], node["y"], anchors[junction] = layout.nodes[vertex]["x"], layout.nodes[vertex]["y"], vertex
    if head(layout, link) == vertex:
        dissolve(layout, link)
    for path in paths:
        if layout.paths[path]["color"] >= 0:
            tighten(layout, path)


@inner
def _link_to_terminal(layout: Layout, junction: int) -> int:
    """The link into the shortest path from a junction to a terminal; failing that, one of a junction nearby."""
    link = layout.nodes[junction]["dart"]
    best = -1
    least = math.inf
    while best < 0:
        for _ in range(3):
            link = clockwise(layout, link)
            length = layout.paths[path_of(layout, link)]["length"]
            if length < least and not is_junction(layout, far_end(layout, link)):
                best = link
                least = length
        link = anticlockwise(layout, far_dart(layout, link))
    return best


@kernel
def anchor_gap(terminals: Nodes) -> float:
    """How far from a terminal a node may be drawn and still count as at it."""
    left, bottom, right, top = bounding_box(terminals)
    return 1e-6 * max(right - left, top - bottom) + 1e-11 * max(-left, -bottom, right, top)


@kernel
def anchor_junctions(arrays: Layout, gap: float) -> bool:
    """Move every junction of a taut layout to a vertex. False if some would not be drawn within `gap` of one.

    A junction is drawn at its vertex only while one of its paths wraps that. One that has come loose slides on.
    """
    layout = borrow(arrays)
    vertices = layout.totals[0]["vertices"]
    count = layout.pools[NODES]["size"]
    anchors = np.empty(count, np.int32)
    left = np.empty(count, np.int32)
    for node in range(count):
        anchors[node] = node if node < vertices else -1
    for attempt in range(_ROUNDS):
        spacing = new_spacing(arrays)
        space(arrays, spacing)
        for junction in range(vertices, count):
            here = layout.nodes[junction]
            if here["color"] >= 0 and (anchors[junction] < 0 or distance(here, spacing.spots[junction]) > gap):
                left[junction] = anchors[junction]
                anchors[junction] = -1
                enqueue(layout, junction)
        node = dequeue(layout)
        if node < 0:
            return True
        while node >= 0:
            if anchors[node] < 0 and layout.nodes[node]["color"] >= 0:
                to_end = attempt >= _PATIENCE
                link = _link_to_terminal(layout, node) if to_end else _best_link(layout, anchors, node, left[node])
                corner = _better_corner(layout, link) if link >= 0 and attempt == 0 else -1
                if corner >= 0:
                    _place(layout, anchors, link, corner)
                elif link >= 0:
                    _slide(layout, anchors, link, to_end)
            node = dequeue(layout)
        straighten_all(layout)
    return False
