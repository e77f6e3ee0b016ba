"""How kernels are compiled, cached and handed their arrays."""

from cesf_nb.jit.borrowing import borrow
from cesf_nb.jit.decorators import driver, entry, inner, kernel

__all__ = ["borrow", "driver", "entry", "inner", "kernel"]
