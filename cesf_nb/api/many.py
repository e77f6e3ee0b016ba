"""`solve_many`: whole instances on threads, or on any executor."""

import contextlib
import dataclasses
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any

from cesf_nb.api.solving import doubt_about, expect_kernels, forest_of
from cesf_nb.control.control import Control
from cesf_nb.control.options import Options
from cesf_nb.forest import Forest
from cesf_nb.inputs.data_frames import columns_of
from cesf_nb.inputs.graphs import is_graph
from cesf_nb.inputs.instance import INPUT_OPTIONS, Instance, check_honoured, instance_of, problem_of
from cesf_nb.inputs.messages import warn
from cesf_nb.inputs.normalizing import prepare


def solve_many(instances: Iterable[Any], **options: Any) -> list[Forest]:
    """`solve` for each pair `(points, colors)`, table or graph, several at a time. The forests keep their order.

    It takes the options of `solve` except `progress`, and they hold for each instance. Each instance gets one thread,
    of `threads` or of the `executor`. All are checked before any is solved. An error or Ctrl-C ends the whole call.

    >>> [forest.length for forest in solve_many([([(0, 0), (3, 4)], None), ([(0, 0), (1, 0)], "ab")])]
    [5.0, 0.0]
    """
    inputs = {name: options.pop(name) for name in INPUT_OPTIONS if name in options}
    inputs = {name: list(value) if isinstance(value, Iterator) else value for name, value in inputs.items()}
    if unknown := options.keys() - ({field.name for field in dataclasses.fields(Options)} - {"progress"}):
        raise TypeError(f"solve_many() got an unexpected keyword argument {min(unknown)!r}")
    given = Options(**options)
    tasks = list[Instance]()
    doubts = dict[str, str]()
    if given.executor is None:
        expect_kernels(given)
    for number, instance in enumerate(instances):
        with _named(number):
            is_pair = isinstance(instance, tuple | list) and len(instance) == 2
            if not (is_pair or is_graph(instance) or columns_of(instance)):
                raise ValueError("each instance must be a pair (points, colors), or a table or a graph")
            points, colors = instance if is_pair else (instance, None)
            task = instance_of(points, colors, **inputs)
            check_honoured(task, given)
            for kind, doubt in task.doubts.items():
                doubts.setdefault(kind, f"instance {number}: {doubt}")
            problem_of(task, given.coincident)
        tasks.append(task)
    for doubt in doubts.values():
        warn(doubt)
    forests = _solve_all(tasks, given)
    for number, forest in enumerate(forests):
        if doubt := doubt_about(forest):
            warn(f"instance {number}: {doubt}")
    return forests


@contextlib.contextmanager
def _named(number: int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"instance {number}: {error}") from None


def _solve_all(tasks: list[Instance], given: Options) -> list[Forest]:
    """On an error or Ctrl-C, waiting tasks are cancelled, and those on our own threads are cut short."""
    abandoned = threading.Event()

    def heed(_: Any) -> None:
        if abandoned.is_set():
            raise KeyboardInterrupt

    each = dataclasses.replace(given, threads=1, executor=None, progress=None if given.executor else heed)
    with ThreadPoolExecutor(given.threads) as pool, contextlib.ExitStack() as cleanup:
        cleanup.callback(abandoned.set)
        futures = [(given.executor or pool).submit(solve_one, number, task, each) for number, task in enumerate(tasks)]
        for future in futures:
            cleanup.callback(future.cancel)
        waiting = set(futures)
        while waiting:
            waiting = wait(waiting, 1.0, FIRST_EXCEPTION).not_done
            for future in futures:
                if future.done():  # also if it was cancelled, which `wait` misses
                    future.result()
        return [future.result() for future in futures]


def solve_one(number: int, instance: Instance, options: Options) -> Forest:
    """A worker's task."""
    watch = Control(options)
    expect_kernels(options)
    with _named(number), watch.running():
        return forest_of(instance, prepare(instance.rows[instance.joined]), watch)
