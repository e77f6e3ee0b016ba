"""When the solvers pay for the tight bound, and what they do with the separate trees that come with it."""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.bounds.lone import exchanged, forgo, lone_terminals, pooled, savings_by_color
from cesf_nb.bounds.spanning import spanning_bound
from cesf_nb.bounds.tight import TightBound, tight_bound
from cesf_nb.bounds.trees import SteinerTrees, steiner_trees
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Array, Nodes
from cesf_nb.geometry.sorting import count_colors, identity
from cesf_nb.geometry.spanning_trees import neighbor_pairs, spanning_trees
from cesf_nb.geometry.sweep import contacts
from cesf_nb.jit import driver, stage
from cesf_nb.layout.answer import SOLVED, Answer
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning


class Proof(NamedTuple):
    """The best bound so far, and trees for some of the colours that are blind to the others."""

    bound: float
    is_tight: bool
    nodes: Array
    segments: Array
    bounds: Array
    """Of each colour by itself, once the bound is tight."""
    leaders: Array
    """Colours with one leader were solved together, so their trees are taken all or not at all."""


@driver
def _loose(bound: float, nodes: Array, segments: Array) -> Proof:
    return Proof(bound, False, nodes, segments, np.empty(0), identity(count_colors(nodes)))


@driver
def has_time(seconds: float, monitor: Monitor | None) -> bool:
    if monitor is not None:
        return tuning.BOUND_SHARE * monitor.seconds_left() > seconds
    return True


@driver
def separate_trees(terminals: Array, monitor: Monitor | None) -> SteinerTrees:
    """Near-optimal separate trees, without a proof."""
    if monitor is not None:
        return monitor.stoppable("joining", tuning.QUICK_RATE, steiner_trees, terminals, False)
    return steiner_trees(terminals, False, np.zeros(1, np.int32))


def report_bound(found: TightBound, monitor: Monitor) -> TightBound:
    """Say in the report which bound each colour got."""
    monitor.report["tight_bound"] = {
        "fallback_colors": np.flatnonzero(~found.trees.complete).tolist(),
        "crossing_charge": monitor.unscaled(found.charge),
    }
    return found


@driver
def _tight(terminals: Array, enough: float, monitor: Monitor | None) -> TightBound:
    if monitor is not None:
        return report_bound(
            monitor.stoppable("bounding", tuning.TIGHT_BOUND_RATE, tight_bound, terminals, enough), monitor
        )
    return tight_bound(terminals, enough, np.zeros(1, np.int32))


@driver
def tighten_proof(terminals: Array, proof: Proof, enough: float, monitor: Monitor | None) -> Proof:
    """The proof with the tight bound, unless it has that already or its bound is `enough`."""
    if proof.is_tight or proof.bound >= enough or not has_time(0.0, monitor):
        return proof
    found = _tight(terminals, enough, monitor)
    bound = max(proof.bound, found.total)
    nodes = found.trees.nodes
    segments = found.trees.segments
    has_all = len(proof.nodes) - len(proof.segments) == len(found.trees.bounds)
    if has_all and forest_length(proof.nodes, proof.segments) < forest_length(nodes, segments):
        nodes = proof.nodes
        segments = proof.segments
    return Proof(bound, True, nodes, segments, found.trees.bounds, identity(len(found.trees.bounds)))


@driver
def cheap_bound(terminals: Array) -> float:
    return spanning_bound(terminals, spanning_trees(len(terminals), neighbor_pairs(terminals)))


@stage
def bound_for_length(terminals: Nodes, length: float, eps: float, monitor: Monitor | None) -> float:
    """The cheap bound if it proves a forest's `length` within `eps`, or `eps` is 0; or else the tight one."""
    if monitor is not None:
        monitor.report.pop("tight_bound", None)  # that of an earlier stage, on other colours
        monitor.report.pop("exact", None)
    bound = cheap_bound(terminals)
    if eps > 0 and length > (1 + eps) * bound and has_time(0.0, monitor):
        return max(bound, _tight(terminals, length / (1 + eps), monitor).total)
    return bound


@driver
def first_proof(
    terminals: Array, spanning: Array, margin: float, eps: float, effort: float, monitor: Monitor | None
) -> tuple[Proof, bool]:
    """The cheap bound and the trees of colours that meet no other. True if those trees are the whole answer.

    The aim is a length within `margin` times the bound. Where no colours meet at all, the tight bound comes with the
    best trees, so it is worked out if it is needed or cheap.
    """
    bound = spanning_bound(terminals, spanning)
    proof = _loose(bound, terminals, spanning[:0])
    if (effort == 0 and eps == 0) or forest_length(terminals, spanning) <= bound * margin:
        return proof, False
    faults = contacts(terminals, spanning)
    if not (len(faults) or has_time(len(terminals) / tuning.QUICK_RATE, monitor)):
        return proof, False
    if len(faults):
        lone, count = lone_terminals(terminals, spanning, faults, tuning.FEWEST_LONE)
        if count and has_time(count / tuning.QUICK_RATE, monitor):
            trees = separate_trees(lone, monitor)
            proof = _loose(bound, trees.nodes, trees.segments)
        return proof, False
    timed = False
    length = math.inf
    if monitor is not None:
        timed = monitor.is_timed
    if len(terminals) > tuning.FEW_FOR_PROOF * effort or timed:
        trees = separate_trees(terminals, monitor)
        proof = _loose(bound, trees.nodes, trees.segments)
        length = forest_length(trees.nodes, trees.segments)
    wanted = length == math.inf or eps > 0 or (timed and has_time(len(terminals) / tuning.TIGHT_BOUND_RATE, monitor))
    if wanted and length > bound * margin:
        proof = tighten_proof(terminals, proof, length, monitor)
        length = forest_length(proof.nodes, proof.segments)
    # Lattices and the like leave the trees in doubt, and the search may better them.
    trusted = eps == 0 and not timed and (length <= 1.001 * proof.bound or not proof.is_tight)
    return proof, (trusted or length <= proof.bound * margin) and len(contacts(proof.nodes, proof.segments)) == 0


@driver
def swap_in_proof_trees(count: int, answer: Answer, proof: Proof) -> Answer:
    """The answer over `count` terminals, with each tree or group of the proof that is shorter and touches nothing.

    This is the only way for the exact solver's forests into an answer.
    """
    if answer.status != SOLVED or len(proof.segments) == 0:
        return answer
    forest = (answer.nodes, answer.segments)
    own = (proof.nodes, proof.segments)
    savings = savings_by_color(count, forest, own)
    for _ in range(tuning.EXCHANGES):
        nodes, segments = exchanged(count, forest, own, pooled(savings, proof.leaders))
        faults = contacts(nodes, segments)
        if len(faults) == 0:
            return Answer(nodes, segments, answer.lower_bound, SOLVED)
        forgo(savings, faults, nodes, segments)
    return answer
