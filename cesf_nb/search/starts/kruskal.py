"""Growing a forest from pairs of terminals that want to be joined: Kruskal's algorithm, with routes for edges.

Instead of a heap, it sweeps over the pairs again and again, and each time takes those up to a higher cost. The pairs
stand in the order of their terminals, so a sweep moves through memory as it moves through the plane.
"""

import math
from typing import Annotated

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, following
from cesf_nb.geometry.disjoint_sets import union
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import Array, Record, Segments
from cesf_nb.geometry.rng import scramble, uniform
from cesf_nb.geometry.sorting import argsort, identity
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.darts import anticlockwise, connect, head, is_link
from cesf_nb.layout.funnel import tighten
from cesf_nb.layout.ground import may_enter
from cesf_nb.layout.journal import new_path
from cesf_nb.layout.layout import Layout, has_room
from cesf_nb.layout.paths import claim
from cesf_nb.layout.relax import relax
from cesf_nb.search import tuning
from cesf_nb.search.routing.laying import lay_route
from cesf_nb.search.routing.parts import Parts, part_of
from cesf_nb.search.routing.router import Router, add_star, clear_site
from cesf_nb.search.routing.routes import add_site, add_terminal_source, find_route, head_nowhere, start_query
from cesf_nb.search.starts.guides import GUIDE
from cesf_nb.terrain.wall_mesh import terminals_in

_CANDIDATE = np.dtype(
    [("key", "f8"), ("u", "i4"), ("v", "i4"), ("color", "i4"), ("firm", "?"), ("early", "?")], align=True
)
"""A pair that waits. It is firm if it is on its colour's spanning tree.

Long pairs go early: a large dense tree grows round a sparse one at little cost, but blocks a later one's way.
"""
_SWEEP = np.dtype(
    [
        ("cost", "f8"),  # up to which it takes candidates
        ("least", "f8"),  # of the keys that it has kept
        ("read", "i8"),
        ("kept", "i8"),
        ("size", "i8"),
        ("joins", "i8"),  # that the whole forest takes
        ("lost", "f8"),
        ("early", "?"),  # whether it takes only the early candidates, or else the others
    ],
    align=True,
)


@inner
def _mean_edges(mesh: Mesh) -> Array:
    """For each vertex, the mean length of its mesh edges."""
    means = np.zeros(len(mesh.vertices))
    degrees = np.zeros(len(mesh.vertices))
    for edge in range(len(mesh.origins)):
        u, v = mesh.origins[edge], mesh.origins[following(edge)]
        degrees[u] += 1
        means[u] += (distance(mesh.vertices[u], mesh.vertices[v]) - means[u]) / degrees[u]
    return means


@kernel
def new_candidates(
    mesh: Mesh, pairs: Segments, noise: float, seed: int
) -> tuple[Annotated[Array, _CANDIDATE], Annotated[Array, _SWEEP]]:
    """The candidates of pairs that come shortest first, and the state of the sweep. A guide's keep their order.

    Each length grows by up to `noise` times itself, and by up to twice that for its colour, so that over several seeds
    the colours take turns at having the right of way.
    """
    places = np.empty(len(pairs))
    firm = np.empty(len(pairs), np.bool_)
    parents = identity(len(mesh.vertices))
    joins = 0
    for i in range(len(pairs)):
        places[i] = i if pairs[i]["color"] == GUIDE else pairs[i]["u"]
        firm[i] = union(parents, pairs[i]["u"], pairs[i]["v"])
        joins += firm[i]
    is_dense = len(mesh.vertices) >= tuning.DENSE_TREE * (len(terminals_in(mesh)) - joins)
    candidates = np.zeros(len(pairs), _CANDIDATE)
    sweep = np.zeros(1, _SWEEP)
    means = _mean_edges(mesh) if is_dense else places[:0]
    for place, i in enumerate(argsort(places)):
        candidate = candidates[place]
        pair = pairs[i]
        u = pair["u"]
        v = pair["v"]
        color = pair["color"]
        candidate["u"], candidate["v"], candidate["color"], candidate["firm"] = u, v, color, firm[i]
        if color != GUIDE:
            error = (scramble(seed, i) + 2 * scramble(seed, -1 - color)) / 2**31 if noise else 0.0
            cost = distance(mesh.vertices[u], mesh.vertices[v]) * (1 + noise * error)
            candidate["key"] = cost if firm[i] else cost * tuning.SWEEP_RISE
            candidate["early"] = is_dense and firm[i] and cost > tuning.LONG_EDGE * min(means[u], means[v])
            sweep[0]["early"] |= candidate["early"]
    sweep[0]["size"] = len(pairs)
    sweep[0]["least"] = math.inf
    sweep[0]["joins"] = joins
    sweep[0]["lost"] = 20_000 + len(mesh.vertices) / 16 if is_dense else math.inf
    return candidates, sweep


@inner
def _join_directly(layout: Layout, parts: Parts, u: int, v: int, color: int) -> bool:
    """Join u and v beside their mesh edge, if they have one that nothing crosses."""
    gap = first = layout.nodes[u]["dart"]
    while is_link(layout, gap) or head(layout, gap) != v:
        gap = anticlockwise(layout, gap)
        if gap == first:
            return False
    gap = gap if may_enter(layout, gap, color) else layout.darts[gap]["twin"]
    if not may_enter(layout, gap, color):
        return False
    path = new_path(layout, color)
    claim(layout, connect(layout, gap, layout.darts[gap]["next"], path), path)
    tighten(layout, path)
    union(parts.parents, u, v)
    return True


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


@inner
def _join_pair(layout: Layout, router: Router, parts: Parts, candidate: Record) -> bool:
    """Try to join a pair, by way of any other parts of its colour. False if it is too dear, or room has run out."""
    u = candidate["u"]
    v = candidate["v"]
    color = candidate["color"]
    while part_of(parts, u) != part_of(parts, v):
        layout.totals[0]["work"] += 10
        if has_room(layout, 0) and _join_directly(layout, parts, u, v, color):
            break
        if not _search(layout, router, parts, u, v, color, tuning.PATIENCE * candidate["key"]):
            return False
        if not lay_route(layout, router, parts, color, tuning.START_TOLERANCE):
            return False
        relax(layout, tuning.START_TOLERANCE, 0 if color == GUIDE else tuning.MAX_RELAXED_JUNCTIONS)
    return True


@inner
def _join_smaller_part(layout: Layout, router: Router, parts: Parts, candidate: Record) -> bool:
    """Join the smaller of a pair's parts to its nearest neighbour, by a search from all its terminals. False if none.

    Two vast parts can lie side by side for long, with a tree between them that ends far from this pair.
    """
    first = part_of(parts, candidate["u"])
    second = part_of(parts, candidate["v"])
    balance = 0
    count = layout.totals[0]["vertices"]
    for terminal in range(count):
        balance += (part_of(parts, terminal) == first) - (part_of(parts, terminal) == second)
    part = first if balance < 0 else second
    start_query(router, candidate["color"], part, math.inf, layout.nodes[part])
    head_nowhere(router.query[0])
    for terminal in range(count):
        if part_of(parts, terminal) == part:
            add_terminal_source(layout, router, terminal)
    layout.totals[0]["work"] += count // 2
    found = find_route(layout, router, parts)
    if found and lay_route(layout, router, parts, candidate["color"], tuning.START_TOLERANCE):
        relax(layout, tuning.START_TOLERANCE, tuning.MAX_RELAXED_JUNCTIONS)
    return found


@kernel
def grow(
    arrays: Layout,
    router_arrays: Router,
    part_arrays: Parts,
    candidates: Annotated[Array, _CANDIDATE],
    sweeps: Annotated[Array, _SWEEP],
    work: int,
) -> int:
    """Go on until no candidate is left, `work` is done, room runs out or a part is shut in. Returns how many.

    Pairs of the colour GUIDE are joined at any cost, and without junctions.
    """
    layout = borrow(arrays)
    router = borrow(router_arrays)
    parts = borrow(part_arrays)
    sweep = sweeps[0]
    query = router.query[0]
    end = layout.totals[0]["work"] + work
    query["toll"] = math.inf
    query["noise"] = 0.0
    query["thorough"] = True
    query["full"] = False
    while sweep["size"] > 0 and layout.totals[0]["work"] < end:
        candidate = candidates[sweep["read"]]
        stays = True
        before = layout.totals[0]["work"]
        is_due = candidate["early"] == sweep["early"]
        if is_due and candidate["key"] <= sweep["cost"]:
            stays = not _join_pair(layout, router, parts, candidate)
            is_lost = not query["pruned"] or layout.totals[0]["work"] - before > sweep["lost"]
            if stays and not query["full"] and is_lost:
                found = candidate["color"] != GUIDE and _join_smaller_part(layout, router, parts, candidate)
                layout.totals[0]["shut_in"] = 0 if found or query["full"] else candidate["u"] + 1
            if stays and (query["full"] or layout.totals[0]["shut_in"]):
                break
            stays = stays and (candidate["firm"] or uniform(router.rng) < tuning.KEPT)
            candidate["key"] *= tuning.DELAY
        if stays:
            sweep["least"] = min(sweep["least"], candidate["key"] if is_due else math.inf)
            candidates[sweep["kept"]] = candidate
        sweep["kept"], sweep["read"] = sweep["kept"] + stays, sweep["read"] + 1
        if sweep["read"] == sweep["size"]:
            sweep["cost"], sweep["size"] = sweep["least"] * tuning.SWEEP_RISE, sweep["kept"]
            if sweep["least"] == math.inf:
                sweep["cost"] = 0.0
                sweep["early"] = False
            sweep["least"] = math.inf
            sweep["read"] = 0
            sweep["kept"] = 0
    return sweep["size"] - sweep["read"] + sweep["kept"]
