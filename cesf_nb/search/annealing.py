"""Simulated annealing over moves that ruin a few paths and recreate them."""

import math

from cesf_nb.geometry.rng import below, uniform
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.journal import undo
from cesf_nb.layout.layout import Layout
from cesf_nb.search import tuning
from cesf_nb.search.moves.bridge import bridge
from cesf_nb.search.moves.hop import hop
from cesf_nb.search.moves.push import push
from cesf_nb.search.moves.reroute import reroute
from cesf_nb.search.routing.parts import Parts, accept, load_tours
from cesf_nb.search.routing.router import Router

MOVES = "hop", "reroute", "bridge", "push"


@inner
def propose(layout: Layout, router: Router, parts: Parts, terminal: int, kind: int) -> bool:
    """Make a move, by its place in `MOVES`. True if the forest is whole again. It can be undone."""
    parts.state[0]["cuts"], router.query[0]["noise"] = 0, tuning.ROUTE_NOISE * uniform(router.rng)
    if kind == 0:
        return hop(layout, router, parts, terminal)
    if kind == 1:
        return reroute(layout, router, parts, terminal)
    if kind == 3:
        return push(layout, router, parts, terminal)
    return bridge(layout, router, parts, terminal)


@inner
def _step(layout: Layout, router: Router, parts: Parts, terminal: int, temperature: float) -> None:
    before = layout.totals[0]["length"]
    kind = 0
    dice = uniform(router.rng)
    while kind + 1 < len(tuning.MOVE_SHARES) and dice >= tuning.MOVE_SHARES[kind]:
        kind, dice = kind + 1, dice - tuning.MOVE_SHARES[kind]
    is_whole = propose(layout, router, parts, terminal, kind)
    change = layout.totals[0]["length"] - before
    is_same = -1e-3 * temperature < change < 1e-2 * temperature
    if is_whole and change < router.move[0]["allowance"] and not is_same:
        accept(layout, parts)
    else:
        undo(layout)


@kernel
def anneal(arrays: Layout, router_arrays: Router, part_arrays: Parts, temperature: float, work: int) -> None:
    """Make moves at one terminal after another until `work` is done. Between calls, only this may change the layout."""
    layout = borrow(arrays)
    router = borrow(router_arrays)
    parts = borrow(part_arrays)
    query = router.query[0]
    totals = layout.totals[0]
    move = router.move[0]
    if parts.state[0]["stamp"] == 0:
        load_tours(layout, parts)
        move["turn"] = below(router.rng, totals["vertices"])
    query["toll"], query["thorough"], move["temperature"], end = math.inf, False, temperature, totals["work"] + work
    while totals["work"] < end:
        totals["work"] += 1
        move["turn"] = move["turn"] + 1 if move["turn"] + 1 < totals["vertices"] else 0
        if layout.nodes[move["turn"]]["color"] >= 0:
            totals["work"] += 12
            _step(layout, router, parts, move["turn"], temperature)
