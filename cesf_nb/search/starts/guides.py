"""A short path through all terminals, for lanes to follow: the Hilbert order, annealed by reversing stretches."""

from typing import Annotated

import numpy as np

from cesf_nb.geometry.delaunay import FRAME, Mesh, following
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import SEGMENT, Array, Ints, Nodes, Segments
from cesf_nb.geometry.rng import new_rng, scramble, uniform
from cesf_nb.geometry.sorting import argsort, hilbert_order
from cesf_nb.geometry.sweep import CROSSING, FAULT, contacts
from cesf_nb.jit import driver, inner, kernel
from cesf_nb.search import tuning
from cesf_nb.watch import Watch

GUIDE = 2**30
"""The colour of the guide's paths."""


@inner
def _step(vertices: Array, order: Array, i: int, j: int) -> float:
    """The distance between two places of the order. The path is open, so beyond its ends it is 0."""
    return distance(vertices[order[i]], vertices[order[j]]) if i >= 0 and j < len(order) else 0.0


@inner
def _try_reversal(vertices: Array, order: Array, ranks: Array, i: int, j: int, leeway: float) -> bool:
    """Reverse the places i to j, if the two new steps are shorter than `leeway` times the old ones."""
    old = _step(vertices, order, i - 1, i) + _step(vertices, order, j, j + 1)
    if not _step(vertices, order, i - 1, j) + _step(vertices, order, i, j + 1) < old * leeway:
        return False
    while i < j:
        order[i], order[j] = order[j], order[i]
        ranks[order[i]], ranks[order[j]], i, j = i, j, i + 1, j - 1
    return True


@kernel
def ranks_in(order: Ints) -> Ints:
    ranks = np.empty(len(order), np.int32)
    for i in range(len(order)):
        ranks[order[i]] = i
    return ranks


@kernel
def _sweep(mesh: Mesh, order: Ints, heat: float, seed: int) -> None:
    """For each half-edge, try the reversal that makes it a step of the path."""
    ranks, rng = ranks_in(order), new_rng(seed)
    for edge in range(len(mesh.origins)):
        u, v = mesh.origins[edge], mesh.origins[following(edge)]
        if max(u, v) < len(order) and 1 < abs(ranks[u] - ranks[v]) <= tuning.LONGEST_REVERSAL:
            i, j = (ranks[u] + 1, ranks[v] + 0) if ranks[u] < ranks[v] else (ranks[v] + 0, ranks[u] - 1)
            _try_reversal(mesh.vertices, order, ranks, i, j, 1 + heat * uniform(rng))


@kernel
def _steps_of(order: Ints) -> Segments:
    steps = np.empty(len(order) - 1, SEGMENT)
    for i in range(len(steps)):
        steps[i]["u"], steps[i]["v"], steps[i]["color"] = order[i], order[i + 1], GUIDE
    return steps


@kernel
def _uncross(vertices: Nodes, order: Ints, steps: Segments, faults: Annotated[Array, FAULT]) -> bool:
    """Reverse what lies between steps that cross. True if that changed the order."""
    ranks, changed = ranks_in(order), False
    for fault in range(len(faults)):
        if faults[fault]["kind"] == CROSSING:
            a, b = steps[faults[fault]["a"]], steps[faults[fault]["b"]]
            i, j = max(ranks[a["u"]], ranks[a["v"]]), max(ranks[b["u"]], ranks[b["v"]])
            changed |= _try_reversal(vertices, order, ranks, min(i, j), max(i, j) - 1, 1 - 1e-12)
    return changed


@driver
def guide_order(mesh: Mesh, sweeps: int, seed: int, watch: Watch | None) -> Array:
    """The terminals in the order of a short path. A step that crossed another would have to go a long way round."""
    terminals = mesh.vertices[: len(mesh.vertices) - FRAME]
    order = hilbert_order(terminals)
    for sweep in range(sweeps + tuning.COLD_SWEEPS):
        _sweep(mesh, order, tuning.GUIDE_HEAT * max(1 - sweep / sweeps, 0.0), scramble(seed, sweep))
        if watch is not None and not watch.starting(0.0):
            return order
    for _ in range(tuning.UNCROSSINGS):
        steps = _steps_of(order)
        if not _uncross(terminals, order, steps, contacts(terminals, steps)):
            break
    return order


@kernel
def guide_pairs(mesh: Mesh, order: Ints) -> Segments:
    """The steps of a guide. Those that are mesh edges come first, so that no other cuts them off."""
    ranks, steps, indirect = ranks_in(order), _steps_of(order), np.ones(len(order) - 1)
    for edge in range(len(mesh.origins)):
        u, v = mesh.origins[edge], mesh.origins[following(edge)]
        if max(u, v) < len(order) and ranks[v] == ranks[u] + 1:
            indirect[ranks[u]] = 0.0
    pairs = np.empty(len(steps), SEGMENT)
    for place, i in enumerate(argsort(indirect)):
        pairs[place] = steps[i]
    return pairs
