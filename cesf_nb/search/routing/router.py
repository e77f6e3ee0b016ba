"""The working memory of the route search, and the *site*: the triangles round which a move takes place."""

from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import following
from cesf_nb.geometry.heap import ENTRY
from cesf_nb.geometry.records import Array, Ints, Longs
from cesf_nb.geometry.rng import new_rng
from cesf_nb.jit import inner, kernel
from cesf_nb.layout.darts import anticlockwise, edge_beside, is_link, onward
from cesf_nb.layout.layout import Layout
from cesf_nb.search.routing.parts import MAX_CUTS

LABEL = np.dtype(
    [
        ("cost", "f8"),  # up to the last bend
        ("key", "f8"),  # in the heap; -1 once expanded
        ("x", "f8"),  # the eye: the last bend, or where the route leaves its source
        ("y", "f8"),
        ("a", "i4"),  # the nodes at the ends of the straight piece that holds the eye; equal at a bend
        ("b", "i4"),
        ("left", "i4"),  # the vertices that bound the view from the eye; -1 at a source
        ("right", "i4"),
        ("dart", "i4"),  # by which the route enters a face; at a source, its link or corner
        ("parent", "i4"),
    ],
    align=True,
)
"""The best way found into one face through one gap."""

QUERY = np.dtype(
    [
        ("color", "i8"),
        ("part", "i8"),  # where the route starts; it ends on any other part of the colour
        ("toll", "f8"),  # for crossing another colour's link; infinite in a route that is to be laid
        ("pushing", "?"),  # whether the toll grows by the detour of a strand that is pushed round the route's start
        ("start", "i8"),
        ("rough", "?"),  # whether pushed strands are left for `relax_all`, as they may be very long
        ("noise", "f8"),  # the relative noise on the cost of each ending
        ("thorough", "?"),  # whether to find a route wherever there is one
        ("left", "f8"),  # the box that the search heads for
        ("bottom", "f8"),
        ("right", "f8"),
        ("top", "f8"),
        ("goal_corner", "i8"),  # a corner at which the route may end whatever its colour, or -1
        ("best", "f8"),  # the cost of the best route so far, at first the budget
        ("last", "i8"),  # its last label, or -1
        ("target", "i8"),  # the link or corner where it ends
        ("at_node", "?"),
        ("x", "f8"),
        ("y", "f8"),
        ("full", "?"),  # whether room ran out
        ("pruned", "?"),  # whether a larger budget would have led further
        ("labels", "i8"),
        ("heap", "i8"),
        ("site", "i8"),
        ("site_stamp", "i8"),
        ("stamp", "i8"),
    ],
    align=True,
)

_MOVE = np.dtype(
    [
        ("turn", "i8"),  # the terminal at which it takes place
        ("temperature", "f8"),
        ("allowance", "f8"),  # by how much the forest may grow
        ("anchors", "i8"),
        ("trees", "i8"),  # how many the forest had before it
        ("limit", "f8"),  # the length at which it is given up
        ("expected", "f8"),  # the cost of a join that is still to come
    ],
    align=True,
)


class Router(NamedTuple):
    labels: Annotated[Array, LABEL]
    heap: Annotated[Array, ENTRY]
    steps: Ints  # the labels of the route found
    anchors: Ints  # a terminal of each part that a move has left
    site: Ints
    site_stamps: Longs  # by triangle
    stamps: Longs  # by vertex: whether this search has started from it
    query: Annotated[Array, QUERY]
    move: Annotated[Array, _MOVE]
    rng: Longs


@kernel
def new_router(layout: Layout, seed: int) -> Router:
    room = len(layout.darts)
    triangles = layout.totals[0]["edges"] // 3
    return Router(
        np.empty(room, LABEL),
        np.empty(room, ENTRY),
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
def add_triangle(router: Router, edge: int) -> None:
    """Add the triangle of a half-edge to the site."""
    query = router.query[0]
    triangle = edge // 3
    if router.site_stamps[triangle] != query["site_stamp"]:
        router.site_stamps[triangle] = query["site_stamp"]
        router.site[query["site"]] = triangle
        query["site"] += 1


@inner
def add_neighbors(layout: Layout, router: Router, triangle: int) -> None:
    edge = 3 * triangle
    for _ in range(3):
        if layout.darts[edge]["twin"] >= 0:
            add_triangle(router, layout.darts[layout.darts[edge]["twin"]]["tag"])
        edge = following(edge)


@inner
def add_path(layout: Layout, router: Router, path: int) -> None:
    """Add the triangles that a path runs through."""
    link = layout.paths[path]["start"]
    while link >= 0:
        add_triangle(router, edge_beside(layout, link))
        link = onward(layout, link)


@inner
def add_star(layout: Layout, router: Router, terminal: int) -> None:
    """Add the triangles round a terminal."""
    dart = first = layout.nodes[terminal]["dart"]
    while True:
        if not is_link(layout, dart):
            add_triangle(router, layout.darts[dart]["tag"])
        dart = anticlockwise(layout, dart)
        if dart == first:
            return
