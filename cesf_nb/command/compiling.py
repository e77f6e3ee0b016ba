"""Telling the user that the wait is numba's compilation, and letting Ctrl-C end it."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any

from numba.core import event

from cesf_nb.command.console import Console
from cesf_nb.jit import NO_CACHE, is_cached, policy


class Compilation(event.Listener):
    """These events come only for kernels that are not found on disk."""

    def __init__(self, console: Console) -> None:
        self.console = console
        self.count = 0
        self._depth = 0
        self.has_forest = False
        """Whether Ctrl-C would have a forest to keep."""
        self._handler: Any = None

    def on_start(self, _: Any) -> None:
        if not self.count:
            self.console.note("compiling, once for this machine" if is_cached() else f"compiling, since {NO_CACHE}")
        self.count, self._depth = self.count + 1, self._depth + 1
        self.console.status(f"compiling, {self.count} functions so far")
        # LLVM holds off Python's handler for seconds at a time, so with nothing to keep the signal ends the process.
        in_main = threading.current_thread() is threading.main_thread()
        if self._depth == 1 and in_main and not self.has_forest and callable(signal.getsignal(signal.SIGINT)):
            self._handler = signal.signal(signal.SIGINT, signal.SIG_DFL)

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if not self._depth and self._handler:
            signal.signal(signal.SIGINT, self._handler)
            self._handler = None


@contextlib.contextmanager
def announced(console: Console, processes: int | None = None) -> Iterator[Compilation]:
    """While this lasts, compilation is reported on `console` alone, and takes at most so many processes."""
    usual = policy.processes, policy.is_announced
    policy.processes = processes
    policy.is_announced = True
    try:
        with event.install_listener("numba:compile", Compilation(console)) as compilation:
            yield compilation
    finally:
        policy.processes, policy.is_announced = usual
