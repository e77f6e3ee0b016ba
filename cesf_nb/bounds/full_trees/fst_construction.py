"""The three steps that build a full Steiner tree: a terminal, the meeting of two branches, and the root."""

import math

from cesf_nb.bounds.full_trees.bottleneck_distance import bottleneck
from cesf_nb.bounds.full_trees.branches import (
    HEADINGS,
    MARGIN,
    MAX_TILT,
    MOST_MEMBERS,
    SIXTH_TURN,
    Site,
    apex_from,
    length_at,
    stretch,
    top_at,
    unfold,
    unturned,
)
from cesf_nb.bounds.full_trees.fst_pruning import (
    fails_lune,
    fails_rebuilding,
    fails_wedge,
    margin_of,
    reach_of,
    trim,
    trim_above,
)
from cesf_nb.bounds.full_trees.kd_tree import deepest_in_lune, size
from cesf_nb.geometry.plane import dot
from cesf_nb.geometry.records import Record
from cesf_nb.jit import inner

_CHORD = 2 / math.sqrt(3)


@inner
def add_terminal(site: Site, terminal: int) -> None:
    """Add a terminal as a branch of each heading."""
    tally = site.tally[0]
    first = site.tally[0]["members"]
    site.members[first] = terminal
    tally["members"] += 1
    guess = 2 * site.bottlenecks[min(terminal, len(site.points) - 2)]
    for heading in range(6):
        branch = site.branches[tally["branches"]]
        branch["apex"] = 0j
        branch["base"] = 0.0
        branch["slope"] = 0.0
        branch["spare"] = 0.0
        branch["low"] = -MAX_TILT
        branch["high"] = MAX_TILT
        branch["heading"] = heading
        branch["left"] = -1
        branch["right"] = -1
        branch["seen"] = -1
        branch["anchor"] = terminal
        branch["first"] = first
        branch["count"] = 1
        if not fails_wedge(site, branch):
            branch["reach"] = reach_of(site, branch, guess)
            tally["branches"] += 1


@inner
def _merge_members(site: Site, branch: Record, left: Record, right: Record) -> tuple[float, float]:
    """List the members. Returns the children's bottleneck distance (-1 if they overlap) and the sum of all gaps."""
    i, j = left["first"], right["first"]
    left_end = left["first"] + left["count"]
    right_end = right["first"] + right["count"]
    gap = math.inf
    spanning = 0.0
    last = -1
    was_left = False
    for out in range(branch["first"], branch["first"] + branch["count"]):
        is_left = j == right_end or (i < left_end and site.members[i] < site.members[j])
        member = site.members[i if is_left else j]
        if member == last:
            return -1.0, 0.0
        if last >= 0:
            step = bottleneck(site.bottlenecks, len(site.points), last, member)
            spanning += step
            if is_left != was_left:
                gap = min(gap, step)
        site.members[out] = member
        last = member
        was_left = is_left
        i, j = i + is_left, j + (not is_left)
    return gap, spanning


@inner
def try_pair(site: Site, left_index: int, right_index: int) -> None:
    """Add the branch in which two others meet, unless a test rules it out."""
    tally = site.tally[0]
    left = site.branches[left_index]
    right = site.branches[right_index]
    index = tally["branches"]
    tally["work"] += 2
    branch = site.branches[index]
    branch["anchor"] = min(left["anchor"], right["anchor"])
    origin = site.points[branch["anchor"]]
    start = apex_from(site, left, origin)
    chord = apex_from(site, right, origin) - start
    to_left = chord * HEADINGS[right["heading"]].conjugate()
    to_right = chord * HEADINGS[left["heading"]].conjugate()
    # The turned lengths of each child with its stem.
    left_base = _CHORD * to_left.imag
    left_slope = -_CHORD * to_left.real
    right_base = _CHORD * to_right.imag
    right_slope = -_CHORD * to_right.real
    branch["base"] = left_base + right_base
    branch["slope"] = left_slope + right_slope
    low = max(left["low"], right["low"])
    high = min(left["high"], right["high"])
    branch["low"], branch["high"] = low, high
    stems = (
        (left_base - left["base"], left_slope - left["slope"], left["reach"]),
        (right_base - right["base"], right_slope - right["slope"], right["reach"]),
    )
    for base, slope, reach in stems:
        at_low, at_high = base + slope * low, base + slope * high
        if trim(branch, low, high, -at_low, -at_high) or trim(branch, low, high, at_low - reach, at_high - reach):
            return
    branch["first"], branch["count"] = tally["members"], left["count"] + right["count"]
    gap, spanning = _merge_members(site, branch, left, right)
    tally["work"] += branch["count"]
    if gap < 0:
        return
    for base, slope, _ in stems:
        if trim_above(branch, base, slope, gap):
            return
    if trim_above(branch, left_base, left_slope, left["spare"] + gap):
        return
    if trim_above(branch, right_base, right_slope, right["spare"] + gap):
        return
    branch["apex"], branch["heading"] = start + chord * SIXTH_TURN, (left["heading"] + 5) % 6
    branch["left"] = left_index
    branch["right"] = right_index
    branch["seen"] = -1
    branch["spare"] = min(spanning, left["spare"] + right["spare"] + gap)
    for tilt in (branch["low"], branch["high"]):
        link = size(top_at(site, left, origin, tilt) - top_at(site, right, origin, tilt))
        slack = 4 * MOST_MEMBERS * margin_of(branch)  # each edge's length may be negative by a margin
        joined = (length_at(left, tilt) + length_at(right, tilt) + link + slack) / stretch(tilt)
        branch["spare"] = min(branch["spare"], joined)
    tally["work"] += 20 + branch["count"] ** 2
    if fails_rebuilding(site, index):
        return
    for child in (left_index, right_index):
        if fails_lune(site, branch, site.branches[child]):
            return
    if fails_wedge(site, branch):
        return
    if branch["count"] > MOST_MEMBERS:
        tally["complete"] = 0
        return
    branch["reach"] = reach_of(site, branch, 2 * gap)
    tally["branches"] += 1
    tally["members"] += branch["count"]


@inner
def _record(site: Site, index: int, root: int, tilt: float, length: float) -> None:
    """Write out a full tree, so that it outlives its branches."""
    tally = site.tally[0]
    origin = site.points[site.branches[index]["anchor"]]
    count = unfold(site, index, tilt, tilt)
    first = tally["vertices"]
    if tally["trees"] == len(site.trees) or first + count >= len(site.vertices):
        tally["complete"] = 0
        return
    tree = site.trees[tally["trees"]]
    shortest = 1e-7 * length + 1e-13 * size(origin)
    tree["length"] = length
    tree["first"] = first
    tree["count"] = (count + 3) // 2
    tree["drawable"] = True
    site.vertices[first]["at"] = site.points[root]
    site.vertices[first]["terminal"] = root
    for i in range(count):
        joint = site.joints[i]
        vertex = site.vertices[first + 1 + i]
        branch = site.branches[joint["branch"]]
        vertex["at"], vertex["parent"] = origin + unturned(joint["at_low"], tilt), first + 1 + joint["parent"]
        vertex["terminal"] = branch["anchor"] if branch["left"] < 0 else -1
        if dot(site.vertices[vertex["parent"]]["at"] - vertex["at"], HEADINGS[branch["heading"]]) < shortest:
            tree["drawable"] = False
    tally["trees"] += 1
    tally["vertices"] += count + 1


@inner
def try_root(site: Site, index: int, root: int) -> None:
    """Add the full tree in which a branch's stem ends at `root`, unless a test rules it out."""
    branch = site.branches[index]
    origin = site.points[branch["anchor"]]
    margin = margin_of(branch)
    end = site.points[root] - origin
    line = (end - branch["apex"]) * HEADINGS[branch["heading"]].conjugate()
    if line.real <= 0 or not branch["low"] - MARGIN <= line.imag / line.real <= branch["high"] + MARGIN:
        return
    tilt = line.imag / line.real
    length = size(line)
    stem = length - length_at(branch, tilt) / stretch(tilt)
    gap = bottleneck(site.bottlenecks, len(site.points), site.members[branch["first"] + branch["count"] - 1], root)
    if stem < -margin or max(stem, length - branch["spare"]) > gap + margin + MARGIN * length:
        return
    top = unturned(top_at(site, branch, origin, tilt), tilt)
    radius = stem - margin - MARGIN * length
    if radius > 0 and deepest_in_lune(site, origin, top, end, radius) >= 0:
        return
    _record(site, index, root, tilt, length)
