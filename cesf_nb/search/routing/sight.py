"""What a route would cost once pulled taut, estimated from what its last bend can see."""

import math

from cesf_nb.geometry.plane import SIN_60, distance, norm, turn
from cesf_nb.geometry.records import Record
from cesf_nb.jit import inner
from cesf_nb.layout.darts import clockwise, edge_ends
from cesf_nb.layout.funnel import turn_of
from cesf_nb.layout.layout import PASS, Layout
from cesf_nb.search import tuning


@inner
def link_start(layout: Layout, link: int) -> tuple[float, float]:
    """Where a link of a taut path starts."""
    dart = layout.darts[link]
    nodes = layout.nodes
    if dart["node"] != PASS:
        return nodes[dart["node"]]["x"], nodes[dart["node"]]["y"]
    start, end = edge_ends(layout, layout.darts[clockwise(layout, link)]["tag"])
    a = nodes[start]
    b = nodes[end]
    p = nodes[dart["bend"]]
    q = nodes[layout.darts[dart["twin"]]["bend"]]
    side_a, side_b = abs(turn_of(a, p, q)), abs(turn_of(b, p, q))
    share = (side_a + 1e-300) / (side_a + side_b + 2e-300)
    return a["x"] + share * (b["x"] - a["x"]), a["y"] + share * (b["y"] - a["y"])


@inner
def joining_cost(layout: Layout, a: int, b: int, x: float, y: float, direct: float) -> float:
    """What it costs to join (x, y) to the straight piece from node a to node b, from which it is `direct` away."""
    if a == b:
        return direct
    p, q = layout.nodes[a], layout.nodes[b]
    px = p["x"] - x
    py = p["y"] - y
    qx = q["x"] - x
    qy = q["y"] - y
    to_p = px * px + py * py
    to_q = qx * qx + qy * qy
    both = px * qx + py * qy
    area = abs(px * qy - py * qx) / (2 * SIN_60)
    if area + min(to_p, to_q) <= both:
        cost = math.sqrt(min(to_p, to_q))
    elif area + both <= 0:
        cost = math.sqrt(to_p) + math.sqrt(to_q) - distance(p, q)
    else:
        cost = math.sqrt(to_p + to_q - both + 3 * area) - distance(p, q)
    return tuning.JUNCTION_YIELD * cost + (1 - tuning.JUNCTION_YIELD) * direct


@inner
def cost_to(layout: Layout, label: Record, x: float, y: float) -> float:
    """The cost of a label's route, continued straight to (x, y)."""
    return label["cost"] + joining_cost(layout, label["a"], label["b"], x, y, norm(x - label["x"], y - label["y"]))


@inner
def hidden_by(layout: Layout, label: Record, x: float, y: float) -> int:
    """The vertex that hides (x, y) from a label's eye, or -1."""
    if label["left"] < 0:
        return -1
    left = layout.nodes[label["left"]]
    right = layout.nodes[label["right"]]
    if turn(label["x"], label["y"], left["x"], left["y"], x, y) > 0:
        return label["left"]
    if turn(label["x"], label["y"], right["x"], right["y"], x, y) < 0:
        return label["right"]
    return -1


@inner
def reach(layout: Layout, label: Record, x: float, y: float) -> float:
    """The cost of a label's route, continued to (x, y) round whatever hides it."""
    vertex = hidden_by(layout, label, x, y)
    if vertex < 0:
        return cost_to(layout, label, x, y)
    bend = layout.nodes[vertex]
    return cost_to(layout, label, bend["x"], bend["y"]) + norm(x - bend["x"], y - bend["y"])


@inner
def look_through(layout: Layout, label: Record, left: int, right: int) -> None:
    """Narrow a label's view to the window between two vertices, after a bend if it sees none of it."""
    a = layout.nodes[left]
    b = layout.nodes[right]
    vertex = -1
    if label["left"] >= 0:
        old_left = layout.nodes[label["left"]]
        old_right = layout.nodes[label["right"]]
        if turn_of(label, old_left, b) > 0:
            vertex = label["left"]
        elif turn_of(label, old_right, a) < 0:
            vertex = label["right"]
        else:
            left = left if turn_of(label, old_left, a) <= 0 else label["left"]
            right = right if turn_of(label, old_right, b) >= 0 else label["right"]
    if vertex >= 0:
        bend = layout.nodes[vertex]
        label["cost"] = cost_to(layout, label, bend["x"], bend["y"])
        label["x"], label["y"], label["a"], label["b"] = bend["x"], bend["y"], vertex, vertex
    label["left"], label["right"] = left, right


@inner
def crossing_point(eye: Record, a: Record, b: Record, x: float, y: float) -> tuple[float, float]:
    """The point between a and b with the least summed distance to the eye and to (x, y)."""
    dx, dy = b["x"] - a["x"], b["y"] - a["y"]
    near = abs(turn_of(a, b, eye)) + 1e-300
    far = abs(turn(a["x"], a["y"], b["x"], b["y"], x, y)) + 1e-300
    along_eye = (eye["x"] - a["x"]) * dx + (eye["y"] - a["y"]) * dy
    along = (x - a["x"]) * dx + (y - a["y"]) * dy
    share = min(max((along_eye + (along - along_eye) * (near / (near + far))) / (dx * dx + dy * dy), 0.0), 1.0)
    return a["x"] + share * dx, a["y"] + share * dy


@inner
def detour_round(layout: Layout, link: int, node: int) -> float:
    """What it costs to lead the straight piece that holds a link round a node."""
    a = layout.nodes[layout.darts[link]["bend"]]
    b = layout.nodes[layout.darts[layout.darts[link]["twin"]]["bend"]]
    return distance(a, layout.nodes[node]) + distance(layout.nodes[node], b) - distance(a, b)
