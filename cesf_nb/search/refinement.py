"""Refining: carrying a forest from one level to the next, which has more terminals."""

import math

import numpy as np

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Ints, Nodes, Segments
from cesf_nb.geometry.sorting import argsort, count_colors
from cesf_nb.jit import borrow, driver, inner, kernel, stage
from cesf_nb.layout.darts import anticlockwise, is_link
from cesf_nb.layout.embed import embed
from cesf_nb.layout.planar_map import DART_POOL, FOREIGN, Layout, copy_layout
from cesf_nb.layout.relax import relax, relax_all
from cesf_nb.layout.trace import room_to_relax, trace_forest
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.routing.connected_parts import Parts, new_parts
from cesf_nb.search.routing.route_insertion import join_by_pushing
from cesf_nb.search.routing.router import Router, new_router
from cesf_nb.terrain.wall_mesh import count_busy_vertices


@stage
def refine(coarse: Layout, mesh: Mesh, new: Ints, must_finish: bool, monitor: Monitor | None) -> tuple[Layout, bool]:
    """A layout on a finer mesh that winds as a coarse one does and joins the `new` terminals, and whether it is whole.

    It is given up at the time limit or at Ctrl-C, unless it `must_finish`.
    """
    relax_all(coarse, tuning.START_TOLERANCE)
    nodes, segments, is_valid = embed(coarse)
    if not is_valid:
        if monitor is not None:
            monitor.report_fallback("a coarse forest could not be drawn in float64, so it was given up")
        return coarse, False
    return complete_by_pushing(mesh, nodes, segments, new, tuning.MAX_DARTS, must_finish, monitor)


@stage
def complete_by_pushing(
    mesh: Mesh, nodes: Nodes, segments: Segments, new: Ints, max_darts: int, must_finish: bool, monitor: Monitor | None
) -> tuple[Layout, bool]:
    """Lay a valid forest on a mesh, and join the `new` terminals to it in turn. Also returns whether that was done.

    It is given up if it needs room for more than `max_darts`.
    """
    layout, is_sound = trace_forest(mesh, nodes, segments, room_to_relax(count_busy_vertices(mesh), nodes))
    new = _in_sweeps(new, tuning.INSERTION_SWEEPS)
    _hide_unjoined(layout, new)
    relax_all(layout, math.inf)

    router = new_router(layout, 0)
    parts = new_parts(layout)
    discount = max(1 - tuning.FULL_TOLL_COLORS / max(count_colors(mesh.vertices), 1), 0.0)
    while is_sound and len(new):
        router.query[0]["discount"] = discount
        inserted = _insert_terminals(layout, router, parts, mesh.vertices, new)
        new = new[inserted:]
        is_sound = layout.totals[0]["shut_in"] == 0
        if router.query[0]["full"]:
            layout = copy_layout(layout, len(layout.darts))
            router = new_router(layout, 0)
            is_sound = len(layout.darts) <= max_darts
        if monitor is not None and not must_finish and not monitor.may_go_on():
            is_sound = False
    return layout, is_sound


@driver
def work_to_build(layout: Layout) -> float:
    """The work that went into a layout that was just traced and completed. Meshing and tracing count by its darts."""
    return layout.totals[0]["work"] + tuning.TRACE_WORK_PER_DART * layout.pools[DART_POOL]["used"]


@kernel
def _in_sweeps(terminals: Ints, sweeps: int) -> Ints:
    """Nearly the same order, as a few sweeps over the plane. Neighbours have near numbers, and share the cache."""
    if len(terminals) < tuning.MIN_SWEPT:
        return terminals
    keys = np.empty(len(terminals))
    for i in range(len(terminals)):
        keys[i] = terminals[i] + (i * sweeps // len(terminals)) * 2.0**31
    return terminals[argsort(keys)]


@inner
def _has_link(layout: Layout, terminal: int) -> bool:
    dart = first = layout.nodes[terminal]["dart"]
    while not is_link(layout, dart) and anticlockwise(layout, dart) != first:
        dart = anticlockwise(layout, dart)
    return is_link(layout, dart)


@kernel
def _hide_unjoined(arrays: Layout, new: Ints) -> None:
    """Make the terminals that are still to be joined FOREIGN, so that no route ends at one."""
    layout = borrow(arrays)
    for terminal in new:
        if not _has_link(layout, terminal):
            layout.nodes[terminal]["color"] = FOREIGN


@kernel
def _insert_terminals(arrays: Layout, router_arrays: Router, part_arrays: Parts, level: Nodes, new: Ints) -> int:
    """Join hidden terminals for a slice of work, or until one fails. Returns how many of the `new` ones are done."""
    layout = borrow(arrays)
    router = borrow(router_arrays)
    parts = borrow(part_arrays)
    end = layout.totals[0]["work"] + tuning.SLICE_WORK
    for done, terminal in enumerate(new):
        if layout.totals[0]["work"] > end:
            return done
        node = layout.nodes[terminal]
        if node["color"] != FOREIGN:
            continue
        node["color"] = level[terminal]["color"]
        if not join_by_pushing(layout, router, parts, terminal, math.inf):
            if router.query[0]["full"]:
                node["color"] = FOREIGN
            else:
                layout.totals[0]["shut_in"] = terminal + 1
            return done
        relax(layout, tuning.MOVE_TOLERANCE, tuning.MAX_RELAXED_JUNCTIONS)
    return len(new)
