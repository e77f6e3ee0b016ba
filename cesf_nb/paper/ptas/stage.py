"""The dynamic program as the last stage of `solve_2cesf` and `solve_3cesf`.

A short, warm run of the annealing leaves a forest better in some places and worse in others. With portals drawn from
before and after, the program keeps only the changes that pay.
"""

from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Nodes
from cesf_nb.geometry.rng import scramble
from cesf_nb.jit import stage
from cesf_nb.layout.answer import SOLVED, Answer
from cesf_nb.layout.embed import embed
from cesf_nb.layout.itinerary import mesh_around
from cesf_nb.layout.relax import relax_all
from cesf_nb.layout.trace import polish, room_to_relax, trace
from cesf_nb.paper.ptas.pool import empty_pool, with_forest
from cesf_nb.paper.ptas.runs import NO_LIMIT, Logs, note_given, run_drawn
from cesf_nb.search import tuning
from cesf_nb.search.budget import work_for
from cesf_nb.search.cooling import cool


@stage
def combine_stage(terminals: Nodes, searched: Answer, eps: float, effort: float, logs: Logs) -> Answer:
    """An answer for up to three colours that is no longer than the search's. It stops once `eps` is proven."""
    nodes = searched.nodes
    segments = searched.segments
    goal = (1 + eps) * searched.lower_bound
    length = forest_length(nodes, segments)
    work = tuning.STAGE_SHARE * work_for(len(terminals), effort)
    if searched.status != SOLVED or length <= goal or work == 0:
        return searched
    note_given(logs, length)
    rounds = int(min(max(work / (tuning.STAGE_RUN_WORK * len(terminals)), 1), tuning.STAGE_ROUNDS))
    for turn in range(rounds):
        layout, fits = trace(mesh_around(terminals, nodes), nodes, segments, room_to_relax(len(terminals), nodes))
        if not fits or forest_length(nodes, segments) <= goal:
            break
        relax_all(layout, 1e-4)
        heat = tuning.STAGE_HEATS[(turn - rounds) % len(tuning.STAGE_HEATS)]
        seed = scramble(logs[0]["seed"], -1 - turn)
        layout = cool(layout, heat, (0.0, 1.0), work / rounds, goal, seed, None)
        relax_all(layout, 1e-5)
        known = with_forest(empty_pool(), nodes, segments, -1)
        nodes, segments, valid = embed(layout)
        logs[0]["dropped"] += not valid
        if valid:
            known = with_forest(known, nodes, segments, -1)
            note_given(logs, forest_length(nodes, segments))
        nodes, segments = run_drawn(terminals, known, NO_LIMIT, logs)
    nodes, segments, valid = polish(terminals, nodes, segments)
    logs[0]["dropped"] += not valid
    return (
        Answer(nodes, segments, searched.lower_bound, SOLVED) if forest_length(nodes, segments) < length else searched
    )
