"""*Barriers*: the outlines of a terrain as more segments of the forest, which never move and which no tree crosses.

Those of a box have its colour, and share a node (a *gate*) with that colour's tree wherever it passes them. Those of
obstacles and of `within` have a colour of their own.
"""

import numpy as np
import shapely

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.sweep import find_contacts
from cesf_nb.maps.array_helpers import (
    concat_records,
    cross,
    has_end_among,
    make_nodes,
    make_segments,
    segment_ends,
    to_complex,
    to_xy,
)
from cesf_nb.maps.scaled_forest import ScaledForest, insert_bends
from cesf_nb.maps.shapely_geometry import (
    INSET,
    box_polygons,
    clip_to_terrain,
    has_shore,
    inset_polygons,
    nodes_in_shapes,
    polygon_parts,
    polygon_sides,
)

_WORLD_BOUNDS = (-4, -4, 4, 4)  # No node of a scaled forest gets this far.

_INSETS_TO_TRY = ((-0.5, -0.5), (-0.5, 1), (-0.8, 1.7), (1, 1), (1.7, 1.7), (13, 13), (110, 110))
"""How far inside boxes and inside closed ground to put the barriers, in units of `INSET`.

Just outside is safest, so that comes first. It fails where a tree touches a side.
"""


def shore_color(forest: ScaledForest) -> int:
    """The colour that the barriers of obstacles and of `within` get."""
    return int(forest.nodes["color"].max()) + 1


def add_barriers(forest: ScaledForest, include_shore: bool) -> tuple[ScaledForest, range] | None:
    """Add the barriers of the boxes, and perhaps of the shore. Returns None if float64 has no room for them.

    Their nodes follow the terminals, and count as terminals. The range that is returned with the forest holds those
    nodes that are on no tree. Every barrier has an end among them.
    """
    shapes, colors = _barred_shapes(forest, include_shore)
    is_box = colors < shore_color(forest)
    for box_inset, shore_inset in _INSETS_TO_TRY:
        polygons, sources = inset_polygons(shapes, INSET * np.where(is_box, box_inset, shore_inset))
        polygon_colors = colors[sources]
        polygon, terminal = nodes_in_shapes(polygons, forest.terminals)
        if (polygon_colors[polygon] != forest.nodes["color"][terminal]).any():
            continue

        barred, barrier_nodes = _merge_outlines(forest, polygons, polygon_colors)
        starts, ends = _end_points(barred).T
        if (starts != ends).all() and not len(find_contacts(barred.nodes, barred.segments)):
            return barred, barrier_nodes
    return None


def remove_barriers(forest: ScaledForest, barrier_nodes: range) -> ScaledForest:
    """Undo `add_barriers`. The trees keep a bend at each gate."""
    nodes = np.delete(forest.nodes, barrier_nodes)
    ends = segment_ends(forest.segments[~has_end_among(forest.segments, barrier_nodes)])
    ends[ends >= barrier_nodes.stop] -= len(barrier_nodes)
    segments = make_segments(nodes, *ends.T)
    return forest._replace(nodes=nodes, segments=segments, n_terminals=barrier_nodes.start)


def _barred_shapes(forest: ScaledForest, include_shore: bool) -> tuple[Array, Array]:
    """The boxes and perhaps the closed ground, as Polygons that do not overlap, and their colours."""
    boxes, colors = box_polygons(forest)
    if not (include_shore and has_shore(forest)):
        return boxes, colors

    world = shapely.box(*_WORLD_BOUNDS)
    land = clip_to_terrain(forest, world)
    shapely.prepare(land)
    is_cut = ~shapely.covers(land, boxes)
    boxes[is_cut] = shapely.intersection(boxes[is_cut], land)
    boxes, sources = polygon_parts(boxes)
    closed, _ = polygon_parts(world - land)
    return np.r_[boxes, closed], np.r_[colors[sources], np.full(len(closed), shore_color(forest))]


def _end_points(forest: ScaledForest) -> Array:
    """A row of two points for each segment."""
    return to_complex(forest.nodes)[segment_ends(forest.segments)]


def _find_gates(trees: ScaledForest, barriers: ScaledForest) -> tuple[Array, Array, Array]:
    """Return the segments of trees that cross a barrier of their own colour, those barriers, and where they cross."""
    tree_ends = _end_points(trees)
    barrier_ends = _end_points(barriers)
    index = shapely.STRtree(shapely.linestrings(to_xy(barrier_ends)))
    segments, sides = index.query(shapely.linestrings(to_xy(tree_ends)), "crosses")
    is_own = trees.segments["color"][segments] == barriers.segments["color"][sides]
    segments = segments[is_own]
    sides = sides[is_own]

    u, v = tree_ends[segments].T
    a, b = barrier_ends[sides].T
    shares = cross(u - a, v - u) / cross(b - a, v - u)
    return segments, sides, a + (b - a) * shares


def _insert_unsorted_bends(forest: ScaledForest, segments: Array, points: Array) -> tuple[ScaledForest, Array]:
    """Like `insert_bends`, in any order. Also returns the new node at each of the points."""
    distances = np.abs(points - _end_points(forest)[segments, 0])
    order = np.lexsort((distances, segments))
    return insert_bends(forest, segments[order], points[order]), len(forest.nodes) + np.argsort(order)


def _merge_outlines(forest: ScaledForest, polygons: Array, colors: Array) -> tuple[ScaledForest, range]:
    """Add the outlines of these polygons to the forest, and return what `add_barriers` does."""
    corners, next_corner, sources = polygon_sides(polygons)
    corner_nodes = make_nodes(corners, colors[sources])
    outlines = make_segments(corner_nodes, np.arange(len(corners)), next_corner)
    barriers = ScaledForest(corner_nodes, outlines, n_terminals=0, exponent=0)

    segments, sides, gates = _find_gates(forest, barriers)
    trees, gates_on_trees = _insert_unsorted_bends(forest, segments, gates)
    barriers, gates_on_barriers = _insert_unsorted_bends(barriers, sides, gates)

    # A barrier between two gates gets a node in its middle, so that each has an end that is on no tree.
    between_gates = np.flatnonzero(segment_ends(barriers.segments).min(axis=1) >= len(corners))
    barriers = insert_bends(barriers, between_gates, _end_points(barriers)[between_gates].mean(axis=1))

    # The nodes go in this order: terminals, those only on barriers, gates, and the bends and junctions of the trees.
    offset = len(trees.nodes)
    nodes = concat_records(trees.nodes, barriers.nodes)
    only_on_barriers = offset + np.delete(np.arange(len(barriers.nodes)), gates_on_barriers)
    order = np.r_[: forest.n_terminals, only_on_barriers, gates_on_trees, forest.n_terminals : len(forest.nodes)]
    new_index = np.empty(len(nodes), np.int64)
    new_index[order] = np.arange(len(order))
    new_index[offset + gates_on_barriers] = new_index[gates_on_trees]

    nodes = nodes[order]
    u, v = new_index[np.r_[segment_ends(trees.segments), offset + segment_ends(barriers.segments)]].T
    barrier_nodes = range(forest.n_terminals, forest.n_terminals + len(only_on_barriers))
    n_fixed = barrier_nodes.stop + len(gates)
    return forest._replace(nodes=nodes, segments=make_segments(nodes, u, v), n_terminals=n_fixed), barrier_nodes
