"""The options of `solve`, checked."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from cesf_nb.checks import check_distance, check_flag, check_integer, check_number

METHOD_NAMES = ("auto", "shell", "halves", "curve", "ptas")
MAX_PORTALS = 1024
MAX_PORTAL_PASSES = 10
_MAX_THREADS = 256


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(kw_only=True)
class Options:
    """The options that say how to solve. `solve` documents them. `threads` is a number once they are checked."""

    method: str = "auto"
    eps: float | None = None
    time_limit: float | None = None
    effort: float = 1.0
    seed: int = 0
    threads: Any = None
    clearance: float = 0.0
    coincident: str = "move"
    polish: bool = True
    anchored: bool = False
    executor: Executor | None = None
    progress: Callable[[Any], object] | None = None
    portals: int | None = None
    passes: int | None = None
    state_budget: int | None = None

    def __post_init__(self) -> None:
        if self.eps is not None:
            self.eps = check_number("eps", self.eps)
        if self.time_limit is not None:
            self.time_limit = check_number("time_limit", self.time_limit, allow_zero=True)
        self.effort = check_number("effort", self.effort, allow_zero=True)
        self.seed = check_integer("seed", self.seed, allow_zero=True) % 2**62
        self.threads = _cores() if self.threads is None else min(check_integer("threads", self.threads), _MAX_THREADS)
        self.polish = check_flag("polish", self.polish)
        self.anchored = check_flag("anchored", self.anchored)
        check_distance("clearance", self.clearance)
        self._check_method()
        if self.coincident not in ("move", "error"):
            raise ValueError(f"coincident must be 'move' or 'error', not {self.coincident!r}")
        if hasattr(self.executor, "get_executor"):  # a Dask client
            self.executor = self.executor.get_executor(pure=False)  # type: ignore[union-attr]
        if not (self.executor is None or hasattr(self.executor, "submit")):
            raise ValueError(f"executor must be a concurrent.futures.Executor, not {self.executor!r}")
        if not (self.progress is None or callable(self.progress)):
            raise ValueError(f"progress must be callable, not {self.progress!r}")

    def _check_method(self) -> None:
        if not isinstance(self.method, str) or self.method not in METHOD_NAMES:
            raise ValueError(f"method must be one of {', '.join(map(repr, METHOD_NAMES))}, not {self.method!r}")
        if self.method != "ptas" and not (self.portals is self.passes is self.state_budget is None):
            raise ValueError(f"portals, passes and state_budget apply only to method='ptas', not to {self.method!r}")
        for name in ("portals", "passes", "state_budget"):
            if getattr(self, name) is not None:
                setattr(self, name, check_integer(name, getattr(self, name)))
        if self.portals and (self.portals > MAX_PORTALS or self.portals.bit_count() > 1):
            raise ValueError(f"portals must be a power of two up to {MAX_PORTALS}, not {self.portals}")
        if self.passes and self.passes > MAX_PORTAL_PASSES:
            raise ValueError(f"passes must be at most {MAX_PORTAL_PASSES}, not {self.passes}")
