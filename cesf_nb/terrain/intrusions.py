"""Whether points and segments keep out of obstacles and foreign boxes and inside the border, exactly, at any scale.

Only the inside of a shape is forbidden. A segment enters it where it crosses a side, or else just after its start or a
corner that it touches. Such a place, a step too small to measure from one point towards another, is located by a ray.
"""

import math
from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from cesf_nb.geometry.any_scale import orient_at_any_scale
from cesf_nb.geometry.records import SEGMENT, Array, Ints, Nodes, Record, Segments
from cesf_nb.geometry.rectangle_tree import NO_COLOR, Extents, Rectangle, extents_of, next_leaf
from cesf_nb.geometry.terrain import CORNER, Terrain
from cesf_nb.jit import inner, kernel
from cesf_nb.terrain.shapes import box_bounds, next_corners

Point: TypeAlias = tuple[float, float]
_ODD = 1
_ON_A_SIDE = 2


class Fence(NamedTuple):
    """The sides of some shapes, each from one corner to the next of its ring."""

    corners: Annotated[Array, CORNER]
    following: Ints
    tree: Extents
    states: Ints  # by shape: what the present ray has met
    is_border: bool  # then all are one shape, whose outside is forbidden


def _fence_of(corners: Array, is_border: bool) -> Fence:
    following = next_corners(corners)
    corners, points = corners.copy(), np.c_[corners["x"], corners["y"]]
    corners["shape"] *= not is_border
    tree = extents_of(np.c_[np.minimum(points, points[following]), np.maximum(points, points[following])])
    return Fence(corners, following, tree, np.zeros(corners["shape"].max() + 1, np.int32), is_border)


@inner
def _at(point: Record) -> Point:
    return point["x"], point["y"]


@inner
def _turn(a: Point, b: Point, c: Point) -> int:
    return orient_at_any_scale(a[0], a[1], b[0], b[1], c[0], c[1])


@inner
def _spanned(p: Point, q: Point) -> Rectangle:
    return min(p[0], q[0]), min(p[1], q[1]), max(p[0], q[0]), max(p[1], q[1])


@inner
def _compared(value: float, start: float, towards: float) -> int:
    """The sign of `value` less a coordinate that is one step from `start`."""
    return int(value > start) - int(value < start) if value != start else int(start > towards) - int(start < towards)


@inner
def _holder(fence: Fence, p: Point, q: Point) -> int:
    """The first shape that forbids the place one step from p towards q, or -1."""
    corners, following, tree, states, is_border = fence
    ray = p[0], p[1], math.inf, p[1]
    first = leaf = next_leaf(tree, 0, ray, NO_COLOR)
    while leaf:
        side = tree[leaf]["item"]
        leaf = next_leaf(tree, leaf, ray, NO_COLOR)
        a, b = _at(corners[side]), _at(corners[following[side]])
        turn = _turn(a, b, p)
        a_up = _compared(a[1], p[1], q[1])
        b_up = _compared(b[1], p[1], q[1])
        turn = turn if turn else _turn(a, b, q)
        if turn == 0 and a_up * b_up <= 0 and _compared(a[0], p[0], q[0]) * _compared(b[0], p[0], q[0]) <= 0:
            states[corners[side]["shape"]] |= _ON_A_SIDE
        elif (a_up > 0) != (b_up > 0) and (turn > 0) == (b_up > 0):
            states[corners[side]["shape"]] ^= _ODD
    found = 0 if is_border and states[0] == 0 else -1
    leaf = first
    while leaf:
        shape = corners[tree[leaf]["item"]]["shape"]
        leaf = next_leaf(tree, leaf, ray, NO_COLOR)
        if states[shape] == _ODD and not is_border and not 0 <= found < shape:
            found = shape
        states[shape] = 0
    return found


@inner
def _cross_at_corner(fence: Fence, shape: int, p: Point, q: Point, a: Point, b: Point) -> bool:
    """A hole may touch the middle of a side, and lets a segment through there."""
    leaf = next_leaf(fence.tree, 0, _spanned(p, q), NO_COLOR)
    while leaf:
        corner = fence.corners[fence.tree[leaf]["item"]]
        leaf = next_leaf(fence.tree, leaf, _spanned(p, q), NO_COLOR)
        if corner["shape"] == shape and _turn(p, q, _at(corner)) == 0 and _turn(a, b, _at(corner)) == 0:
            return True
    return False


@inner
def _entered(fence: Fence, p: Point, q: Point) -> int:
    """A shape that forbids a part of the segment, or -1. One that touches no side is not looked at further."""
    corners = fence.corners
    following = fence.following
    tree = fence.tree
    reach = _spanned(p, q)
    touches = p[0] == q[0] and p[1] == q[1]
    leaf = next_leaf(tree, 0, reach, NO_COLOR)
    while leaf:
        side = tree[leaf]["item"]
        leaf = next_leaf(tree, leaf, reach, NO_COLOR)
        a = _at(corners[side])
        b = _at(corners[following[side]])
        shape = corners[side]["shape"]
        a_turn = _turn(p, q, a)
        side_apart = a_turn * _turn(p, q, b)
        ends_apart = _turn(a, b, p) * _turn(a, b, q)
        if side_apart > 0 or ends_apart > 0:
            continue
        if side_apart < 0 and ends_apart < 0 and not _cross_at_corner(fence, shape, p, q, a, b):
            return shape
        touches = True
        is_on = a_turn == 0 and reach[0] <= a[0] <= reach[2] and reach[1] <= a[1] <= reach[3]
        found = _holder(fence, a, q) if is_on else -1
        if found >= 0:
            return found
    return _holder(fence, p, q) if touches else -1


@kernel
def _shapes_entered(fence: Fence, nodes: Nodes, segments: Segments) -> Ints:
    found = np.empty(len(segments), np.int32)
    for i in range(len(segments)):
        found[i] = _entered(fence, _at(nodes[segments[i]["u"]]), _at(nodes[segments[i]["v"]]))
    return found


@inner
def _enters_box(box: Record, p: Point, q: Point) -> bool:
    left, bottom, right, top = _spanned(p, q)
    if not (box["x0"] < right and left < box["x1"] and box["y0"] < top and bottom < box["y1"]):
        return False
    first, second = (box["y1"], box["y0"]) if (q[0] > p[0]) == (q[1] > p[1]) else (box["y0"], box["y1"])
    return left == right or bottom == top or _turn(p, q, (box["x0"], first)) * _turn(p, q, (box["x1"], second)) < 0


@kernel
def _boxes_entered(tree: Extents, nodes: Nodes, segments: Segments) -> Ints:
    found = np.empty(len(segments), np.int32)
    for i in range(len(segments)):
        p = _at(nodes[segments[i]["u"]])
        q = _at(nodes[segments[i]["v"]])
        color = segments[i]["color"]
        leaf = next_leaf(tree, 0, _spanned(p, q), color)
        while leaf and not _enters_box(tree[leaf], p, q):
            leaf = next_leaf(tree, leaf, _spanned(p, q), color)
        found[i] = tree[leaf]["item"] if leaf else -1
    return found


class Trespasses(NamedTuple):
    """For each segment or point, -1 where it is allowed."""

    obstacle: Array
    outside: Array  # 0 where it leaves the border
    box: Array  # the row that has it


def _of_segments(nodes: Array, segments: Array, terrain: Terrain) -> Trespasses:
    obstacle = outside = box = np.full(len(segments), -1)
    if len(terrain.obstacles):
        obstacle = _shapes_entered(_fence_of(terrain.obstacles, False), nodes, segments)
    if len(terrain.within):
        outside = _shapes_entered(_fence_of(terrain.within, True), nodes, segments)
    if len(bounds := box_bounds(nodes, terrain.boxes)):
        boxed = np.flatnonzero((bounds[:, :2] < bounds[:, 2:]).all(axis=1))
        box = _boxes_entered(extents_of(bounds, nodes["color"][: len(bounds)], boxed), nodes, segments)
    return Trespasses(obstacle, outside, box)


def _as_segments(nodes: Array, chosen: Array) -> Array:
    segments = np.zeros(len(chosen), SEGMENT)
    segments["u"], segments["v"], segments["color"] = chosen, chosen, nodes["color"][chosen]
    return segments


def misplaced(rows: Array, terrain: Terrain, chosen: Array | None = None) -> Trespasses:
    """Where each of some joined rows, or each of the `chosen` ones, may not be."""
    return _of_segments(rows, _as_segments(rows, np.arange(len(rows)) if chosen is None else chosen), terrain)


def trespasses(nodes: Array, segments: Array, terrain: Terrain) -> list[str]:
    """In words, how a forest over joined rows, in which each colour is one tree, breaks the terrain.

    A tree that touches no side is wholly in or out, so one node of each is located as well as the segments.
    """
    if terrain.is_open:
        return []
    roots = np.unique(nodes["color"], return_index=True)[1]
    found = _of_segments(nodes, np.r_[_as_segments(nodes, roots), segments].astype(SEGMENT), terrain)
    words = (
        ("lies inside obstacle {}", "enters obstacle {}"),
        ("lies outside the border", "leaves the border"),
        ("lies in the box of node {}, which has another color", "enters the box of node {}, which has another color"),
    )
    return [
        (f"node {roots[i]} {lies}" if i < len(roots) else f"segment {i - len(roots)} {enters}").format(shapes[i])
        for shapes, (lies, enters) in zip(found, words)
        for i in np.flatnonzero(shapes >= 0).tolist()
    ]
