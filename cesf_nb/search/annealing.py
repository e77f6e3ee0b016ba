"""Simulated annealing over moves that ruin a few paths and recreate them."""

import math

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.rng import below, uniform
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.mesh.journal import begin, undo
from cesf_nb.mesh.layout import NODES, PATHS, Layout
from cesf_nb.mesh.relax import relax
from cesf_nb.search.hops import cut_for_hop, hop
from cesf_nb.search.laying import lay_route
from cesf_nb.search.parts import MAX_CUTS, Parts, accept, load_tours, part_of
from cesf_nb.search.router import Router, add_neighbors, add_star, clear_site
from cesf_nb.search.routes import add_site, add_terminal_source, find_route, head_nowhere, start_query
from cesf_nb.search.ruin import cut_for_bridge, cut_nearby, remove_cuts

_HOPS, _BRIDGES = 0.6, 0.2  # shares of the moves; the rest cut up to three nearby paths
_NOISE = 0.3  # the most relative noise on the cost of a route
_EXPECTED = 0.8  # of the mean cut length: what each join still to come is taken to cost
_SLACK = 0.5  # of the mean cut length: what relaxing may yet gain
_TOLERANCE = 5e-3


@inner
def _other_part(layout: Layout, parts: Parts, anchors: Array, count: int, terminal: int) -> int:
    """An anchor of the terminal's colour that it is not yet joined to, or -1."""
    color, part = layout.nodes[terminal]["color"], part_of(parts, terminal)
    for i in range(count):
        if layout.nodes[anchors[i]]["color"] == color and part_of(parts, anchors[i]) != part:
            return anchors[i]
    return -1


@inner
def _trees(layout: Layout) -> int:
    return layout.pools[NODES]["used"] - layout.pools[PATHS]["used"]


@inner
def _recreate(layout: Layout, router: Router, parts: Parts, anchors: Array, bridge: int, bridge_site: int) -> bool:
    """Join the parts again, the bridge first and the rest in random order, unless the move would pass its limit."""
    query, move, count = router.query[0], router.move[0], len(anchors)
    while count > 0:
        pick = below(router.rng, count)
        terminal = bridge if bridge >= 0 else anchors[pick]
        goal = _other_part(layout, parts, anchors, count, terminal)
        if goal < 0:
            count -= 1
            anchors[pick] = anchors[count]
            continue
        budget = move["limit"] - layout.totals[0]["length"] - (_trees(layout) - move["trees"] - 1) * move["expected"]
        start_query(router, layout.nodes[terminal]["color"], part_of(parts, terminal), budget, layout.nodes[goal])
        if bridge >= 0:
            head_nowhere(query)
        add_site(layout, router, parts, bridge_site if bridge >= 0 else query["site"], bridge < 0)
        if bridge < 0 and query["labels"] == 0:
            add_terminal_source(layout, router, terminal)
        if not (find_route(layout, router, parts) and lay_route(layout, router, parts, query["color"], _TOLERANCE)):
            return False
        bridge = -1
    return layout.totals[0]["length"] < move["limit"]


@inner
def _rebuild(
    layout: Layout, router: Router, parts: Parts, anchors: Array, bridge: int, edge: int, allowance: float
) -> bool:
    """Remove the cut paths, make the `bridge` or the hop along `edge` if there is one, and join the rest again."""
    totals, move, bridge_site = layout.totals[0], router.move[0], router.query[0]["site"]
    before, mean = totals["length"], totals["length"] / layout.pools[PATHS]["used"]
    move["trees"] = _trees(layout)
    count = remove_cuts(layout, router, parts, anchors)
    if uniform(router.rng) < 0.5:
        for i in range(bridge_site if bridge >= 0 else router.query[0]["site"]):
            add_neighbors(layout, router, router.site[i])
    removed = (before - totals["length"]) / parts.state[0]["cuts"]
    move["expected"], move["limit"] = _EXPECTED * min(removed, 2 * mean), before + allowance + _SLACK * removed
    if edge >= 0:
        hop(layout, edge)
        add_star(layout, router, layout.darts[edge]["node"])
    done = _recreate(layout, router, parts, anchors[:count], bridge, bridge_site)
    relax(layout, _TOLERANCE, 30 if done else 0)
    return done


@inner
def _longest_cut(layout: Layout, parts: Parts) -> float:
    """In mean path lengths."""
    longest = 0.0
    for i in range(parts.state[0]["cuts"]):
        longest = max(longest, layout.paths[parts.cuts[i]["path"]]["length"])
    return longest * layout.pools[PATHS]["used"] / layout.totals[0]["length"]


@inner
def _move(layout: Layout, router: Router, parts: Parts, anchors: Array, terminal: int, temperature: float) -> None:
    """Try one move near a terminal. Longer paths are cut more often, and may grow by more."""
    parts.state[0]["cuts"], kind, bridge, edge = 0, uniform(router.rng), -1, -1
    bridging, router.query[0]["noise"] = kind >= 1 - _BRIDGES, _NOISE * uniform(router.rng)
    if kind < _HOPS:
        edge = cut_for_hop(layout, router, parts, terminal)
        if edge < 0:
            return
    else:
        cut_nearby(
            layout, router, parts, terminal, 1 if bridging else 1 + below(router.rng, 3), 0.2 if bridging else 0.5
        )
    longest = _longest_cut(layout, parts)
    if not longest > (uniform(router.rng) if edge < 0 else 0.0):
        return
    before, allowance = (
        layout.totals[0]["length"],
        -temperature * math.sqrt(longest) * math.log(1 - uniform(router.rng)),
    )
    clear_site(router)
    if bridging:
        bridge = cut_for_bridge(layout, router, parts, parts.cuts[0]["path"], allowance)
        if bridge < 0:
            return
    begin(layout)
    done = _rebuild(layout, router, parts, anchors, bridge, edge, allowance)
    change = layout.totals[0]["length"] - before
    if done and change < allowance and not -1e-3 * temperature < change < 1e-2 * temperature:  # else nothing changed
        accept(layout, parts)
    else:
        undo(layout)


@kernel
def anneal(arrays: Layout, router_arrays: Router, part_arrays: Parts, temperature: float, work: int) -> None:
    """Make moves at one terminal after another until `work` is done. Between calls, only this may change the layout."""
    layout, router, parts = borrow(arrays), borrow(router_arrays), borrow(part_arrays)
    query, totals, anchors = router.query[0], layout.totals[0], np.empty(2 * MAX_CUTS, np.int32)
    move = router.move[0]
    if parts.state[0]["stamp"] == 0:
        load_tours(layout, parts)
        move["turn"] = below(router.rng, totals["vertices"])
    query["toll"], query["thorough"], end = math.inf, False, totals["work"] + work
    while totals["work"] < end:
        totals["work"] += 1
        move["turn"] = move["turn"] + 1 if move["turn"] + 1 < totals["vertices"] else 0
        if layout.nodes[move["turn"]]["color"] >= 0:
            totals["work"] += 12
            _move(layout, router, parts, anchors, move["turn"], temperature)
