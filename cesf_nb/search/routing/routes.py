"""The search for a short route from one part of a colour to another: A* over the gaps of the layout.

The complement of a forest is connected, so a thorough search always finds one, unless walls are in the way.
"""

import math

from cesf_nb.geometry.heap import pop, push
from cesf_nb.geometry.plane import nearest_on_segment, norm
from cesf_nb.geometry.records import Record
from cesf_nb.geometry.rng import uniform
from cesf_nb.geometry.terrain import OPEN
from cesf_nb.jit import inner
from cesf_nb.layout.darts import anticlockwise, clockwise, edge_ends, head, is_link, path_of
from cesf_nb.layout.ground import is_fenced, is_tight, may_enter, owner_at
from cesf_nb.layout.layout import PASS, Layout, is_junction
from cesf_nb.search.routing.parts import Parts, is_cut, part_of, part_of_path
from cesf_nb.search.routing.router import Router
from cesf_nb.search.routing.sight import crossing_point, detour_round, joining_cost, link_start, look_through, reach


@inner
def start_query(router: Router, color: int, part: int, budget: float, goal: Record) -> None:
    """Begin a search that heads for the node `goal`. Add sources, then call `find_route`."""
    query = router.query[0]
    query["color"] = color
    query["part"] = part
    query["best"] = budget
    query["last"] = -1
    query["labels"] = 0
    query["heap"] = 0
    query["full"] = False
    query["pruned"] = False
    query["left"], query["right"], query["bottom"], query["top"] = goal["x"], goal["x"], goal["y"], goal["y"]
    query["goal_corner"] = -1
    query["stamp"] += 1


@inner
def head_also_for(query: Record, x: float, y: float) -> None:
    query["left"], query["right"] = min(query["left"], x), max(query["right"], x)
    query["bottom"], query["top"] = min(query["bottom"], y), max(query["top"], y)


@inner
def head_nowhere(query: Record) -> None:
    query["left"] = -math.inf
    query["bottom"] = -math.inf
    query["right"] = math.inf
    query["top"] = math.inf


@inner
def _in_box(query: Record, x: float, y: float) -> tuple[float, float]:
    return min(max(x, query["left"]), query["right"]), min(max(y, query["bottom"]), query["top"])


@inner
def _has_room(router: Router) -> bool:
    query = router.query[0]
    query["full"] |= max(query["labels"] + 1, query["heap"]) >= len(router.labels)
    return not query["full"]


@inner
def _add_source(layout: Layout, router: Router, dart: int, a: int, b: int) -> None:
    if _has_room(router):
        label = router.labels[router.query[0]["labels"]]
        label["cost"], label["key"], label["x"], label["y"] = 0.0, 0.0, layout.nodes[a]["x"], layout.nodes[a]["y"]
        label["a"] = a
        label["b"] = b
        label["left"] = -1
        label["dart"] = dart
        label["parent"] = -1
        router.query[0]["labels"] += 1


@inner
def add_corner_source(layout: Layout, router: Router, corner: int) -> None:
    """Let the route start in one corner of a terminal."""
    terminal = layout.darts[corner]["node"]
    _add_source(layout, router, corner, terminal, terminal)


@inner
def add_terminal_source(layout: Layout, router: Router, terminal: int) -> None:
    """Let the route start in any corner of a terminal."""
    if router.stamps[terminal] != router.query[0]["stamp"]:
        router.stamps[terminal] = router.query[0]["stamp"]
        dart = first = layout.nodes[terminal]["dart"]
        while True:
            _add_source(layout, router, dart, terminal, terminal)
            dart = anticlockwise(layout, dart)
            if dart == first:
                return


@inner
def _add_link_source(layout: Layout, router: Router, link: int) -> None:
    _add_source(layout, router, link, layout.darts[link]["bend"], layout.darts[layout.darts[link]["twin"]]["bend"])


@inner
def _part_of_link(layout: Layout, router: Router, parts: Parts, link: int) -> int:
    """The part of a link of the query's colour. In a search with tolls, cut paths are still there, and have none."""
    path = path_of(layout, link)
    return -1 if router.query[0]["toll"] < math.inf and is_cut(parts, path) else part_of_path(layout, parts, path)


@inner
def add_site(layout: Layout, router: Router, parts: Parts, triangles: int, steer: bool) -> None:
    """Let the route start wherever its part is in the first triangles of the site. If `steer`, head for other parts."""
    query = router.query[0]
    darts = layout.darts
    for i in range(triangles):
        dart = first = 3 * router.site[i]
        while True:
            node = darts[dart]["node"]
            layout.totals[0]["work"] += 1
            if not is_link(layout, dart):
                if node != PASS and layout.nodes[node]["color"] == query["color"]:
                    if part_of(parts, node) == query["part"]:
                        add_terminal_source(layout, router, node)
                    elif steer:
                        head_also_for(query, layout.nodes[node]["x"], layout.nodes[node]["y"])
                dart = darts[dart]["next"]
            else:
                if layout.paths[path_of(layout, dart)]["color"] == query["color"]:
                    if _part_of_link(layout, router, parts, dart) == query["part"]:
                        _add_link_source(layout, router, dart)
                        if is_junction(layout, head(layout, dart)):
                            _add_link_source(layout, router, darts[dart]["twin"])
                    elif steer:
                        x, y = link_start(layout, dart)
                        head_also_for(query, x, y)
                dart = clockwise(layout, dart)
            if dart == first:
                break


@inner
def _face_towards(layout: Layout, label: Record, x: float, y: float) -> None:
    """Slide the eye of a source on a link to where it is nearest to (x, y)."""
    if label["left"] < 0 and label["a"] != label["b"] and label["parent"] < 0:
        ax, ay = link_start(layout, label["dart"])
        bx, by = link_start(layout, layout.darts[label["dart"]]["twin"])
        label["x"], label["y"] = nearest_on_segment(x, y, ax, ay, bx, by)


@inner
def _labelled(layout: Layout, router: Router, dart: int) -> int:
    """The label that enters a face by `dart`, or -1."""
    index = layout.darts[dart]["label"]
    found = index < router.query[0]["labels"] and router.labels[index]["dart"] == dart
    return index if found and router.labels[index]["parent"] >= 0 else -1


@inner
def _is_barred(layout: Layout, query: Record, gap: int) -> bool:
    """A pushing route may end in a box, but not go on: it would draw the strands beyond it through the box."""
    start, end = edge_ends(layout, layout.darts[gap]["tag"])
    beyond = layout.darts[gap]["twin"]
    if query["pushing"] and owner_at(layout, gap) != OPEN and owner_at(layout, beyond) == OPEN:
        return True
    return not may_enter(layout, beyond, query["color"]) or is_tight(layout.nodes[start], layout.nodes[end])


@inner
def _cross(layout: Layout, router: Router, index: int, dart: int) -> None:
    """Continue the route of a label across a gap, or at a toll across a link."""
    query = router.query[0]
    twin = layout.darts[dart]["twin"]
    if twin < 0 or _labelled(layout, router, dart) >= 0 or not _has_room(router):
        return
    if is_fenced(layout) and not is_link(layout, dart) and _is_barred(layout, query, dart):
        return
    rival = _labelled(layout, router, twin)
    if rival >= 0 and router.labels[rival]["key"] < 0:
        return
    layout.totals[0]["work"] += 4
    source = router.labels[index]
    label = router.labels[query["labels"]]
    if is_link(layout, dart):
        x, y = link_start(layout, dart)
        _face_towards(layout, source, x, y)
        router.labels[query["labels"]] = source
        toll = query["toll"] + (detour_round(layout, dart, query["start"]) if query["pushing"] else 0.0)
        label["cost"] += toll
        key = max(label["cost"], -source["key"] + toll)
    else:
        right, left = edge_ends(layout, layout.darts[dart]["tag"])
        a, b = layout.nodes[left], layout.nodes[right]
        _face_towards(layout, source, 0.5 * (a["x"] + b["x"]), 0.5 * (a["y"] + b["y"]))
        router.labels[query["labels"]] = source
        look_through(layout, label, left, right)
        x, y = nearest_on_segment(label["x"], label["y"], a["x"], a["y"], b["x"], b["y"])
        goal_x, goal_y = _in_box(query, x, y)
        key = 0.0
        if goal_x != x or goal_y != y:
            x, y = crossing_point(label, a, b, goal_x, goal_y)
            goal_x, goal_y = _in_box(query, x, y)
            key = norm(goal_x - x, goal_y - y)
        key += reach(layout, label, x, y)
    query["pruned"] |= key >= query["best"]
    if key >= query["best"] or (rival >= 0 and key >= router.labels[rival]["key"]):
        return
    label["key"] = max(key, 1e-300)
    label["dart"] = twin
    label["parent"] = index
    if rival >= 0:
        router.labels[rival] = label
    else:
        rival = layout.darts[twin]["label"] = query["labels"]
        query["labels"] += 1
    query["heap"] = push(router.heap, query["heap"], key, rival)


@inner
def _offer(layout: Layout, router: Router, index: int, dart: int, at_node: bool) -> None:
    """Consider ending the route of a label in a terminal's corner, or on a link."""
    query = router.query[0]
    label = router.labels[index]
    layout.totals[0]["work"] += 4
    x, y = link_start(layout, dart)
    if at_node:
        _face_towards(layout, label, x, y)
        cost = reach(layout, label, x, y)
    else:
        twin = layout.darts[dart]["twin"]
        end_x, end_y = link_start(layout, twin)
        _face_towards(layout, label, 0.5 * (x + end_x), 0.5 * (y + end_y))
        x, y = nearest_on_segment(label["x"], label["y"], x, y, end_x, end_y)
        cost = reach(layout, label, x, y)
        direct = norm(x - label["x"], y - label["y"]) + 1e-300
        joined = joining_cost(
            layout, layout.darts[dart]["bend"], layout.darts[twin]["bend"], label["x"], label["y"], direct
        )
        cost -= min(cost - label["cost"], direct) * max(1 - joined / direct, 0.0)
    cost *= 1 + query["noise"] * uniform(router.rng)
    query["pruned"] |= cost >= query["best"]
    if cost < query["best"]:
        query["best"] = cost
        query["last"] = index
        query["target"] = dart
        query["at_node"] = at_node
        query["x"], query["y"] = x, y


@inner
def _may_end(query: Record, part: int) -> bool:
    return part >= 0 and part != query["part"]


@inner
def _expand(layout: Layout, router: Router, parts: Parts, index: int) -> None:
    """Go round the face that a label enters, looking for endings and for ways on."""
    query = router.query[0]
    label = router.labels[index]
    darts = layout.darts
    entry = label["dart"]
    label["key"] = -label["key"]
    if label["parent"] < 0 and not may_enter(layout, entry, query["color"]):
        return
    # A source need not cross the gaps that touch it, as the face beyond has a source of its own.
    skipped = entry
    also_skipped = entry
    if label["parent"] < 0 and label["a"] == label["b"]:
        also_skipped = darts[entry]["prev"]
    elif label["parent"] < 0 and not query["thorough"]:
        skipped = darts[entry]["next"]
        also_skipped = darts[entry]["prev"]
    dart = entry
    while True:
        layout.totals[0]["work"] += 1
        node = darts[dart]["node"]
        if node != PASS and not is_junction(layout, node) and layout.nodes[node]["color"] == query["color"]:  # noqa: SIM102
            if _may_end(query, part_of(parts, node)):
                _offer(layout, router, index, dart, True)
        if dart == query["goal_corner"]:
            _offer(layout, router, index, dart, True)
        if not is_link(layout, dart):
            if dart != skipped and dart != also_skipped:
                _cross(layout, router, index, dart)
        elif dart != entry:
            color = layout.paths[path_of(layout, dart)]["color"]
            if color == query["color"]:
                if _may_end(query, _part_of_link(layout, router, parts, dart)):
                    _offer(layout, router, index, dart, False)
            elif color >= 0 and query["toll"] < math.inf:
                _cross(layout, router, index, dart)
        dart = darts[dart]["next"]
        if dart == entry:
            return


@inner
def find_route(layout: Layout, router: Router, parts: Parts) -> bool:
    """Search from the sources given. True if a route within the budget was found; the query then describes its end."""
    query = router.query[0]
    sources = router.query[0]["labels"]
    index = 0
    while index < sources or (query["heap"] > 0 and router.heap[0]["key"] < query["best"]):
        if index < sources:
            label = index
            index += 1
        else:
            label = router.heap[0]["item"]
            query["heap"] = pop(router.heap, query["heap"])
        if router.labels[label]["key"] >= 0:
            _expand(layout, router, parts, label)
    return query["last"] >= 0
