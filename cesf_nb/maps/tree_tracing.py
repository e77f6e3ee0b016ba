"""Following the trees through a mesh that has the terminals among its vertices.

A *piece* is a connected part of a tree within one triangle. Only its *ends* are kept: the corners that it holds, and
the sides that it crosses. No piece crosses a side twice, and none has all its ends on a side that it crosses, as such
detours are pulled back.
"""

from typing import Annotated

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, next_halfedge, prev_halfedge
from cesf_nb.geometry.predicates import orient
from cesf_nb.geometry.records import Array, Longs, Nodes, Record
from cesf_nb.jit import borrow, inner, kernel, widen
from cesf_nb.maps.array_helpers import segment_ends
from cesf_nb.maps.scaled_forest import ScaledForest

PIECE_SIDE = np.dtype([("edge", "i4"), ("across", "i4"), ("holds_start", "?"), ("segment", "i4")], align=True)
"""What a piece does at one side of its triangle. Piece p has the records 3p to 3p + 2.

- `edge` is the half-edge.
- `across` is the record on the other side of it if the piece crosses there, and else 0.
- `holds_start` is whether the piece holds the vertex at which the half-edge starts.
- `segment` is the segment that crossed first.

Piece 0 is not used. The `edge` of its first record is the index at which the last piece starts.
"""

# The records that there is room for at first. If they are too few, the tracing starts again with more.
_RECORDS_PER_NODE = 9
_RECORDS_PER_HALF_EDGE = 4
_GROWTH_FACTOR = 3


@inner
def _orient_nodes(a: Record, b: Record, c: Record) -> int:
    return orient(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"])


@inner
def _leaves_through(mesh: Mesh, edge: int, start: Record, end: Record) -> bool:
    """Whether the infinite line from `start` to `end` leaves the triangle of this half-edge through it."""
    right = mesh.vertices[mesh.origins[edge]]
    left = mesh.vertices[mesh.origins[next_halfedge(edge)]]
    return _orient_nodes(start, end, right) < 0 <= _orient_nodes(start, end, left)


@inner
def _add_piece(sides: Array, edge: int) -> int:
    """Add a piece in the triangle of this half-edge, and return its record for that half-edge."""
    first = sides[0]["edge"] + 3
    sides[0]["edge"] = first
    for i in range(3):
        sides[first + i]["edge"] = edge - edge % 3 + i
    return first + edge % 3


@inner
def _pull_back(sides: Array, side: int) -> None:
    """If this record's piece has all its ends on a side that it crosses, hand them to the piece beyond, and so on."""
    sides_tried = 0
    while sides_tried < 3:
        here = sides[side]
        after = sides[next_halfedge(side)]
        before = sides[prev_halfedge(side)]
        side = next_halfedge(side)
        sides_tried += 1

        crosses_only_here = (here["across"] > 0) & (after["across"] == 0) & (before["across"] == 0)
        if crosses_only_here & (not before["holds_start"]):
            side = widen(here["across"])
            sides_tried = 0
            sides[side]["holds_start"] |= after["holds_start"]
            sides[next_halfedge(side)]["holds_start"] |= here["holds_start"]
            sides[side]["across"] = 0
            here["across"] = 0
            here["holds_start"] = False
            after["holds_start"] = False


@inner
def _walk_segment(mesh: Mesh, sides: Array, segment: int, start: Record, end: Record, side: int, goal: int) -> int:
    """Follow a segment from the piece of the record `side`, and return a record of the piece in which it ends.

    `goal` is the vertex at its end, or -1 if that is no vertex of the mesh.
    """
    sides_tried = 0
    while sides_tried < 3:
        side = next_halfedge(side)
        sides_tried += 1
        here = sides[side]
        edge = widen(here["edge"])
        tail = mesh.origins[edge]
        head = mesh.origins[next_halfedge(edge)]
        here["holds_start"] |= tail == goal

        if _leaves_through(mesh, edge, start, end) and _orient_nodes(mesh.vertices[tail], mesh.vertices[head], end) < 0:
            if here["across"] == 0:
                here["across"] = _add_piece(sides, widen(mesh.twins[edge]))
                here["segment"] = segment
                there = sides[here["across"]]
                there["across"] = side
                there["segment"] = segment
            side = widen(here["across"])
            sides_tried = 0
    return side


@kernel
def _trace_all(
    mesh_arrays: Mesh, nodes: Nodes, ends: Longs, next_end: Longs, homes: Longs, sides: Annotated[Array, PIECE_SIDE]
) -> bool:
    """Make an Euler tour of each tree, and walk each segment on the way out. Returns False if `sides` is too short.

    Segment i has the nodes `ends[2i]` and `ends[2i + 1]`. `next_end` leads from each end to the next one at its node,
    and is set to -1 when the tour arrives there. For a node that is a vertex, `homes` has a half-edge that starts
    there. For any other it has -1, and once the node is reached, -1 minus a record of its piece.
    """
    mesh = borrow(mesh_arrays)
    for end in range(len(ends)):
        starts_at_vertex = homes[ends[end]] >= 0
        while starts_at_vertex and next_end[end ^ 1] >= 0:
            if sides[0]["edge"] + len(mesh.origins) + 6 > len(sides):  # A segment may cross every triangle.
                return False

            is_outward = next_end[end] >= 0
            if is_outward:
                u, v = ends[end], ends[end ^ 1]
                edge = homes[u]
                side = -1 - homes[u]
                if edge >= 0:
                    while not _leaves_through(mesh, next_halfedge(edge), nodes[u], nodes[v]):
                        edge = mesh.twins[prev_halfedge(edge)]
                    side = _add_piece(sides, edge)
                    sides[side]["holds_start"] = True
                goal = mesh.origins[homes[v]] if homes[v] >= 0 else -1
                side = _walk_segment(mesh, sides, end >> 1, nodes[u], nodes[v], side, goal)
                if goal < 0:
                    homes[v] = -1 - side

            arrival = end ^ 1
            end = next_end[arrival]
            next_end[arrival] = -1

    for side in range(3, sides[0]["edge"] + 3, 3):
        _pull_back(sides, side)
    return True


def _cycle_round_nodes(ends: Array) -> Array:
    """For each end of a segment, the next end at the same node. The last leads back to the first."""
    order = np.argsort(ends, kind="stable")
    firsts = np.flatnonzero(np.diff(ends[order], prepend=-1))
    lasts = np.roll(firsts, -1) - 1
    next_end = np.empty_like(ends)
    next_end[order] = np.roll(order, -1)
    next_end[order[lasts]] = order[firsts]
    return next_end


def trace_trees(forest: ScaledForest, mesh: Mesh, terminals: Array) -> Array:
    """Return a row of three PIECE_SIDE records for each piece.

    The first vertices of the mesh are the nodes `terminals`, among which each tree has at least one.
    """
    ends = segment_ends(forest.segments).astype(np.int64).ravel()
    next_end = _cycle_round_nodes(ends)
    homes = np.full(len(forest.nodes), -1)
    from_terminals = np.flatnonzero(mesh.origins < len(terminals))
    homes[terminals[mesh.origins[from_terminals]]] = from_terminals

    sides = np.zeros(_RECORDS_PER_NODE * len(forest.nodes) + _RECORDS_PER_HALF_EDGE * len(mesh.origins), PIECE_SIDE)
    while not _trace_all(mesh, forest.nodes, ends, next_end.copy(), homes, sides):
        sides = np.zeros(_GROWTH_FACTOR * len(sides), PIECE_SIDE)

    pieces = sides[3 : sides[0]["edge"] + 3].reshape(-1, 3)
    has_ends = (pieces["holds_start"] | (pieces["across"] > 0)).any(axis=1)
    return pieces[has_ends]
