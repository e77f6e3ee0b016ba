"""Overlaying trees that cross each other to one plane forest: the skeleton for the shells of the paper's Theorem 1.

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
from cesf_nb.jit import borrow, inner, widen
from cesf_nb.layout.darts import anticlockwise, attach, edge_ends, is_link
from cesf_nb.layout.draft import (
    color_of,
    connect_in_draft,
    detach_in_draft,
    draft_has_room,
    new_draft,
    new_link,
    prune_loose_end,
    split_at,
)
from cesf_nb.layout.planar_map import Layout
from cesf_nb.layout.segment_walk import ForestWalk, exit_point
from cesf_nb.layout.trace import darts_for
from cesf_nb.paper.nested_shells import MAX_SKELETON_DARTS

_HIT_TOLERANCE = 1e-6
"""A link that lies at most this share of the way behind the pen counts as still ahead, since rounding blurs ties."""
_TINY_SQUARE = 1e-300
"""Added to a squared length, so that nothing is divided by zero."""
_DARTS_PER_STEP = 8
"""Room for the pen to cross one link, and then to reach its goal."""
_MIN_OVERLAY_DARTS = 64
_OVERLAY_GROWTH = 4
"""The factor by which the room grows when the skeleton does not fit."""

_PEN = np.dtype(
    [
        ("x", "f8"),  # where the leg enters the current triangle
        ("y", "f8"),
        ("to_x", "f8"),  # where it leaves the triangle, or ends
        ("to_y", "f8"),
        ("progress", "f8"),  # the share of that way which is drawn
        ("corner", "i8"),  # the corner at which the pen is now
        ("color", "i8"),
        ("u", "i8"),  # the leg goes from the stop u to the stop v
        ("v", "i8"),
        ("stamp", "i8"),  # the label of the links that it has crossed in this triangle
        ("loose_ends", "i8"),  # how many pieces of this tree were left unattached
    ],
    align=True,
)
"""The state of drawing one leg of a tree into the skeleton."""


@inner
def overlay_trees(mesh: Mesh, itinerary: ForestWalk, order: Array) -> tuple[Layout, Array, bool]:
    """Draft the skeleton of one tree for each colour, laid in the given `order` of colours.

    Returns the draft, its places, and whether it keeps within the memory limit.
    """
    capacity = 2 * darts_for(itinerary) + _MIN_OVERLAY_DARTS
    while True:
        layout, places = new_draft(mesh, capacity)
        fits = _lay_trees(layout, places, itinerary, order)
        if fits or capacity >= MAX_SKELETON_DARTS:
            return layout, places, fits
        capacity = min(_OVERLAY_GROWTH * capacity, MAX_SKELETON_DARTS)


@inner
def _lay_trees(arrays: Layout, places: Array, itinerary: ForestWalk, order: Array) -> bool:
    """Draw all trees into an empty draft. Returns False if it runs out of room."""
    layout = borrow(arrays)
    legs = itinerary.legs
    stops = itinerary.stops
    color_sets = identity(len(order))  # disjoint sets of the colours that are attached to each other
    loose_ends = np.empty(len(places) // 2, np.int32)
    arrivals = np.empty(len(stops), np.int32)  # for each stop, the dart that leads back along the leg to it
    pens = np.zeros(1, _PEN)

    first_legs = np.zeros(len(order), np.int32)
    for i in range(len(legs) - 1, -1, -1):
        first_legs[legs[i]["color"]] = i

    for color in order:
        pen = pens[0]  # taken inside the loop, since a record does not keep its array alive
        i = widen(first_legs[color])
        while i < len(legs) and legs[i]["color"] == color:
            leg = legs[i]
            u, v = leg["u"], leg["v"]
            first_dart = leg["start"] if stops[u]["vertex"] >= 0 else arrivals[u]
            pen["corner"] = _corner_towards(layout, stops, first_dart, u, v)
            pen["color"] = color
            pen["u"], pen["v"] = u, v
            arrivals[v] = _lay_leg(layout, places, itinerary, leg, pen, color_sets, loose_ends)
            if arrivals[v] < 0:
                return False
            i += 1

        for end in range(pen["loose_ends"]):
            prune_loose_end(layout, loose_ends[end])
        pens[0]["loose_ends"] = 0
    return True


@inner
def _corner_towards(layout: Layout, stops: Array, first: int, u: int, v: int) -> int:
    """The corner by which a leg leaves the stop u for v: that of `first`, or of a link anticlockwise from it."""
    x, y = stops[u]["x"], stops[u]["y"]
    heading = math.atan2(stops[v]["y"] - y, stops[v]["x"] - x)

    dart = first
    best = first
    min_angle = math.inf
    if not is_link(layout, first):
        dart = anticlockwise(layout, first)
        min_angle = math.pi
    while is_link(layout, dart):
        other = stops[layout.darts[dart]["bend"]]
        angle = (heading - math.atan2(other["y"] - y, other["x"] - x)) % (2 * math.pi)
        if angle < min_angle:
            best = dart
            min_angle = angle
        dart = anticlockwise(layout, dart)
        if dart == first:
            break
    return best


@inner
def _lay_leg(
    layout: Layout, places: Array, itinerary: ForestWalk, leg: Record, pen: Record, color_sets: Array, loose_ends: Array
) -> int:
    """Draw a leg from the pen's corner. Returns its dart at the far end, or -1 if there is no room."""
    u, v = itinerary.stops[leg["u"]], itinerary.stops[leg["v"]]
    for step in range(leg["first"], leg["last"]):
        edge = itinerary.exits[step]
        start, end = edge_ends(layout, edge)
        pen["to_x"], pen["to_y"] = exit_point(u, v, layout.nodes[start], layout.nodes[end])
        gap = _cross_triangle(layout, places, pen, edge, False, color_sets, loose_ends)
        if gap < 0:
            return -1
        x, y = _nearest_on_dart(layout, places, gap, pen["to_x"], pen["to_y"])
        _draw_to(layout, places, pen, split_at(layout, places, gap, x, y))
        pen["corner"] = layout.darts[gap]["twin"]

    # The leg ends at a corner of its last triangle, or else inside it.
    ends_at_vertex = v["vertex"] >= 0
    last_edge = leg["end"] if ends_at_vertex else -1
    pen["to_x"], pen["to_y"] = v["x"], v["y"]
    corner = _cross_triangle(layout, places, pen, last_edge, True, color_sets, loose_ends)
    if corner < 0:
        return -1
    if ends_at_vertex:
        return _draw_to(layout, places, pen, corner)

    link = new_link(layout, pen["color"], pen["u"], pen["v"])
    back = layout.darts[link]["twin"]
    places[link] = places[corner]
    places[back]["x"], places[back]["y"] = v["x"], v["y"]
    attach(layout, link, corner)
    return back


@inner
def _cross_triangle(
    layout: Layout, places: Array, pen: Record, edge: int, at_start: bool, color_sets: Array, loose_ends: Array
) -> int:
    """Cross all links between the pen and its goal. Returns the dart at the goal, or -1 if there is no room.

    The goal is the half-edge `edge`, or with `at_start` the vertex at which that starts. If `edge` is -1, the goal is a
    point inside the triangle, and the pen's last corner is returned.
    """
    pen["x"], pen["y"] = places[pen["corner"]]["x"], places[pen["corner"]]["y"]
    pen["progress"] = 0.0
    pen["stamp"] += 1

    is_straight = True
    while draft_has_room(layout, _DARTS_PER_STEP):
        link = -1
        x, y = 0.0, 0.0
        if is_straight:
            link, x, y = _first_hit(layout, places, pen)

        if link < 0:
            if edge < 0:
                return pen["corner"]
            goal = _goal_in_face(layout, places, pen, pen["corner"], edge, at_start)
            if goal >= 0:
                return goal

            # A tie has left the pen in a face without its goal, so it finds the rest of its way by topology.
            is_straight = False
            link = _link_towards_goal(layout, places, pen, edge, at_start)
            x, y = _nearest_on_dart(layout, places, link, pen["to_x"], pen["to_y"])

        _cross_link(layout, places, pen, link, x, y, color_sets, loose_ends)
    return -1


@inner
def _first_hit(layout: Layout, places: Array, pen: Record) -> tuple[int, float, float]:
    """Advance the pen's progress to the link of another colour by which it leaves its face.

    Returns that link, or -1 if there is none, and the point at which it is hit.
    """
    dx, dy = pen["to_x"] - pen["x"], pen["to_y"] - pen["y"]
    hit = -1
    hit_progress = 1.0
    hit_x, hit_y = 0.0, 0.0

    dart = pen["corner"]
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
                progress = ((x - pen["x"]) * dx + (y - pen["y"]) * dy) / (dx * dx + dy * dy + _TINY_SQUARE)
                if pen["progress"] - _HIT_TOLERANCE <= progress < hit_progress:
                    hit = dart
                    hit_progress = progress
                    hit_x, hit_y = x, y

        dart = record["next"]
        if dart == pen["corner"]:
            pen["progress"] = hit_progress
            return hit, hit_x, hit_y


@inner
def _goal_in_face(layout: Layout, places: Array, pen: Record, corner: int, edge: int, at_start: bool) -> int:
    """The gap of the half-edge `edge` in the face of `corner` that is nearest to where the pen is going, or -1.

    With `at_start`, only the first gap of the half-edge will do.
    """
    best = -1
    min_offset = math.inf
    dart = corner
    while True:
        is_goal = (dart == edge) if at_start else (layout.darts[dart]["tag"] == edge)
        if is_goal:
            x, y = _nearest_on_dart(layout, places, dart, pen["to_x"], pen["to_y"])
            offset = norm(x - pen["to_x"], y - pen["to_y"])
            if offset < min_offset:
                best = dart
                min_offset = offset

        dart = layout.darts[dart]["next"]
        if dart == corner:
            return best


@inner
def _link_towards_goal(layout: Layout, places: Array, pen: Record, edge: int, at_start: bool) -> int:
    """The first of the fewest links that part the pen from its goal, by a breadth-first search over faces."""
    # The queue reuses the layout's scratch: `edge` is a dart of a face, and `step` the first link on the way to it.
    queue = layout.windows
    queue[0]["edge"] = pen["corner"]
    queue[0]["step"] = -1
    size = 1
    done = 0
    pen["stamp"] += 1

    while _goal_in_face(layout, places, pen, queue[done]["edge"], edge, at_start) < 0:
        dart = queue[done]["edge"]
        first_link = queue[done]["step"]
        while layout.darts[dart]["label"] != pen["stamp"]:
            record = layout.darts[dart]
            if is_link(layout, dart) and layout.darts[record["twin"]]["label"] != pen["stamp"]:
                queue[size]["edge"] = record["twin"]
                queue[size]["step"] = first_link if first_link >= 0 else dart
                size += 1
            record["label"] = pen["stamp"]
            dart = record["next"]
        done += 1
    return queue[done]["step"]


@inner
def _cross_link(
    layout: Layout, places: Array, pen: Record, link: int, x: float, y: float, color_sets: Array, loose_ends: Array
) -> None:
    """End the current piece on a link at (x, y), and start the next piece on its other side."""
    twin = layout.darts[link]["twin"]
    ahead = split_at(layout, places, link, x, y)
    end = _draw_to(layout, places, pen, ahead)

    closes_cycle = not union(color_sets, pen["color"], color_of(layout, link))
    if closes_cycle:
        detach_in_draft(layout, end)
        loose_ends[pen["loose_ends"]] = end
        pen["loose_ends"] += 1

    pen["corner"] = layout.darts[link]["twin"]
    for dart in (widen(link), widen(twin), widen(ahead), pen["corner"]):
        layout.darts[dart]["label"] = pen["stamp"]


@inner
def _draw_to(layout: Layout, places: Array, pen: Record, corner: int) -> int:
    """Draw a link from the pen to another corner of its face. Returns the dart that leads back."""
    back = connect_in_draft(layout, places, pen["corner"], corner, pen["color"])
    ahead = layout.darts[back]["twin"]
    layout.darts[back]["bend"] = pen["u"]
    layout.darts[ahead]["bend"] = pen["v"]
    return back


@inner
def _nearest_on_dart(layout: Layout, places: Array, dart: int, x: float, y: float) -> tuple[float, float]:
    a, b = places[dart], places[layout.darts[dart]["next"]]
    return nearest_on_segment(x, y, a["x"], a["y"], b["x"], b["y"])
