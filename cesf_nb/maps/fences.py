"""A terrain as more segments of the forest: *fences*, which never move and which no tree crosses.

Those of a box have its colour, and share a node with that colour's tree wherever it passes them. Those of obstacles and
of the border have a colour of their own.
"""

import numpy as np
import shapely

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.sweep import CROSSING, SAME_PLACE, contacts
from cesf_nb.maps.limits import allowed, areas_of, box_shapes, inset
from cesf_nb.maps.scaled import (
    ScaledForest,
    cross,
    is_fence,
    joined,
    nodes_at,
    pairs,
    places,
    segments_between,
    with_bends,
)

_WORLD = (-4, -4, 4, 4)  # no node gets this far


def _shapes(forest: ScaledForest, has_shore: bool) -> tuple[Array, Array]:
    """Polygons that do not overlap, and their colours."""
    boxes, colors = box_shapes(forest)
    if not has_shore or not len(forest.terrain.obstacles) + len(forest.terrain.within):
        return boxes, colors
    world = shapely.box(*_WORLD)
    land = allowed(forest, world)
    shapely.prepare(land)
    is_cut = ~shapely.covers(land, boxes)
    boxes[is_cut] = shapely.intersection(boxes[is_cut], land)
    (boxes, owners), closed = areas_of(boxes), areas_of(world - land)[0]
    return np.r_[boxes, closed], np.r_[colors[owners], np.full(len(closed), forest.nodes["color"].max() + 1)]


def _ends(forest: ScaledForest) -> Array:
    return places(forest.nodes)[np.column_stack([forest.segments["u"], forest.segments["v"]])]


def _gates(trees: ScaledForest, fences: ScaledForest) -> tuple[Array, Array, Array]:
    """The segments of trees and of fences that cross, and where."""
    ours, theirs = _ends(trees), _ends(fences)
    lines = shapely.STRtree(shapely.linestrings(pairs(theirs)))
    segments, sides = lines.query(shapely.linestrings(pairs(ours)), "crosses")
    (u, v), (a, b) = ours[segments].T, theirs[sides].T
    return segments, sides, a + (b - a) * (cross(u - a, v - u) / cross(b - a, v - u))


def _bent(forest: ScaledForest, owners: Array, points: Array) -> tuple[ScaledForest, Array]:
    """`with_bends` in any order. Also returns the node at each of the points."""
    order = np.lexsort((np.abs(points - _ends(forest)[owners, 0]), owners))
    return with_bends(forest, owners[order], points[order]), len(forest.nodes) + np.argsort(order)


def _clear_of_trees(forest: ScaledForest, first_fence: int) -> ScaledForest | None:
    """Without the fences that touch anything, as those of shapes a few rounding steps wide may. None if trees do."""
    while len(found := contacts(forest.nodes, forest.segments)):
        kinds, a, b = found["kind"], found["a"], found["b"]
        faulty = np.r_[a[kinds == CROSSING], b[kinds != SAME_PLACE]]
        if faulty.max(initial=-1) < first_fence:
            return None
        forest = forest._replace(segments=np.delete(forest.segments, faulty[faulty >= first_fence]))
    return forest


def fenced(forest: ScaledForest, has_shore: bool) -> tuple[ScaledForest, range] | None:
    """The forest with the fences of its boxes, and perhaps the shore's. Their nodes follow the terminals, and count as
    such. The range holds those that are on no tree, and each fence has an end there. None if float64 has no room.
    """
    shapes, colors = _shapes(forest, has_shore)
    z, onward, owners = inset(shapes)
    nodes = nodes_at(z, colors[owners])
    fences = ScaledForest(nodes, segments_between(nodes, np.arange(len(z)), onward), 0, 0)
    segments, sides, gates = _gates(forest, fences)
    (trees, on_trees), (fences, on_fences) = _bent(forest, segments, gates), _bent(fences, sides, gates)
    between = np.flatnonzero(np.minimum(fences.segments["u"], fences.segments["v"]) >= len(z))
    fences = with_bends(fences, between, _ends(fences)[between].mean(axis=1))

    count, nodes = len(trees.nodes), joined(trees.nodes, fences.nodes)
    posts = count + np.delete(np.arange(len(fences.nodes)), on_fences)
    order = np.r_[: forest.terminals, posts, on_trees, forest.terminals : len(forest.nodes)]
    numbers = np.empty(len(nodes), np.int64)
    numbers[order] = np.arange(len(order))
    numbers[count + on_fences] = numbers[on_trees]
    u, v = (numbers[np.r_[trees.segments[end], count + fences.segments[end]]] for end in "uv")
    bare = range(forest.terminals, forest.terminals + len(posts))
    whole = forest._replace(nodes=nodes[order], segments=segments_between(nodes[order], u, v))
    result = _clear_of_trees(whole._replace(terminals=bare.stop + len(gates)), len(trees.segments))
    return None if result is None else (result, bare)


def unfenced(forest: ScaledForest, bare: range) -> ScaledForest:
    """The way back from `fenced`. Where trees passed fences, they keep a bend."""
    u, v = forest.segments["u"], forest.segments["v"]
    kept, nodes = ~is_fence(forest.segments, bare), np.delete(forest.nodes, bare)
    u, v = (end[kept] - len(bare) * (end[kept] >= bare.stop) for end in (u, v))
    return forest._replace(nodes=nodes, segments=segments_between(nodes, u, v), terminals=bare.start)
