"""The borders between trees that must stay where they are.

Points are strewn along the trees and over the open land, where each takes the colour of the nearest terminal that
reaches it. A border crosses every edge of their cdt whose ends differ in colour. No wall is such an edge, so each
colour keeps its whole tree on its side, in one piece, wherever on those edges the borders cross.
"""

from typing import Annotated

import numpy as np

from cesf_nb.geometry.cdt import OPEN, apexes_of, constrained_mesh, heads_of, turned
from cesf_nb.geometry.delaunay import FRAME, Mesh, following
from cesf_nb.geometry.heap import ENTRY, pop, push
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import Array, Ints, Longs
from cesf_nb.jit import borrow, kernel
from cesf_nb.maps.bends import split
from cesf_nb.maps.scaled import ScaledForest, counted, joined, nodes_at, pairs, places

Bounds = tuple[float, float, float, float]

_CELLS = 160  # across the map
_MOST_NODES = 300_000  # no round of sampling starts with more
_SMOOTHING = 30  # steps
_MOST_SMOOTHING = 3_000_000  # steps times points
_LEEWAY = 0.4  # a border between two near trees stays this share of their distance away from both
_WIDEST_STRIP = 12  # half cells


def _sampled(forest: ScaledForest, cell: float) -> ScaledForest:
    """Cut segments to the size of a cell, and then towards their distance from other colours."""
    for most in (1, 4, 3):
        if most > 1 and len(forest.nodes) > _MOST_NODES:
            break
        mesh, cdt = constrained_mesh(forest.nodes, forest.segments)
        z = places(mesh.vertices)
        colors = mesh.vertices["color"]
        walls = np.flatnonzero(cdt.walls != OPEN)
        u = mesh.origins[walls]
        v = heads_of(mesh)[walls]
        apexes = apexes_of(mesh)[walls]
        seen = (z[apexes] - z[u]) / (z[v] - z[u])
        gaps = np.abs(seen - np.clip(seen.real, 0, 1))  # in lengths of the wall
        wanted = np.where((colors[apexes] != colors[u]) & (colors[apexes] >= 0), 2 / np.maximum(gaps, 2 / most), 1)
        pieces = np.ones(len(forest.segments), int)
        np.maximum.at(pieces, cdt.walls[walls], np.ceil(np.maximum(wanted, np.abs(z[v] - z[u]) / cell)).astype(int))
        owners, steps = counted(pieces - 1)
        forest = split(forest, mesh, cdt, owners, (steps + 1) / pieces[owners])
    return forest


def _open_land(forest: ScaledForest, bounds: Bounds, cell: float, corridor: float) -> Array:
    """The points of a staggered grid over a box, but for those in a corridor round a tree."""
    fine = cell / 2
    corner = complex(*bounds[:2]) - 3 * cell * (1 + 1j)
    reach = 1 + int(2 * corridor / cell)
    taken = np.zeros([int((bounds[2 + axis] - bounds[axis]) / fine) + 16 for axis in (0, 1)], np.bool_)
    at = np.rint(pairs((places(forest.nodes) - corner) / fine))
    at = at[((at >= 0) & (at < taken.shape)).all(axis=1)].astype(int)  # a box may reach beyond the land
    taken[at[:, 0], at[:, 1]] = True
    for grid in (taken, taken.T) * min(reach, _WIDEST_STRIP):
        grid[1:] |= grid[:-1]
        grid[:-1] |= grid[1:]
    taken[:2] = taken[-2:] = taken[:, :2] = taken[:, -2:] = False
    x, y = np.nonzero(~taken)
    chosen = (y % 2 == 0) & ((x + y // 2) % 2 == 0)
    return corner + fine * (x[chosen] + 1j * y[chosen])


@kernel
def _flood(mesh_arrays: Mesh, leaving: Ints, terminals: int, known: int, heap: Annotated[Array, ENTRY]) -> Longs:
    """For each vertex the nearest terminal that reaches it past no other colour. Only the first `known` have one."""
    mesh = borrow(mesh_arrays)
    size = 0
    sources = np.full(len(mesh.vertices), -1)
    count = len(mesh.vertices)
    for terminal in range(terminals):
        size = push(heap, size, 0.0, terminal * count + terminal)
    while size:
        source, vertex = divmod(heap[0]["item"], count)
        size = pop(heap, size)
        edge = leaving[vertex]
        if sources[vertex] >= 0:
            continue
        sources[vertex], start = source, mesh.vertices[source]
        while True:
            other = mesh.origins[following(edge)]
            edge = turned(mesh, edge)
            is_open = known <= other < count - FRAME or mesh.vertices[other]["color"] == start["color"]
            if sources[other] < 0 and is_open:
                size = push(heap, size, distance(start, mesh.vertices[other]), source * count + other)
            if edge == leaving[vertex]:
                break
    return sources


def _mesh_with(forest: ScaledForest, land: Array) -> tuple[Mesh, Array]:
    """The mesh of the trees and these points of open land, and for each vertex its terminal, or -1 on the frame."""
    mesh, cdt = constrained_mesh(joined(forest.nodes, nodes_at(land, -1)), forest.segments)
    heap = np.empty(len(mesh.origins), ENTRY)
    return mesh, _flood(mesh, cdt.leaving, forest.terminals, len(forest.nodes), heap)


def _smoothed(starts: Array, spans: Array, shares: Array, leeway: Array, links: Array, forks: Array) -> Array:
    """Slide each crossing along its edge towards its neighbours. Returns the crossings, followed by the forks."""
    tails = np.r_[links[:, 0], links[:, 1]]
    heads = np.r_[links[:, 1], links[:, 0]]
    tails, heads = tails[tails < len(starts)], heads[tails < len(starts)]
    turns = min(_SMOOTHING, _MOST_SMOOTHING // len(starts))
    for turn in range(turns + 1):
        points = starts + shares * spans
        points = np.r_[points, points[forks].mean(axis=1)]
        if turn < turns:
            pulls = points[heads] - points[tails]
            weights = 1 / (np.abs(pulls) + 0.1 * np.abs(spans[tails]))
            moves = np.bincount(tails, weights * (pulls / spans[tails]).real) / np.bincount(tails, weights)
            shares = np.clip(shares + 0.6 * moves, leeway[0], 1 - leeway[1])
    return points


def _colored_mesh(forest: ScaledForest, land: Array) -> tuple[Mesh, Array]:
    """`_mesh_with` the land, of which a strip along the borders is left bare for them."""
    mesh, sources = _mesh_with(forest, land)
    colors = mesh.vertices["color"][sources]
    tails = mesh.origins
    heads = heads_of(mesh)
    kept = np.ones(len(sources), np.bool_)
    kept[tails[(colors[tails] != colors[heads]) & (colors[heads] >= 0) & (heads >= len(forest.nodes))]] = False
    kept[tails[colors[heads] < 0]] = True
    return _mesh_with(forest, land[kept[len(forest.nodes) : -FRAME]])


def borders(forest: ScaledForest, bounds: Bounds, corridor: float) -> tuple[Array, Array, Array]:
    """The points of all borders, rows of two that are joined, and rows of two colours that meet.

    The borders reach just beyond the bounds, and leave a passing strand about a `corridor` of land.
    """
    cell = max(bounds[2] - bounds[0], bounds[3] - bounds[1]) / _CELLS
    forest = _sampled(forest, cell)
    mesh, sources = _colored_mesh(forest, _open_land(forest, bounds, cell, corridor))
    z = places(mesh.vertices)
    colors = mesh.vertices["color"][sources]
    tails = mesh.origins
    heads = heads_of(mesh)
    crossed = (colors[tails] != colors[heads]) & (colors[tails].reshape(-1, 3).min(axis=1) >= 0).repeat(3)
    if not crossed.any():
        return np.empty(0, complex), np.empty((0, 2), int), np.empty((0, 2), int)
    edges, numbers = np.unique(np.minimum(np.arange(len(tails)), mesh.twins)[crossed], return_inverse=True)
    counts = crossed.reshape(-1, 3).sum(axis=1).repeat(3)[crossed]
    forks = numbers[counts == 3].reshape(-1, 3)
    spokes = np.column_stack([forks.ravel(), len(edges) + np.arange(len(forks)).repeat(3)])
    links = np.r_[numbers[counts == 2].reshape(-1, 2), spokes]

    u, v = tails[edges], heads[edges]
    a, b = z[sources[u]], z[sources[v]]
    before = 0.5 - ((z[u] - a) / (b - a)).real
    after = ((z[v] - a) / (b - a)).real - 0.5
    leeway = np.where(np.stack([u, v]) < len(forest.nodes), np.minimum(corridor / 2 / np.abs(z[v] - z[u]), _LEEWAY), 0)
    leeway = np.maximum(leeway, 0.02)
    shares = np.clip(before / np.maximum(before + after, 1e-9), leeway[0], 1 - leeway[1])
    return _smoothed(z[u], z[v] - z[u], shares, leeway, links, forks), links, np.column_stack([colors[u], colors[v]])
