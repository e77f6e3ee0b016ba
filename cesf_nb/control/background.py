"""The long kernels of the bounds, run so that they heed Ctrl-C and the time limit.

They run on a thread, free of the GIL, and look at a flag that the waiting caller sets.
"""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Generic, Self

import numpy as np

from cesf_nb.geometry.records import NODE, Array
from cesf_nb.monitor import Outcome


class BackgroundTask(Generic[Outcome]):
    """`task(terminals, option, stop)` on a thread of its own. It is stopped on leaving the `with` block."""

    def __init__(self, task: Callable[..., Outcome], terminals: Array, option: Any) -> None:
        self._stop = np.zeros(1, np.int32)
        self._thread = ThreadPoolExecutor(1)
        self._call = (task, terminals, option, self._stop)
        self._future: Future[Outcome] | None = None

        # A call on two points compiles the task on this thread, where Ctrl-C can end that.
        sample = np.array([(0, 0, 0), (1, 0, terminals["color"].any())], NODE)
        task(sample, option, self._stop)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._stop[0] = 1
        self._thread.shutdown()

    def start(self) -> Future[Outcome]:
        """Start the task, unless it runs already."""
        if self._future is None:
            self._future = self._thread.submit(*self._call)
        return self._future

    def finish(self, should_stop: Callable[[], bool]) -> Outcome:
        """Wait for the result, and cut the task short once `should_stop` says so."""
        future = self.start()
        try:
            while wait([future], timeout=0.02).not_done:
                if should_stop():
                    self._stop[0] = 1
        except BaseException:
            self.close()
            raise
        return future.result()
