"""Where a colour's name could stand, best place first, and how wide it could be there."""

from typing import Any

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.records import Array
from cesf_nb.maps.scaled import places

_TRIES = 12


def _by_color(terminals: Array, count: int) -> list[Array]:
    order = np.argsort(terminals["color"], kind="stable")
    return np.split(places(terminals)[order], np.searchsorted(terminals["color"][order], np.arange(1, count)))


def _middle(points: Array) -> complex:
    return complex(np.median(points.real), np.median(points.imag))


def spots_on_trees(terminals: Array, count: int) -> tuple[list[Array], Array]:
    """Terminals from the middle of each colour outwards."""
    spots, widths = [], np.zeros(count)
    for color, points in enumerate(_by_color(terminals, count)):
        distances = np.abs(points - _middle(points))
        ranks = np.unique((np.linspace(0, 0.9, _TRIES) ** 2 * len(points)).astype(int))
        spots.append(points[np.argsort(distances)[ranks]])
        widths[color] = 2 * np.median(distances)
    return spots, widths


def spots_in_regions(terminals: Array, polygons: list[Any]) -> tuple[list[Array], Array]:
    """The point deepest inside each region near most of its terminals, and then those of `spots_on_trees`."""
    shapely = require("shapely")
    spots, widths = spots_on_trees(terminals, len(polygons))
    for color, polygon in enumerate(polygons):
        middle, near = spots[color][0], polygon
        if widths[color] > 0:
            near = polygon & shapely.Point(middle.real, middle.imag).buffer(widths[color], quad_segs=4)
        if near.area > 0:
            radius = shapely.maximum_inscribed_circle(near, near.area**0.5 / 50)
            spots[color], widths[color] = np.r_[complex(*radius.coords[0]), spots[color]], 2 * radius.length
    return spots, widths
