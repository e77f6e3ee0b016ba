"""Turning a route that was found into a path of the layout."""

from cesf_nb.geometry.disjoint import union
from cesf_nb.geometry.plane import nearest_on_segment
from cesf_nb.jit import inner
from cesf_nb.layout.darts import connect, is_link, path_of, split
from cesf_nb.layout.funnel import tighten
from cesf_nb.layout.journal import edit_path, new_path
from cesf_nb.layout.layout import PASS, Layout, has_room, is_junction
from cesf_nb.layout.paths import split_path
from cesf_nb.layout.relax import enqueue_ends, enqueue_neighbors, settle
from cesf_nb.search.routing.parts import Parts, part_of, part_of_path
from cesf_nb.search.routing.router import Router
from cesf_nb.search.routing.sight import link_start


@inner
def _survey_face(layout: Layout, router: Router, parts: Parts, entry: int) -> tuple[int, int]:
    """The least dart of a face, which names it, and a link of the route's own part in it, or -1."""
    query, dart, name, own = router.query[0], entry, entry, -1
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
def lay_route(layout: Layout, router: Router, parts: Parts, color: int, tolerance: float) -> bool:
    """Lay the route just found, pull it taut and queue its surroundings for `relax`. False if there is no room."""
    query = router.query[0]
    count, from_node = _trace_back(layout, router, parts)
    if not has_room(layout, count):
        query["full"] = True
        return False
    corner, target = router.steps[count - 1] + 0, query["target"]
    if query["at_node"]:
        union(parts.parents, query["part"], part_of(parts, layout.darts[target]["node"]))
    else:
        union(parts.parents, query["part"], part_of_path(layout, parts, path_of(layout, target)))
        target = _corner_on(layout, target, query["x"], query["y"])
    if not from_node:
        corner = _corner_on(layout, corner, query["x"], query["y"])
    ends = layout.darts[corner]["node"], layout.darts[target]["node"]
    path = new_path(layout, color)
    record = edit_path(layout, path)
    for step in range(count - 1, -1, -1):
        gap = layout.darts[router.steps[step - 1]]["twin"] if step else -1
        link = connect(layout, corner, split(layout, gap, PASS) if step else target, path)
        if step == count - 1:
            record["start"] = link
        record["end"], corner = layout.darts[link]["twin"], layout.darts[gap]["twin"] if step else -1
    layout.totals[0]["work"] += 4 * count
    enqueue_ends(layout, path)
    if not (is_junction(layout, ends[0]) or is_junction(layout, ends[1])):
        tighten(layout, path)
    for node in ends:
        if is_junction(layout, node):
            enqueue_neighbors(layout, node)
            settle(layout, node, tolerance)
    return True
