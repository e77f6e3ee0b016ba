"""A k-d tree over terminals, and the searches that pruning needs.

Cell 1 is the whole plane and cell c splits into 2c and 2c + 1; the upper half of the numbers are leaves. Searches take
their points as complex offsets from a terminal `origin`, so that rounding is relative to the figure, not to the
coordinates.
"""

import math

import numpy as np

from cesf_nb.bounds.full_trees.branches import Site
from cesf_nb.geometry.plane import dot
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.sorting import identity, sorted_by
from cesf_nb.jit import inner

CELL = np.dtype(
    [("low", "c16"), ("high", "c16"), ("split", "f8"), ("upright", "i4"), ("first", "i4"), ("end", "i4")], align=True
)
"""The box round `residents[first:end]`, and the line x = split (if upright) or y = split that halves them."""

_LEAF_SIZE = 6


@inner
def square(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@inner
def size(z: complex) -> float:
    return math.sqrt(z.real * z.real + z.imag * z.imag)


@inner
def build_cells(points: Array) -> tuple[Array, Array]:
    """The cells and residents for some complex points."""
    count = len(points)
    leaves = 1
    while leaves * _LEAF_SIZE < count:
        leaves *= 2
    cells = np.empty(2 * leaves, CELL)
    residents = identity(count)
    keys = np.empty(count)
    cells[1]["first"] = 0
    cells[1]["end"] = count
    for index in range(1, 2 * leaves):
        cell = cells[index]
        first = cell["first"]
        end = cell["end"]
        left = math.inf
        bottom = math.inf
        right = -math.inf
        top = -math.inf
        for i in range(first, end):
            z = points[residents[i]]
            left = min(left, z.real)
            bottom = min(bottom, z.imag)
            right = max(right, z.real)
            top = max(top, z.imag)
        cell["low"], cell["high"] = complex(left, bottom), complex(right, top)
        cell["upright"] = right - left > top - bottom
        if index < leaves:
            for i in range(first, end):
                keys[residents[i]] = points[residents[i]].real if cell["upright"] else points[residents[i]].imag
            order = sorted_by(keys, residents[first:end])
            middle = (first + end) // 2
            for i in range(first, end):
                residents[i] = order[i - first]
            cell["split"] = (keys[residents[middle - 1]] + keys[residents[middle]]) / 2
            cells[2 * index]["first"] = first
            cells[2 * index]["end"] = middle
            cells[2 * index + 1]["first"] = middle
            cells[2 * index + 1]["end"] = end
    return cells, residents


@inner
def _descend(site: Site, index: int, towards: complex, depth: int) -> int:
    """Stack both halves of a cell, the nearer on top."""
    cell = site.cells[index]
    nearer = 2 * index + ((towards.real if cell["upright"] else towards.imag) > cell["split"])
    site.stack[depth] = nearer ^ 1
    site.stack[depth + 1] = nearer
    site.tally[0]["work"] += 2
    return depth + 2


@inner
def deepest_in_lune(site: Site, origin: complex, p: complex, q: complex, radius: float) -> int:
    """The terminal whose greater distance to p and q is least, if that is under `radius`, or else -1."""
    found = -1
    best = radius * radius
    depth = 1
    middle = origin + 0.5 * (p + q)
    site.stack[0] = 1
    while depth:
        depth -= 1
        index = site.stack[depth]
        cell = site.cells[index]
        low, high = cell["low"] - origin, cell["high"] - origin
        to_p = complex(max(low.real - p.real, p.real - high.real, 0.0), max(low.imag - p.imag, p.imag - high.imag, 0.0))
        to_q = complex(max(low.real - q.real, q.real - high.real, 0.0), max(low.imag - q.imag, q.imag - high.imag, 0.0))
        if max(square(to_p), square(to_q)) >= best:
            continue
        if 2 * index < len(site.cells):
            depth = _descend(site, index, middle, depth)
            continue
        for i in range(cell["first"], cell["end"]):
            z = site.points[site.residents[i]] - origin
            farther = max(square(z - p), square(z - q))
            if farther < best:
                found = site.residents[i]
                best = farther
    return found


@inner
def _box_reaches(low: complex, high: complex, normal: complex) -> float:
    return max(low.real * normal.real, high.real * normal.real) + max(low.imag * normal.imag, high.imag * normal.imag)


Side = tuple[complex, complex, complex]


@inner
def any_in_cone(site: Site, origin: complex, near: complex, sides: tuple[Side, Side]) -> bool:
    """Whether a terminal, not stamped as a member, lies inside both `sides` of a cone. The search starts at `near`.

    A side is `(point, normal, other_normal)`, and stands for the union of two half-planes through the point.
    """
    depth = 1
    site.stack[0] = 1
    while depth:
        depth -= 1
        index = site.stack[depth]
        cell = site.cells[index]
        inside = True
        for point, normal, other in sides:
            low = cell["low"] - origin - point
            high = cell["high"] - origin - point
            inside &= max(_box_reaches(low, high, normal), _box_reaches(low, high, other)) >= 0
        if not inside:
            continue
        if 2 * index < len(site.cells):
            depth = _descend(site, index, origin + near, depth)
            continue
        for i in range(cell["first"], cell["end"]):
            inside = site.stamps[site.residents[i]] != site.tally[0]["stamp"]
            for point, normal, other in sides:
                z = site.points[site.residents[i]] - origin - point
                inside &= max(dot(z, normal), dot(z, other)) >= 0
            if inside:
                return True
    return False


@inner
def leaves_meeting(site: Site, origin: complex, low: complex, high: complex) -> int:
    """List in `site.leaves` the leaves whose part of the plane meets a box, and return how many there are."""
    count = 0
    depth = 1
    site.stack[0] = 1
    while depth:
        depth -= 1
        index = site.stack[depth]
        cell = site.cells[index]
        if 2 * index >= len(site.cells):
            site.leaves[count] = index
            count += 1
            continue
        split = cell["split"] - (origin.real if cell["upright"] else origin.imag)
        if (low.real if cell["upright"] else low.imag) <= split:
            site.stack[depth] = 2 * index
            depth += 1
        if (high.real if cell["upright"] else high.imag) >= split:
            site.stack[depth] = 2 * index + 1
            depth += 1
    return count
