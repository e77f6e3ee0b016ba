"""The decorators that every jitted function of the package uses."""

import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import config, typeof

from cesf_nb.jit.numba_internals import check_internals

__all__ = ["borrow", "compile_all", "driver", "entry", "inner", "jitted_as", "kernel", "lazy", "stage", "widen"]

try:
    check_internals()
    from cesf_nb.jit.borrowing import borrow
    from cesf_nb.jit.dispatchers import compile_kernels, make_dispatcher
except (ImportError, AttributeError) as error:
    from cesf_nb.jit.plain_njit import borrow, compile_kernels, make_dispatcher

    warnings.warn(f"cesf_nb does not know this numba, so it will compile and run slowly: {error}", stacklevel=1)

Function = TypeVar("Function", bound=Callable[..., Any])

# fastmath is spelled out because an unset flag is inherited from the first caller, and would break the predicates.
_OPTIONS = {"nopython": True, "fastmath": False, "error_model": "numpy"}

IMPORTED_KERNELS: list[Any] = []
"""Each kernel, entry and stage that has been defined so far."""

widen = cast(Callable[[Any], int], int if config.DISABLE_JIT else np.int64)
"""An int32 from an array as an int64. numba's `int` keeps the width, and the items of a tuple must have one type."""


def _decorate(function: Function, kind: str, **options: bool) -> Function:
    if config.DISABLE_JIT:
        return function
    dispatcher = make_dispatcher(function, kind, _OPTIONS | options)
    if kind not in ("inner", "driver"):
        IMPORTED_KERNELS.append(dispatcher)
    return cast(Function, dispatcher)


def compile_all() -> int:
    """Compile each kernel that has been imported, and return how many needed that."""
    return compile_kernels(IMPORTED_KERNELS)


def kernel(function: Function) -> Function:
    """Compile to machine code of its own, kept on disk and run without the GIL, for callers in Python and jitted code.

    The annotations are its signature. Division by zero follows IEEE rules instead of raising.
    """
    return _decorate(function, "kernel", nogil=True)


def lazy(kernel: Function) -> Function:
    """Mark a large kernel that most calls never reach. It is compiled when one does, and not ahead with its callers."""
    kernel.is_lazy = True  # type: ignore[attr-defined]
    return kernel


def entry(function: Function) -> Function:
    """A `kernel` for users. It is compiled again for other types than the declared ones, so keep its body short."""
    return _decorate(function, "entry", nogil=True)


def inner(function: Function) -> Function:
    """A helper that is compiled into each kernel that calls it. Python cannot call it."""
    return _decorate(function, "inner")


def driver(function: Function) -> Function:
    """A loop over kernels that is compiled into jitted callers, and interpreted for callers in Python.

    Python callers thus get control back between kernels. A driver takes a `monitor`, which is None in jitted code:
    numba drops the branches under `if monitor is not None`.
    """
    return _decorate(function, "driver")


def stage(function: Function) -> Function:
    """A large `driver`, which jitted callers reach like a kernel instead of each compiling it again."""
    return _decorate(function, "stage")


def jitted_as(entry_point: Callable[..., Any]) -> Callable[[Function], Function]:
    """Let jitted code call an entry in a Python function's place.

    numba would miss an `overload` that is imported while it compiles the caller, as the package's public names are.
    """

    def decorate(function: Function) -> Function:
        if not config.DISABLE_JIT:
            function._numba_type_ = typeof(entry_point)  # type: ignore[attr-defined]
        return function

    return decorate
