"""Turn a concatenation of full Steiner trees (FSTs) into the nodes and segments of one valid tree."""

import numpy as np

from cesf_nb.bounds.full_trees.greedy_concatenation import concatenate_greedily
from cesf_nb.bounds.full_trees.terminal_paths import new_terminal_paths
from cesf_nb.bounds.tree_exchange import nodes_at_fault
from cesf_nb.geometry.records import NODE, SEGMENT, Array
from cesf_nb.geometry.sweep import find_contacts
from cesf_nb.jit import inner

_MAX_ASSEMBLY_REPAIRS = 6


@inner
def _draw_full_trees(points: Array, trees: Array, vertices: Array, chosen: Array) -> tuple[Array, Array, Array]:
    """The nodes and segments of the `chosen` FSTs, and for each node that is a Steiner point, the FST that owns it."""
    size = 2 * len(points) - 1 - len(chosen)
    nodes = np.zeros(size, NODE)
    segments = np.empty(size - 1, SEGMENT)
    owners = np.empty(size, np.int32)
    for i in range(len(points)):
        nodes[i]["x"], nodes[i]["y"] = points[i].real, points[i].imag

    node_of_vertex = np.empty(len(vertices), np.int32)
    n_nodes = len(points)
    n_segments = 0
    for t in chosen:
        first = trees[t]["first"]
        for i in range(first, first + 2 * trees[t]["count"] - 2):
            vertex = vertices[i]
            if vertex["terminal"] >= 0:
                node_of_vertex[i] = vertex["terminal"]
            else:
                nodes[n_nodes]["x"] = vertex["position"].real
                nodes[n_nodes]["y"] = vertex["position"].imag
                node_of_vertex[i] = n_nodes
                owners[n_nodes] = t
                n_nodes += 1

            if i > first:
                segment = segments[n_segments]
                segment["u"] = node_of_vertex[vertex["parent"]]
                segment["v"] = node_of_vertex[i]
                segment["color"] = 0
                n_segments += 1
    return nodes, segments, owners


@inner
def assemble_tree(points: Array, trees: Array, vertices: Array, order: Array) -> tuple[Array, Array]:
    """The nodes and segments of the tree over complex `points` that `concatenate_greedily` finds in `order`.

    Only a shortest tree is sure not to cross itself. So FSTs that touch others are marked as not drawable, and the
    choice is made again. The last resort is the minimum spanning tree.
    """
    paths = new_terminal_paths(trees, vertices)
    n_repairs = 0
    while True:
        chosen, _ = concatenate_greedily(trees, paths, len(points), order)
        nodes, segments, owners = _draw_full_trees(points, trees, vertices, chosen)
        faults = find_contacts(nodes, segments)
        if len(faults) == 0 or n_repairs == _MAX_ASSEMBLY_REPAIRS:
            return nodes, segments

        for i in range(len(faults)):
            # Steiner points follow the terminals, so the highest node in a fault is a Steiner point if any is.
            a, b = nodes_at_fault(faults[i], segments)
            highest = max(a, b)
            if highest >= len(points):
                trees[owners[highest]]["drawable"] = False

        n_repairs += 1
        if n_repairs == _MAX_ASSEMBLY_REPAIRS:
            for t in range(len(points) - 1, len(trees)):
                trees[t]["drawable"] = False
