"""The paper's approximation scheme as a method of `solve`, and as a solver for jitted code."""

from typing import Any

import numpy as np

from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import SEGMENT, Array, Nodes
from cesf_nb.geometry.verify import faults
from cesf_nb.jit import entry, stage
from cesf_nb.mesh.trace import polish as polished
from cesf_nb.paper.ptas.pool import Pool, forest_at
from cesf_nb.paper.ptas.runs import NO_LIMIT, Logs, new_log, report_of
from cesf_nb.paper.ptas.scheme import (
    SHIFTS,
    boxes_are_disjoint,
    default_budget,
    on_drawn_portals,
    on_regular_portals,
    with_first_greedy,
)
from cesf_nb.paper.shell import count_colors
from cesf_nb.solvers.answer import SOLVED, TOO_CLOSE, Answer, conclude
from cesf_nb.solvers.auto import OPTIMAL
from cesf_nb.solvers.jitted import checked
from cesf_nb.solvers.options import MOST_PASSES, MOST_PORTALS
from cesf_nb.solvers.proving import bound_for, quick_trees
from cesf_nb.solvers.stage import ReportedResult, reported
from cesf_nb.solvers.watch import Watch

_DEFAULT_EPS = 0.1  # for the resolution, where no eps is asked for
_STATES_PER_SECOND = 3e6  # only sizes the tables and the pool of a timed run


class _Pace:
    """A watch as the scheme sees it."""

    def __init__(self, watch: Watch, by_time: bool) -> None:
        self.watch, self.limit = watch, watch.options.time_limit
        self.by_time = by_time

    def share_done(self, done: float, pool: Pool) -> float:
        """The share of the run that is over, given the share of its states."""
        if self.limit is not None:
            done = max(0.0 if self.by_time else done, self.watch.clock.now() / self.limit if self.limit else 1.0)
        if len(pool.entries):
            self.watch.found_length(pool.entries[0]["length"])
        self.watch.tell("combining", done)
        return 1.0 if self.watch.interrupted else done


@stage
def _scheme(
    terminals: Nodes,
    eps: float,
    resolution: tuple[int, int],
    budget: int,
    polish: bool,
    logs: Logs,
    watch: Any,
    pace: Any,
) -> Answer:
    """`eps` is 0 if none was asked for, and so are the portals and passes of the `resolution`."""
    if len(terminals) == count_colors(terminals):
        return Answer(terminals, np.empty(0, SEGMENT), 0.0, SOLVED)
    if boxes_are_disjoint(terminals):
        trees = quick_trees(terminals, watch)
        nodes, segments = trees.nodes, trees.segments
        if len(faults(nodes, segments)) == 0:
            return Answer(nodes, segments, bound_for(terminals, forest_length(nodes, segments), eps, watch), SOLVED)
    (portals, passes), (share, shifts) = resolution, (budget // 8, 1) if polish else (budget, SHIFTS)
    pool = on_regular_portals(terminals, eps or _DEFAULT_EPS, portals, passes, share, shifts, logs, pace)
    if polish or len(pool.entries) == 0:
        pool = with_first_greedy(terminals, pool, logs)
    if len(pool.entries) == 0:
        return Answer(terminals, np.empty(0, SEGMENT), 0.0, TOO_CLOSE)
    bound = bound_for(terminals, pool.entries[0]["length"], eps, watch)
    nodes, segments = forest_at(pool, 0)
    if polish:
        nodes, segments = forest_at(
            on_drawn_portals(terminals, pool, budget, bound * (1 + (eps or OPTIMAL)), logs, pace), 0
        )
        nodes, segments, valid = polished(terminals, nodes, segments)
        logs[0]["dropped"] += not valid
    return Answer(nodes, segments, bound, SOLVED)


def ptas_method(terminals: Array, watch: Watch) -> Answer:
    options, colors = watch.options, count_colors(terminals)
    if colors > 3:
        raise ValueError(f"method='ptas' takes at most 3 colors, not {colors}; use method='auto'")
    budget = options.effort * default_budget(len(terminals))
    if options.time_limit is not None:
        budget = options.time_limit * _STATES_PER_SECOND
    budget, logs = int(min(options.state_budget or budget, NO_LIMIT)), new_log(options.seed)
    pace = _Pace(watch, by_time=options.state_budget is None)
    answer = _scheme(
        terminals,
        options.eps or 0.0,
        (options.portals or 0, options.passes or 0),
        budget,
        options.polish,
        logs,
        watch,
        pace,
    )
    watch.report |= report_of(logs, watch.exponent)._asdict()
    if logs[0]["dropped"]:
        watch.fell_back("the scheme dropped forests that were not valid in float64")
    return answer


@entry
def solve_ptas(
    arrays: Nodes,
    eps: float,
    portals: int = 0,
    passes: int = 0,
    state_budget: int = 0,
    polish: bool = True,
    seed: int = 0,
) -> ReportedResult:
    """`solve(method="ptas")` for jitted code, on the terminals from `make_terminals` in up to three colours.

    Where `portals`, `passes` or `state_budget` is 0, it follows from eps and the input. The result is like that of
    `solve_2cesf`. Its `report` gives the resolution used, the states visited and whether the table was exhaustive.
    """
    if not (0 <= portals <= MOST_PORTALS and portals & (portals - 1) == 0):
        raise ValueError("portals must be 0, or a power of two up to 1024")
    if not (0 <= passes <= MOST_PASSES and state_budget >= 0):
        raise ValueError("passes must be from 0 to 10, and state_budget from 0")
    rows, problem = checked(arrays, float(eps), 3)
    budget, logs = min(state_budget, NO_LIMIT) or default_budget(len(problem.terminals)), new_log(seed)
    answer = _scheme(problem.terminals, float(eps), (portals + 0, passes + 0), budget, bool(polish), logs, None, None)
    return reported(conclude(rows, problem, answer, float(eps)), logs, problem.exponent)
