"""Shortening a layout without changing the way that its trees wind round the terminals.

Nodes wait in a queue. A junction goes to its best place, and a terminal sprouts a junction between two paths that meet
at less than 120 degrees. A change that gains enough queues the neighbours, so the work ends.
"""

import math

from cesf_nb.geometry.plane import distance, fermat_point, norm
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.darts import anticlockwise, clockwise, edge_ends, is_link, onward, path_of
from cesf_nb.layout.funnel import tighten, turn_of
from cesf_nb.layout.ground import may_enter
from cesf_nb.layout.journal import begin, commit, edit_node, undo
from cesf_nb.layout.junctions import carry_across, dissolve, sprout, swap_paths, way_off_edge
from cesf_nb.layout.layout import DARTS, NODES, PATHS, Layout, has_room, is_junction
from cesf_nb.layout.paths import drop_slack, far_end, is_slack, path_ends
from cesf_nb.layout.tripod import Three, best_place, read_legs, way_to

_CARRYING_ROUNDS = 100


@inner
def enqueue(layout: Layout, node: int) -> None:
    totals = layout.totals[0]
    if not layout.queued[node]:
        at = totals["queue_start"] + totals["queue_size"]
        layout.queue[at if at < len(layout.queue) else at - len(layout.queue)] = node
        layout.queued[node] = True
        totals["queue_size"] += 1


@inner
def dequeue(layout: Layout) -> int:
    """The node that has waited longest, or -1."""
    totals = layout.totals[0]
    if totals["queue_size"] == 0:
        return -1
    node = layout.queue[totals["queue_start"]]
    totals["queue_size"] -= 1
    wraps = totals["queue_size"] == 0 or totals["queue_start"] + 1 == len(layout.queue)
    totals["queue_start"] = 0 if wraps else totals["queue_start"] + 1
    layout.queued[node] = False
    return node


@inner
def enqueue_ends(layout: Layout, path: int) -> None:
    start, end = path_ends(layout, path)
    enqueue(layout, start)
    enqueue(layout, end)


@inner
def _links_of(layout: Layout, junction: int) -> Three:
    link = layout.nodes[junction]["dart"]
    return link + 0, anticlockwise(layout, link) + 0, clockwise(layout, link) + 0


@inner
def enqueue_neighbors(layout: Layout, junction: int) -> None:
    for link in _links_of(layout, junction):
        enqueue(layout, far_end(layout, link))


@inner
def _carry(layout: Layout, link: int, passes: int) -> int:
    while passes > 0 and onward(layout, link) >= 0 and has_room(layout, 1):
        link = carry_across(layout, link)
        passes -= 1
    return link


@inner
def settle(layout: Layout, junction: int, tolerance: float) -> None:
    """Move a junction to its best place and tighten its paths. `tolerance` is the relative gain that counts."""
    links = _links_of(layout, junction)
    paths = path_of(layout, links[0]), path_of(layout, links[1]), path_of(layout, links[2])
    legs = read_legs(layout, links)
    x, y, node = best_place(layout, links, legs)
    leg, passes = way_to(layout, links, legs, x, y)
    reached = -1
    for i in range(3):
        if far_end(layout, links[i]) == node:
            leg = i
            reached = node
            passes = layout.windows[legs[i + 1] - 1]["step"] + 1 if legs[i + 1] > legs[i] else 0
    link = links[leg]
    if passes >= 0 and has_room(layout, passes):
        link = _carry(layout, link, passes)
        record = edit_node(layout, junction)
        record["x"], record["y"] = x, y
    before = after = 0.0
    for path in paths:
        before += layout.paths[path]["length"]
    if reached >= 0 and not is_junction(layout, reached) and onward(layout, link) < 0:
        dissolve(layout, link)
        reached = -1
    for path in paths:
        if layout.paths[path]["color"] >= 0:
            tighten(layout, path)
            after += layout.paths[path]["length"]
    if after < before * (1 - tolerance):
        if reached >= 0 and is_junction(layout, reached) and onward(layout, link) < 0:
            _swap_at(layout, link)
        for path in paths:
            if layout.paths[path]["color"] >= 0:
                enqueue_ends(layout, path)


@inner
def _swap_at(layout: Layout, link: int) -> None:
    """Two junctions have met, so pair their four paths the other way."""
    swap_paths(layout, link)
    tighten(layout, path_of(layout, clockwise(layout, layout.darts[link]["twin"])))
    tighten(layout, path_of(layout, clockwise(layout, link)))


@inner
def _is_restless(layout: Layout, junction: int, tolerance: float) -> bool:
    """Whether the Fermat point of a junction's three nearest bends promises a gain."""
    links = _links_of(layout, junction)
    nodes = layout.nodes
    darts = layout.darts
    a = nodes[darts[links[0]]["bend"]]
    b = nodes[darts[links[1]]["bend"]]
    c = nodes[darts[links[2]]["bend"]]
    x, y, at = fermat_point(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"])
    now = distance(nodes[junction], a) + distance(nodes[junction], b) + distance(nodes[junction], c)
    best = norm(a["x"] - x, a["y"] - y) + norm(b["x"] - x, b["y"] - y) + norm(c["x"] - x, c["y"] - y)
    return at >= 0 or best < now * (1 - tolerance)


@inner
def _sharp_neighbor(layout: Layout, link: int) -> int:
    """The next link anticlockwise round a terminal, if its path leaves within 120 degrees of this one's. Else -1."""
    darts = layout.darts
    nodes = layout.nodes
    here = nodes[darts[link]["node"]]
    first = nodes[darts[link]["bend"]]
    dx = first["x"] - here["x"]
    dy = first["y"] - here["y"]
    dart = anticlockwise(layout, link)
    gaps = 0
    while dart != link:
        there = nodes[darts[dart]["bend"] if is_link(layout, dart) else edge_ends(layout, darts[dart]["tag"])[1]]
        scale = norm(dx, dy) * distance(here, there)
        if turn_of(here, first, there) < -1e-9 * scale:
            break
        if dx * (there["x"] - here["x"]) + dy * (there["y"] - here["y"]) < -0.4999 * scale:
            break
        if is_link(layout, dart):
            return dart if layout.paths[path_of(layout, dart)]["color"] >= 0 and has_room(layout, gaps) else -1
        if not may_enter(layout, dart, here["color"]):
            break
        dart = anticlockwise(layout, dart)
        gaps += 1
    return -1


@inner
def _sprout_if_sharp(layout: Layout, terminal: int) -> int:
    """A new junction between two paths that meet sharply at a terminal, or -1."""
    dart = first = layout.nodes[terminal]["dart"]
    while True:
        if is_link(layout, dart) and layout.paths[path_of(layout, dart)]["color"] >= 0:
            other = _sharp_neighbor(layout, dart)
            if other >= 0:
                return sprout(layout, dart, other)
        dart = anticlockwise(layout, dart)
        if dart == first:
            return -1


@inner
def relax(layout: Layout, tolerance: float, limit: int) -> None:
    """Empty the queue, settling at most `limit` junctions. Every path must be taut."""
    node = dequeue(layout)
    while node >= 0:
        layout.totals[0]["work"] += 2
        if limit > 0 and layout.nodes[node]["color"] >= 0:
            if not is_junction(layout, node):
                node = _sprout_if_sharp(layout, node)
            elif not _is_restless(layout, node, tolerance):
                node = -1
            if node >= 0:
                settle(layout, node, tolerance)
                limit -= 1
        node = dequeue(layout)


@inner
def _carry_off_edges(layout: Layout) -> bool:
    """Carry over the junctions that lie flat on an edge. True if there were any."""
    changed = False
    for junction in range(layout.totals[0]["vertices"], layout.pools[NODES]["size"]):
        link = way_off_edge(layout, junction) if layout.nodes[junction]["color"] >= 0 else -1
        if link >= 0 and has_room(layout, 1):
            carry_across(layout, link)
            for leg in range(3):
                drop_slack(layout, _links_of(layout, junction)[leg])
            changed = True
    return changed


@inner
def straighten_all(layout: Layout) -> None:
    """Straighten every path, again and again while one frees the way for another, and tighten them all."""
    changed = True
    rounds = 0
    while changed:
        changed = False
        while rounds < _CARRYING_ROUNDS and _carry_off_edges(layout):
            rounds += 1
        for dart in range(layout.pools[DARTS]["size"]):
            if is_slack(layout, dart):
                drop_slack(layout, dart)
                changed = True
    for path in range(layout.pools[PATHS]["size"]):
        if layout.paths[path]["color"] >= 0:
            tighten(layout, path)


@kernel
def relax_all(arrays: Layout, tolerance: float) -> None:
    """Pull a whole layout taut. Its lengths and bends need not be set yet, but each junction must have three paths.

    At an infinite `tolerance`, no junction moves or sprouts.
    """
    layout = borrow(arrays)
    straighten_all(layout)
    if tolerance == math.inf:
        return
    for node in range(layout.pools[NODES]["size"]):
        begin(layout)
        enqueue(layout, node)
        relax(layout, tolerance, 400)
        if layout.totals[0]["length"] > layout.totals[0]["saved_length"] * (1 + 1e-10):
            undo(layout)  # among collinear terminals, a junction's best place can be misjudged
        commit(layout)
    straighten_all(layout)
