"""The options of `solve`, checked."""

import math
import numbers
import os
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from cesf_nb.maps.scales import check_distance

METHOD_NAMES = ("auto", "shell", "halves", "curve", "ptas")
MAX_PORTALS = 1024
MAX_PORTAL_PASSES = 10


def _number(name: str, value: Any, *, whole: bool = False, zero: bool = False) -> Any:
    """A finite number above zero, or from zero."""
    fits = isinstance(value, numbers.Integral if whole else numbers.Real) and not isinstance(value, bool)
    if not (fits and (0 < value < math.inf or (zero and value == 0))):
        wanted = f"a {'whole' if whole else 'finite'} number {'from' if zero else 'greater than'} 0"
        raise ValueError(f"{name} must be {wanted}, not {value!r}")
    return int(value) if whole else float(value)


def _flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(kw_only=True)
class Options:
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
        self.eps = None if self.eps is None else _number("eps", self.eps)
        self.time_limit = None if self.time_limit is None else _number("time_limit", self.time_limit, zero=True)
        self.effort = _number("effort", self.effort, zero=True)
        self.seed = _number("seed", self.seed, whole=True, zero=True) % 2**62
        self.threads = _cores() if self.threads is None else min(_number("threads", self.threads, whole=True), 256)
        self.polish, self.anchored = _flag("polish", self.polish), _flag("anchored", self.anchored)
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
                setattr(self, name, _number(name, getattr(self, name), whole=True))
        if self.portals and (self.portals > MAX_PORTALS or self.portals.bit_count() > 1):
            raise ValueError(f"portals must be a power of two up to {MAX_PORTALS}, not {self.portals}")
        if self.passes and self.passes > MAX_PORTAL_PASSES:
            raise ValueError(f"passes must be at most {MAX_PORTAL_PASSES}, not {self.passes}")
