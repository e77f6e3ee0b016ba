"""What Python adds to a driver: a time limit, progress, Ctrl-C, and more than one core."""

import contextlib
import math
import threading
from collections.abc import Iterator
from typing import Any, NamedTuple

from cesf_nb.mesh.layout import DARTS, Layout, copy_layout
from cesf_nb.search.cooling import length_of
from cesf_nb.solvers.budget import MOST_WORK
from cesf_nb.solvers.clock import Clock, on_interrupt
from cesf_nb.solvers.options import Options
from cesf_nb.solvers.spreading import cool_anywhere, cool_each

_PACE = 4e7  # work in a second, roughly; a timed search uses it only to lay its plans
_MOST_COPIED = 2_000_000  # darts; a larger layout is annealed so gently that its last state is about its best
_FINISHING = 1.2e-6  # seconds for each dart, kept back from a time limit for the last tightening and embedding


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
        self.executor = options.executor
        """The caller's, until it fails."""
        self.interrupted = False
        self.report: dict[str, Any] = {"work": 0}
        self._best: Layout | None = None
        self._length = math.inf
        self._planned, self._next_copy, self._kept_back = 1.0, 0.0, 0.0
        self._caller, self._lock = threading.get_ident(), threading.Lock()

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        with self.clock.running(), on_interrupt(self._interrupt):
            yield

    def _interrupt(self) -> None:
        """Ask the search to end. A second Ctrl-C, or one during compilation with nothing to keep, ends it at once."""
        if self.interrupted or (self.clock.paused and self._length == math.inf):
            raise KeyboardInterrupt
        self.interrupted = True

    def fell_back(self, cause: str) -> None:
        """Say in the report that a step failed, and that a worse or slower way was taken."""
        with self._lock:
            if cause not in (causes := self.report.setdefault("fallbacks", [])):
                causes.append(cause)

    def unscaled(self, length: float) -> float:
        """A length in the caller's units."""
        return length * 2.0 ** (self.exponent - 1) * 2

    def tell(self, stage: str, fraction: float) -> None:
        """Report progress, but only ever on the caller's thread."""
        if self.options.progress is not None and threading.get_ident() == self._caller:
            try:
                self.options.progress(Progress(stage, min(fraction, 1.0), self.unscaled(self._length)))
            except KeyboardInterrupt:
                self.interrupted = True

    def seconds_left(self) -> float:
        """Until the best forest so far has to be finished."""
        if self.interrupted:
            return 0.0
        limit = self.options.time_limit
        return math.inf if limit is None else max(limit - self._kept_back - self.clock.now(), 0.0)

    def found(self, layout: Layout) -> None:
        """Note a whole forest, so that Ctrl-C has something to keep."""
        if length_of(layout) >= self._length:
            return
        self._kept_back = _FINISHING * int(layout.pools[DARTS]["used"])
        if layout.pools[DARTS]["size"] > _MOST_COPIED:
            self.found_length(length_of(layout))
        elif (began := self.clock.now()) >= self._next_copy:
            copy = copy_layout(layout, 0)
            with self._lock:
                if length_of(copy) < self._length:
                    self._best, self._length = copy, length_of(copy)
                self._next_copy = began + 20 * (self.clock.now() - began)

    def best_with(self, layout: Layout) -> Layout:
        """The layout to finish. Those noted on the way depend on timing, so they count only if it matters anyway."""
        if self._best is None or not (self.interrupted or self.options.time_limit is not None):
            return layout
        return min(layout, self._best, key=length_of)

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

    def plan(self, work: float) -> float:
        """The budget of the search: `work`, or what can be done in the time that is left."""
        if self.options.time_limit is not None and work > 0:
            work = min(self.seconds_left() * _PACE * self.options.threads, MOST_WORK)
        self._planned = max(work, 1.0)
        return work

    def for_one_thread(self, work: float) -> float:
        """As much of a planned budget as one thread does in the same time."""
        return work if self.options.time_limit is None else work / self.options.threads

    def searched(self, work: int) -> None:
        """Count some more work, and report the progress of the whole search."""
        with self._lock:
            self.report["work"] += work
        limit = self.options.time_limit
        if not self.interrupted:
            self.tell("searching", self.clock.now() / limit if limit else self.report["work"] / self._planned)

    def cool(self, layout: Layout, heat: float, share: float, work: float, goal: float, seed: int) -> Layout:
        """One run of the annealing, on `work` or on a share of the time that is left."""
        return cool_anywhere(layout, heat, share * self.seconds_left(), work, goal, seed, self)

    def cool_each(
        self, layouts: list[Layout], heat: float, share: float, work: float, goal: float, seed: int
    ) -> list[Layout]:
        """A run from each layout: each on `work`, or all on a share of the time that is left."""
        return cool_each(layouts, heat, share * self.seconds_left(), work, goal, seed, self)
