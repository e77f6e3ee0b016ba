"""The `ScaledForest`: a forest in the form that the geometry here works on."""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import NODE, SEGMENT, Array
from cesf_nb.geometry.terrain import Terrain

_NO_LIMITS = Terrain()


class ScaledForest(NamedTuple):
    """Distinct nodes, the terminals first, with coordinates that are at most 1 in size."""

    nodes: Array
    segments: Array
    terminals: int
    exponent: int  # data units are these times 2**exponent
    terrain: Terrain = _NO_LIMITS  # in the same units. Its boxes are those of the `boxed`
    boxed: Array = np.zeros(0, np.int64)  # a terminal for each box: one that was repeated may have several


def places(nodes: Array) -> Array:
    """Coordinates as complex numbers."""
    return nodes["x"] + 1j * nodes["y"]


def pairs(points: Array) -> Array:
    """Complex numbers as rows (x, y)."""
    return np.stack([points.real, points.imag], axis=-1)


def cross(a: Array, b: Array) -> Array:
    return a.real * b.imag - a.imag * b.real


def counted(counts: Array) -> tuple[Array, Array]:
    """All pairs (i, j) with j < counts[i], in order."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def extent_of(nodes: Array) -> float:
    """The longer side of the bounding box."""
    return float(max(np.ptp(nodes["x"]), np.ptp(nodes["y"]))) if len(nodes) else 0.0


def length_of(nodes: Array, segments: Array) -> float:
    z = places(nodes)
    return float(np.abs(z[segments["u"]] - z[segments["v"]]).sum())


def nodes_at(points: Array, colors: Array | int) -> Array:
    nodes = np.zeros(len(points), NODE)
    nodes["x"] = points.real
    nodes["y"] = points.imag
    nodes["color"] = colors
    return nodes


def segments_between(nodes: Array, u: Array, v: Array) -> Array:
    segments = np.zeros(len(u), SEGMENT)
    segments["u"], segments["v"], segments["color"] = u, v, nodes["color"][u]
    return segments


def is_fence(segments: Array, bare: range) -> Array:
    """Which segments have an end among these nodes."""
    u, v = segments["u"], segments["v"]
    return (bare.start <= u) & (u < bare.stop) | (bare.start <= v) & (v < bare.stop)


def joined(first: Array, second: Array) -> Array:
    """Like `np.concatenate`, which would drop the padding of the records."""
    return np.concatenate([first, second], dtype=first.dtype)


def scaled(nodes: Array, exponent: int) -> Array:
    """Any records with the fields x and y."""
    result = nodes.copy()
    result["x"], result["y"] = np.ldexp(nodes["x"], exponent), np.ldexp(nodes["y"], exponent)
    return result


def firsts_of(nodes: Array) -> Array:
    """For each node, the first at its place."""
    _, first, inverse = np.unique(places(nodes), return_index=True, return_inverse=True)
    return first[inverse]


def scaled_forest(nodes: Array, segments: Array, terminals: int, terrain: Terrain = _NO_LIMITS) -> ScaledForest:
    """A valid forest, scaled exactly and with its repeated points merged."""
    sizes = nodes["x"], nodes["y"], terrain.within["x"], terrain.within["y"], terrain.boxes
    exponent = math.frexp(max(np.abs(size).max(initial=0) for size in sizes))[1]
    firsts = firsts_of(nodes)
    kept = firsts == np.arange(len(nodes))
    numbers = (np.cumsum(kept) - 1)[firsts]
    u = numbers[segments["u"]]
    v = numbers[segments["v"]]
    nodes = scaled(nodes[kept], -exponent)
    segments = segments_between(nodes, u[u != v], v[u != v])
    rows = np.flatnonzero(terrain.boxes.all(axis=1))
    obstacles = scaled(terrain.obstacles, -exponent)
    within = scaled(terrain.within, -exponent)
    terrain = Terrain(obstacles, within, np.ldexp(terrain.boxes[rows], -exponent))
    return ScaledForest(nodes, segments, int(kept[:terminals].sum()), exponent, terrain, numbers[rows])


def restored(forest: ScaledForest, terminals: Array) -> tuple[Array, Array]:
    """The nodes and segments of a forest in data units, over the `terminals` that it was made from."""
    nodes = joined(terminals, scaled(forest.nodes[forest.terminals :], forest.exponent))
    firsts = firsts_of(terminals)
    is_first = firsts == np.arange(len(terminals))
    numbers = np.r_[np.flatnonzero(is_first), len(terminals) : len(nodes)]
    repeats = np.flatnonzero(~is_first)
    u = numbers[forest.segments["u"]]
    v = numbers[forest.segments["v"]]
    return nodes, segments_between(nodes, np.r_[u, firsts[repeats]], np.r_[v, repeats])


def with_bends(forest: ScaledForest, owners: Array, points: Array) -> ScaledForest:
    """Each of `points` as a new node on the segment `owners`. They are sorted by segment, and then from u to v."""
    nodes = joined(forest.nodes, nodes_at(points, forest.segments["color"][owners]))
    counts = np.bincount(owners, minlength=len(forest.segments))
    bends = np.arange(len(forest.nodes), len(nodes))
    ends = np.cumsum(counts)
    u = np.insert(bends, ends - counts, forest.segments["u"])
    v = np.insert(bends, ends, forest.segments["v"])
    return forest._replace(nodes=nodes, segments=segments_between(nodes, u, v))
