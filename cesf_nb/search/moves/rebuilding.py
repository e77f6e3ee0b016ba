"""What all moves share: taking out the paths that they have cut, and joining the parts again."""

import math

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.rng import below, uniform
from cesf_nb.jit import inner
from cesf_nb.layout.darts import anticlockwise, clockwise, is_link, onward, path_of
from cesf_nb.layout.funnel import tighten
from cesf_nb.layout.journal import begin, free_junction
from cesf_nb.layout.layout import NODES, PATHS, Layout, is_junction
from cesf_nb.layout.paths import far_end, fuse_paths, path_ends, remove_path, terminal_near
from cesf_nb.layout.relax import enqueue_ends, relax
from cesf_nb.search import tuning
from cesf_nb.search.routing.laying import lay_route
from cesf_nb.search.routing.parts import Parts, add_cut, part_of
from cesf_nb.search.routing.router import Router, add_neighbors, add_path, clear_site
from cesf_nb.search.routing.routes import add_site, add_terminal_source, find_route, head_nowhere, start_query


@inner
def _degree(layout: Layout, junction: int) -> int:
    link = layout.nodes[junction]["dart"]
    if link < 0:
        return 0
    return 1 if clockwise(layout, link) == link else 2 if clockwise(layout, link) == anticlockwise(layout, link) else 3


@inner
def _remove_cuts(layout: Layout, router: Router, parts: Parts) -> int:
    """Remove the cut paths and what then dangles, and add their triangles to the site.

    Writes at least one terminal of each part that is left to the router's `anchors`, and returns their number.
    """
    ends = router.steps
    count = 2 * parts.state[0]["cuts"]
    kept = 0
    for i in range(0, count, 2):
        ends[i], ends[i + 1] = path_ends(layout, parts.cuts[i // 2]["path"])
        add_path(layout, router, parts.cuts[i // 2]["path"])
    for i in range(count // 2):
        remove_path(layout, parts.cuts[i]["path"])
    for i in range(count):
        while is_junction(layout, ends[i]) and layout.nodes[ends[i]]["color"] >= 0 and _degree(layout, ends[i]) < 2:
            junction = ends[i]
            link = layout.nodes[ends[i]]["dart"]
            if link >= 0:
                ends[i] = far_end(layout, link)
                if onward(layout, link) >= 0:  # without a pass it may float free, and its triangle is in the site
                    add_path(layout, router, path_of(layout, link))
                remove_path(layout, path_of(layout, link))
            free_junction(layout, junction)
    for i in range(count):
        if layout.nodes[ends[i]]["color"] >= 0:
            router.anchors[kept] = terminal_near(layout, ends[i])
            kept += 1
    for i in range(count):
        if is_junction(layout, ends[i]) and layout.nodes[ends[i]]["color"] >= 0:
            path = fuse_paths(layout, ends[i])
            tighten(layout, path)
            enqueue_ends(layout, path)
    return kept


@inner
def _other_part(layout: Layout, parts: Parts, anchors: Array, count: int, terminal: int) -> int:
    """An anchor of the terminal's colour that it is not yet joined to, or -1."""
    color = layout.nodes[terminal]["color"]
    part = part_of(parts, terminal)
    for i in range(count):
        if layout.nodes[anchors[i]]["color"] == color and part_of(parts, anchors[i]) != part:
            return anchors[i]
    return -1


@inner
def _trees(layout: Layout) -> int:
    return layout.pools[NODES]["used"] - layout.pools[PATHS]["used"]


@inner
def cut_loose(layout: Layout, parts: Parts, terminal: int) -> bool:
    """Cut all paths of a terminal. False if it has none, or one that must stay."""
    dart = first = layout.nodes[terminal]["dart"]
    while True:
        if is_link(layout, dart) and not add_cut(layout, parts, path_of(layout, dart)):
            return False
        dart = anticlockwise(layout, dart)
        if dart == first:
            return parts.state[0]["cuts"] > 0


@inner
def is_worth_cutting(layout: Layout, router: Router, parts: Parts, always: bool) -> bool:
    """Draw how much the forest may grow, and clear the site. Longer paths are cut more often, and may grow by more."""
    move = router.move[0]
    longest = 0.0
    for i in range(parts.state[0]["cuts"]):
        longest = max(longest, layout.paths[parts.cuts[i]["path"]]["length"])
    longest = longest * layout.pools[PATHS]["used"] / layout.totals[0]["length"]
    if not longest > (0.0 if always else uniform(router.rng)):
        return False
    move["allowance"] = -move["temperature"] * math.sqrt(longest) * math.log(1 - uniform(router.rng))
    clear_site(router)
    return True


@inner
def take_out_cuts(layout: Layout, router: Router, parts: Parts, triangles: int) -> None:
    """Open the journal and remove the cuts. Half the time the site grows round its first `triangles`, or all if -1."""
    totals = layout.totals[0]
    move = router.move[0]
    before = totals["length"]
    mean = totals["length"] / layout.pools[PATHS]["used"]
    begin(layout)
    move["trees"] = _trees(layout)
    move["anchors"] = _remove_cuts(layout, router, parts)
    if uniform(router.rng) < 0.5:
        for i in range(triangles if triangles >= 0 else router.query[0]["site"]):
            add_neighbors(layout, router, router.site[i])
    removed = (before - totals["length"]) / parts.state[0]["cuts"]
    move["expected"] = tuning.EXPECTED_JOIN * min(removed, 2 * mean)
    move["limit"] = before + move["allowance"] + tuning.SLACK * removed


@inner
def _join_all(layout: Layout, router: Router, parts: Parts, first: int, triangles: int) -> bool:
    query = router.query[0]
    move = router.move[0]
    anchors = router.anchors
    count = router.move[0]["anchors"]
    while count > 0:
        pick = below(router.rng, count)
        terminal = first if first >= 0 else anchors[pick]
        goal = _other_part(layout, parts, anchors, count, terminal)
        if goal < 0:
            count -= 1
            anchors[pick] = anchors[count]
            continue
        budget = move["limit"] - layout.totals[0]["length"] - (_trees(layout) - move["trees"] - 1) * move["expected"]
        start_query(router, layout.nodes[terminal]["color"], part_of(parts, terminal), budget, layout.nodes[goal])
        if first >= 0:
            head_nowhere(query)
        add_site(layout, router, parts, triangles if first >= 0 else query["site"], first < 0)
        if first < 0 and query["labels"] == 0:
            add_terminal_source(layout, router, terminal)
        found = find_route(layout, router, parts)
        if not (found and lay_route(layout, router, parts, query["color"], tuning.MOVE_TOLERANCE)):
            return False
        first = -1
    return layout.totals[0]["length"] < move["limit"]


@inner
def rejoin(layout: Layout, router: Router, parts: Parts, first: int, triangles: int) -> bool:
    """Join the parts again in random order, and relax. False if that would pass the move's limit.

    Unless it is -1, the part of the terminal `first` goes first, from the first `triangles` of the site.
    """
    done = _join_all(layout, router, parts, first, triangles)
    relax(layout, tuning.MOVE_TOLERANCE, tuning.MOST_SETTLED if done else 0)
    return done
