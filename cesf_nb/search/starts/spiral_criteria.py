"""Where a spiral is worth a try, and where it is so good that the search needs no other start and no levels."""

import math

import numpy as np

from cesf_nb.geometry.delaunay import FRAME_CORNERS, Mesh, next_halfedge
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.sorting import count_colors
from cesf_nb.geometry.terrain import Walls
from cesf_nb.jit import driver, kernel
from cesf_nb.layout.funnel import turn_of
from cesf_nb.layout.planar_map import Layout, length_of
from cesf_nb.search import tuning


@driver
def spiral_applies(mesh: Mesh, walls: Walls) -> bool:
    """Whether a spiral has a chance, and fits the memory limit. Its arms would not keep out of obstacles."""
    count = len(mesh.vertices) - FRAME_CORNERS
    if len(walls) or count < tuning.MIN_SPIRAL_SIZE:
        return False
    colors = count_colors(mesh.vertices)
    fits = tuning.SPIRAL_DARTS * count * colors < tuning.MAX_DARTS
    return 2 < colors <= tuning.MAX_SPIRAL_COLORS and fits and shuffledness(mesh) > tuning.MIN_SHUFFLED_FOR_SPIRAL


@driver
def is_evenly_mixed(mesh: Mesh) -> bool:
    """Whether the colours are shuffled and of about one size."""
    return _size_evenness(mesh) > tuning.EVEN_SIZES and shuffledness(mesh) > tuning.EVENLY_SHUFFLED


@driver
def fits_the_shape(mesh: Mesh, spiral: Layout) -> bool:
    """Whether a spiral is about as short as it would be on a disc of such terminals.

    On a strip, or round several towns, its turns are squeezed or cross empty land. The levels do better there, and also
    where a few far terminals make most of the length.
    """
    total, evenness = _spacings(mesh)
    max_length = tuning.FITTING_SPIRAL * (count_colors(mesh.vertices) + 1) * total
    return length_of(spiral) < max_length and evenness > tuning.EVEN_SPACINGS


@kernel
def _spacings(mesh: Mesh) -> tuple[float, float]:
    """The sum of the terminals' spacings over all triangles, and Simpson's evenness of those spacings."""
    count = 0
    total = 0.0
    squares = 0.0
    for edge in range(0, len(mesh.origins), 3):
        a = mesh.vertices[mesh.origins[edge]]
        b = mesh.vertices[mesh.origins[edge + 1]]
        c = mesh.vertices[mesh.origins[edge + 2]]
        if min(a["color"], b["color"], c["color"]) < 0:
            continue
        shortest_side = min(distance(a, b), distance(b, c), distance(c, a))
        spacing = min(math.sqrt(abs(turn_of(a, b, c)) / 2), 2 * shortest_side)  # A sliver spans empty land.
        count += 1
        total += spacing
        squares += spacing * spacing
    return total, total * total / (count * squares) if squares > 0 else 0.0


@kernel
def _size_evenness(mesh: Mesh) -> float:
    """Simpson's evenness of the colours' sizes: 1 if they are equal, and near 0 if one of many has all terminals."""
    count = len(mesh.vertices) - FRAME_CORNERS
    sizes = np.zeros(count_colors(mesh.vertices))
    for i in range(count):
        sizes[mesh.vertices[i]["color"]] += 1
    squares = 0.0
    for size in sizes:
        squares += size * size
    return count * count / (len(sizes) * squares)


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
