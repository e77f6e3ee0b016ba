"""`solve`, the entry point for callers in Python."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cesf_nb.api.bound import UnaskedBound
from cesf_nb.api.methods import DRIVERS_TO_COMPILE, run_method
from cesf_nb.api.path_bound import with_path_bound
from cesf_nb.api.results import Result, build_result
from cesf_nb.argument_types import (
    Coincident,
    Column,
    Crs,
    DaskClient,
    Labels,
    Method,
    Points,
    Polygons,
    RowValues,
    Strays,
    Unreachable,
)
from cesf_nb.bounds.tight_bound import tight_bound
from cesf_nb.control.controller import Controller
from cesf_nb.control.parallel_annealing import anneal_one
from cesf_nb.control.solve_options import Options
from cesf_nb.control.state import Progress
from cesf_nb.control.workers import EXECUTOR_FAILED
from cesf_nb.forest import Forest
from cesf_nb.forest_data import ForestData
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.instance import (
    INPUT_OPTIONS,
    Instance,
    check_method_takes_terrain,
    make_instance,
    normalize_instance,
)
from cesf_nb.inputs.normalizing import Problem, normalize_walls
from cesf_nb.jit import InputError, expect_calls
from cesf_nb.messages import warn
from cesf_nb.paper.anchoring import anchor_forest
from cesf_nb.terrain.intrusions import describe_intrusions
from cesf_nb.terrain.walls import build_walls


def solve(
    points: Points,
    colors: RowValues | None = None,
    *,
    x: Column | None = None,
    y: Column | None = None,
    color: Column | None = None,
    pos: RowValues | None = None,
    basis: str | None = None,
    ignore: Labels = (),
    strays: Strays = 0.0,
    crs: Crs | None = None,
    obstacles: Polygons | None = None,
    within: Polygons | None = None,
    unreachable: Unreachable = "error",
    boxes: RowValues | None = None,
    names: RowValues | None = None,
    edges: ArrayLike | Iterable[Any] | None = None,
    method: Method = "auto",
    eps: float | None = None,
    time_limit: float | None = None,
    effort: float = 1.0,
    seed: int = 0,
    threads: int | None = None,
    clearance: float = 0.0,
    coincident: Coincident = "move",
    polish: bool = True,
    anchored: bool = False,
    portals: int | None = None,
    passes: int | None = None,
    state_budget: int | None = None,
    executor: Executor | DaskClient | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Forest:
    """Join the points of each colour by a tree, so that no two trees cross and all together are short.

    Parameters
    ----------
    points : array_like, table, geometries or graph
        Coordinates of shape (n, 2); a pandas, Polars or Arrow table; shapely points or a GeoSeries; a networkx or
        pydot graph; or an AnnData. See docs/inputs.md.
    colors : array_like, optional
        One hashable label for each point, of shape (n,) or (n, 1). For a graph, also a dict by node or groups of
        nodes. A pandas Series is matched by its index. Without labels, all points have one colour.
    x, y, color : str or int, optional
        The columns of a table, by name or by number from 1. By default they are found by their names.
        `color=False` gives one colour.
    pos : dict, array_like or str, optional
        The layout of a graph: a dict from each node to its x and y, an array, or the name of an attribute.
    basis : str, optional
        The embedding of an AnnData, such as "tsne" for `obsm["X_tsne"]`. The default is "umap".
    ignore : label or list of labels, optional
        The labels that mark noise, such as -1 or None. Those rows stay as nodes of colour -1, unjoined and in no
        tree's way. Without this option, labels that look like noise are warned of; `ignore=[]` means that none is.
    strays : float or "auto", default 0.0
        Leave up to this share of the other rows unjoined: those that save the most length. They keep their colour.
        "auto" leaves those that would make the borders of a map wind, however many they are.
    crs : str, int or pyproj.CRS, optional
        The coordinate reference system of points that bring none, such as "EPSG:32633".
    obstacles : polygons, optional
        Shapes that no tree enters: shapely polygons, a GeoSeries or arrays of corners, alone or in a list. See
        docs/terrain.md.
    within : polygons, optional
        Shapes that no tree leaves, in the same forms.
    unreachable : {"error", "skip"}, default "error"
        Whether rows that lie outside `within`, inside an obstacle, or cut off from most of their colour are refused,
        or left unjoined like strays. See docs/terrain.md#rows-out-of-reach.
    boxes : array_like, pair of str or "names", optional
        The width and height of a box round each point, which no other colour enters: an array of shape (n, 2), one
        pair for all, or two columns. See docs/terrain.md#boxes.
    names : array_like or str, optional
        A text for each point, or a column of them, for pictures to write in the boxes. A graph brings its own.
    edges : array_like, optional
        Pairs of row numbers, for pictures to draw faintly. A graph brings its own.
    method : {"auto", "shell", "halves", "curve", "ptas"}, default "auto"
        The search, or one of the paper's algorithms. See docs/algorithms.md.
    eps : float, optional
        Stop as soon as `length <= (1 + eps) * lower_bound` is proven, and warn if the budget ends first.
    time_limit : float, optional
        Search for this many seconds, compilation aside, instead of counting work. A first valid forest is always
        finished. See docs/control.md.
    effort : float, default 1.0
        Scales the work when there is no time limit. 0 gives the first valid forest, with or without one.
    seed : int, default 0
        Without a time limit, one seed gives one forest, whatever the threads or executor.
    threads : int, optional
        How many threads to use. The default is one for each core.
    clearance : float, default 0.0
        Keep the trees this far apart wherever there is room, in data units. The length includes the detours.
    coincident : {"move", "error"}, default "move"
        Whether points of different colours at one place are moved apart by a hair, with a warning, or refused.
    polish : bool, default True
        Whether the paper's algorithms pull their construction taut. The search always does.
    anchored : bool, default False
        Let trees bend and branch only at input points, to within the gap between strands.
    portals : int, optional
        For "ptas": the portals on each cut, a power of two up to 1024. By default it follows from `eps` and the
        budget.
    passes : int, optional
        For "ptas": the most passes through one portal, up to 10. By default it follows from the colours and the
        budget.
    state_budget : int, optional
        For "ptas": the states to visit. By default it follows from the input and `effort`.
    executor : concurrent.futures.Executor or Dask client, optional
        Where to anneal the tiles of a large input, instead of on threads.
    progress : callable, optional
        Called every few dozen milliseconds with a `Progress`.

    Returns
    -------
    Forest
        A valid forest, in which node i is input row i. After Ctrl-C it is the best so far, with `interrupted` set.

    Raises
    ------
    ValueError
        If an argument is bad, or no valid forest is found. The message names the cause.
    ImportError
        If the input needs an optional library that is missing.

    Warns
    -----
    UserWarning
        If the input looks mistaken, coincident points were moved apart, boxes were shrunk, `eps` is not proven, the
        executor failed, or the search was interrupted.

    Examples
    --------
    One of two crossing pairs has to go round the other.

    >>> forest = cesf.solve([(-1, 0), (1, 0), (0, -1), (0, 1)], ["red", "red", "blue", "blue"], eps=0.01)
    >>> forest.labels, round(forest.length, 4), forest.certified
    (('blue', 'red'), 4.8284, True)
    """
    arguments = dict(locals())
    inputs = {name: arguments.pop(name) for name in ("points", "colors", *INPUT_OPTIONS)}
    options = Options(**arguments)
    monitor = Controller(options)
    expect_kernels(options)

    with monitor.running():
        instance = make_instance(**inputs)
        check_method_takes_terrain(instance, options)
        for warning in instance.warnings.values():
            warn(warning)
        forest = solve_instance(instance, normalize_instance(instance, coincident), monitor)
    if warning := warning_about(forest):
        warn(warning)
    return forest


def solve_instance(instance: Instance, problem: Problem, monitor: Controller) -> Forest:
    """Solve the problem of an instance's joined rows, under a monitor that is running."""
    options = monitor.options
    monitor.exponent = problem.exponent
    rows = instance.rows[instance.joined]
    terrain = instance.terrain.of_rows(instance.joined)
    walls = normalize_walls(problem, build_walls(rows, terrain))

    with UnaskedBound(problem.terminals, walls, monitor) as bound:
        answer = run_method(problem.terminals, walls, monitor)
        answer = bound.add_to(answer)
    answer = with_path_bound(answer, problem.terminals, walls, terrain)
    if options.anchored:
        answer = anchor_forest(problem.terminals, answer)

    with _counting_all_rows(instance.joined):
        result = build_result(rows, problem, answer, options.eps or 0.0)
    if describe_intrusions(result.nodes, result.segments, terrain):
        raise ValueError("some points or corners are too close to a side for float64 to route between them; move them")
    return _build_forest(instance, result, monitor).with_clearance(options.clearance)


def expect_kernels(options: Options) -> None:
    """Name the kernels of a method, so that only its first call waits for the compiler, whichever ones that reaches."""
    expect_calls(DRIVERS_TO_COMPILE[options.method], tight_bound, normalize_walls, build_result)
    if options.method in ("auto", "halves"):
        expect_calls(anneal_one)
    if options.anchored:
        expect_calls(anchor_forest)


@contextlib.contextmanager
def _counting_all_rows(joined: Array) -> Iterator[None]:
    """Kernels count only the joined rows in their errors. The caller counts noise and strays too."""
    try:
        yield
    except InputError as error:
        template, *rows = error.args
        raise ValueError(template.format(*np.flatnonzero(joined)[rows])) from None


def _build_forest(instance: Instance, result: Result, monitor: Controller) -> Forest:
    """The result with the rows that were not joined, and with all else that the caller gave."""
    rows, labels, joined, order, crs = instance[:5]
    options = monitor.options
    whole = ForestData(rows, result.segments, labels, len(rows), joined, order).with_trees(
        result.nodes, result.segments
    )
    return Forest(
        nodes=whole.nodes,
        segments=whole.segments,
        labels=labels,
        n_terminals=len(rows),
        length=result.length,
        lower_bound=result.lower_bound,
        eps=options.eps,
        method=options.method,
        interrupted=monitor.interrupted,
        report=monitor.report,
        joined=joined,
        legend_order=order,
        crs_wkt=crs,
        terrain=instance.terrain,
        edges=instance.edges,
        names=instance.names,
        _row_keys=instance.row_keys,
        _titles=instance.titles,
    )


def warning_about(forest: Forest) -> str:
    """What the caller should be warned of, if anything."""
    if forest.lower_bound > forest.length:
        return "the lower bound exceeds the length of a valid forest. That is a bug in cesf_nb; do not rely on it"
    if forest.interrupted:
        return "interrupted: this is the best forest found so far"
    if forest.eps is not None and not forest.certified:
        return f"eps={forest.eps:g} is not proven: the forest is within {forest.ratio:.4f} of the bound"
    return next((cause for cause in forest.report.get("fallbacks", ()) if cause.startswith(EXECUTOR_FAILED)), "")
