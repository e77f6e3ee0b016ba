"""The reroute: a few paths near a terminal are taken out, and their trees are joined again by the shortest routes."""

from cesf_nb.geometry.rng import random_below, uniform
from cesf_nb.jit import inner
from cesf_nb.layout.darts import anticlockwise, clockwise, is_link, path_of
from cesf_nb.layout.planar_map import Layout
from cesf_nb.search import tuning
from cesf_nb.search.moves.ruin_and_recreate import WHOLE_SITE, draw_allowance, rejoin, remove_cuts
from cesf_nb.search.routing.connected_parts import Parts, add_cut
from cesf_nb.search.routing.router import Router, add_neighbors_to_site, add_triangle_to_site, clear_site

_REROUTE_CUT_CHANCE = 0.5
_MAX_RANDOM_TURNS = 12  # round a terminal: more than most have darts
_TRIANGLES_PER_CUT = 8  # So many are searched for each path that is wanted, and so many besides.


@inner
def _random_edge_at(layout: Layout, router: Router, terminal: int) -> int:
    """A half-edge that leaves a terminal."""
    dart = layout.nodes[terminal]["dart"]
    for _ in range(random_below(router.rng, _MAX_RANDOM_TURNS)):
        dart = anticlockwise(layout, dart)
    while is_link(layout, dart):
        dart = anticlockwise(layout, dart)
    return layout.darts[dart]["tag"]


@inner
def cut_nearby_paths(layout: Layout, router: Router, parts: Parts, terminal: int, count: int, chance: float) -> None:
    """Mark up to `count` paths near a terminal as cut. Each link that is met has the given chance.

    It searches breadth first from one of the terminal's triangles, with the site as its queue.
    """
    clear_site(router)
    add_triangle_to_site(router, _random_edge_at(layout, router, terminal))
    for i in range(_TRIANGLES_PER_CUT * (count + 1)):
        if i == router.query[0]["site"]:
            return

        # Walk along the triangle's border from a random corner, past each link that starts there.
        dart = first = 3 * router.site[i] + random_below(router.rng, 3)
        while True:
            if is_link(layout, dart):
                if uniform(router.rng) < chance and add_cut(layout, parts, path_of(layout, dart)):
                    count -= 1
                    if count == 0:
                        return
                dart = clockwise(layout, dart)
            else:
                dart = layout.darts[dart]["next"]
            if dart == first:
                break
        add_neighbors_to_site(layout, router, router.site[i])


@inner
def propose_reroute(layout: Layout, router: Router, parts: Parts, terminal: int) -> bool:
    """Make the move near a terminal. Returns whether the forest is whole again."""
    count = 1 + random_below(router.rng, tuning.MAX_REROUTED_PATHS)
    cut_nearby_paths(layout, router, parts, terminal, count, _REROUTE_CUT_CHANCE)
    if not draw_allowance(layout, router, parts, uniform(router.rng)):
        return False

    remove_cuts(layout, router, parts, WHOLE_SITE)
    return rejoin(layout, router, parts)
