"""`lower_bound`, the tight bound without a forest."""

import math
from typing import Any

from cesf_nb.solvers.problem import restored_bound
from cesf_nb.solvers.proving import cheap_bound
from cesf_nb.solvers.stoppable import stoppable_bound
from cesf_nb.solvers.terminals import labelled_rows, separated


def lower_bound(points: Any, colors: Any = None) -> float:
    """A proven length that no valid forest over these points falls below.

    It is the sum of near-exact bounds on each colour's own Steiner tree, and a charge where two colours must go round
    each other. A colour on a lattice gets a weaker bound. `points` and `colors` are as for `solve`.

    >>> round(lower_bound([(-1, 0), (1, 0), (0, -1), (0, 1)], ["red", "red", "blue", "blue"]), 4)
    4.8284
    """
    problem = separated(labelled_rows(points, colors)[0], "move")
    bound = max(cheap_bound(problem.terminals), stoppable_bound(problem.terminals, math.inf, lambda: False).total)
    if (bound := restored_bound(problem, bound, len(problem.terminals))) == math.inf:
        raise ValueError("the coordinates are so large that the bound overflows float64; scale them down")
    return bound
