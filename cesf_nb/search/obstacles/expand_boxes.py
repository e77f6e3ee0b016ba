"""From a forest over the cores of islands to one over all terminals: each core expands, and pushes strands aside.

The *spokes* are mesh edges that span an island from its core. Other colours' strands are flipped off them, from the
core outwards. Whatever is then left of those on an island is a dead end, which straightening pulls out.
"""

from cesf_nb.geometry.delaunay import Mesh, next_halfedge
from cesf_nb.geometry.records import Ints
from cesf_nb.geometry.spanning_trees import neighbor_pairs
from cesf_nb.jit import borrow, inner, kernel, stage
from cesf_nb.layout.access import may_enter, owner_at
from cesf_nb.layout.answer import Answer
from cesf_nb.layout.darts import anticlockwise, clockwise, edge_beside, is_link, next_gap, path_of
from cesf_nb.layout.junction_placement import triangle_contains
from cesf_nb.layout.paths import flip_strand
from cesf_nb.layout.planar_map import DART_POOL, NODE_POOL, PASS, UNUSED, Layout, copy_layout, has_room
from cesf_nb.layout.relax import relax_all, straighten_all
from cesf_nb.layout.trace import room_to_relax, trace_forest
from cesf_nb.search import tuning
from cesf_nb.search.budget import MAX_WORK
from cesf_nb.search.starts.greedy import complete_greedily, is_too_large
from cesf_nb.terrain.wall_mesh import terminals_in


@inner
def _strands_to_flip(layout: Layout, spoke: int) -> int:
    """How many strands cross a spoke, up to the last one of another colour than the island's."""
    owner = max(owner_at(layout, spoke), owner_at(layout, layout.darts[spoke]["twin"]))
    gap = next_gap(layout, spoke)
    passed = 0
    count = 0
    while layout.darts[gap]["node"] == PASS:
        passed += 1
        if layout.paths[path_of(layout, clockwise(layout, gap))]["color"] != owner:
            count = passed
        gap = next_gap(layout, gap)
    return count


@kernel
def _clear_spokes(arrays: Layout, spokes: Ints) -> int:
    """Clear spokes as far as there is room, and return how many."""
    layout = borrow(arrays)
    for done, spoke in enumerate(spokes):
        strands = _strands_to_flip(layout, spoke)
        degree = 1
        edge = anticlockwise(layout, spoke)
        while edge != spoke:
            degree += 1
            edge = anticlockwise(layout, edge)
        if not has_room(layout, strands * degree):
            return done
        for _ in range(strands):
            flip_strand(layout, spoke)
    return len(spokes)


@kernel
def _straighten_out_of_boxes(arrays: Layout) -> bool:
    """Straighten all paths, and put each junction into the triangle to which it was carried. False if any trespass."""
    layout = borrow(arrays)
    straighten_all(layout)
    for junction in range(layout.totals[0]["vertices"], layout.pools[NODE_POOL]["size"]):
        node = layout.nodes[junction]
        if node["color"] >= 0 and not triangle_contains(
            layout, edge_beside(layout, node["dart"]), node["x"], node["y"]
        ):
            edge = edge_beside(layout, node["dart"])
            node["x"] = 0.0  # to the triangle's centroid
            node["y"] = 0.0
            for _ in range(3):
                corner = layout.nodes[layout.darts[edge]["node"]]
                edge = next_halfedge(edge)
                node["x"] += corner["x"] / 3
                node["y"] += corner["y"] / 3
    for dart in range(layout.pools[DART_POOL]["size"]):
        is_live = layout.darts[dart]["node"] != UNUSED and is_link(layout, dart)
        if is_live and not may_enter(layout, dart, layout.paths[path_of(layout, dart)]["color"]):
            return False
    return True


@stage
def expand_boxes(mesh: Mesh, spokes: Ints, cores: Answer) -> tuple[Layout, bool]:
    """The taut layout over all terminals of a mesh, and whether it could be made."""
    layout, fits = trace_forest(mesh, cores.nodes, cores.segments, room_to_relax(len(mesh.vertices), cores.nodes))
    while fits and len(spokes):
        cleared = _clear_spokes(layout, spokes)
        spokes = spokes[cleared:]
        spare_darts = len(layout.darts) if len(spokes) else len(layout.darts) // 2
        layout = copy_layout(layout, spare_darts)
        fits = not is_too_large(layout)
    if not (fits and _straighten_out_of_boxes(layout)):
        return layout, False

    # The other terminals of each island are joined inside it.
    relax_all(layout, tuning.START_TOLERANCE)
    layout, fits = complete_greedily(layout, mesh, neighbor_pairs(terminals_in(mesh)), 0.0, 0, MAX_WORK, None)
    relax_all(layout, tuning.START_TOLERANCE)
    return layout, fits
