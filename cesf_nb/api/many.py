"""`solve_many`: whole instances on threads, or on any executor."""

import contextlib
import dataclasses
import threading
import warnings
from collections.abc import Hashable, Iterable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any

from cesf_nb.api.problem import prepare
from cesf_nb.api.solving import doubt_about, expect_kernels, forest_of
from cesf_nb.api.terminals import labelled_rows, separated
from cesf_nb.control.control import Control
from cesf_nb.control.options import Options
from cesf_nb.forest import Forest
from cesf_nb.geometry.records import Array


def solve_many(instances: Iterable[tuple[Any, Any]], **options: Any) -> list[Forest]:
    """`solve` for each pair `(points, colors)`, several at a time. The forests come in the same order.

    It takes the options of `solve` except `progress`, and they hold for each instance. Each instance gets one thread,
    of `threads` or of the `executor`. All are checked before any is solved. An error or Ctrl-C ends the whole call.

    >>> [forest.length for forest in solve_many([([(0, 0), (3, 4)], None), ([(0, 0), (1, 0)], "ab")])]
    [5.0, 0.0]
    """
    if unknown := options.keys() - ({field.name for field in dataclasses.fields(Options)} - {"progress"}):
        raise TypeError(f"solve_many() got an unexpected keyword argument {min(unknown)!r}")
    given, tasks = Options(**options), []
    if given.executor is None:
        expect_kernels(given)
    for number, instance in enumerate(instances):
        with _named(number):
            if not (isinstance(instance, tuple | list) and len(instance) == 2):
                raise ValueError("each instance must be a pair (points, colors)")
            rows, labels = labelled_rows(*instance)
            separated(rows, given.coincident)
        tasks.append((rows, labels))
    forests = _solve_all(tasks, given)
    for number, forest in enumerate(forests):
        if doubt := doubt_about(forest):
            warnings.warn(f"instance {number}: {doubt}", stacklevel=2)
    return forests


@contextlib.contextmanager
def _named(number: int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"instance {number}: {error}") from None


def _solve_all(tasks: list[tuple[Array, tuple[Hashable, ...]]], given: Options) -> list[Forest]:
    """On an error or Ctrl-C, waiting tasks are cancelled, and those on our own threads are cut short."""
    abandoned = threading.Event()

    def heed(_: Any) -> None:
        if abandoned.is_set():
            raise KeyboardInterrupt

    each = dataclasses.replace(given, threads=1, executor=None, progress=None if given.executor else heed)
    with ThreadPoolExecutor(given.threads) as pool, contextlib.ExitStack() as cleanup:
        cleanup.callback(abandoned.set)
        futures = [(given.executor or pool).submit(solve_one, number, *task, each) for number, task in enumerate(tasks)]
        for future in futures:
            cleanup.callback(future.cancel)
        waiting = set(futures)
        while waiting:
            waiting = wait(waiting, 1.0, FIRST_EXCEPTION).not_done
            for future in futures:
                if future.done():  # also if it was cancelled, which `wait` misses
                    future.result()
        return [future.result() for future in futures]


def solve_one(number: int, rows: Array, labels: tuple[Hashable, ...], options: Options) -> Forest:
    """A worker's task."""
    watch = Control(options)
    expect_kernels(options)
    with _named(number), watch.running():
        return forest_of(rows, labels, prepare(rows), watch)
