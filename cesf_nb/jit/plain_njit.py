"""The fallback for `dispatchers` and `borrowing`, on numba's documented interface alone.

It is several times slower to compile, and slower to run. Unlike `dispatchers`, it does not widen integer arguments or
convert a kernel's result to its declared type, so `tests/jit/plain_typing.py` checks that no kernel relies on that.
"""

import contextlib
import functools
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from numba import config, jit, objmode
from numba.extending import is_jitted, overload, register_jitable

from cesf_nb.jit.fingerprints import digest
from cesf_nb.jit.kernel_cache import writable_folder
from cesf_nb.jit.signatures import signature_of


@register_jitable
def borrow(arrays: Any) -> Any:
    return arrays


@functools.cache
def _cache_folder() -> str:
    """numba misses edits to a callee in another file, so each state of the package has a folder of its own."""
    sources = [path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py"))]
    path = os.path.join(str(writable_folder()), f"plain-{digest(sources, config.BOUNDSCHECK)}")
    if sys.platform == "win32" and not path.startswith("\\\\"):
        # This prefix lifts the limit of 260 characters, as numba's own names are long.
        return "\\\\?\\" + os.path.abspath(path)
    return path


def _call_through_python(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let jitted callers run a function in the interpreter, as callers in Python do.

    Plain numba copies all callees into each caller and optimises them again, so the drivers would take half an hour.
    """

    @overload(function, strict=False)
    def _(*_: Any) -> Callable[..., Any]:
        return_type = signature_of(function).return_type

        def call(*arguments: Any) -> Any:
            with objmode(result=return_type):
                result = function(*arguments)
            return result

        return call

    return function


def make_dispatcher(function: Callable[..., Any], kind: str, options: dict[str, Any]) -> Callable[..., Any]:
    """The dispatcher for a function under the decorator named `kind`."""
    if kind == "stage":
        return _call_through_python(function)
    if kind == "driver":
        return register_jitable(**options)(function)

    dispatcher = jit(**options)(function)
    if kind != "inner" and writable_folder():
        usual_folder = config.CACHE_DIR
        config.CACHE_DIR = _cache_folder()
        with contextlib.suppress(RuntimeError):  # It is raised if the source is not on disk.
            dispatcher.enable_caching()
        config.CACHE_DIR = usual_folder
    return dispatcher


def compile_kernels(kernels: Iterable[Any]) -> int:
    """Compile the kernels for their declared types, and return how many were not in the cache."""
    dispatchers = [kernel for kernel in kernels if is_jitted(kernel)]
    for dispatcher in dispatchers:
        dispatcher.compile(signature_of(dispatcher.py_func).args)
    return sum(len(dispatcher.stats.cache_misses) for dispatcher in dispatchers)
