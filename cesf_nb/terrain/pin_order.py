r"""Whether the *pins*, the terminals that lie on walls, can be joined without crossings, and in which order.

This is a question of planarity alone, and the answer is a rotation system. A *shore* is a closed boundary of the open
ground, and so a cycle of pins. A walk round a tree meets its pins in a cyclic order too, its *rotation*. A face of the
drawing follows a shore to the next pin, that pin's tree to the next pin of its rotation, the shore again, and so on.

        a1 ------- a2        next_on_shore:  a1 -> b1 -> a1,  a2 -> b2 -> a2
    +---+---+  +---+---+     rotation:       a1 -> a2 -> a1,  b1 -> b2 -> b1
    +---+---+  +---+---+
        b1 ------- b2

Pins enter their rotations one at a time. The drawing stays planar if the pin lies in the face beside which it enters,
or on a shore that is not yet connected to the tree. The search backtracks: forced steps come first, and a dead end
takes back the last free choice.
"""

import math
from typing import Annotated, TypeAlias

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, next_halfedge
from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.records import Array, Record
from cesf_nb.geometry.rng import HASH_RANGE, scramble
from cesf_nb.geometry.sorting import count_colors
from cesf_nb.geometry.terrain import OPEN
from cesf_nb.jit import inner, kernel, lazy, widen

PIN = np.dtype(
    [
        ("terminal", "i4"),
        ("arriving", "i4"),  # the half-edges of the shore that end and start at it, with open ground on their left
        ("leaving", "i4"),
        ("next_on_shore", "i4"),
        ("root", "i4"),  # the first pin of its colour
        ("rotation", "i4"),  # the next pin of its colour, clockwise round their tree; itself until it has entered
        ("face", "i4"),  # beside the shore that leaves it
        ("angle", "f8"),  # at which it lies from the middle of its colour's pins
    ],
    align=True,
)
Pins: TypeAlias = Annotated[Array, PIN]

_STEP = np.dtype([("pin", "i4"), ("first", "i4"), ("place", "i4")], align=True)
"""A pin that has entered its rotation after the pin `place`. The places were tried from `first` on."""

# The outcomes of `find_rotations`.
PLANAR = 0
NOT_PLANAR = 1
UNDECIDED = 2


@inner
def _is_shore(mesh: Mesh, edge: int) -> bool:
    """Whether a half-edge has open ground on its left, and other ground on its right."""
    twin = mesh.twins[edge]
    return twin >= 0 and mesh.owners[edge // 3] == OPEN and mesh.owners[twin // 3] != OPEN


@inner
def _next_shore_edge(mesh: Mesh, edge: int) -> int:
    """The half-edge of the same shore that starts where this one ends."""
    edge = next_halfedge(edge)
    while not _is_shore(mesh, edge):
        edge = next_halfedge(mesh.twins[edge])
    return edge


@inner
def _count_pins_by_color(mesh: Mesh) -> Array:
    """How many pins each colour has. It is 0 for a colour that has other ways than over open ground.

    Those are a colour with boxes, and one with a terminal at which two shapes touch.
    """
    counts = np.zeros(count_colors(mesh.vertices), np.int32)
    has_other_ways = np.zeros(len(counts), np.bool_)
    is_on_shore = np.zeros(len(mesh.vertices), np.bool_)
    for edge in range(len(mesh.origins)):
        owner = mesh.owners[edge // 3]
        vertex = mesh.origins[edge]
        color = mesh.vertices[vertex]["color"]
        if 0 <= owner < len(counts):
            has_other_ways[owner] = True
        if color >= 0 and _is_shore(mesh, edge):
            has_other_ways[color] |= is_on_shore[vertex]
            is_on_shore[vertex] = True
            counts[color] += 1

    for color in range(len(counts)):
        if has_other_ways[color]:
            counts[color] = 0
    return counts


@inner
def _add_shore(mesh: Mesh, start: int, counts: Array, is_seen: Array, pins: Array, size: int) -> int:
    """Walk round one shore, and add its pins to the `size` that there are. Returns their new number."""
    first_pin = size
    arriving = widen(start)
    while not is_seen[arriving]:
        is_seen[arriving] = True
        leaving = _next_shore_edge(mesh, arriving)
        color = mesh.vertices[mesh.origins[leaving]]["color"]
        if color >= 0 and counts[color] > 1:
            pin = pins[size]
            pin["terminal"] = mesh.origins[leaving]
            pin["arriving"] = arriving
            pin["leaving"] = leaving
            pin["next_on_shore"] = size + 1
            size += 1
        arriving = leaving

    if size > first_pin:
        pins[size - 1]["next_on_shore"] = first_pin
    return size


@inner
def _set_roots_and_angles(mesh: Mesh, pins: Array, counts: Array) -> None:
    """Fill in each pin's `root` and `angle`. `counts` has the number of pins of each colour."""
    roots = np.zeros(len(counts), np.int32)
    center_x = np.zeros(len(counts))
    center_y = np.zeros(len(counts))
    for i in range(len(pins) - 1, -1, -1):
        point = mesh.vertices[pins[i]["terminal"]]
        color = point["color"]
        roots[color] = i
        center_x[color] += point["x"] / counts[color]
        center_y[color] += point["y"] / counts[color]

    for i in range(len(pins)):
        point = mesh.vertices[pins[i]["terminal"]]
        color = point["color"]
        pins[i]["root"] = roots[color]
        pins[i]["angle"] = math.atan2(point["y"] - center_y[color], point["x"] - center_x[color])


@lazy
@kernel
def find_pins(mesh: Mesh) -> Pins:
    """The pins of each colour that has two or more, shore by shore."""
    counts = _count_pins_by_color(mesh)
    pins = np.zeros(len(mesh.vertices), PIN)
    is_seen = np.zeros(len(mesh.origins), np.bool_)
    size = 0
    for edge in range(len(mesh.origins)):
        if _is_shore(mesh, edge):
            size = _add_shore(mesh, edge, counts, is_seen, pins, size)

    _set_roots_and_angles(mesh, pins[:size], counts)
    return pins[:size]


@inner
def _trace_faces(pins: Array, components: Array) -> None:
    """Number the faces, and make disjoint sets of the pins that shores and trees connect."""
    for i in range(len(pins)):
        pins[i]["face"] = -1
        components[i] = i

    for first in range(len(pins)):
        union(components, first, pins[first]["next_on_shore"])
        union(components, first, pins[first]["rotation"])
        pin = pins[first]
        while pin["face"] < 0:
            pin["face"] = first
            pin = pins[pins[pin["next_on_shore"]]["rotation"]]


@inner
def _may_enter(pins: Array, components: Array, pin: int, place: int) -> bool:
    """Whether the drawing stays planar if `pin` enters its rotation after the pin `place`."""
    shares_face = pins[pin]["face"] == pins[pins[place]["rotation"]]["face"]
    return shares_face or find(components, pin) != find(components, place)


@inner
def _most_constrained(pins: Array, components: Array) -> tuple[int, int]:
    """A waiting pin with the fewest places to enter, or -1 if all have entered; and the work of finding it."""
    best = -1
    min_places = len(pins)
    work = 0
    for pin in range(len(pins)):
        root = pins[pin]["root"]
        if pin == root or pins[pin]["rotation"] != pin:
            continue

        places = 0
        place = root
        while True:
            if _may_enter(pins, components, pin, place):
                places += 1
            place = pins[place]["rotation"]
            work += 1
            if place == root:
                break

        if places <= 1:
            return pin, work
        if places < min_places:
            best = pin
            min_places = places
    return best, work


@inner
def _natural_place(pins: Array, pin: int, seed: int) -> int:
    """The pin that this one follows clockwise round their middle. A seed above 0 disturbs the angles."""
    root = pins[pin]["root"]
    best = root
    min_angle = math.inf
    place = root
    while True:
        angle = (pins[place]["angle"] - pins[pin]["angle"]) % (2 * math.pi)
        if seed:
            angle += 2 * math.pi * scramble(seed, place * len(pins) + pin) / HASH_RANGE
        if angle < min_angle:
            best = place
            min_angle = angle
        place = pins[place]["rotation"]
        if place == root:
            return best


@inner
def _enter(pins: Array, components: Array, step: Record, is_retry: bool) -> bool:
    """Put a step's pin in its rotation at the first allowed place that has not been tried. False if none is left."""
    pin = step["pin"]
    while is_retry or not _may_enter(pins, components, pin, step["place"]):
        is_retry = False
        step["place"] = pins[step["place"]]["rotation"]
        if step["place"] == step["first"]:
            return False

    pins[pin]["rotation"] = pins[step["place"]]["rotation"]
    pins[step["place"]]["rotation"] = pin
    return True


@inner
def _take_back(pins: Array, step: Record) -> None:
    """Undo `_enter`."""
    pin = step["pin"]
    pins[step["place"]]["rotation"] = pins[pin]["rotation"]
    pins[pin]["rotation"] = pin


@lazy
@kernel
def find_rotations(pins: Pins, seed: int, work: float) -> tuple[int, int, float]:
    """Set the pins' rotations so that no trees cross, by a search that takes at most about `work` steps.

    Returns PLANAR, NOT_PLANAR or UNDECIDED; the pin at the deepest dead end, or -1; and the steps taken.
    """
    steps = np.zeros(len(pins), _STEP)
    components = np.empty(len(pins), np.int32)
    for pin in range(len(pins)):
        pins[pin]["rotation"] = pin

    depth = 0
    deepest = -1
    stuck = -1
    spent = 0.0
    is_retry = False
    while spent < work:
        if is_retry:
            _take_back(pins, steps[depth])
        _trace_faces(pins, components)
        spent += len(pins)

        if not is_retry:
            pin, scanned = _most_constrained(pins, components)
            spent += scanned
            if pin < 0:
                return PLANAR, -1, spent
            steps[depth]["pin"] = pin
            steps[depth]["first"] = _natural_place(pins, pin, seed)
            steps[depth]["place"] = steps[depth]["first"]

        if _enter(pins, components, steps[depth], is_retry):
            is_retry = False
            depth += 1
            continue

        # This is a dead end, so the step before must try its next place.
        if depth > deepest:
            deepest = depth
            stuck = steps[depth]["pin"]
        is_retry = True
        depth -= 1
        if depth < 0:
            return NOT_PLANAR, stuck, spent
    return UNDECIDED, stuck, spent
