"""What the rest of the package has to say about compiling."""

import contextlib
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from numba import config

from cesf_nb.jit.store import folder

Function = TypeVar("Function", bound=Callable[..., Any])

NO_CACHE = "no folder for compiled code can be written; set NUMBA_CACHE_DIR to one that can"


@dataclass
class Policy:
    processes: int | None = None
    """The most that may compile at once."""
    is_announced: bool = False
    expected: dict[Callable[..., Any], None] = field(default_factory=dict)

    def announce(self, kernels: int) -> None:
        """Tell a person at a terminal or a notebook what the wait is, once."""
        with contextlib.suppress(AttributeError, OSError, ValueError):  # standard error may be missing or closed
            if not self.is_announced and (sys.stderr.isatty() or "ipykernel" in sys.modules):
                self.is_announced = True
                reason = "once for this machine" if folder() else f"since {NO_CACHE}"
                print(f"cesf_nb: compiling {kernels} kernels with numba, {reason}", file=sys.stderr, flush=True)


policy = Policy()


def is_cached() -> bool:
    """Whether compiled kernels are kept for later runs."""
    return folder() is not None and not config.DISABLE_JIT


def expect(*functions: Callable[..., Any]) -> None:
    """Say that Python is going to call some functions. If any kernel has to be compiled, all of theirs are too."""
    policy.expected.update(dict.fromkeys(functions))


def lazy(kernel: Function) -> Function:
    """Mark a large kernel that most calls never reach. It is compiled when one does, and not ahead with its callers."""
    kernel.is_lazy = True  # type: ignore[attr-defined]
    return kernel
