"""From the caller's rows to the `Problem` that the kernels solve, and from its forest back to one over the rows.

The kernels want terminals that are distinct, of size below 1, and in an order that is kind to the cache. The scale is
a power of two, so that scaling changes no digit of a coordinate.
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.plane import bounding_box
from cesf_nb.geometry.predicates import MIN_COORDINATE
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Floats, Ints, Nodes, Segments
from cesf_nb.geometry.sorting import argsort, hilbert_order, sorted_by
from cesf_nb.geometry.terrain import CLOSED, OPEN, WALL, Walls
from cesf_nb.inputs.near_duplicates import NearDuplicates, merge_near_duplicates, outermost_duplicate
from cesf_nb.jit import driver, inner, kernel, widen

_MAX_WALL_COORDINATE = 2.0**100  # In the scale of the terminals. The predicates would overflow at 2**250.
_MAX_EXACT_EXPONENT = 500  # Within this, scaling back neither overflows nor underflows.
_SNAPPING_SLACK = 2.0**-130  # This is more than all strands of any forest can gain as terminals snap to an axis.
_RELATIVE_ROUNDING = 2.3e-16  # Each segment adds at most this share of error to a sum of lengths.
_SMALLEST_FLOAT = 5e-324


class Problem(NamedTuple):
    """The terminals for the kernels, and what is needed to get back to the rows."""

    terminals: Nodes
    """Distinct points in Hilbert order, with colours 0..k-1, and coordinates times 2**-exponent."""
    rows: Ints
    """For each terminal, its first row."""
    firsts: Ints
    """For each row, the first row at the same place."""
    colors: Ints
    """For each colour of the terminals, the colour number of the rows."""
    exponent: int
    snapped: bool
    """Whether a coordinate was so small beside the largest that it became 0."""
    near_duplicates: NearDuplicates
    clash: int
    """A row that is at the place of `firsts[clash]` but has another colour, or -1 if there is none."""


@kernel
def dense_ranks(values: Floats) -> tuple[Ints, Ints]:
    """Return each float's rank among the distinct values, and for each rank an index at which it stands."""
    ranks = np.empty(len(values), np.int32)
    examples = np.empty(len(values), np.int32)
    count = 0
    for i in argsort(values):
        if count == 0 or values[i] != values[examples[count - 1]]:
            examples[count] = i
            count += 1
        ranks[i] = count - 1
    return ranks, examples[:count]


@inner
def _scale_down(value: float, exponent: int) -> float:
    """Return value * 2**-exponent, or 0 if that is too small for the exact predicates."""
    value = math.ldexp(value, -exponent)
    return value if abs(value) >= MIN_COORDINATE else 0.0


@kernel
def normalize_rows(rows: Nodes) -> Problem:
    """Return the problem of some NODE records with finite coordinates."""
    row_count = len(rows)
    left, bottom, right, top = bounding_box(rows)
    _, exponent32 = math.frexp(max(-left, -bottom, right, top, 0.0))
    exponent = widen(exponent32)

    # Scale the coordinates.
    xs = np.empty(row_count)
    ys = np.empty(row_count)
    snapped = False
    for i in range(row_count):
        xs[i] = _scale_down(rows[i]["x"], exponent)
        ys[i] = _scale_down(rows[i]["y"], exponent)
        snapped |= xs[i] == 0 and rows[i]["x"] != 0
        snapped |= ys[i] == 0 and rows[i]["y"] != 0

    # Number the colours from 0. They are ranked as floats, so that no second sort has to be compiled.
    float_colors = np.empty(row_count)
    for i in range(row_count):
        float_colors[i] = rows[i]["color"]
    ranks, examples = dense_ranks(float_colors)
    colors = np.empty(len(examples), np.int32)
    for color in range(len(colors)):
        colors[color] = rows[examples[color]]["color"]

    # Keep the first row at each place. Sorting by x and y brings the rows of one place together.
    points = np.zeros(row_count, NODE)
    point_rows = np.empty(row_count, np.int32)
    firsts = np.empty(row_count, np.int32)
    point_count = 0
    first = -1
    clash = -1
    for i in sorted_by(xs, argsort(ys)):
        if first < 0 or xs[i] != xs[first] or ys[i] != ys[first]:
            first = i
            points[point_count]["x"] = xs[i]
            points[point_count]["y"] = ys[i]
            points[point_count]["color"] = ranks[i]
            point_rows[point_count] = i
            point_count += 1
        firsts[i] = first
        if clash < 0 and ranks[i] != ranks[first]:
            clash = i

    # Put points that are close in the plane close in memory.
    terminals = np.empty(point_count, NODE)
    terminal_rows = np.empty(point_count, np.int32)
    for i, point in enumerate(hilbert_order(points[:point_count])):
        terminals[i] = points[point]
        terminal_rows[i] = point_rows[point]

    terminals, terminal_rows, near_duplicates = merge_near_duplicates(terminals, terminal_rows, row_count)
    return Problem(terminals, terminal_rows, firsts, colors, exponent, snapped, near_duplicates, clash)


def terminal_of_each_row(problem: Problem) -> Array:
    """Return the terminal that stands for each row, repeats and near duplicates included."""
    terminal_of = np.full(len(problem.firsts), -1)
    terminal_of[problem.rows] = np.arange(len(problem.rows))

    # Spread each terminal round the cycle of its near duplicates. Each round reaches twice as far as the last.
    next_row = problem.near_duplicates.next_row
    for _ in range(len(problem.near_duplicates.links).bit_length()):
        terminal_of = np.maximum(terminal_of, terminal_of[next_row])
        next_row = next_row[next_row]
    return terminal_of[problem.firsts]


@inner
def _renumber_owner(problem: Problem, owner: int) -> int:
    """Return the owner of some ground in the problem's colours. The box of a colour that has no terminal is closed."""
    if owner == OPEN:
        return OPEN

    low = 0
    high = len(problem.colors)
    while low < high:
        middle = (low + high) >> 1
        if problem.colors[middle] < owner:
            low = middle + 1
        else:
            high = middle
    if low < len(problem.colors) and problem.colors[low] == owner:
        return low
    return CLOSED


@kernel
def normalize_walls(problem: Problem, walls: Walls) -> Walls:
    """Return the walls in the scale and the colours of a problem."""
    normalized = np.empty(len(walls), WALL)
    for i in range(len(walls)):
        old = walls[i]
        starts_finite = math.isfinite(old["x0"]) and math.isfinite(old["y0"])
        ends_finite = math.isfinite(old["x1"]) and math.isfinite(old["y1"])
        if not (starts_finite and ends_finite):
            raise ValueError("a coordinate of the obstacles is NaN or infinite; build them with make_obstacles")

        new = normalized[i]
        new["x0"] = _scale_down(old["x0"], problem.exponent)
        new["y0"] = _scale_down(old["y0"], problem.exponent)
        new["x1"] = _scale_down(old["x1"], problem.exponent)
        new["y1"] = _scale_down(old["y1"], problem.exponent)
        new["left"] = _renumber_owner(problem, old["left"])
        new["right"] = _renumber_owner(problem, old["right"])
        if max(abs(new["x0"]), abs(new["y0"]), abs(new["x1"]), abs(new["y1"])) > _MAX_WALL_COORDINATE:
            raise ValueError("some obstacles, borders or boxes are too large beside the points for float64; clip them")
    return normalized


@driver
def restores_exactly(problem: Problem) -> bool:
    """Whether a forest that is valid over the terminals is sure to be valid over the rows."""
    has_near_duplicates = len(problem.near_duplicates.links) > 0
    return not problem.snapped and not has_near_duplicates and abs(problem.exponent) < _MAX_EXACT_EXPONENT


@driver
def restore_bound(problem: Problem, bound: float, segments: int) -> float:
    """Turn a lower bound for the terminals into one for the rows.

    It is lowered by all that rounding can take off a sum of so many segments' lengths, so that it stays below the
    computed length of any forest.
    """
    lowered = float(bound * (1 - _RELATIVE_ROUNDING * segments))
    if problem.snapped:
        lowered -= _SNAPPING_SLACK

    # The scaling takes two steps, because Python's own ldexp would raise instead of giving infinity.
    half = problem.exponent // 2
    scaled = lowered * math.ldexp(1.0, half) * math.ldexp(1.0, problem.exponent - half)
    return max(scaled - _SMALLEST_FLOAT * segments, 0.0)


@kernel
def restore_forest(rows: Nodes, problem: Problem, nodes: Nodes, segments: Segments) -> tuple[Nodes, Segments]:
    """Turn a forest over a problem's terminals into a forest whose first nodes are its rows."""
    terminal_count = len(problem.rows)
    merged_count = len(rows) - terminal_count  # Each row that is no terminal adds a node and a segment.

    # The rows come first, with their own coordinates. Junctions and bends follow, scaled back.
    new_nodes = np.zeros(len(nodes) + merged_count, NODE)
    for i in range(len(rows)):
        new_nodes[i]["x"] = rows[i]["x"]
        new_nodes[i]["y"] = rows[i]["y"]
        new_nodes[i]["color"] = rows[i]["color"]
    for i in range(terminal_count, len(nodes)):
        node = new_nodes[i + merged_count]
        node["x"] = math.ldexp(nodes[i]["x"], problem.exponent)
        node["y"] = math.ldexp(nodes[i]["y"], problem.exponent)
        node["color"] = problem.colors[nodes[i]["color"]]

    new_segments = np.empty(len(segments) + merged_count, SEGMENT)
    next_row = problem.near_duplicates.next_row
    for i in range(len(segments)):
        old = segments[i]
        segment = new_segments[i]
        segment["u"] = problem.rows[old["u"]] if old["u"] < terminal_count else old["u"] + merged_count
        segment["v"] = problem.rows[old["v"]] if old["v"] < terminal_count else old["v"] + merged_count
        segment["color"] = problem.colors[old["color"]]

        u = segment["u"]
        v = segment["v"]
        segment["u"] = outermost_duplicate(new_nodes, next_row, u, v)
        segment["v"] = outermost_duplicate(new_nodes, next_row, v, u)

    # Each repeated row hangs on the first row at its place, and near duplicates hang on their links.
    segment_count = len(segments)
    for i in range(len(rows)):
        if problem.firsts[i] != i:
            segment = new_segments[segment_count]
            segment["u"] = problem.firsts[i]
            segment["v"] = i
            segment["color"] = rows[i]["color"]
            segment_count += 1
    links = problem.near_duplicates.links
    for i in range(len(links)):
        new_segments[segment_count + i] = links[i]
        new_segments[segment_count + i]["color"] = rows[links[i]["u"]]["color"]
    return new_nodes, new_segments
