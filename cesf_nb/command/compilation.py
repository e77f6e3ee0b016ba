"""The command's side of compilation: saying why the user waits, letting Ctrl-C end the wait, and `cesf warmup`."""

import contextlib
import importlib
import signal
import threading
import time
from collections.abc import Iterator
from typing import Any

from numba.core import event

import cesf_nb
from cesf_nb.command.console import Console, ExitCode
from cesf_nb.jit import NO_CACHE, compile_all, is_cached, policy


class CompileListener(event.Listener):
    """Listens to numba's events of compilation, which come only for kernels that are not found on disk."""

    def __init__(self, console: Console) -> None:
        self.has_forest = False
        """Whether Ctrl-C would have a forest to keep."""
        self._console = console
        self._count = 0
        self._depth = 0  # Compiling a function compiles those that it calls.
        self._saved_handler: Any = None

    def on_start(self, _: event.Event) -> None:
        if self._count == 0:
            self._console.note("compiling, once for this machine" if is_cached() else f"compiling, since {NO_CACHE}")
        self._count += 1
        self._depth += 1
        self._console.status(f"compiling, {self._count} functions so far")

        # LLVM holds off Python's handler for seconds at a time, so with nothing to keep the signal ends the process.
        is_main_thread = threading.current_thread() is threading.main_thread()
        if self._depth == 1 and is_main_thread and not self.has_forest and callable(signal.getsignal(signal.SIGINT)):
            self._saved_handler = signal.signal(signal.SIGINT, signal.SIG_DFL)

    def on_end(self, _: event.Event) -> None:
        self._depth -= 1
        if self._depth == 0 and self._saved_handler:
            signal.signal(signal.SIGINT, self._saved_handler)
            self._saved_handler = None


@contextlib.contextmanager
def report_compilation(console: Console, processes: int | None = None) -> Iterator[CompileListener]:
    """While this lasts, compilation is reported on `console` alone, and takes at most so many processes."""
    usual_processes = policy.processes
    was_announced = policy.is_announced
    policy.processes = processes
    policy.is_announced = True
    try:
        with event.install_listener("numba:compile", CompileListener(console)) as listener:
            yield listener
    finally:
        policy.processes = usual_processes
        policy.is_announced = was_announced


def run_warmup(console: Console) -> ExitCode:
    """Run `cesf warmup`, which compiles every kernel of the package."""
    if not is_cached():
        raise ValueError(NO_CACHE)

    started = time.perf_counter()
    _import_all_kernels()
    with report_compilation(console):
        count = compile_all()
    seconds = time.perf_counter() - started

    outcome = f"compiled {count:,} kernels in {seconds:.0f} s" if count else "nothing to compile"
    console.result(f"ready: {outcome}", {"compiled": count, "seconds": seconds})
    return ExitCode.DONE


def _import_all_kernels() -> None:
    """Import each module that has kernels, since `compile_all` knows only those that have been defined."""
    for name in cesf_nb.__all__:
        getattr(cesf_nb, name)
    importlib.import_module("cesf_nb.drawing.picture")  # This also makes matplotlib cache its list of fonts.
    importlib.import_module("cesf_nb.maps.chains")
