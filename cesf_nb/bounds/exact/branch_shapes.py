r"""The geometry of a branch of a full Steiner tree, as the exact solver holds it.

     | stem        A branch is a point, or two branches that meet at 120 degrees in a Steiner point s. Its stem heads
     s             straight away from its equilateral point, whose distance to s is the branch's length. Each condition
    / \            on the stem's heading u is linear, dot(normal, u) >= 0, so the headings that are left form one
left   right       range. That range is the branch's Steiner arc.
"""

import math

from cesf_nb.bounds.exact.exact_workspace import MIN_POINT_DISTANCE
from cesf_nb.bounds.full_trees.branches import LEFT_60, RIGHT_60
from cesf_nb.geometry.plane import SIN_60, dot, magnitude
from cesf_nb.geometry.records import Record
from cesf_nb.jit import inner

HEADING_TOLERANCE = 1e-11
"""A condition drops a heading only if it fails by this much, which is over 100 times the rounding error."""

_MIN_BRANCH_LENGTH = MIN_POINT_DISTANCE / 2  # with room to spare, since a branch joins two distinct points

# A Steiner arc reaches 30 degrees to each side of its diameter. Clipping starts from a wider range, of 45 degrees.
_WIDEST_LOW = 0.7 - 0.7j
_WIDEST_HIGH = 0.7 + 0.7j


@inner
def _clip_headings(low: complex, high: complex, normal: complex) -> tuple[complex, complex]:
    """The part of the segment from `low` to `high` on which dot(normal, u) >= 0. Both ends are 0 if there is none."""
    at_low = dot(normal, low) + HEADING_TOLERANCE
    at_high = dot(normal, high) + HEADING_TOLERANCE
    if at_low >= 0 and at_high >= 0:
        return low, high
    if at_low < 0 and at_high < 0:
        return 0j, 0j

    between = low + (high - low) * (at_low / (at_low - at_high))
    return (between, high) if at_low < 0 else (low, between)


@inner
def unit_vector(z: complex) -> complex:
    return z * (1 / magnitude(z))


@inner
def merge_shapes(branch: Record, left: Record, right: Record) -> bool:
    """Give `branch` the shape in which two others meet. Returns False if no heading allows that."""
    chord = right["eq_point"] - left["eq_point"]
    diameter = chord * (1j / SIN_60)
    if dot(diameter, diameter) < _MIN_BRANCH_LENGTH * _MIN_BRANCH_LENGTH:
        return False

    middle = unit_vector(diameter)
    low = middle * _WIDEST_LOW
    high = middle * _WIDEST_HIGH

    # Each child's stem must head within that child's own range.
    for child, turn in ((left, LEFT_60), (right, RIGHT_60)):
        low, high = _clip_headings(low, high, child["low"] * turn * 1j)
        low, high = _clip_headings(low, high, child["high"] * turn * -1j)

    # Neither stem may have a negative length. That length is dot(stem, u).
    for child, turn in ((left, LEFT_60), (right, RIGHT_60)):
        stem = diameter * turn.conjugate() - child["diameter"] * turn
        low, high = _clip_headings(low, high, stem)
        if low == 0:
            return False

    branch["eq_point"] = left["eq_point"] + chord * RIGHT_60
    branch["diameter"] = diameter
    branch["low"] = unit_vector(low)
    branch["high"] = unit_vector(high)
    return True


@inner
def top_position(branch: Record, heading: complex) -> complex:
    """Where a branch's stem starts: at its top Steiner point, or at its one point."""
    return branch["eq_point"] + heading * dot(branch["diameter"], heading)


@inner
def full_tree_length(branch: Record, root: complex) -> float:
    """The length of the full tree in which a branch's stem ends at `root`, or infinity if there is no such tree."""
    simpson_line = root - branch["eq_point"]
    if dot(branch["low"] * 1j, simpson_line) < -HEADING_TOLERANCE:
        return math.inf
    if dot(branch["high"] * 1j, simpson_line) > HEADING_TOLERANCE:
        return math.inf

    length = magnitude(simpson_line)
    if length >= _MIN_BRANCH_LENGTH:
        length_without_stem = dot(branch["diameter"], simpson_line) / length
        if -HEADING_TOLERANCE <= length_without_stem <= length + HEADING_TOLERANCE:
            return length
    return math.inf
