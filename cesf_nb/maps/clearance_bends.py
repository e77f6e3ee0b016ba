"""Adding bends where a strand needs them to keep its clearance, and removing those that it does not.

Both keep a forest valid. The *gap* of a node is its distance from the nearest thing that it should keep clear of.
"""

import numpy as np

from cesf_nb.geometry.cdt import CDT, UNCONSTRAINED, halfedge_apexes, halfedge_heads
from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import cross, dot_products, make_segments, to_complex
from cesf_nb.maps.clearance_moves import FOOT, OWN_TREE_FACTOR, find_feet
from cesf_nb.maps.scaled_forest import ScaledForest, insert_bends

_ROUNDING_ERROR = 8 * 2.0**-52  # relative to the size of the coordinates

_PINCHED_GAP = 0.98
"""A segment needs a bend where its gap is under this share of that at its ends. Arcs then turn by some 20 degrees."""

# Gaps, as shares of the clearance
_SEARCH_RADIUS = 1.06
_CROWDED_GAP = 0.9
_TIGHT_GAP = 0.5

# Lengths of segments, in gaps
_MIN_NEW_SEGMENT = 0.2
_MAX_CROWDED_SEGMENT = 3.0


def _is_clearly_left(a: Array, b: Array, points: Array) -> Array:
    """Whether points lie left of the lines from a to b, by more than rounding any of them could change."""
    size = np.abs(points) + np.abs(a - points)
    return cross(b - a, points - a) > _ROUNDING_ERROR * size * np.abs(b - a)


def split_segments(forest: ScaledForest, mesh: Mesh, cdt: CDT, segments: Array, shares: Array) -> ScaledForest:
    """Put bends on these segments, at these shares of the way from u to v, where float64 has room for them.

    They must be sorted by segment and share.
    """
    z = to_complex(mesh.vertices)
    u = z[forest.segments["u"][segments]]
    v = z[forest.segments["v"][segments]]
    points = u + shares * (v - u)

    walls = np.flatnonzero(cdt.constraints != UNCONSTRAINED)
    forward = walls[mesh.origins[walls] == forest.segments["u"][cdt.constraints[walls]]]
    edges = forward[np.argsort(cdt.constraints[forward])][segments]
    apexes = halfedge_apexes(mesh)
    left = z[apexes[edges]]
    right = z[apexes[mesh.twins[edges]]]

    # A rounded point must lie within the two triangles beside its segment, and apart from the point before it.
    fits = _is_clearly_left(u, right, points) & _is_clearly_left(right, v, points)
    fits &= _is_clearly_left(v, left, points) & _is_clearly_left(left, u, points)
    fits[1:] &= np.abs(np.diff(points)) > _ROUNDING_ERROR * np.abs(points[1:])
    return insert_bends(forest, segments[fits], points[fits])


def _measure_gaps(mesh: Mesh, cdt: CDT, radius: float) -> tuple[Array, Array]:
    """Return the FOOT records of the vertices that are within `radius` of a wall, and each vertex's gap up to that."""
    feet = np.empty(len(mesh.origins), FOOT)
    find_feet(mesh, cdt, radius, feet)
    z = to_complex(mesh.vertices)
    colors = mesh.vertices["color"]
    tails = mesh.origins
    heads = halfedge_heads(mesh)

    facing = np.flatnonzero((feet["wall"] >= 0) & (colors[tails] >= 0))
    walls = feet["wall"][facing]
    is_own_tree = colors[tails[facing]] == colors[tails[walls]]
    feet["gap"][facing[is_own_tree]] *= OWN_TREE_FACTOR

    # Short walls of a vertex's own tree are left out, or they would curl up round junctions.
    is_long = np.abs(z[heads[walls]] - z[tails[walls]]) > _MAX_CROWDED_SEGMENT * radius
    facing = facing[(feet["gap"][facing] < radius) & (is_long | ~is_own_tree)]

    gaps = np.full(len(mesh.vertices), radius)
    np.minimum.at(gaps, tails[facing], feet["gap"][facing])
    has_two_colors = colors[tails] != colors[heads]
    np.minimum.at(gaps, tails[has_two_colors], np.abs(z[heads[has_two_colors]] - z[tails[has_two_colors]]))
    return feet[facing], gaps


def find_wanted_bends(
    forest: ScaledForest, mesh: Mesh, cdt: CDT, clearance: float, min_gap: float
) -> tuple[Array, Array]:
    """Return the segments and shares for `split_segments`: where another colour is nearer than it is to the ends.

    A gap that is under `min_gap` calls for no bend.
    """
    feet, gaps = _measure_gaps(mesh, cdt, _SEARCH_RADIUS * clearance)
    candidates = [_bends_at_feet(forest, mesh, cdt, feet, gaps, clearance, min_gap)]

    # A long segment that leaves a tight place needs a bend nearby to fan out at.
    z = to_complex(forest.nodes)
    u, v = forest.segments["u"], forest.segments["v"]
    step = clearance / np.abs(z[v] - z[u])
    for ends, end_shares in (u, step), (v, 1 - step):
        leaving = np.flatnonzero((gaps[ends] < _TIGHT_GAP * clearance) & (step < 1 / _MAX_CROWDED_SEGMENT))
        candidates.append((leaving, end_shares[leaving], step[leaving] / 2))

    segments, shares, spacings = map(np.concatenate, zip(*candidates))
    order = np.lexsort((shares, segments))
    segments = segments[order]
    shares = shares[order]
    is_first_on_segment = np.diff(segments, prepend=-1) > 0
    is_kept = is_first_on_segment | (np.diff(shares, prepend=0) > spacings[order])
    return segments[is_kept], shares[is_kept]


def _bends_at_feet(
    forest: ScaledForest, mesh: Mesh, cdt: CDT, feet: Array, gaps: Array, clearance: float, min_gap: float
) -> tuple[Array, Array, Array]:
    """The segments and shares of the feet that call for a bend, and the share by which each must be from the next."""
    z = to_complex(forest.nodes)
    segments = cdt.constraints[feet["wall"]]
    u = forest.segments["u"][segments]
    v = forest.segments["v"][segments]
    shares = np.where(mesh.origins[feet["wall"]] == u, feet["share"], 1 - feet["share"])
    relative_gaps = feet["gap"] / np.abs(z[v] - z[u])

    is_pinched = feet["gap"] < _PINCHED_GAP * (gaps[u] + shares * (gaps[v] - gaps[u]))
    is_too_long = (feet["gap"] < _CROWDED_GAP * clearance) & (relative_gaps < 1 / _MAX_CROWDED_SEGMENT)
    spacings = relative_gaps * np.where(is_pinched, _MIN_NEW_SEGMENT, 1)
    is_clear_of_ends = (spacings < shares) & (shares < 1 - spacings)
    is_wanted = (is_pinched | is_too_long) & is_clear_of_ends & (feet["gap"] >= min_gap)
    return segments[is_wanted], shares[is_wanted], spacings[is_wanted]


def find_idle_bends(forest: ScaledForest, mesh: Mesh, cdt: CDT, clearance: float) -> Array:
    """Return rows (before, bend, after) for bends that a straight segment can replace. No two are neighbours."""
    z = to_complex(mesh.vertices)
    count = len(mesh.vertices)
    _, gaps = _measure_gaps(mesh, cdt, clearance)

    is_wall = cdt.constraints != UNCONSTRAINED
    tails = mesh.origins[is_wall]
    heads = halfedge_heads(mesh)[is_wall]
    before = np.full(count, count - 1, np.int32)
    after = np.zeros(count, np.int32)
    np.minimum.at(before, tails, heads)
    np.maximum.at(after, tails, heads)

    back = z[before] - z
    ahead = z[after] - z
    chords = np.abs(ahead - back)
    is_shallow = np.abs(cross(back, ahead)) < clearance * chords
    is_sharp = dot_products(back, ahead) > 0
    is_cramped = np.minimum(np.abs(back), np.abs(ahead)) < _MIN_NEW_SEGMENT / 2 * gaps
    leaves_no_long_crowded_segment = (gaps > _CROWDED_GAP * clearance) | (chords < _MAX_CROWDED_SEGMENT * gaps)

    is_idle = np.bincount(tails, minlength=count) == 2
    is_idle[: forest.n_terminals] = False
    is_idle &= is_shallow & (is_cramped | is_sharp | leaves_no_long_crowded_segment)
    is_idle[_blocked_bends(mesh, cdt, is_idle, back, ahead, gaps, is_cramped)] = False

    # Random priorities choose an independent set, as in Luby's algorithm.
    priorities = np.where(is_idle, np.random.default_rng(0).random(count), -1)
    bends = np.flatnonzero(is_idle & (priorities > priorities[before]) & (priorities > priorities[after]))
    return np.column_stack([before[bends], bends, after[bends]])


def _blocked_bends(
    mesh: Mesh, cdt: CDT, is_idle: Array, back: Array, ahead: Array, gaps: Array, is_cramped: Array
) -> Array:
    """The idle bends whose chord would pass a vertex or come too near one. Only mesh neighbours need a look."""
    z = to_complex(mesh.vertices)
    colors = mesh.vertices["color"]
    edges = np.flatnonzero(is_idle[mesh.origins] & (cdt.constraints == UNCONSTRAINED))
    bends = mesh.origins[edges]
    neighbours = halfedge_heads(mesh)[edges]

    # With the bend as the origin, the chord runs from a to c, and the neighbour is at p.
    a = back[bends]
    c = ahead[bends]
    p = z[neighbours] - z[bends]
    relative = (p - a) / (c - a)  # The chord runs from 0 to 1 in these coordinates.
    distances = np.abs(relative - np.clip(relative.real, 0, 1)) * np.abs(c - a)
    error = _ROUNDING_ERROR * (np.abs(z[bends]) + np.abs(a) + np.abs(c))

    turn = np.sign(cross(a, c))
    is_in_wedge = (turn * cross(a, p) >= -error * np.abs(a)) & (turn * cross(p, c) >= -error * np.abs(c))
    bend_heights = (a / (a - c)).imag
    is_in_corner = is_in_wedge & (relative.imag * bend_heights > 0)

    is_foreign = colors[neighbours] != colors[bends]
    new_gaps = np.where(is_foreign, 1, OWN_TREE_FACTOR) * distances
    is_too_near = (new_gaps < _PINCHED_GAP * gaps[bends]) & ~is_cramped[bends] & (is_in_wedge | is_foreign)
    return bends[is_in_corner | is_too_near | (distances <= error)]


def remove_bends(forest: ScaledForest, idle_bends: Array) -> ScaledForest:
    """Replace the two segments at each row of `find_idle_bends` by one."""
    before, bends, after = idle_bends.T
    is_kept = np.ones(len(forest.nodes), np.bool_)
    is_kept[bends] = False
    nodes = forest.nodes[is_kept]
    new_index = np.cumsum(is_kept) - 1

    segments = forest.segments[is_kept[forest.segments["u"]] & is_kept[forest.segments["v"]]]
    u = new_index[np.r_[segments["u"], before]]
    v = new_index[np.r_[segments["v"], after]]
    return forest._replace(nodes=nodes, segments=make_segments(nodes, u, v))
