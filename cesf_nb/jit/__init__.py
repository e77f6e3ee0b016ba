"""How kernels are compiled, kept and handed their arrays. docs/compilation.md tells the whole story."""

from cesf_nb.jit.decorators import borrow, compile_all, driver, entry, inner, jitted_as, kernel, stage, widen
from cesf_nb.jit.mistakes import InputError, wants
from cesf_nb.jit.waiting import NO_CACHE, expect, is_cached, lazy, policy

__all__ = [
    "NO_CACHE",
    "InputError",
    "borrow",
    "compile_all",
    "driver",
    "entry",
    "expect",
    "inner",
    "is_cached",
    "jitted_as",
    "kernel",
    "lazy",
    "policy",
    "stage",
    "wants",
    "widen",
]
