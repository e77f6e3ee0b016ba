"""The driver of the method "ptas": the paper's Theorem 4 for two colours, and its Theorem 5 for three.

It runs the dynamic program over one random shift after another. The first runs are the paper's, on regular portals. At
any resolution that fits in memory these force long detours, so with `polish` the later runs are by `recombination`.
"""

import math

from cesf_nb.geometry.forest_faults import find_faults
from cesf_nb.geometry.plane import bounding_box, forest_length
from cesf_nb.geometry.records import Array, Nodes
from cesf_nb.geometry.sorting import count_colors, group_by_color
from cesf_nb.jit import driver, inner, kernel, stage
from cesf_nb.layout.answer import SOLVED, TOO_CLOSE, Answer, answer_without_segments
from cesf_nb.monitor import Monitor, Timer
from cesf_nb.paper.ptas.forest_list import ForestList, add_forest, forest_at, no_forests, shortest_length
from cesf_nb.paper.ptas.recombination import add_first_greedy_forest, evolve_population, polish_mixture
from cesf_nb.paper.ptas.runs import MAX_GRID, NARROW_BEAM_WIDTH, RunLog, run_on_regular_portals
from cesf_nb.paper.ptas.state_table import MAX_BEAM_WIDTH
from cesf_nb.search.bound_stage import bound_for_length, quick_separate_trees
from cesf_nb.search.search_input import OPTIMALITY_GAP

# The default budget of states.
_STATES_PER_TERMINAL = 300_000
_MIN_STATE_BUDGET = 3_000_000
_MAX_STATE_BUDGET = 100_000_000

_MAX_REGULAR_SHIFTS = 8
"""The runs on regular portals, if no others follow."""
_REGULAR_BUDGET_DIVISOR = 8
"""If others follow, there is one run on regular portals, and it gets the budget divided by this."""
_DEFAULT_RESOLUTION_EPS = 0.1
"""The eps that sets the resolution where none is asked for."""
_MIN_PAPER_GRID = 64

_PAPER_PASSES = (1, 3, 10)
"""The passes that a portal needs for one, two (Lemma 5) and three colours (Lemma 8)."""
_MIN_AFFORDABLE_PASSES = 2
_BUSY_CELL_SIDES = 3
"""On how many sides a busy cell is taken to have portals."""


@stage
def solve_by_ptas(
    terminals: Nodes,
    eps: float,
    resolution: tuple[int, int],
    budget: int,
    polish: bool,
    logs: RunLog,
    monitor: Monitor | None,
    timer: Timer[float] | None,
) -> Answer:
    """A forest in up to three colours by the dynamic program, which visits about `budget` states.

    `resolution` is the portals on a cut and the passes through a portal. Each of those, and `eps`, is 0 if it was not
    asked for. Without `polish`, this is the paper's scheme alone.
    """
    if len(terminals) == count_colors(terminals):
        return answer_without_segments(terminals, SOLVED)
    if _boxes_are_disjoint(terminals):
        trees = quick_separate_trees(terminals, monitor)
        if len(find_faults(trees.nodes, trees.segments)) == 0:
            bound = bound_for_length(terminals, forest_length(trees.nodes, trees.segments), eps, monitor)
            return Answer(trees.nodes, trees.segments, bound, SOLVED)

    regular_budget = budget // _REGULAR_BUDGET_DIVISOR if polish else budget
    shifts = 1 if polish else _MAX_REGULAR_SHIFTS
    forests = _try_shifts(terminals, eps or _DEFAULT_RESOLUTION_EPS, resolution, regular_budget, shifts, logs, timer)
    if polish or len(forests.entries) == 0:
        forests = add_first_greedy_forest(terminals, forests, logs)
    if len(forests.entries) == 0:
        return answer_without_segments(terminals, TOO_CLOSE)

    bound = bound_for_length(terminals, shortest_length(forests), eps, monitor)
    if polish:
        goal = bound * (1 + (eps or OPTIMALITY_GAP))
        forests = evolve_population(terminals, forests, budget, goal, logs, timer)
    nodes, segments = forest_at(forests, 0)
    if polish:
        nodes, segments = polish_mixture(terminals, nodes, segments, logs)
    return Answer(nodes, segments, bound, SOLVED)


@driver
def default_state_budget(terminal_count: int) -> int:
    """The states to visit at effort 1."""
    return min(max(_STATES_PER_TERMINAL * terminal_count, _MIN_STATE_BUDGET), _MAX_STATE_BUDGET)


@kernel
def _boxes_are_disjoint(terminals: Nodes) -> bool:
    """Whether there are several colours and no two of their bounding boxes meet, so that each can be solved alone."""
    starts, members = group_by_color(terminals)
    colors = len(starts) - 1
    grouped = terminals.copy()
    for i in range(len(grouped)):
        grouped[i] = terminals[members[i]]

    for color in range(colors):
        left, bottom, right, top = bounding_box(grouped[starts[color] : starts[color + 1]])
        for other in range(color):
            other_left, other_bottom, other_right, other_top = bounding_box(grouped[starts[other] : starts[other + 1]])
            if other_left <= right and other_bottom <= top and left <= other_right and bottom <= other_top:
                return False
    return colors > 1


@driver
def _try_shifts(
    terminals: Array,
    eps: float,
    resolution: tuple[int, int],
    budget: int,
    shifts: int,
    logs: RunLog,
    timer: Timer[float] | None,
) -> ForestList:
    """The paper's scheme over up to so many shifts. Returns a list of its shortest forest, or an empty one.

    If the first half of the shifts, budget or time finds no forest, the other runs keep the states of a greedy one.
    """
    log = logs[0]
    given_portals, given_passes = resolution
    beam_width = max(min(budget // len(terminals), MAX_BEAM_WIDTH), 1)
    log["grid"], log["portals"], log["passes"] = affordable_resolution(
        len(terminals), count_colors(terminals), eps, given_portals, given_passes, beam_width
    )

    best = no_forests()
    keeps_best = False  # whether each run starts from the best forest so far
    for shift in range(shifts):
        done = max(shift / shifts, log["states"] / max(budget, 1))
        if timer is not None:
            done = max(done, timer.advance(0.0, shortest_length(best)))
        if done >= 0.5 and len(best.entries) == 0:
            best = add_first_greedy_forest(terminals, best, logs)
            if len(best.entries) == 0:
                break
            keeps_best = True
            beam_width = min(beam_width, NARROW_BEAM_WIDTH)
        if done >= 1:
            break

        # A run may spend half of the budget that is left, and the last run all of it.
        run_budget = (budget - log["states"]) // min(shifts - shift, 2)
        known = best if keeps_best else no_forests()
        nodes, segments = run_on_regular_portals(terminals, known, beam_width, run_budget, logs)
        if len(nodes) > 0 and forest_length(nodes, segments) < shortest_length(best):
            best = add_forest(no_forests(), nodes, segments)

        # If even complete tables hold no forest, the portals need more passes.
        needs_more_passes = len(best.entries) == 0 and log["pruned_runs"] == 0
        if needs_more_passes and given_passes == 0 and shift + 1 < shifts:
            log["passes"] += 1
    return best


@kernel
def paper_resolution(terminal_count: int, colors: int, eps: float) -> tuple[int, int, int]:
    """Grid points a side, portals a side and passes a portal, as the paper's proofs need them.

    The grid is that of Lemma 2, or of Lemma 9 for three colours. The portals are those of Lemma 4.
    """
    cost_per_terminal = (7 if colors == 3 else 3) * math.sqrt(2)  # of the perturbation, in grid steps
    grid = _power_of_two_from(max(cost_per_terminal * terminal_count / eps, _MIN_PAPER_GRID))
    portals = _power_of_two_from(4 * math.log2(2 * grid) / eps)
    return grid, portals, _PAPER_PASSES[colors - 1]


@kernel
def affordable_resolution(
    terminal_count: int, colors: int, eps: float, given_portals: int, given_passes: int, beam_width: int
) -> tuple[int, int, int]:
    """The paper's resolution with fewer portals, and then fewer passes, until a cell has about `beam_width` states.

    Portals and passes that are given stay as they are. They are 0 if not.
    """
    grid, portals, passes = paper_resolution(terminal_count, colors, eps)
    portals = given_portals or portals
    passes = given_passes or passes
    while _log_of_states(terminal_count, colors, portals, passes) > math.log(beam_width):
        if portals > 1 and given_portals == 0:
            portals //= 2
        elif passes > _MIN_AFFORDABLE_PASSES and given_passes == 0:
            passes -= 1
        else:
            break
    return grid, portals, passes


@inner
def _log_of_states(terminal_count: int, colors: int, portals: int, passes: int) -> float:
    """About the logarithm of the number of states of a busy cell, with two ways to join up each portal."""
    # Through one portal go the sequences without two neighbours of one colour, the empty one included.
    if colors == 1:
        sequences = 2.0
    elif colors == 2:
        sequences = 1.0 + 2 * min(passes, 3)
    else:
        sequences = 3 * 2.0 ** float(passes) - 2
    sides = min(terminal_count - 1, _BUSY_CELL_SIDES)
    return sides * portals * math.log(2 * sequences)


@inner
def _power_of_two_from(minimum: float) -> int:
    """The least power of two from `minimum` on, but at most `MAX_GRID`."""
    power = 1
    while power < minimum and power < MAX_GRID:
        power *= 2
    return power
