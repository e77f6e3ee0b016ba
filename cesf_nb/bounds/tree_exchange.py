"""Exchange a colour's tree in a forest for its *own* tree, the one that it would have without the other colours.

That pays where the own tree is shorter, and is allowed where it touches no other tree.
"""

import math
from typing import Annotated

import numpy as np

from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Floats, Ints, Nodes, Record, Segments
from cesf_nb.geometry.sweep import CROSSING, FAULT, SAME_PLACE
from cesf_nb.jit import inner, kernel


@inner
def nodes_at_fault(fault: Record, segments: Array) -> tuple[int, int]:
    """A node for each of the two things that touch in a fault. A segment is represented by its end of higher index."""
    a, b = fault["a"], fault["b"]
    if fault["kind"] == CROSSING:
        a = max(segments[a]["u"], segments[a]["v"])
    if fault["kind"] != SAME_PLACE:
        b = max(segments[b]["u"], segments[b]["v"])
    return a, b


@inner
def colors_at_fault(fault: Record, nodes: Array, segments: Array) -> tuple[int, int]:
    """The colours of the two things that touch in a fault."""
    a, b = nodes_at_fault(fault, segments)
    return nodes[a]["color"], nodes[b]["color"]


@kernel
def select_isolated_colors(
    terminals: Nodes, spanning: Segments, faults: Annotated[Array, FAULT], min_size: int
) -> tuple[Nodes, int]:
    """Recolour the terminals so that only the isolated colours get trees, and count the terminals of those.

    A colour is isolated if it has at least `min_size` terminals and takes no part in the `faults` of the `spanning`
    trees. In the copy that is returned, every other terminal has a new colour to itself.
    """
    sizes = np.zeros(len(terminals), np.int32)
    for i in range(len(terminals)):
        sizes[terminals[i]["color"]] += 1
    for i in range(len(faults)):
        a, b = colors_at_fault(faults[i], terminals, spanning)
        sizes[a] = 0
        sizes[b] = 0

    recolored = np.empty(len(terminals), NODE)
    next_color = len(terminals) - len(spanning)
    n_isolated = 0
    for i in range(len(terminals)):
        recolored[i] = terminals[i]
        if sizes[terminals[i]["color"]] >= min_size:
            n_isolated += 1
        else:
            recolored[i]["color"] = next_color
            next_color += 1
    return recolored, n_isolated


@kernel
def savings_by_color(n_terminals: int, forest: tuple[Nodes, Segments], own: tuple[Nodes, Segments]) -> Floats:
    """How much shorter each colour's `own` tree is than its tree in the `forest`, or 0 if it has no own tree."""
    own_nodes, own_segments = own
    own_lengths = np.zeros(n_terminals)
    savings = np.zeros(n_terminals)
    for i in range(len(own_segments)):
        segment = own_segments[i]
        length = distance(own_nodes[segment["u"]], own_nodes[segment["v"]])
        own_lengths[segment["color"]] += length
        savings[segment["color"]] -= length

    nodes, segments = forest
    for i in range(len(segments)):
        segment = segments[i]
        if own_lengths[segment["color"]] > 0:
            savings[segment["color"]] += distance(nodes[segment["u"]], nodes[segment["v"]])
    return savings


@kernel
def pool_savings(savings: Floats, leaders: Ints) -> Floats:
    """For each colour, the total savings of its group, which is all colours with the same leader."""
    by_leader = np.zeros(len(leaders))
    for color in range(len(leaders)):
        by_leader[leaders[color]] += savings[color]

    by_color = np.empty(len(leaders))
    for color in range(len(leaders)):
        by_color[color] = by_leader[leaders[color]]
    return by_color


@kernel
def exchange_trees(
    n_terminals: int, forest: tuple[Nodes, Segments], own: tuple[Nodes, Segments], savings: Floats
) -> tuple[Nodes, Segments]:
    """A copy of the `forest` in which each colour with positive `savings` has its `own` tree instead."""
    forest_nodes = forest[0]
    capacity = len(forest_nodes) + len(own[0])
    nodes = np.empty(capacity, NODE)
    segments = np.empty(capacity, SEGMENT)
    new_index = np.empty(capacity, np.int32)
    for i in range(n_terminals):
        nodes[i] = forest_nodes[i]
        new_index[i] = i

    n_nodes = n_terminals
    n_segments = 0
    for is_own in (False, True):
        old_nodes, old_segments = own if is_own else forest
        for i in range(n_terminals, len(old_nodes)):
            if (savings[old_nodes[i]["color"]] > 0) == is_own:
                nodes[n_nodes] = old_nodes[i]
                new_index[i] = n_nodes
                n_nodes += 1

        for i in range(len(old_segments)):
            old = old_segments[i]
            if (savings[old["color"]] > 0) == is_own:
                new = segments[n_segments]
                new["u"] = new_index[old["u"]]
                new["v"] = new_index[old["v"]]
                new["color"] = old["color"]
                n_segments += 1
    return nodes[:n_nodes], segments[:n_segments]


@kernel
def cancel_savings(savings: Floats, faults: Annotated[Array, FAULT], nodes: Nodes, segments: Segments) -> None:
    """Cancel the savings of the colours that touch after an exchange, so that the next try leaves them as they were."""
    for i in range(len(faults)):
        a, b = colors_at_fault(faults[i], nodes, segments)
        savings[a] = -math.inf
        savings[b] = -math.inf
