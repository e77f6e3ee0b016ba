"""The *guide*: a short path through all terminals, for lanes to follow. It is held as the order of the terminals.

It is annealed by 2-opt moves through the first terminals of the ranking, and the others come in by cheapest insertion.
A path that is only short would lead the bundle of all lanes to and fro between the strays, and cost a fifth more.
"""

import math
from typing import Annotated

import numpy as np

from cesf_nb.geometry.delaunay import FRAME_CORNERS, Mesh, next_halfedge, prev_halfedge, triangulate
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import SEGMENT, Array, Ints, Nodes, Segments
from cesf_nb.geometry.rng import new_rng, scramble, uniform
from cesf_nb.geometry.sorting import argsort, hilbert_order
from cesf_nb.geometry.sweep import CROSSING, FAULT, find_contacts
from cesf_nb.jit import driver, inner, kernel, widen
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.ranking import level_terminals

GUIDE = 2**30
"""The colour of the guide's paths."""
_STOP = np.dtype([(name, "i4") for name in ("prev", "next", "edge", "seen")], align=True)
"""A terminal on a guide that grows: its neighbours there, a half-edge from it, and the new terminal that last saw it.

`next` is -1 until it is on the guide. The last corner of the frame closes the list to a ring.
"""


@inner
def _step_length(vertices: Array, order: Array, i: int, j: int) -> float:
    """The distance between two places of the order. The path is open, so beyond its ends it is 0."""
    return distance(vertices[order[i]], vertices[order[j]]) if i >= 0 and j < len(order) else 0.0


@inner
def _try_reversal(vertices: Array, order: Array, ranks: Array, i: int, j: int, leeway: float) -> bool:
    """Reverse the places i to j, if the two new steps are shorter than `leeway` times the old ones."""
    old = _step_length(vertices, order, i - 1, i) + _step_length(vertices, order, j, j + 1)
    if not _step_length(vertices, order, i - 1, j) + _step_length(vertices, order, i, j + 1) < old * leeway:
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
    """The inverse permutation: each item's place in an order."""
    ranks = np.empty(len(order), np.int32)
    for i in range(len(order)):
        ranks[order[i]] = i
    return ranks


@kernel
def _two_opt_sweep(mesh: Mesh, order: Ints, heat: float, seed: int) -> None:
    """For each half-edge, try the reversal that makes it a step of the path."""
    ranks = ranks_in(order)
    rng = new_rng(seed)
    for edge in range(len(mesh.origins)):
        u, v = mesh.origins[edge], mesh.origins[next_halfedge(edge)]
        if max(u, v) < len(order) and abs(ranks[u] - ranks[v]) > 1:
            if ranks[u] < ranks[v]:
                i, j = ranks[u] + 1, widen(ranks[v])
            else:
                i, j = widen(ranks[v]), ranks[u] - 1
            _try_reversal(mesh.vertices, order, ranks, i, j, 1 + heat * uniform(rng))


@kernel
def _steps_of(order: Ints) -> Segments:
    steps = np.empty(len(order) - 1, SEGMENT)
    for i in range(len(steps)):
        steps[i]["u"], steps[i]["v"] = order[i], order[i + 1]
        steps[i]["color"] = GUIDE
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
def _without_crossings(terminals: Nodes, order: Array) -> Array:
    """The order without crossings, since a step that crossed another would have to go a long way round."""
    for _ in range(tuning.UNCROSSING_ROUNDS):
        steps = _steps_of(order)
        if not _uncross(terminals, order, steps, find_contacts(terminals, steps)):
            break
    return order


@driver
def anneal_guide(terminals: Nodes, seed: int) -> Array:
    """The terminals in the order of a short path: the Hilbert order, annealed by reversing stretches."""
    mesh = triangulate(terminals)
    order = hilbert_order(terminals)
    for sweep in range(tuning.GUIDE_SWEEPS + tuning.COLD_GUIDE_SWEEPS):
        heat = tuning.GUIDE_HEAT * max(1 - sweep / tuning.GUIDE_SWEEPS, 0.0)
        _two_opt_sweep(mesh, order, heat, scramble(seed, sweep))
    return _without_crossings(terminals, order)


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
def _cheapest_place(mesh: Mesh, stops: Array, queue: Array, new: int) -> int:
    """The terminal after which a new one adds least, of those that a breadth-first search of the mesh meets first."""
    queue[0] = new
    stops[new]["seen"] = new
    read = 0
    size = 1
    least = math.inf
    best = -1
    while read < size and (size < tuning.GUIDE_NEIGHBORS or best < 0):
        edge = first = stops[queue[read]]["edge"]
        while True:
            other = mesh.origins[next_halfedge(edge)]
            if stops[other]["seen"] != new and mesh.vertices[other]["color"] >= 0:
                stops[other]["seen"] = new
                queue[size] = other
                size += 1
                if stops[other]["next"] >= 0:
                    for before in (stops[other]["prev"], other):
                        detour = _detour(mesh.vertices, new, before, stops[before]["next"])
                        if detour < least:
                            least = detour
                            best = before
            edge = mesh.twins[prev_halfedge(edge)]
            if edge == first:
                break
        read += 1
    return best if best >= 0 else len(mesh.vertices) - 1


@inner
def _put_after(stops: Array, old: int, new: int) -> None:
    stops[new]["prev"] = old
    stops[new]["next"] = stops[old]["next"]
    stops[stops[old]["next"]]["prev"] = new
    stops[old]["next"] = new


@kernel
def _insert_cheapest(mesh: Mesh, coarse_order: Ints, new: Ints) -> Ints:
    """The order of a level's terminals, given that of those which are not `new`, numbered among themselves."""
    count = len(mesh.vertices) - FRAME_CORNERS
    stops = np.empty(len(mesh.vertices), _STOP)
    end = len(stops) - 1
    for edge in range(len(mesh.origins)):
        stop = stops[mesh.origins[edge]]
        stop["edge"] = edge
        stop["prev"] = end
        stop["next"] = end
        stop["seen"] = -1
    for terminal in new:
        stops[terminal]["next"] = -1

    old_terminals = np.empty(count, np.int32)
    old_count = 0
    for terminal in range(count):
        if stops[terminal]["next"] >= 0:
            old_terminals[old_count] = terminal
            old_count += 1
    for number in coarse_order:
        _put_after(stops, stops[end]["prev"], old_terminals[number])

    queue = np.empty(count, np.int32)
    for terminal in new:
        _put_after(stops, _cheapest_place(mesh, stops, queue, terminal), terminal)

    order = np.empty(count, np.int32)
    last = end
    for place in range(count):
        last = stops[last]["next"]
        order[place] = last
    return order


@driver
def extend_guide(terminals: Nodes, ranks: Array, order: Array, size: int, monitor: Monitor | None) -> Array:
    """A guide through the terminals of the first ranks, carried over to `size` of them."""
    while len(order) < size:
        next_size = tuning.GUIDE_GROWTH * len(order)
        if 2 * next_size > size:
            next_size = size
        level, new = level_terminals(terminals, ranks, len(order), next_size)
        order = _without_crossings(level, _insert_cheapest(triangulate(level), order, new))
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
        u, v = mesh.origins[edge], mesh.origins[next_halfedge(edge)]
        if max(u, v) < len(order) and ranks[v] == ranks[u] + 1:
            indirect[ranks[u]] = 0.0
    pairs = np.empty(len(steps), SEGMENT)
    for place, i in enumerate(argsort(indirect)):
        pairs[place] = steps[i]
    return pairs
