"""From a taut layout to a forest that is valid in float64.

The forest first bends only where it touches a terminal. It is then checked exactly. Round each fault, all passes become
bends, and after that their spacing grows, until no fault is left.
"""

import numpy as np

from cesf_nb.geometry.delaunay import following
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Nodes, Segments
from cesf_nb.geometry.sweep import CROSSING, SAME_PLACE, contacts
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.darts import edge_beside, edge_ends, onward, path_of
from cesf_nb.layout.funnel import same_place
from cesf_nb.layout.ground import is_clear_of_walls, is_fenced, may_enter, side_of
from cesf_nb.layout.layout import NODES, PATHS, Layout
from cesf_nb.layout.spacing import Spacing, new_spacing, space, space_again

_ROUNDS = 14
_LARGE = 50_000  # vertices; from there on, rounds are so dear that the first two levels are skipped


@inner
def _add_node(nodes: Array, count: int, spacing: Spacing, spot: int, color: int) -> int:
    nodes[count]["x"], nodes[count]["y"] = spacing.spots[spot]["x"], spacing.spots[spot]["y"]
    nodes[count]["color"] = color
    return count


@inner
def draw(arrays: Layout, spacing_arrays: Spacing) -> tuple[Array, Array, Array]:
    """The nodes and segments through the kept spots, and the link with which each segment starts."""
    layout = borrow(arrays)
    spacing = borrow(spacing_arrays)
    nodes = np.zeros(len(spacing.spots), NODE)
    segments = np.empty(len(spacing.spots), SEGMENT)
    links = np.empty(len(segments), np.int32)
    numbers = np.empty(layout.pools[NODES]["size"], np.int32)
    count = size = 0
    for node in range(len(numbers)):
        if layout.nodes[node]["color"] >= 0:
            numbers[node] = _add_node(nodes, count, spacing, node, layout.nodes[node]["color"])
            count += 1
    for path in range(layout.pools[PATHS]["size"]):
        color = layout.paths[path]["color"]
        link = layout.paths[path]["start"]
        if color < 0:
            continue
        u = numbers[layout.darts[link]["node"]]
        first = link
        while link >= 0:
            spot = spacing.spot_of[layout.darts[link]["twin"]]
            link = onward(layout, link)
            if spacing.spots[spot]["kept"]:
                v = numbers[spot] if link < 0 else _add_node(nodes, count, spacing, spot, color)
                segments[size]["u"] = u
                segments[size]["v"] = v
                segments[size]["color"] = color
                links[size] = first
                u = v
                first = link
                count = count + (link >= 0)
                size += 1
    return nodes[:count], segments[:size], links


@inner
def _blame(layout: Layout, spacing: Spacing, link: int, blamed: Array) -> None:
    """Mark the corners of the triangles that the segment starting with `link` runs through."""
    while True:
        edge = edge_beside(layout, link)
        for _ in range(3):
            blamed[layout.darts[edge]["node"]], edge = True, following(edge)
        if spacing.spots[spacing.spot_of[layout.darts[link]["twin"]]]["kept"]:
            return
        link = onward(layout, link)


@inner
def _faulty_segments(nodes: Array, segments: Array) -> Array:
    """A mask of the segments that touch something or have no length."""
    faults = contacts(nodes, segments)
    faulty = np.zeros(len(segments), np.bool_)
    crowded = np.zeros(len(nodes), np.bool_)
    for i in range(len(faults)):
        kind = faults[i]["kind"]
        a = faults[i]["a"]
        b = faults[i]["b"]
        (faulty if kind == CROSSING else crowded)[a] = True
        (crowded if kind == SAME_PLACE else faulty)[b] = True
    for i in range(len(segments)):
        u, v = segments[i]["u"], segments[i]["v"]
        faulty[i] |= crowded[u] or crowded[v] or same_place(nodes[u], nodes[v])
    return faulty


@inner
def _keeps_to_its_ground(layout: Layout, spacing: Spacing, link: int) -> bool:
    """Whether the segment that starts with `link` is drawn inside its triangles, and its colour may enter those."""
    color = layout.paths[path_of(layout, link)]["color"]
    first = link
    last = link
    while not spacing.spots[spacing.spot_of[layout.darts[last]["twin"]]]["kept"]:
        last = onward(layout, last)
    start = spacing.spot_of[first]
    end = spacing.spot_of[layout.darts[last]["twin"]]
    while link != last and may_enter(layout, link, color):
        right, left = edge_ends(layout, layout.darts[layout.darts[link]["next"]]["tag"])
        p, q = spacing.spots[start], spacing.spots[end]
        if side_of(p, q, layout.nodes[left]) <= 0 or side_of(p, q, layout.nodes[right]) >= 0:
            return False
        link = onward(layout, link)
    for spot, beside in ((start + 0, first + 0), (end + 0, last + 0)):
        if spot >= layout.totals[0]["vertices"] and not is_clear_of_walls(layout, beside, color, spacing.spots[spot]):
            return False
    return may_enter(layout, link, color)


@inner
def _raise_levels(arrays: Layout, spacing_arrays: Spacing, links: Array, faulty: Array) -> bool:
    """Space the passes round faulty or trespassing segments again, at a higher level. False if there are none."""
    layout = borrow(arrays)
    spacing = borrow(spacing_arrays)
    blamed = np.zeros(len(spacing.levels), np.bool_)
    found = False
    for i in range(len(faulty)):
        if faulty[i] or (is_fenced(layout) and not _keeps_to_its_ground(layout, spacing, links[i])):
            _blame(layout, spacing, links[i], blamed)
            found = True
    for vertex in range(len(blamed)):
        if blamed[vertex]:
            spacing.levels[vertex] = max(spacing.levels[vertex] + 1, 3 if len(blamed) >= _LARGE else 1)
    if found:
        space_again(layout, spacing, blamed)
    return found


@kernel
def embed(layout: Layout) -> tuple[Nodes, Segments, bool]:
    """The nodes and segments of a layout that `relax_all` has pulled taut, and whether they are free of contacts.

    They are not only where terminals lie too close for float64 to fit the strands between them.
    """
    spacing = new_spacing(layout)
    space(layout, spacing)
    for _ in range(_ROUNDS):
        nodes, segments, links = draw(layout, spacing)
        if not _raise_levels(layout, spacing, links, _faulty_segments(nodes, segments)):
            return nodes, segments, True
    return nodes, segments, False
