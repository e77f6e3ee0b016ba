"""The tight bound where no `eps` calls for it: by itself, or beside a small forest."""

import math

from cesf_nb.api.methods import run_method
from cesf_nb.argument_types import Points, RowValues
from cesf_nb.bounds.tight import tight_bound
from cesf_nb.control.background import Background
from cesf_nb.control.controller import Controller
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.normalizing import restored_bound
from cesf_nb.inputs.terminals import labelled_rows, separated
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
    problem = separated(labelled_rows(points, colors)[0], "move")
    with Background(tight_bound, problem.terminals, math.inf) as bounding:
        bound = max(cheap_bound(problem.terminals), bounding.finish(lambda: False).total)
    if (bound := restored_bound(problem, bound, len(problem.terminals))) == math.inf:
        raise ValueError("the coordinates are so large that the bound overflows float64; scale them down")
    return bound


def with_tight_bound(terminals: Array, walls: Array, monitor: Controller) -> Answer:
    """The method's answer. Small input without `eps` gets the tight bound unasked; the forest is the same."""
    options = monitor.options
    seconds = len(terminals) / tuning.TIGHT_BOUND_RATE
    is_small = 2 < len(terminals) <= tuning.MAX_BOUNDED_UNASKED
    if options.eps or not (options.effort and is_small and has_time(seconds, monitor)):
        return run_method(terminals, walls, monitor)
    with Background(tight_bound, terminals, math.inf) as bounding:
        if options.threads > 1:
            bounding.start()
        elif monitor.is_timed:  # the search will leave no time
            bounding.finish(monitor.deadline("bounding", seconds))
        answer = run_method(terminals, walls, monitor)
        if answer.status != SOLVED or ("tight_bound" in monitor.report and not len(walls)):
            return answer
        found = report_bound(bounding.finish(monitor.deadline("bounding", seconds)), monitor)
    return answer._replace(lower_bound=max(answer.lower_bound, found.total))
