"""Which terminals to leave unjoined: the branches of each colour's spanning tree that save the most for each point.

A branch may be one far point, an island with its bridge, or a trail of points that lead to one another. What it costs
to pass other colours on the way grows with the same length, so charging for crossings as well chooses no better.
"""

import math
from typing import Annotated, TypeAlias

import numpy as np

from cesf_nb.geometry.delaunay import next_halfedge, triangulate
from cesf_nb.geometry.disjoint_sets import find
from cesf_nb.geometry.heap import HEAP_ENTRY, heap_pop, heap_push
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import Array, Flags, Floats, Ints, Longs, Nodes, Segments
from cesf_nb.geometry.sorting import identity
from cesf_nb.geometry.spanning_trees import neighbor_pairs, spanning_trees
from cesf_nb.jit import inner, kernel

# What a point must save to be left out, in spacings of its colour: next to another colour, and far from any.
MIN_SAVING_NEAR = 1.0
MIN_SAVING_FAR = 4.0

BRANCH = np.dtype([("length", "f8"), ("min_saving", "f8"), ("rows", "i8"), ("parent", "i8")], align=True)
"""A terminal and those that go with it: their links, the least that they must save, and the terminal they hang on."""

Branches: TypeAlias = Annotated[Array, BRANCH]


@kernel
def _nearest_distances(terminals: Nodes) -> tuple[Floats, Floats]:
    """The distance from each terminal to its nearest neighbour in the mesh, and to the nearest of another colour."""
    origins = triangulate(terminals).origins
    count = len(terminals)
    nearest = np.full(count, math.inf)
    foreign = np.full(count, math.inf)
    for edge in range(len(origins)):
        u, v = origins[edge], origins[next_halfedge(edge)]
        if max(u, v) < count:
            apart = distance(terminals[u], terminals[v])
            nearest[u] = min(nearest[u], apart)
            if terminals[u]["color"] != terminals[v]["color"]:
                foreign[u] = min(foreign[u], apart)
    return nearest, foreign


def _min_savings(terminals: Array) -> Array:
    """What each terminal must save, so that the fringe of a cluster that is in nobody's way stays on its tree."""
    nearest, foreign = _nearest_distances(terminals)
    colors = terminals["color"]
    sizes = np.bincount(colors)
    medians = np.cumsum(sizes) - sizes + (sizes - 1) // 2
    spacing = nearest[np.lexsort((nearest, colors))][medians[colors]]
    return np.clip(foreign, MIN_SAVING_NEAR * spacing, MIN_SAVING_FAR * spacing)


@inner
def _roots(rows: Array, trees: Array) -> Array:
    """By terminal, one in the heart of its colour: of any two parts that a link joins, the larger keeps its own."""
    roots = identity(len(rows))
    sizes = rows.copy()
    for i in range(len(trees)):
        large = find(roots, trees[i]["u"])
        small = find(roots, trees[i]["v"])
        if sizes[small] > sizes[large]:
            large, small = small, large
        roots[small] = large
        sizes[large] += sizes[small]
    return roots


@kernel
def _rooted_branches(terminals: Nodes, rows: Longs, min_savings: Floats, trees: Segments) -> Branches:
    """Each terminal as a branch that hangs on the next one towards its tree's root. A root has the parent -1."""
    count = len(terminals)
    roots = _roots(rows, trees)
    branches = np.zeros(count, BRANCH)
    degrees = np.zeros(count, np.int32)
    neighbors = np.zeros(count, np.int32)
    for i in range(len(trees)):
        for u, v in ((trees[i]["u"], trees[i]["v"]), (trees[i]["v"], trees[i]["u"])):
            degrees[u] += 1
            neighbors[u] ^= v  # at a leaf, this is the one that is left
    for i in range(count):
        branches[i]["rows"] = rows[i]
        branches[i]["min_saving"] = rows[i] * min_savings[i]
        branches[i]["parent"] = -1

    # Peel off the leaves, until only the roots are left.
    for i in range(count):
        leaf = i
        while degrees[leaf] == 1 and roots[leaf] != leaf:
            parent = neighbors[leaf]
            branches[leaf]["parent"] = parent
            branches[leaf]["length"] = distance(terminals[leaf], terminals[parent])
            degrees[leaf] = 0
            degrees[parent] -= 1
            neighbors[parent] ^= leaf
            leaf = parent
    return branches


@inner
def _absorb(branches: Array, into: int, other: int) -> None:
    branches[into]["length"] += branches[other]["length"]
    branches[into]["min_saving"] += branches[other]["min_saving"]
    branches[into]["rows"] += branches[other]["rows"]


@kernel
def _merge_branches(branches: Branches) -> tuple[Ints, Ints]:
    """Merge each branch into the one that it hangs on, if that saves more for each row, as in Horn's scheduling rule.

    Returns the terminals at which branches remain, from the least saving for each row up, and that of each terminal.
    """
    count = len(branches)
    size = 0
    found = 0
    heap = np.empty(2 * count, HEAP_ENTRY)
    tops = identity(count)
    order = np.empty(count, np.int32)
    settled = np.zeros(count, np.bool_)
    for i in range(count):
        settled[i] = branches[i]["parent"] < 0
        size = heap_push(heap, size, branches[i]["length"] / branches[i]["rows"], i)
    while size:
        top = heap[0]["item"]
        size = heap_pop(heap, size)
        if settled[top]:
            continue
        above = find(tops, branches[top]["parent"])
        settled[top] = True
        if settled[above]:
            order[found] = top
            found += 1
        else:
            tops[top] = above
            _absorb(branches, above, top)
            size = heap_push(heap, size, branches[above]["length"] / branches[above]["rows"], above)
    for i in range(count):
        tops[i] = find(tops, i)
    return order[:found], tops


@kernel
def _cut_branches(whole: Branches, order: Ints, tops: Ints, max_rows: int, favorite: int) -> tuple[Flags, float, int]:
    """Cut the best branches that fit in `max_rows` rows, with room kept for the `favorite`, if that is not -1.

    Returns which are cut, the length saved, and the first that found no room only because of others.
    """
    branches = whole.copy()
    cut = np.zeros(len(whole), np.bool_)
    saved = 0.0
    crowded_out = -1
    left = max_rows - (whole[favorite]["rows"] if favorite >= 0 else 0)
    for i in range(len(order) - 1, -1, -1):
        top = order[i]
        branch = branches[order[i]]
        if top == favorite:
            left += whole[top]["rows"]
        is_worth = branch["length"] > branch["min_saving"]
        if is_worth and branch["rows"] <= left:
            cut[top] = True
            left -= branch["rows"]
            saved += branch["length"]
        else:
            if crowded_out < 0 and is_worth and branch["rows"] <= max_rows:
                crowded_out = top
            _absorb(branches, tops[branch["parent"]], top)
    for top in order:
        cut[top] |= cut[tops[branches[top]["parent"]]]
    return cut, saved, crowded_out


def choose_strays(terminals: Array, rows: Array, max_rows: int) -> Array:
    """A bool for each distinct terminal, which stands for so many `rows`. At most `max_rows` are chosen in all."""
    trees = spanning_trees(len(terminals), neighbor_pairs(terminals))
    branches = _rooted_branches(terminals, rows, _min_savings(terminals), trees)
    order, tops = _merge_branches(branches)
    cut, saved, crowded_out = _cut_branches(branches, order, tops, max_rows, -1)
    other_cut, other_saved, _ = _cut_branches(branches, order, tops, max_rows, crowded_out)
    return (other_cut if other_saved > saved else cut)[tops]
