"""One search on one mesh, phase by phase. `run_phases` is the outline."""

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.terrain import Walls
from cesf_nb.jit import driver, stage
from cesf_nb.layout.answer import SOLVED, Answer, embed_answer
from cesf_nb.layout.planar_map import Layout, copy_with_room, length_of
from cesf_nb.layout.relax import relax_all
from cesf_nb.monitor import Monitor, has_time_limit
from cesf_nb.search import tuning
from cesf_nb.search.attempts import attempt_count, best_of_attempts, default_work
from cesf_nb.search.bound_stage import first_proof, swap_in_proof_trees, tighten_proof
from cesf_nb.search.budget import new_budget
from cesf_nb.search.cooling import anneal_shorter
from cesf_nb.search.exact_stage import close_gap, shortfall
from cesf_nb.search.search_input import search_input, target_ratio
from cesf_nb.search.starts.first_forest import Start, first_forest, refusal, warmth_for


@stage
def run_phases(mesh: Mesh, walls: Walls, eps: float, effort: float, seed: int, monitor: Monitor | None) -> Answer:
    """Search until the forest is within `eps` of the bound, or the budget is spent."""
    given = search_input(mesh, walls)
    terminals = given.terminals
    ratio = target_ratio(eps)
    is_open = len(walls) == 0

    # 1. A first bound. Where no two colours meet, their separate Steiner trees are the answer.
    proof, is_solved = first_proof(given, ratio, eps, effort, monitor)
    if is_solved:
        return Answer(proof.nodes, proof.segments, proof.bound, SOLVED)
    goal = proof.bound * ratio

    # 2. A first valid forest, which is finished whatever the budget.
    start = first_forest(given, effort, goal, seed, monitor)
    if start.status != SOLVED:
        return refusal(given, start)
    layout = start.layout
    budget = new_budget(effort * float(default_work(given, start)), monitor)

    # 3. With an eps, two short runs and the tight bound between them, as those often prove enough.
    if eps > 0:
        share = tuning.FIRST_SHORT_RUN / attempt_count(given, budget)
        layout = anneal_shorter(layout, tuning.MIN_WARMTH, share, budget, goal, scramble(seed, 1), monitor)
        proof = tighten_proof(terminals, proof, length_of(layout) / ratio, monitor)
        if has_time_limit(monitor) and is_open and len(terminals) <= tuning.MAX_CHEAP_PROOF:
            # The search would leave no time for the exact solver, so that goes first.
            early, proof = close_gap(terminals, tighten_and_embed(layout, proof.bound), proof, ratio, effort, monitor)
            if early.status == SOLVED and shortfall(early, proof.bound, ratio) <= 0:
                return early
        goal = proof.bound * ratio
        share = tuning.SECOND_SHORT_RUN / attempt_count(given, budget)
        layout = anneal_shorter(layout, warmth_for(given, start), share, budget, goal, scramble(seed, 2), monitor)

    # 4. The main search, on the rest of the budget.
    layout = best_of_attempts(given, start, layout, budget, goal, seed, monitor)

    # 5. Coordinates, and any separate trees that are shorter and fit in.
    is_rough = budget.work == 0 and len(terminals) >= tuning.ROUGH_FINISH
    answer = _finish(layout, start, proof.bound, is_rough, monitor)
    if is_open and eps == 0:
        answer = swap_in_proof_trees(len(terminals), answer, proof)

    # 6. With an eps that is still not proven, the exact solver has a try. It has a budget of its own.
    if is_open and eps > 0:
        answer, _ = close_gap(terminals, answer, proof, ratio, effort, monitor)
    return answer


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
