r"""The best place for one junction: the Fermat point of the far ends of its three paths, as they wind round vertices.

The shortest ways between the three ends are the *sides* of a geodesic triangle. Two sides may run together from their
common end before they part, at a *corner*. Between the corners the sides are concave, and the junction lies there.

                 C
                 |
                 c            A, B and C are the far ends of the paths.
                / \           a, b and c are the corners.
             _-'   '-_
      A --- a ---'''--- b --- B

Start with the Fermat point of the corners. While that point is hidden from one of them, step from there along the side
that hides it, and take the Fermat point anew.
"""

from cesf_nb.geometry.delaunay import next_halfedge
from cesf_nb.geometry.plane import fermat_point, turn
from cesf_nb.jit import inner
from cesf_nb.layout.darts import edge_beside, edge_ends
from cesf_nb.layout.funnel import find_bends, read_windows, turn_tolerance
from cesf_nb.layout.paths import ALL_PASSES, far_end
from cesf_nb.layout.planar_map import Layout

JunctionLinks = tuple[int, int, int]
"""The darts that leave a junction, anticlockwise. The path that starts with link i is the junction's *arm* i."""
ArmOffsets = tuple[int, int, int, int]
"""The windows of arm i are `layout.windows[offsets[i] : offsets[i + 1]]`."""
Corner = tuple[int, int]
"""A corner's two indices in `layout.bends`: on the side that leaves it, and on the side that arrives at it."""


@inner
def read_arms(layout: Layout, links: JunctionLinks) -> ArmOffsets:
    """Write the windows of a junction's three paths to `layout.windows`, one path after another."""
    second = read_windows(layout, links[0], ALL_PASSES, 0)
    third = read_windows(layout, links[1], ALL_PASSES, second)
    end = read_windows(layout, links[2], ALL_PASSES, third)
    return 0, second, third, end


@inner
def _find_side(layout: Layout, links: JunctionLinks, offsets: ArmOffsets, arm: int, out: int) -> int:
    """Write the shortest way from the end of one arm to the end of the next to `bends[out:]`. Returns their end."""
    windows = layout.windows
    other = (arm + 1) % 3

    # Skip the windows that both arms cross as they leave the junction.
    own_first = offsets[arm]
    other_first = offsets[other]
    while (
        own_first < offsets[arm + 1]
        and other_first < offsets[other + 1]
        and windows[own_first]["edge"] == windows[other_first]["edge"]
    ):
        own_first += 1
        other_first += 1

    # After those of the arms, write the windows in along this arm and out along the other.
    first = offsets[3]
    last = first
    for i in range(offsets[arm + 1] - 1, own_first - 1, -1):
        windows[last]["left"], windows[last]["right"] = windows[i]["right"], windows[i]["left"]
        last += 1
    for i in range(other_first, offsets[other + 1]):
        windows[last] = windows[i]
        last += 1
    return find_bends(layout, first, last, far_end(layout, links[arm]), far_end(layout, links[other]), out)


@inner
def _find_corner(layout: Layout, ahead: int, ahead_end: int, back: int, back_end: int) -> Corner:
    """Follow two sides from their common end to where they part: one forwards, and the other backwards."""
    while ahead < ahead_end and back > back_end and layout.bends[ahead + 1]["node"] == layout.bends[back - 1]["node"]:
        ahead += 1
        back -= 1
    return ahead, back


@inner
def _step_towards(layout: Layout, pivot: int, corner: Corner, ahead_end: int, back_end: int, x: float, y: float) -> int:
    """The next bend along a side, if that hides (x, y) from the bend `pivot`. Otherwise `pivot`.

    The pivot is `corner`, or lies on one of its two sides, which run to the indices `ahead_end` and `back_end`.
    """
    bends = layout.bends
    here = bends[pivot]
    ahead, back = corner
    if ahead <= pivot < ahead_end:
        there = bends[pivot + 1]
        if turn(here["x"], here["y"], there["x"], there["y"], x, y) < 0:
            return pivot + 1

    index = back if pivot == ahead else pivot
    if back_end < index <= back:
        there = bends[index - 1]
        if turn(here["x"], here["y"], there["x"], there["y"], x, y) > 0:
            return index - 1
    return pivot


@inner
def best_position(layout: Layout, links: JunctionLinks, offsets: ArmOffsets) -> tuple[float, float, int]:
    """Where a junction belongs, as x and y, and the node at that very place or else -1."""
    bends = layout.bends

    # The sides AB, BC and CA follow each other in `bends`.
    side_bc = _find_side(layout, links, offsets, 0, 0)
    side_ca = _find_side(layout, links, offsets, 1, side_bc)
    end = _find_side(layout, links, offsets, 2, side_ca)
    corner_a = _find_corner(layout, 0, side_bc - 1, end - 1, side_ca)
    corner_b = _find_corner(layout, side_bc, side_ca - 1, side_bc - 1, 0)
    corner_c = _find_corner(layout, side_ca, end - 1, side_ca - 1, side_bc)
    ab_start, ca_end = corner_a
    bc_start, ab_end = corner_b
    ca_start, bc_end = corner_c

    # a, b and c are the last bends of the three arms before the junction. One of them moves in each round.
    a = ab_start
    b = bc_start
    c = ca_start
    while True:
        x, y, which = fermat_point(
            bends[a]["x"], bends[a]["y"], bends[b]["x"], bends[b]["y"], bends[c]["x"], bends[c]["y"]
        )
        before = a, b, c
        a = _step_towards(layout, a, corner_a, ab_end, ca_start, x, y)
        if a != before[0]:
            continue
        b = _step_towards(layout, b, corner_b, bc_end, ab_start, x, y)
        if b != before[1]:
            continue
        c = _step_towards(layout, c, corner_c, ca_end, bc_start, x, y)
        if c != before[2]:
            continue
        node = bends[before[which]]["node"] if which >= 0 else -1
        return x, y, node


@inner
def triangle_contains(layout: Layout, edge: int, x: float, y: float) -> bool:
    """Whether the triangle of a half-edge contains (x, y), up to rounding."""
    for _ in range(3):
        start, end = edge_ends(layout, edge)
        a, b = layout.nodes[start], layout.nodes[end]
        if turn(a["x"], a["y"], b["x"], b["y"], x, y) < -turn_tolerance(a, b):
            return False
        edge = next_halfedge(edge)
    return True


@inner
def locate_on_arms(layout: Layout, links: JunctionLinks, offsets: ArmOffsets, x: float, y: float) -> tuple[int, int]:
    """Find the nearest triangle along a junction's arms that contains (x, y).

    Returns the arm, and the number of its passes before that triangle. That number is -1 if there is no such triangle.
    """
    if triangle_contains(layout, edge_beside(layout, links[0]), x, y):
        return 0, 0

    longest = max(offsets[1], offsets[2] - offsets[1], offsets[3] - offsets[2])
    for depth in range(longest):
        for arm in range(3):
            if offsets[arm] + depth < offsets[arm + 1]:
                window = layout.windows[offsets[arm] + depth]
                if triangle_contains(layout, window["edge"], x, y):
                    return arm, window["step"] + 1
    return 0, -1
