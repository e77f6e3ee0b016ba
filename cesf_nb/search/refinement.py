"""Coarse to fine: a forest over the terminals that lead the ranking, carried over to more of them."""

import math

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Ints, Nodes
from cesf_nb.jit import borrow, inner, kernel, stage
from cesf_nb.layout.darts import anticlockwise, is_link
from cesf_nb.layout.embed import embed
from cesf_nb.layout.layout import DARTS, FOREIGN, PATHS, Layout, copy_layout
from cesf_nb.layout.relax import relax, relax_all
from cesf_nb.layout.trace import room_to_relax, trace
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.routing.laying import join_by_pushing
from cesf_nb.search.routing.parts import Parts, new_parts
from cesf_nb.search.routing.router import Router, new_router
from cesf_nb.search.starts.greedy import is_too_large
from cesf_nb.terrain.wall_mesh import busy_vertices


@inner
def _is_bare(layout: Layout, terminal: int) -> bool:
    dart = first = layout.nodes[terminal]["dart"]
    while not is_link(layout, dart) and anticlockwise(layout, dart) != first:
        dart = anticlockwise(layout, dart)
    return not is_link(layout, dart)


@kernel
def _hide(arrays: Layout, fresh: Ints) -> None:
    """Make the terminals that are still to be joined FOREIGN, so that no route ends at one."""
    layout = borrow(arrays)
    for terminal in fresh:
        if _is_bare(layout, terminal):
            layout.nodes[terminal]["color"] = FOREIGN


@kernel
def _insert(arrays: Layout, router_arrays: Router, part_arrays: Parts, level: Nodes, fresh: Ints, rough: bool) -> int:
    """Join terminals for a slice of work, and return how many."""
    layout = borrow(arrays)
    router = borrow(router_arrays)
    parts = borrow(part_arrays)
    router.query[0]["rough"], end = rough, layout.totals[0]["work"] + tuning.SLICE_WORK
    for done, terminal in enumerate(fresh):
        node = layout.nodes[terminal]
        if layout.totals[0]["work"] > end:
            return done
        if node["color"] == FOREIGN:
            node["color"] = level[terminal]["color"]
            if not join_by_pushing(layout, router, parts, terminal, math.inf):
                if router.query[0]["full"]:
                    node["color"] = FOREIGN
                else:
                    layout.totals[0]["shut_in"] = terminal + 1
                return done
            relax(layout, tuning.MOVE_TOLERANCE, tuning.MAX_RELAXED_JUNCTIONS)
    return len(fresh)


@stage
def refine(coarse: Layout, mesh: Mesh, fresh: Ints, is_quick: bool, monitor: Monitor | None) -> tuple[Layout, bool]:
    """The layout on the mesh of a level that winds as a coarser one does, and whether it could be made.

    It is given up at the time limit or at Ctrl-C, unless it `is_quick`.
    """
    relax_all(coarse, tuning.START_TOLERANCE)
    nodes, segments, valid = embed(coarse)
    if not valid:
        if monitor is not None:
            monitor.report_fallback("a coarse forest could not be drawn in float64, so it was given up")
        return coarse, False
    layout, fits = trace(mesh, nodes, segments, room_to_relax(busy_vertices(mesh), nodes))
    _hide(layout, fresh)
    relax_all(layout, math.inf)
    router = new_router(layout, 0)
    parts = new_parts(layout)
    rough = coarse.pools[DARTS]["used"] > tuning.ROUGH_PUSHES * coarse.pools[PATHS]["used"] + tuning.ROUGH_DARTS
    while fits and len(fresh):
        done = _insert(layout, router, parts, mesh.vertices, fresh, rough)
        fresh = fresh[done:]
        fits = layout.totals[0]["shut_in"] == 0
        if router.query[0]["full"]:
            layout = copy_layout(layout, len(layout.darts))
            router = new_router(layout, 0)
            fits = not is_too_large(layout)
        if monitor is not None:
            fits = fits and (is_quick or monitor.seconds_left() > 0)
    if fits and rough:
        relax_all(layout, math.inf)
    return layout, fits
