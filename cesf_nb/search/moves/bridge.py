"""The bridge: a path is replaced by a short link elsewhere, right through other trees, which then mend themselves.

Often they do so through the gap that the old path leaves. That is how trees change the way they wind.
"""

import math

from cesf_nb.geometry.rng import uniform
from cesf_nb.jit import inner
from cesf_nb.layout.darts import anticlockwise, clockwise, edge_beside, is_link, path_of
from cesf_nb.layout.layout import Layout
from cesf_nb.layout.paths import far_dart
from cesf_nb.search import tuning
from cesf_nb.search.moves.rebuilding import is_worth_cutting, rejoin, take_out_cuts
from cesf_nb.search.moves.reroute import cut_nearby
from cesf_nb.search.routing.parts import Parts, add_cut, part_of, part_of_path
from cesf_nb.search.routing.router import Router, add_path, add_star, add_triangle, clear_site
from cesf_nb.search.routing.routes import add_site, find_route, head_nowhere, start_query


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
def _walk(layout: Layout, link: int, forwards: bool, steps: int) -> int:
    """Walk round a tree from the start of a cut path's `link`, on that side of it. Returns the last path's far dart."""
    path = path_of(layout, link)
    back = link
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
def _cut_across(layout: Layout, router: Router, parts: Parts, path: int) -> int:
    """Seek a short bridge between the two sides of a cut path, and cut what lies across that bridge.

    The bridge starts some way along the tree from the cut. Returns a terminal on that side, with the bridge's
    triangles as the site; or -1.
    """
    query = router.query[0]
    record = layout.paths[path]
    link = record["start"] if uniform(router.rng) < 0.5 else record["end"]
    back = _walk(layout, link, uniform(router.rng) < 0.5, int(tuning.FARTHEST_BRIDGE ** uniform(router.rng)))
    node = layout.darts[back]["node"]
    clear_site(router)
    if path_of(layout, back) != path:
        add_path(layout, router, path_of(layout, back))
        part = part_of_path(layout, parts, path_of(layout, back))
    else:
        add_star(layout, router, node)
        part = part_of(parts, node)
    query["toll"] = tuning.TOLL * record["length"] * uniform(router.rng)
    start_query(router, record["color"], part, record["length"] + router.move[0]["allowance"], layout.nodes[node])
    head_nowhere(query)
    add_site(layout, router, parts, query["site"], False)
    found = find_route(layout, router, parts)
    query["toll"], index = math.inf, query["last"]
    clear_site(router)
    while found and index >= 0:
        dart = router.labels[index]["dart"]
        index = router.labels[index]["parent"]
        add_triangle(router, edge_beside(layout, dart))
        if index >= 0 and is_link(layout, dart):
            add_cut(layout, parts, path_of(layout, dart))
    return part if found else -1


@inner
def bridge(layout: Layout, router: Router, parts: Parts, terminal: int) -> bool:
    cut_nearby(layout, router, parts, terminal, 1, 0.2)
    if not is_worth_cutting(layout, router, parts, False):
        return False
    start = _cut_across(layout, router, parts, parts.cuts[0]["path"])
    if start < 0:
        return False
    triangles = router.query[0]["site"]
    take_out_cuts(layout, router, parts, triangles)
    return rejoin(layout, router, parts, start, triangles)
