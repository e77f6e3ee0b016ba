"""Polar coordinates that follow the shape and the density of the terminals, in which a spiral has an even pitch.

A place has an *angle*, in turns round the terminals' median, and a *height*, which rises from 0 there to `turns` at the
outline. Along each ray the height rises with the square root of the density. So on a square the lines of one height
are squares, and in a normal cloud they crowd in the middle. An arm of the spiral has height = angle + constant.
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array, Floats, Nodes, Record
from cesf_nb.geometry.rng import new_rng, uniform
from cesf_nb.geometry.sorting import argsort
from cesf_nb.jit import inner, kernel

_STEPS = 24
"""The even steps of height, from the middle to the outline, at which the radius is kept."""
KNOTS = _STEPS + 4
"""With the ends of those steps, one knot lies below the middle and two beyond the outline, for arms that overshoot."""
_MIN_SECTORS = 8
_MAX_SECTORS = 64


class SpiralShape(NamedTuple):
    x: float  # of the middle
    y: float
    first_angle: float  # in radians: where the angle 0 points
    direction: float  # 1 if angles run anticlockwise, and else -1
    turns: float
    heights: Floats  # of the KNOTS
    radii: Floats  # of the KNOTS on each of some evenly spaced rays, one ray after the other


@inner
def to_polar(shape: SpiralShape, point: Record) -> tuple[float, float]:
    """A point's angle, from 0 to 1, and its distance from the middle."""
    dx = point["x"] - shape.x
    dy = point["y"] - shape.y
    angle = shape.direction * (math.atan2(dy, dx) - shape.first_angle) / math.tau
    return angle - math.floor(angle), math.hypot(dx, dy)


@inner
def from_polar(shape: SpiralShape, angle: float, radius: float) -> tuple[float, float]:
    radians = shape.first_angle + shape.direction * angle * math.tau
    return shape.x + radius * math.cos(radians), shape.y + radius * math.sin(radians)


@inner
def radii_at(shape: SpiralShape, angle: float, radii: Array) -> None:
    """Fill in the radii of the knots on the ray at an angle."""
    rays = len(shape.radii) // KNOTS
    ray = int(angle * rays)
    share = angle * rays - ray
    before = ray % rays * KNOTS
    after = (ray + 1) % rays * KNOTS
    for knot in range(KNOTS):
        radii[knot] = (1 - share) * shape.radii[before + knot] + share * shape.radii[after + knot]


@inner
def interpolate(xs: Array, ys: Array, x: float) -> float:
    """The polyline through some points with rising `xs`, at x."""
    i = 1
    while i < len(xs) - 1 and xs[i] < x:
        i += 1
    return ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1])


@inner
def _median(terminals: Array, is_x: bool) -> float:
    values = np.empty(len(terminals))
    for i in range(len(terminals)):
        values[i] = terminals[i]["x"] if is_x else terminals[i]["y"]
    return values[argsort(values)[len(values) // 2]]


@inner
def _fit_ray(distances: Array, wedge: float, radii: Array) -> float:
    """Set a ray's radii at even steps of height, from the rising distances of the terminals in a wedge round it.

    `wedge` is in radians. Returns the integral of the root of the density, which is the ray's length in spacings.
    """
    rings = max(int(math.sqrt(len(distances)) / 1.5), 2)
    ring_radii = np.zeros(rings + 1)
    spacings = np.zeros(rings + 1)
    for ring in range(1, rings + 1):
        # On uniform points, these quantiles give rings of one width.
        outer = distances[int((len(distances) - 1) * (ring / rings) ** 2 + 0.5)]
        inner_radius = ring_radii[ring - 1]
        ring_radii[ring] = max(outer, inner_radius * (1 + 1e-6))
        width = ring_radii[ring] - inner_radius
        points = len(distances) * (2 * ring - 1) / rings**2
        area = wedge * width * (inner_radius + width / 2)
        spacings[ring] = spacings[ring - 1] + width * math.sqrt(points / area)
    for step in range(1, _STEPS + 1):
        radii[1 + step] = interpolate(spacings, ring_radii, spacings[rings] * step / _STEPS)
    return spacings[rings]


@kernel
def fit_spiral(terminals: Nodes, pitch: float, seed: int) -> SpiralShape:
    """The shape whose turns lie `pitch` spacings of the terminals apart. The seed turns and mirrors it."""
    rng = new_rng(seed)
    count = len(terminals)
    rays = min(max(int(math.sqrt(count) / 2), _MIN_SECTORS), _MAX_SECTORS)
    heights = np.empty(KNOTS)
    radii = np.empty(rays * KNOTS)

    # The middle moves a little, so that it is no terminal, and no two terminals of a grid lie on one ray.
    x, y = _median(terminals, True), _median(terminals, False)
    jitter = 1e-3 * math.hypot(terminals[count // 3]["x"] - x, terminals[count // 3]["y"] - y) + 1e-9
    x += jitter * uniform(rng)
    y += jitter * uniform(rng)
    shape = SpiralShape(x, y, math.tau * uniform(rng), 1.0 if seed % 2 else -1.0, 0.0, heights, radii)

    angles = np.empty(count)
    distances = np.empty(count)
    for i in range(count):
        angles[i], distances[i] = to_polar(shape, terminals[i])
    order = argsort(distances)
    nearest = distances[order[0]]
    farthest = distances[order[count - 1]]

    # Each ray looks at the terminals up to the rays on either side.
    in_wedge = np.empty(count + 1)
    spacings = 0.0
    for ray in range(rays):
        in_wedge[0] = nearest
        size = 1
        for i in order:
            apart = abs(angles[i] - ray / rays)
            if min(apart, 1 - apart) < 1 / rays:
                in_wedge[size] = distances[i]
                size += 1
        knots = radii[ray * KNOTS : (ray + 1) * KNOTS]
        spacings += _fit_ray(in_wedge[:size], 2 * math.tau / rays, knots) / rays
        knots[1] = min(nearest, knots[2]) / 2
        knots[0] = knots[1] / 2
        knots[KNOTS - 2] = 1.01 * farthest
        knots[KNOTS - 1] = 1.1 * farthest

    turns = spacings / pitch
    heights[0] = -2.0
    for step in range(_STEPS + 1):
        heights[1 + step] = turns * step / _STEPS
    heights[KNOTS - 2] = turns + 0.25
    heights[KNOTS - 1] = turns + 2.0
    return SpiralShape(x, y, shape.first_angle, shape.direction, turns, heights, radii)
