"""Laying out the borders between trees that must stay where they are.

Points are sampled along the trees and over the open land, where each takes the colour of the nearest terminal that
reaches it. A border crosses every edge of their constrained Delaunay mesh whose ends differ in colour, as in marching
triangles. No segment is such an edge, so each colour keeps its whole tree on its side, in one piece, wherever on those
edges the borders cross.
"""

from typing import Annotated, TypeAlias

import numpy as np

from cesf_nb.geometry.cdt import UNCONSTRAINED, constrained_mesh, halfedge_apexes, halfedge_heads, next_round_vertex
from cesf_nb.geometry.delaunay import FRAME_CORNERS, Mesh, next_halfedge
from cesf_nb.geometry.heap import HEAP_ENTRY, heap_pop, heap_push
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import Array, Ints, Longs
from cesf_nb.jit import borrow, kernel
from cesf_nb.maps.array_helpers import concat_records, make_nodes, ragged_indices, to_complex, to_xy
from cesf_nb.maps.clearance_bends import split_segments
from cesf_nb.maps.scaled_forest import ScaledForest

Bounds: TypeAlias = tuple[float, float, float, float]

# The sampling
_CELLS_ACROSS = 160
_MAX_PIECES_BY_ROUND = (4, 3)  # into how many pieces each round may cut a segment that is near another colour
_MAX_SAMPLED_NODES = 300_000  # No such round starts with more.
_GRID_MARGIN = 3  # how far the grid starts before the land, in cells
_GRID_PADDING = 16  # how much wider than the land it is, in half cells
_MAX_BARE_STRIP = 12  # the width beside a tree that gets no grid points, in half cells

# How near a border may come to the ends of the edge that it crosses, as shares of that edge
_MAX_TREE_MARGIN = 0.4  # It keeps half a corridor from a tree, or this much where trees are near.
_MIN_MARGIN = 0.02
_MIN_PROJECTED_LENGTH = 1e-9  # for an edge that is parallel to the bisector which it should meet

# The smoothing
_MAX_BORDER_SMOOTHING_STEPS = 30
_BORDER_SMOOTHING_WORK = 3_000_000  # steps times points
_BORDER_SMOOTHING_RATE = 0.6
_BORDER_SOFTENING = 0.1  # Neighbours that are nearer than this share of an edge pull little harder.


def borders_round_fixed_trees(forest: ScaledForest, bounds: Bounds, corridor: float) -> tuple[Array, Array, Array]:
    """Return the points of all borders, rows of two points that are joined, and rows of two colours that meet.

    The borders reach just beyond the bounds, and leave a passing strand about a `corridor` of land.
    """
    left, bottom, right, top = bounds
    cell = max(right - left, top - bottom) / _CELLS_ACROSS
    forest = _sample_trees(forest, cell)
    mesh, sources = _mesh_with_room_for_borders(forest, _sample_open_land(forest, bounds, cell, corridor))

    colors = mesh.vertices["color"][sources]
    tails = mesh.origins
    heads = halfedge_heads(mesh)
    is_inside_frame = (colors[tails].reshape(-1, 3).min(axis=1) >= 0).repeat(3)
    is_crossed = (colors[tails] != colors[heads]) & is_inside_frame
    if not is_crossed.any():
        return np.empty(0, complex), np.empty((0, 2), int), np.empty((0, 2), int)

    edges, links, forks = _link_crossings(mesh, is_crossed)
    u, v = tails[edges], heads[edges]
    z = to_complex(mesh.vertices)
    spans = z[v] - z[u]
    tree_margins = np.minimum(corridor / 2 / np.abs(spans), _MAX_TREE_MARGIN)
    low = np.maximum(np.where(u < len(forest.nodes), tree_margins, 0), _MIN_MARGIN)
    high = 1 - np.maximum(np.where(v < len(forest.nodes), tree_margins, 0), _MIN_MARGIN)

    shares = np.clip(_bisector_shares(z[u], z[v], z[sources[u]], z[sources[v]]), low, high)
    points = _smooth_borders(z[u], spans, shares, low, high, links, forks)
    return points, links, np.column_stack([colors[u], colors[v]])


def _sample_trees(forest: ScaledForest, cell: float) -> ScaledForest:
    """Cut the segments to the size of a cell, and then towards their distance from other colours."""
    forest = _subdivide(forest, cell, max_pieces=1)
    for max_pieces in _MAX_PIECES_BY_ROUND:
        if len(forest.nodes) > _MAX_SAMPLED_NODES:
            break
        forest = _subdivide(forest, cell, max_pieces)
    return forest


def _subdivide(forest: ScaledForest, cell: float, max_pieces: int) -> ScaledForest:
    """Cut segments to the size of a cell, and into up to `max_pieces` of half their distance from another colour."""
    mesh, cdt = constrained_mesh(forest.nodes, forest.segments)
    z = to_complex(mesh.vertices)
    colors = mesh.vertices["color"]
    walls = np.flatnonzero(cdt.constraints != UNCONSTRAINED)
    u = mesh.origins[walls]
    v = halfedge_heads(mesh)[walls]
    apexes = halfedge_apexes(mesh)[walls]

    relative = (z[apexes] - z[u]) / (z[v] - z[u])  # The wall runs from 0 to 1 in these coordinates.
    distances = np.abs(relative - np.clip(relative.real, 0, 1))
    faces_other_color = (colors[apexes] != colors[u]) & (colors[apexes] >= 0)
    wanted = np.where(faces_other_color, 2 / np.maximum(distances, 2 / max_pieces), 1)
    wanted = np.maximum(wanted, np.abs(z[v] - z[u]) / cell)

    n_pieces = np.ones(len(forest.segments), int)
    np.maximum.at(n_pieces, cdt.constraints[walls], np.ceil(wanted).astype(int))
    segments, ranks = ragged_indices(n_pieces - 1)
    return split_segments(forest, mesh, cdt, segments, (ranks + 1) / n_pieces[segments])


def _sample_open_land(forest: ScaledForest, bounds: Bounds, cell: float, corridor: float) -> Array:
    """Return the points of a staggered grid over the bounds, but for those in a corridor round a tree."""
    left, bottom, right, top = bounds
    half_cell = cell / 2
    origin = complex(left, bottom) - _GRID_MARGIN * cell * (1 + 1j)
    shape = [int(side / half_cell) + _GRID_PADDING for side in (right - left, top - bottom)]

    cells = np.rint(to_xy((to_complex(forest.nodes) - origin) / half_cell))
    cells = cells[((cells >= 0) & (cells < shape)).all(axis=1)].astype(int)  # A box may reach beyond the land.
    is_near_tree = np.zeros(shape, np.bool_)
    is_near_tree[cells[:, 0], cells[:, 1]] = True
    for _ in range(min(1 + int(2 * corridor / cell), _MAX_BARE_STRIP)):
        for view in is_near_tree, is_near_tree.T:
            view[1:] |= view[:-1]
            view[:-1] |= view[1:]

    # The rim keeps all its points, so that the borders reach beyond the bounds.
    for view in is_near_tree, is_near_tree.T:
        view[:2] = False
        view[-2:] = False

    x, y = np.nonzero(~is_near_tree)
    is_on_grid = (y % 2 == 0) & ((x + y // 2) % 2 == 0)
    return origin + half_cell * (x[is_on_grid] + 1j * y[is_on_grid])


@kernel
def _nearest_terminals(
    mesh_arrays: Mesh, leaving: Ints, n_terminals: int, n_colored: int, heap: Annotated[Array, HEAP_ENTRY]
) -> Longs:
    """For each vertex, the nearest terminal that reaches it along edges past no other colour, or -1 on the frame.

    Only the first `n_colored` vertices have a colour. An item of the heap holds a terminal and a vertex.
    """
    mesh = borrow(mesh_arrays)
    count = len(mesh.vertices)
    sources = np.full(count, -1)
    size = 0
    for terminal in range(n_terminals):
        size = heap_push(heap, size, 0.0, terminal * count + terminal)

    while size:
        source, vertex = divmod(heap[0]["item"], count)
        size = heap_pop(heap, size)
        if sources[vertex] >= 0:
            continue
        sources[vertex] = source
        start = mesh.vertices[source]

        edge = leaving[vertex]
        while True:
            other = mesh.origins[next_halfedge(edge)]
            may_enter = n_colored <= other < count - FRAME_CORNERS or mesh.vertices[other]["color"] == start["color"]
            if sources[other] < 0 and may_enter:
                size = heap_push(heap, size, distance(start, mesh.vertices[other]), source * count + other)
            edge = next_round_vertex(mesh, edge)
            if edge == leaving[vertex]:
                break
    return sources


def _mesh_with_samples(forest: ScaledForest, samples: Array) -> tuple[Mesh, Array]:
    """Return the mesh of the trees and these points of open land, and the nearest terminal of each vertex."""
    mesh, cdt = constrained_mesh(concat_records(forest.nodes, make_nodes(samples, -1)), forest.segments)
    heap = np.empty(len(mesh.origins), HEAP_ENTRY)
    return mesh, _nearest_terminals(mesh, cdt.leaving, forest.n_terminals, len(forest.nodes), heap)


def _mesh_with_room_for_borders(forest: ScaledForest, samples: Array) -> tuple[Mesh, Array]:
    """Like `_mesh_with_samples`, but without the samples next to a border, which would make it zigzag."""
    mesh, sources = _mesh_with_samples(forest, samples)
    colors = mesh.vertices["color"][sources]
    tails = mesh.origins
    heads = halfedge_heads(mesh)
    leads_to_frame = colors[heads] < 0
    leads_to_other_sample = (colors[tails] != colors[heads]) & ~leads_to_frame & (heads >= len(forest.nodes))

    is_kept = np.ones(len(sources), np.bool_)
    is_kept[tails[leads_to_other_sample]] = False
    is_kept[tails[leads_to_frame]] = True
    return _mesh_with_samples(forest, samples[is_kept[len(forest.nodes) : -FRAME_CORNERS]])


def _link_crossings(mesh: Mesh, is_crossed: Array) -> tuple[Array, Array, Array]:
    """Join the crossings of each triangle: two to each other, and three to a fork.

    Returns a half-edge for each crossing, rows of two points that are joined, and the three crossings of each fork. The
    points are the crossings, followed by the forks.
    """
    lower_twins = np.minimum(np.arange(len(mesh.origins)), mesh.twins)
    edges, crossings = np.unique(lower_twins[is_crossed], return_inverse=True)
    n_in_triangle = is_crossed.reshape(-1, 3).sum(axis=1).repeat(3)[is_crossed]
    forks = crossings[n_in_triangle == 3].reshape(-1, 3)
    fork_links = np.column_stack([forks.ravel(), len(edges) + np.arange(len(forks)).repeat(3)])
    return edges, np.r_[crossings[n_in_triangle == 2].reshape(-1, 2), fork_links], forks


def _bisector_shares(starts: Array, ends: Array, a: Array, b: Array) -> Array:
    """How far along each line from `starts` to `ends` it meets the bisector of a and b, as a share of its length."""
    before = 0.5 - ((starts - a) / (b - a)).real
    after = ((ends - a) / (b - a)).real - 0.5
    return before / np.maximum(before + after, _MIN_PROJECTED_LENGTH)


def _smooth_borders(
    starts: Array, spans: Array, shares: Array, low: Array, high: Array, links: Array, forks: Array
) -> Array:
    """Slide each crossing along its edge towards its neighbours. Returns the crossings, followed by the forks."""

    def points_at(shares: Array) -> Array:
        crossings = starts + shares * spans
        return np.r_[crossings, crossings[forks].mean(axis=1)]

    directed = np.r_[links, links[:, ::-1]]
    tails, heads = directed[directed[:, 0] < len(starts)].T
    for _ in range(min(_MAX_BORDER_SMOOTHING_STEPS, _BORDER_SMOOTHING_WORK // len(starts))):
        points = points_at(shares)
        pulls = points[heads] - points[tails]
        weights = 1 / (np.abs(pulls) + _BORDER_SOFTENING * np.abs(spans[tails]))
        moves = np.bincount(tails, weights * (pulls / spans[tails]).real) / np.bincount(tails, weights)
        shares = np.clip(shares + _BORDER_SMOOTHING_RATE * moves, low, high)
    return points_at(shares)
