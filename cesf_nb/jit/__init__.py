"""How kernels are compiled, cached and handed their arrays. docs/compilation.md has the overview."""

from cesf_nb.jit.call_errors import InputError, describe_arguments
from cesf_nb.jit.decorators import borrow, compile_all, driver, entry, inner, jitted_as, kernel, lazy, stage, widen
from cesf_nb.jit.kernel_cache import NO_CACHE, is_cached
from cesf_nb.jit.parallel_build import expect_calls, policy

__all__ = [
    "NO_CACHE",
    "InputError",
    "borrow",
    "compile_all",
    "describe_arguments",
    "driver",
    "entry",
    "expect_calls",
    "inner",
    "is_cached",
    "jitted_as",
    "kernel",
    "lazy",
    "policy",
    "stage",
    "widen",
]
