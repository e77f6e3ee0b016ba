"""The scheme: runs of the dynamic program over one random shift after another.

The first runs are the paper's, on regular portals. At any resolution that fits in memory these force long detours, so
each later run draws its portals from two forests instead: one of the best so far, and another or a new greedy one.
"""

import math

from cesf_nb.geometry.delaunay import Mesh, triangulate
from cesf_nb.geometry.forest_faults import faults
from cesf_nb.geometry.plane import bounding_box, forest_length
from cesf_nb.geometry.records import Array, Nodes
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import count_colors, group_by_color
from cesf_nb.geometry.spanning_trees import neighbor_pairs
from cesf_nb.jit import driver, kernel, stage
from cesf_nb.layout.answer import SOLVED, TOO_CLOSE, Answer, bare
from cesf_nb.layout.embed import embed
from cesf_nb.layout.relax import relax_all
from cesf_nb.layout.trace import polish as polished
from cesf_nb.paper.ptas.pool import Pool, empty_pool, forest_at, with_forest
from cesf_nb.paper.ptas.resolution import affordable_resolution
from cesf_nb.paper.ptas.runs import NARROW, NO_LIMIT, Logs, note_given, run_drawn, run_regular
from cesf_nb.paper.ptas.table import MOST_WIDTH
from cesf_nb.search.auto import OPTIMAL
from cesf_nb.search.bound_stage import bound_for, quick_trees
from cesf_nb.search.starts.greedy import grown
from cesf_nb.watch import Timer, Watch

SHIFTS = 8
"""The runs on regular portals, if no others follow."""
_DEFAULT_EPS = 0.1  # for the resolution, where no eps is asked for
_RUNS_PER_TERMINAL = 30
_STATES_PER_RUN = 300  # for each terminal, over drawn portals
_MOST_FORESTS = 8
_NOISE = 0.8  # the most that a greedy forest gets
_GREEDY_WORK = 20_000  # for each terminal, before a further greedy forest is given up


@driver
def default_budget(count: int) -> int:
    """The states to visit at effort 1."""
    return min(max(300_000 * count, 3_000_000), 100_000_000)


@kernel
def boxes_are_disjoint(terminals: Nodes) -> bool:
    """Whether there are several colours and no two of their bounding boxes meet, so that each can be solved alone."""
    starts, members = group_by_color(terminals)
    rows = terminals.copy()
    for i in range(len(rows)):
        rows[i] = terminals[members[i]]
    for color in range(len(starts) - 1):
        left, bottom, right, top = bounding_box(rows[starts[color] : starts[color + 1]])
        for other in range(color):
            box = bounding_box(rows[starts[other] : starts[other + 1]])
            if box[0] <= right and box[1] <= top and left <= box[2] and bottom <= box[3]:
                return False
    return len(starts) > 2


@driver
def _with_greedy(pool: Pool, mesh: Mesh, pairs: Array, first: bool, seed: int, logs: Array) -> Pool:
    """The pool and one more greedy forest, unless that fails. All but the `first` misjudge lengths at random."""
    noise = 0.0 if first else _NOISE * scramble(seed, 0) / 2**31
    work = math.inf if first else float(_GREEDY_WORK * len(mesh.vertices))
    layout, done = grown(mesh, pairs, noise, seed, work, None)
    if done:
        relax_all(layout, 1e-5)
        nodes, segments, valid = embed(layout)
        if valid:
            note_given(logs, forest_length(nodes, segments))
            return with_forest(pool, nodes, segments, -1)
        logs[0]["dropped"] += 1
    return pool


@driver
def with_first_greedy(terminals: Array, pool: Pool, logs: Array) -> Pool:
    return _with_greedy(pool, triangulate(terminals), neighbor_pairs(terminals), True, 0, logs)


@driver
def on_regular_portals(
    terminals: Array,
    eps: float,
    portals: int,
    passes: int,
    budget: int,
    shifts: int,
    logs: Array,
    timer: Timer[float] | None,
) -> Pool:
    """The paper's scheme over up to so many shifts: a pool of its shortest forest, or an empty one.

    `portals` and `passes` follow from eps and the budget where they are 0. If the first half of the shifts find no
    forest, the others keep the states of a greedy one.
    """
    count = len(terminals)
    log = logs[0]
    pool = empty_pool()
    known = empty_pool()
    width = max(min(budget // count, MOST_WIDTH), 1)
    log["grid"], log["portals"], log["passes"] = affordable_resolution(
        count, count_colors(terminals), eps, portals, passes, width
    )
    for shift in range(shifts):
        share = (budget - log["states"]) // min(shifts - shift, 2)
        done = max(shift / shifts, log["states"] / max(budget, 1))
        if timer is not None:
            done = max(done, timer.advance(0.0, pool.entries[0]["length"] if len(pool.entries) else math.inf))
        if done >= 0.5 and len(pool.entries) == 0:
            pool = known = with_first_greedy(terminals, pool, logs)
        if done >= 1 or (done >= 0.5 and len(pool.entries) == 0):
            break
        nodes, segments = run_regular(
            terminals, known, min(width, NARROW) if len(known.entries) else width, share, logs
        )
        if len(nodes) and not (len(pool.entries) and pool.entries[0]["length"] <= forest_length(nodes, segments)):
            pool = with_forest(empty_pool(), nodes, segments, -1)
        known = pool if len(known.entries) else known
        if len(pool.entries) == passes == log["pruned_runs"] == 0 and shift + 1 < shifts:
            log["passes"] += 1  # a complete table with no forest in it
    return pool


@driver
def on_drawn_portals(
    terminals: Array, pool: Pool, budget: int, goal: float, logs: Array, timer: Timer[float] | None
) -> Pool:
    """Improve a pool of forests until the budget is spent, or the shortest is down to `goal`.

    Forests take turns, and the longer ones lose theirs as the end draws near.
    """
    count = len(terminals)
    log = logs[0]
    mesh = triangulate(terminals)
    pairs = neighbor_pairs(terminals)
    most_runs = _RUNS_PER_TERMINAL * count
    size = min(1 + min(most_runs, budget // (_STATES_PER_RUN * count)) // 100, _MOST_FORESTS)
    turn = 0
    while pool.entries[0]["length"] > goal:
        done = max(log["states"] / max(budget, 1), turn / most_runs) if budget else 1.0
        if timer is not None:
            done = timer.advance(done, pool.entries[0]["length"])
        if done >= 1:
            break
        turn += 1
        known = empty_pool()
        member = -1
        seed = scramble(log["seed"], -turn)
        if turn >= size:
            member = turn % math.ceil(min(size, len(pool.entries)) * (1 - done))
            other = scramble(seed, 1) % (2 * len(pool.entries))
            for index in (member, other if member < other < len(pool.entries) else -1):
                if index >= 0:
                    nodes, segments = forest_at(pool, index)
                    known = with_forest(known, nodes, segments, -1)
        for missing in range(len(known.entries), 2):
            known = _with_greedy(known, mesh, pairs, False, seed + missing, logs)
        if len(known.entries):
            left = budget - log["states"]  # only a time limit goes on beyond the budget
            nodes, segments = run_drawn(terminals, known, left if left > 0 else NO_LIMIT, logs)
            pool = with_forest(pool, nodes, segments, member)
    return pool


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
        nodes = trees.nodes
        segments = trees.segments
        if len(faults(nodes, segments)) == 0:
            return Answer(nodes, segments, bound_for(terminals, forest_length(nodes, segments), eps, watch), SOLVED)
    (portals, passes) = resolution
    (share, shifts) = (budget // 8, 1) if polish else (budget, SHIFTS)
    pool = on_regular_portals(terminals, eps or _DEFAULT_EPS, portals, passes, share, shifts, logs, timer)
    if polish or len(pool.entries) == 0:
        pool = with_first_greedy(terminals, pool, logs)
    if len(pool.entries) == 0:
        return bare(terminals, TOO_CLOSE)
    bound = bound_for(terminals, pool.entries[0]["length"], eps, watch)
    nodes, segments = forest_at(pool, 0)
    if polish:
        pool = on_drawn_portals(terminals, pool, budget, bound * (1 + (eps or OPTIMAL)), logs, timer)
        nodes, segments = forest_at(pool, 0)
        nodes, segments, valid = polished(terminals, nodes, segments)
        logs[0]["dropped"] += not valid
    return Answer(nodes, segments, bound, SOLVED)
