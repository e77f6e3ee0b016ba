"""The reroute: a few paths near a terminal are taken out, and their trees are joined again by the shortest routes."""

from cesf_nb.geometry.rng import below, uniform
from cesf_nb.jit import inner
from cesf_nb.layout.darts import anticlockwise, clockwise, is_link, path_of
from cesf_nb.layout.layout import Layout
from cesf_nb.search import tuning
from cesf_nb.search.moves.rebuilding import is_worth_cutting, rejoin, take_out_cuts
from cesf_nb.search.routing.parts import Parts, add_cut
from cesf_nb.search.routing.router import Router, add_neighbors, add_triangle, clear_site


@inner
def _some_dart(layout: Layout, router: Router, terminal: int) -> int:
    dart = layout.nodes[terminal]["dart"]
    for _ in range(below(router.rng, 12)):
        dart = anticlockwise(layout, dart)
    return dart


@inner
def cut_nearby(layout: Layout, router: Router, parts: Parts, terminal: int, count: int, chance: float) -> None:
    """Cut up to `count` paths near a terminal, taking each link met with the given chance."""
    dart = _some_dart(layout, router, terminal)
    while is_link(layout, dart):
        dart = anticlockwise(layout, dart)
    clear_site(router)
    add_triangle(router, layout.darts[dart]["tag"])
    for i in range(8 + 8 * count):
        if i == router.query[0]["site"]:
            return
        dart = first = 3 * router.site[i] + below(router.rng, 3)
        while True:
            if is_link(layout, dart):
                if uniform(router.rng) < chance:
                    count -= add_cut(layout, parts, path_of(layout, dart))
                    if count == 0:
                        return
                dart = clockwise(layout, dart)
            else:
                dart = layout.darts[dart]["next"]
            if dart == first:
                break
        add_neighbors(layout, router, router.site[i])


@inner
def reroute(layout: Layout, router: Router, parts: Parts, terminal: int) -> bool:
    cut_nearby(layout, router, parts, terminal, 1 + below(router.rng, tuning.MOST_REROUTED), 0.5)
    if not is_worth_cutting(layout, router, parts, False):
        return False
    take_out_cuts(layout, router, parts, -1)
    return rejoin(layout, router, parts, -1, 0)
