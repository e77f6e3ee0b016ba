"""An ink for each colour of a forest, such that neighbours look different."""

from typing import Any

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.records import Array
from cesf_nb.maps.sketch import Sketch
from cesf_nb.maps.web import heads_of, weave

# Blue, vermilion, green, amber, purple, sky, pink, brown, olive, slate, crimson, teal, indigo, lime.
_HEX = "2369b0 dc5429 1d9a6c e5a50a 8452b5 45b0dd e06ca8 8a5a34 8a9420 56616e a81e45 0c7480 3a3590 6cc04a"
INKS = np.frombuffer(bytes.fromhex(_HEX), np.uint8).reshape(-1, 3) / 255


def tints(inks: Array, strength: float) -> Array:
    """Inks thinned with white."""
    return 1 - strength * (1 - inks)


def _oklab(rgb: Array) -> Array:
    """Ottosson's coordinates, in which distance is about the difference that the eye sees."""
    cones = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]])
    axes = np.array([[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]])
    return np.cbrt(rgb**2.2 @ cones.T) @ axes.T


def _neighbours(sketch: Sketch, polygons: list[Any], count: int) -> list[Array]:
    """For each colour, those that its region touches, or without regions those that its tree has in sight."""
    if polygons:
        a, b = require("shapely").STRtree(polygons).query(polygons, predicate="intersects")
    else:
        mesh = weave(sketch.nodes, sketch.segments)[0]
        a, b = (mesh.vertices["color"][ends].astype(np.int64) for ends in (mesh.origins, heads_of(mesh)))
    a, b = np.divmod(np.unique((a * count + b)[(a != b) & (a >= 0) & (b >= 0)]), count)
    return np.split(b, np.searchsorted(a, np.arange(1, count)))


def inks_for(sketch: Sketch, polygons: list[Any], count: int) -> Array:
    """RGB rows. A few colours take the `INKS` in order. More reuse them, each as unlike its neighbours as can be."""
    if count <= len(INKS):
        return INKS[:count]
    lab = _oklab(tints(INKS, 0.6))
    likeness = 1 / (np.linalg.norm(lab[:, None] - lab, axis=2) + 1e-3) ** 4
    neighbours, chosen, uses = _neighbours(sketch, polygons, count), np.full(count, -1), np.zeros(len(INKS))
    for color in 2 * sorted(range(count), key=lambda color: -len(neighbours[color])):
        taken = chosen[neighbours[color]]
        clash = likeness[taken[taken >= 0]].sum(axis=0) + likeness.min()
        chosen[color] = np.argmin(clash * (1 + uses) ** 3)
        uses[chosen[color]] += 1
    return INKS[chosen]
