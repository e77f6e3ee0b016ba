"""The default method: a first forest, a better one by levels, and annealing, until the bound proves enough."""

import numpy as np

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Array, Nodes
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import count_colors
from cesf_nb.geometry.spanning_trees import neighbor_pairs, spanning_trees
from cesf_nb.geometry.terrain import WALL, Walls
from cesf_nb.jit import driver, stage
from cesf_nb.layout.answer import CUT_OFF, MUST_CROSS, SOLVED, TOO_LARGE, TOO_SLOW, Answer, bare, embedded
from cesf_nb.layout.layout import Layout, length_of, new_layout, shortest, with_room
from cesf_nb.layout.relax import relax_all
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.bound_stage import first_proof, tighten_proof
from cesf_nb.search.budget import ruggedness, start_heat, work_budget
from cesf_nb.search.cooling import run_annealing
from cesf_nb.search.exact_stage import close_gap, shortfall
from cesf_nb.search.levels import by_levels, can_carry, carrying_work, work_beside
from cesf_nb.search.obstacles.pin_routing import crossing_pins
from cesf_nb.search.ranking import rank_terminals
from cesf_nb.search.routing.parts import parted_pair
from cesf_nb.search.starts.first_forest import first_starts
from cesf_nb.search.starts.greedy import is_too_large
from cesf_nb.terrain.wall_mesh import mesh_of, terminals_in

OPTIMAL = 1e-7
"""A forest this close to its bound counts as the shortest. The gaps between strands add less."""


@driver
def annealed(
    layout: Layout, rugged: float, share: float, work: float, goal: float, seed: int, monitor: Monitor | None
) -> Layout:
    """The better of a layout and its annealed copy, on a share of the budget."""
    if work == 0 or length_of(layout) <= goal:
        return layout
    heat = start_heat(rugged, share * work, layout.totals[0]["vertices"])
    if monitor is None:
        cooled = run_annealing(layout, heat, (0.0, 1.0), share * work, goal, scramble(seed, 0), None)
    else:
        cooled = monitor.cool([layout], heat, share, share * work, goal, seed)[0]
    return cooled if length_of(cooled) < length_of(layout) else layout


@driver
def tighten_and_embed(layout: Layout, bound: float) -> Answer:
    """Pull a layout fully taut, and give it coordinates."""
    taut = with_room(layout)
    relax_all(taut, 1e-11 if layout.totals[0]["vertices"] < tuning.ROUGH_FINISH else 1e-6)
    return embedded(taut, bound)


@driver
def _without_start(
    mesh: Mesh, walls: Array, pairs: Array, too_large: bool, seed: int, monitor: Monitor | None
) -> tuple[list[Layout], Answer]:
    """Among walls, levels may yet give a first forest, as they push where greedy is shut in. Or else the refusal."""
    terminals = terminals_in(mesh)
    if len(walls) == 0 or too_large:
        return [new_layout(mesh, 0)][:0], bare(terminals, TOO_LARGE if too_large else TOO_SLOW)
    crossing = crossing_pins(mesh)
    if len(crossing):
        return [new_layout(mesh, 0)][:0], bare(crossing, MUST_CROSS)
    ranking = rank_terminals(mesh, walls, pairs, seed)
    work = work_budget(len(terminals), 1.0)
    layout, done = by_levels(ranking, 0.0, tuning.RESCUE_SHARE, work, seed, monitor)
    if done and monitor is not None:
        monitor.found(layout)
    parted = parted_pair(layout)
    status = TOO_LARGE if is_too_large(layout) else CUT_OFF if len(parted) else TOO_SLOW
    return [layout][: int(done)], bare(parted if status == CUT_OFF else terminals, status)


@driver
def solve_auto(terminals: Array, eps: float, effort: float, seed: int, monitor: Monitor | None) -> Answer:
    """`eps` is 0 if none was asked for."""
    return search(terminals, np.zeros(0, WALL), float(eps), float(effort), seed, monitor)


@stage
def search(terminals: Nodes, walls: Walls, eps: float, effort: float, seed: int, monitor: Monitor | None) -> Answer:
    """The trees that come with a proof ignore walls, so among those only its bound is used."""
    pairs = neighbor_pairs(terminals)
    is_open = len(walls) == 0
    trees = spanning_trees(len(terminals), pairs)
    spanning = forest_length(terminals, trees)
    count = len(terminals)
    margin = 1 + (max(eps - OPTIMAL, min(eps / 2, OPTIMAL)) if eps else OPTIMAL)
    proof, settled = first_proof(terminals, trees, margin, eps * is_open, effort * is_open, monitor)
    if settled:
        return Answer(proof.nodes, proof.segments, proof.bound, SOLVED)
    mesh = mesh_of(terminals, walls)
    goal = proof.bound * margin
    work = work_budget(count + int(tuning.CORNER_WORK * len(walls)), effort)
    if monitor is not None:
        work = monitor.plan(work)
    greedy, lanes, too_large = first_starts(mesh, walls, pairs, trees, work, goal, monitor)
    if len(greedy) + len(lanes) == 0:
        lanes, refusal = _without_start(mesh, walls, pairs, too_large, seed, monitor)
        if len(lanes) == 0:
            return refusal
    rugged = ruggedness(length_of(greedy[0]), spanning) if len(greedy) else 1.0
    layout = start = shortest(greedy + lanes, 1)[0]
    if eps > 0:  # short runs first, as they often prove enough
        layout = annealed(layout, 0.0, tuning.PROOF_RUNS[0], work, goal, scramble(seed, 1), monitor)
        proof = tighten_proof(terminals, proof, length_of(layout) / margin, monitor)
        if monitor is not None and monitor.is_timed and is_open and count <= tuning.FEW_FOR_PROOF:  # no time later
            early, proof = close_gap(terminals, tighten_and_embed(layout, proof.bound), proof, margin, effort, monitor)
            if early.status == SOLVED and shortfall(early, proof.bound, margin) <= 0:
                return early
        goal = proof.bound * margin
        layout = annealed(layout, rugged, tuning.PROOF_RUNS[1], work, goal, scramble(seed, 2), monitor)
    if work > 0 and length_of(layout) > goal:
        winner = layout
        left = 1.0
        is_ample = work > tuning.AMPLE_WORK * count and count_colors(terminals) > 2
        if (rugged > tuning.SMOOTH_ENOUGH or is_ample) and can_carry(start, work, monitor):
            share = tuning.LEVEL_SHARES[0] + (tuning.LEVEL_SHARES[1] - tuning.LEVEL_SHARES[0]) * rugged * (count > 2000)
            work = work_beside(start, work, monitor)
            ranking = rank_terminals(mesh, walls, pairs, 0)
            fine, done = by_levels(ranking, carrying_work(start), share, work, scramble(seed, 3), monitor)
            if done:
                winner = fine if length_of(fine) < tuning.LEVEL_LEEWAY * length_of(start) else layout
                left = 1 - share
        winner = annealed(winner, rugged, 1.0, left * work, goal, scramble(seed, 4), monitor)
        layout = winner if length_of(winner) < length_of(layout) else layout
    if monitor is not None:
        layout = monitor.finishing(layout)
    is_rough = work == 0 and count >= tuning.ROUGH_FINISH
    answer = embedded(layout, proof.bound) if is_rough else tighten_and_embed(layout, proof.bound)
    if answer.status != SOLVED:
        answer = tighten_and_embed(start, proof.bound)
        if monitor is not None:
            monitor.report_fallback("the searched forest could not be drawn in float64, so this is its start")
    return close_gap(terminals, answer, proof, margin, effort * (eps > 0), monitor)[0] if is_open else answer
