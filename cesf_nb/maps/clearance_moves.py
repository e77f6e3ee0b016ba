"""Moving bends and junctions away from other colours, one at a time, inside the triangles round them.

The mesh is the constrained Delaunay triangulation of the forest, so its *walls* are the segments. No triangle ever
turns over, so no two segments can come to cross. Points and vectors are complex numbers, which also keeps these kernels
quick to compile.
"""

import math
from typing import Annotated

import numpy as np

from cesf_nb.geometry.cdt import CDT, UNCONSTRAINED, next_round_vertex, orient_vertices, push_pending, restore_delaunay
from cesf_nb.geometry.delaunay import FRAME_CORNERS, Mesh, next_halfedge, prev_halfedge
from cesf_nb.geometry.plane import dot, magnitude
from cesf_nb.geometry.records import Array, Flags
from cesf_nb.jit import borrow, inner, kernel

FOOT = np.dtype([("wall", "i8"), ("share", "f8"), ("gap", "f8")], align=True)
"""The foot of the perpendicular from a vertex to a wall: the half-edge, the share of its length, and the distance."""

OWN_TREE_FACTOR = 3.0
"""Parts of one tree count as this many times as far apart as they are."""

# What a node takes notice of
_SENSING_RANGE = 2.5  # in clearances. A strand is pulled straight only while it has something this near.
_MAX_TRIANGLES_TO_WALL = 32
_MIN_COSINE = 0.3  # Another colour counts only if its direction has at least this cosine to the line of the move.
_MIN_OWN_COSINE_AT_BEND = 0.75  # the same for the node's own tree
_MIN_OWN_COSINE_AT_JUNCTION = 1.0  # A junction takes no notice of its own tree.

# How far it moves
_OVERSHOOT = 1.5  # of the way to the middle between two neighbours. Bundles open faster for it.
_MIN_MOVE = 0.002  # A move of less than this share of the room is not made.
_MAX_FLATTENING = 0.8  # the share of a triangle's height that one move may take
_MAX_SHARPENING_FORCE = 1.4  # A corner that pulls harder than this, at about a right angle, is made no sharper.
_THIRD_OF_A_TURN = complex(-0.5, math.sqrt(0.75))

# How a crowded strand is smoothed
_BASE_SMOOTHING = 0.4  # the strength where it is straight. It grows to 1 with the square of the force.
_SMOOTHING_FADE = 1.5  # how fast that falls, to 0 at two clearances of room
_MAX_PULL = 0.4  # as a share of the room
_PULL_WEIGHT = 0.5
_CENTRING_DAMPING = 0.3


@inner
def _tail_point(mesh: Mesh, edge: int) -> complex:
    vertex = mesh.vertices[mesh.origins[edge]]
    return complex(vertex["x"], vertex["y"])


@inner
def _tail_color(mesh: Mesh, edge: int) -> int:
    return mesh.vertices[mesh.origins[edge]]["color"]


@inner
def _project(mesh: Mesh, edge: int, point: complex) -> tuple[float, complex]:
    """How far along a half-edge a point lies, as a share of its length, and the vector from there to the point."""
    start = _tail_point(mesh, edge)
    along = _tail_point(mesh, next_halfedge(edge)) - start
    relative = (point - start) * along.conjugate() * (1 / dot(along, along))
    return relative.real, along * complex(0, relative.imag)


@inner
def _facing_wall(mesh: Mesh, cdt: CDT, edge: int, reach: float) -> int:
    """The wall that the tail of `edge` faces squarely within `reach`, through the edge's triangle, or -1."""
    point = _tail_point(mesh, edge)
    edge = next_halfedge(edge)
    for _ in range(_MAX_TRIANGLES_TO_WALL):
        share, away = _project(mesh, edge, point)
        twin = mesh.twins[edge]
        if (share <= 0) | (share >= 1) | (dot(away, away) >= reach * reach) | (twin < 0):
            break
        if cdt.constraints[edge] != UNCONSTRAINED:
            return edge
        apex_share, _away = _project(mesh, edge, _tail_point(mesh, prev_halfedge(twin)))
        edge = next_halfedge(twin) if share < apex_share else prev_halfedge(twin)
    return -1


@inner
def _narrow(room: tuple[float, float], away: complex, heading: complex, min_cosine: float) -> tuple[float, float]:
    """Narrow the room behind and ahead by an obstacle at `-away`, if that is near enough to the line of the heading."""
    behind, ahead = room
    gap = magnitude(away)
    lead = dot(away, heading)
    if lead > min_cosine * gap:
        behind = min(behind, gap)
    if -lead > min_cosine * gap:
        ahead = min(ahead, gap)
    return behind, ahead


@inner
def _measure_room(
    mesh: Mesh, cdt: CDT, first: int, heading: complex, clearance: float, min_own_cosine: float, passive_color: int
) -> tuple[float, float]:
    """How near obstacles come to the tail of `first` and to its walls, behind it and ahead of it.

    The `passive_color` may stop a strand but never pushes one. So it counts as no nearer than the clearance, or than
    what pushes from the other side.
    """
    reach = _SENSING_RANGE * clearance
    point = _tail_point(mesh, first)
    color = _tail_color(mesh, first)
    room = (reach, reach)
    passive_room = (reach, reach)

    edge = first
    while True:
        # An obstacle is the wall that the node faces, or the tail of a half-edge beside this one.
        wall = _facing_wall(mesh, cdt, edge, reach)
        is_open = cdt.constraints[edge] == UNCONSTRAINED
        neighbour = next_halfedge(edge) if is_open else prev_halfedge(edge)
        for obstacle in (wall, neighbour, prev_halfedge(mesh.twins[edge])):
            if obstacle < 0 or _tail_color(mesh, obstacle) < 0:
                continue
            is_own = _tail_color(mesh, obstacle) == color

            # The vector `away` leads from the obstacle to the node. It is 0 for one that does not count.
            if obstacle == wall:
                away = _project(mesh, wall, point)[1]
            elif is_open:
                is_foreign_head = (not is_own) & (obstacle == next_halfedge(edge))
                away = point - _tail_point(mesh, obstacle) if is_foreign_head else 0j
            else:  # This vertex is beside one of the node's walls. Near the far end, it is for that end to deal with.
                share, away = _project(mesh, edge, _tail_point(mesh, obstacle))
                is_beside = (share > 0) & (share < 1)
                away *= -max(0.5 / (1 - share), 1.0) if is_beside else 0.0

            if _tail_color(mesh, obstacle) == passive_color:
                passive_room = _narrow(passive_room, away, heading, _MIN_COSINE)
            elif is_own:
                room = _narrow(room, away * OWN_TREE_FACTOR, heading, min_own_cosine)
            else:
                room = _narrow(room, away, heading, _MIN_COSINE)
        edge = next_round_vertex(mesh, edge)
        if edge == first:
            break

    behind, ahead = room
    passive_behind, passive_ahead = passive_room
    passive_behind = max(passive_behind, min(ahead, clearance))
    passive_ahead = max(passive_ahead, min(behind, clearance))
    return min(behind, passive_behind), min(ahead, passive_ahead)


@inner
def _tension(mesh: Mesh, cdt: CDT, first: int) -> tuple[int, complex, complex, float]:
    """Sum up the walls at the tail of `first`.

    Returns their number, the sum of their directions (the force), the difference of the directions if there are two
    (the tangent), and the sum of one over their lengths (the stiffness).
    """
    point = _tail_point(mesh, first)
    degree = 0
    force = 0j
    tangent = 0j
    stiffness = 0.0

    edge = first
    while True:
        if cdt.constraints[edge] != UNCONSTRAINED:
            along = _tail_point(mesh, next_halfedge(edge)) - point
            weight = 1 / magnitude(along)
            degree += 1
            stiffness += weight
            force += weight * along
            tangent = weight * along - tangent
        edge = next_round_vertex(mesh, edge)
        if edge == first:
            return degree, force, tangent, stiffness


@inner
def _move_node(mesh: Mesh, cdt: CDT, first: int, step: complex, is_awake: Array) -> None:
    """Move the tail of `first` by `step`, or by as much of it as turns no triangle over, and wake its neighbours."""
    vertex = mesh.origins[first]
    point = _tail_point(mesh, first)
    n_suspects = 0

    edge = first
    while True:
        away = _project(mesh, next_halfedge(edge), point)[1]
        if -dot(away, step) > _MAX_FLATTENING * dot(away, away):
            step *= -_MAX_FLATTENING * dot(away, away) / dot(away, step)
        is_awake[mesh.origins[next_halfedge(edge)]] = True
        n_suspects = push_pending(cdt, edge, n_suspects)
        n_suspects = push_pending(cdt, next_halfedge(edge), n_suspects)
        edge = next_round_vertex(mesh, edge)
        if edge == first:
            break

    node = mesh.vertices[vertex]
    node["x"] = point.real + step.real
    node["y"] = point.imag + step.imag
    is_awake[vertex] = True

    # That step was worked out in floats, so it is checked exactly, and undone if a triangle has turned over after all.
    while True:
        if orient_vertices(mesh, vertex, mesh.origins[next_halfedge(edge)], mesh.origins[prev_halfedge(edge)]) <= 0:
            node["x"] = point.real
            node["y"] = point.imag
        edge = next_round_vertex(mesh, edge)
        if edge == first:
            break
    restore_delaunay(mesh, cdt, n_suspects)


@inner
def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inner
def _step_length(behind: float, ahead: float, force: float, stiffness: float, clearance: float) -> float:
    """How far ahead to move: to where the strand is clear and taut, or failing that towards the middle of its room."""
    pull = force / stiffness  # This step would make the strand about straight.
    room = behind + ahead
    step = 0.0
    if room < 2 * clearance:
        to_middle = 0.5 * _OVERSHOOT * (ahead - behind)
        step = _clip(to_middle, min(ahead - clearance, 0.0), max(clearance - behind, 0.0))

        crowding = min(2 * _SMOOTHING_FADE - _SMOOTHING_FADE * room / clearance, 1.0)
        smoothing = min(_BASE_SMOOTHING + force * force, 1.0) * crowding
        pull = _clip(pull, -_MAX_PULL * behind, _MAX_PULL * ahead)
        step += smoothing * (_PULL_WEIGHT * pull - _CENTRING_DAMPING * step)
    elif min(behind, ahead) < _SENSING_RANGE * clearance:
        step = _clip(pull, clearance - behind, ahead - clearance)

    if (step * force < 0) & (abs(force) > _MAX_SHARPENING_FORCE):  # It would sharpen a corner into a spike.
        return 0.0
    mean_length = 2 / stiffness  # the harmonic mean of a bend's two walls
    return _clip(step, -mean_length - ahead, mean_length + behind)


@kernel
def move_nodes_apart(
    mesh_arrays: Mesh, cdt_arrays: CDT, n_fixed: int, clearance: float, passive_color: int, sweeps: int, is_awake: Flags
) -> None:
    """Sweep back and forth over all vertices but the first `n_fixed` and the frame, and move those that are awake.

    A bend moves across its strand, and a junction in three directions in turn. None moves away from the
    `passive_color`, which is -1 if there is no such colour.
    """
    mesh = borrow(mesh_arrays)
    cdt = borrow(cdt_arrays)
    n_free = len(mesh.vertices) - FRAME_CORNERS - n_fixed
    for visit in range(sweeps * n_free):
        phase = visit % (2 * n_free)
        vertex = n_fixed + min(phase, 2 * n_free - 1 - phase)
        if not is_awake[vertex]:
            continue
        is_awake[vertex] = False

        heading = 1j
        for _ in range(3):
            first = cdt.leaving[vertex]
            degree, force, tangent, stiffness = _tension(mesh, cdt, first)
            is_bend = degree == 2
            if is_bend:
                heading = tangent * complex(0, 1 / magnitude(tangent))
                min_own_cosine = _MIN_OWN_COSINE_AT_BEND
            else:
                heading = heading * _THIRD_OF_A_TURN
                min_own_cosine = _MIN_OWN_COSINE_AT_JUNCTION

            behind, ahead = _measure_room(mesh, cdt, first, heading, clearance, min_own_cosine, passive_color)
            step = _step_length(behind, ahead, dot(force, heading), stiffness, clearance) * heading
            if magnitude(step) > _MIN_MOVE * min(behind, ahead):  # A strand that doubles back gives NaN, and stays.
                _move_node(mesh, cdt, first, step, is_awake)
            if is_bend:
                break


@kernel
def find_feet(mesh_arrays: Mesh, cdt_arrays: CDT, reach: float, feet: Annotated[Array, FOOT]) -> None:
    """For each half-edge, find the FOOT of its tail on the wall that it faces within `reach`. No wall is -1."""
    mesh = borrow(mesh_arrays)
    cdt = borrow(cdt_arrays)
    for edge in range(len(feet)):
        foot = feet[edge]
        wall = _facing_wall(mesh, cdt, edge, reach)
        foot["wall"] = wall
        if wall >= 0:
            share, away = _project(mesh, wall, _tail_point(mesh, edge))
            foot["share"] = share
            foot["gap"] = magnitude(away)
