"""Coordinates for the passes and junctions of a taut layout.

Taut strands touch each other and the terminals that they bend round. Here the passes on each mesh edge are moved apart
in their order, by a step far below any length that matters and far above rounding. Each vertex has a `level`, and every
level above 1 widens the steps beside it 16-fold.
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import following, previous
from cesf_nb.geometry.plane import distance, norm
from cesf_nb.geometry.records import Array, Record
from cesf_nb.jit import borrow, inner
from cesf_nb.layout.darts import anticlockwise, clockwise, edge_beside, edge_ends, head, next_gap
from cesf_nb.layout.funnel import turn_of
from cesf_nb.layout.layout import DARTS, NODES, PASS, Layout

_STEP = 1e-8  # of the shortest mesh edge at a vertex
_ROUNDING = 64 * 2.0**-52
_SWEEPS = 40

SPOT = np.dtype([("x", "f8"), ("y", "f8"), ("kept", "?")], align=True)
"""The place of a node or pass. A pass is `kept` if the forest needs a bend there."""
_CROSSING = np.dtype([("at", "f8"), ("step", "f8")], align=True)


class Spacing(NamedTuple):
    spots: Array  # first the layout's nodes, then its passes
    spot_of: Array  # by link dart: the spot where it starts
    levels: Array  # by vertex
    shortest: Array  # by vertex: its shortest mesh edge
    firsts: Array  # by half-edge: the spot of its first pass, or -1 if it has none or its twin has that
    crossings: Array  # scratch: the passes of one edge


@inner
def new_spacing(layout: Layout) -> Spacing:
    darts = layout.pools[DARTS]
    vertices = layout.totals[0]["vertices"]
    passes = (darts["used"] - layout.totals[0]["edges"]) // 4 + 1
    return Spacing(
        np.empty(layout.pools[NODES]["size"] + passes, SPOT),
        np.empty(darts["size"], np.int32),
        np.zeros(vertices, np.int32),
        np.empty(vertices),
        np.empty(layout.totals[0]["edges"], np.int32),
        np.empty(passes, _CROSSING),
    )


@inner
def _step_at(layout: Layout, spacing: Spacing, vertex: int, away: float, sine: float, room: float) -> float:
    """The step between strands at a distance `away` from a vertex, in a corner whose angle has this sine."""
    size = abs(layout.nodes[vertex]["x"]) + abs(layout.nodes[vertex]["y"]) + away
    step = max(min(_STEP * spacing.shortest[vertex], room), _ROUNDING * size / sine)
    return step * float(1 << 4 * max(spacing.levels[vertex] - 1, 0))


@inner
def _sine(here: Record, a: Record, b: Record) -> float:
    return abs(turn_of(here, a, b)) / (distance(here, a) * distance(here, b)) + 1e-30


@inner
def taut_distance(layout: Layout, link: int, a: Record, b: Record) -> float:
    """How far along the mesh edge from a to b the taut path through a link crosses it."""
    p = layout.nodes[layout.darts[link]["bend"]]
    q = layout.nodes[layout.darts[layout.darts[link]["twin"]]["bend"]]
    dx = b["x"] - a["x"]
    dy = b["y"] - a["y"]
    length = distance(a, b)
    along_p = ((p["x"] - a["x"]) * dx + (p["y"] - a["y"]) * dy) / length
    along_q = ((q["x"] - a["x"]) * dx + (q["y"] - a["y"]) * dy) / length
    side_a, side_b = turn_of(a, p, q), turn_of(b, p, q)
    at = length * side_a / (side_a - side_b) if side_a != side_b else 0.5 * (along_p + along_q)
    at = min(max(at, min(along_p, along_q)), max(along_p, along_q))
    return min(max(at, 0.0), length)


@inner
def _grazing_step(layout: Layout, spacing: Spacing, link: int, edge: int, at: float) -> float:
    """A strand that runs almost along a half-edge must move far along it to move a step aside."""
    start, end = edge_ends(layout, edge)
    a = layout.nodes[start]
    b = layout.nodes[end]
    bend = layout.nodes[layout.darts[link]["bend"]]
    ahead = ((bend["x"] - a["x"]) * (b["x"] - a["x"]) + (bend["y"] - a["y"]) * (b["y"] - a["y"])) / distance(a, b) - at
    aside = abs(turn_of(a, b, bend)) / distance(a, b) + 1e-300
    return 0.0 if ahead <= aside else ahead * min(_step_at(layout, spacing, start, at, 1.0, 1e-6 * aside) / aside, 1.0)


@inner
def _space_half(layout: Layout, spacing: Spacing, edge: int, other: int, count: int, total: int, spot: int) -> None:
    """Place the first `count` of the `total` passes of a half-edge in its first half, as spots from `spot` on."""
    darts = layout.darts
    crossings = spacing.crossings
    start, end = edge_ends(layout, edge)
    a, b = layout.nodes[start], layout.nodes[end]
    left = layout.nodes[darts[previous(edge)]["node"]]
    right = layout.nodes[darts[previous(other)]["node"]]
    length = distance(a, b)
    sine = min(_sine(a, b, left), _sine(a, b, right))
    share = 0.5 / (total + 1)
    gap = edge
    reached = 0.0
    for i in range(count):
        gap = next_gap(layout, gap)
        inside = anticlockwise(layout, gap)
        outside = clockwise(layout, gap)
        spacing.spot_of[inside] = spacing.spot_of[outside] = spot + i
        at = taut_distance(layout, inside, a, b)
        step = _step_at(layout, spacing, start, at, sine, np.inf)
        for link in (inside, outside):
            step = max(step, _grazing_step(layout, spacing, link, edge, at))
        step = min(step, share * length)
        spacing.spots[spot + i]["kept"] = at <= 4 * total * step or spacing.levels[start] + spacing.levels[end] > 0
        reached = max(at, reached + step)
        crossings[i]["at"] = reached
        crossings[i]["step"] = step
    reached = 0.5 * (length - crossings[count - 1]["step"])
    for i in range(count - 1, -1, -1):
        reached = min(reached, crossings[i]["at"])
        spacing.spots[spot + i]["x"] = a["x"] + (b["x"] - a["x"]) * (reached / length)
        spacing.spots[spot + i]["y"] = a["y"] + (b["y"] - a["y"]) * (reached / length)
        reached -= crossings[i]["step"]


@inner
def _space_edge(layout: Layout, spacing: Spacing, edge: int, other: int, spot: int) -> int:
    """Place the passes of a mesh edge, each measured from its nearer end. Returns their number."""
    start, end = edge_ends(layout, edge)
    a, b = layout.nodes[start], layout.nodes[end]
    gap = next_gap(layout, edge)
    total = 0
    near = 0
    while layout.darts[gap]["node"] == PASS:
        near += 2 * taut_distance(layout, anticlockwise(layout, gap), a, b) <= distance(a, b)
        gap = next_gap(layout, gap)
        total += 1
    if near > 0:
        _space_half(layout, spacing, edge, other, near, total, spot)
    if near < total:
        _space_half(layout, spacing, other, edge, total - near, total, spot + near)
    return total


@inner
def _junction_step(layout: Layout, spacing: Spacing, junction: int) -> float:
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
        edge = following(edge)
    return step * float(1 << 2 * level)


@inner
def _center_junction(layout: Layout, spacing: Spacing, junction: int) -> bool:
    """Put a junction strictly between its three neighbours. True if one of them is a junction too.

    The weights are one over the distance, which leaves a Fermat point where it is. Any positive weights give a drawing
    without crossings once all junctions of a triangle have come to rest (Tutte, Floater).
    """
    node = layout.nodes[junction]
    step = _junction_step(layout, spacing, junction)
    link = node["dart"]
    x = 0.0
    y = 0.0
    total = 0.0
    coupled = False
    for _ in range(3):
        other = head(layout, link)
        spot = spacing.spots[spacing.spot_of[layout.darts[link]["twin"]]]
        dx, dy = spot["x"] - node["x"], spot["y"] - node["y"]
        weight = 1 / max(step, norm(dx, dy) if other == PASS else distance(node, layout.nodes[other]))
        x = x + weight * dx
        y = y + weight * dy
        total = total + weight
        link = anticlockwise(layout, link)
        coupled = coupled or other >= layout.totals[0]["vertices"]
    spacing.spots[junction]["x"], spacing.spots[junction]["y"] = node["x"] + x / total, node["y"] + y / total
    return coupled


@inner
def _center_junctions(layout: Layout, spacing: Spacing) -> None:
    coupled = 0
    for junction in range(layout.totals[0]["vertices"], layout.pools[NODES]["size"]):
        if layout.nodes[junction]["color"] >= 0 and _center_junction(layout, spacing, junction):
            layout.queue[coupled] = junction
            coupled += 1
    for _ in range(_SWEEPS):
        for i in range(coupled):
            _center_junction(layout, spacing, layout.queue[i])


@inner
def space(arrays: Layout, spacing_arrays: Spacing) -> None:
    """Fill in the spots of a taut layout."""
    layout = borrow(arrays)
    spacing = borrow(spacing_arrays)
    nodes = layout.pools[NODES]["size"]
    vertices = layout.totals[0]["vertices"]
    for node in range(nodes):
        spot = spacing.spots[node]
        spot["x"], spot["y"], spot["kept"] = layout.nodes[node]["x"], layout.nodes[node]["y"], True
    for dart in range(layout.pools[DARTS]["size"]):
        spacing.spot_of[dart] = layout.darts[dart]["node"]
    for vertex in range(vertices):
        spacing.shortest[vertex] = np.inf
    for edge in range(layout.totals[0]["edges"]):
        start, end = edge_ends(layout, edge)
        spacing.shortest[start] = min(spacing.shortest[start], distance(layout.nodes[start], layout.nodes[end]))
    count = nodes
    for edge in range(layout.totals[0]["edges"]):
        twin = layout.darts[edge]["twin"]
        spacing.firsts[edge] = -1
        if twin >= 0 and layout.darts[twin]["node"] == PASS and edge < layout.darts[twin]["tag"]:
            spacing.firsts[edge] = count
            count += _space_edge(layout, spacing, edge, layout.darts[twin]["tag"], count)
    _center_junctions(layout, spacing)


@inner
def space_again(layout: Layout, spacing: Spacing, raised: Array) -> None:
    """Move the spots beside the vertices whose level was `raised`."""
    for edge in range(layout.totals[0]["edges"]):
        start, end = edge_ends(layout, edge)
        if spacing.firsts[edge] >= 0 and (raised[start] or raised[end]):
            _space_edge(layout, spacing, edge, layout.darts[layout.darts[edge]["twin"]]["tag"], spacing.firsts[edge])
    _center_junctions(layout, spacing)
