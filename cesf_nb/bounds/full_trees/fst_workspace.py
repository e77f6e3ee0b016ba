"""The records and arrays in which full Steiner trees (FSTs) are generated. `branches.py` explains the geometry."""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array

FST_BRANCH = np.dtype(
    [
        ("eq_point", "c16"),  # the equilateral point, as an offset from the anchor
        ("base", "f8"),  # the rotated length without the stem is base + slope * tilt
        ("slope", "f8"),
        ("low", "f8"),  # the range of tilts that no test has ruled out
        ("high", "f8"),
        ("max_stem", "f8"),  # a limit on the rotated length of the stem
        ("upper_bound", "f8"),  # the members can be joined in some other way for this true length
        ("heading", "i4"),  # the direction of the stem, as an index into HEADINGS
        ("left", "i4"),  # the two children, or -1 for a terminal
        ("right", "i4"),
        ("anchor", "i4"),  # the first member
        ("first", "i4"),  # its terminals are members[first : first + count], in ascending order
        ("count", "i4"),
        ("last_partner", "i4"),  # the last branch that was tried with it, so that no pair is tried twice
    ],
    align=True,
)

STEM_ENTRY = np.dtype([("low", "f4"), ("high", "f4"), ("branch", "i4"), ("next", "i4")], align=True)
"""An item of a linked list of branches, with a copy of the branch's range of tilts. Item 0 ends the list."""

BRANCH_NODE = np.dtype(
    [("at_low", "c16"), ("at_high", "c16"), ("branch", "i4"), ("parent", "i4"), ("sibling", "i4")], align=True
)
"""A Steiner point or terminal of an unfolded branch, with its positions in the rotated plane at two tilts."""

FULL_TREE = np.dtype([("length", "f8"), ("first", "i4"), ("count", "i4"), ("drawable", "?")], align=True)
"""An FST over `count` terminals, in `vertices[first : first + 2 * count - 2]`. It is not `drawable` if an edge is too
short to survive rounding. Such a tree still counts for the bound."""

FST_VERTEX = np.dtype([("position", "c16"), ("terminal", "i4"), ("parent", "i4")], align=True)
"""A terminal of an FST, or a Steiner point if `terminal` is -1. Each but the first has an edge to an earlier one."""

FST_COUNTERS = np.dtype(
    [
        ("n_branches", "i8"),  # how much of each array is in use
        ("n_members", "i8"),
        ("n_entries", "i8"),
        ("n_trees", "i8"),
        ("n_vertices", "i8"),
        ("stamp", "i8"),  # the value that marks a terminal in `stamps`
        ("work", "i8"),  # a unit is about one cell or list entry visited
        ("max_members", "i8"),  # larger branches are not tried
        ("is_complete", "i8"),  # 1 as long as no FST that a shortest tree may need has been left out
    ]
)


class FstWorkspace(NamedTuple):
    """The terminals of one colour, and all that is built on them."""

    points: Array
    """The terminals as complex numbers, in their `kruskal_order`."""
    bottlenecks: Array
    """The table for `bottleneck_distance`."""
    cells: Array
    cell_terminals: Array
    """The k-d tree."""
    branches: Array
    members: Array
    """The terminals of all branches."""
    list_heads: Array
    entries: Array
    """For each leaf cell and heading, a linked list of the branches whose stems may enter the cell."""
    trees: Array
    vertices: Array
    """The FSTs. The first are the edges of the minimum spanning tree."""
    counters: Array
    """One FST_COUNTERS record."""

    # The rest is scratch space.
    stamps: Array
    stack: Array
    found_leaves: Array
    unfolded: Array
