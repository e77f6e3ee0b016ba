"""`solve`, the entry point for callers in Python."""

import warnings
from collections.abc import Callable, Hashable
from concurrent.futures import Executor
from typing import Any

from cesf_nb.api.bounding import with_tight_bound
from cesf_nb.api.methods import DRIVERS
from cesf_nb.api.problem import Problem
from cesf_nb.api.results import conclude
from cesf_nb.api.terminals import labelled_rows, separated
from cesf_nb.bounds.tight import tight_bound
from cesf_nb.control.control import Control, Progress
from cesf_nb.control.options import Options
from cesf_nb.control.spreading import cool_alone
from cesf_nb.control.workers import EXECUTOR_FAILED
from cesf_nb.forest import Forest
from cesf_nb.geometry.records import Array
from cesf_nb.jit import expect
from cesf_nb.paper.constructions import anchor


def solve(
    points: Any,
    colors: Any = None,
    *,
    method: str = "auto",
    eps: float | None = None,
    time_limit: float | None = None,
    effort: float = 1.0,
    seed: int = 0,
    threads: int | None = None,
    clearance: float = 0.0,
    coincident: str = "move",
    polish: bool = True,
    anchored: bool = False,
    portals: int | None = None,
    passes: int | None = None,
    state_budget: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Forest:
    """Join the points of each colour by a tree, so that no two trees cross and all together are short.

    Args:
        points: An array-like of shape (n, 2).
        colors: One hashable label for each point, or None for one colour.
        method: "auto", the search, or one of the paper's algorithms.
        eps: Stop as soon as `length <= (1 + eps) * lower_bound` is proven, and warn if the budget ends first.
        time_limit: Search for this many seconds, compilation aside, instead of counting work. A first valid forest is
            always finished.
        effort: Scales the work. At 0, the first valid forest is returned.
        seed: Without `time_limit`, one seed gives one forest, whatever the threads or executor.
        threads: By default, one for each core.
        clearance: Keep the trees this far apart wherever there is room, in data units. The length includes the detours.
        coincident: What to do with points of different colours at one place: "move" them apart by a hair and warn, or
            raise an "error".
        polish: Whether the paper's algorithms pull their construction taut. The search always does.
        anchored: Let trees bend and branch only at input points, to within the gap between strands.
        portals: For "ptas": regular portals on each cut, a power of two. By default it follows from eps and the budget.
        passes: For "ptas": the most passes through one of them, up to 10. Likewise.
        state_budget: For "ptas": the states to visit. By default it follows from the input and `effort`.
        executor: Where to anneal the tiles of a large input, instead of on threads.
        progress: Called every few dozen milliseconds with `(stage, fraction, length)`.

    Ctrl-C ends the search, and returns the best forest so far with `interrupted` set.

    >>> round(solve([(-1, 0), (1, 0), (0, -1), (0, 1)], ["red", "red", "blue", "blue"]).length, 4)
    4.8284
    """
    options = Options(**{name: value for name, value in locals().items() if name not in ("points", "colors")})
    watch = Control(options)
    expect_kernels(options)
    with watch.running():
        rows, labels = labelled_rows(points, colors)
        forest = forest_of(rows, labels, separated(rows, coincident), watch)
    if doubt := doubt_about(forest):
        warnings.warn(doubt, stacklevel=2)
    return forest


def expect_kernels(options: Options) -> None:
    """Only the first call with a method waits for the compiler, whatever kernels its input reaches."""
    expect(DRIVERS[options.method], tight_bound, conclude)
    if options.method in ("auto", "halves"):
        expect(cool_alone)
    if options.anchored:
        expect(anchor)


def forest_of(rows: Array, labels: tuple[Hashable, ...], problem: Problem, watch: Control) -> Forest:
    """Solve a problem under a watch that is running."""
    options, watch.exponent = watch.options, problem.exponent
    try:
        answer = with_tight_bound(problem.terminals, watch)
        answer = anchor(problem.terminals, answer) if options.anchored else answer
        result = conclude(rows, problem, answer, options.eps or 0.0)
    except ValueError as error:  # jitted code cannot put row numbers into a message
        raise ValueError(f"{error.args[0]} {' and '.join(map(str, error.args[1:]))}".strip()) from None
    return Forest(
        nodes=result.nodes,
        segments=result.segments,
        labels=labels,
        n_terminals=len(rows),
        length=result.length,
        lower_bound=result.lower_bound,
        eps=options.eps,
        method=options.method,
        interrupted=watch.interrupted,
        report=watch.report,
    ).with_clearance(options.clearance)


def doubt_about(forest: Forest) -> str:
    """What the caller should be warned of, if anything."""
    if forest.lower_bound > forest.length:
        return "the lower bound exceeds the length of a valid forest. That is a bug in cesf_nb; do not rely on it"
    if forest.interrupted:
        return "interrupted: this is the best forest found so far"
    if forest.eps is not None and not forest.certified:
        return f"eps={forest.eps:g} is not proven: the forest is within {forest.ratio:.4f} of the bound"
    return next((cause for cause in forest.report.get("fallbacks", ()) if cause.startswith(EXECUTOR_FAILED)), "")
