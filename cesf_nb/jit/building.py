"""From a kernel to its machine code: its parts are linked, optimised once, and emitted as one object file."""

import contextlib
import gc
from collections.abc import Iterator
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.environment import lookup_environment

from cesf_nb.jit.loading import Code, codegen
from cesf_nb.jit.lowering import lowered

_ENVIRONMENT = "_ZN08NumbaEnv"


@contextlib.contextmanager
def _little_collecting() -> Iterator[None]:
    """numba makes millions of objects that last, so the garbage collector is told to look less often."""
    thresholds = gc.get_threshold()
    gc.set_threshold(thresholds[0] and max(thresholds[0], 200_000))
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _export_only(module: Any, exports: dict[str, str]) -> None:
    """Rename some functions, and hide the rest: numba's own names hold counters, which differ between processes."""
    for value in (*module.functions, *module.global_variables):
        if value.name in exports:
            value.name = exports[value.name]
        elif value.name.startswith(_ENVIRONMENT):
            value.linkage = "linkonce_any"  # dropped if unused, but never taken for a constant
        elif not value.is_declaration:
            value.linkage = "internal"


def _optimize(module: Any) -> None:
    library = JITCodeLibrary(codegen(), module.name)
    library._final_module = module
    library._optimize_final_module()


def _constants(module: Any, name: str) -> list[list[Any]]:
    """The Python objects in each environment that the code reads. Environment i gets the symbol `name.i`."""
    constants: list[list[Any]] = []
    for variable in module.global_variables:
        if variable.name.startswith("numba.dynamic.globals"):
            raise TypeError(f"{name} holds an address of this process, so its code cannot be kept")
        if variable.name.startswith(_ENVIRONMENT):
            environment = lookup_environment(variable.name)
            variable.name = f"{name}.{len(constants)}"
            variable.linkage = "external"
            constants.append(list(environment.consts) if environment else [])
    return constants


def build(kernel: Any, args: tuple[Any, ...], name: str) -> Code:
    """The code of a kernel for some argument types, under a `name` that no other code has."""
    with _little_collecting():
        result = lowered(kernel, args, kernel.declared.return_type)
        module, callees = result.library.linked()
        _export_only(
            module, {result.fndesc.llvm_func_name: name, result.fndesc.llvm_cpython_wrapper_name: f"{name}.py"}
        )
        _optimize(module)
        constants = _constants(module, name)
        return Code(name, codegen()._tm.emit_object(module), constants, callees)
