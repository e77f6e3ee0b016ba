"""The mesh on which a map is laid out: a constrained Delaunay triangulation of the terminals, the shore and the boxes.

Terminals and the corners of boxes are *sites*, as in a Voronoi diagram: they have a colour, and land goes to the
nearest one. The corners of the shore and the vertices of `auxiliary_vertices.py` have no colour of their own.
"""

from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from cesf_nb.geometry.cdt import UNCONSTRAINED, halfedge_heads, insert_constraints
from cesf_nb.geometry.delaunay import Mesh, triangulate
from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import (
    concat_records,
    cross,
    first_at_same_place,
    from_xy,
    make_nodes,
    make_segments,
    to_complex,
    to_xy,
    triangle_corners,
)
from cesf_nb.maps.auxiliary_vertices import (
    MAX_SHORE_SIDE,
    coastal_points,
    inland_points,
    insert_circumcentres,
    refinement_points,
    triangle_heights,
)
from cesf_nb.maps.chains import component_roots
from cesf_nb.maps.scaled_forest import ScaledForest
from cesf_nb.maps.shapely_geometry import (
    INSET,
    ON_SIDE_TOLERANCE,
    box_polygons,
    inset_polygons,
    polygon_sides,
    shape_extent,
    shore_lines,
    to_points,
)
from cesf_nb.maps.sight_lines import find_sight_lines

_DUPLICATE_DISTANCE = 2.0**-38  # Terminals of one colour that are nearer than this share one vertex,
_DUPLICATE_ISOLATION = 32  # if every other colour is so many times as far away.
_MAX_REFINEMENT_ROUNDS = 24
_MIN_HEIGHT_TO_MOVE = 16 * ON_SIDE_TOLERANCE  # A lower triangle might turn over if its corners moved.


class LandMesh(NamedTuple):
    mesh: Mesh
    terminals: Array
    """The terminals that are the first vertices of the mesh. Their near duplicates are left out."""
    terminal_vertices: Array
    """For each terminal of the forest, the vertex that stands for it."""
    n_sites: int
    """The number of vertices that have a colour. They come first."""
    is_land: Array
    """For each half-edge, whether its triangle is land."""

    @property
    def is_shore(self) -> Array:
        """For each half-edge, whether it has land on its left only."""
        return self.is_land & ~self.is_land[self.mesh.twins]


def triangulate_land(forest: ScaledForest, land: Geometry, corridor: float, min_height: float) -> LandMesh | None:
    """Build the mesh of some land that covers all trees, and refine the triangles that are lower than `min_height`.

    Returns None if rounding has left the shore touching itself.
    """
    shapely.prepare(land)
    corners, corner_links = _shore_and_box_sides(forest, land)
    terminals, terminal_vertices = np.unique(_merge_near_duplicates(forest.terminals, corners), return_inverse=True)
    nodes, walls = _nodes_and_walls(forest.terminals[terminals], corners, corner_links)
    n_sites = int((nodes["color"] >= 0).sum())

    open_points = np.union1d(coastal_points(forest, land, corridor), inland_points(forest, land, nodes[:n_sites]))
    open_vertices = len(nodes) + np.arange(len(open_points))
    nodes = concat_records(nodes, make_nodes(open_points, -1))

    for _ in range(_MAX_REFINEMENT_ROUNDS):
        mesh = triangulate(nodes)
        cdt, is_built = insert_constraints(mesh, walls, False)
        if not is_built:
            return None
        if len(open_vertices):
            sight_lines = find_sight_lines(mesh, cdt, n_sites, open_vertices)
            cdt, _ = insert_constraints(mesh, concat_records(walls, sight_lines), False)
        is_sight_line = cdt.constraints >= len(walls)
        is_land = _find_land(mesh, (cdt.constraints == UNCONSTRAINED) | is_sight_line, land)

        points = refinement_points(mesh, is_land, walls, min_height)
        points = points[shapely.contains_xy(land, points.real, points.imag)]
        points = np.setdiff1d(points, to_complex(nodes))
        if not len(points):
            break
        nodes = concat_records(nodes, make_nodes(points, -1))

    mesh = insert_circumcentres(mesh, is_land, n_sites, corridor, min_height)
    is_land = np.r_[is_land, np.ones(len(mesh.origins) - len(is_land), np.bool_)]
    return LandMesh(mesh, terminals, terminal_vertices, n_sites, is_land)


def _shore_and_box_sides(forest: ScaledForest, land: Geometry) -> tuple[Array, Array]:
    """Return the corners of the shore and of the boxes as nodes, and rows of two that are joined.

    A corner on a box has the colour of the box, and any other has -1.
    """
    outlines = shore_lines(forest, land, MAX_SHORE_SIDE * shape_extent(land))
    boxes, box_colors = box_polygons(forest)
    if not forest.terrain.is_open:
        inset_boxes, _ = inset_polygons(boxes, np.full(len(boxes), INSET))
        box_corners, next_corner, _ = polygon_sides(inset_boxes)
        box_sides = shapely.linestrings(to_xy(np.column_stack([box_corners, box_corners[next_corner]])))
        outlines = shapely.union(outlines, shapely.multilinestrings(box_sides))

    xy, lines = shapely.get_coordinates(shapely.get_parts(outlines), return_index=True)
    z, path = np.unique(from_xy(xy), return_inverse=True)
    links = np.column_stack([path[:-1], path[1:]])[np.diff(lines) == 0]

    nodes = make_nodes(z, -1)
    box, corner = shapely.STRtree(to_points(z)).query(boxes, "intersects")
    nodes["color"][corner] = box_colors[box]
    return nodes, links


def _merge_near_duplicates(terminals: Array, corners: Array) -> Array:
    """For each terminal, the first of its near duplicates. A terminal at one of the `corners` stands for itself."""
    mesh = triangulate(terminals)
    z = to_complex(mesh.vertices)
    colors = mesh.vertices["color"]
    tails = mesh.origins
    heads = halfedge_heads(mesh)
    links = np.column_stack([tails, heads])
    lengths = np.abs(z[heads] - z[tails])

    may_merge = ~np.isin(z, to_complex(corners)) & (colors >= 0)
    is_one_color = colors[tails] == colors[heads]
    short = np.flatnonzero(is_one_color & (lengths < _DUPLICATE_DISTANCE) & may_merge[tails] & may_merge[heads])

    # Where another colour is about as near, a cluster is merged only along its very shortest edges.
    clusters = component_roots(links[short], len(z))
    max_lengths = np.full(len(z), _DUPLICATE_DISTANCE)
    np.minimum.at(max_lengths, clusters[tails[~is_one_color]], lengths[~is_one_color] / _DUPLICATE_ISOLATION)
    short = short[lengths[short] < max_lengths[clusters[tails[short]]]]
    return component_roots(links[short], len(terminals))


def _nodes_and_walls(terminals: Array, corners: Array, corner_links: Array) -> tuple[Array, Array]:
    """Return the terminals and corners as distinct nodes, with the sites first, and the links as segments of them."""
    nodes = concat_records(terminals, corners)
    firsts = first_at_same_place(nodes)
    kept = np.flatnonzero(firsts == np.arange(len(nodes)))
    kept = kept[np.argsort(nodes["color"][kept] < 0, kind="stable")]

    new_index = np.empty(len(nodes), np.int64)
    new_index[kept] = np.arange(len(kept))
    u, v = new_index[firsts[len(terminals) + corner_links]].T
    return nodes[kept], make_segments(nodes[kept], u, v)


def _find_land(mesh: Mesh, is_open: Array, land: Geometry) -> Array:
    """For each half-edge, whether its triangle is land.

    Triangles that are connected across open half-edges share one answer. It is that of the largest among them, whose
    centroid rounding is least likely to move across the shore.
    """
    corners = triangle_corners(mesh)
    open_edges = np.flatnonzero(is_open & (mesh.twins >= 0))
    roots = component_roots(np.column_stack([open_edges, mesh.twins[open_edges]]) // 3, len(corners))

    by_area = np.argsort(-cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    _, largest, sorted_components = np.unique(roots[by_area], return_index=True, return_inverse=True)
    components = np.empty_like(roots)
    components[by_area] = sorted_components

    centroids = corners[by_area[largest]].mean(axis=1)
    return shapely.contains_xy(land, centroids.real, centroids.imag)[components].repeat(3)


def push_shore_out(land_mesh: LandMesh) -> Mesh:
    """Return the mesh with its shore a few rounding steps further out, so that a tree that runs along it is on land."""
    mesh = land_mesh.mesh
    z = to_complex(mesh.vertices)
    shore = np.flatnonzero(land_mesh.is_shore)
    tails = mesh.origins[shore]
    heads = halfedge_heads(mesh)[shore]
    along = z[heads] - z[tails]
    normals = -1j * along / np.abs(along)

    outward = np.zeros(len(z), complex)
    np.add.at(outward, tails, normals)
    np.add.at(outward, heads, normals)
    outward[mesh.origins[triangle_heights(mesh).repeat(3) < _MIN_HEIGHT_TO_MOVE]] = 0
    outward[: len(land_mesh.terminals)] = 0
    return mesh._replace(vertices=make_nodes(z + ON_SIDE_TOLERANCE * outward, mesh.vertices["color"]))
