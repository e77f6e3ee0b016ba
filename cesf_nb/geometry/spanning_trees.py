"""Each colour's own Delaunay edges and minimum spanning tree."""

import numpy as np

from cesf_nb.geometry.delaunay import following, triangulate
from cesf_nb.geometry.disjoint_sets import union
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, SEGMENT, Nodes, Segments
from cesf_nb.geometry.sorting import argsort, group_by_color, identity
from cesf_nb.jit import kernel


@kernel
def neighbor_pairs(terminals: Nodes) -> Segments:
    """The Delaunay edges of each colour taken alone, as SEGMENT records, shortest first."""
    starts, members = group_by_color(terminals)
    pairs = np.empty(3 * len(terminals), SEGMENT)
    lengths = np.empty(3 * len(terminals))
    count = 0
    for color in range(len(starts) - 1):
        first = starts[color]
        size = starts[color + 1] - starts[color]
        points = np.empty(size, NODE)
        for i in range(size):
            points[i] = terminals[members[first + i]]
        origins = triangulate(points).origins
        for edge in range(len(origins)):
            u, v = origins[edge], origins[following(edge)]
            if u < v < size:
                pair = pairs[count]
                pair["u"], pair["v"], pair["color"] = members[first + u], members[first + v], color
                lengths[count] = distance(points[u], points[v])
                count += 1
    order = argsort(lengths[:count])
    result = np.empty(count, SEGMENT)
    for i in range(count):
        result[i] = pairs[order[i]]
    return result


@kernel
def spanning_trees(count: int, pairs: Segments) -> Segments:
    """The segments of each colour's minimum spanning tree, shortest first, from the `neighbor_pairs` of terminals."""
    parents = identity(count)
    tree = np.empty(count, SEGMENT)
    size = 0
    for i in range(len(pairs)):
        if union(parents, pairs[i]["u"], pairs[i]["v"]):
            tree[size] = pairs[i]
            size += 1
    return tree[:size]
