"""Compiling all the kernels that a call will need, side by side in several processes.

numba compiles one function at a time in a process. Helpers are fresh interpreters that import only the kernels'
modules, and meet their parent only in the store. If one fails or falls behind, the parent does its share.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import FunctionType
from typing import Any

from numba import config
from numba.core import event

from cesf_nb.jit import store
from cesf_nb.jit.stamps import is_kernel, is_linked, linked_into, named_by
from cesf_nb.jit.waiting import policy

Job = tuple[Any, tuple[Any, ...]]
"""A kernel and the types of its arguments."""

_SHARE = 10_000  # bytes of bytecode that are worth a process, and worth a word: some seconds of compiling
_MOST_PROCESSES = 8  # with more, all would wait for the largest kernel
_PATIENCE = 90  # seconds to wait for another process, which may have been stopped
_HELPER = "from cesf_nb.jit.ahead import help_parent; help_parent()"


def _reach(value: Any, in_python: bool, found: dict[tuple[Any, bool], None]) -> None:
    """Add a function and all that it may call, each with whether Python interprets it."""
    if is_kernel(value) or is_linked(value):
        function = value.py_func
        in_python = in_python and value.interpreted
    elif in_python and isinstance(value, FunctionType) and value.__module__.startswith("cesf_nb."):
        function = value
    else:
        return
    if (value, in_python) not in found:
        found[value, in_python] = None
        for named in named_by(function):
            if not (is_kernel(named) and named.is_lazy):
                _reach(named, in_python, found)


def missing(kernels: Iterable[Any]) -> list[Job]:
    return [(kernel, kernel.declared.args) for kernel in kernels if not kernel.is_built(kernel.declared.args)]


def needed_with(kernel: Any, args: tuple[Any, ...]) -> list[Job]:
    """A job, and those for the kernels that it calls or that are expected."""
    found: dict[tuple[Any, bool], None] = {}
    _reach(kernel, False, found)
    for function in list(policy.expected):
        _reach(function, True, found)
    others = (value for value, in_python in found if is_kernel(value) and not in_python and value is not kernel)
    return [(kernel, args), *missing(others)]


def _size(functions: Iterable[Callable[..., Any]]) -> int:
    return sum(len(function.__code__.co_code) for function in functions)


def _shares(jobs: list[Job], count: int) -> list[list[Job]]:
    """Deal the jobs, largest first. A process lowers a function only once, so kernels that share some stay together."""
    parts = {job: set(linked_into(job[0].py_func, {})) for job in jobs}
    shares: list[list[Job]] = [[] for _ in range(count)]
    loads = [0.0] * count
    known = [set[Any]() for _ in range(count)]
    for job in sorted(jobs, key=lambda job: -_size(parts[job])):
        costs = [_size(parts[job] - functions) + _size(parts[job]) / 2 + 400 for functions in known]
        best = min(range(count), key=lambda i: loads[i] + 3 * costs[i])
        shares[best].append(job)
        loads[best] += costs[best]
        known[best] |= parts[job]
    return shares


def _in_turn(shares: list[list[Job]], own: int) -> list[Job]:
    """A process's own share, and then the others' from their ends."""
    return shares[own] + [job for share in shares[own + 1 :] + shares[:own] for job in reversed(share)]


def _build_unclaimed(jobs: list[Job], anyway: bool = False) -> list[Job]:
    """Returns the jobs that other processes are at."""
    left = []
    for kernel, args in jobs:
        with store.claim(kernel.file_name(args)) as granted:
            if kernel.is_built(args):
                continue
            if granted or anyway:
                kernel.build(args)
            else:
                left.append((kernel, args))
    return left


@contextlib.contextmanager
def _helper(jobs: list[Job]) -> Iterator[None]:
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "NUMBA_CACHE_DIR": config.CACHE_DIR}
    command = [sys.executable, "-P", "-c", _HELPER]
    nowhere = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere, env=variables) as process:
        try:
            assert process.stdin is not None
            pickle.dump([kernel for kernel, _ in jobs if kernel.__module__ != "__main__"], process.stdin)
            process.stdin.flush()
            yield
        finally:
            process.kill()


def _exit_when_closed(descriptor: int) -> None:
    os.read(descriptor, 1)
    os._exit(0)


def help_parent() -> None:
    """A helper's whole life. It ends when its parent does, which closes its input."""
    kernels = pickle.load(sys.stdin.buffer)
    # On Windows, loading a library such as scipy's blocks while a thread reads descriptor 0. So a copy of it is read.
    from_parent = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_exit_when_closed, args=(from_parent,), daemon=True).start()
    _build_unclaimed([(kernel, kernel.declared.args) for kernel in kernels])
    os._exit(0)


def _processes(size: int) -> int:
    """An application that embeds or freezes Python has no interpreter to start."""
    has_python = Path(sys.executable or "").name.lower().startswith("python") and not hasattr(sys, "frozen")
    if not has_python or store.folder() is None:
        return 1
    return max(min(policy.processes or _MOST_PROCESSES, config.NUMBA_NUM_THREADS, _MOST_PROCESSES, size // _SHARE), 1)


def compile_side_by_side(jobs: list[Job]) -> None:
    size = _size({function for job in jobs for function in linked_into(job[0].py_func, {})})
    if size > _SHARE:
        policy.announce(len(jobs))
    details = {"dispatcher": jobs[0][0], "args": jobs[0][1], "return_type": None}
    with event.trigger_event("numba:compile", details), contextlib.ExitStack() as stack:
        leads = stack.enter_context(store.claim("helpers"))  # many workers that start at once help each other instead
        shares = _shares(jobs, _processes(size) if leads else 1)
        for own in range(1, len(shares)):
            with contextlib.suppress(OSError, pickle.PicklingError):
                stack.enter_context(_helper(_in_turn(shares, own)))
        jobs = _build_unclaimed(_in_turn(shares, 0))
        waiting_since = time.monotonic()
        while jobs:
            time.sleep(0.05)
            jobs = _build_unclaimed(jobs, anyway=time.monotonic() > waiting_since + _PATIENCE)
