"""Where known forests cross the walls of a quadtree."""

import numpy as np

from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.sorting import argsort, identity, sorted_by
from cesf_nb.jit import inner
from cesf_nb.paper.ptas.pool import Pool
from cesf_nb.paper.ptas.quadtree import MOST_DEPTH, Quadtree

PASS = np.dtype([("at", "f8"), *[(name, "i4") for name in ("color", "wall", "source", "low", "high")]], align=True)
"""A tree's way through a wall, `at` a place along it. `source` is its known forest, or its portal.

For a known forest, `low` and `high` name the parts of it that the pass leads to inside the wall's two leaves.
"""
PIECE = np.dtype(
    [*[(name, "f8") for name in ("ux", "uy", "vx", "vy")], ("u", "i4"), ("v", "i4"), ("cell", "i4")], align=True
)
"""The part of a segment inside a cell."""


@inner
def _trace(cells: Array, walls: Array, forests: Pool, passes: Array, parts: Array) -> int:
    """Cut every segment at the walls, and unite in `parts` what meets in a leaf. Returns the number of passes, or -1.

    `parts` has a row for each node, and then two for each pass: its low and its high side.
    """
    nodes, segments, entries = forests
    stack = np.empty(MOST_DEPTH + 1, PIECE)
    count = 0
    source = 0
    for index in range(len(segments)):
        while index >= entries[source]["segment"] + entries[source]["segments"]:
            source += 1
        segment = segments[index]
        piece = stack[0]
        waiting = 1
        piece["u"], piece["v"] = entries[source]["node"] + segment["u"], entries[source]["node"] + segment["v"]
        u = nodes[piece["u"]]
        v = nodes[piece["v"]]
        piece["cell"] = 0
        piece["ux"], piece["uy"], piece["vx"], piece["vy"] = u["x"], u["y"], v["x"], v["y"]
        while waiting:
            piece = stack[waiting - 1]
            cell = cells[piece["cell"]]
            if cell["high"] < 0:
                union(parts, piece["u"], piece["v"])
                waiting -= 1
                continue
            cut = cell["cut"]
            low = piece["cell"] + 1
            level = cell["axis"] == 1
            u_across, u_along = (piece["uy"], piece["ux"]) if level else (piece["ux"], piece["uy"])
            v_across, v_along = (piece["vy"], piece["vx"]) if level else (piece["vx"], piece["vy"])
            piece["cell"] = low if u_across < cut else cell["high"]
            if (u_across < cut) == (v_across < cut):
                continue
            if count == len(passes):
                return -1
            at = u_along + (v_along - u_along) * ((cut - u_across) / (v_across - u_across))
            at = min(max(at, min(u_along, v_along)), max(u_along, v_along))
            first, last = cell["first"], cell["last"]
            while last - first > 1:
                middle = (first + last) >> 1
                first, last = (first, middle) if at < walls[middle]["start"] else (middle, last)
            found = passes[count]
            part = len(nodes) + 2 * count
            found["at"], found["color"], found["wall"], found["source"] = at, segment["color"], first, source
            stack[waiting] = piece
            rest = stack[waiting]
            piece["vx"] = rest["ux"] = at if level else cut
            piece["vy"] = rest["uy"] = cut if level else at
            piece["v"] = part + (u_across >= cut)
            rest["u"] = part + (v_across >= cut)
            rest["cell"] = low if v_across < cut else cell["high"]
            count += 1
            waiting += 1
    return count


@inner
def known_passes(tree: Quadtree, forests: Pool) -> Array:
    """The passes of all the forests, in order of wall, then of forest, then along the wall."""
    offset = len(forests.nodes)
    room = 2 * len(forests.segments) + 8
    count = -1
    passes = np.empty(0, PASS)
    parts = identity(0)
    while count < 0:
        room *= 2
        passes = np.empty(room, PASS)
        parts = identity(offset + 2 * room)
        count = _trace(tree.cells, tree.walls, forests, passes, parts)
    places = np.empty(count)
    groups = np.empty(count)
    result = np.empty(count, PASS)
    for i in range(count):
        found = passes[i]
        found["low"], found["high"] = find(parts, offset + 2 * i), find(parts, offset + 2 * i + 1)
        places[i], groups[i] = found["at"], found["wall"] * len(forests.entries) + found["source"]
    order = sorted_by(groups, argsort(places))
    for i in range(count):
        result[i] = passes[order[i]]
    return result
