"""The push: a terminal leaves its tree and joins it anywhere, pushing the strands in its way round itself."""

import math

from cesf_nb.jit import inner
from cesf_nb.layout.layout import Layout
from cesf_nb.search.moves.rebuilding import cut_loose, is_worth_cutting, rejoin, take_out_cuts
from cesf_nb.search.routing.laying import join_by_pushing
from cesf_nb.search.routing.parts import Parts
from cesf_nb.search.routing.router import Router


@inner
def push(layout: Layout, router: Router, parts: Parts, terminal: int) -> bool:
    if not (cut_loose(layout, parts, terminal) and is_worth_cutting(layout, router, parts, False)):
        return False
    take_out_cuts(layout, router, parts, -1)
    budget = router.move[0]["limit"] - layout.totals[0]["length"]
    if not join_by_pushing(layout, router, parts, terminal, budget):
        router.move[0]["limit"] = -math.inf
    return rejoin(layout, router, parts, -1, 0)
