r"""What a route would cost once pulled taut, estimated from what its last bend can see.

A label keeps a funnel of only three points: its *apex*, which is the route's last bend, and the two vertices that bound
the view from there through the gaps that it has crossed since.

                    left  _.-
                    _.o-''        A point inside the view is reached straight from the apex.
      ---- apex o<''              One outside is reached by one more bend, at `left` or `right`.
                  ''--o.._
                    right ''-
"""

import math

from cesf_nb.geometry.plane import SIN_60, distance, norm, turn
from cesf_nb.geometry.records import Record
from cesf_nb.jit import inner
from cesf_nb.layout.darts import clockwise, edge_ends
from cesf_nb.layout.funnel import TINY, turn_of
from cesf_nb.layout.planar_map import PASS, Layout
from cesf_nb.search import tuning


@inner
def link_start(layout: Layout, link: int) -> tuple[float, float]:
    """The point at which a link of a taut path starts. It also serves for any dart that starts at a node."""
    dart = layout.darts[link]
    nodes = layout.nodes
    if dart["node"] != PASS:
        return nodes[dart["node"]]["x"], nodes[dart["node"]]["y"]

    # The straight piece from p to q crosses the mesh edge from a to b.
    start, end = edge_ends(layout, layout.darts[clockwise(layout, link)]["tag"])
    a, b = nodes[start], nodes[end]
    p = nodes[dart["bend"]]
    q = nodes[layout.darts[dart["twin"]]["bend"]]
    height_a = abs(turn_of(a, p, q))
    height_b = abs(turn_of(b, p, q))
    share = (height_a + TINY) / (height_a + height_b + 2 * TINY)
    return a["x"] + share * (b["x"] - a["x"]), a["y"] + share * (b["y"] - a["y"])


@inner
def joining_cost(layout: Layout, a: int, b: int, x: float, y: float, direct: float) -> float:
    """What it costs to join (x, y) to the straight piece from node a to node b, from which it is `direct` away.

    At best, the Steiner tree of the three points replaces the piece. Only a share of that gain is counted on.
    """
    if a == b:
        return direct

    p, q = layout.nodes[a], layout.nodes[b]
    px, py = p["x"] - x, p["y"] - y
    qx, qy = q["x"] - x, q["y"] - y
    p_squared = px * px + py * py
    q_squared = qx * qx + qy * qy
    dot = px * qx + py * qy
    area = abs(px * qy - py * qx) / (2 * SIN_60)

    if area + min(p_squared, q_squared) <= dot:  # The angle at the nearer end is 120 degrees or more.
        cost = math.sqrt(min(p_squared, q_squared))
    elif area + dot <= 0:  # The angle at (x, y) is.
        cost = math.sqrt(p_squared) + math.sqrt(q_squared) - distance(p, q)
    else:  # The tree has a junction.
        cost = math.sqrt(p_squared + q_squared - dot + 3 * area) - distance(p, q)
    return tuning.JUNCTION_GAIN_SHARE * cost + (1 - tuning.JUNCTION_GAIN_SHARE) * direct


@inner
def _straight_cost(layout: Layout, label: Record, x: float, y: float) -> float:
    """The cost of a label's route, continued straight to (x, y)."""
    return label["cost"] + joining_cost(layout, label["a"], label["b"], x, y, norm(x - label["x"], y - label["y"]))


@inner
def _hiding_vertex(layout: Layout, label: Record, x: float, y: float) -> int:
    """The vertex that hides (x, y) from a label's apex, or -1."""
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
def cost_to_reach(layout: Layout, label: Record, x: float, y: float) -> float:
    """The cost of a label's route, continued to (x, y) round whatever hides it."""
    vertex = _hiding_vertex(layout, label, x, y)
    if vertex < 0:
        return _straight_cost(layout, label, x, y)
    bend = layout.nodes[vertex]
    return _straight_cost(layout, label, bend["x"], bend["y"]) + norm(x - bend["x"], y - bend["y"])


@inner
def narrow_view(layout: Layout, label: Record, left: int, right: int) -> None:
    """Narrow a label's view to the window between two vertices. If it sees none of that, the route bends first."""
    new_apex = -1
    if label["left"] >= 0:
        window_left, window_right = layout.nodes[left], layout.nodes[right]
        view_left, view_right = layout.nodes[label["left"]], layout.nodes[label["right"]]
        if turn_of(label, view_left, window_right) > 0:
            new_apex = label["left"]
        elif turn_of(label, view_right, window_left) < 0:
            new_apex = label["right"]
        else:  # On each side, the tighter bound holds.
            left = left if turn_of(label, view_left, window_left) <= 0 else label["left"]
            right = right if turn_of(label, view_right, window_right) >= 0 else label["right"]

    if new_apex >= 0:
        bend = layout.nodes[new_apex]
        label["cost"] = _straight_cost(layout, label, bend["x"], bend["y"])
        label["x"], label["y"] = bend["x"], bend["y"]
        label["a"] = label["b"] = new_apex
    label["left"], label["right"] = left, right


@inner
def best_crossing(apex: Record, a: Record, b: Record, x: float, y: float) -> tuple[float, float]:
    """The point between a and b with the least summed distance to `apex` and to (x, y)."""
    dx, dy = b["x"] - a["x"], b["y"] - a["y"]
    apex_height = abs(turn_of(a, b, apex)) + TINY
    goal_height = abs(turn(a["x"], a["y"], b["x"], b["y"], x, y)) + TINY
    apex_along = (apex["x"] - a["x"]) * dx + (apex["y"] - a["y"]) * dy
    goal_along = (x - a["x"]) * dx + (y - a["y"]) * dy

    along = apex_along + (goal_along - apex_along) * (apex_height / (apex_height + goal_height))
    share = min(max(along / (dx * dx + dy * dy), 0.0), 1.0)
    return a["x"] + share * dx, a["y"] + share * dy


@inner
def detour_round(layout: Layout, link: int, node: int) -> float:
    """What it costs to lead the straight piece that holds a link round a node."""
    a = layout.nodes[layout.darts[link]["bend"]]
    b = layout.nodes[layout.darts[layout.darts[link]["twin"]]["bend"]]
    return distance(a, layout.nodes[node]) + distance(layout.nodes[node], b) - distance(a, b)
