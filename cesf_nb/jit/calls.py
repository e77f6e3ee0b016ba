"""How jitted code calls a kernel without holding a copy of it: by its symbol, or by its address."""

import pkgutil
from typing import Any

from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.imputils import impl_ret_new_ref
from numba.core.typing import Signature

from cesf_nb.jit.lowering import FunctionIR
from cesf_nb.jit.signatures import ArgumentTypes, full_type_name


def lower_call(
    kernel: Any, context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: list[ir.Value]
) -> ir.Value:
    """Emit a call in numba's convention, and pass on its status, so that an exception reaches the caller."""
    function_type = context.call_conv.get_function_type(signature.return_type, signature.args)
    caller = context.active_code_library
    if isinstance(caller, FunctionIR) and signature.args == kernel.declared.args and not kernel.is_lazy:
        caller.called_kernels.append(kernel)
        function = cgutils.get_or_insert_function(builder.module, function_type, kernel.symbol)
    else:
        address = _emit_address_lookup(kernel, context, builder, signature)
        function = builder.bitcast(address, function_type.as_pointer())

    status, result = context.call_conv.call_function(builder, function, signature.return_type, signature.args, args)
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return impl_ret_new_ref(context, builder, signature.return_type, result)


def _emit_address_lookup(kernel: Any, context: BaseContext, builder: ir.IRBuilder, signature: Signature) -> ir.Value:
    """Emit code that asks Python for a kernel's address at its first call, and keeps it.

    Users' functions and the callers of lazy kernels do that. Such a function needs no symbol in order to load,
    whichever of its own callers come from numba's cache.
    """
    slot = cgutils.add_global_variable(builder.module, cgutils.voidptr_t, builder.module.get_unique_name("kernel"))
    slot.linkage = "internal"
    slot.initializer = cgutils.voidptr_t(None)

    with cgutils.if_unlikely(builder, cgutils.is_null(builder, builder.load(slot))):
        python = context.get_python_api(builder)
        gil_state = python.gil_ensure()
        address = python.unserialize(python.serialize_object(_AddressRequest(kernel, signature)))
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, address)):
            python.gil_release(gil_state)
            context.call_conv.return_exc(builder)
        builder.store(python.long_as_voidptr(address), slot)
        python.decref(address)
        python.gil_release(gil_state)
    return builder.load(slot)


class _AddressRequest:
    """An object that unpickles as a kernel's address. numba can cache the pickle, but not the address."""

    def __init__(self, kernel: Any, signature: Signature) -> None:
        self._arguments = (kernel, signature.args, full_type_name(signature.return_type))

    def __reduce__(self) -> tuple[Any, ...]:
        return address_of, self._arguments


# Users' cached functions call the next two by name, maybe from an earlier release. Keep their place and parameters.


def entry_named(name: str) -> Any:
    """A public entry, or the entry `_name` that stands for a public function, whichever module it is in today."""
    return typeof(pkgutil.resolve_name(f"cesf_nb:{name.lstrip('_')}")).dispatcher


def address_of(kernel: Any, args: ArgumentTypes, result: str) -> int:
    """The address of a kernel's code for a caller that passes `args` and expects the type named `result`."""
    if result != full_type_name(kernel.declared.return_type):
        raise RuntimeError(f"a cached caller of {kernel.__name__} is from another release; delete its .nbi file")

    # The kernel may have gained optional arguments since. One that is omitted takes no place in the call.
    defaults = [types.Omitted(value) for value in kernel.py_func.__defaults__ or ()]
    gained = len(kernel.declared.args) - len(args)
    return kernel.address((*args, *defaults[len(defaults) - gained :]))
