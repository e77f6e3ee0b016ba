"""A short tree for each colour, as if the others were not there, and a proven bound on the shortest."""

from typing import NamedTuple

import numpy as np

from cesf_nb.bounds.full_trees.bottleneck_distance import kruskal_row
from cesf_nb.bounds.full_trees.concatenation_bound import share_lengths
from cesf_nb.bounds.full_trees.fst_generation import generate, new_site
from cesf_nb.bounds.full_trees.tree_assembly import assemble
from cesf_nb.bounds.spanning import STEINER_RATIO
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Flags, Floats, Ints, Nodes, Segments
from cesf_nb.geometry.sorting import group_by_color
from cesf_nb.geometry.spanning_trees import neighbor_pairs, spanning_trees
from cesf_nb.jit import driver, inner, kernel

ROUNDING = 1e-9
"""The share taken off each bound, for the rounding of its sums."""

_SMALLEST = 1e-60  # below this length, products underflow
_SPARE_TERMINALS = 200  # their budget is shared among the colours, so that small lattices can finish
_PROOF_ROUNDS = 300
_QUICK_ROUNDS = 48


class SteinerTrees(NamedTuple):
    nodes: Nodes
    segments: Segments
    """One tree for each colour. Each is valid by itself, but colours may cross."""
    bounds: Floats
    """For each colour, no tree over its terminals is shorter."""
    complete: Flags
    """For each colour, True if the bound rests on all full Steiner trees, False if on its spanning tree alone."""
    total: float
    """The sum of the bounds."""


@inner
def _in_a_row(terminals: Array, members: Array) -> tuple[Array, Array, Array, Array, Array]:
    """One colour in the order of its `kruskal_row`: complex points, their indices among the terminals, bottleneck
    distances, and the minimum spanning tree with its lengths."""
    count = len(members)
    own = np.zeros(count, NODE)
    weights = np.empty(count - 1)
    for i in range(count):
        own[i]["x"], own[i]["y"] = terminals[members[i]]["x"], terminals[members[i]]["y"]
    spanning = spanning_trees(count, neighbor_pairs(own))
    for i in range(count - 1):
        weights[i] = distance(own[spanning[i]["u"]], own[spanning[i]["v"]])
    places, bottlenecks = kruskal_row(spanning, weights, 0)
    points = np.empty(count, np.complex128)
    names = np.empty(count, np.int32)
    for i in range(count):
        points[places[i]], names[places[i]] = complex(own[i]["x"], own[i]["y"]), members[i]
    for i in range(count - 1):
        spanning[i]["u"], spanning[i]["v"] = places[spanning[i]["u"]], places[spanning[i]["v"]]
    return points, names, bottlenecks, spanning, weights


@inner
def _bound_and_order(trees: Array, vertices: Array, count: int, complete: bool, stop: Array) -> tuple[float, Array]:
    """`share_lengths`, with the order chosen among drawable trees. The bound needs all, and is 0 unless `complete`."""
    bound = 0.0
    if complete:
        bound, order = share_lengths(trees, vertices, count, _PROOF_ROUNDS, stop)
    again = not complete
    for t in range(len(trees)):
        if not trees[t]["drawable"]:
            trees[t]["length"] = 2 * trees[t]["length"]
            again = True
    if again:
        order = share_lengths(trees, vertices, count, _PROOF_ROUNDS if complete else _QUICK_ROUNDS, stop)[1]
    return bound, order


@inner
def _copy_out(tree: tuple[Array, Array], names: Array, color: int, used: int, nodes: Array, segments: Array) -> None:
    """Write one colour's junctions to `nodes[used:]` and its segments to the start of `segments`."""
    shift = used - len(names)
    for i in range(len(names), len(tree[0])):
        node = nodes[shift + i]
        node["x"], node["y"], node["color"] = tree[0][i]["x"], tree[0][i]["y"], color
    for i in range(len(tree[1])):
        u, v = tree[1][i]["u"], tree[1][i]["v"]
        segments[i]["u"] = names[u] if u < len(names) else shift + u
        segments[i]["v"] = names[v] if v < len(names) else shift + v
        segments[i]["color"] = color


@kernel
def steiner_trees(terminals: Nodes, prove: bool, stop: Ints) -> SteinerTrees:
    """Each colour's tree and bound. Without `prove`, only full trees of up to four terminals are used: that is several
    times faster, but proves nothing.

    Another thread may set `stop[0]`, an int32, to get a valid but weaker answer soon.
    """
    starts, members = group_by_color(terminals)
    colors = len(starts) - 1
    used = len(terminals)
    drawn = 0
    total = 0.0
    nodes = np.zeros(2 * used, NODE)
    segments = np.empty(2 * used, SEGMENT)
    bounds = np.zeros(colors)
    complete = np.zeros(colors, np.bool_)
    for i in range(used):
        nodes[i] = terminals[i]
    for color in range(colors):
        count = starts[color + 1] - starts[color]
        complete[color] = count <= 2
        if count < 2:
            continue
        points, names, bottlenecks, spanning, weights = _in_a_row(terminals, members[starts[color] : starts[color + 1]])
        site = new_site(points, bottlenecks, spanning, prove)
        if count > 2 and weights[0] > _SMALLEST:
            generate(site, _SPARE_TERMINALS // colors, stop)
            complete[color] = site.tally[0]["complete"]
        trees = site.trees[: site.tally[0]["trees"]]
        vertices = site.vertices[: site.tally[0]["vertices"]]
        bound, order = _bound_and_order(trees, vertices, count, complete[color], stop)
        fallback = 0.0
        for weight in weights:
            fallback += STEINER_RATIO * weight
        complete[color] &= bound >= fallback
        bounds[color] = max((bound if complete[color] else fallback) * (1 - ROUNDING) - count * _SMALLEST, 0.0)
        total += bounds[color]
        tree = assemble(points, trees, vertices, order)
        _copy_out(tree, names, color, used, nodes, segments[drawn:])
        used = used + len(tree[0]) - count
        drawn = drawn + len(tree[1])
    return SteinerTrees(nodes[:used], segments[:drawn], bounds, complete, total)


@driver
def separate_trees(terminals: Array) -> tuple[Array, Array]:
    """`(nodes, segments)` of the quick `steiner_trees`: each valid by itself, though colours may cross."""
    trees = steiner_trees(terminals, False, np.zeros(1, np.int32))
    return trees.nodes, trees.segments
