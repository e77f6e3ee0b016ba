"""The anchored variant: trees bend and branch only at input points.

A taut path bends only at terminals already. Each junction slides along one of its paths to the first point at which
that bends or ends, working inwards from the leaves. Sliding along a tree's own strand crosses nothing.
"""

import math

import numpy as np

from cesf_nb.geometry.delaunay import following
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import Array
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.mesh.darts import anticlockwise, clockwise, edge_beside, edge_ends, head, onward, path_of
from cesf_nb.mesh.funnel import tighten
from cesf_nb.mesh.junctions import carry_across, dissolve
from cesf_nb.mesh.layout import NODES, PASS, Layout, has_room, is_junction
from cesf_nb.mesh.relax import dequeue, enqueue, enqueue_neighbors, straighten_all
from cesf_nb.mesh.spacing import taut_distance

_ROUNDS = 30


@inner
def _best_link(layout: Layout, anchors: Array, junction: int, left: int) -> int:
    """The link along which a slide costs least, though not to the vertex just `left`. -1 until two bends are fixed."""
    link, nodes, darts = layout.nodes[junction]["dart"], layout.nodes, layout.darts
    best, least, anchored = -1, math.inf, 0
    for _ in range(3):
        bend, link = darts[link]["bend"], clockwise(layout, link)
        if anchors[bend] >= 0:
            cost = distance(nodes[bend], nodes[darts[link]["bend"]])
            cost += distance(nodes[bend], nodes[darts[clockwise(layout, link)]["bend"]])
            if cost < least and anchors[bend] != left:
                best, least = anticlockwise(layout, link), cost
            anchored += 1
    return best if anchored >= 2 else -1


@inner
def _is_beside(layout: Layout, link: int, vertex: int) -> bool:
    edge = edge_beside(layout, link)
    start, end = edge_ends(layout, edge)
    return vertex in (start, end) or vertex == edge_ends(layout, following(edge))[1]


@inner
def _slide(layout: Layout, anchors: Array, junction: int, link: int) -> None:
    vertex = anchors[layout.darts[link]["bend"]]
    paths = (
        path_of(layout, link),
        path_of(layout, clockwise(layout, link)),
        path_of(layout, anticlockwise(layout, link)),
    )
    enqueue_neighbors(layout, junction)
    while not _is_beside(layout, link, vertex):
        if onward(layout, link) < 0 or not has_room(layout, 1):
            return
        link = carry_across(layout, link)
    node = layout.nodes[junction]
    node["x"], node["y"], anchors[junction] = layout.nodes[vertex]["x"], layout.nodes[vertex]["y"], vertex
    if head(layout, link) == vertex:
        dissolve(layout, link)
    for path in paths:
        if layout.paths[path]["color"] >= 0:
            tighten(layout, path)


@inner
def _wraps(layout: Layout, link: int, vertex: int) -> bool:
    """Whether a link ends at a vertex, or at a pass that will be drawn beside it."""
    if head(layout, link) != PASS:
        return head(layout, link) == vertex
    start, end = edge_ends(layout, layout.darts[layout.darts[link]["next"]]["tag"])
    a, b = layout.nodes[vertex], layout.nodes[start + end - vertex if vertex in (start, end) else vertex]
    return vertex in (start, end) and taut_distance(layout, link, a, b) < 1e-9 * distance(a, b)


@inner
def _is_held(layout: Layout, anchors: Array, junction: int) -> bool:
    """Whether a junction will be drawn at its anchor: it, or one beside it, must have a path that wraps that."""
    link, vertex = layout.nodes[junction]["dart"], anchors[junction]
    for _ in range(3 * (vertex >= 0)):
        other, ahead = head(layout, link), layout.darts[link]["next"]
        if _wraps(layout, link, vertex):
            return True
        if is_junction(layout, other) and anchors[other] == vertex:  # noqa: SIM102
            if _wraps(layout, ahead, vertex) or _wraps(layout, clockwise(layout, ahead), vertex):
                return True
        link = clockwise(layout, link)
    return False


@kernel
def anchor_junctions(arrays: Layout) -> bool:
    """Move every junction of a taut layout to a vertex. False if some would not stay there."""
    layout = borrow(arrays)
    vertices, count = layout.totals[0]["vertices"], layout.pools[NODES]["size"]
    anchors, left = np.empty(count, np.int32), np.empty(count, np.int32)
    for node in range(count):
        anchors[node] = node if node < vertices else -1
    for _ in range(_ROUNDS):
        for junction in range(vertices, count):
            if layout.nodes[junction]["color"] >= 0 and not _is_held(layout, anchors, junction):
                left[junction], anchors[junction] = anchors[junction], -1
                enqueue(layout, junction)
        node = dequeue(layout)
        if node < 0:
            return True
        while node >= 0:
            if anchors[node] < 0 and layout.nodes[node]["color"] >= 0:
                link = _best_link(layout, anchors, node, left[node])
                if link >= 0:
                    _slide(layout, anchors, node, link)
            node = dequeue(layout)
        straighten_all(layout)
    return False
