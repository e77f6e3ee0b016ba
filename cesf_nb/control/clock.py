"""A clock that leaves out compilation, and Ctrl-C as a flag."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from numba.core import event


class Clock:
    """Seconds since it was made, less those in which numba compiled kernels or loaded them from its cache."""

    def __init__(self) -> None:
        self._start = time.perf_counter()
        self._depth = 0  # of nested pauses
        self._paused_at = 0.0
        self._lock = threading.Lock()

    def pause(self) -> None:
        with self._lock:
            if not self.paused:
                self._paused_at = time.perf_counter()
            self._depth += 1

    def resume(self) -> None:
        with self._lock:
            if self._depth == 1:
                self._start += time.perf_counter() - self._paused_at
            self._depth = max(self._depth - 1, 0)

    @property
    def paused(self) -> bool:
        return self._depth > 0

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._depth else time.perf_counter()) - self._start

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Pause during any compilation inside the `with` block."""
        _RUNNING.add(self)
        try:
            yield
        finally:
            _RUNNING.discard(self)


class _CompilerListener(event.Listener):
    """One listener serves all clocks: numba skips listeners if another thread removes one during an event."""

    def on_start(self, _: Any) -> None:
        for clock in _RUNNING.copy():
            clock.pause()

    def on_end(self, _: Any) -> None:
        for clock in _RUNNING.copy():
            clock.resume()


_RUNNING: set[Clock] = set()
event.register("numba:compiler_lock", _CompilerListener())


@contextlib.contextmanager
def on_interrupt(handle: Callable[[], None]) -> Iterator[None]:
    """Call `handle` on Ctrl-C, unless the program has its own handler.

    A KeyboardInterrupt that lands while numba hands back a kernel's result comes out as a SystemError, or loses it.
    """
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: handle())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
