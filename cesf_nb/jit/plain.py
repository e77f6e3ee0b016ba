"""The decorators on numba's documented interface alone. Several times slower to compile, and slower to run."""

import contextlib
import functools
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from numba import config, jit
from numba.extending import is_jitted, register_jitable

from cesf_nb.jit.signatures import signature_of
from cesf_nb.jit.stamps import digest
from cesf_nb.jit.store import folder


@register_jitable
def borrow(arrays: Any) -> Any:
    return arrays


@functools.cache
def _cache_folder() -> str:
    """numba misses edits to a callee in another file, so each state of the package has a folder of its own."""
    sources = [path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py"))]
    path = os.path.join(str(folder()), f"plain-{digest(sources, config.BOUNDSCHECK)}")
    if sys.platform == "win32" and not path.startswith("\\\\"):
        return "\\\\?\\" + os.path.abspath(path)  # lifts the limit of 260 characters, as numba's own names are long
    return path


def dispatcher_for(function: Any, kind: str, options: dict[str, Any]) -> Any:
    if kind in ("driver", "stage"):
        return register_jitable(**options)(function)
    dispatcher = jit(**options)(function)
    if kind != "inner" and folder():
        usual = config.CACHE_DIR
        config.CACHE_DIR = _cache_folder()
        with contextlib.suppress(RuntimeError):  # the source is not on disk
            dispatcher.enable_caching()
        config.CACHE_DIR = usual
    return dispatcher


def compile_kernels(kernels: Iterable[Any]) -> int:
    dispatchers = [kernel for kernel in kernels if is_jitted(kernel)]
    for dispatcher in dispatchers:
        dispatcher.compile(signature_of(dispatcher.py_func).args)
    return sum(len(dispatcher.stats.cache_misses) for dispatcher in dispatchers)
