"""The `Weave`: how trees and borders run through the triangles of a ground, without coordinates.

On each edge lie, in order, its tail, its *passes* and its head, with a *gap* between each two. A border crosses each
gap whose neighbours differ in colour. The ends of the pieces alone settle the order of the passes, as no two pieces
cross, so nothing here depends on rounding.

        c
       / \\
      2   2        Two strands go round the corner c. If the corners and strands all differ in colour,
     1-----1       three borders run beside them, and a fourth from the lowest to the gap between a and b.
    a-------b
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.cdt import heads_of
from cesf_nb.geometry.records import Array
from cesf_nb.maps.chains import roots
from cesf_nb.maps.ground import Ground, ebbed
from cesf_nb.maps.post_colors import LINK, color_posts
from cesf_nb.maps.scaled import ScaledForest, counted, cross, places
from cesf_nb.maps.tracing import traced

_BITS = np.arange(64)[:, None] >> np.arange(6) & 1 == 1


class Edges(NamedTuple):
    """The edges of the land."""

    tails: Array
    heads: Array
    passes: Array  # how many each has
    firsts: Array  # the number of its first pass. That of its first gap is larger by its own number
    is_shore: Array
    of: Array  # by half-edge: its edge
    is_forward: Array  # by half-edge
    triangles: Array  # rows of three edges


class Weave(NamedTuple):
    edges: Edges
    taut: Array  # by pass: about how far along its edge the forest crosses, as a share
    strands: Array  # rows of two points, which are numbered: vertices, passes, junctions
    colors: Array  # by such point
    owners: Array  # by vertex: the anchor whose land it is on, or -1 if it is in a corridor
    sides: Array  # rows of the colours before and after each gap
    borders: Array  # rows of two gaps
    forks: Array  # rows of three gaps


def _edges(ground: Ground, passes: Array) -> Edges:
    """`passes` is their number by half-edge."""
    mesh = ground.mesh
    is_shore = ground.inland & ~ground.inland[mesh.twins]
    is_forward = ground.inland & ((mesh.origins < heads_of(mesh)) | is_shore)
    of = np.cumsum(is_forward) - 1
    counts = passes[is_forward]
    of = np.where(is_forward, of, of[mesh.twins])
    tails = mesh.origins[is_forward].astype(np.int64)
    heads = heads_of(mesh)[is_forward].astype(np.int64)
    firsts = np.cumsum(counts) - counts
    triangles = of[ground.inland].reshape(-1, 3)
    return Edges(tails, heads, counts, firsts, is_shore[is_forward], of, is_forward, triangles)


def _pass_at(edges: Edges, halves: Array, ranks: Array) -> Array:
    """The passes that come at these ranks along these half-edges."""
    of = edges.of[halves]
    return edges.firsts[of] + np.where(edges.is_forward[halves], ranks, edges.passes[of] - 1 - ranks)


def _gap_at(edges: Edges, halves: Array, ranks: Array) -> Array:
    return _pass_at(edges, halves, ranks) + edges.of[halves] + ~edges.is_forward[halves]


def _taut(forest: ScaledForest, z: Array, edges: Edges, sides: Array) -> Array:
    sides = sides[(sides["across"] > 0) & edges.is_forward[sides["edge"]]]
    of = edges.of[sides["edge"]]
    segments = forest.segments[sides["segment"]]
    nodes = places(forest.nodes)
    start = nodes[segments["u"]]
    along = nodes[segments["v"]] - nodes[segments["u"]]
    before = np.abs(cross(along, z[edges.tails[of]] - start))
    after = np.abs(cross(along, z[edges.heads[of]] - start))
    return np.sort(of + before / (before + after + 1e-200) / 2) % 1 * 2


def _strands(ground: Ground, edges: Edges, triangles: Array, masks: Array, counts: Array) -> Array:
    """Link the ends of pieces, of which each triangle has `counts` with each of its `masks`. Three need a junction."""
    groups, bits = np.nonzero(_BITS[masks])
    halves = 3 * triangles[groups] + bits // 2
    is_pass = bits % 2 == 1
    vertices = len(ground.mesh.vertices)
    others = [[np.flatnonzero(np.roll(row, -bit)[1:]) for bit in range(6)] for row in _BITS]
    reach = np.array([[far[0] + far[-1] if len(far) else 0 for far in row] for row in others])
    order = np.argsort(16 * halves - reach[masks[groups], bits])  # pieces that end nearer to the tail pass nearer to it
    sizes = (counts[groups] * is_pass)[order]
    starts = np.empty_like(order)
    before = np.cumsum(sizes) - sizes
    starts[order] = before - before[np.searchsorted(halves[order], halves[order])]

    ends, ranks = counted(counts[groups])
    pieces = (np.cumsum(counts) - counts)[groups[ends]] + ranks
    is_first = np.diff(groups, prepend=-1) > 0
    ranks = starts[ends] + np.where(is_first[ends], ranks, counts[groups[ends]] - 1 - ranks)
    points = np.where(is_pass[ends], vertices + _pass_at(edges, halves[ends], ranks), ground.mesh.origins[halves[ends]])
    hubs = np.empty(counts.sum(), np.int64)
    is_first = is_first[ends]
    hubs[pieces[is_first]] = points[is_first]
    forked = (_BITS[masks].sum(axis=1) > 2).repeat(counts)
    hubs[forked] = vertices + edges.passes.sum() + np.arange(forked.sum())
    return np.column_stack([hubs[pieces], points])[forked[pieces] | ~is_first]


def _links_of_posts(ground: Ground, edges: Edges) -> Array:
    """The LINK records of all edges that start at a post or a corner of the shore."""
    links = np.empty(2 * len(edges.tails), LINK)
    links["post"] = np.r_[edges.tails, edges.heads]
    links["head"] = np.r_[edges.heads, edges.tails]
    passes = len(ground.mesh.vertices) + np.r_[edges.firsts, edges.firsts + edges.passes - 1]
    links["next"] = np.where(np.tile(edges.passes, 2) > 0, passes, links["head"])
    return links[links["post"] >= ground.anchors]


def _borders(ground: Ground, edges: Edges, layers: Array, is_crossed: Array) -> tuple[Array, Array]:
    """Join the crossed gaps of each triangle: in pairs within the `layers` round each corner, and the rest together."""
    halves = np.flatnonzero(ground.inland)
    passes = edges.passes[edges.of[ground.inland]]
    before = np.roll(np.arange(len(halves)).reshape(-1, 3), 1, axis=1).ravel()
    after = np.empty_like(halves)
    after[before] = np.arange(len(halves))
    layers = np.minimum(layers[halves], np.minimum(passes, passes[before]) + 1)
    corners, ranks = counted(layers)
    behind = before[corners]
    pairs = np.column_stack(
        [_gap_at(edges, halves[corners], ranks), _gap_at(edges, halves[behind], passes[behind] - ranks)]
    )
    owners, ranks = counted(np.maximum(passes + 1 - layers - layers[after], 0))
    gaps = _gap_at(edges, halves[owners], layers[owners] + ranks)
    gaps, triangles = gaps[is_crossed[gaps]], owners[is_crossed[gaps]] // 3
    is_fork = np.bincount(triangles)[triangles] == 3
    return np.r_[pairs[is_crossed[pairs[:, 0]]], gaps[~is_fork].reshape(-1, 2)], gaps[is_fork].reshape(-1, 3)


def weave_of(forest: ScaledForest, ground: Ground) -> Weave | None:
    """None if a tree passes the shore, as it may where shapes miss each other by a rounding step."""
    mesh = ground.mesh
    sides = traced(forest, ebbed(ground), ground.sites)
    z = places(mesh.vertices)
    passing = sides["across"] > 0
    if not ground.inland[sides["edge"][passing]].all():
        return None
    edges = _edges(ground, np.bincount(sides["edge"][passing], minlength=len(mesh.origins)))
    masks = ((sides["holds"] + 2 * passing) << np.array([0, 2, 4])).sum(axis=1)
    kinds, counts = np.unique(sides["edge"][:, 0] // 3 * np.int64(64) + masks, return_counts=True)
    triangles, masks = np.divmod(kinds, 64)
    strands = _strands(ground, edges, triangles, masks, counts)

    colors = np.full(max(strands.max(initial=0) + 1, len(z)), -1)
    colors[: len(z)] = mesh.vertices["color"]
    colors = colors[roots(strands, len(colors))]
    owners = color_posts(mesh.vertices, ground.anchors, _links_of_posts(ground, edges), colors)
    passes = colors[len(z) : len(z) + edges.passes.sum()]
    before = np.insert(passes, edges.firsts, colors[edges.tails])
    after = np.insert(passes, edges.firsts + edges.passes, colors[edges.heads])

    layers = np.zeros(len(mesh.origins), np.int64)  # by corner: the pieces that part it from the opposite side
    for corner in range(3):
        bits = np.roll(_BITS, -2 * corner, axis=1)
        parting = ((bits[:, 1] | bits[:, 2]) & (bits[:, 4] | bits[:, 5]))[masks]
        np.add.at(layers, 3 * triangles[parting] + corner, counts[parting])
    borders, forks = _borders(ground, edges, layers, before != after)
    taut = _taut(forest, z, edges, sides)
    return Weave(edges, taut, strands, colors, owners, np.column_stack([before, after]), borders, forks)
