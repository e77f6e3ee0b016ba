"""Simulated annealing over ruin-and-recreate moves."""

import math

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.rng import below, uniform
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.mesh.journal import begin, undo
from cesf_nb.mesh.layout import Layout
from cesf_nb.mesh.relax import relax
from cesf_nb.search.hops import cut_for_hop, hop
from cesf_nb.search.laying import lay_route
from cesf_nb.search.parts import MAX_CUTS, Parts, accept, load_tours, part_of
from cesf_nb.search.router import Router, add_neighbors, add_star, clear_site
from cesf_nb.search.routes import add_site, add_terminal_source, find_route, head_nowhere, start_query
from cesf_nb.search.ruin import cut_around, cut_for_bridge, cut_nearby, remove_cuts


@inner
def _other_part(layout: Layout, parts: Parts, anchors: Array, count: int, terminal: int) -> int:
    """An anchor of the terminal's colour that it is not yet joined to, or -1."""
    color, part = layout.nodes[terminal]["color"], part_of(parts, terminal)
    for i in range(count):
        if layout.nodes[anchors[i]]["color"] == color and part_of(parts, anchors[i]) != part:
            return anchors[i]
    return -1


@inner
def _recreate(
    layout: Layout,
    router: Router,
    parts: Parts,
    anchors: Array,
    count: int,
    bridge: int,
    bridge_site: int,
    limit: float,
    whole: int,
    share: float,
    tune: Array,
) -> bool:
    """Join the parts again, the bridge first and the rest in random order, unless the length would pass `limit`."""
    query = router.query[0]
    while count > 0:
        pick = below(router.rng, count)
        terminal = bridge if bridge >= 0 else anchors[pick]
        goal = _other_part(layout, parts, anchors, count, terminal)
        if goal < 0:
            count -= 1
            anchors[pick] = anchors[count]
            continue
        pending = layout.pools[1]["used"] - layout.pools[2]["used"] - whole
        budget = limit - layout.totals[0]["length"] - (pending - 1) * share
        start_query(router, layout.nodes[terminal]["color"], part_of(parts, terminal), budget, layout.nodes[goal])
        if bridge >= 0:
            head_nowhere(query)
            add_site(layout, router, parts, bridge_site, False)
        else:
            add_site(layout, router, parts, query["site"], True)
            if query["labels"] == 0:
                add_terminal_source(layout, router, terminal)
        if not (find_route(layout, router, parts) and lay_route(layout, router, parts, query["color"], tune[11])):
            return False
        bridge = -1
    return True


@inner
def _move(
    layout: Layout,
    router: Router,
    parts: Parts,
    anchors: Array,
    terminal: int,
    temperature: float,
    tune: Array,
    stats: Array,
) -> None:
    query, totals = router.query[0], layout.totals[0]
    before, allowance = totals["length"], -temperature * math.log(1 - uniform(router.rng))
    w0 = totals["work"]
    totals["work"] += 10
    parts.state[0]["cuts"], bridge, bridge_site, kind = 0, -1, 0, uniform(router.rng)
    query["blink"], query["noise"] = tune[0] * uniform(router.rng), tune[1] * uniform(router.rng)
    mean = before / max(layout.pools[2]["used"], 1)
    edge = -1
    if uniform(router.rng) < tune[24]:
        row = 2
        edge = cut_for_hop(layout, router, parts, terminal)
        if edge < 0:
            return
    elif tune[2] <= kind < tune[2] + tune[3]:
        row = 1
        cut_around(layout, parts, terminal)
    else:
        row = 0 if kind < tune[2] else 2 + int(tune[4]) + below(router.rng, int(tune[5] - tune[4]) + 1)
        cut_nearby(layout, router, parts, terminal, max(1, row - 2), tune[6] if row else 0.2)
    longest = 0.0
    for i in range(parts.state[0]["cuts"]):
        longest = max(longest, layout.paths[parts.cuts[i]["path"]]["length"])
    if longest == 0 or edge < 0 and (longest / (tune[16 if row else 17] * mean)) ** tune[18] <= uniform(router.rng):
        totals["work"] += 10
        return
    allowance *= (longest / mean) ** tune[19]
    clear_site(router)
    if row == 0:
        bridge = cut_for_bridge(layout, router, parts, parts.cuts[0]["path"], allowance, tune)
        if bridge < 0:
            stats[row * 4] += 1
            stats[row * 4 + 1] += totals["work"] - w0
            return
        bridge_site = query["site"]
    begin(layout)
    whole = layout.pools[1]["used"] - layout.pools[2]["used"]
    count = remove_cuts(layout, router, parts, anchors)
    if uniform(router.rng) < tune[12]:
        for i in range(bridge_site if bridge >= 0 else query["site"]):
            add_neighbors(layout, router, router.site[i])
    share = tune[23] * min((before - totals["length"]) / parts.state[0]["cuts"], 2 * mean)
    slack = tune[7] * (before - totals["length"]) / parts.state[0]["cuts"]
    if edge >= 0:
        hop(layout, edge)
        add_star(layout, router, terminal)
    done = _recreate(layout, router, parts, anchors, count, bridge, bridge_site, before + allowance + slack, whole, share, tune)
    relax(layout, tune[11], 30 if done and totals["length"] < before + allowance + slack else 0)
    change = totals["length"] - before
    if done and change < allowance and not -1e-3 * temperature < change < 1e-2 * temperature:
        accept(layout, parts)
        stats[row * 4 + 2] += 1
        stats[row * 4 + 3] += abs(change)
    else:
        undo(layout)
    stats[row * 4] += 1
    stats[row * 4 + 1] += totals["work"] - w0


@kernel
def anneal(arrays: Layout, router_arrays: Router, part_arrays: Parts, temperature: float, work: int) -> None:
    """Make moves at one terminal after another until `work` is done. Between calls, only this may change the layout."""
    layout, router, parts = borrow(arrays), borrow(router_arrays), borrow(part_arrays)
    query, totals, anchors = router.query[0], layout.totals[0], np.empty(2 * MAX_CUTS, np.int32)
    if parts.state[0]["stamp"] == 0:
        load_tours(layout, parts)
        query["turn"] = below(router.rng, totals["vertices"])
    query["toll"], query["thorough"], end = math.inf, False, totals["work"] + work
    while totals["work"] < end:
        totals["work"] += 1
        query["turn"] = query["turn"] + 1 if query["turn"] + 1 < totals["vertices"] else 0
        if layout.nodes[query["turn"]]["color"] >= 0:
            _move(layout, router, parts, anchors, query["turn"], temperature, router.tune, router.stats)
