"""The greedy start: Kruskal's algorithm, run in slices within a budget and the memory limit."""

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array
from cesf_nb.jit import driver
from cesf_nb.layout.planar_map import NODE_POOL, PATH_POOL, Layout, copy_layout, new_layout
from cesf_nb.layout.relax import relax_all
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.routing.connected_parts import find_parts
from cesf_nb.search.routing.router import new_router
from cesf_nb.search.starts.kruskal import join_candidates, new_candidates
from cesf_nb.terrain.wall_mesh import count_busy_vertices

_SPARE_DARTS_PER_VERTEX = 16


@driver
def greedy_forest(
    mesh: Mesh, pairs: Array, noise: float, seed: int, work: float, monitor: Monitor | None
) -> tuple[Layout, bool]:
    """The taut layout that joins `pairs` greedily, and whether that was done within `work` and the memory limit."""
    layout, is_whole = join_pairs(mesh, pairs, noise, seed, work, monitor)
    if is_whole:
        relax_all(layout, tuning.START_TOLERANCE)
    return layout, is_whole


@driver
def join_pairs(
    mesh: Mesh, pairs: Array, noise: float, seed: int, work: float, monitor: Monitor | None
) -> tuple[Layout, bool]:
    """`greedy_forest` without the last tightening."""
    return complete_greedily(layout_for_start(mesh), mesh, pairs, noise, seed, work, monitor)


@driver
def layout_for_start(mesh: Mesh) -> Layout:
    """The bare mesh, with room for a usual forest."""
    return new_layout(mesh, _SPARE_DARTS_PER_VERTEX * count_busy_vertices(mesh))


@driver
def complete_greedily(
    layout: Layout, mesh: Mesh, pairs: Array, noise: float, seed: int, work: float, monitor: Monitor | None
) -> tuple[Layout, bool]:
    """Join all `pairs` that a layout has not joined yet. Returns the layout, and whether it is whole."""
    candidates, sweep = new_candidates(mesh, pairs, noise, seed)
    router = new_router(layout, seed)
    parts = find_parts(layout)
    left = len(pairs)
    while left > 0 and _is_on_course(layout, sweep[0]["joins"], work) and not is_too_large(layout):
        left = join_candidates(layout, router, parts, candidates, sweep, tuning.SLICE_WORK)
        if router.query[0]["full"]:
            layout = copy_layout(layout, len(layout.darts))
            router = new_router(layout, seed)
        if monitor is not None and not monitor.start_progress(1 - left / len(pairs)):
            break
        if layout.totals[0]["shut_in"]:
            break
    return layout, left == 0


@driver
def is_too_large(layout: Layout) -> bool:
    return len(layout.darts) > tuning.MAX_DARTS


@driver
def _is_on_course(layout: Layout, joins: int, work: float) -> bool:
    """Whether a forest that needs so many `joins` may yet be whole within `work`.

    Joins get dearer as the forest grows, so the work so far may grow only as the square of the share that is done.
    """
    junctions = layout.pools[NODE_POOL]["used"] - layout.totals[0]["vertices"]
    done = (layout.pools[PATH_POOL]["used"] - junctions) / joins
    return layout.totals[0]["work"] < min(work, work * max(done, 0.1) ** 2 + 3 * tuning.SLICE_WORK)
