"""Tests that rule out tilts at which a branch cannot be part of a shortest tree.

Each test names a change to the tree, and what it would save in the turned plane. That saving is edge lengths (linear
in the tilt) less distances and constant true lengths (convex), so it is concave and lies above its chord. `trim`
therefore needs it only at two tilts, and no equation is solved.
"""

import math

from cesf_nb.bounds.full_trees.bottleneck_distance import bottleneck
from cesf_nb.bounds.full_trees.branches import (
    HEADINGS,
    MARGIN,
    SIXTH_TURN,
    Site,
    apex_from,
    length_at,
    stretch,
    top_at,
    turned,
    unfold,
    unturned,
)
from cesf_nb.bounds.full_trees.kd_tree import any_in_cone, deepest_in_lune, size, square
from cesf_nb.geometry.plane import dot
from cesf_nb.geometry.records import Record
from cesf_nb.jit import inner


@inner
def margin_of(branch: Record) -> float:
    return MARGIN * (abs(branch["base"]) + abs(branch["slope"]))


@inner
def trim(branch: Record, low: float, high: float, at_low: float, at_high: float) -> bool:
    """Drop the tilts at which the chord of a saving, known at `low` and `high`, is positive. True if none is left."""
    margin = margin_of(branch)
    at_low, at_high = at_low - margin, at_high - margin
    if at_low > 0 and at_high > 0:
        return True
    if at_low > 0 >= at_high:
        branch["low"] = max(branch["low"], low + (high - low) * (at_low / (at_low - at_high)))
    elif at_high > 0 >= at_low:
        branch["high"] = min(branch["high"], high - (high - low) * (at_high / (at_high - at_low)))
    return branch["low"] > branch["high"]


@inner
def trim_above(branch: Record, base: float, slope: float, limit: float) -> bool:
    """Drop the tilts at which the turned length `base + slope * tilt` is truly longer than `limit`."""
    low, high = branch["low"], branch["high"]
    at_low = base + slope * low - limit * stretch(low)
    at_high = base + slope * high - limit * stretch(high)
    return trim(branch, low, high, at_low, at_high)


@inner
def fails_lune(site: Site, branch: Record, child: Record) -> bool:
    """No terminal may be nearer to both ends of the child's stem than they are to each other."""
    origin = site.points[branch["anchor"]]
    for end in range(2):
        for _ in range(3):
            low, high = branch["low"], branch["high"]
            p_low = top_at(site, branch, origin, low)
            q_low = top_at(site, child, origin, low)
            p_high = top_at(site, branch, origin, high)
            q_high = top_at(site, child, origin, high)
            stem_low = dot(p_low - q_low, HEADINGS[child["heading"]])
            stem_high = dot(p_high - q_high, HEADINGS[child["heading"]])
            tilt, p, q, stem = (high, p_high, q_high, stem_high) if end else (low, p_low, q_low, stem_low)
            radius = (stem - 2 * margin_of(branch)) / stretch(tilt)
            found = deepest_in_lune(site, origin, unturned(p, tilt), unturned(q, tilt), radius) if radius > 0 else -1
            if found < 0:
                break
            z_low = turned(site.points[found] - origin, low)
            z_high = turned(site.points[found] - origin, high)
            at_low = stem_low - math.sqrt(max(square(z_low - p_low), square(z_low - q_low)))
            at_high = stem_high - math.sqrt(max(square(z_high - p_high), square(z_high - q_high)))
            if trim(branch, low, high, at_low, at_high):
                return True
            if branch["high"] - branch["low"] > 0.9 * (high - low):
                break
    return False


@inner
def _gap_to_rest(site: Site, branch: Record, part: Record) -> float:
    """The least bottleneck distance from a member of `part` to another member of `branch`."""
    gap = math.inf
    at = part["first"]
    was_inside = False
    for i in range(branch["first"], branch["first"] + branch["count"]):
        inside = at < part["first"] + part["count"] and site.members[at] == site.members[i]
        if i > branch["first"] and inside != was_inside:
            gap = min(gap, bottleneck(site.bottlenecks, len(site.points), site.members[i - 1], site.members[i]))
        at = at + inside
        was_inside = inside
    return gap


@inner
def fails_rebuilding(site: Site, index: int) -> bool:
    """No part of a branch may be longer than its spare way of joining, with a link to the rest."""
    branch = site.branches[index]
    low, high = branch["low"], branch["high"]
    count = unfold(site, index, low, high)
    top = site.joints[0]
    stretch_low = stretch(low)
    stretch_high = stretch(high)
    for i in range(1, count):
        joint = site.joints[i]
        part = site.branches[joint["branch"]]
        parent = site.joints[joint["parent"]]
        if part["left"] < 0:  # join all members the spare way, and the top to this one
            at_low = length_at(branch, low) - branch["spare"] * stretch_low - size(top["at_low"] - joint["at_low"])
            at_high = length_at(branch, high) - branch["spare"] * stretch_high - size(top["at_high"] - joint["at_high"])
            if trim(branch, low, high, at_low, at_high):
                return True
        if parent["parent"] >= 0:  # take out this part, and straighten the bend that it leaves
            above = site.joints[parent["parent"]]
            sibling = site.joints[joint["sibling"]]
            whole = site.branches[parent["branch"]]
            other = site.branches[sibling["branch"]]
            heading = HEADINGS[whole["heading"]]
            cost = part["spare"] + _gap_to_rest(site, branch, part)
            at_low = length_at(whole, low) + dot(above["at_low"] - parent["at_low"], heading) - length_at(other, low)
            at_low -= size(above["at_low"] - sibling["at_low"]) + cost * stretch_low
            at_high = length_at(whole, high) + dot(above["at_high"] - parent["at_high"], heading)
            at_high -= length_at(other, high) + size(above["at_high"] - sibling["at_high"]) + cost * stretch_high
            if trim(branch, low, high, at_low, at_high):
                return True
    return False


@inner
def fails_wedge(site: Site, branch: Record) -> bool:
    """Beyond the stem, paths that zigzag to the left and to the right each end at a terminal within 60 degrees."""
    origin = site.points[branch["anchor"]]
    heading = HEADINGS[branch["heading"]]
    site.tally[0]["stamp"] += 1
    for i in range(branch["first"], branch["first"] + branch["count"]):
        site.stamps[site.members[i]] = site.tally[0]["stamp"]
    low = heading * complex(1, branch["low"] - MARGIN)
    high = heading * complex(1, branch["high"] + MARGIN)
    near = unturned(top_at(site, branch, origin, branch["low"]), branch["low"])
    back = margin_of(branch) * heading
    for side in range(2):
        inwards = complex(0, 1 - 2 * side)
        bend = SIXTH_TURN.conjugate() if side else SIXTH_TURN
        # The far side of the cone prolongs a child's stem, so it goes through that child's equilateral point.
        child = branch if branch["left"] < 0 else site.branches[branch["right"] if side else branch["left"]]
        stem_side = (branch["apex"] - back * inwards, low * inwards, high * inwards)
        outwards = bend * inwards
        far_side = (apex_from(site, child, origin) + back * outwards, -low * outwards, -high * outwards)
        if not any_in_cone(site, origin, near, (stem_side, far_side)):
            return True
    return False


@inner
def _stem_limit(offset: complex, heading: complex, margin: float) -> float:
    """The length at which a stem gets a terminal, at `offset` from its start, into its lune."""
    distance = size(offset) * (1 + MARGIN) + margin
    ahead = dot(offset, heading) - margin - MARGIN * distance
    return distance * max(1.0, distance / (2 * ahead)) if ahead > 0 else math.inf


@inner
def reach_of(site: Site, branch: Record, guess: float) -> float:
    """A limit on the turned length of the stem: from a terminal ahead, or else the longest spanning edge."""
    origin = site.points[branch["anchor"]]
    heading = HEADINGS[branch["heading"]]
    low, high = branch["low"], branch["high"]
    margin = margin_of(branch)
    middle = (low + high) / 2
    longest = bottleneck(site.bottlenecks, len(site.points), 0, len(site.points) - 1)
    reach = longest * max(stretch(low), stretch(high)) * (1 + MARGIN)
    top_low = top_at(site, branch, origin, low)
    top_high = top_at(site, branch, origin, high)
    top = 0.5 * (top_low + top_high)
    trial = guess
    while True:
        trial = min(trial, reach)
        start = unturned(top, middle)
        end = unturned(top + trial * heading, middle)
        found = deepest_in_lune(site, origin, start, end, 0.99 * trial / stretch(middle))
        if found >= 0:
            z = site.points[found] - origin
            at_low = _stem_limit(turned(z, low) - top_low, heading, margin)
            reach = min(reach, max(at_low, _stem_limit(turned(z, high) - top_high, heading, margin)))
        if not trial < reach:
            return reach
        trial *= 2
