"""The numba types that a function's annotations declare."""

import inspect
import typing
from collections.abc import Callable
from typing import Annotated, Any

import numba
import numpy as np
from numba import types

_SIMPLE = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}


def type_of(annotation: Any) -> Any:
    """`Annotated[Array, dtype]` is a contiguous array, with one axis unless a number follows.

    What may be None is an object of Python's, such as a watch, for which jitted callers pass None.
    """
    origin = typing.get_origin(annotation)
    members = typing.get_args(annotation)
    if origin is Annotated:
        _, dtype, axes, *_ = *members, 1
        return types.Array(numba.from_dtype(np.dtype(dtype)), axes, "C")
    if origin is tuple:
        return types.Tuple([type_of(member) for member in members])
    if hasattr(annotation, "_fields"):
        return types.BaseTuple.from_types([type_of(field) for field in annotation.__annotations__.values()], annotation)
    if type(None) in members:
        return types.none
    if annotation not in _SIMPLE:
        raise TypeError(f"a kernel's annotations must each name one numba type, and {annotation} does not")
    return _SIMPLE[annotation]


def signature_of(function: Callable[..., Any]) -> Any:
    declared = inspect.signature(function)
    return type_of(declared.return_annotation)(*(type_of(one.annotation) for one in declared.parameters.values()))


def spelled_out(kind: Any) -> str:
    """A type's name, with the fields of named tuples, which numba's own names leave out."""
    if isinstance(kind, types.BaseTuple):
        return f"{getattr(kind, 'fields', '')}({', '.join(map(spelled_out, kind))})"
    return str(kind)
