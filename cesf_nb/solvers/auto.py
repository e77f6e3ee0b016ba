"""The default method: build start forests, anneal the best, and stop when the bound proves enough."""

import math
from typing import Any

from cesf_nb.geometry.delaunay import FRAME, Mesh, triangulate
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.spanning import neighbor_pairs, spanning_trees
from cesf_nb.jit import driver
from cesf_nb.mesh.embed import embed
from cesf_nb.mesh.layout import Layout
from cesf_nb.mesh.relax import relax_all
from cesf_nb.search.cooling import cool, length_of, with_room
from cesf_nb.search.starts import grown, in_lanes, snake
from cesf_nb.solvers.answer import SOLVED, TOO_CLOSE, TOO_LARGE, Answer
from cesf_nb.solvers.proving import first_proof, tightened, with_own_trees

OPTIMAL = 1e-7
"""A forest this close to its bound counts as the shortest. The gaps between strands add less."""

_MIXED = 1.3  # a greedy forest this much longer than the spanning trees has lanes to beat
_GREEDY_WORK = 20_000  # for each terminal, before the greedy start is given up
_RACE = 0.06  # the share of the budget that each of two starts gets to show its worth


@driver
def default_work(count: int) -> float:
    """The budget at effort 1: about a second for 1,000 terminals, and a little less for each terminal beyond."""
    return min(6e4 * count, max(3e7 * (count / 1000) ** 0.7, 3e3 * count))


@driver
def _anneal(layout: Layout, heat: float, share: float, work: float, goal: float, seed: int, watch: Any) -> Layout:
    """The better of a layout and its annealed copy, on a share of the budget."""
    if work == 0 or length_of(layout) <= goal:
        return layout
    if watch is None:
        cooled = cool(layout, heat, 0.0, 1.0, share * work, goal, seed, watch)
    else:
        cooled = watch.cool(layout, heat, share, work, goal, seed)
    return cooled if length_of(cooled) < length_of(layout) else layout


@driver
def _best_lanes(mesh: Mesh, tries: int, watch: Any) -> tuple[Layout, bool]:
    root = math.sqrt(len(mesh.vertices) - FRAME)
    best, found = in_lanes(mesh, snake(mesh, max(1, int(0.4 * root + 0.5)), False), watch)
    if watch is not None and found:
        watch.found(best)
    for i in range(1, tries if found else 0):
        strips = max(1, int((0.4, 0.33, 0.47)[i // 2] * root + 0.5))
        layout, fits = in_lanes(mesh, snake(mesh, strips, i % 2 == 1), watch)
        if fits and length_of(layout) < length_of(best):
            best = layout
    return best, found


@driver
def _start(
    terminals: Array, pairs: Array, spanning: float, work: float, goal: float, seed: int, watch: Any
) -> tuple[Layout, bool]:
    """The most promising start forest, and whether any keeps within the memory limit."""
    mesh = triangulate(terminals)
    greedy, done = grown(mesh, pairs, 0.0, seed, float(_GREEDY_WORK * len(terminals) + 1_000_000), watch)
    if watch is not None and done:
        watch.found(greedy)
    if done and length_of(greedy) <= max(goal, _MIXED * spanning):
        return greedy, True
    lanes, fits = _best_lanes(mesh, 6 if work > 0 and len(terminals) < 5000 else 1, watch)
    if not (done and fits):
        return (greedy if done else lanes), done or fits
    greedy = _anneal(greedy, 0.5, _RACE, work, goal, scramble(seed, 1), watch)
    lanes = _anneal(lanes, 0.5, _RACE, work, goal, scramble(seed, 2), watch)
    return (greedy if length_of(greedy) < length_of(lanes) else lanes), True


@driver
def finish(layout: Layout, bound: float) -> Answer:
    """Pull a layout fully taut, and give it coordinates."""
    taut = with_room(layout)
    relax_all(taut, 1e-11 if len(layout.nodes) < 20_000 else 1e-6)
    nodes, segments, valid = embed(taut)
    return Answer(nodes, segments, bound, SOLVED if valid else TOO_CLOSE)


@driver
def solve_auto(terminals: Array, eps: float, effort: float, seed: int, watch: Any) -> Answer:
    """`eps` is 0 if none was asked for."""
    pairs = neighbor_pairs(terminals)
    trees = spanning_trees(len(terminals), pairs)
    spanning = forest_length(terminals, trees)
    work, margin = (
        effort * default_work(len(terminals)),
        1 + max(eps - OPTIMAL, min(eps / 2, OPTIMAL) if eps else OPTIMAL),
    )
    proof, settled = first_proof(terminals, trees, margin, eps, effort, watch)
    bound = proof.bound
    if settled:
        return Answer(proof.nodes, proof.segments, bound, SOLVED)
    start, fits = _start(terminals, pairs, spanning, work, bound * margin, seed, watch)
    if not fits:
        return Answer(terminals, trees, bound, TOO_LARGE)
    heat = 0.8 if length_of(start) > 1.2 * spanning else 0.3
    layout = start
    if eps > 0:
        layout = _anneal(layout, 0.1, 0.03, work, bound * margin, scramble(seed, 3), watch)
        proof = tightened(terminals, proof, length_of(layout) / margin, watch)
        bound = proof.bound
        layout = _anneal(layout, heat, 0.15, work, bound * margin, scramble(seed, 4), watch)
    layout = _anneal(layout, heat, 1.0, work, bound * margin, scramble(seed, 5), watch)
    answer = finish(layout, bound)
    return with_own_trees(len(terminals), answer if answer.status == SOLVED else finish(start, bound), proof)
