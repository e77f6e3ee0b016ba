"""What the solvers may ask of the Python that runs them: the clock, progress, Ctrl-C and threads.

The solvers are drivers, which run interpreted under `solve` and compiled under the jitted solvers. In jitted code a
monitor or a timer is None, and numba drops every branch under `if monitor is not None`. `control` implements both.
"""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from cesf_nb.geometry.records import Array
from cesf_nb.jit import driver
from cesf_nb.layout.planar_map import Layout

Outcome = TypeVar("Outcome")
Best = TypeVar("Best", contravariant=True)


class Timer(Protocol[Best]):
    """Tells one run of an algorithm when to end."""

    def advance(self, done: float, best: Best) -> float:
        """Note the state of the run. Returns the share of it that is over, given the share of its work that is done."""


class Monitor(Protocol):
    """Watches over one call of `solve`."""

    is_timed: bool
    """Whether the call has a time limit, which then takes the place of the work budget."""
    report: dict[str, Any]

    def unscaled(self, length: float) -> float:
        """A length in the caller's units."""

    def report_fallback(self, cause: str) -> None:
        """Say in the report that a step failed, and that a worse or slower way was taken."""

    def seconds_left(self) -> float:
        """The time until the best forest so far has to be finished. It is infinite without a time limit."""

    def may_go_on(self) -> bool:
        """False if a forest in the making should be given up, as time is up and another forest is there."""

    def start_progress(self, fraction: float) -> bool:
        """Show the progress of a start forest, and return `may_go_on`."""

    def note_forest(self, layout: Layout) -> None:
        """Note a whole forest, so that Ctrl-C has something to keep."""

    def layout_to_finish(self, layout: Layout) -> Layout:
        """This layout, or a shorter one that was noted on the way."""

    def reserve(self, share: float) -> None:
        """Keep a share of the time and the progress back for a later search, until this is called with 0."""

    def plan(self, work: float) -> float:
        """The budget of the search: `work`, or what can be done in the time that is left."""

    def anneal(
        self, starts: list[Layout], heat: float, seconds: float, work: float, goal: float, seed: int
    ) -> list[Layout]:
        """Anneal each layout on `work`, or all of them in some `seconds` if those are finite."""

    def map_layouts(self, task: Callable[..., Outcome], layouts: list[Layout], *arguments: Any) -> list[Outcome]:
        """`task(layout, *arguments)` for each layout, on threads."""

    def run_stoppable(
        self, stage: str, rate: float, task: Callable[..., Outcome], terminals: Array, option: Any
    ) -> Outcome:
        """`task(terminals, option, stop)`, which does `rate` terminals a second. Sets `stop[0]` to cut it short."""


@driver
def has_time_limit(monitor: Monitor | None) -> bool:
    if monitor is not None:
        return monitor.is_timed
    return False
