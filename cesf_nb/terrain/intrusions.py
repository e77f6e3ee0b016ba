"""The exact check, at any scale, that points and segments keep out of obstacles and foreign boxes, and in the border.

Only the inside of a shape is forbidden. A segment enters it where it crosses a side, or else just after its start or
just after a corner that it touches. Such a *probe*, an infinitesimal step from one point towards another, is located by
counting the sides that a ray to its right crosses.
"""

import math
from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from cesf_nb.geometry.predicates import orient_at_any_scale
from cesf_nb.geometry.records import SEGMENT, Array, Ints, Nodes, Record, Segments, coordinates_of
from cesf_nb.geometry.rectangle_tree import SKIP_NO_COLOR, Rectangle, RectangleTree, build_rectangle_tree, next_leaf
from cesf_nb.geometry.terrain import CORNER, Terrain
from cesf_nb.jit import inner, kernel
from cesf_nb.terrain.boxes import box_bounds, rows_with_boxes
from cesf_nb.terrain.corners import next_corners

Point: TypeAlias = tuple[float, float]

# The bits of a shape's entry in `_Sides.ray_states`.
_ODD_CROSSINGS = 1
_ON_A_SIDE = 2


class Intrusions(NamedTuple):
    """What each segment or point intrudes on. An entry is -1 where it does not."""

    obstacle: Array  # the number of the obstacle
    outside: Array  # 0 where it leaves the border
    box: Array  # the row that has the box


class _Sides(NamedTuple):
    """The sides of some shapes. Side i runs from corner i to the next corner of its ring."""

    corners: Annotated[Array, CORNER]
    next_corner: Ints
    tree: RectangleTree
    ray_states: Ints  # by shape: what the present ray has met. All are 0 between rays
    is_border: bool  # If so, all sides belong to the shape 0, and its outside is what is forbidden.


def _index_sides(corners: Array, is_border: bool) -> _Sides:
    next_corner = next_corners(corners)
    starts = coordinates_of(corners)
    ends = starts[next_corner]
    tree = build_rectangle_tree(np.c_[np.minimum(starts, ends), np.maximum(starts, ends)])

    corners = corners.copy()
    if is_border:
        corners["shape"] = 0
    ray_states = np.zeros(corners["shape"].max() + 1, np.int32)
    return _Sides(corners, next_corner, tree, ray_states, is_border)


@inner
def _point(record: Record) -> Point:
    return record["x"], record["y"]


@inner
def _orient(a: Point, b: Point, c: Point) -> int:
    return orient_at_any_scale(a[0], a[1], b[0], b[1], c[0], c[1])


@inner
def _bounds_of(p: Point, q: Point) -> Rectangle:
    return min(p[0], q[0]), min(p[1], q[1]), max(p[0], q[0]), max(p[1], q[1])


@inner
def _compare_to_probe(value: float, start: float, towards: float) -> int:
    """The sign of `value` minus a probe's coordinate, which is an infinitesimal step from `start` towards `towards`."""
    if value != start:
        return int(value > start) - int(value < start)
    return int(start > towards) - int(start < towards)


@inner
def _shape_at_probe(sides: _Sides, p: Point, q: Point) -> int:
    """The first shape that forbids the probe from p towards q, or -1."""
    corners, next_corner, tree, ray_states, is_border = sides
    ray = p[0], p[1], math.inf, p[1]
    first_leaf = next_leaf(tree, 0, ray, SKIP_NO_COLOR)

    leaf = first_leaf
    while leaf:
        side = tree[leaf]["item"]
        a = _point(corners[side])
        b = _point(corners[next_corner[side]])
        probe_turn = _orient(a, b, p)
        if probe_turn == 0:
            probe_turn = _orient(a, b, q)
        a_dx = _compare_to_probe(a[0], p[0], q[0])
        b_dx = _compare_to_probe(b[0], p[0], q[0])
        a_dy = _compare_to_probe(a[1], p[1], q[1])
        b_dy = _compare_to_probe(b[1], p[1], q[1])

        if probe_turn == 0 and a_dy * b_dy <= 0 and a_dx * b_dx <= 0:
            ray_states[corners[side]["shape"]] |= _ON_A_SIDE
        elif (a_dy > 0) != (b_dy > 0) and (probe_turn > 0) == (b_dy > 0):
            ray_states[corners[side]["shape"]] ^= _ODD_CROSSINGS
        leaf = next_leaf(tree, leaf, ray, SKIP_NO_COLOR)

    # A second pass along the ray reads the states, and clears them for the next one.
    found = 0 if is_border and ray_states[0] == 0 else -1
    leaf = first_leaf
    while leaf:
        shape = corners[tree[leaf]["item"]]["shape"]
        is_in_obstacle = not is_border and ray_states[shape] == _ODD_CROSSINGS
        if is_in_obstacle and (found < 0 or shape < found):
            found = shape
        ray_states[shape] = 0
        leaf = next_leaf(tree, leaf, ray, SKIP_NO_COLOR)
    return found


@inner
def _cross_at_corner(sides: _Sides, shape: int, p: Point, q: Point, a: Point, b: Point) -> bool:
    """Whether the segment pq crosses the side ab at a corner of the same shape.

    A hole may touch the middle of a side with such a corner, and it lets a segment through there.
    """
    bounds = _bounds_of(p, q)
    leaf = next_leaf(sides.tree, 0, bounds, SKIP_NO_COLOR)
    while leaf:
        corner = sides.corners[sides.tree[leaf]["item"]]
        if corner["shape"] == shape and _orient(p, q, _point(corner)) == 0 and _orient(a, b, _point(corner)) == 0:
            return True
        leaf = next_leaf(sides.tree, leaf, bounds, SKIP_NO_COLOR)
    return False


@inner
def _shape_entered(sides: _Sides, p: Point, q: Point) -> int:
    """A shape that forbids a part of the segment pq, or -1.

    A segment that has a length and touches no side gets -1, even if it lies wholly on forbidden ground.
    """
    corners = sides.corners
    next_corner = sides.next_corner
    tree = sides.tree
    bounds = _bounds_of(p, q)
    left, bottom, right, top = bounds
    must_probe_start = p[0] == q[0] and p[1] == q[1]

    leaf = next_leaf(tree, 0, bounds, SKIP_NO_COLOR)
    while leaf:
        side = tree[leaf]["item"]
        leaf = next_leaf(tree, leaf, bounds, SKIP_NO_COLOR)
        a = _point(corners[side])
        b = _point(corners[next_corner[side]])
        shape = corners[side]["shape"]

        # Each product is negative if two ends lie on opposite sides of the other line, and positive if on one side.
        a_turn = _orient(p, q, a)
        ab_product = a_turn * _orient(p, q, b)
        pq_product = _orient(a, b, p) * _orient(a, b, q)
        if ab_product > 0 or pq_product > 0:
            continue
        if ab_product < 0 and pq_product < 0 and not _cross_at_corner(sides, shape, p, q, a, b):
            return shape

        must_probe_start = True
        if a_turn == 0 and left <= a[0] <= right and bottom <= a[1] <= top:
            found = _shape_at_probe(sides, a, q)
            if found >= 0:
                return found
    return _shape_at_probe(sides, p, q) if must_probe_start else -1


@kernel
def _shapes_entered(sides: _Sides, nodes: Nodes, segments: Segments) -> Ints:
    found = np.empty(len(segments), np.int32)
    for i in range(len(segments)):
        p = _point(nodes[segments[i]["u"]])
        q = _point(nodes[segments[i]["v"]])
        found[i] = _shape_entered(sides, p, q)
    return found


@inner
def _enters_box(box: Record, p: Point, q: Point) -> bool:
    left, bottom, right, top = _bounds_of(p, q)
    if not (box["x0"] < right and left < box["x1"] and box["y0"] < top and bottom < box["y1"]):
        return False
    if left == right or bottom == top:
        return True

    # A slanted segment enters if it passes between the ends of the diagonal that slants the other way.
    is_rising = (q[0] > p[0]) == (q[1] > p[1])
    left_corner = box["x0"], box["y1"] if is_rising else box["y0"]
    right_corner = box["x1"], box["y0"] if is_rising else box["y1"]
    return _orient(p, q, left_corner) * _orient(p, q, right_corner) < 0


@kernel
def _boxes_entered(tree: RectangleTree, nodes: Nodes, segments: Segments) -> Ints:
    """For each segment, the row of a box of another colour that it enters, or -1."""
    found = np.empty(len(segments), np.int32)
    for i in range(len(segments)):
        p = _point(nodes[segments[i]["u"]])
        q = _point(nodes[segments[i]["v"]])
        bounds = _bounds_of(p, q)
        color = segments[i]["color"]
        leaf = next_leaf(tree, 0, bounds, color)
        while leaf and not _enters_box(tree[leaf], p, q):
            leaf = next_leaf(tree, leaf, bounds, color)
        found[i] = tree[leaf]["item"] if leaf else -1
    return found


def _segment_intrusions(nodes: Array, segments: Array, terrain: Terrain) -> Intrusions:
    obstacle = outside = box = np.full(len(segments), -1)
    if len(terrain.obstacles):
        obstacle = _shapes_entered(_index_sides(terrain.obstacles, is_border=False), nodes, segments)
    if len(terrain.within):
        outside = _shapes_entered(_index_sides(terrain.within, is_border=True), nodes, segments)
    bounds = box_bounds(nodes, terrain.boxes)
    if len(bounds):
        tree = build_rectangle_tree(bounds, nodes["color"][: len(bounds)], rows_with_boxes(bounds))
        box = _boxes_entered(tree, nodes, segments)
    return Intrusions(obstacle, outside, box)


def _points_as_segments(nodes: Array, chosen: Array) -> Array:
    """A segment of length zero at each of the `chosen` nodes."""
    segments = np.zeros(len(chosen), SEGMENT)
    segments["u"] = chosen
    segments["v"] = chosen
    segments["color"] = nodes["color"][chosen]
    return segments


def point_intrusions(rows: Array, terrain: Terrain, chosen: Array | None = None) -> Intrusions:
    """What each of some joined rows intrudes on, or each of the `chosen` ones."""
    if chosen is None:
        chosen = np.arange(len(rows))
    return _segment_intrusions(rows, _points_as_segments(rows, chosen), terrain)


# For each field of `Intrusions`: what to say of a node, and what of a segment.
_MESSAGES = (
    ("lies inside obstacle {}", "enters obstacle {}"),
    ("lies outside the border", "leaves the border"),
    ("lies in the box of node {}, which has another color", "enters the box of node {}, which has another color"),
)


def describe_intrusions(
    nodes: Array, segments: Array, terrain: Terrain, node_numbers: Array | None = None
) -> list[str]:
    """A sentence for each intrusion of a forest over joined rows, in which each colour is one tree.

    With `node_numbers`, node i is called `node_numbers[i]`.
    """
    if terrain.is_open:
        return []
    if node_numbers is None:
        node_numbers = np.arange(len(nodes))

    # A tree that touches no side is wholly in or out, so one node of each is located as well as the segments.
    _, roots = np.unique(nodes["color"], return_index=True)
    checked = np.r_[_points_as_segments(nodes, roots), segments].astype(SEGMENT)
    found = _segment_intrusions(nodes, checked, terrain)
    found = found._replace(box=np.where(found.box >= 0, node_numbers[found.box], -1))

    sentences = []
    for shapes, (of_node, of_segment) in zip(found, _MESSAGES):
        for i in np.flatnonzero(shapes >= 0).tolist():
            if i < len(roots):
                sentences.append(f"node {node_numbers[roots[i]]} {of_node.format(shapes[i])}")
            else:
                sentences.append(f"segment {i - len(roots)} {of_segment.format(shapes[i])}")
    return sentences
