"""The state of one call of `solve`: its clock, its progress, its best forest so far, and whether it was interrupted."""

import contextlib
import math
import threading
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from cesf_nb.control.clock import Clock, on_interrupt
from cesf_nb.control.solve_options import Options
from cesf_nb.layout.planar_map import DART_POOL, Layout, copy_layout, length_of
from cesf_nb.search import tuning
from cesf_nb.search.budget import MAX_WORK

_COPY_INTERVAL = 20
"""The best forest is copied only after this many times as long as the last copy took."""


class Progress(NamedTuple):
    """The named tuple that `solve` passes to its `progress` callback.

    Attributes
    ----------
    stage : str
        What the solver is doing: "starting", "searching", "joining", "bounding", "proving", "combining" or
        "finishing".
    fraction : float
        An estimate of how much of that stage is done, from 0 to 1.
    length : float
        The length of the best forest so far, in the caller's units. It is infinite until there is one.
    """

    stage: str
    fraction: float
    length: float


class SolveState:
    """The part of a `Monitor` that keeps account. Any thread may call it."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.clock = Clock()
        self.is_timed = options.time_limit is not None
        self.interrupted = False
        self.report: dict[str, Any] = {"work": 0}
        self.exponent = 0  # the caller's lengths are the solver's times 2 to this power
        self.executor = options.executor  # until it fails

        self._best: Layout | None = None
        self._best_length = math.inf
        self._best_vertices = 0
        self._next_copy_time = 0.0

        self._planned_work = 1.0
        self._finishing_seconds = 0.0
        self._reserved_seconds = 0.0
        self._reserved_share = 0.0

        self._calling_thread = threading.get_ident()
        self._lock = threading.Lock()

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Keep compilation off the clock, and turn Ctrl-C into the flag `interrupted`."""
        with self.clock.running(), on_interrupt(self._interrupt):
            yield

    def _interrupt(self) -> None:
        """Ask the search to end. A second Ctrl-C, or one during compilation with nothing to keep, ends it at once."""
        if self.interrupted or (self.clock.paused and self._best_length == math.inf):
            raise KeyboardInterrupt
        self.interrupted = True

    def report_fallback(self, cause: str) -> None:
        with self._lock:
            causes = self.report.setdefault("fallbacks", [])
            if cause not in causes:
                causes.append(cause)

    def unscaled(self, length: float) -> float:
        return length * 2.0 ** (self.exponent - 1) * 2  # in two steps, as 2.0**1024 raises

    # ---- Time and work

    def seconds_left(self) -> float:
        if self.interrupted:
            return 0.0
        if self.options.time_limit is None:
            return math.inf
        end = self.options.time_limit - self._finishing_seconds - self._reserved_seconds
        return max(end - self.clock.now(), 0.0)

    def reserve(self, share: float) -> None:
        self._reserved_share = share
        self._reserved_seconds = share * self.seconds_left() if self.is_timed else 0.0

    def plan(self, work: float) -> float:
        if self.is_timed and work > 0:
            work = min(self.seconds_left() * tuning.WORK_RATE * self.options.threads, MAX_WORK)
        self._planned_work = self.report["work"] + max(work, 1.0) / (1 - self._reserved_share)
        return work

    def deadline(self, stage: str, expected_seconds: float) -> Callable[[], bool]:
        """A function that tells whether to stop a stage of the bound that begins now, and shows its progress."""
        began = self.clock.now()
        allowed = tuning.BOUND_SHARE * self.seconds_left()

        def should_stop() -> bool:
            spent = self.clock.now() - began
            self.show_progress(stage, 1 - math.exp(-2 * spent / (expected_seconds + 0.02)))
            return self.interrupted or spent > allowed

        return should_stop

    # ---- Progress

    def show_progress(self, stage: str, fraction: float) -> None:
        """Call the caller's `progress`, but only ever on the caller's thread."""
        if self.options.progress is None or threading.get_ident() != self._calling_thread:
            return
        try:
            self.options.progress(Progress(stage, min(fraction, 1.0), self.unscaled(self._best_length)))
        except KeyboardInterrupt:
            self.interrupted = True

    def start_progress(self, fraction: float) -> bool:
        self.show_progress("starting", fraction)
        return self.may_go_on()

    def may_go_on(self) -> bool:
        if self._best_length < math.inf:
            return self.seconds_left() > 0
        if self.interrupted:
            raise KeyboardInterrupt
        return True

    def count_work(self, work: int) -> None:
        """Count some more work, and show the progress of the whole search."""
        with self._lock:
            self.report["work"] += work
        if self.interrupted:
            return
        limit = self.options.time_limit
        fraction = self.clock.now() / limit if limit else self.report["work"] / self._planned_work
        self.show_progress("searching", fraction)

    # ---- The best forest so far

    def note_forest(self, layout: Layout) -> None:
        vertices = layout.totals[0]["vertices"]
        with self._lock:
            if vertices > self._best_vertices:  # as when boxes come in, so the best so far no longer counts
                self._best = None
                self._best_length = math.inf
                self._best_vertices = vertices
                self._next_copy_time = 0.0
        is_coarse = vertices < self._best_vertices
        if is_coarse or length_of(layout) >= self._best_length:
            return

        self._finishing_seconds = tuning.FINISH_SECONDS_PER_DART * int(layout.pools[DART_POOL]["used"])
        if layout.pools[DART_POOL]["size"] > tuning.MAX_COPIED_DARTS:
            self.note_length(length_of(layout))
        elif self.clock.now() >= self._next_copy_time:
            self._keep_copy(layout)

    def _keep_copy(self, layout: Layout) -> None:
        began = self.clock.now()
        copy = copy_layout(layout, 0)
        with self._lock:
            if length_of(copy) < self._best_length:
                self._best = copy
                self._best_length = length_of(copy)
            self._next_copy_time = began + _COPY_INTERVAL * (self.clock.now() - began)

    def note_length(self, length: float) -> None:
        """Note the length of a forest that is not kept here."""
        self._best_length = min(self._best_length, length)

    def layout_to_finish(self, layout: Layout) -> Layout:
        """Layouts that were noted on the way depend on timing, so they count only if the result does anyway."""
        self.show_progress("finishing", 0.0)
        if self._best is None or not (self.interrupted or self.is_timed):
            return layout
        return min(layout, self._best, key=length_of)
