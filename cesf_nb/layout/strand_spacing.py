"""Coordinates, or *spots*, for the passes and junctions of a taut layout.

Taut strands touch each other and the vertices that they bend round. Here the passes on each mesh edge are moved apart
in their order, by a *step* far below any length that matters and far above rounding.

Each vertex has a *level*, which `embed` raises where it finds a fault. At level 0, only the passes right beside a
vertex become bends of the forest. At level 1, all passes on its edges do. Each level above that widens the steps.
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import next_halfedge, prev_halfedge
from cesf_nb.geometry.plane import distance, norm
from cesf_nb.geometry.records import Array, Record
from cesf_nb.jit import borrow, inner
from cesf_nb.layout.darts import anticlockwise, clockwise, edge_beside, edge_ends, head, next_gap
from cesf_nb.layout.funnel import TINY, turn_of
from cesf_nb.layout.planar_map import DART_POOL, DARTS_PER_PASS, NODE_POOL, PASS, Layout, is_junction

_RELATIVE_STEP = 1e-8  # of the shortest mesh edge at a vertex
_MIN_RELATIVE_STEP = 64 * 2.0**-52  # of the coordinates: well above their rounding
_MAX_GRAZING_STEP = 1e-6  # of the distance between an edge and the next bend of a strand that grazes it
_MIN_CORNER_SINE = 1e-30  # It keeps the step finite in a flat triangle.
_BEND_RANGE = 4  # A pass is a bend if it lies within so many steps of a vertex, for each pass on its edge.

# Each level doubles the steps so many times, and those of junctions some more.
_DOUBLINGS_PER_LEVEL = 4
_JUNCTION_DOUBLINGS_PER_LEVEL = 2

_CENTERING_SWEEPS = 40  # over the junctions that share a triangle

SPOT = np.dtype([("x", "f8"), ("y", "f8"), ("kept", "?")], align=True)
"""The place of a node or pass. A node is always `kept`, and a pass if the forest needs a bend there."""
_EDGE_PASS = np.dtype([("offset", "f8"), ("step", "f8")], align=True)
"""A pass's distance from the start of its half-edge, and the room that it needs before it."""


class Spacing(NamedTuple):
    spots: Array  # first those of the layout's nodes, and then those of its passes
    spot_of: Array  # by link dart: the spot where it starts
    levels: Array  # by vertex
    shortest_edges: Array  # by vertex: the length of its shortest mesh edge
    first_spots: Array  # by half-edge: the spot of its first pass, or -1 if it has none or its twin holds that
    edge_passes: Array  # scratch for one half-edge


@inner
def new_spacing(layout: Layout) -> Spacing:
    """The arrays that `space_strands` fills in, with every vertex at level 0."""
    dart_pool = layout.pools[DART_POOL]
    vertices = layout.totals[0]["vertices"]
    edges = layout.totals[0]["edges"]
    max_passes = (dart_pool["used"] - edges) // DARTS_PER_PASS + 1
    return Spacing(
        np.empty(layout.pools[NODE_POOL]["size"] + max_passes, SPOT),
        np.empty(dart_pool["size"], np.int32),
        np.zeros(vertices, np.int32),
        np.empty(vertices),
        np.empty(edges, np.int32),
        np.empty(max_passes, _EDGE_PASS),
    )


@inner
def _step_at(layout: Layout, spacing: Spacing, vertex: int, away: float, sine: float, max_step: float) -> float:
    """The step between strands at a distance `away` from a vertex, in a corner whose angle has this sine.

    `max_step` bounds it, unless rounding or the level calls for more.
    """
    magnitude = abs(layout.nodes[vertex]["x"]) + abs(layout.nodes[vertex]["y"]) + away
    step = min(_RELATIVE_STEP * spacing.shortest_edges[vertex], max_step)
    step = max(step, _MIN_RELATIVE_STEP * magnitude / sine)
    doublings = _DOUBLINGS_PER_LEVEL * max(spacing.levels[vertex] - 1, 0)
    return step * float(1 << doublings)


@inner
def _corner_sine(corner: Record, a: Record, b: Record) -> float:
    return abs(turn_of(corner, a, b)) / (distance(corner, a) * distance(corner, b)) + _MIN_CORNER_SINE


@inner
def _taut_offset(layout: Layout, link: int, a: Record, b: Record) -> float:
    """How far along the mesh edge from a to b the taut path through a link crosses it."""
    # The link lies on the straight piece from p to q.
    p = layout.nodes[layout.darts[link]["bend"]]
    q = layout.nodes[layout.darts[layout.darts[link]["twin"]]["bend"]]
    dx, dy = b["x"] - a["x"], b["y"] - a["y"]
    length = distance(a, b)
    along_p = ((p["x"] - a["x"]) * dx + (p["y"] - a["y"]) * dy) / length
    along_q = ((q["x"] - a["x"]) * dx + (q["y"] - a["y"]) * dy) / length

    side_a, side_b = turn_of(a, p, q), turn_of(b, p, q)
    is_parallel = side_a == side_b
    offset = 0.5 * (along_p + along_q) if is_parallel else length * side_a / (side_a - side_b)

    # Despite rounding, the crossing must lie on both the piece and the edge.
    offset = min(max(offset, min(along_p, along_q)), max(along_p, along_q))
    return min(max(offset, 0.0), length)


@inner
def _grazing_step(layout: Layout, spacing: Spacing, link: int, edge: int, offset: float) -> float:
    """The step for a link that leaves a half-edge at a flat angle, and else 0.

    Its pass must move far along the edge for the strand to move one step aside.
    """
    start, end = edge_ends(layout, edge)
    a, b = layout.nodes[start], layout.nodes[end]
    bend = layout.nodes[layout.darts[link]["bend"]]
    length = distance(a, b)
    along = ((bend["x"] - a["x"]) * (b["x"] - a["x"]) + (bend["y"] - a["y"]) * (b["y"] - a["y"])) / length
    ahead = along - offset
    aside = abs(turn_of(a, b, bend)) / length + TINY
    if ahead <= aside:
        return 0.0

    step_aside = _step_at(layout, spacing, start, offset, 1.0, _MAX_GRAZING_STEP * aside)
    return ahead * min(step_aside / aside, 1.0)


@inner
def _space_half(layout: Layout, spacing: Spacing, edge: int, twin: int, count: int, total: int, spot: int) -> None:
    """Place the first `count` of the `total` passes of a half-edge in its first half, as the spots from `spot` on.

    `twin` is the opposite half-edge of the mesh.
    """
    passes = spacing.edge_passes
    start, end = edge_ends(layout, edge)
    a, b = layout.nodes[start], layout.nodes[end]
    left = layout.nodes[layout.darts[prev_halfedge(edge)]["node"]]
    right = layout.nodes[layout.darts[prev_halfedge(twin)]["node"]]
    length = distance(a, b)
    sine = min(_corner_sine(a, b, left), _corner_sine(a, b, right))
    max_step = 0.5 / (total + 1) * length  # All passes would fit into one half.
    keeps_all = spacing.levels[start] + spacing.levels[end] > 0

    # Outwards from the start, each pass goes to its taut place, or else a step beyond the one before it.
    gap = edge
    reached = 0.0
    for i in range(count):
        gap = next_gap(layout, gap)
        inside = anticlockwise(layout, gap)
        outside = clockwise(layout, gap)
        spacing.spot_of[inside] = spacing.spot_of[outside] = spot + i

        offset = _taut_offset(layout, inside, a, b)
        step = _step_at(layout, spacing, start, offset, sine, np.inf)
        for link in (inside, outside):
            step = max(step, _grazing_step(layout, spacing, link, edge, offset))
        step = min(step, max_step)

        spacing.spots[spot + i]["kept"] = keeps_all or offset <= _BEND_RANGE * total * step
        reached = max(offset, reached + step)
        passes[i]["offset"] = reached
        passes[i]["step"] = step

    # Back from the middle of the edge, those that have gone too far give way.
    reached = 0.5 * (length - passes[count - 1]["step"])
    for i in range(count - 1, -1, -1):
        reached = min(reached, passes[i]["offset"])
        share = reached / length
        spacing.spots[spot + i]["x"] = a["x"] + (b["x"] - a["x"]) * share
        spacing.spots[spot + i]["y"] = a["y"] + (b["y"] - a["y"]) * share
        reached -= passes[i]["step"]


@inner
def _space_edge(layout: Layout, spacing: Spacing, edge: int, spot: int) -> int:
    """Place the passes of a mesh edge as the spots from `spot` on, each from its nearer end. Returns their number."""
    twin = layout.darts[layout.darts[edge]["twin"]]["tag"]
    start, end = edge_ends(layout, edge)
    a, b = layout.nodes[start], layout.nodes[end]

    total = 0
    near_start = 0
    gap = next_gap(layout, edge)
    while layout.darts[gap]["node"] == PASS:
        if 2 * _taut_offset(layout, anticlockwise(layout, gap), a, b) <= distance(a, b):
            near_start += 1
        total += 1
        gap = next_gap(layout, gap)

    if near_start > 0:
        _space_half(layout, spacing, edge, twin, near_start, total, spot)
    if near_start < total:
        _space_half(layout, spacing, twin, edge, total - near_start, total, spot + near_start)
    return total


@inner
def _junction_step(layout: Layout, spacing: Spacing, junction: int) -> float:
    """The step at the nearest corner of a junction's triangle, widened for the highest level of the three."""
    edge = edge_beside(layout, layout.nodes[junction]["dart"])
    step = 0.0
    nearest = np.inf
    level = 0
    for _ in range(3):
        vertex = layout.darts[edge]["node"]
        away = distance(layout.nodes[vertex], layout.nodes[junction])
        level = max(level, spacing.levels[vertex])
        if away < nearest:
            step = _step_at(layout, spacing, vertex, away, 1.0, np.inf)
            nearest = away
        edge = next_halfedge(edge)
    return step * float(1 << (_JUNCTION_DOUBLINGS_PER_LEVEL * level))


@inner
def _center_junction(layout: Layout, spacing: Spacing, junction: int) -> bool:
    """Put a junction at a weighted mean of its three neighbouring spots. Returns whether one of them is a junction.

    The weights are one over the distance, which leaves a Fermat point where it is. Any positive weights give a drawing
    without crossings once all junctions of a triangle have come to rest (Tutte, Floater).
    """
    node = layout.nodes[junction]
    step = _junction_step(layout, spacing, junction)
    link = node["dart"]
    sum_x = 0.0
    sum_y = 0.0
    sum_weights = 0.0
    is_coupled = False
    for _ in range(3):
        neighbor = head(layout, link)
        spot = spacing.spots[spacing.spot_of[layout.darts[link]["twin"]]]
        dx, dy = spot["x"] - node["x"], spot["y"] - node["y"]
        away = norm(dx, dy) if neighbor == PASS else distance(node, layout.nodes[neighbor])
        weight = 1 / max(step, away)
        sum_x += weight * dx
        sum_y += weight * dy
        sum_weights += weight
        if is_junction(layout, neighbor):
            is_coupled = True
        link = anticlockwise(layout, link)

    spacing.spots[junction]["x"] = node["x"] + sum_x / sum_weights
    spacing.spots[junction]["y"] = node["y"] + sum_y / sum_weights
    return is_coupled


@inner
def _center_junctions(layout: Layout, spacing: Spacing) -> None:
    """Place every junction once, and those that depend on each other again and again."""
    coupled = layout.queue  # It is empty in a taut layout, and serves as scratch.
    count = 0
    for junction in range(layout.totals[0]["vertices"], layout.pools[NODE_POOL]["size"]):
        if layout.nodes[junction]["color"] >= 0 and _center_junction(layout, spacing, junction):
            coupled[count] = junction
            count += 1

    for _ in range(_CENTERING_SWEEPS):
        for i in range(count):
            _center_junction(layout, spacing, coupled[i])


@inner
def space_strands(layout_arrays: Layout, spacing_arrays: Spacing) -> None:
    """Fill in the spots of a taut layout."""
    layout = borrow(layout_arrays)
    spacing = borrow(spacing_arrays)
    node_count = layout.pools[NODE_POOL]["size"]
    edges = layout.totals[0]["edges"]

    for node in range(node_count):
        spot = spacing.spots[node]
        spot["x"], spot["y"] = layout.nodes[node]["x"], layout.nodes[node]["y"]
        spot["kept"] = True
    for dart in range(layout.pools[DART_POOL]["size"]):
        spacing.spot_of[dart] = layout.darts[dart]["node"]

    for vertex in range(layout.totals[0]["vertices"]):
        spacing.shortest_edges[vertex] = np.inf
    for edge in range(edges):
        start, end = edge_ends(layout, edge)
        length = distance(layout.nodes[start], layout.nodes[end])
        spacing.shortest_edges[start] = min(spacing.shortest_edges[start], length)

    # Each mesh edge with passes is spaced once, by the smaller of its two half-edges.
    spot_count = node_count
    for edge in range(edges):
        twin = layout.darts[edge]["twin"]
        has_passes = twin >= 0 and layout.darts[twin]["node"] == PASS
        spacing.first_spots[edge] = -1
        if has_passes and edge < layout.darts[twin]["tag"]:
            spacing.first_spots[edge] = spot_count
            spot_count += _space_edge(layout, spacing, edge, spot_count)
    _center_junctions(layout, spacing)


@inner
def respace_strands(layout: Layout, spacing: Spacing, raised: Array) -> None:
    """Move the spots beside the vertices in the mask `raised`, whose levels have gone up."""
    for edge in range(layout.totals[0]["edges"]):
        start, end = edge_ends(layout, edge)
        if spacing.first_spots[edge] >= 0 and (raised[start] or raised[end]):
            _space_edge(layout, spacing, edge, spacing.first_spots[edge])
    _center_junctions(layout, spacing)
