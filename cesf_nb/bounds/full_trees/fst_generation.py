"""Generate every full Steiner tree (FST) that may be part of a shortest tree over one colour.

The terminals enter one at a time. Each new branch is tried with the earlier ones whose stems may enter the same cells
of a k-d tree, so the work is local. If the budget or the memory runs out, the list is not complete and proves nothing.
From there on only small FSTs are built, and terminals are skipped while even that takes too long.
"""

import math

import numpy as np

from cesf_nb.bounds.full_trees.branches import (
    HEADINGS,
    MAX_BRANCH_MEMBERS,
    N_HEADINGS,
    PRUNING_MARGIN,
    length_at,
    stretch,
)
from cesf_nb.bounds.full_trees.fst_construction import add_terminal_branches, try_merge, try_root
from cesf_nb.bounds.full_trees.fst_workspace import (
    BRANCH_NODE,
    FST_BRANCH,
    FST_COUNTERS,
    FST_VERTEX,
    FULL_TREE,
    STEM_ENTRY,
    FstWorkspace,
)
from cesf_nb.bounds.full_trees.kd_tree import build_kd_tree, find_leaves_in_box
from cesf_nb.geometry.plane import magnitude
from cesf_nb.geometry.records import Array, Record
from cesf_nb.jit import borrow, inner

_MAX_QUICK_MEMBERS = 3
"""The most members of a branch where no proof is sought, or none is possible any more."""

_MAX_PROOF_TERMINALS = 150_000
"""Beyond this, the branches of a proof would not fit in their arrays."""

_PROOF_WORK_PER_TERMINAL = 250_000
_QUICK_WORK_PER_TERMINAL = 40_000
"""The budgets with and without a proof. Each is about five times what uniform points take."""

_ADVANCE_TERMINALS = 1000
"""The budget of this many terminals may be spent in advance, on a hard spot."""

_MAX_CHEAP_ENTRIES = 4000
_CROWDED_ENTRY_WORK = 12
"""In a large proof, each list entry that one branch visits beyond so many costs this much work. Such crowds form where
many stems cross one wide gap, as in a ring round a centre. They miss the cache, and grow with every terminal."""

_LEAF_VISIT_WORK = 10
_LISTS_CLEARED_PER_WORK = 16

# Stems meet at 120 degrees, so a partner's heading is this many steps further anticlockwise.
_LEFT_PARTNER_TURN = 2
_RIGHT_PARTNER_TURN = 4

_FLOAT32_TILT_PADDING = 1e-6  # covers the rounding of the tilts in a list entry
_STEM_BOX_PADDING = 10 * PRUNING_MARGIN  # as a share of the distance to the box's far side

# The capacities of the arrays. They are generous, since pages that are never touched cost no memory.
_PROOF_BRANCHES_PER_TERMINAL = 80
_EXTRA_PROOF_BRANCHES = 1_000_000
_MAX_QUICK_BRANCHES = 300_000
_BRANCHES_PER_TRIPLE = 100  # of terminals; this limit and the next keep the arrays of a small colour small
_FSTS_PER_PAIR = 10
_FSTS_PER_TERMINAL = 4
_EXTRA_FSTS = 100_000
_MEMBERS_PER_BRANCH = 10
_ENTRIES_PER_BRANCH = 5
_VERTICES_PER_FST = 10
_MAX_MERGED_MEMBERS = 2 * MAX_BRANCH_MEMBERS
_MAX_MERGED_NODES = 2 * _MAX_MERGED_MEMBERS
_KD_STACK_SIZE = 256


@inner
def _find_leaves_of_stem(space: FstWorkspace, branch: Record) -> int:
    """Write to `space.found_leaves` the leaf cells that a branch's stem may enter, and return how many there are.

    Seen from the equilateral point, the stem stays in a trapezoid between its first and its last direction.
    """
    low, high = branch["low"], branch["high"]
    cos_spread = (1 + low * high) / (stretch(low) * stretch(high))
    bulge = 2 / (1 + cos_spread)  # Between those directions, the stem's end can lie further out by this factor.
    near = math.inf
    far = 0.0
    for tilt in (low, high):
        near = min(near, length_at(branch, tilt) / stretch(tilt))
        far = max(far, (length_at(branch, tilt) + branch["max_stem"]) / stretch(tilt) * bulge)

    heading = HEADINGS[branch["heading"]]
    left = math.inf
    bottom = math.inf
    right = -math.inf
    top = -math.inf
    for tilt, distance in ((low, near), (low, far), (high, near), (high, far)):
        corner = branch["eq_point"] + heading * complex(1, tilt) * (distance / stretch(tilt))
        left = min(left, corner.real)
        bottom = min(bottom, corner.imag)
        right = max(right, corner.real)
        top = max(top, corner.imag)

    padding = _STEM_BOX_PADDING * far
    box_low = complex(left - padding, bottom - padding)
    box_high = complex(right + padding, top + padding)
    return find_leaves_in_box(space, space.points[branch["anchor"]], box_low, box_high)


@inner
def _is_out_of_memory(space: FstWorkspace) -> bool:
    """Whether the arrays may be too full for one more merged branch and the branches of one more terminal."""
    counters = space.counters[0]
    lacks_branches = counters["n_branches"] + 1 + N_HEADINGS > len(space.branches)
    return lacks_branches or counters["n_members"] + 2 * _MAX_MERGED_MEMBERS > len(space.members)


@inner
def _add_to_list(space: FstWorkspace, list_index: int, index: int) -> bool:
    """Put a branch at the head of a linked list. Returns False if there is no room."""
    counters = space.counters[0]
    counters["n_entries"] += 1
    if counters["n_entries"] == len(space.entries):
        return False

    entry = space.entries[counters["n_entries"]]
    entry["low"] = space.branches[index]["low"] - _FLOAT32_TILT_PADDING
    entry["high"] = space.branches[index]["high"] + _FLOAT32_TILT_PADDING
    entry["branch"] = index
    entry["next"] = space.list_heads[list_index]
    space.list_heads[list_index] = counters["n_entries"]
    return True


@inner
def _extend_branch(space: FstWorkspace, index: int) -> bool:
    """Try a branch with the roots and the earlier branches near its stem, and list it there for later branches.

    Returns False if the memory ran out.
    """
    counters = space.counters[0]
    branch = space.branches[index]
    low, high = branch["low"], branch["high"]
    last_member = space.members[branch["first"] + branch["count"] - 1]
    is_large_proof = counters["is_complete"] != 0 and len(space.points) > _ADVANCE_TERMINALS
    crowded_work = _CROWDED_ENTRY_WORK if is_large_proof else 1
    n_visited = 0

    for i in range(_find_leaves_of_stem(space, branch)):
        leaf = space.found_leaves[i]
        counters["work"] += _LEAF_VISIT_WORK
        for slot in range(space.cells[leaf]["first"], space.cells[leaf]["end"]):
            if space.cell_terminals[slot] > last_member and branch["count"] > 1:
                try_root(space, index, space.cell_terminals[slot])
        if branch["count"] >= counters["max_members"]:
            continue

        first_list = N_HEADINGS * (leaf - len(space.cells) // 2)
        for turn in (_LEFT_PARTNER_TURN, _RIGHT_PARTNER_TURN):
            next_entry = space.list_heads[first_list + (branch["heading"] + turn) % N_HEADINGS]
            while next_entry:
                entry = space.entries[next_entry]
                next_entry = entry["next"]
                partner = entry["branch"]
                n_visited += 1
                counters["work"] += crowded_work if n_visited > _MAX_CHEAP_ENTRIES else 1
                if entry["low"] > high or entry["high"] < low or space.branches[partner]["last_partner"] == index:
                    continue

                space.branches[partner]["last_partner"] = index
                if branch["count"] + space.branches[partner]["count"] > counters["max_members"]:
                    continue
                if _is_out_of_memory(space):
                    return False
                left = partner if turn == _LEFT_PARTNER_TURN else index
                right = index if turn == _LEFT_PARTNER_TURN else partner
                try_merge(space, left, right)

        if not _add_to_list(space, first_list + branch["heading"], index):
            return False
    return True


@inner
def _give_up_proof(space: FstWorkspace) -> None:
    """Go on with small FSTs only, and forget all branches to make room. The FSTs found so far stay."""
    counters = space.counters[0]
    counters["is_complete"] = 0
    counters["max_members"] = _MAX_QUICK_MEMBERS
    counters["n_branches"] = 0
    counters["n_members"] = 0
    counters["n_entries"] = 0
    for i in range(len(space.list_heads)):
        space.list_heads[i] = 0
    counters["work"] += len(space.list_heads) // _LISTS_CLEARED_PER_WORK


@inner
def new_fst_workspace(points: Array, bottlenecks: Array, spanning: Array, with_proof: bool) -> FstWorkspace:
    """A workspace for some complex points. The segments of their minimum `spanning` tree are its first FSTs."""
    count = len(points)
    with_proof = with_proof and count <= _MAX_PROOF_TERMINALS
    max_branches = _MAX_QUICK_BRANCHES
    if with_proof:
        max_branches = _PROOF_BRANCHES_PER_TERMINAL * count + _EXTRA_PROOF_BRANCHES
    max_branches = int(min(max_branches, _BRANCHES_PER_TRIPLE * float(count) ** 3))  # An int64 could overflow.
    max_trees = min(_FSTS_PER_PAIR * count * count, _FSTS_PER_TERMINAL * count + _EXTRA_FSTS)

    trees = np.empty(max_trees, FULL_TREE)
    vertices = np.empty(_VERTICES_PER_FST * max_trees, FST_VERTEX)
    for i in range(len(spanning)):
        u, v = spanning[i]["u"], spanning[i]["v"]
        vertices[2 * i]["terminal"] = u
        vertices[2 * i + 1]["terminal"] = v
        vertices[2 * i + 1]["parent"] = 2 * i
        tree = trees[i]
        tree["length"] = magnitude(points[u] - points[v])
        tree["first"] = 2 * i
        tree["count"] = 2
        tree["drawable"] = True

    counters = np.zeros(1, FST_COUNTERS)
    counters[0]["n_trees"] = len(spanning)
    counters[0]["n_vertices"] = 2 * len(spanning)
    counters[0]["max_members"] = _MAX_MERGED_MEMBERS if with_proof else _MAX_QUICK_MEMBERS
    counters[0]["is_complete"] = with_proof

    cells, cell_terminals = build_kd_tree(points)
    return FstWorkspace(
        points=points,
        bottlenecks=bottlenecks,
        cells=cells,
        cell_terminals=cell_terminals,
        branches=np.empty(max_branches, FST_BRANCH),
        members=np.empty(_MEMBERS_PER_BRANCH * max_branches, np.int32),
        list_heads=np.zeros(N_HEADINGS * (len(cells) // 2), np.int32),
        entries=np.empty(_ENTRIES_PER_BRANCH * max_branches, STEM_ENTRY),
        trees=trees,
        vertices=vertices,
        counters=counters,
        stamps=np.zeros(count, np.int32),
        stack=np.empty(_KD_STACK_SIZE, np.int32),
        found_leaves=np.empty(len(cells), np.int32),
        unfolded=np.empty(_MAX_MERGED_NODES, BRANCH_NODE),
    )


@inner
def generate_full_trees(workspace: FstWorkspace, bonus_terminals: int, stop: Array) -> None:
    """Add the FSTs of three or more terminals to a new workspace. This ends early once `stop[0]` is set.

    The budget is that of its terminals and of `bonus_terminals` more.
    """
    space = borrow(workspace)
    counters = space.counters[0]
    count = len(space.points)
    work_per_terminal = _PROOF_WORK_PER_TERMINAL if counters["is_complete"] else _QUICK_WORK_PER_TERMINAL
    written_off = 0  # the work of a failed proof, which does not count against the smaller budget that follows it
    n_extended = 0

    for step in range(count):
        budget = written_off + work_per_terminal * min(count + bonus_terminals, step + _ADVANCE_TERMINALS)
        if counters["is_complete"] or counters["work"] <= budget:
            add_terminal_branches(space, space.cell_terminals[step])

        while n_extended < counters["n_branches"]:
            if stop[0]:
                counters["is_complete"] = 0
                return
            has_memory = _extend_branch(space, n_extended) and not _is_out_of_memory(space)
            n_extended += 1

            if not has_memory or counters["work"] > budget:
                if work_per_terminal == _PROOF_WORK_PER_TERMINAL:
                    work_per_terminal = _QUICK_WORK_PER_TERMINAL
                    written_off = counters["work"] - _QUICK_WORK_PER_TERMINAL * step
                _give_up_proof(space)
                n_extended = 0
