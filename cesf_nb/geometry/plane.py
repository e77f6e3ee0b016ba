"""Lengths, areas and Fermat points, in plain floating point. The exact tests are in `predicates`."""

import math

from cesf_nb.geometry.records import Nodes, Record, Segments
from cesf_nb.jit import inner, kernel

SIN_60 = math.sqrt(3) / 2


@inner
def norm(x: float, y: float) -> float:
    """The length of a vector. It is quicker than `math.hypot`, which guards against overflow."""
    return math.sqrt(x * x + y * y)


@inner
def dot(a: complex, b: complex) -> float:
    """The dot product of two vectors that are held as complex numbers."""
    return a.real * b.real + a.imag * b.imag


@inner
def magnitude(a: complex) -> float:
    """The length of a complex number. It is quicker than `abs`, which guards against overflow."""
    return math.sqrt(dot(a, a))


@inner
def distance(a: Record, b: Record) -> float:
    """The distance between two records with fields x and y."""
    return norm(a["x"] - b["x"], a["y"] - b["y"])


@inner
def turn(ax: float, ay: float, bx: float, by: float, cx: float, cy: float) -> float:
    """Twice the signed area of a, b, c: positive if c lies left of the line from a to b."""
    return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)


@inner
def nearest_on_segment(px: float, py: float, ax: float, ay: float, bx: float, by: float) -> tuple[float, float]:
    """The point of the segment ab that is nearest to p."""
    dx = bx - ax
    dy = by - ay
    projection = (px - ax) * dx + (py - ay) * dy
    squared_length = dx * dx + dy * dy
    if projection <= 0:
        return ax, ay
    if projection >= squared_length:
        return bx, by
    share = projection / squared_length
    return ax + dx * share, ay + dy * share


@inner
def equilateral_point(ax: float, ay: float, bx: float, by: float) -> tuple[float, float]:
    """The third corner of the equilateral triangle to the right of the line from a to b."""
    return ax + (0.5 * (bx - ax) + SIN_60 * (by - ay)), ay + (0.5 * (by - ay) - SIN_60 * (bx - ax))


@inner
def fermat_point(ax: float, ay: float, bx: float, by: float, cx: float, cy: float) -> tuple[float, float, int]:
    """The point with the least summed distance to a, b and c.

    Returns its x and y, and then 0, 1 or 2 if it is a, b or c, or -1 if it lies between them.
    """
    ux = bx - ax
    uy = by - ay
    vx = cx - ax
    vy = cy - ay
    area = abs(ux * vy - uy * vx) / (2 * SIN_60)

    # Each of these is positive where the angle at its corner is under 120 degrees.
    at_a = area + ux * vx + uy * vy
    at_b = area + ux * (bx - cx) + uy * (by - cy)
    at_c = area + vx * (cx - bx) + vy * (cy - by)
    if at_a <= 0:
        return ax, ay, 0
    if at_b <= 0:
        return bx, by, 1
    if at_c <= 0:
        return cx, cy, 2

    # Their inverses are the point's barycentric weights.
    total = 1 / at_a + 1 / at_b + 1 / at_c
    share_b = 1 / at_b / total
    share_c = 1 / at_c / total
    return ax + (ux * share_b + vx * share_c), ay + (uy * share_b + vy * share_c), -1


@kernel
def forest_length(nodes: Nodes, segments: Segments) -> float:
    """The total length of the segments, at any scale of coordinates."""
    total = 0.0
    for i in range(len(segments)):
        u = nodes[segments[i]["u"]]
        v = nodes[segments[i]["v"]]
        total += math.hypot(u["x"] - v["x"], u["y"] - v["y"])
    return total


@kernel
def bounding_box(points: Nodes) -> tuple[float, float, float, float]:
    """The least x, least y, greatest x and greatest y of some records."""
    left = math.inf
    bottom = math.inf
    right = -math.inf
    top = -math.inf
    for i in range(len(points)):
        x, y = points[i]["x"], points[i]["y"]
        left = min(left, x)
        bottom = min(bottom, y)
        right = max(right, x)
        top = max(top, y)
    return left, bottom, right, top
