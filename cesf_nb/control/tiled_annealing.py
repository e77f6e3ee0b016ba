"""Annealing a large layout in rounds of independent tiles, on threads or on any executor."""

import collections
import math

import numpy as np

from cesf_nb.control.timers import AnnealingTimer
from cesf_nb.control.workers import Task, Workers
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.rng import scramble
from cesf_nb.layout.planar_map import (
    DART_POOL,
    NODE_POOL,
    PATH_POOL,
    Layout,
    copy_layout,
    copy_with_room,
    empty_layout,
    length_of,
)
from cesf_nb.layout.tiles import Origins, cut_tile, new_origins, paste_tile
from cesf_nb.search import tuning
from cesf_nb.search.annealing import anneal
from cesf_nb.search.cooling import temperature_at
from cesf_nb.search.routing.connected_parts import new_parts
from cesf_nb.search.routing.router import new_router

Packed = tuple[Array, ...]
"""The rows of a layout that are in use, for the trip to a worker or back."""

_UNTILED_EVERY = 4
"""The whole layout is annealed before every so many rounds."""
_SAMPLES_PER_TILE = 100


def anneal_in_tiles(start: Layout, heat: float, work: float, goal: float, seed: int, timer: AnnealingTimer) -> Layout:
    """Like `run_annealing`. With a time limit, `work` is a first guess, which each round corrects."""
    layout = copy_with_room(start)
    work_before = start.totals[0]["work"]
    done = 0.0
    number = 0
    with Workers(timer.state) as workers:
        while done < 1 and length_of(layout) > goal:
            number += 1
            round_work = tuning.TILE_WORK * layout.totals[0]["vertices"]
            share = min(round_work / work, 1 / tuning.MIN_TILE_ROUNDS, 1.001 - done)
            temperature = temperature_at(layout, heat, min(done + share / 2, 0.99))
            if (number + 1) % _UNTILED_EVERY == 0:
                untiled_work = _UNTILED_EVERY * _untiled_share(layout) * share * work
                _anneal_untiled(layout, temperature, untiled_work, scramble(seed, -number), timer)
            layout = _anneal_round(layout, temperature, share * work, scramble(seed, number), workers, timer)

            spent = layout.totals[0]["work"] - work_before
            done = timer.advance(spent / work, layout)
            if timer.state.is_timed:
                work = max(spent, 1) / done
    return layout


def _untiled_share(layout: Layout) -> float:
    """In a tile, the pieces of one tree cannot trade terminals. The turns of a spiral lose most by that."""
    share = tuning.UNTILED_TERMINALS / layout.totals[0]["vertices"]
    return min(max(share, tuning.MIN_UNTILED_SHARE), tuning.MAX_UNTILED_SHARE)


def _anneal_untiled(layout: Layout, temperature: float, work: float, seed: int, timer: AnnealingTimer) -> None:
    router = new_router(layout, seed)
    parts = new_parts(layout)
    for _ in range(math.ceil(work / tuning.SLICE_WORK)):
        if timer.advance(0.0, layout) < 1:
            anneal(layout, router, parts, temperature, int(min(work, tuning.SLICE_WORK)))


def _anneal_round(
    layout: Layout, temperature: float, work: float, seed: int, workers: Workers, timer: AnnealingTimer
) -> Layout:
    """Anneal every tile once. Results are pasted in a fixed order, so that the workers' timing does not matter."""
    tiles = collections.deque(sorted(choose_tiles(layout, seed), key=len, reverse=True))
    running: collections.deque[tuple[Origins, Task]] = collections.deque()
    scratch = new_origins(layout)
    try:
        while (tiles or running) and not timer.is_over():
            if tiles and len(running) <= workers.capacity:
                triangles = tiles.popleft()
                origins, tile = _cut(layout, scratch, triangles)
                share = 3 * len(triangles) / layout.totals[0]["edges"]
                task = workers.start(anneal_tile, tile, temperature, int(work * share) + 1, scramble(seed, len(tiles)))
                running.append((origins, task))
            elif workers.has_finished(running[0][1], [task for _, task in running]):
                origins, task = running.popleft()
                layout = _paste(layout, origins, task.future.result())
                timer.advance(0.0, layout)
    finally:
        for _, task in running:
            workers.drop(task)
    return layout


def anneal_tile(packed: Packed, temperature: float, work: int, seed: int) -> Packed:
    """A worker's task."""
    layout = copy_with_room(_unpack(packed))
    anneal(layout, new_router(layout, seed), new_parts(layout), temperature, work)
    return _pack(layout)


def choose_tiles(layout: Layout, seed: int) -> list[Array]:
    """The triangles of each tile: cells of equal numbers of terminals, in a grid of random slant and shift."""
    rng = np.random.default_rng(seed)
    count = int(layout.totals[0]["vertices"])
    side = max(2, round(math.sqrt(count / tuning.TILE_SIZE)))

    def cells_along(positions: Array, sample: Array) -> Array:
        """Cut an axis at shifted quantiles of a sample, into `side + 1` cells."""
        return np.searchsorted(np.quantile(sample, (np.arange(side) + rng.random()) / side), positions)

    angle = rng.uniform(0, math.pi)
    x, y = layout.nodes["x"][:count], layout.nodes["y"][:count]
    across = x * math.cos(angle) + y * math.sin(angle)
    along = y * math.cos(angle) - x * math.sin(angle)
    strips = cells_along(across, across[rng.integers(count, size=_SAMPLES_PER_TILE * side * side)])

    cells = np.empty(count, np.uint16)
    for strip, members in enumerate(_group_by(strips.astype(np.uint16))):
        sample = members[:: 1 + len(members) // (_SAMPLES_PER_TILE * side)]
        cells[members] = strip * (side + 1) + cells_along(along[members], along[sample])

    corners = layout.darts["node"][: layout.totals[0]["edges"]]
    first_corners = np.minimum(np.minimum(corners[::3], corners[1::3]), corners[2::3])
    return _group_by(cells[first_corners])


def _group_by(keys: Array) -> list[Array]:
    """The indices of each key that occurs."""
    groups = np.split(np.argsort(keys, kind="stable"), np.cumsum(np.bincount(keys))[:-1])
    return [group for group in groups if len(group)]


def _cut(layout: Layout, scratch: Origins, triangles: Array) -> tuple[Origins, Packed]:
    """A tile, and where its records came from."""
    scratch.sizes[:] = 0
    tile = cut_tile(layout, scratch, triangles)
    used_rows = [rows[:size].copy() for rows, size in zip(scratch, scratch.sizes)]
    return Origins._make([*used_rows, scratch.sizes.copy()]), _pack(tile)


def _paste(layout: Layout, origins: Origins, packed: Packed) -> Layout:
    """The layout with an annealed tile put back. It is a larger copy if the tile needs room."""
    tile = _unpack(packed)
    if layout.pools[DART_POOL]["used"] + len(tile.darts) > len(layout.darts):
        layout = copy_layout(layout, len(layout.darts) // 2 + len(tile.darts))
    grown_rows = [np.resize(old, max(len(old), len(rows))) for old, rows in zip(origins[:3], tile)]
    paste_tile(layout, Origins._make([*grown_rows, origins.sizes]), tile)
    return layout


def _pack(layout: Layout) -> Packed:
    sizes = layout.pools["size"]
    rows = (layout.darts[: sizes[DART_POOL]], layout.nodes[: sizes[NODE_POOL]], layout.paths[: sizes[PATH_POOL]])
    capacities = np.array([len(layout.nodes), len(layout.paths)])
    return (*rows, layout.pools, layout.totals, capacities)


def _unpack(packed: Packed) -> Layout:
    *arrays, capacities = packed
    layout = empty_layout(len(arrays[DART_POOL]), *map(int, capacities))
    for array, rows in zip(layout, arrays):
        array[: len(rows)] = rows
    return layout
