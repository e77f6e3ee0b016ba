"""Turning a route that was found into a path of the layout."""

import math

from cesf_nb.geometry.disjoint_sets import union
from cesf_nb.geometry.plane import nearest_on_segment
from cesf_nb.jit import inner
from cesf_nb.layout.darts import anticlockwise, attach, clockwise, connect, detach, is_link, path_of, reattach, split
from cesf_nb.layout.funnel import tighten
from cesf_nb.layout.ground import is_free
from cesf_nb.layout.journal import edit_dart, edit_path, new_path
from cesf_nb.layout.layout import PASS, Layout, has_room, is_junction
from cesf_nb.layout.paths import split_path
from cesf_nb.layout.relax import enqueue_ends, enqueue_neighbors, settle
from cesf_nb.search import tuning
from cesf_nb.search.routing.parts import Parts, part_of, part_of_path
from cesf_nb.search.routing.router import Router
from cesf_nb.search.routing.routes import add_terminal_source, find_route, head_nowhere, start_query
from cesf_nb.search.routing.sight import link_start


@inner
def _survey_face(layout: Layout, router: Router, parts: Parts, entry: int) -> tuple[int, int]:
    """The least dart of a face, which names it, and a link of the route's own part in it, or -1."""
    query = router.query[0]
    dart = entry
    name = entry
    own = -1
    while True:
        name = min(name, dart)
        if is_link(layout, dart) and layout.paths[path_of(layout, dart)]["color"] == query["color"]:  # noqa: SIM102
            if part_of_path(layout, parts, path_of(layout, dart)) == query["part"]:
                own = dart
        dart = layout.darts[dart]["next"]
        if dart == entry:
            return name, own


@inner
def _trace_back(layout: Layout, router: Router, parts: Parts) -> tuple[int, bool]:
    """Write the darts by which the route enters its faces to `steps`, from its end back to its source.

    A route is cut short where it meets its own part again, as that is cheaper than a search in which travel along
    that part is free. It loses any loop. Returns the number of faces, and whether the source is a corner, not a link.
    """
    index, count, names = router.query[0]["last"], 0, router.heap  # the heap has done its job
    while True:
        label = router.labels[index]
        name, own = _survey_face(layout, router, parts, label["dart"])
        seen = layout.darts[name]["label"]
        if seen < count and names[seen]["item"] == name:
            count = seen
        layout.darts[name]["label"], names[count]["item"] = count, name
        if label["parent"] < 0:
            router.steps[count] = label["dart"]
            return count + 1, label["a"] == label["b"]
        if own >= 0:
            router.steps[count] = own
            return count + 1, False
        router.steps[count], count, index = label["dart"], count + 1, label["parent"]


@inner
def _corner_on(layout: Layout, link: int, x: float, y: float) -> int:
    ax, ay = link_start(layout, link)
    bx, by = link_start(layout, layout.darts[link]["twin"])
    x, y = nearest_on_segment(x, y, ax, ay, bx, by)
    return split_path(layout, link, x, y)


@inner
def _pushed_passes(layout: Layout, router: Router, count: int) -> int:
    """The passes of the strands that a route from a bare terminal pushes."""
    dart = first = router.steps[count - 1]
    around = 1
    passes = 0
    while anticlockwise(layout, dart) != first:
        dart = anticlockwise(layout, dart)
        around += 1
    for step in range(count - 2, -1, -1):
        if is_link(layout, router.steps[step]):
            passes += around + 1
        else:
            around += 2
    return passes


@inner
def _push(layout: Layout, strand: int, ahead: int, terminal: int) -> None:
    """The tip of a terminal's new path has met a strand between its links `strand` and `ahead`. Lead that round both.

    Its new links get rough bends.
    """
    darts = layout.darts
    path = path_of(layout, strand)
    corner = -1
    link = strand
    before = darts[darts[ahead]["twin"]]["bend"]
    after = darts[strand]["bend"]
    dart = detach(layout, darts[strand]["twin"])
    is_past = False
    while True:
        if is_link(layout, dart) and dart != ahead:
            dart, is_past = darts[dart]["next"], darts[dart]["node"] == terminal or is_past
            continue
        if dart == ahead:
            link = ahead
            reattach(layout, ahead, corner)
        elif corner < 0:
            attach(layout, darts[strand]["twin"], split(layout, dart, PASS))
        else:
            link = connect(layout, corner, split(layout, dart, PASS), path)
        edit_dart(layout, link)["bend"] = after if is_past else terminal
        edit_dart(layout, darts[link]["twin"])["bend"] = terminal if is_past else before
        if dart == ahead:
            return
        corner = darts[dart]["twin"]
        dart = clockwise(layout, dart)
        layout.totals[0]["work"] += 12


@inner
def _lay_links(layout: Layout, router: Router, count: int, corner: int, target: int, path: int) -> None:
    """Draw a path from a corner over the darts of the route's `steps`. Strands among those are pushed."""
    later = router.heap  # it has done its job
    steps = router.steps
    query = router.query[0]
    record = edit_path(layout, path)
    tip = -1
    pushed = 0
    for step in range(count - 1, -1, -1):
        dart = layout.darts[steps[step - 1]]["twin"] if step else -1
        end = split(layout, dart, PASS) if step else target
        if tip >= 0:
            attach(layout, tip, end)
        else:
            tip = layout.darts[connect(layout, corner, end, path)]["twin"]
        if step == count - 1:
            record["start"] = layout.darts[tip]["twin"]
        record["end"] = tip
        if step and is_link(layout, dart):
            _push(layout, dart, end, query["start"])
            later[pushed]["item"], pushed = path_of(layout, dart), pushed + 1
        elif step:
            corner = layout.darts[dart]["twin"]
            tip = -1
    for i in range(0 if query["rough"] else pushed):
        tighten(layout, later[pushed - 1 - i]["item"])  # from the inside out
        enqueue_ends(layout, later[pushed - 1 - i]["item"])


@inner
def lay_route(layout: Layout, router: Router, parts: Parts, color: int, tolerance: float) -> bool:
    """Lay the route just found, pull it taut and queue its surroundings for `relax`. False if there is no room."""
    query = router.query[0]
    count, from_node = _trace_back(layout, router, parts)
    if not has_room(layout, count + (_pushed_passes(layout, router, count) if query["pushing"] else 0)):
        query["full"] = True
        return False
    corner = router.steps[count - 1] + 0
    target = query["target"]
    if query["at_node"]:
        union(parts.parents, query["part"], part_of(parts, layout.darts[target]["node"]))
    else:
        union(parts.parents, query["part"], part_of_path(layout, parts, path_of(layout, target)))
        target = _corner_on(layout, target, query["x"], query["y"])
    if not from_node:
        corner = _corner_on(layout, corner, query["x"], query["y"])
    ends = layout.darts[corner]["node"], layout.darts[target]["node"]
    path = new_path(layout, color)
    _lay_links(layout, router, count, corner, target, path)
    layout.totals[0]["work"] += 4 * count
    enqueue_ends(layout, path)
    if not (is_junction(layout, ends[0]) or is_junction(layout, ends[1])):
        tighten(layout, path)
    for node in ends:
        if is_junction(layout, node):
            enqueue_neighbors(layout, node)
            settle(layout, node, tolerance)
    return True


@inner
def join_by_pushing(layout: Layout, router: Router, parts: Parts, terminal: int, budget: float) -> bool:
    """Join a bare terminal to its colour, pushing strands round it wherever that costs less than going round them.

    Nothing can be pushed round a terminal at a wall or in a box.
    """
    query = router.query[0]
    node = layout.nodes[terminal]
    query["pushing"] = is_free(layout, terminal)
    query["start"] = terminal
    query["toll"] = 0.0 if query["pushing"] else math.inf
    start_query(router, node["color"], part_of(parts, terminal), budget, node)
    head_nowhere(query)
    add_terminal_source(layout, router, terminal)
    done = find_route(layout, router, parts) and lay_route(layout, router, parts, node["color"], tuning.MOVE_TOLERANCE)
    query["toll"] = math.inf
    query["pushing"] = False
    return done
