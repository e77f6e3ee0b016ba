"""Where known forests cross the facets of a quadtree, and what they connect inside each leaf."""

import numpy as np

from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.records import Array, Record
from cesf_nb.geometry.sorting import argsort, identity, sorted_by
from cesf_nb.jit import inner
from cesf_nb.paper.ptas.forest_list import ForestList
from cesf_nb.paper.ptas.quadtree import HORIZONTAL, MAX_CELL_DEPTH, Quadtree, is_leaf

FACET_PASS = np.dtype(
    [
        ("at", "f8"),  # the coordinate along the facet
        ("color", "i4"),
        ("facet", "i4"),
        ("source", "i4"),  # the known forest that it comes from, or its regular portal
        ("low_component", "i4"),  # for a known forest, the component that it leads to inside each of the two leaves
        ("high_component", "i4"),
    ],
    align=True,
)
"""A tree's way through a facet."""

_CLIPPED_SEGMENT = np.dtype(
    [("ux", "f8"), ("uy", "f8"), ("vx", "f8"), ("vy", "f8"), ("u", "i4"), ("v", "i4"), ("cell", "i4")], align=True
)
"""The piece of a segment inside a cell. `u` and `v` are the items of its ends in the disjoint sets of components."""


@inner
def find_known_passes(tree: Quadtree, forests: ForestList) -> Array:
    """The passes of all the forests, in order of facet, then of forest, then along the facet."""
    node_count = len(forests.nodes)
    capacity = 4 * len(forests.segments) + 16  # a first guess
    while True:
        passes = np.empty(capacity, FACET_PASS)
        components = identity(node_count + 2 * capacity)
        count = _clip_segments(tree.cells, tree.facets, forests, passes, components)
        if count >= 0:
            break
        capacity *= 2

    positions = np.empty(count)
    groups = np.empty(count)
    for i in range(count):
        crossing = passes[i]
        crossing["low_component"] = find(components, node_count + 2 * i)
        crossing["high_component"] = find(components, node_count + 2 * i + 1)
        positions[i] = crossing["at"]
        groups[i] = crossing["facet"] * len(forests.entries) + crossing["source"]

    order = sorted_by(groups, argsort(positions))
    sorted_passes = np.empty(count, FACET_PASS)
    for i in range(count):
        sorted_passes[i] = passes[order[i]]
    return sorted_passes


@inner
def _clip_segments(cells: Array, facets: Array, forests: ForestList, passes: Array, components: Array) -> int:
    """Cut every segment at the facets. Returns the number of passes, or -1 if `passes` is too short.

    What is connected inside a leaf is united in the disjoint sets `components`. Those have an item for each node, and
    then two for each pass: its low and its high side.
    """
    nodes, segments, entries = forests
    stack = np.empty(MAX_CELL_DEPTH + 1, _CLIPPED_SEGMENT)
    count = 0
    source = 0
    for index in range(len(segments)):
        while index >= entries[source]["first_segment"] + entries[source]["segment_count"]:
            source += 1
        segment = segments[index]
        u = entries[source]["first_node"] + segment["u"]
        v = entries[source]["first_node"] + segment["v"]
        piece = stack[0]
        piece["u"], piece["v"] = u, v
        piece["ux"], piece["uy"] = nodes[u]["x"], nodes[u]["y"]
        piece["vx"], piece["vy"] = nodes[v]["x"], nodes[v]["y"]
        piece["cell"] = 0

        waiting = 1
        while waiting:
            piece = stack[waiting - 1]
            cell = cells[piece["cell"]]
            if is_leaf(cell):
                union(components, piece["u"], piece["v"])
                waiting -= 1
                continue

            # The piece goes down to the child that holds u.
            low_child = piece["cell"] + 1
            u_is_low, v_is_low, at = _meet_cut(piece, cell)
            piece["cell"] = low_child if u_is_low else cell["high_child"]
            if u_is_low == v_is_low:
                continue

            if count == len(passes):
                return -1
            crossing = passes[count]
            crossing["at"] = at
            crossing["color"] = segment["color"]
            crossing["facet"] = _facet_at(facets, cell, at)
            crossing["source"] = source

            # It now ends at the pass, and the rest of it goes down to the other child.
            stack[waiting] = piece
            rest = stack[waiting]
            x, y = (at, cell["cut"]) if cell["direction"] == HORIZONTAL else (cell["cut"], at)
            piece["vx"], piece["vy"] = x, y
            rest["ux"], rest["uy"] = x, y
            low_item = len(nodes) + 2 * count
            piece["v"] = low_item if u_is_low else low_item + 1
            rest["u"] = low_item if v_is_low else low_item + 1
            rest["cell"] = low_child if v_is_low else cell["high_child"]
            count += 1
            waiting += 1
    return count


@inner
def _meet_cut(piece: Record, cell: Record) -> tuple[bool, bool, float]:
    """Whether each end of a piece lies on the low side of a cell's cut, and where it crosses the cut if it does."""
    if cell["direction"] == HORIZONTAL:
        u_along, v_along = piece["ux"], piece["vx"]
        u_across, v_across = piece["uy"], piece["vy"]
    else:
        u_along, v_along = piece["uy"], piece["vy"]
        u_across, v_across = piece["ux"], piece["vx"]

    cut = cell["cut"]
    u_is_low = u_across < cut
    v_is_low = v_across < cut
    at = 0.0
    if u_is_low != v_is_low:
        at = u_along + (v_along - u_along) * ((cut - u_across) / (v_across - u_across))
        at = min(max(at, min(u_along, v_along)), max(u_along, v_along))  # rounding must not take it off the piece
    return u_is_low, v_is_low, at


@inner
def _facet_at(facets: Array, cell: Record, at: float) -> int:
    """The facet at a coordinate along a cell's cut."""
    first, last = cell["first"], cell["last"]
    while last - first > 1:
        middle = (first + last) // 2
        if at < facets[middle]["start"]:
            last = middle
        else:
            first = middle
    return first
