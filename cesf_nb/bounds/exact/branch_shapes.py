r"""The shape of a branch of a full Steiner tree.

     | stem        A branch is a point, or two branches that meet at 120 degrees. Its stem heads straight away
     s             from its apex, whose distance to s is the branch's length. Each condition on the heading u is
    / \            linear, dot(g, u) >= 0, so the headings that are left form one range.
left   right
"""

import math

from cesf_nb.bounds.exact.space import CLOSEST
from cesf_nb.geometry.plane import SIN_60, dot, magnitude
from cesf_nb.geometry.records import Record
from cesf_nb.jit import inner

SIXTH = complex(0.5, SIN_60)
BACK = complex(0.5, -SIN_60)
"""A turn by 60 degrees, each way."""

SLIP = 1e-11
"""A condition drops a heading only if it fails by this much, over 100 times what rounding can reach."""


@inner
def _clipped(low: complex, high: complex, normal: complex) -> tuple[complex, complex]:
    """The part of a chord of headings u where dot(normal, u) >= 0. Both ends are 0 if there is none."""
    at_low = dot(normal, low) + SLIP
    at_high = dot(normal, high) + SLIP
    if at_low >= 0 and at_high >= 0:
        return low, high
    if at_low < 0 and at_high < 0:
        return 0j, 0j
    between = low + (high - low) * (at_low / (at_low - at_high))
    return (between, high) if at_low < 0 else (low, between)


@inner
def unit(heading: complex) -> complex:
    return heading * (1 / magnitude(heading))


@inner
def join(branch: Record, left: Record, right: Record) -> bool:
    """Join two branches. False if no heading suits both and gives their stems a length."""
    chord = (right["apex"] - left["apex"]) * (1j / SIN_60)
    if dot(chord, chord) < CLOSEST * CLOSEST / 4:  # a branch is no shorter than the distance between two points
        return False
    middle = unit(chord)
    low, high = middle * (0.7 - 0.7j), middle * (0.7 + 0.7j)
    for child, turn in ((left, SIXTH), (right, BACK)):
        low, high = _clipped(low, high, child["low"] * turn * 1j)
        low, high = _clipped(low, high, child["high"] * turn * -1j)
    for child, turn in ((left, SIXTH), (right, BACK)):
        stem = chord * turn.conjugate() - child["chord"] * turn
        low, high = _clipped(low, high, stem)
        if low == 0:
            return False
    branch["apex"] = left["apex"] + (right["apex"] - left["apex"]) * BACK
    branch["chord"] = chord
    branch["low"], branch["high"] = unit(low), unit(high)
    return True


@inner
def position(branch: Record, heading: complex) -> complex:
    """Where a branch's junction is."""
    return branch["apex"] + heading * dot(branch["chord"], heading)


@inner
def full_length(branch: Record, root: complex) -> float:
    """The length of the full tree in which a branch's stem ends at `root`, or infinity if there is none."""
    stem = root - branch["apex"]
    length = magnitude(stem)
    in_range = dot(branch["low"] * 1j, stem) >= -SLIP and dot(branch["high"] * 1j, stem) <= SLIP
    if in_range and length >= CLOSEST / 2 and -SLIP <= dot(branch["chord"], stem) / length <= length + SLIP:
        return length
    return math.inf
