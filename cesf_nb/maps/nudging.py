"""Moving bends and junctions away from other colours, one at a time, inside the triangles round them.

Points and vectors are complex numbers, which also keeps these kernels quick to compile.
"""

import math
from typing import Annotated

import numpy as np

from cesf_nb.geometry.cdt import CDT, OPEN, settle, side, suspect, turned
from cesf_nb.geometry.delaunay import FRAME, Mesh, following, previous
from cesf_nb.geometry.plane import dot, magnitude
from cesf_nb.geometry.records import Array, Flags
from cesf_nb.jit import borrow, inner, kernel

FOOT = np.dtype([("wall", "i8"), ("share", "f8"), ("gap", "f8")], align=True)
"""The point of a wall (a half-edge) that is nearest to some vertex, as a share of its length, and their distance."""
OWN_TREE = 3.0
"""Parts of one tree count as so many times as far apart as they are."""

_SLACK = 2.5  # a strand is pulled straight while it has something within so many clearances
_OVERSHOOT = 1.5  # of the way to the middle between two neighbours: bundles open faster for it
_REST = 0.002  # a move of less than this share of the room is not made
_THIRD_TURN = complex(-0.5, math.sqrt(0.75))


@inner
def _start(mesh: Mesh, edge: int) -> complex:
    vertex = mesh.vertices[mesh.origins[edge]]
    return complex(vertex["x"], vertex["y"])


@inner
def _color(mesh: Mesh, edge: int) -> int:
    return mesh.vertices[mesh.origins[edge]]["color"]


@inner
def _foot(mesh: Mesh, edge: int, point: complex) -> tuple[float, complex]:
    """How far along a half-edge a point lies, as a share of its length, and the way to the point from there."""
    start = _start(mesh, edge)
    along = _start(mesh, following(edge)) - start
    seen = (point - start) * along.conjugate() * (1 / dot(along, along))
    return seen.real, along * complex(0, seen.imag)


@inner
def _facing_wall(mesh: Mesh, cdt: CDT, edge: int, reach: float) -> int:
    """The wall that the start of `edge` faces squarely within `reach`, through the edge's triangle, or -1."""
    point = _start(mesh, edge)
    edge = following(edge)
    for _ in range(32):
        share, away = _foot(mesh, edge, point)
        twin = mesh.twins[edge]
        if (share <= 0) | (share >= 1) | (dot(away, away) >= reach * reach) | (twin < 0):
            break
        if cdt.walls[edge] != OPEN:
            return edge
        edge = following(twin) if share < _foot(mesh, edge, _start(mesh, previous(twin)))[0] else previous(twin)
    return -1


@inner
def _narrowed(room: tuple[float, float], away: complex, heading: complex, least: float) -> tuple[float, float]:
    """The room behind and ahead, with an obstacle at `-away`, if its cosine to the heading is over `least`."""
    gap = magnitude(away)
    lead = dot(away, heading)
    return min(room[0], gap if lead > least * gap else np.inf), min(room[1], gap if -lead > least * gap else np.inf)


@inner
def _room(
    mesh: Mesh, cdt: CDT, first: int, heading: complex, clearance: float, own: float, passive: int
) -> tuple[float, float]:
    """How near obstacles come to the start of `first` and to its walls, behind it and ahead of it.

    Its own tree counts only where the cosine to the heading is over `own`. The `passive` colour may stop a strand but
    never pushes one, so it counts as no nearer than the clearance, or than what pushes from the other side.
    """
    reach = _SLACK * clearance
    point = _start(mesh, first)
    color = _color(mesh, first)
    edge = first
    room = (reach, reach)
    stops = reach, reach
    while True:
        wall = _facing_wall(mesh, cdt, edge, reach)
        is_open = cdt.walls[edge] == OPEN
        for obstacle in (wall, following(edge) if is_open else previous(edge), previous(mesh.twins[edge])):
            if obstacle < 0 or _color(mesh, obstacle) < 0:
                continue
            is_own = _color(mesh, obstacle) == color
            if obstacle == wall:
                away = _foot(mesh, wall, point)[1]
            elif is_open:
                away = (point - _start(mesh, obstacle)) * (0.0 if is_own | (obstacle != following(edge)) else 1.0)
            else:  # a vertex beside one of its walls, unless the far end is there to deal with it
                share, away = _foot(mesh, edge, _start(mesh, obstacle))
                away *= -max(0.5 / (1 - share), 1.0) if (share > 0) & (share < 1) else 0.0
            if _color(mesh, obstacle) == passive:
                stops = _narrowed(stops, away, heading, 0.3)
            else:
                room = _narrowed(room, away * (OWN_TREE if is_own else 1.0), heading, own if is_own else 0.3)
        edge = turned(mesh, edge)
        if edge == first:
            behind = min(room[0], max(stops[0], min(room[1], clearance)))
            ahead = min(room[1], max(stops[1], min(room[0], clearance)))
            return behind, ahead


@inner
def _tension(mesh: Mesh, cdt: CDT, first: int) -> tuple[int, complex, complex, float]:
    """Of the walls at the start of `first`: their number, the sum of their directions, the difference of the directions
    (if there are two), and the sum of one over their lengths."""
    point = _start(mesh, first)
    edge = first
    count = 0
    total = 0j
    difference = 0j
    stiffness = 0.0
    while True:
        if cdt.walls[edge] != OPEN:
            along = _start(mesh, following(edge)) - point
            weight = 1 / magnitude(along)
            count += 1
            stiffness = stiffness + weight
            total = total + weight * along
            difference = weight * along - difference
        edge = turned(mesh, edge)
        if edge == first:
            return count, total, difference, stiffness


@inner
def _move(mesh: Mesh, cdt: CDT, first: int, step: complex, awake: Array) -> None:
    """Move the start of `first` by `step`, or by as much of it as turns no triangle over, and wake its neighbours."""
    vertex = mesh.origins[first]
    point = _start(mesh, first)
    edge = first
    count = 0
    while True:
        away = _foot(mesh, following(edge), point)[1]
        if -dot(away, step) > 0.8 * dot(away, away):
            step *= -0.8 * dot(away, away) / dot(away, step)
        awake[mesh.origins[following(edge)]] = True
        count = suspect(cdt, following(edge), suspect(cdt, edge, count))
        edge = turned(mesh, edge)
        if edge == first:
            break
    node = mesh.vertices[vertex]
    awake[vertex] = True
    node["x"] = point.real + step.real
    node["y"] = point.imag + step.imag
    while True:  # that was worked out in floats, and this is exact
        if side(mesh, vertex, mesh.origins[following(edge)], mesh.origins[previous(edge)]) <= 0:
            node["x"], node["y"] = point.real, point.imag
        edge = turned(mesh, edge)
        if edge == first:
            break
    settle(mesh, cdt, count)


@inner
def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inner
def _step(behind: float, ahead: float, force: float, stiffness: float, clearance: float) -> float:
    """How far ahead to move: to where the strand is clear and taut, or failing that towards the middle of its room."""
    pull = force / stiffness
    step = 0.0
    if behind + ahead < 2 * clearance:
        step = _clip(0.5 * _OVERSHOOT * (ahead - behind), min(ahead - clearance, 0.0), max(clearance - behind, 0.0))
        kink = min(0.4 + force * force, 1.0) * min(3 - 1.5 * (behind + ahead) / clearance, 1.0)
        step += kink * (0.5 * _clip(pull, -0.4 * behind, 0.4 * ahead) - 0.3 * step)
    elif min(behind, ahead) < _SLACK * clearance:
        step = _clip(pull, clearance - behind, ahead - clearance)
    if (step * force < 0) & (abs(force) > 1.4):  # it would sharpen a corner into a spike
        return 0.0
    return _clip(step, -2 / stiffness - ahead, 2 / stiffness + behind)


@kernel
def nudge(
    mesh_arrays: Mesh, cdt_arrays: CDT, fixed: int, clearance: float, passive: int, sweeps: int, awake: Flags
) -> None:
    """Sweep back and forth over all vertices but the first `fixed` and the frame, and move those that are `awake`.

    A bend moves across its strand, and a junction in three directions in turn. None moves away from the `passive`
    colour, which is -1 if there is no such colour.
    """
    mesh = borrow(mesh_arrays)
    cdt = borrow(cdt_arrays)
    free = len(mesh.vertices) - FRAME - fixed
    for visit in range(sweeps * free):
        vertex = fixed + min(visit % (2 * free), (-1 - visit) % (2 * free))
        tries = 3 * awake[vertex]
        heading = 1j
        awake[vertex] = False
        while tries:
            first = cdt.leaving[vertex]
            walls, force, along, stiffness = _tension(mesh, cdt, first)
            tries -= 1
            heading = heading * _THIRD_TURN
            own = 1.0
            if walls == 2:
                tries = 0
                heading = along * complex(0, 1 / magnitude(along))
                own = 0.75
            behind, ahead = _room(mesh, cdt, first, heading, clearance, own, passive)
            step = _step(behind, ahead, dot(force, heading), stiffness, clearance)
            if magnitude(step * heading) > _REST * min(
                behind, ahead
            ):  # false for the NaN of a strand that doubles back
                _move(mesh, cdt, first, step * heading, awake)


@kernel
def survey(mesh_arrays: Mesh, cdt_arrays: CDT, reach: float, feet: Annotated[Array, FOOT]) -> None:
    """For each half-edge, the FOOT of its start on the wall that it faces within `reach`. The wall is -1 if none."""
    mesh = borrow(mesh_arrays)
    cdt = borrow(cdt_arrays)
    for edge in range(len(feet)):
        foot = feet[edge]
        foot["wall"] = wall = _facing_wall(mesh, cdt, edge, reach)
        if wall >= 0:
            foot["share"], away = _foot(mesh, wall, _start(mesh, edge))
            foot["gap"] = magnitude(away)
