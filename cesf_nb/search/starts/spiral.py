"""The spiral start, for colours that mix everywhere: one arm for each colour, and all terminals pushed in.

Across lanes the strands read 1 2 3 3 2 1, and across a spiral 1 2 3 1 2 3, so that a terminal's own strand is nearer.
The arms are polylines whose corners lie on common rays, in the order of their heights, so they cannot cross. Each arm
starts and ends at a terminal of its colour, its *anchors*. On an anchor's ray, the arms nearby are bent aside.
"""

import math
from typing import Annotated, TypeAlias

import numpy as np

from cesf_nb.geometry.delaunay import FRAME_CORNERS, Mesh, next_halfedge
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Floats, Ints, Nodes, Record, Segments
from cesf_nb.geometry.sorting import argsort, count_colors
from cesf_nb.geometry.sweep import find_contacts
from cesf_nb.jit import driver, inner, kernel, stage
from cesf_nb.layout.planar_map import Layout, empty_layout
from cesf_nb.layout.relax import relax_all
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.refinement import complete_by_pushing
from cesf_nb.search.search_input import SearchInput
from cesf_nb.search.starts.spiral_shape import (
    KNOTS,
    SpiralShape,
    fit_spiral,
    from_polar,
    interpolate,
    radii_at,
    to_polar,
)

_PLACE = np.dtype(
    [
        ("angle", "f8"),
        ("height", "f8"),
        ("turn", "i8"),  # of its colour's arm that passes nearest
        ("offset", "f8"),  # its height over that arm, from -0.5 to 0.5
    ],
    align=True,
)
_Places: TypeAlias = Annotated[Array, _PLACE]

# The heights at which arms should start and end, from the middle and from the outline.
_FIRST_HEIGHT = 0.2
_LAST_DEPTH = 0.05
_CORNERS_PER_SECTOR = 4


@driver
def spiral_applies(given: SearchInput) -> bool:
    """Whether a spiral has a chance, and fits the memory limit. Its arms would not keep out of obstacles."""
    count = len(given.terminals)
    colors = count - len(given.trees)
    if len(given.walls) or count < tuning.MIN_SPIRAL_SIZE or not 2 < colors <= tuning.MAX_SPIRAL_COLORS:
        return False
    fits = tuning.SPIRAL_DARTS * count * colors < tuning.MAX_DARTS
    return fits and shuffledness(given.mesh) > tuning.MIN_SHUFFLED_FOR_SPIRAL


@kernel
def shuffledness(mesh: Mesh) -> float:
    """How often neighbours differ in colour, over how often they would if the colours were shuffled."""
    ends = np.zeros(count_colors(mesh.vertices))
    edges = 0
    mixed = 0
    for edge in range(len(mesh.origins)):
        first = mesh.vertices[mesh.origins[edge]]["color"]
        second = mesh.vertices[mesh.origins[next_halfedge(edge)]]["color"]
        if min(first, second) >= 0:
            ends[first] += 1
            edges += 1
            mixed += first != second
    same_by_chance = 0.0
    for count in ends:
        same_by_chance += (count / edges) ** 2
    return mixed / edges / (1 - same_by_chance)


@stage
def spiral_forest(given: SearchInput, pitch: float, seed: int, monitor: Monitor | None) -> tuple[Layout, bool]:
    """The taut layout along a spiral whose turns lie `pitch` spacings apart, and whether it could be made."""
    shape = fit_spiral(given.terminals, pitch, seed)
    places, phases = _place_terminals(given.terminals, shape)
    anchors, others = _choose_anchors(given.terminals, places, shape.turns)
    nodes, segments = _draw_arms(given.mesh, shape, places, phases, anchors)
    if len(nodes) == 0 or len(find_contacts(nodes, segments)):  # as where all terminals lie on a line or a circle
        return empty_layout(0, 0, 0), False
    layout, is_whole = complete_by_pushing(given.mesh, nodes, segments, others, False, False, monitor)
    if is_whole:
        relax_all(layout, tuning.START_TOLERANCE)
    return layout, is_whole


@inner
def _choose_phases(terminals: Array, places: Array) -> Array:
    """By colour, the height of its arm at the angle 0. They are evenly spaced, in the order that the terminals prefer.

    By chance, a colour's terminals lie nearer to some arms than to others: most to the circular mean of their phases.
    """
    colors = count_colors(terminals)
    cosines = np.zeros(colors)
    sines = np.zeros(colors)
    for i in range(len(terminals)):
        radians = math.tau * (places[i]["height"] - places[i]["angle"])
        cosines[terminals[i]["color"]] += math.cos(radians)
        sines[terminals[i]["color"]] += math.sin(radians)
    preferred = np.empty(colors)
    for color in range(colors):
        preferred[color] = math.atan2(sines[color], cosines[color]) / math.tau

    phases = np.empty(colors)
    shift = 0.0
    for rank, color in enumerate(argsort(preferred)):
        phases[color] = rank / colors
        shift += (preferred[color] - phases[color]) / colors
    for color in range(colors):
        phases[color] += shift
    return phases


@kernel
def _place_terminals(terminals: Nodes, shape: SpiralShape) -> tuple[_Places, Floats]:
    """Where each terminal lies on the spiral, and the phase of each colour's arm."""
    places = np.empty(len(terminals), _PLACE)
    radii = np.empty(KNOTS)
    for i in range(len(terminals)):
        angle, distance = to_polar(shape, terminals[i])
        radii_at(shape, angle, radii)
        places[i]["angle"] = angle
        places[i]["height"] = interpolate(radii, shape.heights, distance)

    phases = _choose_phases(terminals, places)
    for i in range(len(terminals)):
        turns = places[i]["height"] - places[i]["angle"] - phases[terminals[i]["color"]]
        places[i]["turn"] = math.floor(turns + 0.5)
        places[i]["offset"] = turns - places[i]["turn"]
    return places, phases


@kernel
def _choose_anchors(terminals: Nodes, places: _Places, turns: float) -> tuple[Ints, Ints]:
    """The two anchors of each colour, which may be one terminal. Also all terminals, those nearest their arm first."""
    colors = count_colors(terminals)
    anchors = np.empty(2 * colors, np.int32)
    misfits = np.full(2 * colors, math.inf)
    offsets = np.empty(len(terminals))
    for i in range(len(terminals)):
        offsets[i] = abs(places[i]["offset"])
        arm_height = places[i]["height"] - places[i]["offset"]
        for end, wanted in enumerate((_FIRST_HEIGHT, turns - _LAST_DEPTH)):
            slot = 2 * terminals[i]["color"] + end
            misfit = abs(arm_height - wanted) + offsets[i] / 2
            if misfit < misfits[slot]:
                misfits[slot] = misfit
                anchors[slot] = i
    return anchors, argsort(offsets)


@inner
def _choose_rays(shape: SpiralShape, places: Array, anchors: Array) -> tuple[Array, Array]:
    """The rising angles of the rays on which the arms have corners, and the anchor on each, or -1."""
    count = _CORNERS_PER_SECTOR * len(shape.radii) // KNOTS
    angles = np.empty(count + len(anchors))
    owners = np.full(count + len(anchors), -1, np.int32)
    for ray in range(count):
        angles[ray] = (ray + 0.5) / count
    for slot in range(len(anchors)):
        if slot % 2 == 0 or anchors[slot] != anchors[slot - 1]:
            angles[count] = places[anchors[slot]]["angle"]
            owners[count] = anchors[slot]
            count += 1
    order = argsort(angles[:count])
    return angles[order], owners[order]


@kernel
def _draw_arms(
    mesh: Mesh, shape: SpiralShape, places: _Places, phases: Floats, anchors: Ints
) -> tuple[Nodes, Segments]:
    """The arms as polylines, or none if they would leave the mesh's frame."""
    angles, owners = _choose_rays(shape, places, anchors)
    rays = len(angles)
    radii = np.empty(rays * KNOTS)
    for ray in range(rays):
        radii_at(shape, angles[ray], radii[ray * KNOTS : (ray + 1) * KNOTS])

    # A corner's number counts the rays that its arm has passed since the turn 0.
    corner_of = np.empty(len(places), np.int64)
    for ray in range(rays):
        if owners[ray] >= 0:
            corner_of[owners[ray]] = places[owners[ray]]["turn"] * rays + ray
    size = 0
    for color in range(len(phases)):
        size += abs(corner_of[anchors[2 * color]] - corner_of[anchors[2 * color + 1]]) + 1

    nodes = np.empty(size, NODE)
    segments = np.empty(size - len(phases), SEGMENT)
    size = 0
    for color in range(len(phases)):
        a, b = corner_of[anchors[2 * color]], corner_of[anchors[2 * color + 1]]
        for corner in range(min(a, b), max(a, b) + 1):
            turn, ray = divmod(corner, rays)
            height = turn + angles[ray] + phases[color]
            if owners[ray] >= 0:  # The anchor's arm moves to it, and the others less, up to a turn away.
                anchor = places[owners[ray]]
                height += anchor["offset"] * max(1 - abs(height - anchor["height"] + anchor["offset"]), 0.0)
            radius = interpolate(shape.heights, radii[ray * KNOTS : (ray + 1) * KNOTS], height)
            nodes[size]["x"], nodes[size]["y"] = from_polar(shape, angles[ray], radius)
            nodes[size]["color"] = color
            if corner in (a, b):
                nodes[size] = mesh.vertices[owners[ray]]
            if not _is_inside_frame(mesh, nodes[size]):
                return nodes[:0], segments[:0]
            if corner > min(a, b):
                segment = segments[size - color - 1]
                segment["u"], segment["v"] = size - 1, size
                segment["color"] = color
            size += 1
    return nodes, segments


@inner
def _is_inside_frame(mesh: Mesh, point: Record) -> bool:
    low = mesh.vertices[len(mesh.vertices) - FRAME_CORNERS]
    high = mesh.vertices[len(mesh.vertices) - FRAME_CORNERS + 2]
    return low["x"] < point["x"] < high["x"] and low["y"] < point["y"] < high["y"]
