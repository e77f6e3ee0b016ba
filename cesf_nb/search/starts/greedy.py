"""The greedy start: growing its candidates within a budget and the memory limit."""

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array
from cesf_nb.jit import driver
from cesf_nb.layout.layout import NODES, PATHS, Layout, copy_layout, new_layout
from cesf_nb.layout.relax import relax_all
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.routing.parts import parts_as_joined
from cesf_nb.search.routing.router import new_router
from cesf_nb.search.starts.kruskal import grow, new_candidates
from cesf_nb.terrain.wall_mesh import busy_vertices


@driver
def is_too_large(layout: Layout) -> bool:
    return len(layout.darts) > tuning.MAX_DARTS


@driver
def _is_on_course(layout: Layout, joins: int, work: float) -> bool:
    """Whether a growing forest may yet be whole within `work`. Joins get dearer, so a slow start is hopeless."""
    join_pairs = layout.totals[0]["vertices"] - layout.pools[NODES]["used"] + layout.pools[PATHS]["used"]
    return layout.totals[0]["work"] < min(work, work * max(join_pairs / joins, 0.1) ** 2 + 3 * tuning.SLICE_WORK)


@driver
def complete_greedily(
    layout: Layout, mesh: Mesh, pairs: Array, noise: float, seed: int, work: float, monitor: Monitor | None
) -> tuple[Layout, bool]:
    """A layout on the mesh with all `pairs` joined, and whether that was done."""
    candidates, sweep = new_candidates(mesh, pairs, noise, seed)
    router = new_router(layout, seed)
    parts = parts_as_joined(layout)
    size = len(pairs)
    while size > 0 and _is_on_course(layout, sweep[0]["joins"], work) and not is_too_large(layout):
        size = grow(layout, router, parts, candidates, sweep, tuning.SLICE_WORK)
        if router.query[0]["full"]:
            layout = copy_layout(layout, len(layout.darts))
            router = new_router(layout, seed)
        if monitor is not None and not monitor.start_progress(1 - size / len(pairs)):
            break
        if layout.totals[0]["shut_in"]:
            break
    return layout, size == 0


@driver
def join_pairs(
    mesh: Mesh, pairs: Array, noise: float, seed: int, work: float, monitor: Monitor | None
) -> tuple[Layout, bool]:
    return complete_greedily(new_layout(mesh, 16 * busy_vertices(mesh)), mesh, pairs, noise, seed, work, monitor)


@driver
def greedy_forest(
    mesh: Mesh, pairs: Array, noise: float, seed: int, work: float, monitor: Monitor | None
) -> tuple[Layout, bool]:
    """The taut layout that joins `pairs` greedily, and whether that was done within `work` and the memory limit."""
    layout, done = join_pairs(mesh, pairs, noise, seed, work, monitor)
    if done:
        relax_all(layout, tuning.START_TOLERANCE)
    return layout, done
