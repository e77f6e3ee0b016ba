"""The first forest among walls, where a tree that touches them twice can shut other terminals in.

The *pins* are the terminals on walls, and `terrain/pin_order` finds *rotations*: an order for each colour's pins in
which no trees need cross. Each colour's pins are then joined in a chain. A link between shores that are not yet
connected parts no ground, and any route will do for it. Once all those are laid, the other links have only one way
round each connected group of shores, and the rotations guarantee that it is free.
"""

import math

import numpy as np

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.disjoint_sets import union
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, Array, Ints, Record
from cesf_nb.geometry.rng import HASH_RANGE, scramble
from cesf_nb.geometry.sorting import argsort, identity
from cesf_nb.geometry.spanning_trees import neighbor_pairs
from cesf_nb.jit import borrow, driver, inner, kernel, lazy, stage
from cesf_nb.layout.darts import clockwise, is_link
from cesf_nb.layout.planar_map import Layout, copy_layout, length_of
from cesf_nb.layout.relax import relax_all
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.routing.connected_parts import Parts, new_parts, part_of
from cesf_nb.search.routing.route_insertion import lay_route
from cesf_nb.search.routing.route_query import add_corner_source, start_query
from cesf_nb.search.routing.route_search import find_route
from cesf_nb.search.routing.router import Router, new_router
from cesf_nb.search.starts.greedy import complete_greedily, greedy_forest, is_too_large, layout_for_start
from cesf_nb.terrain.pin_order import NOT_PLANAR, PLANAR, Pins, find_pins, find_rotations
from cesf_nb.terrain.wall_mesh import terminals_in

_NO_COLOR = 2**31 - 1
"""A route of this colour keeps to open ground, and takes no path or terminal for its own."""


@lazy
@kernel
def link_order(mesh: Mesh, pins: Pins, noise: float, seed: int) -> Ints:
    """The pins to link to the next of their rotation: first where that connects two shores, and short links first.

    Each length grows by up to `noise` times itself. The last link of each rotation is left out, as it closes a cycle.
    """
    lengths = np.empty(len(pins))
    shores = identity(len(pins))
    for i in range(len(pins)):
        start = mesh.vertices[pins[i]["terminal"]]
        end = mesh.vertices[pins[pins[i]["rotation"]]["terminal"]]
        lengths[i] = distance(start, end) * (1 + noise * scramble(seed, i) / HASH_RANGE)
        union(shores, i, pins[i]["next_on_shore"])
    by_length = argsort(lengths)
    trees = identity(len(pins))
    order = np.empty(len(pins), np.int32)
    size = 0
    for may_part_ground in (False, True):
        for i in by_length:
            other = pins[i]["rotation"]
            if (union(shores, i, other) or may_part_ground) and union(trees, i, other):
                order[size] = i
                size += 1
    return order[:size]


@inner
def _link(layout: Layout, router: Router, parts: Parts, start: Record, end: Record) -> bool:
    """Join two pins. The path leaves beside the arriving shore and ends beside the leaving one, as a face runs."""
    start_query(router, _NO_COLOR, part_of(parts, start["terminal"]), math.inf, layout.nodes[end["terminal"]])
    router.query[0]["goal_corner"] = end["leaving"]
    corner = layout.darts[start["arriving"]]["next"]
    add_corner_source(layout, router, corner)
    while corner != start["leaving"] and not is_link(layout, corner):
        corner = clockwise(layout, corner)
        add_corner_source(layout, router, corner)
    color = layout.nodes[start["terminal"]]["color"]
    return find_route(layout, router, parts) and lay_route(layout, router, parts, color, tuning.START_TOLERANCE)


@lazy
@kernel
def lay_links(arrays: Layout, router_arrays: Router, part_arrays: Parts, pins: Pins, order: Ints) -> int:
    """Lay links for a slice of work, or until one fails. Returns how many."""
    layout = borrow(arrays)
    router = borrow(router_arrays)
    parts = borrow(part_arrays)
    router.query[0]["toll"] = math.inf
    router.query[0]["thorough"] = True
    end = layout.totals[0]["work"] + tuning.SLICE_WORK
    for done, i in enumerate(order):
        if layout.totals[0]["work"] > end:
            return done
        if not _link(layout, router, parts, pins[i], pins[pins[i]["rotation"]]):
            if not router.query[0]["full"]:
                layout.totals[0]["shut_in"] = pins[i]["terminal"] + 1
            return done
    return len(order)


@driver
def _join_by_rotations(
    mesh: Mesh, pins: Array, pairs: Array, noise: float, seed: int, work: float, monitor: Monitor | None
) -> tuple[Layout, bool]:
    """The taut layout with the pins linked by their rotations and the rest greedily, and whether it is whole."""
    layout = layout_for_start(mesh)
    router = new_router(layout, seed)
    parts = new_parts(layout)
    order = link_order(mesh, pins, noise, seed)
    while len(order):
        order = order[lay_links(layout, router, parts, pins, order) :]
        if router.query[0]["full"]:
            layout = copy_layout(layout, len(layout.darts))
            router = new_router(layout, seed)
        if layout.totals[0]["shut_in"] or is_too_large(layout):
            return layout, False
        if monitor is not None and not monitor.start_progress(1 - len(order) / len(pins)):
            return layout, False
    layout, done = complete_greedily(layout, mesh, pairs, noise, seed, work, monitor)
    if done:
        relax_all(layout, tuning.START_TOLERANCE)
    return layout, done


@stage
def join_among_walls(mesh: Mesh, monitor: Monitor | None) -> tuple[Layout, bool]:
    """The shortest layout of several attempts to join all terminals of a mesh, and True; or a failed one and False.

    Boxes at walls have no part in the rotations, and may need the right of way. So until an attempt succeeds, greedy
    ones with the colours in other orders alternate with those by rotations.
    """
    pairs = neighbor_pairs(terminals_in(mesh))
    work = tuning.MAX_GREEDY_WORK * len(mesh.vertices) + tuning.BASE_GREEDY_WORK
    best, has_best = greedy_forest(mesh, pairs, 0.0, 0, work, monitor)
    if len(mesh.owners) == 0 or (has_best and len(terminals_in(mesh)) > tuning.MAX_PINS_TO_IMPROVE):
        return best, has_best

    pins = find_pins(mesh)
    ordering_work = tuning.PIN_ORDER_WORK
    routing_work = work
    for attempt in range(tuning.PIN_ATTEMPTS):
        if routing_work <= 0 or (has_best and len(pins) == 0):
            break
        verdict, _, spent = find_rotations(pins, attempt, ordering_work / 4)
        ordering_work -= spent
        if verdict == PLANAR and len(pins):
            layout, done = _join_by_rotations(mesh, pins, pairs, float(attempt), attempt, work, monitor)
            routing_work -= layout.totals[0]["work"]
            if done and (not has_best or length_of(layout) < length_of(best)):
                best = layout
                has_best = True
        if not has_best:
            best, has_best = greedy_forest(mesh, pairs, attempt + 1.0, attempt + 1, work, monitor)
            routing_work -= best.totals[0]["work"]
    return best, has_best


@driver
def crossing_pins(mesh: Mesh) -> Array:
    """Two terminals that the other trees must part, if the order of the pins proves that no forest exists; or none."""
    pins = find_pins(mesh)
    verdict, stuck, _ = find_rotations(pins, 0, tuning.PIN_ORDER_WORK / 4)
    pair = np.zeros(2 if verdict == NOT_PLANAR else 0, NODE)
    if verdict == NOT_PLANAR:
        pair[0] = mesh.vertices[pins[stuck]["terminal"]]
        pair[1] = mesh.vertices[pins[pins[stuck]["root"]]["terminal"]]
    return pair
