"""The first half of a move: choosing paths, and taking them out."""

import math

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.rng import below, uniform
from cesf_nb.jit import inner
from cesf_nb.mesh.darts import anticlockwise, clockwise, edge_beside, is_link, onward, path_of
from cesf_nb.mesh.funnel import tighten
from cesf_nb.mesh.journal import free_junction
from cesf_nb.mesh.layout import Layout, is_junction
from cesf_nb.mesh.paths import far_dart, far_end, fuse_paths, path_ends, remove_path, terminal_near
from cesf_nb.mesh.relax import enqueue_ends
from cesf_nb.search.parts import Parts, add_cut, part_of, part_of_path
from cesf_nb.search.router import Router, add_neighbors, add_path, add_star, add_triangle, clear_site
from cesf_nb.search.routes import add_site, find_route, head_nowhere, start_query

_FARTHEST = 20.0  # paths along the tree, from a cut to the start of its bridge
_TOLL = 0.03  # of the cut path's length: the most that a bridge pays for each path across it


@inner
def _some_dart(layout: Layout, router: Router, terminal: int) -> int:
    dart = layout.nodes[terminal]["dart"]
    for _ in range(below(router.rng, 12)):
        dart = anticlockwise(layout, dart)
    return dart


@inner
def _next_link(layout: Layout, dart: int, forwards: bool) -> int:
    """The next link of a path that may be changed, round the start of `dart` (itself last of all), or -1."""
    link = dart
    while True:
        link = anticlockwise(layout, link) if forwards else clockwise(layout, link)
        if is_link(layout, link) and layout.paths[path_of(layout, link)]["color"] >= 0:
            return link
        if link == dart:
            return -1


@inner
def cut_nearby(layout: Layout, router: Router, parts: Parts, terminal: int, count: int, chance: float) -> None:
    """Cut up to `count` paths near a terminal, taking each link met with the given chance."""
    dart = _some_dart(layout, router, terminal)
    while is_link(layout, dart):
        dart = anticlockwise(layout, dart)
    clear_site(router)
    add_triangle(router, layout.darts[dart]["tag"])
    for i in range(8 + 8 * count):
        if i == router.query[0]["site"]:
            return
        dart = first = 3 * router.site[i] + below(router.rng, 3)
        while True:
            if is_link(layout, dart):
                if uniform(router.rng) < chance:
                    count -= add_cut(layout, parts, path_of(layout, dart))
                    if count == 0:
                        return
                dart = clockwise(layout, dart)
            else:
                dart = layout.darts[dart]["next"]
            if dart == first:
                break
        add_neighbors(layout, router, router.site[i])


@inner
def _walk(layout: Layout, link: int, forwards: bool, steps: int) -> int:
    """Walk round a tree from the start of a cut path's `link`, on that side of it. Returns the last path's far dart."""
    path, back = path_of(layout, link), link
    for _ in range(steps):
        link = _next_link(layout, back, forwards)
        if path_of(layout, link) == path:
            link = _next_link(layout, link, forwards)
        if path_of(layout, link) == path:
            break
        back = far_dart(layout, link)
        layout.totals[0]["work"] += 3
    return back


@inner
def cut_for_bridge(layout: Layout, router: Router, parts: Parts, path: int, allowance: float) -> int:
    """Seek a short bridge between the two sides of a cut path, and cut what lies across that bridge.

    The bridge starts some way along the tree from the cut. Returns a terminal on that side, with the bridge's
    triangles as the site; or -1.
    """
    query, record = router.query[0], layout.paths[path]
    link = record["start"] if uniform(router.rng) < 0.5 else record["end"]
    back = _walk(layout, link, uniform(router.rng) < 0.5, int(_FARTHEST ** uniform(router.rng)))
    node = layout.darts[back]["node"]
    clear_site(router)
    if path_of(layout, back) != path:
        add_path(layout, router, path_of(layout, back))
        part = part_of_path(layout, parts, path_of(layout, back))
    else:
        add_star(layout, router, node)
        part = part_of(parts, node)
    query["toll"] = _TOLL * record["length"] * uniform(router.rng)
    start_query(router, record["color"], part, record["length"] + allowance, layout.nodes[node])
    head_nowhere(query)
    add_site(layout, router, parts, query["site"], False)
    found = find_route(layout, router, parts)
    query["toll"], index = math.inf, query["last"]
    clear_site(router)
    while found and index >= 0:
        dart, index = router.labels[index]["dart"], router.labels[index]["parent"]
        add_triangle(router, edge_beside(layout, dart))
        if index >= 0 and is_link(layout, dart):
            add_cut(layout, parts, path_of(layout, dart))
    return part if found else -1


@inner
def _degree(layout: Layout, junction: int) -> int:
    link = layout.nodes[junction]["dart"]
    if link < 0:
        return 0
    return 1 if clockwise(layout, link) == link else 2 if clockwise(layout, link) == anticlockwise(layout, link) else 3


@inner
def remove_cuts(layout: Layout, router: Router, parts: Parts, anchors: Array) -> int:
    """Remove the cut paths and what then dangles, and add their triangles to the site.

    Writes at least one terminal of each part that is left to `anchors`, and returns their number.
    """
    ends, count, kept = router.steps, 2 * parts.state[0]["cuts"], 0
    for i in range(0, count, 2):
        ends[i], ends[i + 1] = path_ends(layout, parts.cuts[i // 2]["path"])
        add_path(layout, router, parts.cuts[i // 2]["path"])
    for i in range(count // 2):
        remove_path(layout, parts.cuts[i]["path"])
    for i in range(count):
        while is_junction(layout, ends[i]) and layout.nodes[ends[i]]["color"] >= 0 and _degree(layout, ends[i]) < 2:
            junction, link = ends[i], layout.nodes[ends[i]]["dart"]
            if link >= 0:
                ends[i] = far_end(layout, link)
                if onward(layout, link) >= 0:  # without a pass it may float free, and its triangle is in the site
                    add_path(layout, router, path_of(layout, link))
                remove_path(layout, path_of(layout, link))
            free_junction(layout, junction)
    for i in range(count):
        if layout.nodes[ends[i]]["color"] >= 0:
            anchors[kept] = terminal_near(layout, ends[i])
            kept += 1
    for i in range(count):
        if is_junction(layout, ends[i]) and layout.nodes[ends[i]]["color"] >= 0:
            path = fuse_paths(layout, ends[i])
            tighten(layout, path)
            enqueue_ends(layout, path)
    return kept
