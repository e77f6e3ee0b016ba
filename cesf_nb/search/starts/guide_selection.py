"""Lanes along the best of several guides, which compete on few terminals."""

import math

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array, Ints
from cesf_nb.geometry.rng import scramble
from cesf_nb.jit import driver, stage
from cesf_nb.layout.planar_map import Layout, length_of
from cesf_nb.layout.relax import relax_all
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.ranking import Ranking, level_mesh, level_terminals
from cesf_nb.search.starts.greedy import join_pairs
from cesf_nb.search.starts.guides import anneal_guide, extend_guide, guide_pairs
from cesf_nb.search.starts.lanes import lay_lanes


@stage
def best_lanes(ranking: Ranking, size: int, guides: int, seed: int, monitor: Monitor | None) -> tuple[Layout, bool]:
    """Lanes over the first `size` ranks along the best of so many `guides`, and whether they keep within the limits.

    No terminal may be pinned, as lanes pass on both sides of each.
    """
    trial_size = min(tuning.GUIDE_TRIAL_SIZE, size)
    best = _trial_guide(ranking, trial_size, 0, seed)
    if guides > 1 and len(ranking.colors) < trial_size / 4:
        mesh = level_mesh(ranking, trial_size)
        best_length = math.inf
        for number in range(guides):
            order = _trial_guide(ranking, trial_size, number, seed)
            layout, is_whole = lanes_along(mesh, order, ranking.colors, None)
            if is_whole and length_of(layout) < best_length:
                best = order
                best_length = length_of(layout)
    order = extend_guide(ranking.terminals, ranking.ranks, best, size, monitor)
    return lanes_along(level_mesh(ranking, size), order, ranking.colors, monitor)


@stage
def lanes_along(mesh: Mesh, order: Ints, colors: Ints, monitor: Monitor | None) -> tuple[Layout, bool]:
    """The taut lanes beside a guide through the terminals in some order, and whether they keep within the limits."""
    layout, is_whole = join_pairs(mesh, guide_pairs(mesh, order), 0.0, 0, math.inf, monitor)
    if is_whole:
        layout, is_whole = lay_lanes(layout, order, colors, monitor)
    if is_whole:
        relax_all(layout, tuning.START_TOLERANCE)
    return layout, is_whole


@driver
def _trial_guide(ranking: Ranking, size: int, number: int, seed: int) -> Array:
    """One of the guides that compete, as the order of the terminals of the first `size` ranks."""
    annealed_size = min(tuning.GUIDE_SIZES[number % len(tuning.GUIDE_SIZES)], size)
    terminals, _ = level_terminals(ranking.terminals, ranking.ranks, annealed_size, annealed_size)
    order = anneal_guide(terminals, scramble(seed, number))
    return extend_guide(ranking.terminals, ranking.ranks, order, size, None)
