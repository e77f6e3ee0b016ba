"""From a Python function to LLVM's IR, by numba's front end alone."""

import functools
from types import CodeType, FunctionType
from typing import Any

import numpy as np
from llvmlite import binding
from numba.core import compiler, event
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target

from cesf_nb.jit.allocating import lean_numpy
from cesf_nb.jit.loading import codegen
from cesf_nb.jit.stamps import globals_of, is_linked, named_by

_SHORT = 900  # LLVM overrates numba's calling convention, and would not inline even these. More only compiles slower


class Part(JITCodeLibrary):
    """The IR of one function.

    numba would link it with all that it calls, optimise that and turn it into machine code, so that a chain of ten
    calls compiles its last function ten times. A part only waits to be linked into a kernel.
    """

    def __init__(self, name: str) -> None:
        super().__init__(codegen(), name)
        self.kernels: list[Any] = []
        """Those that it calls by symbol."""

    def add_ir_module(self, ir_module: Any) -> None:
        """No write changes what `borrow` points to. Told so, LLVM keeps the arrays' addresses in registers."""
        for argument in (argument for function in ir_module.functions for argument in function.args):
            if getattr(argument.type, "is_bundle", False):
                argument.add_attribute("noalias")
        super().add_ir_module(ir_module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def linked(self) -> tuple[Any, list[Any]]:
        """A module with this function and all that is compiled into it, and the kernels that those call."""
        libraries = list(_called_by(self, {}))
        parts = [library for library in libraries if isinstance(library, Part)]
        whole = self._final_module.clone()
        for part in reversed(parts):  # LLVM links only what is referred to, so callers come first
            whole.link_in(part._final_module, preserve=True)
        for library in libraries:
            if not isinstance(library, Part):
                whole.link_in(library._get_module_for_linking(), preserve=True)
        return whole, list(dict.fromkeys(kernel for part in (self, *parts) for kernel in part.kernels))

    def _get_module_for_linking(self) -> Any:
        """For a caller that numba compiles in its own way, as in tests."""
        whole, kernels = self.linked()
        for kernel in kernels:
            kernel.define_symbol()
        for function in whole.functions:
            if not function.is_declaration and function.linkage == binding.Linkage.external:
                function.linkage = "linkonce_odr"
        return whole


def _called_by(part: Part, found: dict[Any, None]) -> dict[Any, None]:
    """Add the libraries that a part calls, directly or not, each after those that it calls itself."""
    for called in part._linking_libraries:
        if called not in found:
            if isinstance(called, Part):
                _called_by(called, found)
            found[called] = None
    return found


class _Compiler(compiler.Compiler):
    def define_pipelines(self) -> list[Any]:
        """Without the passes for what kernels never hold: `with`, array expressions, and mostly closures."""
        (pipeline,) = super().define_pipelines()
        needless = {"with_lifting", "nopython_rewrites"}
        if not any(isinstance(constant, CodeType) for constant in self.state.func_id.code.co_consts):
            needless.add("inline_closure_likes")
        pipeline.passes = [step for step in pipeline.passes if step[0].name() not in needless]
        pipeline.finalize()
        return [pipeline]


def _with_lean_numpy(function: Any) -> Any:
    names = {name: lean_numpy if value is np else value for name, value in globals_of(function).items()}
    return functools.update_wrapper(
        FunctionType(function.__code__, function.__globals__ | names, None, function.__defaults__), function
    )


@functools.cache
def _inlined_size(function: Any) -> int:
    """Its bytes of bytecode, with those of the functions that are inlined into it."""
    sizes = (_inlined_size(value.py_func) for value in named_by(function) if is_linked(value))
    return len(function.__code__.co_code) + sum(size for size in sizes if size < _SHORT)


def lowered(dispatcher: Any, args: tuple[Any, ...], return_type: Any = None) -> Any:
    """numba's CompileResult for a function, with a `Part` as its library and no machine code."""
    flags = compiler.Flags()
    function = _with_lean_numpy(dispatcher.py_func)
    cpu_target.options.parse_as_flags(flags, dispatcher.targetoptions)
    flags.no_compile, flags.forceinline = True, dispatcher.may_inline and _inlined_size(dispatcher.py_func) < _SHORT
    contexts = (cpu_target.typing_context, cpu_target.target_context)
    part = Part(function.__qualname__)
    with event.trigger_event("numba:compile", {"dispatcher": dispatcher, "args": args, "return_type": return_type}):
        return compiler.compile_extra(*contexts, function, args, return_type, flags, {}, part, _Compiler)
