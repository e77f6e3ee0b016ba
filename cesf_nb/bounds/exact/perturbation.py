"""From a sketch, whose trees touch and run through foreign points, to a valid forest. No proof rests on this.

Each bend and junction is moved by a hair. While the exact sweep finds a contact, a node at fault tries another way.
"""

import math
from typing import Annotated

import numpy as np

from cesf_nb.bounds.exact.space import SPOT
from cesf_nb.geometry.plane import bounding_box
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Ints, Nodes, Record, Segments
from cesf_nb.geometry.rng import below, new_rng, uniform
from cesf_nb.geometry.sweep import CROSSING, SAME_PLACE, contacts
from cesf_nb.jit import inner, kernel
from cesf_nb.layout.trace import polish

_TRIES, _HURRIED_TRIES = 20_000, 1000  # the second once the caller has set `stop`
_HAIR = 1e-7  # of the box: the farthest that a node moves, which is less than the points are apart
_WORSE = 0.01  # the chance that a move stays though it adds a contact


@inner
def _nudge(node: Record, home: complex, hair: float, rng: Array) -> None:
    angle = 2 * math.pi * uniform(rng)
    reach = hair * math.exp(-4 * uniform(rng))
    node["x"], node["y"] = home.real + reach * math.cos(angle), home.imag + reach * math.sin(angle)


@inner
def _at_fault(fault: Record, segments: Array, rng: Array) -> int:
    """One of the nodes that a contact depends on."""
    is_first = uniform(rng) < 0.5
    item = fault["a"] if is_first else fault["b"]
    if fault["kind"] == SAME_PLACE or (is_first and fault["kind"] != CROSSING):
        return item
    return segments[item]["u"] if uniform(rng) < 0.5 else segments[item]["v"]


@inner
def _untangle(nodes: Array, segments: Array, homes: Array, fixed: int, hair: float, stop: Array) -> bool:
    """Move the nodes from `fixed` on, each within a `hair` of its home. True once nothing touches."""
    rng = new_rng(0)
    for i in range(fixed, len(nodes)):
        _nudge(nodes[i], homes[i], hair, rng)
    faults = contacts(nodes, segments)
    for tried in range(_TRIES):
        if len(faults) == 0 or (stop[0] and tried > _HURRIED_TRIES):
            break
        i = _at_fault(faults[below(rng, len(faults))], segments, rng)
        i = i if i >= fixed and uniform(rng) < 0.7 else len(nodes) - 1 - below(rng, len(nodes) - fixed)
        if i >= fixed:
            x, y = nodes[i]["x"], nodes[i]["y"]
            _nudge(nodes[i], homes[i], hair, rng)
            now = contacts(nodes, segments)
            if len(now) <= len(faults) or uniform(rng) < _WORSE:
                faults = now
            else:
                nodes[i]["x"], nodes[i]["y"] = x, y
    return len(faults) == 0


@kernel
def realized(
    terminals: Nodes, order: Ints, sketch: Annotated[Array, SPOT], unit: float, stop: Ints
) -> tuple[Nodes, Segments]:
    """The forest of a sketch whose point i is `terminals[order[i]]`. It has no segments if it could not be made valid.

    A spot at a terminal of its own colour becomes that terminal, and one at the point of its parent joins that.
    """
    count = len(terminals)
    drawn = 0
    color = 0
    room = len(terminals) + len(sketch)
    nodes = np.zeros(room, NODE)
    segments = np.empty(room, SEGMENT)
    homes = np.empty(room, np.complex128)
    names = np.empty(room, np.int32)
    left, bottom = bounding_box(terminals)[:2]
    for i in range(count):
        nodes[i] = terminals[i]
    for i in range(len(sketch)):
        point = sketch[i]["point"]
        parent = sketch[i]["parent"]
        terminal = order[max(point, 0)]
        color = terminals[terminal]["color"] if parent < 0 else color
        if point >= 0 and terminals[terminal]["color"] == color:
            names[i] = terminal
        elif point >= 0 and point == sketch[parent]["point"]:
            names[i] = names[parent]
        else:
            names[i], homes[count], nodes[count]["color"] = count, complex(left, bottom) + sketch[i]["at"] * unit, color
            count += 1
        if parent >= 0 and names[i] != names[parent]:
            segments[drawn]["u"], segments[drawn]["v"], segments[drawn]["color"] = names[parent], names[i], color
            drawn += 1
    nodes = nodes[:count]
    segments = segments[:drawn]
    if drawn == count - color - 1 and _untangle(nodes, segments, homes, len(terminals), _HAIR * unit, stop):
        return polish(terminals, nodes, segments)[:2]
    return terminals, segments[:0]
