"""Following the trees through a mesh that has the terminals among its vertices.

A *piece* is a connected part of a tree within one triangle. Only its *ends* are kept, as six bits: bit 2i if it holds
the start of the triangle's half-edge i, and bit 2i + 1 if it passes that half-edge. No piece passes one twice, and none
has all its ends on a side that it passes: such detours are pulled back as they are found.
"""

from typing import Annotated

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, following, previous
from cesf_nb.geometry.predicates import orient
from cesf_nb.geometry.records import Array, Longs, Nodes, Record
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.maps.scaled import ScaledForest

SIDE = np.dtype([("edge", "i4"), ("across", "i4"), ("holds", "?"), ("segment", "i4")], align=True)
"""Piece p has the sides 3p to 3p + 2: a half-edge, the side beyond it if the piece passes there (or else 0), whether it
holds the half-edge's start, and the segment that passed first. Piece 0 is not used."""


@inner
def _lean(a: Record, b: Record, c: Record) -> int:
    return orient(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"])


@inner
def _lies_across(mesh: Mesh, edge: int, start: Record, end: Record) -> bool:
    """Whether the line from start to end leaves the triangle of this half-edge through it."""
    right = mesh.vertices[mesh.origins[edge]]
    left = mesh.vertices[mesh.origins[following(edge)]]
    return _lean(start, end, right) < 0 <= _lean(start, end, left)


@inner
def _new_piece(sides: Array, edge: int) -> int:
    """Returns its side for this half-edge. The first record counts the sides in use."""
    first = sides[0]["edge"] = sides[0]["edge"] + 3
    for i in range(3):
        sides[first + i]["edge"] = edge - edge % 3 + i
    return first + edge % 3


@inner
def _pull_back(sides: Array, side: int) -> None:
    """While the piece of this side has no ends but on it, hand them to the piece beyond."""
    turns = 0
    while turns < 3:
        here = sides[side]
        after = sides[following(side)]
        before = sides[previous(side)]
        side = following(side)
        turns += 1
        if (here["across"] > 0) & (after["across"] == 0) & (before["across"] == 0) & (not before["holds"]):
            side = here["across"] + 0
            turns = 0
            sides[side]["holds"] |= after["holds"]
            sides[following(side)]["holds"] |= here["holds"]
            sides[side]["across"] = here["across"] = here["holds"] = after["holds"] = 0


@inner
def _walk(mesh: Mesh, sides: Array, segment: int, start: Record, end: Record, side: int, goal: int) -> int:
    """Follow a segment from the piece of `side`. Returns a side of the piece in which it ends at the vertex `goal`."""
    turns = 0
    while turns < 3:
        side = following(side)
        turns += 1
        here = sides[side]
        edge = sides[side]["edge"] + 0
        tail = mesh.origins[edge]
        head = mesh.origins[following(edge)]
        here["holds"] |= tail == goal
        if _lies_across(mesh, edge, start, end) and _lean(mesh.vertices[tail], mesh.vertices[head], end) < 0:
            if here["across"] == 0:
                here["across"] = _new_piece(sides, mesh.twins[edge] + 0)
                there = sides[here["across"]]
                there["across"] = side
                there["segment"] = segment
                here["segment"] = segment
            side = here["across"] + 0
            turns = 0
    return side


@kernel
def _trace(
    mesh_arrays: Mesh, nodes: Nodes, ends: Longs, onward: Longs, homes: Longs, sides: Annotated[Array, SIDE]
) -> bool:
    """Go round each tree, and walk each segment on the way out. False if `sides` is too short.

    `onward` leads from each of the segments' `ends` to the next at its node. `homes` has for each node a half-edge
    that starts there, or -1 if it is no vertex, which becomes -1 minus a side of its piece.
    """
    mesh = borrow(mesh_arrays)
    for step in range(len(ends)):
        is_root = homes[ends[step]] >= 0
        while is_root and onward[step ^ 1] >= 0:
            if sides[0]["edge"] + len(mesh.origins) + 6 > len(sides):
                return False
            if onward[step] >= 0:
                u, v = ends[step], ends[step ^ 1]
                edge = homes[u]
                side = -1 - homes[u]
                if edge >= 0:
                    while not _lies_across(mesh, following(edge), nodes[u], nodes[v]):
                        edge = mesh.twins[previous(edge)]
                    side = _new_piece(sides, edge)
                    sides[side]["holds"] = True
                goal = mesh.origins[homes[v]] if homes[v] >= 0 else -1
                side = _walk(mesh, sides, step >> 1, nodes[u], nodes[v], side, goal)
                homes[v] = homes[v] if goal >= 0 else -1 - side
            onward[step ^ 1], step = -1, onward[step ^ 1]
    for side in range(3, sides[0]["edge"] + 3, 3):
        _pull_back(sides, side)
    return True


def traced(forest: ScaledForest, mesh: Mesh, vertices: Array) -> Array:
    """The SIDE records of all pieces, three to a row. The mesh starts with the nodes `vertices`, some of each tree."""
    ends = np.column_stack([forest.segments["u"], forest.segments["v"]]).astype(np.int64).ravel()
    order = np.argsort(ends, kind="stable")
    onward = np.empty_like(ends)
    firsts = np.flatnonzero(np.diff(ends[order], prepend=-1))
    onward[order] = np.roll(order, -1)
    onward[order[np.roll(firsts, -1) - 1]] = order[firsts]
    homes = np.full(len(forest.nodes), -1)
    edges = np.flatnonzero(mesh.origins < len(vertices))
    homes[vertices[mesh.origins[edges]]] = edges
    sides = np.zeros(9 * len(forest.nodes) + 4 * len(mesh.origins), SIDE)
    while not _trace(mesh, forest.nodes, ends, onward.copy(), homes, sides):
        sides = np.zeros(3 * len(sides), SIDE)
    pieces = sides[3 : sides[0]["edge"] + 3].reshape(-1, 3)
    return pieces[(pieces["holds"] | (pieces["across"] > 0)).any(axis=1)]
