"""A terrain as more segments of the forest: *fences*, which never move and which no tree crosses.

Those of a box have its colour, and share a node with that colour's tree wherever it passes them. Those of obstacles and
of the border have a colour of their own.
"""

import numpy as np
import shapely

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.sweep import contacts
from cesf_nb.maps.limits import INSET, allowed, areas_of, box_shapes, holding, inset, sides_of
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
_DEPTHS = ((-0.5, -0.5), (-0.5, 1), (-0.8, 1.7), (1, 1), (1.7, 1.7), (13, 13), (110, 110))
"""How many insets inside boxes and closed ground to try the fences. Outside is safest, but a tree may touch a side."""


def shore_color(forest: ScaledForest) -> int:
    """The colour that the fences of obstacles and of the border get."""
    return int(forest.nodes["color"].max()) + 1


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
    (boxes, owners) = areas_of(boxes)
    closed = areas_of(world - land)[0]
    return np.r_[boxes, closed], np.r_[colors[owners], np.full(len(closed), shore_color(forest))]


def _ends(forest: ScaledForest) -> Array:
    return places(forest.nodes)[np.column_stack([forest.segments["u"], forest.segments["v"]])]


def _gates(trees: ScaledForest, fences: ScaledForest) -> tuple[Array, Array, Array]:
    """The segments of trees and of their own fences that cross, and where."""
    ours = _ends(trees)
    theirs = _ends(fences)
    lines = shapely.STRtree(shapely.linestrings(pairs(theirs)))
    segments, sides = lines.query(shapely.linestrings(pairs(ours)), "crosses")
    is_own = trees.segments["color"][segments] == fences.segments["color"][sides]
    segments = segments[is_own]
    sides = sides[is_own]
    (u, v) = ours[segments].T
    (a, b) = theirs[sides].T
    return segments, sides, a + (b - a) * (cross(u - a, v - u) / cross(b - a, v - u))


def _bent(forest: ScaledForest, owners: Array, points: Array) -> tuple[ScaledForest, Array]:
    """`with_bends` in any order. Also returns the node at each of the points."""
    order = np.lexsort((np.abs(points - _ends(forest)[owners, 0]), owners))
    return with_bends(forest, owners[order], points[order]), len(forest.nodes) + np.argsort(order)


def _with_fences(forest: ScaledForest, shapes: Array, colors: Array) -> tuple[ScaledForest, range]:
    z, onward, owners = sides_of(shapes)
    nodes = nodes_at(z, colors[owners])
    fences = ScaledForest(nodes, segments_between(nodes, np.arange(len(z)), onward), 0, 0)
    segments, sides, gates = _gates(forest, fences)
    (trees, on_trees) = _bent(forest, segments, gates)
    (fences, on_fences) = _bent(fences, sides, gates)
    between = np.flatnonzero(np.minimum(fences.segments["u"], fences.segments["v"]) >= len(z))
    fences = with_bends(fences, between, _ends(fences)[between].mean(axis=1))

    count = len(trees.nodes)
    nodes = joined(trees.nodes, fences.nodes)
    posts = count + np.delete(np.arange(len(fences.nodes)), on_fences)
    order = np.r_[: forest.terminals, posts, on_trees, forest.terminals : len(forest.nodes)]
    numbers = np.empty(len(nodes), np.int64)
    numbers[order] = np.arange(len(order))
    numbers[count + on_fences] = numbers[on_trees]
    u, v = (numbers[np.r_[trees.segments[end], count + fences.segments[end]]] for end in "uv")
    bare = range(forest.terminals, forest.terminals + len(posts))
    segments = segments_between(nodes[order], u, v)
    return forest._replace(nodes=nodes[order], segments=segments, terminals=bare.stop + len(gates)), bare


def fenced(forest: ScaledForest, has_shore: bool) -> tuple[ScaledForest, range] | None:
    """The forest with the fences of its boxes, and perhaps of the shore. None if float64 has no room for them.

    Their nodes follow the terminals, and count as such. The range holds those on no tree: each fence has an end there.
    """
    shapes, colors = _shapes(forest, has_shore)
    is_box = colors <= forest.nodes["color"].max()
    for in_boxes, in_closed in _DEPTHS:
        parts, owners = inset(shapes, INSET * np.where(is_box, in_boxes, in_closed))
        part, terminal = holding(parts, forest.nodes[: forest.terminals])
        if (colors[owners[part]] != forest.nodes["color"][terminal]).any():
            continue
        whole, bare = _with_fences(forest, parts, colors[owners])
        if np.diff(_ends(whole)).all() and not len(contacts(whole.nodes, whole.segments)):
            return whole, bare
    return None


def unfenced(forest: ScaledForest, bare: range) -> ScaledForest:
    """The way back from `fenced`. Where trees passed fences, they keep a bend."""
    u, v = forest.segments["u"], forest.segments["v"]
    kept = ~is_fence(forest.segments, bare)
    nodes = np.delete(forest.nodes, bare)
    u, v = (end[kept] - len(bare) * (end[kept] >= bare.stop) for end in (u, v))
    return forest._replace(nodes=nodes, segments=segments_between(nodes, u, v), terminals=bare.start)
