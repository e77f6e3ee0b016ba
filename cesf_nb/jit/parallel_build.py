"""Compiling all the kernels that a call will need, side by side in several processes.

numba compiles one function at a time in a process. *Helpers* are fresh interpreters that import only the kernels'
modules, and hand their code to the parent through the cache. If one fails or falls behind, the parent does its share.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple

from numba import config
from numba.core import event

from cesf_nb.jit import kernel_cache
from cesf_nb.jit.fingerprints import is_kernel, is_linked, linked_functions, referenced_globals
from cesf_nb.jit.signatures import ArgumentTypes

_BYTECODE_PER_PROCESS = 10_000  # Some seconds of compiling, which are worth a process and a message to the user.
_MAX_PROCESSES = 8  # With more, all would wait for the largest kernel.
_MAX_WAIT_SECONDS = 90  # for another process, which may have been stopped
_POLL_SECONDS = 0.05
_HELPER_SCRIPT = "from cesf_nb.jit.parallel_build import run_helper; run_helper()"

# A job's cost is counted in bytes of bytecode to lower. Optimising and emitting its code add these.
_OPTIMIZING_COST_PER_BYTE = 0.5
_COST_PER_KERNEL = 400
_OWN_COST_WEIGHT = 3  # How much more a job's cost in a process counts than the load that is there already.


class Job(NamedTuple):
    """A kernel to compile, and the types of its arguments."""

    kernel: Any
    args: ArgumentTypes


@dataclass
class BuildPolicy:
    """What the rest of the package has to say about compiling."""

    processes: int | None = None
    """The most that may compile at once."""
    is_announced: bool = False
    """Whether the user has been told that kernels are being compiled."""
    expected: list[Callable[..., Any]] = field(default_factory=list)
    """The functions that Python is going to call."""


policy = BuildPolicy()


def expect_calls(*functions: Callable[..., Any]) -> None:
    """Say that Python is going to call some functions. If any kernel has to be compiled, all of theirs are too."""
    for function in functions:
        if function not in policy.expected:
            policy.expected.append(function)


def unbuilt_jobs(kernels: Iterable[Any]) -> list[Job]:
    """A job for each of the kernels that has no code yet for its declared types."""
    return [Job(kernel, kernel.declared.args) for kernel in kernels if not kernel.is_built(kernel.declared.args)]


def jobs_needed_with(kernel: Any, args: ArgumentTypes) -> list[Job]:
    """The job for a kernel, followed by those for the unbuilt kernels that it or an expected function calls."""
    reached: dict[tuple[Any, bool], None] = {}
    _add_reachable(kernel, False, reached)
    for function in list(policy.expected):
        _add_reachable(function, True, reached)

    compiled = (function for function, is_interpreted in reached if not is_interpreted)
    others = (function for function in compiled if is_kernel(function) and function is not kernel)
    return [Job(kernel, args), *unbuilt_jobs(others)]


def _add_reachable(value: Any, is_called_by_python: bool, reached: dict[tuple[Any, bool], None]) -> None:
    """Add a function and all that it may call to an ordered set, each paired with whether Python interprets it.

    Lazy kernels are left out, and so is any value that is no function of the package.
    """
    if is_kernel(value) or is_linked(value):
        function = value.py_func
        is_interpreted = is_called_by_python and value.is_interpreted
    elif is_called_by_python and isinstance(value, FunctionType) and value.__module__.startswith("cesf_nb."):
        function = value
        is_interpreted = True
    else:
        return

    if (value, is_interpreted) in reached:
        return
    reached[value, is_interpreted] = None
    for callee in referenced_globals(function).values():
        if not (is_kernel(callee) and callee.is_lazy):
            _add_reachable(callee, is_interpreted, reached)


def build_in_parallel(jobs: list[Job]) -> None:
    """Return once every job has been built, by this process or by another."""
    size = _bytecode_size({function for job in jobs for function in linked_functions(job.kernel.py_func)})
    if size > _BYTECODE_PER_PROCESS:
        _announce(len(jobs))

    details = {"dispatcher": jobs[0].kernel, "args": jobs[0].args, "return_type": None}
    with event.trigger_event("numba:compile", details), contextlib.ExitStack() as stack:
        # Of many workers that start at once, only one starts helpers. The others help each other instead.
        may_start_helpers = stack.enter_context(kernel_cache.claim("helpers"))
        shares = _distribute(jobs, _count_processes(size) if may_start_helpers else 1)
        for process in range(1, len(shares)):
            with contextlib.suppress(OSError, pickle.PicklingError):
                stack.enter_context(_running_helper(_work_order(shares, process)))

        claimed_by_others = _build_unclaimed(_work_order(shares, 0))
        deadline = time.monotonic() + _MAX_WAIT_SECONDS
        while claimed_by_others:
            time.sleep(_POLL_SECONDS)
            claimed_by_others = _build_unclaimed(claimed_by_others, ignore_claims=time.monotonic() > deadline)


def _announce(kernel_count: int) -> None:
    """Tell a person at a terminal or a notebook what the wait is, once."""
    with contextlib.suppress(AttributeError, OSError, ValueError):  # Standard error may be missing or closed.
        if not policy.is_announced and (sys.stderr.isatty() or "ipykernel" in sys.modules):
            policy.is_announced = True
            reason = "once for this machine" if kernel_cache.writable_folder() else f"since {kernel_cache.NO_CACHE}"
            print(f"cesf_nb: compiling {kernel_count} kernels with numba, {reason}", file=sys.stderr, flush=True)


def _bytecode_size(functions: Iterable[Callable[..., Any]]) -> int:
    return sum(len(function.__code__.co_code) for function in functions)


def _count_processes(bytecode_size: int) -> int:
    """How many processes, this one included, should compile so much."""
    # An application that embeds or freezes Python has no interpreter to start.
    has_python = Path(sys.executable or "").name.lower().startswith("python") and not hasattr(sys, "frozen")
    if not has_python or kernel_cache.writable_folder() is None:
        return 1

    allowed = min(policy.processes or _MAX_PROCESSES, config.NUMBA_NUM_THREADS, _MAX_PROCESSES)
    worthwhile = bytecode_size // _BYTECODE_PER_PROCESS
    return max(min(allowed, worthwhile), 1)


def _distribute(jobs: list[Job], process_count: int) -> list[list[Job]]:
    """Share out the jobs, largest first. Kernels that share functions go together, as a process lowers each once."""
    functions_of = {job: linked_functions(job.kernel.py_func) for job in jobs}
    shares: list[list[Job]] = [[] for _ in range(process_count)]
    lowered: list[set[Callable[..., Any]]] = [set() for _ in range(process_count)]
    loads = [0.0] * process_count

    for job in sorted(jobs, key=lambda job: -_bytecode_size(functions_of[job])):
        functions = functions_of[job]
        fixed_cost = _OPTIMIZING_COST_PER_BYTE * _bytecode_size(functions) + _COST_PER_KERNEL
        costs = [_bytecode_size(functions - known) + fixed_cost for known in lowered]
        best = min(range(process_count), key=lambda process: loads[process] + _OWN_COST_WEIGHT * costs[process])
        shares[best].append(job)
        loads[best] += costs[best]
        lowered[best] |= functions
    return shares


def _work_order(shares: list[list[Job]], process: int) -> list[Job]:
    """A process's own share, and then the others' shares from their ends."""
    other_shares = shares[process + 1 :] + shares[:process]
    return shares[process] + [job for share in other_shares for job in reversed(share)]


def _build_unclaimed(jobs: list[Job], ignore_claims: bool = False) -> list[Job]:
    """Build the jobs that no other process is working on, and return the rest."""
    claimed_by_others = []
    for job in jobs:
        with kernel_cache.claim(job.kernel.cache_key(job.args)) as is_granted:
            if job.kernel.is_built(job.args):
                continue
            if is_granted or ignore_claims:
                job.kernel.build(job.args)
            else:
                claimed_by_others.append(job)
    return claimed_by_others


@contextlib.contextmanager
def _running_helper(jobs: list[Job]) -> Iterator[None]:
    """A helper works on the jobs while the context lasts. It cannot import the kernels of the main script."""
    kernels = [job.kernel for job in jobs if job.kernel.__module__ != "__main__"]
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "NUMBA_CACHE_DIR": config.CACHE_DIR}
    command = [sys.executable, "-P", "-c", _HELPER_SCRIPT]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=variables
    ) as process:
        try:
            assert process.stdin is not None
            pickle.dump(kernels, process.stdin)
            process.stdin.flush()
            yield
        finally:
            process.kill()


def run_helper() -> None:
    """The main function of a helper. It also ends when its parent does, since that closes its input."""
    kernels = pickle.load(sys.stdin.buffer)

    # On Windows, loading a library such as scipy's blocks while a thread reads descriptor 0. So a copy of it is read.
    from_parent = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_exit_when_closed, args=(from_parent,), daemon=True).start()

    _build_unclaimed([Job(kernel, kernel.declared.args) for kernel in kernels])
    os._exit(0)


def _exit_when_closed(descriptor: int) -> None:
    os.read(descriptor, 1)
    os._exit(0)
