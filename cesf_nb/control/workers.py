"""Tasks on the caller's executor, or on our own threads if there is none or it fails.

Ctrl-C at a terminal reaches the processes of a pool too, and a worker can be killed at any time. A task gives the same
result wherever it runs, so those that are lost are simply done again.
"""

import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Self

from cesf_nb.control.state import SolveState

EXECUTOR_FAILED = "the executor failed, so the search went on without it"


@dataclass
class Task:
    call: tuple[Any, ...]
    future: Future[Any]
    is_remote: bool


def _failure_of(future: Future[Any]) -> str:
    """Why a finished task has no result, or the empty string."""
    if future.cancelled():
        return "a task was cancelled"
    return repr(future.exception()) if future.exception() else ""


class Workers:
    def __init__(self, state: SolveState) -> None:
        self._state = state
        self._is_pool = isinstance(state.executor, ProcessPoolExecutor)
        self._threads = ThreadPoolExecutor(state.options.threads)  # starts none until it is given a task

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(cancel_futures=True)

    @property
    def capacity(self) -> float:
        """How many tasks to keep in flight, so that no worker waits for a slow one."""
        if self._state.executor is None:
            return 4 * self._state.options.threads
        return 4 * (os.cpu_count() or 1) if self._is_pool else math.inf

    def drop(self, task: Task) -> None:
        if not (task.is_remote and self._is_pool):  # in Python 3.11, a pool that breaks hangs on a cancelled task
            task.future.cancel()

    def _give_up_executor(self, cause: str) -> None:
        if self._state.executor is not None and not self._state.interrupted:
            self._state.report_fallback(f"{EXECUTOR_FAILED}: {cause}")
        self._state.executor = None

    def start(self, function: Callable[..., Any], *arguments: Any) -> Task:
        call = function, *arguments
        if self._state.executor is not None:
            try:
                return Task(call, self._state.executor.submit(*call), True)
            except Exception as error:
                self._give_up_executor(repr(error))
        return Task(call, self._threads.submit(*call), False)

    def has_finished(self, task: Task, in_flight: Iterable[Task]) -> bool:
        """Wait a moment for a task. A bug in it is not hidden, as it comes again on our own threads."""
        if not task.future.cancelled():  # `wait` misses those
            wait([task.future], timeout=0.1)
        if not task.future.done():
            return False
        cause = _failure_of(task.future) if task.is_remote else ""
        if not cause:
            return True

        self._give_up_executor(cause)
        for other in in_flight:
            if other.is_remote and (not other.future.done() or _failure_of(other.future)):
                self.drop(other)
                other.future = self.start(*other.call).future
                other.is_remote = False
        return False
