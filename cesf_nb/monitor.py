"""What a driver may ask of the Python that runs it.

In jitted code a monitor or a timer is None, and numba drops every branch under `if monitor is not None`.
"""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from cesf_nb.geometry.records import Array
from cesf_nb.layout.layout import Layout

Found = TypeVar("Found")
Best = TypeVar("Best", contravariant=True)


class Timer(Protocol[Best]):
    def advance(self, done: float, best: Best) -> float:
        """Note the state of one run. Returns the share of it that is over, given the share of its work that is done."""


class Monitor(Protocol):
    is_timed: bool
    report: dict[str, Any]

    def unscaled(self, length: float) -> float:
        """A length in the caller's units."""

    def report_fallback(self, cause: str) -> None:
        """Say in the report that a step failed, and that a worse or slower way was taken."""

    def seconds_left(self) -> float:
        """Until the best forest so far has to be finished."""

    def starting(self, fraction: float) -> bool:
        """Note the progress of a start forest. False if it should be given up for one that is already there."""

    def found(self, layout: Layout) -> None:
        """Note a whole forest, so that Ctrl-C has something to keep."""

    def finishing(self, layout: Layout) -> Layout:
        """The layout to finish: this one, or a better one that was noted on the way."""

    def reserve(self, share: float) -> None:
        """Keep a share of the time and the progress back for a later search, until this is called with 0."""

    def plan(self, work: float) -> float:
        """The budget of the search: `work`, or what can be done in the time that is left."""

    def cool(
        self, starts: list[Layout], heat: float, share: float, work: float, goal: float, seed: int
    ) -> list[Layout]:
        """Anneal each layout: each on `work`, or all on a share of the time that is left."""

    def each(self, work: Callable[..., Found], layouts: list[Layout], *arguments: Any) -> list[Found]:
        """`work(layout, *arguments)` for each layout, side by side."""

    def stoppable(self, stage: str, rate: float, work: Callable[..., Found], terminals: Array, option: Any) -> Found:
        """`work(terminals, option, stop)`, which does `rate` terminals a second. Sets `stop[0]` to cut it short."""
