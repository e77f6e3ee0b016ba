r"""The geometry of branches, the pieces from which full Steiner trees (FSTs) are put together.

Cut an edge of an FST. What hangs below the cut is a *branch*: a terminal, or two branches that meet at a Steiner point.
Its *stem* is the edge that was cut, and its *members* are its terminals.

            | stem           As in Melzak's construction, the stem points straight away from the branch's
            s                equilateral point, whose distance to s is the length of the branch.
           / \
       left   right

All edges of one FST run along HEADINGS[h] * (1 + i tilt), for one *tilt* within +-tan(30 degrees). As the tilt varies,
s moves along its Steiner arc. A branch keeps the range of tilts at which it may be part of a shortest tree.

Multiply the plane by 1 - i tilt. In that *rotated* plane the edges have fixed headings, every Steiner point moves
linearly with the tilt, and so does the length of every edge. Lengths there are `stretch(tilt)` times the true ones.
"""

import math

import numpy as np

from cesf_nb.bounds.full_trees.fst_workspace import FstWorkspace
from cesf_nb.geometry.plane import SIN_60
from cesf_nb.geometry.records import Record
from cesf_nb.jit import inner

N_HEADINGS = 6
_HEADING_OFFSET = 0.2  # in radians; it keeps horizontal and vertical edges away from the ends of the range of tilts

HEADINGS = np.exp(1j * (_HEADING_OFFSET + np.arange(N_HEADINGS) * np.pi / 3))
"""The directions of the edges at tilt 0, anticlockwise in steps of 60 degrees."""

LEFT_60 = complex(0.5, SIN_60)
RIGHT_60 = complex(0.5, -SIN_60)
"""The factors that turn a direction by 60 degrees."""

PRUNING_MARGIN = 1e-10
"""A test prunes only when it wins by this share of the branch's size, which is over 100 times the rounding error."""

MAX_TILT = 1 / math.sqrt(3) + PRUNING_MARGIN

MAX_BRANCH_MEMBERS = 64
"""This limits how far rounding errors add up. If a larger branch passes all tests, the list is not complete."""


@inner
def stretch(tilt: float) -> float:
    """The factor by which lengths in the rotated plane exceed the true ones."""
    return math.sqrt(1 + tilt * tilt)


@inner
def to_rotated(z: complex, tilt: float) -> complex:
    return complex(z.real + z.imag * tilt, z.imag - z.real * tilt)


@inner
def from_rotated(z: complex, tilt: float) -> complex:
    shrink = 1 / (1 + tilt * tilt)
    return complex((z.real - z.imag * tilt) * shrink, (z.imag + z.real * tilt) * shrink)


@inner
def length_at(branch: Record, tilt: float) -> float:
    """The rotated length of a branch without its stem."""
    return branch["base"] + branch["slope"] * tilt


@inner
def eq_point_from(space: FstWorkspace, branch: Record, origin: complex) -> complex:
    """The equilateral point of a branch, as an offset from `origin`."""
    return (space.points[branch["anchor"]] - origin) + branch["eq_point"]


@inner
def stem_start(space: FstWorkspace, branch: Record, origin: complex, tilt: float) -> complex:
    """The branch's top Steiner point or its one terminal, as an offset from `origin` in the rotated plane."""
    eq_point = to_rotated(eq_point_from(space, branch, origin), tilt)
    return eq_point + length_at(branch, tilt) * HEADINGS[branch["heading"]]


@inner
def unfold_branch(space: FstWorkspace, index: int, low: float, high: float) -> int:
    """Write the nodes of a branch at two tilts to `space.unfolded`, and return how many there are.

    Parents come before their children, and positions are offsets from the branch's anchor.
    """
    origin = space.points[space.branches[index]["anchor"]]
    space.unfolded[0]["branch"] = index
    space.unfolded[0]["parent"] = -1
    n_nodes = 1

    for i in range(2 * space.branches[index]["count"] - 1):
        node = space.unfolded[i]
        branch = space.branches[node["branch"]]
        node["at_low"] = stem_start(space, branch, origin, low)
        node["at_high"] = stem_start(space, branch, origin, high)
        if branch["left"] >= 0:
            left = space.unfolded[n_nodes]
            left["branch"] = branch["left"]
            left["parent"] = i
            left["sibling"] = n_nodes + 1

            right = space.unfolded[n_nodes + 1]
            right["branch"] = branch["right"]
            right["parent"] = i
            right["sibling"] = n_nodes
            n_nodes += 2
    return n_nodes
