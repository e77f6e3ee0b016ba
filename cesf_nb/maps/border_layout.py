"""Laying out the borders of the default map, and the trees anew between them.

The trees keep the way that they wind between the terminals. But where they pass other colours, they move out to where
the terminals' Voronoi cells meet, so that land goes to the nearest terminal and no strand cuts it off.
"""

from typing import NamedTuple

import numpy as np
from shapely import Geometry

from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import concat_records, make_nodes, make_segments, ragged_indices, to_complex
from cesf_nb.maps.border_positions import place_crossings
from cesf_nb.maps.corner_rounding import PlanarDrawing, round_corners
from cesf_nb.maps.crossing_order import CrossingOrder, order_crossings
from cesf_nb.maps.default_widths import corridor_width
from cesf_nb.maps.land_mesh import LandMesh, triangulate_land
from cesf_nb.maps.scaled_forest import ScaledForest
from cesf_nb.maps.shapely_geometry import shape_extent, to_linestrings

_CURVE_TOLERANCE = 1e-4  # how far a polyline may be from the curve that it stands for, as a share of the land's extent
_MAX_CUT_DEPTH = 2  # how much of a corner is rounded off, in corridor widths

_MIN_TRIANGLE_HEIGHTS = (1e-14, 1e-12, 1e-9)
"""The heights under which triangles are refined, which are tried in turn.

They are shares of the largest coordinate, so they grow when the data is shifted, and refining moves borders. A mesh is
therefore refined no more than float64 needs.
"""


class BorderLayout(NamedTuple):
    trees: ScaledForest
    lines: Array
    """The borders and the shore, as LineStrings."""
    neighbours: Array
    """Rows of two colours that share a border, with repeats."""


def lay_out_borders(forest: ScaledForest, land: Geometry) -> BorderLayout | None:
    """Lay out the borders and trees on some land that covers all trees. Returns None if float64 cannot draw them."""
    corridor = corridor_width(forest)
    for min_height in _MIN_TRIANGLE_HEIGHTS:
        land_mesh = triangulate_land(forest, land, corridor, min_height)
        if land_mesh is None:
            return None
        layout = _lay_out_on_mesh(forest, land, land_mesh, corridor)
        if layout is not None:
            return layout
    return None


def _lay_out_on_mesh(forest: ScaledForest, land: Geometry, land_mesh: LandMesh, corridor: float) -> BorderLayout | None:
    order = order_crossings(forest, land_mesh)
    if order is None:
        return None

    angular, terminal_shore_links = _draw_with_straight_lines(order, land_mesh, corridor)
    vertices = to_complex(land_mesh.mesh.vertices)
    tolerance = _CURVE_TOLERANCE * shape_extent(land)
    drawing = round_corners(angular, vertices, order.edges, tolerance, _MAX_CUT_DEPTH * corridor)
    if drawing is None:
        return None

    is_tree_link = (drawing.colors >= 0)[drawing.links].all(axis=1)
    trees = _extract_trees(forest, land_mesh, drawing, drawing.links[is_tree_link])
    lines = to_linestrings(drawing.points, np.r_[drawing.links[~is_tree_link], terminal_shore_links])
    return BorderLayout(trees, lines, order.gap_colors[order.has_border])


def _draw_with_straight_lines(
    order: CrossingOrder, land_mesh: LandMesh, corridor: float
) -> tuple[PlanarDrawing, Array]:
    """Draw the trees, the borders and the shore.

    The points of the crossing order come first, then the gaps that a border crosses, and then the forks of borders.
    The links of the shore between two terminals are returned apart, as a tree may have the very same link.
    """
    points, gaps = place_crossings(order, land_mesh, corridor)
    has_border = order.has_border
    gap_points = len(points) + np.cumsum(has_border) - 1
    fork_points = len(points) + has_border.sum() + np.arange(len(order.forks))
    z = np.r_[points, gaps[has_border], gaps[order.forks].mean(axis=1)]

    n_terminals = len(land_mesh.terminals)
    n_vertices = len(land_mesh.mesh.vertices)
    colors = np.full(len(z), -1)
    colors[: len(points)] = order.colors
    colors[n_terminals:n_vertices] = -1

    pass_edges, _ = ragged_indices(order.edges.n_passes)
    gap_edges, _ = ragged_indices(order.edges.n_passes + 1)
    crossed_edges = np.full(len(z), -1)
    crossed_edges[n_vertices : n_vertices + len(pass_edges)] = pass_edges
    crossed_edges[gap_points[has_border]] = gap_edges[has_border]

    fork_links = np.column_stack([gap_points[order.forks.ravel()], fork_points.repeat(3)])
    shore_links = _shore_links(order, gap_points)
    joins_terminals = shore_links.max(axis=1) < n_terminals
    links = np.r_[order.tree_links, gap_points[order.border_links], fork_links, shore_links[~joins_terminals]]
    return PlanarDrawing(z, links, colors, crossed_edges), shore_links[joins_terminals]


def _shore_links(order: CrossingOrder, gap_points: Array) -> Array:
    """A link for each edge of the shore, or two where a border ends on it. No tree crosses it, so it has one gap."""
    edges = order.edges
    shore = np.flatnonzero(edges.is_shore)
    gaps = edges.first_gap[shore]
    is_split = order.has_border[gaps]
    middles = np.where(is_split, gap_points[gaps], edges.heads[shore])
    first_parts = np.column_stack([edges.tails[shore], middles])
    second_parts = np.column_stack([middles, edges.heads[shore]])
    return np.r_[first_parts, second_parts[is_split]]


def _extract_trees(forest: ScaledForest, land_mesh: LandMesh, drawing: PlanarDrawing, links: Array) -> ScaledForest:
    """Turn the `links` of a drawing's trees into a forest over all terminals, near duplicates included."""
    n_in_mesh = len(land_mesh.terminals)
    bends = n_in_mesh + np.flatnonzero(drawing.colors[n_in_mesh:] >= 0)
    nodes = concat_records(forest.terminals, make_nodes(drawing.points[bends], drawing.colors[bends]))
    node_of_point = np.empty(len(drawing.points), np.int64)
    node_of_point[:n_in_mesh] = land_mesh.terminals
    node_of_point[bends] = forest.n_terminals + np.arange(len(bends))

    representatives = land_mesh.terminals[land_mesh.terminal_vertices]
    duplicates = np.flatnonzero(representatives != np.arange(forest.n_terminals))
    duplicate_links = np.column_stack([representatives[duplicates], duplicates])
    u, v = np.r_[node_of_point[links], duplicate_links].T
    return forest._replace(nodes=nodes, segments=make_segments(nodes, u, v))
