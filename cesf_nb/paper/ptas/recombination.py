"""Recombining forests by the dynamic program. This goes beyond the paper.

With portals wherever two known forests cross the cuts, a run finds a short mixture of the two. This has two uses:

- The method "ptas" evolves a small population. Each run mixes one of the best forests so far with another, or with a
  new greedy one.
- `solve_2cesf` and `solve_3cesf` end with `improve_by_recombination`. A short, warm run of the annealing leaves a
  forest better in some places and worse in others. Mixing it with the one from before keeps only the changes that pay.
"""

import math

from cesf_nb.geometry.delaunay import Mesh, triangulate
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Array, Nodes
from cesf_nb.geometry.rng import HASH_RANGE, scramble
from cesf_nb.geometry.spanning_trees import neighbor_pairs
from cesf_nb.jit import driver, stage
from cesf_nb.layout.answer import SOLVED, Answer
from cesf_nb.layout.embed import embed
from cesf_nb.layout.planar_map import Layout
from cesf_nb.layout.relax import relax_all
from cesf_nb.layout.segment_walk import mesh_around
from cesf_nb.layout.trace import polish, room_to_relax, trace_forest
from cesf_nb.monitor import Timer
from cesf_nb.paper.ptas.forest_list import (
    ForestList,
    add_forest,
    forest_at,
    no_forests,
    replace_forest,
    shortest_length,
)
from cesf_nb.paper.ptas.runs import UNLIMITED_STATES, RunLog, log_given_forest, run_on_known_portals
from cesf_nb.search import tuning
from cesf_nb.search.budget import work_budget
from cesf_nb.search.cooling import run_annealing
from cesf_nb.search.starts.greedy import greedy_forest

_MAX_RUNS_PER_TERMINAL = 30
_RUN_STATES_PER_TERMINAL = 300
"""About how many states one run visits for each terminal."""
_RUNS_PER_MEMBER = 100
"""So many runs pay for one more forest in the population."""
_MAX_POPULATION = 8

_MAX_PARENT_NOISE = 0.8
"""The most relative noise on the lengths by which a greedy forest is built."""
_PARENT_WORK_PER_TERMINAL = 20_000
"""The work after which a greedy forest other than the first is given up."""

# The relative gain down to which junctions move: in a forest that is to be mixed, and in one that is to be annealed.
_PARENT_TOLERANCE = 1e-5
_REHEATING_TOLERANCE = 1e-4


@driver
def evolve_population(
    terminals: Array, population: ForestList, budget: int, goal: float, logs: RunLog, timer: Timer[float] | None
) -> ForestList:
    """Improve a population of at least one forest until the budget is spent, or the shortest is down to `goal`.

    The first runs add forests. Then the forests take turns to be replaced by a mixture of themselves, and the longer
    ones lose their turns as the end draws near.
    """
    log = logs[0]
    mesh = triangulate(terminals)
    pairs = neighbor_pairs(terminals)
    max_runs = _MAX_RUNS_PER_TERMINAL * len(terminals)
    expected_runs = min(max_runs, budget // (_RUN_STATES_PER_TERMINAL * len(terminals)))
    size = min(1 + expected_runs // _RUNS_PER_MEMBER, _MAX_POPULATION)

    turn = 0
    while shortest_length(population) > goal:
        done = max(log["states"] / budget, turn / max_runs) if budget > 0 else 1.0
        if timer is not None:
            done = timer.advance(done, shortest_length(population))
        if done >= 1:
            break
        turn += 1
        seed = scramble(log["seed"], -turn)

        member = -1
        parents = no_forests()
        if turn >= size:
            contenders = math.ceil(min(size, len(population.entries)) * (1 - done))
            member = turn % contenders
            parents = _pick_parents(population, member, seed)
        for missing in range(len(parents.entries), 2):
            parents = _add_greedy_forest(parents, mesh, pairs, False, seed + missing, logs)
        if len(parents.entries) == 0:
            continue

        states_left = budget - log["states"]
        if states_left <= 0:  # only a time limit goes on beyond the budget
            states_left = UNLIMITED_STATES
        nodes, segments = run_on_known_portals(terminals, parents, states_left, logs)
        population = replace_forest(population, member, nodes, segments)
    return population


@driver
def _pick_parents(population: ForestList, member: int, seed: int) -> ForestList:
    """A member of the population and, less than half of the time, a longer one at random."""
    nodes, segments = forest_at(population, member)
    parents = add_forest(no_forests(), nodes, segments)

    other = scramble(seed, 1) % (2 * len(population.entries))
    if member < other < len(population.entries):
        nodes, segments = forest_at(population, other)
        parents = add_forest(parents, nodes, segments)
    return parents


@driver
def add_first_greedy_forest(terminals: Array, forests: ForestList, logs: RunLog) -> ForestList:
    """The list with the plain greedy forest added, unless that fails."""
    return _add_greedy_forest(forests, triangulate(terminals), neighbor_pairs(terminals), True, 0, logs)


@driver
def _add_greedy_forest(
    forests: ForestList, mesh: Mesh, pairs: Array, is_first: bool, seed: int, logs: RunLog
) -> ForestList:
    """The list with a greedy forest added, unless that fails. All but the first misjudge lengths at random."""
    noise = 0.0
    work = math.inf
    if not is_first:
        noise = _MAX_PARENT_NOISE * scramble(seed, 0) / HASH_RANGE
        work = float(_PARENT_WORK_PER_TERMINAL * len(mesh.vertices))

    layout, is_whole = greedy_forest(mesh, pairs, noise, seed, work, None)
    return _add_layout(forests, layout, logs) if is_whole else forests


@driver
def _add_layout(forests: ForestList, layout: Layout, logs: RunLog) -> ForestList:
    """The list with a layout's forest added, unless that is not valid in float64."""
    relax_all(layout, _PARENT_TOLERANCE)
    nodes, segments, is_valid = embed(layout)
    if not is_valid:
        logs[0]["dropped"] += 1
        return forests
    log_given_forest(logs, forest_length(nodes, segments))
    return add_forest(forests, nodes, segments)


@driver
def polish_mixture(terminals: Array, nodes: Array, segments: Array, logs: RunLog) -> tuple[Array, Array]:
    """Pull a forest of the program taut, which takes out its bends at the portals."""
    nodes, segments, is_valid = polish(terminals, nodes, segments)
    if not is_valid:
        logs[0]["dropped"] += 1
    return nodes, segments


@stage
def improve_by_recombination(terminals: Nodes, searched: Answer, eps: float, effort: float, logs: RunLog) -> Answer:
    """An answer for up to three colours that is no longer than the search's. It stops once `eps` is proven."""
    nodes = searched.nodes
    segments = searched.segments
    searched_length = forest_length(nodes, segments)
    goal = (1 + eps) * searched.lower_bound
    work = tuning.RECOMBINATION_SHARE * work_budget(len(terminals), effort)
    if searched.status != SOLVED or searched_length <= goal or work == 0:
        return searched
    log_given_forest(logs, searched_length)

    affordable_rounds = work / (tuning.RECOMBINATION_WORK_PER_TERMINAL * len(terminals))
    rounds = int(min(max(affordable_rounds, 1), tuning.MAX_RECOMBINATION_ROUNDS))
    for turn in range(rounds):
        mesh = mesh_around(terminals, nodes)
        layout, fits = trace_forest(mesh, nodes, segments, room_to_relax(len(terminals), nodes))
        if not fits or forest_length(nodes, segments) <= goal:
            break
        relax_all(layout, _REHEATING_TOLERANCE)

        # The heats go in a cycle, such that the last round has the last of them.
        heat = tuning.RECOMBINATION_HEATS[(turn - rounds) % len(tuning.RECOMBINATION_HEATS)]
        seed = scramble(logs[0]["seed"], -1 - turn)
        layout = run_annealing(layout, heat, (0.0, 1.0), work / rounds, goal, seed, None)

        parents = add_forest(no_forests(), nodes, segments)
        parents = _add_layout(parents, layout, logs)
        nodes, segments = run_on_known_portals(terminals, parents, UNLIMITED_STATES, logs)

    nodes, segments = polish_mixture(terminals, nodes, segments, logs)
    if forest_length(nodes, segments) < searched_length:
        return Answer(nodes, segments, searched.lower_bound, SOLVED)
    return searched
