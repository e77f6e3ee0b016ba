"""The bridge: a path is replaced by a short route elsewhere, right through other trees, which then mend themselves.

Often they do so through the opening that the old path leaves. That is how trees change the way they wind.
"""

import math

from cesf_nb.geometry.rng import uniform
from cesf_nb.jit import inner
from cesf_nb.layout.darts import anticlockwise, clockwise, edge_beside, is_link, path_of
from cesf_nb.layout.paths import far_dart
from cesf_nb.layout.planar_map import Layout
from cesf_nb.search import tuning
from cesf_nb.search.moves.reroute import cut_nearby_paths
from cesf_nb.search.moves.ruin_and_recreate import draw_allowance, rejoin_from, remove_cuts
from cesf_nb.search.routing.connected_parts import Parts, add_cut, part_of, part_of_path
from cesf_nb.search.routing.route_query import add_site_sources, clear_goal, start_query
from cesf_nb.search.routing.route_search import find_route
from cesf_nb.search.routing.router import Router, add_path_to_site, add_star_to_site, add_triangle_to_site, clear_site

_BRIDGE_CUT_CHANCE = 0.2
_WORK_PER_WALKED_PATH = 3


@inner
def _next_link_round(layout: Layout, dart: int, is_anticlockwise: bool) -> int:
    """The next link round the start of `dart` whose path may be changed, with `dart` itself last of all; or -1."""
    link = dart
    while True:
        link = anticlockwise(layout, link) if is_anticlockwise else clockwise(layout, link)
        if is_link(layout, link) and layout.paths[path_of(layout, link)]["color"] >= 0:
            return link
        if link == dart:
            return -1


@inner
def _walk_round_tree(layout: Layout, link: int, is_anticlockwise: bool, steps: int) -> int:
    """Walk `steps` paths round a tree from the start of a cut path's `link`, and stay on that side of the cut.

    Returns the dart that leads back into the last path. That is `link` if there is no other path on this side.
    """
    cut_path = path_of(layout, link)
    back = link
    for _ in range(steps):
        link = _next_link_round(layout, back, is_anticlockwise)
        if path_of(layout, link) == cut_path:
            link = _next_link_round(layout, link, is_anticlockwise)
        if path_of(layout, link) == cut_path:
            break
        back = far_dart(layout, link)
        layout.totals[0]["work"] += _WORK_PER_WALKED_PATH
    return back


@inner
def _find_bridge(layout: Layout, router: Router, parts: Parts, cut_path: int) -> int:
    """Search for a short route between the two sides of a cut path. It may cross other colours, at a random toll.

    It starts a random way along the tree from the cut. Returns the part on that side, or -1 if there is no route.
    """
    query = router.query[0]
    record = layout.paths[cut_path]
    link = record["start"] if uniform(router.rng) < 0.5 else record["end"]
    is_anticlockwise = uniform(router.rng) < 0.5
    steps = int(tuning.MAX_BRIDGE_WALK ** uniform(router.rng))
    back = _walk_round_tree(layout, link, is_anticlockwise, steps)

    node = layout.darts[back]["node"]
    start_path = path_of(layout, back)
    clear_site(router)
    if start_path != cut_path:
        add_path_to_site(layout, router, start_path)
        part = part_of_path(layout, parts, start_path)
    else:  # This side is a lone terminal.
        add_star_to_site(layout, router, node)
        part = part_of(parts, node)

    query["toll"] = tuning.MAX_BRIDGE_TOLL * record["length"] * uniform(router.rng)
    budget = record["length"] + router.move[0]["allowance"]
    start_query(router, record["color"], part, budget, layout.nodes[node])
    clear_goal(query)
    add_site_sources(layout, router, parts, query["site"], False)
    found = find_route(layout, router, parts)
    query["toll"] = math.inf
    return part if found else -1


@inner
def _cut_crossed_paths(layout: Layout, router: Router, parts: Parts) -> None:
    """Mark the paths that the route just found crosses as cut, and make its triangles the site."""
    clear_site(router)
    index = router.query[0]["last"]
    while index >= 0:
        label = router.labels[index]
        add_triangle_to_site(router, edge_beside(layout, label["dart"]))
        is_source = label["parent"] < 0
        if not is_source and is_link(layout, label["dart"]):
            add_cut(layout, parts, path_of(layout, label["dart"]))
        index = label["parent"]


@inner
def propose_bridge(layout: Layout, router: Router, parts: Parts, terminal: int) -> bool:
    """Make the move on a path near a terminal. Returns whether the forest is whole again."""
    cut_nearby_paths(layout, router, parts, terminal, 1, _BRIDGE_CUT_CHANCE)
    if not draw_allowance(layout, router, parts, uniform(router.rng)):
        return False

    start_part = _find_bridge(layout, router, parts, parts.cuts[0]["path"])
    if start_part < 0:
        return False
    _cut_crossed_paths(layout, router, parts)

    # The bridge is routed again once its way is clear, before any other tree can take that way.
    bridge_triangles = router.query[0]["site"]
    remove_cuts(layout, router, parts, bridge_triangles)
    return rejoin_from(layout, router, parts, start_part, bridge_triangles)
