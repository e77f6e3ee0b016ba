"""The steps that all moves share: they take out a few paths, and join the parts again by new routes.

1. The move marks the paths that are to go, with `add_cut`. The layout does not change yet.
2. `draw_allowance` decides whether to go on, and draws the *allowance*: by how much the forest may grow.
3. `remove_cuts` opens the journal and takes the paths out. The move may then make edits of its own.
4. `rejoin` lays new routes, and gives up as soon as they cannot stay within the allowance.

A move returns whether the forest is whole again, and may return False at any point. `accept_or_undo_move` in
`search/annealing.py` then accepts it if it is whole and within its allowance, and otherwise undoes it.
"""

import math

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.rng import random_below, uniform
from cesf_nb.jit import inner
from cesf_nb.layout.darts import anticlockwise, clockwise, is_link, next_in_path, path_of
from cesf_nb.layout.funnel import tighten
from cesf_nb.layout.journal import begin_edits, free_junction
from cesf_nb.layout.paths import far_end, fuse_paths, path_ends, remove_path, terminal_near
from cesf_nb.layout.planar_map import NODE_POOL, PATH_POOL, Layout, is_junction
from cesf_nb.layout.relax import enqueue_ends, relax
from cesf_nb.search import tuning
from cesf_nb.search.routing.connected_parts import Parts, add_cut, part_of
from cesf_nb.search.routing.route_insertion import lay_route
from cesf_nb.search.routing.route_query import add_site_sources, add_terminal_source, clear_goal, start_query
from cesf_nb.search.routing.route_search import find_route
from cesf_nb.search.routing.router import Router, add_neighbors_to_site, add_path_to_site, clear_site

WHOLE_SITE = -1
"""In place of a number of triangles: all that the site has."""

_SITE_GROWTH_CHANCE = 0.5
_MAX_JOIN_ESTIMATE = 2  # in mean path lengths: the most that the cost of a join to come is estimated from


@inner
def cut_all_paths_at(layout: Layout, parts: Parts, terminal: int) -> bool:
    """Mark all paths of a terminal as cut. Returns False if it has none, or one that must stay."""
    dart = first = layout.nodes[terminal]["dart"]
    while True:
        if is_link(layout, dart) and not add_cut(layout, parts, path_of(layout, dart)):
            return False
        dart = anticlockwise(layout, dart)
        if dart == first:
            return parts.state[0]["cuts"] > 0


@inner
def draw_allowance(layout: Layout, router: Router, parts: Parts, threshold: float) -> bool:
    """Whether a move's longest cut, in mean path lengths, exceeds `threshold`. If so, draw the move's allowance.

    Most moves pass a random threshold below 1, so that short paths are cut less often. The allowance is the random
    bound of the Metropolis rule, and longer cuts get more. An admitted move starts with an empty site.
    """
    longest = 0.0
    for i in range(parts.state[0]["cuts"]):
        longest = max(longest, layout.paths[parts.cuts[i]["path"]]["length"])
    relative_length = longest * layout.pools[PATH_POOL]["used"] / layout.totals[0]["length"]

    is_admitted = relative_length > threshold
    if is_admitted:
        move = router.move[0]
        move["allowance"] = -move["temperature"] * math.sqrt(relative_length) * math.log(1 - uniform(router.rng))
        clear_site(router)
    return is_admitted


@inner
def _is_live_junction(layout: Layout, node: int) -> bool:
    """Whether a node is a junction that has not been freed."""
    return is_junction(layout, node) and layout.nodes[node]["color"] >= 0


@inner
def _prune_dangling(layout: Layout, router: Router, node: int) -> int:
    """Remove a junction with fewer than two paths, with its path, and so on along the tree. Returns the last node."""
    while _is_live_junction(layout, node):
        junction = node
        link = layout.nodes[junction]["dart"]
        if link >= 0:
            if clockwise(layout, link) != link:  # It has a second path.
                break
            node = far_end(layout, link)
            # A path without a pass may float free in its triangle, which is in the site already.
            if next_in_path(layout, link) >= 0:
                add_path_to_site(layout, router, path_of(layout, link))
            remove_path(layout, path_of(layout, link))
        free_junction(layout, junction)
    return node


@inner
def _remove_cut_paths(layout: Layout, router: Router, parts: Parts) -> int:
    """Remove the cut paths and what then dangles, and add their triangles to the site.

    Writes at least one terminal of each part that is left to the router's `anchors`, and returns their number.
    """
    cut_count = parts.state[0]["cuts"]
    ends = router.route  # scratch, for the two end nodes of each cut
    for i in range(cut_count):
        path = parts.cuts[i]["path"]
        ends[2 * i], ends[2 * i + 1] = path_ends(layout, path)
        add_path_to_site(layout, router, path)
    for i in range(cut_count):
        remove_path(layout, parts.cuts[i]["path"])

    end_count = 2 * cut_count
    for i in range(end_count):
        ends[i] = _prune_dangling(layout, router, ends[i])

    anchor_count = 0
    for i in range(end_count):
        if layout.nodes[ends[i]]["color"] >= 0:
            router.anchors[anchor_count] = terminal_near(layout, ends[i])
            anchor_count += 1

    # The junctions that are left at the ends have two paths, which become one.
    for i in range(end_count):
        if _is_live_junction(layout, ends[i]):
            fused = fuse_paths(layout, ends[i])
            tighten(layout, fused)
            enqueue_ends(layout, fused)
    return anchor_count


@inner
def _count_trees(layout: Layout) -> int:
    """The number of connected parts. Each FOREIGN vertex counts as one, so only differences mean anything."""
    return layout.pools[NODE_POOL]["used"] - layout.pools[PATH_POOL]["used"]


@inner
def remove_cuts(layout: Layout, router: Router, parts: Parts, triangles: int) -> None:
    """Open the journal, remove the cut paths, and set the length at which the move is given up.

    By chance, the site also gains the neighbours of its first `triangles`, or of the `WHOLE_SITE`.
    """
    totals = layout.totals[0]
    move = router.move[0]
    length_before = totals["length"]
    mean_path_length = length_before / layout.pools[PATH_POOL]["used"]

    begin_edits(layout)
    move["tree_count"] = _count_trees(layout)
    move["anchor_count"] = _remove_cut_paths(layout, router, parts)

    if uniform(router.rng) < _SITE_GROWTH_CHANCE:
        if triangles == WHOLE_SITE:
            triangles = router.query[0]["site"]
        for i in range(triangles):
            add_neighbors_to_site(layout, router, router.site[i])

    mean_cut_length = (length_before - totals["length"]) / parts.state[0]["cuts"]
    move["join_cost"] = tuning.EXPECTED_JOIN_SHARE * min(mean_cut_length, _MAX_JOIN_ESTIMATE * mean_path_length)
    move["max_length"] = length_before + move["allowance"] + tuning.RELAX_GAIN_SHARE * mean_cut_length


@inner
def _unjoined_anchor(layout: Layout, parts: Parts, anchors: Array, count: int, terminal: int) -> int:
    """One of the first `count` anchors that has the terminal's colour but is not yet joined to it, or else -1."""
    color = layout.nodes[terminal]["color"]
    part = part_of(parts, terminal)
    for i in range(count):
        if layout.nodes[anchors[i]]["color"] == color and part_of(parts, anchors[i]) != part:
            return anchors[i]
    return -1


@inner
def _join_parts(layout: Layout, router: Router, parts: Parts, first: int, triangles: int) -> bool:
    """Lay routes until each colour is whole, as `rejoin_from` describes. Returns whether they kept to `max_length`."""
    query = router.query[0]
    move = router.move[0]
    anchors = router.anchors
    count = move["anchor_count"]
    while count > 0:
        pick = random_below(router.rng, count)
        terminal = first if first >= 0 else anchors[pick]
        goal = _unjoined_anchor(layout, parts, anchors, count, terminal)
        if goal < 0:  # Its colour is whole, so drop the anchor.
            count -= 1
            anchors[pick] = anchors[count]
            continue

        later_joins = _count_trees(layout) - move["tree_count"] - 1
        budget = move["max_length"] - layout.totals[0]["length"] - later_joins * move["join_cost"]
        start_query(router, layout.nodes[terminal]["color"], part_of(parts, terminal), budget, layout.nodes[goal])

        # The route from `first` spreads evenly from its own triangles. The others head for the parts in the site.
        steer = first < 0
        if steer:
            triangles = query["site"]
        else:
            clear_goal(query)
        add_site_sources(layout, router, parts, triangles, steer)
        if steer and query["labels"] == 0:  # The part has nothing in the site.
            add_terminal_source(layout, router, terminal)

        if not find_route(layout, router, parts):
            return False
        if not lay_route(layout, router, parts, query["color"], tuning.MOVE_TOLERANCE):
            return False
        first = -1
    return layout.totals[0]["length"] < move["max_length"]


@inner
def rejoin_from(layout: Layout, router: Router, parts: Parts, first: int, triangles: int) -> bool:
    """Like `rejoin`. But the part of the terminal `first`, unless -1, goes first, from the site's first `triangles`."""
    is_whole = _join_parts(layout, router, parts, first, triangles)
    max_junctions = tuning.MAX_RELAXED_JUNCTIONS if is_whole else 0  # A failed move must still empty the queue.
    relax(layout, tuning.MOVE_TOLERANCE, max_junctions)
    return is_whole


@inner
def rejoin(layout: Layout, router: Router, parts: Parts) -> bool:
    """Join the parts again in random order, and relax. Returns False if the forest would get too long."""
    return rejoin_from(layout, router, parts, -1, WHOLE_SITE)
