"""The driver of the paper's approximation scheme."""

from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Nodes
from cesf_nb.geometry.sorting import count_colors
from cesf_nb.geometry.verify import faults
from cesf_nb.jit import stage
from cesf_nb.layout.answer import SOLVED, TOO_CLOSE, Answer, bare
from cesf_nb.layout.trace import polish as polished
from cesf_nb.paper.ptas.pool import forest_at
from cesf_nb.paper.ptas.runs import Logs
from cesf_nb.paper.ptas.scheme import (
    SHIFTS,
    boxes_are_disjoint,
    on_drawn_portals,
    on_regular_portals,
    with_first_greedy,
)
from cesf_nb.search.auto import OPTIMAL
from cesf_nb.search.proving import bound_for, quick_trees
from cesf_nb.watch import Timer, Watch

_DEFAULT_EPS = 0.1  # for the resolution, where no eps is asked for


@stage
def by_scheme(
    terminals: Nodes,
    eps: float,
    resolution: tuple[int, int],
    budget: int,
    polish: bool,
    logs: Logs,
    watch: Watch | None,
    timer: Timer[float] | None,
) -> Answer:
    """`eps` is 0 if none was asked for, and so are the portals and passes of the `resolution`."""
    if len(terminals) == count_colors(terminals):
        return bare(terminals, SOLVED)
    if boxes_are_disjoint(terminals):
        trees = quick_trees(terminals, watch)
        nodes, segments = trees.nodes, trees.segments
        if len(faults(nodes, segments)) == 0:
            return Answer(nodes, segments, bound_for(terminals, forest_length(nodes, segments), eps, watch), SOLVED)
    (portals, passes), (share, shifts) = resolution, (budget // 8, 1) if polish else (budget, SHIFTS)
    pool = on_regular_portals(terminals, eps or _DEFAULT_EPS, portals, passes, share, shifts, logs, timer)
    if polish or len(pool.entries) == 0:
        pool = with_first_greedy(terminals, pool, logs)
    if len(pool.entries) == 0:
        return bare(terminals, TOO_CLOSE)
    bound = bound_for(terminals, pool.entries[0]["length"], eps, watch)
    nodes, segments = forest_at(pool, 0)
    if polish:
        nodes, segments = forest_at(
            on_drawn_portals(terminals, pool, budget, bound * (1 + (eps or OPTIMAL)), logs, timer), 0
        )
        nodes, segments, valid = polished(terminals, nodes, segments)
        logs[0]["dropped"] += not valid
    return Answer(nodes, segments, bound, SOLVED)
