"""The constrained Delaunay mesh of terminals among walls. Each wall is a chain of edges, so a triangle has one owner.

Its vertices are the terminals, then the corners of walls, and then the frame. All but the terminals have colour -1.
"""

import numpy as np

from cesf_nb.geometry.cdt import UNCONSTRAINED, insert_constraints
from cesf_nb.geometry.delaunay import FRAME_CORNERS, Mesh, next_halfedge, prev_halfedge, triangulate
from cesf_nb.geometry.plane import distance, turn
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Flags, Nodes, Record
from cesf_nb.geometry.sweep import sweep_order
from cesf_nb.geometry.terrain import CLOSED, OPEN, Walls
from cesf_nb.jit import driver, inner, kernel, lazy
from cesf_nb.terrain.wall_splits import split_at_terminals

MIN_WALL_GAP = 2.0**-42
"""As a share of the coordinates. float64 cannot lead strands through a narrower gap at a wall, so it counts as none."""

_UNKNOWN_OWNER = -3

# So many corners of walls all count as busy. Of a finer outline, one in so many corners counts on top of that.
_ALWAYS_BUSY_CORNERS = 20_000
_CORNERS_PER_BUSY_CORNER = 16


@inner
def walls_as_graph(terminals: Array, walls: Array) -> tuple[Array, Array]:
    """Nodes, which are the terminals and then all other points at which walls end; and a segment for each wall."""
    count = len(terminals)
    points = np.empty(count + 2 * len(walls), NODE)
    for i in range(count):
        points[i] = terminals[i]
    for i in range(len(walls)):
        wall = walls[i]
        start = points[count + 2 * i]
        end = points[count + 2 * i + 1]
        start["x"], start["y"] = wall["x0"], wall["y0"]
        end["x"], end["y"] = wall["x1"], wall["y1"]
        start["color"] = end["color"] = -1

    # Find the first point at each position. The order is stable, so that is a terminal if one is there.
    node_of = np.empty(len(points), np.int32)
    first = -1
    for i in sweep_order(points):
        if first < 0 or points[i]["x"] != points[first]["x"] or points[i]["y"] != points[first]["y"]:
            first = i
        node_of[i] = first

    # Keep only those, and renumber.
    node_count = count
    for i in range(count, len(points)):
        if node_of[i] == i:
            points[node_count] = points[i]
            node_of[i] = node_count
            node_count += 1
        else:
            node_of[i] = node_of[node_of[i]]

    segments = np.zeros(len(walls), SEGMENT)
    for i in range(len(walls)):
        segments[i]["u"] = node_of[count + 2 * i]
        segments[i]["v"] = node_of[count + 2 * i + 1]
    return points[:node_count], segments


@inner
def _owner_on_left(mesh: Mesh, edge: int, wall: Record) -> int:
    """The owner of the ground on the left of a half-edge that lies on a wall."""
    a = mesh.vertices[mesh.origins[edge]]
    b = mesh.vertices[mesh.origins[next_halfedge(edge)]]
    alignment = (b["x"] - a["x"]) * (wall["x1"] - wall["x0"]) + (b["y"] - a["y"]) * (wall["y1"] - wall["y0"])
    return wall["left"] if alignment > 0 else wall["right"]


@inner
def _flood_owners(mesh: Mesh, wall_at: Array, walls: Array) -> bool:
    """Spread the owners from the walls over all triangles. Returns False if they disagree."""
    owners = mesh.owners
    for triangle in range(len(owners)):
        owners[triangle] = _UNKNOWN_OWNER

    queue = np.empty(len(owners), np.int32)
    queued = 0
    for edge in range(len(wall_at)):
        if wall_at[edge] != UNCONSTRAINED:
            triangle = edge // 3
            owner = _owner_on_left(mesh, edge, walls[wall_at[edge]])
            if owners[triangle] == _UNKNOWN_OWNER:
                owners[triangle] = owner
                queue[queued] = triangle
                queued += 1
            if owners[triangle] != owner:
                return False

    visited = 0
    while visited < queued:
        triangle = queue[visited]
        visited += 1
        for edge in range(3 * triangle, 3 * triangle + 3):
            if mesh.twins[edge] >= 0 and wall_at[edge] == UNCONSTRAINED:
                neighbor = mesh.twins[edge] // 3
                if owners[neighbor] == _UNKNOWN_OWNER:
                    owners[neighbor] = owners[triangle]
                    queue[queued] = neighbor
                    queued += 1
                if owners[neighbor] != owners[triangle]:
                    return False
    return queued == len(owners)


@inner
def _is_sliver(mesh: Mesh, edge: int) -> bool:
    """Whether the third corner of a half-edge's triangle all but lies on that half-edge."""
    a = mesh.vertices[mesh.origins[edge]]
    b = mesh.vertices[mesh.origins[next_halfedge(edge)]]
    c = mesh.vertices[mesh.origins[prev_halfedge(edge)]]
    length = distance(a, b)
    height = turn(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"]) / length
    is_longest_side = max(distance(a, c), distance(b, c)) < length
    return is_longest_side and height <= MIN_WALL_GAP * (abs(c["x"]) + abs(c["y"]) + length)


@inner
def _is_only_way_to_apex(mesh: Mesh, edge: int) -> bool:
    """Whether the third corner of a half-edge's triangle is a terminal, with closed ground beyond both other sides."""
    apex = mesh.vertices[mesh.origins[prev_halfedge(edge)]]
    next_owner = mesh.owners[mesh.twins[next_halfedge(edge)] // 3]
    previous_owner = mesh.owners[mesh.twins[prev_halfedge(edge)] // 3]
    return apex["color"] >= 0 and next_owner == CLOSED and previous_owner == CLOSED


@inner
def _absorb_slivers(mesh: Mesh) -> None:
    """Give each sliver at a wall to the stricter owner, so the wall runs through the vertex just in front of it."""
    owners = mesh.owners
    for _ in range(len(mesh.vertices)):
        has_changed = False
        for edge in range(len(mesh.origins)):
            if mesh.twins[edge] < 0:
                continue
            owner = owners[edge // 3]
            owner_beyond = owners[mesh.twins[edge] // 3]
            is_stricter_beyond = owner != owner_beyond and (owner == OPEN or owner_beyond == CLOSED)
            if is_stricter_beyond and _is_sliver(mesh, edge) and not _is_only_way_to_apex(mesh, edge):
                owners[edge // 3] = owner_beyond
                has_changed = True
        if not has_changed:
            break


@kernel
def touches_usable_ground(mesh: Mesh) -> Flags:
    """For each vertex of a mesh with walls, whether it is a corner of a triangle that its colour may enter."""
    found = np.zeros(len(mesh.vertices), np.bool_)
    for edge in range(3 * len(mesh.owners)):
        owner = mesh.owners[edge // 3]
        vertex = mesh.origins[edge]
        found[vertex] |= owner == OPEN or owner == mesh.vertices[vertex]["color"]
    return found


@kernel
def find_pinned(mesh: Mesh) -> Flags:
    """For each vertex, whether it is *pinned*: at a wall or in a box, where no strand can be pushed round it."""
    is_pinned = np.zeros(len(mesh.vertices), np.bool_)
    for edge in range(3 * len(mesh.owners)):
        is_pinned[mesh.origins[edge]] |= mesh.owners[edge // 3] != OPEN
    return is_pinned


@inner
def _mesh_with_owners(terminals: Array, walls: Array) -> tuple[Mesh, Array, bool]:
    """The mesh, the wall at each of its half-edges, and whether the walls form rings that do not cross."""
    nodes, segments = walls_as_graph(terminals, walls)
    delaunay = triangulate(nodes)
    owners = np.empty(len(delaunay.origins) // 3, np.int32)
    mesh = Mesh(delaunay.vertices, delaunay.origins, delaunay.twins, owners)

    cdt, is_valid = insert_constraints(mesh, segments, split_at_vertices=True)
    return mesh, cdt.constraints, is_valid and _flood_owners(mesh, cdt.constraints, walls)


@lazy
@kernel
def triangulate_with_walls(terminals: Nodes, walls: Walls) -> tuple[Mesh, bool]:
    """The mesh, and whether the walls form rings that do not cross."""
    mesh, wall_at, is_valid = _mesh_with_owners(terminals, walls)
    if not is_valid:
        return mesh, False

    # Rounding may have left a terminal just behind the wall that it lies on.
    if not touches_usable_ground(mesh)[: len(terminals)].all():
        split_walls = split_at_terminals(mesh, wall_at, walls, len(terminals))
        split_mesh, _, is_valid = _mesh_with_owners(terminals, split_walls)
        if is_valid:
            mesh = split_mesh

    _absorb_slivers(mesh)
    return mesh, True


@driver
def build_mesh(terminals: Array, walls: Array) -> Mesh:
    """The mesh of terminals among walls that are known to be valid, or among none."""
    if len(walls) == 0:
        return triangulate(terminals)
    mesh, _ = triangulate_with_walls(terminals, walls)
    return mesh


@kernel
def terminals_in(mesh: Mesh) -> Nodes:
    """The vertices of a mesh that are terminals, as a view."""
    count = len(mesh.vertices)
    while count and mesh.vertices[count - 1]["color"] < 0:
        count -= 1
    return mesh.vertices[:count]


@driver
def count_busy_vertices(mesh: Mesh) -> int:
    """For the strands of how many vertices a layout keeps room. Few corners of a fine outline have a strand nearby."""
    without_walls = len(terminals_in(mesh)) + FRAME_CORNERS
    corners = len(mesh.vertices) - without_walls
    return without_walls + min(corners, _ALWAYS_BUSY_CORNERS + corners // _CORNERS_PER_BUSY_CORNER)
