"""One run of the annealing on as many cores as there are."""

from typing import Any

from cesf_nb.mesh.layout import Layout
from cesf_nb.search.cooling import cool


def cool_anywhere(layout: Layout, heat: float, work: float, goal: float, seed: int, watch: Any) -> tuple[Layout, int]:
    """The layout at the end of the run, and the work that was done."""
    last = cool(layout, heat, 0.0, 1.0, work, goal, seed, watch)
    return last, int(last.totals[0]["work"] - layout.totals[0]["work"])
