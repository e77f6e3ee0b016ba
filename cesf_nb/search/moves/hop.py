"""The hop: a terminal leaves its tree, passes under a bundle of strands, and joins its colour on the other side.

Removing the bundle and routing it again would do the same, at the price of one search for each strand.
"""

from cesf_nb.geometry.rng import below
from cesf_nb.jit import inner
from cesf_nb.layout.darts import anticlockwise, clockwise, is_link, next_gap, path_of
from cesf_nb.layout.funnel import tighten
from cesf_nb.layout.ground import is_free
from cesf_nb.layout.layout import PASS, Layout, has_room
from cesf_nb.layout.paths import flip_strand
from cesf_nb.layout.relax import enqueue_ends
from cesf_nb.search import tuning
from cesf_nb.search.moves.rebuilding import cut_loose, is_worth_cutting, rejoin, take_out_cuts
from cesf_nb.search.routing.parts import Parts, is_cut
from cesf_nb.search.routing.router import Router, add_star


@inner
def _strands_in_the_way(layout: Layout, parts: Parts, edge: int, color: int) -> int:
    """How many strands cross a half-edge before its start's colour is met again. 0 if that hop cannot be made."""
    gap = next_gap(layout, edge)
    count = 0
    while layout.darts[gap]["node"] == PASS:
        path = path_of(layout, clockwise(layout, gap))
        if layout.paths[path]["color"] < 0 or count == tuning.MOST_HOPPED:
            return 0
        if layout.paths[path]["color"] == color and not is_cut(parts, path):
            return count
        gap = next_gap(layout, gap)
        count += 1
    return count if layout.nodes[layout.darts[gap]["node"]]["color"] == color else 0


@inner
def _way_out(layout: Layout, router: Router, parts: Parts, terminal: int) -> int:
    """The half-edge along which a terminal hops, or -1."""
    dart = first = layout.nodes[terminal]["dart"]
    edge = -1
    choices = 0
    while True:
        layout.totals[0]["work"] += 3
        if not is_link(layout, dart) and _strands_in_the_way(layout, parts, dart, layout.nodes[terminal]["color"]):
            choices += 1
            edge = dart if below(router.rng, choices) == 0 else edge
        dart = anticlockwise(layout, dart)
        if dart == first:
            return edge


@inner
def _flip_all(layout: Layout, edge: int) -> None:
    """Flip the strands on a half-edge over its start, a terminal without paths, until its own colour is next."""
    terminal = layout.darts[edge]["node"]
    spokes = 1
    spoke = anticlockwise(layout, edge)
    while spoke != edge:
        spokes += 1
        spoke = anticlockwise(layout, spoke)
    while layout.darts[next_gap(layout, edge)]["node"] == PASS and has_room(layout, spokes):
        path = path_of(layout, clockwise(layout, next_gap(layout, edge)))
        color = layout.paths[path]["color"]
        if color < 0 or color == layout.nodes[terminal]["color"]:
            return
        flip_strand(layout, edge)
        tighten(layout, path)
        enqueue_ends(layout, path)
        layout.totals[0]["work"] += 6 * spokes


@inner
def hop(layout: Layout, router: Router, parts: Parts, terminal: int) -> bool:
    is_loose = is_free(layout, terminal) and cut_loose(layout, parts, terminal)
    edge = _way_out(layout, router, parts, terminal) if is_loose else -1
    if edge < 0 or not is_worth_cutting(layout, router, parts, True):
        return False
    take_out_cuts(layout, router, parts, -1)
    _flip_all(layout, edge)
    add_star(layout, router, terminal)
    return rejoin(layout, router, parts, -1, 0)
