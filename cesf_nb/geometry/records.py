"""The struct arrays that cross the public interface, and the annotations that give a kernel its signature."""

from typing import Annotated, Any, TypeAlias

import numpy as np

NODE = np.dtype([("x", "f8"), ("y", "f8"), ("color", "i4")], align=True)
"""A terminal, junction or bend."""

SEGMENT = np.dtype([("u", "i4"), ("v", "i4"), ("color", "i4")], align=True)
"""A straight piece of a tree between the nodes `u` and `v`."""

Array: TypeAlias = np.ndarray[Any, Any]
"""Any array. To a kernel, `Annotated[Array, dtype]` is a contiguous one with one axis."""

Record: TypeAlias = Any
"""One row of a struct array, with fields by name. Type checkers have no type for that."""

Nodes: TypeAlias = Annotated[Array, NODE]
Segments: TypeAlias = Annotated[Array, SEGMENT]
Ints: TypeAlias = Annotated[Array, np.int32]
Longs: TypeAlias = Annotated[Array, np.int64]
Floats: TypeAlias = Annotated[Array, np.float64]
Flags: TypeAlias = Annotated[Array, np.bool_]


def coordinates_of(records: Array) -> Array:
    """The fields x and y of some records, as an array of shape (n, 2)."""
    return np.c_[records["x"], records["y"]]
