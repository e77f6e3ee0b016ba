"""Simulated annealing at one temperature: moves that ruin a few paths and recreate them are accepted or undone."""

import math

from cesf_nb.geometry.rng import random_below, uniform
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.journal import undo_edits
from cesf_nb.layout.planar_map import DARTS_PER_PASS, Layout, tree_darts
from cesf_nb.search import tuning
from cesf_nb.search.moves.bridge import propose_bridge
from cesf_nb.search.moves.hop import propose_hop
from cesf_nb.search.moves.push import propose_push
from cesf_nb.search.moves.reroute import propose_reroute
from cesf_nb.search.routing.connected_parts import Parts, commit_move, load_tours
from cesf_nb.search.routing.router import Router

MOVES = "hop", "reroute", "bridge", "push"
HOP, REROUTE, BRIDGE, PUSH = range(len(MOVES))

# A move whose change lies between these shares of the temperature has only rebuilt what it cut. Undoing it is cheaper.
_UNCHANGED_FROM = -1e-3
_UNCHANGED_TO = 1e-2

_MOVE_WORK = 12
"""The work that a move costs before it has done anything."""


@inner
def propose(layout: Layout, router: Router, parts: Parts, terminal: int, kind: int) -> bool:
    """Make one of the `MOVES` at a terminal. Returns whether the forest is whole again. Either way it can be undone."""
    parts.state[0]["cuts"] = 0
    router.query[0]["noise"] = tuning.ROUTE_NOISE * uniform(router.rng)
    if kind == HOP:
        return propose_hop(layout, router, parts, terminal)
    if kind == REROUTE:
        return propose_reroute(layout, router, parts, terminal)
    if kind == BRIDGE:
        return propose_bridge(layout, router, parts, terminal)
    return propose_push(layout, router, parts, terminal)


@inner
def _extra_hops(layout: Layout) -> float:
    """The share of the moves that are hops for certain. In thick bundles, the other moves cost much and mostly fail."""
    half_edges = layout.totals[0]["edges"]
    passes = tree_darts(layout) / DARTS_PER_PASS
    passes_per_edge = max(2 * passes / half_edges, tuning.THIN_PASSES_PER_EDGE)
    return min(1 - (tuning.THIN_PASSES_PER_EDGE / passes_per_edge) ** 2, tuning.MAX_EXTRA_HOPS)


@inner
def _random_move(router: Router) -> int:
    extra_hops = router.move[0]["extra_hops"]
    dice = (uniform(router.rng) - extra_hops) / (1 - extra_hops)  # Below 0, it gives the first move, which is the hop.
    kind = 0
    while kind + 1 < len(MOVES) and dice >= tuning.MOVE_SHARES[kind]:
        dice -= tuning.MOVE_SHARES[kind]
        kind += 1
    return kind


@inner
def accept_or_undo_move(layout: Layout, router: Router, parts: Parts, terminal: int, temperature: float) -> None:
    """Propose a random move, and keep it if the length grows by less than the move's allowance.

    That is the Metropolis rule, with its random threshold drawn first, so that a move can give up early.
    `draw_allowance` in moves/ruin_and_recreate.py has the formula.
    """
    length_before = layout.totals[0]["length"]
    is_whole = propose(layout, router, parts, terminal, _random_move(router))
    change = layout.totals[0]["length"] - length_before
    is_unchanged = _UNCHANGED_FROM * temperature < change < _UNCHANGED_TO * temperature
    if is_whole and change < router.move[0]["allowance"] and not is_unchanged:
        commit_move(layout, parts)
    else:
        undo_edits(layout)


@kernel
def anneal(arrays: Layout, router_arrays: Router, part_arrays: Parts, temperature: float, work: int) -> None:
    """Make moves at one terminal after another until `work` is done. Between calls, only this may change the layout."""
    layout = borrow(arrays)
    router = borrow(router_arrays)
    parts = borrow(part_arrays)
    totals = layout.totals[0]
    move = router.move[0]

    is_first_call = parts.state[0]["stamp"] == 0
    if is_first_call:
        load_tours(layout, parts)
        move["turn"] = random_below(router.rng, totals["vertices"])
    router.query[0]["toll"] = math.inf
    router.query[0]["thorough"] = False
    move["temperature"] = temperature
    move["extra_hops"] = _extra_hops(layout)

    end = totals["work"] + work
    while totals["work"] < end:
        totals["work"] += 1
        move["turn"] = move["turn"] + 1 if move["turn"] + 1 < totals["vertices"] else 0
        if layout.nodes[move["turn"]]["color"] >= 0:
            totals["work"] += _MOVE_WORK
            accept_or_undo_move(layout, router, parts, move["turn"], temperature)
