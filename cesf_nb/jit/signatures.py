"""The numba types that a function's annotations declare."""

import inspect
import typing
from collections.abc import Callable
from typing import Annotated, Any, TypeAlias

import numba
import numpy as np
from numba import types

NumbaType: TypeAlias = types.Type
ArgumentTypes: TypeAlias = tuple[NumbaType, ...]

_SCALAR_TYPES = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}


def type_of_annotation(annotation: Any) -> NumbaType:
    """The one numba type that an annotation names. Raises TypeError if there is none.

    `Annotated[Array, dtype]` is a contiguous array, with one axis unless a number follows. What may be None is an
    object of Python's, such as a watch, for which jitted callers pass None.
    """
    origin = typing.get_origin(annotation)
    members = typing.get_args(annotation)
    if origin is Annotated:
        _, dtype, *rest = members
        axes = rest[0] if rest else 1
        return types.Array(numba.from_dtype(np.dtype(dtype)), axes, "C")
    if origin is tuple:
        return types.Tuple([type_of_annotation(member) for member in members])
    if hasattr(annotation, "_fields"):  # It is a named tuple.
        field_types = [type_of_annotation(field) for field in annotation.__annotations__.values()]
        return types.BaseTuple.from_types(field_types, annotation)
    if type(None) in members:
        return types.none
    if annotation not in _SCALAR_TYPES:
        raise TypeError(f"a kernel's annotations must each name one numba type, and {annotation} does not")
    return _SCALAR_TYPES[annotation]


def signature_of(function: Callable[..., Any]) -> "numba.core.typing.Signature":
    declared = inspect.signature(function, eval_str=True)
    return_type = type_of_annotation(declared.return_annotation)
    args = [type_of_annotation(parameter.annotation) for parameter in declared.parameters.values()]
    return return_type(*args)


def full_type_name(numba_type: NumbaType) -> str:
    """A type's name, with the fields of named tuples, which numba's own names leave out.

    Users' cached functions hold these names (see `calls.address_of`), so their form must not change.
    """
    if isinstance(numba_type, types.BaseTuple):
        fields = getattr(numba_type, "fields", "")
        members = ", ".join(map(full_type_name, numba_type))
        return f"{fields}({members})"
    return str(numba_type)
