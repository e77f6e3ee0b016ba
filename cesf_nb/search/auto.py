"""The default method: a first forest, a better one by levels, and annealing, until the bound proves enough."""

from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Nodes
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.spanning import neighbor_pairs, spanning_trees
from cesf_nb.jit import driver, stage
from cesf_nb.layout.answer import SOLVED, TOO_LARGE, TOO_SLOW, Answer, embedded
from cesf_nb.layout.layout import Layout, length_of, shortest, with_room
from cesf_nb.layout.relax import relax_all
from cesf_nb.search import tuning
from cesf_nb.search.budget import heat_for, ruggedness, work_for
from cesf_nb.search.closing import closed, shortfall
from cesf_nb.search.cooling import cool
from cesf_nb.search.multilevel import by_levels, can_carry, carrying_work
from cesf_nb.search.proving import first_proof, tightened
from cesf_nb.search.starts.first import first_starts
from cesf_nb.watch import Watch

OPTIMAL = 1e-7
"""A forest this close to its bound counts as the shortest. The gaps between strands add less."""


@driver
def _anneal(
    layout: Layout, rugged: float, share: float, work: float, goal: float, seed: int, watch: Watch | None
) -> Layout:
    """The better of a layout and its annealed copy, on a share of the budget."""
    if work == 0 or length_of(layout) <= goal:
        return layout
    heat = heat_for(rugged, share * work, layout.totals[0]["vertices"])
    if watch is None:
        cooled = cool(layout, heat, (0.0, 1.0), share * work, goal, scramble(seed, 0), None)
    else:
        cooled = watch.cool([layout], heat, share, share * work, goal, seed)[0]
    return cooled if length_of(cooled) < length_of(layout) else layout


@driver
def taut_answer(layout: Layout, bound: float) -> Answer:
    """Pull a layout fully taut, and give it coordinates."""
    taut = with_room(layout)
    relax_all(taut, 1e-11 if layout.totals[0]["vertices"] < tuning.ROUGH_FINISH else 1e-6)
    return embedded(taut, bound)


@stage
def solve_auto(terminals: Nodes, eps: float, effort: float, seed: int, watch: Watch | None) -> Answer:
    """`eps` is 0 if none was asked for."""
    pairs = neighbor_pairs(terminals)
    trees = spanning_trees(len(terminals), pairs)
    spanning = forest_length(terminals, trees)
    count, margin = len(terminals), 1 + (max(eps - OPTIMAL, min(eps / 2, OPTIMAL)) if eps else OPTIMAL)
    proof, settled = first_proof(terminals, trees, margin, eps, effort, watch)
    if settled:
        return Answer(proof.nodes, proof.segments, proof.bound, SOLVED)
    mesh, work, goal = triangulate(terminals), work_for(count, effort), proof.bound * margin
    if watch is not None:
        work = watch.plan(work)
    greedy, lanes, too_large = first_starts(mesh, pairs, trees, work, goal, watch)
    if len(greedy) + len(lanes) == 0:
        return Answer(terminals, trees, proof.bound, TOO_LARGE if too_large else TOO_SLOW)
    rugged = ruggedness(length_of(greedy[0]), spanning) if len(greedy) else 1.0
    layout = start = shortest(greedy + lanes, 1)[0]
    if eps > 0:  # short runs first, as they often prove enough
        layout = _anneal(layout, 0.0, tuning.PROOF_RUNS[0], work, goal, scramble(seed, 1), watch)
        proof = tightened(terminals, proof, length_of(layout) / margin, watch)
        if watch is not None and watch.is_timed and count <= tuning.FEW_FOR_PROOF:  # the search will leave no time
            early, proof = closed(terminals, taut_answer(layout, proof.bound), proof, margin, effort, watch)
            if early.status == SOLVED and shortfall(early, proof.bound, margin) <= 0:
                return early
        goal = proof.bound * margin
        layout = _anneal(layout, rugged, tuning.PROOF_RUNS[1], work, goal, scramble(seed, 2), watch)
    if work > 0 and length_of(layout) > goal:
        winner, left = layout, 1.0
        if (rugged > tuning.SMOOTH_ENOUGH or work > tuning.AMPLE_WORK * count) and can_carry(start, work, watch):
            share = tuning.LEVEL_SHARES[0] + (tuning.LEVEL_SHARES[1] - tuning.LEVEL_SHARES[0]) * rugged * (count > 2000)
            fine, done = by_levels(mesh, pairs, carrying_work(start), share, work, scramble(seed, 3), watch)
            if done:
                winner, left = fine if length_of(fine) < tuning.LEVEL_LEEWAY * length_of(start) else layout, 1 - share
        winner = _anneal(winner, rugged, 1.0, left * work, goal, scramble(seed, 4), watch)
        layout = winner if length_of(winner) < length_of(layout) else layout
    if watch is not None:
        layout = watch.finishing(layout)
    is_rough = work == 0 and count >= tuning.ROUGH_FINISH
    answer = embedded(layout, proof.bound) if is_rough else taut_answer(layout, proof.bound)
    if answer.status != SOLVED:
        answer = taut_answer(start, proof.bound)
        if watch is not None:
            watch.fell_back("the searched forest could not be drawn in float64, so this is its start")
    return closed(terminals, answer, proof, margin, effort * (eps > 0), watch)[0]
