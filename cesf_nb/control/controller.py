"""The state of one call: its clock, its best forest so far, and whether it was interrupted."""

import contextlib
import math
import threading
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from cesf_nb.control.background import Background
from cesf_nb.control.clock import Clock, on_interrupt
from cesf_nb.control.parallel_annealing import cool_alone, cool_each, on_threads
from cesf_nb.control.solve_options import Options
from cesf_nb.geometry.records import Array
from cesf_nb.layout.layout import DARTS, Layout, copy_layout, length_of
from cesf_nb.monitor import Found
from cesf_nb.search import tuning
from cesf_nb.search.budget import MAX_WORK


class Progress(NamedTuple):
    """The named tuple that `solve` passes to its `progress` callback.

    Attributes
    ----------
    stage : str
        What the solver is doing: "starting", "searching", "bounding", "proving", "combining" or "finishing".
    fraction : float
        An estimate of how much of that stage is done, from 0 to 1.
    length : float
        The length of the best forest so far, in the caller's units. It is infinite until there is one.
    """

    stage: str
    fraction: float
    length: float


class Controller:
    """The `Monitor` over one call of `solve`."""

    def __init__(self, options: Options) -> None:
        self.options, self.clock, self.is_timed = options, Clock(), options.time_limit is not None
        self.exponent = 0
        self.executor = options.executor
        """The caller's, until it fails."""
        self.interrupted = False
        self.report: dict[str, Any] = {"work": 0}
        self._best: Layout | None = None
        self._length = math.inf
        self._vertices = 0
        self._planned = 1.0
        self._next_copy = 0.0
        self._kept_back = 0.0
        self._reserved = 0.0
        self._reserved_share = 0.0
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

    def report_fallback(self, cause: str) -> None:
        with self._lock:
            if cause not in (causes := self.report.setdefault("fallbacks", [])):
                causes.append(cause)

    def unscaled(self, length: float) -> float:
        return length * 2.0 ** (self.exponent - 1) * 2

    def tell(self, stage: str, fraction: float) -> None:
        """Report progress, but only ever on the caller's thread."""
        if self.options.progress is not None and threading.get_ident() == self._caller:
            try:
                self.options.progress(Progress(stage, min(fraction, 1.0), self.unscaled(self._length)))
            except KeyboardInterrupt:
                self.interrupted = True

    def seconds_left(self) -> float:
        if self.interrupted:
            return 0.0
        limit = self.options.time_limit
        return math.inf if limit is None else max(limit - self._kept_back - self._reserved - self.clock.now(), 0.0)

    def found(self, layout: Layout) -> None:
        with self._lock:
            if layout.totals[0]["vertices"] > self._vertices:  # as when boxes come in, so the best is void
                self._best, self._length, self._vertices = None, math.inf, layout.totals[0]["vertices"]
                self._next_copy = 0.0
        if length_of(layout) >= self._length or layout.totals[0]["vertices"] < self._vertices:  # or of a coarse level
            return
        self._kept_back = tuning.FINISHING * int(layout.pools[DARTS]["used"])
        if layout.pools[DARTS]["size"] > tuning.MOST_COPIED:
            self.found_length(length_of(layout))
        elif (began := self.clock.now()) >= self._next_copy:
            copy = copy_layout(layout, 0)
            with self._lock:
                if length_of(copy) < self._length:
                    self._best, self._length = copy, length_of(copy)
                self._next_copy = began + 20 * (self.clock.now() - began)

    def finishing(self, layout: Layout) -> Layout:
        """Layouts noted on the way depend on timing, so they count only if that matters anyway."""
        self.tell("finishing", 0.0)
        if self._best is None or not (self.interrupted or self.is_timed):
            return layout
        return min(layout, self._best, key=length_of)

    def found_length(self, length: float) -> None:
        self._length = min(self._length, length)

    def starting(self, fraction: float) -> bool:
        self.tell("starting", fraction)
        if self._length < math.inf:
            return self.seconds_left() > 0
        if self.interrupted:
            raise KeyboardInterrupt
        return True

    def reserve(self, share: float) -> None:
        self._reserved_share, self._reserved = share, share * self.seconds_left() if self.is_timed else 0.0

    def plan(self, work: float) -> float:
        if self.is_timed and work > 0:
            work = min(self.seconds_left() * tuning.WORK_RATE * self.options.threads, MAX_WORK)
        self._planned = self.report["work"] + max(work, 1.0) / (1 - self._reserved_share)
        return work

    def searched(self, work: int) -> None:
        """Count some more work, and report the progress of the whole search."""
        with self._lock:
            self.report["work"] += work
        limit = self.options.time_limit
        if not self.interrupted:
            self.tell("searching", self.clock.now() / limit if limit else self.report["work"] / self._planned)

    def cool(
        self, starts: list[Layout], heat: float, share: float, work: float, goal: float, seed: int
    ) -> list[Layout]:
        spread = cool_each if len(starts) > 1 else cool_alone
        return spread(starts, heat, share * self.seconds_left(), work, goal, seed, self)

    def each(self, work: Callable[..., Found], layouts: list[Layout], *arguments: Any) -> list[Found]:
        return on_threads(lambda i: work(layouts[i], *arguments), len(layouts), self)

    def stoppable(self, stage: str, rate: float, work: Callable[..., Found], terminals: Array, option: Any) -> Found:
        with Background(work, terminals, option) as background:
            return background.finish(self.deadline(stage, len(terminals) / rate))

    def deadline(self, stage: str, seconds: float) -> Callable[[], bool]:
        """Whether to stop a stage that may take some `seconds`. Asking also tells its progress."""
        began = self.clock.now()
        allowed = tuning.BOUND_SHARE * self.seconds_left()

        def should_stop() -> bool:
            spent = self.clock.now() - began
            self.tell(stage, 1 - math.exp(-2 * spent / (seconds + 0.02)))
            return self.interrupted or spent > allowed

        return should_stop
