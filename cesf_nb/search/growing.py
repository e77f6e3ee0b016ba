"""Growing a forest from a queue of pairs of terminals that want to be joined."""

import math

from cesf_nb.geometry.heap import pop, push
from cesf_nb.geometry.records import Array
from cesf_nb.jit import borrow, kernel
from cesf_nb.mesh.layout import Layout
from cesf_nb.mesh.relax import relax
from cesf_nb.search.laying import lay_route
from cesf_nb.search.parts import Parts, part_of
from cesf_nb.search.router import Router, add_star, clear_site
from cesf_nb.search.routes import add_site, find_route, head_also_for, start_query

_TOLERANCE = 1e-3
_PATIENCE = 1.25  # a pair may cost this many times its key
_DELAY = 1.4  # or else its key grows by this factor


@kernel
def grow(
    arrays: Layout,
    router_arrays: Router,
    part_arrays: Parts,
    pairs: Array,
    queue: Array,
    size: int,
    greedy: bool,
    work: int,
) -> int:
    """Join pairs in the order of the heap `queue[:size]`, until it is empty, `work` is done, or room runs out.

    If `greedy`, keys are costs, and a pair that is dearer than its key goes back in the queue: Kruskal's algorithm.
    Otherwise each pair's u is joined at once to whatever is nearest of its colour. Returns the queue's size.
    """
    layout, router, parts = borrow(arrays), borrow(router_arrays), borrow(part_arrays)
    query, end = router.query[0], layout.totals[0]["work"] + work
    query["toll"], query["blink"], query["noise"], query["thorough"], query["full"] = math.inf, 0.0, 0.0, True, False
    while size > 0 and layout.totals[0]["work"] < end:
        key, item = queue[0]["key"], queue[0]["item"]
        u, v = pairs[item]["u"], pairs[item]["v"]
        layout.totals[0]["work"] += 2
        if part_of(parts, u) == part_of(parts, v):
            size = pop(queue, size)
            continue
        start_query(
            router, pairs[item]["color"], part_of(parts, u), key * _PATIENCE if greedy else math.inf, layout.nodes[v]
        )
        if not greedy:
            head_also_for(query, -math.inf, -math.inf)
            head_also_for(query, math.inf, math.inf)
        clear_site(router)
        add_star(layout, router, u)
        add_site(layout, router, parts, query["site"], False)
        if find_route(layout, router, parts) and lay_route(layout, router, parts, _TOLERANCE):
            relax(layout, _TOLERANCE, 30)
        elif query["full"]:
            break
        else:
            size = push(queue, pop(queue, size), key * _DELAY, item)
    return size
