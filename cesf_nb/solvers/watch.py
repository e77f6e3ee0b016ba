"""What Python adds to a driver: a time limit, progress, Ctrl-C, and more than one core."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from cesf_nb.mesh.layout import DARTS, Layout, copy_layout
from cesf_nb.search.cooling import length_of
from cesf_nb.solvers.clock import Clock, on_interrupt
from cesf_nb.solvers.options import Options
from cesf_nb.solvers.spreading import cool_anywhere

_PACE = 2.5e7  # work in a second, roughly; a timed run uses it only to size its first steps
_FINISHING = 2.5e-7  # seconds for each dart, kept back from a time limit for the last tightening and embedding


class Progress(NamedTuple):
    stage: str
    fraction: float
    length: float
    """Of the best forest so far, in the caller's units; infinite until there is one."""


class Watch:
    """One call of `solve`, as its drivers see it."""

    def __init__(self, options: Options) -> None:
        self.options, self.clock = options, Clock()
        self.exponent = 0
        self.interrupted = False
        self.done = 0.0
        self.report: dict[str, Any] = {"work": 0}
        self._best: Layout | None = None
        self._length = math.inf
        self._began, self._ends, self._next_copy = 0.0, math.inf, 0.0

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        with self.clock.running(), on_interrupt(self._interrupt):
            yield

    def _interrupt(self) -> None:
        """Ask the search to end. A second Ctrl-C, or one during compilation with nothing to keep, ends it at once."""
        if self.interrupted or (self.clock.paused and self._length == math.inf):
            raise KeyboardInterrupt
        self.interrupted = True

    def unscaled(self, length: float) -> float:
        """A length in the caller's units."""
        return length * 2.0 ** (self.exponent - 1) * 2

    def tell(self, stage: str, fraction: float) -> None:
        if self.options.progress is not None:
            try:
                self.options.progress(Progress(stage, min(fraction, 1.0), self.unscaled(self._length)))
            except KeyboardInterrupt:
                self.interrupted = True

    def seconds_left(self) -> float:
        if self.interrupted:
            return 0.0
        return math.inf if self.options.time_limit is None else max(self.options.time_limit - self.clock.now(), 0.0)

    def found(self, layout: Layout) -> None:
        """Note a whole forest, so that Ctrl-C has something to keep."""
        self.found_length(length_of(layout))

    def found_length(self, length: float) -> None:
        self._length = min(self._length, length)

    def starting(self, fraction: float) -> bool:
        """Note the progress of a start forest. False if it should be given up for one that is already there."""
        self.tell("starting", fraction)
        if self._length < math.inf:
            return self.seconds_left() > 0
        if self.interrupted:
            raise KeyboardInterrupt
        return True

    def cool(self, layout: Layout, heat: float, share: float, work: float, goal: float, seed: int) -> Layout:
        """The best layout met in a run of the annealing, on a share of `work` or of the time that is left."""
        seconds = share * (self.seconds_left() - _FINISHING * layout.pools[DARTS]["used"])
        if seconds <= 0:
            return layout
        self._began, self._best, self.done = self.clock.now(), layout, 0.0
        self._ends, self._next_copy = self._began + seconds, 0.0
        budget = share * work if seconds == math.inf else seconds * _PACE
        last, spent = cool_anywhere(layout, heat, budget, goal, seed, self)
        self.report["work"] += spent
        self.found(last)
        return min(last, self._best, key=length_of)

    def elapsed(self, done: float) -> float:
        """The share of the current run that is over, given the share of its work that is done."""
        if self.interrupted:
            return 1.0
        return done if self._ends == math.inf else (self.clock.now() - self._began) / (self._ends - self._began)

    def searching(self, done: float, layout: Layout) -> float:
        """Note the state of the current run, and return `elapsed`."""
        assert self._best is not None
        if length_of(layout) < length_of(self._best) and layout.totals[0]["work"] >= self._next_copy:
            self._best = copy_layout(layout, 0)
            self._next_copy = layout.totals[0]["work"] + 30 * layout.pools[DARTS]["size"]
        self.found(layout)
        self.done = self.elapsed(done)
        self.tell("searching", self.done)
        return self.done
