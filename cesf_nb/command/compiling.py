"""Telling the user that the wait is numba's compilation, and letting Ctrl-C end it."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any

from numba.core import event

from cesf_nb.command.console import Console
from cesf_nb.geometry.verify import faults

NO_CACHE = "no folder for compiled code can be written; set NUMBA_CACHE_DIR to one that can"


def is_cached() -> bool:
    """Whether compiled kernels are kept for later runs."""
    return hasattr(faults, "stats") and faults.stats.cache_path is not None


class Compilation(event.Listener):
    """numba sends these events only for kernels that it does not find in its cache."""

    def __init__(self, console: Console, at_first: Callable[[], None]) -> None:
        self.console, self.count, self._depth, self._at_first = console, 0, 0, at_first
        self.has_forest = False
        """Whether Ctrl-C would have a forest to keep."""
        self._handler: Any = None

    def on_start(self, _: Any) -> None:
        if not self.count:
            self.console.note("compiling, once for this machine" if is_cached() else f"compiling, since {NO_CACHE}")
            self._at_first()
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
def announced(console: Console, at_first: Callable[[], None] = lambda: None) -> Iterator[Compilation]:
    """While this lasts, compilation is reported on `console`, and `at_first` is called when it begins."""
    with event.install_listener("numba:compile", Compilation(console, at_first)) as compilation:
        yield compilation
