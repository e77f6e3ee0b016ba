"""How jitted code calls a kernel without holding a copy of it."""

import pkgutil
from typing import Any

from numba import typeof, types
from numba.core import cgutils
from numba.core.imputils import impl_ret_new_ref

from cesf_nb.jit.lowering import Part
from cesf_nb.jit.signatures import spelled_out


def lower_call(kernel: Any, context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Call in numba's convention, and pass on the status, so that an exception reaches the caller."""
    function_type = context.call_conv.get_function_type(signature.return_type, signature.args)
    caller = context.active_code_library
    if isinstance(caller, Part) and signature.args == kernel.declared.args and not kernel.is_lazy:
        caller.kernels.append(kernel)
        function = cgutils.get_or_insert_function(builder.module, function_type, kernel.symbol)
    else:
        function = builder.bitcast(_asked_address(kernel, context, builder, signature), function_type.as_pointer())
    status, result = context.call_conv.call_function(builder, function, signature.return_type, signature.args, args)
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return impl_ret_new_ref(context, builder, signature.return_type, result)


def _asked_address(kernel: Any, context: Any, builder: Any, signature: Any) -> Any:
    """A user's function asks Python for the address at its first call, and keeps it. So do callers of `lazy` kernels.

    So it needs no symbol in order to load, whichever of its callers come from numba's cache.
    """
    slot = cgutils.add_global_variable(builder.module, cgutils.voidptr_t, builder.module.get_unique_name("kernel"))
    slot.linkage, slot.initializer = "internal", cgutils.voidptr_t(None)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, builder.load(slot))):
        python = context.get_python_api(builder)
        state = python.gil_ensure()
        answer = python.unserialize(python.serialize_object(_Question(kernel, signature)))
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, answer)):
            python.gil_release(state)
            context.call_conv.return_exc(builder)
        builder.store(python.long_as_voidptr(answer), slot)
        python.decref(answer)
        python.gil_release(state)
    return builder.load(slot)


class _Question:
    """Unpickling it gives the address."""

    def __init__(self, kernel: Any, signature: Any) -> None:
        self._call = address_of, (kernel, signature.args, spelled_out(signature.return_type))

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call


# Users' cached functions call the next two by name, maybe from an earlier release. Keep their place and parameters.


def entry_named(name: str) -> Any:
    """A public entry, or the twin `_name` of a public function, whichever module it is in today."""
    return typeof(pkgutil.resolve_name(f"cesf_nb:{name.lstrip('_')}")).dispatcher


def address_of(kernel: Any, args: tuple[Any, ...], result: str) -> int:
    if result != spelled_out(kernel.declared.return_type):
        raise RuntimeError(f"a cached caller of {kernel.__name__} is from another release; delete its .nbi file")
    defaults = [types.Omitted(value) for value in kernel.py_func.__defaults__ or ()]
    added = len(kernel.declared.args) - len(args)  # an omitted argument takes no place in the call
    return kernel.address((*args, *defaults[len(defaults) - added :]))
