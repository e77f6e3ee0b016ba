"""`cesf warmup`: compile every kernel of the package."""

import argparse
import importlib
import time

import cesf_nb
from cesf_nb.command.compiling import announced
from cesf_nb.command.console import Console, Exit
from cesf_nb.jit import NO_CACHE, compile_all, is_cached


def run(arguments: argparse.Namespace, console: Console) -> Exit:
    if not is_cached():
        raise ValueError(NO_CACHE)
    started = time.perf_counter()
    for name in cesf_nb.__all__:
        getattr(cesf_nb, name)
    for module in ("cesf_nb.drawing.plot", "cesf_nb.maps.chains"):  # matplotlib lists its fonts meanwhile
        importlib.import_module(module)
    with announced(console):
        count = compile_all()
    seconds = time.perf_counter() - started
    done = f"compiled {count:,} kernels in {seconds:.0f} s" if count else "nothing to compile"
    console.result(f"ready: {done}", {"compiled": count, "seconds": seconds})
    return Exit.DONE
