"""A near-shortest Steiner tree for each colour, as if the others were not there, and a proven bound on the shortest.

The method has the two phases of GeoSteiner: generate the full Steiner trees (FSTs) that may be part of a shortest tree,
and then concatenate some of them. `full_trees/` holds both.
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.bounds.full_trees.bottleneck_distance import kruskal_order
from cesf_nb.bounds.full_trees.concatenation_bound import solve_relaxation
from cesf_nb.bounds.full_trees.fst_generation import generate_full_trees, new_fst_workspace
from cesf_nb.bounds.full_trees.tree_assembly import assemble_tree
from cesf_nb.bounds.round_down import MIN_RELIABLE_LENGTH, round_down_tree_bound
from cesf_nb.bounds.spanning_bound import STEINER_RATIO
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Flags, Floats, Ints, Nodes, Segments
from cesf_nb.geometry.sorting import group_by_color
from cesf_nb.geometry.spanning_trees import neighbor_pairs, spanning_trees
from cesf_nb.jit import driver, inner, kernel

_BONUS_TERMINALS = 200
"""The colours share the budget of this many more terminals, so that FST generation can finish on small lattices."""

_PROOF_ITERATIONS = 300
_QUICK_ITERATIONS = 48
"""The number of subgradient steps where a bound is sought, and where only a tree is."""

_UNDRAWABLE_PENALTY = 2
"""The factor on the length of an FST that cannot be drawn, which steers the concatenation to its parts."""


class SteinerTrees(NamedTuple):
    nodes: Nodes
    segments: Segments
    """One tree for each colour. Each is valid by itself, but colours may cross."""
    bounds: Floats
    """For each colour, a length that no tree over its terminals falls below."""
    complete: Flags
    """For each colour, True if the bound rests on a complete list of FSTs, and False if on the spanning tree alone."""
    total: float
    """The sum of the bounds."""


class _OrderedColor(NamedTuple):
    """The terminals of one colour, numbered in their `kruskal_order`."""

    points: Array
    """Their positions, as complex numbers."""
    terminal_ids: Array
    """Their indices among the terminals of all colours."""
    bottlenecks: Array
    """The table for `bottleneck_distance`."""
    spanning: Array
    """The segments of their minimum spanning tree, shortest first."""
    edge_lengths: Array


@inner
def _order_color(terminals: Array, members: Array) -> _OrderedColor:
    count = len(members)
    own = np.zeros(count, NODE)
    for i in range(count):
        own[i]["x"] = terminals[members[i]]["x"]
        own[i]["y"] = terminals[members[i]]["y"]

    spanning = spanning_trees(count, neighbor_pairs(own))
    edge_lengths = np.empty(count - 1)
    for i in range(count - 1):
        edge_lengths[i] = distance(own[spanning[i]["u"]], own[spanning[i]["v"]])

    ranks, bottlenecks = kruskal_order(spanning, edge_lengths, 0)
    points = np.empty(count, np.complex128)
    terminal_ids = np.empty(count, np.int32)
    for i in range(count):
        points[ranks[i]] = complex(own[i]["x"], own[i]["y"])
        terminal_ids[ranks[i]] = members[i]
    for i in range(count - 1):
        spanning[i]["u"] = ranks[spanning[i]["u"]]
        spanning[i]["v"] = ranks[spanning[i]["v"]]

    return _OrderedColor(points, terminal_ids, bottlenecks, spanning, edge_lengths)


@inner
def _concatenate(trees: Array, vertices: Array, count: int, is_complete: bool, stop: Array) -> tuple[float, Array]:
    """A bound on the shortest tree over `count` terminals, and an order in which to try the FSTs for a short one.

    The bound needs every FST, and is 0 unless the list `is_complete`. The order should avoid those that cannot be
    drawn. So if there are any, their lengths are raised and the relaxation is solved again.
    """
    bound = 0.0
    if is_complete:
        bound, order = solve_relaxation(trees, vertices, count, _PROOF_ITERATIONS, stop)

    needs_order = not is_complete
    for t in range(len(trees)):
        if not trees[t]["drawable"]:
            trees[t]["length"] *= _UNDRAWABLE_PENALTY
            needs_order = True

    if needs_order:
        iterations = _PROOF_ITERATIONS if is_complete else _QUICK_ITERATIONS
        _, order = solve_relaxation(trees, vertices, count, iterations, stop)
    return bound, order


@inner
def _solve_color(color: _OrderedColor, with_proof: bool, bonus: int, stop: Array) -> tuple[Array, Array, float, bool]:
    """The nodes and segments of one colour's tree, its bound, and whether that rests on a complete list of FSTs."""
    count = len(color.points)
    space = new_fst_workspace(color.points, color.bottlenecks, color.spanning, with_proof)
    is_complete = count <= 2
    if count > 2 and color.edge_lengths[0] > MIN_RELIABLE_LENGTH:
        generate_full_trees(space, bonus, stop)
        is_complete = space.counters[0]["is_complete"] != 0

    trees = space.trees[: space.counters[0]["n_trees"]]
    vertices = space.vertices[: space.counters[0]["n_vertices"]]
    bound, order = _concatenate(trees, vertices, count, is_complete, stop)

    ratio_bound = 0.0
    for length in color.edge_lengths:
        ratio_bound += STEINER_RATIO * length
    is_complete = is_complete and bound >= ratio_bound
    if not is_complete:
        bound = ratio_bound

    nodes, segments = assemble_tree(color.points, trees, vertices, order)
    return nodes, segments, round_down_tree_bound(bound, count), is_complete


@inner
def _copy_tree(
    tree: tuple[Array, Array], terminal_ids: Array, color: int, n_nodes: int, nodes: Array, segments: Array
) -> None:
    """Write one colour's Steiner points to `nodes[n_nodes:]`, and its segments to the start of `segments`."""
    tree_nodes, tree_segments = tree
    count = len(terminal_ids)
    shift = n_nodes - count
    for i in range(count, len(tree_nodes)):
        node = nodes[shift + i]
        node["x"] = tree_nodes[i]["x"]
        node["y"] = tree_nodes[i]["y"]
        node["color"] = color

    for i in range(len(tree_segments)):
        u, v = tree_segments[i]["u"], tree_segments[i]["v"]
        segments[i]["u"] = terminal_ids[u] if u < count else shift + u
        segments[i]["v"] = terminal_ids[v] if v < count else shift + v
        segments[i]["color"] = color


@kernel
def steiner_trees(terminals: Nodes, with_proof: bool, stop: Ints) -> SteinerTrees:
    """Each colour's tree and bound.

    Unless `with_proof` is set, only FSTs of up to four terminals are used. That is several times faster, but the bounds
    then come from the spanning trees.

    Another thread may set `stop[0]`, an int32, to get a valid but weaker answer soon.
    """
    starts, members = group_by_color(terminals)
    n_colors = len(starts) - 1
    bounds = np.zeros(n_colors)
    complete = np.zeros(n_colors, np.bool_)
    total = 0.0

    n_nodes = len(terminals)
    n_segments = 0
    nodes = np.zeros(2 * len(terminals), NODE)
    segments = np.empty(2 * len(terminals), SEGMENT)
    for i in range(len(terminals)):
        nodes[i] = terminals[i]

    for color in range(n_colors):
        own = members[starts[color] : starts[color + 1]]
        if len(own) < 2:
            complete[color] = True
            continue

        ordered = _order_color(terminals, own)
        bonus = _BONUS_TERMINALS // n_colors
        tree_nodes, tree_segments, bound, is_complete = _solve_color(ordered, with_proof, bonus, stop)
        bounds[color] = bound
        complete[color] = is_complete
        total += bound

        _copy_tree((tree_nodes, tree_segments), ordered.terminal_ids, color, n_nodes, nodes, segments[n_segments:])
        n_nodes += len(tree_nodes) - len(own)
        n_segments += len(tree_segments)

    return SteinerTrees(nodes[:n_nodes], segments[:n_segments], bounds, complete, total)


@driver
def separate_trees(terminals: Array) -> tuple[Array, Array]:
    """The nodes and segments of the `steiner_trees` without a proof. Each is valid by itself, but colours may cross."""
    trees = steiner_trees(terminals, False, np.zeros(1, np.int32))
    return trees.nodes, trees.segments
