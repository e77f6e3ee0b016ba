"""Annealing a large layout in rounds of independent tiles, on threads or on any executor."""

import collections
import math

import numpy as np

from cesf_nb.control.timers import Run
from cesf_nb.control.workers import Task, Workers
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.rng import scramble
from cesf_nb.layout.layout import DARTS, NODES, PATHS, Layout, copy_layout, empty_layout, length_of, with_room
from cesf_nb.layout.tiles import Origins, cut_tile, new_origins, paste_tile
from cesf_nb.search import tuning
from cesf_nb.search.annealing import anneal
from cesf_nb.search.cooling import temperature_at
from cesf_nb.search.routing.parts import new_parts
from cesf_nb.search.routing.router import new_router

Packed = tuple[Array, ...]


def pack(layout: Layout) -> Packed:
    """The rows of a layout that are in use, for the trip to a worker or back."""
    sizes = layout.pools["size"]
    rows = layout.darts[: sizes[DARTS]], layout.nodes[: sizes[NODES]], layout.paths[: sizes[PATHS]]
    return (*rows, layout.pools, layout.totals, np.array([len(layout.nodes), len(layout.paths)]))


def unpack(packed: Packed) -> Layout:
    layout = empty_layout(len(packed[DARTS]), *map(int, packed[-1]))
    for array, rows in zip(layout, packed[:-1]):
        array[: len(rows)] = rows
    return layout


def anneal_tile(packed: Packed, temperature: float, work: int, seed: int) -> Packed:
    """A worker's task."""
    layout = with_room(unpack(packed))
    anneal(layout, new_router(layout, seed), new_parts(layout), temperature, work)
    return pack(layout)


def choose_tiles(layout: Layout, seed: int) -> list[Array]:
    """The triangles of each tile: cells of equal numbers of terminals, in a grid of random slant and shift."""
    rng = np.random.default_rng(seed)
    count = int(layout.totals[0]["vertices"])
    side = max(2, round(math.sqrt(count / tuning.TILE_SIZE)))
    angle = rng.uniform(0, math.pi)
    x = layout.nodes["x"][:count]
    y = layout.nodes["y"][:count]
    across = x * math.cos(angle) + y * math.sin(angle)
    along = y * math.cos(angle) - x * math.sin(angle)
    sample = rng.integers(count, size=100 * side * side)
    strips = np.searchsorted(np.quantile(across[sample], (np.arange(side) + rng.random()) / side), across)
    cells = np.empty(count, np.uint16)
    for strip, members in enumerate(_grouped(strips.astype(np.uint16))):
        cuts = np.quantile(along[members[:: 1 + len(members) // (100 * side)]], (np.arange(side) + rng.random()) / side)
        cells[members] = strip * (side + 1) + np.searchsorted(cuts, along[members])
    corners = layout.darts["node"][: layout.totals[0]["edges"]]
    return _grouped(cells[np.minimum(np.minimum(corners[::3], corners[1::3]), corners[2::3])])


def _grouped(keys: Array) -> list[Array]:
    groups = np.split(np.argsort(keys, kind="stable"), np.cumsum(np.bincount(keys))[:-1])
    return [group for group in groups if len(group)]


def _cut(layout: Layout, scratch: Origins, triangles: Array) -> tuple[Origins, Packed]:
    scratch.sizes[:] = 0
    tile = cut_tile(layout, scratch, triangles)
    kept = (rows[:size].copy() for rows, size in zip(scratch, scratch.sizes))
    return Origins._make([*kept, scratch.sizes.copy()]), pack(tile)


def _pasted(layout: Layout, origins: Origins, packed: Packed) -> Layout:
    tile = unpack(packed)
    if layout.pools[DARTS]["used"] + len(tile.darts) > len(layout.darts):
        layout = copy_layout(layout, len(layout.darts) // 2 + len(tile.darts))
    roomy = (np.resize(old, max(len(old), len(rows))) for old, rows in zip(origins[:3], tile))
    paste_tile(layout, Origins._make([*roomy, origins.sizes]), tile)
    return layout


def _round(layout: Layout, temperature: float, work: float, seed: int, workers: Workers, run: Run) -> Layout:
    """Anneal every tile once. Results are pasted in a fixed order, so that the workers' timing does not matter."""
    waiting: collections.deque[tuple[Origins, Task]] = collections.deque()
    tiles = collections.deque(sorted(choose_tiles(layout, seed), key=len, reverse=True))
    scratch = new_origins(layout)
    try:
        while (tiles or waiting) and run.elapsed(0.0) < 1:
            if tiles and len(waiting) <= workers.capacity:
                origins, tile = _cut(layout, scratch, members := tiles.popleft())
                share = 3 * len(members) / layout.totals[0]["edges"]
                task = workers.start(anneal_tile, tile, temperature, int(work * share) + 1, scramble(seed, len(tiles)))
                waiting.append((origins, task))
            elif workers.has_finished(waiting[0][1], [task for _, task in waiting]):
                origins, task = waiting.popleft()
                layout = _pasted(layout, origins, task.future.result())
                run.advance(0.0, layout)
    finally:
        for _, task in waiting:
            workers.drop(task)
    return layout


def _anneal_whole(layout: Layout, temperature: float, work: float, seed: int, run: Run) -> None:
    router = new_router(layout, seed)
    parts = new_parts(layout)
    for _ in range(math.ceil(work / tuning.SLICE_WORK)):
        if run.advance(0.0, layout) < 1:
            anneal(layout, router, parts, temperature, int(min(work, tuning.SLICE_WORK)))


def cool_in_tiles(start: Layout, heat: float, work: float, goal: float, seed: int, run: Run) -> Layout:
    """Like `cool`. With a time limit, `work` is a first guess, which each round corrects."""
    layout = with_room(start)
    begun = start.totals[0]["work"]
    done = 0.0
    number = 0
    with Workers(run.control) as workers:
        while done < 1 and length_of(layout) > goal:
            share = min(tuning.TILE_WORK * layout.totals[0]["vertices"] / work, 1 / tuning.FEWEST_ROUNDS, 1.001 - done)
            temperature = temperature_at(layout, heat, min(done + share / 2, 0.99))
            number += 1
            if number % 4 == 3:
                _anneal_whole(layout, temperature, 4 * tuning.WHOLE_SHARE * share * work, scramble(seed, -number), run)
            layout = _round(layout, temperature, share * work, scramble(seed, number), workers, run)
            spent = layout.totals[0]["work"] - begun
            done = run.advance(spent / work, layout)
            work = max(spent, 1) / done if run.options.time_limit is not None else work
    return layout
