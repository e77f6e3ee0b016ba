"""The borders between the colours of a forest.

Points are strewn along the trees and over the open land, where each takes the colour of a neighbour nearer to a tree.
A border crosses every edge of their cdt whose ends differ in colour. No wall is such an edge, so each colour keeps its
whole tree on its side, in one piece, wherever on those edges the borders cross.
"""

import numpy as np

from cesf_nb.geometry.cdt import OPEN, apexes_of, constrained_mesh, heads_of
from cesf_nb.geometry.delaunay import FRAME, Mesh
from cesf_nb.geometry.records import Array
from cesf_nb.maps.bends import split
from cesf_nb.maps.scaled import ScaledForest, counted, joined, nodes_at, places

_CELLS = 160  # across the map
_MOST_NODES = 300_000  # no round of sampling starts with more
_SMOOTHING = 30  # steps
_MOST_SMOOTHING = 3_000_000  # steps times points
_LEEWAY = 0.3  # a border between two trees stays this share of their distance away from both


def _sampled(forest: ScaledForest, cell: float) -> ScaledForest:
    """Cut segments to the size of a cell, and then towards their distance from other colours."""
    for most in (1, 4, 3):
        if most > 1 and len(forest.nodes) > _MOST_NODES:
            break
        mesh, cdt = constrained_mesh(forest.nodes, forest.segments)
        z, colors, walls = places(mesh.vertices), mesh.vertices["color"], np.flatnonzero(cdt.walls != OPEN)
        u, v, apexes = mesh.origins[walls], heads_of(mesh)[walls], apexes_of(mesh)[walls]
        seen = (z[apexes] - z[u]) / (z[v] - z[u])
        gaps = np.abs(seen - np.clip(seen.real, 0, 1))  # in lengths of the wall
        wanted = np.where((colors[apexes] != colors[u]) & (colors[apexes] >= 0), 2 / np.maximum(gaps, 2 / most), 1)
        pieces = np.ones(len(forest.segments), int)
        np.maximum.at(pieces, cdt.walls[walls], np.ceil(np.maximum(wanted, np.abs(z[v] - z[u]) / cell)).astype(int))
        owners, steps = counted(pieces - 1)
        forest = split(forest, mesh, cdt, owners, (steps + 1) / pieces[owners])
    return forest


def _open_land(forest: ScaledForest, corner: complex, size: complex, cell: float) -> Array:
    """The points of a staggered grid over a box, but for those beside a tree."""
    fine, corner = cell / 2, corner - 3 * cell * (1 + 1j)
    taken = np.zeros((int(size.real / fine) + 16, int(size.imag / fine) + 16), np.bool_)
    at = (places(forest.nodes) - corner) / fine
    for dx in (-1, 0, 1):
        for dy in (-1, 0, 1):
            taken[np.rint(at.real).astype(int) + dx, np.rint(at.imag).astype(int) + dy] = True
    x, y = np.nonzero(~taken)
    chosen = (y % 2 == 0) & ((x + y // 2) % 2 == 0)
    return corner + fine * (x[chosen] + 1j * y[chosen])


def _sources(mesh: Mesh, known: int, cell: float) -> Array:
    """For each vertex a near one of the first `known`, which it has from a neighbour. Frame corners keep themselves."""
    z, sources = places(mesh.vertices), np.arange(len(mesh.vertices))
    tails, heads, reached = mesh.origins, heads_of(mesh), sources < known
    inland = (heads >= known) & (np.maximum(tails, heads) < len(z) - FRAME)
    tails, heads = tails[inland], heads[inland]
    waiting = np.argsort(tails, kind="stable")
    firsts, front = np.searchsorted(tails[waiting], np.arange(len(z) + 1)), np.flatnonzero(reached[tails])
    while front.size:
        distances = np.abs(z[heads[front]] - z[sources[tails[front]]])
        near = np.flatnonzero(distances < distances.min() + cell / 2)
        near = front[near[np.argsort(distances[near], kind="stable")]]
        found, best = np.unique(heads[near], return_index=True)
        sources[found], reached[found] = sources[tails[near[best]]], True
        owners, steps = counted(firsts[found + 1] - firsts[found])
        front = np.r_[front, waiting[firsts[found][owners] + steps]]
        front = front[~reached[heads[front]]]
    return sources


def _smoothed(starts: Array, spans: Array, shares: Array, leeway: Array, links: Array, forks: Array) -> Array:
    """Slide each crossing along its edge towards its neighbours. Returns the crossings, followed by the forks."""
    tails, heads = np.r_[links[:, 0], links[:, 1]], np.r_[links[:, 1], links[:, 0]]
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


def _colored_mesh(forest: ScaledForest, land: Array, cell: float) -> tuple[Mesh, Array]:
    """The mesh of the trees and the open land, and its `_sources`. A strip along the borders is left bare for them."""
    known = len(forest.nodes)
    mesh = constrained_mesh(joined(forest.nodes, nodes_at(land, 0)), forest.segments)[0]
    z, sources = places(mesh.vertices), _sources(mesh, known, cell)
    colors, tails, heads = mesh.vertices["color"][sources], mesh.origins, heads_of(mesh)
    kept = np.ones(len(z), np.bool_)
    kept[tails[(colors[tails] != colors[heads]) & (colors[heads] >= 0)]] = False
    kept[tails[colors[heads] < 0]] = True
    mesh = constrained_mesh(joined(forest.nodes, nodes_at(land[kept[known:-FRAME]], 0)), forest.segments)[0]
    return mesh, _sources(mesh, known, cell)


def borders(forest: ScaledForest, corner: complex, size: complex) -> tuple[Array, Array]:
    """The points of all borders, and rows of two that are joined. They reach just beyond a box round the forest."""
    cell = max(size.real, size.imag) / _CELLS
    forest = _sampled(forest, cell)
    mesh, sources = _colored_mesh(forest, _open_land(forest, corner, size, cell), cell)
    z, colors, tails, heads = places(mesh.vertices), mesh.vertices["color"][sources], mesh.origins, heads_of(mesh)
    crossed = (colors[tails] != colors[heads]) & (colors[tails].reshape(-1, 3).min(axis=1) >= 0).repeat(3)
    if not crossed.any():
        return np.empty(0, complex), np.empty((0, 2), int)
    edges, numbers = np.unique(np.minimum(np.arange(len(tails)), mesh.twins)[crossed], return_inverse=True)
    counts = crossed.reshape(-1, 3).sum(axis=1).repeat(3)[crossed]
    forks = numbers[counts == 3].reshape(-1, 3)
    spokes = np.column_stack([forks.ravel(), len(edges) + np.arange(len(forks)).repeat(3)])
    links = np.r_[numbers[counts == 2].reshape(-1, 2), spokes]

    u, v = tails[edges], heads[edges]
    a, b = z[sources[u]], z[sources[v]]
    before, after = 0.5 - ((z[u] - a) / (b - a)).real, ((z[v] - a) / (b - a)).real - 0.5
    gaps = np.abs(b - a) / np.abs(z[v] - z[u])
    leeway = np.where(np.stack([u, v]) < len(forest.nodes), _LEEWAY * np.minimum(gaps, 1), 0.02)
    shares = np.clip(before / np.maximum(before + after, 1e-9), leeway[0], 1 - leeway[1])
    return _smoothed(z[u], z[v] - z[u], shares, leeway, links, forks), links
