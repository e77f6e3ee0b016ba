"""Growing a forest from a queue of pairs of terminals that want to be joined."""

import math

from cesf_nb.geometry.heap import pop, push
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.rng import uniform
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.mesh.layout import Layout
from cesf_nb.mesh.relax import relax
from cesf_nb.search.lanes import GUIDE
from cesf_nb.search.laying import lay_route
from cesf_nb.search.parts import Parts, part_of
from cesf_nb.search.router import Router, add_star, clear_site
from cesf_nb.search.routes import add_site, add_terminal_source, find_route, start_query

_TOLERANCE = 1e-3
_PATIENCE = 1.5  # a pair may cost this many times its key
_DELAY = 2.0  # or else its key grows by this factor
_KEPT = 0.5  # and it has this chance to stay in the queue, unless it is on its colour's spanning tree


@inner
def _search(layout: Layout, router: Router, parts: Parts, u: int, v: int, color: int, budget: float) -> bool:
    """Find a route from near u towards v. For the guide, it is from u itself to v itself."""
    if color != GUIDE:
        start_query(router, color, part_of(parts, u), budget, layout.nodes[v])
        clear_site(router)
        add_star(layout, router, u)
        add_site(layout, router, parts, router.query[0]["site"], False)
        return find_route(layout, router, parts)
    own, layout.nodes[v]["color"] = layout.nodes[v]["color"], GUIDE + 1  # so that nothing else counts as an ending
    start_query(router, GUIDE + 1, part_of(parts, u), math.inf, layout.nodes[v])
    add_terminal_source(layout, router, u)
    found = find_route(layout, router, parts)
    layout.nodes[v]["color"] = own
    return found


@kernel
def grow(
    arrays: Layout, router_arrays: Router, part_arrays: Parts, pairs: Array, queue: Array, size: int, work: int
) -> int:
    """Join pairs in the order of the heap `queue[:size]`, until it is empty, `work` is done, or room runs out.

    Keys are costs, and a pair that is dearer than its key goes back in the queue: Kruskal's algorithm. Pairs of the
    colour GUIDE are joined at any cost, and without junctions. Returns the size of the queue.
    """
    layout, router, parts = borrow(arrays), borrow(router_arrays), borrow(part_arrays)
    query, end = router.query[0], layout.totals[0]["work"] + work
    query["toll"], query["noise"], query["thorough"], query["full"] = math.inf, 0.0, True, False
    while size > 0 and layout.totals[0]["work"] < end and not query["full"]:
        key, item = queue[0]["key"], queue[0]["item"]
        u, v, color = pairs[item >> 1]["u"], pairs[item >> 1]["v"], pairs[item >> 1]["color"]
        layout.totals[0]["work"] += 2
        if part_of(parts, u) == part_of(parts, v):
            size = pop(queue, size)
        elif _search(layout, router, parts, u, v, color, key * _PATIENCE):
            if lay_route(layout, router, parts, color, _TOLERANCE):
                relax(layout, _TOLERANCE, 0 if color == GUIDE else 30)
        elif not query["full"]:
            size = pop(queue, size)
            if item & 1 or uniform(router.rng) < _KEPT:
                size = push(queue, size, key * _DELAY, item)
    return size
