"""Checked runs of the dynamic program, and the count of what they did."""

import math
from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from cesf_nb.geometry.forest_faults import faults
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.rng import scramble
from cesf_nb.jit import driver
from cesf_nb.paper.ptas.pool import Pool, forest_at
from cesf_nb.paper.ptas.program import PLAN, run_program

NARROW = 128
"""The states that a cell keeps when a forest is known: many narrow runs gain more than a few wide ones."""
NO_LIMIT = 1 << 60
_FINE_GRID = 1 << 40  # drawn portals suit the original terminals, so these are all but left in place
_VARIANTS = 0.1

LOG = np.dtype(
    [
        *[(name, "i8") for name in ("seed", "grid", "portals", "passes", "exhaustive")],
        *[(name, "i8") for name in ("states", "runs", "pruned_runs", "better_runs", "dropped")],
        ("shortest_given", "f8"),
    ],
    align=True,
)
"""A `Report` in the making, the seed of the shifts, and how many forests were dropped because they were not valid."""
Logs: TypeAlias = Annotated[Array, LOG]


class Report(NamedTuple):
    """What the dynamic program did, as a named tuple. See docs/algorithms.md#the-dynamic-program.

    Attributes
    ----------
    grid : int
        The side of the grid to which the terminals were moved for the runs on regular portals, or 0 if there were
        no such runs.
    portals : int
        The regular portals on each cut of the quadtree.
    passes : int
        The most passes through one of them.
    exhaustive : bool
        Whether a table over regular portals was complete, so that no forest through them is shorter.
    states : int
        The states visited in all.
    runs : int
        The runs of the program, each over its own shift of the quadtree.
    pruned_runs : int
        The runs that dropped states for want of room.
    better_runs : int
        The runs that found a forest shorter than the known ones that they started from.
    shortest_given : float
        The length of the shortest forest that came from outside the program, or 0 if none did.
    """

    grid: int
    portals: int
    passes: int
    exhaustive: bool
    states: int
    runs: int
    pruned_runs: int
    better_runs: int
    shortest_given: float


@driver
def new_log(seed: int) -> Logs:
    logs = np.zeros(1, LOG)
    logs[0]["seed"] = seed
    return logs


@driver
def note_given(logs: Logs, length: float) -> None:
    shortest = logs[0]["shortest_given"]
    logs[0]["shortest_given"] = min(shortest, length) if shortest > 0 else length


@driver
def report_of(logs: Logs, exponent: int) -> Report:
    """The report, with its length scaled by 2**exponent."""
    log = logs[0]
    resolution = int(log["grid"]), int(log["portals"]), int(log["passes"]), bool(log["exhaustive"])
    counts = int(log["states"]), int(log["runs"]), int(log["pruned_runs"]), int(log["better_runs"])
    return Report(*resolution, *counts, float(log["shortest_given"] * 2.0 ** (exponent - 1.0) * 2))


@driver
def _run(terminals: Array, known: Pool, plans: Array, logs: Logs) -> tuple[Array, Array]:
    """The program's forest over the next shift if it is valid and shorter; else the shortest known, or no nodes."""
    log = logs[0]
    plans[0]["seed"] = scramble(log["seed"], log["runs"])
    nodes, segments = run_program(terminals, known, plans)
    log["runs"] += 1
    log["pruned_runs"] += 1 - plans[0]["exhaustive"]
    log["states"] += plans[0]["visited"]
    given = known.entries[0]["length"] if len(known.entries) else math.inf
    length = forest_length(nodes, segments)
    if len(nodes) and length < given:
        if len(faults(nodes, segments)) == 0:
            log["better_runs"] += length < given * (1 - 1e-6) < math.inf
            return nodes, segments
        log["dropped"] += 1
    return forest_at(known, 0) if len(known.entries) else (nodes[:0], segments[:0])


@driver
def run_regular(terminals: Array, known: Pool, width: int, budget: int, logs: Logs) -> tuple[Array, Array]:
    """The paper's run, at the resolution in the log. With no `known` forest, the table may come up empty."""
    plans = np.zeros(1, PLAN)
    log = logs[0]
    plan = plans[0]
    plan["grid"], plan["portals"], plan["passes"] = log["grid"], log["portals"], log["passes"]
    plan["width"] = width
    plan["budget"] = budget
    nodes, segments = _run(terminals, known, plans, logs)
    log["exhaustive"] |= plans[0]["exhaustive"] and len(nodes) > 0
    return nodes, segments


@driver
def run_drawn(terminals: Array, known: Pool, budget: int, logs: Logs) -> tuple[Array, Array]:
    """A run over portals drawn from the `known` forests, which puts together their best parts and some new ones."""
    plans = np.zeros(1, PLAN)
    plan = plans[0]
    plan["grid"] = _FINE_GRID
    plan["variants"] = _VARIANTS
    plan["width"] = NARROW
    plan["budget"] = budget
    return _run(terminals, known, plans, logs)
