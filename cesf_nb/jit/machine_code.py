"""A kernel's machine code, the platform that it fits, and loading it into this process."""

import ctypes
import functools
import re
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import llvmlite
import numba
import numpy as np
from llvmlite import binding
from numba import _dynfunc, config
from numba.core.codegen import JITCPUCodegen
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

_LIVE_ENVIRONMENTS: list[_dynfunc.Environment] = []  # Loaded code holds their addresses until the process ends.


class MachineCode(NamedTuple):
    name: str
    """The symbol of the function, in numba's calling convention. `name.py` is its wrapper for callers in Python."""
    object_file: bytes
    constants: list[list[object]]
    """The Python objects in each of numba's environments that it reads. Environment i has the symbol `name.i`."""
    callees: list[Any]
    """The kernels that it calls by symbol. They are pickled by name."""


class _PortableCodegen(JITCPUCodegen):
    """Makes code for every processor of this architecture, unless numba's settings name one."""

    def _get_host_cpu_name(self) -> str:
        return config.CPU_NAME or "generic"

    def _get_host_cpu_features(self) -> str:
        return config.CPU_FEATURES or ""


@functools.cache
def codegen() -> JITCPUCodegen:
    """The one code generator of all kernels."""
    rtsys.initialize(cpu_target.target_context)  # This tells LLVM of the runtime's symbols.
    return _PortableCodegen("cesf_nb")


@functools.cache
def platform_key() -> tuple[object, ...]:
    """All that machine code must have in common with the process that loads it."""
    python = (sys.implementation.cache_tag, getattr(sys, "abiflags", ""))
    numpy_major, _, _ = np.__version__.partition(".")
    libraries = (numba.__version__, llvmlite.__version__, numpy_major)
    # On macOS the triple ends in the system's release, which changes with each update and does not bear on the code.
    triple = re.sub(r"(darwin|macosx?)[\d.]+", r"\1", binding.get_process_triple())
    processor = (triple, config.CPU_NAME or "generic", config.CPU_FEATURES or "")
    settings = (bool(config.BOUNDSCHECK), int(config.OPT), config.DEBUGINFO_DEFAULT, config.DEBUG_NRT)
    return *python, *libraries, *processor, *settings


def load_code(code: MachineCode, module_name: str) -> tuple[int, Callable[..., Any] | None]:
    """Load code whose callees have been loaded. Returns its function's address, and its wrapper if it has one."""
    engine = codegen()._engine._ee
    module = sys.modules[module_name]
    engine.add_object_file(binding.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()

    for number, constants in enumerate(code.constants):
        environment = _dynfunc.Environment(vars(module))
        environment.consts[:] = constants
        _LIVE_ENVIRONMENTS.append(environment)
        pointer = ctypes.c_void_p.from_address(engine.get_global_value_address(f"{code.name}.{number}"))
        pointer.value = id(environment)

    address = engine.get_function_address(code.name)
    wrapper_address = engine.get_function_address(f"{code.name}.py")
    if not wrapper_address:
        return address, None
    # numba reads past the arguments unless it is given the last, which is optional.
    return address, _dynfunc.make_function(module, code.name, "", wrapper_address, _dynfunc.Environment({}), None)
