"""List every branch of a full Steiner tree that a short enough tree of the current colour could contain.

A leaf may be a foreign point that the tree goes round, and the same point may be a leaf twice. Terminals hang from each
leaf, and a branch keeps as its *loads* the subsets that it can carry in a short enough tree. A branch without loads is
dropped. The usual tests, such as the lune test, do not apply: their shortcuts might cross another colour.
"""

import math

from cesf_nb.bounds.exact.branch_shapes import HEADING_TOLERANCE, merge_shapes, top_position, unit_vector
from cesf_nb.bounds.exact.exact_workspace import (
    LISTING_RULE,
    PROBE_GRID_SIDE,
    PROBE_RULE,
    ExactWorkspace,
    current_terminals,
    must_stop,
    table_row,
)
from cesf_nb.geometry.plane import dot, magnitude
from cesf_nb.geometry.records import Record
from cesf_nb.jit import borrow, inner, kernel

TINY_DIVISOR = 1e-300
"""Added to a divisor that may be 0."""

_N_SECTORS = 60  # into which the headings are divided, so that a set of them is a bit mask
_SECTORS_PER_60_DEGREES = _N_SECTORS // 6
_SECTOR_PADDING = 1e-6  # for the rounding of angles
_ALL_BITS = -1
_MAX_ARC_PIECES = 16

_MERGE_WORK = 30
_LOAD_PAIR_WORK = 2
_ARC_PIECE_WORK = 50
_LOAD_PROBE_WORK = 3


@inner
def listing_limit(space: ExactWorkspace) -> float:
    """The length of the longest tree to list, or infinity if the listing rule is switched off."""
    status = space.status[0]
    return status["tree_limit"] if status["rules"] & LISTING_RULE else math.inf


@inner
def _sector_mask(branch: Record, shift: int) -> int:
    """The set of sectors that the stem's headings touch, turned anticlockwise by `shift` sectors."""
    sectors_per_radian = _N_SECTORS / (2 * math.pi)
    spread = branch["high"] * branch["low"].conjugate()
    start = math.atan2(branch["low"].imag, branch["low"].real) * sectors_per_radian + 2 * _N_SECTORS + shift
    end = start + math.atan2(spread.imag, spread.real) * sectors_per_radian

    mask = 0
    for sector in range(int(start - _SECTOR_PADDING), int(end + _SECTOR_PADDING) + 1):
        mask |= 1 << (sector % _N_SECTORS)
    return mask


@inner
def _add_load(space: ExactWorkspace, first_load: int, subset: int, cost: float) -> None:
    """Give a load to the new branch, whose loads start at `first_load`, or lower its cost if the branch has it."""
    status = space.status[0]
    slot = space.by_subset[subset]  # This may be left over from another branch.
    if first_load <= slot < status["n_loads"] and space.loads[slot]["subset"] == subset:
        space.loads[slot]["cost"] = min(space.loads[slot]["cost"], cost)
    elif status["n_loads"] == len(space.loads):
        status["out_of_memory"] = 1
    else:
        space.loads[status["n_loads"]]["subset"] = subset
        space.loads[status["n_loads"]]["cost"] = cost
        space.by_subset[subset] = status["n_loads"]
        status["n_loads"] += 1


@inner
def _commit_branch(space: ExactWorkspace, first_load: int, left: int, right: int) -> None:
    """Add the new branch to the list. Its shape and its loads have been written already."""
    status = space.status[0]
    branch = space.branches[status["n_branches"]]
    branch["left"] = left
    branch["right"] = right
    branch["first_load"] = first_load
    branch["end_load"] = status["n_loads"]

    masks = space.filters[status["n_branches"]]
    masks["required"] = _ALL_BITS
    for i in range(first_load, status["n_loads"]):
        masks["required"] &= space.loads[i]["subset"]
    masks["as_left"] = _sector_mask(branch, _SECTORS_PER_60_DEGREES) if left >= 0 else _ALL_BITS
    masks["as_right"] = _sector_mask(branch, -_SECTORS_PER_60_DEGREES) if left >= 0 else _ALL_BITS

    status["n_branches"] += 1
    if status["n_branches"] == len(space.branches):
        status["out_of_memory"] = 1


@inner
def _nearest_grid_probe(space: ExactWorkspace, position: complex) -> int:
    first = len(space.points)
    offset = position - space.probes[first]
    extent = space.probes[len(space.probes) - 1] - space.probes[first]
    x = offset.real / (extent.real + TINY_DIVISOR)
    y = offset.imag / (extent.imag + TINY_DIVISOR)
    column = int(min(max(x, 0.0), 1.0) * (PROBE_GRID_SIDE - 1) + 0.5)
    row = int(min(max(y, 0.0), 1.0) * (PROBE_GRID_SIDE - 1) + 0.5)
    return first + row * PROBE_GRID_SIDE + column


@inner
def _probe_arc_piece(
    space: ExactWorkspace, branch: Record, low: complex, high: complex, diameter_length: float
) -> tuple[int, float]:
    """A probe near a piece of a Steiner arc, and the branch's least length there less its greatest distance to it."""
    diameter = branch["diameter"]
    start = top_position(branch, low)
    end = top_position(branch, high)
    probe = _nearest_grid_probe(space, (start + end) * 0.5)

    bulge = diameter_length * dot(high - low, high - low) / 4  # of the arc beyond its chord
    chord_distance = max(magnitude(start - space.probes[probe]), magnitude(end - space.probes[probe]))
    max_distance = chord_distance + bulge + HEADING_TOLERANCE
    return probe, min(dot(diameter, low), dot(diameter, high)) - max_distance


@inner
def _prune_by_probes(space: ExactWorkspace, branch: Record, first_load: int) -> None:
    """Drop those loads and headings of the new branch with which every tree is too long.

    The Steiner arc is cut into pieces. On each, the rest of the tree must reach the Steiner point, and so is hardly
    shorter than the table's tree to a probe nearby.
    """
    status = space.status[0]
    _, count = current_terminals(space)
    all_terminals = (1 << count) - 1
    low, high = branch["low"], branch["high"]
    diameter_length = magnitude(branch["diameter"])
    n_pieces = int(2 * diameter_length * magnitude(high - low) * PROBE_GRID_SIDE) + 1
    n_pieces = min(n_pieces, _MAX_ARC_PIECES)

    branch["low"] = 0j  # No piece has been kept yet.
    end_of_kept = first_load
    piece_high = low
    for piece in range(n_pieces):
        piece_low = piece_high
        piece_high = unit_vector(low + (high - low) * ((piece + 1) / n_pieces))
        probe, least = _probe_arc_piece(space, branch, piece_low, piece_high, diameter_length)

        for i in range(first_load, status["n_loads"]):
            subset = space.loads[i]["subset"]
            cost = space.loads[i]["cost"]
            if status["tree_limit"] == math.inf:  # The list is for the table, so a known tree may replace the branch.
                is_short = least <= space.table[table_row(space, subset) + probe]
            else:
                rest = space.table[table_row(space, all_terminals - subset) + probe]
                is_short = least + cost + rest <= status["tree_limit"]
            if not is_short:
                continue

            if branch["low"] == 0:
                branch["low"] = piece_low
            branch["high"] = piece_high
            if i >= end_of_kept:  # Swap the load to the front.
                space.loads[i] = space.loads[end_of_kept]
                space.loads[end_of_kept]["subset"] = subset
                space.loads[end_of_kept]["cost"] = cost
                end_of_kept += 1

    status["work"] += n_pieces * (_ARC_PIECE_WORK + _LOAD_PROBE_WORK * (status["n_loads"] - first_load))
    status["n_loads"] = end_of_kept


@inner
def _try_merge(space: ExactWorkspace, left_index: int, right_index: int) -> None:
    """Add the branch in which two others meet, if it has a heading and a load that a short enough tree could use."""
    status = space.status[0]
    status["work"] += _MERGE_WORK
    if status["out_of_memory"]:
        return
    left = space.branches[left_index]
    right = space.branches[right_index]
    branch = space.branches[status["n_branches"]]
    if not merge_shapes(branch, left, right):
        return

    first, count = current_terminals(space)
    root = first + count - 1
    all_terminals = (1 << count) - 1
    min_length = min(dot(branch["diameter"], branch["low"]), dot(branch["diameter"], branch["high"]))
    length_left = listing_limit(space) - min_length

    # Its loads are the unions of two disjoint loads, one of each child.
    first_load = status["n_loads"]
    for i in range(left["first_load"], left["end_load"]):
        left_load = space.loads[i]
        if left_load["subset"] & space.filters[right_index]["required"]:
            continue
        status["work"] += _LOAD_PAIR_WORK * (right["end_load"] - right["first_load"])
        for j in range(right["first_load"], right["end_load"]):
            right_load = space.loads[j]
            if not left_load["subset"] & right_load["subset"]:
                subset = left_load["subset"] | right_load["subset"]
                cost = left_load["cost"] + right_load["cost"]
                if cost + space.table[table_row(space, all_terminals - subset) + root] <= length_left:
                    _add_load(space, first_load, subset, cost)

    if status["n_loads"] > first_load and status["rules"] & PROBE_RULE:
        _prune_by_probes(space, branch, first_load)
    if status["n_loads"] > first_load:
        _commit_branch(space, first_load, left_index, right_index)


@inner
def _list_points(space: ExactWorkspace) -> None:
    """Start the list with one branch for each point."""
    status = space.status[0]
    first, count = current_terminals(space)
    all_terminals = (1 << count) - 1

    for point in range(len(space.points)):
        branch = space.branches[point]
        branch["eq_point"] = space.points[point]
        branch["diameter"] = 0j
        branch["low"] = 0j
        branch["high"] = 0j

        first_load = status["n_loads"]
        itself = 1 << (point - first) if first <= point < first + count else 0  # A terminal is in all of its loads.
        if status["tree_limit"] < math.inf:
            for subset in range(1, 1 << (count - 1)):  # The root hangs from nothing.
                cost = space.table[table_row(space, subset) + point]
                rest = space.table[table_row(space, all_terminals - subset) + point]
                if (subset & itself) == itself and cost + rest <= listing_limit(space):
                    _add_load(space, first_load, subset, cost)
        elif itself:
            _add_load(space, first_load, itself, 0.0)
        _commit_branch(space, first_load, -1, -1)

    status["work"] += len(space.points) << count


@kernel
def list_branches(workspace: ExactWorkspace, tree_limit: float) -> None:
    """List the branches of the current colour for trees up to `tree_limit` long, by merging each with all earlier ones.

    With an infinite limit the list is for the table: its leaves are bare terminals, and it serves shortest trees only.
    """
    space = borrow(workspace)
    status = space.status[0]
    status["tree_limit"] = tree_limit
    status["n_branches"] = 0
    status["n_loads"] = 0
    _list_points(space)

    i = 0
    while i < status["n_branches"] and not must_stop(space):
        required = space.filters[i]["required"]
        as_left = space.filters[i]["as_left"]
        as_right = space.filters[i]["as_right"]
        for j in range(i):
            other = space.filters[j]
            if other["required"] & required:
                continue
            if as_left & other["as_right"]:
                _try_merge(space, i, j)
            if as_right & other["as_left"]:
                _try_merge(space, j, i)
        status["work"] += i
        i += 1
