"""Passing many arrays to a helper as one pointer.

A namedtuple of a dozen arrays is about a hundred machine words, and numba counts a reference to each array on every
call. That dominates both the run time and the compile time of short kernels.
"""

import hashlib
import operator
from typing import TypeVar

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.datamodel import DataModelManager, models
from numba.core.imputils import lower_builtin, lower_getattr_generic
from numba.core.typing import Signature
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global, signature
from numba.extending import register_model

from cesf_nb.jit.signatures import ArgumentTypes, NumbaType

Arrays = TypeVar("Arrays")

_MANGLED_DIGITS = 12


def borrow(arrays: Arrays) -> Arrays:
    """A view of a namedtuple of contiguous 1-d arrays, to hand to `inner` functions. In Python, the tuple itself.

    Its fields support `field[i]`, `field[i] = value` and `len(field)`, with no slices and no negative indices, and can
    be passed on by themselves. The view owns nothing, so borrow only an *argument* of the current kernel (the caller
    keeps that alive) and never return the view. `NUMBA_BOUNDSCHECK=1` checks every access.
    """
    return arrays


class _HashMangledType(types.Type):
    """A type that stands in symbols as a short hash, since its name lists every field of every array."""

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return "B" + hashlib.sha256(self.name.encode()).hexdigest()[:_MANGLED_DIGITS], ()


class BorrowedArray(_HashMangledType):
    """One borrowed array: a pointer and a length."""

    def __init__(self, dtype: NumbaType) -> None:
        self.dtype = dtype
        super().__init__(f"BorrowedArray({dtype})")


class BorrowedTuple(_HashMangledType):
    """A borrowed namedtuple: a pointer to its `BorrowedArray`, which stand in the borrower's stack frame."""

    def __init__(self, fields: tuple[str, ...], members: types.BaseTuple) -> None:
        self.fields = fields
        self.members = members
        super().__init__(f"BorrowedTuple({fields}, {members})")


@register_model(BorrowedArray)
class _BorrowedArrayModel(models.StructModel):
    def __init__(self, manager: DataModelManager, view: BorrowedArray) -> None:
        super().__init__(manager, view, [("data", types.CPointer(view.dtype)), ("size", types.intp)])


@register_model(BorrowedTuple)
class _BorrowedTupleModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, borrowed: BorrowedTuple) -> None:
        pointer = manager.lookup(borrowed.members).get_value_type().as_pointer()
        pointer.is_borrowed_tuple = True  # `lowering` looks for this mark.
        super().__init__(manager, borrowed, pointer)


# This is no inlined overload, because inlining runs numba's dead code pass. That drops writes to arrays that it takes
# for local.
@infer_global(borrow)
class _BorrowTyping(AbstractTemplate):
    def generic(self, args: ArgumentTypes, kws: dict[str, NumbaType]) -> Signature | None:
        (arrays,) = args
        if not all(isinstance(array, types.Array) and array.ndim == 1 and array.layout == "C" for array in arrays):
            return None
        members = types.Tuple([BorrowedArray(array.dtype) for array in arrays])
        return signature(BorrowedTuple(tuple(arrays.fields), members), arrays)


@lower_builtin(borrow, types.BaseNamedTuple)
def _lower_borrow(context: BaseContext, builder: ir.IRBuilder, call: Signature, args: list[ir.Value]) -> ir.Value:
    members = []
    for array_type, value in zip(call.args[0], cgutils.unpack_tuple(builder, args[0])):
        array = context.make_array(array_type)(context, builder, value)
        view = context.make_helper(builder, BorrowedArray(array_type.dtype))
        view.data = array.data
        view.size = array.nitems
        members.append(view._getvalue())
    return cgutils.alloca_once_value(builder, context.make_tuple(builder, call.return_type.members, members))


@infer_getattr
class _FieldTyping(AttributeTemplate):
    key = BorrowedTuple

    def generic_resolve(self, borrowed: BorrowedTuple, field: str) -> NumbaType | None:
        return borrowed.members[borrowed.fields.index(field)] if field in borrowed.fields else None


@lower_getattr_generic(BorrowedTuple)
def _lower_field(
    context: BaseContext, builder: ir.IRBuilder, borrowed: BorrowedTuple, value: ir.Value, field: str
) -> ir.Value:
    return builder.load(cgutils.gep_inbounds(builder, value, 0, borrowed.fields.index(field)))


@infer_global(operator.getitem)
class _GetItemTyping(AbstractTemplate):
    def generic(self, args: ArgumentTypes, kws: dict[str, NumbaType]) -> Signature | None:
        if isinstance(args[0], BorrowedArray) and isinstance(args[1], types.Integer):
            return signature(args[0].dtype, args[0], types.intp)
        return None


@infer_global(operator.setitem)
class _SetItemTyping(AbstractTemplate):
    def generic(self, args: ArgumentTypes, kws: dict[str, NumbaType]) -> Signature | None:
        if isinstance(args[0], BorrowedArray) and isinstance(args[1], types.Integer):
            return signature(types.none, args[0], types.intp, args[0].dtype)
        return None


@infer_global(len)
class _LenTyping(AbstractTemplate):
    def generic(self, args: ArgumentTypes, kws: dict[str, NumbaType]) -> Signature | None:
        return signature(types.intp, args[0]) if len(args) == 1 and isinstance(args[0], BorrowedArray) else None


def _item_address(
    context: BaseContext, builder: ir.IRBuilder, view_type: BorrowedArray, value: ir.Value, index: ir.Value
) -> ir.Value:
    view = context.make_helper(builder, view_type, value)
    if config.BOUNDSCHECK:
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, view.size)):
            context.call_conv.return_user_exc(builder, IndexError, ("index is out of bounds",))
    return builder.gep(view.data, [index], inbounds=True)


@lower_builtin(operator.getitem, BorrowedArray, types.Integer)
def _lower_getitem(context: BaseContext, builder: ir.IRBuilder, call: Signature, args: list[ir.Value]) -> ir.Value:
    view, index = args
    address = _item_address(context, builder, call.args[0], view, index)
    return context.unpack_value(builder, call.return_type, address)


@lower_builtin(operator.setitem, BorrowedArray, types.Integer, types.Any)
def _lower_setitem(context: BaseContext, builder: ir.IRBuilder, call: Signature, args: list[ir.Value]) -> ir.Value:
    view_type, _, item_type = call.args
    view, index, item = args
    context.pack_value(builder, item_type, item, _item_address(context, builder, view_type, view, index))
    return context.get_dummy_value()


@lower_builtin(len, BorrowedArray)
def _lower_len(context: BaseContext, builder: ir.IRBuilder, call: Signature, args: list[ir.Value]) -> ir.Value:
    return context.make_helper(builder, call.args[0], args[0]).size
