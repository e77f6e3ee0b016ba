"""The long kernels of the bounds, run so that they heed Ctrl-C and the time limit.

They run on a thread, free of the GIL, and look at a flag that the waiting caller sets.
"""

import math
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Generic, Self, TypeVar

import numpy as np

from cesf_nb.bounds.tight import TightBound, tight_bound
from cesf_nb.bounds.trees import SteinerTrees, steiner_trees
from cesf_nb.geometry.records import NODE, Array
from cesf_nb.solvers.answer import SOLVED, Answer

Found = TypeVar("Found")

QUICK_PACE, PROOF_PACE = 7000, 1200
"""Terminals in a second, roughly. They shape the progress shown, and what a timed run attempts."""

_UNASKED = 1000  # terminals up to which the tight bound costs about as much as the search
_SHARE = 0.6  # of the time that is left; the search needs the rest


class _Background(Generic[Found]):
    """Some work on a thread of its own, which is stopped on leaving the `with` block."""

    def __init__(self, work: Callable[[Array], Found]) -> None:
        self._work, self._stop, self._thread = work, np.zeros(1, np.int32), ThreadPoolExecutor(1)
        self._future: Future[Found] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop[0] = 1
        self._thread.shutdown()

    def start(self) -> Future[Found]:
        self._future = self._future or self._thread.submit(self._work, self._stop)
        return self._future

    def finish(self, should_stop: Callable[[], bool]) -> Found:
        while wait([self.start()], timeout=0.02).not_done:
            self._stop[0] |= should_stop()
        return self.start().result()


def _bounding(terminals: Array, enough: float) -> _Background[TightBound]:
    sample = np.array([(0, 0, 0), (1, 0, terminals["color"].any())], NODE)
    tight_bound(sample, np.zeros(1, np.int32), math.inf)  # compile on this thread, where Ctrl-C can end it
    return _Background(lambda stop: tight_bound(terminals, stop, enough))


def stoppable_bound(terminals: Array, enough: float, should_stop: Callable[[], bool]) -> TightBound:
    """`tight_bound`, cut short if `should_stop` says so, or raises."""
    with _bounding(terminals, enough) as bounding:
        return bounding.finish(should_stop)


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
    with _Background(lambda stop: steiner_trees(terminals, False, stop)) as joining:
        return joining.finish(_pacer("joining", len(terminals) / QUICK_PACE, watch))


def _reported(found: TightBound, watch: Any) -> TightBound:
    watch.report["tight_bound"] = {
        "fallback_colors": np.flatnonzero(~found.trees.complete).tolist(),
        "crossing_charge": watch.unscaled(found.charge),
    }
    return found


def watched_bound(terminals: Array, enough: float, watch: Any) -> TightBound:
    """`tight_bound` under a watch, whose report then says which bound each colour got."""
    return _reported(stoppable_bound(terminals, enough, _pacer("bounding", len(terminals) / PROOF_PACE, watch)), watch)


def with_tight_bound(method: Callable[[Array, Any], Answer], terminals: Array, watch: Any) -> Answer:
    """A method's answer. Small input with no `eps` to stop at gets the tight bound unasked; the forest is the same."""
    options, seconds = watch.options, len(terminals) / PROOF_PACE
    if options.eps or not options.effort or not 2 < len(terminals) <= _UNASKED or not has_time(seconds, watch):
        return method(terminals, watch)
    with _bounding(terminals, math.inf) as bounding:
        if options.threads > 1:
            bounding.start()
        elif options.time_limit is not None:  # the search will leave no time
            bounding.finish(_pacer("bounding", seconds, watch))
        answer = method(terminals, watch)
        if answer.status != SOLVED or "tight_bound" in watch.report:
            return answer
        found = _reported(bounding.finish(_pacer("bounding", seconds, watch)), watch)
    return answer._replace(lower_bound=max(answer.lower_bound, found.total))
