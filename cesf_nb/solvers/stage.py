"""The dynamic program as the last stage of `solve_2cesf` and `solve_3cesf`.

A short, warm run of the annealing leaves a forest better in some places and worse in others. With portals drawn from
before and after, the program keeps only the changes that pay.
"""

from typing import NamedTuple

from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Array, Nodes, Segments
from cesf_nb.geometry.rng import scramble
from cesf_nb.jit import driver, stage
from cesf_nb.mesh.embed import embed
from cesf_nb.mesh.itinerary import mesh_around
from cesf_nb.mesh.relax import relax_all
from cesf_nb.mesh.trace import polish, room_to_relax, trace
from cesf_nb.paper.ptas.pool import empty_pool, with_forest
from cesf_nb.paper.ptas.runs import NO_LIMIT, Logs, Report, note_given, report_of, run_drawn
from cesf_nb.search.cooling import cool
from cesf_nb.solvers.answer import SOLVED, Answer, Result
from cesf_nb.solvers.budget import work_for

_SHARE = 0.3  # of the search's budget, for further annealing
_RUN_WORK = 1500  # what a run of the program costs for each terminal, in the search's units
_MOST_ROUNDS = 24
_HEATS = (0.6, 0.3, 0.15)


class ReportedResult(NamedTuple):
    """A `Result`, and what the dynamic program did for it."""

    nodes: Nodes
    segments: Segments
    length: float
    lower_bound: float
    certified: bool
    ratio: float
    report: Report


@driver
def reported(result: Result, logs: Array, exponent: int) -> ReportedResult:
    nodes, segments, length, lower_bound, certified, ratio = result
    return ReportedResult(nodes, segments, length, lower_bound, certified, ratio, report_of(logs, exponent))


@stage
def combine_stage(terminals: Nodes, searched: Answer, eps: float, effort: float, logs: Logs) -> Answer:
    """An answer for up to three colours that is no longer than the search's. It stops once `eps` is proven."""
    nodes, segments, goal = searched.nodes, searched.segments, (1 + eps) * searched.lower_bound
    length, work = forest_length(nodes, segments), _SHARE * work_for(len(terminals), effort)
    if searched.status != SOLVED or length <= goal or work == 0:
        return searched
    note_given(logs, length)
    rounds = int(min(max(work / (_RUN_WORK * len(terminals)), 1), _MOST_ROUNDS))
    for turn in range(rounds):
        layout, fits = trace(mesh_around(terminals, nodes), nodes, segments, room_to_relax(terminals, nodes))
        if not fits or forest_length(nodes, segments) <= goal:
            break
        relax_all(layout, 1e-4)
        heat, seed = _HEATS[(turn - rounds) % len(_HEATS)], scramble(logs[0]["seed"], -1 - turn)
        layout = cool(layout, heat, 0.0, 1.0, work / rounds, goal, seed, None)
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
