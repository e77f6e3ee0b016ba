"""Laying trees that cross each other into one plane forest, the *skeleton*.

Each tree in turn is cut into pieces where it meets the skeleton so far. A piece starts on what it leaves, and is
attached to what it reaches unless that would close a cycle. Floating point only chooses among the ways out of a face,
so the skeleton is plane whatever the rounding, also where trees overlap or run over a terminal.
"""

import math

import numpy as np

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.disjoint_sets import union
from cesf_nb.geometry.plane import nearest_on_segment, norm, turn
from cesf_nb.geometry.records import Array, Record
from cesf_nb.geometry.sorting import identity
from cesf_nb.jit import borrow, inner
from cesf_nb.layout.darts import anticlockwise, attach, edge_ends, is_link
from cesf_nb.layout.draft import can_take, color_of, join, loosen, new_draft, new_link, prune, split_at
from cesf_nb.layout.itinerary import MOST_PASSES, Itinerary, exit_point
from cesf_nb.layout.layout import Layout
from cesf_nb.layout.trace import darts_for

_TIE = 1e-6

# The pen is at `corner` and draws a leg of `color` from the stop u to v. Within this triangle it goes from (x, y) to
# (to_x, to_y), of which it has `done` a share. Links that it has crossed on the way have the label `stamp`.
_PEN = np.dtype(
    [(name, "f8") for name in ("x", "y", "to_x", "to_y", "done")]
    + [(name, "i8") for name in ("corner", "color", "u", "v", "stamp", "cuts")],
    align=True,
)


@inner
def _nearest_on(layout: Layout, places: Array, dart: int, x: float, y: float) -> tuple[float, float]:
    a, b = places[dart], places[layout.darts[dart]["next"]]
    return nearest_on_segment(x, y, a["x"], a["y"], b["x"], b["y"])


@inner
def _first_hit(layout: Layout, places: Array, pen: Record) -> tuple[int, float, float]:
    """The link of another colour by which the pen leaves its face, and where. -1 if there is none."""
    dx, dy = pen["to_x"] - pen["x"], pen["to_y"] - pen["y"]
    dart = pen["corner"]
    hit = -1
    least = 1.0
    hit_x = 0.0
    hit_y = 0.0
    while True:
        record = layout.darts[dart]
        if is_link(layout, dart) and color_of(layout, dart) != pen["color"] and record["label"] != pen["stamp"]:
            a, b = places[dart], places[record["next"]]
            side_a = turn(pen["x"], pen["y"], pen["to_x"], pen["to_y"], a["x"], a["y"])
            side_b = turn(pen["x"], pen["y"], pen["to_x"], pen["to_y"], b["x"], b["y"])
            if side_a <= 0 < side_b:
                share = side_a / (side_a - side_b)
                x = a["x"] + share * (b["x"] - a["x"])
                y = a["y"] + share * (b["y"] - a["y"])
                along = ((x - pen["x"]) * dx + (y - pen["y"]) * dy) / (dx * dx + dy * dy + 1e-300)
                if pen["done"] - _TIE <= along < least:
                    hit = dart
                    least = along
                    hit_x = x
                    hit_y = y
        dart = record["next"]
        if dart == pen["corner"]:
            pen["done"] = least
            return hit, hit_x, hit_y


@inner
def _goal_in_face(layout: Layout, places: Array, pen: Record, corner: int, edge: int, at_start: bool) -> int:
    """The gap of a face on a half-edge that is nearest to where the pen is going, or only the first gap. Else -1."""
    dart = corner
    best = -1
    least = math.inf
    while True:
        if dart == edge if at_start else layout.darts[dart]["tag"] == edge:
            x, y = _nearest_on(layout, places, dart, pen["to_x"], pen["to_y"])
            if norm(x - pen["to_x"], y - pen["to_y"]) < least:
                best = dart
                least = norm(x - pen["to_x"], y - pen["to_y"])
        dart = layout.darts[dart]["next"]
        if dart == corner:
            return best


@inner
def _link_towards(layout: Layout, places: Array, pen: Record, edge: int, at_start: bool) -> int:
    """The first of the fewest links that part the pen from its goal, by a breadth-first search over faces."""
    queue, done, size = layout.windows, 0, 1  # `edge` is a dart of the face, and `step` the first link towards it
    queue[0]["edge"] = pen["corner"]
    queue[0]["step"] = -1
    pen["stamp"] += 1
    while _goal_in_face(layout, places, pen, queue[done]["edge"], edge, at_start) < 0:
        dart = queue[done]["edge"]
        first = queue[done]["step"]
        while layout.darts[dart]["label"] != pen["stamp"]:
            record = layout.darts[dart]
            if is_link(layout, dart) and layout.darts[record["twin"]]["label"] != pen["stamp"]:
                queue[size]["edge"] = record["twin"]
                queue[size]["step"] = first if first >= 0 else dart
                size += 1
            record["label"], dart = pen["stamp"], record["next"]
        done += 1
    return queue[done]["step"]


@inner
def _draw_to(layout: Layout, places: Array, pen: Record, corner: int) -> int:
    back = join(layout, places, pen["corner"], corner, pen["color"])
    layout.darts[back]["bend"], layout.darts[layout.darts[back]["twin"]]["bend"] = pen["u"], pen["v"]
    return back


@inner
def _cross(
    layout: Layout, places: Array, pen: Record, link: int, x: float, y: float, parts: Array, cuts: Array
) -> None:
    """End a piece on a link, and start the next on its other side."""
    twin = layout.darts[link]["twin"]
    ahead = split_at(layout, places, link, x, y)
    end = _draw_to(layout, places, pen, ahead)
    if not union(parts, pen["color"], color_of(layout, link)):
        loosen(layout, end)
        cuts[pen["cuts"]] = end
        pen["cuts"] += 1
    pen["corner"] = layout.darts[link]["twin"]
    for dart in (link + 0, twin + 0, ahead + 0, pen["corner"]):
        layout.darts[dart]["label"] = pen["stamp"]


@inner
def _cross_triangle(
    layout: Layout, places: Array, pen: Record, edge: int, at_start: bool, parts: Array, cuts: Array
) -> int:
    """Cross all links on the way to a half-edge, or with -1 to a point inside. Returns the goal, or -1 without room."""
    pen["x"], pen["y"], pen["done"] = places[pen["corner"]]["x"], places[pen["corner"]]["y"], 0.0
    pen["stamp"] += 1
    straight = True
    while can_take(layout, 8):
        link, x, y = _first_hit(layout, places, pen) if straight else (-1, 0.0, 0.0)
        if link < 0:
            goal = _goal_in_face(layout, places, pen, pen["corner"], edge, at_start) if edge >= 0 else pen["corner"]
            if goal >= 0:
                return goal
            link, straight = _link_towards(layout, places, pen, edge, at_start), False  # only ties lead here
            x, y = _nearest_on(layout, places, link, pen["to_x"], pen["to_y"])
        _cross(layout, places, pen, link, x, y, parts, cuts)
    return -1


@inner
def _corner_towards(layout: Layout, stops: Array, first: int, u: int, v: int) -> int:
    """The corner by which a leg leaves the stop u: that of `first`, or of a link that follows it anticlockwise."""
    x = stops[u]["x"]
    y = stops[u]["y"]
    dart = first
    best = first
    least = math.inf
    heading = math.atan2(stops[v]["y"] - y, stops[v]["x"] - x)
    if not is_link(layout, first):
        dart = anticlockwise(layout, first)
        least = math.pi
    while is_link(layout, dart):
        other = stops[layout.darts[dart]["bend"]]
        angle = (heading - math.atan2(other["y"] - y, other["x"] - x)) % (2 * math.pi)
        if angle < least:
            best = dart
            least = angle
        dart = anticlockwise(layout, dart)
        if dart == first:
            break
    return best


@inner
def _lay_leg(layout: Layout, places: Array, way: Itinerary, leg: Record, pen: Record, parts: Array, cuts: Array) -> int:
    """Draw a leg from the pen's corner. Returns its dart at the far end, or -1 without room."""
    u, v = way.stops[leg["u"]], way.stops[leg["v"]]
    for step in range(leg["first"], leg["last"]):
        start, end = edge_ends(layout, way.exits[step])
        pen["to_x"], pen["to_y"] = exit_point(u, v, layout.nodes[start], layout.nodes[end])
        gap = _cross_triangle(layout, places, pen, way.exits[step], False, parts, cuts)
        if gap < 0:
            return -1
        x, y = _nearest_on(layout, places, gap, pen["to_x"], pen["to_y"])
        _draw_to(layout, places, pen, split_at(layout, places, gap, x, y))
        pen["corner"] = layout.darts[gap]["twin"]
    pen["to_x"], pen["to_y"] = v["x"], v["y"]
    corner = _cross_triangle(layout, places, pen, leg["end"] if v["vertex"] >= 0 else -1, True, parts, cuts)
    if corner < 0 or v["vertex"] >= 0:
        return _draw_to(layout, places, pen, corner) if corner >= 0 else -1
    link = new_link(layout, pen["color"], pen["u"], pen["v"])
    back = layout.darts[link]["twin"]
    places[link], places[back]["x"], places[back]["y"] = places[corner], v["x"], v["y"]
    attach(layout, link, corner)
    return back


@inner
def _lay_trees(arrays: Layout, places: Array, way: Itinerary, order: Array) -> bool:
    layout = borrow(arrays)
    parts = identity(len(order))
    cuts = np.empty(len(places) // 2, np.int32)
    firsts = np.zeros(len(order), np.int32)
    arrivals = np.empty(len(way.stops), np.int32)
    pens = np.zeros(1, _PEN)
    for i in range(len(way.legs) - 1, -1, -1):
        firsts[way.legs[i]["color"]] = i
    for color in order:
        i = firsts[color] + 0
        pen = pens[0]
        while i < len(way.legs) and way.legs[i]["color"] == color:
            leg = way.legs[i]
            i += 1
            u, v = leg["u"], leg["v"]
            first = leg["start"] if way.stops[u]["vertex"] >= 0 else arrivals[u]
            pen["corner"] = _corner_towards(layout, way.stops, first, u, v)
            pen["color"] = color
            pen["u"], pen["v"] = u, v
            arrivals[v] = _lay_leg(layout, places, way, leg, pen, parts, cuts)
            if arrivals[v] < 0:
                return False
        for cut in range(pen["cuts"]):
            prune(layout, cuts[cut])
        pens[0]["cuts"] = 0
    return True


@inner
def skeleton_of(mesh: Mesh, way: Itinerary, order: Array) -> tuple[Layout, Array, bool]:
    """The draft of one tree for each colour, laid in the given `order` of colours, and whether it fits in memory."""
    room = 2 * darts_for(way) + 64
    while True:
        layout, places = new_draft(mesh, room)
        fits = _lay_trees(layout, places, way, order)
        if fits or room >= 4 * MOST_PASSES:
            return layout, places, fits
        room = min(4 * room, 4 * MOST_PASSES)
