"""The tight bound where no `eps` calls for it: by itself, or beside a small forest."""

import math
from typing import Self

from cesf_nb.argument_types import Points, RowValues
from cesf_nb.bounds.tight_bound import TightBound, tight_bound
from cesf_nb.control.background import BackgroundTask
from cesf_nb.control.controller import Controller
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.coincident import separate_and_normalize
from cesf_nb.inputs.normalizing import restore_bound
from cesf_nb.inputs.terminals import make_node_rows
from cesf_nb.layout.answer import SOLVED, Answer
from cesf_nb.search import tuning
from cesf_nb.search.bound_stage import cheap_bound, has_time, report_bound


def lower_bound(points: "Points", colors: "RowValues | None" = None) -> float:
    """Prove a length that no valid forest over these points falls below, without solving.

    It is the sum of near-exact bounds on each colour's own Steiner tree, and a charge where two colours must go round
    each other. A colour on a lattice gets a weaker bound. See docs/bounds.md.

    Parameters
    ----------
    points : array_like
        Coordinates of shape (n, 2). A table or a graph is not taken.
    colors : array_like, optional
        One hashable label for each point. Without labels, all points have one colour.

    Returns
    -------
    float
        The bound, in the units of the points.

    Raises
    ------
    ValueError
        If the points or the labels are bad, or the bound overflows float64.

    Warns
    -----
    UserWarning
        If points of different colours coincide. The bound is then for the points as `solve` moves them apart.

    Examples
    --------
    >>> round(cesf.lower_bound([(-1, 0), (1, 0), (0, -1), (0, 1)], ["red", "red", "blue", "blue"]), 4)
    4.8284
    """
    problem = separate_and_normalize(make_node_rows(points, colors)[0], "move")
    with BackgroundTask(tight_bound, problem.terminals, math.inf) as task:
        tight = task.finish(should_stop=lambda: False)
    bound = restore_bound(problem, max(cheap_bound(problem.terminals), tight.total), len(problem.terminals))
    if bound == math.inf:
        raise ValueError("the coordinates are so large that the bound overflows float64; scale them down")
    return bound


class UnaskedBound:
    """The tight bound for a small input without `eps`, worked out on a second thread during the `with` block.

    It never changes the forest. For other input it does nothing.
    """

    def __init__(self, terminals: Array, walls: Array, monitor: Controller) -> None:
        self._monitor = monitor
        self._has_walls = len(walls) > 0
        self._seconds = len(terminals) / tuning.TIGHT_BOUND_RATE
        self._task: BackgroundTask[TightBound] | None = None
        options = monitor.options
        is_small = 2 < len(terminals) <= tuning.MAX_BOUNDED_UNASKED
        if is_small and options.eps is None and options.effort > 0 and has_time(self._seconds, monitor):
            self._task = BackgroundTask(tight_bound, terminals, math.inf)

    def __enter__(self) -> Self:
        if self._task is not None and self._monitor.options.threads > 1:
            self._task.start()
        elif self._task is not None and self._monitor.is_timed:  # the search will leave no time
            self._finish(self._task)
        return self

    def __exit__(self, *_: object) -> None:
        if self._task is not None:
            self._task.close()

    def add_to(self, answer: Answer) -> Answer:
        """The answer with this bound, unless the method has found the same one itself."""
        has_own = "tight_bound" in self._monitor.report and not self._has_walls
        if self._task is None or answer.status != SOLVED or has_own:
            return answer
        tight = report_bound(self._finish(self._task), self._monitor)
        return answer._replace(lower_bound=max(answer.lower_bound, tight.total))

    def _finish(self, task: BackgroundTask[TightBound]) -> TightBound:
        return task.finish(self._monitor.deadline("bounding", self._seconds))
