"""The push: a terminal leaves its tree and joins it anywhere, pushing the strands in its way round itself."""

import math

from cesf_nb.geometry.rng import uniform
from cesf_nb.jit import inner
from cesf_nb.layout.planar_map import Layout
from cesf_nb.search.moves.ruin_and_recreate import WHOLE_SITE, cut_all_paths_at, draw_allowance, rejoin, remove_cuts
from cesf_nb.search.routing.connected_parts import Parts
from cesf_nb.search.routing.route_insertion import join_by_pushing
from cesf_nb.search.routing.router import Router


@inner
def propose_push(layout: Layout, router: Router, parts: Parts, terminal: int) -> bool:
    """Make the move at a terminal. Returns whether the forest is whole again."""
    if not cut_all_paths_at(layout, parts, terminal):
        return False
    if not draw_allowance(layout, router, parts, uniform(router.rng)):
        return False

    remove_cuts(layout, router, parts, WHOLE_SITE)
    move = router.move[0]
    budget = move["max_length"] - layout.totals[0]["length"]
    if not join_by_pushing(layout, router, parts, terminal, budget):
        move["max_length"] = -math.inf  # Now `rejoin` fails at once, and only tidies up.
    return rejoin(layout, router, parts)
