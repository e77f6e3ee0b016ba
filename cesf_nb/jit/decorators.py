"""The decorators that every jitted function of the package uses."""

import gc
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import config, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from cesf_nb.jit.cache import cache_for
from cesf_nb.jit.linking import EntryCompiler, KernelCompiler, LinkOnlyCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# fastmath is spelled out because an unset flag is inherited from the first caller, and would break the predicates.
_OPTIONS = {"nopython": True, "fastmath": False, "error_model": "numpy", "no_cfunc_wrapper": True}


_SHORT = 330  # bytes of bytecode. LLVM overrates numba's calling convention, and would not inline these by itself


def _widened(argument: Any) -> Any:
    argument = types.unliteral(argument)
    return types.int64 if isinstance(argument, types.Integer) and argument.bitwidth < 64 else argument


class _Kernel(CPUDispatcher):
    """A dispatcher that compiles once for all widths and literal values of its integer arguments."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template([_widened(a) for a in args], {k: _widened(a) for k, a in dict(kws).items()})

    @global_compiler_lock
    def compile(self, signature: Any) -> Any:
        """numba makes millions of objects that last, so the garbage collector is told to look less often."""
        thresholds = gc.get_threshold()
        gc.set_threshold(thresholds[0] and max(thresholds[0], 200_000))
        try:
            return super().compile(signature)
        finally:
            gc.set_threshold(*thresholds)


class _Inner(_Kernel):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError(f"{self.py_func.__name__} can only be called from jitted code")


class _Driver(_Kernel):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.py_func(*args, **kwargs)


def _jitted(function: Function, dispatcher_class: type[_Kernel], compiler: type, **options: bool) -> Function:
    if config.DISABLE_JIT:
        return function
    dispatcher = dispatcher_class(function, locals={}, targetoptions=_OPTIONS | options, pipeline_class=compiler)
    if compiler is not LinkOnlyCompiler:  # such code is cached as part of its callers
        dispatcher._cache = cache_for(function)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile on first use, cached and without the GIL, for callers in Python and in jitted code.

    Division by zero follows IEEE rules instead of raising.
    """
    return _jitted(function, _Kernel, KernelCompiler, nogil=True)


def entry(function: Function) -> Function:
    """A `kernel` that only calls drivers and kernels, and so needs no optimising of its own."""
    return _jitted(function, _Kernel, EntryCompiler, nogil=True)


def inner(function: Function) -> Function:
    """Like `kernel`, but for jitted callers only, and much quicker to compile."""
    short = len(function.__code__.co_code) < _SHORT
    return _jitted(function, _Inner, LinkOnlyCompiler, no_cpython_wrapper=True, forceinline=short)


def driver(function: Function) -> Function:
    """A loop over kernels that is compiled for jitted callers, and interpreted for callers in Python.

    Python callers thus wait only for the kernels that they reach, and get control back between them. A driver takes a
    `watch`, which is None in jitted code: numba drops the branches under `if watch is not None`.
    """
    return _jitted(function, _Driver, LinkOnlyCompiler, no_cpython_wrapper=True)
