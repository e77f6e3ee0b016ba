"""`solve`, the entry point for callers in Python."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

import numpy as np

from cesf_nb.api.bounding import with_tight_bound
from cesf_nb.api.methods import DRIVERS
from cesf_nb.api.results import conclude
from cesf_nb.bounds.tight import tight_bound
from cesf_nb.control.control import Control, Progress
from cesf_nb.control.options import Options
from cesf_nb.control.spreading import cool_alone
from cesf_nb.control.workers import EXECUTOR_FAILED
from cesf_nb.forest import Forest
from cesf_nb.geometry.records import Labelled
from cesf_nb.inputs.instance import INPUT_OPTIONS, Instance, check_honoured, instance_of, problem_of
from cesf_nb.inputs.messages import warn
from cesf_nb.inputs.normalizing import Problem, scaled_walls
from cesf_nb.jit import expect
from cesf_nb.paper.constructions import anchor
from cesf_nb.terrain.intrusions import trespasses
from cesf_nb.terrain.walls import walls_of


def solve(
    points: Any,
    colors: Any = None,
    *,
    x: str | int | None = None,
    y: str | int | None = None,
    color: str | int | None = None,
    pos: Any = None,
    ignore: Any = (),
    strays: float = 0.0,
    crs: Any = None,
    obstacles: Any = None,
    within: Any = None,
    boxes: Any = None,
    names: Any = None,
    edges: Any = None,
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
        points: An array-like of shape (n, 2), shapely points, a GeoSeries, a pandas, Polars or Arrow table, or a
            networkx or pydot graph.
        colors: One hashable label for each point, or None for one colour. For a graph, also a dict by node or groups
            of nodes. A pandas Series is matched by its index to the nodes, or to the rows of a pandas table.
        x, y, color: The columns of a table, by name or by number from 1. By default they are found by their names, as
            `read` finds them. `color=False` gives one colour.
        pos: The layout of a graph whose nodes have no `pos`: a dict from each node to its x and y.
        ignore: A label, or a list of labels, that marks noise, such as -1 or None. Those rows stay as nodes of colour
            -1, unjoined and in no tree's way.
        strays: Leave up to this share of the other rows unjoined, those that save the most length. They keep their
            colour, and `forest.joined` tells which they are.
        crs: The coordinate reference system, such as "EPSG:32633", of points that do not bring their own.
        obstacles: Shapes that no tree enters: shapely polygons, a GeoSeries or arrays of corners, alone or in a list.
        within: Likewise, the shapes that no tree leaves.
        boxes: The width and height of a box round each point that no other colour enters: an array of shape (n, 2), one
            pair for all, or the names of two columns. A size of 0 means no box. Boxes that overlap are shrunk.
        names: A text for each point, or a column of them, for pictures to write in the boxes. Where `boxes` is None,
            "names" or NaN, the boxes are sized to suit them.
        edges: Pairs of row numbers, for pictures to draw faintly. A graph brings its own, and its nodes' names.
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
    given = dict(locals())
    inputs = {name: given.pop(name) for name in ("points", "colors", *INPUT_OPTIONS)}
    options = Options(**given)
    watch = Control(options)
    expect_kernels(options)
    with watch.running():
        instance = instance_of(**inputs)
        check_honoured(instance, options)
        for doubt in instance.doubts.values():
            warn(doubt)
        forest = forest_of(instance, problem_of(instance, coincident), watch)
    if doubt := doubt_about(forest):
        warn(doubt)
    return forest


def expect_kernels(options: Options) -> None:
    """Only the first call with a method waits for the compiler, whatever kernels its input reaches."""
    expect(DRIVERS[options.method], tight_bound, scaled_walls, conclude)
    if options.method in ("auto", "halves"):
        expect(cool_alone)
    if options.anchored:
        expect(anchor)


def forest_of(instance: Instance, problem: Problem, watch: Control) -> Forest:
    """Solve the problem of an instance's joined rows, under a watch that is running."""
    rows, labels, joined, order, crs = instance[:5]
    terrain = instance.terrain.of_rows(joined)
    walls = scaled_walls(problem, walls_of(rows[joined], terrain))
    options = watch.options
    watch.exponent = problem.exponent
    try:
        answer = with_tight_bound(problem.terminals, walls, watch)
        answer = anchor(problem.terminals, answer) if options.anchored else answer
        result = conclude(rows[joined], problem, answer, options.eps or 0.0)
    except ValueError as error:  # jitted code cannot put row numbers into a message
        named = np.flatnonzero(joined)[list(error.args[1:])]
        raise ValueError(f"{error.args[0]} {' and '.join(map(str, named))}".strip()) from None
    if trespasses(result.nodes, result.segments, terrain):
        raise ValueError("some points or corners are too close to a side for float64 to route between them; move them")
    whole = Labelled(rows, result.segments, labels, len(rows), joined, order).with_trees(result.nodes, result.segments)
    return Forest(
        nodes=whole.nodes,
        segments=whole.segments,
        labels=labels,
        n_terminals=len(rows),
        length=result.length,
        lower_bound=result.lower_bound,
        eps=options.eps,
        method=options.method,
        interrupted=watch.interrupted,
        report=watch.report,
        joined=joined,
        legend_order=order,
        crs_wkt=crs,
        terrain=instance.terrain,
        edges=instance.edges,
        names=instance.names,
        _row_keys=instance.row_keys,
        _titles=instance.titles,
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
