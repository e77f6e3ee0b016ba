"""Pass many arrays to a helper as one pointer.

A namedtuple of a dozen arrays is about a hundred machine words, and numba counts a reference to each array on every
call. That dominates both the run time and the compile time of short kernels.
"""

import hashlib
import operator
from typing import Any, TypeVar

from numba import config, types
from numba.core import cgutils
from numba.core.datamodel import models
from numba.core.imputils import lower_builtin, lower_getattr_generic
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global, signature
from numba.extending import register_model

Arrays = TypeVar("Arrays")


def borrow(arrays: Arrays) -> Arrays:
    """A view of a namedtuple of contiguous 1-d arrays, to hand to `inner` kernels. In Python, the tuple itself.

    Its fields support `field[i]`, `field[i] = value` and `len(field)`, with no slices and no negative indices, and can
    be passed on by themselves. The view owns nothing, so borrow only an *argument* of the current kernel (the caller
    keeps that alive) and never return the view. `NUMBA_BOUNDSCHECK=1` checks every access.
    """
    return arrays


class _ShortlyNamed(types.Type):
    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return "B" + hashlib.sha256(self.name.encode()).hexdigest()[:12], ()


class Rows(_ShortlyNamed):
    """One borrowed array: a pointer and a length."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Rows({dtype})")


class Bundle(_ShortlyNamed):
    """A borrowed namedtuple: a pointer to its `Rows`, which stand in the borrower's stack frame."""

    def __init__(self, fields: tuple[str, ...], members: Any) -> None:
        self.fields = fields
        self.members = members
        super().__init__(f"Bundle({fields}, {members})")


@register_model(Rows)
class _RowsModel(models.StructModel):
    def __init__(self, manager: Any, rows: Rows) -> None:
        super().__init__(manager, rows, [("data", types.CPointer(rows.dtype)), ("size", types.intp)])


@register_model(Bundle)
class _BundleModel(models.PrimitiveModel):
    def __init__(self, manager: Any, bundle: Bundle) -> None:
        pointer = manager.lookup(bundle.members).get_value_type().as_pointer()
        pointer.is_bundle = True
        super().__init__(manager, bundle, pointer)


# Not an inlined overload: inlining runs numba's dead code pass, which drops writes to arrays that it takes for local.
@infer_global(borrow)
class _Borrow(AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        (arrays,) = args
        if all(isinstance(array, types.Array) and array.ndim == 1 and array.layout == "C" for array in arrays):
            return signature(Bundle(tuple(arrays.fields), types.Tuple([Rows(a.dtype) for a in arrays])), arrays)
        return None


@lower_builtin(borrow, types.BaseNamedTuple)
def _borrow(context: Any, builder: Any, call: Any, args: Any) -> Any:
    members = []
    for array_type, value in zip(call.args[0], cgutils.unpack_tuple(builder, args[0])):
        array = context.make_array(array_type)(context, builder, value)
        rows = context.make_helper(builder, Rows(array_type.dtype))
        rows.data, rows.size = array.data, array.nitems
        members.append(rows._getvalue())
    return cgutils.alloca_once_value(builder, context.make_tuple(builder, call.return_type.members, members))


@infer_getattr
class _BundleFields(AttributeTemplate):
    key = Bundle

    def generic_resolve(self, bundle: Bundle, field: str) -> Any:
        return bundle.members[bundle.fields.index(field)] if field in bundle.fields else None


@lower_getattr_generic(Bundle)
def _field(context: Any, builder: Any, bundle: Bundle, value: Any, field: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, value, 0, bundle.fields.index(field)))


@infer_global(operator.getitem)
class _GetRow(AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        if isinstance(args[0], Rows) and isinstance(args[1], types.Integer):
            return signature(args[0].dtype, args[0], types.intp)
        return None


@infer_global(operator.setitem)
class _SetRow(AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        if isinstance(args[0], Rows) and isinstance(args[1], types.Integer):
            return signature(types.none, args[0], types.intp, args[0].dtype)
        return None


@infer_global(len)
class _CountRows(AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        return signature(types.intp, args[0]) if len(args) == 1 and isinstance(args[0], Rows) else None


def _address(context: Any, builder: Any, rows_type: Rows, value: Any, index: Any) -> Any:
    rows = context.make_helper(builder, rows_type, value)
    if config.BOUNDSCHECK:
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, rows.size)):
            context.call_conv.return_user_exc(builder, IndexError, ("index is out of bounds",))
    return builder.gep(rows.data, [index], inbounds=True)


@lower_builtin(operator.getitem, Rows, types.Integer)
def _get_row(context: Any, builder: Any, call: Any, args: Any) -> Any:
    return context.unpack_value(builder, call.return_type, _address(context, builder, call.args[0], *args))


@lower_builtin(operator.setitem, Rows, types.Integer, types.Any)
def _set_row(context: Any, builder: Any, call: Any, args: Any) -> Any:
    context.pack_value(builder, call.args[2], args[2], _address(context, builder, call.args[0], *args[:2]))
    return context.get_dummy_value()


@lower_builtin(len, Rows)
def _count_rows(context: Any, builder: Any, call: Any, args: Any) -> Any:
    return context.make_helper(builder, call.args[0], args[0]).size
