"""One search on one mesh, phase by phase. `run_phases` is the outline, and the functions below it are the phases."""

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import count_colors
from cesf_nb.geometry.terrain import Walls
from cesf_nb.jit import driver, stage
from cesf_nb.layout.answer import SOLVED, Answer, embed_answer
from cesf_nb.layout.planar_map import Layout, copy_with_room, length_of
from cesf_nb.layout.relax import relax_all
from cesf_nb.monitor import Monitor, has_time_limit
from cesf_nb.search import tuning
from cesf_nb.search.bound_stage import first_proof, tighten_proof
from cesf_nb.search.budget import plan_work, start_heat
from cesf_nb.search.cooling import WHOLE_RUN, run_annealing
from cesf_nb.search.exact_stage import close_gap, shortfall
from cesf_nb.search.levels import annealing_budget, can_afford_levels, refining_cost, solve_by_levels
from cesf_nb.search.ranking import ensure_ranked
from cesf_nb.search.search_input import SearchInput, search_input, target_ratio
from cesf_nb.search.starts.first_forest import Start, first_forest, refusal


@stage
def run_phases(mesh: Mesh, walls: Walls, eps: float, effort: float, seed: int, monitor: Monitor | None) -> Answer:
    """Search until the forest is within `eps` of the bound, or the budget is spent."""
    given = search_input(mesh, walls)
    terminals = given.terminals
    ratio = target_ratio(eps)
    is_open = len(walls) == 0

    # 1. A cheap bound. Where no two colours meet, their separate Steiner trees are the answer.
    proof, is_solved = first_proof(given, ratio, eps, effort, monitor)
    if is_solved:
        return Answer(proof.nodes, proof.segments, proof.bound, SOLVED)
    goal = proof.bound * ratio

    # 2. A first valid forest.
    work = plan_work(given, effort, monitor)
    start = first_forest(given, work, goal, seed, monitor)
    if start.status != SOLVED:
        return refusal(given, start)
    layout = start.layout

    # 3. With an eps, two short runs and the tight bound between them, as those often prove enough.
    if eps > 0:
        layout = anneal_phase(layout, 0.0, tuning.FIRST_SHORT_RUN, work, goal, scramble(seed, 1), monitor)
        proof = tighten_proof(terminals, proof, length_of(layout) / ratio, monitor)
        if has_time_limit(monitor) and is_open and len(terminals) <= tuning.MAX_CHEAP_PROOF:
            # The search would leave no time for the exact solver, so that goes first.
            early, proof = close_gap(terminals, tighten_and_embed(layout, proof.bound), proof, ratio, effort, monitor)
            if early.status == SOLVED and shortfall(early, proof.bound, ratio) <= 0:
                return early
        goal = proof.bound * ratio
        layout = anneal_phase(layout, start.mixing, tuning.SECOND_SHORT_RUN, work, goal, scramble(seed, 2), monitor)

    # 4. The main search: a new forest from coarse to fine, and a long run of annealing.
    if work > 0 and length_of(layout) > goal:
        layout = _main_search(given, start, layout, work, goal, seed, monitor)

    # 5. Coordinates. With an eps that is still not proven, the exact solver has a try.
    is_rough = work == 0 and len(terminals) >= tuning.ROUGH_FINISH
    answer = _finish(layout, start, proof.bound, is_rough, monitor)
    if is_open:
        answer, _ = close_gap(terminals, answer, proof, ratio, effort if eps > 0 else 0.0, monitor)
    return answer


@driver
def anneal_phase(
    layout: Layout, mixing: float, share: float, work: float, goal: float, seed: int, monitor: Monitor | None
) -> Layout:
    """Anneal a copy of a layout on a `share` of the budget `work`, and return the shorter of the two."""
    if work == 0 or length_of(layout) <= goal:
        return layout
    heat = start_heat(mixing, share * work, layout.totals[0]["vertices"])
    if monitor is None:
        annealed = run_annealing(layout, heat, WHOLE_RUN, share * work, goal, scramble(seed, 0), None)
    else:
        annealed = monitor.anneal([layout], heat, share, share * work, goal, seed)[0]
    return annealed if length_of(annealed) < length_of(layout) else layout


@driver
def _main_search(
    given: SearchInput, start: Start, best: Layout, work: float, goal: float, seed: int, monitor: Monitor | None
) -> Layout:
    """Build a forest by levels if that pays, and anneal it or else `best`. Returns the shortest forest so far."""
    layout = best
    if _levels_pay(given, start, work) and can_afford_levels(start.layout, work, monitor):
        work = annealing_budget(start.layout, work, monitor)
        share = _level_share(given, start)
        ranking = ensure_ranked(start.ranking, given)
        cost = refining_cost(start.layout)
        by_levels, is_whole = solve_by_levels(ranking, cost, share, work, scramble(seed, 3), monitor)
        if is_whole:
            work *= 1 - share
            if length_of(by_levels) < tuning.LEVEL_LEEWAY * length_of(start.layout):
                layout = by_levels
    layout = anneal_phase(layout, start.mixing, 1.0, work, goal, scramble(seed, 4), monitor)
    return layout if length_of(layout) < length_of(best) else best


@driver
def _levels_pay(given: SearchInput, start: Start, work: float) -> bool:
    """Where colours hardly mix, the first forest already winds well."""
    is_ample = work > tuning.AMPLE_WORK_PER_TERMINAL * len(given.terminals)
    return start.mixing > tuning.MIN_MIXING_FOR_LEVELS or (is_ample and count_colors(given.terminals) > 2)


@driver
def _level_share(given: SearchInput, start: Start) -> float:
    """The share of the budget for the levels. The last run gets the rest."""
    if len(given.terminals) <= tuning.LARGE_INPUT:
        return tuning.LEVEL_SHARE
    return tuning.LEVEL_SHARE + (tuning.LARGE_LEVEL_SHARE - tuning.LEVEL_SHARE) * start.mixing


@driver
def _finish(layout: Layout, start: Start, bound: float, is_rough: bool, monitor: Monitor | None) -> Answer:
    """Give the best layout coordinates. If `is_rough`, it is not tightened first."""
    if monitor is not None:
        layout = monitor.layout_to_finish(layout)
    answer = embed_answer(layout, bound) if is_rough else tighten_and_embed(layout, bound)
    if answer.status == SOLVED:
        return answer
    if monitor is not None:
        monitor.report_fallback("the searched forest could not be drawn in float64, so this is its start")
    return tighten_and_embed(start.layout, bound)


@driver
def tighten_and_embed(layout: Layout, bound: float) -> Answer:
    """Pull a copy of a layout fully taut, and give it coordinates."""
    taut = copy_with_room(layout)
    is_small = layout.totals[0]["vertices"] < tuning.ROUGH_FINISH
    relax_all(taut, tuning.FINISH_TOLERANCE if is_small else tuning.ROUGH_FINISH_TOLERANCE)
    return embed_answer(taut, bound)
