r"""The hop: a terminal t leaves its tree, passes under a bundle of strands, and joins its colour on the other side.

              | |                       ___| |
              | |                      / ____|
      ---- t  | |  o       -->     -- | |  t --- o
              | |                      \ '---.
              | |                       '--. |

Removing the bundle and routing it again would do the same, at the price of one search for each strand.
"""

from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.rng import random_below
from cesf_nb.jit import inner
from cesf_nb.layout.access import is_in_the_open
from cesf_nb.layout.darts import anticlockwise, clockwise, is_link, next_gap, path_of
from cesf_nb.layout.paths import flip_strand, straighten
from cesf_nb.layout.planar_map import PASS, Layout, has_room
from cesf_nb.layout.retightening import retighten
from cesf_nb.search import tuning
from cesf_nb.search.moves.ruin_and_recreate import WHOLE_SITE, cut_all_paths_at, draw_allowance, rejoin, remove_cuts
from cesf_nb.search.routing.connected_parts import Parts, is_cut
from cesf_nb.search.routing.router import Router, add_star_to_site

_WORK_PER_DIRECTION = 3
_WORK_PER_FLIPPED_PASS = 6


@inner
def _count_strands_to_hop(layout: Layout, parts: Parts, edge: int, color: int) -> int:
    """How many strands cross a half-edge before `color` is met on it or at its end. 0 if that hop cannot be made."""
    gap = next_gap(layout, edge)
    count = 0
    while layout.darts[gap]["node"] == PASS:
        path = path_of(layout, clockwise(layout, gap))
        if layout.paths[path]["color"] < 0 or count == tuning.MAX_HOPPED_STRANDS:
            return 0
        if layout.paths[path]["color"] == color and not is_cut(parts, path):
            return count
        gap = next_gap(layout, gap)
        count += 1

    end = layout.darts[gap]["node"]
    return count if layout.nodes[end]["color"] == color else 0


@inner
def _choose_edge(layout: Layout, router: Router, parts: Parts, terminal: int) -> int:
    """A random one of the half-edges along which a terminal can hop, by reservoir sampling; or -1 if there is none."""
    color = layout.nodes[terminal]["color"]
    chosen = -1
    choices = 0
    dart = first = layout.nodes[terminal]["dart"]
    while True:
        layout.totals[0]["work"] += _WORK_PER_DIRECTION
        if not is_link(layout, dart) and _count_strands_to_hop(layout, parts, dart, color) > 0:
            choices += 1
            if random_below(router.rng, choices) == 0:
                chosen = dart
        dart = anticlockwise(layout, dart)
        if dart == first:
            return chosen


@inner
def _flip_and_tighten(layout: Layout, edge: int, spokes: int) -> None:
    """Flip the first strand on a half-edge over its start, which has so many other `spokes`."""
    darts = layout.darts
    gap = next_gap(layout, edge)
    first = darts[anticlockwise(layout, gap)]["twin"]
    last = clockwise(layout, gap)

    # The strand may bend where it crosses the half-edge. If not, the middle one of these is the same as the last.
    before = layout.nodes[darts[darts[first]["twin"]]["bend"]]
    middle = layout.nodes[darts[first]["bend"]]
    after = layout.nodes[darts[last]["bend"]]

    flip_strand(layout, edge)
    link, passes = retighten(layout, first, last, spokes, distance(before, middle) + distance(middle, after))
    straighten(layout, link, passes)


@inner
def _flip_bundle(layout: Layout, edge: int) -> None:
    """Flip the strands on a half-edge over its start, a terminal without paths, until its own colour is next."""
    terminal = layout.darts[edge]["node"]
    degree = 1
    spoke = anticlockwise(layout, edge)
    while spoke != edge:
        degree += 1
        spoke = anticlockwise(layout, spoke)

    while layout.darts[next_gap(layout, edge)]["node"] == PASS and has_room(layout, degree):
        path = path_of(layout, clockwise(layout, next_gap(layout, edge)))
        color = layout.paths[path]["color"]
        if color < 0 or color == layout.nodes[terminal]["color"]:
            return
        _flip_and_tighten(layout, edge, degree - 1)
        layout.totals[0]["work"] += _WORK_PER_FLIPPED_PASS * degree


@inner
def propose_hop(layout: Layout, router: Router, parts: Parts, terminal: int) -> bool:
    """Make the move at a terminal. Returns whether the forest is whole again."""
    if not is_in_the_open(layout, terminal) or not cut_all_paths_at(layout, parts, terminal):
        return False
    edge = _choose_edge(layout, router, parts, terminal)
    if edge < 0 or not draw_allowance(layout, router, parts, 0.0):  # A hop is tried however short its cuts are.
        return False

    remove_cuts(layout, router, parts, WHOLE_SITE)
    _flip_bundle(layout, edge)
    add_star_to_site(layout, router, terminal)
    return rejoin(layout, router, parts)
