"""When the solvers run the exact solver to close the gap between their forest and their bound, and on which colours."""

import numpy as np

from cesf_nb.bounds.exact.color_groups import extract_group, group_colors, renumber_group_forest
from cesf_nb.bounds.exact.exact_solver import NOT_DRAWN, OUTCOMES, ExactGoal, ExactResult, solve_exactly
from cesf_nb.bounds.exact.exact_workspace import ALL_RULES
from cesf_nb.bounds.tree_exchange import exchange_trees
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Array, Record
from cesf_nb.jit import driver
from cesf_nb.layout.answer import SOLVED, Answer
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.bound_stage import Proof, has_time, swap_in_proof_trees
from cesf_nb.search.budget import MAX_WORK


@driver
def close_gap(
    terminals: Array, answer: Answer, proof: Proof, ratio: float, effort: float, monitor: Monitor | None
) -> tuple[Answer, Proof]:
    """The answer with the best trees of the proof, and the proof.

    While the answer is not within `ratio` times the bound, the exact solver improves both: first on groups of colours
    that are in each other's way, and then on all colours at once.
    """
    answer = swap_in_proof_trees(len(terminals), answer, proof)
    budget = min(effort * tuning.EXACT_WORK, MAX_WORK)
    if monitor is not None and monitor.is_timed and budget > 0:
        budget = min(tuning.BOUND_SHARE * monitor.seconds_left() * tuning.EXACT_RATE, MAX_WORK)
    for all_at_once in (False, True):
        if budget > 0 and proof.is_tight and answer.status == SOLVED and shortfall(answer, proof.bound, ratio) > 0:
            old_bound = proof.bound
            proof, budget = _solve_groups(terminals, answer, proof, ratio, budget, all_at_once, monitor)
            if proof.bound > old_bound:
                answer = swap_in_proof_trees(len(terminals), answer, proof)
    return Answer(answer.nodes, answer.segments, proof.bound, answer.status), proof


@driver
def shortfall(answer: Answer, bound: float, ratio: float) -> float:
    """What a bound lacks to prove an answer within `ratio` times the shortest."""
    return forest_length(answer.nodes, answer.segments) / ratio - bound


@driver
def _solve_groups(
    terminals: Array,
    answer: Answer,
    proof: Proof,
    ratio: float,
    budget: float,
    all_at_once: bool,
    monitor: Monitor | None,
) -> tuple[Proof, float]:
    """Solve groups until the bound is enough, if they can get it there. Also returns the budget for another try."""
    separate = (proof.nodes, proof.segments)
    forest = (answer.nodes, answer.segments)
    leaders, groups = group_colors(terminals, separate, forest, proof.bounds, budget, all_at_once)
    is_one_group = groups[leaders[0]]["colors"] == len(groups)

    bound = 0.0
    possible_gain = 0.0
    for i in range(len(groups)):
        bound += proof.bounds[i]
        if _is_worth_a_try(groups[i], ratio):
            possible_gain += groups[i]["length"] - groups[i]["bound"]
    missing = shortfall(answer, bound, ratio)
    can_succeed = possible_gain >= missing and (is_one_group or not all_at_once)

    is_last_try = is_one_group
    for i in range(len(groups)):
        group = groups[i]
        target = min(group["length"] / min(ratio, 1 + 1e-6) ** 0.5, group["bound"] + missing)
        is_wanted = can_succeed and _is_worth_a_try(group, ratio) and target > group["bound"]
        if not (is_wanted and budget > group["table_work"] and has_time(0.0, monitor)):
            continue
        members, numbers = extract_group(terminals, leaders, i)
        verdict = _run_exact_solver(members, ExactGoal(target, int(budget), ALL_RULES), monitor)
        gain = max(verdict.bound - group["bound"], 0.0)
        bound += gain
        missing -= gain
        budget -= verdict.work
        is_last_try |= verdict.outcome > NOT_DRAWN  # it ran out of work, time or memory
        if len(verdict.segments):
            trees = renumber_group_forest(terminals, numbers, verdict.nodes, verdict.segments)
            proof = _with_group_trees(terminals, proof, leaders, i, trees)

    proof = Proof(max(proof.bound, bound), True, proof.nodes, proof.segments, proof.bounds, proof.leaders)
    return proof, 0.0 if is_last_try else budget


@driver
def _is_worth_a_try(group: Record, ratio: float) -> bool:
    is_near = group["length"] <= tuning.HOPELESS_GAP * ratio * group["bound"]
    return group["colors"] > 1 and (group["points"] <= tuning.HOPELESS_POINTS or is_near)


@driver
def _with_group_trees(terminals: Array, proof: Proof, leaders: Array, leader: int, trees: tuple[Array, Array]) -> Proof:
    """The proof with a group's trees, which from now on stand or fall together."""
    chosen = np.zeros(len(leaders))
    for color in range(len(leaders)):
        if leaders[color] == leader:
            chosen[color] = 1.0
            proof.leaders[color] = leader
    nodes, segments = exchange_trees(len(terminals), (proof.nodes, proof.segments), trees, chosen)
    return Proof(proof.bound, True, nodes, segments, proof.bounds, proof.leaders)


@driver
def _run_exact_solver(terminals: Array, aim: ExactGoal, monitor: Monitor | None) -> ExactResult:
    if monitor is not None:
        return _run_and_report(terminals, aim, monitor)
    return solve_exactly(terminals, aim, np.zeros(1, np.int32))


def _run_and_report(terminals: Array, aim: ExactGoal, monitor: Monitor) -> ExactResult:
    """`solve_exactly`, under the clock, and with an entry in the report."""
    rate = len(terminals) * tuning.EXACT_RATE / aim.budget
    verdict = monitor.run_stoppable("proving", rate, solve_exactly, terminals, aim)
    entry = {
        "points": len(terminals),
        "colors": int(terminals["color"].max()) + 1,
        "outcome": OUTCOMES[verdict.outcome],
        "bound": monitor.unscaled(verdict.bound),
        "work": verdict.work,
        "branchings": verdict.branchings,
    }
    monitor.report.setdefault("exact", []).append(entry)
    return verdict
