"""The order in which trees and borders cross the edges of a map's mesh, without any coordinates.

A *pass* is a place where a tree crosses an edge. On each edge lie, in order, its tail, its passes and its head, with a
*gap* between each two. A border crosses each gap whose two neighbours differ in colour. No two pieces of trees cross
(see `tree_tracing.py`), so their ends alone settle the order of the passes, and nothing here depends on rounding.

        c
       / \\
      2   2        Two strands go round the corner c. If the corners and strands all differ in colour,
     1-----1       three borders run beside them, and a fourth from the lowest to the gap between a and b.
    a-------b

The ends of a piece are held as a mask of six bits. Bit 2i is set if it holds the start of its triangle's half-edge i,
and bit 2i + 1 if it crosses that half-edge, so the bits go once round the triangle.
"""

import functools
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.cdt import halfedge_heads
from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import TINY, cross, group_starts, ragged_indices, to_complex
from cesf_nb.maps.chains import component_roots
from cesf_nb.maps.land_mesh import LandMesh, push_shore_out
from cesf_nb.maps.scaled_forest import ScaledForest
from cesf_nb.maps.tree_tracing import trace_trees
from cesf_nb.maps.vertex_colors import OUT_EDGE, color_vertices

_N_BITS = 6
_N_MASKS = 2**_N_BITS
_MASK_BITS = ((np.arange(_N_MASKS)[:, None] >> np.arange(_N_BITS)) & 1).astype(bool)  # a row of flags for each mask
_REACH_LIMIT = 16  # more than any entry of `_reach_table`


class LandEdges(NamedTuple):
    """The undirected edges of the land. Passes and gaps are numbered edge by edge, from tail to head."""

    tails: Array
    heads: Array
    n_passes: Array
    first_pass: Array
    is_shore: Array
    edge_of: Array
    """For each half-edge of the mesh, its edge."""
    is_forward: Array
    """For each half-edge of the mesh, whether it runs from its edge's tail to its head."""
    triangles: Array
    """Rows of three edges."""

    @property
    def first_gap(self) -> Array:
        """Each edge has one more gap than it has passes."""
        return self.first_pass + np.arange(len(self.tails))


class CrossingOrder(NamedTuple):
    """Its *points* are the vertices of the mesh, then the passes, and then the junctions of trees."""

    edges: LandEdges
    original_shares: Array
    """For each pass, about how far along its edge the given forest crosses, as a share of the length."""
    tree_links: Array
    """Rows of two points that a tree joins."""
    colors: Array
    """The colour of each point."""
    owners: Array
    """For each vertex, the site on whose land it lies, or -1 if it lies in the corridor of a passing strand."""
    gap_colors: Array
    """Rows of the colours before and after each gap."""
    border_links: Array
    """Rows of two gaps that a border joins."""
    forks: Array
    """Rows of three gaps whose borders meet inside a triangle."""

    @property
    def has_border(self) -> Array:
        """For each gap, whether a border crosses it."""
        return self.gap_colors[:, 0] != self.gap_colors[:, 1]


class _PieceGroups(NamedTuple):
    """Pieces that have the same ends in the same triangle, and so run side by side."""

    triangles: Array
    masks: Array
    sizes: Array


def order_crossings(forest: ScaledForest, land_mesh: LandMesh) -> CrossingOrder | None:
    """Returns None if a tree crosses the shore, as it may where shapes miss each other by a rounding step."""
    mesh = land_mesh.mesh
    pieces = trace_trees(forest, push_shore_out(land_mesh), land_mesh.terminals)
    crossed = pieces["edge"][pieces["across"] > 0]
    if not land_mesh.is_land[crossed].all():
        return None

    edges = _land_edges(land_mesh, np.bincount(crossed, minlength=len(mesh.origins)))
    groups = _group_pieces(pieces)
    tree_links = _link_trees(land_mesh, edges, groups)

    n_vertices = len(mesh.vertices)
    colors = np.full(max(tree_links.max(initial=0) + 1, n_vertices), -1)
    colors[:n_vertices] = mesh.vertices["color"]
    colors = colors[component_roots(tree_links, len(colors))]
    owners = color_vertices(mesh.vertices, land_mesh.n_sites, _edges_from_uncolored(land_mesh, edges), colors)

    pass_colors = colors[n_vertices : n_vertices + edges.n_passes.sum()]
    before = np.insert(pass_colors, edges.first_pass, colors[edges.tails])
    after = np.insert(pass_colors, edges.first_pass + edges.n_passes, colors[edges.heads])
    layers = _layers_round_corners(groups, len(mesh.origins))
    border_links, forks = _link_borders(land_mesh, edges, layers, before != after)

    shares = _original_shares(forest, to_complex(mesh.vertices), edges, pieces)
    gap_colors = np.column_stack([before, after])
    return CrossingOrder(edges, shares, tree_links, colors, owners, gap_colors, border_links, forks)


def _land_edges(land_mesh: LandMesh, n_passes: Array) -> LandEdges:
    """Number the edges of the land. `n_passes` has an entry for each half-edge."""
    mesh = land_mesh.mesh
    heads = halfedge_heads(mesh)
    is_shore = land_mesh.is_shore
    is_forward = land_mesh.is_land & ((mesh.origins < heads) | is_shore)
    edge_of = np.cumsum(is_forward) - 1
    edge_of = np.where(is_forward, edge_of, edge_of[mesh.twins])
    return LandEdges(
        tails=mesh.origins[is_forward].astype(np.int64),
        heads=heads[is_forward].astype(np.int64),
        n_passes=n_passes[is_forward],
        first_pass=group_starts(n_passes[is_forward]),
        is_shore=is_shore[is_forward],
        edge_of=edge_of,
        is_forward=is_forward,
        triangles=edge_of[land_mesh.is_land].reshape(-1, 3),
    )


def _pass_at(edges: LandEdges, half_edges: Array, ranks: Array) -> Array:
    """The passes that come at these ranks along these half-edges."""
    edge = edges.edge_of[half_edges]
    return edges.first_pass[edge] + np.where(edges.is_forward[half_edges], ranks, edges.n_passes[edge] - 1 - ranks)


def _gap_at(edges: LandEdges, half_edges: Array, ranks: Array) -> Array:
    """The gaps that come at these ranks along these half-edges."""
    edge = edges.edge_of[half_edges]
    return edges.first_gap[edge] + np.where(edges.is_forward[half_edges], ranks, edges.n_passes[edge] - ranks)


def _group_pieces(pieces: Array) -> _PieceGroups:
    two_bits = np.where(pieces["holds_start"], 1, 0) | np.where(pieces["across"] > 0, 2, 0)
    masks = (two_bits << np.array([0, 2, 4])).sum(axis=1)
    triangles = pieces["edge"][:, 0] // 3
    keys, sizes = np.unique(triangles * np.int64(_N_MASKS) + masks, return_counts=True)
    triangles, masks = np.divmod(keys, _N_MASKS)
    return _PieceGroups(triangles, masks, sizes)


@functools.cache
def _reach_table() -> Array:
    """For each mask and bit, how far on round the triangle the other ends lie: the sum for the nearest and the last."""
    table = np.zeros((_N_MASKS, _N_BITS), np.int64)
    for mask, bit in np.ndindex(table.shape):
        others = np.flatnonzero(np.roll(_MASK_BITS[mask], -bit)[1:])
        if len(others):
            table[mask, bit] = others[0] + others[-1]
    return table


def _first_ranks(half_edges: Array, reaches: Array, n_passes: Array) -> Array:
    """For each end of a group of pieces, the rank along its half-edge at which its `n_passes` begin.

    Pieces whose other ends lie further on round the triangle cross nearer to the start of the half-edge.
    """
    order = np.argsort(_REACH_LIMIT * half_edges - reaches)
    passes_before = group_starts(n_passes[order])
    first_on_half_edge = np.searchsorted(half_edges[order], half_edges[order])
    ranks = np.empty_like(order)
    ranks[order] = passes_before - passes_before[first_on_half_edge]
    return ranks


def _link_trees(land_mesh: LandMesh, edges: LandEdges, groups: _PieceGroups) -> Array:
    """Return rows of two points that join the ends of each piece. A piece with three or more ends gets a junction."""
    # These arrays have an entry for each end of each group.
    group, bit = np.nonzero(_MASK_BITS[groups.masks])
    half_edges = 3 * groups.triangles[group] + bit // 2
    is_pass = bit % 2 == 1
    sizes = groups.sizes[group]
    first_ranks = _first_ranks(half_edges, _reach_table()[groups.masks[group], bit], np.where(is_pass, sizes, 0))
    is_first_end = np.diff(group, prepend=-1) > 0

    # These have one for each end of each piece. Pieces that run side by side reach their other ends in reverse order.
    end, member = ragged_indices(sizes)
    pieces = group_starts(groups.sizes)[group[end]] + member
    is_first_end = is_first_end[end]
    ranks = first_ranks[end] + np.where(is_first_end, member, sizes[end] - 1 - member)
    n_vertices = len(land_mesh.mesh.vertices)
    passes = n_vertices + _pass_at(edges, half_edges[end], ranks)
    points = np.where(is_pass[end], passes, land_mesh.mesh.origins[half_edges[end]])

    # Each end is linked to the hub of its piece, which is its junction or else its first end.
    hubs = np.empty(groups.sizes.sum(), np.int64)
    hubs[pieces[is_first_end]] = points[is_first_end]
    has_junction = (_MASK_BITS[groups.masks].sum(axis=1) > 2).repeat(groups.sizes)
    hubs[has_junction] = n_vertices + edges.n_passes.sum() + np.arange(has_junction.sum())
    return np.column_stack([hubs[pieces], points])[has_junction[pieces] | ~is_first_end]


def _edges_from_uncolored(land_mesh: LandMesh, edges: LandEdges) -> Array:
    """The OUT_EDGE records of all edges that start at a vertex which is no site."""
    out_edges = np.empty(2 * len(edges.tails), OUT_EDGE)
    out_edges["tail"] = np.r_[edges.tails, edges.heads]
    out_edges["head"] = np.r_[edges.heads, edges.tails]
    last_pass = edges.first_pass + edges.n_passes - 1
    nearest_pass = len(land_mesh.mesh.vertices) + np.r_[edges.first_pass, last_pass]
    out_edges["next"] = np.where(np.tile(edges.n_passes, 2) > 0, nearest_pass, out_edges["head"])
    return out_edges[out_edges["tail"] >= land_mesh.n_sites]


def _layers_round_corners(groups: _PieceGroups, n_half_edges: int) -> Array:
    """For the corner at the start of each half-edge, the number of pieces that part it from the opposite side."""
    layers = np.zeros(n_half_edges, np.int64)
    for corner in range(3):
        bits = np.roll(_MASK_BITS, -2 * corner, axis=1)
        ends_on_side_after = bits[:, 1] | bits[:, 2]
        ends_on_side_before = bits[:, 4] | bits[:, 5]
        cuts_off = (ends_on_side_after & ends_on_side_before)[groups.masks]
        np.add.at(layers, 3 * groups.triangles[cuts_off] + corner, groups.sizes[cuts_off])
    return layers


def _link_borders(land_mesh: LandMesh, edges: LandEdges, layers: Array, has_border: Array) -> tuple[Array, Array]:
    """Join the gaps that borders cross in each triangle. Returns rows of two gaps, and the forks as rows of three."""
    half_edges = np.flatnonzero(land_mesh.is_land)
    n_passes = edges.n_passes[edges.edge_of[half_edges]]
    by_triangle = np.arange(len(half_edges)).reshape(-1, 3)
    before = np.roll(by_triangle, 1, axis=1).ravel()
    after = np.roll(by_triangle, -1, axis=1).ravel()

    # Within each layer round a corner, a gap on the side after the corner faces one on the side before it.
    layers = np.minimum(layers[half_edges], np.minimum(n_passes, n_passes[before]) + 1)
    corners, ranks = ragged_indices(layers)
    gaps_after = _gap_at(edges, half_edges[corners], ranks)
    gaps_before = _gap_at(edges, half_edges[before[corners]], n_passes[before[corners]] - ranks)
    layer_links = np.column_stack([gaps_after, gaps_before])[has_border[gaps_after]]

    # The other gaps lie on the middle of the triangle. Two borders there are one line, and three meet at a fork.
    sides, ranks = ragged_indices(np.maximum(n_passes + 1 - layers - layers[after], 0))
    gaps = _gap_at(edges, half_edges[sides], layers[sides] + ranks)
    triangles = sides[has_border[gaps]] // 3
    gaps = gaps[has_border[gaps]]
    is_fork = np.bincount(triangles)[triangles] == 3
    return np.r_[layer_links, gaps[~is_fork].reshape(-1, 2)], gaps[is_fork].reshape(-1, 3)


def _original_shares(forest: ScaledForest, vertices: Array, edges: LandEdges, pieces: Array) -> Array:
    """For each pass, the share of its edge's length at which the forest crosses. They are sorted on each edge."""
    crossings = pieces[(pieces["across"] > 0) & edges.is_forward[pieces["edge"]]]
    edge = edges.edge_of[crossings["edge"]]
    segments = forest.segments[crossings["segment"]]
    nodes = to_complex(forest.nodes)
    starts = nodes[segments["u"]]
    directions = nodes[segments["v"]] - starts

    to_tail = np.abs(cross(directions, vertices[edges.tails[edge]] - starts))
    to_head = np.abs(cross(directions, vertices[edges.heads[edge]] - starts))
    shares = to_tail / (to_tail + to_head + TINY)
    keys = edge + shares / 2  # One float sorts by edge and then by share. Halving keeps a share of 1 on its edge.
    return np.sort(keys) % 1 * 2
