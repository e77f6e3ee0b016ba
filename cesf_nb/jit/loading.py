"""Machine code, the platform that it fits, and bringing it into this process."""

import ctypes
import functools
import re
import sys
from typing import Any, NamedTuple

import llvmlite
import numba
import numpy as np
from llvmlite import binding
from numba import _dynfunc, config
from numba.core.codegen import JITCPUCodegen
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

_ENVIRONMENTS: list[Any] = []  # the code holds their addresses for as long as the process lives


class Code(NamedTuple):
    name: str
    """Of the function in numba's calling convention. `name.py` is its wrapper for callers in Python."""
    object_file: bytes
    constants: list[list[Any]]
    callees: list[Any]
    """The kernels that it calls by symbol. They are pickled by name."""


class _Portable(JITCPUCodegen):
    """Code for every processor of this architecture, unless numba's settings name one."""

    def _get_host_cpu_name(self) -> str:
        return config.CPU_NAME or "generic"

    def _get_host_cpu_features(self) -> str:
        return config.CPU_FEATURES or ""


@functools.cache
def codegen() -> Any:
    rtsys.initialize(cpu_target.target_context)  # tells LLVM of the runtime's symbols
    return _Portable("cesf_nb")


@functools.cache
def platform() -> tuple[object, ...]:
    """All that machine code must have in common with the process that loads it."""
    python = sys.implementation.cache_tag, getattr(sys, "abiflags", "")
    libraries = numba.__version__, llvmlite.__version__, np.__version__.partition(".")[0]
    # On macOS the triple ends in the system's release, which changes with each update and does not bear on the code.
    triple = re.sub(r"(darwin|macosx?)[\d.]+", r"\1", binding.get_process_triple())
    processor = triple, config.CPU_NAME or "generic", config.CPU_FEATURES or ""
    settings = bool(config.BOUNDSCHECK), int(config.OPT), config.DEBUGINFO_DEFAULT, config.DEBUG_NRT
    return *python, *libraries, *processor, *settings


def load(code: Code, module_name: str) -> tuple[int, Any]:
    """The address of the code's function, and its wrapper if it has one. Its callees must have been loaded."""
    engine = codegen()._engine._ee
    module = sys.modules[module_name]
    engine.add_object_file(binding.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    for number, constants in enumerate(code.constants):
        _ENVIRONMENTS.append(environment := _dynfunc.Environment(vars(module)))
        environment.consts[:] = constants
        ctypes.c_void_p.from_address(engine.get_global_value_address(f"{code.name}.{number}")).value = id(environment)
    wrapper = engine.get_function_address(f"{code.name}.py")
    # numba reads past the arguments unless it is given the last, which is optional.
    function = wrapper and _dynfunc.make_function(module, code.name, "", wrapper, _dynfunc.Environment({}), None)
    return engine.get_function_address(code.name), function
