"""The best place for one junction, given the three ends of its paths and the terminals that they wind round.

The shortest ways between the three ends enclose a triangle with concave sides, and the junction lies in it. Start with
the Fermat point of its corners. While that point is hidden from one of them, step from there along the side that hides
it, and take the Fermat point anew.
"""

from cesf_nb.geometry.delaunay import following
from cesf_nb.geometry.plane import fermat_point, turn
from cesf_nb.jit import inner
from cesf_nb.layout.darts import edge_beside, edge_ends
from cesf_nb.layout.funnel import pull_taut, read_windows, rounding_of_turn
from cesf_nb.layout.layout import Layout
from cesf_nb.layout.paths import far_end

Three = tuple[int, int, int]
Four = tuple[int, int, int, int]


@inner
def read_legs(layout: Layout, links: Three) -> Four:
    """Read the windows of a junction's three paths. Those of path i are `windows[result[i] : result[i + 1]]`."""
    second = read_windows(layout, links[0], 0)
    third = read_windows(layout, links[1], second)
    return 0, second, third, read_windows(layout, links[2], third)


@inner
def _side(layout: Layout, links: Three, legs: Four, leg: int, out: int) -> int:
    """Write the shortest way from the end of one leg to the end of the next to `bends[out:]`."""
    windows = layout.windows
    other = (leg + 1) % 3
    a = legs[leg]
    b = legs[other]
    at = legs[3]
    while a < legs[leg + 1] and b < legs[other + 1] and windows[a]["edge"] == windows[b]["edge"]:
        a, b = a + 1, b + 1
    for i in range(legs[leg + 1] - 1, a - 1, -1):
        windows[at]["left"], windows[at]["right"] = windows[i]["right"], windows[i]["left"]
        at += 1
    for i in range(b, legs[other + 1]):
        windows[at] = windows[i]
        at += 1
    return pull_taut(layout, legs[3], at, far_end(layout, links[leg]), far_end(layout, links[other]), out)


@inner
def _corner(layout: Layout, ahead: int, ahead_end: int, back: int, back_end: int) -> tuple[int, int]:
    """Follow two sides from their common end to where they part."""
    while ahead < ahead_end and back > back_end and layout.bends[ahead + 1]["node"] == layout.bends[back - 1]["node"]:
        ahead += 1
        back -= 1
    return ahead, back


@inner
def _step(layout: Layout, pivot: int, corner: tuple[int, int], limits: tuple[int, int], x: float, y: float) -> int:
    """The next bend along a side, if that hides (x, y) from the bend `pivot`. Otherwise `pivot`."""
    bends = layout.bends
    here = layout.bends[pivot]
    if corner[0] <= pivot < limits[0]:
        there = bends[pivot + 1]
        if turn(here["x"], here["y"], there["x"], there["y"], x, y) < 0:
            return pivot + 1
    at = corner[1] if pivot == corner[0] else pivot
    if limits[1] < at <= corner[1]:
        there = bends[at - 1]
        if turn(here["x"], here["y"], there["x"], there["y"], x, y) > 0:
            return at - 1
    return pivot


@inner
def best_place(layout: Layout, links: Three, legs: Four) -> tuple[float, float, int]:
    """Where a junction belongs, and the node at that place, or -1. `links` leave the junction anticlockwise."""
    bends = layout.bends
    second = _side(layout, links, legs, 0, 0)
    third = _side(layout, links, legs, 1, second)
    end = _side(layout, links, legs, 2, third)
    corner_a = _corner(layout, 0, second - 1, end - 1, third)
    corner_b = _corner(layout, second, third - 1, second - 1, 0)
    corner_c = _corner(layout, third, end - 1, third - 1, second)
    a = corner_a[0]
    b = corner_b[0]
    c = corner_c[0]
    while True:
        x, y, at = fermat_point(
            bends[a]["x"], bends[a]["y"], bends[b]["x"], bends[b]["y"], bends[c]["x"], bends[c]["y"]
        )
        before = a, b, c
        a = _step(layout, a, corner_a, (corner_b[1], corner_c[0]), x, y)
        if a == before[0]:
            b = _step(layout, b, corner_b, (corner_c[1], corner_a[0]), x, y)
            if b == before[1]:
                c = _step(layout, c, corner_c, (corner_a[1], corner_b[0]), x, y)
                if c == before[2]:
                    return x, y, bends[before[at]]["node"] if at >= 0 else -1


@inner
def holds(layout: Layout, edge: int, x: float, y: float) -> bool:
    for _ in range(3):
        start, end = edge_ends(layout, edge)
        a, b = layout.nodes[start], layout.nodes[end]
        if turn(a["x"], a["y"], b["x"], b["y"], x, y) < -rounding_of_turn(a, b):
            return False
        edge = following(edge)
    return True


@inner
def way_to(layout: Layout, links: Three, legs: Four, x: float, y: float) -> tuple[int, int]:
    """Along which leg, and over how many passes, the nearest triangle that holds (x, y) lies; or -1 passes."""
    if holds(layout, edge_beside(layout, links[0]), x, y):
        return 0, 0
    for depth in range(max(legs[1], legs[2] - legs[1], legs[3] - legs[2])):
        for leg in range(3):
            if legs[leg] + depth < legs[leg + 1]:
                window = layout.windows[legs[leg] + depth]
                if holds(layout, window["edge"], x, y):
                    return leg, window["step"] + 1
    return 0, -1
