"""The `Timer` of one run of the annealing, and that of the approximation scheme."""

import math
from typing import TYPE_CHECKING

from cesf_nb.layout.layout import Layout

if TYPE_CHECKING:
    from cesf_nb.control.controller import Controller


class Run:
    """A run of the annealing. It lasts some `seconds` or, if they are infinite, until its work is done."""

    def __init__(self, control: "Control", start: Layout, seconds: float) -> None:
        self.options = control.options
        self.control = control
        self._began = control.clock.now()
        self._seconds = seconds
        self._work = int(start.totals[0]["work"])

    def elapsed(self, done: float) -> float:
        """The share of the run that is over, given the share of its work that is done."""
        if self.control.interrupted or self._seconds <= 0:
            return 1.0
        return done if self._seconds == math.inf else (self.control.clock.now() - self._began) / self._seconds

    def advance(self, done: float, layout: Layout) -> float:
        before = self._work
        self._work = int(layout.totals[0]["work"])
        self.control.found(layout)
        self.control.searched(self._work - before)
        return self.elapsed(done)


class SchemeRun:
    """It ends with its states or, if `by_time`, goes on until the time limit."""

    def __init__(self, control: "Control", by_time: bool) -> None:
        self.control = control
        self._by_time = by_time

    def advance(self, done: float, length: float) -> float:
        if (limit := self.control.options.time_limit) is not None:
            done = max(0.0 if self._by_time else done, self.control.clock.now() / limit if limit else 1.0)
        self.control.found_length(length)
        self.control.tell("combining", done)
        return 1.0 if self.control.interrupted else done
