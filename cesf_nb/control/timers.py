"""The `Timer` of one run of the annealing, and that of the approximation scheme."""

import math

from cesf_nb.control.state import SolveState
from cesf_nb.layout.planar_map import Layout


class AnnealingTimer:
    """The run lasts some `seconds` or, if they are infinite, until its work is done."""

    def __init__(self, state: SolveState, start: Layout, seconds: float) -> None:
        self.state = state
        self._began = state.clock.now()
        self._seconds = seconds
        self._counted_work = int(start.totals[0]["work"])

    def elapsed(self, done: float) -> float:
        """The share of the run that is over, given the share of its work that is done."""
        if self.state.interrupted or self._seconds <= 0:
            return 1.0
        if self._seconds == math.inf:
            return done
        return (self.state.clock.now() - self._began) / self._seconds

    def is_over(self) -> bool:
        """Whether time has run out, or Ctrl-C was pressed."""
        return self.elapsed(0.0) >= 1

    def advance(self, done: float, layout: Layout) -> float:
        work = int(layout.totals[0]["work"])
        self.state.note_forest(layout)
        self.state.count_work(work - self._counted_work)
        self._counted_work = work
        return self.elapsed(done)


class PtasTimer:
    """The run ends with its budget of states or at the time limit. If it `fills_time_limit`, only the latter counts."""

    def __init__(self, state: SolveState, fills_time_limit: bool) -> None:
        self._state = state
        self._fills_time_limit = fills_time_limit

    def advance(self, done: float, length: float) -> float:
        limit = self._state.options.time_limit
        if limit is not None:
            time_spent = self._state.clock.now() / limit if limit else 1.0
            done = time_spent if self._fills_time_limit else max(done, time_spent)
        self._state.note_length(length)
        self._state.show_progress("combining", done)
        return 1.0 if self._state.interrupted else done
