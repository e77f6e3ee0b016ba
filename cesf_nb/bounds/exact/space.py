"""The arrays in which one proof works. Their sizes are fixed, so its memory is capped.

The points are sorted by colour, and a *set* of them is a bit mask. Each colour's last point is its *root*. Every long
loop ends once the work `is_over`, and what it leaves is then of no use.
"""

from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array, Floats, Ints, Longs
from cesf_nb.jit import inner

MOST_POINTS = 62
MOST_SETS = 1 << 16
"""A set must fit in an int64, and the table has a row for each set of each colour."""

CLOSEST = 1e-6
"""Points fill a box whose longer side is 1/2 to 1, and no two are closer. That keeps rounding under 1e-13."""

CANDIDATES = 31
"""Conflicts that are weighed side by side, each in one bit of either half of an int64."""

LISTING = 1
PROBES = 2
TRIMMING = 4
ALL_RULES = 7
"""The pruning rules, as bits. Tests switch them off to see that the bound stays the same."""

BRANCH = np.dtype(
    [
        ("apex", "c16"),  # the equilateral point
        ("chord", "c16"),  # with its stem heading along u, the branch is dot(chord, u) long
        ("low", "c16"),  # the headings that the stem can have, anticlockwise; both are 0 for a point
        ("high", "c16"),
        ("left", "i4"),  # -1 for a point, whose number is the branch's own
        ("right", "i4"),
        ("first", "i4"),  # it has loads[first:end]
        ("end", "i4"),
    ],
    align=True,
)
SIEVE = np.dtype([("needs", "i8"), ("as_left", "i8"), ("as_right", "i8")], align=True)
"""The terminals in all loads of a branch, and the sectors in which the stem of its parent can head."""
LOAD = np.dtype([("cost", "f8"), ("set", "i8")], align=True)
"""Terminals that can hang from the leaves of a branch, and the least that this adds to the branch's own length."""
FORK = np.dtype(
    [("heading", "c16"), ("outside", "f8"), ("set", "i8"), ("code", "i8"), ("branch", "i4"), ("state", "i4")],
    align=True,
)
"""A junction of the full tree that is being laid out, with one load. `code` is its place in the tree, as in a heap."""

SPOT = np.dtype([("at", "c16"), ("point", "i4"), ("parent", "i4")], align=True)
"""An input point or (-1) a junction. In a sketch it has an edge to its `parent`, or that is -1."""
ARC = np.dtype(
    [
        ("length", "f8"),
        ("through", "f8"),  # no tree that uses it is shorter
        ("left_marks", "i8"),  # the terminals of the left part, and the foreign points whose rays its stem crosses
        ("right_marks", "i8"),
        ("head", "i4"),
        ("left", "i4"),
        ("right", "i4"),
        ("spot", "i4"),  # of the head
    ],
    align=True,
)
"""One way to make the state `head` from two others."""
NOTHING = 0
WHOLE = 1
"""The states of the empty tree, and of the whole."""
DIAGRAM = np.dtype([("least", "f8"), ("first", "i8"), ("end", "i8"), ("base", "i8"), ("states", "i8")], align=True)
"""A family of trees of one colour: `arcs[first:end]`. State s is best made by the arc `bests[base + s]`."""
CONFLICT = np.dtype(
    [("key", "f8"), ("ends", "i8", 4), ("colors", "i8", 2), ("parities", "i8", 2), ("rises", "f8", 2)], align=True
)
"""A path of each of two colours that cross an odd number of times, and what it costs each to change its parity."""
FRAME = np.dtype([("tried", "i8"), ("arcs", "i8"), ("bests", "i8")], align=True)
"""A node on the stack: the children `tried` so far, and how much of two arrays is in use."""

_COUNTERS = "work budget full rules color table branches loads forks spots arcs bests depth nodes kept"
TALLY = np.dtype([("limit", "f8"), ("cutoff", "f8"), *((name, "i8") for name in _COUNTERS.split())])
"""`full` says that an array ran out. `limit` is the longest tree to list, and `cutoff` the longest forest to seek."""

GRID = 16
"""Probes a side."""

_BRANCHES = 200_000
_LOADS = 3_000_000
_FORKS = 4096
_ARCS = 8_000_000
_STATES = 1_000_000
_DEPTH = 200
_SKETCH = 1024


class Space(NamedTuple):
    tally: Annotated[Array, TALLY]
    stop: Ints
    points: Annotated[Array, np.complex128]
    probes: Annotated[Array, np.complex128]
    """The points, and then a grid over their box."""
    starts: Ints
    tables: Floats
    """For each colour, set of its terminals and point: the shortest tree over that set and point."""
    branches: Annotated[Array, BRANCH]
    sieves: Annotated[Array, SIEVE]
    loads: Annotated[Array, LOAD]
    by_set: Longs
    """Scratch, one for each set of a colour."""
    names: Ints
    """Scratch: the number of the state of each set and point, or of each old state and parity."""
    forks: Annotated[Array, FORK]
    spots: Annotated[Array, SPOT]
    arcs: Annotated[Array, ARC]
    bests: Ints
    diagrams: Annotated[Array, DIAGRAM]
    """One for each frame and colour."""
    frames: Annotated[Array, FRAME]
    conflicts: Annotated[Array, CONFLICT]
    inside: Floats
    outside: Floats
    choices: Longs
    sketch: Annotated[Array, SPOT]
    """The forest of the node in hand, and in the second half the best that is free of conflicts."""


@inner
def new_space(probes: Array, starts: Array, stop: Array) -> Space:
    """Colour c has `probes[starts[c] : starts[c + 1]]`. Pages that are never touched cost no memory."""
    colors = len(starts) - 1
    sets = 0
    points = probes[: len(probes) - GRID * GRID]
    for color in range(colors):
        sets += 1 << (starts[color + 1] - starts[color])
    arcs = min(2000 * len(points) ** 3, _ARCS)
    return Space(
        np.zeros(1, TALLY),
        stop,
        points,
        probes,
        starts,
        np.empty(sets * len(probes)),
        np.empty(_BRANCHES, BRANCH),
        np.empty(_BRANCHES, SIEVE),
        np.empty(_LOADS, LOAD),
        np.zeros(sets, np.int64),
        np.empty(max(sets * len(points), 2 * _STATES), np.int32),
        np.empty(_FORKS, FORK),
        np.empty(_STATES, SPOT),
        np.empty(arcs, ARC),
        np.empty(arcs, np.int32),
        np.empty(_DEPTH * colors, DIAGRAM),
        np.empty(_DEPTH, FRAME),
        np.empty(_DEPTH, CONFLICT),
        np.empty(2 * _STATES),
        np.empty(2 * _STATES),
        np.empty(2 * _STATES, np.int64),
        np.empty(2 * _SKETCH, SPOT),
    )


@inner
def is_over(space: Space) -> bool:
    """Whether the budget is spent, an array is full, or the caller has set `stop`. Once true, it stays so."""
    return (space.tally[0]["work"] >= space.tally[0]["budget"]) | (space.tally[0]["full"] + space.stop[0] > 0)


@inner
def own_points(space: Space) -> tuple[int, int]:
    """The first point of the colour in hand, and how many it has."""
    color = space.tally[0]["color"]
    return space.starts[color] + 0, space.starts[color + 1] - space.starts[color]


@inner
def members(space: Space, color: int) -> int:
    """The set of a colour's points."""
    return (1 << (space.starts[color + 1] + 0)) - (1 << (space.starts[color] + 0))


@inner
def row(space: Space, terminals: int) -> int:
    """Where the table of the colour in hand starts for a set. Such sets count from the colour's first point."""
    return space.tally[0]["table"] + terminals * len(space.probes)


@inner
def precedes(a: complex, b: complex) -> bool:
    """The order from left to right, as if the plane were sheared by a hair."""
    return a.real < b.real or (a.real == b.real and a.imag < b.imag)
