"""Between the caller's rows and what the kernels work on: distinct, scaled terminals in a cache-friendly order."""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.plane import bounding_box
from cesf_nb.geometry.predicates import NEGLIGIBLE
from cesf_nb.geometry.records import NODE, SEGMENT, Floats, Ints, Nodes, Segments
from cesf_nb.geometry.sorting import argsort, hilbert_order, sorted_by
from cesf_nb.geometry.terrain import CLOSED, OPEN, WALL, Walls
from cesf_nb.inputs.near_duplicates import Twins, folded, outermost
from cesf_nb.jit import driver, inner, kernel

_FARTHEST = 2.0**100  # of a wall, in the scale of the terminals; the predicates would overflow at 2**250
_SNAPPING = 2.0**-130  # more than all strands of any forest can gain as terminals snap to an axis


class Problem(NamedTuple):
    terminals: Nodes  # distinct, with colours 0..k-1, and coordinates times 2**-exponent
    rows: Ints  # by terminal: its first row
    firsts: Ints  # by row: the first row at the same place
    colors: Ints  # the caller's colour numbers
    exponent: int
    snapped: bool  # whether a coordinate was so small beside the largest that it became 0
    twins: Twins
    clash: int  # a row at the place of `firsts[clash]` but of another colour, or -1


@kernel
def ranks_of(values: Floats) -> tuple[Ints, Ints]:
    """Each float's rank among the distinct values, and an index at which each of those stands."""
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
def _scaled(value: float, exponent: int) -> float:
    value = math.ldexp(value, -exponent)
    return value if abs(value) >= NEGLIGIBLE else 0.0


@kernel
def prepare(rows: Nodes) -> Problem:
    """The problem of some NODE records with finite coordinates."""
    count = len(rows)
    left, bottom, right, top = bounding_box(rows)
    exponent = math.frexp(max(-left, -bottom, right, top, 0.0))[1] + 0
    xs = np.empty(count)
    ys = np.empty(count)
    shades = np.empty(count)
    snapped = False
    for i in range(count):
        xs[i], ys[i], shades[i] = _scaled(rows[i]["x"], exponent), _scaled(rows[i]["y"], exponent), rows[i]["color"]
        snapped |= xs[i] == 0 != rows[i]["x"] or ys[i] == 0 != rows[i]["y"]
    ranks, examples = ranks_of(shades)
    colors = np.empty(len(examples), np.int32)
    for color in range(len(colors)):
        colors[color] = rows[examples[color]]["color"]

    points = np.zeros(count, NODE)
    kept = np.empty(count, np.int32)
    firsts = np.empty(count, np.int32)
    size = 0
    first = -1
    clash = -1
    for i in sorted_by(xs, argsort(ys)):
        if first < 0 or xs[i] != xs[first] or ys[i] != ys[first]:
            points[size]["x"], points[size]["y"], points[size]["color"], kept[size] = xs[i], ys[i], ranks[i], i
            size += 1
            first = i
        firsts[i], clash = first, i if clash < 0 and ranks[i] != ranks[first] else clash
    terminals = np.empty(size, NODE)
    origins = np.empty(size, np.int32)
    for i, point in enumerate(hilbert_order(points[:size])):
        terminals[i], origins[i] = points[point], kept[point]
    terminals, origins, twins = folded(terminals, origins, count)
    return Problem(terminals, origins, firsts, colors, exponent, snapped, twins, clash)


@inner
def _owner_in(problem: Problem, owner: int) -> int:
    """The owner in a problem's colours. The box of a colour that has no terminal is closed to all."""
    low, high = 0, len(problem.colors)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if problem.colors[middle] < owner else (low, middle)
    return OPEN if owner == OPEN else low if low < len(problem.colors) and problem.colors[low] == owner else CLOSED


@kernel
def scaled_walls(problem: Problem, walls: Walls) -> Walls:
    scaled = np.empty(len(walls), WALL)
    for i in range(len(walls)):
        old = walls[i]
        new = scaled[i]
        exponent = problem.exponent
        new["x0"], new["y0"] = _scaled(old["x0"], exponent), _scaled(old["y0"], exponent)
        new["x1"], new["y1"] = _scaled(old["x1"], exponent), _scaled(old["y1"], exponent)
        new["left"], new["right"] = _owner_in(problem, old["left"]), _owner_in(problem, old["right"])
        if not math.isfinite(0 * old["x0"] + 0 * old["y0"] + 0 * old["x1"] + 0 * old["y1"]):
            raise ValueError("a coordinate of the obstacles is NaN or infinite")
        if max(abs(new["x0"]), abs(new["y0"]), abs(new["x1"]), abs(new["y1"])) > _FARTHEST:
            raise ValueError("some obstacles, borders or boxes are too large beside the points for float64; clip them")
    return scaled


@driver
def restores_exactly(problem: Problem) -> bool:
    """Whether a forest that is valid over the terminals is sure to be valid over the rows."""
    return not problem.snapped and len(problem.twins.links) == 0 and abs(problem.exponent) < 500


@driver
def restored_bound(problem: Problem, bound: float, segments: int) -> float:
    """A bound for the terminals as one for the rows, less all that a sum of so many segments' lengths can be off."""
    bound = bound * (1 - 2.3e-16 * segments) - _SNAPPING * problem.snapped
    half = problem.exponent // 2  # Python's own ldexp would raise instead of giving infinity
    return max(float(bound) * math.ldexp(1.0, half) * math.ldexp(1.0, problem.exponent - half) - 5e-324 * segments, 0.0)


@kernel
def restore(rows: Nodes, problem: Problem, nodes: Nodes, segments: Segments) -> tuple[Nodes, Segments]:
    """A forest over a problem's terminals, as a forest over its rows. Each repeated row hangs on the first."""
    distinct = len(problem.rows)
    repeats = len(rows) - len(problem.rows)
    new_nodes = np.zeros(len(nodes) + repeats, NODE)
    new_segments = np.empty(len(segments) + repeats, SEGMENT)
    for i in range(distinct, len(nodes)):
        node = new_nodes[i + repeats]
        node["x"], node["y"] = math.ldexp(nodes[i]["x"], problem.exponent), math.ldexp(nodes[i]["y"], problem.exponent)
        node["color"] = problem.colors[nodes[i]["color"]]
    for i in range(len(segments)):
        u = segments[i]["u"]
        v = segments[i]["v"]
        segment = new_segments[i]
        segment["u"] = problem.rows[u] if u < distinct else u + repeats
        segment["v"] = problem.rows[v] if v < distinct else v + repeats
        segment["color"] = problem.colors[segments[i]["color"]]
    size = len(segments)
    for i in range(len(rows)):
        new_nodes[i]["x"], new_nodes[i]["y"], new_nodes[i]["color"] = rows[i]["x"], rows[i]["y"], rows[i]["color"]
        if problem.firsts[i] != i:
            segment = new_segments[size]
            size += 1
            segment["u"], segment["v"], segment["color"] = problem.firsts[i], i, rows[i]["color"]
    for i in range(len(segments)):
        segment = new_segments[i]
        rings = problem.twins.rings
        u, v = segment["u"], segment["v"]
        segment["u"], segment["v"] = outermost(new_nodes, rings, u, v), outermost(new_nodes, rings, v, u)
    for i in range(len(problem.twins.links)):
        new_segments[size + i] = problem.twins.links[i]
        new_segments[size + i]["color"] = rows[new_segments[size + i]["u"]]["color"]
    return new_nodes, new_segments
