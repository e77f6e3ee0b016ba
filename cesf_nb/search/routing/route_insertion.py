r"""Turning a route that was found into a path of the layout.

A route from a terminal t without paths may cross the strands of other colours. Each is then *pushed*: it is led back
along the new path, round t, and out again.

                 |                            ________|
      t - - - - -|- - - tree       -->       ( t------------- tree
                 |                            '-------.
                 |                                    |
"""

import math

from cesf_nb.geometry.disjoint_sets import union
from cesf_nb.geometry.plane import distance, nearest_on_segment
from cesf_nb.jit import inner, widen
from cesf_nb.layout.access import is_in_the_open
from cesf_nb.layout.darts import (
    anticlockwise,
    attach,
    clockwise,
    connect,
    detach,
    is_link,
    path_of,
    reattach,
    split_dart,
)
from cesf_nb.layout.funnel import tighten
from cesf_nb.layout.journal import edit_dart, edit_path, new_path
from cesf_nb.layout.paths import split_path, straighten
from cesf_nb.layout.planar_map import PASS, UNUSED, Layout, has_room, is_junction
from cesf_nb.layout.relax import enqueue_ends, enqueue_neighbors, relax_junction
from cesf_nb.layout.retightening import retighten
from cesf_nb.search import tuning
from cesf_nb.search.routing.connected_parts import Parts, part_of, part_of_path
from cesf_nb.search.routing.route_costs import link_start
from cesf_nb.search.routing.route_query import add_terminal_source, clear_goal, start_query
from cesf_nb.search.routing.route_search import find_route
from cesf_nb.search.routing.router import Router

_WORK_PER_LAID_LINK = 4
_WORK_PER_PUSHED_PASS = 12


@inner
def _inspect_face(layout: Layout, router: Router, parts: Parts, entry: int) -> tuple[int, int]:
    """The least dart of a face, which names it, and a link of the route's own part in it, or else -1."""
    query = router.query[0]
    face = entry
    own_link = -1
    dart = entry
    while True:
        face = min(face, dart)
        if is_link(layout, dart):
            path = path_of(layout, dart)
            if layout.paths[path]["color"] == query["color"] and part_of_path(layout, parts, path) == query["part"]:
                own_link = dart
        dart = layout.darts[dart]["next"]
        if dart == entry:
            return face, own_link


@inner
def _read_route(layout: Layout, router: Router, parts: Parts) -> tuple[int, bool]:
    """Write the darts by which the route enters its faces to `router.route`, from its end back to its source.

    A route is cut short where it meets its own part again, as that is cheaper than a search in which travel along
    that part is free. It loses any loop. Returns the number of faces, and whether the source is a corner, not a link.
    """
    faces = router.heap  # Only `item` is used, for the name of each face so far. That dart's `label` leads back here.
    index = router.query[0]["last"]
    count = 0
    while True:
        label = router.labels[index]
        face, own_link = _inspect_face(layout, router, parts, label["dart"])
        earlier = layout.darts[face]["label"]
        if earlier < count and faces[earlier]["item"] == face:
            count = earlier  # The route has been in this face before, so drop the loop.
        layout.darts[face]["label"] = count
        faces[count]["item"] = face

        if label["parent"] < 0:
            router.route[count] = label["dart"]
            return count + 1, label["a"] == label["b"]
        if own_link >= 0:
            router.route[count] = own_link
            return count + 1, False
        router.route[count] = label["dart"]
        count += 1
        index = label["parent"]


@inner
def _add_junction_near(layout: Layout, link: int, x: float, y: float) -> int:
    """Put a junction on a link, at its point nearest to (x, y). Returns the junction's corner in the link's face."""
    ax, ay = link_start(layout, link)
    bx, by = link_start(layout, layout.darts[link]["twin"])
    x, y = nearest_on_segment(x, y, ax, ay, bx, by)
    return split_path(layout, link, x, y)


@inner
def _count_pushed_passes(layout: Layout, router: Router, count: int) -> int:
    """How many passes the strands gain that are pushed by a route of `count` faces from a terminal without paths."""
    # A pushed strand crosses each mesh edge at the terminal once, and each that the route has crossed so far twice.
    dart = first = router.route[count - 1]
    way_round = 1
    while anticlockwise(layout, dart) != first:
        dart = anticlockwise(layout, dart)
        way_round += 1

    passes = 0
    for step in range(count - 2, -1, -1):
        if is_link(layout, router.route[step]):
            passes += way_round + 1
        else:
            way_round += 2
    return passes


@inner
def _push_strand(layout: Layout, behind: int, ahead: int) -> tuple[int, int]:
    """Lead a strand round a terminal and its new path, whose tip has met it between its links `behind` and `ahead`.

    The strand is pulled taut again. Returns the range of it that is still to be straightened, as `retighten` does.
    """
    darts = layout.darts
    path = path_of(layout, behind)
    bend_before = darts[darts[ahead]["twin"]]["bend"]
    bend_after = darts[behind]["bend"]

    # Walk round the new path, and cross each gap on the way.
    dart = detach(layout, darts[behind]["twin"])
    corner = -1  # where the strand has got to, once it has crossed a gap
    passes = 0
    while dart != ahead:
        if is_link(layout, dart):
            dart = darts[dart]["next"]
            continue
        if corner < 0:
            attach(layout, darts[behind]["twin"], split_dart(layout, dart, PASS))
        else:
            connect(layout, corner, split_dart(layout, dart, PASS), path)
        corner = darts[dart]["twin"]
        dart = clockwise(layout, dart)
        passes += 1
    reattach(layout, ahead, corner)
    layout.totals[0]["work"] += _WORK_PER_PUSHED_PASS * passes

    edit_dart(layout, darts[behind]["twin"])["bend"] = bend_before
    edit_dart(layout, ahead)["bend"] = bend_after
    return retighten(layout, behind, ahead, passes, distance(layout.nodes[bend_before], layout.nodes[bend_after]))


@inner
def _draw_path(layout: Layout, router: Router, count: int, corner: int, target: int, path: int) -> None:
    """Draw `path` from `corner` through the route's `count` faces to the corner `target`. Strands met are pushed."""
    record = edit_path(layout, path)
    pushed = router.heap  # scratch: for each pushed strand, the first link of a range as `item`, its passes as `key`
    pushed_count = 0
    tip = -1  # the dart that leads back from the loose end of the path, while it has one

    for step in range(count - 1, -1, -1):
        is_last = step == 0
        if is_last:
            crossed = -1
            end = target
        else:
            crossed = layout.darts[router.route[step - 1]]["twin"]
            end = split_dart(layout, crossed, PASS)

        if tip >= 0:
            attach(layout, tip, end)
        else:
            tip = layout.darts[connect(layout, corner, end, path)]["twin"]
        if step == count - 1:
            record["start"] = layout.darts[tip]["twin"]
        record["end"] = tip
        if is_last:
            break

        if is_link(layout, crossed):  # The strand gives way, and the same link goes on.
            pushed[pushed_count]["item"], pushed[pushed_count]["key"] = _push_strand(layout, crossed, end)
            pushed_count += 1
        else:  # The next link starts on the other side of the gap.
            corner = layout.darts[crossed]["twin"]
            tip = -1

    for i in range(pushed_count - 1, -1, -1):  # from the inside out
        link = pushed[i]["item"]
        if layout.darts[link]["node"] != UNUSED:  # It may be gone if its strand was pushed twice.
            straighten(layout, link, int(pushed[i]["key"]))


@inner
def lay_route(layout: Layout, router: Router, parts: Parts, color: int, tolerance: float) -> bool:
    """Make the route just found a path of `color`, pull it taut, and queue its surroundings for `relax`.

    Returns False, and marks the query as `full`, if the layout has no room for it.
    """
    query = router.query[0]
    count, starts_at_terminal = _read_route(layout, router, parts)
    passes = count
    if query["pushing"]:
        passes += _count_pushed_passes(layout, router, count)
    if not has_room(layout, passes):
        query["full"] = True
        return False

    # Merge the two parts. Each end of the route that lies on a link gets a junction.
    source = widen(router.route[count - 1])
    target = query["target"]
    if query["ends_at_terminal"]:
        union(parts.parents, query["part"], part_of(parts, layout.darts[target]["node"]))
    else:
        union(parts.parents, query["part"], part_of_path(layout, parts, path_of(layout, target)))
        target = _add_junction_near(layout, target, query["x"], query["y"])
    if not starts_at_terminal:
        source = _add_junction_near(layout, source, query["x"], query["y"])

    start, end = layout.darts[source]["node"], layout.darts[target]["node"]
    path = new_path(layout, color)
    _draw_path(layout, router, count, source, target, path)
    layout.totals[0]["work"] += _WORK_PER_LAID_LINK * count

    # Relaxing a junction tightens its three paths, and so the new one.
    enqueue_ends(layout, path)
    if not (is_junction(layout, start) or is_junction(layout, end)):
        tighten(layout, path)
    for node in (start, end):
        if is_junction(layout, node):
            enqueue_neighbors(layout, node)
            relax_junction(layout, node, tolerance)
    return True


@inner
def join_by_pushing(layout: Layout, router: Router, parts: Parts, terminal: int, budget: float) -> bool:
    """Join a terminal without paths to its colour, and push strands wherever that costs less than going round them.

    Nothing can be pushed round a terminal at a wall or in a box. Returns whether it was joined within the budget.
    """
    query = router.query[0]
    node = layout.nodes[terminal]
    query["pushing"] = is_in_the_open(layout, terminal)
    query["pushed_round"] = terminal
    query["toll"] = 0.0 if query["pushing"] else math.inf

    start_query(router, node["color"], part_of(parts, terminal), budget, node)
    clear_goal(query)
    add_terminal_source(layout, router, terminal)
    found = find_route(layout, router, parts)
    is_joined = found and lay_route(layout, router, parts, node["color"], tuning.MOVE_TOLERANCE)

    query["toll"] = math.inf
    query["pushing"] = False
    return is_joined
