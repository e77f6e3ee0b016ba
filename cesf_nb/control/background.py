"""The long kernels of the bounds, run so that they heed Ctrl-C and the time limit.

They run on a thread, free of the GIL, and look at a flag that the waiting caller sets.
"""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Generic, Self

import numpy as np

from cesf_nb.geometry.records import NODE, Array
from cesf_nb.monitor import Found


class Background(Generic[Found]):
    """`work(terminals, option, stop)` on a thread of its own. It is stopped on leaving the `with` block."""

    def __init__(self, work: Callable[..., Found], terminals: Array, option: Any) -> None:
        sample = np.array([(0, 0, 0), (1, 0, terminals["color"].any())], NODE)
        self._stop, self._thread = np.zeros(1, np.int32), ThreadPoolExecutor(1)
        self._call = work, terminals, option, self._stop
        self._future: Future[Found] | None = None
        work(sample, option, self._stop)  # compile on this thread, where Ctrl-C can end it

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop[0] = 1
        self._thread.shutdown()

    def start(self) -> Future[Found]:
        self._future = self._future or self._thread.submit(*self._call)
        return self._future

    def finish(self, should_stop: Callable[[], bool]) -> Found:
        while wait([self.start()], timeout=0.02).not_done:
            self._stop[0] |= should_stop()
        return self.start().result()
