"""When the solvers run the exact solver to close the gap between their forest and their bound, and on which colours."""

import numpy as np

from cesf_nb.bounds.exact.groups import among_all, group_colors, terminals_of
from cesf_nb.bounds.exact.proof import NOT_DRAWN, OUTCOMES, Aim, Verdict, prove
from cesf_nb.bounds.exact.space import ALL_RULES
from cesf_nb.bounds.lone import exchanged
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Array, Record
from cesf_nb.jit import driver
from cesf_nb.layout.answer import SOLVED, Answer
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.bound_stage import Proof, has_time, swap_in_proof_trees
from cesf_nb.search.budget import MAX_WORK


@driver
def shortfall(answer: Answer, bound: float, margin: float) -> float:
    """What a bound lacks to prove an answer within `margin` times the shortest."""
    return forest_length(answer.nodes, answer.segments) / margin - bound


def _watched(part: Array, aim: Aim, monitor: Monitor) -> Verdict:
    """`prove`, under the clock, and with an entry in the report."""
    verdict = monitor.stoppable("proving", len(part) * tuning.EXACT_RATE / aim.budget, prove, part, aim)
    entry = {"points": len(part), "colors": int(part["color"].max()) + 1, "outcome": OUTCOMES[verdict.outcome]}
    entry |= {"bound": monitor.unscaled(verdict.bound), "work": verdict.work, "branchings": verdict.branchings}
    monitor.report.setdefault("exact", []).append(entry)
    return verdict


@driver
def _verdict(part: Array, aim: Aim, monitor: Monitor | None) -> Verdict:
    if monitor is not None:
        return _watched(part, aim, monitor)
    return prove(part, aim, np.zeros(1, np.int32))


@driver
def _with_trees_of(terminals: Array, proof: Proof, leaders: Array, leader: int, trees: tuple[Array, Array]) -> Proof:
    """The proof with a group's trees, which from now on stand or fall together."""
    chosen = np.zeros(len(leaders))
    for color in range(len(leaders)):
        if leaders[color] == leader:
            chosen[color] = 1.0
            proof.leaders[color] = leader
    nodes, segments = exchanged(len(terminals), (proof.nodes, proof.segments), trees, chosen)
    return Proof(proof.bound, True, nodes, segments, proof.bounds, proof.leaders)


@driver
def _is_worth_a_try(group: Record, margin: float) -> bool:
    points, gap = tuning.HOPELESS
    return group["colors"] > 1 and (group["points"] <= points or group["length"] <= gap * margin * group["bound"])


@driver
def _by_groups(
    terminals: Array,
    answer: Answer,
    proof: Proof,
    margin: float,
    budget: float,
    is_whole: bool,
    monitor: Monitor | None,
) -> tuple[Proof, float]:
    """Solve groups until the bound is enough, if they can get it there. Also returns the budget for another try."""
    own = (proof.nodes, proof.segments)
    forest = (answer.nodes, answer.segments)
    leaders, groups = group_colors(terminals, own, forest, proof.bounds, budget, is_whole)
    bound = 0.0
    most = 0.0
    is_last = groups[leaders[0]]["colors"] == len(groups)
    for i in range(len(groups)):
        bound += proof.bounds[i]
        most += (groups[i]["length"] - groups[i]["bound"]) * _is_worth_a_try(groups[i], margin)
    lack = shortfall(answer, bound, margin)
    for i in range(len(groups) if most >= lack and (is_last or not is_whole) else 0):
        group = groups[i]
        length = min(group["length"] / min(margin, 1 + 1e-6) ** 0.5, group["bound"] + lack)
        if (
            _is_worth_a_try(group, margin)
            and length > group["bound"]
            and budget > group["table"]
            and has_time(0.0, monitor)
        ):
            part, names = terminals_of(terminals, leaders, i)
            verdict = _verdict(part, Aim(length, int(budget), ALL_RULES), monitor)
            gain = max(verdict.bound - group["bound"], 0.0)
            bound = bound + gain
            lack = lack - gain
            budget = budget - verdict.work
            is_last |= verdict.outcome > NOT_DRAWN
            if len(verdict.segments):
                trees = among_all(terminals, names, verdict.nodes, verdict.segments)
                proof = _with_trees_of(terminals, proof, leaders, i, trees)
    proof = Proof(max(proof.bound, bound), True, proof.nodes, proof.segments, proof.bounds, proof.leaders)
    return proof, 0.0 if is_last else budget


@driver
def close_gap(
    terminals: Array, answer: Answer, proof: Proof, margin: float, effort: float, monitor: Monitor | None
) -> tuple[Answer, Proof]:
    """The answer with the best trees of the proof. While it is not within `margin` times the bound, the exact solver
    betters both: first on groups of colours that are in each other's way, and then on all at once."""
    answer = swap_in_proof_trees(len(terminals), answer, proof)
    budget = min(effort * tuning.EXACT_WORK, MAX_WORK)
    if monitor is not None and monitor.is_timed and budget > 0:
        budget = min(tuning.BOUND_SHARE * monitor.seconds_left() * tuning.EXACT_RATE, MAX_WORK)
    for attempt in range(2):
        if budget > 0 and proof.is_tight and answer.status == SOLVED and shortfall(answer, proof.bound, margin) > 0:
            before = proof.bound
            proof, budget = _by_groups(terminals, answer, proof, margin, budget, attempt == 1, monitor)
            answer = swap_in_proof_trees(len(terminals), answer, proof) if proof.bound > before else answer
    return Answer(answer.nodes, answer.segments, proof.bound, answer.status), proof
