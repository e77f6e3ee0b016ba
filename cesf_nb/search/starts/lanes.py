"""Each colour in its own lane along one *guide* through all terminals.

The lanes are laid one after the other on the guide's left. After each, the guide is lifted off that colour's terminals
to their right, so that later lanes pass them on that side. The forest is at most k times as long as the guide.
"""

import numpy as np

from cesf_nb.geometry.records import NODE, Array, Ints
from cesf_nb.geometry.sorting import group_by_color
from cesf_nb.jit import borrow, inner, kernel, stage
from cesf_nb.layout.darts import anticlockwise, clockwise, connect, is_link, path_of, split_dart
from cesf_nb.layout.funnel import tighten
from cesf_nb.layout.journal import new_path
from cesf_nb.layout.junctions import sprout_junction
from cesf_nb.layout.paths import ALL_PASSES, assign_links, far_end, fuse_paths, remove_path, straighten
from cesf_nb.layout.planar_map import DART_POOL, PASS, Layout, copy_layout, has_room
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.starts.guides import GUIDE, ranks_in

# The fewest darts that a lane takes for each terminal that it passes: with the lanes in their best order, and in any.
_MIN_DARTS_ORDERED = 2
_MIN_DARTS_UNORDERED = 7


@inner
def _guide_link(layout: Layout, terminal: int, ranks: Array, forwards: bool) -> int:
    """The link by which the guide leaves a terminal, forwards or backwards, or -1."""
    dart = first = layout.nodes[terminal]["dart"]
    while True:
        is_guide = is_link(layout, dart) and layout.paths[path_of(layout, dart)]["color"] == GUIDE
        if is_guide and (ranks[far_end(layout, dart)] > ranks[terminal]) == forwards:
            return dart
        dart = anticlockwise(layout, dart)
        if dart == first:
            return -1


@inner
def _lay_beside_guide(layout: Layout, link: int, goal: int) -> bool:
    """Lay a path on the left of the guide, from the start of `link` to the terminal `goal`. False if out of room."""
    path = new_path(layout, layout.nodes[goal]["color"])
    tip = link
    dart = layout.darts[link]["next"]
    first = -1
    while has_room(layout, 1):
        layout.totals[0]["work"] += 2
        arrived = layout.darts[dart]["node"] == goal
        if not arrived and is_link(layout, dart):
            dart = layout.darts[dart]["next"]
            continue
        link = connect(layout, tip, dart if arrived else split_dart(layout, dart, PASS), path)
        if first < 0:
            first = link
        if arrived:
            assign_links(layout, first, path)
            tighten(layout, path)
            return True
        tip = layout.darts[dart]["twin"]
        dart = clockwise(layout, dart)
    return False


@inner
def _lift_guide(layout: Layout, terminal: int, ranks: Array) -> bool:
    """Lead the guide past a terminal on its right, or shorten it if it ends there. False if out of room."""
    back = _guide_link(layout, terminal, ranks, False)
    ahead = _guide_link(layout, terminal, ranks, True)
    if back < 0 or ahead < 0:
        if max(back, ahead) >= 0:
            remove_path(layout, path_of(layout, max(back, ahead)))
        return True

    dart = back
    gaps = 0
    while dart != ahead:
        dart = anticlockwise(layout, dart)
        gaps += 1
    if not has_room(layout, gaps):
        return False

    # The guide gets a junction beside the terminal, and lets go of the terminal.
    junction = sprout_junction(layout, back, ahead)
    remove_path(layout, path_of(layout, back))
    path = fuse_paths(layout, junction)
    layout.paths[path]["color"] = GUIDE
    straighten(layout, layout.paths[path]["start"], ALL_PASSES)
    return True


@kernel
def _lay_lane(arrays: Layout, members: Ints, ranks: Ints) -> bool:
    """Join `members`, the terminals of one colour in the order of their `ranks` along the guide.

    False if room ran out, which leaves the layout of no use.
    """
    layout = borrow(arrays)
    for i in range(1, len(members)):
        if not _lay_beside_guide(layout, _guide_link(layout, members[i - 1], ranks, True), members[i]):
            return False
    for i in range(len(members)):  # noqa: SIM110 (numba has no generator expressions)
        if not _lift_guide(layout, members[i], ranks):
            return False
    return True


@kernel
def _members_along(layout: Layout, order: Ints) -> tuple[Ints, Ints, Ints]:
    """Each terminal's rank in an order, and the terminals grouped by colour in that order, as by `group_by_color`."""
    points = np.empty(len(order), NODE)
    for i in range(len(order)):
        points[i]["color"] = layout.nodes[order[i]]["color"]
    starts, members = group_by_color(points)
    for i in range(len(members)):
        members[i] = order[members[i]]
    return ranks_in(order), starts, members


@stage
def lay_lanes(guide: Layout, order: Ints, colors: Ints, monitor: Monitor | None) -> tuple[Layout, bool]:
    """The layout with the colours side by side along a guide, and whether it keeps within the memory limit.

    The guide joins the terminals in their `order` by paths of the colour GUIDE. `colors` is the order of the lanes.
    """
    ranks, starts, members = _members_along(guide, order)
    passed = 0
    for color in colors:
        passed += int(ranks[members[starts[color + 1] - 1]]) - int(ranks[members[starts[color]]])
    min_darts = _MIN_DARTS_ORDERED if len(colors) <= tuning.MAX_ORDERED_COLORS else _MIN_DARTS_UNORDERED
    if min_darts * passed > tuning.MAX_DARTS:
        return guide, False

    layout = guide
    darts_per_lane = 2 * guide.pools[DART_POOL]["used"]  # no lane and its lifts take more
    for done, color in enumerate(colors):
        used = layout.pools[DART_POOL]["used"]
        if used + darts_per_lane > len(layout.darts):
            layout = copy_layout(layout, used + darts_per_lane)
        if monitor is not None and not monitor.start_progress(done / len(starts)):
            return layout, False
        if used > tuning.MAX_DARTS:
            return layout, False
        if not _lay_lane(layout, members[starts[color] : starts[color + 1]], ranks):
            if monitor is not None:
                monitor.report_fallback("a lane outgrew its room")
            return layout, False
    return layout, True
