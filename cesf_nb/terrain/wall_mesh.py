"""The mesh of terminals among walls. Each wall is a chain of its edges, so each triangle has one owner.

Its vertices are the terminals, then the corners of walls, and then the frame. All but the terminals have colour -1.
"""

import numpy as np

from cesf_nb.geometry.cdt import OPEN as NO_WALL
from cesf_nb.geometry.cdt import constrain
from cesf_nb.geometry.delaunay import FRAME, Mesh, following, previous, triangulate
from cesf_nb.geometry.plane import distance, turn
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Flags, Nodes, Record
from cesf_nb.geometry.sweep import sweep_order
from cesf_nb.geometry.terrain import CLOSED, OPEN, Walls
from cesf_nb.jit import driver, inner, kernel, lazy
from cesf_nb.terrain.wall_splits import split_at_terminals

TIGHT = 2.0**-42
"""Of the coordinates: float64 cannot lead strands through a narrower gap beside a wall, so it counts as none."""
_UNKNOWN = -3
_BUSY_CORNERS = 20_000


@inner
def corners_and_sides(terminals: Array, walls: Array) -> tuple[Array, Array]:
    """The terminals with all other places at which walls end, and each wall as a segment between those."""
    count = size = len(terminals)
    points = np.empty(count + 2 * len(walls), NODE)
    for i in range(count):
        points[i] = terminals[i]
    for i in range(len(walls)):
        start = points[count + 2 * i]
        end = points[count + 2 * i + 1]
        wall = walls[i]
        start["x"], start["y"], end["x"], end["y"] = wall["x0"], wall["y0"], wall["x1"], wall["y1"]
        start["color"] = end["color"] = -1
    firsts = np.empty(len(points), np.int32)
    last = -1
    for i in sweep_order(points):  # it is stable
        if last < 0 or points[i]["x"] != points[last]["x"] or points[i]["y"] != points[last]["y"]:
            last = i
        firsts[i] = last
    for i in range(count, len(points)):
        if firsts[i] == i:
            points[size] = points[i]
            firsts[i] = size
            size += 1
        else:
            firsts[i] = firsts[firsts[i]]
    sides = np.zeros(len(walls), SEGMENT)
    for i in range(len(walls)):
        sides[i]["u"], sides[i]["v"] = firsts[count + 2 * i], firsts[count + 2 * i + 1]
    return points[:size], sides


@inner
def _owner_beside(mesh: Mesh, edge: int, wall: Record) -> int:
    a = mesh.vertices[mesh.origins[edge]]
    b = mesh.vertices[mesh.origins[following(edge)]]
    along = (b["x"] - a["x"]) * (wall["x1"] - wall["x0"]) + (b["y"] - a["y"]) * (wall["y1"] - wall["y0"])
    return wall["left"] if along > 0 else wall["right"]


@inner
def _flood(mesh: Mesh, wall_at: Array, walls: Array) -> bool:
    """Spread the owners from the walls over all triangles. False if they disagree."""
    owners = mesh.owners
    stack = np.empty(len(mesh.owners), np.int32)
    size = 0
    for triangle in range(len(owners)):
        owners[triangle] = _UNKNOWN
    for edge in range(len(wall_at)):
        if wall_at[edge] != NO_WALL:
            owner = _owner_beside(mesh, edge, walls[wall_at[edge]])
            if owners[edge // 3] == _UNKNOWN:
                owners[edge // 3] = owner
                stack[size] = edge // 3
                size += 1
            if owners[edge // 3] != owner:
                return False
    reached = 0
    while reached < size:
        triangle = stack[reached]
        reached += 1
        for edge in range(3 * triangle, 3 * triangle + 3):
            beyond = mesh.twins[edge] // 3
            if beyond >= 0 and wall_at[edge] == NO_WALL:
                if owners[beyond] == _UNKNOWN:
                    owners[beyond] = owners[triangle]
                    stack[size] = beyond
                    size += 1
                if owners[beyond] != owners[triangle]:
                    return False
    return size == len(owners)


@inner
def _is_sliver(mesh: Mesh, edge: int, tolerance: float) -> bool:
    """Whether the third corner of a half-edge's triangle all but lies on it."""
    a = mesh.vertices[mesh.origins[edge]]
    b = mesh.vertices[mesh.origins[following(edge)]]
    c = mesh.vertices[mesh.origins[previous(edge)]]
    length = distance(a, b)
    height = turn(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"]) / length
    return max(distance(a, c), distance(b, c)) < length and height <= tolerance * (abs(c["x"]) + abs(c["y"]) + length)


@inner
def _is_spare_sliver(mesh: Mesh, edge: int) -> bool:
    """Whether it is one, and not the only way to a terminal opposite."""
    beside = mesh.owners[mesh.twins[following(edge)] // 3], mesh.owners[mesh.twins[previous(edge)] // 3]
    is_last = mesh.vertices[mesh.origins[previous(edge)]]["color"] >= 0 and beside[0] == beside[1] == CLOSED
    return _is_sliver(mesh, edge, TIGHT) and not is_last


@inner
def _absorb_slivers(mesh: Mesh) -> None:
    """Let each wall run through the vertices that lie within rounding in front of it."""
    owners = mesh.owners
    for _ in range(len(mesh.vertices)):
        changed = False
        for edge in range(len(mesh.origins)):
            mine = owners[edge // 3]
            theirs = owners[mesh.twins[edge] // 3] if mesh.twins[edge] >= 0 else mine
            if mine != theirs and (mine == OPEN or theirs == CLOSED) and _is_spare_sliver(mesh, edge):
                owners[edge // 3] = theirs
                changed = True
        if not changed:
            break


@kernel
def reaches(mesh: Mesh, usable: bool) -> Flags:
    """By vertex: whether it lies at ground that its colour may use, or else at ground that is not open to all."""
    found = np.zeros(len(mesh.vertices), np.bool_)
    for edge in range(3 * len(mesh.owners)):
        owner = mesh.owners[edge // 3]
        vertex = mesh.origins[edge]
        found[vertex] |= owner == OPEN or owner == mesh.vertices[vertex]["color"] if usable else owner != OPEN
    return found


@inner
def _owned_mesh(terminals: Array, walls: Array) -> tuple[Mesh, Array, bool]:
    """The mesh, the wall at each of its half-edges, and whether the walls form rings that do not cross."""
    points, sides = corners_and_sides(terminals, walls)
    bare = triangulate(points)
    mesh = Mesh(bare.vertices, bare.origins, bare.twins, np.empty(len(bare.origins) // 3, np.int32))
    cdt, is_sound = constrain(mesh, sides, True)
    return mesh, cdt.walls, is_sound and _flood(mesh, cdt.walls, walls)


@lazy
@kernel
def fenced_mesh(terminals: Nodes, walls: Walls) -> tuple[Mesh, bool]:
    """The mesh, and whether the walls form rings that do not cross."""
    mesh, wall_at, is_sound = _owned_mesh(terminals, walls)
    if not is_sound:
        return mesh, False
    if not reaches(mesh, True)[: len(terminals)].all():
        split_mesh, _, is_sound = _owned_mesh(terminals, split_at_terminals(mesh, wall_at, walls, len(terminals)))
        if is_sound:
            mesh = split_mesh
    _absorb_slivers(mesh)
    return mesh, True


@driver
def mesh_of(terminals: Array, walls: Array) -> Mesh:
    """For walls that are known to be sound, or none."""
    return fenced_mesh(terminals, walls)[0] if len(walls) else triangulate(terminals)


@kernel
def terminals_in(mesh: Mesh) -> Nodes:
    count = len(mesh.vertices)
    while count and mesh.vertices[count - 1]["color"] < 0:
        count -= 1
    return mesh.vertices[:count]


@driver
def busy_vertices(mesh: Mesh) -> int:
    """The vertices for whose strands a layout keeps room. Few corners of a fine shore have one nearby."""
    busy = len(terminals_in(mesh)) + FRAME
    corners = len(mesh.vertices) - busy
    return busy + min(corners, _BUSY_CORNERS + corners // 16)
