"""The default map, whose strands and borders are laid out together.

The trees keep the way that they wind between the terminals. But where they pass other colours, they move out to where
the terminals' Voronoi cells meet, so that land goes to the nearest terminal and no strand cuts it off.
"""

from typing import Any, NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.maps.ground import Ground, ground_of
from cesf_nb.maps.limits import extent_of_shape
from cesf_nb.maps.outlines import lines_of
from cesf_nb.maps.placing import placed
from cesf_nb.maps.rounding import Drawing, rounded
from cesf_nb.maps.scaled import ScaledForest, counted, joined, nodes_at, places, segments_between
from cesf_nb.maps.scales import corridor_of
from cesf_nb.maps.weave import Weave, weave_of

_TOLERANCE = 1e-4  # of the extent
_DEEPEST = 2  # a rounded corner, in corridors
_THINNEST = (1e-14, 1e-12, 1e-9)
"""The heights under which triangles get props, to be tried in turn. They are shares of the largest coordinate, so they
grow when the data is shifted, and props move borders. A map therefore gets no more props than float64 needs."""


class Chart(NamedTuple):
    trees: ScaledForest
    lines: Array  # LineStrings of the borders and the shore
    sides: Array  # rows of two colours that meet, with repeats


def _drawing(weave: Weave, ground: Ground, corridor: float) -> tuple[Drawing, Array]:
    """Trees, borders and the shore. The points of the weave come first, and then the gaps and forks that are used.

    The links of the shore between two terminals are returned apart, as a tree may have the same.
    """
    (points, gaps) = placed(weave, ground, corridor)
    edges = weave.edges
    is_crossed = weave.sides[:, 0] != weave.sides[:, 1]
    numbers = len(points) + np.cumsum(is_crossed) - 1
    forks = len(points) + is_crossed.sum() + np.arange(len(weave.forks))
    spokes = np.column_stack([numbers[weave.forks.ravel()], forks.repeat(3)])
    shore = np.flatnonzero(edges.is_shore)
    tails = edges.tails[shore]
    heads = edges.heads[shore]
    mouths = edges.firsts[shore] + shore
    stops = np.where(is_crossed[mouths], numbers[mouths], heads)
    shores = np.r_[np.column_stack([tails, stops]), np.column_stack([stops, heads])[is_crossed[mouths]]]

    z = np.r_[points, gaps[is_crossed], gaps[weave.forks].mean(axis=1)]
    colors = np.full(len(z), -1)
    crossed = np.full(len(z), -1)
    vertices = len(weave.owners)
    colors[: len(points)] = weave.colors
    colors[len(ground.sites) : vertices] = -1
    crossed[vertices : vertices + len(weave.taut)] = counted(edges.passes)[0]
    crossed[numbers[is_crossed]] = counted(edges.passes + 1)[0][is_crossed]
    is_apart = shores.max(axis=1) < len(ground.sites)
    links = np.r_[weave.strands, numbers[weave.borders], spokes, shores[~is_apart]]
    return Drawing(z, links, colors, crossed), shores[is_apart]


def _trees(forest: ScaledForest, ground: Ground, drawing: Drawing, strands: Array) -> ScaledForest:
    """The trees of a drawing, over all terminals of the forest."""
    sites = len(ground.sites)
    numbers = np.empty(len(drawing.points), np.int64)
    bends = sites + np.flatnonzero(drawing.colors[sites:] >= 0)
    numbers[:sites], numbers[bends] = ground.sites, forest.terminals + np.arange(len(bends))
    nodes = joined(forest.nodes[: forest.terminals], nodes_at(drawing.points[bends], drawing.colors[bends]))
    twins = np.column_stack([ground.sites[ground.stand_ins], np.arange(forest.terminals)])
    links = np.r_[numbers[strands], twins[twins[:, 0] != twins[:, 1]]]
    return forest._replace(nodes=nodes, segments=segments_between(nodes, *links.T))


def _chart_on(ground: Ground, forest: ScaledForest, land: Any, corridor: float) -> Chart | None:
    weave = weave_of(forest, ground)
    if weave is None:
        return None
    (draft, shores) = _drawing(weave, ground, corridor)
    tolerance = _TOLERANCE * extent_of_shape(land)
    drawing = rounded(draft, places(ground.mesh.vertices), weave.edges, tolerance, _DEEPEST * corridor)
    if drawing is None:
        return None
    is_strand = (drawing.colors >= 0)[drawing.links].all(axis=1)
    lines = lines_of(drawing.points, np.r_[drawing.links[~is_strand], shores])
    sides = weave.sides[weave.sides[:, 0] != weave.sides[:, 1]]
    return Chart(_trees(forest, ground, drawing, drawing.links[is_strand]), lines, sides)


def charted(forest: ScaledForest, land: Any) -> Chart | None:
    """None if float64 cannot draw it."""
    corridor = corridor_of(forest)
    for thinnest in _THINNEST:
        ground = ground_of(forest, land, corridor, thinnest)
        if ground is None:
            return None
        chart = _chart_on(ground, forest, land, corridor)
        if chart is not None:
            return chart
    return None
