"""Setting up a search for a route: where it may start, and where it heads.

Call `start_query`, add the *sources* at which the route may start, and then call `find_route`. The search heads for a
*goal box*, whose distance is its A* heuristic. But it ends on any other part of its colour that it meets.
"""

import math

from cesf_nb.geometry.records import Record
from cesf_nb.jit import inner
from cesf_nb.layout.darts import anticlockwise, clockwise, head, is_link, path_of
from cesf_nb.layout.planar_map import PASS, Layout, is_junction
from cesf_nb.search.routing.connected_parts import Parts, is_cut, part_of, part_of_path
from cesf_nb.search.routing.route_costs import link_start
from cesf_nb.search.routing.router import Router


@inner
def start_query(router: Router, color: int, part: int, budget: float, goal: Record) -> None:
    """Begin a search for a route from `part` that costs less than `budget`. It heads for the node `goal`."""
    query = router.query[0]
    query["color"] = color
    query["part"] = part
    query["goal_left"] = query["goal_right"] = goal["x"]
    query["goal_bottom"] = query["goal_top"] = goal["y"]
    query["goal_corner"] = -1

    query["best_cost"] = budget
    query["last"] = -1
    query["full"] = False
    query["pruned"] = False
    query["labels"] = 0
    query["heap_size"] = 0
    query["source_stamp"] += 1


@inner
def _extend_goal(query: Record, x: float, y: float) -> None:
    """Let the goal box hold one more point."""
    query["goal_left"] = min(query["goal_left"], x)
    query["goal_right"] = max(query["goal_right"], x)
    query["goal_bottom"] = min(query["goal_bottom"], y)
    query["goal_top"] = max(query["goal_top"], y)


@inner
def clear_goal(query: Record) -> None:
    """Make the whole plane the goal box, so that the search spreads evenly, as Dijkstra's does."""
    query["goal_left"] = query["goal_bottom"] = -math.inf
    query["goal_right"] = query["goal_top"] = math.inf


@inner
def nearest_in_goal(query: Record, x: float, y: float) -> tuple[float, float]:
    """The point of the goal box that is nearest to (x, y)."""
    goal_x = min(max(x, query["goal_left"]), query["goal_right"])
    goal_y = min(max(y, query["goal_bottom"]), query["goal_top"])
    return goal_x, goal_y


@inner
def has_room_for_label(router: Router) -> bool:
    """Whether one more label fits. If not, the query is marked as `full`."""
    query = router.query[0]
    query["full"] |= max(query["labels"] + 1, query["heap_size"]) >= len(router.labels)
    return not query["full"]


@inner
def part_of_link(layout: Layout, router: Router, parts: Parts, link: int) -> int:
    """The part of a link of the query's colour. A search with tolls still meets cut paths, which have the part -1."""
    path = path_of(layout, link)
    if router.query[0]["toll"] < math.inf and is_cut(parts, path):
        return -1
    return part_of_path(layout, parts, path)


@inner
def _add_source(layout: Layout, router: Router, dart: int, a: int, b: int) -> None:
    """Let the route start in the face of `dart`, on the straight piece between the nodes a and b."""
    if has_room_for_label(router):
        query = router.query[0]
        label = router.labels[query["labels"]]
        label["cost"] = 0.0
        label["key"] = 0.0
        label["x"], label["y"] = layout.nodes[a]["x"], layout.nodes[a]["y"]
        label["a"] = a
        label["b"] = b
        label["left"] = -1
        label["dart"] = dart
        label["parent"] = -1
        query["labels"] += 1


@inner
def add_corner_source(layout: Layout, router: Router, corner: int) -> None:
    """Let the route start in one corner of a terminal."""
    terminal = layout.darts[corner]["node"]
    _add_source(layout, router, corner, terminal, terminal)


@inner
def add_terminal_source(layout: Layout, router: Router, terminal: int) -> None:
    """Let the route start in any corner of a terminal."""
    stamp = router.query[0]["source_stamp"]
    if router.source_stamps[terminal] == stamp:
        return
    router.source_stamps[terminal] = stamp

    dart = first = layout.nodes[terminal]["dart"]
    while True:
        _add_source(layout, router, dart, terminal, terminal)
        dart = anticlockwise(layout, dart)
        if dart == first:
            return


@inner
def _add_link_source(layout: Layout, router: Router, link: int) -> None:
    """Let the route start anywhere on the left side of a link."""
    twin = layout.darts[link]["twin"]
    _add_source(layout, router, link, layout.darts[link]["bend"], layout.darts[twin]["bend"])


@inner
def _visit_gap(layout: Layout, router: Router, parts: Parts, gap: int, steer: bool) -> None:
    """If a gap of the site starts at a terminal of the query's colour, make that a source, or else perhaps a goal."""
    query = router.query[0]
    node = layout.darts[gap]["node"]
    if node == PASS or layout.nodes[node]["color"] != query["color"]:
        return

    if part_of(parts, node) == query["part"]:
        add_terminal_source(layout, router, node)
    elif steer:
        _extend_goal(query, layout.nodes[node]["x"], layout.nodes[node]["y"])


@inner
def _visit_link(layout: Layout, router: Router, parts: Parts, link: int, steer: bool) -> None:
    """If a link of the site has the query's colour, make it a source, or else perhaps a goal."""
    query = router.query[0]
    if layout.paths[path_of(layout, link)]["color"] != query["color"]:
        return

    if part_of_link(layout, router, parts, link) == query["part"]:
        _add_link_source(layout, router, link)
        if is_junction(layout, head(layout, link)):  # The walk along the border will not meet its other side.
            _add_link_source(layout, router, layout.darts[link]["twin"])
    elif steer:
        x, y = link_start(layout, link)
        _extend_goal(query, x, y)


@inner
def add_site_sources(layout: Layout, router: Router, parts: Parts, triangles: int, steer: bool) -> None:
    """Let the route start wherever its part is in the first `triangles` of the site.

    If `steer`, the goal box grows to hold the other parts of its colour in those triangles.
    """
    for i in range(triangles):
        # Walk along the triangle's border, past each gap and each link that starts there.
        dart = first = 3 * router.site[i]
        while True:
            layout.totals[0]["work"] += 1
            if is_link(layout, dart):
                _visit_link(layout, router, parts, dart, steer)
                dart = clockwise(layout, dart)
            else:
                _visit_gap(layout, router, parts, dart, steer)
                dart = layout.darts[dart]["next"]
            if dart == first:
                break
