"""An *island* is a box, or several of one colour that overlap, with open ground all round it.

To the other trees it is only a thick terminal. So the search first takes one terminal of it, its *core*, for all of it.
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, following, previous
from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.plane import norm
from cesf_nb.geometry.records import NODE, Array, Ints, Nodes
from cesf_nb.geometry.sorting import identity
from cesf_nb.geometry.terrain import CLOSED, OPEN, WALL, Walls
from cesf_nb.jit import inner, kernel
from cesf_nb.terrain.wall_mesh import corners_and_sides, terminals_in

_GROUP = np.dtype(
    [(name, "f8") for name in ("sum_x", "sum_y", "size", "nearest", "euler")] + [("owner", "i4"), ("core", "i4")],
    align=True,
)
"""Of vertices that boxes connect. `euler` is 1 if it has no hole, and its owner is CLOSED if it is not surrounded."""


class Islands(NamedTuple):
    terminals: Nodes  # the cores, and those on no island
    walls: Walls  # of all but the islands
    spokes: Ints  # a tree over each island, from its core outwards; each half-edge points back


@inner
def _both(owner: int, other: int) -> int:
    return other + 0 if owner == OPEN else owner + 0 if other in (OPEN, owner + 0) else CLOSED


@inner
def _fill_holes(mesh: Mesh) -> None:
    """Give open ground to a colour whose boxes enclose it, if no other is there."""
    regions = identity(len(mesh.owners))
    claims = np.empty(len(mesh.owners), np.int64)
    for edge in range(len(mesh.origins)):
        claims[edge // 3], twin = OPEN, mesh.twins[edge]
        if twin >= 0 and mesh.owners[edge // 3] == mesh.owners[twin // 3] == OPEN:
            union(regions, edge // 3, twin // 3)
    for edge in range(len(mesh.origins)):
        region = find(regions, edge // 3)
        twin = mesh.twins[edge]
        claims[region] = _both(claims[region], mesh.owners[twin // 3] if twin >= 0 else CLOSED)
        claims[region] = _both(claims[region], mesh.vertices[mesh.origins[edge]]["color"])
    for triangle in range(len(regions)):
        if mesh.owners[triangle] == OPEN:
            mesh.owners[triangle] = max(claims[find(regions, triangle)], OPEN)


@inner
def _groups(mesh: Mesh, roots: Array) -> Array:
    """A record at each group's root. Only an island has a core."""
    groups = np.zeros(len(roots), _GROUP)
    for edge in range(len(mesh.origins)):
        group = groups[mesh.origins[edge]]
        group["owner"] = OPEN
        group["core"] = -1
        group["nearest"] = math.inf
        if mesh.owners[edge // 3] >= 0:
            union(roots, mesh.origins[edge], mesh.origins[following(edge)])
    for edge in range(len(mesh.origins)):
        group = groups[find(roots, mesh.origins[edge])]
        owner = mesh.owners[edge // 3]
        group["owner"] = _both(group["owner"], owner)
        if owner >= 0:
            group["euler"] += 1 / 3 - (0.5 if mesh.owners[mesh.twins[edge] // 3] >= 0 else 1.0)
    for i in range(len(roots)):
        group = groups[find(roots, i)]
        vertex = mesh.vertices[i]
        group["sum_x"], group["sum_y"] = group["sum_x"] + vertex["x"], group["sum_y"] + vertex["y"]
        group["size"], group["euler"] = group["size"] + 1, group["euler"] + 1
        group["owner"] = _both(group["owner"], vertex["color"])
    for i in range(len(roots)):
        group = groups[find(roots, i)]
        vertex = mesh.vertices[i]
        away = norm(vertex["x"] - group["sum_x"] / group["size"], vertex["y"] - group["sum_y"] / group["size"])
        is_island = group["size"] > 1 and group["euler"] > 0.5
        if is_island and vertex["color"] == group["owner"] >= 0 and away < group["nearest"]:
            group["core"] = i
            group["nearest"] = away
    return groups


@inner
def _spokes(mesh: Mesh, roots: Array, groups: Array) -> Array:
    spokes = np.empty(len(roots), np.int32)
    leaving = np.empty(len(roots), np.int32)
    seen = np.zeros(len(roots), np.bool_)
    count = 0
    read = 0
    for edge in range(len(mesh.origins)):
        leaving[mesh.origins[edge]] = edge
    for core in range(len(roots)):
        first = leaving[core] if groups[find(roots, core)]["core"] == core else -1
        while first >= 0:
            seen[mesh.origins[first]] = True
            edge = first
            while True:
                twin = mesh.twins[edge]
                if max(mesh.owners[edge // 3], mesh.owners[twin // 3]) >= 0 and not seen[mesh.origins[twin]]:
                    seen[mesh.origins[twin]] = True
                    spokes[count] = twin
                    count += 1
                edge = mesh.twins[previous(edge)]
                if edge == first:
                    break
            first = spokes[read] if read < count else -1
            read = min(read + 1, count)
    return spokes[:count]


@kernel
def islands_in(mesh: Mesh, walls: Walls) -> Islands:
    """The problem without the islands of a `fenced_mesh`, whose holes this fills."""
    _fill_holes(mesh)
    terminals = terminals_in(mesh)
    roots = identity(len(mesh.vertices))
    groups = _groups(mesh, roots)
    sides = corners_and_sides(terminals, walls)[1]
    kept = np.empty(len(terminals), NODE)
    others = np.empty(len(walls), WALL)
    count = 0
    size = 0
    for i in range(len(terminals)):
        if groups[find(roots, i)]["core"] < 0 or groups[find(roots, i)]["core"] == i:
            kept[count] = terminals[i]
            count += 1
    for i in range(len(walls)):
        if groups[find(roots, sides[i]["u"])]["core"] < 0:
            others[size] = walls[i]
            size += 1
    return Islands(kept[:count], others[:size], _spokes(mesh, roots, groups))
