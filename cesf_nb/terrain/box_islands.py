"""Finding the boxes that the search can leave out at first.

An *island* is a box, or several of one colour that overlap, with open ground all round it. To the other trees it is
only a thick terminal. So the search first takes one terminal of it, its *core*, for all of it.
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.cdt import next_round_vertex
from cesf_nb.geometry.delaunay import Mesh, next_halfedge
from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.plane import norm
from cesf_nb.geometry.records import NODE, Array, Ints, Nodes
from cesf_nb.geometry.sorting import identity
from cesf_nb.geometry.terrain import CLOSED, OPEN, WALL, Walls
from cesf_nb.jit import inner, kernel
from cesf_nb.terrain.wall_mesh import terminals_in, walls_as_graph

_GROUP = np.dtype(
    [
        ("sum_x", "f8"),
        ("sum_y", "f8"),
        ("size", "f8"),
        ("euler", "f8"),  # vertices less edges plus triangles, which is 1 but for rounding if it has no hole
        ("core_distance", "f8"),  # from the centroid
        ("owner", "i4"),  # CLOSED if it touches closed ground or a second colour
        ("core", "i4"),  # -1 unless it is an island
    ],
    align=True,
)
"""A set of vertices that the triangles of boxes connect."""


class Islands(NamedTuple):
    """A problem from which the islands have been taken."""

    terminals: Nodes  # the cores, and the terminals that are on no island
    walls: Walls  # all but those of the islands
    spokes: Ints  # a spanning tree of each island, from its core outwards, as half-edges that point back to the core


@inner
def _common_owner(owner: int, other: int) -> int:
    """Who may enter the ground of both owners."""
    if owner == OPEN:
        return other
    if other != OPEN and other != owner:
        return CLOSED
    return owner


@inner
def _fill_holes(mesh: Mesh) -> None:
    """Give each region of open ground to the colour whose boxes enclose it, if no other colour has a terminal there."""
    regions = identity(len(mesh.owners))
    for edge in range(len(mesh.origins)):
        twin = mesh.twins[edge]
        if twin >= 0 and mesh.owners[edge // 3] == mesh.owners[twin // 3] == OPEN:
            union(regions, edge // 3, twin // 3)

    # The owner that a region's neighbours and vertices have in common. The colour -1 of a corner counts as OPEN.
    common = np.empty(len(regions), np.int64)
    for triangle in range(len(regions)):
        common[triangle] = OPEN
    for edge in range(len(mesh.origins)):
        region = find(regions, edge // 3)
        twin = mesh.twins[edge]
        owner_beyond = mesh.owners[twin // 3] if twin >= 0 else CLOSED
        common[region] = _common_owner(common[region], owner_beyond)
        common[region] = _common_owner(common[region], mesh.vertices[mesh.origins[edge]]["color"])

    for triangle in range(len(regions)):
        owner = common[find(regions, triangle)]
        if mesh.owners[triangle] == OPEN and owner >= 0:
            mesh.owners[triangle] = owner


@inner
def _group_vertices(mesh: Mesh, parents: Array) -> Array:
    """Join the vertices that boxes connect in the disjoint sets `parents`. Returns a _GROUP record at each root."""
    for edge in range(len(mesh.origins)):
        if mesh.owners[edge // 3] >= 0:
            union(parents, mesh.origins[edge], mesh.origins[next_halfedge(edge)])

    groups = np.zeros(len(parents), _GROUP)
    for i in range(len(groups)):
        groups[i]["owner"] = OPEN
        groups[i]["core"] = -1
        groups[i]["core_distance"] = math.inf

    for edge in range(len(mesh.origins)):
        group = groups[find(parents, mesh.origins[edge])]
        owner = mesh.owners[edge // 3]
        group["owner"] = _common_owner(group["owner"], owner)
        if owner >= 0:
            # A half-edge counts for a third of its triangle, and shares its edge with a twin that is in a box too.
            edge_share = 0.5 if mesh.owners[mesh.twins[edge] // 3] >= 0 else 1.0
            group["euler"] += 1 / 3 - edge_share

    for i in range(len(parents)):
        group = groups[find(parents, i)]
        vertex = mesh.vertices[i]
        group["sum_x"] += vertex["x"]
        group["sum_y"] += vertex["y"]
        group["size"] += 1
        group["euler"] += 1
        group["owner"] = _common_owner(group["owner"], vertex["color"])
    return groups


@inner
def _choose_cores(mesh: Mesh, parents: Array, groups: Array) -> None:
    """Give each group that is an island a core: the terminal that is nearest to its centroid."""
    for i in range(len(parents)):
        group = groups[find(parents, i)]
        vertex = mesh.vertices[i]
        has_no_hole = group["euler"] > 0.5
        is_island = group["size"] > 1 and has_no_hole and group["owner"] >= 0
        if is_island and vertex["color"] == group["owner"]:
            distance = norm(vertex["x"] - group["sum_x"] / group["size"], vertex["y"] - group["sum_y"] / group["size"])
            if distance < group["core_distance"]:
                group["core"] = i
                group["core_distance"] = distance


@inner
def _add_spokes_round(mesh: Mesh, first_edge: int, is_reached: Array, spokes: Array, count: int) -> int:
    """Add a spoke for each new neighbour in a box of the vertex at which `first_edge` starts. Returns the new count."""
    edge = first_edge
    while True:
        twin = mesh.twins[edge]
        is_in_box = mesh.owners[edge // 3] >= 0 or mesh.owners[twin // 3] >= 0
        if is_in_box and not is_reached[mesh.origins[twin]]:
            is_reached[mesh.origins[twin]] = True
            spokes[count] = twin
            count += 1
        edge = next_round_vertex(mesh, edge)
        if edge == first_edge:
            return count


@inner
def _span_islands(mesh: Mesh, parents: Array, groups: Array) -> Array:
    """The `spokes` of all islands, by a breadth-first search from each core."""
    leaving = np.empty(len(parents), np.int32)
    for edge in range(len(mesh.origins)):
        leaving[mesh.origins[edge]] = edge

    spokes = np.empty(len(parents), np.int32)
    is_reached = np.zeros(len(parents), np.bool_)
    count = 0
    visited = 0
    for core in range(len(parents)):
        if groups[find(parents, core)]["core"] == core:
            is_reached[core] = True
            count = _add_spokes_round(mesh, leaving[core], is_reached, spokes, count)
            while visited < count:
                count = _add_spokes_round(mesh, spokes[visited], is_reached, spokes, count)
                visited += 1
    return spokes[:count]


@kernel
def find_islands(mesh: Mesh, walls: Walls) -> Islands:
    """The problem without the islands of a mesh from `triangulate_with_walls`. It fills their holes in that mesh."""
    _fill_holes(mesh)
    parents = identity(len(mesh.vertices))
    groups = _group_vertices(mesh, parents)
    _choose_cores(mesh, parents, groups)

    terminals = terminals_in(mesh)
    kept_terminals = np.empty(len(terminals), NODE)
    terminal_count = 0
    for i in range(len(terminals)):
        core = groups[find(parents, i)]["core"]
        if core < 0 or core == i:
            kept_terminals[terminal_count] = terminals[i]
            terminal_count += 1

    _, wall_segments = walls_as_graph(terminals, walls)
    kept_walls = np.empty(len(walls), WALL)
    wall_count = 0
    for i in range(len(walls)):
        if groups[find(parents, wall_segments[i]["u"])]["core"] < 0:
            kept_walls[wall_count] = walls[i]
            wall_count += 1

    return Islands(kept_terminals[:terminal_count], kept_walls[:wall_count], _span_islands(mesh, parents, groups))
