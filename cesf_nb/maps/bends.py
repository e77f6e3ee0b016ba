"""Adding bends where a strand needs them, and dropping those that it does not. Both keep a forest valid."""

import numpy as np

from cesf_nb.geometry.cdt import CDT, OPEN, apexes_of, heads_of
from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array
from cesf_nb.maps.nudging import FOOT, OWN_TREE, survey
from cesf_nb.maps.scaled import ScaledForest, cross, places, segments_between, with_bends

_ROUNDING = 8 * 2.0**-52
_NEAR_ENOUGH = 0.98  # of the gap at a segment's ends: corners of arcs then turn by some 20 degrees
_CROWDED, _IN_TOUCH = 0.9, 1.06  # of the clearance
_SHORTEST, _LONGEST = 0.2, 3.0  # a new segment, and a crowded one, in gaps


def _is_left(a: Array, b: Array, points: Array) -> Array:
    """Whether points lie left of the lines from a to b, by more than rounding any of them could change."""
    size = np.abs(points) + np.abs(a - points)
    return cross(b - a, points - a) > _ROUNDING * size * np.abs(b - a)


def split(forest: ScaledForest, mesh: Mesh, cdt: CDT, owners: Array, shares: Array) -> ScaledForest:
    """Put bends on the segments `owners`, at these `shares` of the way from u to v, where float64 has room for them.

    They must be sorted by segment and share.
    """
    z = places(mesh.vertices)
    apexes = apexes_of(mesh)
    walls = np.flatnonzero(cdt.walls != OPEN)
    forward = walls[mesh.origins[walls] == forest.segments["u"][cdt.walls[walls]]]
    edges = forward[np.argsort(cdt.walls[forward])][owners]
    u = z[forest.segments["u"][owners]]
    v = z[forest.segments["v"][owners]]
    points = u + shares * (v - u)
    left = z[apexes[edges]]
    right = z[apexes[mesh.twins[edges]]]
    fits = _is_left(u, right, points) & _is_left(right, v, points)
    fits &= _is_left(v, left, points) & _is_left(left, u, points)
    fits[1:] &= np.abs(np.diff(points)) > _ROUNDING * np.abs(points[1:])
    return with_bends(forest, owners[fits], points[fits])


def _survey(mesh: Mesh, cdt: CDT, clearance: float) -> tuple[Array, Array]:
    """The FOOT records, and each vertex's distance from its nearest obstacle, both up to the clearance."""
    feet = np.empty(len(mesh.origins), FOOT)
    gaps = np.full(len(mesh.vertices), clearance)
    survey(mesh, cdt, clearance, feet)
    z = places(mesh.vertices)
    tails = mesh.origins
    heads = heads_of(mesh)
    colors = mesh.vertices["color"]
    facing = np.flatnonzero((feet["wall"] >= 0) & (colors[tails] >= 0))
    walls = feet["wall"][facing]
    own = colors[tails[facing]] == colors[tails[walls]]
    feet["gap"][facing[own]] *= OWN_TREE
    is_long = np.abs(z[heads[walls]] - z[tails[walls]]) > _LONGEST * clearance
    facing = facing[(feet["gap"][facing] < clearance) & (is_long | ~own)]  # short ones would curl up round junctions
    between = colors[tails] != colors[heads]
    np.minimum.at(gaps, tails[facing], feet["gap"][facing])
    np.minimum.at(gaps, tails[between], np.abs(z[heads[between]] - z[tails[between]]))
    return feet[facing], gaps


def wanted_bends(forest: ScaledForest, mesh: Mesh, cdt: CDT, clearance: float, least: float) -> tuple[Array, Array]:
    """The segments and shares for `split`: where another colour comes nearer to a segment than to its ends.

    Gaps under `least` call for none.
    """
    feet, gaps = _survey(mesh, cdt, _IN_TOUCH * clearance)
    z = places(forest.nodes)
    owners = cdt.walls[feet["wall"]]
    u = forest.segments["u"][owners]
    v = forest.segments["v"][owners]
    shares = np.where(mesh.origins[feet["wall"]] == u, feet["share"], 1 - feet["share"])
    apart = feet["gap"] / np.abs(z[v] - z[u])
    pinched = feet["gap"] < _NEAR_ENOUGH * (gaps[u] + shares * (gaps[v] - gaps[u]))
    stiff = (feet["gap"] < _CROWDED * clearance) & (apart < 1 / _LONGEST)
    apart *= np.where(pinched, _SHORTEST, 1)
    wanted = (pinched | stiff) & (apart < shares) & (shares < 1 - apart) & (feet["gap"] >= least)
    found = [(owners[wanted], shares[wanted], apart[wanted])]

    # A long segment that leaves a tight place needs a bend nearby to fan out at.
    u, v = forest.segments["u"], forest.segments["v"]
    step = clearance / np.abs(z[v] - z[u])
    for end, share in ((u, step), (v, 1 - step)):
        owners = np.flatnonzero((gaps[end] < 0.5 * clearance) & (step < 1 / _LONGEST))
        found.append((owners, share[owners], 0.5 * step[owners]))
    owners, shares, apart = map(np.concatenate, zip(*found))
    order = np.lexsort((shares, owners))
    owners = owners[order]
    shares = shares[order]
    apart = apart[order]
    kept = (np.diff(owners, prepend=-1) > 0) | (np.diff(shares, prepend=0) > apart)
    return owners[kept], shares[kept]


def idle_bends(forest: ScaledForest, mesh: Mesh, cdt: CDT, clearance: float) -> Array:
    """Rows (before, bend, after) for bends, no two of them neighbours, that a straight segment can replace."""
    z = places(mesh.vertices)
    heads = heads_of(mesh)
    count = len(mesh.vertices)
    colors = mesh.vertices["color"]
    walls = np.flatnonzero(cdt.walls != OPEN)
    gaps = _survey(mesh, cdt, clearance)[1]
    before = np.full(count, count - 1, np.int32)
    after = np.zeros(count, np.int32)
    np.minimum.at(before, mesh.origins[walls], heads[walls])
    np.maximum.at(after, mesh.origins[walls], heads[walls])
    idle = np.bincount(mesh.origins[walls], minlength=count) == 2
    idle[: forest.terminals] = False
    back = z[before] - z
    ahead = z[after] - z
    chords = np.abs(ahead - back)
    sharp = (back * ahead.conj()).real > 0
    huddled = np.minimum(np.abs(back), np.abs(ahead)) < 0.5 * _SHORTEST * gaps
    idle &= np.abs(cross(back, ahead)) < clearance * chords
    idle &= huddled | sharp | (gaps > _CROWDED * clearance) | (chords < _LONGEST * gaps)

    # The corner that would be cut off is empty if no neighbour of the bend lies in it.
    edges = np.flatnonzero(idle[mesh.origins] & (cdt.walls == OPEN))
    bends = mesh.origins[edges]
    others = heads[edges]
    a = back[bends]
    c = ahead[bends]
    other = z[others] - z[bends]
    seen = (other - a) / (c - a)
    bulges = (a / (a - c)).imag
    distances = np.abs(seen - np.clip(seen.real, 0, 1)) * chords[bends]
    blur = _ROUNDING * (np.abs(z[bends]) + np.abs(a) + np.abs(c))
    turn = np.sign(cross(a, c))
    within = (turn * cross(a, other) >= -blur * np.abs(a)) & (turn * cross(other, c) >= -blur * np.abs(c))
    inside = within & (seen.imag * bulges > 0)
    weights = np.where(colors[others] != colors[bends], 1, OWN_TREE)
    needed = (weights * distances < _NEAR_ENOUGH * gaps[bends]) & ~huddled[bends] & (within | (weights == 1))
    idle[bends[inside | needed | (distances <= blur)]] = False

    ranks = np.where(idle, np.random.default_rng(0).random(count), -1)
    bends = np.flatnonzero(idle & (ranks > ranks[before]) & (ranks > ranks[after]))
    return np.column_stack([before[bends], bends, after[bends]])


def without_bends(forest: ScaledForest, idle: Array) -> ScaledForest:
    """Replace the two segments at each of the `idle_bends` by one."""
    kept = np.ones(len(forest.nodes), np.bool_)
    kept[idle[:, 1]] = False
    u = forest.segments["u"]
    v = forest.segments["v"]
    numbers = np.cumsum(kept) - 1
    nodes = forest.nodes[kept]
    stay = kept[u] & kept[v]
    u = numbers[np.r_[u[stay], idle[:, 0]]]
    v = numbers[np.r_[v[stay], idle[:, 2]]]
    return forest._replace(nodes=nodes, segments=segments_between(nodes, u, v))
