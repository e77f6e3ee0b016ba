"""The records and arrays of the exact solver. Their sizes are fixed in advance, which caps its memory.

The points are sorted by colour, and a set of them is a bit mask. The steps work on one *current* colour at a time. Its
points are the *terminals*, the last of which is the *root*, and all other points are *foreign*. A *subset* is a set of
terminals whose bit 0 stands for the colour's first point.

Every long loop ends once `must_stop` is true, and what it leaves behind is then of no use.
"""

from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array, Floats, Ints, Longs
from cesf_nb.jit import inner, widen

MAX_EXACT_POINTS = 62
"""A set of points must fit in an int64."""

MAX_TABLE_SUBSETS = 1 << 16
"""The subset table has a row for each subset of each colour."""

MIN_POINT_DISTANCE = 1e-6
"""The points fill a box whose longer side is 1/2 to 1, and no two are closer. That keeps rounding under 1e-13."""

PROBE_GRID_SIDE = 16
"""*Probes* are the places to which the subset table joins each subset: the points, and a grid of this many a side."""

LISTING_RULE = 1
PROBE_RULE = 2
TRIMMING_RULE = 4
ALL_RULES = LISTING_RULE | PROBE_RULE | TRIMMING_RULE
"""The pruning rules of docs/bounds.md, as bits. Tests switch them off to see that the bound stays the same."""

EXACT_BRANCH = np.dtype(
    [
        ("eq_point", "c16"),  # the equilateral point
        ("diameter", "c16"),  # of the Steiner arc's circle; with the stem along u, the length is dot(diameter, u)
        ("low", "c16"),  # the range of the stem's headings, anticlockwise; both are 0 for a point
        ("high", "c16"),
        ("left", "i4"),  # the two children, or -1 for a point, which has the same index as its branch
        ("right", "i4"),
        ("first_load", "i4"),  # it has loads[first_load:end_load]
        ("end_load", "i4"),
    ],
    align=True,
)

BRANCH_LOAD = np.dtype([("cost", "f8"), ("subset", "i8")], align=True)
"""A *load*: a subset that can hang from the leaves of a branch, and the least that it adds to the branch's length."""

PAIRING_FILTER = np.dtype(
    [
        ("required", "i8"),  # the terminals that are in every load of the branch
        ("as_left", "i8"),  # the sectors in which a parent's stem can head, if the branch is its left child
        ("as_right", "i8"),
    ],
    align=True,
)
"""Bit masks that tell quickly when two branches cannot be merged."""

QUEUED_BRANCH = np.dtype(
    [
        ("heading", "c16"),
        ("outside", "f8"),  # the least length of the whole tree without this load's cost
        ("subset", "i8"),
        ("heap_index", "i8"),  # its place in the full tree: the top is 1, and the children of i are 2i and 2i + 1
        ("branch", "i4"),
        ("state", "i4"),
    ],
    align=True,
)
"""A branch with one load, in the full tree that is being added to a diagram."""

TREE_VERTEX = np.dtype([("position", "c16"), ("point", "i4"), ("parent", "i4")], align=True)
"""An input point, or a Steiner point if `point` is -1. In a forest it has an edge to its `parent`, if any (not -1)."""

DIAGRAM_ARC = np.dtype(
    [
        ("length", "f8"),
        ("through", "f8"),  # no tree that uses the arc is shorter
        ("left_marks", "i8"),  # the terminals of the left part, and the foreign points whose rays its stem crosses
        ("right_marks", "i8"),
        ("head", "i4"),
        ("left", "i4"),
        ("right", "i4"),
        ("vertex", "i4"),  # where the head hangs from, as an index into `vertices`
    ],
    align=True,
)
"""One way to make the state `head` from the states `left` and `right`. `tree_diagram.py` explains these terms."""

EMPTY_STATE = 0
GOAL_STATE = 1
"""The state without terminals, and the one in which all others hang from the root."""

DIAGRAM = np.dtype(
    [
        ("shortest", "f8"),  # the length of its shortest tree
        ("first_arc", "i8"),  # it has arcs[first_arc:end_arc]
        ("end_arc", "i8"),
        ("first_best", "i8"),  # the shortest way to make state s ends with the arc best_arcs[first_best + s]
        ("n_states", "i8"),
    ],
    align=True,
)
"""A family of trees of one colour."""

CONFLICT = np.dtype(
    [
        ("span", "f8"),  # the distance between the ends of the first path, plus that for the second
        ("ends", "i8", 4),  # the two ends of the first path, and then those of the second
        ("colors", "i8", 2),
        ("parities", "i8", 2),  # of each path's crossings with the rays of the other's ends
        ("rises", "f8", 2),  # what it costs each path to change its parity, as a share of the slack
    ],
    align=True,
)
"""Two paths of different colours that cross an odd number of times."""

PathEnds = tuple[int, int, int, int]

SEARCH_FRAME = np.dtype([("n_children_tried", "i8"), ("n_arcs", "i8"), ("n_best_arcs", "i8")], align=True)
"""A node on the stack of the branch and bound, with how much of two arrays was in use when it was entered."""

SOLVER_STATUS = np.dtype(
    [
        ("tree_limit", "f8"),  # the longest tree of the current colour to list
        ("cutoff", "f8"),  # the longest forest to seek
        ("work", "i8"),  # a unit takes about a nanosecond
        ("budget", "i8"),
        ("out_of_memory", "i8"),  # 1 once an array is full
        ("rules", "i8"),
        ("color", "i8"),  # the current colour
        ("table_start", "i8"),  # where its part of the table starts
        ("n_branches", "i8"),  # how much of each array is in use
        ("n_loads", "i8"),
        ("n_queued", "i8"),
        ("n_vertices", "i8"),
        ("n_arcs", "i8"),
        ("n_best_arcs", "i8"),
        ("depth", "i8"),  # the index of the top frame
        ("n_search_nodes", "i8"),
        ("incumbent_size", "i8"),  # 0 as long as there is none
    ]
)

_MAX_EXACT_BRANCHES = 200_000
_MAX_LOADS = 3_000_000
_MAX_QUEUED_BRANCHES = 4096
_MAX_DIAGRAM_ARCS = 8_000_000
_ARCS_PER_TRIPLE = 2000  # of points; this keeps the arrays of a small input small
_MAX_DIAGRAM_STATES = 1_000_000
_MAX_SEARCH_DEPTH = 200
_MAX_FOREST_VERTICES = 1024


class ExactWorkspace(NamedTuple):
    status: Annotated[Array, SOLVER_STATUS]
    """One record."""
    stop: Ints
    points: Annotated[Array, np.complex128]
    probes: Annotated[Array, np.complex128]
    """The points, and then a grid over their box."""
    starts: Ints
    """Colour c has `points[starts[c] : starts[c + 1]]`."""
    table: Floats
    """For each colour, subset and probe: the length of the shortest tree over that subset and probe."""

    branches: Annotated[Array, EXACT_BRANCH]
    filters: Annotated[Array, PAIRING_FILTER]
    """One for each branch."""
    loads: Annotated[Array, BRANCH_LOAD]

    vertices: Annotated[Array, TREE_VERTEX]
    arcs: Annotated[Array, DIAGRAM_ARC]
    best_arcs: Ints
    diagrams: Annotated[Array, DIAGRAM]
    """One for each frame and colour."""

    frames: Annotated[Array, SEARCH_FRAME]
    conflicts: Annotated[Array, CONFLICT]
    """For each frame, the conflict that it branches on."""
    node_forest: Annotated[Array, TREE_VERTEX]
    """The shortest trees of the top frame."""
    incumbent: Annotated[Array, TREE_VERTEX]
    """The shortest forest without conflicts so far."""

    # The rest is scratch space, which each step uses in its own way.
    by_subset: Longs
    state_ids: Ints
    queue: Annotated[Array, QUEUED_BRANCH]
    inside: Floats
    outside: Floats
    choices: Longs


@inner
def new_exact_workspace(probes: Array, starts: Array, stop: Array) -> ExactWorkspace:
    """Allocate the arrays. Pages that are never touched cost no memory."""
    points = probes[: len(probes) - PROBE_GRID_SIDE * PROBE_GRID_SIDE]
    n_colors = len(starts) - 1
    n_subsets = 0
    for color in range(n_colors):
        n_subsets += 1 << (starts[color + 1] - starts[color])
    max_arcs = min(_ARCS_PER_TRIPLE * len(points) ** 3, _MAX_DIAGRAM_ARCS)
    max_split_states = 2 * _MAX_DIAGRAM_STATES  # Each state is split by parity.

    return ExactWorkspace(
        status=np.zeros(1, SOLVER_STATUS),
        stop=stop,
        points=points,
        probes=probes,
        starts=starts,
        table=np.empty(n_subsets * len(probes)),
        branches=np.empty(_MAX_EXACT_BRANCHES, EXACT_BRANCH),
        filters=np.empty(_MAX_EXACT_BRANCHES, PAIRING_FILTER),
        loads=np.empty(_MAX_LOADS, BRANCH_LOAD),
        vertices=np.empty(_MAX_DIAGRAM_STATES, TREE_VERTEX),
        arcs=np.empty(max_arcs, DIAGRAM_ARC),
        best_arcs=np.empty(max_arcs, np.int32),
        diagrams=np.empty(_MAX_SEARCH_DEPTH * n_colors, DIAGRAM),
        frames=np.empty(_MAX_SEARCH_DEPTH, SEARCH_FRAME),
        conflicts=np.empty(_MAX_SEARCH_DEPTH, CONFLICT),
        node_forest=np.empty(_MAX_FOREST_VERTICES, TREE_VERTEX),
        incumbent=np.empty(_MAX_FOREST_VERTICES, TREE_VERTEX),
        by_subset=np.zeros(n_subsets, np.int64),
        state_ids=np.empty(max(n_subsets * len(points), max_split_states), np.int32),
        queue=np.empty(_MAX_QUEUED_BRANCHES, QUEUED_BRANCH),
        inside=np.empty(max_split_states),
        outside=np.empty(max_split_states),
        choices=np.empty(max_split_states, np.int64),
    )


@inner
def must_stop(space: ExactWorkspace) -> bool:
    """Whether the budget is spent, an array is full, or the caller has set `stop`. Once true, it stays so."""
    status = space.status[0]
    return status["work"] >= status["budget"] or status["out_of_memory"] != 0 or space.stop[0] > 0


@inner
def current_terminals(space: ExactWorkspace) -> tuple[int, int]:
    """The first point of the current colour, and how many it has."""
    color = space.status[0]["color"]
    first = widen(space.starts[color])
    return first, space.starts[color + 1] - first


@inner
def color_mask(space: ExactWorkspace, color: int) -> int:
    """The set of a colour's points."""
    return (1 << widen(space.starts[color + 1])) - (1 << widen(space.starts[color]))


@inner
def table_row(space: ExactWorkspace, subset: int) -> int:
    """Where the lengths for a subset of the current colour start in the table. There is one for each probe."""
    return space.status[0]["table_start"] + subset * len(space.probes)


@inner
def has_bit(mask: int, bit: int) -> bool:
    return ((mask >> bit) & 1) == 1


@inner
def pair_parity(mask: int, a: int, b: int) -> int:
    """1 if a set has exactly one of a and b, and otherwise 0."""
    return ((mask >> a) ^ (mask >> b)) & 1


@inner
def precedes(a: complex, b: complex) -> bool:
    """The order from left to right. Ties are broken as if the plane were sheared very slightly."""
    return a.real < b.real or (a.real == b.real and a.imag < b.imag)
