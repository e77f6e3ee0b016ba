"""Kruskal's algorithm with routes for edges: each *candidate* pair of terminals is joined round the trees so far.

Instead of a heap, it sweeps over the candidates again and again, and each time takes those up to a higher cost. They
stand in the order of their terminals, so a sweep moves through memory as it moves through the plane.
"""

import math
from typing import Annotated, TypeAlias

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, next_halfedge
from cesf_nb.geometry.disjoint_sets import union
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import Array, Record, Segments
from cesf_nb.geometry.rng import HASH_RANGE, scramble, uniform
from cesf_nb.geometry.sorting import argsort, identity
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.access import may_enter
from cesf_nb.layout.darts import anticlockwise, connect, head, is_link
from cesf_nb.layout.funnel import tighten
from cesf_nb.layout.journal import new_path
from cesf_nb.layout.paths import assign_links
from cesf_nb.layout.planar_map import Layout, has_room
from cesf_nb.layout.relax import relax
from cesf_nb.search import tuning
from cesf_nb.search.routing.connected_parts import Parts, part_of
from cesf_nb.search.routing.route_insertion import lay_route
from cesf_nb.search.routing.route_query import add_site_sources, add_terminal_source, clear_goal, start_query
from cesf_nb.search.routing.route_search import find_route
from cesf_nb.search.routing.router import Router, add_star_to_site, clear_site
from cesf_nb.search.starts.guides import GUIDE
from cesf_nb.terrain.wall_mesh import terminals_in

_CANDIDATE = np.dtype(
    [
        ("key", "f8"),  # its length, or more once it has been put off
        ("u", "i4"),
        ("v", "i4"),
        ("color", "i4"),
        ("is_spanning", "?"),  # whether it is on its colour's spanning tree
        # Long pairs go early: a large dense tree grows round a sparse one at little cost, but blocks a later one's way.
        ("is_early", "?"),
    ],
    align=True,
)
_SWEEP = np.dtype(
    [
        ("max_key", "f8"),  # up to which it takes candidates
        ("min_kept_key", "f8"),
        ("read", "i8"),  # the next candidate
        ("kept", "i8"),  # the candidates before that which stay, and have been moved to the front
        ("size", "i8"),
        ("joins", "i8"),  # that the whole forest takes
        ("max_search_work", "f8"),  # beyond which the search for one route counts as lost
        ("is_early", "?"),  # whether it takes only the early candidates, or else only the others
    ],
    align=True,
)
_Candidates: TypeAlias = Annotated[Array, _CANDIDATE]
_Sweep: TypeAlias = Annotated[Array, _SWEEP]

_JOIN_WORK = 10


@inner
def _mean_edge_lengths(mesh: Mesh) -> Array:
    """For each vertex, the mean length of its mesh edges."""
    means = np.zeros(len(mesh.vertices))
    degrees = np.zeros(len(mesh.vertices))
    for edge in range(len(mesh.origins)):
        u, v = mesh.origins[edge], mesh.origins[next_halfedge(edge)]
        degrees[u] += 1
        means[u] += (distance(mesh.vertices[u], mesh.vertices[v]) - means[u]) / degrees[u]
    return means


@kernel
def new_candidates(mesh: Mesh, pairs: Segments, noise: float, seed: int) -> tuple[_Candidates, _Sweep]:
    """The candidates of pairs that come shortest first, and the state of the sweep. A guide's pairs keep their order.

    Each length grows by up to `noise` times itself, and by up to twice that for its colour, so that over several seeds
    the colours take turns at having the right of way.
    """
    places = np.empty(len(pairs))
    is_spanning = np.empty(len(pairs), np.bool_)
    parents = identity(len(mesh.vertices))
    joins = 0
    for i in range(len(pairs)):
        places[i] = i if pairs[i]["color"] == GUIDE else pairs[i]["u"]
        is_spanning[i] = union(parents, pairs[i]["u"], pairs[i]["v"])
        joins += is_spanning[i]
    trees = len(terminals_in(mesh)) - joins
    is_dense = len(mesh.vertices) >= tuning.DENSE_TREE * trees
    spacings = _mean_edge_lengths(mesh) if is_dense else np.empty(0)

    candidates = np.zeros(len(pairs), _CANDIDATE)
    sweep = np.zeros(1, _SWEEP)
    for place, i in enumerate(argsort(places)):
        u, v = pairs[i]["u"], pairs[i]["v"]
        color = pairs[i]["color"]
        candidate = candidates[place]
        candidate["u"], candidate["v"] = u, v
        candidate["color"] = color
        candidate["is_spanning"] = is_spanning[i]
        if color == GUIDE:
            continue
        error = (scramble(seed, i) + 2 * scramble(seed, -1 - color)) / HASH_RANGE if noise else 0.0
        cost = distance(mesh.vertices[u], mesh.vertices[v]) * (1 + noise * error)
        candidate["key"] = cost if is_spanning[i] else cost * tuning.SWEEP_GROWTH
        if is_dense and is_spanning[i] and cost > tuning.LONG_EDGE * min(spacings[u], spacings[v]):
            candidate["is_early"] = True
            sweep[0]["is_early"] = True

    sweep[0]["size"] = len(pairs)
    sweep[0]["min_kept_key"] = math.inf
    sweep[0]["joins"] = joins
    sweep[0]["max_search_work"] = 20_000 + len(mesh.vertices) / 16 if is_dense else math.inf
    return candidates, sweep


@inner
def _join_directly(layout: Layout, parts: Parts, u: int, v: int, color: int) -> bool:
    """Join u and v beside their mesh edge, if they have one that nothing crosses."""
    gap = first = layout.nodes[u]["dart"]
    while is_link(layout, gap) or head(layout, gap) != v:
        gap = anticlockwise(layout, gap)
        if gap == first:
            return False
    if not may_enter(layout, gap, color):
        gap = layout.darts[gap]["twin"]
    if not may_enter(layout, gap, color):
        return False
    path = new_path(layout, color)
    assign_links(layout, connect(layout, gap, layout.darts[gap]["next"], path), path)
    tighten(layout, path)
    union(parts.parents, u, v)
    return True


@inner
def _find_route_near(layout: Layout, router: Router, parts: Parts, u: int, v: int, color: int, budget: float) -> bool:
    """Find a route from near u towards v. For the guide, it is from u itself to v itself."""
    if color != GUIDE:
        start_query(router, color, part_of(parts, u), budget, layout.nodes[v])
        clear_site(router)
        add_star_to_site(layout, router, u)
        add_site_sources(layout, router, parts, router.query[0]["site"], False)
        return find_route(layout, router, parts)

    # For this one search v gets a colour of its own, so that the route can end nowhere else.
    own_color = layout.nodes[v]["color"]
    layout.nodes[v]["color"] = GUIDE + 1
    start_query(router, GUIDE + 1, part_of(parts, u), math.inf, layout.nodes[v])
    add_terminal_source(layout, router, u)
    found = find_route(layout, router, parts)
    layout.nodes[v]["color"] = own_color
    return found


@inner
def _join_pair(layout: Layout, router: Router, parts: Parts, candidate: Record) -> bool:
    """Try to join a pair, by way of any other parts of its colour. False if it is too dear, or room has run out."""
    u, v = candidate["u"], candidate["v"]
    color = candidate["color"]
    while part_of(parts, u) != part_of(parts, v):
        layout.totals[0]["work"] += _JOIN_WORK
        if has_room(layout, 0) and _join_directly(layout, parts, u, v, color):
            break
        if not _find_route_near(layout, router, parts, u, v, color, tuning.MAX_ROUTE_STRETCH * candidate["key"]):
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
    excess = 0  # of the first part's terminals over the second's
    count = layout.totals[0]["vertices"]
    for terminal in range(count):
        excess += (part_of(parts, terminal) == first) - (part_of(parts, terminal) == second)
    part = first if excess < 0 else second

    start_query(router, candidate["color"], part, math.inf, layout.nodes[part])
    clear_goal(router.query[0])
    for terminal in range(count):
        if part_of(parts, terminal) == part:
            add_terminal_source(layout, router, terminal)
    layout.totals[0]["work"] += count // 2
    found = find_route(layout, router, parts)
    if found and lay_route(layout, router, parts, candidate["color"], tuning.START_TOLERANCE):
        relax(layout, tuning.START_TOLERANCE, tuning.MAX_RELAXED_JUNCTIONS)
    return found


@inner
def _try_candidate(layout: Layout, router: Router, parts: Parts, candidate: Record, max_search_work: float) -> bool:
    """Try to join a candidate's pair, and return whether it is joined.

    A search that fails for another reason than its cost has got lost, and is made from the whole smaller part instead.
    If that finds no route either, the layout notes the terminal as shut in.
    """
    query = router.query[0]
    work_before = layout.totals[0]["work"]
    if _join_pair(layout, router, parts, candidate):
        return True
    is_lost = not query["pruned"] or layout.totals[0]["work"] - work_before > max_search_work
    if is_lost and not query["full"]:
        found = candidate["color"] != GUIDE and _join_smaller_part(layout, router, parts, candidate)
        layout.totals[0]["shut_in"] = 0 if found or query["full"] else candidate["u"] + 1
    return False


@inner
def _start_next_sweep(sweep: Record) -> None:
    sweep["max_key"] = sweep["min_kept_key"] * tuning.SWEEP_GROWTH
    if sweep["min_kept_key"] == math.inf:  # no early candidate is left
        sweep["max_key"] = 0.0
        sweep["is_early"] = False
    sweep["min_kept_key"] = math.inf
    sweep["size"] = sweep["kept"]
    sweep["read"] = 0
    sweep["kept"] = 0


@kernel
def join_candidates(
    arrays: Layout, router_arrays: Router, part_arrays: Parts, candidates: _Candidates, sweeps: _Sweep, work: int
) -> int:
    """Sweep until no candidate is left, `work` is done, room runs out or a part is shut in. Returns how many are left.

    Pairs of the colour GUIDE are joined at any cost, and without junctions.
    """
    layout = borrow(arrays)
    router = borrow(router_arrays)
    parts = borrow(part_arrays)
    sweep = sweeps[0]
    query = router.query[0]
    query["toll"] = math.inf
    query["noise"] = 0.0
    query["thorough"] = True
    query["full"] = False

    end = layout.totals[0]["work"] + work
    while sweep["size"] > 0 and layout.totals[0]["work"] < end:
        candidate = candidates[sweep["read"]]
        is_due = candidate["is_early"] == sweep["is_early"]
        stays = True
        if is_due and candidate["key"] <= sweep["max_key"]:
            if _try_candidate(layout, router, parts, candidate, sweep["max_search_work"]):
                stays = False
            elif query["full"] or layout.totals[0]["shut_in"]:
                break
            else:
                stays = candidate["is_spanning"] or uniform(router.rng) < tuning.RETRY_CHANCE
                candidate["key"] *= tuning.KEY_GROWTH

        if stays:
            if is_due:
                sweep["min_kept_key"] = min(sweep["min_kept_key"], candidate["key"])
            candidates[sweep["kept"]] = candidate
            sweep["kept"] += 1
        sweep["read"] += 1
        if sweep["read"] == sweep["size"]:
            _start_next_sweep(sweep)
    return sweep["size"] - sweep["read"] + sweep["kept"]
