"""`solve_many`, which solves whole instances side by side, on threads or on any executor."""

from __future__ import annotations

import contextlib
import dataclasses
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from typing import Any

from cesf_nb.api.solving import expect_kernels, solve_instance, warning_about
from cesf_nb.argument_types import Points, RowValues
from cesf_nb.control.controller import Controller
from cesf_nb.control.solve_options import Options
from cesf_nb.control.state import Progress
from cesf_nb.forest import Forest
from cesf_nb.inputs.data_frames import frame_columns
from cesf_nb.inputs.instance import (
    INPUT_OPTIONS,
    Instance,
    check_method_takes_terrain,
    make_instance,
    normalize_instance,
)
from cesf_nb.inputs.networks import is_graph
from cesf_nb.inputs.normalizing import normalize_rows
from cesf_nb.messages import warn

_POLL_SECONDS = 1.0
"""How often to look for a task that was cancelled, which `concurrent.futures.wait` does not notice."""


def solve_many(instances: Iterable[tuple[Points, RowValues | None] | Points], **options: Any) -> list[Forest]:
    """Solve several instances at a time.

    Each gets one thread, of `threads` or of the `executor`. All are checked before any is solved. An error or Ctrl-C
    ends the whole call, so that no forest is returned. See docs/control.md#threads-and-executors.

    Parameters
    ----------
    instances : iterable
        Each is a pair `(points, colors)`, a table or a graph.
    **options
        The keywords of `solve`, except `progress`. They hold for every instance.

    Returns
    -------
    list of Forest
        The forests, in the order of the instances.

    Raises
    ------
    ValueError
        Where `solve` would. The message begins with the number of the instance.
    TypeError
        If an option is unknown.

    Warns
    -----
    UserWarning
        Where `solve` would. Each kind of warning about the input is given only for the first instance that has it.

    Examples
    --------
    >>> one_color = [(0, 0), (3, 4)], None
    >>> two_colors = [(0, 0), (1, 0)], ["oak", "ash"]
    >>> [forest.length for forest in cesf.solve_many([one_color, two_colors])]
    [5.0, 0.0]
    """
    input_options, solver_options = _split_options(options)
    if solver_options.executor is None:
        expect_kernels(solver_options)

    checked = _check_instances(instances, input_options, solver_options)
    forests = _solve_all(checked, solver_options)

    for number, forest in enumerate(forests):
        if message := warning_about(forest):
            warn(f"instance {number}: {message}")
    return forests


def _split_options(keywords: dict[str, Any]) -> tuple[dict[str, Any], Options]:
    """Return the keywords that describe the input, and the others as checked options."""
    input_options = {}
    solver_options = {}
    for name, value in keywords.items():
        if name not in INPUT_OPTIONS:
            solver_options[name] = value
        elif isinstance(value, Iterator):
            input_options[name] = list(value)  # The first instance would use an iterator up.
        else:
            input_options[name] = value

    allowed = {field.name for field in dataclasses.fields(Options)} - {"progress"}
    if unknown := solver_options.keys() - allowed:
        raise TypeError(f"solve_many() got an unexpected keyword argument {min(unknown)!r}")
    return input_options, Options(**solver_options)


@contextlib.contextmanager
def _naming_instance(number: int) -> Iterator[None]:
    """Put the number of an instance before the message of a ValueError."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"instance {number}: {error}") from None


def _split_instance(given: Any) -> tuple[Points, RowValues | None]:
    """Return the first two arguments of `solve` for one of the caller's instances."""
    if isinstance(given, tuple | list) and len(given) == 2:
        points, colors = given
        return points, colors
    if is_graph(given) or frame_columns(given):
        return given, None
    raise ValueError("each instance must be a pair (points, colors), or a table or a graph")


def _check_instances(instances: Iterable[Any], input_options: dict[str, Any], options: Options) -> list[Instance]:
    """Read and check every instance, and then warn once of each kind of doubtful input."""
    checked = []
    first_of_kind: dict[str, str] = {}
    for number, given in enumerate(instances):
        with _naming_instance(number):
            points, colors = _split_instance(given)
            instance = make_instance(points, colors, **input_options)
            check_method_takes_terrain(instance, options)
            # This moves coincident points apart or refuses them, here and not in a worker.
            normalize_instance(instance, options.coincident)
        checked.append(instance)
        for kind, message in instance.warnings.items():
            first_of_kind.setdefault(kind, f"instance {number}: {message}")

    for message in first_of_kind.values():
        warn(message)
    return checked


def _solve_all(instances: list[Instance], options: Options) -> list[Forest]:
    """Solve each instance as a task of its own.

    On an error or Ctrl-C, waiting tasks are cancelled, and those that run on this call's own threads are cut short.
    """
    abandoned = threading.Event()

    def stop_if_abandoned(_: Progress) -> None:
        if abandoned.is_set():
            raise KeyboardInterrupt

    # The caller's executor may run in other processes, which the event cannot reach.
    progress = None if options.executor else stop_if_abandoned
    task_options = dataclasses.replace(options, threads=1, executor=None, progress=progress)

    with ThreadPoolExecutor(options.threads) as own_threads, contextlib.ExitStack() as on_exit:
        on_exit.callback(abandoned.set)
        executor = options.executor or own_threads
        futures = []
        for number, instance in enumerate(instances):
            future = executor.submit(_solve_one, number, instance, task_options)
            on_exit.callback(future.cancel)
            futures.append(future)
        return _gather(futures)


def _gather(futures: list[Future[Forest]]) -> list[Forest]:
    """Wait for all results, but raise as soon as any task has failed or was cancelled."""
    waiting = set(futures)
    while waiting:
        waiting = wait(waiting, _POLL_SECONDS, FIRST_EXCEPTION).not_done
        for future in futures:
            if future.done():
                future.result()
    return [future.result() for future in futures]


def _solve_one(number: int, instance: Instance, options: Options) -> Forest:
    """Solve one checked instance. This is the task that a worker runs."""
    monitor = Controller(options)
    expect_kernels(options)
    with _naming_instance(number), monitor.running():
        problem = normalize_rows(instance.rows[instance.joined])
        return solve_instance(instance, problem, monitor)
