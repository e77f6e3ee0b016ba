"""Lanes along the best of several guides, which compete on few terminals."""

import math
from typing import NamedTuple

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array, Ints, Nodes, Segments
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.terrain import Walls
from cesf_nb.jit import driver, stage
from cesf_nb.layout.layout import Layout, length_of
from cesf_nb.layout.relax import relax_all
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.ranking import farthest_first, level_terminals, pinned_first
from cesf_nb.search.starts.greedy import join_pairs
from cesf_nb.search.starts.guides import anneal_guide, extend_guide, guide_pairs
from cesf_nb.search.starts.lane_order import lane_order
from cesf_nb.search.starts.lanes import lay_lanes
from cesf_nb.terrain.wall_mesh import mesh_of, terminals_in


class Ranking(NamedTuple):
    terminals: Nodes
    ranks: Ints  # by terminal, farthest first
    colors: Ints  # in the order of their lanes
    walls: Walls
    pinned: int  # terminals at walls, which lead the ranks
    fewest: int  # that hold those and all colours


@stage
def ranking_of(mesh: Mesh, walls: Walls, pairs: Segments, seed: int) -> Ranking:
    terminals = terminals_in(mesh)
    ranks = farthest_first(terminals, pairs, seed)
    pinned, fewest = pinned_first(mesh, ranks)
    return Ranking(terminals, ranks, lane_order(mesh, seed), walls, pinned, fewest)


@driver
def level_mesh(ranking: Ranking, size: int) -> Mesh:
    return mesh_of(level_terminals(ranking.terminals, ranking.ranks, size, size)[0], ranking.walls)


@stage
def lanes_along(mesh: Mesh, order: Ints, colors: Ints, monitor: Monitor | None) -> tuple[Layout, bool]:
    """The taut lanes beside a guide through the terminals in some order, and whether they keep within the limits."""
    layout, fits = join_pairs(mesh, guide_pairs(mesh, order), 0.0, 0, math.inf, monitor)
    if fits:
        layout, fits = lay_lanes(layout, order, colors, monitor)
    if fits:
        relax_all(layout, tuning.START_TOLERANCE)
    return layout, fits


@driver
def _trial_guide(ranking: Ranking, size: int, number: int, seed: int) -> Array:
    annealed = min(tuning.ANNEALED[number % len(tuning.ANNEALED)], size)
    order = anneal_guide(
        level_terminals(ranking.terminals, ranking.ranks, annealed, annealed)[0], scramble(seed, number)
    )
    return extend_guide(ranking.terminals, ranking.ranks, order, size, None)


@stage
def best_lanes(ranking: Ranking, size: int, tries: int, seed: int, monitor: Monitor | None) -> tuple[Layout, bool]:
    """Lanes over the first `size` ranks, along the best of some guides as judged on fewer terminals.

    No terminal may be pinned, as lanes pass on both sides of each.
    """
    terminals = ranking.terminals
    ranks = ranking.ranks
    colors = ranking.colors
    judged = min(tuning.JUDGED, size)
    least = math.inf
    mesh = level_mesh(ranking, judged)
    best = _trial_guide(ranking, judged, 0, seed)
    for number in range(tries if tries > 1 and len(colors) < judged / 4 else 0):
        order = _trial_guide(ranking, judged, number, seed)
        layout, fits = lanes_along(mesh, order, colors, None)
        if fits and length_of(layout) < least:
            best = order
            least = length_of(layout)
    order = extend_guide(terminals, ranks, best, size, monitor)
    return lanes_along(level_mesh(ranking, size), order, colors, monitor)
