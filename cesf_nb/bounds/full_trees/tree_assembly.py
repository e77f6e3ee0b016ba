"""Turn a choice of full trees into the nodes and segments of one valid tree."""

import numpy as np

from cesf_nb.bounds.full_trees.greedy_concatenation import choose
from cesf_nb.bounds.full_trees.terminal_paths import new_paths
from cesf_nb.geometry.records import NODE, SEGMENT, Array
from cesf_nb.geometry.sweep import CROSSING, SAME_PLACE, contacts
from cesf_nb.jit import inner

_REPAIRS = 6


@inner
def _draw(points: Array, trees: Array, vertices: Array, chosen: Array) -> tuple[Array, Array, Array]:
    """Nodes, segments, and for each node the tree whose junction it is."""
    total = 2 * len(points) - 1 - len(chosen)
    nodes = np.zeros(total, NODE)
    segments = np.empty(total - 1, SEGMENT)
    owners = np.empty(total, np.int32)
    for i in range(len(points)):
        nodes[i]["x"], nodes[i]["y"] = points[i].real, points[i].imag
    node_of = np.empty(len(vertices), np.int32)
    count = len(points)
    drawn = 0
    for t in chosen:
        for i in range(trees[t]["first"], trees[t]["first"] + 2 * trees[t]["count"] - 2):
            vertex = vertices[i]
            node_of[i] = vertex["terminal"]
            if vertex["terminal"] < 0:
                nodes[count]["x"], nodes[count]["y"] = vertex["at"].real, vertex["at"].imag
                node_of[i] = count
                owners[count] = t
                count += 1
            if i > trees[t]["first"]:
                segment = segments[drawn]
                segment["u"], segment["v"], segment["color"] = node_of[vertex["parent"]], node_of[i], 0
                drawn += 1
    return nodes, segments, owners


@inner
def assemble(points: Array, trees: Array, vertices: Array, order: Array) -> tuple[Array, Array]:
    """The tree that `choose` finds in `order`, over complex `points`.

    Only a shortest tree is sure not to cross itself. So full trees that touch others are marked as not drawable and
    the choice is made again, in the last resort from the spanning edges alone.
    """
    paths = new_paths(trees, vertices)
    attempt = 0
    while True:
        attempt += 1
        nodes, segments, owners = _draw(points, trees, vertices, choose(trees, paths, len(points), order)[0])
        faults = contacts(nodes, segments)
        if not len(faults) or attempt > _REPAIRS:
            return nodes, segments
        for i in range(len(faults)):
            kind = faults[i]["kind"]
            a = faults[i]["a"]
            b = faults[i]["b"]
            # Junctions follow the terminals, so the greater end of a segment is a junction if either is.
            a = max(segments[a]["u"], segments[a]["v"]) if kind == CROSSING else a
            b = b if kind == SAME_PLACE else max(segments[b]["u"], segments[b]["v"])
            if max(a, b) >= len(points):
                trees[owners[max(a, b)]]["drawable"] = False
        if attempt == _REPAIRS:
            for t in range(len(points) - 1, len(trees)):
                trees[t]["drawable"] = False
