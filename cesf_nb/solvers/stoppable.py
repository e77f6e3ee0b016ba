"""The long kernels of the bounds, run so that they heed Ctrl-C and the time limit.

They run on a thread, free of the GIL, and look at a flag that the waiting caller sets.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

import numpy as np

from cesf_nb.bounds.tight import TightBound, tight_bound
from cesf_nb.bounds.trees import SteinerTrees, steiner_trees
from cesf_nb.geometry.records import NODE, Array

Found = TypeVar("Found")

QUICK_PACE, PROOF_PACE = 7000, 1200
"""Terminals in a second, roughly. They shape the progress shown, and what a timed run attempts."""

_SHARE = 0.6  # of the time that is left; the search needs the rest


def _run(work: Callable[[Array], Found], should_stop: Callable[[], bool]) -> Found:
    stop = np.zeros(1, np.int32)
    with ThreadPoolExecutor(1) as pool:
        try:
            future = pool.submit(work, stop)
            while wait([future], timeout=0.02).not_done:
                stop[0] |= should_stop()
        finally:
            stop[0] = 1
        return future.result()


def stoppable_bound(terminals: Array, enough: float, should_stop: Callable[[], bool]) -> TightBound:
    """`tight_bound`, cut short if `should_stop` says so, or raises."""
    sample = np.array([(0, 0, 0), (1, 0, terminals["color"].any())], NODE)
    tight_bound(sample, np.zeros(1, np.int32), math.inf)  # compile on this thread, where Ctrl-C can end it
    return _run(lambda stop: tight_bound(terminals, stop, enough), should_stop)


def has_time(seconds: float, watch: Any) -> bool:
    return _SHARE * watch.seconds_left() > seconds


def _pacer(stage: str, seconds: float, watch: Any) -> Callable[[], bool]:
    """A `should_stop` that also tells the progress of a stage that may take some `seconds`."""
    began, allowed = watch.clock.now(), _SHARE * watch.seconds_left()

    def should_stop() -> bool:
        spent = watch.clock.now() - began
        watch.tell(stage, 1 - math.exp(-2 * spent / (seconds + 0.02)))
        return watch.interrupted or spent > allowed

    return should_stop


def watched_trees(terminals: Array, watch: Any) -> SteinerTrees:
    """The quick `steiner_trees`, under a watch."""
    steiner_trees(terminals[:0], False, np.zeros(1, np.int32))
    pacer = _pacer("joining", len(terminals) / QUICK_PACE, watch)
    return _run(lambda stop: steiner_trees(terminals, False, stop), pacer)


def watched_bound(terminals: Array, enough: float, watch: Any) -> TightBound:
    """`tight_bound` under a watch, whose report then says which bound each colour got."""
    found = stoppable_bound(terminals, enough, _pacer("bounding", len(terminals) / PROOF_PACE, watch))
    watch.report["tight_bound"] = {
        "fallback_colors": np.flatnonzero(~found.trees.complete).tolist(),
        "crossing_charge": watch.unscaled(found.charge),
    }
    return found
