"""Shortening a layout without changing the way that its trees wind round the terminals.

Nodes wait in a queue. A junction goes to its best place, and a terminal sprouts a junction between two paths that meet
at less than 120 degrees. Only a change that gains enough queues the neighbours, so the work ends.

Each `tolerance` here is the least gain that counts, relative to the length of a junction's three paths.
"""

import math

from cesf_nb.geometry.plane import distance, fermat_point, norm
from cesf_nb.jit import borrow, inner, kernel, widen
from cesf_nb.layout.access import may_enter
from cesf_nb.layout.darts import anticlockwise, clockwise, edge_ends, is_link, next_in_path, path_of
from cesf_nb.layout.funnel import tighten, turn_of
from cesf_nb.layout.journal import begin_edits, commit_edits, edit_node, undo_edits
from cesf_nb.layout.junction_placement import JunctionLinks, best_position, locate_on_arms, read_arms
from cesf_nb.layout.junctions import carry_across, dissolve_junction, link_off_edge, sprout_junction, swap_paths
from cesf_nb.layout.paths import drop_slack, far_end, is_slack, path_ends
from cesf_nb.layout.planar_map import DART_POOL, NODE_POOL, PATH_POOL, Layout, has_room, is_junction

# Two paths meet sharply if the angle from one to the other has at least this sine and this cosine.
_MIN_SHARP_SINE = -1e-9  # 0 degrees, less rounding
_MIN_SHARP_COSINE = -0.4999  # just under 120 degrees

_MAX_CARRY_ROUNDS = 100  # of carrying junctions off the edges that they lie on
_MAX_JUNCTIONS_PER_NODE = 400  # that `relax_all` moves, for each node that it starts from
_LENGTH_ROUNDING = 1e-10  # the relative growth of the forest that may be mere rounding
_WORK_PER_NODE = 2


@inner
def enqueue(layout: Layout, node: int) -> None:
    """Let a node wait for `relax`, unless it does already."""
    totals = layout.totals[0]
    if not layout.queued[node]:
        index = totals["queue_start"] + totals["queue_size"]
        if index >= len(layout.queue):
            index -= len(layout.queue)
        layout.queue[index] = node
        layout.queued[node] = True
        totals["queue_size"] += 1


@inner
def dequeue(layout: Layout) -> int:
    """Take the node that has waited longest off the queue. Returns it, or -1 if there is none."""
    totals = layout.totals[0]
    if totals["queue_size"] == 0:
        return -1

    node = layout.queue[totals["queue_start"]]
    layout.queued[node] = False
    totals["queue_size"] -= 1
    totals["queue_start"] += 1
    if totals["queue_size"] == 0 or totals["queue_start"] == len(layout.queue):
        totals["queue_start"] = 0
    return node


@inner
def enqueue_ends(layout: Layout, path: int) -> None:
    start, end = path_ends(layout, path)
    enqueue(layout, start)
    enqueue(layout, end)


@inner
def _links_of(layout: Layout, junction: int) -> JunctionLinks:
    link = layout.nodes[junction]["dart"]
    return widen(link), widen(anticlockwise(layout, link)), widen(clockwise(layout, link))


@inner
def enqueue_neighbors(layout: Layout, junction: int) -> None:
    for link in _links_of(layout, junction):
        enqueue(layout, far_end(layout, link))


@inner
def _move_junction(layout: Layout, junction: int, links: JunctionLinks) -> tuple[int, int]:
    """Carry a junction along one of its paths to its best place, if that is found and there is room.

    Returns the first link of that path, and the node at its far end if that is the best place, or else -1.
    """
    offsets = read_arms(layout, links)
    x, y, node = best_position(layout, links, offsets)
    arm, passes = locate_on_arms(layout, links, offsets, x, y)

    neighbor = -1
    for i in range(3):
        if far_end(layout, links[i]) == node:  # The junction goes the whole way along this arm.
            neighbor = node
            arm = i
            has_windows = offsets[i + 1] > offsets[i]
            passes = layout.windows[offsets[i + 1] - 1]["step"] + 1 if has_windows else 0

    link = links[arm]
    if passes >= 0 and has_room(layout, passes):
        while passes > 0 and next_in_path(layout, link) >= 0 and has_room(layout, 1):
            link = carry_across(layout, link)
            passes -= 1
        record = edit_node(layout, junction)
        record["x"], record["y"] = x, y
    return link, neighbor


@inner
def _swap_and_tighten(layout: Layout, link: int) -> None:
    """Pair the four paths of two junctions that have met the other way."""
    swap_paths(layout, link)
    tighten(layout, path_of(layout, clockwise(layout, layout.darts[link]["twin"])))
    tighten(layout, path_of(layout, clockwise(layout, link)))


@inner
def relax_junction(layout: Layout, junction: int, tolerance: float) -> None:
    """Move a junction to its best place and tighten its paths. If that gains enough, queue their ends.

    A junction that reaches a terminal dissolves in it. One that reaches another junction swaps paths with it.
    """
    links = _links_of(layout, junction)
    paths = path_of(layout, links[0]), path_of(layout, links[1]), path_of(layout, links[2])
    old_length = 0.0
    for path in paths:
        old_length += layout.paths[path]["length"]

    link, neighbor = _move_junction(layout, junction, links)
    if neighbor >= 0 and not is_junction(layout, neighbor) and next_in_path(layout, link) < 0:
        dissolve_junction(layout, link)

    new_length = 0.0
    for path in paths:
        if layout.paths[path]["color"] >= 0:  # One of them is freed if the junction has dissolved.
            tighten(layout, path)
            new_length += layout.paths[path]["length"]

    if new_length < old_length * (1 - tolerance):
        if neighbor >= 0 and is_junction(layout, neighbor) and next_in_path(layout, link) < 0:
            _swap_and_tighten(layout, link)
        for path in paths:
            if layout.paths[path]["color"] >= 0:
                enqueue_ends(layout, path)


@inner
def _promises_gain(layout: Layout, junction: int, tolerance: float) -> bool:
    """A quick test of whether a junction is worth moving, by the Fermat point of its three nearest bends."""
    links = _links_of(layout, junction)
    nodes = layout.nodes
    darts = layout.darts
    a = nodes[darts[links[0]]["bend"]]
    b = nodes[darts[links[1]]["bend"]]
    c = nodes[darts[links[2]]["bend"]]

    x, y, which = fermat_point(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"])
    reaches_bend = which >= 0
    now = distance(nodes[junction], a) + distance(nodes[junction], b) + distance(nodes[junction], c)
    best = norm(a["x"] - x, a["y"] - y) + norm(b["x"] - x, b["y"] - y) + norm(c["x"] - x, c["y"] - y)
    return reaches_bend or best < now * (1 - tolerance)


@inner
def _sharp_neighbor(layout: Layout, link: int) -> int:
    """The next link anticlockwise round a terminal, if its path leaves within 120 degrees of this one's.

    Returns -1 if it does not, or if no junction can sprout between the two.
    """
    darts = layout.darts
    nodes = layout.nodes
    terminal = nodes[darts[link]["node"]]
    bend = nodes[darts[link]["bend"]]
    dx, dy = bend["x"] - terminal["x"], bend["y"] - terminal["y"]

    dart = anticlockwise(layout, link)
    gaps = 0
    while dart != link:
        if is_link(layout, dart):
            target = nodes[darts[dart]["bend"]]
        else:
            _, vertex = edge_ends(layout, darts[dart]["tag"])
            target = nodes[vertex]

        scale = norm(dx, dy) * distance(terminal, target)
        if turn_of(terminal, bend, target) < _MIN_SHARP_SINE * scale:
            break
        if dx * (target["x"] - terminal["x"]) + dy * (target["y"] - terminal["y"]) < _MIN_SHARP_COSINE * scale:
            break

        if is_link(layout, dart):
            may_change = layout.paths[path_of(layout, dart)]["color"] >= 0
            return dart if may_change and has_room(layout, gaps) else -1
        if not may_enter(layout, dart, terminal["color"]):
            break
        dart = anticlockwise(layout, dart)
        gaps += 1
    return -1


@inner
def _sprout_if_sharp(layout: Layout, terminal: int) -> int:
    """Sprout a junction between two paths that meet sharply at a terminal. Returns it, or -1 if no two do."""
    dart = first = layout.nodes[terminal]["dart"]
    while True:
        if is_link(layout, dart) and layout.paths[path_of(layout, dart)]["color"] >= 0:
            other = _sharp_neighbor(layout, dart)
            if other >= 0:
                return sprout_junction(layout, dart, other)
        dart = anticlockwise(layout, dart)
        if dart == first:
            return -1


@inner
def relax(layout: Layout, tolerance: float, max_junctions: int) -> None:
    """Empty the queue, and move at most `max_junctions` junctions on the way. Every path must be taut."""
    node = dequeue(layout)
    while node >= 0:
        layout.totals[0]["work"] += _WORK_PER_NODE
        if max_junctions > 0 and layout.nodes[node]["color"] >= 0:
            junction = -1
            if not is_junction(layout, node):
                junction = _sprout_if_sharp(layout, node)
            elif _promises_gain(layout, node, tolerance):
                junction = node

            if junction >= 0:
                relax_junction(layout, junction, tolerance)
                max_junctions -= 1
        node = dequeue(layout)


@inner
def _carry_off_edges(layout: Layout) -> bool:
    """Carry each junction that lies flat on a mesh edge over it. Returns whether there were any."""
    changed = False
    for junction in range(layout.totals[0]["vertices"], layout.pools[NODE_POOL]["size"]):
        if layout.nodes[junction]["color"] < 0:
            continue
        link = link_off_edge(layout, junction)
        if link >= 0 and has_room(layout, 1):
            carry_across(layout, link)
            for arm in range(3):
                drop_slack(layout, _links_of(layout, junction)[arm])  # Each call may replace the other links.
            changed = True
    return changed


@inner
def straighten_all(layout: Layout) -> None:
    """Straighten every path, again and again while one frees the way for another. Then tighten them all."""
    changed = True
    rounds = 0
    while changed:
        changed = False
        while rounds < _MAX_CARRY_ROUNDS and _carry_off_edges(layout):
            rounds += 1
        for dart in range(layout.pools[DART_POOL]["size"]):
            if is_slack(layout, dart):
                drop_slack(layout, dart)
                changed = True

    for path in range(layout.pools[PATH_POOL]["size"]):
        if layout.paths[path]["color"] >= 0:
            tighten(layout, path)


@kernel
def relax_all(layout_arrays: Layout, tolerance: float) -> None:
    """Pull a whole layout taut. Its lengths and bends need not be set yet, but each junction must have three paths.

    At an infinite `tolerance`, no junction moves or sprouts.
    """
    layout = borrow(layout_arrays)
    straighten_all(layout)
    if tolerance == math.inf:
        return

    for node in range(layout.pools[NODE_POOL]["size"]):
        begin_edits(layout)
        enqueue(layout, node)
        relax(layout, tolerance, _MAX_JUNCTIONS_PER_NODE)
        if layout.totals[0]["length"] > layout.totals[0]["saved_length"] * (1 + _LENGTH_ROUNDING):
            undo_edits(layout)  # Among collinear terminals, a junction's best place can be misjudged.
        commit_edits(layout)
    straighten_all(layout)
