"""From a taut layout to a forest with coordinates that is valid in float64. `trace` is the way back.

At first the forest bends only where it touches a mesh vertex. An exact sweep then checks it. The vertices round each
fault go up a level (see `strand_spacing`): first all passes beside them become bends, and after that their spacing
grows, until no fault is left.
"""

import numpy as np

from cesf_nb.geometry.delaunay import next_halfedge
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Nodes, Record, Segments
from cesf_nb.geometry.sweep import CROSSING, SAME_PLACE, find_contacts
from cesf_nb.jit import borrow, inner, kernel, widen
from cesf_nb.layout.access import has_walls, is_clear_of_walls, may_enter, side_of
from cesf_nb.layout.darts import edge_beside, edge_ends, next_in_path, path_of
from cesf_nb.layout.funnel import same_place
from cesf_nb.layout.planar_map import NODE_POOL, PATH_POOL, Layout
from cesf_nb.layout.strand_spacing import Spacing, new_spacing, respace_strands, space_strands

_MAX_EMBED_ROUNDS = 14

# On a mesh with so many vertices, a round costs so much that a fault goes straight to a higher level.
_LARGE_MESH_VERTICES = 50_000
_LARGE_MESH_FIRST_LEVEL = 3


@inner
def _spot_at_head(layout: Layout, spacing: Spacing, link: int) -> int:
    """The spot at which a link ends."""
    return spacing.spot_of[layout.darts[link]["twin"]]


@inner
def _set_node(node: Record, spot: Record, color: int) -> None:
    node["x"], node["y"] = spot["x"], spot["y"]
    node["color"] = color


@inner
def _build_forest(layout_arrays: Layout, spacing_arrays: Spacing) -> tuple[Array, Array, Array]:
    """The nodes and segments through the kept spots, and the link with which each segment starts."""
    layout = borrow(layout_arrays)
    spacing = borrow(spacing_arrays)
    nodes = np.zeros(len(spacing.spots), NODE)
    segments = np.empty(len(spacing.spots), SEGMENT)
    first_links = np.empty(len(segments), np.int32)
    node_count = 0
    segment_count = 0

    # The terminals and junctions come first. The spot of a layout's node has that node's index.
    numbers = np.empty(layout.pools[NODE_POOL]["size"], np.int32)
    for node in range(len(numbers)):
        if layout.nodes[node]["color"] >= 0:
            _set_node(nodes[node_count], spacing.spots[node], layout.nodes[node]["color"])
            numbers[node] = node_count
            node_count += 1

    for path in range(layout.pools[PATH_POOL]["size"]):
        color = layout.paths[path]["color"]
        if color < 0:
            continue
        link = first_link = layout.paths[path]["start"]
        u = numbers[layout.darts[link]["node"]]
        while link >= 0:
            spot = _spot_at_head(layout, spacing, link)
            link = next_in_path(layout, link)
            if not spacing.spots[spot]["kept"]:
                continue

            if link < 0:  # The path ends here.
                v = numbers[spot]
            else:  # It bends at a pass.
                v = node_count
                _set_node(nodes[v], spacing.spots[spot], color)
                node_count += 1

            segment = segments[segment_count]
            segment["u"], segment["v"] = u, v
            segment["color"] = color
            first_links[segment_count] = first_link
            segment_count += 1
            u = v
            first_link = link
    return nodes[:node_count], segments[:segment_count], first_links


@inner
def _faulty_segments(nodes: Array, segments: Array) -> Array:
    """A mask of the segments that touch something or have no length."""
    faults = find_contacts(nodes, segments)
    faulty = np.zeros(len(segments), np.bool_)
    faulty_nodes = np.zeros(len(nodes), np.bool_)
    for i in range(len(faults)):
        kind = faults[i]["kind"]
        a, b = faults[i]["a"], faults[i]["b"]
        if kind == CROSSING:
            faulty[a] = faulty[b] = True
        elif kind == SAME_PLACE:
            faulty_nodes[a] = faulty_nodes[b] = True
        else:  # A node lies on a segment.
            faulty_nodes[a] = faulty[b] = True

    for i in range(len(segments)):
        u, v = segments[i]["u"], segments[i]["v"]
        if faulty_nodes[u] or faulty_nodes[v] or same_place(nodes[u], nodes[v]):
            faulty[i] = True
    return faulty


@inner
def _respects_walls(layout: Layout, spacing: Spacing, first: int) -> bool:
    """Whether the segment that starts with the link `first` is drawn inside its triangles, and may enter them all."""
    color = layout.paths[path_of(layout, first)]["color"]
    last = first
    while not spacing.spots[_spot_at_head(layout, spacing, last)]["kept"]:
        last = next_in_path(layout, last)
    start = spacing.spot_of[first]
    end = _spot_at_head(layout, spacing, last)

    # It must run strictly between the ends of each mesh edge that it crosses.
    p, q = spacing.spots[start], spacing.spots[end]
    link = first
    while link != last and may_enter(layout, link, color):
        gap = layout.darts[link]["next"]
        right, left = edge_ends(layout, layout.darts[gap]["tag"])
        if side_of(p, q, layout.nodes[left]) <= 0 or side_of(p, q, layout.nodes[right]) >= 0:
            return False
        link = next_in_path(layout, link)

    # Each of its own ends must keep off the walls, unless it is a terminal.
    for spot, end_link in ((widen(start), widen(first)), (widen(end), widen(last))):
        is_terminal = spot < layout.totals[0]["vertices"]
        if not is_terminal and not is_clear_of_walls(layout, end_link, color, spacing.spots[spot]):
            return False
    return may_enter(layout, link, color)


@inner
def _mark_vertices(layout: Layout, spacing: Spacing, link: int, marked: Array) -> None:
    """Mark the corners of the triangles that the segment starting with `link` runs through."""
    while True:
        edge = edge_beside(layout, link)
        for _ in range(3):
            marked[layout.darts[edge]["node"]] = True
            edge = next_halfedge(edge)
        if spacing.spots[_spot_at_head(layout, spacing, link)]["kept"]:
            return
        link = next_in_path(layout, link)


@inner
def _raise_levels(layout_arrays: Layout, spacing_arrays: Spacing, first_links: Array, faulty: Array) -> bool:
    """Space the passes again, at a higher level, round each segment that is faulty or does not respect the walls.

    Returns whether there was any such segment.
    """
    layout = borrow(layout_arrays)
    spacing = borrow(spacing_arrays)
    marked = np.zeros(len(spacing.levels), np.bool_)
    found = False
    for i in range(len(faulty)):
        if faulty[i] or (has_walls(layout) and not _respects_walls(layout, spacing, first_links[i])):
            _mark_vertices(layout, spacing, first_links[i], marked)
            found = True
    if not found:
        return False

    first_level = _LARGE_MESH_FIRST_LEVEL if len(marked) >= _LARGE_MESH_VERTICES else 1
    for vertex in range(len(marked)):
        if marked[vertex]:
            spacing.levels[vertex] = max(spacing.levels[vertex] + 1, first_level)
    respace_strands(layout, spacing, marked)
    return True


@kernel
def embed(layout: Layout) -> tuple[Nodes, Segments, bool]:
    """The nodes and segments of a layout that `relax_all` has pulled taut, and whether they are a valid forest.

    It fails only where terminals lie too close for float64 to fit the strands between them.
    """
    spacing = new_spacing(layout)
    space_strands(layout, spacing)
    for _ in range(_MAX_EMBED_ROUNDS):
        nodes, segments, first_links = _build_forest(layout, spacing)
        faulty = _faulty_segments(nodes, segments)
        if not _raise_levels(layout, spacing, first_links, faulty):
            return nodes, segments, True
    return nodes, segments, False
