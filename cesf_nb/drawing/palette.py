"""An ink for each colour of a forest, such that neighbours look different."""

from typing import Any

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.records import Array
from cesf_nb.maps.cdt import constrained_mesh, heads_of
from cesf_nb.maps.scaled import ScaledForest

# Blue, vermilion, green, amber, purple, sky, pink, brown, olive, slate, crimson, teal, indigo, lime.
_HEX = "2369b0 dc5429 1d9a6c e5a50a 8452b5 45b0dd e06ca8 8a5a34 8a9420 56616e a81e45 0c7480 3a3590 6cc04a"
INKS = np.frombuffer(bytes.fromhex(_HEX), np.uint8).reshape(-1, 3) / 255
_ALIKE = 0.08  # in Oklab


def tints(inks: Array, strength: float) -> Array:
    """Inks thinned with white."""
    return 1 - strength * (1 - inks)


def _oklab(rgb: Array) -> Array:
    """Ottosson's coordinates, in which distance is about the difference that the eye sees."""
    cones = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]])
    axes = np.array([[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]])
    return np.cbrt(rgb**2.2 @ cones.T) @ axes.T


def _lists(a: Array, b: Array, count: int) -> list[Array]:
    """For each colour, the others that it is paired with."""
    a, b = np.divmod(np.unique((a * count + b)[(a != b) & (a >= 0) & (b >= 0)]), count)
    return np.split(b, np.searchsorted(a, np.arange(1, count)))


def _in_sight(forest: ScaledForest, count: int) -> list[Array]:
    mesh = constrained_mesh(forest.nodes, forest.segments)[0]
    colors = mesh.vertices["color"].astype(np.int64)
    return _lists(colors[mesh.origins], colors[heads_of(mesh)], count)


def _touching(polygons: list[Any]) -> list[Array]:
    a, b = require("shapely").STRtree(polygons).query(polygons, predicate="intersects")
    return _lists(a, b, len(polygons))


def _least_like(taken: Array, unlikeness: Array, uses: Array) -> int:
    """The ink that clashes least with those `taken`, with a leaning to the less used."""
    likeness = 1 / (unlikeness + 1e-3) ** 4
    return int(np.argmin((likeness[taken[taken >= 0]].sum(axis=0) + likeness.min()) * (1 + uses) ** 3))


def inks_for(forest: ScaledForest, polygons: list[Any], count: int) -> Array:
    """RGB rows. A few colours take the `INKS` in order. More reuse them, each as unlike its neighbours as can be.

    A map has the inks of its trees, but for regions that would touch one of a like ink.
    """
    if count <= len(INKS):
        return INKS[:count]
    lab = _oklab(tints(INKS, 0.6))
    unlikeness = np.linalg.norm(lab[:, None] - lab, axis=2)
    neighbours, chosen, uses = _in_sight(forest, count), np.full(count, -1), np.zeros(len(INKS))
    for color in 2 * sorted(range(count), key=lambda color: -len(neighbours[color])):
        chosen[color] = _least_like(chosen[neighbours[color]], unlikeness, uses)
        uses[chosen[color]] += 1
    for color, others in enumerate(_touching(polygons) if polygons else ()):
        if (unlikeness[chosen[color], chosen[others]] < _ALIKE).any():
            chosen[color] = _least_like(chosen[others], unlikeness, uses)
    return INKS[chosen]
