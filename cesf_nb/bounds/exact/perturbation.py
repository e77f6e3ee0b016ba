"""Turn the exact solver's forest, whose trees touch and run through foreign points, into a valid one.

Each bend and Steiner point is moved by a tiny random offset. As long as the exact sweep finds a contact, a node that
takes part in one tries another offset. No proof rests on this.
"""

import math
from typing import Annotated

import numpy as np

from cesf_nb.bounds.exact.exact_workspace import TREE_VERTEX
from cesf_nb.geometry.plane import bounding_box
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Ints, Nodes, Record, Segments
from cesf_nb.geometry.rng import new_rng, random_below, uniform
from cesf_nb.geometry.sweep import CROSSING, SAME_PLACE, find_contacts
from cesf_nb.jit import inner, kernel
from cesf_nb.layout.trace import polish

_MAX_PERTURBATIONS = 20_000
_MAX_PERTURBATIONS_IF_STOPPED = 1000
_MAX_PERTURBATION_SIZE = 1e-7  # as a share of the unit box; the points are further apart than that
_PERTURBATION_LOG_RANGE = 4  # the logarithm of an offset's size is uniform over a range this wide
_FAULTY_NODE_CHANCE = 0.7  # that the node to move is one at fault, and not a random one
_UPHILL_CHANCE = 0.01  # that a move is kept although it adds a contact


@inner
def _perturb_node(node: Record, home: complex, max_offset: float, rng: Array) -> None:
    angle = 2 * math.pi * uniform(rng)
    offset = max_offset * math.exp(-_PERTURBATION_LOG_RANGE * uniform(rng))
    node["x"] = home.real + offset * math.cos(angle)
    node["y"] = home.imag + offset * math.sin(angle)


@inner
def _random_node_of(fault: Record, segments: Array, rng: Array) -> int:
    """One of the nodes that a contact depends on."""
    is_first = uniform(rng) < 0.5
    item = fault["a"] if is_first else fault["b"]
    is_node = fault["kind"] == SAME_PLACE or (is_first and fault["kind"] != CROSSING)
    if is_node:
        return item
    return segments[item]["u"] if uniform(rng) < 0.5 else segments[item]["v"]


@inner
def _remove_contacts(nodes: Array, segments: Array, homes: Array, n_fixed: int, max_offset: float, stop: Array) -> bool:
    """Move each of `nodes[n_fixed:]` to within `max_offset` of its home. Returns True if nothing touches in the end."""
    rng = new_rng(0)
    for i in range(n_fixed, len(nodes)):
        _perturb_node(nodes[i], homes[i], max_offset, rng)
    faults = find_contacts(nodes, segments)

    for attempt in range(_MAX_PERTURBATIONS):
        if len(faults) == 0 or (stop[0] and attempt > _MAX_PERTURBATIONS_IF_STOPPED):
            break
        i = _random_node_of(faults[random_below(rng, len(faults))], segments, rng)
        if i < n_fixed or uniform(rng) >= _FAULTY_NODE_CHANCE:
            i = len(nodes) - 1 - random_below(rng, len(nodes) - n_fixed)
        if i < n_fixed:  # There is no node that can move.
            continue

        x, y = nodes[i]["x"], nodes[i]["y"]
        _perturb_node(nodes[i], homes[i], max_offset, rng)
        new_faults = find_contacts(nodes, segments)
        if len(new_faults) <= len(faults) or uniform(rng) < _UPHILL_CHANCE:
            faults = new_faults
        else:
            nodes[i]["x"], nodes[i]["y"] = x, y
    return len(faults) == 0


@inner
def _to_segments(terminals: Array, order: Array, vertices: Array, unit: float) -> tuple[Array, Array, Array, int]:
    """The nodes and segments of a forest of `vertices`, the nodes' home positions, and the number of trees.

    A vertex at a terminal of its own colour becomes that terminal, and one at the same point as its parent merges with
    the parent. Every other vertex becomes a new node, which has a home but no coordinates yet.
    """
    capacity = len(terminals) + len(vertices)
    nodes = np.zeros(capacity, NODE)
    segments = np.empty(capacity, SEGMENT)
    homes = np.empty(capacity, np.complex128)
    node_of_vertex = np.empty(len(vertices), np.int32)
    for i in range(len(terminals)):
        nodes[i] = terminals[i]

    left, bottom, _, _ = bounding_box(terminals)
    n_nodes = len(terminals)
    n_segments = 0
    color = 0
    for i in range(len(vertices)):
        point = vertices[i]["point"]
        parent = vertices[i]["parent"]
        if parent < 0:  # This is the root of the next colour's tree.
            color = terminals[order[point]]["color"]

        if point >= 0 and terminals[order[point]]["color"] == color:
            node_of_vertex[i] = order[point]
        elif point >= 0 and point == vertices[parent]["point"]:
            node_of_vertex[i] = node_of_vertex[parent]
        else:
            node_of_vertex[i] = n_nodes
            homes[n_nodes] = complex(left, bottom) + vertices[i]["position"] * unit
            nodes[n_nodes]["color"] = color
            n_nodes += 1

        if parent >= 0 and node_of_vertex[i] != node_of_vertex[parent]:
            segment = segments[n_segments]
            segment["u"] = node_of_vertex[parent]
            segment["v"] = node_of_vertex[i]
            segment["color"] = color
            n_segments += 1
    return nodes[:n_nodes], segments[:n_segments], homes, color + 1


@kernel
def make_valid_forest(
    terminals: Nodes, order: Ints, vertices: Annotated[Array, TREE_VERTEX], unit: float, stop: Ints
) -> tuple[Nodes, Segments]:
    """A valid forest that lies very near the `vertices` of the exact solver. It has no segments if none was found.

    The solver's point i is `terminals[order[i]]`, and its unit box has the side `unit`.
    """
    nodes, segments, homes, n_trees = _to_segments(terminals, order, vertices, unit)
    has_no_cycle = len(segments) == len(nodes) - n_trees
    if has_no_cycle and _remove_contacts(nodes, segments, homes, len(terminals), _MAX_PERTURBATION_SIZE * unit, stop):
        taut_nodes, taut_segments, _ = polish(terminals, nodes, segments)
        return taut_nodes, taut_segments
    return terminals, segments[:0]
