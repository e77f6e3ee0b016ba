"""When the solvers pay for the tight bound, and what they do with the *separate trees* that come with it.

Those are near-optimal Steiner trees of each colour by itself. Wherever one touches no other tree, it is used as it is.
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.bounds.spanning_bound import spanning_bound
from cesf_nb.bounds.steiner_trees import SteinerTrees, steiner_trees
from cesf_nb.bounds.tight_bound import TightBound, tight_bound
from cesf_nb.bounds.tree_exchange import (
    cancel_savings,
    exchange_trees,
    pool_savings,
    savings_by_color,
    select_isolated_colors,
)
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import SEGMENT, Array, Nodes
from cesf_nb.geometry.sorting import count_colors, identity
from cesf_nb.geometry.spanning_trees import neighbor_pairs, spanning_trees
from cesf_nb.geometry.sweep import find_contacts
from cesf_nb.jit import driver, stage
from cesf_nb.layout.answer import SOLVED, Answer
from cesf_nb.monitor import Monitor, has_time_limit
from cesf_nb.search import tuning
from cesf_nb.search.search_input import SearchInput


class Proof(NamedTuple):
    """The best bound so far, and separate trees for some of the colours."""

    bound: float
    is_tight: bool
    nodes: Array
    segments: Array
    bounds: Array  # of each colour by itself, once the bound is tight
    leaders: Array  # by colour; those with one leader were solved together, so their trees are taken all or not at all


@driver
def first_proof(
    given: SearchInput, ratio: float, eps: float, effort: float, monitor: Monitor | None
) -> tuple[Proof, bool]:
    """The cheap bound and the trees of colours that meet no other. Also whether those trees are the whole answer.

    The aim is a length within `ratio` times the bound.
    """
    terminals = given.terminals
    bound = spanning_bound(terminals, given.trees)
    proof = _cheap_proof(bound, terminals, np.empty(0, SEGMENT))
    # Separate trees ignore walls.
    if len(given.walls) or (effort == 0 and eps == 0) or given.spanning_length <= bound * ratio:
        return proof, False

    faults = find_contacts(terminals, given.trees)
    if len(faults):
        isolated, count = select_isolated_colors(terminals, given.trees, faults, tuning.MIN_ISOLATED_SIZE)
        if count and has_time(count / tuning.SEPARATE_TREES_RATE, monitor):
            trees = quick_separate_trees(isolated, monitor)
            proof = _cheap_proof(bound, trees.nodes, trees.segments)
        return proof, False
    if not has_time(len(terminals) / tuning.SEPARATE_TREES_RATE, monitor):
        return proof, False
    return _solve_colors_apart(terminals, proof, ratio, eps, effort, monitor)


@driver
def _solve_colors_apart(
    terminals: Array, proof: Proof, ratio: float, eps: float, effort: float, monitor: Monitor | None
) -> tuple[Proof, bool]:
    """`first_proof` where no two spanning trees meet. The tight bound has the best trees, so it is used if cheap."""
    timed = has_time_limit(monitor)
    count = len(terminals)
    if not timed and count <= tuning.MAX_CHEAP_PROOF * effort:
        proof = tighten_proof(terminals, proof, math.inf, monitor)
    else:
        trees = quick_separate_trees(terminals, monitor)
        proof = _cheap_proof(proof.bound, trees.nodes, trees.segments)
        quick_length = forest_length(trees.nodes, trees.segments)
        wants_proof = eps > 0 or (timed and has_time(count / tuning.TIGHT_BOUND_RATE, monitor))
        if wants_proof and quick_length > proof.bound * ratio:
            proof = tighten_proof(terminals, proof, quick_length, monitor)

    length = forest_length(proof.nodes, proof.segments)
    if len(proof.segments) == 0 or len(find_contacts(proof.nodes, proof.segments)):
        return proof, False
    if length <= proof.bound * ratio:
        return proof, True
    if eps > 0 or timed:  # The caller asks for more than these trees give, or has time to spend.
        return proof, False

    # Lattices and the like leave the trees in doubt, and then the search may better them.
    is_in_doubt = proof.is_tight and length > tuning.TRUSTED_RATIO * proof.bound
    return proof, not is_in_doubt


@driver
def tighten_proof(terminals: Array, proof: Proof, enough: float, monitor: Monitor | None) -> Proof:
    """The proof with the tight bound, unless it has that already or its bound is `enough`."""
    if proof.is_tight or proof.bound >= enough or not has_time(0.0, monitor):
        return proof
    tight = _run_tight_bound(terminals, enough, monitor)
    colors = len(tight.trees.bounds)
    nodes = tight.trees.nodes
    segments = tight.trees.segments
    has_all_trees = len(proof.nodes) - len(proof.segments) == colors
    if has_all_trees and forest_length(proof.nodes, proof.segments) < forest_length(nodes, segments):
        nodes = proof.nodes
        segments = proof.segments
    return Proof(max(proof.bound, tight.total), True, nodes, segments, tight.trees.bounds, identity(colors))


@driver
def swap_in_proof_trees(count: int, answer: Answer, proof: Proof) -> Answer:
    """The answer over `count` terminals, with each tree or group of the proof that is shorter and touches nothing.

    This is the only way for the exact solver's forests into an answer.
    """
    if answer.status != SOLVED or len(proof.segments) == 0:
        return answer
    forest = (answer.nodes, answer.segments)
    separate = (proof.nodes, proof.segments)
    savings = savings_by_color(count, forest, separate)
    for _ in range(tuning.SWAP_ATTEMPTS):
        nodes, segments = exchange_trees(count, forest, separate, pool_savings(savings, proof.leaders))
        faults = find_contacts(nodes, segments)
        if len(faults) == 0:
            return Answer(nodes, segments, answer.lower_bound, SOLVED)
        cancel_savings(savings, faults, nodes, segments)
    return answer


@stage
def bound_for_length(terminals: Nodes, length: float, eps: float, monitor: Monitor | None) -> float:
    """The cheap bound if it proves a forest's `length` within `eps`, or `eps` is 0. Otherwise the tight bound."""
    if monitor is not None:
        monitor.report.pop("tight_bound", None)  # that of an earlier stage, on other colours
        monitor.report.pop("exact", None)
    bound = cheap_bound(terminals)
    if eps > 0 and length > (1 + eps) * bound and has_time(0.0, monitor):
        return max(bound, _run_tight_bound(terminals, length / (1 + eps), monitor).total)
    return bound


@driver
def cheap_bound(terminals: Array) -> float:
    return spanning_bound(terminals, spanning_trees(len(terminals), neighbor_pairs(terminals)))


@driver
def quick_separate_trees(terminals: Array, monitor: Monitor | None) -> SteinerTrees:
    """The separate trees without a proof, which is quicker."""
    if monitor is not None:
        return monitor.run_stoppable("joining", tuning.SEPARATE_TREES_RATE, steiner_trees, terminals, False)
    return steiner_trees(terminals, False, np.zeros(1, np.int32))


@driver
def has_time(seconds: float, monitor: Monitor | None) -> bool:
    """Whether a bound may take so long."""
    if monitor is not None:
        return tuning.BOUND_SHARE * monitor.seconds_left() > seconds
    return True


def report_bound(tight: TightBound, monitor: Monitor) -> TightBound:
    """Say in the report which bound each colour got, and pass the bound on."""
    monitor.report["tight_bound"] = {
        "fallback_colors": np.flatnonzero(~tight.trees.complete).tolist(),
        "crossing_charge": monitor.unscaled(tight.charge),
    }
    return tight


@driver
def _run_tight_bound(terminals: Array, enough: float, monitor: Monitor | None) -> TightBound:
    if monitor is not None:
        tight = monitor.run_stoppable("bounding", tuning.TIGHT_BOUND_RATE, tight_bound, terminals, enough)
        return report_bound(tight, monitor)
    return tight_bound(terminals, enough, np.zeros(1, np.int32))


@driver
def _cheap_proof(bound: float, nodes: Array, segments: Array) -> Proof:
    return Proof(bound, False, nodes, segments, np.empty(0), identity(count_colors(nodes)))
