"""The first valid forest: the greedy one, or lanes where that is poor."""

import math

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array
from cesf_nb.jit import driver, stage
from cesf_nb.layout.layout import Layout, length_of
from cesf_nb.layout.relax import relax_all
from cesf_nb.search import tuning
from cesf_nb.search.starts.greedy import grown, is_too_large, joined
from cesf_nb.search.starts.guides import guide_order, guide_pairs
from cesf_nb.search.starts.lanes import in_lanes
from cesf_nb.watch import Watch


@driver
def lanes_along(mesh: Mesh, order: Array, watch: Watch | None) -> tuple[Layout, bool]:
    """The taut lanes beside a guide through the terminals in some order, and whether they keep within the limits."""
    layout, fits = joined(mesh, guide_pairs(mesh, order), 0.0, 0, math.inf, watch)
    if fits:
        layout, fits = in_lanes(layout, order, watch)
    if fits:
        relax_all(layout, tuning.START_TOLERANCE)
    return layout, fits


@stage
def first_lanes(mesh: Mesh, seed: int, watch: Watch | None) -> tuple[Layout, bool]:
    return lanes_along(mesh, guide_order(mesh, tuning.GUIDE_SWEEPS, seed, watch), watch)


@driver
def _enter(field: list[Layout], start: tuple[Layout, bool], watch: Watch | None) -> None:
    if start[1]:
        field.append(start[0])
        if watch is not None:
            watch.found(start[0])


@driver
def first_starts(
    mesh: Mesh, pairs: Array, spanning: float, work: float, goal: float, watch: Watch | None
) -> tuple[list[Layout], list[Layout], bool]:
    """The greedy forest and the lanes, each in a list that is empty if it is not needed or exceeds its limit.

    Last comes whether the greedy one outgrew the memory limit.
    """
    count = len(mesh.vertices)
    limit = tuning.GREEDY_WORK * count + 3e6
    start = grown(mesh, pairs, 0.0, 0, limit, watch)
    greedy, lanes = [start[0]][:0], [start[0]][:0]
    _enter(greedy, start, watch)
    if not (start[1] and length_of(start[0]) <= max(goal, tuning.MIXED * spanning)):
        _enter(lanes, first_lanes(mesh, 0, watch), watch)
    if not start[1] and (len(lanes) == 0 or length_of(lanes[0]) > 4 * max(spanning, length_of(start[0]))):
        start = grown(mesh, pairs, 0.0, 0, max(tuning.MOST_GREEDY_WORK * count, work / 5), watch)
        _enter(greedy, start, watch)
    return greedy, lanes, is_too_large(start[0])
