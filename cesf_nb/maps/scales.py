"""The clearances that suit a forest when the caller names none."""

import math

import numpy as np

from cesf_nb.checks import check_distance
from cesf_nb.geometry.cdt import heads_of
from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.maps.scaled import ScaledForest, extent_of, length_of, places


def pitch_of(forest: ScaledForest) -> float:
    """The typical distance between neighbouring strands if they shared the room evenly, in the forest's units."""
    count = forest.terminals
    extent = extent_of(forest.nodes) or 1.0
    if count < 2:
        return extent
    mesh = triangulate(forest.nodes[:count])
    z = places(mesh.vertices)
    tails = mesh.origins
    heads = heads_of(mesh)
    spacing = np.median(np.abs(z[heads] - z[tails])[np.maximum(tails, heads) < count])
    strands = length_of(forest.nodes, forest.segments) / (count * spacing)
    return float(spacing / np.clip(strands, 1, 8) ** 0.7)


def default_clearance(forest: ScaledForest) -> float:
    """Enough to tell the trees of a picture apart, in the forest's units."""
    pitch = pitch_of(forest)
    extent = extent_of(forest.nodes)
    return min(max(0.25 * pitch, min(0.006 * extent, 0.6 * pitch)), 0.03 * extent)


def in_units(forest: ScaledForest, name: str, distance: float) -> float:
    """A clearance or radius that the caller gave in data units, checked and in the forest's units."""
    check_distance(name, distance)
    fraction, exponent = math.frexp(distance)
    return math.ldexp(fraction, min(exponent - forest.exponent, 100))


def corridor_of(forest: ScaledForest) -> float:
    """The width of the land that a passing strand gets, where there is room."""
    pitch = pitch_of(forest)
    extent = extent_of(forest.nodes) or 1.0
    return min(max(0.3 * pitch, min(0.003 * extent, 0.5 * pitch)), 0.03 * extent)
