"""Generate every full Steiner tree that may be part of a shortest tree over one colour.

Terminals enter one at a time. Each new branch is tried with the earlier ones whose stems may enter the same cells, so
the work is local. If the budget runs out, the list is not complete: only small trees are built from there on, and
terminals are passed over while even that takes too long.
"""

import math

import numpy as np

from cesf_nb.bounds.full_trees.branches import (
    BRANCH,
    ENTRY,
    FULL_TREE,
    HEADINGS,
    JOINT,
    MARGIN,
    MOST_MEMBERS,
    TALLY,
    VERTEX,
    Site,
    length_at,
    stretch,
)
from cesf_nb.bounds.full_trees.fst_construction import add_terminal, try_pair, try_root
from cesf_nb.bounds.full_trees.kd_tree import build_cells, leaves_meeting, size
from cesf_nb.geometry.records import Array, Record
from cesf_nb.jit import borrow, inner

_FEW_MEMBERS = 3
"""The most members of a branch where no proof is sought, or none is possible any more."""

_MOST_TERMINALS = 150_000
"""Beyond this, the branches of a proof would not fit their room."""

_PROOF_WORK = 250_000
_QUICK_WORK = 40_000
"""The budget for each terminal: about five times what uniform points take. A unit is one cell or list entry seen."""

_HEAD_START = 1000
"""The work of this many terminals may be spent in advance, on a hard spot."""

_CROWD = 4000
_CROWD_WORK = 12
"""In a large proof, each list entry that one branch sees beyond so many costs this much. Such crowds form where many
stems cross one wide gap, as in a ring round a centre. They miss the cache, and grow with every terminal."""


@inner
def _leaves_of_stem(site: Site, branch: Record) -> int:
    """List the leaves that the stem may enter. It stays in a trapezoid between its first and last direction."""
    low = branch["low"]
    high = branch["high"]
    heading = HEADINGS[branch["heading"]]
    bulge = 2 / (1 + (1 + low * high) / (stretch(low) * stretch(high)))
    near = math.inf
    far = 0.0
    for tilt in (low, high):
        near = min(near, length_at(branch, tilt) / stretch(tilt))
        far = max(far, (length_at(branch, tilt) + branch["reach"]) / stretch(tilt) * bulge)
    left = math.inf
    bottom = math.inf
    right = -math.inf
    top = -math.inf
    for tilt, distance in ((low, near), (low, far), (high, near), (high, far)):
        z = branch["apex"] + heading * complex(1, tilt) * (distance / stretch(tilt))
        left = min(left, z.real)
        bottom = min(bottom, z.imag)
        right = max(right, z.real)
        top = max(top, z.imag)
    pad = 10 * MARGIN * far
    return leaves_meeting(
        site, site.points[branch["anchor"]], complex(left - pad, bottom - pad), complex(right + pad, top + pad)
    )


@inner
def _is_full(site: Site) -> bool:
    """Whether room may lack for one more pair and one more terminal."""
    tally = site.tally[0]
    return tally["branches"] + 7 > len(site.branches) or tally["members"] + 4 * MOST_MEMBERS > len(site.members)


@inner
def _settle(site: Site, index: int) -> bool:
    """Try a branch with the roots and the earlier branches near its stem, and list it there. False if room ran out."""
    tally = site.tally[0]
    branch = site.branches[index]
    low = branch["low"]
    high = branch["high"]
    last = site.members[branch["first"] + branch["count"] - 1]
    crowd = 0
    crowd_work = _CROWD_WORK if tally["complete"] and len(site.points) > _HEAD_START else 1
    for i in range(_leaves_of_stem(site, branch)):
        leaf = site.leaves[i]
        tally["work"] += 10
        for at in range(site.cells[leaf]["first"], site.cells[leaf]["end"]):
            if site.residents[at] > last and branch["count"] > 1:
                try_root(site, index, site.residents[at])
        if branch["count"] >= tally["most"]:
            continue
        lists = 6 * (leaf - len(site.cells) // 2)
        for turn in (2, 4):
            at = site.lists[lists + (branch["heading"] + turn) % 6]
            while at:
                entry = site.entries[at]
                at = entry["next"]
                other = entry["branch"]
                crowd += 1
                tally["work"] += crowd_work if crowd > _CROWD else 1
                if entry["low"] > high or entry["high"] < low or site.branches[other]["seen"] == index:
                    continue
                site.branches[other]["seen"] = index
                if branch["count"] + site.branches[other]["count"] <= tally["most"]:
                    if _is_full(site):
                        return False
                    try_pair(site, other if turn == 2 else index, index if turn == 2 else other)
        tally["entries"] += 1
        if tally["entries"] == len(site.entries):
            return False
        entry = site.entries[tally["entries"]]
        entry["low"] = low - 1e-6
        entry["high"] = high + 1e-6
        entry["branch"] = index
        entry["next"], site.lists[lists + branch["heading"]] = site.lists[lists + branch["heading"]], tally["entries"]
    return True


@inner
def new_site(points: Array, bottlenecks: Array, spanning: Array, prove: bool) -> Site:
    """Room for the branches over some complex points. The `spanning` segments are its first full trees."""
    count = len(points)
    prove = prove and count <= _MOST_TERMINALS
    cells, residents = build_cells(points)
    room = min(
        100 * count * min(count, 1000) ** 2, 80 * count + 1_000_000 if prove else 300_000
    )  # pages left unused cost no memory
    tree_room = min(10 * count * count, 4 * count + 100_000)
    trees = np.empty(tree_room, FULL_TREE)
    vertices = np.empty(10 * tree_room, VERTEX)
    tally = np.zeros(1, TALLY)
    for i in range(len(spanning)):
        tree = trees[i]
        u = vertices[2 * i]
        v = vertices[2 * i + 1]
        u["terminal"], v["terminal"], v["parent"] = spanning[i]["u"], spanning[i]["v"], 2 * i
        tree["length"] = size(points[u["terminal"]] - points[v["terminal"]])
        tree["first"] = 2 * i
        tree["count"] = 2
        tree["drawable"] = True
    tally[0]["trees"] = len(spanning)
    tally[0]["vertices"] = 2 * len(spanning)
    tally[0]["most"] = 2 * MOST_MEMBERS if prove else _FEW_MEMBERS
    tally[0]["complete"] = prove
    return Site(
        points,
        bottlenecks,
        cells,
        residents,
        np.empty(room, BRANCH),
        np.empty(10 * room, np.int32),
        np.zeros(3 * len(cells), np.int32),
        np.empty(5 * room, ENTRY),
        trees,
        vertices,
        tally,
        np.zeros(count, np.int32),
        np.empty(4 * MOST_MEMBERS, np.int32),
        np.empty(len(cells), np.int32),
        np.empty(4 * MOST_MEMBERS, JOINT),
    )


@inner
def generate(arrays: Site, spare: int, stop: Array) -> None:
    """Add the full trees of three or more terminals to a new site. It ends early once `stop[0]` is set.

    The budget is that of its terminals and `spare` more.
    """
    site = borrow(arrays)
    tally = site.tally[0]
    settled = 0
    count = len(site.points)
    rate = _PROOF_WORK if tally["complete"] else _QUICK_WORK
    spent = 0
    for step in range(count):
        budget = spent + rate * min(count + spare, step + _HEAD_START)
        if tally["complete"] or tally["work"] <= budget:
            add_terminal(site, site.residents[step])
        while settled < tally["branches"]:
            if stop[0]:
                tally["complete"] = 0
                return
            fits = _settle(site, settled) and not _is_full(site)
            settled += 1
            if not fits or tally["work"] > budget:  # give up the proof, and forget all branches to make room
                if rate == _PROOF_WORK:
                    rate = _QUICK_WORK
                    spent = tally["work"] - _QUICK_WORK * step
                tally["complete"] = 0
                tally["most"] = _FEW_MEMBERS
                tally["branches"] = tally["members"] = tally["entries"] = settled = 0
                for i in range(len(site.lists)):
                    site.lists[i] = 0
                tally["work"] += len(site.lists) // 16
