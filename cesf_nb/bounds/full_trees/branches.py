r"""Branches: the pieces from which full Steiner trees are put together.

Cut an edge of a full Steiner tree. What hangs below the cut is a branch: a terminal, or two branches that meet at a
junction. Its stem is the edge that was cut.

            | stem                 All edges of one tree run along HEADINGS[h] * (1 + i tilt), for one tilt
            s                      within +-tan(30 degrees). A branch keeps the range of tilts at which it may be
           / \                     part of a shortest tree. Its stem always points straight away from its
       left   right                equilateral point, whose distance to s is the length of the branch.

Multiply the plane by 1 - i tilt. In that *turned* plane the edges have fixed headings, every junction moves linearly
with the tilt, and so does the length of every edge. Lengths there are `stretch(tilt)` times the true ones.
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array, Record
from cesf_nb.jit import inner

HEADINGS = np.exp(1j * (0.2 + np.arange(6) * np.pi / 3))
"""Six directions. The offset keeps level and upright lines away from the ends of the range of tilts."""

SIXTH_TURN = complex(0.5, math.sqrt(3) / 2)

MARGIN = 1e-10
"""A test prunes only when it wins by this share of the branch's size: over 100 times what rounding can reach."""

MAX_TILT = 1 / math.sqrt(3) + MARGIN

MOST_MEMBERS = 64
"""The most terminals in one branch. It limits how far rounding errors add up."""

BRANCH = np.dtype(
    [
        ("apex", "c16"),  # the equilateral point, as an offset from the anchor
        ("base", "f8"),  # the turned length is base + slope * tilt
        ("slope", "f8"),
        ("low", "f8"),  # the range of tilts
        ("high", "f8"),
        ("reach", "f8"),  # no stem is longer, in the turned plane
        ("spare", "f8"),  # the members can be joined in another way for this much
        ("heading", "i4"),
        ("left", "i4"),  # -1 for a terminal
        ("right", "i4"),
        ("anchor", "i4"),  # the first member
        ("first", "i4"),  # its terminals are members[first : first + count], ascending
        ("count", "i4"),
        ("seen", "i4"),  # the last branch that tried to pair with it
    ],
    align=True,
)

ENTRY = np.dtype([("low", "f4"), ("high", "f4"), ("branch", "i4"), ("next", "i4")], align=True)
"""A link in the list of the branches of one heading whose stems may enter one leaf cell."""

JOINT = np.dtype(
    [("at_low", "c16"), ("at_high", "c16"), ("branch", "i4"), ("parent", "i4"), ("sibling", "i4")], align=True
)
"""A junction or terminal of an unfolded branch, in the turned plane at two tilts."""

FULL_TREE = np.dtype([("length", "f8"), ("first", "i4"), ("count", "i4"), ("drawable", "?")], align=True)
"""A tree over `count` terminals, in `vertices[first : first + 2 * count - 2]`. If not `drawable`, an edge is too short
to survive rounding."""

VERTEX = np.dtype([("at", "c16"), ("terminal", "i4"), ("parent", "i4")], align=True)
"""A terminal or (-1) a junction of a full tree. Each but the first has an edge to an earlier one, its `parent`."""

_COUNTERS = ("branches", "members", "entries", "trees", "vertices", "stamp", "work", "most", "complete")
TALLY = np.dtype([(name, "i8") for name in _COUNTERS])
"""How much of each array is in use, the work done, the `most` members allowed, and whether no tree was left out."""


class Site(NamedTuple):
    """The terminals of one colour, in the order of their `kruskal_row`, and all that is built on them."""

    points: Array
    bottlenecks: Array
    cells: Array
    residents: Array
    branches: Array
    members: Array
    lists: Array
    entries: Array
    trees: Array
    vertices: Array
    tally: Array
    # Scratch space.
    stamps: Array
    stack: Array
    leaves: Array
    joints: Array


@inner
def stretch(tilt: float) -> float:
    return math.sqrt(1 + tilt * tilt)


@inner
def turned(z: complex, tilt: float) -> complex:
    return complex(z.real + z.imag * tilt, z.imag - z.real * tilt)


@inner
def unturned(z: complex, tilt: float) -> complex:
    shrink = 1 / (1 + tilt * tilt)
    return complex((z.real - z.imag * tilt) * shrink, (z.imag + z.real * tilt) * shrink)


@inner
def length_at(branch: Record, tilt: float) -> float:
    """The turned length of a branch without its stem."""
    return branch["base"] + branch["slope"] * tilt


@inner
def apex_from(site: Site, branch: Record, origin: complex) -> complex:
    return (site.points[branch["anchor"]] - origin) + branch["apex"]


@inner
def top_at(site: Site, branch: Record, origin: complex, tilt: float) -> complex:
    """Where the stem starts, in the turned plane."""
    return turned(apex_from(site, branch, origin), tilt) + length_at(branch, tilt) * HEADINGS[branch["heading"]]


@inner
def unfold(site: Site, index: int, low: float, high: float) -> int:
    """List a branch in `site.joints`, parents first and relative to its anchor. Returns the number of joints."""
    origin = site.points[site.branches[index]["anchor"]]
    count = 1
    site.joints[0]["branch"] = index
    site.joints[0]["parent"] = -1
    for i in range(2 * site.branches[index]["count"] - 1):
        joint = site.joints[i]
        branch = site.branches[joint["branch"]]
        joint["at_low"], joint["at_high"] = top_at(site, branch, origin, low), top_at(site, branch, origin, high)
        if branch["left"] >= 0:
            left, right = site.joints[count], site.joints[count + 1]
            left["branch"] = branch["left"]
            left["parent"] = i
            left["sibling"] = count + 1
            right["branch"] = branch["right"]
            right["parent"] = i
            right["sibling"] = count
            count += 2
    return count
