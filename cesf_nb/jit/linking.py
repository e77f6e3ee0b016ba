"""From a kernel to its machine code: its functions are linked, optimised once, and emitted as one object file."""

import contextlib
import gc
from collections.abc import Iterator
from typing import Any

from llvmlite.binding import ModuleRef
from numba.core.codegen import JITCodeLibrary
from numba.core.environment import lookup_environment

from cesf_nb.jit.lowering import lower_function
from cesf_nb.jit.machine_code import MachineCode, codegen
from cesf_nb.jit.signatures import ArgumentTypes

_ENVIRONMENT_PREFIX = "_ZN08NumbaEnv"  # of the symbols through which numba's code reads Python objects
_MIN_GC_THRESHOLD = 200_000


def build_code(kernel: Any, args: ArgumentTypes, name: str) -> MachineCode:
    """The code of a kernel for some argument types, under a `name` that no other code has."""
    with _rare_garbage_collection():
        result = lower_function(kernel, args, kernel.declared.return_type)
        module, callees = result.library.link()

        exports = {result.fndesc.llvm_func_name: name, result.fndesc.llvm_cpython_wrapper_name: f"{name}.py"}
        _export_only(module, exports)
        _optimize(module)
        constants = _export_environments(module, name)
        return MachineCode(name, codegen()._tm.emit_object(module), constants, callees)


@contextlib.contextmanager
def _rare_garbage_collection() -> Iterator[None]:
    """numba makes millions of objects that last, so the garbage collector is told to look less often."""
    thresholds = gc.get_threshold()
    if thresholds[0]:  # At 0 the collector is off.
        gc.set_threshold(max(thresholds[0], _MIN_GC_THRESHOLD))
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _export_only(module: ModuleRef, exports: dict[str, str]) -> None:
    """Rename some functions, and hide the rest: numba's own names hold counters, which differ between processes."""
    for value in (*module.functions, *module.global_variables):
        if value.name in exports:
            value.name = exports[value.name]
        elif value.name.startswith(_ENVIRONMENT_PREFIX):
            value.linkage = "linkonce_any"  # It is dropped if unused, but never taken for a constant.
        elif not value.is_declaration:
            value.linkage = "internal"


def _optimize(module: ModuleRef) -> None:
    library = JITCodeLibrary(codegen(), module.name)
    library._final_module = module
    library._optimize_final_module()


def _export_environments(module: ModuleRef, name: str) -> list[list[object]]:
    """Give environment i the symbol `name.i`, and return the Python objects in each environment."""
    constants: list[list[object]] = []
    for variable in module.global_variables:
        if variable.name.startswith("numba.dynamic.globals"):
            raise TypeError(f"{name} holds an address of this process, so its code cannot be kept")
        if variable.name.startswith(_ENVIRONMENT_PREFIX):
            environment = lookup_environment(variable.name)
            variable.name = f"{name}.{len(constants)}"
            variable.linkage = "external"
            constants.append(list(environment.consts) if environment else [])
    return constants
