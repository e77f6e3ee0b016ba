"""Runs of the dynamic program whose forests are checked, and the `Report` of what they did.

Pickles name `Report` by this module, so it has to stay here.
"""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from cesf_nb.geometry.forest_faults import find_faults
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import NODE, SEGMENT, Array
from cesf_nb.geometry.rng import scramble
from cesf_nb.jit import driver
from cesf_nb.paper.ptas.dynamic_program import RUN_PLAN, run_dynamic_program
from cesf_nb.paper.ptas.forest_list import ForestList, forest_at, shortest_length

NARROW_BEAM_WIDTH = 128
"""The states that a cell keeps when a forest is known: many narrow runs gain more than a few wide ones."""
UNLIMITED_STATES = 1 << 60
"""A budget of states that is never spent."""
MAX_GRID = 1 << 40
"""A grid so fine that the perturbation all but leaves the terminals in place."""
_MUTATION_RATE = 0.1
_MIN_RUN_GAIN = 1e-6
"""The share by which a run has to beat the known forests to count as better."""

RUN_LOG = np.dtype(
    [
        ("seed", "i8"),  # of the shifts
        ("dropped", "i8"),  # how many forests were not valid in float64; the other fields are those of `Report`
        ("grid", "i8"),
        ("portals", "i8"),
        ("passes", "i8"),
        ("exhaustive", "i8"),
        ("states", "i8"),
        ("runs", "i8"),
        ("pruned_runs", "i8"),
        ("better_runs", "i8"),
        ("shortest_given", "f8"),
    ],
    align=True,
)
RunLog: TypeAlias = Annotated[Array, RUN_LOG]
"""An array of one record, which the runs of one call keep up to date."""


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
def new_run_log(seed: int) -> RunLog:
    logs = np.zeros(1, RUN_LOG)
    logs[0]["seed"] = seed
    return logs


@driver
def log_given_forest(logs: RunLog, length: float) -> None:
    """Note the length of a forest that came from outside the program."""
    shortest = logs[0]["shortest_given"]
    logs[0]["shortest_given"] = min(shortest, length) if shortest > 0 else length


@driver
def build_run_report(logs: RunLog, exponent: int) -> Report:
    """The report, with its length scaled by 2**exponent."""
    log = logs[0]
    shortest_given = log["shortest_given"] * 2.0 ** (exponent - 1.0) * 2  # in two steps, as 2**1024 would overflow
    return Report(
        grid=int(log["grid"]),
        portals=int(log["portals"]),
        passes=int(log["passes"]),
        exhaustive=bool(log["exhaustive"]),
        states=int(log["states"]),
        runs=int(log["runs"]),
        pruned_runs=int(log["pruned_runs"]),
        better_runs=int(log["better_runs"]),
        shortest_given=float(shortest_given),
    )


@driver
def run_on_regular_portals(
    terminals: Array, known: ForestList, beam_width: int, budget: int, logs: RunLog
) -> tuple[Array, Array]:
    """The paper's run, at the resolution in the log. With no `known` forest, it may return no nodes."""
    log = logs[0]
    plans = np.zeros(1, RUN_PLAN)
    plan = plans[0]
    plan["grid"] = log["grid"]
    plan["portals"] = log["portals"]
    plan["passes"] = log["passes"]
    plan["beam_width"] = beam_width
    plan["budget"] = budget

    nodes, segments = _run_and_check(terminals, known, plans, logs)
    if plans[0]["exhaustive"] and len(nodes) > 0:
        log["exhaustive"] = True
    return nodes, segments


@driver
def run_on_known_portals(terminals: Array, known: ForestList, budget: int, logs: RunLog) -> tuple[Array, Array]:
    """A run with portals where the `known` forests cross the cuts. It mixes their best parts with some new ones."""
    plans = np.zeros(1, RUN_PLAN)
    plan = plans[0]
    plan["grid"] = MAX_GRID  # these portals suit the original terminals
    plan["mutation_rate"] = _MUTATION_RATE
    plan["beam_width"] = NARROW_BEAM_WIDTH
    plan["budget"] = budget
    return _run_and_check(terminals, known, plans, logs)


@driver
def _run_and_check(terminals: Array, known: ForestList, plans: Array, logs: RunLog) -> tuple[Array, Array]:
    """The program's forest over the next shift if it is valid and shorter; else the shortest known, or no nodes."""
    log = logs[0]
    plans[0]["seed"] = scramble(log["seed"], log["runs"])
    nodes, segments = run_dynamic_program(terminals, known, plans)

    log["runs"] += 1
    log["states"] += plans[0]["visited"]
    if not plans[0]["exhaustive"]:
        log["pruned_runs"] += 1

    has_known = len(known.entries) > 0
    length = forest_length(nodes, segments)
    if len(nodes) > 0 and length < shortest_length(known):
        if len(find_faults(nodes, segments)) == 0:
            if has_known and length < shortest_length(known) * (1 - _MIN_RUN_GAIN):
                log["better_runs"] += 1
            return nodes, segments
        log["dropped"] += 1

    if has_known:
        return forest_at(known, 0)
    return np.zeros(0, NODE), np.empty(0, SEGMENT)
