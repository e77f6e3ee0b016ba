"""The search for a short route from one part of a colour to another: A* over the faces of the layout.

A *label* is the best route found into one face through one gap. Expanding it goes round that face. Each gap there leads
on to a new label, and each terminal or link of another part is a possible *ending*. Links block the way, unless the
query has a toll for crossing those of other colours.

The complement of a forest is connected, so a thorough search always finds a route, unless walls are in the way.
"""

import math

from cesf_nb.geometry.heap import heap_pop, heap_push
from cesf_nb.geometry.plane import nearest_on_segment, norm
from cesf_nb.geometry.records import Record
from cesf_nb.geometry.rng import uniform
from cesf_nb.geometry.terrain import OPEN
from cesf_nb.jit import inner
from cesf_nb.layout.access import has_walls, is_too_narrow, may_enter, owner_at
from cesf_nb.layout.darts import edge_ends, is_link, path_of
from cesf_nb.layout.funnel import TINY
from cesf_nb.layout.planar_map import PASS, Layout, is_junction
from cesf_nb.search.routing.connected_parts import Parts, part_of
from cesf_nb.search.routing.route_costs import (
    best_crossing,
    cost_to_reach,
    detour_round,
    joining_cost,
    link_start,
    narrow_view,
)
from cesf_nb.search.routing.route_query import has_room_for_label, nearest_in_goal, part_of_link
from cesf_nb.search.routing.router import Router

_WORK_PER_ESTIMATE = 4  # of the cost of a new label or of an ending


@inner
def _slide_source(layout: Layout, label: Record, x: float, y: float) -> None:
    """If a label is a source on a link, slide its apex along that link to the point nearest to (x, y)."""
    if label["left"] < 0 and label["a"] != label["b"] and label["parent"] < 0:
        ax, ay = link_start(layout, label["dart"])
        bx, by = link_start(layout, layout.darts[label["dart"]]["twin"])
        label["x"], label["y"] = nearest_on_segment(x, y, ax, ay, bx, by)


@inner
def _label_at(layout: Layout, router: Router, dart: int) -> int:
    """The label that enters a face by `dart`, or -1. A dart's `label` is stale unless that label points back to it."""
    index = layout.darts[dart]["label"]
    is_current = index < router.query[0]["labels"] and router.labels[index]["dart"] == dart
    return index if is_current and router.labels[index]["parent"] >= 0 else -1


@inner
def _is_blocked(layout: Layout, query: Record, gap: int) -> bool:
    """Whether walls forbid the route to cross a gap."""
    start, end = edge_ends(layout, layout.darts[gap]["tag"])
    beyond = layout.darts[gap]["twin"]

    # A pushing route may end in a box, but not go on: it would draw the strands beyond it through the box.
    if query["pushing"] and owner_at(layout, gap) != OPEN and owner_at(layout, beyond) == OPEN:
        return True
    return not may_enter(layout, beyond, query["color"]) or is_too_narrow(layout.nodes[start], layout.nodes[end])


@inner
def _continue_over_link(layout: Layout, router: Router, index: int, link: int) -> float:
    """Write the route of a label, continued over a link at a toll, to the first unused label. Returns its key."""
    query = router.query[0]
    parent = router.labels[index]
    x, y = link_start(layout, link)
    _slide_source(layout, parent, x, y)

    toll = query["toll"]
    if query["pushing"]:
        toll += (1 - query["discount"]) * detour_round(layout, link, query["pushed_round"])

    router.labels[query["labels"]] = parent
    label = router.labels[query["labels"]]
    label["cost"] += toll
    parent_key = -parent["key"]
    return max(label["cost"], parent_key + toll)


@inner
def _continue_over_gap(layout: Layout, router: Router, index: int, gap: int) -> float:
    """Write the route of a label, continued over a gap, to the first unused label. Returns its key."""
    query = router.query[0]
    parent = router.labels[index]
    right, left = edge_ends(layout, layout.darts[gap]["tag"])
    a, b = layout.nodes[left], layout.nodes[right]
    _slide_source(layout, parent, 0.5 * (a["x"] + b["x"]), 0.5 * (a["y"] + b["y"]))

    router.labels[query["labels"]] = parent
    label = router.labels[query["labels"]]
    narrow_view(layout, label, left, right)

    # The key is the cost to the best point (x, y) of the gap's mesh edge, and the distance from there to the goal box.
    x, y = nearest_on_segment(label["x"], label["y"], a["x"], a["y"], b["x"], b["y"])
    goal_x, goal_y = nearest_in_goal(query, x, y)
    remaining = 0.0
    if goal_x != x or goal_y != y:
        x, y = best_crossing(label, a, b, goal_x, goal_y)
        goal_x, goal_y = nearest_in_goal(query, x, y)
        remaining = norm(goal_x - x, goal_y - y)
    return remaining + cost_to_reach(layout, label, x, y)


@inner
def _try_crossing(layout: Layout, router: Router, index: int, dart: int) -> None:
    """Continue the route of a label over a gap or link, and queue it if it is the best there and within the budget."""
    query = router.query[0]
    twin = layout.darts[dart]["twin"]
    if twin < 0 or _label_at(layout, router, dart) >= 0 or not has_room_for_label(router):
        return
    if has_walls(layout) and not is_link(layout, dart) and _is_blocked(layout, query, dart):
        return
    rival = _label_at(layout, router, twin)
    if rival >= 0 and router.labels[rival]["key"] < 0:  # It has been expanded.
        return

    layout.totals[0]["work"] += _WORK_PER_ESTIMATE
    if is_link(layout, dart):
        key = _continue_over_link(layout, router, index, dart)
    else:
        key = _continue_over_gap(layout, router, index, dart)
    query["pruned"] |= key >= query["best_cost"]
    if key >= query["best_cost"] or (rival >= 0 and key >= router.labels[rival]["key"]):
        return

    label = router.labels[query["labels"]]
    label["key"] = max(key, TINY)  # It must be positive, as its sign will mark it as expanded.
    label["dart"] = twin
    label["parent"] = index
    if rival >= 0:
        slot = rival
        router.labels[slot] = label
    else:
        slot = query["labels"]
        layout.darts[twin]["label"] = slot
        query["labels"] += 1
    query["heap_size"] = heap_push(router.heap, query["heap_size"], key, slot)


@inner
def _ending_on_link(layout: Layout, label: Record, link: int) -> tuple[float, float, float]:
    """The cost of a label's route if it ends on a link, and the point x, y where it does."""
    twin = layout.darts[link]["twin"]
    start_x, start_y = link_start(layout, link)
    end_x, end_y = link_start(layout, twin)
    _slide_source(layout, label, 0.5 * (start_x + end_x), 0.5 * (start_y + end_y))
    x, y = nearest_on_segment(label["x"], label["y"], start_x, start_y, end_x, end_y)
    cost = cost_to_reach(layout, label, x, y)

    # The new junction will move towards the apex, which saves a share of the route's last piece.
    direct = norm(x - label["x"], y - label["y"]) + TINY
    a, b = layout.darts[link]["bend"], layout.darts[twin]["bend"]
    with_junction = joining_cost(layout, a, b, label["x"], label["y"], direct)
    saved_share = max(1 - with_junction / direct, 0.0)
    last_piece = min(cost - label["cost"], direct)
    return cost - last_piece * saved_share, x, y


@inner
def _try_ending(layout: Layout, router: Router, index: int, dart: int, at_terminal: bool) -> None:
    """End the route of a label in a terminal's corner or on a link, and record it if it is the best so far."""
    query = router.query[0]
    label = router.labels[index]
    layout.totals[0]["work"] += _WORK_PER_ESTIMATE
    if at_terminal:
        x, y = link_start(layout, dart)
        _slide_source(layout, label, x, y)
        cost = cost_to_reach(layout, label, x, y)
    else:
        cost, x, y = _ending_on_link(layout, label, dart)

    cost *= 1 + query["noise"] * uniform(router.rng)
    query["pruned"] |= cost >= query["best_cost"]
    if cost < query["best_cost"]:
        query["best_cost"] = cost
        query["last"] = index
        query["target"] = dart
        query["ends_at_terminal"] = at_terminal
        query["x"], query["y"] = x, y


@inner
def _is_other_part(query: Record, part: int) -> bool:
    return part >= 0 and part != query["part"]


@inner
def _is_terminal_of(layout: Layout, node: int, color: int) -> bool:
    return node != PASS and not is_junction(layout, node) and layout.nodes[node]["color"] == color


@inner
def _expand(layout: Layout, router: Router, parts: Parts, index: int) -> None:
    """Go round the face that a label enters, and try each ending and each way on."""
    query = router.query[0]
    label = router.labels[index]
    darts = layout.darts
    entry = label["dart"]
    is_source = label["parent"] < 0
    label["key"] = -label["key"]
    if is_source and not may_enter(layout, entry, query["color"]):
        return

    # A source need not cross the gaps that touch it, as the face beyond has a source of its own.
    skipped = entry
    also_skipped = entry
    if is_source and label["a"] == label["b"]:
        also_skipped = darts[entry]["prev"]
    elif is_source and not query["thorough"]:
        skipped = darts[entry]["next"]
        also_skipped = darts[entry]["prev"]

    dart = entry
    while True:
        layout.totals[0]["work"] += 1
        node = darts[dart]["node"]
        if _is_terminal_of(layout, node, query["color"]) and _is_other_part(query, part_of(parts, node)):
            _try_ending(layout, router, index, dart, True)
        if dart == query["goal_corner"]:
            _try_ending(layout, router, index, dart, True)

        if not is_link(layout, dart):
            if dart != skipped and dart != also_skipped:
                _try_crossing(layout, router, index, dart)
        elif dart != entry:
            color = layout.paths[path_of(layout, dart)]["color"]
            if color == query["color"]:
                if _is_other_part(query, part_of_link(layout, router, parts, dart)):
                    _try_ending(layout, router, index, dart, False)
            elif color >= 0 and query["toll"] < math.inf:
                _try_crossing(layout, router, index, dart)

        dart = darts[dart]["next"]
        if dart == entry:
            return


@inner
def find_route(layout: Layout, router: Router, parts: Parts) -> bool:
    """Search from the query's sources. Returns whether there is a route within the budget, which the query then holds.

    The sources are expanded first, and then the labels in the heap for as long as they may beat the best route.
    """
    query = router.query[0]
    source_count = query["labels"]
    next_source = 0
    while next_source < source_count or (query["heap_size"] > 0 and router.heap[0]["key"] < query["best_cost"]):
        if next_source < source_count:
            index = next_source
            next_source += 1
        else:
            index = router.heap[0]["item"]
            query["heap_size"] = heap_pop(router.heap, query["heap_size"])

        if router.labels[index]["key"] >= 0:  # A label that was improved is in the heap more than once.
            _expand(layout, router, parts, index)
    return query["last"] >= 0
