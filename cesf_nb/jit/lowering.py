"""From a Python function to LLVM's IR, by numba's front end alone."""

import functools
from collections.abc import Callable
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils, compiler, event
from numba.core.base import BaseContext
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing import Signature
from numba.extending import intrinsic
from numba.np.arrayobj import _empty_nd_impl, _parse_shape

from cesf_nb.jit.fingerprints import is_linked, referenced_globals
from cesf_nb.jit.machine_code import codegen
from cesf_nb.jit.signatures import ArgumentTypes, NumbaType

_MAX_INLINED_BYTECODE = 900
"""An inner function with less bytecode than this is always inlined.

LLVM overrates the cost of numba's calling convention, and would not inline even these. More only compiles slower.
"""


class FunctionIR(JITCodeLibrary):
    """The IR of one function.

    numba would link it with all that it calls, optimise that and turn it into machine code, so that a chain of ten
    calls compiles its last function ten times. This library only waits to be linked into a kernel.
    """

    def __init__(self, name: str) -> None:
        super().__init__(codegen(), name)
        self.called_kernels: list[Any] = []
        """The kernels that it calls by symbol."""

    def add_ir_module(self, ir_module: ir.Module) -> None:
        # No write changes what `borrow` points to. Told so, LLVM keeps the arrays' addresses in registers.
        for function in ir_module.functions:
            for argument in function.args:
                if getattr(argument.type, "is_borrowed_tuple", False):
                    argument.add_attribute("noalias")
        super().add_ir_module(ir_module)

    def _optimize_functions(self, module: binding.ModuleRef) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def link(self) -> tuple[binding.ModuleRef, list[Any]]:
        """A module with this function and all that is compiled into it, and the kernels that those call."""
        libraries: dict[JITCodeLibrary, None] = {}
        _add_callees(self, libraries)
        ours = [library for library in libraries if isinstance(library, FunctionIR)]
        numbas = [library for library in libraries if not isinstance(library, FunctionIR)]

        module = self._final_module.clone()
        for library in reversed(ours):  # LLVM links only what is referred to, so callers come first.
            module.link_in(library._final_module, preserve=True)
        for library in numbas:
            module.link_in(library._get_module_for_linking(), preserve=True)

        kernels = dict.fromkeys(kernel for library in (self, *ours) for kernel in library.called_kernels)
        return module, list(kernels)

    def _get_module_for_linking(self) -> binding.ModuleRef:
        """This is for a caller that numba compiles in its own way, as in tests."""
        module, kernels = self.link()
        for kernel in kernels:
            kernel.define_symbol()
        for function in module.functions:
            if not function.is_declaration and function.linkage == binding.Linkage.external:
                function.linkage = "linkonce_odr"
        return module


def _add_callees(caller: FunctionIR, found: dict[JITCodeLibrary, None]) -> None:
    """Add to an ordered set the libraries that a function calls, directly or not, each after its own callees."""
    for callee in caller._linking_libraries:
        if callee not in found:
            if isinstance(callee, FunctionIR):
                _add_callees(callee, found)
            found[callee] = None


class _LeanCompiler(compiler.Compiler):
    def define_pipelines(self) -> list[Any]:
        """numba's pipeline without the passes for `with`, for array expressions and, if there are none, closures."""
        needless = {"with_lifting", "nopython_rewrites"}
        has_closures = any(isinstance(constant, CodeType) for constant in self.state.func_id.code.co_consts)
        if not has_closures:
            needless.add("inline_closure_likes")

        (pipeline,) = super().define_pipelines()
        pipeline.passes = [(step, title) for step, title in pipeline.passes if step.name() not in needless]
        pipeline.finalize()
        return [pipeline]


def _allocator(is_zeroed: bool) -> Callable[..., Any]:
    """A stand-in for `np.zeros` or `np.empty` that emits its few instructions in place."""

    def allocate(_: object, shape: NumbaType, dtype: NumbaType = None) -> tuple[Signature, Callable[..., ir.Value]]:
        element = types.float64 if dtype in (None, types.none) else dtype.dtype
        axes = len(shape) if isinstance(shape, types.BaseTuple) else 1
        array_type = types.Array(element, axes, "C")

        def generate(
            context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: list[ir.Value]
        ) -> ir.Value:
            array = _empty_nd_impl(context, builder, array_type, _parse_shape(context, builder, shape, args[0]))
            if is_zeroed:
                cgutils.memset(builder, array.data, builder.mul(array.itemsize, array.nitems), 0)
            return array._getvalue()

        return array_type(shape, dtype or types.none), generate

    return intrinsic(allocate)


# This is numpy as kernels see it. numba compiles its own `empty` and `zeros` for each dtype: a tenth of all its work.
_LEAN_NUMPY = ModuleType("numpy")
vars(_LEAN_NUMPY).update(vars(np), empty=_allocator(is_zeroed=False), zeros=_allocator(is_zeroed=True))


def _with_lean_numpy(function: FunctionType) -> Callable[..., Any]:
    """A copy of a function that sees its globals as they were hashed, and `_LEAN_NUMPY` in numpy's place."""
    replaced = {name: _LEAN_NUMPY if value is np else value for name, value in referenced_globals(function).items()}
    copy = FunctionType(function.__code__, function.__globals__ | replaced, None, function.__defaults__)
    return functools.update_wrapper(copy, function)


@functools.cache
def _inlined_size(function: FunctionType) -> int:
    """A function's bytes of bytecode, with those of the functions that are inlined into it."""
    callees = [value.py_func for value in referenced_globals(function).values() if is_linked(value)]
    inlined_sizes = [size for size in map(_inlined_size, callees) if size < _MAX_INLINED_BYTECODE]
    return len(function.__code__.co_code) + sum(inlined_sizes)


def lower_function(
    dispatcher: Any, args: ArgumentTypes, return_type: NumbaType | None = None
) -> compiler.CompileResult:
    """numba's result of compiling a function, with a `FunctionIR` as its library and no machine code."""
    flags = compiler.Flags()
    cpu_target.options.parse_as_flags(flags, dispatcher.targetoptions)
    flags.no_compile = True
    flags.forceinline = dispatcher.may_inline and _inlined_size(dispatcher.py_func) < _MAX_INLINED_BYTECODE

    function = _with_lean_numpy(dispatcher.py_func)
    library = FunctionIR(function.__qualname__)
    contexts = (cpu_target.typing_context, cpu_target.target_context)
    with event.trigger_event("numba:compile", {"dispatcher": dispatcher, "args": args, "return_type": return_type}):
        return compiler.compile_extra(*contexts, function, args, return_type, flags, {}, library, _LeanCompiler)
