"""The three steps that build a full Steiner tree (FST): start at a terminal, merge two branches, and end at a root."""

import math

from cesf_nb.bounds.full_trees.bottleneck_distance import bottleneck_distance
from cesf_nb.bounds.full_trees.branches import (
    HEADINGS,
    LEFT_60,
    MAX_BRANCH_MEMBERS,
    MAX_TILT,
    N_HEADINGS,
    PRUNING_MARGIN,
    eq_point_from,
    from_rotated,
    length_at,
    stem_start,
    stretch,
    unfold_branch,
)
from cesf_nb.bounds.full_trees.fst_pruning import (
    LinearLength,
    fails_length_limit,
    fails_lune,
    fails_projection,
    fails_upper_bound,
    fails_wedge,
    margin_of,
    max_stem_length,
)
from cesf_nb.bounds.full_trees.fst_workspace import FstWorkspace
from cesf_nb.bounds.full_trees.kd_tree import deepest_in_lune
from cesf_nb.geometry.plane import dot, magnitude
from cesf_nb.geometry.records import Record
from cesf_nb.jit import inner

_INVERSE_SIN_60 = 2 / math.sqrt(3)

# An edge can be drawn if it is longer than these shares of its tree's length and of its coordinates together.
_MIN_EDGE_PER_LENGTH = 1e-7
_MIN_EDGE_PER_COORDINATE = 1e-13

_PROJECTION_TEST_WORK = 2
_LATER_TESTS_WORK = 20  # beside the square of the number of members


@inner
def add_terminal_branches(space: FstWorkspace, terminal: int) -> None:
    """Add a terminal as a branch of each heading that passes the wedge test."""
    counters = space.counters[0]
    first = counters["n_members"]
    space.members[first] = terminal
    counters["n_members"] += 1
    bottleneck_to_neighbor = space.bottlenecks[min(terminal, len(space.points) - 2)]

    for heading in range(N_HEADINGS):
        branch = space.branches[counters["n_branches"]]
        branch["eq_point"] = 0j
        branch["base"] = 0.0
        branch["slope"] = 0.0
        branch["upper_bound"] = 0.0
        branch["low"] = -MAX_TILT
        branch["high"] = MAX_TILT
        branch["heading"] = heading
        branch["left"] = -1
        branch["right"] = -1
        branch["last_partner"] = -1
        branch["anchor"] = terminal
        branch["first"] = first
        branch["count"] = 1
        if not fails_wedge(space, branch):
            branch["max_stem"] = max_stem_length(space, branch, 2 * bottleneck_to_neighbor)
            counters["n_branches"] += 1


@inner
def _lengths_with_stem(chord: complex, child: Record, sibling: Record) -> tuple[LinearLength, LinearLength]:
    """The length of a child with its stem, and that of the stem alone, where it meets its `sibling`.

    The `chord` runs from the left child's equilateral point to the right child's. The lengths follow from the law of
    sines in the triangle that the chord forms with the new Steiner point.
    """
    relative_chord = chord * HEADINGS[sibling["heading"]].conjugate()
    base = _INVERSE_SIN_60 * relative_chord.imag
    slope = -_INVERSE_SIN_60 * relative_chord.real
    return (base, slope), (base - child["base"], slope - child["slope"])


@inner
def _merge_members(space: FstWorkspace, branch: Record, left: Record, right: Record) -> tuple[float, float]:
    """Merge the members of two children into those of their `branch`.

    Returns the least bottleneck distance between the children, which is -1 if they share a terminal, and the length of
    the members' minimum spanning tree under the bottleneck distance.
    """
    i = left["first"]
    j = right["first"]
    left_end = left["first"] + left["count"]
    right_end = right["first"] + right["count"]
    bottleneck = math.inf
    spanning_length = 0.0
    previous = -1
    was_left = False

    for slot in range(branch["first"], branch["first"] + branch["count"]):
        is_left = j == right_end or (i < left_end and space.members[i] < space.members[j])
        if is_left:
            member = space.members[i]
            i += 1
        else:
            member = space.members[j]
            j += 1
        if member == previous:
            return -1.0, 0.0

        if previous >= 0:
            step = bottleneck_distance(space.bottlenecks, len(space.points), previous, member)
            spanning_length += step
            if is_left != was_left:
                bottleneck = min(bottleneck, step)
        space.members[slot] = member
        previous = member
        was_left = is_left
    return bottleneck, spanning_length


@inner
def _shortcut_length(space: FstWorkspace, branch: Record, left: Record, right: Record, tilt: float) -> float:
    """The true length of a tree over a branch's members: its children at one tilt, and an edge between their tops."""
    origin = space.points[branch["anchor"]]
    edge = magnitude(stem_start(space, left, origin, tilt) - stem_start(space, right, origin, tilt))
    allowance = 4 * MAX_BRANCH_MEMBERS * margin_of(branch)  # The length of each edge may be negative by a margin.
    return (length_at(left, tilt) + length_at(right, tilt) + edge + allowance) / stretch(tilt)


@inner
def try_merge(space: FstWorkspace, left_index: int, right_index: int) -> None:
    """Add the branch in which two others meet, unless a test rules it out. The cheapest tests come first."""
    counters = space.counters[0]
    left = space.branches[left_index]
    right = space.branches[right_index]
    index = counters["n_branches"]
    branch = space.branches[index]

    # Find the lengths of the two new edges, and keep the tilts at which both are possible.
    counters["work"] += _PROJECTION_TEST_WORK
    branch["anchor"] = min(left["anchor"], right["anchor"])
    origin = space.points[branch["anchor"]]
    left_eq_point = eq_point_from(space, left, origin)
    chord = eq_point_from(space, right, origin) - left_eq_point
    (left_base, left_slope), left_stem = _lengths_with_stem(chord, left, right)
    (right_base, right_slope), right_stem = _lengths_with_stem(chord, right, left)
    low = max(left["low"], right["low"])
    high = min(left["high"], right["high"])
    branch["base"] = left_base + right_base
    branch["slope"] = left_slope + right_slope
    branch["low"] = low
    branch["high"] = high
    if fails_projection(branch, low, high, left_stem, left["max_stem"]):
        return
    if fails_projection(branch, low, high, right_stem, right["max_stem"]):
        return

    # The bottleneck test: an edge of the minimum spanning tree could replace either stem, with or without its child.
    branch["first"] = counters["n_members"]
    branch["count"] = left["count"] + right["count"]
    bottleneck, spanning_length = _merge_members(space, branch, left, right)
    counters["work"] += branch["count"]
    if (
        bottleneck < 0
        or fails_length_limit(branch, left_stem, bottleneck)
        or fails_length_limit(branch, right_stem, bottleneck)
        or fails_length_limit(branch, (left_base, left_slope), left["upper_bound"] + bottleneck)
        or fails_length_limit(branch, (right_base, right_slope), right["upper_bound"] + bottleneck)
    ):
        return

    # Complete the record, for the tests that look at the whole branch or at the terminals round it.
    branch["eq_point"] = left_eq_point + chord * LEFT_60
    branch["heading"] = (left["heading"] + N_HEADINGS - 1) % N_HEADINGS
    branch["left"] = left_index
    branch["right"] = right_index
    branch["last_partner"] = -1
    branch["upper_bound"] = min(spanning_length, left["upper_bound"] + right["upper_bound"] + bottleneck)
    for tilt in (branch["low"], branch["high"]):
        branch["upper_bound"] = min(branch["upper_bound"], _shortcut_length(space, branch, left, right, tilt))
    counters["work"] += _LATER_TESTS_WORK + branch["count"] ** 2
    if (
        fails_upper_bound(space, index)
        or fails_lune(space, branch, left)
        or fails_lune(space, branch, right)
        or fails_wedge(space, branch)
    ):
        return

    if branch["count"] > MAX_BRANCH_MEMBERS:
        counters["is_complete"] = 0
        return
    branch["max_stem"] = max_stem_length(space, branch, 2 * bottleneck)
    counters["n_branches"] += 1
    counters["n_members"] += branch["count"]


@inner
def _save_full_tree(space: FstWorkspace, index: int, root: int, tilt: float, length: float) -> None:
    """Write out the FST of a branch and a root, so that it outlives the branches."""
    counters = space.counters[0]
    n_nodes = unfold_branch(space, index, tilt, tilt)
    first = counters["n_vertices"]
    if counters["n_trees"] == len(space.trees) or first + n_nodes >= len(space.vertices):
        counters["is_complete"] = 0
        return

    tree = space.trees[counters["n_trees"]]
    tree["length"] = length
    tree["first"] = first
    tree["count"] = space.branches[index]["count"] + 1
    tree["drawable"] = True
    space.vertices[first]["position"] = space.points[root]
    space.vertices[first]["terminal"] = root

    origin = space.points[space.branches[index]["anchor"]]
    min_edge = _MIN_EDGE_PER_LENGTH * length + _MIN_EDGE_PER_COORDINATE * magnitude(origin)
    for i in range(n_nodes):
        node = space.unfolded[i]
        branch = space.branches[node["branch"]]
        vertex = space.vertices[first + 1 + i]
        vertex["position"] = origin + from_rotated(node["at_low"], tilt)
        vertex["parent"] = first + 1 + node["parent"]
        vertex["terminal"] = branch["anchor"] if branch["left"] < 0 else -1
        edge = space.vertices[vertex["parent"]]["position"] - vertex["position"]
        if dot(edge, HEADINGS[branch["heading"]]) < min_edge:
            tree["drawable"] = False

    counters["n_trees"] += 1
    counters["n_vertices"] += n_nodes + 1


@inner
def try_root(space: FstWorkspace, index: int, root: int) -> None:
    """Add the FST in which a branch's stem ends at the terminal `root`, unless a test rules it out.

    The root must come after all members of the branch. That way each FST is found only once.
    """
    branch = space.branches[index]
    origin = space.points[branch["anchor"]]
    end = space.points[root] - origin

    # The Simpson line, from the equilateral point to the root, fixes the tilt and is as long as the FST.
    simpson_line = (end - branch["eq_point"]) * HEADINGS[branch["heading"]].conjugate()
    if simpson_line.real <= 0:
        return
    tilt = simpson_line.imag / simpson_line.real
    if not branch["low"] - PRUNING_MARGIN <= tilt <= branch["high"] + PRUNING_MARGIN:
        return
    length = magnitude(simpson_line)

    # The projection, bottleneck and upper bound tests.
    margin = margin_of(branch)
    stem = length - length_at(branch, tilt) / stretch(tilt)
    last_member = space.members[branch["first"] + branch["count"] - 1]
    bottleneck = bottleneck_distance(space.bottlenecks, len(space.points), last_member, root)
    if stem < -margin or max(stem, length - branch["upper_bound"]) > bottleneck + margin + PRUNING_MARGIN * length:
        return

    # The lune test.
    start = from_rotated(stem_start(space, branch, origin, tilt), tilt)
    radius = stem - margin - PRUNING_MARGIN * length
    if radius > 0 and deepest_in_lune(space, origin, start, end, radius) >= 0:
        return

    _save_full_tree(space, index, root, tilt, length)
