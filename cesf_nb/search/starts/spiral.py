"""The spiral start, for colours that mix everywhere: one arm for each colour, and all terminals pushed in.

Across lanes the strands read 1 2 3 3 2 1, and across a spiral 1 2 3 1 2 3, so that a terminal's own strand is nearer.
The arms are polylines whose corners lie on common rays, in the order of their heights, so they cannot cross. Each arm
starts and ends at a terminal of its colour, its *anchors*. On an anchor's ray, the arms nearby are bent aside.
"""

import math
from typing import Annotated, TypeAlias

import numpy as np

from cesf_nb.geometry.delaunay import FRAME_CORNERS, Mesh
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Floats, Ints, Nodes, Record, Segments
from cesf_nb.geometry.rng import HASH_RANGE, scramble
from cesf_nb.geometry.sorting import argsort, count_colors
from cesf_nb.geometry.sweep import find_contacts
from cesf_nb.jit import driver, inner, kernel, stage
from cesf_nb.layout.planar_map import Layout, empty_layout
from cesf_nb.layout.relax import relax_all
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.budget import Budget, spend
from cesf_nb.search.refinement import complete_by_pushing, work_to_build
from cesf_nb.search.starts.spiral_criteria import shuffledness
from cesf_nb.search.starts.spiral_shape import (
    KNOTS,
    SpiralShape,
    fit_spiral,
    from_polar,
    interpolate,
    radii_at,
    to_polar,
)
from cesf_nb.terrain.wall_mesh import terminals_in

_PLACE = np.dtype(
    [
        ("angle", "f8"),  # in turns, from 0 to 1
        ("height", "f8"),  # in turns of an arm, from the middle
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
def usual_pitch(mesh: Mesh) -> float:
    """The distance between two turns, in spacings between terminals. Those amid their own colour need no turns."""
    few_colors = 1 + tuning.FEW_COLORS_PITCH / count_colors(mesh.vertices) ** 2
    return tuning.SPIRAL_PITCH * few_colors / min(shuffledness(mesh), 1.0) ** 2


@driver
def random_spiral(mesh: Mesh, order: Ints, budget: Budget, seed: int, monitor: Monitor | None) -> tuple[Layout, bool]:
    """A `spiral_forest` of a random pitch near the usual one, paid from the budget."""
    pitch = usual_pitch(mesh) * (1 + tuning.PITCH_SPREAD * (2 * scramble(seed, 0) / HASH_RANGE - 1))
    layout, is_whole = spiral_forest(mesh, order, pitch, seed, monitor)
    spend(budget, work_to_build(layout))
    return layout, is_whole


@stage
def spiral_forest(mesh: Mesh, order: Ints, pitch: float, seed: int, monitor: Monitor | None) -> tuple[Layout, bool]:
    """The taut layout along a spiral whose turns lie `pitch` spacings apart, and whether it could be made.

    The colours follow each other in `order`. If that is empty, they take the order that suits their terminals.
    """
    terminals = terminals_in(mesh)
    shape = fit_spiral(terminals, pitch, seed)
    places, phases = _place_terminals(terminals, shape, order)
    anchors, others = _choose_anchors(terminals, places, shape.turns)
    nodes, segments = _draw_arms(mesh, shape, places, phases, anchors)
    if len(nodes) == 0 or len(find_contacts(nodes, segments)):  # as where all terminals lie on a line or a circle
        return empty_layout(0, 0, 0), False
    # In a crowd far smaller than a turn, each push can double the strands that the next one has to push.
    max_darts = min(tuning.SPIRAL_ROOM * len(terminals) * (len(phases) + 3) ** 1.5, tuning.MAX_DARTS)
    layout, is_whole = complete_by_pushing(mesh, nodes, segments, others, int(max_darts), False, monitor)
    if is_whole:
        relax_all(layout, tuning.START_TOLERANCE)
    return layout, is_whole


@inner
def _best_shift(cosines: Array, sines: Array, order: Array, step: float) -> tuple[float, float]:
    """The phase of the first colour that suits all best, if each lies a `step` on from the last. Also how well."""
    x = 0.0
    y = 0.0
    for rank, color in enumerate(order):
        radians = math.tau * rank * step
        x += cosines[color] * math.cos(radians) + sines[color] * math.sin(radians)
        y += sines[color] * math.cos(radians) - cosines[color] * math.sin(radians)
    return math.atan2(y, x) / math.tau, math.hypot(x, y)


@inner
def _choose_phases(terminals: Array, places: Array, order: Array) -> Array:
    """By colour, the height of its arm at the angle 0. They are evenly spaced, in `order` or against it.

    A colour's terminals lie nearer to some arms than to others: most to the circular mean of their phases.
    """
    colors = count_colors(terminals)
    cosines = np.zeros(colors)
    sines = np.zeros(colors)
    for i in range(len(terminals)):
        radians = math.tau * (places[i]["height"] - places[i]["angle"])
        cosines[terminals[i]["color"]] += math.cos(radians)
        sines[terminals[i]["color"]] += math.sin(radians)

    if len(order) == 0:
        mean_radians = np.empty(colors)
        for color in range(colors):
            mean_radians[color] = math.atan2(sines[color], cosines[color])
        order = argsort(mean_radians)

    phases = np.empty(colors)
    best_fit = -1.0
    for step in (1 / colors, -1 / colors):
        shift, fit = _best_shift(cosines, sines, order, step)
        if fit > best_fit:
            best_fit = fit
            for rank, color in enumerate(order):
                phases[color] = (shift + rank * step) % 1
    return phases


@kernel
def _place_terminals(terminals: Nodes, shape: SpiralShape, order: Ints) -> tuple[_Places, Floats]:
    """Where each terminal lies on the spiral, and the phase of each colour's arm."""
    places = np.empty(len(terminals), _PLACE)
    radii = np.empty(KNOTS)
    for i in range(len(terminals)):
        angle, distance = to_polar(shape, terminals[i])
        radii_at(shape, angle, radii)
        places[i]["angle"] = angle
        places[i]["height"] = interpolate(radii, shape.heights, distance)

    phases = _choose_phases(terminals, places, order)
    for i in range(len(terminals)):
        turns = places[i]["height"] - places[i]["angle"] - phases[terminals[i]["color"]]
        places[i]["turn"] = math.floor(turns + 0.5)
        places[i]["offset"] = turns - places[i]["turn"]
    return places, phases


@kernel
def _choose_anchors(terminals: Nodes, places: _Places, turns: float) -> tuple[Ints, Ints]:
    """The two anchors of each colour, which may be one terminal. Also the others, those nearest their arm first."""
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

    anchor_count = 0
    for anchor in anchors:
        anchor_count += offsets[anchor] < math.inf
        offsets[anchor] = math.inf
    return anchors, argsort(offsets)[: len(terminals) - anchor_count]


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
