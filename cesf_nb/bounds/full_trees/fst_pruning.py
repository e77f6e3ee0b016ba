"""The tests that rule out tilts at which a branch cannot be part of a shortest tree.

Each `fails_...` test narrows the branch's range of tilts, and returns True if none is left. Most of them name a change
to the tree, and what it would save in the rotated plane. That saving consists of edge lengths, which are linear in the
tilt, less distances and constant true lengths, which are convex. So it is concave, and lies above its chord.
`trim_tilts` therefore needs its value at only two tilts, and no equation is solved.
"""

import math

from cesf_nb.bounds.full_trees.bottleneck_distance import bottleneck_distance
from cesf_nb.bounds.full_trees.branches import (
    HEADINGS,
    LEFT_60,
    PRUNING_MARGIN,
    RIGHT_60,
    eq_point_from,
    from_rotated,
    length_at,
    stem_start,
    stretch,
    to_rotated,
    unfold_branch,
)
from cesf_nb.bounds.full_trees.fst_workspace import FstWorkspace
from cesf_nb.bounds.full_trees.kd_tree import any_in_cone, deepest_in_lune, squared_magnitude
from cesf_nb.geometry.plane import dot, magnitude
from cesf_nb.geometry.records import Record
from cesf_nb.jit import inner

LinearLength = tuple[float, float]
"""A length in the rotated plane, as `(base, slope)`. At a given tilt it is `base + slope * tilt`."""

_MAX_LUNE_SEARCHES = 3  # at each end of the range of tilts
_STALLED_RANGE_SHARE = 0.9  # the lune test leaves an end once a search keeps more than this share of the range
_TRIAL_LUNE_SHARE = 0.99  # of a trial stem's length, so that a terminal at its start is not found


@inner
def margin_of(branch: Record) -> float:
    """The length by which a test on this branch must win."""
    return PRUNING_MARGIN * (abs(branch["base"]) + abs(branch["slope"]))


@inner
def trim_tilts(branch: Record, low: float, high: float, saving_low: float, saving_high: float) -> bool:
    """Drop the tilts at which the chord of a saving, known at `low` and `high`, is positive. True if none is left."""
    margin = margin_of(branch)
    saving_low -= margin
    saving_high -= margin
    if saving_low > 0 and saving_high > 0:
        return True

    if saving_low > 0 >= saving_high:
        branch["low"] = max(branch["low"], low + (high - low) * (saving_low / (saving_low - saving_high)))
    elif saving_high > 0 >= saving_low:
        branch["high"] = min(branch["high"], high - (high - low) * (saving_high / (saving_high - saving_low)))
    return branch["low"] > branch["high"]


@inner
def fails_projection(branch: Record, low: float, high: float, stem: LinearLength, max_stem: float) -> bool:
    """The projection test: a child's `stem` cannot have a negative length. Nor can it be longer than `max_stem`."""
    base, slope = stem
    stem_low = base + slope * low
    stem_high = base + slope * high
    if trim_tilts(branch, low, high, -stem_low, -stem_high):
        return True
    return trim_tilts(branch, low, high, stem_low - max_stem, stem_high - max_stem)


@inner
def fails_length_limit(branch: Record, length: LinearLength, limit: float) -> bool:
    """A piece of the tree cannot be longer than `limit`, the true length of something that could replace it."""
    base, slope = length
    low, high = branch["low"], branch["high"]
    saving_low = base + slope * low - limit * stretch(low)
    saving_high = base + slope * high - limit * stretch(high)
    return trim_tilts(branch, low, high, saving_low, saving_high)


@inner
def fails_lune(space: FstWorkspace, branch: Record, child: Record) -> bool:
    """The lune test: no terminal may be nearer to both ends of the child's stem than they are to each other."""
    origin = space.points[branch["anchor"]]
    heading = HEADINGS[child["heading"]]
    for is_high_end in (False, True):
        for _ in range(_MAX_LUNE_SEARCHES):
            # The stem runs from q to p.
            low, high = branch["low"], branch["high"]
            p_low = stem_start(space, branch, origin, low)
            q_low = stem_start(space, child, origin, low)
            p_high = stem_start(space, branch, origin, high)
            q_high = stem_start(space, child, origin, high)
            stem_low = dot(p_low - q_low, heading)
            stem_high = dot(p_high - q_high, heading)

            # Look for a terminal in its lune, at one end of the range.
            tilt = high if is_high_end else low
            p = from_rotated(p_high if is_high_end else p_low, tilt)
            q = from_rotated(q_high if is_high_end else q_low, tilt)
            stem = stem_high if is_high_end else stem_low
            radius = (stem - 2 * margin_of(branch)) / stretch(tilt)
            terminal = deepest_in_lune(space, origin, p, q, radius) if radius > 0 else -1
            if terminal < 0:
                break

            # An edge from that terminal to one end of the stem could replace the stem.
            z_low = to_rotated(space.points[terminal] - origin, low)
            z_high = to_rotated(space.points[terminal] - origin, high)
            edge_low = math.sqrt(max(squared_magnitude(z_low - p_low), squared_magnitude(z_low - q_low)))
            edge_high = math.sqrt(max(squared_magnitude(z_high - p_high), squared_magnitude(z_high - q_high)))
            if trim_tilts(branch, low, high, stem_low - edge_low, stem_high - edge_high):
                return True
            if branch["high"] - branch["low"] > _STALLED_RANGE_SHARE * (high - low):
                break
    return False


@inner
def _bottleneck_to_rest(space: FstWorkspace, branch: Record, part: Record) -> float:
    """The least bottleneck distance from a member of `part` to a member of `branch` that is not in the part."""
    least = math.inf
    next_in_part = part["first"]
    was_in_part = False
    for i in range(branch["first"], branch["first"] + branch["count"]):
        member = space.members[i]
        is_in_part = next_in_part < part["first"] + part["count"] and space.members[next_in_part] == member
        if i > branch["first"] and is_in_part != was_in_part:
            least = min(least, bottleneck_distance(space.bottlenecks, len(space.points), space.members[i - 1], member))
        if is_in_part:
            next_in_part += 1
        was_in_part = is_in_part
    return least


@inner
def fails_upper_bound(space: FstWorkspace, index: int) -> bool:
    """The upper bound test: no part of a branch may be longer than another way to join its members to the rest."""
    branch = space.branches[index]
    low, high = branch["low"], branch["high"]
    stretch_low = stretch(low)
    stretch_high = stretch(high)
    n_nodes = unfold_branch(space, index, low, high)
    top = space.unfolded[0]

    for i in range(1, n_nodes):
        node = space.unfolded[i]
        part = space.branches[node["branch"]]
        parent = space.unfolded[node["parent"]]

        if part["left"] < 0:
            # Join all members in the other way, and the top of the branch to this terminal.
            saving_low = length_at(branch, low) - branch["upper_bound"] * stretch_low
            saving_low -= magnitude(top["at_low"] - node["at_low"])
            saving_high = length_at(branch, high) - branch["upper_bound"] * stretch_high
            saving_high -= magnitude(top["at_high"] - node["at_high"])
            if trim_tilts(branch, low, high, saving_low, saving_high):
                return True

        if parent["parent"] >= 0:
            # Join only this part in the other way, and straighten the bend that it leaves at its parent.
            grandparent = space.unfolded[parent["parent"]]
            sibling = space.unfolded[node["sibling"]]
            parent_branch = space.branches[parent["branch"]]
            sibling_branch = space.branches[sibling["branch"]]
            heading = HEADINGS[parent_branch["heading"]]
            cost = part["upper_bound"] + _bottleneck_to_rest(space, branch, part)

            stem_low = dot(grandparent["at_low"] - parent["at_low"], heading)
            shortcut_low = magnitude(grandparent["at_low"] - sibling["at_low"])
            saving_low = length_at(parent_branch, low) + stem_low - length_at(sibling_branch, low)
            saving_low -= shortcut_low + cost * stretch_low

            stem_high = dot(grandparent["at_high"] - parent["at_high"], heading)
            shortcut_high = magnitude(grandparent["at_high"] - sibling["at_high"])
            saving_high = length_at(parent_branch, high) + stem_high
            saving_high -= length_at(sibling_branch, high) + shortcut_high + cost * stretch_high
            if trim_tilts(branch, low, high, saving_low, saving_high):
                return True
    return False


@inner
def fails_wedge(space: FstWorkspace, branch: Record) -> bool:
    """The wedge test: a terminal that is no member must lie within 60 degrees to each side of the stem.

    That is where the paths end that go on from the stem and zigzag to the left, or to the right. This test keeps the
    whole range of tilts, or none of it.
    """
    counters = space.counters[0]
    counters["stamp"] += 1
    for i in range(branch["first"], branch["first"] + branch["count"]):
        space.stamps[space.members[i]] = counters["stamp"]

    origin = space.points[branch["anchor"]]
    heading = HEADINGS[branch["heading"]]
    low_direction = heading * complex(1, branch["low"] - PRUNING_MARGIN)
    high_direction = heading * complex(1, branch["high"] + PRUNING_MARGIN)
    near = from_rotated(stem_start(space, branch, origin, branch["low"]), branch["low"])
    margin = margin_of(branch) * heading

    for is_right in (False, True):
        # One side of the wedge runs along the stem.
        inwards = complex(0, -1 if is_right else 1)
        stem_side = (branch["eq_point"] - margin * inwards, low_direction * inwards, high_direction * inwards)

        # The other prolongs a child's stem, so it runs through that child's equilateral point.
        child = branch
        if branch["left"] >= 0:
            child = space.branches[branch["right"] if is_right else branch["left"]]
        outwards = (RIGHT_60 if is_right else LEFT_60) * inwards
        far_point = eq_point_from(space, child, origin) + margin * outwards
        far_side = (far_point, -low_direction * outwards, -high_direction * outwards)

        if not any_in_cone(space, origin, near, (stem_side, far_side)):
            return True
    return False


@inner
def _length_to_enclose(offset: complex, heading: complex, margin: float) -> float:
    """The length at which a stem's lune encloses a terminal that lies at `offset` from the stem's start."""
    distance = magnitude(offset) * (1 + PRUNING_MARGIN) + margin
    ahead = dot(offset, heading) - margin - PRUNING_MARGIN * distance
    if ahead > 0:
        return distance * max(1.0, distance / (2 * ahead))
    return math.inf


@inner
def max_stem_length(space: FstWorkspace, branch: Record, guess: float) -> float:
    """A limit on the rotated length of a branch's stem.

    No stem is longer than the longest edge of the minimum spanning tree, or so long that a terminal lies in its lune.
    Such terminals are sought with trial stems, whose length starts at `guess` and doubles.
    """
    origin = space.points[branch["anchor"]]
    heading = HEADINGS[branch["heading"]]
    margin = margin_of(branch)
    low, high = branch["low"], branch["high"]
    middle = (low + high) / 2
    start_low = stem_start(space, branch, origin, low)
    start_high = stem_start(space, branch, origin, high)
    start = 0.5 * (start_low + start_high)

    longest_edge = bottleneck_distance(space.bottlenecks, len(space.points), 0, len(space.points) - 1)
    limit = longest_edge * max(stretch(low), stretch(high)) * (1 + PRUNING_MARGIN)
    trial = guess
    while True:
        trial = min(trial, limit)
        p = from_rotated(start, middle)
        q = from_rotated(start + trial * heading, middle)
        terminal = deepest_in_lune(space, origin, p, q, _TRIAL_LUNE_SHARE * trial / stretch(middle))
        if terminal >= 0:
            z = space.points[terminal] - origin
            limit_low = _length_to_enclose(to_rotated(z, low) - start_low, heading, margin)
            limit_high = _length_to_enclose(to_rotated(z, high) - start_high, heading, margin)
            limit = min(limit, max(limit_low, limit_high))

        if not trial < limit:
            return limit
        trial *= 2
