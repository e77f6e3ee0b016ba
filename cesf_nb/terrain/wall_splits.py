"""Splitting walls at the terminals that lie on them but for rounding, so that none is left behind its wall."""

import numpy as np

from cesf_nb.geometry.cdt import UNCONSTRAINED
from cesf_nb.geometry.delaunay import Mesh, next_halfedge, prev_halfedge
from cesf_nb.geometry.plane import turn
from cesf_nb.geometry.records import Array, Record
from cesf_nb.geometry.sorting import argsort
from cesf_nb.geometry.terrain import CLOSED, WALL
from cesf_nb.jit import inner

ON_WALL_TOLERANCE = 2.0**-48
"""How far from a wall a point may lie and count as on it, as a share of the wall's largest coordinate."""


@inner
def _share_along(wall: Record, point: Record) -> float:
    """Where a point lies on a wall, from 0 at its start to 1 at its end. It is -1 for a point that is not on it."""
    dx = wall["x1"] - wall["x0"]
    dy = wall["y1"] - wall["y0"]
    length = np.hypot(dx, dy)
    height = turn(wall["x0"], wall["y0"], wall["x1"], wall["y1"], point["x"], point["y"]) / length
    largest = max(abs(wall["x0"]), abs(wall["y0"]), abs(wall["x1"]), abs(wall["y1"]))
    share = ((point["x"] - wall["x0"]) * dx + (point["y"] - wall["y0"]) * dy) / length**2
    return share if abs(height) <= ON_WALL_TOLERANCE * largest and 0 < share < 1 else -1.0


@inner
def _terminals_on_walls(mesh: Mesh, wall_at: Array, walls: Array, count: int) -> tuple[Array, Array]:
    """For each of `count` terminals, the wall of closed ground on which it lies, or -1; and its share along that.

    Such terminals are corners of the flat triangles beside the wall, which are searched from each of its edges.
    """
    wall_of = np.full(count, -1, np.int32)
    shares = np.zeros(count)
    seen_from = np.full(len(mesh.owners), -1, np.int32)  # by triangle: the last wall whose search came by
    stack = np.empty(len(mesh.origins), np.int32)
    for first_edge in range(len(wall_at)):
        wall = wall_at[first_edge]
        if wall == UNCONSTRAINED or CLOSED not in (walls[wall]["left"], walls[wall]["right"]):
            continue

        stack[0] = first_edge
        size = 1
        while size:
            size -= 1
            edge = stack[size]
            if edge < 0 or seen_from[edge // 3] == wall:
                continue
            seen_from[edge // 3] = wall

            for corner in range(edge - edge % 3, edge - edge % 3 + 3):
                vertex = mesh.origins[corner]
                share = _share_along(walls[wall], mesh.vertices[vertex])
                if share >= 0 and vertex < count and wall_of[vertex] < 0:
                    wall_of[vertex] = wall
                    shares[vertex] = share
                # If the apex is on the wall too, the triangle is flat, and the search goes on beyond it.
                if share >= 0 and corner == prev_halfedge(edge):
                    stack[size] = mesh.twins[next_halfedge(edge)]
                    stack[size + 1] = mesh.twins[prev_halfedge(edge)]
                    size += 2
    return wall_of, shares


@inner
def split_at_terminals(mesh: Mesh, wall_at: Array, walls: Array, count: int) -> Array:
    """The same walls, bent to run through the terminals on them. Those are among the first `count` vertices."""
    wall_of, shares = _terminals_on_walls(mesh, wall_at, walls, count)
    pieces = np.empty(len(walls) + count, WALL)
    size = len(walls)
    for i in range(size):
        pieces[i] = walls[i]

    # Each terminal cuts a piece off the start of what is left of its wall.
    for terminal in argsort(shares):
        if wall_of[terminal] >= 0:
            rest = pieces[wall_of[terminal]]
            point = mesh.vertices[terminal]
            pieces[size] = rest
            pieces[size]["x1"], pieces[size]["y1"] = point["x"], point["y"]
            rest["x0"], rest["y0"] = point["x"], point["y"]
            size += 1
    return pieces[:size]
