"""The `ScaledForest`: a forest in the form that maps work on, and the ways to it and back."""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.checks import check_distance
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.scaling import scale_records, unit_exponent
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.maps.array_helpers import concat_records, first_at_same_place, make_nodes, make_segments, to_complex

_OPEN_PLANE = Terrain()
_MAX_DISTANCE_EXPONENT = 100  # A larger distance covers the whole forest too, and its square might overflow.


class ScaledForest(NamedTuple):
    """A valid forest with distinct nodes, the terminals first, and coordinates between -1 and 1."""

    nodes: Array
    segments: Array
    n_terminals: int
    exponent: int
    """Data units are these units times 2**exponent, so the scaling is exact."""
    terrain: Terrain = _OPEN_PLANE
    """In the scaled units. Its boxes belong to the `box_terminals`."""
    box_terminals: Array = np.zeros(0, np.int64)
    """The terminal at the centre of each box. A terminal that was repeated may have several boxes."""

    @property
    def terminals(self) -> Array:
        return self.nodes[: self.n_terminals]


def total_length(nodes: Array, segments: Array) -> float:
    z = to_complex(nodes)
    return float(np.abs(z[segments["u"]] - z[segments["v"]]).sum())


def scale_distance(forest: ScaledForest, name: str, distance: float) -> float:
    """Check a clearance or a radius that the caller gave in data units, and return it in the forest's units."""
    check_distance(name, distance)
    fraction, exponent = math.frexp(distance)
    return math.ldexp(fraction, min(exponent - forest.exponent, _MAX_DISTANCE_EXPONENT))


def scale_forest(nodes: Array, segments: Array, n_terminals: int, terrain: Terrain = _OPEN_PLANE) -> ScaledForest:
    """Scale a valid forest by a power of two, and merge its repeated points."""
    exponent = unit_exponent(nodes["x"], nodes["y"], terrain.within["x"], terrain.within["y"], terrain.boxes)

    firsts = first_at_same_place(nodes)
    is_kept = firsts == np.arange(len(nodes))
    new_index = (np.cumsum(is_kept) - 1)[firsts]
    u = new_index[segments["u"]]
    v = new_index[segments["v"]]
    nodes = scale_records(nodes[is_kept], -exponent)
    segments = make_segments(nodes, u[u != v], v[u != v])

    boxed_rows = np.flatnonzero(terrain.boxes.all(axis=1))
    terrain = Terrain(
        scale_records(terrain.obstacles, -exponent),
        scale_records(terrain.within, -exponent),
        np.ldexp(terrain.boxes[boxed_rows], -exponent),
    )
    return ScaledForest(nodes, segments, int(is_kept[:n_terminals].sum()), exponent, terrain, new_index[boxed_rows])


def unscale_forest(forest: ScaledForest, terminals: Array) -> tuple[Array, Array]:
    """Return the nodes and segments of a forest in data units, over the `terminals` that it was made from.

    A repeated terminal is joined to the first at its place by a segment of no length.
    """
    nodes = concat_records(terminals, scale_records(forest.nodes[forest.n_terminals :], forest.exponent))
    firsts = first_at_same_place(terminals)
    is_first = firsts == np.arange(len(terminals))
    repeats = np.flatnonzero(~is_first)

    old_index = np.r_[np.flatnonzero(is_first), len(terminals) : len(nodes)]
    u = np.r_[old_index[forest.segments["u"]], firsts[repeats]]
    v = np.r_[old_index[forest.segments["v"]], repeats]
    return nodes, make_segments(nodes, u, v)


def insert_bends(forest: ScaledForest, segments: Array, points: Array) -> ScaledForest:
    """Add `points[i]` as a new node on the segment `segments[i]`. They must be sorted by segment, then from u to v."""
    nodes = concat_records(forest.nodes, make_nodes(points, forest.segments["color"][segments]))
    bends = np.arange(len(forest.nodes), len(nodes))

    counts = np.bincount(segments, minlength=len(forest.segments))
    ends = np.cumsum(counts)
    u = np.insert(bends, ends - counts, forest.segments["u"])
    v = np.insert(bends, ends, forest.segments["v"])
    return forest._replace(nodes=nodes, segments=make_segments(nodes, u, v))
