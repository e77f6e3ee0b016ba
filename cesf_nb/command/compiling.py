"""Telling the user that the wait is numba's compilation."""

import contextlib
from collections.abc import Iterator
from typing import Any

from numba.core import event

from cesf_nb.command.console import Console


class _Listener(event.Listener):
    """numba sends these events only for kernels that it does not find in its cache."""

    def __init__(self, console: Console) -> None:
        self.console, self.count = console, 0

    def on_start(self, started: Any) -> None:
        if not self.count:
            self.console.note("compiling for this machine; later runs start at once")
        self.count += 1
        self.console.status(f"compiling, {self.count} functions so far")

    def on_end(self, ended: Any) -> None:
        pass


@contextlib.contextmanager
def announced(console: Console) -> Iterator[None]:
    """While this lasts, compilation is reported on `console`."""
    with event.install_listener("numba:compile", _Listener(console)):
        yield
