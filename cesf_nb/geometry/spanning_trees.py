"""Each colour's own Delaunay edges and minimum spanning tree, by Kruskal's algorithm."""

import numpy as np

from cesf_nb.geometry.delaunay import next_halfedge, triangulate
from cesf_nb.geometry.disjoint_sets import union
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, SEGMENT, Nodes, Segments
from cesf_nb.geometry.sorting import argsort, group_by_color, identity
from cesf_nb.jit import kernel


@kernel
def neighbor_pairs(terminals: Nodes) -> Segments:
    """The Delaunay edges of each colour taken alone, as SEGMENT records, shortest first."""
    starts, members = group_by_color(terminals)
    max_pairs = 3 * len(terminals)  # A planar graph has fewer edges than this.
    pairs = np.empty(max_pairs, SEGMENT)
    lengths = np.empty(max_pairs)
    count = 0
    for color in range(len(starts) - 1):
        first = starts[color]
        size = starts[color + 1] - starts[color]
        points = np.empty(size, NODE)
        for i in range(size):
            points[i] = terminals[members[first + i]]

        origins = triangulate(points).origins
        for edge in range(len(origins)):
            u = origins[edge]
            v = origins[next_halfedge(edge)]
            if u < v < size:  # This takes each edge once, and none that ends at the frame.
                pair = pairs[count]
                pair["u"] = members[first + u]
                pair["v"] = members[first + v]
                pair["color"] = color
                lengths[count] = distance(points[u], points[v])
                count += 1

    order = argsort(lengths[:count])
    sorted_pairs = np.empty(count, SEGMENT)
    for i in range(count):
        sorted_pairs[i] = pairs[order[i]]
    return sorted_pairs


@kernel
def spanning_trees(count: int, pairs: Segments) -> Segments:
    """The segments of each colour's minimum spanning tree, shortest first.

    `pairs` are the `neighbor_pairs` of `count` terminals.
    """
    parents = identity(count)
    tree = np.empty(count, SEGMENT)
    size = 0
    for i in range(len(pairs)):
        if union(parents, pairs[i]["u"], pairs[i]["v"]):
            tree[size] = pairs[i]
            size += 1
    return tree[:size]
