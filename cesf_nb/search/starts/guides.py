"""A short path through all terminals, for lanes to follow.

It is annealed through the first terminals of the ranking, and the others are put in where they add least. A path that
is only short would lead the bundle of all lanes to and fro between the strays, and cost a fifth more.
"""

import math
from typing import Annotated

import numpy as np

from cesf_nb.geometry.delaunay import FRAME, Mesh, following, previous, triangulate
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import SEGMENT, Array, Ints, Nodes, Segments
from cesf_nb.geometry.rng import new_rng, scramble, uniform
from cesf_nb.geometry.sorting import argsort, hilbert_order
from cesf_nb.geometry.sweep import CROSSING, FAULT, contacts
from cesf_nb.jit import driver, inner, kernel
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.ranking import level_terminals

GUIDE = 2**30
"""The colour of the guide's paths."""
_STOP = np.dtype([(name, "i4") for name in ("prev", "next", "edge", "seen")], align=True)
"""A terminal's neighbours on a guide (`next` is -1 until then), a half-edge from it, and who last looked at it."""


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
        ranks[order[i]] = i
        ranks[order[j]] = j
        i += 1
        j -= 1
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
    ranks = ranks_in(order)
    rng = new_rng(seed)
    for edge in range(len(mesh.origins)):
        u, v = mesh.origins[edge], mesh.origins[following(edge)]
        if max(u, v) < len(order) and abs(ranks[u] - ranks[v]) > 1:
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
    ranks = ranks_in(order)
    changed = False
    for fault in range(len(faults)):
        if faults[fault]["kind"] == CROSSING:
            a, b = steps[faults[fault]["a"]], steps[faults[fault]["b"]]
            i = max(ranks[a["u"]], ranks[a["v"]])
            j = max(ranks[b["u"]], ranks[b["v"]])
            changed |= _try_reversal(vertices, order, ranks, min(i, j), max(i, j) - 1, 1 - 1e-12)
    return changed


@driver
def _made_simple(terminals: Nodes, order: Array) -> Array:
    """A step that crossed another would have to go a long way round."""
    for _ in range(tuning.UNCROSSINGS):
        steps = _steps_of(order)
        if not _uncross(terminals, order, steps, contacts(terminals, steps)):
            break
    return order


@driver
def anneal_guide(terminals: Nodes, seed: int) -> Array:
    """The terminals in the order of a short path: the Hilbert order, annealed by reversing stretches."""
    mesh = triangulate(terminals)
    order = hilbert_order(terminals)
    for sweep in range(tuning.GUIDE_SWEEPS + tuning.COLD_SWEEPS):
        heat = tuning.GUIDE_HEAT * max(1 - sweep / tuning.GUIDE_SWEEPS, 0.0)
        _sweep(mesh, order, heat, scramble(seed, sweep))
    return _made_simple(terminals, order)


@inner
def _detour(vertices: Array, new: int, a: int, b: int) -> float:
    """What a terminal adds between two others. A corner of the frame stands for the path's open ends."""
    here = vertices[new]
    before = vertices[a]
    after = vertices[b]
    if before["color"] < 0 or after["color"] < 0:
        return distance(here, vertices[min(a, b)])
    return distance(before, here) + distance(here, after) - distance(before, after)


@inner
def _best_step(mesh: Mesh, stops: Array, queue: Array, new: int) -> int:
    """The terminal after which a new one adds least, of those near it in the mesh."""
    queue[0] = new
    stops[new]["seen"] = new
    read = 0
    size = 1
    least = math.inf
    best = -1
    while read < size and (size < tuning.GUIDE_REACH or best < 0):
        edge = first = stops[queue[read]]["edge"]
        while True:
            other = mesh.origins[following(edge)]
            if stops[other]["seen"] != new and mesh.vertices[other]["color"] >= 0:
                stops[other]["seen"], queue[size], size = new, other, size + 1
                for a in (stops[other]["prev"], other):
                    if stops[other]["next"] >= 0 and _detour(mesh.vertices, new, a, stops[a]["next"]) < least:
                        least = _detour(mesh.vertices, new, a, stops[a]["next"])
                        best = a
            edge = mesh.twins[previous(edge)]
            if edge == first:
                break
        read += 1
    return best if best >= 0 else len(mesh.vertices) - 1


@inner
def _put_after(stops: Array, old: int, new: int) -> None:
    stops[new]["prev"], stops[new]["next"] = old, stops[old]["next"]
    stops[stops[old]["next"]]["prev"] = new
    stops[old]["next"] = new


@kernel
def _extended(mesh: Mesh, coarse: Ints, fresh: Ints) -> Ints:
    """The order of a level's terminals, given that of those which are not `fresh`, numbered among themselves."""
    stops = np.empty(len(mesh.vertices), _STOP)
    order = np.empty(len(mesh.vertices) - FRAME, np.int32)
    end = len(stops) - 1
    known = 0
    for edge in range(len(mesh.origins)):
        stop = stops[mesh.origins[edge]]
        stop["edge"] = edge
        stop["prev"] = end
        stop["next"] = end
        stop["seen"] = -1
    for new in fresh:
        stops[new]["next"] = -1
    for terminal in range(len(order)):
        order[known], known = terminal, known + (stops[terminal]["next"] >= 0)
    for old in coarse:
        _put_after(stops, stops[end]["prev"], order[old])
    for new in fresh:
        _put_after(stops, _best_step(mesh, stops, order, new), new)
    for place in range(len(order)):
        order[place] = end = stops[end]["next"]
    return order


@driver
def extend_guide(terminals: Nodes, ranks: Array, order: Array, size: int, monitor: Monitor | None) -> Array:
    """A guide through the terminals of the first ranks, carried over to `size` of them."""
    while len(order) < size:
        step = size if 2 * tuning.GUIDE_GROWTH * len(order) > size else tuning.GUIDE_GROWTH * len(order)
        level, fresh = level_terminals(terminals, ranks, len(order), step)
        order = _made_simple(level, _extended(triangulate(level), order, fresh))
        if monitor is not None:
            monitor.start_progress(0.0)
    return order


@kernel
def guide_pairs(mesh: Mesh, order: Ints) -> Segments:
    """The steps of a guide. Those that are mesh edges come first, so that no other cuts them off."""
    ranks = ranks_in(order)
    steps = _steps_of(order)
    indirect = np.ones(len(order) - 1)
    for edge in range(len(mesh.origins)):
        u, v = mesh.origins[edge], mesh.origins[following(edge)]
        if max(u, v) < len(order) and ranks[v] == ranks[u] + 1:
            indirect[ranks[u]] = 0.0
    pairs = np.empty(len(steps), SEGMENT)
    for place, i in enumerate(argsort(indirect)):
        pairs[place] = steps[i]
    return pairs
