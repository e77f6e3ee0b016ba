"""The `Router`, which is the working memory of the route search and of the moves, and its *site*.

The site is a set of triangles: those round which a move takes place, and from which a route may start.
"""

from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import next_halfedge
from cesf_nb.geometry.heap import HEAP_ENTRY
from cesf_nb.geometry.records import Array, Ints, Longs
from cesf_nb.geometry.rng import new_rng
from cesf_nb.jit import inner, kernel
from cesf_nb.layout.darts import anticlockwise, edge_beside, is_link, next_in_path
from cesf_nb.layout.planar_map import Layout
from cesf_nb.search.routing.connected_parts import MAX_CUTS

LABEL = np.dtype(
    [
        ("cost", "f8"),  # of the route up to its apex
        ("key", "f8"),  # its estimate for a whole route, by which the heap is ordered; negated once it is expanded
        ("x", "f8"),  # the apex: the route's last bend, or where it leaves its source
        ("y", "f8"),
        ("a", "i4"),  # the nodes at the ends of the straight piece of a tree that holds the apex; equal at a vertex
        ("b", "i4"),
        ("left", "i4"),  # the vertices that bound the view from the apex; `left` is -1 before the first gap
        ("right", "i4"),
        ("dart", "i4"),  # by which the route enters its face; at a source, its link or corner
        ("parent", "i4"),  # the label of the face before, or -1 at a source
    ],
    align=True,
)
"""The best route found into one face through one gap: a node of the A* search."""

QUERY = np.dtype(
    [
        # What is sought. `start_query` sets these.
        ("color", "i8"),
        ("part", "i8"),  # where the route starts; it ends on any other part of the colour
        ("goal_left", "f8"),  # the box that the search heads for
        ("goal_bottom", "f8"),
        ("goal_right", "f8"),
        ("goal_top", "f8"),
        ("goal_corner", "i8"),  # a corner at which the route may end whatever its colour, or -1
        # Settings, which last from one search to the next.
        ("toll", "f8"),  # the cost of crossing another colour's link; infinite where that is forbidden
        ("noise", "f8"),  # the relative noise on the cost of each ending
        ("pushed_round", "i8"),  # if `pushing`, the terminal at which the route starts
        ("discount", "f8"),  # the share of the detours of pushed strands that is not charged
        ("pushing", "?"),  # whether the toll grows by the detour of a strand that is pushed round that terminal
        ("thorough", "?"),  # whether to find a route wherever there is one
        # The result.
        ("best_cost", "f8"),  # of the best route so far, and at first the budget
        ("last", "i8"),  # that route's last label, or -1
        ("target", "i8"),  # the link or corner where it ends
        ("x", "f8"),  # the point where it ends
        ("y", "f8"),
        ("ends_at_terminal", "?"),  # whether `target` is a corner
        ("full", "?"),  # whether room ran out, in the router or in the layout
        ("pruned", "?"),  # whether a larger budget would have led further
        # How much of the router's arrays is in use.
        ("labels", "i8"),
        ("heap_size", "i8"),
        ("site", "i8"),
        ("site_stamp", "i8"),
        ("source_stamp", "i8"),
    ],
    align=True,
)
"""One search for a route."""

_MOVE = np.dtype(
    [
        ("turn", "i8"),  # the terminal at which it takes place
        ("temperature", "f8"),
        ("extra_hops", "f8"),  # the chance that it is a hop without a draw among all moves
        ("allowance", "f8"),  # by how much the forest may grow for the move to be accepted
        ("anchor_count", "i8"),
        ("tree_count", "i8"),  # before the move
        ("max_length", "f8"),  # of the forest before it is relaxed; beyond that, the move is given up
        ("join_cost", "f8"),  # what each join that is still to come is expected to cost
    ],
    align=True,
)
"""The current move of the annealing."""


class Router(NamedTuple):
    labels: Annotated[Array, LABEL]  # the sources come first
    heap: Annotated[Array, HEAP_ENTRY]  # of labels; it serves as scratch between searches
    route: Ints  # the darts by which the route found enters its faces; it serves as scratch between routes
    anchors: Ints  # a terminal of each part that a move's cuts have left
    site: Ints  # its triangles
    site_stamps: Longs  # by triangle: it is in the site if this is the query's `site_stamp`
    source_stamps: Longs  # by vertex: it is a source if this is the query's `source_stamp`
    query: Annotated[Array, QUERY]  # one row
    move: Annotated[Array, _MOVE]  # one row
    rng: Longs


@kernel
def new_router(layout: Layout, seed: int) -> Router:
    """A router for this layout. A copy of the layout with more room needs a new one."""
    room = len(layout.darts)
    triangles = layout.totals[0]["edges"] // 3
    return Router(
        np.empty(room, LABEL),
        np.empty(room, HEAP_ENTRY),
        np.empty(room, np.int32),
        np.empty(2 * MAX_CUTS, np.int32),
        np.empty(triangles, np.int32),
        np.zeros(triangles, np.int64),
        np.zeros(layout.totals[0]["vertices"], np.int64),
        np.zeros(1, QUERY),
        np.zeros(1, _MOVE),
        new_rng(seed),
    )


@inner
def clear_site(router: Router) -> None:
    router.query[0]["site"] = 0
    router.query[0]["site_stamp"] += 1


@inner
def add_triangle_to_site(router: Router, edge: int) -> None:
    """Add the triangle of a half-edge, unless it is in the site already."""
    query = router.query[0]
    triangle = edge // 3
    if router.site_stamps[triangle] != query["site_stamp"]:
        router.site_stamps[triangle] = query["site_stamp"]
        router.site[query["site"]] = triangle
        query["site"] += 1


@inner
def add_neighbors_to_site(layout: Layout, router: Router, triangle: int) -> None:
    """Add the triangles that share an edge with this one."""
    edge = 3 * triangle
    for _ in range(3):
        twin = layout.darts[edge]["twin"]
        if twin >= 0:
            add_triangle_to_site(router, layout.darts[twin]["tag"])
        edge = next_halfedge(edge)


@inner
def add_path_to_site(layout: Layout, router: Router, path: int) -> None:
    """Add the triangles that a path runs through."""
    link = layout.paths[path]["start"]
    while link >= 0:
        add_triangle_to_site(router, edge_beside(layout, link))
        link = next_in_path(layout, link)


@inner
def add_star_to_site(layout: Layout, router: Router, terminal: int) -> None:
    """Add the triangles round a terminal."""
    dart = first = layout.nodes[terminal]["dart"]
    while True:
        if not is_link(layout, dart):
            add_triangle_to_site(router, layout.darts[dart]["tag"])
        dart = anticlockwise(layout, dart)
        if dart == first:
            return
